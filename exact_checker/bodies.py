"""Rigid zones. Each is one body, whose deflection is a plane that its supports allow."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import inf
from typing import NamedTuple

from exact_checker.errors import OutOfScope, require
from exact_checker.model import Model
from exact_checker.rationals import Vector, cross, dot, minus, plus, times
from exact_checker.supports import Support
from exact_checker.triangles import PLANES


def without(row: Vector, basis: list[Vector]) -> Vector:
    """The part of a row that is perpendicular to an orthogonal basis."""
    for other in basis:
        row = minus(row, times(other, dot(row, other) / dot(other, other)))
    return row


class Body(NamedTuple):
    """`members` are (copy, stored triangle). The planes that it may take are perpendicular to `restraints`,
    and positive on none of `stops`."""

    members: list[tuple[int, int]]
    restraints: list[Vector]
    stops: list[Vector]

    def nearest(self, plane: Vector) -> Vector:
        """A plane that it may take."""
        basis = self.restraints
        while True:
            plane = without(plane, basis)
            pressed, row = max(((dot(row, plane), row) for row in self.stops), default=(0, ()))
            if pressed <= 0:
                return plane
            basis = [*basis, without(row, basis)]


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
            rows = [*_on_lines(model, edges), *_on_columns(model, set(members))]
            stops = [times(row, 1 if limits.push == inf else -1) for row, limits in rows if limits.one_way]
            bodies.append(Body(members, _orthogonal(row for row, limits in rows if limits.held), stops))
    return bodies


def _on_lines(model: Model, edges: list[tuple[int, int]]) -> Iterator[tuple[Vector, Support]]:
    """Rows on a body's plane, each with its limits.

    They are from the stated lines and points, since the slightest kink in the mesh would let a hinged edge clamp it.
    """
    tiling, count = model.tiling, len(model.mesh.nodes)
    holds = {a: model.holds[a % count] for a, _ in edges}
    pieces = {ends: piece for ends in edges if (piece := tiling.piece(*ends))}
    loose = {node for node, hold in holds.items() if hold.one_way}
    near = [*pieces.values(), *(piece for ends, piece in tiling.pieces.items() if not loose.isdisjoint(ends))]
    require(not any(piece.support.one_way for piece in near), "a rigid zone touches a resting line", OutOfScope)
    for ends, piece in pieces.items():
        # The corners of an arc's control triangle hold a plane just as the arc does.
        points = [tiling.units.scaled(point) for point in piece.curve.points]
        if piece.support.held:
            yield from (((1, *point), piece.support) for point in points)
            holds |= dict.fromkeys(ends, Support())
        yield from (((0, b[1] - a[1], a[0] - b[0]), piece.support.turning) for a, b in pairwise(points))
    for point, hold in ((tiling.pinned[node], hold) for node, hold in holds.items() if inf in hold):
        # At an irrational point just two lines cross, so a support there runs along an edge of the body.
        assert isinstance(point[0], Fraction)
        yield (1, *tiling.units.scaled(point)), hold


def _on_columns(model: Model, members: set[tuple[int, int]]) -> Iterator[tuple[Vector, Support]]:
    """The same for footprints that have no triangle that can bend."""
    for column in model.columns:
        if all(map(model.is_rigid, column.triangles)):
            for number in {n for copy, n in enumerate(column.numbers) if (copy, column.triangles[0]) in members}:
                cells = {(copy, t) for copy, n in enumerate(column.numbers) if n == number for t in column.triangles}
                require(cells <= members, "a column's footprint is on two rigid zones", OutOfScope)
                yield from ((slope, column.limits.turning) for slope in PLANES[1:])
                if inf in column.limits[:2]:
                    yield PLANES[0] if column.limits.holds_slope else _centroid(model, number), column.limits


def _centroid(model: Model, number: int) -> Vector:
    """Exactly, if the footprint is a polygon or a whole ellipse."""
    sides = [
        (p, sum(s for s, face in ((1, p.left), (-1, p.right)) if face and face.column == number)) for p in model.pieces
    ]
    border, statement = [(piece, sense) for piece, sense in sides if sense], model.statement
    centre = statement.footprints[number].centre
    if centre and all(piece.curve.equation == statement.shapes[number][0].equation for piece, _ in border):
        return 1, *model.tiling.units.scaled(centre)
    straight = all(
        not piece.curve.curved and all(type(end[0]) is Fraction for end in piece.ends) for piece, _ in border
    )
    require(straight, "a column under a rigid zone is neither a polygon nor a whole ellipse", OutOfScope)
    whole = reduce(plus, (times((3, *plus(*piece.ends)), sense * cross(*piece.ends)) for piece, sense in border))
    return 1, *model.tiling.units.scaled(times(whole[1:], 1 / whole[0]))


def _orthogonal(rows: Iterable[Vector]) -> list[Vector]:
    basis: list[Vector] = []
    for row in rows:
        if any(rest := without(row, basis)):
            basis.append(rest)
    return basis
