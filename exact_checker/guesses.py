"""Where the mesh seems to lie on the plate. This is floating point: a bad guess only proves less."""

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import dist, fsum, sqrt

from exact_checker.arrangement import Piece
from exact_checker.curves import Curve
from exact_checker.errors import require
from exact_checker.mesh import NEAR, Copies, Frame
from exact_checker.rationals import Vector, cross, low, minus, plus, times

_GAUSS = [(0.0, 128 / 225)] + [
    (sign * sqrt(5 + way * 2 * sqrt(10 / 7)) / 3, (322 - way * 13 * sqrt(70)) / 900)
    for sign in (1, -1)
    for way in (1, -1)
]


def floats(values: Vector) -> Vector:
    return tuple(float(low(x)) for x in values)


@dataclass(frozen=True)
class Units:
    """The mesh's origin, and its unit of length, in the problem's coordinates."""

    origin: Vector
    length: Fraction

    def scaled(self, point: Vector) -> Vector:
        return times(minus(point, self.origin), 1 / self.length)

    def restored(self, point: Vector) -> Vector:
        return plus(self.origin, times(point, self.length))

    def rough(self, curve: Curve) -> Curve:
        return Curve(tuple(floats(self.scaled(point)) for point in curve.points), floats(curve.weights))


def _resultant(border: Iterable[Vector]) -> Vector:
    """The area that runs (curve, start, end) enclose, and its first moments."""
    terms = [(0.0, 0.0, 0.0)]
    for curve, start, end in border:
        panels = 32 if curve.curved else 1
        step = (end - start) / panels
        for t, weight in ((start + step * (i + (1 + x) / 2), weight) for i in range(panels) for x, weight in _GAUSS):
            point = curve.at(t)
            terms.append(times((1 / 2, *times(point, 1 / 3)), cross(point, curve.velocity(t)) * weight * step / 2))
    return tuple(Fraction(fsum(column)) for column in zip(*terms, strict=True))


def fit_units(pieces: Sequence[Piece], copies: Copies) -> Units:
    """Those in which the plate has the area and the centroid of the mesh."""
    border = [piece for piece in pieces if not (piece.left and piece.right)]
    first, mesh = Units(border[0].curve.points[0] if border else (), Fraction(1)), copies.mesh
    plate = _resultant((first.rough(p.curve), *floats(p.span)[:: 1 if p.left else -1]) for p in border)
    runs = []
    for half in (halves[0] for halves in mesh.edges if len(halves) == 1):
        (start, end), arc = (floats(mesh.nodes[n]) for n in mesh.ends(half)), mesh.triangles[half // 3].arc
        bent = arc and not half % 3 and Curve((start, floats(arc[0]), end), (1.0, float(arc[1]), 1.0))
        runs.append((bent or Curve((start, end), (1.0, 1.0)), 0.0, 1.0))
    part = _resultant(runs)
    whole = [sum(column) for column in zip(*(frame.pushed(part) for frame in copies.frames), strict=True)]
    require(plate[0] > 1e-100 and whole[0] > 0, "its plate has no area")
    length = Fraction(sqrt(plate[0] / whole[0]))
    offset = floats(tuple(plate[i] / plate[0] - length * whole[i] / whole[0] for i in (1, 2)))
    return Units(plus(first.origin, tuple(map(Fraction, offset))), length)


class Finder:
    """Finds the whole mesh's nodes near the problem's points and curves."""

    def __init__(self, copies: Copies, units: Units) -> None:
        self.units, self.copies, nodes = units, copies, [floats(node) for node in copies.mesh.nodes]
        frames = [Frame(*map(floats, (frame.shift, frame.first, frame.second))) for frame in copies.frames]
        self.nodes = sorted((frames[name // len(nodes)](nodes[name % len(nodes)]), name) for name in copies.shares)

    def _within(self, left: float, bottom: float, right: float, top: float) -> Iterator[tuple[Vector, int]]:
        first, last = (bisect(self.nodes, x, key=lambda node: node[0][0]) for x in (left - NEAR, right + NEAR))
        return (node for node in self.nodes[first:last] if bottom - NEAR <= node[0][1] <= top + NEAR)

    def at(self, point: Vector) -> int | None:
        near = floats(self.units.scaled(point))
        return min(((dist(node, near), name) for node, name in self._within(*near, *near)), default=(0, None))[1]

    def along(self, curve: Curve) -> Iterator[tuple[Fraction, int]]:
        """Each node, with the parameter of a point of the curve that is near it."""
        rough = self.units.rough(curve)
        for node, name in self._within(*rough.box):
            # Far from the curve, a parameter may be infinite.
            try:
                near = dist(rough.at(rough.parameter(node)), node) < NEAR
            except ZeroDivisionError:
                near = False
            if near:
                copy, stored = divmod(name, len(self.copies.mesh.nodes))
                point = self.units.restored(self.copies.frames[copy](self.copies.mesh.nodes[stored]))
                t = curve.parameter(point)
                yield t if curve.at(t) == point else Fraction(float(t)), name
