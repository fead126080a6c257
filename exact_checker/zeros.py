"""Yield where a strength is zero. A bare limit is sign × M ⪯ L, with det L = 0. Moments are integers over `below`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exact_checker.errors import require
from exact_checker.forms import Form
from exact_checker.materials import Material, between, in_axes
from exact_checker.rationals import Vector, integer_root, integers, minus, times, up
from exact_checker.triangles import Triangle


def room(material: Material, moments: Sequence[Vector], below: int, share: Fraction) -> Fraction:
    """Any of the moments, plus any others of this size, are within that share of the bare limits."""
    rooms = []
    for sign, limit in material.bare:
        most, scale = integers(times(limit, share * below))
        spare = (minus(tuple(most), times(each, sign * scale)) for each in moments)
        least = min(x + y - integer_root((x - y) ** 2 + 4 * z * z) for x, y, z in spare)
        rooms.append(Fraction(least, 2 * scale * below))
    return min(rooms)


def bare_share(triangle: Triangle, moments: Sequence[Form], sign: int, limit: Vector) -> Fraction:
    """No less than the share of a bare limit that the moments use anywhere in the triangle."""
    shares = (_share(sign, own, *triangle.hull(forms)) for forms, own in _readings(triangle, moments, limit))
    share = next((each for each in shares if each is not None), None)
    require(share is not None, "its moments need a strength that the plate does not have")
    assert share is not None
    return share


def _readings(triangle: Triangle, moments: Sequence[Form], limit: Vector) -> Iterator[tuple[Sequence[Form], Vector]]:
    """M; then N in M = D N D, for each side across which the limit is zero. Each has the limit in its own axes."""
    yield moments, limit
    for side, along in enumerate(triangle.chords):
        across = along[1], -along[0]
        tt, nn, nt = in_axes(tuple(moments), along, across)
        once, twist = nn.over(side), nt.over(side)
        if not between(across, limit, across) and twist and once and (twice := once.over(side)):
            yield (tt, twice, twist), in_axes(limit, along, across)


def _share(sign: int, limit: Vector, moments: Sequence[Vector], below: int) -> Fraction | None:
    """A share γ that holds all the moments, if any does."""
    (a, b, c), share = times(limit, below), Fraction(0)
    for x, y, z in (times(each, sign) for each in moments):
        # The determinant and the trace of γL − M are each γ rate − needed, and neither may be negative.
        for rate, needed in ((2 * c * z - b * x - a * y, z * z - x * y), (a + b, x + y)):
            if rate < 0 or (rate == 0 and needed > 0):
                return None
            if needed > 0:
                share = max(share, up(needed / rate))
    return share
