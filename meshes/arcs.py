"""Straight lines and conic arcs, both as rational quadratic Bézier curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from meshes.arrays import TOLERANCE, Array, cross, dot, gauss, norm


@dataclass(frozen=True, eq=False)
class Arcs:
    """Curves (B0 start + B1 weight control + B2 end) / (B0 + B1 weight + B2) for t in [0, 1].

    A straight one has weight 1 and its control point at its middle.
    """

    start: Array
    control: Array
    end: Array
    weight: Array
    curved: Array

    @classmethod
    def lines(cls, start: Array, end: Array) -> "Arcs":
        return cls(start, (start + end) / 2, end, np.ones(len(start)), np.zeros(len(start), bool))

    @classmethod
    def join(cls, parts: Sequence["Arcs"]) -> "Arcs":
        parts = [cls.lines(np.empty((0, 2)), np.empty((0, 2))), *parts]
        names = ("start", "control", "end", "weight", "curved")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, index: Array | slice | list[int]) -> "Arcs":
        return Arcs(self.start[index], self.control[index], self.end[index], self.weight[index], self.curved[index])

    def reversed(self, where: Array | bool = True) -> "Arcs":
        flip = np.reshape(where, (-1, 1))
        return self.with_ends(np.where(flip, self.end, self.start), np.where(flip, self.start, self.end))

    def with_ends(self, start: Array, end: Array) -> "Arcs":
        control = np.where(self.curved[:, None], self.control, (start + end) / 2)
        return Arcs(start, control, end, self.weight, self.curved)

    def mapped(self, matrix: Array, shift: Array | float = 0.0) -> "Arcs":
        start, control, end = (points @ matrix.T + shift for points in (self.start, self.control, self.end))
        return Arcs(start, control, end, self.weight, self.curved)

    @property
    def chord(self) -> Array:
        return self.end - self.start

    @property
    def turn(self) -> Array:
        """The angle through which the tangent turns, anticlockwise."""
        leave, arrive = self.control - self.start, self.end - self.control
        return np.where(self.curved, np.arctan2(cross(leave, arrive), dot(leave, arrive)), 0.0)

    @property
    def lopsidedness(self) -> Array:
        """The longer of the control polygon's two legs over the shorter."""
        legs = norm(np.stack([self.control - self.start, self.end - self.control]))
        return legs.max(axis=0) / np.maximum(legs.min(axis=0), 1e-300)

    def _blossom(self, a: Array, b: Array) -> tuple[Array, Array]:
        """The polar form at (a, b), each (n, p): the offset from `start`, and the denominator."""
        middle, last = (a * (1 - b) + b * (1 - a)) * self.weight[:, None], a * b
        denominator = (1 - a) * (1 - b) + middle + last
        offset = middle[..., None] * (self.control - self.start)[:, None] + last[..., None] * self.chord[:, None]
        return offset / denominator[..., None], denominator

    def offsets(self, t: Array) -> Array:
        """Points relative to `start`, which keeps short arcs accurate. t: (p,) or (n, p)."""
        return self._blossom(np.atleast_2d(t), np.atleast_2d(t))[0]

    def at(self, t: Array) -> Array:
        return self.start[:, None] + self.offsets(t)

    @property
    def middle(self) -> Array:
        return self.at(np.array([0.5]))[:, 0]

    def denominator(self, t: Array) -> Array:
        return 1 + 2 * t * (1 - t) * (self.weight[:, None] - 1)

    def velocity(self, t: Array) -> Array:
        """The derivative of `at` with respect to t."""
        s, weight = np.atleast_2d(t)[..., None], self.weight[:, None, None]
        leave, arrive = (self.control - self.start)[:, None], (self.end - self.control)[:, None]
        numerator = weight * ((1 - s) ** 2 * leave + s**2 * arrive) + s * (1 - s) * self.chord[:, None]
        velocity = 2 * numerator / self.denominator(t)[..., None] ** 2
        return np.where(self.curved[:, None, None], velocity, self.chord[:, None])

    @property
    def length(self) -> Array:
        points, weights = gauss(16)
        return norm(self.velocity(points)) @ weights

    def part(self, first: Array | float, last: Array | float) -> "Arcs":
        """The stretch of each arc between two parameters."""
        a, b = (np.broadcast_to(t, len(self))[:, None] for t in (first, last))
        (start, w0), (control, w1), (end, w2) = self._blossom(a, a), self._blossom(a, b), self._blossom(b, b)
        weight = np.where(self.curved, (w1 / np.sqrt(w0 * w2))[:, 0], 1.0)
        start, control, end = (self.start + offset[:, 0] for offset in (start, control, end))
        return Arcs(start, control, np.where(b == 1, self.end, end), weight, self.curved)

    def divided(self, counts: Array) -> tuple["Arcs", Array]:
        """Each arc in `counts` parts of equal parameter length, in order, and the parent of each part."""
        parent = np.repeat(np.arange(len(self)), counts)
        place = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        return self[parent].part(place / counts[parent], (place + 1) / counts[parent]), parent

    def closest(self, points: Array) -> tuple[Array, Array]:
        """The parameter of the nearest point of arc i to point i, and the distance. Exact for near points."""
        offset = points - self.start
        t = np.clip(dot(offset, self.chord) / dot(self.chord, self.chord), 0, 1)
        bent = self[self.curved]
        if len(bent):
            s = t[self.curved, None]
            for _ in range(8):
                velocity = bent.velocity(s)
                step = dot(offset[self.curved, None] - bent.offsets(s), velocity) / dot(velocity, velocity)
                s, before = np.clip(s + step, 0, 1), s
                if abs(s - before).max() < 1e-14:
                    break
            t[self.curved] = s[:, 0]
        return t, norm(offset - self.offsets(t[:, None])[:, 0])

    def farthest(self, directions: Array) -> Array:
        """The parameter at which each arc reaches farthest in its direction."""
        first, middle, last = (dot(points, directions) for points in (self.start, self.control, self.end))
        rise, fall = 2 * self.weight * (middle - first), 2 * self.weight * (middle - last)
        # The root of the derivative's numerator, a quadratic in t/(1 − t).
        root = last - first + np.sqrt((last - first) ** 2 + abs(rise * fall))
        inside = (rise > 0) & (fall > 0)
        return np.where(inside, root / np.where(inside, root + fall, 1.0), last > first)

    def control_coordinates(self, points: Array) -> tuple[Array, Array, Array]:
        """Barycentric coordinates of points (n, p, 2) in each curved arc's control triangle."""
        offset, leave, chord = points - self.start[:, None], (self.control - self.start)[:, None], self.chord[:, None]
        middle = cross(offset, chord) / cross(leave, chord)
        last = dot(offset - middle[..., None] * leave, chord) / dot(chord, chord)
        return 1 - middle - last, middle, last

    @cached_property
    def hulls(self) -> shapely.STRtree:
        """A spatial index of the control triangles, which contain the arcs."""
        return shapely.STRtree(shapely.linestrings(np.stack([self.start, self.control, self.end], axis=1)))

    def near(self, points: Array, reach: float = TOLERANCE) -> tuple[Array, Array, Array, Array]:
        """Every (point, arc) within `reach` of each other: their indices, the parameter and the distance."""
        point, arc = self.hulls.query(shapely.box(*(points - reach).T, *(points + reach).T))
        t, distance = self[arc].closest(points[point])
        close = distance <= reach
        return point[close], arc[close], t[close], distance[close]

    def carriers(self, others: "Arcs") -> tuple[Array, Array, Array]:
        """For each of `others`: the arc it lies on (or -1), its end parameters there, and how far off it is.

        Five shared points make two conics the same.
        """
        other, arc, _, _ = self.near(others.middle)
        samples = others[other].at(np.linspace(0, 1, 5)).reshape(-1, 2)
        t, distance = (values.reshape(-1, 5) for values in self[np.repeat(arc, 5)].closest(samples))
        on = distance.max(axis=1) <= 4 * TOLERANCE
        carrier, span, deviation = np.full(len(others), -1), np.zeros((len(others), 2)), np.zeros(len(others))
        carrier[other[on]] = arc[on]
        span[other[on]] = t[on][:, [0, 4]]
        deviation[other[on]] = distance[on].max(axis=1)
        return carrier, span, deviation
