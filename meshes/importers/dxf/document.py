"""Opening a drawing, once a quick count has shown that it is within the limits."""

import io
import logging
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import ezdxf
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.lldxf.tagger import binary_tags_loader

from meshes.errors import GeometryError
from meshes.importers.cells import expect

BINARY_MARK = b"AutoCAD Binary DXF"
MAX_ENTITIES = 200_000
MAX_CURVES = 20_000
DEEPEST = 30
ADVICE = "name the layers of the outline and holes in 'layers'"
_INCH = 0.0254
# The name and the metres of each value of $INSUNITS.
UNITS = {1: ("in", _INCH), 2: ("ft", 12 * _INCH), 3: ("miles", 63_360 * _INCH), 4: ("mm", 1e-3), 5: ("cm", 1e-2)}
UNITS |= {6: ("m", 1.0), 7: ("km", 1e3), 8: ("microinches", 1e-6 * _INCH), 9: ("mils", 1e-3 * _INCH)}
UNITS |= {10: ("yards", 36 * _INCH), 12: ("nm", 1e-9), 13: ("microns", 1e-6), 14: ("dm", 0.1), 15: ("dam", 10.0)}
UNITS |= {16: ("hm", 100.0), 21: ("US survey ft", 1200 / 3937), 22: ("US survey in", 100 / 3937)}

logging.getLogger("ezdxf").addHandler(logging.NullHandler())

# Whether a layer is used, from its name and whether it is hidden.
Used = Callable[[str, bool], bool]


def spelt(name: str) -> str:
    """Letters beyond the drawing's code page are written as escapes."""
    return decode_mif_to_unicode(ezdxf.decode_dxf_unicode(name)) if "\\" in name else name


def require_few(entities: int = 0, curves: int = 0) -> None:
    if entities > MAX_ENTITIES:
        raise GeometryError(f"has more than {MAX_ENTITIES:,} entities, counting those in its blocks")
    if curves > MAX_CURVES:
        raise GeometryError(f"has more than {MAX_CURVES:,} lines and arcs on the layers that are used; {ADVICE}")


def open_drawing(content: str | bytes, used: Used) -> Drawing:
    """`content` is text, or a binary DXF."""
    if isinstance(content, bytes):
        _count(((tag.code, tag.value) for tag in binary_tags_loader(content)), used)
        return Drawing.load(binary_tags_loader(content))
    lines = [line.rstrip(" \t") for line in content.strip().split("\n")]
    if lines[-1] == "ENDSEC" and "ENTITIES" in lines:
        # Only the end marker is missing, unless the clipping of a block went with it.
        expect("OBJECTS" in lines or "{ACAD_XDICTIONARY" not in lines[lines.index("ENTITIES") :])
        lines += ["0", "EOF"]
    lines = lines[: len(lines) - lines[::-1].index("EOF")]
    _count(zip(map(int, lines[0::2]), lines[1::2], strict=True), used)
    return ezdxf.read(io.StringIO("\n".join(lines)))


@dataclass(eq=False)
class _Tally:
    """Of a block or the model space: its entities, its curves by layer, and each insert's block, layer and copies."""

    entities: int = 0
    curves: Counter[str] = field(default_factory=Counter)
    inserts: list[tuple[str, str, int]] = field(default_factory=list)

    def add(self, kind: str, record: dict[int, Any]) -> None:
        layer = record.get(8, "0")
        self.entities += 1
        if kind == "INSERT":
            copies = max(int(record.get(70, 1)), 1) * max(int(record.get(71, 1)), 1)
            self.inserts.append((record.get(2, "").lower(), layer, copies))
        elif kind in ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE"):
            self.curves[layer] += int(record.get(90, 1)) if kind == "LWPOLYLINE" else 1

    def expand(self, blocks: dict[str, "_Tally"], hidden: set[str], depth: int = 0) -> None:
        if depth > DEEPEST:
            raise GeometryError("has a block that contains itself")
        for name, layer, copies in self.inserts:
            (block := blocks.get(name, _Tally())).expand(blocks, hidden, depth + 1)
            self.entities += copies * block.entities
            require_few(self.entities)
            for own, count in block.curves.items() if layer.lower() not in hidden else ():
                self.curves[layer if own == "0" else own] += copies * count
        self.inserts = []


def _count(tags: Iterable[tuple[int, Any]], used: Used) -> None:
    """ezdxf needs ten times as long to load the entities."""
    model, blocks, hidden = _Tally(), dict[str, _Tally](), {"defpoints"}
    kind, record, tally, polyline = "", dict[int, Any](), None, None
    for code, value in tags:
        if code:
            record[code] = value
            continue
        if kind in ("SECTION", "ENDBLK"):
            tally = model if record.get(2) == "ENTITIES" else None
        elif kind == "BLOCK":
            tally = blocks.setdefault(record.get(2, "").lower(), _Tally())
        elif kind == "LAYER" and (int(record.get(70, 0)) & 1 or int(record.get(62, 0)) < 0):
            hidden.add(record.get(2, "").lower())
        elif tally and kind == "VERTEX" and polyline is not None:
            tally.curves[polyline] += 1
        elif tally and kind not in ("VERTEX", "SEQEND", "ATTRIB", "ENDSEC"):
            shown = not int(record.get(67, 0)) and not int(record.get(60, 0))
            outline = shown and kind == "POLYLINE" and not int(record.get(70, 0)) & (16 | 64)
            polyline = record.get(8, "0") if outline else None
            if shown:
                tally.add(kind, record)
        kind, record = value, {}
    model.expand(blocks, hidden)
    curves = sum(count for name, count in model.curves.items() if used(spelt(name), name.lower() in hidden))
    require_few(model.entities, curves)
