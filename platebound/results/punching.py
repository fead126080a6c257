"""What a code check for punching needs to know of each column. The check itself is the user's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, norm, rightward

# An edge counts if it is within this many of the column's own widths of its face.
_WIDTHS = 1.5
# Edges whose normals are further apart than this cosine make a corner.
_CORNER = np.cos(np.radians(45))


@dataclass(frozen=True)
class Setting:
    """Where a column stands. `perimeter` is the length of its face that has plate beyond it, and 0 for a point."""

    position: str
    edge_distance: float | None
    perimeter: float
    area: float

    def entry(self) -> dict[str, Any]:
        return vars(self).copy()


def settings_of(whole: Plan, points: Array) -> list[Setting]:
    """Of each footprint, and then of each of the scaled `points`."""
    pieces, length = whole.skeleton.pieces, whole.units.length
    edges = pieces[whole.skeleton.boundary & (whole.hold == Hold.NONE) & ~whole.slope_held]
    edges = edges.divided(1 + 7 * edges.curved)[0]
    lines, normals = _lines(edges), rightward(edges.chord) / norm(edges.chord)[:, None]
    owners = np.append(whole.face_footprint, -1)[whole.sides]

    def setting(shape: shapely.Geometry, width: float, perimeter: float, area: float) -> Setting:
        distances = shapely.distance(shape, lines)
        near = normals[distances <= _WIDTHS * width + 1e-8][:200]
        position = "interior" if not len(near) else "corner" if (near @ near.T).min() < _CORNER else "edge"
        nearest = float(f"{round(distances.min(), 9) * length:.6g}") if len(lines) else None
        return Setting(position, nearest, float(f"{perimeter * length:.12g}"), float(f"{area * length**2:.12g}"))

    found = []
    for number, area in enumerate(whole.footprints.areas):
        rim = (owners == number).sum(axis=1) == 1
        shape = shapely.multilinestrings(_lines(pieces[rim]))
        width = np.ptp(shapely.get_coordinates(shape), axis=0).max()
        found.append(setting(shape, width, pieces.length[rim & ~whole.skeleton.boundary].sum(), area))
    return found + [setting(point, 0.0, 0.0, 0.0) for point in shapely.points(points.reshape(-1, 2))]


def _lines(arcs: Arcs) -> Any:
    return shapely.linestrings(arcs.at(np.linspace(0, 1, 9))) if len(arcs) else np.empty(0, object)
