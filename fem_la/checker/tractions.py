"""The forces that a moment field exerts on the edges and the nodes.

With n outward and t anticlockwise, Q = div M and V = Q·n + d(M_nt)/ds. A node takes Σ (M_nt leaving − M_nt arriving).
"""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.sampling import between
from fem_la.model.fields import MomentField, degree_of, exponents
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, norm, rightward


@dataclass(frozen=True, eq=False)
class Tractions:
    """At points along edges, summed over both sides: what a support or a line load must balance."""

    bending: Array
    twisting: Array
    shear: Array


def tractions(meshed: MeshedPlan, field: MomentField, edges: Array, t: Array) -> Tractions:
    mesh, arcs = meshed.mesh, meshed.mesh.edge_arcs[edges]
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


def _along_chord(arcs: Arcs, coefficients: Array, t: Array) -> Array:
    position = dot(arcs.offsets(t), arcs.chord[:, None]) / dot(arcs.chord, arcs.chord)[:, None]
    return np.einsum("npj,nj->np", sampling.bernstein(coefficients.shape[1] - 1, position), coefficients)


def _rows_of(edges: Array, listed: Array, values: Array) -> Array:
    """The values of those edges, from an array that has rows only for the `listed` ones."""
    row = np.where(np.isin(edges, listed), np.searchsorted(listed, edges), -1)
    return np.vstack([values, np.zeros(values.shape[1])])[row]


def wall_reaction(meshed: MeshedPlan, field: MomentField, edges: Array, t: Array) -> Array:
    """A limited support's upward force per unit of t."""
    arcs = meshed.mesh.edge_arcs[edges]
    return _along_chord(arcs, field.edge_reactions[edges], t) / arcs.denominator(t)


def wall_couple(meshed: MeshedPlan, field: MomentField, edges: Array, t: Array) -> Array:
    """The jump in M_nn that a limited clamp takes."""
    couples = _rows_of(edges, np.flatnonzero(meshed.turning), field.edge_couples)
    return _along_chord(meshed.mesh.edge_arcs[edges], couples, t)


def beam_reaction(meshed: MeshedPlan, field: MomentField, edges: Array, t: Array) -> Array:
    """The upward force per unit of t from a beam of moment B, which is −B″ per unit length."""
    degree, lengths = field.beams.shape[1] - 1, norm(meshed.mesh.edge_arcs.chord[edges])
    second = degree * (degree - 1) * np.diff(_rows_of(edges, meshed.beam_edges, field.beams), 2, axis=1)
    return -second @ sampling.bernstein(degree - 2, t).T / lengths[:, None]


def beam_shears(meshed: MeshedPlan, field: MomentField) -> Array:
    """The downward force with which the beams bear on each node: the sum of B′ as they leave it."""
    mesh, edges = meshed.mesh, meshed.beam_edges
    slopes = (field.beams.shape[1] - 1) * np.diff(field.beams, axis=1) / norm(mesh.edge_arcs.chord[edges])[:, None]
    return np.bincount(mesh.edges.ends[edges].ravel(), (slopes[:, [0, -1]] * [1, -1]).ravel(), len(mesh.nodes))


def beam_forces(meshed: MeshedPlan, field: MomentField) -> Array:
    """For each beam edge, about the largest force that it puts on the plate."""
    steepest = abs(np.diff(field.beams, axis=1)).max(axis=1) / norm(meshed.mesh.edge_arcs.chord[meshed.beam_edges])
    return 2 * (field.beams.shape[1] - 1) * steepest


def upward_pressure(meshed: MeshedPlan, field: MomentField) -> Array:
    """On each triangle, from the bed and any column."""
    return field.bed + np.append(field.columns[:, 0] / meshed.plan.footprints.areas, 0.0)[meshed.footprint]


def left_at_nodes(meshed: MeshedPlan, field: MomentField) -> Array:
    """The downward force that each node's support must take."""
    return meshed.force @ field.factors + beam_shears(meshed, field) - corner_forces(meshed, field)


def corner_forces(meshed: MeshedPlan, field: MomentField) -> Array:
    """The downward force that the twisting moments carry at each node."""
    mesh, degree = meshed.mesh, degree_of(field.moments.shape[1])
    at_corners = field.moments[:, np.argmax(exponents(degree), axis=0)]
    leaving, arriving = mesh.side_vectors[:, [2, 0, 1]], mesh.side_vectors[:, [1, 2, 0]]
    leaving[mesh.bent, 1], arriving[mesh.bent, 2] = mesh.bases[mesh.bent].velocity(np.array([0.0, 1.0])).swapaxes(0, 1)
    first, second = (between(rightward(t), at_corners, t) / dot(t, t) for t in (leaving, arriving))
    return np.bincount(mesh.triangles.ravel(), (first - second).ravel())
