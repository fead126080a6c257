"""Running steps in other processes, where they use both cores, can be ended at once, and may run out of memory."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from fem_la.errors import SolverError

T = TypeVar("T")
# Given a function that says when to stop.
Job = Callable[[Callable[[], bool]], T]

_MOST_IDLE = 2
_idle: list["_Worker"] = []
_lock = threading.Lock()


def serve() -> None:
    """A worker's whole life: jobs from standard input, answers to standard output, until either is closed."""
    jobs, answers, parent = sys.stdin.buffer, os.fdopen(os.dup(1), "wb"), os.getppid()
    os.dup2(2, 1)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            job, seconds = pickle.load(jobs)
            deadline = time.perf_counter() + seconds
            try:
                answer = True, job(lambda: time.perf_counter() > deadline or os.getppid() != parent)  # noqa: B023
            except Exception as error:
                answer = False, error
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            del job, answer


@dataclass(frozen=True)
class Packed:
    """A job as it stood at one moment. Pickling it later would race with a thread that fills its cached properties."""

    data: bytes

    @classmethod
    def of(cls, job: Job[Any]) -> "Packed":
        return cls(pickle.dumps(job, pickle.HIGHEST_PROTOCOL))

    def __call__(self, should_stop: Callable[[], bool]) -> Any:
        return pickle.loads(self.data)(should_stop)


class _Worker:
    def __init__(self) -> None:
        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        # Memory that is given back after each iteration has to be mapped and cleared again in the next.
        heap = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
        # The packages are found where this process found them, and a user's files cannot hide them.
        path = os.pathsep.join(
            [os.path.dirname(os.path.dirname(os.path.dirname(__file__))), os.getenv("PYTHONPATH", "")]
        )
        self.started = time.perf_counter()
        self.owner, self.process = (
            os.getpid(),
            subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    f"import fem_la.search.step, cvxopt.cholmod, {__name__} as crew; crew.serve()",
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | threads | heap | {"PYTHONPATH": path.rstrip(os.pathsep)},
                # Out of reach of Ctrl-C, which this process answers.
                process_group=0 if os.name == "posix" else None,
            ),
        )

    def ask(self, job: Job[Any], seconds: float) -> tuple[bool, Any]:
        assert self.process.stdin and self.process.stdout
        pickle.dump((job, seconds), self.process.stdin, pickle.HIGHEST_PROTOCOL)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                pipe and pipe.close()


@atexit.register
def _end_idle() -> None:
    while _idle:
        if (worker := _idle.pop()).owner == os.getpid():
            worker.end()


@dataclass(eq=False)
class Crew:
    """The workers of one run, which stop their solvers at `deadline`, a `time.perf_counter` value."""

    deadline: float
    _dismissed: bool = False
    _busy: set[_Worker] = field(default_factory=set)

    def should_stop(self) -> bool:
        return self._dismissed or time.perf_counter() > self.deadline

    def muster(self, count: int) -> None:
        """Starts workers ahead of their need, as that takes half a second. They are kept for later runs."""
        with _lock, contextlib.suppress(OSError):
            _idle[:] = [worker for worker in _idle if worker.owner == os.getpid() and worker.process.poll() is None]
            while sys.executable and len(_idle) < count and not self._dismissed:
                _idle.insert(0, _Worker())

    @property
    def seasoned(self) -> bool:
        """Whether a worker has had time to start."""
        return any(time.perf_counter() > worker.started + 0.5 for worker in _idle[-1:])

    def run(self, job: Job[T], elsewhere: bool) -> T:
        """Raises `MemoryError` if the worker dies, as the system ends the process that asks for too much."""
        if elsewhere:
            self.muster(1)
        with _lock:
            worker = _idle.pop() if elsewhere and _idle and not self._dismissed else None
            self._busy.update([worker] if worker else [])
        if worker is None:
            return job(self.should_stop)
        try:
            done, answer = worker.ask(job, self.deadline - time.perf_counter())
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            done, answer = False, SolverError("the solver was stopped") if self._dismissed else MemoryError()
        with _lock:
            self._busy.discard(worker)
            if done and not self._dismissed and len(_idle) < _MOST_IDLE:
                _idle.append(worker)
            else:
                worker.end()
        if not done:
            raise answer
        return answer

    def dismiss(self) -> None:
        with _lock:
            self._dismissed = True
            for worker in self._busy:
                worker.process.kill()
