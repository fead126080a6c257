"""Carrying small loads from cell to cell along a tree, and from its root to three supports."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from math import hypot

from exact_checker.bodies import without
from exact_checker.columns import Column
from exact_checker.equilibrium import Field
from exact_checker.errors import require
from exact_checker.guesses import floats
from exact_checker.mesh import Frame
from exact_checker.model import Model
from exact_checker.rationals import GRAINS, Vector, dot, grains, length, perpendicular, plus, times, up
from exact_checker.supports import Reaction
from exact_checker.triangles import PLANES


@dataclass(frozen=True)
class Demands:
    """By cell, f and q such that what is unbalanced does no more work than Σ (f max |w| + q Y)."""

    forces: list[Fraction]
    couples: list[Fraction]

    @cached_property
    def in_grains(self) -> list[list[int]]:
        return [list(map(grains, each)) for each in (self.forces, self.couples)]

    def total(self, arm: Fraction) -> Fraction:
        forces, couples = (Fraction(sum(each), GRAINS) for each in self.in_grains)
        return arm * forces + couples


@dataclass(frozen=True)
class Anchor:
    """A deflection or slope that a support holds, as a `row` on planes of the stored triangle `t`.

    The true one differs by at most `slop` times the plane's slope. A unit force on it changes its `reaction` by at
    most `gain`. If it is a `column`, it holds the mean deflection of all that column's parts.
    """

    t: int
    row: Vector
    slop: Fraction
    reaction: Reaction
    gain: Fraction = Fraction(1)
    column: Column | None = None

    def copies(self, copy: int) -> list[int]:
        numbers = self.column.numbers if self.column else ()
        return [other for other, number in enumerate(numbers) if number == numbers[copy]] or [copy]

    def placed(self, copy: int, frames: Sequence[Frame], row: Vector) -> Vector:
        own = self.copies(copy)
        return times(reduce(plus, (frames[each].pushed(row) for each in own)), Fraction(1, len(own)))

    def cells(self, copy: int, model: Model) -> dict[int, Fraction]:
        """No less than the share of its force that each takes."""
        shares = {self.t: Fraction(1)}
        if column := self.column:
            whole = column.parts * column.area.low
            shares = {t: up(model.mesh.triangles[t].area * (1 + 3 * model.eta[t]) / whole) for t in column.triangles}
        return {each * len(model.stuff) + t: share for each in self.copies(copy) for t, share in shares.items()}


def _anchors(model: Model, field: Field) -> list[Anchor]:
    return [each for each in _bearings(model, field) if any(each.reaction.limits) and each.reaction.leeway > 0]


def _bearings(model: Model, field: Field) -> Iterator[Anchor]:
    mesh = model.mesh
    for t, (triangle, corners) in enumerate(zip(mesh.triangles, mesh.corners, strict=True)):
        yield from (Anchor(t, (1, *mesh.nodes[node]), model.shift[t], field.on_nodes[node]) for node in corners)
        if any(field.bed[t].values) and not triangle.arc:
            centroid = tuple(sum(each) / 3 for each in zip(*triangle.corners, strict=True))
            yield Anchor(t, (1, *centroid), model.shift[t], field.bed[t], 1 / triangle.area)
    for halves, force, couple in zip(mesh.edges, field.on_edges, field.clamps, strict=True):
        t, side, (a, b) = halves[0] // 3, mesh.side(halves[0]), (mesh.nodes[node] for node in mesh.ends(halves[0]))
        if any(couple.limits) and not side.curved:
            normal = times((0, b[1] - a[1], a[0] - b[0]), 1 / side.speed)
            yield Anchor(t, normal, 2 * model.eta[t], couple, 1 / side.speed)
        if any(force.limits[:2]) and not force.limits.held:
            slop = model.shift[t] + mesh.triangles[t].swerve / 8
            # The part of the reaction that falls linearly from either end.
            for near, far in ((a, b), (b, a)):
                yield Anchor(t, times((3, *plus(times(near, 2), far)), Fraction(1, 3)), slop, force, Fraction(4))
    for column, pressure, head in zip(model.columns, field.pressures, field.heads, strict=True):
        yield Anchor(column.triangles[0], column.centroid, column.slop, pressure, 1 / column.area.low, column)
        # Two such anchors may draw on the one couple.
        yield from (Anchor(column.triangles[0], slope, Fraction(0), head, Fraction(2)) for slope in PLANES[1:])


def _tree(model: Model, costs: Mapping[int, float]) -> list[tuple[int, int, float]]:
    """Each cell that has a cost and can be reached, after its parent (-1 for the root), with the worst on its way."""
    neighbours = model.copies.neighbours
    waiting, seen, tree = [(0.0, 0, min(costs, key=costs.__getitem__), -1, 0.0)], set(), []
    while waiting:
        _, _, cell, parent, worst = heapq.heappop(waiting)
        if cell not in seen:
            seen.add(cell)
            tree.append((cell, parent, worst := max(worst, costs[cell])))
            for other in neighbours[cell]:
                if other in costs and other not in seen:
                    heapq.heappush(waiting, (costs[other], len(tree), other, cell, worst))
    return tree


def core_of(model: Model, field: Field, roomy: list[bool]) -> set[int]:
    """A guess: the largest connected set of roomy cells, or none if it has no three anchors."""
    left, core = {cell: 1.0 for cell, has_room in enumerate(roomy) if has_room}, dict[int, float]()
    while len(left) > len(core):
        core = max(core, {cell: left.pop(cell) for cell, _, _ in _tree(model, left)}, key=len)
    return set(core) if len(_chosen(model, _anchors(model, field), core, Fraction(0))) == 3 else set()


def _chosen(model: Model, anchors: list[Anchor], costs: dict[int, float], force: Fraction) -> list[tuple[int, Anchor]]:
    """A guess at three (copy, anchor) that are far from being in line, and cheap to reach."""
    options = []
    frames = [Frame(*map(floats, (frame.shift, frame.first, frame.second))) for frame in model.copies.frames]
    for anchor in anchors:
        row, dear = floats(anchor.row), float(force * anchor.gain) / anchor.reaction.leeway
        for copy in range(len(frames)):
            if all(found := [costs.get(cell, 0.0) for cell in anchor.cells(copy, model)]):
                # A reaction should be far greater than what it is to carry.
                cost = max(found) * (1 + 1e4 * dear) * (1 + 1e2 * float(anchor.slop))
                options.append((anchor.placed(copy, frames, row), cost, copy, anchor))
    chosen: list[tuple[int, Anchor]] = []
    while options and len(chosen) < 3:
        row, _, copy, anchor = max(options, key=lambda option: hypot(*option[0]) / option[1])
        chosen.append((copy, anchor))
        options = [(rest, *more) for other, *more in options if hypot(*(rest := without(other, [row]))) > 1e-9]  # type: ignore[misc]
    return chosen


def carry(model: Model, field: Field, demands: Demands, costs: list[float]) -> tuple[list[int], Fraction]:
    """By cell, the size in `grains` of moments that carry the demands; and the share of a limit that anchors use.

    The tree prefers cells of low cost, and keeps out of the layer.
    """
    count, arm = len(model.stuff), model.arm
    core = {cell: cost for cell, cost in enumerate(costs) if cell % count not in model.layer}
    if not core:
        return [0] * len(costs), Fraction(0)
    tree = _tree(model, core)
    require(len(tree) == len(core), "its plate is in several parts")
    total, reached = demands.total(arm), {cell: worst for cell, _, worst in tree}
    anchors = _chosen(model, _anchors(model, field), reached, total)
    rows = [anchor.placed(copy, model.copies.frames, anchor.row) for copy, anchor in anchors]
    volume = dot(rows[0], perpendicular(*rows[1:])) if len(rows) == 3 else 0
    require(volume, "its supports, as far as its field bears on them, do not stop the plate turning")
    # The norm of the plane on which one anchor gives 1, and the others 0.
    planes = [times(perpendicular(rows[i - 2], rows[i - 1]), 1 / volume) for i in range(3)]
    norms = [max(length(plane[1:]), (abs(plane[0]) + model.reach * length(plane[1:])) / arm) for plane in planes]
    firmness = 1 - dot(norms, [anchor.slop for _, anchor in anchors])
    require(firmness > 0, "its supports are too nearly in line")

    (forces, couples), used = map(list, demands.in_grains), Fraction(0)
    for (copy, anchor), norm in zip(anchors, norms, strict=True):
        force = up(total * norm / firmness)
        used = max(used, anchor.reaction.share(force * anchor.gain))
        for cell, share in anchor.cells(copy, model).items():
            (forces if anchor.row[0] else couples)[cell] += grains(force * share)
    # A force's lever grows along its way, but never beyond the size of the plate.
    levered, moments, longest = [0] * len(costs), [0] * len(costs), grains(arm)
    sizes = [(grains(triangle.spoke), grains(triangle.rho)) for triangle in model.mesh.triangles]
    for cell, parent, _ in reversed(tree):
        spoke, rho = sizes[cell % count]
        moment = min(levered[cell] + _product(3 * spoke, forces[cell]), _product(longest, forces[cell]))
        moments[cell] = _product(2 * rho, moment + couples[cell])
        if parent >= 0:
            forces[parent] += forces[cell]
            couples[parent] += couples[cell]
            levered[parent] += moment
    return moments, used


def _product(a: int, b: int) -> int:
    """In grains, rounded up."""
    return -(-a * b // GRAINS)
