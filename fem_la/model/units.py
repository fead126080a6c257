"""The units in which a plate has radius 1, and strengths and live loads of order one."""

from dataclasses import dataclass

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.problem import Point, Problem
from meshes.arrays import Array, norm
from meshes.regions import area_and_centroid

_WIDEST_RANGE = 1e100


@dataclass(frozen=True, eq=False)
class Units:
    """`loads` holds the force that counts as 1 in the live and in the dead loads; the latter is `moment`."""

    origin: Array
    length: float
    moment: float
    loads: Array

    def scaled(self, points: Array | Point | list[Point]) -> Array:
        return (np.asarray(points, float) - self.origin) / self.length

    def restored(self, points: Array) -> Array:
        return self.origin + self.length * points

    def load_factor(self, scaled_factor: float) -> float:
        return float(scaled_factor * self.moment / self.loads[0])

    def case(self, dead: bool, length_power: int) -> Array:
        """The (live, dead) intensities, scaled, of a unit load per length to that power."""
        return np.eye(2)[int(dead)] * self.length**length_power / self.loads

    def place(self, point: Array | Point) -> str:
        """A scaled point, for a message."""
        digits = 6 - int(np.floor(np.log10(self.length)))
        x, y = (round(float(value), digits) + 0.0 for value in self.restored(np.asarray(point)))
        return f"({x:.14g}, {y:.14g})"


def units_of(problem: Problem) -> Units:
    shape = problem.outline.shape
    area, centroid = area_and_centroid(shape.arcs)
    length = float(norm(shape.arcs.at(np.linspace(0, 1, 5)) - centroid).max())
    origin = shape.anchor + centroid
    moment = min(max(material.strengths) for material in problem.materials)
    if moment == np.inf:
        # A rigid plate can still fail its bed.
        moment = area * max(problem.bed, *(zone.bed for zone in problem.zones), 0.0) or 1.0
    live = sum(abs(load.force) for load in problem.forces if not load.dead)
    live += sum(np.hypot(*couple.moment) / length for couple in problem.couples if not couple.dead)
    for line in problem.line_loads:
        live += (not line.dead) * abs(line.intensity) * min(line.path.arcs.length.sum(), 8 * length)
    for load in problem.pressures:
        loaded = load.shape or shape
        reach = min(norm(loaded.anchor - load.origin) + loaded.radius, norm(origin - load.origin) + length)
        peak = np.polynomial.polynomial.polyval(reach, np.abs(load.radial)) + np.hypot(*load.gradient) * reach
        live += (not load.dead) * peak * min(area, area_and_centroid(loaded.arcs)[0])
    if live == 0:
        raise ProblemError("There is no live load: give at least one load that is not zero and not dead.")
    if not 1 / _WIDEST_RANGE < live / moment < _WIDEST_RANGE:
        raise ProblemError("The loads and the strengths are too far apart in size; check their units.")
    return Units(origin, length, moment, np.array([live, moment]))
