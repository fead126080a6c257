"""What all the papers' plates have in common, and how their loads scale."""

from dataclasses import replace

from analytic import CollapseLoad
from fem_la.model.problem import Border, Problem, Support

# More than any paper's solver answers in a moment.
_MOST_LOADS = 50

EDGE_NAMES = {Support.SIMPLE: "hinged", Support.CLAMPED: "clamped", Support.FREE: "free"}


def plain(problem: Problem) -> Problem | None:
    """The problem without parts that change nothing; None if it has one that no paper covers."""
    zones = problem.zones
    while zones and (zones[0].material, zones[0].bed) == (problem.material, problem.bed):
        zones = zones[1:]
    problem = replace(
        problem,
        zones=zones,
        pressures=tuple(load for load in problem.pressures if any(load.radial) or any(load.gradient)),
        line_loads=tuple(load for load in problem.line_loads if load.intensity),
        forces=tuple(load for load in problem.forces if load.force),
    )
    if problem.walls or problem.columns or len(problem.holes) + len(zones) > 1 or len(problem.loads) > _MOST_LOADS:
        return None
    if any(load.dead for load in problem.loads) or any(any(load.gradient) for load in problem.pressures):
        return None
    return problem if all(map(edge_name, (problem.outline, *problem.holes))) else None


def edge_name(border: Border) -> str:
    """The papers' word for the support all round the border; empty if it varies, or they have none."""
    kinds = {border.edges[side] for side in set(border.shape.side.tolist())}
    return EDGE_NAMES.get(kinds.pop(), "") if len(kinds) == 1 else ""


def scaled(load: CollapseLoad, factor: float) -> CollapseLoad:
    return CollapseLoad(float(load.value * factor), load.kind, load.source)
