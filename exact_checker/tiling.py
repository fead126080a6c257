"""Moving the mesh's nodes and arcs onto the stated lines, and confirming that it then tiles the plate."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from exact_checker.arrangement import Piece, place
from exact_checker.errors import OutOfScope, require
from exact_checker.guesses import Finder, Units
from exact_checker.mesh import Copies
from exact_checker.rationals import Vector, cross, dot, high, low, minus, perpendicular, up
from exact_checker.statement import Face, Statement

# A node of the whole mesh, or a joint between two pieces that has none.
Stop = int | Vector


def _apart(a: Vector, b: Vector) -> Fraction:
    return up(sum(map(abs, minus(a, b)), Fraction(0)))


class Tiling:
    """`pinned` has the true point of each node on a stated line or point, in the problem's coordinates.

    Any other node is where the frame of its first copy puts it. `pieces` has the piece that each edge runs along,
    by its ends in that piece's direction, and `faces` the face of each cell.
    """

    def __init__(self, statement: Statement, pieces: Sequence[Piece], copies: Copies, units: Units) -> None:
        self.statement, self.copies, self.units = statement, copies, units
        self._finder = Finder(copies, self.units)
        self.pinned: dict[int, Vector] = {}
        for mark in statement.marks:
            require(isinstance(self._stop(mark), int), f"its mesh has no node at the column or load at {place(mark)}")
        edges = list(self._edges(pieces))
        require(len({frozenset(ends) for ends, _ in edges}) == len(edges), "its mesh has one edge for two lines")
        self.pieces = dict(edges)
        for (a, b), piece in self.pieces.items():
            beside = ((a, b) in copies.left, (b, a) in copies.left) == (bool(piece.left), bool(piece.right))
            require(beside, f"its mesh does not follow the line through {place(self.pinned[a])}")
        rim = (ends for ends in copies.left if ends[::-1] not in copies.left)
        require(all(self.piece(*ends) for ends in rim), "its mesh has a border that is not the plate's")
        self.faces = self._flooded()

    def piece(self, a: int, b: int) -> Piece | None:
        return self.pieces.get((a, b)) or self.pieces.get((b, a))

    def _pin(self, node: int, point: Vector) -> int:
        alone = self.pinned.setdefault(node, point) == point
        require(
            alone, f"lines or points miss each other by a hair at {place(point)}, and its mesh joins them", OutOfScope
        )
        return node

    def _stop(self, point: Vector) -> Stop:
        node = self._finder.at(point)
        return point if node is None else self._pin(node, point)

    def _edges(self, pieces: Sequence[Piece]) -> Iterator[tuple[tuple[int, int], Piece]]:
        """From node to node along every piece, passing over joints where nothing changes."""
        links: list[tuple[Stop, Stop, Piece]] = []
        for piece in pieces:
            start, end = map(self._stop, piece.ends)
            inner = [
                self._pin(node, piece.curve.at(t))
                for t, node in sorted(self._finder.along(piece.curve))
                if high(piece.span[0]) < t < low(piece.span[1]) and node not in (start, end)
            ]
            links += [(a, b, piece) for a, b in pairwise([start, *inner, end])]

        def kind(piece: Piece) -> object:
            return piece.curve.equation, piece.left, piece.right, piece.support, piece.beam, piece.load

        onward = {(a, kind(piece)): b for a, b, piece in links if not isinstance(a, int)}
        for a, b, piece in links:
            if isinstance(a, int):
                while not isinstance(b, int):
                    require((b, kind(piece)) in onward, f"its mesh has no node at the corner {place(b)}")
                    b = onward.pop((b, kind(piece)))
                require(self._is_short(a, b, piece), f"its mesh cuts across the curve from {place(self.pinned[a])}")
                yield (a, b), piece
        require(not onward, "its mesh leaves out a line of the plate")

    def _is_short(self, a: int, b: int, piece: Piece) -> bool:
        """Whether the stretch of the piece from a to b is one that a single edge can follow."""
        found = self.copies.left.get((a, b)) or self.copies.left.get((b, a))
        if found and self.copies.mesh.side(found[1]).curved != piece.curve.curved:
            return False
        # An arc is less than half a turn if its tangents meet on the right of its chord.
        start, end = self.pinned[a], self.pinned[b]
        return not piece.curve.curved or low(cross(minus(self._pole(a, b, piece), start), minus(end, start))) > 0

    def _pole(self, a: int, b: int, piece: Piece) -> Vector:
        """Where the tangents at two nodes meet. A start that stands in for infinity fails `_is_short`."""
        below, x, y = perpendicular(*(piece.curve.polar(self.pinned[node]) for node in (a, b)))
        return self.pinned[a] if low(below) <= 0 <= high(below) else (x / below, y / below)

    def _flooded(self) -> list[Face]:
        """Each cell has the face of a piece that it reaches without crossing another."""
        copies, faces, waiting = self.copies, {}, []
        for (a, b), piece in self.pieces.items():
            waiting += [(ends, face) for ends, face in (((a, b), piece.left), ((b, a), piece.right)) if face]
        while waiting:
            ends, face = waiting.pop()
            copy, half = copies.left[ends]
            if copies.cell(copy, half) not in faces:
                faces[copies.cell(copy, half)] = face
                sides = (copies.ends(copy, half - half % 3 + i) for i in range(3))
                waiting += [((b, a), face) for a, b in sides if not self.piece(a, b)]
        require(len(faces) == len(copies.left) // 3, "its mesh has a part that is not on the plate")
        return [faces[cell] for cell in range(len(faces))]

    def node_shift(self, node: int) -> Fraction:
        """No less than the distance of any copy of a stored node from its true point."""
        copies, stored, shift = self.copies, self.copies.mesh.nodes[node], Fraction(0)
        for copy, names in enumerate(copies.names):
            name, owner = names[node], names[node] // len(names)
            if name in self.pinned or owner != copy:
                true = self.units.scaled(self.pinned[name]) if name in self.pinned else copies.frames[owner](stored)
                shift = max(shift, _apart(true, copies.frames[copy](stored)))
        return shift

    def arc_shifts(self, number: int, control: Vector, weight: Fraction) -> tuple[Fraction, Fraction]:
        """The same for the control point and for the weight of a stored triangle's base."""
        shift = change = Fraction(0)
        for copy, frame in enumerate(self.copies.frames):
            a, b = self.copies.ends(copy, 3 * number)
            require(self.copies.left.get((b, a), (copy,))[0] == copy, "its mesh has an arc on a mirror")
            if piece := self.piece(a, b):
                pole, curve = self._pole(a, b, piece), piece.curve
                square = dot(curve.polar(self.pinned[a]), (1, *self.pinned[b])) / (-2 * curve.level(pole))
                shift = max(shift, _apart(self.units.scaled(pole), frame(control)))
                change = max(change, up(abs(square - weight**2) / weight))
        return shift, change
