"""Triangle meshes in which a triangle may have one side that is a conic arc."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, norm, rightward

MOST_OVERREACH = 4.0
# Moves and flips make no triangle more slender than this, unless it is so already.
SLIVER = 300.0


@dataclass(frozen=True, eq=False)
class Edges:
    """Side i of triangle t, opposite its corner i, is half-edge 3t + i.

    An edge runs as its first half-edge does, with that triangle on its left; `halves[:, 1]` is -1 on the boundary.
    """

    ends: Array
    halves: Array
    of_side: Array

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def interior(self) -> Array:
        return self.halves[:, 1] >= 0

    @property
    def triangles(self) -> Array:
        """The left and right triangle of each edge; on the boundary the left one twice."""
        return np.where(self.halves >= 0, self.halves, self.halves[:, :1]) // 3


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise triangles. Side 0 of those listed in `bent` is an arc with that `control` and `weight`.

    A curved triangle is the region swept by the line from its corner 0, the apex, to a point running along the arc.
    """

    nodes: Array
    triangles: Array
    bent: Array
    control: Array
    weight: Array

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def corners(self) -> Array:
        return self.nodes[self.triangles]

    @cached_property
    def bases(self) -> Arcs:
        """Side 0 of every triangle."""
        bases = Arcs.lines(self.corners[:, 1], self.corners[:, 2])
        bases.control[self.bent], bases.weight[self.bent], bases.curved[self.bent] = self.control, self.weight, True
        return bases

    @property
    def curved(self) -> Array:
        return self.bases.curved

    @cached_property
    def side_vectors(self) -> Array:
        """(triangles, 3, 2): the chord of each side, running anticlockwise."""
        return self.corners[:, [2, 0, 1]] - self.corners[:, [1, 2, 0]]

    @cached_property
    def areas(self) -> Array:
        """Of the straight triangles on the same corners."""
        return cross(self.side_vectors[:, 1], self.side_vectors[:, 2]) / 2

    @cached_property
    def gradients(self) -> Array:
        """(triangles, 3, 2): the gradient of each barycentric coordinate."""
        return -rightward(self.side_vectors) / (2 * self.areas[:, None, None])

    @cached_property
    def edges(self) -> Edges:
        ends = np.stack([self.triangles[:, [1, 2, 0]].ravel(), self.triangles[:, [2, 0, 1]].ravel()], axis=1)
        _, first, edge = np.unique(pair_keys(ends), return_index=True, return_inverse=True)
        halves = np.stack([first, np.full(len(first), -1)], axis=1)
        others = np.flatnonzero(first[edge] != np.arange(len(edge)))
        halves[edge[others], 1] = others
        return Edges(ends[first], halves, edge.reshape(-1, 3))

    @cached_property
    def edge_arcs(self) -> Arcs:
        ends, left = self.edges.ends, self.edges.halves[:, 0]
        arcs = Arcs.lines(self.nodes[ends[:, 0]], self.nodes[ends[:, 1]])
        bent = (left % 3 == 0) & self.curved[left // 3]
        bases = self.bases[left[bent] // 3]
        arcs.control[bent], arcs.weight[bent], arcs.curved[bent] = bases.control, bases.weight, True
        return arcs

    def touching(self, nodes: Array) -> Array:
        """Which triangles have a corner among these nodes."""
        return np.asarray(np.isin(self.triangles, nodes).any(axis=1))

    @cached_property
    def boxes(self) -> shapely.STRtree:
        """A spatial index of boxes a little larger than the true triangles."""
        hulls = np.concatenate([self.corners, self.bases.control[:, None]], axis=1)
        return shapely.STRtree(shapely.box(*(hulls.min(axis=1) - 1e-8).T, *(hulls.max(axis=1) + 1e-8).T))

    @cached_property
    def visibility(self) -> Array:
        """How well the apex sees the whole of side 0: 1 if straight, negative if the triangle folds over."""
        apex, bases = self.corners[:, 0], self.bases
        first, middle, last = bases.start - apex, bases.control - apex, bases.end - apex
        with np.errstate(divide="ignore", invalid="ignore"):
            least = np.minimum(cross(first, middle), cross(middle, last)) / self.areas
        return np.where(self.areas > 0, np.where(self.curved, least, 1.0), -1.0)

    @property
    def folded(self) -> Array:
        # An arc that is tangent to the next side, in a cusp, has a visibility of zero but for rounding.
        return self.visibility * np.abs(self.areas) <= -1e-15 * norm(self.side_vectors[:, 0])

    @cached_property
    def overreach(self) -> Array:
        """The most that the sizes of a triangle's barycentric coordinates add up to within it: 1 if it is straight.

        A polynomial of degree k magnifies the rounding of its coefficients by at most this to the power k.
        """
        overreach, bent = np.ones(len(self)), self.bent
        with np.errstate(divide="ignore", invalid="ignore"):
            at_control = np.eye(3)[1] + dot(self.gradients[bent], (self.control - self.corners[bent, 1])[:, None])
        overreach[bent] = np.nan_to_num(abs(at_control).sum(axis=1), nan=np.inf)
        return overreach

    @property
    def slenderness(self) -> Array:
        """Longest side over least height: the factor by which a triangle magnifies rounding."""
        return norm(self.side_vectors).max(axis=1) ** 2 / (2 * self.areas)

    @property
    def misshapen(self) -> Array:
        """Triangles that a mesher must not make. The checker allows a little more."""
        return self.folded | (self.overreach > 0.9 * MOST_OVERREACH)


def pair_keys(ends: Array) -> Array:
    """One integer for each unordered pair of node numbers."""
    return ends.min(axis=-1).astype(np.int64) << 32 | ends.max(axis=-1)


def find_pairs(known: Array, wanted: Array) -> Array:
    """The row of `known` that joins the same two nodes as each pair in `wanted`, or -1."""
    keys, sought = np.append(pair_keys(known), -1), pair_keys(wanted)
    order = np.argsort(keys)
    row = order[np.minimum(np.searchsorted(keys, sought, sorter=order), len(known))]
    return np.where(keys[row] == sought, row, -1)


def assemble(nodes: Array, triangles: Array, arc_ends: Array, arcs: Arcs) -> Mesh:
    """A mesh in which the edges between `arc_ends` follow `arcs`. A triangle with several is split in three."""
    arc_ends, arcs = arc_ends[arcs.curved], arcs[arcs.curved]

    def arcs_of(triangles: Array) -> Array:
        return find_pairs(arc_ends, np.stack([triangles[:, [1, 2, 0]], triangles[:, [2, 0, 1]]], axis=-1))

    crowded = (arcs_of(triangles) >= 0).sum(axis=1) > 1
    if crowded.any():
        outer, centre = triangles[crowded], len(nodes) + np.arange(crowded.sum())
        nodes = np.concatenate([nodes, nodes[outer].mean(axis=1)])
        thirds = [np.column_stack([centre, outer[:, i], outer[:, (i + 1) % 3]]) for i in range(3)]
        triangles = np.concatenate([triangles[~crowded], *thirds])
    arc = arcs_of(triangles)
    triangles = np.take_along_axis(triangles, (np.argmax(arc, axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    arc = arc.max(axis=1)
    bent = np.flatnonzero(arc >= 0)
    return Mesh(nodes, triangles, bent, arcs.control[arc[bent]], arcs.weight[arc[bent]])
