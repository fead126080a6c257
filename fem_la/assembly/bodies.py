"""Stiff triangles that share edges move as one plane."""

import numpy as np
from scipy import sparse

from fem_la.assembly import bernstein
from fem_la.assembly.motions import Motions
from fem_la.layout import Layout
from fem_la.problem import Hold
from meshes.arrays import Array, components, norm, rightward
from meshes.mesh import Mesh

# Supports this nearly in line, as measured by rounding, are in line.
_IN_LINE = 1e-12


def with_rigid_bodies(motions: Motions) -> tuple[sparse.csr_array, Array, sparse.csr_array]:
    """The motions' unknowns in terms of fewer, the signs of those, and rows on them that must vanish.

    A body's coefficients follow from its plane. One that must keep its sign, or that two bodies share, stays an
    unknown and is tied to the plane by a row.
    """
    mesh = motions.layout.mesh
    body = body_labels(mesh, motions.stiff)
    points = bernstein.interpolation(motions.degree)[0]
    numbers, planes = [np.empty(0, int)], [sparse.csr_array((0, 0))]
    for label in np.unique(body[motions.stiff]):
        unknowns = motions.deflection[body == label].ravel()
        places = np.insert((points @ mesh.corners[body == label]).reshape(-1, 2), 0, 1.0, axis=1)
        moving, first = np.unique(unknowns, return_index=True)
        numbers.append(moving[moving > 0])
        free = free_planes(motions.layout, body == label, _IN_LINE)
        planes.append(sparse.csr_array(places[first[moving > 0]] @ free))
    number, on_plane = np.concatenate(numbers), sparse.block_diag(planes, format="csr")

    follows = (np.bincount(number, minlength=motions.count) == 1) & (motions.signs == 0)
    own = np.flatnonzero(~follows)[1:]
    picks = sparse.eye_array(motions.count, format="csr")
    basis = sparse.hstack([picks[:, own], picks[:, number[follows[number]]] @ on_plane[follows[number]]], format="csr")
    tied = ~follows[number]
    ties = sparse.hstack([picks[number[tied]][:, own], -on_plane[tied]], format="csr")
    return basis, np.append(motions.signs[own], np.zeros(on_plane.shape[1])), ties


def body_labels(mesh: Mesh, stiff: Array) -> Array:
    """A number for each stiff triangle's body, and -1 for the others."""
    return np.where(stiff, components(len(mesh), mesh.edges.triangles[stiff[mesh.edges.triangles].all(axis=1)]), -1)


def free_planes(layout: Layout, members: Array, in_line: float) -> Array:
    """A basis of the planes (a, b, c), for w = a + b x + c y, that a body's supports allow."""
    mesh = layout.mesh
    own, nodes = members[mesh.edges.triangles].any(axis=1), np.unique(mesh.triangles[members])
    held = [
        mesh.nodes[nodes[layout.node_hold[nodes] == Hold.DOWN]],
        mesh.edge_arcs[own & (layout.hold == Hold.DOWN)].middle,
    ]
    normals = rightward(mesh.edge_arcs[own & layout.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    rows = [
        np.insert(np.concatenate(held), 0, 1.0, axis=1),
        np.insert(normals / norm(normals)[:, None], 0, 0.0, axis=1),
    ]
    _, sizes, planes = np.linalg.svd(np.vstack([*rows, np.zeros((3, 3))]), full_matrices=False)
    return planes[sizes < in_line].T
