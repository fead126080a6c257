"""Ratios of polynomials in a parameter s that runs from 0 to 1, such as a field along a side.

A polynomial is the list of its integer coefficients, by powers of t = 2s − 1.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import zip_longest
from math import comb, gcd, lcm
from typing import Any

from exact_checker.rationals import dot, integers, up

# The length of a power series. A shorter one would leave a larger remainder, and so prove less.
TERMS = 36


def product(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    if len(b) == 1:
        return [x * b[0] for x in a]
    result = [0] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b, start=i):
            result[j] += x * y
    return result


def total(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    return [x + y for x, y in zip_longest(a, b, fillvalue=0)]


def derivative(a: Sequence[Any]) -> list[Any]:
    return [power * x for power, x in enumerate(a)][1:] or [0]


@cache
def _power(a: int, b: int, n: int) -> list[int]:
    return [comb(n, i) * a ** (n - i) * b**i for i in range(n + 1)]


@cache
def _control_matrix(degree: int, parts: int) -> tuple[list[list[int]], int]:
    """Row by row, each Bernstein coefficient on each of `parts` equal parts, from the coefficients by powers."""
    below, rows = lcm(*_power(1, 1, degree)), []
    for start in range(-parts, parts, 2):
        columns = [product(_power(start, start + 2, i), _power(parts, parts, degree - i)) for i in range(degree + 1)]
        rows += [[column[j] * below // comb(degree, j) for column in columns] for j in range(degree + 1)]
    return rows, below * parts**degree


class Ratio:
    """`above` / `below`. The Bernstein coefficients of `below` are positive. A polynomial has a constant there."""

    __slots__ = ("above", "below")

    def __init__(self, above: list[int], below: list[int]) -> None:
        self.above, self.below = above, below

    @staticmethod
    def of(value: Any) -> "Ratio":
        return value if isinstance(value, Ratio) else Ratio([value.numerator], [value.denominator])

    @staticmethod
    def with_controls(values: Sequence[Any]) -> "Ratio":
        """The polynomial with these Bernstein coefficients."""
        (values, below), n, above = integers(values), len(values) - 1, [0]
        for j, value in enumerate(values):
            above = total(above, product(product(_power(1, -1, n - j), _power(1, 1, j)), [value * comb(n, j)]))
        return Ratio(above, [below << n])

    def __add__(self, other: Any) -> "Ratio":
        other = Ratio.of(other)
        if not any(other.above) or not any(self.above):
            return self if any(self.above) else other
        # Denominators often differ only by a constant factor, and multiplying them would double their degree.
        common = gcd(self.below[0], other.below[0])
        a, b = [other.below[0] // common], [self.below[0] // common]
        if product(self.below, a) != product(other.below, b):
            a, b = other.below, self.below
        return Ratio(total(product(self.above, a), product(other.above, b)), product(self.below, a))

    def __mul__(self, other: Any) -> "Ratio":
        other = Ratio.of(other)
        return Ratio(product(self.above, other.above), product(self.below, other.below))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ratio":
        return Ratio([-x for x in self.above], self.below)

    def __sub__(self, other: Any) -> "Ratio":
        return self + -other

    def __truediv__(self, positive: "Ratio") -> "Ratio":
        return self * Ratio(positive.below, positive.above)

    def __pow__(self, power: int) -> "Ratio":
        return self ** (power - 1) * self if power else Ratio([1], [1])

    def reversed(self) -> "Ratio":
        """At 1 − s."""
        return Ratio(*([-x if i % 2 else x for i, x in enumerate(part)] for part in (self.above, self.below)))

    def rate(self) -> "Ratio":
        """The derivative with respect to s."""
        if len(self.below) == 1:
            return Ratio(product(derivative(self.above), [2]), self.below)
        common = gcd(*self.below)
        top, bottom = Ratio(self.above, [common]), Ratio([x // common for x in self.below], [1])
        return (top.rate() * bottom - top * bottom.rate()) / (bottom * bottom)

    def at(self, t: int) -> Fraction:
        """At the start (−1), the middle (0) or the end (1)."""
        return Fraction(*(sum(x * t**i for i, x in enumerate(part)) for part in (self.above, self.below)))

    def controls(self, degree: int, parts: int = 1) -> tuple[list[int], int]:
        """A polynomial's Bernstein coefficients on each part in turn, and their denominator."""
        (rows, scale), (below,) = _control_matrix(degree, parts), self.below
        assert len(self.above) <= degree + 1
        return [dot(row, self.above) for row in rows], below * scale

    def size(self) -> Fraction:
        """No less than its largest absolute value."""
        floors, scale = Ratio(self.below, [1]).controls(len(self.below) - 1)
        assert min(floors) > 0
        # With t = cos θ = (z + 1/z)/2, the numerator is a sum of powers of z, each of size 1. Its powers of t
        # would cancel one another far more.
        waves = [self.above[-1]]
        for n, x in enumerate(reversed(self.above[:-1]), start=1):
            waves = total(waves, [0, 0, *waves])
            waves[n] += x << n
        return up(Fraction(sum(map(abs, waves)) * scale, min(floors) << len(self.above) - 1))

    def integral(self) -> tuple[Fraction, Fraction]:
        """Over s: an estimate by a power series, and a bound on its error, from the exact remainder."""
        series, error = self, Fraction(0)
        if len(self.below) > 1:
            shift = max(128 + self.below[0].bit_length() - max(self.above, key=abs).bit_length(), 0)
            terms: list[int] = []
            for x in self.above + [0] * TERMS:
                terms.append(((x << shift) - dot(terms[::-1], self.below[1:])) // self.below[0])
            series = Ratio(terms, [1 << shift])
            error = (self - series).size()
        return sum(Fraction(x, 2 * i + 1) for i, x in enumerate(series.above[::2])) / Fraction(series.below[0]), error


ZERO, ONE, S = Ratio([0], [1]), Ratio([1], [1]), Ratio([1, 1], [2])


def common_controls(polynomials: Sequence[Ratio], degree: int, parts: int = 1) -> tuple[list[list[int]], int]:
    """The Bernstein coefficients of each, over one denominator."""
    found = [polynomial.controls(degree, parts) for polynomial in polynomials]
    common = lcm(*(below for _, below in found))
    return [product(values, [common // below]) for values, below in found], common
