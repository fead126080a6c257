"""The radial equilibrium of a yielding Mises plate, which two of the papers integrate.

    dm/d ln r = ±√(1 − 3m²/4 − (c/r)²) − m/2 − F(r)

This is Sokół-Supel & Sawczuk (1977), (3.3), for c = 0, and Donchev & Pavlov, (11), with shear. The root
vanishes at every hinge, where the equation is infinitely stiff and library integrators stall. An implicit
Euler step, however, is only a quadratic equation; extrapolating such steps gives high order at any stiffness.
Outside the yield surface the root is dropped, so that an overload still gives a finite moment.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._numerics import Array

_PRECISE, _ROUGH = (7, 1e-11), (4, 1e-5)  # the order, and the error allowed in a step
_MOST_STEPS = 10_000


def half_width(m_r: Array, shear_used: Array | float = 0.0) -> Array:
    """Half the range of m_θ that yield allows; exactly 0 within rounding of a hinge."""
    room = 1 - 0.75 * m_r**2 - shear_used**2
    return np.sqrt(np.where(room > 1e-15, room, 0.0))


@dataclass(frozen=True)
class Branch:
    """The greatest moment reachable from `initial`: the + root going outwards, the − root going inwards."""

    shear: Callable[[Any], Any]  # r → F, for a number or an array
    initial: float
    start: float  # ln r
    end: float
    shear_reach: float = 0.0  # c: the radius at which shear alone would use all the strength
    rough: bool = False  # five digits at a tenth of the cost, for the start of a search

    def final(self) -> float:
        return self._steps()[1][-1]

    def at(self, log_radii: Array) -> Array:
        """The moment at points from start to end, each by one step from the last node before it."""
        nodes, moments = map(np.array, self._steps())
        distances = np.clip(self._direction * (log_radii - self.start), 0.0, nodes[-1])
        before = np.searchsorted(nodes, distances, side="right") - 1
        return self._step(nodes[before], moments[before], distances - nodes[before])[0]

    @property
    def _direction(self) -> float:
        return 1.0 if self.end >= self.start else -1.0

    @property
    def _accuracy(self) -> tuple[int, float]:
        return _ROUGH if self.rough else _PRECISE

    def _steps(self) -> tuple[list[float], list[float]]:
        # NumPy scalars would triple the cost of every step.
        length = float(abs(self.end - self.start))
        order, tolerance = self._accuracy
        nodes, moments, size = [0.0], [float(self.initial)], length / 8
        for _ in range(_MOST_STEPS):
            if nodes[-1] >= length:
                return nodes, moments
            node = min(nodes[-1] + min(size, 1.0), length)
            size = node - nodes[-1]
            moment, error = self._step(nodes[-1], moments[-1], size)
            allowed = tolerance * max(1.0, abs(moment))
            if error <= allowed:
                nodes.append(node)
                moments.append(moment)
            size *= min(5.0, 0.8 * (allowed / (error + 1e-300)) ** (1 / order)) if error <= allowed else 0.3
        raise ArithmeticError("The integration of the Mises plate did not finish.")

    def _step(self, distance: Any, initial: Any, size: Any) -> tuple[Any, Any]:
        """The moment one step on, and its error. Only operators are used, to serve numbers and arrays."""
        direction, shear, reach = self._direction, self.shear, self.shear_reach
        first_radius = math.e ** (self.start + direction * distance)
        previous: list[Any] = []
        for count in range(1, self._accuracy[0] + 1):
            h = size / count
            growth, scale = math.e ** (direction * h), 1 + direction * h / 2
            push, gain = direction * h / scale, h / scale
            norm = 1 + 0.75 * gain * gain
            moment, r = initial, first_radius
            for _ in range(count):
                r = r * growth
                # Solve m = free + gain·√(strength − 3m²/4).
                free = moment / scale - push * shear(r)
                strength, used = 1 - (reach / r) ** 2, 0.75 * free * free
                solved = (free + gain * abs(norm * strength - used) ** 0.5) / norm
                moment = free + (used < strength) * (solved - free)
            row = [moment]
            for level, coarser in enumerate(previous, start=1):
                row.append(row[-1] + (row[-1] - coarser) * (count - level) / level)
            previous = row
        return previous[-1], abs(previous[-1] - previous[-2])
