"""What is taken off each bound for rounding and tolerances. docs/proof.md states these margins."""

import numpy as np

from fem_la.checker.tiling import LEAST_MISFIT
from fem_la.model.fields import degree_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import EPSILON, Array, norm
from meshes.mesh import Mesh

MAX_DEGREE = 8
_ROUNDING = 1e-10
_SAFETY = 10.0


def for_geometry(meshed: MeshedPlan) -> float:
    """For arithmetic, and for lines and points that were taken to coincide, beside the plate's finest detail."""
    return _ROUNDING + for_misplacement(meshed)


def for_misplacement(meshed: MeshedPlan) -> float:
    """The share of the peak deflection by which a load or a support may move otherwise where it truly is."""
    return _SAFETY * misplaced_force(meshed, 1.0)


def misplaced_force(meshed: MeshedPlan, largest: float) -> float:
    """The residual that stands for moments and reactions up to `largest` acting slightly off the true lines."""
    return largest * (meshed.misfit + meshed.plan.deviation + LEAST_MISFIT) / meshed.plan.clearance


def moved_loads(meshed: MeshedPlan) -> Array:
    """On a unit deflection: the work of live and dead loads that may cancel only because they were moved."""
    plan = meshed.plan
    return plan.gross_loads * (plan.deviation + _SAFETY * max(plan.deviation - LEAST_MISFIT, 0)) / plan.clearance


def for_residual(meshed: MeshedPlan, residual: float, felt: float) -> float:
    """For unbalanced forces of total size `residual`, all taken to act where the true mechanism moves most.

    A unit deflection dissipates at least about (weakest strength) × area / diameter², as in a cantilever. The
    second term covers plates so weakly held that they collapse under less: `felt` is the loads, or less where a
    support is weak or the plate all but tips.
    """
    return float(_SAFETY * residual * (diameter(meshed) ** 2 / (meshed.plan.area * weakest(meshed)) + 1 / felt))


def for_necks(meshed: MeshedPlan, residual: float) -> float:
    """For the same forces at the far end of a part that hangs by the plate's finest detail, or on a sharp tip."""
    plan, skeleton, moment = meshed.plan, meshed.plan.skeleton, residual * meshed.plan.clearance / at_neck(meshed)
    angles = np.where(plan.node_hold == Hold.DOWN, 1.0, _sharpness(plan)) + 1e-100
    under_force = angles[plan.force.any(axis=1)].min(initial=plan.clearance)
    under_line = angles[skeleton.ends[plan.line_load.any(axis=1)]].min(initial=plan.clearance)
    if shears := [each.capacities[-1] for each in plan.materials if each.thick]:
        return float(max(moment / min(under_force, under_line), _SAFETY * residual / _on_beams(plan, min(shears))))
    # In bending a line load dwindles with the tip, so even at a cusp an error is worth only its square root.
    return float(max(moment / under_force, min(moment / under_line, _SAFETY * np.sqrt(moment / plan.clearance))))


def _on_beams(plan: Plan, shear: float) -> float:
    """About the least force that a beam spreads into a plate that can shear, which is √(B Q), under any point load."""
    strengths, spread = plan.beams.strengths, np.zeros(len(plan.force))
    at_ends = np.where(plan.beams.joints < 0, strengths.min(axis=1)[:, None], strengths.max(axis=1)[:, None])
    np.maximum.at(spread, plan.skeleton.ends, np.sqrt(at_ends * shear))
    thin = plan.touching(np.array([not each.thick for each in plan.materials])[plan.face_material])
    return float(spread[plan.force.any(axis=1) & ~thin & (plan.node_hold != Hold.DOWN)].min(initial=np.inf)) + 1e-100


def at_neck(meshed: MeshedPlan) -> float:
    """About the least force that bends or twists the finest detail. Where it can shear, its torque goes as its area."""
    plan = meshed.plan
    torques = [
        each.capacities[-1] * plan.structural_clearance**2 / plan.copies for each in plan.materials if each.thick
    ]
    return min([weakest(meshed) * plan.clearance, *torques]) / diameter(meshed)


def _sharpness(plan: Plan) -> Array:
    """About the angle at each sharp corner, which carries a force of that times the strength. At a cusp it is 0."""
    skeleton, tangents = plan.skeleton, plan.border.velocity(np.array([0.0, 1.0]))
    ends, sums = skeleton.ends[skeleton.boundary], np.zeros((len(skeleton.nodes), 2))
    np.add.at(sums, ends, tangents / norm(tangents)[..., None])
    return np.where(np.isin(np.arange(len(sums)), ends), norm(sums), 1.0)


def weakest(meshed: MeshedPlan) -> float:
    return min(capacity for material in meshed.plan.materials for capacity in material.capacities if capacity > 0)


def diameter(meshed: MeshedPlan) -> float:
    return float(np.hypot(*np.ptp(meshed.mesh.nodes, axis=0)))


def rounding(mesh: Mesh, field: Array, slopes: Array) -> Array:
    """Per triangle: the error in a field, with that gradient, that would explain the rounding in its derivatives.

    Straight triangles are differentiated by differences, so a constant part costs nothing. In a bulge the
    coefficients themselves are magnified. A slender triangle's own gradients are rounded, which tilts steep slopes.
    """
    count, degree = len(mesh), degree_of(field.shape[1])
    variation = np.where(mesh.curved, abs(field).reshape(count, -1).max(axis=1), 0.0)
    variation += np.ptp(field, axis=1).reshape(count, -1).max(axis=1)
    variation += abs(slopes).reshape(count, -1).max(axis=1) * norm(mesh.side_vectors).max(axis=1)
    return EPSILON * variation * mesh.overreach**degree


def for_jumps(degree: int) -> float:
    """Dissipation charged per unit of jump, strength and slenderness: more than closing the jump would cost."""
    return _SAFETY * degree**2
