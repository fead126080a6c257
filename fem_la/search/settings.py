"""What a run aims for, and what limits it."""

from dataclasses import dataclass

from fem_la.conic.solvers import DEFAULT_SOLVER

# Memory grows about in proportion to the triangles: see docs/performance.md.
MAX_ELEMENTS = 30_000


@dataclass(frozen=True)
class Settings:
    """`degrees` are of the moments and the deflection. They and `first_elements` are chosen if left out.

    With `require`, the run ends as soon as the bracket shows that factor to be carried or not, whatever the gap.
    """

    gap: float = 1e-3
    time_limit: float = 60.0
    solver: str = DEFAULT_SOLVER
    symmetry: bool = True
    max_elements: int = MAX_ELEMENTS
    degrees: tuple[int, int] | None = None
    first_elements: int | None = None
    parallel: bool = True
    require: float | None = None
