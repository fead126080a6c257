"""Running jobs on local processes.

The standard pools fail every waiting job when one worker dies, and cannot stop a running job on Ctrl-C.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_ATTEMPTS = 2


@dataclass(frozen=True)
class Failure:
    """Why a job has no answer, in one line."""

    message: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        text = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
        return cls(" ".join(text.split()))


WORKER_DIED = Failure("Its worker process died each time it was tried, perhaps for lack of memory.")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_processes(
    function: Callable[[Job], Answer], jobs: Sequence[Job], processes: int
) -> Generator[tuple[int, Answer | Failure], None, None]:
    """Each job's index and answer, as they finish. Closing the generator ends the workers at once."""
    waiting = deque((index, 1) for index in range(len(jobs)))
    workers: dict[Any, multiprocessing.process.BaseProcess] = {}
    busy: dict[Any, tuple[int, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                pipe = next((pipe for pipe in workers if pipe not in busy), None) or _start(function, workers)
                busy[pipe] = waiting.popleft()
                # A worker that has died is noticed below, by the end of its pipe.
                with contextlib.suppress(OSError):
                    pipe.send(jobs[busy[pipe][0]])
            ready: list[Any] = wait(list(busy), timeout=0.2)
            for pipe in ready:
                index, attempt = busy.pop(pipe)
                try:
                    answer = pipe.recv()
                except (EOFError, OSError):
                    _end(pipe, workers.pop(pipe))
                    if attempt < _ATTEMPTS:
                        waiting.append((index, attempt + 1))
                        continue
                    answer = WORKER_DIED
                yield index, answer
    finally:
        for pipe, process in workers.items():
            _end(pipe, process)


def _start(function: Callable[[Any], Any], workers: dict[Any, multiprocessing.process.BaseProcess]) -> Any:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(function, theirs), daemon=True)
    with _interrupts_held():
        process.start()
        workers[ours] = process
    theirs.close()
    return ours


def _end(pipe: Connection, process: multiprocessing.process.BaseProcess) -> None:
    process.kill()
    process.join()
    pipe.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot break into its imports with a traceback."""
    if os.name != "posix":
        yield
        return
    # Starting the tracker would lift the mask.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(function: Callable[[Any], Any], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            job = pipe.recv()
            try:
                answer = function(job)
            except Exception as error:
                answer = Failure.of(error)
            pipe.send(answer)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
