"""Stiff triangles that share edges move as one plane."""

import numpy as np
from scipy import linalg, sparse

from fem_la.assembly import bernstein
from fem_la.assembly.motions import Motions
from fem_la.problem import Hold
from meshes.arrays import Array, components, norm, rightward

# Supports this nearly in line, as measured by rounding, are in line.
_IN_LINE = 1e-12


def with_rigid_bodies(motions: Motions) -> tuple[sparse.csr_array, Array, sparse.csr_array]:
    """The motions' unknowns in terms of fewer, the signs of those, and rows on them that must vanish.

    A body's coefficients follow from its plane. One that must keep its sign, or that two bodies share, stays an
    unknown and is tied to the plane by a row.
    """
    mesh = motions.layout.mesh
    body = components(len(mesh), mesh.edges.triangles[motions.stiff[mesh.edges.triangles].all(axis=1)])
    points = bernstein.interpolation(motions.degree)[0]
    numbers, planes = [np.empty(0, int)], [sparse.csr_array((0, 0))]
    for label in np.unique(body[motions.stiff]):
        unknowns = motions.deflection[body == label].ravel()
        places = np.insert((points @ mesh.corners[body == label]).reshape(-1, 2), 0, 1.0, axis=1)
        moving, first = np.unique(unknowns, return_index=True)
        numbers.append(moving[moving > 0])
        free = _free_motions(motions, body == label, places[unknowns == 0])
        planes.append(sparse.csr_array(places[first[moving > 0]] @ free))
    number, on_plane = np.concatenate(numbers), sparse.block_diag(planes, format="csr")

    follows = (np.bincount(number, minlength=motions.count) == 1) & (motions.signs == 0)
    own = np.flatnonzero(~follows)[1:]
    picks = sparse.eye_array(motions.count, format="csr")
    basis = sparse.hstack([picks[:, own], picks[:, number[follows[number]]] @ on_plane[follows[number]]], format="csr")
    tied = ~follows[number]
    ties = sparse.hstack([picks[number[tied]][:, own], -on_plane[tied]], format="csr")
    return basis, np.append(motions.signs[own], np.zeros(on_plane.shape[1])), ties


def _free_motions(motions: Motions, members: Array, fixed: Array) -> Array:
    """A basis of the planes (a, b, c), for w = a + b x + c y, that the body's supports allow."""
    layout, mesh = motions.layout, motions.layout.mesh
    own = members[mesh.edges.triangles].any(axis=1)
    held = mesh.edge_arcs[own & (layout.hold == Hold.DOWN) & mesh.edge_arcs.curved].middle
    normals = rightward(mesh.edge_arcs[own & layout.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    rows = np.vstack(
        [fixed, np.insert(held, 0, 1.0, axis=1), np.insert(normals / norm(normals)[:, None], 0, 0.0, axis=1)]
    )
    return linalg.null_space(np.linalg.qr(np.vstack([rows, np.zeros((3, 3))]), mode="r"), _IN_LINE)
