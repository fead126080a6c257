"""The meridian, cut into straight bands at every contour where something changes.

Arrays of loads have a last axis of two: live and dead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.problem import capitalised
from fem_la.shells.model.shell import AreaLoad, ContourLoad, CrownForce, Ring, Shell, as_written
from meshes.arrays import EPSILON, TOLERANCE, Array, cross, dot, norm

# A kink this slight is the rounding of a straight line.
_STRAIGHT = 1e-13
# Positions and levels that agree this closely differ only by rounding.
_SAME = 5 * EPSILON
_MOST_PARTS = 200
# Of a weight: when a pressure leaves less of it, the rounding of the slope would show.
_LEAST_NET = 1e-5


@dataclass(frozen=True, eq=False)
class Bands:
    """Band i lies between contours i and i + 1. `heading` is its unit (run, rise) in the nearest side's section,
    and is the very same throughout a straight piece."""

    shell: Shell
    fraction: Array
    height: Array
    heading: Array

    def __len__(self) -> int:
        return len(self.heading)

    @cached_property
    def lengths(self) -> Array:
        return np.hypot(np.diff(self.fraction) * self.shell.radius, np.diff(self.height))

    @property
    def stated(self) -> Array:
        """The contours at which a part begins or ends."""
        return np.unique(self.fraction[abs(self.fraction - _positions(self.shell)[:, None]).argmin(axis=1)])

    @cached_property
    def misplacement(self) -> float:
        """The share of a bound that stands for arithmetic, and for positions that were taken to coincide."""
        stated = _positions(self.shell)
        moved = abs(self.fraction - stated[stated >= self.fraction[0] - TOLERANCE, None]).min(axis=1).sum()
        runs = np.diff(self.fraction, prepend=0.0)
        return float(1e-10 + 10 * moved / runs[runs > 0].min() + self.blur)

    @property
    def blur(self) -> float:
        """The share by which the rounding of its ends may change a band's size, and so its load and its strengths."""
        return 10 * EPSILON * (1 + float(abs(self.height).max()) / self.shell.radius) / self.shortest

    @property
    def least_fold(self) -> float:
        """The least angle between two pieces of the meridian, in radians."""
        before, after = self.heading[:-1], self.heading[1:]
        angles = abs(np.arctan2(cross(before, after), dot(before, after)))
        return float(angles[angles > 0].min(initial=np.inf))

    @property
    def least_angle(self) -> float:
        """The least sine, that is not nothing, of a fold or of a piece's angle to the level or the upright."""
        sines = abs(np.append(cross(self.heading[:-1], self.heading[1:]), self.heading))
        return float(sines[sines > 0].min())

    @property
    def least_arm(self) -> float:
        """In radii, and at most 1: the least depth of any ring that has one."""
        return min([abs(ring.depth) / self.shell.radius for ring in self.shell.rings if ring.depth] + [1.0])

    @cached_property
    def least_depth(self) -> float:
        """In radii: the least lever, that is not nothing, between what rigidly stops movement outwards and inwards."""
        shell, height = self.shell, self.height - self.height[-1]
        rings, bars = [ring for ring in shell.rings if ring.force == np.inf], list[float]()
        for ring in rings:
            if ring.spread_from is None:
                bars.append(height[self.contour(ring.at, ring.name)] - ring.depth)
            else:
                bars.extend(height[np.convolve(self.ring_shares(ring), [1, 1]) > 0] - ring.depth)
        held = [(each, height[self.contour(each.at, each.name)]) for each in shell.bearings]
        outer = np.unique([*bars, *(level for each, level in held if each.outward == np.inf)])
        inner = [*bars, *(level for each, level in held if each.inward == np.inf), -np.inf, np.inf]
        levels = np.unique(np.append(inner, height if shell.crushing == np.inf else []))
        depths = np.unique([0.0, *(ring.depth for ring in rings)])
        same = _SAME * (abs(self.height).max() + abs(depths).max())
        above, below = np.searchsorted(levels, outer + same, side="right"), np.searchsorted(levels, outer - same) - 1
        levers = np.concatenate([levels[above] - outer, outer - levels[below], np.diff(depths)])
        return float(levers.min(initial=np.inf)) / shell.radius

    def levers_in_series(self, stretch: float = 1.0) -> float:
        """How far the rigid parts together may shrink or magnify a movement on its way along a meridian that bends.

        A straight piece that is held both ways turns a sinking into a spreading, in the ratio of its slope. The
        farthest side's slopes are less by `stretch`. Along a deep rigid ring the movement decays exponentially.
        """
        shell, growth = self.shell, 0.0
        if shell.has_rigid_faces:
            return 1.0
        upright, level = np.zeros(len(self) + 1, bool), np.full(len(self) + 1, shell.crushing == np.inf)
        upright |= np.convolve(self.bed == np.inf, [1, 1]) > 0
        for each in shell.bearings:
            upright[self.contour(each.at, each.name)] |= np.inf in (each.down, each.up)
            level[self.contour(each.at, each.name)] |= np.inf in (each.outward, each.inward)
        for ring in (ring for ring in shell.rings if ring.force == np.inf):
            if ring.spread_from is None:
                level[self.contour(ring.at, ring.name)] = True
                continue
            level |= np.convolve(within := self.ring_shares(ring) > 0, [1, 1]) > 0
            growth += float(abs(np.diff(self.height)) @ within) / abs(ring.depth) if ring.depth else 0.0
        piece = np.append(0, np.cumsum(np.diff(self.heading, axis=0).any(axis=1)))
        held = np.all([np.bincount(piece, each[:-1] | each[1:]) > 0 for each in (upright, level)], axis=0)
        slopes = abs(self.heading[np.searchsorted(piece, np.flatnonzero(held))])
        ratios = abs(np.diff(np.log(slopes[slopes.all(axis=1)]), axis=1)) + np.log(stretch)
        # One such lever is counted with the slightest angle.
        return float(np.exp(min(growth + ratios.sum() - ratios.max(initial=0), 200.0)))

    @property
    def shortest(self) -> float:
        """In radii, and at most 1: the length of the shortest band."""
        return min(float(self.lengths.min()) / self.shell.radius, 1.0)

    @property
    def has_dead_load(self) -> bool:
        """On a circular plan. Loads may cancel."""
        loads = self.vertical_load(self.heading[:, 0]), self.line_load, self.crown_force
        return any(load[..., 1].any() for load in loads)

    def contour(self, at: float, name: str) -> int:
        """Where the meridian is vertical, the last of them."""
        if at < self.fraction[0] - TOLERANCE:
            raise ProblemError(f"{capitalised(name)} is in the opening: use a position from {self.fraction[0]:g} to 1.")
        if len(set(self.fraction[abs(self.fraction - at) <= 3 * TOLERANCE])) > 1:
            raise ProblemError(
                f"{capitalised(name)}, at {at:.12g}, is on two contours that are all but the same; give them one "
                "fraction, or set them at least 1e-8 apart."
            )
        return int(np.searchsorted(self.fraction, at + TOLERANCE, side="right")) - 1

    def between(self, start: float, end: float, name: str) -> Array:
        """Which bands lie there. A vertical one has no plan area, and never does."""
        middles = (self.fraction[1:] + self.fraction[:-1]) / 2
        within = (start < middles) & (middles < end) & (self.heading[:, 0] > 0)
        if not within.any():
            raise ProblemError(f"{capitalised(name)}, from {start:g} to {end:g}, covers none of the shell.")
        return within

    def ring_shares(self, ring: Ring) -> Array:
        """The share of a spread ring's bars in each band."""
        assert ring.spread_from is not None
        runs = np.diff(self.fraction) * self.between(ring.spread_from, ring.at, ring.name)
        return runs / runs.sum()

    @cached_property
    def bed(self) -> Array:
        parts = [np.where(self.between(bed.start, bed.end, bed.name), bed.strength, 0.0) for bed in self.shell.beds]
        return sum(parts, np.zeros(len(self)))

    @cached_property
    def _area_loads(self) -> Array:
        """(bands, pressure or weight, 2), as fractions."""
        total = np.zeros((len(self), 2, 2), object)
        for load in self.shell.loads:
            if isinstance(load, AreaLoad):
                bands = slice(None) if load.weight else self.between(load.start, load.end, load.name)
                total[bands, int(load.weight), int(load.dead)] += as_written(load.intensity)
        return total

    def vertical_load(self, cosines: Array) -> Array:
        """(bands, 2) per unit of surface, where the bands slope with these cosines."""
        pressure, weight = self._area_loads.astype(float).swapaxes(0, 1)
        total, level = pressure * cosines[:, None] + weight, self.heading[:, 1] == 0
        if (abs(total) < _LEAST_NET * abs(weight))[~level].any():
            raise ProblemError("A pressure all but cancels a weight on a slope; give what is left as one load.")
        total[level] = self._area_loads[level].sum(axis=1)
        return total

    @cached_property
    def line_load(self) -> Array:
        """(contours, down or outward, 2)."""
        total = np.zeros((len(self) + 1, 2, 2), object)
        for load in self.shell.loads:
            if isinstance(load, ContourLoad):
                parts = as_written(load.down), as_written(load.outward)
                total[self.contour(load.at, load.name), :, int(load.dead)] += parts
        return total.astype(float)

    @cached_property
    def crown_force(self) -> Array:
        total = np.zeros(2, object)
        for load in self.shell.loads:
            if isinstance(load, CrownForce):
                self.contour(0.0, load.name)
                total[int(load.dead)] += as_written(load.force)
        return total.astype(float)


def bands_of(shell: Shell) -> Bands:
    if sum(map(len, (shell.rings, shell.supports, shell.beds, shell.loads))) > _MOST_PARTS:
        raise ProblemError(f"The shell has more rings, supports, beds and loads than the limit of {_MOST_PARTS}.")
    deep = [ring for ring in shell.rings if ring.force == np.inf and ring.depth]
    if len(deep) > 1 and min(shell.moments) < max(shell.moments) == np.inf:
        raise ProblemError(
            f"{capitalised(deep[0].name)} and {deep[1].name} are rigid and have a depth, on a meridian that is rigid "
            "one way only, and such levers in series cannot be bounded; give the rings a finite force."
        )
    points = _straight_pieces(shell)
    steps = np.diff(points, axis=0) * [shell.radius, 1.0]
    heading = steps / norm(steps)[:, None]
    for fraction in _positions(shell):
        after, nearest = int(np.searchsorted(points[:, 0], fraction)), points[abs(points[:, 0] - fraction).argmin(), 0]
        # Made one, two supports would no longer clamp, and two heavy loads would no longer be a couple.
        if _SAME < abs(nearest - fraction) <= TOLERANCE:
            raise ProblemError(
                f"The positions {fraction:.16g} and {nearest:.16g} are all but the same; give them one fraction, or "
                "set them at least 1e-8 apart."
            )
        if after and abs(nearest - fraction) > TOLERANCE:
            height = np.interp(fraction, *points[after - 1 : after + 1].T)
            points = np.insert(points, after, (fraction, height), axis=0)
            heading = np.insert(heading, after, heading[after - 1], axis=0)
    return Bands(shell, points[:, 0], points[:, 1], heading)


def _positions(shell: Shell) -> Array:
    parts = *shell.rings, *shell.supports, *shell.beds, *shell.loads
    places = (getattr(part, key, None) for part in parts for key in ("at", "spread_from", "start", "end"))
    return np.unique([place for place in places if place is not None])


def _straight_pieces(shell: Shell) -> Array:
    """The meridian without repeated points, or those in the middle of a straight run."""
    points = shell.meridian[np.append(True, np.diff(shell.meridian, axis=0).any(axis=1))]
    steps = np.diff(points, axis=0) * [shell.radius, 1.0]
    lengths = norm(steps)
    # Products of such lengths would underflow, and any fold pass for straight.
    if lengths.min() < 1e-100:
        raise ProblemError("The meridian has two points that are all but the same; leave one out.")
    straight = abs(cross(steps[:-1], steps[1:])) <= _STRAIGHT * lengths[:-1] * lengths[1:]
    if (straight & (dot(steps[:-1], steps[1:]) < 0)).any():
        raise ProblemError("The meridian doubles back on itself.")
    if points[1, 0] == 0:
        raise ProblemError("The meridian runs along the pole's axis; keep only one point at fraction 0.")
    return points[np.concatenate([[True], ~straight, [True]])]
