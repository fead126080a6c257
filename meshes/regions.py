"""Regions of the plane, given by closed loops of arcs with the inside on their left."""

import numpy as np

from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, gauss

_PAIRS_AT_ONCE = 500_000


def area_and_centroid(border: Arcs) -> tuple[float, Array]:
    """The signed area and its centroid, by the divergence theorem."""
    t, weights = gauss(16)
    origin = border.start[0]
    points = border.at(t) - origin
    swept = cross(points, border.velocity(t)) * weights
    area = float(swept.sum() / 2)
    return area, origin + (np.einsum("np,npi->i", swept, points) / (3 * area) if area else 0.0)


def contains(border: Arcs, points: Array) -> Array:
    """Whether each point is inside, by its winding number. Points on the border may go either way."""
    corners = np.concatenate([border.start, border.control])
    boxed = np.flatnonzero(((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1))
    inside = np.zeros(len(points), bool)
    for chunk in np.array_split(boxed, 1 + len(boxed) * len(border) // _PAIRS_AT_ONCE):
        inside[chunk] = _subtended(border, points[chunk]).sum(axis=0) > np.pi
    return inside


def _subtended(border: Arcs, points: Array) -> Array:
    """The angle that each arc subtends at each point, (arcs, points)."""
    to_start, to_end = border.start[:, None] - points, border.end[:, None] - points
    angle = np.arctan2(cross(to_start, to_end), dot(to_start, to_end))
    bent = border[border.curved]
    first, middle, last = bent.control_coordinates(points[None])
    # Between an arc and its chord the two subtend angles that differ by a whole turn.
    within = (middle**2 < 4 * bent.weight[:, None] ** 2 * first * last) & (first > 0) & (last > 0)
    within &= dot(to_start, to_end)[border.curved] < 0
    side = np.sign(bent.turn)[:, None]
    chordwise = angle[border.curved]
    angle[border.curved] = np.where(within, side * ((side * chordwise) % (2 * np.pi)), chordwise)
    return angle
