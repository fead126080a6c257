"""The complete solution: Sokół-Supel & Sawczuk (1979), section 4."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import require_between
from analytic._load import CollapseLoad
from analytic._numerics import Array, root
from analytic.two_loads._cones import Cones, plate_points, require_loads


@dataclass(frozen=True, eq=False)
class Moments:
    """Moments and shear forces in x and y, for M0 = 1. At the loads themselves they are NaN."""

    m_x: Array
    m_y: Array
    m_xy: Array
    shear_x: Array
    shear_y: Array


@dataclass(frozen=True)
class Solution(CollapseLoad):
    """Two cones joined by two flat triangles, which reach the edge at S, S' = (cos φ, ±sin φ)."""

    a: float
    alpha: float
    phi: float
    q1: float
    q2: float
    lower: float
    """The load that the moment field carries once scaled within the hogging strength: `value` if exact."""

    @property
    def deflection_ratio(self) -> float:
        """w2/w1, (4.4)."""
        return (1 - self.a * math.cos(self.phi)) / (1 + self.a * math.cos(self.phi))

    @property
    def hold_down(self) -> float:
        """The downward force that the support applies at S, and again at S', (4.10)."""
        return 2 * self.a * math.sin(self.phi) / (1 - (self.a * math.cos(self.phi)) ** 2)

    def edge_reaction(self, angle: ArrayLike) -> Array:
        """The upward reaction per unit length at (cos angle, sin angle), (4.11), without `hold_down`."""
        cos = np.cos(np.asarray(angle, dtype=float))
        towards_load = np.where(cos > math.cos(self.phi), cos, -cos)
        return (1 - self.a**2) / (1 - self.a * towards_load) ** 2

    def moments(self, x: ArrayLike, y: ArrayLike) -> Moments:
        """(4.1) in the triangles, (4.2) and (4.3) in the cones."""
        x, y = plate_points(x, y)
        in_first, in_second = self._cones().contain(x, y)
        run = x - np.where(in_first, -self.a, self.a)
        at_load = (y == 0) & ((x == -self.a) | ((x == self.a) & (self.alpha > 0)))
        distance = np.where(at_load, np.nan, np.maximum(np.hypot(run, y), 1e-300))
        cos, sin = run / distance, y / distance
        deficit = (in_first | in_second) / (1 - (self.a * sin) ** 2)  # m_θ − m_r
        shear = -deficit / distance
        return Moments(1 - deficit * cos**2, 1 - deficit * sin**2, -deficit * cos * sin, shear * cos, shear * sin)

    def deflection(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The deflection rate, 1 under the first load."""
        return self._cones().deflection(lambda x, y: 1 - x * math.cos(self.phi) - y * math.sin(self.phi), x, y)

    def _cones(self) -> Cones:
        cos, sin = math.cos(self.phi), math.sin(self.phi)
        return Cones(self.a, math.atan2(sin, cos + self.a), math.atan2(sin, cos - self.a))


def solve(a: float, alpha: float = 1.0, hogging_ratio: float = 1.0) -> Solution:
    """The paper's complete solution: exact up to `threshold(hogging_ratio)`, an upper bound beyond it."""
    require_loads(a, alpha)
    exact = a <= threshold(hogging_ratio) * (1 + 1e-14)
    k = math.sqrt(1 - a * a)

    def loads(phi: float) -> tuple[float, float]:  # (4.6), (4.7)
        rise, cos = k * math.sin(phi), math.cos(phi)
        return 2 / k * (math.pi - math.atan2(rise, cos + a)), 2 / k * math.atan2(rise, cos - a)

    # (4.9). The bracket reaches past π/2 so that equal loads have their root inside it.
    phi = root(lambda phi: loads(phi)[1] - alpha * loads(phi)[0], 0.0, 2.0)
    q1, q2 = loads(phi)
    return Solution(
        value=q1 + q2,
        kind="exact" if exact else "upper",
        source="Sokół-Supel & Sawczuk (1979), (4.6) and (4.7)",
        a=a,
        alpha=alpha,
        phi=phi,
        q1=q1,
        q2=q2,
        lower=(q1 + q2) * (1.0 if exact else hogging_ratio * (k / a) ** 2),
    )


def threshold(hogging_ratio: float = 1.0) -> float:
    """The greatest a for which `solve` is exact, (4.8), whatever the load ratio."""
    require_between("The hogging ratio", hogging_ratio, 0)
    return math.sqrt(1 - 1 / (1 + hogging_ratio))
