"""The tables of a problem: plate, material, holes, zones, supports and loads."""

import math
from bisect import bisect
from collections.abc import Mapping
from typing import Any

from fem_la.criteria import Rigid
from fem_la.errors import ProblemError
from fem_la.model.problem import Border, Column, Couple, Force, Limits, LineLoad, Pressure, Problem, Support, Wall, Zone
from meshes.arrays import TOLERANCE
from platebound.reading.textfile import plain_word
from platebound.reading.vocabulary.hints import TOP, hint
from platebound.reading.vocabulary.materials import MATERIAL_KEYS, read_material, zone_material
from platebound.reading.vocabulary.names import MAX_NAME, own_name
from platebound.reading.vocabulary.shapes import SHAPE_KEYS, read_line, read_shape
from platebound.reading.vocabulary.supports import LIMIT_KEYS, read_beam, read_column, read_edge, read_support
from platebound.reading.vocabulary.table import Table, shown

FORMAT = 1
MAX_PARTS = 2_000
MAX_LOOPS = 2_000
MAX_ALL_POINTS = 60_000
_HIGHEST_POWER = 12

VARIATION_KEYS = ("gradient", "radial", "origin")
# These are turned into plain shapes before `read_problem` sees them.
IMPORT_KEYS = ("mesh", "drawing", "layers", "edges", "units", "inside", "group")
COPY_KEYS = ("positions", "grid")
NEEDS_FILE = "needs a plate that is read from a mesh or a drawing"
# Words that head the report, and change no result.
HEADINGS = ("title", "project", "author", "checker")
REPEATED = ("hole", "zone", "column", "support", "beam", "load", "combination", "yield_line")
_PART_KEYS = ("name", *SHAPE_KEYS, *COPY_KEYS)
KEYS = {
    "plate": (*SHAPE_KEYS, "edge", "bed", "mesh", "drawing", "layers", "edges", "units", "inside"),
    "material": MATERIAL_KEYS,
    "hole": (*_PART_KEYS, "edge"),
    "zone": (*_PART_KEYS, *MATERIAL_KEYS, "rigid", "bed", "group"),
    "column": (*_PART_KEYS, "kind", *LIMIT_KEYS, "group"),
    "support": (*_PART_KEYS, "at", "path", "kind", *LIMIT_KEYS, "group"),
    "beam": (*_PART_KEYS, "path", "m", "m_hogging", "group"),
    "load": (
        *_PART_KEYS,
        *VARIATION_KEYS,
        "pressure",
        "force",
        "line",
        "moment",
        "at",
        "path",
        "dead",
        "case",
        "group",
    ),
    "combination": ("name", "factors"),
    "yield_line": ("name", "path"),
}


def is_shell(tables: Mapping[str, Any]) -> bool:
    keys = {plain_word(str(key)) for key in tables}
    return "plate" not in keys and bool(keys & {"plan", "meridian", "shell"})


def check_keys(tables: dict[str, Any]) -> None:
    """Refuses a later format, an unknown key, and more parts, loops or points than the limits."""
    top = Table(tables, "the problem")
    if is_shell(tables):
        raise ProblemError("This is a shell, and only a plate will do here; solve takes a shell.")
    if top.number("format", FORMAT) != FORMAT:
        top.fail(f"'format' is {shown(tables['format'])}, and this release reads format {FORMAT}; upgrade platebound")
    _allow(top, TOP)
    for key in HEADINGS:
        if not isinstance(top.get(key, ""), str):
            top.fail(f"'{key}' must be text in quotes")
    loops = points = 0
    for name in KEYS:
        if name in ("plate", "material") and name not in top:
            raise ProblemError(f"The problem has no [{name}] table.")
        parts = [top.table(name)] if name in ("plate", "material") else top.tables(name)
        if len(parts) > MAX_PARTS:
            raise ProblemError(f"The problem has {len(parts):,} [[{name}]] tables, over the limit of {MAX_PARTS:,}.")
        if (count := sum(map(_copies, parts))) > MAX_PARTS:
            raise ProblemError(
                f"The problem has {count:,} {name}s with those of {max(parts, key=_copies).name}, "
                f"over the limit of {MAX_PARTS:,}."
            )
        for part in parts:
            _allow(part, name)
            for chains in _lists(part.get("loops", [])):
                loops += len(chains)
                points += sum(map(len, _lists(*chains)))
            points += sum(map(len, _lists(part.get("points", []), part.get("path", []))))
    for count, limit, what in ((loops, MAX_LOOPS, "loops"), (points, MAX_ALL_POINTS, "points")):
        if count > limit:
            raise ProblemError(f"The problem's shapes have {count:,} {what} in all, over the limit of {limit:,}.")


def _allow(table: Table, kind: str) -> None:
    keys = {TOP: (*HEADINGS, "format", *KEYS), **KEYS}
    for key in table.values:
        if key not in keys[kind]:
            raise ProblemError(f"Unknown key {shown(key)} in {table.name}; {hint(key, kind, keys)}.")


def _copies(table: Table) -> int:
    grid = table.get("grid", {})
    lists = _lists(grid.get("x"), grid.get("y")) if isinstance(grid, dict) else []
    return max(1, math.prod(map(len, lists)), *map(len, _lists(table.get("positions", []))))


def _lists(*values: Any) -> list[list[Any]]:
    return [value for value in values if isinstance(value, list)]


def read_problem(tables: dict[str, Any]) -> Problem:
    """From tables whose geometry is all plain shapes."""
    check_keys(tables)
    top = Table(tables, "the problem")
    plate, material = top.table("plate"), top.table("material")
    for table in (plate, *(table for kind in REPEATED for table in top.tables(kind))):
        table.forbid(IMPORT_KEYS, NEEDS_FILE)
        table.forbid(COPY_KEYS, "must be written out as a table for each copy")
        if "name" in table and not own_name(table.values):
            table.fail(f"'name' must be text in quotes, of 1 to {MAX_NAME} characters")
    bed = plate.number("bed", 0, "not negative")
    outline, base = _border(plate, "the plate"), read_material(material)
    supports, loads = (
        [read_support(t) for t in top.tables("support")],
        [load for t in top.tables("load") for load in _loads(t)],
    )
    return Problem(
        outline=outline,
        material=base,
        bed=bed,
        holes=tuple(_border(table, table.name, outline.shape.radius) for table in top.tables("hole")),
        zones=tuple(_zone(table, material, bed) for table in top.tables("zone")),
        walls=tuple(part for part in supports if isinstance(part, Wall)),
        columns=tuple(part for part in supports if isinstance(part, Column)),
        pressures=tuple(load for load in loads if isinstance(load, Pressure)),
        line_loads=tuple(load for load in loads if isinstance(load, LineLoad)),
        forces=tuple(load for load in loads if isinstance(load, Force)),
        footprints=tuple(map(read_column, top.tables("column"))),
        beams=tuple(map(read_beam, top.tables("beam"))),
        couples=tuple(load for load in loads if isinstance(load, Couple)),
    )


def _border(table: Table, name: str, plate_radius: float = 0.0) -> Border:
    shape, given = read_shape(Table(table.values, name)), table.get("edge", "free")
    sides = int(shape.side.max()) + 1
    # A first point repeated at the end may have an entry of its own.
    if isinstance(given, list) and len(given) not in (sides, len(table.get("points", [])) or sides):
        has = f"the {plain_word(table.get('shape'))} has {sides} side{'s' * (sides > 1)}"
        table.fail(f"'edge' lists {len(given)} kinds, but {has}")
    edges = (
        [read_edge(table, "edge", each) for each in given]
        if isinstance(given, list)
        else [read_edge(table, "edge", given)] * sides
    )
    if isinstance(given, list) and "points" in table:
        _require_no_lost_support(table, edges, 4 * TOLERANCE * max(shape.radius, plate_radius))
    kinds, limits = zip(*edges, strict=True)
    return Border(shape, kinds, name, limits if set(limits) != {Limits()} else ())


def _require_no_lost_support(table: Table, edges: list[tuple[Support, Limits]], shortest: float) -> None:
    """The ends of a very short side are merged. However short, it props the plate, unless a neighbour does the same."""
    corners = [point[:2] for point in table.points("points", table.get("points"))]
    spans = [math.dist(*ends) for ends in zip(corners, corners[1:] + corners[:1], strict=True)][: len(edges)]
    long = [side for side, span in enumerate(spans) if span > shortest]
    for side, span in enumerate(spans):
        if long and 0 < span <= shortest and edges[side][0] is not Support.FREE:
            after = bisect(long, side)
            if edges[side] not in (edges[long[after - 1]], edges[long[after % len(long)]]):
                table.fail(f"side {side + 1} is only {span:.1g} long, too short to support; use a point [[support]]")


def _zone(table: Table, material: Table, bed: float) -> Zone:
    if table.flag("rigid"):
        table.forbid(MATERIAL_KEYS, "does not go with 'rigid'")
    criterion = Rigid() if table.flag("rigid") else zone_material(material, table)
    return Zone(read_shape(table), criterion, table.number("bed", bed, "not negative"), table.name)


def _loads(table: Table) -> list[Pressure | LineLoad | Force | Couple]:
    """A force and a couple at one point may share a table."""
    if "moment" not in table:
        return [_load(table)]
    others = "pressure", "line", "path", *SHAPE_KEYS, *VARIATION_KEYS
    table.forbid(
        others, "does not go with 'moment', which acts 'at' a point in a rigid zone; give it a table of its own"
    )
    couple = Couple(table.pair("moment"), table.pair("at"), table.flag("dead"), table.name)
    return [_load(table), couple] if "force" in table else [couple]


def _load(table: Table) -> Pressure | LineLoad | Force:
    kind, dead = table.one_of("pressure", "force", "line"), table.flag("dead")
    size, stray = table.number(kind), f"does not go with '{kind}'"
    if kind == "force":
        table.forbid((*VARIATION_KEYS, "path"), stray)
        table.forbid(SHAPE_KEYS, "does not go with a 'force' at a point; give 'at', or a 'shape' to spread it over")
        return Force(size, table.pair("at"), dead, table.name)
    if kind == "line":
        table.forbid((*VARIATION_KEYS, "at"), stray)
        return LineLoad(size, read_line(table), dead, table.name)
    table.forbid(("at", "path"), stray)
    shape = read_shape(table) if any(key in table for key in SHAPE_KEYS) else None
    if any(key in table for key in VARIATION_KEYS):
        table.one_of("gradient", "radial")
    radial = table.get("radial", [1.0])
    if not isinstance(radial, list) or not 1 <= len(radial) <= _HIGHEST_POWER + 1:
        table.fail(f"'radial' must list the coefficients of 1, r, r², ..., up to the power {_HIGHEST_POWER}")
    powers = tuple(size * table.checked("radial", coefficient) for coefficient in radial)
    return Pressure(powers, shape, table.pair("gradient", (0, 0)), table.pair("origin", (0, 0)), dead, table.name)
