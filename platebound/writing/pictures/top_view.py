"""The plate seen from above, with its supports: the ground of every picture but the history."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from fem_la.model.limits import MOMENT, PULL, finite
from fem_la.model.plan import Plan
from fem_la.model.problem import Couple, Hold, Support
from meshes.arcs import Arcs
from meshes.arrays import Array
from platebound.reading.vocabulary.yield_lines import YieldLine
from platebound.writing.pictures.page import INK, PLATE, RIGID, WIDTH, Picture, new_picture, style_axes
from platebound.writing.pictures.raster import Grid

_BEAM, _FOOTPRINT = "#5f6f82", "#4a4a4a"
# The most room, in inches, that a plate is given.
_ROOM, _ZOOMED_ROOM = np.array([5.9, 4.4]), np.array([5.9, 5.2])


def polylines(arcs: Arcs, origin: Array, length: float) -> Array:
    """A shapely line for each arc, fine enough to look curved, with its ends exact so that neighbours join."""
    points = arcs.at(np.linspace(0, 1, 17))
    points[:, -1] = arcs.end
    points = origin + length * points
    return np.where(arcs.curved, shapely.linestrings(points), shapely.linestrings(points[:, [0, -1]]))


def enclosed(lines: Array) -> shapely.Geometry:
    """What lies inside an odd number of the loops that the lines make."""
    faces = shapely.get_parts(shapely.polygonize(lines))
    points, line = shapely.get_coordinates(lines, return_index=True)
    (x0, y0), (x1, y1) = points[:-1][np.diff(line) == 0].T, points[1:][np.diff(line) == 0].T
    inside = []
    for x, y in shapely.get_coordinates(shapely.point_on_surface(faces)):
        crossed = ((y0 > y) != (y1 > y)) & (((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0))
        inside.append(crossed.sum() % 2 == 1)
    return shapely.union_all(shapely.make_valid(faces[np.array(inside, bool)]))


def area_path(area: shapely.Geometry) -> Path:
    polygons = [part for part in shapely.get_parts(area) if isinstance(part, shapely.Polygon) and not part.is_empty]
    rings = shapely.get_rings([shapely.geometry.polygon.orient(polygon) for polygon in polygons]) if polygons else []
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def add_area(axes: Axes, area: shapely.Geometry, **style: Any) -> Artist:
    # `add_patch` would walk the whole path to find limits that are already set.
    return axes.add_artist(PathPatch(area_path(area), **{"linewidth": 0, **style}))


def add_lines(axes: Axes, lines: Any, **style: Any) -> Artist:
    parts = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    points, part = shapely.get_coordinates(parts, return_index=True)
    points = np.insert(points, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0)
    return axes.add_line(Line2D(points[:, 0], points[:, 1], **style))


class TopView:
    """The geometry of a whole plate's plan, in the user's units."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.lines = polylines(plan.skeleton.pieces, plan.units.origin, plan.units.length)
        self.plate = self.faces(np.ones(len(plan.face_material), bool))
        self.low, self.high = np.reshape(shapely.total_bounds(self.lines), (2, 2))
        self.inch = float(((self.high - self.low) / _ROOM).max())

    def zoomed(self, low: Array, high: Array) -> "TopView":
        """The same plate, of which the page shows only this box."""
        view = copy.copy(self)
        view.low, view.high, view.inch = low, high, float(((high - low) / _ZOOMED_ROOM).max())
        return view

    def between(self, values: Array) -> Array:
        """The lines inside the plate across which a value, or a row of them, of the plan's faces changes."""
        left, right = values.reshape(len(values), -1)[self.plan.sides.T]
        return self.lines[(left != right).any(axis=1) & ~self.plan.skeleton.boundary]

    def faces(self, chosen: Array) -> shapely.Geometry:
        """The area covered by some of the plan's faces."""
        beside = np.append(chosen, False)[self.plan.sides]
        return enclosed(self.lines[beside[:, 0] != beside[:, 1]])

    @cached_property
    def clip(self) -> Path:
        return area_path(self.plate)

    @cached_property
    def rigid(self) -> shapely.Geometry | None:
        rigid = self.plan.face_rigid & (self.plan.face_footprint < 0)
        return self.faces(rigid) if rigid.any() else None

    def page(self, title: str, caption: str, margin: float = 0.16) -> tuple[Picture, Axes]:
        """A figure with the bare plate on it. `margin` is in inches."""
        size = (self.high - self.low) / self.inch + 2 * margin
        width, height = size * min(1, (WIDTH - 1.5) / size[0])
        picture = new_picture(title, caption, height + 0.5)
        axes = picture.panel((WIDTH - width) / 2 + 0.15, 0.05, width, height)
        self.frame(axes, margin)
        add_area(axes, self.plate, facecolor=PLATE, zorder=0)
        return picture, axes

    def frame(self, axes: Axes, margin: float) -> None:
        low, high = self.low - margin * self.inch, self.high + margin * self.inch
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", autoscale_on=False)
        style_axes(axes, "x", "y")

    def grid(self, pixels_per_inch: float, margin: float = 0.0) -> Grid:
        units, low, high = self.plan.units, self.low - margin * self.inch, self.high + margin * self.inch
        return Grid.covering(units.scaled(low), units.scaled(high), self.inch / pixels_per_inch / units.length)

    def places(self, grid: Grid) -> Array:
        """The pixels' centres in the user's units, as complex numbers."""
        return complex(*self.plan.units.origin) + self.plan.units.length * grid.centres

    def draw_image(self, axes: Axes, grid: Grid, image: Array, **style: Any) -> AxesImage:
        half = grid.pixel * self.plan.units.length * (0.5 + 0.5j)
        first, last = self.places(grid)[[0, -1], [0, -1]] + [-half, half]
        extent = first.real, last.real, first.imag, last.imag
        drawn = axes.imshow(image, extent=extent, origin="lower", **{"interpolation": "bilinear", "zorder": 2, **style})
        drawn.set_clip_path(self.clip, axes.transData)
        return drawn

    def draw_outline(self, axes: Axes, see_through: bool = False) -> list[Artist]:
        """The edges and any rigid zones. Returns what a legend should explain."""
        plan, handles = self.plan, []
        mirror = plan.slope_held & (plan.hold == Hold.NONE)
        add_lines(axes, self.lines[plan.skeleton.boundary & ~mirror], color=INK, linewidth=0.7, zorder=5)
        if mirror.any():
            style = {"color": INK, "linewidth": 0.9, "linestyle": "-.", "zorder": 5}
            handles.append(add_lines(axes, self.lines[mirror], label="Symmetry", **style))
        if self.rigid:
            fill: dict[str, Any] = {"facecolor": "none", "hatch": "//"} if see_through else {"facecolor": RIGID}
            handles.append(add_area(axes, self.rigid, edgecolor=INK, linewidth=0.4, zorder=4, label="Rigid", **fill))
        return handles

    def draw_supports(self, axes: Axes) -> list[Artist]:
        """Hatching outside supported edges, a hatched strip along each wall, and a square for each column."""
        plan, handles, width = self.plan, [], 0.075 * self.inch
        labels = _support_labels(plan)
        for label in dict.fromkeys(labels[labels != ""].tolist()):
            chosen = labels == label
            hatch = "xxxxxxx" if label.startswith("Clamped") else "......" if label.startswith("Resting") else "//////"
            edges, walls = (self.lines[chosen & (plan.skeleton.boundary == outer)] for outer in (True, False))
            strips = _strip(edges, width).difference(self.plate), _strip(walls, width / 2)
            style = {"facecolor": "#00000012", "edgecolor": "#3c3c3c", "hatch": hatch, "hatch_linewidth": 0.4}
            handles.append(add_area(axes, shapely.union_all(strips), zorder=4.5, label=label, **style))
            add_lines(axes, walls, color=INK, linewidth=0.7, zorder=5)
        return handles + self.draw_beams(axes) + self.draw_columns(axes) + self.draw_outline(axes)

    def draw_beams(self, axes: Axes, width: float = 3.2) -> list[Artist]:
        if not len(lines := self.lines[self.plan.beams.strengths.any(axis=1)]):
            return []
        style = {"color": _BEAM, "linewidth": width, "alpha": 0.6, "solid_capstyle": "butt", "zorder": 4.6}
        return [add_lines(axes, lines, label="Beam", **style)]

    def draw_yield_lines(self, axes: Axes, lines: Sequence[YieldLine]) -> list[Artist]:
        if not lines:
            return []
        paths = np.concatenate([polylines(line.path.arcs, line.path.anchor, 1) for line in lines])
        style = {"color": INK, "linewidth": 1.0, "dashes": (6, 3), "zorder": 5.8}
        return [add_lines(axes, paths, label="Given yield line", **style)]

    def draw_columns(self, axes: Axes) -> list[Artist]:
        plan, handles = self.plan, list[Artist]()
        limited = finite(plan.point_limits).any(axis=1)
        for chosen, label, fill in (
            (plan.column == Hold.DOWN, "Column", INK),
            ((plan.column == Hold.LIMITED) & ~limited, "Column (may lift)", "white"),
            (limited, "Column, with a limit", RIGID),
        ):
            x, y = plan.units.restored(plan.skeleton.nodes[chosen]).T
            if len(x):
                handles += axes.plot(x, y, "s", markersize=5, color=INK, markerfacecolor=fill, zorder=6, label=label)
        kinds = [column.kind for column in plan.problem.footprints]
        for kind, label, fill in (
            (Support.SIMPLE, "Pinned column", _FOOTPRINT + "80"),
            (Support.RESTING, "Resting column", "#ffffffa0"),
            (Support.CLAMPED, "Fixed column", INK),
        ):
            if kind in kinds:
                area = self.faces(np.append([each is kind for each in kinds], False)[plan.face_footprint])
                handles.append(
                    add_area(axes, area, facecolor=fill, edgecolor=INK, linewidth=0.7, zorder=6, label=label)
                )
        return handles


def draw_couples(axes: Axes, inch: float, couples: Sequence[Couple], colour: str, label: str) -> Artist:
    """Each as a bent arrow over its point, towards the side that it presses down."""
    for couple in couples:
        if size := np.hypot(*couple.moment):
            tip = couple.at + 0.22 * inch * np.array(couple.moment) / size
            style = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.9", "color": colour, "linewidth": 1.3}
            axes.annotate("", tuple(tip), tuple(2 * np.array(couple.at) - tip), arrowprops=style, zorder=7)
    return Line2D([], [], color=colour, marker=">", markersize=5, linewidth=1.3, label=label)


def _support_labels(plan: Plan) -> Array:
    """For each piece: its kind of support in words, or nothing."""
    clamped, lifts = plan.limits[:, MOMENT] > 0, plan.limits[:, PULL] == 0
    kinds = np.select([plan.hold == Hold.NONE, clamped, lifts], ["", "Clamped", "Resting (may lift)"], "Simple support")
    return np.char.add(kinds, np.where(finite(plan.limits).any(axis=1) & (kinds != ""), ", with a limit", ""))


def _strip(lines: Array, reach: float) -> shapely.Geometry:
    merged = shapely.line_merge(shapely.multilinestrings(lines))
    return shapely.buffer(merged, reach, cap_style="flat", join_style="mitre", mitre_limit=2)
