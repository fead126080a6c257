"""Solving a problem."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from fem_la.conic.solvers import known_solver
from fem_la.errors import ProblemError
from fem_la.search.refinement import Status
from fem_la.search.run import Step, run
from fem_la.search.settings import MAX_ELEMENTS, Settings
from platebound.options import read_element_limit, read_gap, read_time_limit
from platebound.problem import Problem, load
from platebound.result import Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best bracket so far."""

    def __init__(self, result: Result) -> None:
        super().__init__("the solve was interrupted; its best bracket is in .result")
        self.result = result


def solve(
    problem: Problem | Mapping[str, Any] | str | os.PathLike[str],
    *,
    gap: float | str = 1e-3,
    time_limit: float | None = 60.0,
    solver: str = "clarabel",
    symmetry: bool = True,
    max_elements: int = MAX_ELEMENTS,
    progress: Callable[[Step], None] | None = None,
) -> Result:
    """Brackets the collapse load, refining until (upper − lower)/lower ≤ `gap` or a limit is reached.

    `problem` may also be its tables or its file. `progress` is called with each new entry of the history.
    """
    if isinstance(problem, str | os.PathLike):
        problem = load(problem)
    elif isinstance(problem, Mapping):
        problem = Problem(problem)
    elif not isinstance(problem, Problem):
        raise ProblemError(f"Expected a Problem, its tables or its file, not {type(problem).__name__}.")
    settings = Settings(
        gap=read_gap(gap),
        time_limit=read_time_limit(time_limit),
        solver=known_solver(str(solver)),
        symmetry=bool(symmetry),
        max_elements=read_element_limit(max_elements),
    )
    outcome = run(problem._model, settings, progress)
    if outcome.status is Status.INTERRUPTED:
        raise Interrupted(Result(problem, outcome))
    return Result(problem, outcome)
