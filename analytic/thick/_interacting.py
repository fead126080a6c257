"""Bending and shear in one Mises ellipsoid: Donchev & Pavlov, (8) to (11)."""

import math
from dataclasses import dataclass

import numpy as np

from analytic._mises import Branch, half_width
from analytic._numerics import Array, clustered_cells, falling_root
from analytic.thick._solution import Solution, require_plate


def solve(a: float, t: float, edge: str = "hinged") -> Solution:
    """The exact load under m_r² − m_r m_θ + m_θ² + (Q/Q0)² ≤ 1, with Q0 = σ0e/√3. t = 0 is a thin plate."""
    require_plate(a, t, edge)
    punching_load = 2 * a / (math.sqrt(3) * t) if t else math.inf

    def state(p: float) -> _State:
        return _State(float(a), float(t), edge, float(min(p, punching_load)))

    # Below p = 1/2 no plate fails in bending, and a = 0 leaves nothing to integrate from.
    punches = punching_load < 0.5 or (t > 0 and state(punching_load).margin() >= 0)
    collapse = state(punching_load if punches else falling_root(lambda p: state(p).margin(), 0.5, 1 / (1 - a)))
    fields = collapse.punching_fields if punches else collapse.bending_fields
    return Solution(collapse.p, "exact", "Donchev & Pavlov, (11)", a, t, edge, punching_load, fields)


@dataclass(frozen=True)
class _State:
    """The plate under a load p no greater than the punching load."""

    a: float
    t: float
    edge: str
    p: float

    def margin(self) -> float:
        """The moment to spare at the edge when m_θ is as large as it can be all the way from the boss."""
        return self._from_boss().final() + self._edge_capacity()

    def bending_fields(self, r: Array) -> tuple[Array, Array, Array]:
        m_r = self._from_boss().at(np.log(r))
        m_r[r == 1] = -self._edge_capacity()
        return m_r, m_r / 2 + self._half_width(r, m_r), self._deflection(r)

    def punching_fields(self, r: Array) -> tuple[Array, Array, Array]:
        """The greatest m_r reachable from the boss, or from the edge where that is less."""
        outwards = self._from_boss().at(np.log(r))
        inwards = self._branch(self._edge_capacity(), 1.0, self.a).at(np.log(r))
        m_r, branch = np.minimum(outwards, inwards), np.where(outwards <= inwards, 1, -1)
        return m_r, m_r / 2 + branch * self._half_width(r, m_r), np.zeros_like(r)

    def _deflection(self, r: Array) -> Array:
        """The flow rule of (8): the rotation follows the moments, and shear strain adds to the slope."""
        ends, middles, weights = clustered_cells(math.log(self.a), 0.0)
        x, m_r = np.exp(middles), self._from_boss().at(middles)
        width = np.maximum(self._half_width(x, m_r), 1e-7)
        steps = (0.75 * m_r / width - 0.5) * weights
        log_rotation = np.cumsum(steps) - steps / 2
        rotation = np.exp(log_rotation - log_rotation.max())
        drops = rotation * (x + 0.75 * self.t**2 * self.p / (x * width)) * weights
        # A hinge that turns by φ also slips by φ t² Q/|m_r|.
        boss_turn, edge_turn = rotation[0] * math.exp(-steps[0] / 2), rotation[-1] * math.exp(steps[-1] / 2)
        boss_slip = boss_turn * self.t**2 * self.p / (self.a * max(self._hinge_moment(self.a), 1e-12))
        edge_slip = edge_turn * self.t**2 * self.p / self._hinge_moment(1.0) if self.edge == "clamped" else 0.0
        w = edge_slip + np.append(np.cumsum(drops[::-1])[::-1], 0.0)
        return np.interp(np.log(r), ends, w) / (w[0] + boss_slip)

    def _from_boss(self) -> Branch:
        return self._branch(self._hinge_moment(self.a), self.a, 1.0)

    def _branch(self, initial: float, start: float, end: float) -> Branch:  # (11)
        return Branch(lambda r: self.p, initial, math.log(start), math.log(end), self._shear_reach())

    def _shear_reach(self) -> float:
        return math.sqrt(0.75) * self.p * self.t

    def _edge_capacity(self) -> float:
        return self._hinge_moment(1.0) if self.edge == "clamped" else 0.0

    def _hinge_moment(self, r: float) -> float:  # (10)
        return math.sqrt(max(4 / 3 - (self.p * self.t / r) ** 2, 0.0))

    def _half_width(self, r: Array, m_r: Array) -> Array:  # (9)
        return half_width(m_r, self._shear_reach() / r)
