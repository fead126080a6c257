"""Rigid zones. Each is one body, whose deflection is a plane that its supports allow."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exact_checker.errors import OutOfScope, require
from exact_checker.model import Model
from exact_checker.rationals import Vector, dot, minus, times
from exact_checker.statement import FREE, HELD, RESTING


def without(row: Vector, basis: list[Vector]) -> Vector:
    """The part of a row that is perpendicular to an orthogonal basis."""
    for other in basis:
        row = minus(row, times(other, dot(row, other) / dot(other, other)))
    return row


class Body(NamedTuple):
    """`members` are (copy, stored triangle). The planes that it may take are perpendicular to `restraints`."""

    members: list[tuple[int, int]]
    restraints: list[Vector]


def bodies_of(model: Model) -> list[Body]:
    copies, bodies = model.copies, []
    rigid = {(copy, t) for t in range(len(model.stuff)) if model.is_rigid(t) for copy in range(len(copies.frames))}
    taken: set[int] = set()
    for seed in sorted(rigid):
        if seed in rigid:
            rigid.remove(seed)
            members, edges = [seed], []
            for copy, t in members:
                for a, b in (copies.ends(copy, 3 * t + i) for i in range(3)):
                    edges.append((a, b))
                    other, half = copies.left.get((b, a), (-1, 0))
                    if (other, half // 3) in rigid:
                        rigid.remove((other, half // 3))
                        members.append((other, half // 3))
            require(taken.isdisjoint(a for a, _ in edges), "two rigid zones touch at a point", OutOfScope)
            taken.update(a for a, _ in edges)
            bodies.append(Body(members, _orthogonal(_restraints(model, edges))))
    return bodies


def _restraints(model: Model, edges: list[tuple[int, int]]) -> Iterator[Vector]:
    """From the stated lines and points, since the slightest kink in the mesh would let a hinged edge clamp a body."""
    tiling, count = model.tiling, len(model.mesh.nodes)
    holds = {a: model.holds[a % count] for a, _ in edges}
    pieces = {ends: piece for ends in edges if (piece := tiling.piece(*ends))}
    resting = RESTING in (*holds.values(), *(piece.support.hold for piece in pieces.values()))
    require(not resting, "a rigid zone touches a resting support", OutOfScope)
    for ends, piece in pieces.items():
        points = [tiling.units.scaled(point) for point in piece.curve.points]
        if piece.support.hold == HELD:
            # The corners of an arc's control triangle hold a plane just as the arc does.
            yield from ((1, *point) for point in points)
            holds |= dict.fromkeys(ends, FREE)
        if piece.support.holds_slope:
            yield 0, points[1][1] - points[0][1], points[0][0] - points[1][0]
    for point in (tiling.pinned[node] for node, hold in holds.items() if hold == HELD):
        # At an irrational point just two lines cross, so a support there runs along an edge of the body.
        assert isinstance(point[0], Fraction)
        yield 1, *tiling.units.scaled(point)


def _orthogonal(rows: Iterator[Vector]) -> list[Vector]:
    basis: list[Vector] = []
    for row in rows:
        if any(rest := without(row, basis)):
            basis.append(rest)
    return basis
