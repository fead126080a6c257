"""Zero strengths leave no room for rounding. What a field borrows there is measured, and set against the loads."""

from dataclasses import dataclass

import numpy as np

from fem_la.checker.bearings import reactions_used
from fem_la.checker.hulls import Hulls
from fem_la.checker.pressures import mean_pressures
from fem_la.checker.tiling import require
from fem_la.model.fields import MomentField
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, norm

# The share of the lightest load that an allowance may be able to carry.
MOST_WORTH = 0.04
# Up to this share of the largest moment, or a hundred times it of the lightest load, an allowance is rounding:
# it is paid for, and the strength stays zero.
_ROUNDING = 1e-10
MOST_RAISED = 1e-6
# Loads that go straight to the supports need no strength, and magnifying such a field would only magnify its rounding.
_LEAST_GAUGE = 0.01


@dataclass(frozen=True, eq=False)
class Use:
    """The field divided by `gauge` is within yield, with zeros raised by the share `floor`, at the cost of `margin`.

    Its moments then go up to `beyond` past a zero strength, once `dropped` is taken from each triangle to give them
    their form. It is `raised` if that is more than rounding. `weakest_limit` is the least of those of the supports and
    beams that it draws on, as a force.
    """

    gauge: float
    floor: float
    raised: bool
    margin: float
    weakest_limit: float
    beyond: float
    dropped: Array


def lightest_load(meshed: MeshedPlan, factors: Array) -> float:
    """The least moment that any one load needs to cross the finest detail where a strength is slight."""
    size = meshed.plan.weak_clearance
    return np.inf if size == np.inf else least_moment(meshed, factors, size, mean_pressures(meshed))


def least_moment(meshed: MeshedPlan, factors: Array, size: float, pressures: Array) -> float:
    """That any one load needs to cross a detail of that `size`, with those `pressures` on the faces."""
    plan, areas = meshed.plan, np.bincount(meshed.face, meshed.mesh.areas, len(pressures))
    lines = plan.line_load * np.minimum(norm(plan.skeleton.pieces.chord), size)[:, None]
    forces = [
        pressures * np.minimum(areas, size)[:, None],
        lines[plan.hold != Hold.DOWN],
        plan.force[plan.node_hold != Hold.DOWN],
        abs(meshed.couples).sum(axis=1) / 2,
    ]
    moments = size * abs(np.concatenate(forces) * factors)
    return float(moments[moments > 0].min(initial=np.inf))


def _lightest_on_edge(meshed: MeshedPlan, factors: Array) -> float:
    """The least point or line load that stands where a strip has no width: on a free edge, or on lone bars."""
    mesh = meshed.mesh
    weak, lone = (
        meshed.each(test)[mesh.edges.triangles] for test in (lambda m: not min(m.strengths), lambda m: m.one_way)
    )
    edges = (weak[:, 0] & ~mesh.edges.interior & ~meshed.slope_held | lone.any(axis=1)) & (meshed.hold != Hold.DOWN)
    nodes = np.unique(mesh.edges.ends[edges])
    pieces = np.unique(meshed.piece[edges & (meshed.piece >= 0)])
    lines = meshed.plan.line_load[pieces] * norm(meshed.plan.skeleton.pieces.chord[pieces])[:, None]
    forces = abs(np.concatenate([meshed.force[nodes[meshed.node_hold[nodes] != Hold.DOWN]], lines]) * factors)
    return float(forces[forces > 0].min(initial=np.inf))


def strength_used(meshed: MeshedPlan, field: MomentField, lightest: float) -> Use:
    """With the least allowance that serves. `lightest` is the field's `lightest_load`."""
    hulls, (reactions, limit) = Hulls(meshed, field), reactions_used(meshed, field)
    zeroed = [material for material in meshed.plan.materials if min(material.strengths) == 0]
    largest = max((max(material.strengths) for material in zeroed), default=0.0)
    # A raised strength brings its square root in twist, which carries load across lone bars and to a free edge.
    twist = 1 / meshed.plan.weak_clearance if any(material.one_way for material in zeroed) else 0.0
    on_edge = _lightest_on_edge(meshed, field.factors)

    def use(floor: float) -> Use | None:
        gauge, dropped = hulls.used(floor)
        gauge = max(gauge, reactions, _LEAST_GAUGE)
        require(gauge < 1e100, "the moments are beyond all measure")
        borrowed = floor * largest * gauge + dropped.max()
        # A hinge may be as long as the plate is wide.
        worth = 2 * borrowed / lightest + 4 * np.sqrt(borrowed * hulls.peak) / on_edge
        worth += twist * np.sqrt(borrowed / (largest * gauge)) if twist else 0.0
        rounding = floor * largest * gauge <= _ROUNDING * max(hulls.peak, 100 * min(lightest, 1.0))
        margin = worth if rounding else 2 * dropped.max() / lightest
        found = Use(gauge, floor, not rounding, margin, limit, floor * largest, dropped / gauge)
        return found if worth <= MOST_WORTH else None

    lowest = -15 + int(np.floor(np.log10(np.clip(hulls.peak / largest, 1e-30, 1.0)))) if zeroed else 0
    floors = 10.0 ** np.arange(lowest, round(np.log10(MOST_RAISED)) + 1) if zeroed else [0.0]
    best = next(filter(None, map(use, floors[::-1])), None)
    require(best is not None, "the moments need a strength that the plate does not have")
    assert best
    return next(found for found in map(use, floors) if found and found.gauge <= best.gauge * (1 + 1e-6))


def raise_to_cover(meshed: MeshedPlan, error: float) -> float:
    """The power of ten by which to raise the zero strengths, for the moment `error` to be slight beside them."""
    least = min(max(material.strengths) for material in meshed.plan.materials if min(material.strengths) == 0)
    return float(10 ** np.ceil(np.log10(max(10 * error / least, 1e-15))))
