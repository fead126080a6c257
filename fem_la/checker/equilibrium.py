"""Re-deriving equilibrium in the triangles, on the edges and at the nodes.

With n outward and t anticlockwise, Q = div M and V = Q·n + d(M_nt)/ds, virtual work gives div Q + p = 0 in a
triangle, Σ V = line load on an edge, and Σ (M_nt leaving − M_nt arriving) = force at a node.
"""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.sampling import between
from fem_la.checker.tiling import require
from fem_la.errors import CheckError
from fem_la.fields import MomentField, degree_of, exponents
from fem_la.layout import Layout
from fem_la.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, norm, rightward

# Of the local strength, times the degree squared and the triangle's slenderness, which differentiation brings in.
TOLERANCE = 1e-12
_ARC_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Tractions:
    """At points along edges, summed over both sides: what a support or a line load must balance."""

    bending: Array
    twisting: Array
    shear: Array


def unbalanced_force(layout: Layout, field: MomentField) -> tuple[float, float]:
    """The sum of every residual, as forces, and of the loads. Raises `CheckError` unless each is only rounding."""
    mesh, degree = layout.mesh, degree_of(field.moments.shape[1])
    require(field.bed[layout.bed == 0] == 0, "the field has a bed reaction where there is no bed")
    require(field.edge_reactions[layout.hold != Hold.RESTING] == 0, "the field has a reaction on no support")
    require(field.node_reactions[layout.node_hold != Hold.RESTING] == 0, "the field has a reaction on no support")
    require(field.node_reactions[~layout.thin_nodes] == 0, "the field has a point reaction on a thick plate")
    require(layout.force[~layout.thin_nodes & (layout.node_hold != Hold.DOWN)] == 0, "a force acts on a thick plate")
    for reactions in (field.bed, field.edge_reactions, field.node_reactions):
        require(reactions >= 0, "a bed or a resting support pulls on the plate")

    scale = np.maximum(abs(field.moments).max(axis=(1, 2)), 1) * degree**2 * sampling.slenderness(mesh)
    edge_scale = scale[mesh.edges.triangles].max(axis=1)
    node_scale = np.bincount(mesh.triangles.ravel(), np.repeat(scale, 3))
    in_triangles, pressure = _in_triangles(layout, field)
    edge_tolerance = np.where(mesh.edge_arcs.curved, _ARC_TOLERANCE, TOLERANCE) * edge_scale
    checks = (
        ("in a triangle", in_triangles, TOLERANCE * scale, mesh.corners.mean(axis=1)),
        ("on an edge", _on_edges(layout, field), edge_tolerance, mesh.edge_arcs.control),
        ("at a vertex", _at_nodes(layout, field), TOLERANCE * node_scale, mesh.nodes),
    )
    for where, residual, tolerance, places in checks:
        if not (residual <= tolerance).all():
            place = layout.plan.units.place(places[np.argmax(residual / tolerance)])
            raise CheckError(f"the moments are out of equilibrium {where} near {place}")
    size = abs(field.factors)
    lines = abs(layout.line_load * norm(mesh.edge_arcs.chord)[:, None])[layout.hold != Hold.DOWN]
    applied = (pressure + lines.sum(axis=0) + abs(layout.force[layout.node_hold != Hold.DOWN]).sum(axis=0)) @ size
    return float(sum(check[1].sum() for check in checks) + (layout.stand_in.doubt @ size).sum()), float(applied)


def _in_triangles(layout: Layout, field: MomentField) -> tuple[Array, Array]:
    """The largest residual pressure in each triangle times its area, and the total size of each case's pressure."""
    mesh = layout.mesh
    slopes = sampling.gradient(sampling.divergence(field.moments, mesh), mesh)
    carried = -slopes[..., 0, 0] - slopes[..., 1, 1]
    degree = max(degree_of(carried.shape[1]), int(layout.pressure_degree.max()), 1)
    residual, total = np.zeros(len(mesh)), np.zeros(2)
    for elements, curved in sampling.batches(mesh.curved):
        r, s = sampling.ruler(degree).nodes, sampling.ruler(2 * degree if curved else degree).nodes
        points, jacobian = sampling.swept(mesh, elements, r, s)
        pressure, area = layout.pressure(elements, points), jacobian.max(axis=1) / 2
        net = pressure @ field.factors - field.bed[elements, None] - sampling.values(carried[elements], points)
        residual[elements] = abs(net).max(axis=1) * area
        total += area @ abs(pressure).mean(axis=1)
    return residual, total


def tractions(layout: Layout, field: MomentField, edges: Array, t: Array) -> Tractions:
    mesh, arcs = layout.mesh, layout.mesh.edge_arcs[edges]
    velocity = arcs.velocity(t)
    tangent = velocity / norm(velocity)[..., None]
    normal = rightward(tangent)
    slopes = sampling.gradient(field.moments, mesh)
    moments, d = 0.0 * velocity[..., :1], 0.0 * velocity[..., :1, None]
    for side, sign in ((0, np.ones(len(edges))), (1, -1.0 * mesh.edges.interior[edges])):
        elements, points = sampling.beside_edges(mesh, edges, side, t)
        moments = moments + sign[:, None, None] * sampling.values(field.moments[elements], points)
        d = d + sign[:, None, None, None] * sampling.values(slopes[elements], points)
    across, along = dot(d, normal[:, :, None]), dot(d, tangent[:, :, None])
    bending = between(normal, moments, normal)
    turning = _curvature(arcs, t) * (between(tangent, moments, tangent) - bending)
    shear = between(normal, across, normal) + 2 * between(normal, along, tangent) + turning
    return Tractions(bending, between(normal, moments, tangent), shear)


def _curvature(arcs: Arcs, t: Array) -> Array:
    """Positive where the arc turns left. For a conic, γ' × γ'' is a constant over the denominator cubed."""
    constant = 4 * arcs.weight * cross(arcs.control - arcs.start, arcs.end - arcs.control) * arcs.curved
    return constant[:, None] / (arcs.denominator(t) * norm(arcs.velocity(t))) ** 3


def resting_reaction(layout: Layout, field: MomentField, edges: Array, t: Array) -> Array:
    """The upward force per unit of t."""
    arcs, coefficients = layout.mesh.edge_arcs[edges], field.edge_reactions[edges]
    position = dot(arcs.offsets(t), arcs.chord[:, None]) / dot(arcs.chord, arcs.chord)[:, None]
    shapes = sampling.bernstein(coefficients.shape[1] - 1, position)
    return np.einsum("npj,nj->np", shapes, coefficients) / arcs.denominator(t)


def _on_edges(layout: Layout, field: MomentField) -> Array:
    mesh = layout.mesh
    degree = max(degree_of(field.moments.shape[1]), field.edge_reactions.shape[1])
    residual = np.zeros(len(mesh.edges))
    for edges, curved in sampling.batches(mesh.edge_arcs.curved):
        # As many points as the conditions' numerators have coefficients.
        t = sampling.ruler(2 * degree + 10 if curved else degree).nodes
        found, speed = tractions(layout, field, edges, t), norm(mesh.edge_arcs[edges].velocity(t))
        load = (layout.line_load[edges] @ field.factors)[:, None]
        force = (found.shear - load) * speed + resting_reaction(layout, field, edges, t)
        unheld = layout.hold[edges] != Hold.DOWN
        # Between thick triangles no shear can gather on the line, so the twisting moment cannot jump.
        thick = layout.thick[mesh.edges.triangles[edges]].all(axis=1)
        conditions = (found.bending, ~layout.slope_held[edges]), (force, unheld), (found.twisting, unheld & thick)
        residual[edges] = sum(abs(value).max(axis=1) * applies for value, applies in conditions)
    return residual


def corner_forces(layout: Layout, field: MomentField) -> Array:
    """The downward force that the twisting moments carry at each node."""
    mesh, degree = layout.mesh, degree_of(field.moments.shape[1])
    at_corners = field.moments[:, np.argmax(exponents(degree), axis=0)]
    leaving, arriving = mesh.side_vectors[:, [2, 0, 1]], mesh.side_vectors[:, [1, 2, 0]]
    leaving[mesh.bent, 1], arriving[mesh.bent, 2] = mesh.bases[mesh.bent].velocity(np.array([0.0, 1.0])).swapaxes(0, 1)
    first, second = (between(rightward(t), at_corners, t) / dot(t, t) for t in (leaving, arriving))
    return np.bincount(mesh.triangles.ravel(), (first - second).ravel())


def _at_nodes(layout: Layout, field: MomentField) -> Array:
    residual = corner_forces(layout, field) - layout.force @ field.factors + field.node_reactions
    return abs(residual) * (layout.node_hold != Hold.DOWN)
