"""Rigid zones. Each is one body with no moments of its own, and need only balance the forces and couples on it."""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.tractions import corner_forces, resting_reaction, tractions
from fem_la.fields import MomentField, degree_of
from fem_la.layout import Layout
from fem_la.problem import Hold
from meshes.arrays import Array, components, gauss, norm, rightward

# Supports this nearly in line are not trusted to stop a body turning.
_IN_LINE = 1e-8


@dataclass(frozen=True, eq=False)
class Body:
    """`resultant` is the work of what acts on the body, supports that hold it down aside, on w = 1, x and y.

    Those supports push at its `held_nodes`, and may supply any combination of the rows of `restraints`, of which
    the first belong to these nodes.
    """

    triangles: Array
    resultant: Array
    held_nodes: Array
    restraints: Array

    @property
    def unbalanced(self) -> float:
        """The most work that the resultant does on a unit motion that the supports allow."""
        square = np.linalg.qr(np.vstack([self.restraints, np.zeros((3, 3))]), mode="r")
        _, sizes, motions = np.linalg.svd(square)
        return float(np.linalg.norm(motions[sizes < _IN_LINE] @ self.resultant))


def _planes(points: Array, value: float = 1.0) -> Array:
    return np.insert(points, 0, value, axis=-1)


def bodies_of(layout: Layout, field: MomentField) -> list[Body]:
    """A node that two bodies share counts towards one of them, and passes no force to the other."""
    if not layout.rigid.any():
        return []
    mesh, rigid = layout.mesh, layout.rigid
    pairs = mesh.edges.triangles
    body = np.where(rigid, components(len(mesh), pairs[rigid[pairs].all(axis=1)]), -1)
    edge_body, node_body = body[pairs].max(axis=1), np.full(len(mesh.nodes), -1)
    np.maximum.at(node_body, mesh.triangles, body[:, None])
    resultants = np.zeros((len(mesh), 3))

    for elements, _ in sampling.batches(mesh.curved[rigid]):
        elements = np.flatnonzero(rigid)[elements]
        points, weights = sampling.quadrature(mesh, elements, 1 + int(layout.pressure_degree.max()))
        forces = (layout.pressure(elements, points) @ field.factors - field.bed[elements, None]) * weights
        np.add.at(resultants, body[elements], np.einsum("np,npi->ni", forces, _planes(points @ mesh.corners[elements])))

    edges = np.flatnonzero(edge_body >= 0)
    arcs, (t, weights) = mesh.edge_arcs[edges], gauss(degree_of(field.moments.shape[1]) + 20)
    found, velocity = tractions(layout, field, edges, t), arcs.velocity(t)
    forces = ((layout.line_load[edges] @ field.factors)[:, None] - found.shear) * norm(velocity)
    forces = (forces - resting_reaction(layout, field, edges, t)) * (layout.hold[edges, None] != Hold.DOWN)
    couples = found.bending[..., None] * _planes(rightward(velocity), 0.0) * ~layout.slope_held[edges, None, None]
    np.add.at(resultants, edge_body[edges], weights @ (forces[..., None] * _planes(arcs.at(t)) + couples))

    nodes = np.flatnonzero((node_body >= 0) & (layout.node_hold != Hold.DOWN))
    forces = layout.force @ field.factors - corner_forces(layout, field) - field.node_reactions
    np.add.at(resultants, node_body[nodes], forces[nodes, None] * _planes(mesh.nodes[nodes]))

    found_bodies = []
    for label in np.unique(body[rigid]):
        nodes, own = np.unique(mesh.triangles[body == label]), edge_body == label
        nodes = nodes[layout.node_hold[nodes] == Hold.DOWN]
        held = np.concatenate([mesh.nodes[nodes], mesh.edge_arcs[own & (layout.hold == Hold.DOWN)].middle])
        normals = rightward(mesh.edge_arcs[own & layout.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
        restraints = np.vstack([_planes(held), _planes(normals / norm(normals)[:, None], 0.0)])
        found_bodies.append(Body(np.flatnonzero(body == label), resultants[label], nodes, restraints))
    return found_bodies
