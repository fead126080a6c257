"""gmsh's MSH files, of format 2.2 and 4.1.

meshio keeps only an entity's first group and a file's last section of a kind, and fails on parametric nodes.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import (
    MAX_NUMBER,
    ONLY_LOW_ORDER,
    Block,
    Cells,
    Members,
    Numbering,
    expect,
    parsing,
    require_few,
    rows_by_value,
)
from meshes.importers.sketch import Remarks

_FORMAT = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])[ \t\r]*\n")
_OPENING = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_NAME = re.compile(rb'^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?(.*?)"?[ \t\r]*$', re.MULTILINE)
# The corners and the nodes of each type of element.
_TYPES = {15: (1, 1), 1: (2, 2), 8: (2, 3), 2: (3, 3), 9: (3, 6), 3: (4, 4), 16: (4, 8), 10: (4, 9)}
_MOST_BLOCKS = 100_000


def is_binary(raw: bytes) -> bool:
    header = _FORMAT.search(raw)
    return bool(header and header[2] == b"1")


def read_msh(raw: bytes) -> Cells:
    with parsing("a gmsh file"):
        if raw.lstrip().startswith(b"$NOD"):
            raise GeometryError("has gmsh format 1; save it as format 4.1 or 2.2")
        file = _File(raw)
        for name, body in _sections(raw):
            file.read(name, body)
        return file.cells()


def _sections(raw: bytes) -> Iterator[tuple[str, bytes]]:
    place, last = 0, len(raw.rstrip())
    while place < last:
        opening = expect(_OPENING.match(raw, place))
        end = raw.index(b"$End" + opening[1], opening.end())
        yield opening[1].decode(), raw[opening.end() : end]
        place = end + len(opening[1]) + 4


class _Numbers:
    """The numbers of a section, one after another. `order` is the byte order, or empty for text."""

    def __init__(self, body: bytes, order: str, size: int) -> None:
        self.body, self.order, self.size, self.place = body, order, size, 0
        self.parsed = None if order else np.array(body.split(), float)

    def take(self, kind: str, count: float) -> Array:
        start, count = self.place, int(count)
        expect(count >= 0)
        if self.parsed is None:
            values = np.frombuffer(self.body, self.order + kind, count, start)
        else:
            values = self.parsed[start : start + count]
        self.place += values.nbytes if self.parsed is None else count
        typed = values.astype(float if kind == "f8" else np.int64)
        expect(len(values) == count and (kind == "f8" or (typed == values).all()))
        return typed

    def sizes(self, count: float) -> Array:
        return self.take(f"u{self.size}", count)

    def require_spent(self) -> None:
        expect(not self.body[self.place :].strip() if self.parsed is None else self.place == len(self.parsed))


class _File:
    def __init__(self, raw: bytes) -> None:
        header = expect(_FORMAT.search(raw))
        version, self.size = header[1].decode(), int(header[3])
        if version != "4.1" and not version.startswith("2"):
            raise GeometryError(f"has gmsh format {version[:9]}; save it as format 4.1 or 2.2")
        self.old, self.order = version != "4.1", "" if header[2] == b"0" else "<" if raw[header.end()] else ">"
        self.numbers, self.points = [np.empty(0, int)], [np.empty((0, 3))]
        self.names, self.tags, self.remarks = dict[tuple[int, int], str](), dict[tuple[int, int], Array](), Remarks()
        # Each block has its entity in format 4.1, and a physical tag for each row in format 2.2.
        self.blocks, self.count = list[tuple[Block, Array]](), 0

    def read(self, name: str, body: bytes) -> None:
        if name in ("PartitionedEntities", "GhostElements"):
            raise GeometryError(f"is partitioned (${name}); save it unpartitioned")
        if name == "PhysicalNames":
            found = _NAME.findall(body)
            expect(len(found) == int(body.split(maxsplit=1)[0]))
            self.names |= {(int(kind), int(tag)): word.decode(errors="replace") for kind, tag, word in found}
        elif name in ("Nodes", "ParametricNodes", "Elements") and self.old:
            count, _, body = body.lstrip().partition(b"\n")
            require_few(int(count), "elements" if name == "Elements" else "nodes")
            if name == "Elements":
                self._old_elements(int(count), body)
            else:
                self._old_nodes(int(count), body, name != "Nodes")
        elif name in ("Entities", "Nodes", "Elements") and not self.old:
            numbers = _Numbers(body, self.order, self.size)
            {"Entities": self._entities, "Nodes": self._nodes, "Elements": self._elements}[name](numbers)
            numbers.require_spent()
        elif name != "MeshFormat":
            # The format says that any other section is data, a remark, or passed over by gmsh itself.
            self.remarks.leave_out(f"the section ${name[:30]}")

    def _entities(self, numbers: _Numbers) -> None:
        for dimension, count in enumerate(numbers.sizes(4)):
            for _ in range(count):
                entity = numbers.take("i4", 1)[0]
                numbers.take("f8", 6 if dimension else 3)
                self.tags[dimension, entity] = numbers.take("i4", numbers.sizes(1)[0])
                if dimension:
                    numbers.take("i4", numbers.sizes(1)[0])

    def _nodes(self, numbers: _Numbers) -> None:
        blocks, total, _, _ = numbers.sizes(4)
        require_few(total, "nodes")
        expect(blocks <= _MOST_BLOCKS)
        for _ in range(blocks):
            (dimension, _, parametric), count = numbers.take("i4", 3), numbers.sizes(1)[0]
            width = 3 + dimension * bool(parametric)
            self.numbers.append(numbers.sizes(count))
            self.points.append(numbers.take("f8", width * count).reshape(count, width)[:, :3])

    def _elements(self, numbers: _Numbers) -> None:
        blocks, total, _, _ = numbers.sizes(4)
        require_few(total)
        for _ in range(blocks):
            (_, entity, kind), count = numbers.take("i4", 3), numbers.sizes(1)[0]
            width = 1 + _shape(kind)[1]
            self._add(kind, numbers.sizes(count * width).reshape(count, width)[:, 1:], entity)

    def _old_nodes(self, count: int, body: bytes, parametric: bool) -> None:
        if not self.order:
            rows = [words for line in body.splitlines() if (words := line.split())]
            expect(len(rows) == count and all(len(row) >= 6 if parametric else len(row) == 4 for row in rows))
            self.numbers.append(np.array([int(row[0]) for row in rows], int))
            self.points.append(np.array([row[1:4] for row in rows], float).reshape(-1, 3))
            return
        starts, place, octets = np.arange(count) * 28, 0, np.frombuffer(body, np.uint8)
        for row in range(count if parametric else 0):
            dimension = int(np.frombuffer(body, self.order + "i4", 1, place + 28)[0])
            starts[row], place = place, place + 36 + {0: 0, 1: 8, 2: 16, 3: 0}[dimension]
        self.numbers.append(octets[starts[:, None] + np.arange(4)].view(self.order + "i4")[:, 0])
        self.points.append(octets[starts[:, None] + np.arange(4, 28)].view(self.order + "f8"))

    def _old_elements(self, count: int, body: bytes) -> None:
        """Each row becomes its physical tag, or 0 for none, and then its nodes."""
        given = np.frombuffer(body, self.order + "i4", len(body) // 4).tolist() if self.order else body.split()
        words, rows, place = list(map(int, given)), defaultdict(list), 0
        while count > 0:
            kind, run, tags = words[place : place + 3] if self.order else (words[place + 1], 1, words[place + 2])
            expect(0 < run <= count and tags >= 0)
            place, count, width = place + (3 if self.order else 2), count - run, tags + _shape(kind)[1]
            for _ in range(run):
                row, place = words[place + 1 : place + 1 + width], place + 1 + width
                rows[kind].append([row[0] if tags else 0, *row[tags:]])
        expect(place == len(words))
        for kind, listed in rows.items():
            table = np.array(listed)
            self._add(kind, table[:, 1:], table[:, 0])

    def _add(self, kind: int, nodes: Array, owner: Array) -> None:
        self.count += len(nodes)
        require_few(self.count)
        expect(len(self.blocks) < _MOST_BLOCKS)
        self.blocks.append((Block(_shape(kind)[0], nodes), owner))

    def cells(self) -> Cells:
        numbers, points = np.concatenate(self.numbers), np.concatenate(self.points)
        if not ((numbers >= 1) & (numbers <= MAX_NUMBER)).all():
            raise GeometryError(f"has a node number outside 1 to {MAX_NUMBER:,}; renumber its nodes")
        if not self.blocks:
            raise GeometryError("has no elements")
        # A node may be listed again, in another section, but not in another place.
        distinct = np.unique(np.column_stack([numbers, points]), axis=0)
        (numbering := Numbering(distinct[:, 0])).require_distinct("node")
        blocks = [Block(block.corners, numbering.nodes(block.nodes)) for block, _ in self.blocks]
        return Cells(distinct[:, 1:], blocks, self._groups(), remarks=self.remarks)

    def _groups(self) -> dict[str, Members]:
        """Each group under its name, and under its number unless that is another's name."""
        found, groups = defaultdict[tuple[int, int], Members](list), defaultdict[str, Members](list)
        for number, (block, owner) in enumerate(self.blocks):
            rows = np.arange(len(block.nodes))
            tags = [] if self.old else self.tags.get((block.dimension, int(owner)), np.empty(0)).tolist()
            for tag, own in rows_by_value(owner) if self.old else [(tag, rows) for tag in tags]:
                # A negative tag only reverses its entity, and zero is no group.
                if tag:
                    found[block.dimension, abs(tag)].append((number, own))
        taken = {(dimension, name): tag for (dimension, tag), name in self.names.items()}
        for (dimension, tag), members in found.items():
            if name := self.names.get((dimension, tag)):
                groups[name] += members
            if (other := taken.get((dimension, str(tag)))) is None:
                groups[str(tag)] += members
            elif other != tag:
                self.remarks.twofold[str(tag)] = (
                    f"is the one named so, whose number is {other}, and not group number {tag}"
                )
        for name in set(self.names.values()) - groups.keys():
            self.remarks.faulty[name] = "has no elements; format 2.2 loses them if it is saved with Mesh.SaveAll"
        return groups


def _shape(kind: int) -> tuple[int, int]:
    if kind not in _TYPES:
        raise GeometryError(f"has elements of gmsh type {kind}; {ONLY_LOW_ORDER}")
    return _TYPES[kind]
