"""The real roots of a polynomial with rational coefficients, by Sturm's theorem."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exact_checker.rationals import integers
from exact_checker.ratios import derivative

Polynomial = list[Fraction]

_WIDTH = Fraction(1, 2**90)


def scaled_value(p: Sequence[Any], x: Fraction) -> Any:
    """p(x) times a power of the denominator of x, which keeps its sign."""
    return sum(coefficient * x.numerator**i * x.denominator ** (len(p) - i) for i, coefficient in enumerate(p))


def trimmed(p: Polynomial) -> Polynomial:
    return trimmed(p[:-1]) if p and not p[-1] else p


def divided(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    quotient: Polynomial = []
    while len(p) >= len(q):
        quotient.insert(0, p[-1] / q[-1])
        p = [x - quotient[0] * y for x, y in zip(p[:-1], [0] * (len(p) - len(q)) + q[:-1], strict=True)]
    return quotient, trimmed(p)


def _chain(p: Polynomial) -> list[Polynomial]:
    """Its last member is the common factor of p and its derivative."""
    chain = [p, trimmed(derivative(p))]
    while chain[-1]:
        chain.append([-x for x in divided(chain[-2], chain[-1])[1]])
    return chain[:-1]


def roots(p: Polynomial, known: list[Fraction]) -> list[tuple[Fraction, Fraction]]:
    """A narrow range round each root in (0, 1] that is not `known`. Close roots may share one. p is not zero."""
    p = trimmed(p)
    p = divided(p, _chain(p)[-1])[0]
    for x in known:
        if not scaled_value(p, x):
            p = divided(p, [-x, Fraction(1)])[0]
    if len(p) == 2:
        return [(-p[0] / p[1],) * 2] if 0 < -p[0] / p[1] <= 1 else []
    chain = [integers(member)[0] for member in _chain(p)]

    def changes(x: Fraction) -> int:
        return sum(a != b for a, b in pairwise(v > 0 for v in (scaled_value(member, x) for member in chain) if v))

    def within(a: Fraction, b: Fraction, at_a: int, at_b: int) -> list[tuple[Fraction, Fraction]]:
        if at_a == at_b or b - a <= _WIDTH:
            return [(a, b)] * (at_a - at_b)
        middle = (a + b) / 2
        at_middle = changes(middle)
        return within(a, middle, at_a, at_middle) + within(middle, b, at_middle, at_b)

    return within(Fraction(0), Fraction(1), changes(Fraction(0)), changes(Fraction(1)))
