"""Pictures of a problem and of its result: the whole plate, in the user's units."""

from typing import TYPE_CHECKING

from fem_la.errors import ProblemError
from platebound.pictures.history import history_figure
from platebound.pictures.mechanism import mechanism_figure
from platebound.pictures.moments import moments_figure
from platebound.pictures.page import Picture
from platebound.pictures.problem import problem_figure
from platebound.pictures.reactions import reactions_figure

if TYPE_CHECKING:
    from platebound.result import Result

KINDS = {
    "problem": lambda result: problem_figure(result.problem),
    "mechanism": mechanism_figure,
    "moments": moments_figure,
    "reactions": reactions_figure,
    "history": history_figure,
}


def figure(result: "Result", kind: str) -> Picture:
    if not isinstance(kind, str) or kind not in KINDS:
        raise ProblemError(f"There is no picture called {kind!r}; choose from {', '.join(KINDS)}.")
    return KINDS[kind](result)
