"""The loads that a moment field carries, exactly, and how far they are from the model's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import frexp
from typing import Any

from exact_checker.archive import Certificate, rows
from exact_checker.bodies import Body, without
from exact_checker.errors import require
from exact_checker.forms import Form, exponents
from exact_checker.materials import between
from exact_checker.mesh import GRID, in_parts, on_grid
from exact_checker.model import LIVE, Loads, Model
from exact_checker.rationals import Vector, dot, length, plus, root, times, up
from exact_checker.ratios import ONE, ZERO, Ratio
from exact_checker.statement import NO_LOAD
from exact_checker.supports import Reaction, Support
from exact_checker.triangles import PLANES

MAX_DEGREE = 10


def read_degree(certificate: Certificate, name: str) -> int:
    degrees = {len(exponents(degree)): degree for degree in range(2, MAX_DEGREE + 1)}
    count = (*certificate.shape(name), 0, 0)[1]
    require(count in degrees, f"its array '{name}' has no degree from 2 to {MAX_DEGREE}")
    return degrees[count]


def rows_for(certificate: Certificate, name: str, flags: Sequence[object], width: int = 0) -> list[Vector]:
    """An array that has a row for each flag that is set, with empty rows for the others."""
    if not any(flags):
        return [()] * len(flags)
    width = width or min(max((*certificate.shape(name), 1, 1)[1], 1), 2 * MAX_DEGREE)
    given = iter(rows(certificate.numbers(name, (sum(map(bool, flags)), width)), width))
    return [next(given) if flag else () for flag in flags]


class Field:
    """Moments (xx, yy, xy) by triangle, and reactions. Any that the plate cannot have are read as zero.

    By triangle: `bed`. By node: `on_nodes`. By edge: `on_edges`, `clamps` and `beams`. By column: `pressures`, and
    `heads`, which are the sizes of the vectors in `couples`.
    """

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

        def read(values: Vector, limits: Support, measure: Any = 1) -> Reaction:
            own = [limits.supplied(x) for x in values] if any(limits[:2]) else ()
            return Reaction(tuple(on_grid(x * finer) / finer for x in own) or (Fraction(0),), limits, (measure,))

        beds, points = (
            rows(certificate.numbers(f"{role}_{name}", (count,)), 1)
            for name, count in (("bed", triangles), ("node_reactions", len(mesh.nodes)))
        )
        self.bed = [read(beds[t], Support(stuff.beds[0]), 1 - 3 * model.eta[t]) for t, stuff in enumerate(model.stuff)]
        self.on_nodes = list(map(read, points, model.holds))
        forces = map(read, rows_for(certificate, f"{role}_edge_reactions", mesh.edges), model.supports)
        self.on_edges = [_per_length(model, half, force) for (half, *_), force in zip(mesh.edges, forces, strict=True)]
        couples = zip(
            rows_for(certificate, f"{role}_edge_couples", model.gives_way), model.supports, mesh.edges, strict=True
        )
        self.clamps = [read(own, support.turning, 1 - model.eta[half // 3]) for own, support, (half, *_) in couples]
        self.beams = list(map(read, rows_for(certificate, f"{role}_beams", list(map(any, model.beams))), model.beams))
        for joint in model.joints:
            first, *others = (self.beams[edge].values[-end] * (1 + model.mirror[edge]) for edge, end in joint.ends)
            joined = {first, *others} == {joint.limits.supplied(first)}
            require(joined, "a beam's moment jumps, or does not vanish at a hinge")

        self.pressures, self.couples, self.heads = [], [], []
        given = rows_for(certificate, f"{role}_columns", model.columns, 3)
        for column, (force, *couple) in zip(model.columns, given, strict=True):
            self.pressures.append(read((up(Fraction(force) / column.area.low),), column.limits, 1 / column.area.high))
            self.couples.append(read(tuple(couple), column.limits.turning).values if column.limits.moment else NO_LOAD)
            self.heads.append(Reaction((length(self.couples[-1]),), column.limits.turning))

    @property
    def reactions(self) -> Iterator[Reaction]:
        kinds = self.bed, self.on_nodes, self.on_edges, self.clamps, self.beams, self.pressures, self.heads
        return (reaction for kind in kinds for reaction in kind if any(reaction.values))


def _per_length(model: Model, half: int, force: Reaction) -> Reaction:
    """Its measure is linear along the chord, and nowhere above the true speed times the weight."""
    if force.limits.held or not any(force.limits[:2]):
        return force
    side, steps = model.mesh.side(half), len(force.values) - 1
    start, end = (root(side.square.at(t)) if steps else Fraction(1) for t in (-1, 1))
    unit = side.least_pace(_along_chord(model, half, (start, end), -1) if side.curved else Ratio.of(start))
    unit *= 1 - model.eta[half // 3]
    return force._replace(measures=tuple(unit * (start + (end - start) * i / (steps or 1)) for i in range(steps + 1)))


@dataclass
class Imbalance(Loads):
    """Downward loads, and by edge the bending moment on the left less that on the right, where no support takes it.

    `doubts` has the total force on each triangle by which those of true beams and columns may differ.
    """

    bending: list[Ratio]
    doubts: list[Fraction]


def imbalance(model: Model, field: Field) -> Imbalance:
    """Under no load: the reactions and what the moments carry, by Green's formula, both as upward loads."""
    mesh = model.mesh
    found = Imbalance([], [], [-each.values[0] for each in field.on_nodes], {}, [], [Fraction(0)] * len(model.stuff))
    shears, upward = [], [each.values[0] for each in field.bed]
    for column, ((pressure,), *_), couple in zip(model.columns, field.pressures, field.couples, strict=True):
        for t in column.triangles:
            upward[t] += pressure
            found.doubts[t] += up(3 * model.eta[t] * abs(pressure) * mesh.triangles[t].area)
        if any(couple):
            found.couples[column.triangles[0]] = times(couple, -1)
    for triangle, (xx, yy, xy), pressure in zip(mesh.triangles, field.moments, upward, strict=True):
        dx, dy = triangle.dx, triangle.dy
        shears.append((xx.slope(dx) + xy.slope(dy), xy.slope(dx) + yy.slope(dy)))
        found.pressures.append(shears[-1][0].slope(dx) + shears[-1][1].slope(dy) + Form.of(0, [-pressure]))
    for edge, (halves, support) in enumerate(zip(mesh.edges, model.supports, strict=True)):
        line = -_along_chord(model, halves[0], field.on_edges[edge].values, 1)
        bending = -_along_chord(model, halves[0], field.clamps[edge].values, 0)
        if any(field.beams[edge].values):
            # A beam of moment B bears on its ends with its shear, and along its length with B″.
            rate, (start, end) = Ratio.with_controls(field.beams[edge].values).rate(), mesh.ends(halves[0])
            per_length = 1 / mesh.side(halves[0]).speed
            found.points[start] += rate.at(-1) * per_length
            found.points[end] -= rate.at(1) * per_length
            line += rate.rate() * per_length
            misfit = abs(1 / model.length(edge) - per_length)
            found.doubts[model.edge_owner(halves)] += up(misfit * (2 * rate.size() + rate.rate().size()))
        for half in halves:
            side, (start, end) = mesh.side(half), mesh.ends(half)
            moments = tuple(side.path.trace(form) for form in field.moments[half // 3])
            twist = between(side.normal, moments, side.tangent) / side.square
            found.points[start] -= twist.at(-1)
            found.points[end] += twist.at(1)
            if not support.held:
                shear = dot(side.normal, [side.path.trace(form) for form in shears[half // 3]]) / side.path.weight**2
                line -= shear + twist.rate() if half == halves[0] else (shear + twist.rate()).reversed()
            if not (support.holds_slope or model.mirror[edge]):
                across = between(side.normal, moments, side.normal) / side.square
                bending += across if half == halves[0] else -across.reversed()
        found.lines.append(ZERO if support.held else line)
        found.bending.append(bending)
    found.points = [Fraction(0) if hold.held else force for force, hold in zip(found.points, model.holds, strict=True)]
    return found


def _along_chord(model: Model, half: int, controls: Vector, power: int) -> Ratio:
    """A Bernstein polynomial in the position along the chord, over a power of the weight."""
    if not any(controls):
        return ZERO
    mesh, side = model.mesh, model.mesh.side(half)
    (x, y), (u, v) = (mesh.nodes[node] for node in mesh.ends(half))
    row = [entry / ((u - x) ** 2 + (v - y) ** 2) for entry in (x * (x - u) + y * (y - v), u - x, v - y)]
    ahead = side.path.numerator(mesh.triangles[half // 3].linear(tuple(row)))
    values = [Ratio.of(control) for control in controls]
    while len(values) > 1:
        values = [a * (side.path.weight - ahead) + b * ahead for a, b in pairwise(values)]
    return values[0] / side.path.weight ** (len(controls) - 1 + power)


def loaded(base: Imbalance, loads: Loads, factor: Fraction) -> Imbalance:
    if not factor:
        return base
    return Imbalance(
        [a + b * factor for a, b in zip(base.pressures, loads.pressures, strict=True)],
        [a + b * factor if any(b.above) else a for a, b in zip(base.lines, loads.lines, strict=True)],
        [a + b * factor if b else a for a, b in zip(base.points, loads.points, strict=True)],
        base.couples | {t: plus(base.couples.get(t, NO_LOAD), times(c, factor)) for t, c in loads.couples.items()},
        base.bending,
        base.doubts,
    )


def on_bodies(model: Model, bodies: list[Body], left: Imbalance) -> tuple[list[Vector], dict[int, Fraction]]:
    """For each body, the force and first moments that its supports do not take; and by triangle, bounds on errors."""
    mesh, rigid = model.mesh, {t for body in bodies for _, t in body.members}
    terms: dict[int, list[list[tuple[Fraction, Fraction]]]] = {t: [] for t in rigid}
    for t in rigid:
        triangle = mesh.triangles[t]
        terms[t].append([triangle.integral(left.pressures[t].times(triangle.linear(plane))) for plane in PLANES])
        terms[t].append([(each, Fraction(0)) for each in (Fraction(0), *left.couples.get(t, NO_LOAD))])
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

    alone = Imbalance(live.pressures, live.lines, live.points, live.couples, [ZERO] * len(mesh.edges), [])
    unit = [up(x) for x in samples(alone)]
    return up(-dot(unit, [up(x) for x in samples(left)]) / dot(unit, unit)) if any(unit) else Fraction(0)
