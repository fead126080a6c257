"""Refinement by halving chosen edges, with new nodes on the true arcs."""

from dataclasses import dataclass

import numpy as np

from meshes.arcs import Arcs
from meshes.arrays import Array, norm
from meshes.mesh import Mesh, assemble, find_pairs

# Far above the tolerance within which points coincide.
SHORTEST_EDGE = 2e-7
_LEAST_VISIBILITY = 0.2


@dataclass(frozen=True, eq=False)
class Refined:
    """A finer mesh, the parent of each triangle, and the ends of the edges that its new nodes halve, in order."""

    mesh: Mesh
    parent: Array
    cut: Array

    def parts_of(self, ends: Array) -> Array:
        """The edges of the finer mesh that make up these edges of the coarser."""
        row = find_pairs(self.cut, ends)
        halved, middle = ends[row >= 0], len(self.mesh.nodes) - len(self.cut) + row[row >= 0]
        return np.concatenate([ends[row < 0], *(np.column_stack([end, middle]) for end in halved.T)])


def bisect(mesh: Mesh, marked: Array, lengths: Array | None = None) -> Refined:
    """Halve the `marked` edges, in each triangle the longest first.

    Old nodes keep their numbers. Where that would fold a curved triangle, its arc is halved instead.
    """
    chords, sides = norm(mesh.edge_arcs.chord), mesh.edges.of_side
    lengths = chords if lengths is None else lengths
    marked = marked & (chords > SHORTEST_EDGE)
    while True:
        finer, parent = _halved(mesh, marked, lengths)
        floor = np.minimum(_LEAST_VISIBILITY, mesh.visibility[parent] / 2)
        spoilt = np.unique(parent[finer.misshapen | (finer.visibility < floor - 1e-6)])
        spoilt = spoilt[marked[sides[spoilt, 1:]].any(axis=1)]
        if not len(spoilt):
            return Refined(finer, parent, mesh.edges.ends[marked])
        marked[sides[spoilt, 1:]] = False
        arcs = sides[spoilt[mesh.curved[spoilt]], 0]
        marked[arcs] = chords[arcs] > SHORTEST_EDGE


def _halved(mesh: Mesh, marked: Array, lengths: Array) -> tuple[Mesh, Array]:
    ends, arcs = mesh.edges.ends, mesh.edge_arcs
    cut, new = ends[marked], len(mesh.nodes) + np.arange(marked.sum())
    nodes = np.concatenate([mesh.nodes, arcs[marked].middle])
    priority = np.append(lengths[marked], -1.0)
    triangles, parent = mesh.triangles, np.arange(len(mesh))
    for _ in range(3):
        row = find_pairs(cut, np.stack([triangles[:, [1, 2, 0]], triangles[:, [2, 0, 1]]], axis=-1))
        split = row.max(axis=1) >= 0
        side = np.argmax(priority[row[split]], axis=1)
        apex, start, end = np.take_along_axis(triangles[split], (side[:, None] + np.arange(3)) % 3, axis=1).T
        middle = new[row[split][np.arange(len(side)), side]]
        halves = np.column_stack([apex, start, middle]), np.column_stack([apex, middle, end])
        triangles = np.concatenate([triangles[~split], *halves])
        parent = np.concatenate([parent[~split], parent[split], parent[split]])
    arc_ends = np.concatenate([ends[~marked], np.column_stack([cut[:, 0], new]), np.column_stack([new, cut[:, 1]])])
    parts = Arcs.join([arcs[~marked], arcs[marked].part(0.0, 0.5), arcs[marked].part(0.5, 1.0)])
    return assemble(nodes, triangles, arc_ends, parts), parent
