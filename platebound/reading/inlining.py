"""Replacing a problem's mesh or drawing, and its groups, by plain shapes, so that it needs no other file."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from fem_la.errors import ProblemError
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.sketch import Groups, Sketch
from meshes.importers.tracing import Tracer
from meshes.importers.walks import loops_of, paths_of
from platebound.reading.textfile import decode, plain_word, read_bytes
from platebound.reading.vocabulary.parts import EDGE_KINDS, IMPORT_KEYS
from platebound.reading.vocabulary.shapes import SHAPE_KEYS
from platebound.reading.vocabulary.table import Table, nearest, shown

MAX_MESH_BYTES = 50_000_000
MAX_DRAWING_BYTES = 20_000_000
_GROUPED = ("zone", "support", "load")
_NAMES_SHOWN = 12


def resolve(tables: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`tables` have passed `check_keys`. Those with no mesh or drawing come back as they are."""
    top, plate = Table(tables, "the problem"), Table(tables["plate"], "[plate]")
    if "mesh" not in plate and "drawing" not in plate:
        return tables
    source = plate.one_of("shape", "mesh", "drawing")
    plate.forbid(SHAPE_KEYS, f"does not go with '{source}'")
    if not isinstance(plate.get(source), str):
        plate.fail(f"'{source}' must be a file's name in quotes")
    if isinstance(plate.get("edge", "free"), list):
        plate.fail(f"'edge' is one kind for a {source}; give the others by group or layer in [plate.edges]")
    # A path typed on Windows works everywhere.
    path = folder / plate.get(source).replace("\\", "/")
    edges = Table(plate.get("edges", {}), "[plate.edges]")
    grouped = [table for name in _GROUPED for table in top.tables(name) if "group" in table]
    try:
        if source == "mesh":
            plate.forbid(["layers"], "is for a drawing")
        sketch = _read_mesh(path) if source == "mesh" else _read_drawing(path, plate, edges, grouped)
        return _Resolver(sketch, "group" if source == "mesh" else "layer", top, edges).tables()
    except GeometryError as error:
        raise ProblemError(f"The {source} {path} {error}.") from None


def _read_mesh(path: Path) -> Sketch:
    from meshes.importers import abaqus, msh, vtu
    from meshes.importers.mesh_sketch import mesh_sketch

    suffix = path.suffix.lower()
    if suffix not in (".msh", ".vtu", ".inp"):
        advice = "give it as 'drawing'" if suffix == ".dxf" else "use gmsh (.msh), VTU (.vtu) or Abaqus (.inp)"
        raise GeometryError(f"is of a format that is not read as a mesh; {advice}")
    raw = read_bytes(path, MAX_MESH_BYTES)
    if suffix == ".inp":
        cells = abaqus.read_abaqus(decode(raw))
    elif suffix == ".msh":
        cells = msh.read_msh(raw if msh.is_binary(raw) else decode(raw).encode())
    else:
        text = raw if b"<AppendedData" in raw else re.sub(r"^\s*<\?xml[^>]*>", "", decode(raw)).strip().encode()
        cells = vtu.read_vtu(text)
    with np.errstate(all="ignore"):
        return mesh_sketch(cells)


def _read_drawing(path: Path, plate: Table, edges: Table, grouped: list[Table]) -> Sketch:
    from ezdxf.tools.codepage import toencoding

    from meshes.importers.drawing_sketch import drawing_sketch
    from meshes.importers.dxf import BINARY_MARK, read_layers

    if path.suffix.lower() == ".dwg":
        raise GeometryError("is a DWG file; save it as DXF")
    raw = read_bytes(path, MAX_DRAWING_BYTES)
    declared = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", raw)
    code_page = toencoding(declared[1].decode() if declared else "")
    layers = read_layers(raw if raw.startswith(BINARY_MARK) else decode(raw, code_page).lstrip())
    if not layers:
        raise GeometryError("has no lines or arcs in its model space")
    supports = {_name(edges, name, layers, "layer") for name in edges.values}
    others = {_name(table, table.get("group"), layers, "layer") for table in grouped}
    outline = {name for name, layer in layers.items() if not layer.hidden and name not in others}
    if "layers" in plate:
        given = plate.get("layers")
        outline = {_name(plate, name, layers, "layer") for name in (given if isinstance(given, list) else [given])}
    used = {name: layer for name, layer in layers.items() if name in outline | supports | others}
    return drawing_sketch(used, outline, supports)


def _name(table: Table, given: Any, names: Collection[str], what: str) -> str:
    """The file's own spelling of a group's name or number."""
    if isinstance(given, bool) or not isinstance(given, str | int):
        table.fail(f"a {what} is given by its name in quotes or its number, not {shown(given)}")
    alike = [name for name in names if plain_word(name) == plain_word(str(given))]
    if str(given) in names or len(alike) == 1:
        return str(given) if str(given) in names else alike[0]
    if not names:
        table.fail(f"there is no {what} {shown(given)}, nor any other")
    closest = nearest(str(given), names)
    listed = sorted(names, key=lambda name: (name != closest, name.isdigit()))
    more = ", ..." if len(listed) > _NAMES_SHOWN else ""
    table.fail(f"there is no {what} {shown(given)}; there are {', '.join(map(shown, listed[:_NAMES_SHOWN]))}{more}")


class _Resolver:
    """Looks up every group first, as the tracer must know all the lines that are used."""

    def __init__(self, sketch: Sketch, word: str, top: Table, edges: Table) -> None:
        self.sketch, self.word, self.top = sketch, word, top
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
        self.found = {table.name: self._geometry(table) for table in self._grouped(_GROUPED)}
        uses = [boundary[self.kinds[boundary] == kind] for kind in set(self.kinds[boundary])]
        uses += [pieces for pieces, _ in self.walls]
        uses += [found // 2 if form == "area" else found for form, found in self.found.values() if form != "points"]
        self.tracer = Tracer(sketch, uses)

    def _grouped(self, names: Iterable[str]) -> list[Table]:
        return [table for name in names for table in self.top.tables(name) if "group" in table]

    def _group(self, table: Table, given: Any, groups: Groups, of: str) -> Array:
        found = groups[_name(table, given, groups, f"{self.word} of {of}")]()
        if not len(found):
            table.fail(f"the {self.word} {shown(given)} is empty")
        return found

    def _geometry(self, table: Table) -> tuple[str, Array]:
        table.forbid((*SHAPE_KEYS, "at", "path"), "does not go with 'group'")
        sketch, given, role = self.sketch, table.get("group"), table.name.split()[0]
        need = table.one_of("pressure", "force", "line") if role == "load" else role
        if need == "support":
            name = _name(table, given, {**sketch.curves, **sketch.points}, f"{self.word} of lines or points")
            if name in sketch.curves and name in sketch.points:
                table.fail(
                    f"the {self.word} {shown(given)} has both lines and points; give walls in [plate.edges], "
                    f"and columns a {self.word} of their own"
                )
            need = "force" if name in sketch.points else "line"
        if need == "force":
            return "points", self._group(table, given, sketch.points, "points")
        if need == "line":
            return "lines", self._group(table, given, sketch.curves, "lines")
        return "area", self._group(table, given, sketch.areas, "areas")

    def tables(self) -> dict[str, Any]:
        outline, *holes = (self._border(loop) for loop in self.sketch.loops)
        kept = {key: value for key, value in self.top.get("plate").items() if key not in (*IMPORT_KEYS, "edge")}
        added = {
            "hole": holes,
            "support": [{"kind": kind, **path} for pieces, kind in self.walls for path in self._paths(pieces)],
        }
        tables = {**self.top.values, "plate": outline | kept}
        for name in ("hole", *_GROUPED):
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
