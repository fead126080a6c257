"""The constants of a plan: Akhvlediani (1970), (4), (6) and (9)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import require_between, require_positive
from analytic._numerics import Array

# The constants of an inscribed polygon converge like 1/n²; with this many sides they have eight digits.
_CURVE_ANGLES = np.linspace(0.0, 2 * math.pi, 2**15, endpoint=False)


@dataclass(frozen=True, eq=False)
class Plan:
    """The shell's edge seen from above. Make one with `polygon`, `regular_polygon`, `curve` and the like."""

    corners: Array = field(repr=False)
    """Anticlockwise, measured from the pole."""
    h0: float
    """The distance from the pole to the nearest side, whose section the arch follows."""
    A: float
    B: float
    C: float
    _widths: Array = field(repr=False)  # tg α + tg β of each side
    _ratios: Array = field(repr=False)  # λ of each side
    _reentrant: tuple[float, float] = field(repr=False)  # what re-entrant corners take from A and from B

    @property
    def K1(self) -> float:
        """C/A, the factor on vertical line loads."""
        return self.C / self.A

    @property
    def K2(self) -> float:
        """B/A, the factor on ring forces."""
        return self.B / self.A

    @property
    def K_pressure(self) -> float:
        """2·area/(A h0²), which replaces K1 for a pressure, as a farther side's strips are also wider."""
        return float(self._widths @ self._ratios**2) / self.A


def polygon(points: ArrayLike, pole: ArrayLike | None = None) -> Plan:
    """Any polygon, either way round, whose sides are all in view of the pole (by default its centroid)."""
    corners = np.asarray(points, dtype=float)
    if corners.ndim != 2 or corners.shape[1] != 2 or not np.isfinite(corners).all():
        raise ValueError("A polygon's points must be finite pairs [x, y].")
    corners = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    if len(corners) < 3 or _fan(corners - corners[0]).sum() == 0:
        raise ValueError("A polygon needs at least three points that enclose an area.")
    centre = _centroid(corners) if pole is None else np.asarray(pole, dtype=float)
    if centre.shape != (2,):
        raise ValueError("The pole must be a pair [x, y].")
    corners = corners - centre
    if _fan(corners).sum() < 0:
        corners = corners[::-1]
    following, fan = np.roll(corners, -1, axis=0), _fan(corners)
    turned = np.arctan2(fan, (corners * following).sum(axis=1)).sum()
    if not (fan.min() > 0 and turned < 3 * math.pi):
        raise ValueError("The pole must lie inside the plan, with every side in full view of it.")

    lengths, radii = np.hypot(*(following - corners).T), np.hypot(*corners.T)
    tangents, distances = (following - corners) / lengths[:, None], fan / lengths
    h0 = float(distances.min())
    widths, ratios = lengths / distances, distances / h0
    # Each corner's crack opens by sin α/λ + sin β/λ of the two sides that meet there.
    slanted = tangents / ratios[:, None]
    openings = ((np.roll(slanted, 1, axis=0) - slanted) * corners).sum(axis=1) / radii
    closings = np.where(openings < -1e-9, -openings, 0.0)
    return Plan(
        corners=corners,
        h0=h0,
        A=float(widths.sum()),
        B=float(openings.sum()),
        C=float(widths @ ratios),
        _widths=widths,
        _ratios=ratios,
        _reentrant=(float(closings @ radii) / h0, float(closings.sum())),
    )


def regular_polygon(sides: int, inradius: float) -> Plan:
    require_between("The number of sides", sides, 3, 10_000)
    require_positive("The inradius", inradius)
    if sides != int(sides):
        raise ValueError(f"The number of sides must be a whole number, not {sides:g}.")
    angles = (2 * np.arange(sides) + 1) * math.pi / sides
    return polygon(inradius / math.cos(math.pi / sides) * _directions(angles), pole=(0, 0))


def curve(radius: Callable[[float], float]) -> Plan:
    """The curved limit, for the contour at a distance radius(θ) from the pole."""
    radii = np.array([radius(angle) for angle in _CURVE_ANGLES.tolist()])
    require_positive("The contour's least radius", radii.min())
    return polygon(radii[:, None] * _directions(_CURVE_ANGLES), pole=(0, 0))


def ellipse(a: float, b: float) -> Plan:
    require_positive("A semi-axis", a)
    require_positive("A semi-axis", b)
    return polygon(_directions(_CURVE_ANGLES) * [a, b], pole=(0, 0))


def circle(radius: float) -> Plan:
    require_positive("The radius", radius)
    turn = 2 * math.pi
    return Plan(radius * _directions(_CURVE_ANGLES), radius, turn, turn, turn, np.array([turn]), np.ones(1), (0, 0))


def _directions(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _fan(corners: Array) -> Array:
    """Twice the signed area between the origin and each side."""
    x, y = corners.T
    return x * np.roll(y, -1) - y * np.roll(x, -1)


def _centroid(corners: Array) -> Array:
    local = corners - corners[0]
    return corners[0] + _fan(local) @ (local + np.roll(local, -1, axis=0)) / (3 * _fan(local).sum())
