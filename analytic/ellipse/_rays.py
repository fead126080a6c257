"""The straight trajectories from the ridge to the edge, and the fields along them (Niepostyn, 1972)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from analytic._checks import array_between
from analytic._numerics import Array, clustered_cells
from analytic.ellipse._outlines import Outline


@dataclass(frozen=True, eq=False)
class RayField:
    """Fields on the upper half, as arrays indexed by [ray, point along it from the ridge to the edge].

    The ray is a principal direction, with moment m_r; across it the moment is 1 and the shear 0. Moments
    are over M0, the shear along the ray is over M0 per unit length, and w has a peak of 1.
    """

    x: Array
    y: Array
    m_r: Array
    shear: Array
    w: Array


@dataclass(frozen=True)
class Rays:
    """A solution of (3.8): the ray that meets the edge at outline(t) leaves the axis at x = foot(t)."""

    outline: Outline
    foot: Callable[[Array], Array]
    radius: float  # r0 of (3.7)

    def greatest_hogging(self) -> float:
        """The greatest −M_r/M0, which is ctg²γ on the edge, (2.21)."""
        values = self._sampled.cotangent**2
        spline = CubicSpline(_samples(), values)
        return float(np.nanmax([values.max(), *spline(spline.derivative().roots(extrapolate=False))]))

    def advance_steadily(self) -> bool:
        """Whether the feet never turn back along the ridge, which by (3.8) means h ≤ r0."""
        return bool(self._sampled.height.max() <= self.radius * (1 + 1e-7))

    def field(self, t: ArrayLike, fractions: ArrayLike) -> RayField:
        t = array_between("The parameter t", t, 0.0, math.pi)
        along = array_between("A fraction of a ray", fractions, 0.0, 1.0)[None, :]
        ray = self._geometry(t)
        run, rise = (ray.x - ray.foot)[:, None], ray.y[:, None]
        distance = along * np.hypot(run, rise)
        # ρ0/ρ1 from (3.4) with (3.8), then ρ0/ρ; as ratios they stay finite where rays are parallel.
        at_edge = np.maximum((self.radius / ray.height[:, None]) ** 2 - 1, 0.0) / 2
        spread = at_edge / np.maximum(at_edge + (1 - at_edge) * along, 1e-300)
        return RayField(
            x=ray.foot[:, None] + along * run,
            y=along * rise,
            m_r=1 - (distance / self.radius) ** 2 * (1 + 2 * spread),  # (2.20)
            shear=-3 * distance / self.radius**2 * (1 + spread),
            w=self._ridge_deflection(t)[:, None] * (1 - along),  # (2.31)
        )

    def _ridge_deflection(self, at: Array) -> Array:
        """(2.29): d ln w0 = −n_x dz/h."""
        t = np.union1d(_samples(), at)
        ray = self._geometry(t)
        rate = ray.normal_x / ray.height
        log_w = np.append(0.0, np.cumsum(-(rate[1:] + rate[:-1]) / 2 * np.diff(ray.foot)))
        return np.exp(np.interp(at, t, log_w) - log_w.max())

    @cached_property
    def _sampled(self) -> "_Geometry":
        return self._geometry(_samples())

    def _geometry(self, t: Array) -> "_Geometry":
        x, y, dx, dy = np.array([self.outline(value) for value in t.tolist()]).reshape(-1, 4).T
        foot, speed = self.foot(t), np.hypot(dx, dy)
        height = ((x - foot) * dy - y * dx) / speed  # (3.2)
        return _Geometry(x, y, foot, height, dy / speed, ((x - foot) * dx + y * dy) / (speed * height))


@dataclass(frozen=True)
class _Geometry:
    x: Array
    y: Array
    foot: Array
    height: Array  # h, from the foot to the edge's tangent
    normal_x: Array
    cotangent: Array  # of the angle γ between ray and edge


def _samples() -> Array:
    """Values of t that crowd towards the apexes, where a slender outline turns fastest."""
    return clustered_cells(0.0, math.pi)[0]
