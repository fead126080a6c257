"""What rounding is worth beside a zero strength, where a hinge is free and may lie ever nearer a support."""

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.allowance import Use, least_moment
from fem_la.checker.equilibrium import Residuals
from fem_la.checker.necks import at_neck
from fem_la.checker.pressures import on_patches
from fem_la.checker.strips import on_strips
from fem_la.checker.tractions import tractions, wall_couple
from fem_la.criteria.base import turning
from fem_la.model.fields import MomentField, degree_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import Array, cross, direction, dot, norm, rightward

# Of the bound: the most that it may cost.
MOST_ROOT = 0.005
_SAFETY = 3.0


def root_share(
    meshed: MeshedPlan,
    field: MomentField,
    use: Use,
    residuals: Residuals,
    residual: float,
    felt: float,
    lever: float,
    lightest: float,
    off: float = 0.0,
) -> float:
    """The share of the load that a `field` at yield may owe to rounding. Its sides' moments may be `off` besides.

    The forces that its errors free are set against the `lightest` load and, as loads may cancel on a mechanism,
    against the least that can resist one: the force that is `felt`, and the finest detail on the supports' `lever`.
    `residual` is the sum of the `residuals` and of any others.
    """
    shears, twist = _freed(meshed, field, use, off)
    shear, weights = shears.sum(), on_strips(meshed, degree_of(field.moments.shape[1]))
    narrow = residuals.weighted(weights) + shears @ weights
    diameter, beds = margins.diameter(meshed), np.bincount(meshed.face, meshed.bed * meshed.mesh.areas)
    size = min(meshed.plan.weak_clearance, _shallowest_flap(meshed.plan))
    lightest = min(lightest, least_moment(meshed, field.factors, size, on_patches(meshed, size)))
    carried = _SAFETY * ((residual + shear) * diameter + twist * size) / lightest
    force, least = residual + shear + twist, beds[beds > 0].min(initial=use.weakest_limit)
    levered = force / min(least * meshed.plan.clearance / diameter, at_neck(meshed) * lever)
    return float(carried + levered + narrow + margins.for_residual(meshed, force, felt))


def _shallowest_flap(plan: Plan) -> float:
    """The least depth of what might fold off for nothing: a blunt corner, a bulge, or a side askew to the bars."""
    skeleton, corners, pieces = plan.skeleton, plan.skeleton.corners, plan.skeleton.pieces
    materials, lengths = plan.face_material[plan.sides[:, 0]], norm(pieces.chord)
    loose = np.array([not min(each.strengths) for each in plan.materials])[materials]
    loose &= skeleton.boundary & (plan.hold != Hold.DOWN)
    blunt = loose[corners.before] & loose[corners.after] & (dot(corners.arriving, corners.leaving) > 0)
    shorter = np.minimum(lengths[corners.before], lengths[corners.after])
    depths = [(cross(corners.arriving, corners.leaving) * shorter)[blunt], (np.sin(pieces.turn) * lengths)[loose]]
    for number, material in enumerate(plan.materials):
        for face in (face for face in material.faces if max(face.limits) and not min(face.limits)):
            bars = direction(face.angle + np.pi / 2 * np.argmax(face.limits))
            depths.append(abs(cross(pieces.chord, bars))[loose & (materials == number)])
    found = np.concatenate(depths)
    return float(found[found > 10 * (plan.rounding + plan.deviation)].min(initial=np.inf))


def _freed(meshed: MeshedPlan, field: MomentField, use: Use, off: float) -> tuple[Array, float]:
    """The shear that the errors in the moments let pass in each triangle, and the corner force.

    An error e lets a prop take √(2ep) under a pressure p, but only across a strip as narrow as 2e over that. A field
    is within its control values, so no triangle gains more than k² e over its height.
    """
    mesh, zero = meshed.mesh, meshed.each(lambda material: not min(material.strengths))
    bending, twisting = _left_on_edges(meshed, field, zero, use.beyond)
    on_edges = bending + (twisting + off) * ~mesh.edges.interior
    errors = use.beyond + use.dropped + _across_lone_bars(meshed, field) + on_edges[mesh.edges.of_side].max(axis=1)
    shear = degree_of(field.moments.shape[1]) ** 2 * (errors * mesh.slenderness * mesh.overreach) * zero
    return shear, float(np.sqrt((use.beyond + off) * abs(field.moments).max()) + twisting.max())


def _across_lone_bars(meshed: MeshedPlan, field: MomentField) -> Array:
    """In each triangle with steel one way only, the largest moment other than along the bars."""
    across = np.zeros(len(meshed.mesh))
    for number, material in enumerate(meshed.plan.materials):
        if material.one_way:
            own, bars = meshed.material == number, np.argmax(np.sum([face.limits for face in material.faces], axis=0))
            moments = field.moments[own] @ turning(-material.faces[0].angle).T
            across[own] = abs(np.delete(moments, bars, axis=2)).max(axis=(1, 2))
    return across


def _left_on_edges(meshed: MeshedPlan, field: MomentField, zero: Array, beyond: float) -> Array:
    """On the edges beside the `zero` triangles: the unbalanced bending moment, and the twist that errors may allow.

    With a strength s across it and moments up to M, an edge may twist by √(s M), and with an error by √((s + e) M).
    """
    mesh, peak = meshed.mesh, abs(field.moments).max()
    degree = max(degree_of(field.moments.shape[1]), field.edge_couples.shape[1] - 1)
    some = np.flatnonzero(zero[mesh.edges.triangles].any(axis=1) & ~meshed.slope_held & ~meshed.rigid_edges)
    left = np.zeros((2, len(mesh.edges)))
    for batch, curved in sampling.batches(mesh.edge_arcs.curved[some]):
        edges, t = some[batch], sampling.ruler(2 * degree + 10 if curved else degree).nodes
        found = tractions(meshed, field, edges, t)
        bending = abs(found.bending - wall_couple(meshed, field, edges, t)).max(axis=1, keepdims=True)
        strength = _strength_across(meshed, edges, t)
        allowed = np.sqrt((strength + beyond + bending) * peak) - np.sqrt(strength * peak)
        left[:, edges] = bending[:, 0], np.minimum(allowed, abs(found.twisting)).max(axis=1)
    return left


def _strength_across(meshed: MeshedPlan, edges: Array, t: Array) -> Array:
    """The weaker face's, at points on outer edges. Inner ones are taken to have none."""
    mesh, normals = meshed.mesh, rightward(meshed.mesh.edge_arcs[edges].velocity(t))
    strength, normals = np.zeros(normals.shape[:2]), normals / norm(normals)[..., None]
    for number, material in enumerate(meshed.plan.materials):
        own = (meshed.material[mesh.edges.triangles[edges, 0]] == number) & ~mesh.edges.interior[edges]
        if material.faces:
            strength[own] = np.min([face.across(normals[own]) for face in material.faces], axis=0)
    return strength
