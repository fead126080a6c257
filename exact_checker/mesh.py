"""A stored mesh, and its copies round a centre of symmetry. Nothing here ties them to the plate."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_checker.archive import Certificate, rows
from exact_checker.errors import OutOfScope, require
from exact_checker.rationals import PI, Vector, cross, dot, minus, plus, rotation, turned
from exact_checker.triangles import Side, Triangle

# Stored numbers are read to this many parts in one. They are only proposals, so that costs nothing in truth.
GRID = 2**64
# How near a node must be to a line or a point to be proposed as lying on it. The proof charges for the distance.
NEAR = 1e-8
_MAX_TRIANGLES = 1_000_000


def in_parts(value: float) -> int:
    above, below = value.as_integer_ratio()
    return (2 * above * GRID + below) // (2 * below)


def on_grid(value: float | Fraction) -> Fraction:
    return value if isinstance(value, Fraction) else Fraction(in_parts(value), GRID)


@dataclass(frozen=True)
class Frame:
    """The exact isometry x ↦ shift + x₀ first + x₁ second."""

    shift: Vector
    first: Vector
    second: Vector

    def turn(self, v: Vector) -> Vector:
        return tuple(a * v[0] + b * v[1] for a, b in zip(self.first, self.second, strict=True))

    def __call__(self, point: Vector) -> Vector:
        return plus(self.shift, self.turn(point))

    def pulled(self, plane: Vector) -> Vector:
        """A row on (1, x, y), in the stored coordinates."""
        return dot(plane, (1, *self.shift)), dot(plane[1:], self.first), dot(plane[1:], self.second)

    def pushed(self, resultant: Vector) -> Vector:
        """A force and its two first moments, out of the stored coordinates."""
        return resultant[0], *(a * resultant[0] + b for a, b in zip(self.shift, self.turn(resultant[1:]), strict=True))


class Mesh:
    """Half-edge 3t + i is side i of triangle t. Each of `edges` lists its one or two half-edges."""

    def __init__(self, certificate: Certificate, role: str) -> None:
        self.nodes = rows([on_grid(x) for x in certificate.numbers(f"{role}_nodes", (None, 2))], 2)
        self.corners = rows(certificate.numbers(f"{role}_triangles", (None, 3)), 3)
        bent = certificate.numbers(f"{role}_bent", (None,))
        controls = rows([on_grid(x) for x in certificate.numbers(f"{role}_control", (len(bent), 2))], 2)
        weights = map(on_grid, certificate.numbers(f"{role}_weight", (len(bent),)))
        arcs = dict(zip(bent, zip(controls, weights, strict=True), strict=True))
        used = [node for corners in self.corners for node in corners]
        numbered = used and all(type(node) is int for node in used) and set(used) == set(range(len(self.nodes)))
        require(numbered, "its mesh's triangles do not match its nodes")
        require(all(abs(x) < 10 for point in self.nodes + controls for x in point), "its mesh is not scaled")

        halves: dict[tuple[int, ...], list[int]] = {}
        for half in range(len(used)):
            halves.setdefault(tuple(sorted(self.ends(half))), []).append(half)
        self.edges = [halves[ends] for ends in sorted(halves)]
        self.edge_of = {half: number for number, own in enumerate(self.edges) for half in own}
        for first, *others in self.edges:
            require([*map(self.ends, others)] in ([], [self.ends(first)[::-1]]), "its mesh's triangles overlap")
            shapes = {None if half % 3 else arcs.get(half // 3) for half in (first, *others)}
            require(len(shapes) == 1, "two of its triangles disagree about an arc")
        self.triangles = [Triangle([self.nodes[n] for n in each], arcs.get(t)) for t, each in enumerate(self.corners)]

    def ends(self, half: int) -> tuple[int, int]:
        corners = self.corners[half // 3]
        return corners[(half + 1) % 3], corners[(half + 2) % 3]

    def side(self, half: int) -> Side:
        return self.triangles[half // 3].sides[half % 3]


class Copies:
    """The whole mesh. Copy k of the stored triangle t is its cell k T + t, and odd copies are mirror images.

    `names[k][n]` is the whole mesh's node for the stored node n, and `left[a, b]` the copy and stored half-edge
    on the left of its edge from a to b. `shares` counts the copies that have each node.
    """

    def __init__(self, mesh: Mesh, wedge: Any) -> None:
        self.mesh, count = mesh, len(mesh.nodes)
        self.frames, self.names = [Frame((0, 0), (1, 0), (0, 1))], [list(range(count))]
        if wedge is not None:
            self._unfold(wedge)
        self.shares = Counter(name for names in self.names for name in names)
        self.left: dict[tuple[int, int], tuple[int, int]] = {}
        for half in range(3 * len(mesh.triangles)):
            for copy in range(len(self.frames)):
                self.left[self.ends(copy, half)] = copy, half
        apart = len(self.left) == 3 * len(self.frames) * len(mesh.triangles)
        require(apart, "the copies of its mesh overlap")

    def ends(self, copy: int, half: int) -> tuple[int, int]:
        """Of the whole mesh's edge that has this on its left."""
        a, b = self.mesh.ends(half)
        return (self.names[copy][b], self.names[copy][a]) if copy % 2 else (self.names[copy][a], self.names[copy][b])

    def cell(self, copy: int, half: int) -> int:
        return copy * len(self.mesh.triangles) + half // 3

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """By cell, those that share a side with it."""
        found: list[list[int]] = [[] for _ in range(len(self.frames) * len(self.mesh.triangles))]
        for (a, b), own in self.left.items():
            if beside := self.left.get((b, a)):
                found[self.cell(*own)].append(self.cell(*beside))
        return found

    def _unfold(self, wedge: Any) -> None:
        numbers: list[Any] = (
            [wedge.get(key) for key in ("x", "y", "angle", "order")] if isinstance(wedge, dict) else [None]
        )
        valid = all(type(number) in (int, float) and abs(number) <= 1000 for number in numbers)
        require(valid and type(wedge["order"]) is int and wedge["order"] >= 1, "its wedge is not valid")
        centre, order, nodes = (on_grid(wedge["x"]), on_grid(wedge["y"])), wedge["order"], self.mesh.nodes
        size = 2 * order * len(self.mesh.triangles)
        require(size <= _MAX_TRIANGLES, f"its mesh unfolds to more than {_MAX_TRIANGLES:,} triangles", OutOfScope)
        angles = [Fraction(wedge["angle"]) * 180 / PI + Fraction(180 * i, order) for i in (0, 1)]
        offsets = [minus(node, centre) for node in nodes]
        near, far = (
            [abs(cross(ray, offset)) < NEAR and dot(ray, offset) > -NEAR for offset in offsets]
            for ray in map(rotation, angles)
        )
        self.frames, self.names = [], []
        for copy in range(2 * order):
            first = rotation(Fraction(360 * (copy // 2), order) + 2 * angles[1] * (copy % 2))
            second = turned(first, (0, -1 if copy % 2 else 1))
            self.frames.append(Frame(minus(centre, Frame((0, 0), first, second)(centre)), first, second))
            # An even copy shares its far mirror with the next, and an odd copy its near one.
            owners = [[copy, copy - copy % 2], [(copy + copy % 2) % (2 * order), 0]]
            self.names.append([owners[near[n]][far[n]] * len(nodes) + n for n in range(len(nodes))])
