"""Columns of real size. Each bears evenly on its footprint, and so acts on the mean deflection there."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exact_checker.errors import require
from exact_checker.rationals import Interval, Vector, times, up, within
from exact_checker.supports import Support
from exact_checker.tiling import Tiling
from exact_checker.triangles import PLANES


class Column(NamedTuple):
    """The stored `triangles` of a footprint. In copy k they are one of the `parts` of the column `numbers[k]`.

    `limits` are one part's, and `area` holds its true area. `centroid` is a row on planes, and the true column's is
    within `slop` of the mean of its parts'.
    """

    numbers: tuple[int, ...]
    parts: int
    triangles: list[int]
    limits: Support
    area: Interval
    centroid: Vector
    slop: Fraction


def columns_of(
    tiling: Tiling, etas: Sequence[Fraction], shifts: Sequence[Fraction], reach: Fraction
) -> Iterator[Column]:
    """In the order of the problem's, as a certificate has them."""
    statement, triangles = tiling.statement, tiling.copies.mesh.triangles
    groups = defaultdict[tuple[int, ...], list[int]](list)
    for t in range(len(triangles)):
        if max(numbers := tuple(face.column for face in tiling.faces[t :: len(triangles)])) >= 0:
            groups[numbers].append(t)
    uses = Counter(number for numbers in groups for number in set(numbers))
    for numbers, own in sorted(groups.items()):
        kinds = {(n >= 0 and statement.footprints[n].support, parts, uses[n]) for n, parts in Counter(numbers).items()}
        support, parts, used = kinds.pop()
        require(not kinds and used == 1, "its columns' footprints are not symmetric")
        assert support
        terms = [[triangles[t].integral(triangles[t].linear(plane)) for t in own] for plane in PLANES]
        moments, error = tuple(sum(x for x, _ in row) for row in terms), sum(e for row in terms for _, e in row)
        eta, unit = max(etas[t] for t in own), 1 / (statement.moment * parts)
        area = within(moments[0], error) * within(1, 3 * eta)
        slop = up(max(shifts[t] for t in own) + reach * (7 * eta + 2 * error * (1 / area).high))
        limits = support.scaled(unit, unit / tiling.units.length)
        yield Column(numbers, parts, own, limits, area, times(moments, 1 / Fraction(moments[0])), slop)
