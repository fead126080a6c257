"""The outline, holes and groups that a mesh's cells make."""

from functools import partial
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrays import Array, cross, merge_points, norm
from meshes.errors import GeometryError
from meshes.importers.cells import ONLY_LOW_ORDER, Cells
from meshes.importers.sketch import Frame, Sketch
from meshes.importers.tracing import STRAIGHT
from meshes.importers.walks import loops_of
from meshes.mesh import find_pairs, pair_keys
from meshes.regions import area_and_centroid

# The corners of each kind of cell. Any further nodes are the middles of its sides, then its centre.
_CORNERS = {"triangle": 3, "triangle6": 3, "triangle7": 3, "quad": 4, "quad8": 4, "quad9": 4}
_MARKS = ("vertex", "line", "line3")
_MAX_BOUNDARY = 100_000
_MAX_LOOPS = 2_001


def mesh_sketch(cells: Cells) -> Sketch:
    surface = _Surface(cells)
    groups = [
        {
            name: partial(find, name, chosen)
            for name, members in cells.groups.items()
            if (
                chosen := [(block, rows) for block, rows in members if len(rows) and surface.dimension[block] == wanted]
            )
        }
        for wanted, find in enumerate((surface.points, surface.curve, surface.area))
    ]
    for name, nodes in cells.node_sets.items():
        groups[0].setdefault(name, partial(surface.places, nodes))
        groups[1].setdefault(name, partial(surface.edges_between, name, nodes))
    return Sketch(
        surface.frame, surface.nodes, surface.ends, surface.arcs, surface.loops(), groups[1], groups[2], groups[0]
    )


class _Surface:
    """The cells with repeated nodes merged, each turned anticlockwise and counted once."""

    def __init__(self, cells: Cells) -> None:
        self.blocks, self.coordinates = cells.mesh.cells, np.asarray(cells.mesh.points, float)
        self.dimension = [self._dimension(block.type, block.data) for block in self.blocks]
        faces = [number for number, block in enumerate(self.blocks) if self.dimension[number] == 2 and len(block)]
        if not faces:
            raise GeometryError("has no triangles or quadrilaterals; in gmsh, put the surface in a physical group too")
        self._merge_nodes(np.unique(np.concatenate([self.blocks[number].data.ravel() for number in faces])))
        self.first_cell = dict(zip(faces, np.cumsum([0] + [len(self.blocks[n]) for n in faces]).tolist(), strict=False))
        sides = [self._sides(number) for number in faces]
        cell, pairs, middles = (np.concatenate(arrays) for arrays in zip(*sides, strict=True))

        _, first, piece = np.unique(pair_keys(pairs), return_index=True, return_inverse=True)
        self.ends = pairs[first]
        start, end = self.nodes[self.ends[:, 0]], self.nodes[self.ends[:, 1]]
        offset = np.nan_to_num(middles[first] - (start + end) / 2)
        curved = abs(cross(offset, end - start)) > STRAIGHT * norm(end - start)
        # A second-order side is the parabola through its three nodes.
        self.arcs = Arcs(start, (start + end) / 2 + 2 * offset * curved[:, None], end, np.ones(len(first)), curved)
        self.cell, self.step = cell, 2 * piece + (pairs[:, 0] != self.ends[piece, 0])

    def _dimension(self, kind: str, nodes: Array) -> int:
        if kind not in (*_CORNERS, *_MARKS, "polygon"):
            raise GeometryError(f"has {kind} elements; {ONLY_LOW_ORDER}")
        if nodes.size and not (nodes.dtype.kind in "iu" and 0 <= nodes.min() <= nodes.max() < len(self.coordinates)):
            raise GeometryError("has an element whose node is missing")
        return min(_MARKS.index(kind), 1) if kind in _MARKS else 2

    def _merge_nodes(self, used: Array) -> None:
        points = self.coordinates[used]
        if points.ndim != 2 or points.shape[1] < 2:
            raise GeometryError("has nodes with fewer than two coordinates")
        self.frame = Frame.around(points[:, :2])
        if points.shape[1] > 2 and not np.ptp(points[:, 2]) <= STRAIGHT * self.frame.size:
            raise GeometryError("is not flat in the x-y plane: the z of its nodes varies")
        scaled = self.frame.scaled(points[:, :2])
        # A grid first, so that a heap of equal nodes does not make a pair of every two.
        _, first, heap = np.unique(np.round(4 * scaled / STRAIGHT) @ [1, 1j], return_index=True, return_inverse=True)
        kept, cluster = merge_points(scaled[first], STRAIGHT)
        self.nodes, self.node = scaled[first][kept], np.full(len(self.coordinates), -1)
        self.node[used] = cluster[heap]

    def _sides(self, number: int) -> tuple[Array, Array, Array]:
        """For each side of a block's cells: its cell, its two nodes, and its middle point or NaN."""
        nodes = self.blocks[number].data
        count = _CORNERS.get(self.blocks[number].type, nodes.shape[1])
        corners = self.node[nodes[:, :count]]
        pairs = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1)
        points = self.nodes[pairs] - self.nodes[corners[:, :1, None]]
        area = cross(points[:, :, 0], points[:, :, 1]).sum(axis=1)
        pairs[area < 0] = pairs[area < 0, :, ::-1]
        middles = np.full(pairs.shape, np.nan)
        if nodes.shape[1] > count:
            middles = self.nodes[self.node[nodes[:, count : 2 * count]]]
        real = (pairs[..., 0] != pairs[..., 1]) & (area != 0)[:, None]
        return self.first_cell[number] + np.nonzero(real)[0], pairs[real], middles[real]

    def _border(self, chosen: Array | slice) -> Array:
        """The steps round some cells' sides. A cell that is listed twice has the same steps twice."""
        steps = np.unique(self.step[chosen])
        border = steps[~np.isin(steps ^ 1, steps)]
        leaving, arriving = (np.bincount(self.ends.flat[s], minlength=len(self.nodes)) for s in (border, border ^ 1))
        if (leaving != arriving).any():
            place = self.frame.place(self.nodes[np.argmax(leaving != arriving)])
            raise GeometryError(f"has elements that overlap at {place}")
        if len(border) > _MAX_BOUNDARY:
            raise GeometryError(f"has {len(border):,} element sides on a boundary, over the limit of {_MAX_BOUNDARY:,}")
        return border

    def loops(self) -> list[Array]:
        loops = loops_of(self.ends, self._border(slice(None)))
        if not loops:
            raise GeometryError("has no area")
        if len(loops) > _MAX_LOOPS:
            raise GeometryError(f"has {len(loops) - 1:,} holes or separate parts, over the limit of {_MAX_LOOPS - 1:,}")
        borders = [self.arcs[loop // 2].reversed(loop % 2 == 1) for loop in loops]
        areas = np.array([area_and_centroid(border)[0] for border in borders])
        order = np.argsort(-areas, kind="stable")
        for number in order[1:]:
            slit = abs(areas[number]) <= STRAIGHT * norm(borders[number].chord).sum()
            if slit or areas[number] > 0:
                hanging = self._hanging_nodes(np.concatenate(loops) // 2)
                fault = "elements that do not meet side to side" if slit or len(hanging) else "a second separate plate"
                raise GeometryError(f"has {fault} at {self.frame.place([*hanging, borders[number].start[0]][0])}")
        return [loops[number] for number in order]

    def _hanging_nodes(self, pieces: Array) -> Array:
        """The ends of these pieces that lie partway along another of them."""
        nodes = np.unique(self.ends[pieces])
        node, piece, _, _ = self.arcs[pieces].near(self.nodes[nodes], STRAIGHT)
        return self.nodes[nodes[node[(self.ends[pieces[piece]] != nodes[node, None]).all(axis=1)]]]

    def area(self, name: str, members: list[tuple[int, Array]]) -> Array:
        return self._border(np.isin(self.cell, np.concatenate([self.first_cell[n] + rows for n, rows in members])))

    def curve(self, name: str, members: list[tuple[int, Array]]) -> Array:
        # Formats differ on where a line's middle node is listed, so every pair of its nodes is tried.
        lines = np.concatenate([self.blocks[number].data[rows][:, [0, 1, -1]] for number, rows in members])
        pieces = find_pairs(self.ends, self._nodes_at(lines)[:, list(combinations(range(3), 2))]).max(axis=1)
        if (pieces < 0).any():
            place = self.frame.place(self.places(lines[np.argmin(pieces), :1])[0])
            raise GeometryError(f"has a line of group '{name}' that is no side of an element, at {place}")
        return np.unique(pieces)

    def edges_between(self, name: str, nodes: Array) -> Array:
        """A side that cuts across a corner between two others of the set is not part of the line."""
        joined = np.asarray(np.isin(self.ends, self._nodes_at(nodes)).all(axis=1))
        inner = np.bincount(np.unique(self.step) // 2, minlength=len(joined)) == 2
        within = np.bincount(self.cell, ~joined[self.step // 2]) == 0
        rim = np.bincount(self.cell, ~inner[self.step // 2]) > 1
        joined[self.step[(within & rim)[self.cell] & inner[self.step // 2]] // 2] = False
        if not joined.any():
            raise GeometryError(f"has no element side between the nodes of set '{name}'")
        return np.flatnonzero(joined)

    def points(self, name: str, members: list[tuple[int, Array]]) -> Array:
        return self.places(np.concatenate([self.blocks[number].data[rows].ravel() for number, rows in members]))

    def places(self, nodes: Array) -> Array:
        places = self.frame.scaled(self.coordinates[nodes, :2])
        if not (abs(places) < 1e6).all():
            raise GeometryError("has a group with a node far off the plate")
        return np.unique(places, axis=0)

    def _nodes_at(self, given: Array) -> Array:
        """The merged nodes at the places of the file's, which no cell need use; a number past the last if none is."""
        places = np.nan_to_num(self.frame.scaled(self.coordinates[given, :2])).clip(-9, 9)
        return cKDTree(self.nodes).query(places, distance_upper_bound=2 * STRAIGHT)[1]
