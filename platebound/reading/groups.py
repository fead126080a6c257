"""Turning the groups that a problem names into the shapes that they stand for."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fem_la.model.problem import UNLIMITED, Support
from meshes.arrays import Array
from meshes.importers.clamping import clamping_notes
from meshes.importers.sketch import Groups, Sketch
from meshes.importers.tracing import Tracer
from meshes.importers.walks import loops_of, paths_of
from platebound.reading.expansion import left_out
from platebound.reading.overlay import Overlay
from platebound.reading.sources import own_name, spelling
from platebound.reading.textfile import plain_keys
from platebound.reading.vocabulary.names import MAX_NAME
from platebound.reading.vocabulary.parts import COPY_KEYS, IMPORT_KEYS
from platebound.reading.vocabulary.shapes import SHAPE_KEYS, read_shape
from platebound.reading.vocabulary.supports import kind_and_limits, read_edge
from platebound.reading.vocabulary.table import Table, shown

GROUPED = ("zone", "column", "support", "beam", "load")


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
        need = "line" if role == "beam" else role
        if role == "load":
            need = "moment" if "moment" in table else table.one_of("pressure", "force", "line")
        if need == "column" and spelling(str(given), sketch.points) and not spelling(str(given), sketch.areas):
            table.fail(f"the {self.word} {shown(given)} has points and no outlines; give those as a [[support]]")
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
        if need in ("force", "moment"):
            return "points", self._group(table, given, sketch.points, "points")
        if need == "line":
            return "lines", self._group(table, given, sketch.curves, "lines")
        return "area", self._group(table, given, sketch.areas, "areas")

    def notes(self) -> list[str]:
        hinged = [np.flatnonzero(self.kinds == "simple")]
        for table in self._grouped(["support"]):
            if self.found[table.name][0] == "lines" and kind_and_limits(table)[0] is Support.SIMPLE:
                hinged.append(self.found[table.name][1])
        return self._notes + clamping_notes(self.sketch, np.unique(np.concatenate(hinged)))

    def tables(self) -> dict[str, Any]:
        outline, *holes = (self._border(loop) for loop in self.sketch.loops)
        kept = {key: value for key, value in self.top.get("plate").items() if key not in (*IMPORT_KEYS, "edge")}
        added = {
            "hole": holes,
            "support": [_as_keys(kind) | path for pieces, kind in self.walls for path in self._paths(pieces)],
        }
        tables = {**self.top.values, "plate": outline | kept}
        for name in ("hole", *GROUPED):
            parts = [self._parts(table) for table in self.top.tables(name)]
            if name == "column":
                parts = [
                    self._on_plate(*each, [outline, *holes]) for each in zip(self.top.tables(name), parts, strict=True)
                ]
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
        if table.name.startswith("column"):
            named = {"name": str(table.get("group"))[:MAX_NAME]} | kept
            return [named | self._outline(loop) for loop in loops]
        return [kept | {"shape": "region", "loops": [self.tracer.trace(loop, closed=True)[0] for loop in loops]}]

    def _on_plate(
        self, table: Table, columns: list[dict[str, Any]], borders: list[dict[str, Any]]
    ) -> list[dict[str, Any]]:
        """A layer of columns often serves the whole building."""
        if "group" not in table:
            return columns
        outlines, shapes = ([read_shape(Table(each, table.name)) for each in some] for some in (borders, columns))
        overlay = Overlay(outlines, shapes)
        hits = [overlay.area(shape) > 0 for shape in shapes]
        self._notes += left_out(table.name, [shape.anchor.round(9).tolist() for shape in shapes], hits)
        return [column for column, hit in zip(columns, hits, strict=True) if hit]

    def _paths(self, pieces: Array) -> list[dict[str, Any]]:
        return [{"path": self.tracer.trace(path, closed=False)[0]} for path in paths_of(self.sketch.ends, pieces)]

    def _outline(self, loop: Array) -> dict[str, Any]:
        if circle := self.tracer.circle(loop):
            return {"shape": "circle", "centre": circle[0], "radius": circle[1]}
        return {"shape": "polygon", "points": self.tracer.trace(loop, closed=True)[0]}

    def _border(self, loop: Array) -> dict[str, Any]:
        points, pieces = self.tracer.trace(loop, closed=True)
        kinds = self.kinds[pieces].tolist()
        if len(set(kinds)) > 1:
            return {"shape": "polygon", "points": points, "edge": list(map(_as_edge, kinds))}
        return self._outline(loop) | {"edge": _as_edge(kinds[0])}


def _kind(table: Table, key: str, given: Any) -> str:
    """One text for each kind of edge: its name, or its table as JSON if it has limits."""
    kind, limits = read_edge(table, key, plain_keys(given) if isinstance(given, Mapping) else given)
    stated = {key: limit for key, limit in vars(limits).items() if limit != getattr(UNLIMITED, key)}
    return json.dumps({"kind": kind.name.lower(), **stated}) if stated else kind.name.lower()


def _as_keys(kind: str) -> dict[str, Any]:
    return dict(json.loads(kind)) if kind.startswith("{") else {"kind": kind}


def _as_edge(kind: str) -> str | dict[str, Any]:
    return _as_keys(kind) if kind.startswith("{") else kind
