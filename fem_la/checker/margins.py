"""What is taken off each bound for rounding and tolerances. docs/proof.md states these margins."""

import numpy as np

from fem_la.checker.tiling import LEAST_MISFIT
from fem_la.model.fields import degree_of
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import EPSILON, Array, norm
from meshes.mesh import Mesh

MAX_DEGREE = 8
_ROUNDING = 1e-10
SAFETY = 10.0
# Even the rounding of its ends turns a shorter edge by an angle that counts.
_SHORT = 1e-6


def for_geometry(meshed: MeshedPlan) -> float:
    """For arithmetic, and for lines and points that were taken to coincide, beside the plate's finest detail."""
    return _ROUNDING + for_misplacement(meshed)


def for_misplacement(meshed: MeshedPlan) -> float:
    """The share of the peak deflection by which a load or a support may move otherwise where it truly is."""
    return SAFETY * misplaced_force(meshed, 1.0)


def beyond_rounding(meshed: MeshedPlan) -> float:
    """The same, for only what was moved by more than the rounding of the coordinates."""
    plan = meshed.plan
    return SAFETY * max(meshed.misfit + plan.deviation - plan.copies * plan.rounding, 0.0) / plan.clearance


def misplaced_force(meshed: MeshedPlan, largest: float) -> float:
    """The residual that stands for moments and reactions up to `largest` acting slightly off the true lines."""
    return largest * (meshed.misfit + meshed.plan.deviation + LEAST_MISFIT) / meshed.plan.clearance


def kinks(meshed: MeshedPlan, moments: Array) -> Array:
    """The corner forces that the moments may owe to each edge that strays. A short one may be turned by any angle."""
    mesh, lengths = meshed.mesh, norm(meshed.mesh.edge_arcs.chord)
    excused = np.where((lengths < _SHORT) & (meshed.piece >= 0), -EPSILON, LEAST_MISFIT)
    turns = SAFETY * (meshed.strays - excused).clip(0) / lengths
    return turns * abs(moments).max(axis=(1, 2))[mesh.edges.triangles].max(axis=1)


def for_turning(meshed: MeshedPlan) -> float:
    """For the angle by which the least misfit may turn any edge. Dead load can magnify even that."""
    return float(SAFETY * LEAST_MISFIT / norm(meshed.mesh.edge_arcs.chord[meshed.piece >= 0]).min())


def displaced(meshed: MeshedPlan, slopes: Array, degree: int) -> Array:
    """Per triangle: how much a field with those slopes may differ on the true lines that it touches.

    A tooth on the mesh, however small, may fold off or carry a point load as no part of the plate would.
    """
    mesh, strays = meshed.mesh, np.zeros(len(meshed.mesh.nodes))
    np.maximum.at(strays, mesh.edges.ends, (meshed.strays + EPSILON * (meshed.piece >= 0))[:, None])
    return strays[mesh.triangles].max(axis=1) * slopes * mesh.overreach**degree


def moved_loads(meshed: MeshedPlan) -> Array:
    """On a unit deflection: the work of live and dead loads that may cancel only because they were moved."""
    plan = meshed.plan
    return plan.gross_loads * (plan.deviation + SAFETY * max(plan.deviation - LEAST_MISFIT, 0)) / plan.clearance


def for_residual(meshed: MeshedPlan, residual: float, felt: float) -> float:
    """For unbalanced forces of total size `residual`, all taken to act where the true mechanism moves most.

    A unit deflection dissipates at least about (weakest strength) × area / diameter², as in a cantilever. The
    second term covers plates so weakly held that they collapse under less: `felt` is the loads, or less where a
    support is weak or the plate all but tips.
    """
    return float(SAFETY * residual * (diameter(meshed) ** 2 / (meshed.plan.area * weakest(meshed)) + 1 / felt))


def weakest(meshed: MeshedPlan) -> float:
    return min(capacity for material in meshed.plan.materials for capacity in material.capacities if capacity > 0)


def diameter(meshed: MeshedPlan) -> float:
    """At least the unit of length, on which moments are counted as forces, however little the holes leave."""
    return max(float(np.hypot(*np.ptp(meshed.mesh.nodes, axis=0))), 1.0)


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
    return SAFETY * degree**2
