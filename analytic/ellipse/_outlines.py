"""Smooth convex outlines that are symmetric about the x axis."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from analytic._checks import require_positive

Outline = Callable[[float], tuple[float, float, float, float]]
"""t → (x, y, dx/dt, dy/dt) of the upper half, from the right apex at t = 0 to the left one at t = π."""


def half_ellipses(right: float, left: float, half_width: float) -> Outline:
    """An egg of two half ellipses that meet on the y axis, reaching to x = right and x = −left."""
    for name, length in (("right", right), ("left", left), ("half_width", half_width)):
        require_positive(name, length)

    def outline(t: float) -> tuple[float, float, float, float]:
        cos, sin = math.cos(t), math.sin(t)
        reach = right if cos >= 0 else left
        return reach * cos, half_width * sin, -reach * sin, half_width * cos

    return outline


def circular_arcs(arcs: Sequence[tuple[float, float]]) -> Outline:
    """Tangent arcs (radius, degrees turned) from the right apex, and one more that closes on the axis.

    The first arc is centred on the origin. Moss's egg is `circular_arcs([(1, 90), (2, 45)])`.
    """
    for radius, degrees in arcs:
        require_positive("An arc's radius", radius)
        require_positive("An arc's angle", degrees)
    if not 0 < sum(degrees for _, degrees in arcs) < 180:
        raise ValueError("The arcs must turn through more than 0 and less than 180 degrees.")
    pieces = []
    x, y, angle = arcs[0][0], 0.0, 0.0
    for radius, degrees in arcs:
        centre_x, centre_y = x - radius * math.cos(angle), y - radius * math.sin(angle)
        angle += math.radians(degrees)
        pieces.append((angle, centre_x, centre_y, radius))
        x, y = centre_x + radius * math.cos(angle), centre_y + radius * math.sin(angle)
    if y <= 0:
        raise ValueError("The arcs cross the axis before the outline can close.")
    pieces.append((math.inf, x - y / math.tan(angle), 0.0, y / math.sin(angle)))

    def outline(t: float) -> tuple[float, float, float, float]:
        _, centre_x, centre_y, radius = next(piece for piece in pieces if t <= piece[0])
        cos, sin = radius * math.cos(t), radius * math.sin(t)
        return centre_x + cos, centre_y + sin, -sin, cos

    return outline


def require_smooth_and_convex(outline: Outline) -> None:
    t = np.linspace(0.0, math.pi, 2001)
    x, y, dx, dy = np.array([outline(value) for value in t]).T
    if not (abs(y[[0, -1]]).max() <= 1e-9 * np.ptp(x) and y[1:-1].min() > 0 and x[0] > x[-1]):
        raise ValueError("The outline must run above the x axis, from its right apex at t = 0 to t = π.")
    normal_angle = np.unwrap(np.arctan2(-dx, dy))
    if abs(normal_angle[0]) > 1e-6 or abs(normal_angle[-1] - math.pi) > 1e-6:
        raise ValueError("The outline must cross its axis at right angles.")
    if np.diff(normal_angle).min() < -1e-9:
        raise ValueError("The outline must be convex.")
    # Where two arcs meet the speed jumps, so only most of the steps can be compared.
    mismatch = np.hypot(np.gradient(x, t) - dx, np.gradient(y, t) - dy) / np.hypot(dx, dy)
    if not np.quantile(mismatch, 0.9) < 1e-3:
        raise ValueError("The outline's dx/dt and dy/dt are not the derivatives of its x and y.")
