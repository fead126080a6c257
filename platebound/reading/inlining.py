"""Replacing a problem's mesh or drawing by plain shapes, so that it needs no other file, and saying what was read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem_la.errors import ProblemError
from meshes.errors import GeometryError
from meshes.importers.sketch import Sketch
from meshes.regions import area_and_centroid
from platebound.reading.groups import GROUPED, Resolver
from platebound.reading.sources import METRES, Named, Request, read_sketch
from platebound.reading.vocabulary.shapes import SHAPE_KEYS
from platebound.reading.vocabulary.table import Table, shown

# What has been read already, or why it could not be.
Shelf = dict[Request, Sketch | ValueError]

_MOST_LEFT_OUT = 30
_MOST_SHELVED = 16
_LARGE = 500


@dataclass(frozen=True)
class Source:
    """What was read from a file. Lengths are the problem's; `units` are the file's own, if it states any."""

    file: str
    size: list[float]
    area: float
    holes: int
    units: str | None
    converted_to: str | None
    used: list[str]
    left_out: list[str]

    @property
    def units_in_words(self) -> str:
        return {None: "no stated units", "in": "inches"}.get(self.units, str(self.units))


def resolve(tables: dict[str, Any], folder: Path, shelf: Shelf) -> tuple[dict[str, Any], Source | None, list[str]]:
    """The plain tables, their source and its notes. `tables` have passed `check_keys`."""
    top, plate = Table(tables, "the problem"), Table(tables["plate"], "[plate]")
    if "mesh" not in plate and "drawing" not in plate:
        return tables, None, []
    kind = plate.one_of("shape", "mesh", "drawing")
    request, edges = _request(top, plate, kind, folder), Table(plate.get("edges", {}), "[plate.edges]")
    try:
        if request not in shelf:
            # A sweep over many large files must not hold them all.
            for old in list(shelf)[:-_MOST_SHELVED]:
                del shelf[old]
            try:
                shelf[request] = read_sketch(request)
            except (GeometryError, ProblemError) as error:
                shelf[request] = error
        if isinstance(sketch := shelf[request], ValueError):
            raise sketch.with_traceback(None)
        _require_no_coordinates(top, sketch)
        with np.errstate(all="ignore"):
            resolver = Resolver(sketch, "group" if kind == "mesh" else "layer", top, edges)
            resolved, source = resolver.tables(), _source(plate.get(kind), request, sketch, resolver.used)
            return (
                resolved,
                source,
                list(dict.fromkeys([*_on_units(request, source), *sketch.remarks.notes, *resolver.notes()])),
            )
    except GeometryError as error:
        raise ProblemError(f"The {kind} {request.path} {error}.") from None


def _request(top: Table, plate: Table, kind: str, folder: Path) -> Request:
    plate.forbid(SHAPE_KEYS, f"does not go with '{kind}'")
    if not isinstance(plate.get(kind), str):
        plate.fail(f"'{kind}' must be a file's name in quotes")
    if isinstance(plate.get("edge", "free"), list):
        plate.fail(f"'edge' is one kind for a {kind}; give the others by group or layer in [plate.edges]")
    # A path typed on Windows works everywhere.
    path, inside = folder / plate.get(kind).replace("\\", "/"), plate.pair("inside") if "inside" in plate else None
    units = plate.word("units", {name: name for name in METRES}) if "units" in plate else None
    edges, layers = Table(plate.get("edges", {}), "[plate.edges]"), plate.get("layers", [])
    supports = _named([(edges, name) for name in edges.values])
    others = _named([(table, table.get("group")) for name in GROUPED for table in top.tables(name) if "group" in table])
    if kind == "mesh":
        plate.forbid(["layers"], "is for a drawing")
        return Request(path, True, inside, units)
    outline = _named([(plate, name) for name in (layers if isinstance(layers, list) else [layers])])
    return Request(path, False, inside, units, outline if "layers" in plate else None, supports, others)


def _named(asked: list[tuple[Table, Any]]) -> Named:
    for table, given in asked:
        if isinstance(given, bool) or not isinstance(given, str | int):
            table.fail(f"a group or layer is given by its name in quotes or its number, not {shown(given)}")
    return tuple((table.name, given) for table, given in asked)


def _require_no_coordinates(top: Table, sketch: Sketch) -> None:
    if sketch.remarks.slopes:
        for table in (table for name in ("hole", *GROUPED, "yield_line") for table in top.tables(name)):
            reason = "cannot be placed on a plate that slopes in its file; draw it there, and name its group"
            table.forbid(("shape", "at", "path", "positions", "grid", "gradient", "radial"), reason)


def _source(file: str, request: Request, sketch: Sketch, groups: list[str]) -> Source:
    remarks, length = sketch.remarks, sketch.frame.size
    outer, *holes = (abs(area_and_centroid(sketch.border(loop))[0]) * length**2 for loop in sketch.loops)
    size = np.ptp(sketch.border(sketch.loops[0]).at(np.linspace(0, 1, 33)).reshape(-1, 2), axis=0) * length
    left_out = remarks.left_out[:_MOST_LEFT_OUT]
    if more := len(remarks.left_out) - len(left_out):
        left_out.append(f"{more:,} more")
    converted = request.units if remarks.units not in (None, request.units) else None
    used, area = remarks.layers or groups, float(f"{outer - sum(holes):.12g}")
    return Source(file, sketch.frame.rounded(size).tolist(), area, len(holes), remarks.units, converted, used, left_out)


def _on_units(request: Request, source: Source) -> list[str]:
    size = "{:.6g} by {:.6g}".format(*source.size)
    if request.units:
        return (
            [] if source.units else [f"The file states no units, so its lengths were taken as {request.units}: {size}."]
        )
    if source.units not in (None, "m"):
        return [
            f"The drawing is in {source.units_in_words}, and was not converted: the plate is {size}. If the "
            "strengths and loads are in another unit of length, give that as 'units' in [plate]."
        ]
    if not request.is_mesh and max(source.size) > _LARGE:
        return [
            f"The plate is {size} in the drawing's units. If those are millimetres, give strengths and loads in them."
        ]
    return []
