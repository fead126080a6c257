"""The loads that a moment field carries, exactly, and how far they are from the model's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import frexp

from exact_checker.archive import Certificate, rows
from exact_checker.bodies import Body, without
from exact_checker.errors import require
from exact_checker.forms import Form, exponents
from exact_checker.materials import between
from exact_checker.mesh import GRID, in_parts, on_grid
from exact_checker.model import LIVE, Loads, Model
from exact_checker.rationals import Vector, dot, plus, up
from exact_checker.ratios import ONE, ZERO, Ratio
from exact_checker.statement import HELD, RESTING

PLANES = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
MAX_DEGREE = 10


def read_degree(certificate: Certificate, name: str) -> int:
    degrees = {len(exponents(degree)): degree for degree in range(2, MAX_DEGREE + 1)}
    count = (*certificate.shape(name), 0, 0)[1]
    require(count in degrees, f"its array '{name}' has no degree from 2 to {MAX_DEGREE}")
    return degrees[count]


class Field:
    """Moments (xx, yy, xy) by triangle, and upward reactions. Any that the plate cannot have are read as zero."""

    def __init__(self, certificate: Certificate, role: str, model: Model) -> None:
        mesh, degree = model.mesh, read_degree(certificate, f"{role}_moments")
        count, triangles = len(exponents(degree)), len(mesh.triangles)
        self.live, self.dead = map(Fraction, certificate.numbers(f"{role}_factors", (2,)))
        # The moments are stored in units of the weakest material's largest strength, as the model is.
        stored = certificate.numbers(f"{role}_moments", (triangles, count, 3))
        finer = 2 ** min(max(-frexp(max(map(abs, stored)))[1], 0), 64)
        values = [in_parts(x * finer) for x in stored]
        self.moments = [
            [Form(degree, [0 if model.is_rigid(t) else x for x in own[i::3]], GRID * finer) for i in range(3)]
            for t, own in enumerate(rows(values, 3 * count))
        ]

        def pushing(name: str, allowed: Sequence[bool], *more: int) -> list[Vector]:
            given = rows(certificate.numbers(f"{role}_{name}", (len(allowed), *more)), *more or (1,))
            return [
                tuple(on_grid(max(x, 0) * finer) / finer for x in own) if may else ()
                for own, may in zip(given, allowed, strict=True)
            ]

        terms = min(max((*certificate.shape(f"{role}_edge_reactions"), 1, 1)[1], 1), MAX_DEGREE)
        self.bed = [sum(own, Fraction(0)) for own in pushing("bed", [stuff.beds[0] > 0 for stuff in model.stuff])]
        self.on_edges = pushing("edge_reactions", [support.hold == RESTING for support in model.supports], terms)
        self.on_nodes = [
            sum(own, Fraction(0)) for own in pushing("node_reactions", [h == RESTING for h in model.holds])
        ]


@dataclass
class Imbalance(Loads):
    """Downward loads, and by edge the bending moment on the left less that on the right, where no support takes it."""

    bending: list[Ratio]


def imbalance(model: Model, field: Field) -> Imbalance:
    """Under no load: the reactions and what the moments carry, by Green's formula, both as upward loads."""
    mesh = model.mesh
    found = Imbalance([], [], [-reaction for reaction in field.on_nodes], [])
    shears = []
    for triangle, (xx, yy, xy), bed in zip(mesh.triangles, field.moments, field.bed, strict=True):
        dx, dy = triangle.dx, triangle.dy
        shears.append((xx.slope(dx) + xy.slope(dy), xy.slope(dx) + yy.slope(dy)))
        found.pressures.append(shears[-1][0].slope(dx) + shears[-1][1].slope(dy) + Form.of(0, [-bed]))
    for halves, support, mirror, reactions in zip(
        mesh.edges, model.supports, model.mirror, field.on_edges, strict=True
    ):
        line, bending = -_reaction(model, halves[0], reactions), ZERO
        for half in halves:
            side, (start, end) = mesh.side(half), mesh.ends(half)
            moments = tuple(side.path.trace(form) for form in field.moments[half // 3])
            twist = between(side.normal, moments, side.tangent) / side.square
            found.points[start] -= twist.at(-1)
            found.points[end] += twist.at(1)
            if support.hold != HELD:
                shear = dot(side.normal, [side.path.trace(form) for form in shears[half // 3]]) / side.path.weight**2
                line -= shear + twist.rate() if half == halves[0] else (shear + twist.rate()).reversed()
            if not (support.holds_slope or mirror):
                across = between(side.normal, moments, side.normal) / side.square
                bending += across if half == halves[0] else -across.reversed()
        found.lines.append(line)
        found.bending.append(bending)
    found.points = [
        Fraction(0) if hold == HELD else force for force, hold in zip(found.points, model.holds, strict=True)
    ]
    return found


def _reaction(model: Model, half: int, controls: Vector) -> Ratio:
    """Per unit of s: a Bernstein polynomial in the position along the chord, over the weight."""
    if not controls:
        return ZERO
    mesh, side = model.mesh, model.mesh.side(half)
    (x, y), (u, v) = (mesh.nodes[node] for node in mesh.ends(half))
    row = [entry / ((u - x) ** 2 + (v - y) ** 2) for entry in (x * (x - u) + y * (y - v), u - x, v - y)]
    ahead = side.path.numerator(mesh.triangles[half // 3].linear(tuple(row)))
    values = [Ratio.of(control) for control in controls]
    while len(values) > 1:
        values = [a * (side.path.weight - ahead) + b * ahead for a, b in pairwise(values)]
    return values[0] / side.path.weight ** len(controls)


def loaded(base: Imbalance, loads: Loads, factor: Fraction) -> Imbalance:
    if not factor:
        return base
    return Imbalance(
        [a + b * factor for a, b in zip(base.pressures, loads.pressures, strict=True)],
        [a + b * factor if any(b.above) else a for a, b in zip(base.lines, loads.lines, strict=True)],
        [a + b * factor if b else a for a, b in zip(base.points, loads.points, strict=True)],
        base.bending,
    )


def on_bodies(model: Model, bodies: list[Body], left: Imbalance) -> tuple[list[Vector], dict[int, Fraction]]:
    """For each body, the force and first moments that its supports do not take; and by triangle, bounds on errors."""
    mesh, rigid = model.mesh, {t for body in bodies for _, t in body.members}
    terms: dict[int, list[list[tuple[Fraction, Fraction]]]] = {t: [] for t in rigid}
    for t in rigid:
        triangle = mesh.triangles[t]
        terms[t].append([triangle.integral(left.pressures[t].times(triangle.linear(plane))) for plane in PLANES])
    for halves, line, bending in zip(mesh.edges, left.lines, left.bending, strict=True):
        if (t := model.edge_owner(halves)) in rigid:
            side, triangle = mesh.side(halves[0]), mesh.triangles[halves[0] // 3]
            couples = [ZERO, *(bending * n / side.path.weight**2 for n in side.normal)]
            places = [ONE, *(side.path.trace(triangle.linear(plane)) for plane in PLANES[1:])]
            terms[t] += [[each.integral() for each in couples], [(line * each).integral() for each in places]]
    for node, t in enumerate(model.owner):
        if t in rigid:
            terms[t].append([(left.points[node] * arm, Fraction(0)) for arm in (1, *mesh.nodes[node])])
    resultants, errors = {}, {}
    for t, own in terms.items():
        exact = [sum(row[i][0] for row in own) for i in range(3)]
        resultants[t] = tuple(map(up, exact))
        errors[t] = up(sum(error for row in own for _, error in row) + sum(resultants[t]) - sum(exact))
    found = []
    for body in bodies:
        whole: Vector = (0, 0, 0)
        for copy, t in body.members:
            whole = plus(whole, model.copies.frames[copy].pushed(resultants[t]))
        found.append(without(whole, body.restraints))
    return found, errors


def live_factor(model: Model, bodies: list[Body], left: Imbalance) -> Fraction:
    """A guess, by least squares, at the multiple of the live loads that comes nearest to balancing what is left."""
    mesh, live = model.mesh, model.loads[LIVE]

    def samples(loads: Imbalance) -> Iterator[Fraction]:
        for t, (triangle, form) in enumerate(zip(mesh.triangles, loads.pressures, strict=True)):
            if not model.is_rigid(t):
                yield triangle.area * Fraction(sum(form.values), form.below * len(form.values))
        for halves, line, load in zip(mesh.edges, loads.lines, live.lines, strict=True):
            if any(load.above) and not model.is_rigid(model.edge_owner(halves)):
                yield line.at(0)
        yield from (loads.points[n] for n, t in enumerate(model.owner) if live.points[n] and not model.is_rigid(t))
        yield from (entry for resultant in on_bodies(model, bodies, loads)[0] for entry in resultant)

    unit = [up(x) for x in samples(Imbalance(live.pressures, live.lines, live.points, [ZERO] * len(mesh.edges)))]
    return up(-dot(unit, [up(x) for x in samples(left)]) / dot(unit, unit)) if any(unit) else Fraction(0)
