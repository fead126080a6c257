"""The lines of the problem, cut wherever they meet into pieces with one support, one load and one face each side."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

from exact_checker.curves import Curve, box_of
from exact_checker.errors import OutOfScope, require
from exact_checker.rationals import Interval, Vector, dot, high, low, plus
from exact_checker.roots import roots
from exact_checker.statement import NO_LOAD, Face, Statement
from exact_checker.supports import Support, strongest


@dataclass(frozen=True, eq=False)
class Piece:
    """The part of `curve` between two parameters, with the points there. `left` or `right` is None off the plate."""

    curve: Curve
    span: tuple[Any, Any]
    ends: tuple[Vector, Vector]
    left: Face | None
    right: Face | None
    support: Support
    beam: Support
    load: Vector


def place(point: Vector) -> str:
    return "({:.9g}, {:.9g})".format(*(float(low(x)) for x in point))


class Budget:
    """Limits the work on a problem's lines by the size of the mesh that is to follow them. A unit is a simple test."""

    def __init__(self, nodes: int) -> None:
        self.left = 300 * (400 + nodes)

    def spend(self, units: int) -> None:
        self.left -= units
        require(self.left >= 0, "its problem has far more lines than its mesh can follow")


def pieces_of(statement: Statement, budget: Budget) -> list[Piece]:
    """All that have plate on either side."""
    uses: dict[Curve, list[tuple[str, int, Any]]] = defaultdict(list)
    outlines = [(curve, number) for number, shape in enumerate(statement.shapes) for curve in shape]
    roles: dict[str, Sequence[tuple[Curve, Any]]] = {"shape": outlines, "edge": statement.edges}
    roles |= {"wall": statement.walls, "beam": statement.beams, "load": statement.line_loads}
    for role, entries in roles.items():
        for order, (curve, what) in enumerate(entries):
            uses[curve].append((role, order, what))

    shared: dict[tuple[Vector, ...], list[tuple[Curve, tuple[Any, Any]]]] = defaultdict(list)
    for curve, stops in _stops(list(uses), statement.marks, budget).items():
        for (start, first), (end, last) in pairwise(sorted(stops.items(), key=lambda stop: low(stop[1]))):
            require(high(first) < low(last), f"two points are too close to put in order at {place(start)}", OutOfScope)
            shared[start, end, curve.equation].append((curve, (first, last)))

    pieces, stretches = [], defaultdict[Curve, set[Vector]](set)
    boxes = [(*curve.box[1:], curve, number) for curve, number in outlines]
    for (start, end, _), carriers in shared.items():
        curve, span = carriers[0]
        found = sorted(use for carrier, _ in carriers for use in uses[carrier])
        given = {role: [what for kind, _, what in found if kind == role] for role in roles}
        left, right = map(statement.face, _beside(curve, span, given["shape"], boxes, budget))
        if left or right:
            # The outline's kind of edge comes last, and overrules a hole's.
            support, load = strongest(given["edge"][-1:] + given["wall"]), reduce(plus, given["load"], NO_LOAD)
            require(len(given["beam"]) <= 1, f"two beams run along each other from {place(start)}", OutOfScope)
            pieces.append(Piece(curve, span, (start, end), left, right, support, strongest(given["beam"]), load))
            for carrier, _ in carriers:
                stretches[carrier] ^= {start, end}
    for curve, _ in statement.beams:
        require(len(stretches[curve]) <= 2, f"the beam from {place(curve.points[0])} crosses an opening", OutOfScope)
    return pieces


def _beside(curve: Curve, span: Vector, bounded: list[int], boxes: list[Any], budget: Budget) -> list[set[int]]:
    """The shapes that hold the left side of a piece, and those that hold its right. It is a side of the `bounded`."""
    t = (high(span[0]) + low(span[1])) / 2
    point, (dx, dy) = curve.at(t), curve.velocity(t)
    x, below, _, above = box_of([point])
    ahead = [
        (other, shape) for bottom, right, top, other, shape in boxes if bottom <= above and below <= top and x <= right
    ]
    budget.spend(len(ahead) + len(boxes) // 100)
    here = [shape for other, shape in ahead if other.flips(point)]
    sides = [{shape for shape, count in Counter(crossed).items() if count % 2} for crossed in (here, here + bounded)]
    return sides if (-dy, dx) > (0, 0) else sides[::-1]


def _stops(curves: list[Curve], marks: list[Vector], budget: Budget) -> dict[Curve, dict[Vector, Any]]:
    """For each curve: every end, mark and crossing that lies on it, with its parameter."""
    points = list({*marks, *(curve.points[end] for curve in curves for end in (0, -1))})
    stops: list[dict[Vector, Any]] = [{} for _ in curves]
    pairs, count = [], len(curves)
    for i, j in _overlaps([curve.box for curve in curves] + [box_of([point]) for point in points]):
        budget.spend(5)
        if j < count:
            pairs.append(sorted((i, j), key=lambda number: curves[number].curved))
        elif i < count and curves[i].holds(points[j - count]):
            stops[i][points[j - count]] = curves[i].parameter(points[j - count])

    known, seen = [list(each.values()) for each in stops], set()
    for i, j in pairs:
        a, b = curves[i], curves[j]
        if a.equation == b.equation:
            continue
        level = b.level_along(a)
        effort = len(level) * (1 + max(term.denominator.bit_length() for term in level) // 300)
        budget.spend(10 * effort)
        for first, last in roots(level, known[i]):
            budget.spend(0 if first == last else 50 * effort)
            t = first if first == last else Interval(first, last)
            point = a.at(t)
            shares = [dot(row, (1, *point)) for row in b.coordinates]
            if all(high(share) >= 0 for share in shares):
                # Equal intervals need not hold the same point.
                clear = all(low(share) >= 0 for share in shares) and (first == last or point not in seen)
                require(clear, f"it cannot tell how the lines cross at {place(point)}", OutOfScope)
                stops[i][point], stops[j][point] = t, b.parameter(point)
                seen.add(point)
    return dict(zip(curves, stops, strict=True))


def _overlaps(boxes: Sequence[tuple[float, ...]]) -> Iterator[tuple[int, int]]:
    """Every two boxes that meet, the lesser number first."""
    active: list[int] = []
    for i in sorted(range(len(boxes)), key=boxes.__getitem__):
        left, bottom, _, top = boxes[i]
        active = [j for j in active if boxes[j][2] >= left]
        yield from ((min(i, j), max(i, j)) for j in active if boxes[j][1] <= top and bottom <= boxes[j][3])
        active.append(i)
