"""The extreme radial moments that equilibrium can reach from one edge.

Equilibrium is r m_r' = m_θ − m_r − F, and yield leaves m_θ between the two branches of Sokół-Supel &
Sawczuk (1977), (3.7). Following one branch from an edge, and waiting at |m_r| = 2/√3 whenever it would
leave the yield ellipse, traces the greatest or least m_r of any admissible field. The plate stands while
each such sweep can still meet the far edge's condition. At collapse one of them only just does, and its
last free run is the paper's solution of (3.3): no stress profile has to be assumed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic._mises import Branch
from analytic._numerics import Array, root
from analytic.axisymmetric._loading import Zone
from analytic.axisymmetric._plate import Plate

HINGE_MOMENT = 2 / math.sqrt(3)  # (3.2)
HINGE_SHEAR = 1 / math.sqrt(3)  # |F| at which m_r can rest at a hinge, (3.11)
OUTWARDS, INWARDS = 1, -1

_EDGE_CAPACITY = {"free": 0.0, "hinged": 0.0, "clamped": HINGE_MOMENT, "boss": HINGE_MOMENT}


def loaded(zones: list[Zone], factor: float, reaction: float) -> list[Zone]:
    """The zones under a given load, cut where |F| = 1/√3, as only there can a hinge begin or end."""
    return [part for zone in zones for part in _cut(zone.scaled(factor, reaction))]


def _cut(zone: Zone) -> Iterator[Zone]:
    def crossing(level: float) -> float:
        return math.exp(root(lambda x: zone.shear(math.exp(x)) - level, *log_ends))

    log_ends = math.log(zone.start), math.log(zone.end)
    low, high = sorted(zone.shear(math.exp(x)) for x in log_ends)
    cuts = [crossing(level) for level in (-HINGE_SHEAR, HINGE_SHEAR) if low < level < high]
    for start, end in pairwise(sorted({zone.start, zone.end, *cuts})):
        yield Zone(start, end, zone.coefficients)


@dataclass(frozen=True)
class Sweep:
    """The greatest value of sign·m_r, traced in one direction through zones listed from the inside out."""

    plate: Plate
    zones: list[Zone]
    sign: int
    direction: int
    rough: bool = False

    def margin(self) -> float:
        """How much moment is to spare at the worst place: negative once the plate has collapsed."""
        return min(self._margins(self._zone_ends()))

    def plastic_zones(self) -> list[Zone]:
        """The zones from the last hinge passed to the worst place, from the inside out."""
        values = self._zone_ends()
        last = int(np.argmin(self._margins(values)))
        first = max(i for i in range(last + 1) if i == 0 or values[i] >= HINGE_MOMENT)
        return self.zones[:: self.direction][first : last + 1][:: self.direction]

    def moments(self, log_radii: Array) -> Array:
        """m_r along the sweep."""
        values = np.empty_like(log_radii)
        log_radii = np.clip(log_radii, math.log(self.zones[0].start), 0.0)
        for zone, initial in zip(self.zones[:: self.direction], self._zone_ends(), strict=False):
            here = (log_radii >= math.log(zone.start)) & (log_radii <= math.log(zone.end))
            values[here] = self._branch(zone, initial).at(log_radii[here])
        return self.sign * np.clip(values, -HINGE_MOMENT, HINGE_MOMENT)

    def opposite(self) -> "Sweep":
        """The sweep that follows the same branch of (3.3) from the other edge."""
        return Sweep(self.plate, self.zones, -self.sign, -self.direction)

    def _zone_ends(self) -> list[float]:
        values = [self._first_value()]
        for zone in self.zones[:: self.direction]:
            pressed = self.direction * (self.sign * zone.shear((zone.start + zone.end) / 2) + HINGE_SHEAR) <= 0
            waits = pressed and values[-1] == HINGE_MOMENT
            values.append(HINGE_MOMENT if waits else min(self._branch(zone, values[-1]).final(), HINGE_MOMENT))
        return values

    def _margins(self, values: list[float]) -> list[float]:
        far_edge = self.plate.outer if self.direction == OUTWARDS else self.plate.inner
        return [value + HINGE_MOMENT for value in values[1:-1]] + [values[-1] + _EDGE_CAPACITY[far_edge]]

    def _first_value(self) -> float:
        edge = self.plate.inner if self.direction == OUTWARDS else self.plate.outer
        if edge != "solid":
            return _EDGE_CAPACITY[edge]
        # Towards the centre m_r settles where (3.3) has no slope; that is 1 unless a force stands there.
        central_shear = min(max(self.sign * self.zones[0].shear(0.0), -HINGE_SHEAR), HINGE_MOMENT)
        return HINGE_MOMENT * math.cos(math.pi / 6 + math.asin(central_shear / HINGE_MOMENT))

    def _branch(self, zone: Zone, initial: float) -> Branch:
        start, end = (math.log(zone.start), math.log(zone.end))[:: self.direction]
        return Branch(zone.scaled(self.sign, 0.0).shear, initial, start, end, rough=self.rough)
