"""The units in which a plate has radius 1, and strengths and live loads of order one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.problem import Point, Problem
from meshes.arrays import EPSILON, Array, norm
from meshes.regions import area_and_centroid

_WIDEST_RANGE = 1e100


@dataclass(frozen=True, eq=False)
class Units:
    """`loads` holds the force that counts as 1 in the live and in the dead loads; the latter is `moment`.

    `gross` is the sum of the sizes of each case's loads, scaled, before any cancel or pass straight to a support.
    `lost` is the most that rounding can leave where they cancel.
    """

    origin: Array
    length: float
    moment: float
    loads: Array
    gross: Array
    lost: Array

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
    nominal, sizes, signs, dead = np.reshape(list(_loads(problem, origin, length, area)), (-1, 4)).T
    live = float(nominal[dead == 0].sum())
    if live == 0:
        raise ProblemError("There is no live load: give at least one load that is not zero and not dead.")
    if not 1 / _WIDEST_RANGE < live / moment < _WIDEST_RANGE:
        raise ProblemError("The loads and the strengths are too far apart in size; check their units.")
    down, up = (np.bincount(dead.astype(int), sizes * (sense * signs >= 0), 2) for sense in (1, -1))
    loads = np.array([live, moment])
    gross, lost = np.bincount(dead.astype(int), sizes, 2), (10 + len(sizes)) * EPSILON * 2 * np.minimum(down, up)
    return Units(origin, length, moment, loads, gross / loads, lost / loads)


def _loads(problem: Problem, centre: Array, length: float, area: float) -> Iterator[tuple[float, float, float, bool]]:
    """Each load's share of the unit, its size as a force, its sign (0 if its terms have both), and whether it is dead.

    Stored fields are in that unit, so the shares must stay as they are.
    """
    yield from ((abs(load.force), abs(load.force), np.sign(load.force), load.dead) for load in problem.forces)
    for couple in problem.couples:
        size = np.hypot(*couple.moment) / length
        yield size, size, 0, couple.dead
    for line in problem.line_loads:
        # No one arc has more than this on the plate, but a path may run to and fro.
        sides, size = line.path.arcs.length, abs(line.intensity)
        nominal, whole = min(sides.sum(), 8 * length), sides.clip(max=8 * length).sum()
        yield size * nominal, size * whole, np.sign(line.intensity), line.dead
    for load in problem.pressures:
        loaded = load.shape or problem.outline.shape
        reach = min(norm(loaded.anchor - load.origin) + loaded.radius, norm(centre - load.origin) + length)
        peak = np.polynomial.polynomial.polyval(reach, np.abs(load.radial)) + np.hypot(*load.gradient) * reach
        sign = (np.sign(max(load.radial)) + np.sign(min(load.radial))) * (not any(load.gradient))
        size = peak * min(area, area_and_centroid(loaded.arcs)[0])
        yield size, size, sign, load.dead
