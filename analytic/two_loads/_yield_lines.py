"""The two yield-line mechanisms: Sokół-Supel & Sawczuk (1979), section 5. Neither has a hogging line."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import require_between
from analytic._load import CollapseLoad
from analytic._numerics import Array, global_minimum
from analytic.two_loads._cones import Cones, distance_to_edge, require_loads


@dataclass(frozen=True)
class Mechanism(CollapseLoad):
    """An upper bound on the total load, for any hogging strength."""

    angle: float
    """The paper's ψ or Ω, in radians; π/2 is the symmetric mechanism."""
    _cones: Cones = field(repr=False, compare=False)
    _between: Callable[[Array, Array], Array] = field(repr=False, compare=False)

    def deflection(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The deflection rate, 1 under the first load."""
        return self._cones.deflection(self._between, x, y)


def cone_mechanism(a: float, alpha: float = 1.0, angle: float | None = None) -> Mechanism:
    """Fig. 5: between the loads, cones with apexes over (−cos ψ, ∓sin ψ). By default ψ is the best one."""
    require_loads(a, alpha)
    k = math.sqrt(1 - a * a)

    def load(psi: float) -> float:  # (5.3)
        cos, sin = math.cos(psi), math.sin(psi)
        w1, w2 = 1 + a * cos, 1 - a * cos
        work = w1 * math.atan2(k * sin, a - cos) + w2 * math.atan2(k * sin, a + cos) + 4 * a * sin / k
        return 2 * (1 + alpha) * work / (k * (w1 + alpha * w2))

    psi = _chosen_angle(load, angle)
    cos, sin = math.cos(psi), math.sin(psi)

    def between(x: Array, y: Array) -> Array:
        return (1 - x**2 - y**2) / np.maximum(1 + x * cos + y * sin, 1e-300)

    cones = Cones(a, math.atan2(sin, cos - a), math.atan2(sin, cos + a))
    return Mechanism(load(psi), "upper", "Sokół-Supel & Sawczuk (1979), (5.3)", psi, cones, between)


def cylinder_mechanism(a: float, alpha: float = 1.0, angle: float | None = None) -> Mechanism:
    """Fig. 7: between the loads, cylinders whose generators lie at ±Ω. By default Ω is the best one."""
    require_loads(a, alpha)
    k = math.sqrt(1 - a * a)

    def load(omega: float) -> float:  # (5.4)
        cos, sin = math.cos(omega), math.sin(omega)
        half_chord = math.sqrt(1 - (a * sin) ** 2)
        w1, w2 = half_chord + a * cos, half_chord - a * cos
        work = math.pi * w1 + 2 * k * math.atanh(a * sin) - 2 * a * cos * math.atan2(k * sin, cos)
        return 2 * (1 + alpha) * work / (k * (w1 + alpha * w2))

    omega = _chosen_angle(load, angle)

    def between(x: Array, y: Array) -> Array:
        return distance_to_edge(x, y, omega)

    source = "Sokół-Supel & Sawczuk (1979), (5.4)"
    return Mechanism(load(omega), "upper", source, omega, Cones(a, omega, omega), between)


def _chosen_angle(load: Callable[[float], float], angle: float | None) -> float:
    if angle is None:
        # With equal loads the symmetric angle is always stationary, but not always the least.
        return global_minimum(load, np.linspace(0.0, math.pi / 2, 721))[0]
    require_between("The mechanism's angle", angle, 0, math.pi / 2)
    return angle
