"""Telling ellipses, circles and regular polygons from their arcs, however they were drawn."""

import math
from dataclasses import dataclass

import numpy as np

from fem_la.model.problem import Point
from meshes.arrays import Array, cross, norm
from meshes.regions import area_and_centroid
from meshes.shapes import Shape

# A plate this near to a paper's has the same load to more digits than are shown.
_TOLERANCE = 1e-9
_ALONG = np.linspace(0.0, 1.0, 5)


@dataclass(frozen=True, eq=False)
class Outline:
    """Measured from `centre`. `length` is the minor semi-axis or the inradius; an ellipse has 0 `sides`."""

    centre: Array
    length: float
    sides: int
    beta: float
    tolerance: float

    @property
    def is_circle(self) -> bool:
        return not self.sides and self.beta == 1

    def offset(self, point: Point) -> Array:
        return (np.asarray(point) - self.centre) / self.length

    def is_centre(self, point: Point) -> bool:
        return bool(norm(self.offset(point)) <= self.tolerance)

    def circles(self, shape: Shape) -> list[tuple[float, int]] | None:
        """The radius and the anticlockwise turns of each circle of a shape made of whole ones about the centre."""
        arcs = shape.placed(self.centre, self.length)
        radii = norm(arcs.at(_ALONG))
        if np.ptp(radii, axis=1).max() > 4 * self.tolerance:
            return None
        found, left = [], np.ones(len(arcs), bool)
        while left.any():
            same = left & (abs(radii[:, 0] - radii[left, 0][0]) <= 4 * self.tolerance)
            radius, turns = float(radii[same].mean()), float(arcs.turn[same].sum()) / (2 * math.pi)
            # An open path could add up to a whole turn by going back over itself.
            if abs(abs(turns) - 1) > 1e-6 or abs(arcs.turn[same]).sum() > 2 * math.pi + 1e-5:
                return None
            found.append((1.0 if abs(radius - 1) <= 4 * self.tolerance else radius, round(turns)))
            left &= ~same
        return found

    def radius_of(self, shape: Shape) -> float | None:
        """If the shape is one circle about the centre."""
        circles = self.circles(shape)
        return circles[0][0] if circles and len(circles) == 1 else None


def outline_of(shape: Shape) -> Outline | None:
    centroid = area_and_centroid(shape.arcs)[1]
    arcs = shape.arcs.mapped(np.eye(2), -centroid)
    # Far from the origin, coordinates carry fewer digits.
    tolerance = _TOLERANCE + 4 * float(np.spacing(abs(shape.anchor).max())) / shape.radius
    if arcs.curved.all():
        x, y = arcs.at(_ALONG).reshape(-1, 2).T / shape.radius
        terms = np.column_stack([x * x, 2 * x * y, y * y])
        form = np.linalg.lstsq(terms, np.ones(len(x)))[0]
        if abs(terms @ form - 1).max() > 4 * tolerance:
            return None
        major, minor = shape.radius / np.sqrt(np.linalg.eigvalsh(form[[[0, 1], [1, 2]]]))
        beta = 1.0 if minor >= major * (1 - 4 * tolerance) else float(minor / major)
        return Outline(shape.anchor + centroid, float(minor), 0, beta, tolerance)
    if arcs.curved.any():
        return None
    # A side may be drawn in several pieces. Touching one circle, with corners on another, makes a polygon regular.
    heights, reaches = cross(arcs.start, arcs.chord) / norm(arcs.chord), norm(arcs.start)
    inradius = float(heights.mean())
    sides = max(round(math.pi / math.acos(min(inradius / reaches.max(), 1 - 1e-12))), 3)
    corners = abs(reaches * math.cos(math.pi / sides) / inradius - 1) <= 4 * tolerance
    if np.ptp(heights) > 4 * tolerance * inradius or corners.sum() != sides:
        return None
    return Outline(shape.anchor + centroid, inradius, sides, 1.0, tolerance)
