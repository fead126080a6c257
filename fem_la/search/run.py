"""Running the refinement in a thread, so that the caller can stop it at any moment and keep the best bracket."""

import queue
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least, members_of
from fem_la.model.combinations import draw_plans
from fem_la.model.drafting import draw_plan
from fem_la.model.plan import Plan
from fem_la.model.problem import Problem
from fem_la.search.crew import Crew
from fem_la.search.governing import governing_stages
from fem_la.search.refinement import Stage, Status, stages
from fem_la.search.settings import Settings

THREAD_NAME = "platebound"


@dataclass(frozen=True)
class Step:
    """The best checked bounds after one mesh."""

    seconds: float
    elements: int
    lower: float | None
    upper: float | None
    gap: float | None


@dataclass(frozen=True, eq=False)
class Run:
    """`whole` is the plan of the whole plate; the bracket's own may be a wedge of it.

    Under several combinations the bracket is their `Least`, and the plans are those of the one that governs.
    """

    whole: Plan
    bracket: Bracket
    status: Status
    history: tuple[Step, ...]
    seconds: float
    solver_seconds: float = 0.0
    refusal: str = ""

    @property
    def elements(self) -> int:
        proofs = [proof for each in members_of(self.bracket) for proof in (each.static, each.kinematic, each.standing)]
        return max((len(proof.meshed.mesh) for proof in proofs if proof), default=0)


def run(
    problem: Problem | Mapping[str, Problem], settings: Settings, on_step: Callable[[Step], None] | None = None
) -> Run:
    """Brackets the collapse load, or the least of those under some named combinations.

    Ctrl-C ends the run with the status `interrupted`; `on_step` is called here.
    """
    started = time.perf_counter()
    deadline = started + settings.time_limit
    # At the deadline the solver is stopped, and its last iterate is checked if this allows.
    grace = max(1.0, 0.1 * settings.time_limit)
    crew, messages = Crew(deadline), queue.SimpleQueue[Stage | BaseException]()
    if isinstance(problem, Problem):
        wholes = {"": draw_plan(problem)}
        steps, nothing = stages(wholes[""], settings, deadline, crew), Bracket(wholes[""])
    else:
        wholes = draw_plans(problem)
        steps = governing_stages(wholes, settings, deadline, crew)
        nothing = Least.of({name: Bracket(whole) for name, whole in wholes.items()})

    def work() -> None:
        try:
            for stage in steps:
                messages.put(stage)
        except BaseException as error:
            messages.put(error)

    last, history, status = Stage(nothing, 0, 0.0), list[Step](), None
    # The two bounds take a core each, and one thread keeps sums in the same order from run to run.
    with threadpool_limits(1):
        worker = threading.Thread(target=work, name=THREAD_NAME)
        try:
            worker.start()
            while status is None:
                try:
                    message = messages.get(timeout=0.05)
                except queue.Empty:
                    status = Status.TIME_LIMIT if time.perf_counter() > deadline + grace else None
                    continue
                if isinstance(message, MemoryError) and last.elements:
                    status = Status.MEMORY_LIMIT
                    break
                if isinstance(message, BaseException):
                    raise message
                repeated, last, status = (
                    members_of(message.bracket) == members_of(last.bracket) and message.elements == last.elements,
                    message,
                    message.status,
                )
                if not repeated:
                    bracket = last.bracket
                    history.append(
                        Step(time.perf_counter() - started, last.elements, bracket.lower, bracket.upper, bracket.gap)
                    )
                    if on_step:
                        on_step(history[-1])
            if last.status:
                worker.join()
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        finally:
            crew.dismiss()
    if last.bracket.lower is None and status not in (Status.COLLAPSED, Status.INTERRUPTED):
        status = Status.UNDECIDED
    whole = wholes[last.bracket.governing if isinstance(last.bracket, Least) else ""]
    seconds = time.perf_counter() - started
    return Run(whole, last.bracket, status, tuple(history), seconds, last.solver_seconds, last.refusal)
