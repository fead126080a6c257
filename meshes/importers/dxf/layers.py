"""What each layer of a drawing's model space shows, with its blocks expanded."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from ezdxf.xclip import XClip

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import parsing
from meshes.importers.dxf.document import DEEPEST, UNITS, open_drawing, require_few, spelt

_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
_FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
_FACES = ("3DFACE", "MESH")
# These are no part of a plate. Any other kind might be, so leaving it out would be a guess.
_HARMLESS = {
    **dict.fromkeys(("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "RTEXT", "ARCALIGNEDTEXT", "ACAD_TABLE", "SHAPE"), "text"),
    **dict.fromkeys(("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"), "dimensions"),
    **dict.fromkeys(("LEADER", "MLEADER", "MULTILEADER", "GEOPOSITIONMARKER"), "leaders"),
    **dict.fromkeys(("XLINE", "RAY"), "construction lines"),
    **dict.fromkeys(("IMAGE", "WIPEOUT", "OLEFRAME", "OLE2FRAME"), "images and masks"),
    **dict.fromkeys(("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"), "underlays"),
    **dict.fromkeys(("VIEWPORT", "LIGHT", "CAMERA", "SECTIONOBJECT"), "views and lights"),
}


@dataclass(frozen=True, eq=False)
class Placed:
    """`matrix` (4 × 4) carries an entity's block to the drawing. Each of `clips` is an area in plan, with its block."""

    entity: Any
    matrix: Array
    clips: tuple[tuple[shapely.Geometry, str], ...]


@dataclass(eq=False)
class Layer:
    """`unread` names what would stop the reading if the layer were used."""

    hidden: bool = False
    curves: list[Placed] = field(default_factory=list)
    fills: list[Placed] = field(default_factory=list)
    faces: list[Placed] = field(default_factory=list)
    marks: list[Placed] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Sheet:
    """`units` are a name and its metres. `lettered` layers have text, and `skipped` counts what is harmless."""

    units: tuple[str, float] | None
    layers: dict[str, Layer] = field(default_factory=dict)
    lettered: set[str] = field(default_factory=set)
    skipped: Counter[str] = field(default_factory=Counter)


def read_sheet(content: str | bytes, named: Callable[[str], bool], all_visible: bool) -> Sheet:
    """The layers that will be used are the `named` ones and, if `all_visible`, every one that is not hidden."""
    with parsing("a DXF drawing"):
        document = open_drawing(content, lambda name, hidden: named(name) or (all_visible and not hidden))
        require_few(entities=_count(document.modelspace(), {}, 0))
        walk = _Walk(document, named)
        walk.collect(document.modelspace(), np.eye(4), "0", ())
        return walk.sheet


def _count(entities: Iterable[Any], known: dict[str, int], depth: int) -> int:
    if depth > DEEPEST:
        raise GeometryError("has a block that contains itself")
    total = 0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in known:
                known[entity.dxf.name] = _count(entity.block() or (), known, depth + 1)
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            total += copies * (1 + known[entity.dxf.name])
        else:
            total += 1
    return total


class _Walk:
    def __init__(self, document: Any, named: Callable[[str], bool]) -> None:
        self.sheet, self.named = Sheet(UNITS.get(document.header.get("$INSUNITS", 0))), named
        self.frozen = {layer.dxf.name.lower() for layer in document.layers if layer.is_frozen()}
        self.hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off()} | self.frozen
        self.spelling = dict[str, str]()

    def _spelt(self, name: str) -> str:
        return self.spelling.setdefault(name.lower(), spelt(name))

    def _layer(self, name: str) -> Layer:
        if self._spelt(name) not in self.sheet.layers:
            self.sheet.layers[self._spelt(name)] = Layer(name.lower() in self.hidden or name.lower() == "defpoints")
        return self.sheet.layers[self._spelt(name)]

    def collect(self, entities: Iterable[Any], matrix: Array, inherited: str, clips: Any) -> None:
        for entity in entities:
            # ezdxf keeps the tags of a kind that it does not know.
            kind, known = entity.dxftype(), entity.dxf.is_supported("layer")
            given = entity.dxf if known else entity.graphic_properties()
            name = inherited if given.get("layer", "0") == "0" else given.get("layer")
            if given.get("invisible", 0):
                self.sheet.skipped["invisible entities"] += 1
            elif kind in _HARMLESS:
                self.sheet.skipped[_HARMLESS[kind]] += 1
                self.sheet.lettered.update([self._spelt(name)] * (_HARMLESS[kind] == "text"))
            elif kind == "INSERT":
                self._insert(entity, matrix, name, clips)
            elif kind in _FACES or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
                self._layer(name).faces.append(Placed(entity, matrix, clips))
            elif kind in (*_CURVES, *_FILLS, "POINT"):
                layer = self._layer(name)
                listed = layer.marks if kind == "POINT" else layer.fills if kind in _FILLS else layer.curves
                listed.append(Placed(entity, matrix, clips))
            else:
                self._layer(name).unread.append(f"a {kind[:40]} entity")

    def _insert(self, entity: Any, matrix: Array, layer: str, clips: Any) -> None:
        block, name, clip = entity.block(), spelt(entity.dxf.name)[:80], XClip(entity)
        # A frozen layer hides the whole of a block; one that is off hides only what the block has on layer 0.
        if layer.lower() in self.frozen and not self.named(self._spelt(layer)):
            self.sheet.skipped[f"blocks on the frozen layer '{self._spelt(layer)}'"] += 1
        elif block is None:
            self._layer(layer).unread.append(f"the block '{name}', which the drawing does not define,")
        elif block.block.dxf.flags & (4 | 8):
            self._layer(layer).unread.append(f"the external reference (XREF) '{name}'")
        elif clip.is_clipping_enabled and not _plainly_clipped(clip, matrix @ _matrix(entity)):
            raise GeometryError(f"has the block '{name}' clipped (XCLIP) in depth, or inside out; explode it")
        else:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                placing, own = matrix @ _matrix(copy), clips
                if clip.is_clipping_enabled:
                    corners = [[*corner, 0, 1] for corner in clip.get_block_clipping_path().vertices]
                    area = shapely.Polygon((corners @ (matrix @ _matrix(entity)).T)[:, :2])
                    own = (*clips, (shapely.make_valid(area), name))
                self.collect(block, placing, layer, own)


def _matrix(insert: Any) -> Array:
    return np.array(list(insert.matrix44().rows())).T


def _plainly_clipped(clip: XClip, placing: Array) -> bool:
    given = clip.get_spatial_filter().dxf  # type: ignore[union-attr]
    upright = abs(placing[2, :2]).max() <= 1e-9 * abs(placing[:2, :2]).max() and given.extrusion.isclose((0, 0, 1))
    return upright and not (clip.is_inverted_clip or given.has_front_clipping_plane or given.has_back_clipping_plane)
