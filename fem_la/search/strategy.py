"""Rules of thumb for a run: the part to mesh, the degrees, and the size of each step. No bound rests on them."""

from collections.abc import Callable

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.checker.mirrors import reduce_plan
from fem_la.conic.solvers import Solver
from fem_la.criteria import Rigid
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.search.settings import Settings
from fem_la.search.symmetry import find_wedge
from meshes.sector import SECTOR_ORDER

_MOST_GROWTH, _LEAST_GROWTH = 2.2, 1.2
# A step on a small mesh is mostly overhead.
_SMALL, _SMALL_GROWTH = 60, 2.8
# A step's time grows about as this power of its triangles.
_TIME_POWER = 1.35


def part_to_mesh(whole: Plan, settings: Settings) -> Plan:
    # A sector of angle θ costs about θ²/10 of the load, but a very thin one is hard on the solver.
    finest = 130 if any(material.thick for material in whole.materials) else 250
    order = int(np.clip(np.pi / np.sqrt(2 * settings.gap), SECTOR_ORDER, finest))
    return reduce_plan(whole, find_wedge(whole, order) if settings.symmetry else None)


def first_count(plan: Plan, gap: float) -> int:
    """A step on fewer triangles takes hardly less time. A sector's needs are known well enough to start closer."""
    return int(np.clip(0.45 / np.sqrt(gap), 16, 80)) if plan.is_sector else 24


def degrees_for(plan: Plan) -> tuple[int, int]:
    """Of the moments and the deflection. With shear, a fifth degree costs far more than it gains."""
    return (3, 4) if all(material.thick or isinstance(material, Rigid) for material in plan.materials) else (3, 5)


def fits_twice(meshed: MeshedPlan) -> bool:
    """Whether both bounds at once stay within about 3 GB. Thick and curved triangles take more than others."""
    return len(meshed.mesh) + meshed.thick.sum() + 10 * len(meshed.mesh.bent) < 12_000


def first_loading(plan: Plan) -> Loading:
    """The weakest material's strength is 1, but a plate that lies only on a bed may sink long before it yields."""
    on_bed_alone = plan.face_bed.any() and not plan.node_hold.any()
    strength = min(1.0, 3 * float(plan.face_bed.max())) if on_bed_alone else 1.0
    if plan.has_dead_load:
        return Loading.dead_alone(10 * strength * plan.area / plan.dead_load_size, strength)
    return Loading.live(10 * strength, strength)


def solver_for(name: str, gap: float, should_stop: Callable[[], bool]) -> Solver:
    """On a mesh that follows one with this gap."""
    gap = max(gap, 1.5e-6)
    return Solver(name, min(gap, 0.05) / 150, should_stop, shortfall=0.08 * min(gap, 0.2))


def growth_wanted(plan: Plan, count: int, excess: float) -> float:
    """The factor on the triangles, when the gap is `excess` times the goal.

    The gap falls about in proportion to their number, and faster on a sector. Equal steps waste least.
    """
    needed = 1.1 * min(excess, 1e9) ** (0.65 if plan.is_sector else 1)
    most = _MOST_GROWTH if count > _SMALL else _SMALL_GROWTH
    steps = np.ceil(np.log(needed) / np.log(most))
    return float(max(most if steps > 3 else needed ** (1 / steps), _LEAST_GROWTH))


def growth_affordable(seconds_taken: float, seconds_left: float) -> float:
    return float((max(seconds_left, 0) / (1.15 * seconds_taken)) ** (1 / _TIME_POWER))
