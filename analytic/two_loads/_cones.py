"""What all three mechanisms share: a cone at each load, and some other surface between the two."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic._checks import require_between
from analytic._numerics import Array


def require_loads(a: float, alpha: float) -> None:
    require_between("The eccentricity a", a, 0, 0.9999)
    require_between("The load ratio alpha", alpha, 0, 1)


def plate_points(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    if not np.all(np.hypot(x, y) <= 1 + 1e-9):
        raise ValueError("Points must lie on the plate, where x² + y² is at most 1.")
    return x, y


def distance_to_edge(x: Array | float, y: Array | float, direction: Array | float) -> Array:
    ahead = x * np.cos(direction) + y * np.sin(direction)
    return np.sqrt(np.maximum(1 - x**2 - y**2 + ahead**2, 0.0)) - ahead


@dataclass(frozen=True)
class Cones:
    """The first cone lies beyond the direction `first` from its load, the second within `second` of its."""

    a: float
    first: float
    second: float

    def contain(self, x: Array, y: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        in_first = np.arctan2(abs(y), x + self.a) >= self.first
        return in_first, ~in_first & (np.arctan2(abs(y), x - self.a) <= self.second)

    def deflection(self, between: Callable[[Array, Array], Array], x: ArrayLike, y: ArrayLike) -> Array:
        """The whole surface, scaled to 1 under the first load, given the one between the cones for y ≥ 0."""
        x, y = plate_points(x, y)
        y = abs(y)
        w = np.array(between(x, y))
        apexes = np.array([-self.a, self.a])
        heights = between(apexes, np.zeros(2))
        for apex, height, inside in zip(apexes, heights, self.contain(x, y), strict=True):
            reach = distance_to_edge(apex, 0.0, np.arctan2(y, x - apex))
            w = np.where(inside, height * (1 - np.hypot(x - apex, y) / reach), w)
        return w / heights[0]
