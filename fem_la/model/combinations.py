"""One plate under several sets of loads, each by its name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from fem_la.errors import ProblemError
from fem_la.model.drafting import draw_plan
from fem_la.model.plan import Plan
from fem_la.model.problem import Problem
from fem_la.model.units import units_of

_MOST_PIECES = 400_000


@contextmanager
def under(name: str) -> Iterator[None]:
    """Adds the combination to the message of any fault."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"Under combination '{name}', {str(error)[:1].lower()}{str(error)[1:]}") from None


def draw_plans(problems: Mapping[str, Problem]) -> dict[str, Plan]:
    plans = {}
    for name, problem in problems.items():
        with under(name):
            units_of(problem)
        plans[name] = draw_plan(problem)
        if (pieces := len(plans[name].hold)) * len(problems) > _MOST_PIECES:
            raise ProblemError(
                f"The problem is too intricate: its lines make {pieces:,} pieces, it has {len(problems)} combinations, "
                f"and their product is over the limit of {_MOST_PIECES:,}."
            )
    return plans
