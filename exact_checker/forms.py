"""Polynomials on a triangle, by their Bernstein coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import lcm

from exact_checker.rationals import integers


@cache
def exponents(degree: int) -> list[tuple[int, int, int]]:
    """The powers of the three barycentric coordinates, in the order of the coefficients."""
    return [(i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)]


@cache
def _neighbours(degree: int) -> list[tuple[int, ...]]:
    """For each coefficient of one degree less: the three of this degree that surround it."""
    place = {powers: number for number, powers in enumerate(exponents(degree))}
    return [(place[i + 1, j, k], place[i, j + 1, k], place[i, j, k + 1]) for i, j, k in exponents(degree - 1)]


@dataclass(frozen=True, slots=True)
class Form:
    """Its coefficients are `values` / `below`. Those of a linear form are its values at the corners."""

    degree: int
    values: Sequence[int]
    below: int

    @staticmethod
    def of(degree: int, values: Sequence[Fraction]) -> "Form":
        return Form(degree, *integers(values))

    def slope(self, along: "Form") -> "Form":
        """The derivative in a direction, given by the rates of the three barycentric coordinates."""
        (a, b, c), v, n = along.values, self.values, self.degree
        return Form(
            n - 1, [n * (a * v[i] + b * v[j] + c * v[k]) for i, j, k in _neighbours(n)], self.below * along.below
        )

    def times(self, linear: "Form") -> "Form":
        n = self.degree + 1
        values = [0] * len(exponents(n))
        for value, powers, places in zip(self.values, exponents(n - 1), _neighbours(n), strict=True):
            for power, place, factor in zip(powers, places, linear.values, strict=True):
                values[place] += (power + 1) * factor * value
        return Form(n, values, self.below * linear.below * n)

    def raised(self, degree: int) -> "Form":
        return self.times(Form(1, (1, 1, 1), 1)).raised(degree) if self.degree < degree else self

    def over(self, corner: int) -> "Form | None":
        """The quotient by a corner's barycentric coordinate, at the same degree. None if it leaves a remainder."""
        n = self.degree
        if any(value for value, powers in zip(self.values, exponents(n), strict=True) if not powers[corner]):
            return None
        places = zip(exponents(n - 1), _neighbours(n), strict=True)
        values = [Fraction(n * self.values[near[corner]], self.below * (powers[corner] + 1)) for powers, near in places]
        return Form.of(n - 1, values).raised(n)

    def __add__(self, other: "Form") -> "Form":
        if self.degree != other.degree:
            return self.raised(other.degree) + other.raised(self.degree)
        below = lcm(self.below, other.below)
        a, b = below // self.below, below // other.below
        return Form(self.degree, [a * x + b * y for x, y in zip(self.values, other.values, strict=True)], below)

    def __mul__(self, factor: Fraction | int) -> "Form":
        return Form(self.degree, [factor.numerator * x for x in self.values], self.below * factor.denominator)

    __rmul__ = __mul__
