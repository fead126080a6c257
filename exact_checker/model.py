"""The plate on the stored mesh, in its units, with bounds on all that differs between the two."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import comb, inf

from exact_checker.arrangement import Piece, place
from exact_checker.beams import joints_of
from exact_checker.columns import columns_of
from exact_checker.errors import OutOfScope, require
from exact_checker.forms import Form
from exact_checker.guesses import Units
from exact_checker.materials import Material, in_axes, weakest_and_strongest
from exact_checker.mesh import Copies, Frame
from exact_checker.rationals import Interval, Vector, dot, length, minus, plus, root, times, up, within
from exact_checker.ratios import TERMS, ZERO, Ratio
from exact_checker.statement import NO_LOAD, Face, Statement
from exact_checker.supports import Support, strongest
from exact_checker.tiling import Tiling
from exact_checker.triangles import Side

CASES = LIVE, DEAD = 0, 1


@dataclass(frozen=True)
class Stuff:
    """What all copies of a triangle are between. The materials are None if it is rigid.

    `pressures` are the first copy's, and `spreads` bound the sums of the other copies' differences from those rows.
    """

    weak: Material | None
    strong: Material | None
    beds: tuple[Fraction, Fraction]
    pressures: tuple[Vector, ...]
    spreads: Vector


@dataclass
class Loads:
    """On one copy, downward: by triangle, by edge (per unit of s) and by node; and couples on rigid triangles."""

    pressures: list[Form]
    lines: list[Ratio]
    points: list[Fraction]
    couples: dict[int, Vector]


def _total(row: Vector) -> Fraction:
    return sum(map(abs, row), Fraction(0))


class Model:
    """By triangle: `stuff`, `shift` (z in docs/exact.md) and `eta`. By node: the supports in `holds`.

    By edge: `supports`, `beams`, `mirror`, and whether a clamp off the mirrors `gives_way`.
    All limits are one copy's share. `loads` has the live and the dead ones, and
    `doubts` and `doubted_couples`, for each, the totals on each triangle by which the true ones may differ.
    No point is farther than `reach` from the origin, and `arm` is Δ. The triangles in `layer` are to carry nothing
    for the others.
    """

    def __init__(
        self, statement: Statement, pieces: Sequence[Piece], copies: Copies, units: Units, layer: Collection[int] = ()
    ) -> None:
        self.copies, self.mesh, self.tiling = copies, copies.mesh, Tiling(statement, pieces, copies, units)
        self.statement, self.pieces, self.moment, self.layer = statement, pieces, statement.moment, layer
        self._measure_shifts()
        self._doubts = [[Fraction(0)] * len(self.mesh.triangles) for _ in CASES]
        self.loads = [Loads([], [], [], {}) for _ in CASES]
        self.doubted_couples: list[dict[int, Fraction]] = [{} for _ in CASES]
        self._read_triangles()
        self._read_edges()
        self.gives_way = [own.gives_way and not mirror for own, mirror in zip(self.supports, self.mirror, strict=True)]
        self._read_nodes(statement)
        self._read_couples(statement)
        self.columns = list(columns_of(self.tiling, self.eta, self.shift, self.reach))
        self.joints = joints_of(self.tiling)
        self.doubts = [[up(doubt) for doubt in doubts] for doubts in self._doubts]

    def _measure_shifts(self) -> None:
        mesh, tiling = self.mesh, self.tiling
        moves, self.shift = [tiling.node_shift(node) for node in range(len(mesh.nodes))], []
        for number, (triangle, corners) in enumerate(zip(mesh.triangles, mesh.corners, strict=True)):
            move = max(moves[node] for node in corners)
            if triangle.arc:
                control, weight = tiling.arc_shifts(number, *triangle.arc)
                require(weight <= Fraction(1, 100), "its mesh has an arc that is not the plate's")
                move = 8 * (max(move, control) + weight * (triangle.rim + triangle.swerve))
            self.shift.append(up(2 * move))
        self.eta = [up(triangle.sigma * shift) for triangle, shift in zip(mesh.triangles, self.shift, strict=True)]
        require(max(self.eta) <= Fraction(1, 100), "its mesh is too far from the plate's lines")
        points = mesh.nodes + [triangle.arc[0] for triangle in mesh.triangles if triangle.arc]
        farthest = root(max(dot(point, point) for point in points)) + max(self.shift)
        self.reach = max(farthest + max(length(frame.shift) for frame in self.copies.frames), Fraction(1))
        self.arm = 2 * self.reach + max(triangle.spoke for triangle in mesh.triangles)

    def _read_triangles(self) -> None:
        units, frames, count = self.tiling.units, self.copies.frames, len(self.mesh.triangles)
        faces = {id(face): face for face in self.tiling.faces}
        numbers = {face: number for number, face in enumerate(set(faces.values()))}
        number_of, distinct = {key: numbers[face] for key, face in faces.items()}, list(numbers)

        def scaled(face: Face, frame: Frame) -> Face:
            material, per_area = face.material, units.length**2 / self.moment
            if material:
                limits = (in_axes(each, frame.first, frame.second) for each in (material.sagging, material.hogging))
                material = Material(material.criterion, *(times(limit, 1 / self.moment) for limit in limits))
            rows = [(dot(row, (1, *units.origin)), *times(row[1:], units.length)) for row in face.pressures]
            return Face(material, face.bed * per_area, tuple(times(frame.pulled(row), per_area) for row in rows))

        @cache
        def stuff(*of_copies: int) -> Stuff:
            found = [scaled(distinct[number], frame) for number, frame in zip(of_copies, frames, strict=True)]
            materials, beds = [face.material for face in found if face.material], [face.bed for face in found]
            require(len(materials) in (0, len(found)), "its rigid zones are not symmetric")
            weak, strong = weakest_and_strongest(materials) if materials else (None, None)
            first = found[0].pressures
            spreads = tuple(up(max(_total(minus(face.pressures[i], first[i])) for face in found)) for i in CASES)
            return Stuff(weak, strong, (min(beds), max(beds)), first, spreads)

        self.stuff = [stuff(*(number_of[id(face)] for face in self.tiling.faces[t::count])) for t in range(count)]
        for t, (triangle, own) in enumerate(zip(self.mesh.triangles, self.stuff, strict=True)):
            for case, (row, spread) in enumerate(zip(own.pressures, own.spreads, strict=True)):
                self.loads[case].pressures.append(triangle.linear(row))
                if spread or any(row):
                    misfit = 2 * spread + (3 * self.eta[t] + 2 * self.shift[t]) * _total(row)
                    self._doubts[case][t] += misfit * self.reach * triangle.area

    def _read_edges(self) -> None:
        copies, self.supports, self.beams, self.mirror = self.copies, [], [], []
        for half, *twin in self.mesh.edges:
            ends = [copies.ends(copy, half) for copy in range(len(copies.frames))]
            pieces = [self.tiling.piece(a, b) for a, b in ends]
            kinds = {
                (*((piece.support, piece.beam) if piece else (Support(),) * 2), not twin and (b, a) in copies.left)
                for piece, (a, b) in zip(pieces, ends, strict=True)
            }
            require(len(kinds) == 1, "its beams, walls or edges are not symmetric")
            support, beam, mirror = kinds.pop()
            # Each of the two copies that share a mirror takes half of what is on it.
            unit = self.tiling.units.length / self.moment / (1 + mirror)
            self.supports.append(support.scaled(unit, 1 / self.moment))
            self.beams.append(beam.scaled(unit / self.tiling.units.length**2))
            self.mirror.append(mirror)
            for case in CASES:
                given, load = [piece.load[case] if piece else 0 for piece in pieces], ZERO
                if any(given) and not support.held:
                    speed, error = speed_of(side := self.mesh.side(half))
                    load, first = speed / side.path.weight**2 * (given[0] * unit), abs(given[0])
                    misfit = 2 * (max(given) - min(given)) + first * self.eta[half // 3]
                    self._doubts[case][self.edge_owner([half, *twin])] += unit * (misfit * side.speed + first * error)
                self.loads[case].lines.append(load)

    def _read_nodes(self, statement: Statement) -> None:
        copies, mesh, pinned = self.copies, self.mesh, self.tiling.pinned
        by_edges = [Support()] * len(mesh.nodes)
        for halves, support in zip(mesh.edges, self.supports, strict=True):
            # A line can gather its force at a point only in a direction in which it has no limit.
            for node in mesh.ends(halves[0]) if inf in support[:2] else ():
                by_edges[node] = strongest([by_edges[node], support.stops])
        self.owner = [0] * len(mesh.nodes)
        for t in sorted(range(len(mesh.triangles)), key=self.rank):
            for node in mesh.corners[t]:
                self.owner[node] = t
        self.holds = []
        for node, hold in enumerate(by_edges):
            names = [names[node] for names in copies.names]
            props = {(statement.props.get(pinned.get(name, ()), Support()), copies.shares[name]) for name in names}
            holds = {strongest([hold, prop.scaled(1 / (share * self.moment))]) for prop, share in props}
            require(len(holds) == 1, "its columns are not symmetric")
            self.holds.append(holds.pop())
            forces = [(statement.forces.get(pinned.get(name, ()), NO_LOAD), copies.shares[name]) for name in names]
            for case in CASES:
                given = [force[case] / (share * self.moment) for force, share in forces if force[case]]
                given = given + [Fraction(0)] * (len(given) < len(names)) if not self.holds[-1].held else [Fraction(0)]
                self.loads[case].points.append(given[0])
                self._doubts[case][self.owner[node]] += max(given) - min(given)

    def _read_couples(self, statement: Statement) -> None:
        copies, pinned, unit = self.copies, self.tiling.pinned, 1 / (self.moment * self.tiling.units.length)
        for node in {name % len(self.owner) for name, point in pinned.items() if point in statement.couples}:
            t, names = self.owner[node], [names[node] for names in copies.names]
            require(
                self.is_rigid(t),
                f"the couple at {place(next(pinned[n] for n in names if n in pinned))} is on no rigid zone",
                OutOfScope,
            )
            given = [
                times(statement.couples.get(pinned.get(n, ()), NO_LOAD * 2), unit / copies.shares[n]) for n in names
            ]
            for case, (loads, doubts) in enumerate(zip(self.loads, self.doubted_couples, strict=True)):
                own = [frame.pulled((0, *c[2 * case :][:2]))[1:] for frame, c in zip(copies.frames, given, strict=True)]
                loads.couples[t] = plus(loads.couples.get(t, NO_LOAD), own[0])
                doubts[t] = doubts.get(t, 0) + max(length(minus(each, own[0])) for each in own)

    def length(self, edge: int) -> Interval:
        """Of a true straight edge."""
        half = self.mesh.edges[edge][0]
        side = self.mesh.side(half)
        return Interval(side.square.at(0) / side.speed, side.speed) * within(1, self.eta[half // 3])

    def is_rigid(self, t: int) -> bool:
        return self.stuff[t].weak is None

    def rank(self, t: int) -> tuple[bool, bool]:
        """The loads on a node or an edge go to the triangle there whose rank is highest."""
        return self.is_rigid(t), t not in self.layer

    def edge_owner(self, halves: Sequence[int]) -> int:
        return max((half // 3 for half in halves), key=self.rank)

    @property
    def has_zero_strength(self) -> bool:
        return any(stuff.weak and stuff.weak.bare for stuff in self.stuff)

    @property
    def has_dead_load(self) -> bool:
        """Leaving out any that held supports take directly."""
        dead = self.loads[DEAD]
        lines = any(any(line.above) for line in dead.lines)
        sizes = (dead.points, self.doubts[DEAD], self.doubted_couples[DEAD].values(), *dead.couples.values())
        return lines or any(map(any, sizes)) or any(any(p.values) for p in dead.pressures)


def speed_of(side: Side) -> tuple[Ratio, Fraction]:
    """A polynomial that, over the weight squared, is nearly the length per unit of s; and a bound on the error."""
    middle = side.square.at(0)
    excess, series = side.square * (1 / middle) - 1, ZERO
    # The binomial series of the root of 1 + excess, cut off and rounded at each step.
    for n in reversed(range(TERMS if side.curved else 1)):
        series = series * excess + Fraction(comb(2 * n, n), (1 - 2 * n) * (-4) ** n)
        series = Ratio([(x << 96) // series.below[0] for x in series.above[:TERMS]], [1 << 96])
    guess = series * root(middle)
    # Let x = guess / √square, and e = max |x² − 1|. Then |x − 1| ≤ 3e, since x is negative somewhere only if e ≥ 1.
    return guess, 3 * (guess * guess / side.square - 1).size() * side.speed
