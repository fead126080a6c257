"""Flipping edges towards a Delaunay mesh in a given metric."""

import numpy as np

from meshes.arrays import Array, cross, norm
from meshes.mesh import SLIVER, Mesh, find_pairs

# In cotangents: a flip that gains less is not worth losing the fields of the coarser mesh for.
_LEAST_GAIN = 0.05
_LEAST_SHARE = 0.02


def flipped(mesh: Mesh, fixed: Array, metric: Array) -> tuple[Mesh, Array]:
    """One round of flips, and the pairs of triangles that changed. `metric` is a 2 × 2 tensor per triangle.

    Edges between the `fixed` pairs of nodes, and those of curved triangles, stay.
    """
    edges, nodes = mesh.edges, mesh.nodes
    pairs = edges.triangles
    tensor = (metric / np.sqrt(np.linalg.det(metric))[:, None, None])[pairs].mean(axis=1)
    (a, b), (c, d) = edges.ends.T, mesh.triangles.ravel()[edges.halves].T

    def twice_area(apex: Array, first: Array, second: Array) -> Array:
        return cross(nodes[first] - nodes[apex], nodes[second] - nodes[apex])

    def cotangent(apex: Array, first: Array, second: Array) -> Array:
        product = np.einsum("ni,nij,nj->n", nodes[first] - nodes[apex], tensor, nodes[second] - nodes[apex])
        return product / np.maximum(twice_area(apex, first, second) * np.sqrt(np.linalg.det(tensor)), 1e-100)

    gain = -(cotangent(c, a, b) + cotangent(d, b, a))
    convex = np.minimum(twice_area(c, a, d), twice_area(c, d, b)) > _LEAST_SHARE * mesh.areas[pairs].sum(axis=1)
    slender = [
        norm(nodes[t] - np.roll(nodes[t], 1, axis=0)).max(axis=0) ** 2 / np.maximum(twice_area(*t), 1e-100)
        for t in np.array([[c, a, d], [c, d, b]])
    ]
    convex &= np.maximum(*slender) < np.maximum(SLIVER, mesh.slenderness[pairs].max(axis=1))
    wanted = (
        edges.interior
        & (find_pairs(fixed, edges.ends) < 0)
        & ~mesh.curved[pairs].any(axis=1)
        & convex
        & (gain > _LEAST_GAIN)
    )
    # A triangle takes part in its best flip only.
    best = edges.of_side[np.arange(len(mesh)), np.where(wanted, gain, 0)[edges.of_side].argmax(axis=1)]
    wanted &= (best[pairs] == np.arange(len(edges))[:, None]).all(axis=1)
    triangles = mesh.triangles.copy()
    triangles[pairs[wanted]] = np.array([[c, a, d], [c, d, b]]).transpose(2, 0, 1)[wanted]
    return Mesh(nodes, triangles, mesh.bent, mesh.control, mesh.weight), pairs[wanted]
