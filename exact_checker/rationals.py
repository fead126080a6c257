"""Rational numbers, bounds on irrational ones, and vectors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt, lcm
from operator import mul
from typing import Any

# Vectors hold integers, fractions or intervals alike. Floats occur only in guesses.
Vector = tuple[Any, ...]

PI = Fraction("3.14159265358979323846264338327950288419716939937511")
_BITS = 96
GRAINS = 2**128


def up(x: Fraction | int) -> Fraction:
    """A short fraction that is no less than x. Sums of exact ones would grow without limit."""
    shift = max(_BITS + x.denominator.bit_length() - x.numerator.bit_length(), 0)
    return Fraction(-((-x.numerator << shift) // x.denominator), 1 << shift)


def grains(x: Fraction) -> int:
    """An integer that is no less than x times GRAINS. Integers add far faster than fractions."""
    return -(-x.numerator * GRAINS // x.denominator)


def integer_root(n: int) -> int:
    """An integer that is no less than √n."""
    return isqrt(n - 1) + 1 if n else 0


def root(x: Fraction) -> Fraction:
    """A fraction that is no less than √x, and is √x if that is rational."""
    above, below = isqrt(x.numerator), isqrt(x.denominator)
    if (above * above, below * below) == (x.numerator, x.denominator):
        return Fraction(above, below)
    shift = max(_BITS + (x.denominator.bit_length() - x.numerator.bit_length()) // 2, 0)
    return Fraction(integer_root(-((-x.numerator << 2 * shift) // x.denominator)), 1 << shift)


def integers(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """Numerators over a common denominator."""
    values = list(values)
    below = lcm(*(value.denominator for value in values))
    return [value.numerator * (below // value.denominator) for value in values], below


def rotation(degrees: Fraction) -> Vector:
    """A rational (cos, sin): whole quarter turns, and the rest with the tangent of its half to 20 decimals."""
    quarters, rest = divmod(degrees % 360, 90)
    one = 10**45
    half, terms = round(rest * PI / 360 * one), [one]
    for n in range(1, 40):
        terms.append(terms[-1] * half // (n * one))
    tangent = round(Fraction(sum(terms[1::4]) - sum(terms[3::4]), sum(terms[::4]) - sum(terms[2::4])), 20)
    cos, sin = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
    return [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarters]


def turned(v: Vector, by: Vector) -> Vector:
    return by[0] * v[0] - by[1] * v[1], by[1] * v[0] + by[0] * v[1]


def plus(a: Vector, b: Vector) -> Vector:
    return tuple(x + y for x, y in zip(a, b, strict=True))


def minus(a: Vector, b: Vector) -> Vector:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def times(a: Vector, factor: Any) -> Vector:
    return tuple(x * factor for x in a)


def dot(a: Sequence[Any], b: Sequence[Any]) -> Any:
    return sum(map(mul, a, b))


def cross(a: Vector, b: Vector) -> Any:
    return a[0] * b[1] - a[1] * b[0]


def perpendicular(a: Vector, b: Vector) -> Vector:
    """The vector product, in three dimensions."""
    return cross(a[1:], b[1:]), cross(b[::2], a[::2]), cross(a, b)


def length(v: Vector) -> Fraction:
    """No less than the length."""
    return root(dot(v, v))


@dataclass(frozen=True)
class Interval:
    """A real number between two fractions: a coordinate of a point where a curve crosses another line."""

    low: Fraction
    high: Fraction

    def __add__(self, other: Any) -> "Interval":
        return Interval(self.low + low(other), self.high + high(other))

    def __mul__(self, other: Any) -> "Interval":
        products = [a * b for a in (self.low, self.high) for b in (low(other), high(other))]
        least, most = min(products), max(products)
        return Interval(least, most) if least == most else Interval(-up(-least), up(most))

    def __sub__(self, other: Any) -> "Interval":
        return Interval(self.low - high(other), self.high - low(other))

    def __rsub__(self, other: Any) -> "Interval":
        return Interval(other - self.high, other - self.low)

    def __truediv__(self, other: Any) -> "Interval":
        if low(other) <= 0 <= high(other):
            raise ZeroDivisionError("the divisor may be zero")
        return self * Interval(Fraction(1, high(other)), Fraction(1, low(other)))

    def __rtruediv__(self, other: Any) -> "Interval":
        return Interval(other, other) / self

    def __abs__(self) -> Fraction:
        """No less than the size of the number."""
        return max(-self.low, self.high)

    __radd__, __rmul__ = __add__, __mul__


def within(value: Any, error: Any) -> Interval:
    return Interval(value - error, value + error)


def low(x: Any) -> Fraction:
    return x.low if isinstance(x, Interval) else x


def high(x: Any) -> Fraction:
    return x.high if isinstance(x, Interval) else x
