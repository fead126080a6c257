"""The lines and points that a mesh must contain, and their division into mesh edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from meshes.arcs import Arcs
from meshes.arrays import Array, components, cross, dot, norm

# An edge may be this many times longer than its distance to another feature; beyond the second it is a sliver.
_STRETCH, _SLIVER = 8.0, 16.0
_MAX_EDGES = 20_000


@dataclass(frozen=True, eq=False)
class Corners:
    """At `nodes` of the boundary: the pieces `before` and `after` each, and their unit tangents there."""

    nodes: Array
    before: Array
    after: Array
    arriving: Array
    leaving: Array

    @property
    def angles(self) -> Array:
        """Within the plate. That of a cusp may be either 0 or a full turn."""
        return np.pi - np.arctan2(cross(self.arriving, self.leaving), dot(self.arriving, self.leaving))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Pieces that meet only at `nodes`. Those on the `boundary` have the plate on their left."""

    nodes: Array
    ends: Array
    pieces: Arcs
    boundary: Array

    def divided(self, counts: Array) -> tuple["Skeleton", Array]:
        """Each piece in `counts` parts, and the parent of each part. Old nodes keep their numbers."""
        parts, parent = self.pieces.divided(counts)
        opens = np.append(True, parent[1:] != parent[:-1])
        start = np.where(opens, self.ends[parent, 0], len(self.nodes) + np.cumsum(~opens) - 1)
        end = np.where(np.roll(opens, -1), self.ends[parent, 1], np.roll(start, -1))
        nodes = np.concatenate([self.nodes, parts.start[~opens]])
        parts = parts.with_ends(nodes[start], nodes[end])
        return Skeleton(nodes, np.stack([start, end], axis=1), parts, self.boundary[parent]), parent

    @property
    def lone_nodes(self) -> Array:
        return np.setdiff1d(np.arange(len(self.nodes)), self.ends)

    @cached_property
    def corners(self) -> Corners:
        """Every node of the boundary, however smoothly that runs on."""
        border = np.flatnonzero(self.boundary)
        nodes, before, after = np.intersect1d(self.ends[border, 1], self.ends[border, 0], return_indices=True)
        tangents = self.pieces[border].velocity(np.array([0.0, 1.0]))
        tangents /= norm(tangents)[..., None]
        return Corners(nodes, border[before], border[after], tangents[before, 1], tangents[after, 0])

    def loops(self) -> list[Array]:
        """The boundary pieces, loop by loop and in order."""
        pieces = np.flatnonzero(self.boundary)
        leaving = dict(zip(self.ends[pieces, 0].tolist(), pieces.tolist(), strict=True))
        loop_of = components(len(self.nodes), self.ends[pieces])[self.ends[pieces, 0]]
        loops = []
        for first, count in zip(*np.unique(loop_of, return_index=True, return_counts=True)[1:], strict=True):
            loop = [pieces[first]]
            while len(loop) < count:
                loop.append(leaving[self.ends[loop[-1], 1]])
            loops.append(np.array(loop))
        return loops


def graded(skeleton: Skeleton, size: float, turns: Array) -> Skeleton:
    """The skeleton in edges no longer than about `size`, and shorter where it curves or features are close.

    `turns` limits the angle through which one edge of each piece may turn.
    """
    pieces = skeleton.pieces
    counts = np.maximum(np.round(pieces.length / size), np.ceil(abs(pieces.turn) / turns - 1e-3))
    fine, origin = skeleton.divided(np.maximum(counts, 1).astype(int))
    lone = skeleton.lone_nodes
    owners = np.concatenate([skeleton.ends, np.stack([lone, lone], axis=1)])
    for _ in range(40):
        crowded = _crowded(fine, owners[np.append(origin, len(pieces) + np.arange(len(lone)))])
        if not crowded.any() or len(fine.pieces) > _MAX_EDGES:
            break
        fine, parent = fine.divided(1 + crowded)
        origin = origin[parent]
    return fine


def _crowded(skeleton: Skeleton, owners: Array) -> Array:
    """Edges too long for their surroundings. `owners` holds the ends of the piece that each came from."""
    edges, length = skeleton.pieces, norm(skeleton.pieces.chord)
    lines = shapely.linestrings(edges.at(np.linspace(0, 1, 5)))
    things = np.concatenate([lines, shapely.points(skeleton.nodes[skeleton.lone_nodes])])
    edge, thing = shapely.STRtree(things).query(lines, "dwithin", length / _STRETCH)
    # Pieces that share a corner come arbitrarily close however finely they are cut.
    apart = (owners[edge][:, :, None] != owners[thing][:, None, :]).all(axis=(1, 2))
    edge, thing = edge[apart], thing[apart]
    # Between two lines that run side by side, long slivers serve as well as thousands of small triangles.
    pair = np.unique(np.hstack([owners[edge], owners[thing]]), axis=0, return_inverse=True)[1].ravel()
    close = shapely.distance(lines[edge], things[thing]) < length[edge] / _SLIVER
    alongside = np.bincount(np.unique(np.column_stack([pair, edge])[close], axis=0)[:, 0], minlength=len(pair)) >= 4
    crowded = np.zeros(len(edges), bool)
    crowded[edge[~alongside[pair]]] = True
    return crowded


def tangled(skeleton: Skeleton) -> Array:
    """Arcs whose chords cross, overlap or jump over something, and so cannot stand in for them."""
    edges, bent = skeleton.pieces, np.flatnonzero(skeleton.pieces.curved)
    chords = shapely.linestrings(np.stack([edges.start, edges.end], axis=1))
    found = np.zeros(len(edges), bool)
    arc, other = shapely.STRtree(chords).query(chords[bent], "intersects")
    shared = (skeleton.ends[bent[arc]][:, :, None] == skeleton.ends[other][:, None, :]).sum(axis=(1, 2))
    found[bent[arc[(shared != 1) & (bent[arc] != other)]]] = True
    slivers = shapely.polygons(edges[bent].at(np.linspace(0, 1, 9)))
    arc, node = shapely.STRtree(shapely.points(skeleton.nodes)).query(slivers, "dwithin", 1e-12)
    found[bent[arc[(skeleton.ends[bent[arc]] != node[:, None]).all(axis=1)]]] = True
    return found
