"""Shapes and paths, as the curves of each of their sides. A shape is what its curves enclose an odd number of times."""

from fractions import Fraction
from typing import Any

from exact_checker.curves import Curve
from exact_checker.rationals import Vector, cross, minus, plus, rotation, times, turned
from exact_checker.tables import Table

Sides = list[list[Curve]]

_KINDS = {kind: kind for kind in ("rectangle", "circle", "ellipse", "polygon", "region")}


def read_shape(table: Table) -> Sides:
    kind = table.meaning("shape", table.get("shape"), _KINDS)
    if kind == "polygon":
        return _chain(table, "points", table.get("points"), closed=True)
    if kind == "region":
        loops = table.get("loops")
        table.expect(isinstance(loops, list), "loops")
        return [[curve for loop in loops for side in _chain(table, "loops", loop, closed=True) for curve in side]]
    key = {"circle": "radius", "ellipse": "semi_axes", "rectangle": "size"}[kind]
    a, b = (table.number(key),) * 2 if kind == "circle" else table.pair(key)
    table.expect(a > 0 and b > 0, key)
    centre, turn = table.pair("centre", [0, 0]), rotation(Fraction(0) if kind == "circle" else table.number("angle", 0))

    def placed(*points: Vector) -> list[Vector]:
        return [plus(centre, turned(point, turn)) for point in points]

    if kind == "rectangle":
        corners = placed((-a / 2, -b / 2), (a / 2, -b / 2), (a / 2, b / 2), (-a / 2, b / 2))
        return [[Curve.segment(corners[i], corners[(i + 1) % 4])] for i in range(4)]
    return [[Curve.arc(placed((x, 0), (x, y), (0, y)), (1, 1, 2)) for x in (a, -a) for y in (b, -b)]]


def read_line(table: Table) -> Sides:
    return _chain(table, "path", table.get("path"), closed=False) if "path" in table else read_shape(table)


def _chain(table: Table, key: str, given: Any, closed: bool) -> Sides:
    table.expect(isinstance(given, list) and len(given) >= 2, key)
    table.expect(all(isinstance(point, list) and len(point) in (2, 3, 5) for point in given), key)
    points = [tuple(table.exact(key, entry) for entry in point) for point in given]
    sides: Sides = []
    for point, following in zip(points, points[1:] + points[:closed], strict=False):
        start, end, extra = point[:2], following[:2], point[2:]
        if start == end:
            sides.append([])
        elif len(extra) == 3:
            table.expect(extra[2] > 0 and cross(minus(extra[:2], start), minus(end, start)), key)
            sides.append([Curve.arc((start, extra[:2], end), (1, extra[2], 1))])
        else:
            sides.append(_bulging(start, end, extra[0]) if any(extra) else [Curve.segment(start, end)])
    return sides


def _bulging(start: Vector, end: Vector, bulge: Fraction) -> list[Curve]:
    """A circular arc in two halves, each with its control point on the tangent at the crown."""
    half = times(minus(end, start), Fraction(1, 2))
    crown = plus(plus(start, half), times((half[1], -half[0]), bulge))
    reach, weight = times(half, (1 + bulge**2) / 2), 1 / (1 + bulge**2)
    return [
        Curve.arc((corner, control, crown), (1, weight, weight))
        for corner, control in ((start, minus(crown, reach)), (end, plus(crown, reach)))
    ]
