"""Pictures of a problem and of its result: the whole plate, in the user's units."""

from fem_la.errors import ProblemError
from platebound.results.solution import Solution
from platebound.writing.pictures.as_stated import problem_figure
from platebound.writing.pictures.history import history_figure
from platebound.writing.pictures.mechanism import mechanism_figure
from platebound.writing.pictures.moments import moments_figure
from platebound.writing.pictures.page import Picture
from platebound.writing.pictures.reactions import reactions_figure

KINDS = {
    "problem": lambda solution: problem_figure(solution.statement, solution.run.whole),
    "mechanism": mechanism_figure,
    "moments": moments_figure,
    "reactions": reactions_figure,
    "history": history_figure,
}


def figure(solution: Solution, kind: str) -> Picture:
    if not isinstance(kind, str) or kind not in KINDS:
        raise ProblemError(f"There is no picture called {kind!r}; choose from {', '.join(KINDS)}.")
    return KINDS[kind](solution)
