"""Carrying small loads from cell to cell along a tree, and from its root to three supports."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import hypot

from exact_checker.bodies import without
from exact_checker.equilibrium import Field
from exact_checker.errors import require
from exact_checker.guesses import floats
from exact_checker.mesh import Frame
from exact_checker.model import Model
from exact_checker.rationals import Vector, dot, length, perpendicular, plus, times, up
from exact_checker.statement import HELD


@dataclass(frozen=True)
class Demands:
    """By cell, f and q such that what is unbalanced does no more work than Σ (f max |w| + q Y)."""

    forces: list[Fraction]
    couples: list[Fraction]

    def total(self, arm: Fraction) -> Fraction:
        return arm * sum(self.forces) + sum(self.couples)


@dataclass(frozen=True)
class Anchor:
    """A deflection or slope that a support holds, as a `row` on planes of the stored triangle `t`.

    The true one differs by at most `slop` times the plane's slope. It takes a force of at most `most` (None for any),
    and if it is a bed, that force is spread over the triangle.
    """

    t: int
    row: Vector
    slop: Fraction
    most: Fraction | None = None
    is_bed: bool = False


def _anchors(model: Model, field: Field) -> list[Anchor]:
    mesh, found = model.mesh, []
    for t, (triangle, corners) in enumerate(zip(mesh.triangles, mesh.corners, strict=True)):
        for node in corners:
            if model.holds[node] == HELD:
                found.append(Anchor(t, (1, *mesh.nodes[node]), model.shift[t]))
            elif field.on_nodes[node]:
                found.append(Anchor(t, (1, *mesh.nodes[node]), model.shift[t], field.on_nodes[node]))
        if field.bed[t] and not triangle.arc:
            centroid = tuple(sum(each) / 3 for each in zip(*triangle.corners, strict=True))
            found.append(Anchor(t, (1, *centroid), model.shift[t], field.bed[t] * triangle.area, is_bed=True))
    for halves, support, reactions in zip(mesh.edges, model.supports, field.on_edges, strict=True):
        t, side, (a, b) = halves[0] // 3, mesh.side(halves[0]), (mesh.nodes[node] for node in mesh.ends(halves[0]))
        if support.holds_slope and not side.curved:
            found.append(Anchor(t, times((0, b[1] - a[1], a[0] - b[0]), 1 / side.speed), 2 * model.eta[t]))
        if reactions and min(reactions):
            slop = model.shift[t] + mesh.triangles[t].swerve / 8
            # The part of the reaction that falls linearly from either end.
            for near, far in ((a, b), (b, a)):
                found.append(
                    Anchor(t, times((3, *plus(times(near, 2), far)), Fraction(1, 3)), slop, min(reactions) / 4)
                )
    return found


def _tree(model: Model, costs: Mapping[int, float]) -> list[tuple[int, int, float]]:
    """Each cell that has a cost and can be reached, after its parent (-1 for the root), with the worst on its way."""
    copies, count = model.copies, len(model.stuff)
    waiting, seen, tree = [(0.0, 0, min(costs, key=costs.__getitem__), -1, 0.0)], set(), []
    while waiting:
        _, _, cell, parent, worst = heapq.heappop(waiting)
        if cell not in seen:
            seen.add(cell)
            copy, t = divmod(cell, count)
            tree.append((cell, parent, worst := max(worst, costs[cell])))
            for half in range(3 * t, 3 * t + 3):
                beside = copies.left.get(copies.ends(copy, half)[::-1])
                if beside and (other := copies.cell(*beside)) in costs:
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
    count, options = len(model.stuff), []
    frames = [Frame(*map(floats, (frame.shift, frame.first, frame.second))) for frame in model.copies.frames]
    for anchor in anchors:
        row, dear = floats(anchor.row), float(force / anchor.most) if anchor.most else 0.0
        for copy, frame in enumerate(frames):
            if cost := costs.get(copy * count + anchor.t):
                # A reaction should be far greater than what it is to carry.
                cost *= (1 + 1e4 * dear) * (1 + 1e2 * float(anchor.slop))
                options.append((frame.pushed(row), cost, copy, anchor))
    chosen: list[tuple[int, Anchor]] = []
    while options and len(chosen) < 3:
        row, _, copy, anchor = max(options, key=lambda option: hypot(*option[0]) / option[1])
        chosen.append((copy, anchor))
        options = [(rest, *more) for other, *more in options if hypot(*(rest := without(other, [row]))) > 1e-9]  # type: ignore[misc]
    return chosen


def carry(model: Model, field: Field, demands: Demands, costs: list[float]) -> tuple[list[Fraction], Fraction]:
    """By cell, the size of moments that carry the demands; and the share of the bed that is then used.

    The tree prefers cells of low cost, and keeps out of the layer.
    """
    count, arm = len(model.stuff), model.arm
    core = {cell: cost for cell, cost in enumerate(costs) if cell % count not in model.layer}
    if not core:
        return [Fraction(0)] * len(costs), Fraction(0)
    tree = _tree(model, core)
    require(len(tree) == len(core), "its plate is in several parts")
    total, reached = demands.total(arm), {cell: worst for cell, _, worst in tree}
    anchors = _chosen(model, _anchors(model, field), reached, total)
    rows = [model.copies.frames[copy].pushed(anchor.row) for copy, anchor in anchors]
    volume = dot(rows[0], perpendicular(*rows[1:])) if len(rows) == 3 else 0
    require(volume, "its supports, as far as its field bears on them, do not stop the plate turning")
    # The norm of the plane on which one anchor gives 1, and the others 0.
    planes = [times(perpendicular(rows[i - 2], rows[i - 1]), 1 / volume) for i in range(3)]
    norms = [max(length(plane[1:]), (abs(plane[0]) + model.reach * length(plane[1:])) / arm) for plane in planes]
    firmness = 1 - dot(norms, [anchor.slop for _, anchor in anchors])
    require(firmness > 0, "its supports are too nearly in line")

    forces, couples, bed_used = list(demands.forces), list(demands.couples), Fraction(0)
    for (copy, anchor), norm in zip(anchors, norms, strict=True):
        force, t = up(total * norm / firmness), anchor.t
        require(anchor.most is None or force <= anchor.most, "its reactions are too slight to carry what is unbalanced")
        (forces if anchor.row[0] else couples)[copy * count + t] += force
        if anchor.is_bed:
            bed_used = max(bed_used, (field.bed[t] + force / model.mesh.triangles[t].area) / model.stuff[t].beds[0])
    # A force's lever grows along its way, but never beyond the size of the plate.
    levered, moments = [Fraction(0)] * len(costs), [Fraction(0)] * len(costs)
    for cell, parent, _ in reversed(tree):
        triangle = model.mesh.triangles[cell % count]
        moment = up(min(levered[cell] + 3 * triangle.spoke * forces[cell], arm * forces[cell]))
        moments[cell] = up(2 * triangle.rho * (moment + couples[cell]))
        if parent >= 0:
            forces[parent] += forces[cell]
            couples[parent] += couples[cell]
            levered[parent] += moment
    return moments, bed_used
