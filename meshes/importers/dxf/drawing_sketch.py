"""The one plate that a drawing's layers show: which strokes count, and the plane that they lie in."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import shapely

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import MAX_CELLS, parsing
from meshes.importers.dxf.document import ADVICE, require_few
from meshes.importers.dxf.fills import Fill, faces_of, fill_of, rim_of, uncovered
from meshes.importers.dxf.frames import may_be_a_frame, names_an_opening
from meshes.importers.dxf.joining import JOIN
from meshes.importers.dxf.layers import Layer, Placed, Sheet
from meshes.importers.dxf.linework import Linework
from meshes.importers.dxf.strokes import Stroke, strokes_of
from meshes.importers.planes import Plane, levels, plane_of
from meshes.importers.sketch import Remarks, Sketch

_PLAN = Plane(np.zeros(3), np.eye(3), np.inf)
_STOREYS = "put one storey on layers of its own, or flatten the drawing"


@dataclass(frozen=True)
class Choice:
    """The layers of the `outline`, of `supports` that may also bound the plate, and of `others`.

    The outline's are `stated` by the user, or else are all that are visible. `scale` turns lengths into the problem's.
    """

    outline: frozenset[str]
    supports: frozenset[str]
    others: frozenset[str]
    stated: bool
    inside: tuple[float, float] | None
    scale: float


def drawing_sketch(sheet: Sheet, choice: Choice) -> Sketch:
    with parsing("a DXF drawing"), np.errstate(all="ignore"):
        drawn = _Drawn(sheet, choice)
        if choice.inside:
            drawn.keep_within(drawn.linework(drawn.view).pick(choice.inside))
        plane = drawn.plane()
        lines = drawn.linework(plane)
        if choice.inside:
            point = np.array([*choice.inside, 0.0])
            point[2] = -plane.height(point) / plane.axes[2, 2] if plane.slopes else 0.0
            lines.pick(tuple(plane.flat(point)) if plane.slopes else choice.inside)
        loops = lines.loops()
        drawn.require_faces_on(lines, loops, plane)
    points = {name: cache(partial(drawn.points, name, lines, plane)) for name, marks in drawn.marks.items() if marks}
    curves, areas = ({name: cache(partial(find, name)) for name in lines.layers} for find in (lines.curve, lines.area))
    sketch = Sketch(
        lines.frame, lines.cut.nodes, lines.cut.ends, lines.cut.pieces, loops, curves, areas, points, drawn.remarks
    )
    _judge_layers(sheet, choice, sketch, [lines.layers_of(loop // 2) for loop in loops])
    drawn.report(lines)
    return sketch


def _judge_layers(sheet: Sheet, choice: Choice, sketch: Sketch, layers: list[set[str]]) -> None:
    """Where the user has not said which outline is the plate, it must not be a sheet's frame."""
    outer, name = sketch.border(sketch.loops[0]), min(layers[0])
    if choice.inside and all(names_an_opening([layer]) for layer in layers[0]) and len(choice.outline) > 1:
        raise GeometryError(f"has the point 'inside' in what seems to be an opening, on layer '{name}'; {ADVICE}")
    if choice.stated:
        return
    for loop, own in zip(sketch.loops[1:], layers[1:], strict=True):
        lettered = bool(sheet.lettered & layers[0])
        if not (choice.inside or layers[0] & choice.supports) and may_be_a_frame(
            outer, layers[0], lettered, sketch.border(loop), own
        ):
            raise GeometryError(
                f"has an outline on layer '{name}' that may be the sheet's frame, round another on layer '{min(own)}'; "
                f"give a point of the plate as 'inside', or {ADVICE}"
            )
    foreign = [own for own in layers[1:] if not own & (layers[0] | choice.supports) and not names_an_opening(own)]
    for layer in sorted(set().union(*foreign)):
        sketch.remarks.notes.append(
            f"The closed outlines on layer '{layer}' were cut out as holes; if they are not, {ADVICE}."
        )


class _Drawn:
    """The strokes and points of the layers that are used, in space and in the problem's units."""

    def __init__(self, sheet: Sheet, choice: Choice) -> None:
        self.sheet, self.choice, self.remarks = sheet, choice, Remarks(units=sheet.units and sheet.units[0])
        self.scaling, self.bounding = np.diag([choice.scale] * 3 + [1.0]), choice.outline | choice.supports
        used = {name: layer for name, layer in sheet.layers.items() if name in self.bounding | choice.others}
        for name, layer in used.items():
            if layer.unread:
                raise GeometryError(
                    f"has {layer.unread[0]} on layer '{name}' that cannot be read; bind, explode or redraw it, or "
                    "leave its layer out of 'layers'"
                )
        require_few(curves=sum(_size(placed) for layer in used.values() for placed in layer.curves + layer.fills))
        self.strokes, self.marks = dict[str, list[Stroke]](), dict[str, list[Array]]()
        self.faces, fills = dict[str, list[Array]](), dict[str, list[Fill]]()
        for name, layer in used.items():
            fills[name] = self._gather(name, layer)
        seen = [stroke.points for stroke in self._on(self.bounding)]
        seen = seen or [ring for name in self.bounding for fill in fills[name] for ring in fill.rings]
        if not seen:
            raise GeometryError("has no lines or arcs in its model space, on the layers that are used")
        plane = plane_of(np.concatenate(seen), JOIN)
        self.view, self.area = plane if plane and not plane.slopes else _PLAN, None
        self._take_fills(fills)

    def _gather(self, name: str, layer: Layer) -> list[Fill]:
        strokes, self.marks[name], self.faces[name], fills = [], [], [], []
        for placed in layer.curves:
            found = strokes_of(placed.entity, self.scaling @ placed.matrix)
            strokes += [stroke for stroke in found if not placed.clips or self._shown(placed, stroke.outline(_PLAN))]
        for placed in layer.marks:
            point = (self.scaling @ placed.matrix @ [*placed.entity.dxf.location, 1])[:3]
            self.marks[name] += [point] * self._shown(placed, shapely.points(point[:2]))
        for placed in layer.fills:
            fill = fill_of(placed.entity, self.scaling @ placed.matrix)
            fills += [fill] * (bool(fill.rings) and (not placed.clips or self._shown(placed, fill.area(_PLAN))))
        for placed in layer.faces:
            for face in faces_of(placed.entity, self.scaling @ placed.matrix):
                self.faces[name] += [face] * (not placed.clips or self._shown(placed, shapely.Polygon(face[:, :2])))
            if len(self.faces[name]) > MAX_CELLS:
                raise GeometryError(f"has more than {MAX_CELLS:,} faces on layer '{name}'")
        if faces := self.faces[name]:
            if plane_of(corners := np.concatenate(faces), JOIN) is None:
                raise GeometryError(
                    f"has faces on layer '{name}' that do not lie in one plane: {levels(corners)}; export only the "
                    "slab's top or middle surface"
                )
            strokes += rim_of(faces)
        self.strokes[name] = strokes
        return fills

    def _shown(self, placed: Placed, thing: shapely.Geometry) -> bool:
        for area, block in placed.clips:
            area = shapely.transform(area, lambda points: points * self.choice.scale)
            if not area.buffer(1e-7 * area.length).covers(thing):
                if area.buffer(-1e-7 * area.length).intersects(thing):
                    raise GeometryError(
                        f"has a line of the block '{block}' that its clip (XCLIP) cuts through; trim it"
                    )
                self.remarks.leave_out(f"what is clipped from the block '{block}'")
                return False
        return True

    def _on(self, names: Collection[str]) -> list[Stroke]:
        return [stroke for name, strokes in self.strokes.items() if name in names for stroke in strokes]

    def _take_fills(self, fills: dict[str, list[Fill]]) -> None:
        """A fill within closed lines only shades them, but a layer that the user names has no other lines to go by."""
        choice = self.choice
        shared = frozenset() if choice.stated else choice.outline - choice.supports
        for names in [sorted(shared), *([name] for name in fills if name not in shared)]:
            listed = [(name, fill) for name in names for fill in fills[name]]
            if not listed:
                continue
            areas = np.array([fill.area(self.view) for _, fill in listed])
            among = self.bounding if names[0] in shared else names
            lines = [stroke.outline(self.view) for stroke in self._on(among)]
            free, enclosed = uncovered(areas, np.array(lines, object))
            # Arrowheads and swatches beside the plan are small.
            if names[0] in choice.outline - choice.supports and not choice.inside:
                free &= shapely.area(areas[free]).sum() > 0.25 * enclosed
            for (name, fill), counts in zip(listed, free, strict=True):
                if counts:
                    self.strokes[name] += fill.edges()
                else:
                    self.remarks.leave_out(f"the hatching on layer '{name}'")
                    if len(fill.rings) > 1:
                        self._mind_islands(name, fill, lines)
        require_few(curves=len(self._on(self.strokes)))

    def _mind_islands(self, name: str, fill: Fill, lines: list[shapely.Geometry]) -> None:
        corners = shapely.points([self.view.flat(ring[0]) for ring in fill.rings])
        size, note = np.ptp(np.concatenate(fill.rings), axis=0).max(), f"A hatch on layer '{name}' has an island"
        note += " with no outline of its own, which was not cut out; if it is an opening, draw it."
        if (
            note not in self.remarks.notes
            and (shapely.distance(corners, shapely.multilinestrings(lines)) > 1e-3 * size).any()
        ):
            self.remarks.notes.append(note)

    def keep_within(self, area: shapely.Geometry) -> None:
        """Zones and loads keep their lines, as one that overhangs the plate needs them all to close."""
        shapely.prepare(area)
        self.area = area
        for name in self.bounding:
            near = [stroke for stroke in self.strokes[name] if area.intersects(stroke.outline(self.view))]
            if len(near) < len(self.strokes[name]):
                self.remarks.leave_out(f"what lies beside the plate on layer '{name}'")
            self.strokes[name] = near

    def plane(self) -> Plane:
        """The outline lies in one plane. Any other layer may lie at a level of its own, but not at several."""
        for name, strokes in self.strokes.items():
            upright = [self._is_upright(stroke) for stroke in strokes]
            self.strokes[name] = [stroke for stroke, post in zip(strokes, upright, strict=True) if not post]
            # A column is often a line square to the slab.
            self.marks[name] += [stroke.points[[0, -1]] for stroke, post in zip(strokes, upright, strict=True) if post]
        plane = None
        for names in (self.bounding, self.choice.outline - self.choice.supports):
            if plane is None and (strokes := self._on(names)):
                plane = plane_of(points := np.concatenate([stroke.points for stroke in strokes]), JOIN)
        if plane is None:
            raise GeometryError(
                f"has outlines at more than one elevation, or not in one plane: {levels(points)}; {_STOREYS}"
            )
        for name, strokes in self.strokes.items():
            near = [s.points for s in strokes if self.area is None or self.area.intersects(s.outline(self.view))]
            if near:
                self._require_level(name, np.concatenate(near), plane)
        self.remarks.notes += [plane.note] * bool(plane.note)
        self.remarks.slopes = plane.slopes
        return plane

    def _is_upright(self, stroke: Stroke) -> bool:
        return bool(abs(stroke.hull @ self.view.axes[:2].T).max() <= 1e-9 * abs(stroke.hull).max())

    def _require_level(self, name: str, points: Array, plane: Plane) -> None:
        if not plane.holds(points).all():
            if plane.slopes or np.ptp(heights := plane.height(points)) > plane.reach:
                raise GeometryError(
                    f"has layer '{name}' at more than one elevation, or out of the plate's plane; {_STOREYS}"
                )
            self.remarks.notes.append(
                f"Layer '{name}' lies {abs(heights[0]):.4g} off the plate's plane, and was taken as on it."
            )

    def linework(self, plane: Plane) -> Linework:
        shapes = [(name, stroke.shape(plane), stroke) for name, strokes in self.strokes.items() for stroke in strokes]
        return Linework(shapes, self.choice.outline - self.choice.supports, self.choice.supports)

    def points(self, name: str, lines: Linework, plane: Plane) -> Array:
        """An upright line counts where it meets the plate."""
        found = []
        for mark in self.marks[name]:
            heights = plane.height(mark)
            if mark.ndim == 1:
                found.append(mark)
            elif heights.min() <= plane.reach and heights.max() >= -plane.reach:
                found.append(mark[0] + (mark[1] - mark[0]) * heights[0] / (heights[0] - heights[1]))
        points = np.reshape(found, (-1, 3))
        if self.area is not None:
            points = points[shapely.intersects_xy(self.area, *self.view.flat(points).T)]
        self._require_level(name, points, plane)
        return lines.points(plane.flat(points))

    def require_faces_on(self, lines: Linework, loops: list[Array], plane: Plane) -> None:
        """Faces within an outline would make a hole of themselves."""
        for name in sorted(self.choice.outline - self.choice.supports) if len(loops) > 1 else ():
            if self.faces[name]:
                inner = shapely.point_on_surface([shapely.Polygon(plane.flat(face)) for face in self.faces[name]])
                middles = lines.frame.scaled(shapely.get_coordinates(inner))
                lost = shapely.contains_xy(shapely.union_all([lines.polygon(hole) for hole in loops[1:]]), *middles.T)
                if lost.any() and not self.choice.inside:
                    place = lines.frame.place(middles[lost][0])
                    raise GeometryError(f"has faces on layer '{name}' that overlap the plate at {place}; {ADVICE}")

    def report(self, lines: Linework) -> None:
        remarks, choice = self.remarks, self.choice
        named = choice.supports | choice.others
        remarks.layers = sorted(name for name in self.strokes if name in named or lines.on([name]).any())
        for name, layer in self.sheet.layers.items():
            if name not in self.strokes:
                remarks.leave_out(f"the {'hidden ' * layer.hidden}layer '{name}'")
                for missing in (what for what in dict.fromkeys(layer.unread) if "XREF" in what and not layer.hidden):
                    remarks.notes.append(f"What {missing} on layer '{name}' holds is not known, and was left out.")
            elif layer.marks and name not in named:
                remarks.leave_out(f"the points on layer '{name}'")
        for what in [*self.sheet.skipped, *["lines inside openings"] * bool(lines.marks.any())]:
            remarks.leave_out(what)
        if error := max(stroke.error for stroke in self._on(self.strokes)):
            remarks.notes.append(
                f"Splines were fitted by conics, within a distance of {1.05 * error:.2g}; the bounds are for those."
            )


def _size(placed: Placed) -> int:
    """Roughly the arcs that it will make. A hatch that only shades costs little."""
    entity, kind = placed.entity, placed.entity.dxftype()
    if kind == "SPLINE":
        return max(entity.control_point_count(), entity.fit_point_count()) * (1 if entity.dxf.degree < 3 else 4)
    return max(len(entity), 1) if "POLYLINE" in kind else 1
