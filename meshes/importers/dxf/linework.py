"""The outline, holes and groups that the curves in a plane make."""

from collections.abc import Collection, Sequence
from typing import Any, NoReturn

import numpy as np
import shapely
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import Array, components, cross, norm
from meshes.errors import GeometryError
from meshes.importers.dxf.document import ADVICE
from meshes.importers.dxf.joining import JOIN, joined
from meshes.importers.dxf.strokes import Stroke
from meshes.importers.sketch import Frame
from meshes.importers.walks import paths_of
from meshes.shapes import Shape

_MOST_IN_A_MARK = 8


class Linework:
    """The curves, joined and cut where they meet. Polylines that stand for them tell what lies inside what.

    Every curve on an `outline` layer bounds the plate. One on a layer of `supports` may be a wall instead.
    """

    def __init__(
        self, strokes: Sequence[tuple[str, Shape, Stroke]], outline: Collection[str], supports: Collection[str]
    ) -> None:
        self.outline, self.supports, self.layers = (
            outline,
            supports,
            list(dict.fromkeys(name for name, _, _ in strokes)),
        )
        shapes = [shape for name, shape, _ in strokes if name in outline or name in supports]
        if not shapes:
            raise GeometryError("has no lines or arcs in its model space, on the layers that are used")
        self.frame = frame = Frame.around(
            np.concatenate([s.anchor + p for s in shapes for p in (s.arcs.start, s.arcs.end)])
        )
        arcs = Arcs.join([shape.placed(frame.origin, frame.size) for _, shape, _ in strokes])
        if not (abs(np.column_stack([arcs.start, arcs.control, arcs.end, arcs.weight])) < 1e6).all():
            raise GeometryError("has a curve that is not finite, or is far off the plate")
        number = np.repeat(np.arange(len(strokes)), [len(shape.arcs) for _, shape, _ in strokes])
        real = np.hypot(*arcs.chord.T) > 1e-8
        self.closed = np.array([stroke.closed for _, _, stroke in strokes])
        arcs, kept = joined(arcs[real], number[real], self.closed)
        if not len(arcs):
            raise GeometryError("has only lines that are too short beside its size")
        self.cut = cut = arrange(arcs)
        self.source_stroke, index = number[real][kept][cut.source_arc], {name: i for i, name in enumerate(self.layers)}
        self.source_layer = np.array([index[name] for name, _, _ in strokes])[self.source_stroke]
        self.source_fills = np.array([stroke.bounds_fill for _, _, stroke in strokes])[self.source_stroke]
        # All are `kept` until a plate is picked.
        self.kept, self.picked = np.ones(len(cut.pieces), bool), None
        self.marks = ~self.kept
        self.samples = cut.pieces.at(np.linspace(0, 1, 17))
        self.samples[:, -1] = cut.pieces.end
        self.lines = shapely.linestrings(self.samples)
        beside_ends = self.samples[:, [1, -2]].reshape(-1, 2)
        self.step_through = dict(zip((beside_ends @ [1, 1j]).tolist(), range(len(beside_ends)), strict=True))

    def on(self, names: Collection[str]) -> Array:
        """Whether each piece is on any of these layers. Where two fills adjoin there is none."""
        chosen, piece = np.array([name in names for name in self.layers])[self.source_layer], self.cut.source_piece
        drawn, filled = (np.bincount(piece, chosen & (self.source_fills == kind), len(self.lines)) for kind in (0, 1))
        return (drawn > 0) | (filled % 2 == 1)

    def layers_of(self, pieces: Array) -> set[str]:
        """Those that may bound the plate."""
        names = {self.layers[number] for number in np.unique(self.source_layer[np.isin(self.cut.source_piece, pieces)])}
        return {name for name in names if name in self.outline or name in self.supports}

    def curve(self, name: str) -> Array:
        return np.flatnonzero(self.on([name]) & self.kept)

    def points(self, points: Array) -> Array:
        """Each is moved onto a corner or a line within reach."""
        points = self.frame.scaled(points)
        if not (abs(points) < 1e6).all():
            raise GeometryError("has a point that is not finite, or is far off the plate")
        point, piece, t, _ = self.cut.pieces.near(points, JOIN)
        points[point] = self.cut.pieces[piece].at(t[:, None])[:, 0]
        distance, node = cKDTree(self.cut.nodes).query(points)
        return np.unique(np.where((distance <= JOIN)[:, None], self.cut.nodes[node], points), axis=0)

    def area(self, name: str) -> Array:
        chosen = self.on([name])
        self._refuse_gaps(chosen, chosen)
        parts = shapely.get_parts(shapely.build_area(shapely.multilinestrings(self.lines[chosen])))
        parts = parts if self.picked is None else parts[shapely.intersects(parts, self.picked)]
        rings = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts]) if len(parts) else []
        if not len(rings):
            raise GeometryError(f"has no closed outline on layer '{name}'")
        return np.concatenate([self._steps(ring) for ring in rings])

    def pick(self, inside: tuple[float, ...]) -> shapely.Geometry:
        """Keeps to the innermost outline that holds a point, and returns a little more than what that encloses."""
        point, bounding = self.frame.scaled(np.array(inside)), self.on(self.outline)
        every, place = (
            bounding | self.on(self.supports),
            "({:.10g}, {:.10g}), the point given as 'inside'".format(*inside),
        )
        # Walls divide no plate, so with them only the whole of a connected figure counts.
        found = [self._figure(every, face) for face in self._holding(every, point)] + self._holding(bounding, point)
        if not found:
            self._refuse_gaps(bounding, every)
            raise GeometryError(f"has no closed outline round {place}")
        self.picked = picked = min(found, key=lambda part: part.area)
        rim = self._among([self._steps(picked.exterior)])
        if picked is not found[0] and self._figure(bounding, picked).area > picked.area * (1 + 1e-9):
            # It is one cell of several, and a plate only if a single closed curve goes round it.
            on_rim = rim[self.cut.source_piece]
            within, beyond = (np.bincount(self.source_stroke, side, len(self.closed)) for side in (on_rim, ~on_rim))
            if not (self.closed & (within >= rim.sum()) & (beyond == 0)).any():
                raise GeometryError(f"has lines that divide the outline round {place}; {ADVICE}")
        self.kept = rim | shapely.contains_xy(picked, *self.samples[:, 8].T)
        return shapely.transform(picked.buffer(3 * JOIN), lambda points: self.frame.origin + self.frame.size * points)

    def _holding(self, chosen: Array, point: Array) -> list[Any]:
        faces = shapely.get_parts(shapely.polygonize(self.lines[chosen]))
        return [shapely.Polygon(face.exterior) for face in faces[shapely.intersects_xy(faces, *point)][:1]]

    def _figure(self, chosen: Array, face: Any) -> Any:
        """All that a face and its neighbours enclose."""
        ends = self.cut.ends
        figure = components(len(self.cut.nodes), ends[chosen])[ends[:, 0]]
        parts = self._filled(chosen & (figure == figure[self._steps(face.exterior)[0] // 2]))
        return max(parts, key=lambda part: part.intersection(face).area)

    def polygon(self, loop: Array) -> shapely.Polygon:
        return shapely.Polygon(self._ring(loop))

    def _find_marks(self, bounding: Array, every: Array) -> None:
        """An opening is marked by a few slanting lines across it. Once a plate is picked, nothing in one counts."""
        inner = bounding & ~self._among([self._steps(part.exterior) for part in self._filled(every)])
        middles, chords = shapely.STRtree(shapely.points(self.samples[:, 8])), self.cut.pieces.chord
        for opening in self._filled(inner):
            rim = self._steps(opening.exterior) // 2
            within = np.setdiff1d(middles.query(opening, "contains"), rim)
            within, sides = within[bounding[within]], rim[~self.cut.pieces.curved[rim]]
            if self.picked is not None:
                self.marks[within] = True
            elif 0 < len(within) <= _MOST_IN_A_MARK and not self.cut.pieces.curved[within].any():
                longest = chords[sides[np.argsort(norm(chords[sides]))[-1:]]]
                turned = np.concatenate([longest, longest[:, ::-1] * [1, -1]])[:, None]
                square = abs(cross(turned, chords[within])) <= 1e-3 * norm(turned) * norm(chords[within])
                self.marks[within] = not square.any() and shapely.polygonize(self.lines[within]).is_empty

    def loops(self) -> list[Array]:
        """The outline, then the holes."""
        bounding, supports = self.on(self.outline) & self.kept, self.on(self.supports) & self.kept
        self._find_marks(bounding, bounding | supports)
        bounding &= ~self.marks
        every = bounding | supports
        self._refuse_gaps(bounding, every)
        parts = sorted(self._filled(every), key=lambda part: -part.area)
        outside = every & ~(shapely.intersects_xy(parts[0], *self.samples[:, 8].T) if parts else np.False_)
        self._refuse_gaps(outside, every)
        if len(parts) > 1:
            self._refuse(
                self._steps(parts[1].exterior) // 2, "a second separate plate", f"pick one with 'inside', or {ADVICE}"
            )
        if outside.any():
            self._refuse(np.flatnonzero(outside), "a line outside the plate", ADVICE)
        outline = self._steps(parts[0].exterior)
        holes = self._holes(bounding, every & ~self._among([outline]))
        stray = np.flatnonzero(bounding & ~self._among([outline, *holes]))
        if len(stray):
            filled = shapely.union_all([self.polygon(hole) for hole in holes])
            within = shapely.contains_xy(filled, *self.samples[stray[0], 8])
            what = "a second separate plate, or a line, inside a hole" if within else "a line inside the plate"
            self._refuse(
                stray,
                what,
                f"{ADVICE}, or " + ("pick the plate with 'inside'" if within else "make it a wall in [plate.edges]"),
            )
        return [outline, *holes]

    def _holes(self, bounding: Array, inner: Array) -> list[Array]:
        """Loops with a side that can be no wall, and loops of supports that stand alone."""
        holes = [self._steps(part.exterior) for part in self._filled(inner & bounding)]
        unclosed = inner & bounding & ~self._among(holes)
        rest = inner & ~self._among(holes)
        degree = np.bincount(self.cut.ends[inner].ravel(), minlength=len(self.cut.nodes))
        faces = [self._steps(face.exterior) for face in shapely.get_parts(shapely.polygonize(self.lines[rest]))]
        holes += [steps for steps in faces if unclosed[steps // 2].any()]
        for path in paths_of(self.cut.ends, np.flatnonzero(rest & ~self._among(holes))):
            ends = self.cut.ends.flat[np.append(path, path[-1] ^ 1)]
            if ends[0] == ends[-1] and (degree[ends] == 2).all():
                holes.append(path)
        # A loop inside a hole is no hole.
        areas = np.array([self.polygon(hole) for hole in holes], object)
        inside, around = shapely.STRtree(areas).query(areas, "within")
        return [hole for number, hole in enumerate(holes) if number not in inside[inside != around]]

    def _filled(self, chosen: Array) -> list[Any]:
        faces = shapely.get_parts(shapely.polygonize(self.lines[chosen]))
        return list(shapely.get_parts(shapely.union_all(shapely.polygons(shapely.get_exterior_ring(faces)))))

    def _steps(self, ring: Any) -> Array:
        """The pieces along a ring of their own samples, each of which is known by the sample after its start."""
        points = shapely.get_coordinates(ring)[:-1] @ [1, 1j]
        after = np.roll(points, -1)[np.isin(points, self.cut.nodes @ [1, 1j])].tolist()
        steps = np.array([self.step_through.get(point, -1) for point in after], int)
        if (
            not len(steps)
            or (steps < 0).any()
            or (self.cut.ends.flat[steps ^ 1] != self.cut.ends.flat[np.roll(steps, -1)]).any()
        ):
            raise GeometryError(
                f"has curves that graze each other near {self.frame.place(shapely.get_coordinates(ring)[0])}"
            )
        return steps

    def _ring(self, steps: Array) -> Array:
        samples = self.samples[steps // 2]
        return np.where((steps % 2 == 1)[:, None, None], samples[:, ::-1], samples).reshape(-1, 2)

    def _among(self, loops: list[Array]) -> Array:
        return np.isin(np.arange(len(self.lines)), np.concatenate([np.empty(0, int), *loops]) // 2)

    def _refuse_gaps(self, suspects: Array, every: Array) -> None:
        """A free end of a suspect piece is a gap if another faces it, and otherwise a stray line."""
        ends, nodes = self.cut.ends, self.cut.nodes
        free = np.flatnonzero(np.bincount(ends[every].ravel(), minlength=len(nodes)) == 1)
        blamed = np.intersect1d(free, ends[suspects])
        if not len(blamed):
            return
        distance, other = (found[:, 1] for found in cKDTree(nodes[free]).query(nodes[blamed], 2))
        best = int(np.argmin(distance))
        layer = self._layer(int(np.argmax(suspects & (ends == blamed[best]).any(axis=1))))
        place = self.frame.place(nodes[blamed[best]])
        if np.isfinite(distance[best]) and not self._one_line(blamed[best], free[other[best]], every):
            raise GeometryError(
                f"has a gap of {distance[best] * self.frame.size:.3g} in an outline on layer '{layer}', "
                f"between {place} and {self.frame.place(nodes[free[other[best]]])}; ends are joined only within "
                f"{JOIN * self.frame.size:.3g}"
            )
        raise GeometryError(f"has a line on layer '{layer}' with a free end at {place}; {ADVICE}")

    def _one_line(self, first: int, second: int, every: Array) -> bool:
        """Whether two free ends are those of one straight line."""
        leaving = [np.flatnonzero((self.cut.ends == node) & every[:, None])[0] for node in (first, second)]
        a, b = (
            (self.samples[step // 2, [1, -2][step % 2]] - self.cut.nodes[self.cut.ends.flat[step]]) @ [1, 1j]
            for step in leaving
        )
        across = (self.cut.nodes[second] - self.cut.nodes[first]) @ [1, 1j]
        return bool(abs(np.angle(a / across)) + abs(np.angle(-b / across)) < 1e-3)

    def _layer(self, piece: int) -> str:
        return min(
            self.layers_of(np.array([piece])) or {self.layers[self.source_layer[self.cut.source_piece == piece][0]]}
        )

    def _refuse(self, pieces: Array, what: str, advice: str) -> NoReturn:
        place = self.frame.place(self.samples[pieces[0], 8])
        raise GeometryError(f"has {what} at {place}, on layer '{self._layer(pieces[0])}'; {advice}")
