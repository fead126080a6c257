"""Turning the groups that a problem names into the shapes that they stand for."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fem_la.model.problem import Support
from meshes.arrays import Array
from meshes.importers.clamping import clamping_notes
from meshes.importers.sketch import Groups, Sketch
from meshes.importers.tracing import Tracer
from meshes.importers.walks import loops_of, paths_of
from platebound.reading.sources import own_name, spelling
from platebound.reading.vocabulary.parts import COPY_KEYS, EDGE_KINDS, IMPORT_KEYS
from platebound.reading.vocabulary.shapes import SHAPE_KEYS
from platebound.reading.vocabulary.table import Table, shown

GROUPED = ("zone", "support", "load")


class Resolver:
    """Looks up every group first, as the tracer must know all the lines that are used."""

    def __init__(self, sketch: Sketch, word: str, top: Table, edges: Table) -> None:
        self.sketch, self.word, self.top = sketch, word, top
        self.used, self._notes = list[str](), list[str]()
        self.kinds = np.full(len(sketch.ends), "free", object)
        plate = Table(top.get("plate"), "[plate]")
        self.kinds[sketch.loops[0] // 2] = _kind(plate, "edge", plate.get("edge", "free"))
        boundary, self.walls = np.concatenate(sketch.loops) // 2, list[tuple[Array, str]]()
        for name, given in edges.values.items():
            pieces, kind = self._group(edges, name, sketch.curves, "lines"), _kind(edges, str(name), given)
            self.kinds[pieces], inner = kind, np.setdiff1d(pieces, boundary)
            if len(inner) and kind in ("free", "symmetry"):
                place = sketch.frame.place(sketch.arcs[inner[:1]].middle[0])
                edges.fail(f"{shown(name)} runs inside the plate at {place}, and a wall cannot be {kind}")
            self.walls.append((inner, kind))
        self.found = {table.name: self._geometry(table) for table in self._grouped(GROUPED)}
        uses = [boundary[self.kinds[boundary] == kind] for kind in set(self.kinds[boundary])]
        uses += [pieces for pieces, _ in self.walls]
        uses += [found // 2 if form == "area" else found for form, found in self.found.values() if form != "points"]
        self.tracer = Tracer(sketch, uses)

    def _grouped(self, names: Iterable[str]) -> list[Table]:
        return [table for name in names for table in self.top.tables(name) if "group" in table]

    def _name(self, table: Table, given: Any, groups: Groups, of: str) -> str:
        remarks = self.sketch.remarks
        faulty = spelling(str(given), remarks.faulty) if not spelling(str(given), groups) else None
        if faulty:
            table.fail(f"the {self.word} {shown(given)} {remarks.faulty[faulty]}")
        name = own_name(table, given, groups, f"{self.word} of {of}")
        if name in remarks.twofold:
            if isinstance(given, int):
                table.fail(
                    f"the {self.word} {given} is ambiguous, as it is both a name and a number; for the name, quote it"
                )
            self._notes.append(f"The {self.word} {shown(name)} {remarks.twofold[name]}.")
        self.used += [name] * (name not in self.used)
        return name

    def _group(self, table: Table, given: Any, groups: Groups, of: str) -> Array:
        found = groups[self._name(table, given, groups, of)]()
        if not len(found):
            table.fail(f"the {self.word} {shown(given)} is empty")
        return found

    def _geometry(self, table: Table) -> tuple[str, Array]:
        table.forbid((*SHAPE_KEYS, *COPY_KEYS, "at", "path"), "does not go with 'group'")
        sketch, given, role = self.sketch, table.get("group"), table.name.split()[0]
        need = table.one_of("pressure", "force", "line") if role == "load" else role
        if need == "support":
            name = self._name(table, given, {**sketch.curves, **sketch.points}, "lines or points")
            if name in sketch.node_sets and len(sides := sketch.node_sets[name]()):
                place = sketch.frame.place(sketch.arcs[sides].middle[0])
                table.fail(
                    f"the node set {shown(given)} has neighbouring nodes at {place}, and so may be a wall or a row "
                    "of columns; give walls in [plate.edges], and such columns by 'at'"
                )
            if name in sketch.curves and name in sketch.points and name not in sketch.node_sets:
                table.fail(
                    f"the {self.word} {shown(given)} has both lines and points; give walls in [plate.edges], "
                    f"and columns a {self.word} of their own"
                )
            need = "force" if name in sketch.points else "line"
        elif need == "force" and spelling(str(given), sketch.areas) and not spelling(str(given), sketch.points):
            need = "pressure"
        if need == "force":
            return "points", self._group(table, given, sketch.points, "points")
        if need == "line":
            return "lines", self._group(table, given, sketch.curves, "lines")
        return "area", self._group(table, given, sketch.areas, "areas")

    def notes(self) -> list[str]:
        hinged = [np.flatnonzero(self.kinds == "simple")]
        for table in self._grouped(["support"]):
            if self.found[table.name][0] == "lines" and table.word("kind", EDGE_KINDS, "simple") is Support.SIMPLE:
                hinged.append(self.found[table.name][1])
        return self._notes + clamping_notes(self.sketch, np.unique(np.concatenate(hinged)))

    def tables(self) -> dict[str, Any]:
        outline, *holes = (self._border(loop) for loop in self.sketch.loops)
        kept = {key: value for key, value in self.top.get("plate").items() if key not in (*IMPORT_KEYS, "edge")}
        added = {
            "hole": holes,
            "support": [{"kind": kind, **path} for pieces, kind in self.walls for path in self._paths(pieces)],
        }
        tables = {**self.top.values, "plate": outline | kept}
        for name in ("hole", *GROUPED):
            parts = [self._parts(table) for table in self.top.tables(name)]
            # A group's further parts go last, so that the user's tables keep their numbers in messages.
            listed = [part[0] for part in parts] + [more for part in parts for more in part[1:]] + added.get(name, [])
            if listed:
                tables[name] = listed
        return tables

    def _parts(self, table: Table) -> list[dict[str, Any]]:
        kept = {key: value for key, value in table.values.items() if key != "group"}
        if table.name not in self.found:
            return [kept]
        form, found = self.found[table.name]
        if form == "points":
            return [kept | {"at": point} for point in self.sketch.frame.restored(found).tolist()]
        if form == "lines":
            return [kept | path for path in self._paths(found)]
        loops = loops_of(self.sketch.ends, found)
        return [kept | {"shape": "region", "loops": [self.tracer.trace(loop, closed=True)[0] for loop in loops]}]

    def _paths(self, pieces: Array) -> list[dict[str, Any]]:
        return [{"path": self.tracer.trace(path, closed=False)[0]} for path in paths_of(self.sketch.ends, pieces)]

    def _border(self, loop: Array) -> dict[str, Any]:
        points, pieces = self.tracer.trace(loop, closed=True)
        kinds = self.kinds[pieces].tolist()
        if len(set(kinds)) > 1:
            return {"shape": "polygon", "points": points, "edge": kinds}
        if circle := self.tracer.circle(loop):
            return {"shape": "circle", "centre": circle[0], "radius": circle[1], "edge": kinds[0]}
        return {"shape": "polygon", "points": points, "edge": kinds[0]}


def _kind(table: Table, key: str, given: Any) -> str:
    return table.meaning(key, given, EDGE_KINDS).name.lower()
