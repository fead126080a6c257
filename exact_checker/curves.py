"""The lines of the problem: straight segments, and conic arcs of less than half a turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from math import inf, nextafter
from typing import Any

from exact_checker.rationals import Vector, cross, dot, minus, perpendicular, times
from exact_checker.ratios import product, total


def box_of(points: Sequence[Vector]) -> tuple[float, ...]:
    """(left, bottom, right, top), strictly round the points. Boxes only spare exact tests that would fail."""
    xs, ys = ([float(point[i]) for point in points] for i in (0, 1))
    return nextafter(min(xs), -inf), nextafter(min(ys), -inf), nextafter(max(xs), inf), nextafter(max(ys), inf)


@dataclass(frozen=True)
class Curve:
    """A rational Bézier curve with two or three `points` and positive `weights`, for t from 0 to 1.

    Curves that overlap run the same way: a segment towards its greater end, and an arc anticlockwise.
    """

    points: tuple[Vector, ...]
    weights: tuple[Any, ...]

    @staticmethod
    def segment(a: Vector, b: Vector) -> "Curve":
        return Curve((min(a, b), max(a, b)), (Fraction(1),) * 2)

    @staticmethod
    def arc(points: Sequence[Vector], weights: Sequence[Any]) -> "Curve":
        way = 1 if cross(minus(points[1], points[0]), minus(points[2], points[0])) > 0 else -1
        return Curve(tuple(points[::way]), tuple(map(Fraction, weights[::way])))

    @property
    def curved(self) -> bool:
        return len(self.points) == 3

    @cached_property
    def box(self) -> tuple[float, ...]:
        return box_of(self.points)

    @cached_property
    def _polynomials(self) -> list[list[Any]]:
        """(1, x, y) times the denominator, by powers of t."""
        basis = [(1, 0, 0), (-2, 2, 0), (1, -2, 1)] if self.curved else [(1, 0), (-1, 1)]
        weighted = [times((1, *point), weight) for point, weight in zip(self.points, self.weights, strict=True)]
        return [[dot(row, values) for row in basis] for values in zip(*weighted, strict=True)]

    def at(self, t: Any) -> Vector:
        below, x, y = (dot(polynomial, (1, t, t * t)) for polynomial in self._polynomials)
        return x / below, y / below

    def velocity(self, t: Any) -> Vector:
        below = dot(self._polynomials[0], (1, t, t * t))
        rate, x, y = (dot(polynomial, (0, 1, 2 * t)) / below for polynomial in self._polynomials)
        return minus((x, y), times(self.at(t), rate))

    @cached_property
    def coordinates(self) -> list[Vector]:
        """Rows on (1, x, y), one for each of `points`: barycentric coordinates, none negative on the curve."""
        if not self.curved:
            chord = minus(self.points[1], self.points[0])
            along = times((-dot(chord, self.points[0]), *chord), 1 / dot(chord, chord))
            return [minus((1, 0, 0), along), along]
        a, b, c = ((1, *point) for point in self.points)
        return [times(perpendicular(*pair), 1 / dot(a, perpendicular(b, c))) for pair in ((b, c), (c, a), (a, b))]

    def parameter(self, point: Vector) -> Any:
        """Of a point of the curve."""
        shares = [dot(row, (1, *point)) / weight for row, weight in zip(self.coordinates, self.weights, strict=True)]
        return (shares[1] / 2 + shares[2]) / sum(shares) if self.curved else shares[1]

    @cached_property
    def equation(self) -> tuple[Vector, ...]:
        """The matrix of a quadratic form on (1, x, y) that vanishes on just the whole line or conic.

        It is the same for all curves on that line or conic, and is negative between an arc and its chord.
        """
        if self.curved:
            (a, b, c), (u, v, w) = self.coordinates, self.weights
            k = 2 * v * v / (u * w)
            rows = [[b[i] * b[j] - k * (a[i] * c[j] + a[j] * c[i]) for j in range(3)] for i in range(3)]
        else:
            c, x, y = perpendicular(*((1, *point) for point in self.points))
            rows = [[2 * c, x, y], [x, 0, 0], [y, 0, 0]]
        scale = 1 / sum(abs(entry) for row in rows for entry in row)
        return tuple(times(tuple(row), scale) for row in rows)

    def polar(self, point: Vector) -> Vector:
        """A row on (1, x, y). For a point of a conic, it vanishes on the tangent there."""
        return tuple(dot(row, (1, *point)) for row in self.equation)

    def level(self, point: Vector) -> Any:
        return dot(self.polar(point), (1, *point))

    def level_along(self, other: "Curve") -> list[Fraction]:
        """A polynomial in the other's parameter, whose roots are where it meets this whole line or conic."""
        p = other._polynomials
        terms = (product(product(p[i], p[j]), [self.equation[i][j]]) for i in range(3) for j in range(3))
        # A line's form has the factor 1, which would only add the roots of the other's denominator.
        if not self.curved:
            terms = (product(p[i], [self.equation[0][i] * (2 if i else 1)]) for i in range(3))
        return reduce(total, terms)

    def holds(self, point: Vector) -> bool:
        return not self.level(point) and all(dot(row, (1, *point)) >= 0 for row in self.coordinates)

    def flips(self, point: Vector) -> bool:
        """Whether a ray in the direction of x crosses the curve an odd number of times.

        It starts from the point plus (ε, ε^1.5), which lies on no line or conic if ε is small enough.
        """

        def positive(row: Vector) -> bool:
            return (dot(row, (1, *point)), *row[1:]) > (0, 0, 0)

        bottom, top = sorted((self.points[0], self.points[-1]), key=lambda end: end[1])
        chord = bottom[1] <= point[1] < top[1] and positive(perpendicular((1, *bottom), (1, *top)))
        return chord != (self.curved and all(map(positive, self.coordinates)) and not positive(self.polar(point)))
