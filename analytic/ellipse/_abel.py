"""The ellipse's Abel equation, by shooting: Niepostyn (1972), (4.4) to (4.7)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import require_between
from analytic._load import CollapseLoad
from analytic._numerics import Array, Slope, root, shoot, trace
from analytic.ellipse._outlines import half_ellipses
from analytic.ellipse._rays import RayField, Rays

SMALLEST_BETA = 1e-3
QUARTER = math.pi / 2


@dataclass(frozen=True)
class Solution(CollapseLoad):
    """The mechanism with a sagging ridge and no hogging line; `value` is p b²/M0."""

    beta: float
    eta: float
    """r0/b, where r0 is the radius of the hinged circle that carries the same pressure."""
    ridge: float
    """ζ0: the ridge runs from x = −ζ0·a to ζ0·a."""
    hogging_needed: float
    """The greatest ctg²γ. The load is exact if M0'/M0 is at least this, and otherwise an upper bound."""
    _rays: Rays = field(repr=False, compare=False)

    def rays(self, t: ArrayLike, fractions: ArrayLike = (0.0, 1.0)) -> RayField:
        """The fields on the rays that end at (cos t, β sin t), 0 ≤ t ≤ π, at fractions of their length."""
        return self._rays.field(t, fractions)


def solve(beta: float, hogging_ratio: float = 1.0) -> Solution:
    """The paper's complete solution, labelled exact or upper according to the hogging strength."""
    require_ellipse(beta, hogging_ratio)
    # (4.4) is 0/0 at the apex, but an error made just beside it decays like 1/t.
    start = 1e-6 * beta

    def miss(eta: float) -> float:
        return shoot(abel_slope(beta, eta), 1 - beta * eta, start, QUARTER)

    eta = root(miss, 0.9, 1.5)

    def foot(t: Array) -> Array:
        quarter = trace(abel_slope(beta, eta), 1 - beta * eta, start, QUARTER, np.minimum(t, math.pi - t))
        return np.where(t <= QUARTER, quarter, -quarter)

    rays = Rays(half_ellipses(1.0, 1.0, beta), foot, beta * eta)
    needed = rays.greatest_hogging()
    return Solution(
        value=6 / eta**2,
        kind="exact" if needed <= hogging_ratio + 1e-12 else "upper",
        source="Niepostyn (1972), (4.4)",
        beta=beta,
        eta=eta,
        ridge=max(1 - beta * eta, 0.0),
        hogging_needed=needed,
        _rays=rays,
    )


def threshold(hogging_ratio: float = 1.0) -> float:
    """The least β for which `solve` is exact, (2.27)."""
    require_between("The hogging ratio", hogging_ratio, 0, 1e4)
    if hogging_ratio <= 1e-12:
        return 1.0

    def excess(beta: float) -> float:
        # ctg γ grows like 1/β, so this is nearly linear.
        return beta * (math.sqrt(solve(beta).hogging_needed) - math.sqrt(hogging_ratio))

    return root(excess, SMALLEST_BETA, 1.0)


def abel_slope(beta: float, eta: float) -> Slope:
    """dζ/dt of (4.4)."""

    def slope(t: float, zeta: float) -> float:
        cos, sin = math.cos(t), math.sin(t)
        u = 1 - zeta * cos
        return (u * u - eta * eta * (sin * sin + (beta * cos) ** 2)) / (2 * u * sin)

    return slope


def require_ellipse(beta: float, hogging_ratio: float = 1.0) -> None:
    require_between("The axis ratio beta = b/a", beta, SMALLEST_BETA, 1)
    require_between("The hogging ratio", hogging_ratio, 0)
