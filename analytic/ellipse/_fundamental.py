"""The fundamental equation for any smooth convex outline with an axis: Niepostyn (1972), (3.8)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import require_between
from analytic._load import CollapseLoad, Kind
from analytic._numerics import Array, Slope, falling_root, root, shoot, trace
from analytic.ellipse._outlines import Outline, require_smooth_and_convex
from analytic.ellipse._rays import RayField, Rays

_APEX_GAP = 1e-7  # (3.8) is 0/0 at an apex


@dataclass(frozen=True)
class OutlineSolution(CollapseLoad):
    """`value` is p/M0, in the outline's unit of length.

    It is exact if the field is admissible, and an upper bound if only the hogging strength falls short.
    If the rays cross, the true ridge is not on the axis and the value is merely an estimate.
    """

    radius: float
    """r0: the radius of the hinged circle that carries the same pressure."""
    ridge: tuple[float, float]
    """The x of the ridge's left and right ends."""
    hogging_needed: float
    """The greatest ctg²γ."""
    _rays: Rays = field(repr=False, compare=False)

    @property
    def admissible(self) -> bool:
        """Whether the moment field is in equilibrium and nowhere exceeds yield."""
        return self.kind == "exact"

    def rays(self, t: ArrayLike, fractions: ArrayLike = (0.0, 1.0)) -> RayField:
        """The fields on the rays that end at outline(t), at fractions of their length."""
        return self._rays.field(t, fractions)


def solve_outline(outline: Outline, hogging_ratio: float = 1.0) -> OutlineSolution:
    """The hinged slab under uniform pressure, with a sagging ridge on its axis of symmetry."""
    require_between("The hogging ratio", hogging_ratio, 0)
    require_smooth_and_convex(outline)
    # Errors decay from each apex up to the widest point, so the two shots meet there.
    widest = root(lambda t: outline(t)[3], 0.0, math.pi)
    half_width = outline(widest)[1]

    def scaled(t: float) -> tuple[float, float, float, float]:
        x, y, dx, dy = outline(t)
        return (x - middle) / half_width, y / half_width, dx / half_width, dy / half_width

    middle = outline(widest)[0]
    right, left = scaled(0.0)[0], scaled(math.pi)[0]

    def shots(radius: float) -> list[tuple[Slope, float, float, float]]:
        slope = _foot_slope(scaled, radius)
        return [
            (slope, right - radius, _APEX_GAP, widest),
            (slope, left + radius, math.pi - _APEX_GAP, widest),
        ]

    def miss(log_radius: float) -> float:
        from_right, from_left = (shoot(*shot) for shot in shots(math.exp(log_radius)))
        return from_right - from_left

    radius = math.exp(falling_root(miss, 0.1, 0.2))

    def foot(t: Array) -> Array:
        from_right, from_left = (trace(*shot, t) for shot in shots(radius))
        return middle + half_width * np.where(t <= widest, from_right, from_left)

    rays = Rays(outline, foot, radius * half_width)
    needed = rays.greatest_hogging()
    kind: Kind = "exact" if needed <= hogging_ratio + 1e-12 else "upper"
    return OutlineSolution(
        value=6 / rays.radius**2,
        kind=kind if rays.advance_steadily() else "estimate",
        source="Niepostyn (1972), (3.8)",
        radius=rays.radius,
        ridge=(outline(math.pi)[0] + rays.radius, outline(0.0)[0] - rays.radius),
        hogging_needed=needed,
        _rays=rays,
    )


def _foot_slope(outline: Outline, radius: float) -> Slope:
    def slope(t: float, foot: float) -> float:
        x, y, dx, dy = outline(t)
        speed = math.hypot(dx, dy)
        height = ((x - foot) * dy - y * dx) / speed
        return speed * (height * height - radius * radius) / (2 * height * y)

    return slope
