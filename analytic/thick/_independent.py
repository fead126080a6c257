"""Tresca bending with a separate limit on shear: Donchev & Pavlov, (4) to (6)."""

import math

import numpy as np

from analytic._checks import require_positive
from analytic._numerics import Array, falling_root
from analytic.thick._solution import Solution, require_plate


def solve_independent(a: float, t: float, edge: str = "hinged", shear_ratio: float = 0.5) -> Solution:
    """The exact load when |Q| ≤ eτ0 apart from the moments; `shear_ratio` is τ0/σ0."""
    require_plate(a, t, edge)
    require_positive("The shear ratio", shear_ratio)
    punching_load = 2 * shear_ratio * a / t if t else math.inf
    excess = _bending_excess(a, edge) if a else 0.0
    load = min(1 + excess, punching_load)

    def fields(r: Array) -> tuple[Array, Array, Array]:
        # m_θ = 1 and a cone out to where m_r vanishes; m_θ − m_r = 1 and a logarithm beyond.
        reversal = min(a * (1 + excess) / excess, 1.0)
        m_r = np.where(r <= reversal, a / r - excess * (1 - a / r), -excess * np.log(r / reversal))
        outer_drop = -reversal * math.log(reversal)
        w = np.where(r <= reversal, reversal - r + outer_drop, -reversal * np.log(r))
        w = w / (reversal - a + outer_drop) if load < punching_load else np.zeros_like(r)
        scale = load / (1 + excess)
        return scale * m_r, scale * (1 + np.minimum(m_r, 0.0)), w

    return Solution(load, "exact", "Donchev & Pavlov, (4) to (6)", a, t, edge, punching_load, fields)


def _bending_excess(a: float, edge: str) -> float:
    """p − 1 for a thin Tresca plate."""
    hinged = a / (1 - a)
    if edge == "hinged":
        return hinged
    return falling_root(lambda excess: 1 - excess * math.log(excess / (a * (1 + excess))), hinged, 1 + hinged)
