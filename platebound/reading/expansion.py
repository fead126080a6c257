"""Writing out a problem's shorthand as plain tables: a copy for each position, and a pressure for each spread force."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.problem import capitalised
from meshes.errors import GeometryError
from meshes.shapes import Shape
from platebound.reading.overlay import Overlay
from platebound.reading.vocabulary.names import place_in_words
from platebound.reading.vocabulary.parts import COPY_KEYS, IMPORT_KEYS, NEEDS_FILE, REPEATED, VARIATION_KEYS
from platebound.reading.vocabulary.shapes import read_shape
from platebound.reading.vocabulary.table import Table, shown

_MOST_LISTED = 6


@dataclass
class Expansion:
    """`totals` has the force that each spread load was given as, by its place among the loads."""

    tables: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    totals: dict[int, float] = field(default_factory=dict)


def expand(tables: dict[str, Any]) -> Expansion:
    """`tables` have passed `check_keys`, and name no file. Without shorthand they are returned as they are."""
    top, done = Table(tables, "the problem"), Expansion(dict(tables))
    try:
        # Holes come first, as they decide what is plate for the rest.
        for kind in REPEATED:
            if any(key in table for table in top.tables(kind) for key in COPY_KEYS):
                _copy(done, kind)
        _spread(done)
    except GeometryError as error:
        raise ProblemError(
            f"The plate {error}{f' near {place_in_words(error.place)}' if error.place else ''}."
        ) from None
    return done


def _borders(tables: dict[str, Any], holes: bool = True) -> list[Shape]:
    Table(tables["plate"], "[plate]").forbid(IMPORT_KEYS, NEEDS_FILE)
    return [
        read_shape(table) for table in (Table(tables["plate"], "the plate"), *Table(tables, "").tables("hole") * holes)
    ]


def _copy(done: Expansion, kind: str) -> None:
    tables, written = Table(done.tables, "").tables(kind), list[dict[str, Any]]()
    copied = {table: _positions(table, kind) for table in tables if any(key in table for key in COPY_KEYS)}
    shapes = {
        table: [replace(shape, anchor=np.array(point, float)) for point in points]
        for table, points in copied.items()
        if "shape" in table and (shape := read_shape(table))
    }
    overlay = Overlay(_borders(done.tables, kind != "hole"), [shape for each in shapes.values() for shape in each])
    for number, table in enumerate(tables, start=1):
        kept = {key: value for key, value in table.values.items() if key not in COPY_KEYS}
        # Copies stay in their table's place, as the later zone wins. So the tables keep their numbers as names.
        if table in copied or len(written) != number - 1:
            kept = {"name": f"{kind} {number}"} | kept
        if table not in copied:
            written.append(kept)
            continue
        if table not in shapes:
            hits = overlay.holds(np.array(copied[table], float)).tolist()
        elif kind in ("support", "beam") or "line" in table:
            hits = [overlay.meets_outline(shape) for shape in shapes[table]]
        else:
            hits = [overlay.area(shape) > 0 for shape in shapes[table]]
        points = list(zip(copied[table], hits, strict=True))
        written += [kept | {"centre" if table in shapes else "at": point} for point, hit in points if hit]
        done.notes += left_out(table.name, copied[table], hits)
    done.tables[kind] = written


def left_out(name: str, places: list[list[float]], hits: list[bool]) -> list[str]:
    """A note on the copies that miss the plate, if any do."""
    if not any(hits):
        raise ProblemError(f"Every copy of {name} lies outside the plate.")
    missed = [place_in_words(place) for place, hit in zip(places, hits, strict=True) if not hit]
    more = f" and {len(missed) - _MOST_LISTED:,} more" * (len(missed) > _MOST_LISTED)
    note = f"{capitalised(name)} is left out where it misses the plate: at {', '.join(missed[:_MOST_LISTED])}{more}."
    return [note] * bool(missed)


def _positions(table: Table, kind: str) -> list[list[float]]:
    key = table.one_of(*COPY_KEYS)
    table.forbid(("centre", "at", "path", "points", "loops", "group"), f"does not go with '{key}'")
    if "shape" not in table and kind != "support" and not (kind == "load" and ("force" in table or "moment" in table)):
        table.fail(f"'{key}' needs a rectangle, a circle or an ellipse to copy")
    given = table.get(key)
    if key == "grid":
        lists = isinstance(given, dict) and given.keys() == {"x", "y"} and all(type(v) is list for v in given.values())
        if not lists or not all(given.values()):
            table.fail(f"'grid' must be two lists such as {{ x = [0, 6, 12], y = [0, 5] }}, not {shown(given)}")
        given = [[x, y] for y in given["y"] for x in given["x"]]
    if not isinstance(given, list) or not given or not all(type(point) is list and len(point) == 2 for point in given):
        table.fail(f"'positions' must be a list of points such as [[0, 0], [6, 0]], not {shown(given)}")
    seen = set[tuple[float, ...]]()
    for point in given:
        if (place := tuple(table.checked(key, value) for value in point)) in seen:
            table.fail(f"'{key}' gives {place_in_words(place)} twice")
        seen.add(place)
    return [list(point) for point in given]


def _spread(done: Expansion) -> None:
    loads = Table(done.tables, "").tables("load")
    shapes = {
        table: read_shape(table) for table in loads if "force" in table and "shape" in table and "moment" not in table
    }
    if not shapes:
        return
    overlay = Overlay(_borders(done.tables), list(shapes.values()))
    done.tables["load"] = [table.values for table in loads]
    for index, table in enumerate(loads):
        if table in shapes:
            table.one_of("pressure", "force", "line")
            table.forbid((*VARIATION_KEYS, "at", "path"), "does not go with a 'force' that is spread over a shape")
            # Rounded, so that equal shapes bear equal pressures and a symmetry is kept.
            if (area := float(f"{overlay.area(shapes[table]):.13g}")) <= 0:
                raise ProblemError(f"{capitalised(table.name)} lies wholly outside the plate.")
            done.totals[index] = table.number("force")
            kept = {key: value for key, value in table.values.items() if key != "force"}
            done.tables["load"][index] = kept | {"pressure": done.totals[index] / area}
