"""Coarsening, by merging nodes into their neighbours."""

import numpy as np

from meshes.arrays import Array, cross, norm
from meshes.mesh import Mesh

# Twice the area over the longest side squared, which is 0.87 at best.
_LEAST_QUALITY = 0.1


def _quality(corners: Array) -> Array:
    sides = corners - np.roll(corners, 1, axis=1)
    return cross(sides[:, 0], sides[:, 1]) / norm(sides).max(axis=1) ** 2


def coarsened(mesh: Mesh, spare: Array) -> tuple[Mesh, Array, Array]:
    """The mesh without some of the `spare` nodes, the triangles that stay, and the new number of each node.

    Spare nodes must be clear of the boundary and of every line. No two neighbours go at once.
    """
    ends, count = mesh.edges.ends, len(mesh.nodes)
    spare = spare & ~np.isin(np.arange(count), mesh.triangles[mesh.bent])
    leaves, target = np.concatenate([ends, ends[:, ::-1]])[spare[np.append(*ends.T)]].T
    # Each way for a node to leave is tried on every triangle round it.
    order = np.argsort(mesh.triangles.ravel(), kind="stable") // 3
    degrees = np.bincount(mesh.triangles.ravel())
    way = np.repeat(np.arange(len(leaves)), degrees[leaves])
    place = np.arange(len(way)) - (np.cumsum(degrees[leaves]) - degrees[leaves])[way]
    around = mesh.triangles[order[(np.cumsum(degrees) - degrees)[leaves[way]] + place]]
    stays = (around != target[way, None]).all(axis=1)
    before, after = np.full((2, len(leaves)), np.inf)
    np.minimum.at(before, way, _quality(mesh.nodes[around]))
    np.minimum.at(
        after, way[stays], _quality(mesh.nodes[np.where(around == leaves[way, None], target[way, None], around)[stays]])
    )
    ways = np.flatnonzero(after > np.minimum(_LEAST_QUALITY, before))
    ways = ways[np.argsort(after[ways], kind="stable")]
    into, rank = np.arange(count), np.zeros(count, int)
    into[leaves[ways]], rank[leaves[ways]] = target[ways], 1 + np.arange(len(ways))
    goes = np.zeros(count, bool)
    for _ in range(3):
        rival = np.zeros(count, int)
        np.maximum.at(rival, ends, rank[ends[:, ::-1]])
        goes |= rank > rival
        rank[ends[goes[ends].any(axis=1)]] = 0
    number = (np.cumsum(~goes) - 1)[np.where(goes, into, np.arange(count))]
    triangles = number[mesh.triangles]
    kept = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    coarse = Mesh(mesh.nodes[~goes], triangles[kept], (np.cumsum(kept) - 1)[mesh.bent], mesh.control, mesh.weight)
    return coarse, kept, number
