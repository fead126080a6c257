"""Rules of thumb for a run: the part to mesh, the degrees, and the size of each step. No bound rests on them."""

import numpy as np

from fem_la.checker.mirrors import reduce_plan
from fem_la.conic.solvers import Solver
from fem_la.criteria import Rigid
from fem_la.errors import CheckError
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from fem_la.search.settings import Settings
from fem_la.search.symmetry import find_wedge
from meshes.arrays import TOLERANCE, Array
from meshes.sector import SECTOR_ORDER

# Costs from which a step is worth sending to another process, and from which it must not hold up this one.
LIGHT, HEAVY = 150, 1200
_MOST_GROWTH, _LEAST_GROWTH, _MOST_AT_ONCE = 2.2, 1.2, 3.0
# A step on a small mesh is mostly overhead.
_SMALL, _SMALL_GROWTH = 150, 2.8
# A step's time grows about as this power of its triangles.
_TIME_POWER = 1.25
# A solver that is stopped a little short of its end still gives a good bound, while time left over gives nothing.
_BOLDNESS = 1.2
# The duality gap, as a multiple of the bracket's, at which the lower bound's multipliers are read.
_FORESIGHT = 1.5
# Gaps below this are asked of reference values, whose meshes resolve every hinge long before the end.
_CLOSE = 4e-4


def part_to_mesh(whole: Plan, settings: Settings) -> Plan:
    # A sector of angle θ costs about θ²/10 of the load, but a very thin one is hard on the solver.
    finest = 130 if any(material.thick for material in whole.materials) else 250
    order = int(np.clip(np.pi / np.sqrt(2 * settings.gap), SECTOR_ORDER, finest))
    try:
        part = reduce_plan(whole, find_wedge(whole, order) if settings.symmetry else None)
    except CheckError:
        # A mirror at the very limit of the tolerances may pass one test and fail the next.
        return whole
    # One that just misses a point makes a detail too fine for any bound.
    return whole if part.clearance < 100 * TOLERANCE < 1e-3 * whole.clearance else part


def first_count(plan: Plan, gap: float) -> int:
    """A step on fewer triangles takes hardly less time. A sector's needs are known well enough to start closer."""
    return int(np.clip(0.45 / np.sqrt(gap), 16, 80)) if plan.is_sector else 24


def degrees_for(plan: Plan) -> tuple[int, int]:
    """Of the moments and the deflection. With shear, a fifth degree costs far more than it gains."""
    return (3, 4) if all(material.thick or isinstance(material, Rigid) for material in plan.materials) else (3, 5)


def static_cost(meshed: MeshedPlan) -> float:
    """The time of a lower bound, in plain triangles. Thick ones cost more, and so do those beside a free arc."""
    free_arcs = meshed.mesh.curved & (meshed.hold[meshed.mesh.edges.of_side[:, 0]] != Hold.DOWN)
    return float((1 + 2 * meshed.thick + meshed.mesh.curved + 3 * free_arcs).sum())


def kinematic_cost(meshed: MeshedPlan, still: Array | None) -> float:
    """The time of an upper bound, in the same unit."""
    costs = 1.15 + 1.4 * meshed.thick + meshed.mesh.curved
    return float(np.where(False if still is None else still, 0.1, costs).sum())


def fit_together(*costs: float) -> bool:
    """Whether both bounds at once stay within 4 GB."""
    return sum(costs) < 41_000


def triangles_to_add(cost: float, goal: float, count: int) -> float:
    """To a mesh with `count` triangles at work, for its cost to reach the goal, as far as one step can tell."""
    return count * (min(goal / cost, _MOST_AT_ONCE) - 1)


def aims_close(plan: Plan, goal: float) -> bool:
    return 0 < goal < _CLOSE and not plan.is_sector


def solver_for(name: str, plan: Plan, gap: float, cost: float, close: bool = False) -> Solver:
    """For a step of that cost, after one with this gap. In a large step a second attempt is dear."""
    gap = max(gap, 1.5e-6)
    return Solver(
        name,
        min(gap, 0.1) / (40 if close else 70),
        shortfall=(0.08 if cost < HEAVY / 2 else 0.25) * min(gap, 0.2),
        slender=plan.is_sector,
        foresight=_FORESIGHT * min(gap, 1),
    )


def lags(record: list[tuple[float, float]]) -> bool:
    """Whether the gap fell by less, in the last step, than the cost grew."""
    return len(record) > 1 and record[-1][0] * record[-1][1] > record[-2][0] * record[-2][1]


def growth_wanted(plan: Plan, record: list[tuple[float, float]], goal: float) -> float:
    """The factor on a step's cost, from the cost and the gap of those so far.

    The gap falls in proportion to the cost, or faster on a sector and while few triangles are where they matter.
    Equal steps waste least.
    """
    cost, gap = record[-1]
    # A first mesh that is large has been filled by the plate's details, and has next to nothing at the hinges.
    rate = 1.5 if plan.is_sector else 3.0 if len(record) == 1 and cost > HEAVY / 2 else 1.0
    if len(record) > 1 and gap < record[-2][1] < np.inf and cost > 1.1 * record[-2][0]:
        # The rate falls from step to step, but less so on fine meshes.
        kept = 0.85 if aims_close(plan, goal) else 0.7
        rate = np.clip(kept * np.log(record[-2][1] / gap) / np.log(cost / record[-2][0]), rate, 2.0)
    needed = (1.12 * min(gap / max(goal, 1e-300), 1e9)) ** (1 / rate)
    most = _MOST_GROWTH if cost > _SMALL else _SMALL_GROWTH
    steps = np.ceil(np.log(needed) / np.log(_MOST_AT_ONCE))
    return float(max(most if steps > 2 else needed ** (1 / steps), _LEAST_GROWTH))


def growth_in_time(wanted: float, seconds_taken: float, seconds_left: float) -> float | None:
    """The steps that remain are fitted to the time that does. None if not even one of the same size fits."""
    budget, growths = (
        _BOLDNESS * seconds_left / seconds_taken,
        np.linspace(1, wanted * (1.15 if wanted == _MOST_GROWTH else 1), 100),
    )
    if budget < 1.05:
        return None
    for steps in (1, 2, 3):
        times = (growths[:, None] ** (_TIME_POWER * np.arange(1, steps + 1))).sum(axis=1)
        if times[-1] > budget:
            growth = float(np.interp(budget, times, growths))
            return growth if steps == 1 or growth > _LEAST_GROWTH else wanted
    return wanted
