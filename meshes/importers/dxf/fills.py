"""Areas that are drawn filled, as hatches and solids, or as faces."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import shapely
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.path import from_hatch_boundary_path

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import expect
from meshes.importers.dxf import strokes
from meshes.importers.dxf.document import require_few
from meshes.importers.dxf.strokes import Stroke
from meshes.importers.planes import Plane

_TEXT_BOX = 8


@dataclass(frozen=True, eq=False)
class Fill:
    """`rings` are polygons in space that stand for its boundary. Its exact `edges` are worked out only if it counts."""

    rings: list[Array]
    paths: list[Any]
    matrix: Array

    def area(self, plane: Plane) -> shapely.Geometry:
        polygons = (shapely.make_valid(shapely.Polygon(plane.flat(ring))).buffer(0) for ring in self.rings)
        return reduce(shapely.symmetric_difference, polygons, shapely.Polygon())

    def edges(self) -> list[Stroke]:
        found = [stroke.moved(self.matrix) for path in self.paths for stroke in _boundary(path)]
        return [replace(edge, bounds_fill=True) for edge in found or strokes.straight(self.rings[0], closed=True)]


def fill_of(entity: Any, matrix: Array) -> Fill:
    matrix, given = matrix @ strokes.own_axes(entity), entity.dxf
    if entity.dxftype() in ("SOLID", "TRACE"):
        # Its corners are listed in a zigzag, and the last may be left out.
        rings, paths = [[given.get(f"vtx{corner}", given.vtx2).xyz for corner in (0, 1, 3, 2)]], []
    else:
        matrix[:, 3] += matrix[:, 2] * given.elevation.z
        shown = entity.paths.rendering_paths(given.hatch_style if entity.dxftype() == "HATCH" else 0)
        paths = [path for path in shown if not path.path_type_flags & _TEXT_BOX]
        rings = [[point.xyz for point in from_hatch_boundary_path(path).approximate(12)] for path in paths]
    return Fill([np.array(ring) @ matrix[:3, :3].T + matrix[:3, 3] for ring in rings if len(ring) > 2], paths, matrix)


def _boundary(path: Any) -> list[Stroke]:
    if isinstance(path, PolylinePath):
        return strokes.bulged(path.vertices, True, 0.0)
    found = []
    for edge in path.edges:
        if isinstance(edge, LineEdge):
            found += strokes.straight([(*edge.start, 0), (*edge.end, 0)])
        elif isinstance(edge, ArcEdge):
            angles = np.radians([edge.start_angle, edge.end_angle])
            found += strokes.conic((*edge.center, 0), edge.radius * np.eye(3)[:2], *angles)
        elif isinstance(edge, EllipseEdge):
            (x, y), whole = edge.major_axis, abs(edge.end_angle - edge.start_angle) >= 360 - 1e-6
            angles = np.array([0, 2 * np.pi] if whole else [edge.start_param, edge.end_param])
            found += strokes.conic((*edge.center, 0), [(x, y, 0), (-y * edge.ratio, x * edge.ratio, 0)], *angles)
        else:
            found += strokes.spline(edge.construction_tool())
    return found


def faces_of(entity: Any, matrix: Array) -> list[Array]:
    """The corners of each."""
    kind, given = entity.dxftype(), entity.dxf
    if given.get("subdivision_levels", 0) if kind == "MESH" else kind == "POLYLINE" and given.flags & 4:
        raise GeometryError(f"has a smoothed {kind} mesh, which is not read; draw its outline")
    if kind == "3DFACE":
        points, faces = [given.get(f"vtx{corner}", given.vtx2).xyz for corner in range(4)], [[0, 1, 2, 3]]
    elif kind == "MESH":
        points, faces = list(entity.vertices), [list(face) for face in entity.faces]
    elif entity.is_poly_face_mesh:
        points = [vertex.dxf.location.xyz for vertex in entity.vertices if not vertex.is_face_record]
        records = (vertex.dxf for vertex in entity.vertices if vertex.is_face_record)
        faces = [[abs(index) - 1 for i in range(4) if (index := record.get(f"vtx{i}", 0))] for record in records]
    else:
        points, (m, n) = [vertex.dxf.location.xyz for vertex in entity.vertices], (given.m_count, given.n_count)
        expect(m * n == len(points))
        cells = ((i, j) for i in range(m - (not entity.is_m_closed)) for j in range(n - (not entity.is_n_closed)))
        faces = [[(i + a) % m * n + (j + b) % n for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))] for i, j in cells]
    placed = np.reshape(points, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
    expect(all(min(face) >= 0 for face in faces))
    return [placed[face] for face in faces if len(face) > 2]


def rim_of(faces: list[Array]) -> list[Stroke]:
    """The sides that only one face has. A face that is drawn twice counts once."""
    points = np.concatenate(faces)
    keys = np.round((points - points[0]) / (1e-7 * np.ptp(points, axis=0).max()))
    _, first, node = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    rings = (ring.tolist() for ring in np.split(node.ravel(), np.cumsum([len(face) for face in faces])[:-1]))
    rim = set[tuple[int, int]]()
    for corners, ring in {frozenset(ring): ring for ring in rings}.items():
        if len(corners) > 2:
            rim ^= {
                (min(side), max(side)) for side in zip(ring, [*ring[1:], ring[0]], strict=True) if side[0] != side[1]
            }
    require_few(curves=len(rim))
    return [
        replace(edge, bounds_fill=True) for side in sorted(rim) for edge in strokes.straight(points[first[[*side]]])
    ]


def uncovered(areas: Array, lines: Array) -> tuple[Array, float]:
    """Which areas lie neither in a larger one nor within closed lines; and the most that those lines enclose."""
    reach = 2e-4 * float(np.ptp(np.reshape(shapely.total_bounds([*areas, *lines]), (2, 2)), axis=0).max())
    # Thickened, lines that just miss each other still close.
    bands = shapely.get_parts(shapely.union_all(shapely.buffer(lines, reach, quad_segs=1)))
    closed = shapely.polygons(shapely.get_exterior_ring(bands[shapely.get_num_interior_rings(bands) > 0]))
    rank = np.argsort(np.argsort(-shapely.area(areas), kind="stable"))
    covers, ranks = np.append(closed, shapely.buffer(areas, reach)), np.append(np.full(len(closed), -1), rank)
    cover, area = shapely.STRtree(shapely.buffer(areas, -reach)).query(covers, "covers")
    free = ~np.isin(np.arange(len(areas)), area[ranks[cover] < rank[area]]) & (shapely.area(areas) > reach**2)
    return free, float(shapely.area(closed).max(initial=0))
