"""The load inside each radius, which fixes the shear: Sokół-Supel & Sawczuk (1977), (3.4) and (3.5)."""

import math
from dataclasses import dataclass
from itertools import pairwise

from numpy.polynomial import Polynomial

from analytic.axisymmetric._plate import Plate

# The integration runs in ln r, so a solid plate starts at this fraction of its first zone.
CENTRE_FRACTION = 1e-7


@dataclass(frozen=True)
class Zone:
    """An annulus on which F = (load inside r − inner reaction)/2π is one monotonic polynomial."""

    start: float
    end: float
    coefficients: tuple[float, ...]  # highest power first

    def shear(self, r: float) -> float:
        total = 0.0
        for coefficient in self.coefficients:
            total = total * r + coefficient
        return total

    def scaled(self, factor: float, reaction: float) -> "Zone":
        *powers, constant = (float(factor * coefficient) for coefficient in self.coefficients)
        return Zone(self.start, self.end, (*powers, constant - float(reaction)))


def load_zones(plate: Plate) -> tuple[list[Zone], float]:
    """The zones of the unit load with no inner reaction, and the whole load over 2π."""
    first = 0.0 if plate.inner == "boss" else plate.inner_radius
    radii = {first, plate.inner_radius, 1.0, *(ring.radius for ring in plate.rings)}
    radii.update(r for pressure in plate.pressures for r in (pressure.start, pressure.end) if r > first)
    inside = plate.central_force / (2 * math.pi)
    zones: list[Zone] = []
    for start, end in pairwise(sorted(radii)):
        inside += _ring_load(plate, start)
        acting = (Polynomial(p.coefficients) for p in plate.pressures if p.start <= start and end <= p.end)
        pressure = sum(acting, Polynomial([0.0]))
        shear = (pressure * Polynomial([0.0, 1.0])).integ(lbnd=start) + inside
        inside = float(shear(end))
        if start >= plate.inner_radius:
            start = start or CENTRE_FRACTION * end
            roots = pressure.roots().astype(complex).tolist()
            turns = {r.real for r in roots if r.imag == 0 and start < r.real < end}
            coefficients = tuple(shear.coef[::-1].tolist())
            zones += [Zone(a, b, coefficients) for a, b in pairwise(sorted({start, end, *turns}))]
    return zones, inside + _ring_load(plate, 1.0)


def _ring_load(plate: Plate, radius: float) -> float:
    return sum(ring.intensity * radius for ring in plate.rings if ring.radius == radius)
