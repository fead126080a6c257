"""The outline, holes and groups that the curves on a drawing's layers make."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, NoReturn

import numpy as np
import shapely
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.dxf import MAX_CURVES, Layer
from meshes.importers.joining import JOIN, joined
from meshes.importers.sketch import Frame, Sketch
from meshes.importers.walks import paths_of

_ADVICE = "name the layers of the outline and holes in 'layers'"


def drawing_sketch(layers: Mapping[str, Layer], outline: Collection[str], supports: Collection[str]) -> Sketch:
    """Every curve on an `outline` layer bounds the plate. One on a layer of `supports` may be a wall instead."""
    if sum(layer.size() for layer in layers.values()) > MAX_CURVES:
        raise GeometryError(f"has more than {MAX_CURVES:,} lines and arcs on the layers that are used; {_ADVICE}")
    with np.errstate(all="ignore"):
        lines = _Lines(layers, {*outline, *supports})
    loops = lines.loops(lines.on(set(outline) - set(supports)), lines.on(supports))
    drawn = [name for name, layer in layers.items() if layer.curves]
    return Sketch(
        lines.frame,
        lines.cut.nodes,
        lines.cut.ends,
        lines.cut.pieces,
        loops,
        curves={name: partial(lines.curve, name) for name in drawn},
        areas={name: partial(lines.area, name) for name in drawn},
        points={name: partial(lines.points, layer) for name, layer in layers.items() if layer.marks},
    )


class _Lines:
    """The curves, joined and cut where they meet. Polylines that stand for them tell what lies inside what."""

    def __init__(self, layers: Mapping[str, Layer], bounding: Collection[str]) -> None:
        strokes = [(name, stroke) for name, layer in layers.items() for stroke in layer.strokes(name)]
        shapes = [stroke.shape for name, stroke in strokes if name in bounding]
        if not shapes:
            raise GeometryError("has no lines or arcs in its model space, on the layers that are used")
        self.frame = frame = Frame.around(
            np.concatenate([s.anchor + p for s in shapes for p in (s.arcs.start, s.arcs.end)])
        )
        arcs = Arcs.join([stroke.shape.placed(frame.origin, frame.size) for _, stroke in strokes])
        if not (abs(np.column_stack([arcs.start, arcs.control, arcs.end, arcs.weight])) < 1e6).all():
            raise GeometryError("has a curve that is not finite, or is far off the plate")
        number = np.repeat(np.arange(len(strokes)), [len(stroke.shape.arcs) for _, stroke in strokes])
        real = np.hypot(*arcs.chord.T) > 1e-8
        arcs, kept = joined(arcs[real], number[real], np.array([stroke.closed for _, stroke in strokes]))
        if not len(arcs):
            raise GeometryError("has only lines that are too short beside its size")
        self.cut = cut = arrange(arcs)
        self.source_layer = np.array([name for name, _ in strokes], object)[number[real][kept]][cut.source_arc]
        self.samples = cut.pieces.at(np.linspace(0, 1, 17))
        self.samples[:, -1] = cut.pieces.end
        self.lines = shapely.linestrings(self.samples)
        beside_ends = self.samples[:, [1, -2]].reshape(-1, 2)
        self.step_through = dict(zip((beside_ends @ [1, 1j]).tolist(), range(len(beside_ends)), strict=True))

    def on(self, names: Collection[str]) -> Array:
        """Whether each piece is on any of these layers."""
        chosen = np.array([name in names for name in self.source_layer], bool)
        return np.isin(np.arange(len(self.lines)), self.cut.source_piece[chosen])

    def curve(self, name: str) -> Array:
        return np.flatnonzero(self.on([name]))

    def points(self, layer: Layer) -> Array:
        """Each is moved onto a corner or a line within reach."""
        points = self.frame.scaled(layer.points())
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
        rings = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts]) if len(parts) else []
        if not len(rings):
            raise GeometryError(f"has no closed outline on layer '{name}'")
        return np.concatenate([self._steps(ring) for ring in rings])

    def loops(self, bounding: Array, supports: Array) -> list[Array]:
        """The outline, then the holes."""
        every = bounding | supports
        self._refuse_gaps(bounding, every)
        parts = sorted(self._filled(every), key=lambda part: -part.area)
        outside = every & ~(shapely.intersects_xy(parts[0], *self.samples[:, 8].T) if parts else np.False_)
        self._refuse_gaps(outside, every)
        if len(parts) > 1:
            self._refuse(self._steps(parts[1].exterior) // 2, "a second separate plate", _ADVICE)
        if outside.any():
            self._refuse(np.flatnonzero(outside), "a line outside the plate", _ADVICE)
        outline = self._steps(parts[0].exterior)
        holes = self._holes(bounding, every & ~self._among([outline]))
        stray = np.flatnonzero(bounding & ~self._among([outline, *holes]))
        if len(stray):
            filled = shapely.union_all([shapely.Polygon(self._ring(hole)) for hole in holes])
            within = shapely.contains_xy(filled, *self.samples[stray[0], 8])
            what = "a second separate plate, or a line, inside a hole" if within else "a line inside the plate"
            self._refuse(stray, what, f"{_ADVICE}, or make it a wall in [plate.edges]")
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
        areas = np.array([shapely.Polygon(self._ring(hole)) for hole in holes], object)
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
        raise GeometryError(f"has a line on layer '{layer}' with a free end at {place}; {_ADVICE}")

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
        return str(self.source_layer[np.argmax(self.cut.source_piece == piece)])

    def _refuse(self, pieces: Array, what: str, advice: str) -> NoReturn:
        place = self.frame.place(self.samples[pieces[0], 8])
        raise GeometryError(f"has {what} at {place}, on layer '{self._layer(pieces[0])}'; {advice}")
