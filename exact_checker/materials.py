"""Yield criteria. A tensor is (xx, yy, xy), and M : κ = Mxx κxx + Myy κyy + 2 Mxy κxy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_checker.errors import require
from exact_checker.rationals import Vector, integer_root, integers, minus, plus, root, times, up


def between(a: Vector, tensor: Vector, b: Vector) -> Any:
    return a[0] * b[0] * tensor[0] + a[1] * b[1] * tensor[1] + (a[0] * b[1] + a[1] * b[0]) * tensor[2]


def in_axes(tensor: Vector, x: Vector, y: Vector) -> Vector:
    return between(x, tensor, x), between(y, tensor, y), between(x, tensor, y)


def unresisted(limit: Vector) -> Vector:
    """If the tensor has rank one, the direction that it takes to zero."""
    return (-limit[2], limit[0]) if limit[0] else (limit[1], -limit[2])


def _lesser(limit: Vector) -> Fraction:
    """The determinant over the trace is within a factor of two of the lesser principal value, and is 0 with it."""
    x, y, z = limit
    return (x * y - z * z) / (x + y) if z and x + y > 0 else min(x, y)


@dataclass(frozen=True)
class Material:
    """Johansen's criterion is −hogging ⪯ M ⪯ sagging. For Mises and Tresca both tensors are (m, m, 0)."""

    criterion: str
    sagging: Vector
    hogging: Vector

    def widened(self, by: Fraction) -> "Material":
        return Material(self.criterion, plus(self.sagging, (by, by, 0)), plus(self.hogging, (by, by, 0)))

    @cached_property
    def least(self) -> Fraction:
        """No moment is beyond yield whose principal values are within this."""
        return -up(-min(map(_lesser, (self.sagging, self.hogging))) / (1 if self.criterion == "johansen" else 2))

    @cached_property
    def bare(self) -> list[tuple[int, Vector]]:
        """Each limit sign × M ⪯ L that has a zero strength, as (sign, L)."""
        return [(sign, limit) for sign, limit in ((1, self.sagging), (-1, self.hogging)) if _lesser(limit) <= 0]

    @cached_property
    def padded(self) -> "Material":
        """With its bare limits raised out of the way. zeros.py sees to those."""
        pad = self.greatest, self.greatest, 0
        limits = (each if _lesser(each) > 0 else plus(each, pad) for each in (self.sagging, self.hogging))
        return Material(self.criterion, *limits)

    @cached_property
    def across_bars(self) -> Vector | None:
        """If it has steel in one direction only."""
        both = plus(self.sagging, self.hogging)
        return None if _lesser(both) else times(unresisted(both), 1 / (both[0] + both[1]))

    @cached_property
    def greatest(self) -> Fraction:
        """No moment within yield has a principal value beyond this."""
        return up(max(x + y for x, y, _ in (self.sagging, self.hogging)))

    @cached_property
    def _limits(self) -> tuple[list[int], int]:
        return integers(self.sagging + self.hogging)

    def utilisation(self, moments: Iterable[Sequence[int]]) -> Fraction:
        """No less than the share of the strength that any of the moments uses. Needs `least` > 0."""
        limits, scale = self._limits
        if self.criterion == "mises":
            return root(Fraction(max(x * x - x * y + y * y + 3 * z * z for x, y, z in moments))) / self.sagging[0]
        if self.criterion == "tresca":
            pairs = ((abs(x + y), integer_root((x - y) ** 2 + 4 * z * z)) for x, y, z in moments)
            return max(span + max(trace, span) for trace, span in pairs) / (2 * self.sagging[0])
        moments, shares = list(moments), []
        for sign, (a, b, c) in ((1, limits[:3]), (-1, limits[3:])):
            # The greater root γ of det(γ limit ∓ M) = 0.
            det = a * b - c * c
            terms = ((sign * (b * x + a * y - 2 * c * z), x * y - z * z) for x, y, z in moments)
            shares.append(Fraction(max(t + integer_root(t * t - 4 * det * d) for t, d in terms) * scale, 2 * det))
        return max(shares)

    def dissipation(self, curvatures: Iterable[Sequence[int]]) -> tuple[list[int], Fraction]:
        """For each curvature, an integer which times the fraction is no less than the most work of a safe moment."""
        if self.criterion == "mises":
            rates = [integer_root(x * x + x * y + y * y + z * z) for x, y, z in curvatures]
            return rates, self.sagging[0] * _MISES_HINGE
        if self.criterion == "tresca":
            pairs = ((abs(x + y), integer_root((x - y) ** 2 + 4 * z * z)) for x, y, z in curvatures)
            return [trace + max(trace, span) for trace, span in pairs], self.sagging[0] / 2
        # The middle of the two limits works on κ, and half their distance S on the principal values of S^½ κ S^½.
        limits, scale = self._limits
        (a, b, c), (p, q, r) = (join(tuple(limits[:3]), tuple(limits[3:])) for join in (plus, minus))
        det, rates = 4 * (a * b - c * c), []
        for x, y, z in curvatures:
            trace, mixed = a * x + b * y + 2 * c * z, z * z - x * y
            spread = integer_root(trace * trace + det * mixed) if mixed > 0 else abs(trace)
            rates.append(p * x + q * y + 2 * r * z + spread)
        return rates, Fraction(1, 2 * scale)


_MISES_HINGE = root(Fraction(4, 3))


def weakest_and_strongest(materials: Sequence[Material]) -> tuple[Material, Material]:
    """Two materials with the first one's criterion, whose yield sets lie inside and outside all the others'."""
    first = materials[0]
    require(all(other.criterion == first.criterion for other in materials), "its criteria are not symmetric")
    differences = [minus(other.sagging + other.hogging, first.sagging + first.hogging) for other in materials]
    spread = up(Fraction(max(sum(map(abs, difference)) for difference in differences)))
    return first.widened(-spread), first.widened(spread)
