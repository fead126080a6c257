"""Mechanisms for a slender ellipse whose ends stay still behind a circular hogging line.

The ridge stops at L = (ζ1, 0). A fan about L, of radius r0√(1 + M0'/M0) like a clamped circle's, meets the
edge at K = (cos t1, β sin t1); from there to the minor axis the rays obey Niepostyn (1972), (4.4). Any such
mechanism gives an upper bound. None is exact, as yield is exceeded just behind the arc.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import array_between
from analytic._load import CollapseLoad
from analytic._numerics import Array, falling_root, global_minimum, root, shoot, trace
from analytic.ellipse._abel import QUARTER, abel_slope, require_ellipse, solve


@dataclass(frozen=True)
class HoggingArc(CollapseLoad):
    """An upper bound on p b²/M0, and its mechanism in units of a."""

    beta: float
    eta: float
    """r0/b."""
    t1: float
    """The arc meets the edge at (cos t1, ±β sin t1)."""
    centre: float
    """ζ1: the end of the ridge and the centre of the arc."""
    radius: float

    def ray_feet(self, t: ArrayLike) -> Array:
        """ζ(t), where the rays that end on the edge between t1 and π/2 leave the ridge."""
        t = array_between("The parameter t", t, self.t1, QUARTER)
        return trace(abel_slope(self.beta, self.eta), self.centre, self.t1, QUARTER, t)


def paper_arcs(beta: float, hogging_ratio: float = 1.0) -> tuple[HoggingArc, ...]:
    """The roots of (4.11) to (4.13) by increasing t1: two for a slender ellipse, otherwise none.

    The paper makes ctg²γ = M0'/M0 at K. It prints the second root, whose load is far too high.
    """
    require_ellipse(beta, hogging_ratio)
    k2, cotangent = 1 - beta**2, math.sqrt(hogging_ratio)
    if hogging_ratio == 0 or 2 * cotangent * beta >= k2:
        return ()

    def centre_and_eta(t1: float) -> tuple[float, float]:
        cos, sin = math.cos(t1), math.sin(t1)
        centre = (k2 * sin * cos - cotangent * beta) / (sin - cotangent * beta * cos)
        return centre, (1 - centre * cos) / math.hypot(sin, beta * cos)

    def miss(t1: float) -> float:
        centre, eta = centre_and_eta(t1)
        return shoot(abel_slope(beta, eta), centre, t1, QUARTER)

    # ζ1 is positive between these two values of t1, and the miss is negative at both.
    first = math.asin(2 * cotangent * beta / k2) / 2
    last = QUARTER - first
    peak, depth = global_minimum(lambda t1: -miss(t1), np.linspace(first, last, 9))
    if depth >= 0:
        return ()
    roots = root(miss, first, peak), root(miss, peak, last)
    return tuple(_arc(beta, hogging_ratio, t1, *centre_and_eta(t1), "Niepostyn (1972), (4.12)") for t1 in roots)


def best_arc(beta: float, hogging_ratio: float = 1.0) -> HoggingArc | None:
    """The least load with K left free, or None if no arc beats the mechanism without one."""
    plain = solve(beta, hogging_ratio)
    if plain.kind == "exact":
        return None

    def centre(t1: float, eta: float) -> float:
        return math.cos(t1) - beta * math.sqrt(max((1 + hogging_ratio) * eta**2 - math.sin(t1) ** 2, 0.0))

    def eta_for(t1: float) -> float:
        return falling_root(lambda eta: shoot(abel_slope(beta, eta), centre(t1, eta), t1, QUARTER), plain.eta, 0.1)

    t1, least = global_minimum(lambda t1: -eta_for(t1), np.linspace(0.01, QUARTER - 0.001, 12))
    eta = -least
    if eta <= plain.eta * (1 + 1e-9):
        return None
    return _arc(beta, hogging_ratio, t1, centre(t1, eta), eta, "Niepostyn (1972), (4.4), with the best arc")


def _arc(beta: float, hogging_ratio: float, t1: float, centre: float, eta: float, source: str) -> HoggingArc:
    radius = beta * eta * math.sqrt(1 + hogging_ratio)
    return HoggingArc(6 / eta**2, "upper", source, beta, eta, t1, centre, radius)
