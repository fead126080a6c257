"""From a problem to its plan."""

from dataclasses import replace

import numpy as np

from fem_la.criteria import Rigid
from fem_la.errors import ProblemError
from fem_la.model.beams import Surroundings, join_beams
from fem_la.model.footprints import lay_footprints
from fem_la.model.limits import MOMENT, hold_of, scaled_limits
from fem_la.model.plan import Plan
from fem_la.model.pressure import ScaledPressure
from fem_la.model.problem import UNLIMITED, Beam, Hold, LineLoad, Problem, Support, Wall, capitalised
from fem_la.model.units import Units, units_of
from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import EPSILON, TOLERANCE, Array, norm
from meshes.errors import GeometryError
from meshes.regions import contains
from meshes.shapes import Shape
from meshes.skeleton import Skeleton
from meshes.wedge import Wedge

# Each part is looked up on every piece, and each outline is tested against the pieces in its box.
_MAX_LOOKUPS, _MAX_TESTS = 20_000_000, 40_000_000
# A shape is tidied in proportion to its own size, which may dwarf the plate's.
_MOST_TIDIED = 20 * TOLERANCE


def draw_plan(problem: Problem, wedge: Wedge | None = None, guides: Arcs | None = None) -> Plan:
    """The plan of the whole plate, or of its part in a `wedge`. `guides` are extra lines for the mesh to follow.

    Nothing here confirms the symmetry: `checker.mirrors.reduce_plan` does.
    """
    units = units_of(problem)
    try:
        return _Draughtsman(problem, units, wedge, guides).plan()
    except GeometryError as error:
        raise ProblemError(geometry_message(error, units)) from None


def geometry_message(error: GeometryError, units: Units) -> str:
    return f"The plate {error}{f' near {units.place(error.place)}' if error.place else ''}."


def _net(shape: tuple[int, ...], loads: list[tuple[Array, Array]]) -> Array:
    """The sum of the loads at each of their places. What cancels but for rounding is nothing, and has no sign."""
    net, gross = np.zeros((2, *shape))
    for places, load in loads:
        # However often a path retraces itself, its load is rounded once.
        distinct, passes = np.unique(places, return_counts=True)
        net[distinct] += np.multiply.outer(passes, load)
        gross[distinct] += np.multiply.outer(passes, abs(load))
    return np.where(abs(net) > 4 * EPSILON * gross, net, 0.0)


class _Draughtsman:
    """Cuts every line of the problem against every other, then reads each part's effect off the pieces."""

    def __init__(self, problem: Problem, units: Units, wedge: Wedge | None, guides: Arcs | None) -> None:
        self.problem, self.units, self.wedge = problem, units, wedge
        self.borders = (problem.outline, *problem.holes)
        shapes: list[Shape | None] = [border.shape for border in self.borders]
        shapes += [zone.shape for zone in problem.zones] + [load.shape for load in problem.pressures]
        shapes += [wall.path for wall in problem.walls] + [load.path for load in problem.line_loads]
        shapes += [column.shape for column in problem.footprints] + [beam.path for beam in problem.beams]
        self.arcs: dict[object, Arcs] = {s: s.placed(units.origin, units.length) for s in shapes if s is not None}
        if wedge:
            self.arcs[wedge] = wedge.border(4.0)
        if guides is not None:
            self.arcs[guides] = guides
        self.tidied = 0.0
        for arcs, shape in zip(self.arcs.values(), dict.fromkeys(filter(None, shapes)), strict=False):
            if not 1e-6 < shape.radius / units.length < 1e6:
                size = "small" if shape.radius < units.length else "large"
                raise ProblemError(f"The shape at {units.place(arcs.start[0])} is too {size} beside the plate.")
            # So far off, rounding would flatten it.
            if norm(shape.anchor - units.origin) > 1e4 * units.length + 2 * shape.radius:
                raise ProblemError(f"The shape at {units.place(arcs.start[0])} lies wholly outside the plate.")
            if shape.tidied > _MOST_TIDIED * units.length:
                raise ProblemError(
                    f"The shape at {units.place(arcs.start[0])} has details too fine for its size, and would be moved "
                    f"by {shape.tidied:.2g}; trim it to the plate, or merge its closest points."
                )
            self.tidied = max(self.tidied, (shape.tidied + EPSILON * shape.radius) / units.length)
        stops = np.cumsum([len(arcs) for arcs in self.arcs.values()])
        self.runs = {key: range(stop - len(self.arcs[key]), stop) for key, stop in zip(self.arcs, stops, strict=True)}
        self.marks = problem.columns + problem.forces + problem.couples
        # The cusp of an odd power of r is integrated best from a node.
        cusps = [load.origin for load in problem.pressures if any(load.radial[1::2])]
        points = np.reshape([mark.at for mark in self.marks] + cusps, (-1, 2))
        self.cut = arrange(Arcs.join(list(self.arcs.values())), units.scaled(points))
        self._require_bounded_work()

        self.within_outline = self._within(problem.outline.shape)
        self.plate = self.within_outline.copy()
        for hole in problem.holes:
            within = self._within(hole.shape)
            self._require((within & self.within_outline).any(), hole.name)
            self.plate &= ~within
        if not self.plate.any():
            raise ProblemError("The holes leave nothing of the plate.")
        self.modelled = self.plate & self._within(wedge) if wedge else self.plate

    def _require_bounded_work(self) -> None:
        problem, pieces = self.problem, len(self.cut.pieces)
        parts = sum(map(len, (problem.holes, problem.zones, problem.loads, problem.columns, problem.footprints)))
        if pieces * parts > _MAX_LOOKUPS:
            raise ProblemError(
                f"The problem is too intricate: its lines make {pieces:,} pieces, it has {parts:,} holes, zones, "
                f"loads and columns, and their product is over the limit of {_MAX_LOOKUPS:,}."
            )
        areas = [border.shape for border in self.borders] + [zone.shape for zone in problem.zones]
        areas += [load.shape for load in problem.pressures if load.shape] + [
            column.shape for column in problem.footprints
        ]
        tests = sum(len(s.arcs) * len(self.cut.in_doubt(self.arcs[s], self.runs[s])) for s in areas)
        if tests > _MAX_TESTS:
            raise ProblemError(
                f"The problem is too intricate: the sides of each outline times the pieces of line within it add up "
                f"to {tests:,}, over the limit of {_MAX_TESTS:,}."
            )

    def _within(self, shape: object) -> Array:
        return self.cut.sides_within(self.arcs[shape], self.runs[shape])

    def _along(self, path: object) -> Array:
        return self.cut.sources(self.runs[path])[1]

    def _require(self, on_plate: object, name: str) -> None:
        if not on_plate:
            raise ProblemError(f"{capitalised(name)} lies wholly outside the plate.")

    def plan(self) -> Plan:
        cut, problem, units = self.cut, self.problem, self.units
        kept, backwards = self.modelled[:, 0] | self.modelled[:, 1], self.modelled[:, 1] & ~self.modelled[:, 0]
        limits, sliding, clamps = self._supports()
        for load in problem.line_loads:
            self._require(self.plate[self._along(load.path)].any(), load.name)
        lines = [(self._along(load.path), load.intensity * units.case(load.dead, 1)) for load in problem.line_loads]
        line_load = _net((len(kept), 2), lines)
        point_limits, force, couple, used = self._points(kept)
        mirror = kept & self.plate.all(axis=1) & ~self.modelled.all(axis=1)
        beams = join_beams(
            cut, *self._beams(), Surroundings(clamps, hold_of(limits) == Hold.DOWN, sliding, mirror, kept), self.wedge
        )
        if beams.bowed[0] > _MOST_TIDIED:
            raise ProblemError(
                f"A beam is {beams.bowed[0] * units.length:.2g} from straight or square at "
                f"{units.place(beams.bowed[1])}, in turns too slight to be hinges; give it as one straight line."
            )
        if self.wedge:
            # Each copy of the wedge takes an equal share of what lies on its rim.
            for values in (line_load, limits, beams.strengths):
                values[mirror] /= 2
            limits[mirror, MOMENT] = np.inf
            copies = np.where(np.isin(np.arange(len(force)), cut.ends[mirror]), 2, 1)
            copies[np.argmin(norm(cut.nodes - self.wedge.centre))] = 2 * self.wedge.order
            for values in (force, point_limits, *couple.swapaxes(0, 1)):
                values /= copies[:, None]

        owner = self._owners()
        footprints = lay_footprints(problem.footprints, units, cut, owner, self.modelled, self.wedge)
        table, sides = self._faces(owner)
        fixed = [column.kind.holds_slope for column in problem.footprints]
        materials = [
            Rigid() if column and fixed[column - 1] else problem.materials[zone] for zone, column in table[:, :2]
        ]
        present = list(dict.fromkeys(materials))
        shears = np.array([each.capacities[-1] if each.thick else np.inf for each in materials])
        slip = np.append(shears * units.length / units.moment, 0.0)[sides].sum(axis=1)
        beds = np.array([problem.bed, *(zone.bed for zone in problem.zones)])
        ends = (np.cumsum(used) - 1)[np.where(backwards[:, None], cut.ends[:, ::-1], cut.ends)[kept]]
        pieces = cut.pieces.reversed(backwards)[kept]
        return Plan(
            problem=problem,
            units=units,
            wedge=self.wedge,
            skeleton=Skeleton(cut.nodes[used], ends, pieces, np.not_equal(*self.modelled[kept].T)),
            sides=np.where(backwards[:, None], sides[:, ::-1], sides)[kept],
            limits=limits[kept],
            gripped=(hold_of(limits) == Hold.LIMITED)[kept]
            & (limits[:, :MOMENT].min(axis=1) >= (1 - 1e-9) * slip)[kept],
            beams=replace(
                beams,
                strengths=beams.strengths[kept],
                edges=beams.edges[kept],
                joints=np.where(backwards[:, None], beams.joints[:, ::-1], beams.joints)[kept],
            ),
            line_load=line_load[kept],
            point_limits=point_limits[used],
            force=force[used],
            couple=couple[used],
            footprints=footprints,
            materials=tuple(material.scaled(units.moment, units.length) for material in present),
            pressures=tuple(ScaledPressure.of(load, units) for load in problem.pressures),
            face_material=np.array([present.index(material) for material in materials]),
            face_bed=beds[table[:, 0]] * units.length**2 / units.moment,
            face_pressures=table[:, 2:].astype(bool),
            face_footprint=np.searchsorted(footprints.numbers + 1, table[:, 1], side="right") - 1,
            deviation=max(cut.deviation, beams.deviation) + self.tidied,
            merged=max([*self._moves(), beams.bowed], key=lambda move: move[0]),
            clipped=self._clipped(),
        )

    def _moves(self) -> list[tuple[float, Array]]:
        shapes, units = [shape for shape in self.arcs if isinstance(shape, Shape)], self.units
        within = [(shape.tidied / units.length, units.scaled(shape.tidied_at)) for shape in shapes]
        return [(self.cut.deviation, self.cut.moved_to), *within]

    def _clipped(self) -> dict[str, float]:
        lines: tuple[Wall | Beam | LineLoad, ...] = (*self.problem.walls, *self.problem.beams, *self.problem.line_loads)
        lengths, on_plate = self.cut.pieces.length, self.plate[:, 0] | self.plate[:, 1]
        along = {line.name: self._along(line.path) for line in lines}
        shares = {name: float(np.average(on_plate[own], weights=lengths[own])) for name, own in along.items()}
        return {name: share for name, share in shares.items() if share < 0.999}

    def _supports(self) -> tuple[Array, Array, Array]:
        """Each piece's limits, whether it is on a symmetry edge, and whether it is clamped with no limit."""
        limits, (sliding, clamps) = np.zeros((len(self.plate), 3)), np.zeros((2, len(self.plate)), bool)
        holder = np.full(len(self.plate), -1)
        for number, border in enumerate((*self.problem.holes, self.problem.outline)):
            arc, piece, _ = self.cut.sources(self.runs[border.shape])
            side = border.shape.side[arc]
            # A side that lies in a hole, or outside the outline, supports nothing.
            piece, side = (values[self.plate[piece].any(axis=1)] for values in (piece, side))
            sliding[piece] = np.array([edge is Support.SYMMETRY for edge in border.edges])[side]
            if (sliding & self.cut.pieces.curved)[piece].any():
                raise ProblemError(f"A symmetry edge must be straight, and one of {border.name} is curved.")
            edges = list(zip(border.edges, border.limits or (UNLIMITED,) * len(border.edges), strict=True))
            scaled = {edge: scaled_limits(*edge, self.units, 1) for edge in set(edges)}
            own = np.array([scaled[edge] for edge in edges])[side]
            # The outline overrules a hole's free side.
            clash = (own != limits[piece]).any(axis=1) & (holder[piece] >= 0)
            clash &= limits[piece].any(axis=1) | (border is not self.problem.outline)
            if clash.any():
                first = piece[np.argmax(clash)]
                raise ProblemError(
                    f"{capitalised(border.name)} shares a side with {self.problem.holes[holder[first]].name} near "
                    f"{self.units.place(self.cut.pieces.middle[first])}, and their edges differ; give them the same."
                )
            limits[piece], holder[piece] = own, number
            clamps[piece] = (limits[piece, MOMENT] == np.inf) & ~sliding[piece]
        for wall in self.problem.walls:
            piece, own = self._along(wall.path), scaled_limits(wall.kind, wall.limits, self.units, 1)
            self._require(self.plate[piece].any(), wall.name)
            limits[piece] = np.maximum(limits[piece], own)
            clamps[piece] |= (own[MOMENT] == np.inf) & self.plate[piece].any(axis=1)
        return limits, sliding, clamps

    def _beams(self) -> tuple[Array, Array]:
        """The strengths of the beam on each piece, and the chord of its whole side in the piece's direction."""
        cut, units, on_plate = self.cut, self.units, self.plate[:, 0] | self.plate[:, 1]
        strengths, owner, chords = np.zeros((len(on_plate), 2)), np.full(len(on_plate), -1), cut.pieces.chord.copy()
        for number, beam in enumerate(self.problem.beams):
            name, (side, piece, forward) = capitalised(beam.name), cut.sources(self.runs[beam.path])
            if (curved := cut.pieces.curved[piece]).any():
                place = units.place(cut.pieces.middle[piece[curved][0]])
                raise ProblemError(f"{name} is curved near {place}, and with no torsion a beam must be straight.")
            on = on_plate[piece]
            self._require(on.any(), beam.name)
            gap = (np.diff(np.flatnonzero(on)) > 1) & (np.diff(side[on]) == 0)
            if gap.any():
                place = units.place(cut.pieces.middle[piece[np.flatnonzero(on)[np.argmax(gap)] + 1]])
                raise ProblemError(
                    f"{name} leaves the plate near {place} and comes back; a beam must have plate beside it, so run "
                    "it along the opening's edge, or end it there."
                )
            side, piece, forward = side[on], piece[on], forward[on]
            if (taken := (owner[piece] >= 0) | (np.bincount(piece)[piece] > 1)).any():
                twice = piece[np.argmax(taken)]
                other = self.problem.beams[owner[twice]].name if owner[twice] >= 0 else "itself"
                raise ProblemError(
                    f"{name} runs along {other} near {units.place(cut.pieces.middle[twice])}; give each stretch "
                    "once, with its whole strength."
                )
            strengths[piece], owner[piece] = np.array([beam.m, beam.m_hogging]) / (units.moment * units.length), number
            chords[piece] = self.arcs[beam.path].chord[side] * np.where(forward, 1, -1)[:, None]
        return strengths, chords

    def _owners(self) -> Array:
        """The footprint on each side of each piece, or -1."""
        owner = np.full(self.plate.shape, -1)
        for number, column in enumerate(self.problem.footprints):
            within = self._within(column.shape) & self.plate
            self._require(within.any(), column.name)
            if (other := owner[within].max()) >= 0:
                raise ProblemError(f"{capitalised(column.name)} overlaps {self.problem.footprints[other].name}.")
            owner[within] = number
        return owner

    def _points(self, kept: Array) -> tuple[Array, Array, Array, Array]:
        """For each node: its support's limits, its force, its couple, and whether it belongs to the plan."""
        cut, problem = self.cut, self.problem
        on_plate, used = np.zeros(len(cut.nodes), bool), np.zeros(len(cut.nodes), bool)
        on_plate[cut.ends[self.plate.any(axis=1)]] = used[cut.ends[kept]] = True
        lone = np.setdiff1d(cut.point_node, cut.ends)
        for inside, sides in ((on_plate, self.plate), (used, self.modelled)):
            inside[lone] = contains(cut.pieces.reversed(sides[:, 1])[sides[:, 0] != sides[:, 1]], cut.nodes[lone])
        for mark, node in zip(self.marks, cut.point_node, strict=False):
            if not on_plate[node]:
                edge = cut.pieces[self.plate[:, 0] != self.plate[:, 1]]
                distance = edge.closest(np.tile(cut.nodes[node], (len(edge), 1)))[1].min() * self.units.length
                raise ProblemError(
                    f"{capitalised(mark.name)} at {self.units.place(cut.nodes[node])} lies outside the plate, "
                    f"by {distance:.2g}."
                )
        limits, nodes = np.zeros((len(cut.nodes), 2)), iter(cut.point_node)
        for support, node in zip(problem.columns, nodes, strict=False):
            limits[node] = np.maximum(limits[node], scaled_limits(support.kind, support.limits, self.units, 0)[:MOMENT])
        forces = [(next(nodes), load.force * self.units.case(load.dead, 0)) for load in problem.forces]
        couples = [(next(nodes), np.outer(load.moment, self.units.case(load.dead, -1))) for load in problem.couples]
        return limits, _net((len(limits), 2), forces), _net((len(limits), 2, 2), couples), used

    def _faces(self, owner: Array) -> tuple[Array, Array]:
        """A row per face (its zone and footprint, counted from 1, then a flag per pressure), and each piece's two."""
        zones = np.zeros(self.plate.shape, int)
        for number, zone in enumerate(self.problem.zones, start=1):
            within = self._within(zone.shape)
            self._require((within & self.plate).any(), zone.name)
            zones[within] = number
        flags = np.zeros((len(self.problem.pressures), self.modelled.sum()), bool)
        for row, load in zip(flags, self.problem.pressures, strict=True):
            within = self._within(load.shape) if load.shape else self.plate
            self._require((within & self.plate).any(), load.name)
            row[:] = within[self.modelled]
        # Packed into bytes, the rows sort in the same order and far more quickly.
        parts = np.column_stack([zones[self.modelled], owner[self.modelled] + 1])
        keys = np.vstack([parts.astype(">u4").view(np.uint8).T, np.packbits(flags, axis=0)]).T.copy()
        _, first, face = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
        table, sides = (
            np.column_stack([parts[first].astype(np.int16), flags[:, first].T]),
            np.full(self.plate.shape, -1),
        )
        sides[self.modelled] = face
        return table, sides
