"""Opening the mesh or drawing that a problem names."""

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meshes.errors import GeometryError
from meshes.importers.sketch import Sketch
from platebound.reading.textfile import decode, encoding_of, plain_word, read_bytes
from platebound.reading.vocabulary.table import Table, nearest, shown

MAX_MESH_BYTES = 50_000_000
MAX_DRAWING_BYTES = 20_000_000
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_NASTRAN = (".bdf", ".nas", ".dat", ".nastran", ".fem", ".blk")
_NAMES_SHOWN = 12

Named = tuple[tuple[str, str | int], ...]


@dataclass(frozen=True)
class Request:
    """All that decides what is read. A drawing's layers come each with the name of the table that asks for it."""

    path: Path
    is_mesh: bool
    inside: tuple[float, float] | None = None
    units: str | None = None
    outline: Named | None = None
    supports: Named = ()
    others: Named = ()


def read_sketch(request: Request) -> Sketch:
    with np.errstate(all="ignore"):
        return _read_mesh(request) if request.is_mesh else _read_drawing(request)


def _read_mesh(request: Request) -> Sketch:
    from meshes.importers import msh, nastran, vtu
    from meshes.importers.abaqus.assembly import read_abaqus
    from meshes.importers.decks import Files
    from meshes.importers.mesh_sketch import mesh_sketch

    path, suffix = request.path, request.path.suffix.lower()
    if suffix in (".inp", *_NASTRAN):
        files = Files(path, lambda file: decode(read_bytes(file, MAX_MESH_BYTES)))
        cells = read_abaqus(files) if suffix == ".inp" else nastran.read_nastran(files)
    elif suffix == ".msh":
        raw = read_bytes(path, MAX_MESH_BYTES)
        cells = msh.read_msh(raw if msh.is_binary(raw) else decode(raw).encode())
    elif suffix == ".vtu":
        raw = read_bytes(path, MAX_MESH_BYTES)
        cells = vtu.read_vtu(raw if b"<AppendedData" in raw else decode(raw).encode())
    else:
        known = "use gmsh (.msh), VTU (.vtu), Abaqus (.inp) or Nastran (.bdf)"
        advice = "give it as 'drawing'" if suffix == ".dxf" else known
        raise GeometryError(f"is of a format that is not read as a mesh; {advice}")
    return mesh_sketch(cells, request.inside)


def _read_drawing(request: Request) -> Sketch:
    from meshes.importers.dxf.document import BINARY_MARK
    from meshes.importers.dxf.drawing_sketch import Choice, drawing_sketch
    from meshes.importers.dxf.layers import read_sheet

    if request.path.suffix.lower() == ".dwg":
        raise GeometryError("is a DWG file; save it as DXF")
    raw = read_bytes(request.path, MAX_DRAWING_BYTES)
    asked = [str(name) for _, name in (*(request.outline or ()), *request.supports, *request.others)]
    words = set(map(plain_word, asked))
    content = raw if raw.startswith(BINARY_MARK) else _text_of_drawing(raw, asked)
    sheet = read_sheet(content, lambda name: plain_word(name) in words, request.outline is None)
    if not sheet.layers:
        raise GeometryError("has no lines or arcs in its model space")
    outline, supports, others = (
        frozenset(own_name(Table({}, table), name, sheet.layers, "layer") for table, name in named)
        for named in (request.outline or (), request.supports, request.others)
    )
    if request.outline is None:
        outline = frozenset(name for name, layer in sheet.layers.items() if not layer.hidden) - others
    scale = sheet.units[1] / METRES[request.units] if sheet.units and request.units else 1.0
    return drawing_sketch(sheet, Choice(outline, supports, others, request.outline is not None, request.inside, scale))


def _text_of_drawing(raw: bytes, names: list[str]) -> str:
    """Before 2007 a drawing is in the code page that it declares. Some programs write UTF-8 all the same."""
    from ezdxf.tools.codepage import toencoding

    declared, version = (re.search(rb"\$%b\s+\d\s+([\w-]+)" % key, raw) for key in (b"DWGCODEPAGE", b"ACADVER"))
    name = declared[1].decode().lower() if declared else ""
    try:
        page = codecs.lookup(re.sub("^(ansi_|dos)", "cp", name)).name
        "A".encode(page).decode("ascii")
    except (LookupError, ValueError):
        page = toencoding(name.upper())
    marked = raw.startswith(codecs.BOM_UTF8) or encoding_of(raw) not in ("utf-8", None)
    beyond = [word for word in names if not word.isascii()]
    old = page != "cp1252" and (version is None or version[1] < b"AC1021")
    if not marked and old and not any(word.encode(errors="replace") in raw for word in beyond):
        try:
            return decode(raw.decode(page).encode())
        except UnicodeError:
            pass
    return decode(raw, page)


def own_name(table: Table, given: Any, names: Collection[str], what: str) -> str:
    """The file's own spelling of a group's name or number."""
    if found := spelling(str(given), names):
        return found
    if not names:
        table.fail(f"there is no {what} {shown(given)}, nor any other")
    closest = nearest(str(given), names)
    listed = sorted(names, key=lambda name: (name != closest, name.isdigit()))
    more = ", ..." if len(listed) > _NAMES_SHOWN else ""
    table.fail(f"there is no {what} {shown(given)}; there are {', '.join(map(shown, listed[:_NAMES_SHOWN]))}{more}")


def spelling(given: str, names: Collection[str]) -> str | None:
    if given in names:
        return given
    for plain in (str.lower, plain_word):
        if len(alike := [name for name in names if plain(name) == plain(given)]) == 1:
            return alike[0]
    return None
