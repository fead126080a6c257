"""Extra lines for the mesh to follow."""

import numpy as np
from scipy.spatial import cKDTree

from fem_la.plan import Plan
from fem_la.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, direction, rightward
from meshes.shapes import unit_circle_arcs

_MOST_LINES = 60


def strip_lines(whole: Plan) -> Arcs:
    """Where bars run one way only, lines along them through every corner.

    Each strip then carries its own load, and the moment can jump from strip to strip only across such a line.
    """
    lines = []
    for material in whole.materials:
        basis = material.conic().basis
        if basis.shape[1] == 1:
            along = direction(np.arctan2(2 * basis[2, 0], basis[0, 0] - basis[1, 0]) / 2)
            offsets = np.sort(whole.skeleton.nodes @ rightward(along))
            offsets = offsets[np.append(True, np.diff(offsets) > 1e-6)]
            middles = offsets[:: 1 + len(offsets) // _MOST_LINES, None] * rightward(along)
            lines.append(Arcs.lines(middles - 2 * along, middles + 2 * along))
    return Arcs.join(lines)


def fan_centres(plan: Plan) -> Array:
    """The nodes of columns and point loads, except on lines that are held down."""
    on_line = np.isin(np.arange(len(plan.column)), plan.skeleton.ends[plan.hold == Hold.DOWN])
    return np.flatnonzero((plan.force.any(axis=1) | (plan.column != Hold.NONE)) & ~on_line)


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
