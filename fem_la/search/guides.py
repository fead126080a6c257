"""Extra lines for the mesh to follow."""

import numpy as np
from scipy.spatial import cKDTree

from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, cross, direction, norm, rightward
from meshes.shapes import unit_circle_arcs

_MOST_LINES = 60
_NARROW = 0.02


def _lone_bars(plan: Plan) -> list[Array]:
    """The direction of the bars in each material that has them one way only."""
    bases = [material.conic().basis for material in plan.materials]
    tensors = [basis[:, 0] for basis in bases if basis.shape[1] == 1]
    return [direction(np.arctan2(2 * xy, xx - yy) / 2) for xx, yy, xy in tensors]


def strip_lines(whole: Plan) -> Arcs:
    """Where bars run one way only, lines along them through every corner.

    Each strip then carries its own load, and the moment can jump from strip to strip only across such a line.
    The weakest strip fails alone and is usually beside one, so a second line runs close by.
    """
    lines = []
    for along in _lone_bars(whole):
        offsets = np.sort(whole.skeleton.nodes @ rightward(along))
        offsets = offsets[np.append(True, np.diff(offsets) > 1e-6)]
        offsets = offsets[:: 1 + len(offsets) // _MOST_LINES]
        narrow = _NARROW * np.ptp(offsets)
        wide = np.diff(offsets) > 3 * narrow
        offsets = np.concatenate([offsets, offsets[:-1][wide] + narrow, offsets[1:][wide] - narrow])
        middles = offsets[:, None] * rightward(along)
        lines.append(Arcs.lines(middles - 2 * along, middles + 2 * along))
    return Arcs.join(lines)


def along_bars(plan: Plan, edges: Arcs) -> Array:
    """Which edges lie along lone bars, and must stay."""
    sines = [abs(cross(edges.chord, along)) / norm(edges.chord) for along in _lone_bars(plan)]
    return np.min([np.ones(len(edges)), *sines], axis=0) < 1e-9


def fan_centres(plan: Plan) -> Array:
    """The nodes of columns and point loads, except on lines that are held down and inside rigid zones."""
    on_line = np.isin(np.arange(len(plan.column)), plan.skeleton.ends[plan.hold == Hold.DOWN])
    bends = plan.touching(~plan.face_rigid) if plan.face_rigid.any() else True
    return np.flatnonzero((plan.force.any(axis=1) | (plan.column != Hold.NONE)) & ~on_line & bends)


def fan_rims(whole: Plan) -> Arcs:
    """A circle about each fan's centre, clear of everything else. A load's fan tends to be wider than a column's."""
    skeleton, centres = whole.skeleton, fan_centres(whole)
    points, pieces = skeleton.nodes[centres], skeleton.pieces
    if not len(centres):
        return Arcs.join([])
    clear = np.minimum(cKDTree(points).query(points, k=2)[0][:, 1] / 2, 1.0)
    point, piece, _, distance = pieces.near(points, float(clear.max()))
    apart = (skeleton.ends[piece] != centres[point, None]).all(axis=1)
    np.minimum.at(clear, point[apart], distance[apart])
    radii = clear * np.where(whole.column[centres] == Hold.NONE, 0.87, 0.43)
    circle = unit_circle_arcs(0.0, 2 * np.pi)
    return Arcs.join([circle.mapped(r * np.eye(2), at) for r, at in zip(radii, points, strict=True) if r > 1e-5])
