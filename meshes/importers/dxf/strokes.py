"""A drawing's curves as exact lines and conics in space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from meshes import shapes
from meshes.arcs import Arcs
from meshes.arrays import Array
from meshes.importers.dxf.splines import conics_of
from meshes.importers.planes import Plane
from meshes.shapes import Shape


@dataclass(frozen=True, eq=False)
class Stroke:
    """`hull` (arcs, 3, 3) holds the start, control point and end of each arc, measured from `anchor`.

    `error` is its distance from the spline that it stands for. One that `bounds_fill` is the edge of an area, and
    cancels where another such area adjoins.
    """

    anchor: Array
    hull: Array
    weight: Array
    curved: Array
    closed: bool
    error: float = 0.0
    bounds_fill: bool = False

    @property
    def points(self) -> Array:
        return self.anchor + self.hull.reshape(-1, 3)

    def moved(self, matrix: Array) -> "Stroke":
        linear = matrix[:3, :3]
        error = self.error and self.error * float(np.linalg.norm(linear, 2))
        return replace(self, anchor=linear @ self.anchor + matrix[:3, 3], hull=self.hull @ linear.T, error=error)

    def _arcs(self, plane: Plane) -> Arcs:
        start, control, end = (self.hull @ plane.axes[:2].T).transpose(1, 0, 2)
        return Arcs(start, control, end, self.weight, self.curved)

    def outline(self, plane: Plane) -> shapely.Geometry:
        """A polyline that stands for it."""
        points = self._arcs(plane).at(np.linspace(0, 1, 17 if self.curved.any() else 2))
        return shapely.linestrings(plane.flat(self.anchor) + points.reshape(-1, 2))

    def shape(self, plane: Plane) -> Shape:
        anchor, arcs = plane.flat(self.anchor), self._arcs(plane)
        if self.curved.any() and (abs(arcs.weight - np.cos(arcs.turn / 2)) + (abs(arcs.turn) > 0.79) > 1e-9).any():
            # A conic must be cut where it turns sharply, which `path` does.
            points = np.column_stack([arcs.start, arcs.control, arcs.weight]).tolist()
            sides = [point if bent else point[:2] for point, bent in zip(points, arcs.curved, strict=True)]
            gentle = shapes.path([*sides, arcs.end[-1].tolist()])
            anchor, arcs = anchor + gentle.anchor, gentle.arcs
        return Shape(anchor, arcs, np.zeros(len(arcs), int))


def straight(corners: Any, closed: bool = False) -> list[Stroke]:
    """Like the others here, it gives nothing for an entity of no length."""
    points = np.array([*corners, *corners[: int(closed)]], float).reshape(-1, 3)
    start, end = points[:-1] - points[:1], points[1:] - points[:1]
    hull = np.stack([start, (start + end) / 2, end], axis=1)[(start != end).any(axis=1)]
    return [Stroke(points[0], hull, np.ones(len(hull)), np.zeros(len(hull), bool), closed)] if len(hull) else []


def _lifted(anchor: Any, arcs: Arcs, axes: Array, closed: bool, error: float = 0.0) -> list[Stroke]:
    hull = np.stack([arcs.start, arcs.control, arcs.end], axis=1) @ axes
    return [Stroke(np.array(anchor, float), hull, arcs.weight, arcs.curved, closed, error)]


def conic(centre: Any, axes: Any, first: float, last: float) -> list[Stroke]:
    """`axes` are the two semi-axes, and the angles are in radians."""
    if first == last or not np.any(axes):
        return []
    sweep = (last - first) % (2 * np.pi)
    # Files hold 2π to as few as six decimals.
    closed = min(sweep, 2 * np.pi - sweep) < 1e-6 and abs(last - first) > np.pi
    return _lifted(centre, shapes.unit_circle_arcs(first, 2 * np.pi if closed else sweep), np.array(axes), closed)


def bulged(vertices: Sequence[tuple[float, float, float]], closed: bool, height: float) -> list[Stroke]:
    if not any(vertex[2] for vertex in vertices) or len({vertex[:2] for vertex in vertices}) < 2:
        return straight([(x, y, height) for x, y, _ in vertices], closed)
    path = shapes.path([list(vertex if vertex[2] else vertex[:2]) for vertex in [*vertices, *vertices[: int(closed)]]])
    return _lifted([*path.anchor, height], path.arcs, np.eye(3)[:2], closed)


def spline(curve: Any) -> list[Stroke]:
    """From ezdxf's B-spline. One that lies in no plane keeps its control points, which then show that."""
    control = np.array(curve.control_points)
    offsets = control - control[0]
    axes = np.eye(3) if not offsets[:, 2].any() else np.linalg.eigh(offsets.T @ offsets)[1].T[::-1]
    if not offsets.any() or np.ptp(offsets @ axes[2]) > 1e-4 * abs(offsets).max():
        return straight(control)
    weights = np.array(curve.weights() or np.ones(len(control)))
    arcs, error = conics_of(offsets @ axes[:2].T, weights, np.array(curve.knots()), curve.degree)
    closed = bool(np.hypot(*(arcs.start[0] - arcs.end[-1])) <= 1e-12 * abs(offsets).max())
    return _lifted(control[0], arcs, axes[:2], closed, error)


def own_axes(entity: Any) -> Array:
    """Flat entities have axes of their own: an extrusion of (0, 0, −1) mirrors x."""
    matrix, axes = np.eye(4), entity.ocs()
    if axes.transform:
        matrix[:3, :3] = np.transpose([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz])
    return matrix


def strokes_of(entity: Any, matrix: Array) -> list[Stroke]:
    kind, given = entity.dxftype(), entity.dxf
    # The frame that a spline-fit polyline was drawn from is not shown.
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16] if kind == "POLYLINE" else []
    if kind == "LINE":
        found = straight([given.start.xyz, given.end.xyz])
    elif kind == "ELLIPSE":
        found = conic(
            given.center.xyz, [given.major_axis.xyz, entity.minor_axis.xyz], given.start_param, given.end_param
        )
    elif kind == "SPLINE":
        found = spline(_curve_of(entity))
    elif kind == "POLYLINE" and entity.is_3d_polyline:
        found = straight([vertex.location.xyz for vertex in vertices], entity.is_closed)
    else:
        matrix = matrix @ own_axes(entity)
        if kind == "LWPOLYLINE":
            found = bulged(entity.get_points("xyb"), entity.closed, given.elevation)
        elif kind == "POLYLINE":
            # Old programs give the elevation with each vertex.
            height = given.elevation.z or (vertices[0].location.z if vertices else 0.0)
            found = bulged([(*vertex.location.vec2, vertex.bulge) for vertex in vertices], entity.is_closed, height)
        else:
            angles = np.radians([given.start_angle, given.end_angle] if kind == "ARC" else [0, 360])
            found = conic(given.center.xyz, abs(given.radius) * np.eye(3)[:2], *angles)
    return [stroke.moved(matrix) for stroke in found]


def _curve_of(entity: Any) -> Any:
    """A closed spline that is given only by points to pass through runs smoothly round them."""
    from ezdxf.math import BSpline
    from scipy.interpolate import make_interp_spline

    if entity.control_point_count() and entity.knot_count():
        weights = entity.weights if len(entity.weights) else None
        return BSpline(entity.control_points, entity.dxf.degree + 1, entity.knots, weights)
    if entity.control_point_count() or not entity.closed:
        return entity.construction_tool()
    points = np.array(list(entity.fit_points))
    points = points if (points[0] == points[-1]).all() else np.vstack([points, points[:1]])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    through = make_interp_spline(along, points, bc_type="periodic")
    return BSpline(through.c.tolist(), 4, through.t - through.t[0])
