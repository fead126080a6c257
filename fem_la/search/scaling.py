"""Choosing the loads that the programs scale, and the units that keep their numbers near 1. No bound rests on it."""

from dataclasses import replace

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.bounds.strengths import cap_reached
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.tipping import require_no_tipping
from fem_la.errors import ProblemError
from fem_la.model.admissible import NO_WORK
from fem_la.model.limits import PUSH
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import components

_MOST_HEADROOM = 1e5
# Shares of a strength. A mechanism of unit size that dissipates less than the first does not strain that material,
# and a solver cannot tell less than the second from nothing.
_UNSTRAINED, _NOTHING = 1e-3, 1e-6


def first_loading(plan: Plan) -> Loading:
    """The weakest material's strength is 1, but a plate on a bed or on weak props may sink long before it yields."""
    yielding = plan.face_bed.any() or len(plan.support_levels)
    firm = (plan.node_limits[:, PUSH] == np.inf).any() or (plan.footprints.limits[:, PUSH] == np.inf).any()
    strength = (
        min(1.0, 3 * float(np.append(plan.face_bed, plan.support_levels).max())) if yielding and not firm else 1.0
    )
    # A plate carries more pressure for each support that it has.
    walls = plan.skeleton.ends[plan.hold != Hold.NONE]
    supports = (
        int(np.count_nonzero(plan.column))
        + len(plan.footprints)
        + len(np.unique(components(len(plan.column), walls)[walls]))
    )
    return Loading.live(5 * strength * max(2, 1 + supports * bool(plan.pressures)), strength)


def carries_nothing(kinematic: KinematicProof, loading: Loading) -> bool:
    return kinematic.balance.resistance < _NOTHING * loading.strength


def retuned(loading: Loading, plan: Plan, field: StaticProof | None, kinematic: KinematicProof | None) -> Loading:
    """Keeps the solver's unknown near 1, finds the strength that governs, and lets stronger ones carry their share."""
    strength = loading.strength
    if kinematic:
        resistance = kinematic.balance.resistance
        work = kinematic.balance.dead_work if loading.on_dead_load else kinematic.balance.live_work
        if resistance < _UNSTRAINED * strength:
            if not plan.has_dead_load:
                require_no_tipping(kinematic.meshed)
            levels = [
                *plan.face_bed,
                *plan.support_levels,
                *(level for material in plan.materials for level in material.capacities),
            ]
            lesser = min((level for level in levels if 0 < level < 0.01 * strength), default=strength)
            loading = replace(loading, strength=max(resistance, lesser))
        if work > 0 and not carries_nothing(kinematic, loading):
            loading = replace(loading, scaled=np.sign(loading.scaled) * resistance / work)
    if field and loading.strength == strength and cap_reached(field.meshed, field.moments, loading):
        loading = replace(loading, headroom=min(loading.headroom * 4, _MOST_HEADROOM))
    return loading


def without_mechanism(loading: Loading, plan: Plan) -> Loading:
    """The loads cannot move the weakest material: a stronger one must fail, or none can."""
    strengths = [min(material.capacities) for material in plan.materials] + plan.support_levels.tolist()
    if stronger := [strength for strength in strengths if loading.overstrong <= strength < np.inf]:
        return replace(loading, scaled=loading.scaled * min(stronger) / loading.strength, strength=min(stronger))
    if not loading.on_dead_load:
        raise ProblemError(NO_WORK)
    # Dead loads that only press on supports have no limit, and a field for a few times them will do.
    return replace(loading, scaled=np.array([0.0, 4.0]), most=1.0)


def dead_load_carried(bracket: Bracket) -> bool:
    """With room to spare, as the final lower bound may need to borrow some."""
    return not bracket.plan.has_dead_load or bracket.dead_lower > 1 + min((bracket.dead_upper - 1) / 2, 0.01)


def on_the_right_loads(loading: Loading, bracket: Bracket) -> Loading:
    """Dead loads that are not yet shown to be carried are scaled alone, unless the live ones are a multiple of them."""
    plan = bracket.plan
    if dead_load_carried(bracket) or (plan.live_per_dead and bracket.kinematic and not loading.on_dead_load):
        wanted = Loading.live(10.0 * loading.strength)
    else:
        wanted = Loading.dead_alone(10.0 * loading.strength * plan.area / plan.dead_load_size)
    if wanted.on_dead_load == loading.on_dead_load or bracket.collapsed:
        return loading
    return replace(loading, scaled=wanted.scaled, fixed=wanted.fixed, most=np.inf)
