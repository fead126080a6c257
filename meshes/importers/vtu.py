"""VTK's XML unstructured grids, whose groups are the values of a cell array of whole numbers.

meshio exchanges raw appended arrays, keeps only the last piece, and passes over cells that it does not know.
"""

import base64
import lzma
import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from xml.etree import ElementTree

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import ONLY_LOW_ORDER, Block, Cells, Members, expect, parsing, require_few, rows_by_value

_GROUP_ARRAYS = ("gmsh:physical", "CellEntityIds")
_MAX_UNPACKED = 400_000_000
_MOST_VALUES = 20_000
_HIDDEN = 32
# For each type of cell, its corners and the numbers of nodes that it may have.
_TYPES = {1: (1, [1]), 3: (2, [2]), 21: (2, [3]), 68: (2, [2, 3]), 5: (3, [3]), 22: (3, [6]), 34: (3, [7])}
_TYPES |= {69: (3, [3, 6, 7]), 9: (4, [4]), 23: (4, [8]), 28: (4, [9]), 70: (4, [4, 9])}
# A list of points, a polyline and a strip are runs of cells with this many corners.
_RUNS = {2: 1, 4: 2, 6: 3}
_POLYGON, _PIXEL = 7, 8
_SOLIDS = {10: "tetra", 11: "voxel", 12: "hexahedron", 13: "wedge", 14: "pyramid"}


def read_vtu(raw: bytes) -> Cells:
    with parsing("a VTU file"):
        file = _File(raw)
        pieces = file.root.findall("UnstructuredGrid/Piece")
        require_few(sum(int(piece.attrib["NumberOfCells"]) for piece in pieces))
        require_few(sum(int(piece.attrib["NumberOfPoints"]) for piece in pieces), "nodes")
        points, blocks, arrays = np.empty((0, 3)), list[Block](), defaultdict[str, list[tuple[int, Array]]](list)
        for piece in (piece for piece in pieces if int(piece.attrib["NumberOfCells"])):
            own = file.array(piece.findall("Points/DataArray")[0]).reshape(int(piece.attrib["NumberOfPoints"]), -1)
            cells = {item.get("Name"): file.array(item) for item in piece.findall("Cells/DataArray")}
            data = {item.get("Name", ""): file.array(item) for item in piece.findall("CellData/DataArray")}
            nodes, offsets, types = (cells[name].astype(np.int64) for name in ("connectivity", "offsets", "types"))
            expect(len(offsets) == len(types) == int(piece.attrib["NumberOfCells"]) and offsets[-1] == len(nodes))
            if not ((nodes >= 0) & (nodes < len(own))).all():
                raise GeometryError("has an element whose node is missing")
            # Type 0 is the empty cell.
            types[data.pop("vtkGhostType", 0 * types).astype(int) & _HIDDEN > 0] = 0
            for block, rows in _blocks(nodes + len(points), offsets, types):
                for name in (name for name, values in data.items() if len(values) == len(types)):
                    arrays[name].append((len(blocks), data[name][rows]))
                blocks.append(block)
            points = np.concatenate([points, np.pad(own, ((0, 0), (0, 3 - own.shape[1])))])
        require_few(sum(len(block.nodes) for block in blocks))
        return Cells(points, blocks, _groups(arrays))


def _blocks(nodes: Array, offsets: Array, types: Array) -> Iterator[tuple[Block, Array]]:
    """With the cell that each row comes from."""
    sizes = np.diff(offsets, prepend=0)
    expect(((sizes >= 0) & (sizes < 2**32)).all())
    for key, rows in rows_by_value(types << 32 | sizes):
        kind, size = divmod(key, 2**32)
        table = nodes[offsets[rows, None] - size + np.arange(size)]
        if kind in _RUNS:
            runs = np.lib.stride_tricks.sliding_window_view(table, _RUNS[kind], axis=1)
            yield Block(_RUNS[kind], runs.reshape(-1, _RUNS[kind])), np.repeat(rows, runs.shape[1])
        elif kind == _POLYGON and size > 2:
            yield Block(size, table), rows
        elif kind == _PIXEL and size == 4:
            yield Block(4, table[:, [0, 1, 3, 2]]), rows
        elif kind in _TYPES and size in _TYPES[kind][1]:
            yield Block(_TYPES[kind][0], table), rows
        elif kind:
            name = _SOLIDS.get(kind, f"VTK type {kind}")
            raise GeometryError(f"has {name} elements with {size} nodes; {ONLY_LOW_ORDER}")


def _groups(arrays: dict[str, list[tuple[int, Array]]]) -> dict[str, Members]:
    """Each under NAME=VALUE, and under the bare value too for the one array that plainly holds the groups."""
    typed = [name for name, parts in arrays.items() if parts[0][1].dtype.kind in "iu"]
    main = next((name for name in _GROUP_ARRAYS if name in arrays), typed[0] if len(typed) == 1 else None)
    groups = defaultdict(list)
    for name, parts in arrays.items():
        distinct = np.unique(np.concatenate([values for _, values in parts]))
        if (distinct % 1 == 0).all() and len(distinct) <= _MOST_VALUES:
            for number, values in parts:
                for value, rows in rows_by_value(values):
                    for prefix in [f"{name}=", ""][: 1 + (name == main)]:
                        groups[f"{prefix}{int(value)}"].append((number, rows))
    return groups


class _File:
    def __init__(self, raw: bytes) -> None:
        # Appended data need not be XML.
        head, mark, tail = raw.partition(b"<AppendedData")
        opening, _, self.appended = tail.partition(b"_")
        self.encoded, self.unpacked = b"base64" in opening, 0
        expect(b"<!ENTITY" not in head)
        head = re.sub(rb"^\s*<\?xml[^>]*>", b"", head.removeprefix(b"\xef\xbb\xbf")).strip()
        self.root = ElementTree.fromstring((head + b"</VTKFile>" * bool(mark)).decode(errors="replace"))
        if (kind := self.root.attrib["type"]) != "UnstructuredGrid":
            raise GeometryError(f"holds a VTK {kind[:30]}; save it as one unstructured grid")
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.header = self._type(self.root.get("header_type", "UInt32"))
        self.starts = np.unique([int(item.get("offset", 0)) for item in self.root.iter()] + [len(self.appended)])

    def _type(self, name: str) -> np.dtype:
        return np.dtype(name.lower()).newbyteorder(self.order)  # type: ignore[arg-type]

    def array(self, item: ElementTree.Element) -> Array:
        if item.attrib["type"] in ("String", "Bit"):
            return np.empty(0)
        kind, form = self._type(item.attrib["type"]), item.get("format", "ascii")
        # ParaView puts keys of its own among the values.
        text = "".join([item.text or "", *(child.tail or "" for child in item)])
        if form == "ascii":
            # A number typed as Float32 may still have been written with all its digits.
            return np.array(text.split(), float if kind.kind == "f" else kind)
        content = text.encode()
        if form == "appended":
            start = int(item.attrib["offset"])
            content = self.appended[start : self.starts[np.searchsorted(self.starts, start) + 1]]
        if form != "appended" or self.encoded:
            # The header and the data may have been encoded one after the other.
            content = b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(content.split(b"<")[0].split()))))
        values = np.frombuffer(self._unpacked(content), kind)
        return values.astype(kind.newbyteorder("="))

    def _unpacked(self, content: bytes) -> bytes:
        first, width = int(np.frombuffer(content, self.header, 1)[0]), self.header.itemsize
        if not self.root.get("compressor"):
            expect(len(content) >= width + first)
            return self._counted(content[width : width + first])
        _, most, _, *sizes = np.frombuffer(content, self.header, 3 + first).tolist()
        expand, place, parts = _expander(self.root.attrib["compressor"]), width * (3 + first), []
        for size in sizes:
            parts.append(self._counted(expand(content[place : place + size], min(max(most, 1), _MAX_UNPACKED))))
            place += size
        return b"".join(parts)

    def _counted(self, content: bytes) -> bytes:
        self.unpacked += len(content)
        if self.unpacked >= _MAX_UNPACKED:
            raise GeometryError(f"unpacks to more than the limit of {_MAX_UNPACKED / 1e6:g} MB")
        return content


def _expander(name: str) -> Callable[[bytes, int], bytes]:
    """A function of a compressed block, and the most bytes that it may give."""
    if name == "vtkZLibDataCompressor":
        return lambda block, most: zlib.decompressobj().decompress(block, most)
    if name == "vtkLZMADataCompressor":
        return lambda block, most: lzma.LZMADecompressor(memlimit=_MAX_UNPACKED).decompress(block, most)
    if name != "vtkLZ4DataCompressor":
        raise GeometryError(f"is compressed by {name[:40]}; save it with zlib, LZMA or no compression")
    try:
        from lz4.block import decompress
    except ImportError:
        raise GeometryError("is compressed by LZ4; run `pip install lz4`, or save it with zlib compression") from None
    return lambda block, most: decompress(block, uncompressed_size=most)
