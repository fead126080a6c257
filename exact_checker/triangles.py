"""A triangle of the stored mesh: the points apex + r (base(s) − apex) for r and s from 0 to 1."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, factorial, prod

from exact_checker.errors import OutOfScope, require
from exact_checker.forms import Form, exponents
from exact_checker.rationals import Vector, cross, dot, integers, length, minus, root, up
from exact_checker.ratios import ONE, ZERO, Ratio, S, common_controls

PLANES = [tuple(Fraction(i == j) for j in range(3)) for i in range(3)]


class Path:
    """Barycentric coordinates along a side, as three polynomials over `weight`."""

    def __init__(self, coordinates: Sequence[Ratio], weight: Ratio) -> None:
        self.coordinates, self.weight = coordinates, weight
        self._bases: dict[int, tuple[list[tuple[int, ...]], int, Ratio]] = {}

    def _basis(self, degree: int) -> tuple[list[tuple[int, ...]], int, Ratio]:
        if degree not in self._bases:
            powers = [[each**n for n in range(degree + 1)] for each in self.coordinates]
            basis = [
                powers[0][i] * powers[1][j] * powers[2][k] * (factorial(degree) // prod(map(factorial, (i, j, k))))
                for i, j, k in exponents(degree)
            ]
            factors, below = integers(Fraction(1, each.below[0]) for each in basis)
            width = max(len(each.above) for each in basis)
            columns = [
                [f * x for x in (each.above + [0] * width)[:width]] for each, f in zip(basis, factors, strict=True)
            ]
            self._bases[degree] = list(zip(*columns, strict=True)), below, self.weight**degree
        return self._bases[degree]

    def numerator(self, form: Form) -> Ratio:
        """The form along the side, times the weight to the power of its degree: a polynomial."""
        rows, below, _ = self._basis(form.degree)
        return Ratio([dot(row, form.values) for row in rows], [below * form.below])

    def trace(self, form: Form) -> Ratio:
        return self.numerator(form) / self._basis(form.degree)[2]


_STRAIGHT = [Path([(ZERO, ONE - S, S)[(corner - side) % 3] for corner in range(3)], ONE) for side in range(3)]


class Side:
    """Side i runs anticlockwise, opposite corner i. Its velocity is `tangent` over the square of the path's weight.

    `speed` is no less than the size of that, and `normal` is the tangent turned outwards.
    """

    def __init__(self, path: Path, tangent: Sequence[Ratio], speed: Fraction) -> None:
        self.path, self.tangent, self.speed = path, tuple(tangent), speed
        self.normal = tangent[1], -tangent[0]
        self.curved = path not in _STRAIGHT

    @cached_property
    def square(self) -> Ratio:
        return dot(self.tangent, self.tangent)

    def least_pace(self, per: Ratio) -> Fraction:
        """No more than the length of the tangent over a positive polynomial of the weight's degree."""
        squares, others = common_controls([self.square, per * per], 4 * self.curved, 4)[0]
        return 1 / root(max(map(Fraction, others, squares)))


class Triangle:
    """`arc` is the control point and weight of a curved base.

    In docs/exact.md, `spoke` is P, the base's speed is P′, `swerve` is P″ and `bend` is B.
    """

    def __init__(self, corners: Sequence[Vector], arc: tuple[Vector, Fraction] | None) -> None:
        self.corners, self.arc, (apex, start, end) = corners, arc, corners
        self.chords = chords = [minus(corners[(i + 2) % 3], corners[(i + 1) % 3]) for i in range(3)]
        twice_area = cross(chords[1], chords[2])
        require(twice_area > 0, "its mesh has a triangle that is flat or clockwise")
        self.dx = Form.of(1, [-chord[1] / twice_area for chord in chords])
        self.dy = Form.of(1, [chord[0] / twice_area for chord in chords])
        self.sides = [Side(_STRAIGHT[i], [*map(Ratio.of, chord)], length(chord)) for i, chord in enumerate(chords)]
        self.spoke, self.swerve = max(side.speed for side in self.sides[1:]), Fraction(0)
        # The element of area is r dr ds times `sweep` over the square of the base's weight.
        self.sweep, thinnest, self.area = Ratio.of(twice_area), twice_area, twice_area / 2
        if arc:
            control, weight = arc
            leave, arrive = minus(control, start), minus(end, control)
            gentle = abs(weight - 1) <= Fraction(1, 9) and dot(leave, arrive) > 0
            require(gentle, "its mesh has an arc that turns too far")
            first, last = (cross(minus(a, apex), minus(b, apex)) for a, b in ((start, control), (control, end)))
            require(min(first, last) > 0, "its mesh has a curved triangle with a cusp or a fold", OutOfScope)
            inside = 1 - (first + last) / twice_area, last / twice_area, first / twice_area
            below = Ratio.with_controls((1, weight, 1))
            path = Path([Ratio.with_controls((i == 1, weight * inside[i], i == 2)) for i in range(3)], below)
            tangent = [
                Ratio.with_controls((2 * weight * leave[i], chords[0][i], 2 * weight * arrive[i])) for i in (0, 1)
            ]
            velocity = [each / below**2 for each in tangent]
            self.sides[0] = Side(path, tangent, length(tuple(each.size() for each in velocity)))
            self.swerve = length(tuple(each.rate().size() for each in velocity))
            self.spoke = max(self.spoke, length(minus(control, apex)))
            sweeps = 2 * weight * first, twice_area, 2 * weight * last
            self.sweep = Ratio.with_controls(sweeps)
            thinnest, self.area = min(sweeps) / max(weight**2, 1), max(sweeps) / min(weight**2, 1) / 2
        self.base = self.sides[0].path
        self.rim = 2 * self.spoke + self.sides[0].speed
        self.rho = up(Fraction(9, 8) * self.rim / thinnest)
        self.sigma = up((self.spoke + self.sides[0].speed) / thinnest)
        self.bend = up(self.spoke * (1 + self.sigma * self.swerve)) if arc else Fraction(0)

    def linear(self, row: Vector) -> Form:
        """The function with this row on (1, x, y)."""
        return Form.of(1, [row[0] + row[1] * x + row[2] * y for x, y in self.corners])

    def gradient(self, form: Form) -> tuple[Form, Form]:
        return form.slope(self.dx), form.slope(self.dy)

    def layers(self, form: Form) -> list[Ratio]:
        """The form's Bernstein coefficients in r, each times the base's weight to the power of the form's degree."""
        n = form.degree
        inner = (Form(i, form.values[: len(exponents(i))], form.below) for i in range(n + 1))
        return [self.base.numerator(part) * self.base.weight ** (n - part.degree) for part in inner]

    def hull(self, forms: Sequence[Form]) -> tuple[list[tuple[int, ...]], int]:
        """Points, over one denominator, whose convex hull holds the values that forms of one degree take together."""
        if not self.arc:
            factors, below = integers(Fraction(1, form.below) for form in forms)
            return list(zip(*((form * f).values for form, f in zip(forms, factors, strict=True)), strict=True)), below
        n = forms[0].degree
        weights, scale = (self.base.weight**n).controls(2 * n)
        nets, below = common_controls([layer for form in forms for layer in self.layers(form)], 2 * n)
        factors, common = integers(Fraction(scale, weight) for weight in weights)
        points = [tuple(net[j] * f for net in nets[i :: n + 1]) for i in range(n + 1) for j, f in enumerate(factors)]
        return points, below * common

    def size(self, *forms: Form) -> Fraction:
        """No less than the largest length of the vector of these forms."""
        points, below = self.hull(forms)
        return root(Fraction(max(dot(point, point) for point in points), below * below))

    def integral(self, form: Form) -> tuple[Fraction, Fraction]:
        """Over the triangle: an estimate, and a bound on its error. If curved, `area` is only an upper bound."""
        n = form.degree
        if not self.arc:
            return self.area * Fraction(sum(form.values), form.below * len(form.values)), Fraction(0)
        along = sum((layer * Fraction(i + 1, 2 * comb(n + 2, 2)) for i, layer in enumerate(self.layers(form))), ZERO)
        return (along * self.sweep / self.base.weight ** (n + 2)).integral()
