"""Stiff triangles that share edges move as one plane."""

import numpy as np

from fem_la.model.limits import MOMENT, hold_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, components, norm, rightward
from meshes.mesh import Mesh


def body_labels(mesh: Mesh, stiff: Array) -> Array:
    """A number for each stiff triangle's body, and -1 for the others."""
    return np.where(stiff, components(len(mesh), mesh.edges.triangles[stiff[mesh.edges.triangles].all(axis=1)]), -1)


def column_restraints(meshed: MeshedPlan, members: Array) -> Array:
    """Rows that vanish on the planes that are allowed by the columns wholly under a body."""
    columns = meshed.plan.footprints
    under = ~np.isin(np.arange(len(columns)), meshed.footprint[~members])
    held = np.insert(columns.centroids[under & (hold_of(columns.limits) == Hold.DOWN)], 0, 1.0, axis=1)
    return np.vstack([held, np.eye(3)[1:]]) if (columns.limits[under, MOMENT] == np.inf).any() else held


def free_planes(meshed: MeshedPlan, members: Array, in_line: float, *others: Array) -> Array:
    """A basis of the planes (a, b, c), for w = a + b x + c y, that a body's walls, points and any other rows allow."""
    mesh = meshed.mesh
    own, nodes = members[mesh.edges.triangles].any(axis=1), np.unique(mesh.triangles[members])
    held = [
        mesh.nodes[nodes[meshed.node_hold[nodes] == Hold.DOWN]],
        mesh.edge_arcs[own & (meshed.hold == Hold.DOWN)].middle,
    ]
    normals = rightward(mesh.edge_arcs[own & meshed.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    rows = [
        np.insert(np.concatenate(held), 0, 1.0, axis=1),
        np.insert(normals / norm(normals)[:, None], 0, 0.0, axis=1),
    ]
    _, sizes, planes = np.linalg.svd(np.vstack([*rows, *others, np.zeros((3, 3))]), full_matrices=False)
    return planes[sizes < in_line].T
