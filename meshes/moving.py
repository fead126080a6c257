"""Moving a mesh's nodes, as far as its lines and the shapes of its triangles allow."""

from dataclasses import replace

import numpy as np

from meshes.arrays import Array, cross, dot, norm
from meshes.mesh import SLIVER, Mesh

_LEAST_SHARE = 0.4


def moved(mesh: Mesh, shifts: Array, pinned: Array, lines: Array) -> Mesh:
    """Nodes on the edges flagged as `lines` slide along them. Those that are `pinned`, or on an arc, stay."""
    ends, arcs = mesh.edges.ends[lines], mesh.edge_arcs[lines]
    tangents, along = arcs.chord / norm(arcs.chord)[:, None], np.zeros_like(shifts)
    along[ends] = tangents[:, None]
    pinned = pinned.copy()
    pinned[ends[arcs.curved[:, None] | (abs(cross(along[ends], tangents[:, None])) > 1e-9)]] = True
    shifts = np.where(along.any(axis=1, keepdims=True), along * dot(along, shifts)[:, None], shifts) * ~pinned[:, None]
    for attempt in range(50):
        result = replace(mesh, nodes=mesh.nodes + shifts)
        spoilt = (result.areas < _LEAST_SHARE * mesh.areas) | result.misshapen
        spoilt |= result.slenderness > np.maximum(SLIVER, mesh.slenderness * (1 + 1e-9))
        spoilt |= result.visibility < mesh.visibility / 2 - 1e-6
        if not spoilt.any():
            return result
        shifts[np.unique(mesh.triangles[spoilt])] *= 0.6 if attempt < 4 else 0.0
    return mesh
