"""The outline, holes and groups that a mesh's cells make."""

from functools import cache, partial

import numpy as np
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrays import Array, components, cross, merge_points, norm
from meshes.errors import GeometryError
from meshes.importers.cells import Block, Cells, Members
from meshes.importers.planes import Plane, levels, plane_of
from meshes.importers.sketch import Frame, Sketch
from meshes.importers.tracing import STRAIGHT
from meshes.importers.walks import loops_of
from meshes.mesh import find_pairs, pair_keys
from meshes.regions import area_and_centroid, contains

_MAX_BOUNDARY = 100_000
_MAX_LOOPS = 2_001
# Nastran's small fields hold as few as five figures, which leaves a sloping plate this rough.
_FLAT = 1e-4


def mesh_sketch(cells: Cells, inside: tuple[float, float] | None = None) -> Sketch:
    """Of several separate plates, the one that holds the point `inside`."""
    surface, groups = _Surface(cells, inside), []
    for wanted, find in enumerate((surface.points, surface.curve, surface.area)):
        chosen = {
            name: [(block, rows) for block, rows in members if len(rows) and cells.blocks[block].dimension == wanted]
            for name, members in cells.groups.items()
        }
        groups.append({name: cache(partial(find, name, members)) for name, members in chosen.items() if members})
    chains = {}
    for name, nodes in cells.node_sets.items():
        if name not in groups[1]:
            chains[name] = cache(partial(surface.sides_between, name, nodes))
        groups[0].setdefault(name, cache(partial(surface.places, name, nodes)))
        groups[1].setdefault(name, cache(partial(surface.line_through, name, nodes)))
    geometry = surface.frame, surface.nodes, surface.ends, surface.arcs, surface.loops()
    for dimension, what in enumerate(("point", "line")):
        if count := sum(len(block.nodes) for block in cells.blocks if block.dimension == dimension):
            cells.remarks.leave_out(f"the properties of {count:,} {what} element{'s' * (count > 1)}")
    return Sketch(*geometry, groups[1], groups[2], groups[0], cells.remarks, chains)


def _sides_of(block: Block) -> Array:
    """(cells, corners, 2)."""
    corners = block.nodes[:, : block.corners]
    return np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1)


class _Surface:
    """The cells with repeated nodes merged, each turned anticlockwise and counted once."""

    def __init__(self, cells: Cells, inside: tuple[float, float] | None) -> None:
        self.blocks, self.remarks, self.coordinates = cells.blocks, cells.remarks, cells.points
        faces = {number: block for number, block in enumerate(self.blocks) if block.dimension == 2 and len(block.nodes)}
        if not faces:
            raise GeometryError("has no triangles or quadrilaterals; in gmsh, put the surface in a physical group too")
        used = np.unique(np.concatenate([block.nodes.ravel() for block in faces.values()]))
        self.plane = self._plane(cells.points[used])
        self._merge_nodes(used)
        counts = np.cumsum([0] + [len(block.nodes) for block in faces.values()]).tolist()
        self.first_cell = dict(zip(faces, counts, strict=False))
        cell, pairs, middles = (np.concatenate(arrays) for arrays in zip(*map(self._sides, faces), strict=True))

        _, first, piece = np.unique(pair_keys(pairs), return_index=True, return_inverse=True)
        self.ends = pairs[first]
        start, end = self.nodes[self.ends[:, 0]], self.nodes[self.ends[:, 1]]
        offset = np.nan_to_num(middles[first] - (start + end) / 2)
        curved = abs(cross(offset, end - start)) > STRAIGHT * norm(end - start)
        # A second-order side is the parabola through its three nodes.
        self.arcs = Arcs(start, (start + end) / 2 + 2 * offset * curved[:, None], end, np.ones(len(first)), curved)
        self.cell, self.step = cell, 2 * piece + (pairs[:, 0] != self.ends[piece, 0])
        self.elsewhere = np.zeros(len(self.nodes) + 1, bool)
        if inside:
            self._pick(inside)
        self._check_seams(np.concatenate([_sides_of(block).reshape(-1, 2) for block in faces.values()]))

    def _plane(self, points: Array) -> Plane:
        plane = plane_of(points, _FLAT)
        if plane is None:
            raise GeometryError(f"is not flat: its elements do not lie in one plane, and {levels(points)}")
        self.remarks.notes += [plane.note] * bool(plane.note)
        self.remarks.slopes = plane.slopes
        return plane

    def _merge_nodes(self, used: Array) -> None:
        points = self.plane.flat(self.coordinates[used])
        self.frame = Frame.around(points)
        scaled = self.frame.scaled(points)
        # A grid first, so that a heap of equal nodes does not make a pair of every two.
        _, first, heap = np.unique(np.round(4 * scaled / STRAIGHT) @ [1, 1j], return_index=True, return_inverse=True)
        kept, cluster = merge_points(scaled[first], STRAIGHT)
        self.nodes, self.node = scaled[first][kept], np.full(len(self.coordinates), -1)
        self.node[used] = cluster[heap]

    def _pick(self, inside: tuple[float, float]) -> None:
        part, border = components(len(self.nodes), self.ends), self._border(slice(None))
        owner, point = part[self.ends[border // 2, 0]], self.frame.scaled(np.array([inside]))
        if len(np.unique(owner)) > _MAX_LOOPS:
            raise GeometryError(f"has more than {_MAX_LOOPS - 1:,} separate parts")
        borders = {number: border[owner == number] for number in np.unique(owner)}
        found = [
            n for n, steps in borders.items() if contains(self.arcs[steps // 2].reversed(steps % 2 == 1), point)[0]
        ]
        if len(found) != 1:
            what = "plates that overlap" if found else "no element"
            raise GeometryError(f"has {what} at {self.frame.place(point[0])}, the point given as 'inside'")
        self.elsewhere[:-1] = np.isin(part, list(borders)) & (part != found[0])
        kept = ~self.elsewhere[self.ends[self.step // 2, 0]]
        if len(hanging := self._hanging_nodes(border // 2)) and not kept.all():
            raise GeometryError(f"has elements that do not meet side to side at {self.frame.place(hanging[0])}")
        self.cell, self.step = self.cell[kept], self.step[kept]
        if others := len(borders) - 1:
            self.remarks.leave_out(f"{others} other plate{'s' * (others > 1)}")

    def _check_seams(self, sides: Array) -> None:
        """Two sides in one place with different nodes are a crack, unless only they could hold the mesh together."""
        sides = sides[~self.elsewhere[self.node[sides[:, 0]]]]
        collapsed = np.equal(*self.node[sides].T)
        part, same = (components(len(self.coordinates), pairs) for pairs in (sides, sides[collapsed]))
        sides = sides[~collapsed]
        sides = sides[np.unique(pair_keys(same[sides]), return_index=True)[1]]
        place, part = pair_keys(self.node[sides]), part[sides[:, 0]]
        order = np.lexsort([part, place])
        seam = np.diff(place[order]) == 0
        if seam.any():
            crack = seam & (np.diff(part[order]) == 0)
            where = self.frame.place(
                self.nodes[self.node[sides[order[np.argmax(crack if crack.any() else seam)]]]].mean(axis=0)
            )
            if crack.any():
                raise GeometryError(
                    f"has a crack at {where}: two elements lie side to side with separate nodes; merge the nodes, "
                    "or model the cut as a narrow hole"
                )
            self.remarks.notes.append(
                f"The mesh is in parts that share no nodes. They were joined where their nodes coincide, as at {where}."
            )

    def _sides(self, number: int) -> tuple[Array, Array, Array]:
        """For each side of a block's cells: its cell, its two nodes, and its middle point or NaN."""
        nodes, count = self.blocks[number].nodes, self.blocks[number].corners
        pairs = self.node[_sides_of(self.blocks[number])]
        points = self.nodes[pairs] - self.nodes[pairs[:, :1, :1]]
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
                advice = "" if slit or len(hanging) else "; pick one with 'inside'"
                raise GeometryError(
                    f"has {fault} at {self.frame.place([*hanging, borders[number].start[0]][0])}{advice}"
                )
        return [loops[number] for number in order]

    def _hanging_nodes(self, pieces: Array) -> Array:
        """The ends of these pieces that lie partway along another of them."""
        nodes = np.unique(self.ends[pieces])
        node, piece, _, _ = self.arcs[pieces].near(self.nodes[nodes], STRAIGHT)
        return self.nodes[nodes[node[(self.ends[pieces[piece]] != nodes[node, None]).all(axis=1)]]]

    def area(self, name: str, members: Members) -> Array:
        return self._border(np.isin(self.cell, np.concatenate([self.first_cell[n] + rows for n, rows in members])))

    def curve(self, name: str, members: Members) -> Array:
        lines = np.concatenate([self.blocks[number].nodes[rows, :2] for number, rows in members])
        ends = self._nodes_at(name, lines)
        here = ~self.elsewhere[ends].all(axis=1)
        pieces = find_pairs(self.ends, ends[here])
        if (pieces < 0).any():
            place = self.frame.place(self._flat(name, lines[here][np.argmin(pieces)]).mean(axis=0))
            raise GeometryError(f"has a line of group '{name}' that is no side of an element, at {place}")
        return np.unique(pieces)

    def sides_between(self, name: str, nodes: Array) -> Array:
        """A side that cuts across a corner, or across the plate from rim to rim, is not part of the line."""
        cells = np.bincount(np.unique(self.step) // 2, minlength=len(self.ends))
        joined, inner = np.isin(self.ends, self._nodes_at(name, nodes)).all(axis=1) & (cells > 0), cells == 2
        if np.isin(self.ends[joined & inner], self.ends[joined & ~inner]).all():
            return np.flatnonzero(joined & ~inner)
        within = np.bincount(self.cell, ~joined[self.step // 2]) == 0
        rim = np.bincount(self.cell, ~inner[self.step // 2]) > 1
        joined[self.step[(within & rim)[self.cell] & inner[self.step // 2]] // 2] = False
        return np.flatnonzero(joined)

    def line_through(self, name: str, nodes: Array) -> Array:
        pieces, given = self.sides_between(name, nodes), self._nodes_at(name, nodes)
        if not len(pieces):
            raise GeometryError(f"has no element side between the nodes of set '{name}'; for columns, use [[support]]")
        # The middles of second-order sides are no corners, and need no side of their own.
        alone = np.setdiff1d(np.intersect1d(given, self.ends[self.step // 2]), self.ends[pieces])
        if len(alone):
            place = self.frame.place(self.nodes[alone[0]])
            raise GeometryError(f"has a node of set '{name}' at {place} that is on none of that set's lines")
        return pieces

    def points(self, name: str, members: Members) -> Array:
        return self.places(name, np.concatenate([self.blocks[number].nodes[rows, 0] for number, rows in members]))

    def places(self, name: str, nodes: Array) -> Array:
        """Nodes that were merged count once."""
        merged = self._nodes_at(name, nodes)
        known = (merged < len(self.nodes))[:, None]
        places = np.where(known, self.nodes[merged % len(self.nodes)], self._flat(name, nodes))
        return np.unique(places[~self.elsewhere[merged]], axis=0)

    def _flat(self, name: str, nodes: Array) -> Array:
        points = self.coordinates[nodes]
        places = self.frame.scaled(self.plane.flat(points))
        if not (abs(places) < 1e6).all():
            raise GeometryError(f"has a node of group '{name}' far off the plate")
        if not (held := self.plane.holds(points)).all():
            place = "({:.7g}, {:.7g}, {:.7g})".format(*points[~held][0])
            raise GeometryError(f"has a node of group '{name}' at {place}, out of the plate's plane")
        return places

    def _nodes_at(self, name: str, given: Array) -> Array:
        """The merged nodes at the places of the file's, which no cell need use; a number past the last if none is."""
        return cKDTree(self.nodes).query(self._flat(name, given), distance_upper_bound=2 * STRAIGHT)[1]
