"""gmsh's MSH files.

meshio reads the nodes and elements. The groups are read here: meshio keeps only an entity's first, loses a name
that is used in two dimensions, and fails when some entities have none.
"""

import re
from collections import defaultdict

import meshio
import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import (
    MAX_NODE_NUMBER,
    ONLY_LOW_ORDER,
    Cells,
    parsing,
    read_with,
    require_few,
    rows_by_value,
)

_FORMAT = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])\s")
_NAME = re.compile(rb'^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?(.*?)"?[ \t\r]*$', re.MULTILINE)


def is_binary(raw: bytes) -> bool:
    header = _FORMAT.search(raw)
    return bool(header and header[2] == b"1")


def read_msh(raw: bytes) -> Cells:
    with parsing("a gmsh file"):
        header = _FORMAT.search(raw)
        if header is None:
            raise ValueError
        version, binary, size = header[1].decode(), header[2] == b"1", int(header[3])
        if version != "4.1" and not version.startswith("2"):
            raise GeometryError(f"has gmsh format {version[:9]}; save it as format 4.1 or 2.2")
        if b"$PartitionedEntities" in raw:
            raise GeometryError("is partitioned; save it unpartitioned")
        if b"$Elements" not in raw and b"$EndNodes" in raw:
            raise GeometryError("has no elements")
        parts = {name: _section(raw, name) for name in ("MeshFormat", "Nodes", "Elements")}
        if version == "4.1":
            require_few(int(_Numbers(parts["Elements"][:99].rsplit(b"\n", not binary)[0], binary, size).sizes(2)[1]))
            numbers = _node_numbers(_Numbers(parts["Nodes"], binary, size))
        else:
            require_few(int(parts["Elements"].split(maxsplit=1)[0]))
            numbers = np.ones(1) if binary else np.fromstring(parts["Nodes"], sep=" ")[1::4]
        if not ((numbers >= 1) & (numbers <= MAX_NODE_NUMBER)).all():
            raise GeometryError(f"has a node number outside 1 to {MAX_NODE_NUMBER:,}; renumber its nodes")
        plain = b"".join(b"$%b\n%b$End%b\n" % (name.encode(), part, name.encode()) for name, part in parts.items())
        try:
            mesh = read_with(meshio.gmsh.read, plain)
        except KeyError as kind:
            raise GeometryError(f"has elements of gmsh type {int(kind.args[0])}; {ONLY_LOW_ORDER}") from None
        tags = _entity_tags(_Numbers(_section(raw, "Entities"), binary, size)) if b"$Entities" in raw else {}
        return Cells(mesh, _groups(mesh, tags, _names(raw)))


def _section(raw: bytes, name: str) -> bytes:
    start = raw.index(b"\n", raw.index(b"$" + name.encode())) + 1
    return raw[start : raw.index(b"$End" + name.encode(), start)]


def _names(raw: bytes) -> dict[tuple[int, int], str]:
    found = _NAME.findall(_section(raw, "PhysicalNames")) if b"$PhysicalNames" in raw else []
    return {(int(dimension), int(tag)): name.decode(errors="replace") for dimension, tag, name in found}


def _groups(
    mesh: meshio.Mesh, tags: dict[tuple[int, int], list[int]], names: dict[tuple[int, int], str]
) -> dict[str, list[tuple[int, Array]]]:
    """Each group under its number, and under its name if it has one."""
    groups = defaultdict(list)
    for number, block in enumerate(mesh.cells):
        if "gmsh:physical" in mesh.cell_data:
            members = list(rows_by_value(mesh.cell_data["gmsh:physical"][number]))
        elif tags and len(block):
            entity = int(mesh.cell_data["gmsh:geometrical"][number][0])
            members = [(tag, np.arange(len(block))) for tag in tags.get((block.dim, entity), [])]
        else:
            members = []
        for tag, rows in members:
            # A negative tag only reverses its entity, and zero is no group.
            for name in dict.fromkeys([names.get((block.dim, abs(tag))), tag and str(abs(tag))]):
                if name:
                    groups[str(name)].append((number, rows))
    return groups


class _Numbers:
    """The numbers of a format 4.1 section, one after another."""

    def __init__(self, section: bytes, binary: bool, size: int) -> None:
        self.section, self.size, self.place = section, size, 0
        self.parsed = None if binary else np.fromstring(section, sep=" ")

    def take(self, kind: str, count: float) -> Array:
        start, count = self.place, int(count)
        if self.parsed is None:
            values = np.frombuffer(self.section, kind, count, start)
        else:
            values = self.parsed[start : start + count]
        if len(values) != count:
            raise ValueError
        self.place += values.nbytes if self.parsed is None else count
        return values

    def sizes(self, count: float) -> Array:
        return self.take(f"u{self.size}", count)


def _node_numbers(numbers: _Numbers) -> Array:
    (blocks, total, _, _), found = numbers.sizes(4), [np.empty(0)]
    for _ in range(int(blocks)):
        if numbers.take("i4", 3)[2]:
            raise GeometryError("has parametric coordinates; save it without them")
        found.append(numbers.sizes(numbers.sizes(1)[0]))
        numbers.take("f8", 3 * len(found[-1]))
    if sum(map(len, found)) != total:
        raise ValueError
    return np.concatenate(found)


def _entity_tags(numbers: _Numbers) -> dict[tuple[int, int], list[int]]:
    tags = {}
    for dimension, count in enumerate(numbers.sizes(4)):
        for _ in range(int(count)):
            entity = int(numbers.take("i4", 1)[0])
            numbers.take("f8", 6 if dimension else 3)
            tags[dimension, entity] = [int(tag) for tag in numbers.take("i4", numbers.sizes(1)[0])]
            if dimension:
                numbers.take("i4", numbers.sizes(1)[0])
    return tags
