"""A second proposal made from the stored one: the whole mesh, with its nodes exactly on the plate's lines."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from exact_checker.archive import Certificate, rows
from exact_checker.equilibrium import Field, read_degree, rows_for
from exact_checker.errors import require
from exact_checker.forms import exponents
from exact_checker.guesses import floats
from exact_checker.materials import in_axes
from exact_checker.mesh import NEAR, Mesh
from exact_checker.model import Model
from exact_checker.rationals import Vector, cross, dot, low, minus, plus, times

_MOST_CELLS, _NO_REACTION = 100_000, 1e-13


class Unfolded(Certificate):
    """One role's arrays. Triangle c is the cell c of the stored mesh. It is checked afresh, like any certificate."""

    def __init__(self, stored: Certificate, role: str, model: Model) -> None:
        self._role, self._arrays = role, dict[str, Sequence[Any]]()
        copies, mesh = model.copies, model.mesh
        self._cells = [(copy, t) for copy in range(len(copies.frames)) for t in range(len(mesh.triangles))]
        require(len(self._cells) <= _MOST_CELLS, f"its whole mesh has more than {_MOST_CELLS:,} triangles")
        points = _true_points(model)
        numbers = {name: number for number, name in enumerate(points)}
        corners = [
            [numbers[copies.names[copy][n]] for n in _mirrored(copy, mesh.corners[t])] for copy, t in self._cells
        ]
        arcs = {c: (copy, arc) for c, (copy, t) in enumerate(self._cells) if (arc := mesh.triangles[t].arc)}
        self._put(nodes=list(points.values()), triangles=corners, bent=list(arcs))
        self._put(control=[floats(copies.frames[copy](arc[0])) for copy, arc in arcs.values()])
        self._put(weight=[arc[1] for _, arc in arcs.values()])
        self.mesh = Mesh(self, role)
        clamps = [support.gives_way for support in model.supports]
        if role == "upper":
            self._put(deflection=self._nets(stored, "upper_deflection"))
            width = 2 * read_degree(stored, "upper_deflection") + 1
            turns = rows_for(stored, "upper_turns", model.gives_way, width)
            self._put(turns=self._by_edge(model, [own or (0,) * width for own in turns], clamps, -1))
        else:
            self._put_field(stored, model, list(points), clamps)

    def _put(self, **arrays: Sequence[Any]) -> None:
        self._arrays |= {f"{self._role}_{name}": array for name, array in arrays.items()}

    def _nets(self, stored: Certificate, name: str) -> list[list[Any]]:
        """Each cell's coefficients, in the order of its own corners."""
        powers, shape = exponents(read_degree(stored, name)), stored.shape(name)
        values = stored.numbers(name, (self._cells[-1][1] + 1, len(powers), *[3] * (self._role != "upper")))
        nets = rows(rows(values, 3) if len(shape) == 3 else values, len(powers))
        orders = [[powers.index(_mirrored(copy, each)) for each in powers] for copy in (0, 1)]
        return [[nets[t][i] for i in orders[copy % 2]] for copy, t in self._cells]

    def _put_field(self, stored: Certificate, model: Model, names: list[int], clamps: list[bool]) -> None:
        field, copies, mesh = Field(stored, self._role, model), model.copies, model.mesh
        axes = [list(zip(floats(frame.first), floats(frame.second), strict=True)) for frame in copies.frames]
        nets = zip(self._cells, self._nets(stored, f"{self._role}_moments"), strict=True)
        self._put(moments=[[in_axes(tensor, *axes[copy]) for tensor in net] for (copy, _), net in nets])
        self._put(factors=[field.live, field.dead], bed=[field.bed[t].values[0] for _, t in self._cells])
        # A corner that lifts has no moments, and so can balance no reaction, however slight.
        forces = (field.on_nodes[name % len(mesh.nodes)].values[0] * copies.shares[name] for name in names)
        self._put(node_reactions=[force * (abs(force) > _NO_REACTION) for force in forces])
        for name, reactions, flags, sign in (
            ("edge_reactions", field.on_edges, [True] * len(clamps), 1),
            ("edge_couples", field.clamps, clamps, -1),
            ("beams", field.beams, list(map(any, model.beams)), 1),
        ):
            self._put(**{name: self._by_edge(model, [reaction.values for reaction in reactions], flags, sign)})
        parts: dict[int, list[Vector]] = {}
        for column, pressure, couple in zip(model.columns, field.pressures, field.couples, strict=True):
            for number, frame in zip(column.numbers, copies.frames, strict=True):
                parts.setdefault(number, []).append((pressure.values[0] * column.area.low, *frame.turn(couple)))
        self._put(columns=[floats(reduce(plus, parts[number])) for number in sorted(parts)])

    def _by_edge(self, model: Model, stored: list[Vector], flags: list[bool], sign: int) -> list[Vector]:
        """A row for each copy of a flagged edge. It takes the `sign` if its left and right have changed places."""
        mesh, width, found = model.mesh, max(map(len, stored)), []
        for first, *_ in self.mesh.edges:
            copy, t = self._cells[first // 3]
            edge = mesh.edge_of[half := 3 * t + _mirrored(copy, (0, 1, 2))[first % 3]]
            if flags[edge]:
                swapped, row = half != mesh.edges[edge][0], stored[edge] if any(stored[edge]) else (0,) * width
                found.append(times(row[:: (-1) ** (copy + swapped)], (1 + model.mirror[edge]) * sign**swapped))
        return found

    def shape(self, name: str) -> tuple[int, ...]:
        array: Any = self._arrays[name]
        shape = []
        while isinstance(array, list | tuple):
            shape.append(len(array))
            array = array[0] if array else 0
        return tuple(shape)

    def numbers(self, name: str, shape: Sequence[int | None], gaps: bool = False) -> list[Any]:
        values = list(self._arrays[name])
        for _ in shape[1:]:
            values = [value for row in values for value in row]
        return values


def _mirrored(copy: int, by_corner: Sequence[int]) -> Vector:
    return (by_corner[0], by_corner[2], by_corner[1]) if copy % 2 else tuple(by_corner)


def _true_points(model: Model) -> dict[int, Vector]:
    """By node of the whole mesh. Sides that run nearly along lone bars are made to run exactly along them."""
    copies, tiling, count = model.copies, model.tiling, len(model.mesh.nodes)
    points = {
        name: tiling.units.scaled(tuple(map(low, tiling.pinned[name])))
        if name in tiling.pinned
        else tuple(map(Fraction, floats(copies.frames[name // count](model.mesh.nodes[name % count]))))
        for name in sorted(copies.shares)
    }
    ways: dict[int, list[Vector]] = {name: [] for name in points}
    for ends, piece in tiling.pieces.items():
        for name in ends:
            ways[name].append(minus(piece.curve.points[-1], piece.curve.points[0]))
    beside: dict[int, list[tuple[int, Vector]]] = {name: [] for name in points}
    for (a, b), (copy, half) in copies.left.items():
        material = tiling.faces[copies.cell(copy, half)].material
        across = material and material.across_bars
        if across and abs(dot(across, minus(points[a], points[b]))) < NEAR:
            beside[a].append((b, across))
            beside[b].append((a, across))
    # Each line of such sides starts from a node that cannot slide, if it has one.
    fixed = {name for name, own in ways.items() if any(cross(way, own[0]) for way in own)}
    fixed |= {name for name in tiling.pinned if not ways[name]}
    for start in sorted(points, key=lambda name: name not in fixed):
        fixed.add(start)
        for a in (line := [start]):
            for b, across in beside[a]:
                way = (ways[b] or [across])[0]
                if b not in fixed:
                    gap, rate = dot(across, minus(points[a], points[b])), dot(across, way)
                    points[b] = plus(points[b], times(way, rate and gap / rate))
                    fixed.add(b)
                    line.append(b)
    return points
