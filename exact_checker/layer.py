"""Where a zero strength leaves the moments no room: a proposal of moments that balance the loads there exactly."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from math import hypot
from typing import Any

from exact_checker.carrying import core_of
from exact_checker.elimination import solve
from exact_checker.equilibrium import Field, Imbalance
from exact_checker.errors import require
from exact_checker.forms import Form, exponents
from exact_checker.guesses import floats
from exact_checker.materials import between, unresisted
from exact_checker.model import Model
from exact_checker.rationals import Vector, cross, dot, plus, times
from exact_checker.ratios import Ratio
from exact_checker.zeros import room

# Less room than this, in units of the strength, is taken for none.
_NO_ROOM = 1e-11
_CORNERS = exponents(1)

# An unknown is (triangle, side, powers): the change in n·M·n at a control point, with n as long as that side.
Terms = list[tuple[tuple[int, int, Vector], Fraction]]


def layer_of(model: Model, field: Field) -> set[int]:
    """The cells that have no room, and those that they cut off."""
    roomy = [
        not (stuff.weak and stuff.weak.bare) or room(stuff.weak, *triangle.hull(moments), Fraction(2)) > _NO_ROOM
        for triangle, stuff, moments in zip(model.mesh.triangles, model.stuff, field.moments, strict=True)
    ]
    cells = roomy * len(model.copies.frames)
    return set(range(len(cells))) - core_of(model, field, cells)


def balanced(model: Model, field: Field, left: Imbalance) -> dict[int, list[Form]]:
    """New moments for the triangles in and beside the layer, with which nothing is `left` on it."""
    straight = not any(model.mesh.triangles[t].arc or model.shift[t] for t in model.layer)
    require(straight, "its moments have no room beside an arc")
    equations = _Equations(model, field)
    rows = [*equations.forced(), *equations.on_edges(left), *equations.inside(left)]
    changes: dict[int, dict[Vector, Vector]] = defaultdict(lambda: dict.fromkeys(equations.powers, (0, 0, 0)))
    for (t, side, at), value in solve(rows, cache(lambda unknown: float(equations.squares(unknown[0])[unknown[1]]))):
        changes[t][at] = plus(changes[t][at], times(equations.basis(t)[side], value))
    return {
        t: [form + Form.of(equations.degree, [x[i] for x in own.values()]) for i, form in enumerate(field.moments[t])]
        for t, own in changes.items()
    }


class _Equations:
    """Each is its terms, and what they are to cancel. They follow `imbalance`, which then checks the outcome."""

    def __init__(self, model: Model, field: Field) -> None:
        self.model, self.field, self.degree = model, field, max(field.moments[0][0].degree, 3)
        self.powers = exponents(self.degree)
        self.basis, self._weights = cache(self._basis), cache(self._weigh)

    def chords(self, t: int) -> list[Vector]:
        return self.model.mesh.triangles[t].chords

    def squares(self, t: int) -> list[Fraction]:
        return [dot(chord, chord) for chord in self.chords(t)]

    def _basis(self, t: int) -> list[Vector]:
        """For each side, the tensor whose n·M·n is 1 there and 0 on the others."""
        chords = self.chords(t)
        pairs = ((chords[i - 2], chords[i - 1]) for i in range(3))
        unit = -1 / cross(*chords[:2]) ** 2
        return [times((a[0] * b[0], a[1] * b[1], (a[0] * b[1] + a[1] * b[0]) / 2), unit) for a, b in pairs]

    def _weigh(self, t: int, a: Vector, b: Vector) -> list[Fraction]:
        return [between(a, tensor, b) for tensor in self.basis(t)]

    def _between(self, t: int, a: Vector, b: Vector, at: Vector, factor: Any = 1) -> Terms:
        """A multiple of a·M·b at a control point."""
        return [((t, side, at), factor * weight) for side, weight in enumerate(self._weights(t, a, b)) if weight]

    def _normal(self, half: int) -> Vector:
        x, y = self.chords(half // 3)[half % 3]
        return y, -x

    def _divergence(self, t: int, a: Vector, at: Vector, factor: Any) -> Terms:
        """A multiple of a·div M at a control point of one degree less."""
        unit = -factor * self.degree / cross(*self.chords(t)[:2])
        return _joined(self._between(t, a, self._normal(3 * t + j), plus(at, _CORNERS[j]), unit) for j in range(3))

    def _twist(self, half: int, at: Vector, factor: int) -> Terms:
        chord = self.chords(half // 3)[half % 3]
        return self._between(half // 3, self._normal(half), chord, at, factor / dot(chord, chord))

    def forced(self) -> Iterator[tuple[Terms, Fraction]]:
        """M n = 0 wherever it nearly is, for each n across an edge or across bars in which a strength is zero."""
        mesh, normals = self.model.mesh, defaultdict(list)
        for half in (halves[0] for halves in mesh.edges if len(halves) == 1):
            for node in mesh.ends(half):
                normals[node].append(self._normal(half))
        for t in self.model.layer:
            limits = [limit for _, limit in weak.bare] if (weak := self.model.stuff[t].weak) else []
            found = [n for node in mesh.corners[t] for n in normals[node]] + [unresisted(each) for each in limits]
            found = [times(n, 1 / max(n, key=abs)) for n in found if any(n)]
            forms = [form.raised(self.degree) for form in self.field.moments[t]]
            for n in (n for n in dict.fromkeys(found) if any(not between(n, limit, n) for limit in limits)):
                for i, at in enumerate(self.powers):
                    tensor = tuple(Fraction(form.values[i], form.below) for form in forms)
                    pulls = {a: between(a, tensor, n) for a in (n, (-n[1], n[0]))}
                    if hypot(*floats(tuple(pulls.values()))) < _NO_ROOM:
                        yield from ((self._between(t, a, n, at), pull) for a, pull in pulls.items())

    def on_edges(self, left: Imbalance) -> Iterator[tuple[Terms, Fraction]]:
        model, n = self.model, self.degree
        for halves, support, line, bending in zip(
            model.mesh.edges, model.supports, left.lines, left.bending, strict=True
        ):
            owner = model.edge_owner(halves)
            if any(half // 3 in model.layer for half in halves) and not (support.holds_slope or model.is_rigid(owner)):
                square, signs = self.squares(halves[0] // 3)[halves[0] % 3], (Fraction(1), Fraction(-1))
                for j, jump in enumerate(_controls(bending, n)):
                    unknowns = [(half // 3, half % 3, at) for half, at in _along(halves, n, j)]
                    yield list(zip(unknowns, signs, strict=False)), jump * square
            if owner in model.layer and not support.held:
                for j, force in enumerate(_controls(line, n - 1)):
                    terms = []
                    for half, at in _along(halves, n - 1, j):
                        terms += self._divergence(half // 3, self._normal(half), at, -1)
                        terms += self._twist(half, plus(at, _CORNERS[half % 3 - 2]), n)
                        terms += self._twist(half, plus(at, _CORNERS[half % 3 - 1]), -n)
                    yield terms, force

    def inside(self, left: Imbalance) -> Iterator[tuple[Terms, Fraction]]:
        """The pressure in each triangle, and the force at each node."""
        model, n, forces = self.model, self.degree, defaultdict[int, Terms](list)
        for t in model.layer:
            pressure, unit = left.pressures[t].raised(n - 2), (1 - n) / cross(*self.chords(t)[:2])
            for at, value in zip(exponents(n - 2), pressure.values, strict=True):
                terms = (self._divergence(t, self._normal(3 * t + i), plus(at, _CORNERS[i]), unit) for i in range(3))
                yield _joined(terms), Fraction(value, pressure.below)
            for i, node in enumerate(model.mesh.corners[t]):
                for side, sign in ((i + 1, 1), (i + 2, -1)):
                    forces[node] += self._twist(3 * t + side % 3, times(_CORNERS[i], n), sign)
        for node, own in forces.items():
            if model.owner[node] in model.layer and not model.holds[node].held:
                yield own, left.points[node]


def _joined(parts: Iterable[Terms]) -> Terms:
    return [term for part in parts for term in part]


def _along(halves: list[int], degree: int, j: int) -> Iterator[tuple[int, Vector]]:
    """Each half of an edge, with the powers of the control point that is j from the start of the first."""
    for half, ahead in zip(halves, (j, degree - j), strict=False):
        yield half, plus(times(_CORNERS[half % 3 - 2], degree - ahead), times(_CORNERS[half % 3 - 1], ahead))


def _controls(polynomial: Ratio, degree: int) -> list[Fraction]:
    values, below = Ratio(polynomial.above[: degree + 1], polynomial.below).controls(degree)
    return [Fraction(value, below) for value in values]
