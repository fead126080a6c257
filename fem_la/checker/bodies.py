"""Rigid zones. Each is one body, which need only balance the forces and couples on it."""

import math
from dataclasses import dataclass

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.tractions import (
    beam_reaction,
    left_at_nodes,
    tractions,
    upward_pressure,
    wall_couple,
    wall_reaction,
)
from fem_la.model.fields import MomentField, degree_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import EPSILON, Array, components, gauss, norm, rightward

# Supports this nearly in line do not stop a body turning.
_IN_LINE = 1e-8


@dataclass(frozen=True, eq=False)
class Body:
    """`resultant` is the work of what acts on the body, supports that hold it down aside, on w = 1, x and y.

    Those supports push at its `held_nodes`, and may supply any combination of the rows of `restraints`. Each row may
    be off by `doubt`, so they are trusted only with what they could supply in spite of that. The resultant may be
    off by `rounding`.
    """

    triangles: Array
    resultant: Array
    held_nodes: Array
    restraints: Array
    doubt: float
    rounding: float

    @property
    def unbalanced(self) -> float:
        """The most work that the resultant does on a unit motion that the supports allow."""
        in_line = (_IN_LINE + 2 * self.doubt) * np.sqrt(max(len(self.restraints), 1))
        return float(np.linalg.norm(allowed_planes(self.restraints, in_line) @ self.resultant))


def allowed_planes(restraints: Array, in_line: float = _IN_LINE) -> Array:
    """Orthonormal rows that span the planes on which the restraints vanish."""
    _, sizes, motions = np.linalg.svd(np.linalg.qr(np.vstack([restraints, np.zeros((3, 3))]), mode="r"))
    return motions[sizes < in_line]


def plane_rows(points: Array, value: float = 1.0) -> Array:
    """Rows that give a plane's deflection at the points, or with a `value` of 0 its slope along them."""
    return np.insert(points, 0, value, axis=-1)


def body_labels(meshed: MeshedPlan) -> Array:
    """A number for each rigid triangle's body, and -1 for the others."""
    pairs = meshed.mesh.edges.triangles
    return np.where(meshed.rigid, components(len(meshed.mesh), pairs[meshed.rigid[pairs].all(axis=1)]), -1)


def restraints_of(meshed: MeshedPlan, members: Array) -> Array:
    """Rows that vanish on the planes (a, b, c), w = a + b x + c y, that a body's supports allow.

    They come from the plan: the slightest kink in the mesh would let a hinged edge clamp a rigid body.
    """
    plan, skeleton = meshed.plan, meshed.plan.skeleton
    nodes = np.isin(meshed.node, meshed.mesh.triangles[members]) & (plan.node_hold == Hold.DOWN)
    pieces = np.isin(np.arange(len(plan.hold)), meshed.piece[members[meshed.mesh.edges.triangles].any(axis=1)])
    held = np.concatenate([skeleton.nodes[nodes], skeleton.pieces[pieces & (plan.hold == Hold.DOWN)].middle])
    normals = rightward(skeleton.pieces[pieces & plan.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    return np.vstack([plane_rows(held), plane_rows(normals / norm(normals)[:, None], 0.0)])


def bodies_of(meshed: MeshedPlan, field: MomentField) -> list[Body]:
    """A node that two bodies share counts towards one of them, and passes no force to the other."""
    if not meshed.rigid.any():
        return []
    mesh, rigid = meshed.mesh, meshed.rigid
    body = body_labels(meshed)
    edge_body, node_body = body[mesh.edges.triangles].max(axis=1), np.full(len(mesh.nodes), -1)
    np.maximum.at(node_body, mesh.triangles, body[:, None])
    terms = [(body[meshed.couple_hosts], plane_rows(meshed.couples @ field.factors, 0.0))]
    upward = upward_pressure(meshed, field)
    # Only a fixed column has a couple, and its footprint is all of one body.
    footprints, first = np.unique(meshed.footprint, return_index=True)
    terms.append((body[first[footprints >= 0]], -plane_rows(field.columns[:, 1:], 0.0)))

    for elements, _ in sampling.batches(mesh.curved[rigid]):
        elements = np.flatnonzero(rigid)[elements]
        points, weights = sampling.quadrature(mesh, elements, 1 + int(meshed.pressure_degree.max()))
        forces = (meshed.pressure(elements, points) @ field.factors - upward[elements, None]) * weights
        terms.append((body[elements], np.einsum("np,npi->ni", forces, plane_rows(points @ mesh.corners[elements]))))

    edges = np.flatnonzero(edge_body >= 0)
    arcs, (t, weights) = mesh.edge_arcs[edges], gauss(degree_of(field.moments.shape[1]) + 20)
    found, velocity = tractions(meshed, field, edges, t), arcs.velocity(t)
    forces = ((meshed.line_load[edges] @ field.factors)[:, None] - found.shear) * norm(velocity)
    forces -= wall_reaction(meshed, field, edges, t) + beam_reaction(meshed, field, edges, t)
    forces *= meshed.hold[edges, None] != Hold.DOWN
    bending = (found.bending - wall_couple(meshed, field, edges, t)) * ~meshed.slope_held[edges, None]
    couples = bending[..., None] * plane_rows(rightward(velocity), 0.0)
    terms.append((edge_body[edges], weights @ (forces[..., None] * plane_rows(arcs.at(t)) + couples)))

    nodes = np.flatnonzero((node_body >= 0) & (meshed.node_hold != Hold.DOWN))
    forces = left_at_nodes(meshed, field) - field.node_reactions
    terms.append((node_body[nodes], forces[nodes, None] * plane_rows(mesh.nodes[nodes])))
    owners, works = map(np.concatenate, zip(*terms, strict=True))

    found_bodies = []
    for label in np.unique(body[rigid]):
        nodes = np.unique(mesh.triangles[body == label])
        held, restraints = nodes[meshed.node_hold[nodes] == Hold.DOWN], restraints_of(meshed, body == label)
        # Summed in turn, great forces that balance each other could swallow a load.
        own = works[owners == label]
        resultant, rounding = np.array([math.fsum(each) for each in own.T]), 10 * EPSILON * float(abs(own).sum())
        found_bodies.append(
            Body(np.flatnonzero(body == label), resultant, held, restraints, meshed.plan.kink, rounding)
        )
    return found_bodies
