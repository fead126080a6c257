"""The parts that hold a plate up, by name, and which of them holds it at a point."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.spatial import cKDTree

from fem_la.model.problem import Border, Hold, Support, Wall
from fem_la.model.units import Units
from meshes.arcs import Arcs
from meshes.arrays import Array
from platebound.reading.statement import Statement
from platebound.reading.vocabulary.names import names_of, place_in_words
from platebound.reading.vocabulary.table import Table

# An outline with more sides has a holder for each run of one kind, and not for each side.
_MOST_SIDES = 24
# In scaled units: well beyond what the plan and the mesh move a point by, and what counts as equally near.
_REACH, _TIE = 1e-5, 1e-8


@dataclass(frozen=True, eq=False)
class Holder:
    """A column at a point, or a wall or supported edge along `arcs`, which are scaled. `place` is for the reader.

    A column of real size has the number of its `footprint`, and its outline as `arcs`. An edge has the whole `loop`
    that it is part of, if that is of one kind.
    """

    name: str
    kind: Support
    arcs: Arcs
    place: str
    is_column: bool = False
    footprint: int | None = None
    loop: Arcs | None = None

    @property
    def closed(self) -> bool:
        return not self.is_column and _is_closed(self.arcs)


def holders_of(statement: Statement, units: Units) -> list[Holder]:
    """The supported edges, and then the supports and the columns in the order of their tables."""
    model, top = statement.model, Table(statement.tables, "")
    holes, supports = top.tables("hole"), top.tables("support")
    found = _edges(model.outline, "", units)
    for hole, name in zip(model.holes, names_of("hole", [table.values for table in holes]), strict=True):
        found += _edges(hole, f"{name}, ", units)
    parts = {wall.name: wall for wall in model.walls} | {column.name: column for column in model.columns}
    for table, name in zip(supports, names_of("support", [table.values for table in supports]), strict=True):
        if isinstance(part := parts[table.name], Wall):
            arcs = part.path.placed(units.origin, units.length)
            found.append(Holder(name, part.kind, arcs, _course(arcs, units)))
        else:
            point = units.scaled([part.at])
            found.append(Holder(name, part.kind, Arcs.lines(point, point), f"at {place_in_words(part.at)}", True))
    names = names_of("column", [table.values for table in top.tables("column")])
    for number, (column, name) in enumerate(zip(model.footprints, names, strict=True)):
        arcs = column.shape.placed(units.origin, units.length)
        found.append(Holder(name, column.kind, arcs, f"at {units.place(middle_of(arcs))}", True, number))
    return found


def _edges(border: Border, prefix: str, units: Units) -> list[Holder]:
    arcs, sides, found = border.shape.placed(units.origin, units.length), border.shape.side, []
    many = len(border.edges) > _MOST_SIDES
    for _, group in groupby(np.unique(sides).tolist(), lambda side: border.edges[side] if many else side):
        first, *others = group
        last, kind = max([first, *others]), border.edges[first]
        if kind.hold != Hold.NONE:
            name = f"edges {first + 1} to {last + 1}" if others else f"edge {first + 1}" if sides.any() else "edge"
            own = arcs[(sides >= first) & (sides <= last)]
            found.append(
                Holder(
                    prefix + name, kind, own, _course(own, units), loop=arcs if len(set(border.edges)) == 1 else None
                )
            )
    return found


def _is_closed(arcs: Arcs) -> bool:
    return bool(abs(arcs.chord.sum(axis=0)).max() < _TIE)


def _course(arcs: Arcs, units: Units) -> str:
    if _is_closed(arcs):
        return f"round {units.place(middle_of(arcs))}"
    return f"{units.place(arcs.start[0])} to {units.place(arcs.end[-1])}"


def middle_of(arcs: Arcs) -> Array:
    ends = np.concatenate([arcs.start, arcs.end])
    return (ends.min(axis=0) + ends.max(axis=0)) / 2


def shares_at(holders: list[Holder], points: Array, columns: bool) -> tuple[Array, Array, Array]:
    """Who takes a force at each scaled point on a support, as (point, holder, share). `columns` may, if it is true.

    Where several meet, one that holds down comes before one that rests, and a column before a line. Equals share.
    """
    numbers = np.array([n for n, holder in enumerate(holders) if not holder.is_column], int)
    point, holder, distance = np.empty(0, int), np.empty(0, int), np.empty(0)
    if len(numbers) and len(points):
        point, arc, _, distance = Arcs.join([holders[n].arcs for n in numbers]).near(points, _REACH)
        holder = np.repeat(numbers, [len(holders[n].arcs) for n in numbers])[arc]
    posts = np.flatnonzero([columns and holder.is_column and holder.footprint is None for holder in holders])
    if len(posts) and len(points):
        tree = cKDTree(np.concatenate([holders[n].arcs.start for n in posts]))
        near = cKDTree(points).sparse_distance_matrix(tree, _REACH, output_type="ndarray")
        point, holder = np.append(point, near["i"]), np.append(holder, posts[near["j"]])
        distance = np.append(distance, near["v"])
    nearest, best = np.full(len(points), np.inf), np.zeros(len(points), int)
    np.minimum.at(nearest, point, distance)
    ranks = np.array([2 * each.kind.hold + each.is_column for each in holders], int)
    rank = ranks[holder] * (distance <= nearest[point] + _TIE)
    np.maximum.at(best, point, rank)
    point, holder = np.unique(np.column_stack([point, holder])[rank == best[point]], axis=0).T
    return point, holder, 1 / np.bincount(point)[point]
