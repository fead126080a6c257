"""Nastran bulk data, in small, large or free fields. meshio ignores systems of coordinates and included files."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import MAX_CELLS, Block, Cells, Members, Numbering, require_few, rows_by_value
from meshes.importers.decks import Files, Line, cartesian, unit
from meshes.importers.sketch import Remarks

# The corners and the nodes of each element, which follow its number and its property.
_ELEMENTS = {"CTRIA3": (3, 3), "CTRIAR": (3, 3), "CTRIA6": (3, 6), "CQUAD4": (4, 4), "CQUADR": (4, 4)}
_ELEMENTS |= {"CQUAD8": (4, 8), "CQUAD": (4, 8)} | dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), (2, 2))
_LINKS = re.compile(r"CONM|CMASS|CELAS|CDAMP|CBUSH|CGAP|CVISC|CONROD|CWELD|CFAST|RBE|RBAR|RROD|RSPLINE|RTRPLT|PLOTEL")
# Properties, materials, loads, constraints and the control of a solution.
_HARMLESS = re.compile(
    r"PSHELL|PCOMP|PLPLANE|PLPLATE|PLCOMP|PBAR|PBEAM|PROD|PTUBE|PELAS|PDAMP|PBUSH|PGAP|PMASS|PVISC|PWELD|PFAST|PSOLID"
    r"|PSHEAR|MAT|PARAM|MDLPRM|PLOAD|FORCE|MOMENT|GRAV|ACCEL|RFORCE|[DSRT]?LOAD|LSEQ|DAREA|DELAY|DPHASE|TEMP|SPCADD"
    r"|SPCD|MPC|SUPORT|[ABCQU]SET|OMIT|SPOINT|EIG|FREQ|TSTEP|TAB|NL|NSM|BAROR|BEAMOR|SNORM|SET[123]|DESVAR|DRESP|DCON"
    r"|DVPREL|DOPTPRM|DTI|ECHO"
)
_DEEPEST_SYSTEM = 50


@dataclass(slots=True)
class _Card:
    name: str
    fields: list[str]
    line: Line

    def word(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def whole(self, index: int, default: int | None = None) -> int:
        return default if default is not None and not self.word(index) else self.line.whole(self.word(index))

    def point(self, index: int) -> Array:
        return np.array([self.line.real(self.word(index + axis)) for axis in range(3)])


def read_nastran(files: Files) -> Cells:
    cards, remarks = defaultdict[str, list[_Card]](list), Remarks(["the deck's own materials, supports and loads"])
    links = Counter[str]()
    for card in _cards(files):
        if card.name in (*_ELEMENTS, "GRID", "GRDSET", "SPC", "SPC1") or re.fullmatch("CORD[12][RCS]", card.name):
            cards[card.name].append(card)
        elif _LINKS.match(card.name):
            links[card.name] += 1
        elif not _HARMLESS.match(card.name):
            card.line.fail(f"has the entry {card.name[:20]}, which is not read,", "only flat shells make a plate")
    for name, count in links.items():
        remarks.leave_out(f"{count:,} {name} element{'s' * (count > 1)}")
    require_few(sum(len(cards[name]) for name in _ELEMENTS))
    grids = _Grids(cards)
    points, blocks, groups = grids.points(), list[Block](), defaultdict[str, Members](list)
    for name, (corners, count) in _ELEMENTS.items():
        if rows := [[card.whole(2 + i, 0 if i >= corners else None) for i in range(count)] for card in cards[name]]:
            given = np.array(rows)
            # A side with no middle node is straight.
            nodes = grids.numbering.nodes(np.where(given > 0, given, given[:, :1]))
            row, side = np.nonzero(given[:, corners:] == 0)
            middles = (points[nodes[row, side]] + points[nodes[row, (side + 1) % corners]]) / 2
            nodes[row, corners + side], points = len(points) + np.arange(len(row)), np.concatenate([points, middles])
            grids.numbering.nodes(given[:, :corners])
            for value, members in rows_by_value(np.array([card.whole(1, card.whole(0)) for card in cards[name]])):
                for label in (str(value), f"PID={value}"):
                    groups[label].append((len(blocks), members))
            blocks.append(Block(corners, nodes))
    return Cells(points, blocks, groups, _held_nodes(cards, grids.numbering, remarks), remarks)


def _lines(files: Files, lines: Iterator[Line]) -> Iterator[Line]:
    """With no remarks, and included files in their places."""
    for line in lines:
        if re.match(r"(?i)\s*INCLUDE\b", line.text):
            name = line.text.strip()[7:].strip()
            while name.count("'") == 1 and len(name) < 2000:
                name += next(lines, Line("'", 0, "")).text.strip()
            quoted = re.match(r"""(['"])(.*?)\1""", name)
            yield from _lines(files, files.included(quoted[2] if quoted else name.partition("$")[0].strip(), line))
        else:
            line.text = line.text.partition("$")[0].rstrip().upper()
            if line.text:
                yield line


def _cards(files: Files) -> Iterator[_Card]:
    """A file with no BEGIN BULK and no CEND is all bulk data."""
    lines, card, marker = list(_lines(files, files.lines())), None, ""
    starts = [number for number, line in enumerate(lines) if re.match(r"\s*BEGIN\b", line.text)]
    for number in starts:
        if number != starts[0] or not re.fullmatch(r"\s*BEGIN\s+BULK", lines[number].text):
            lines[number].fail("has a superelement or a second section of bulk data (BEGIN)")
    for line in lines[starts[0] + 1 if starts else 0 :]:
        name, fields, tail = _split(line)
        if name.startswith("ENDDATA"):
            break
        if name.startswith(("=", "*(")) or any(word.startswith(("=", "*")) for word in fields):
            line.fail("repeats fields with = or *", "write each entry in full")
        if name[:1] in ("", "+", "*"):
            if card is None or (name[1:] and marker and name[1:].strip() != marker):
                line.fail("has a continuation that does not follow its entry")
            card.fields += fields
        else:
            if card:
                yield card
            card = _Card(name.removesuffix("*").strip(), fields, line)
        marker = tail.lstrip("+*").strip()
    else:
        if starts:
            raise GeometryError("has no ENDDATA, and so is truncated or damaged")
    if card:
        yield card


def _split(line: Line) -> tuple[str, list[str], str]:
    """The first field, the fields of data, and the mark of a continuation."""
    text = line.text.expandtabs(8)
    free = "," in text[:72]
    name = (text.partition(",")[0] if free else text[:8]).strip()
    count = 4 if "*" in (name[:1], name[-1:]) else 8
    if not free:
        width = 64 // count
        return name, [text[start : start + width].strip() for start in range(8, 72, width)], text[72:80].strip()
    words = [word.strip() for word in text.split(",")[1:]]
    tail = words.pop() if len(words) == count + 1 and not re.match(r"[-+]?[\d.]", words[-1]) else ""
    return name, words + [""] * (-len(words) % count), tail


class _Grids:
    """The nodes, and the systems that they are given in, which may rest on nodes or on other systems."""

    def __init__(self, cards: dict[str, list[_Card]]) -> None:
        require_few(len(cards["GRID"]), "nodes")
        # An entry may be repeated exactly.
        self.grids = list({tuple(card.fields[:5]): card for card in cards["GRID"]}.values())
        self.numbering = Numbering(np.array([card.whole(0) for card in self.grids], np.int64))
        self.numbering.require_distinct("node")
        self.default = cards["GRDSET"][0].whole(1, 0) if cards["GRDSET"] else 0
        self.systems, self.known = dict[int, tuple[_Card, int]](), {0: ("R", np.zeros(3), np.eye(3))}
        for card in chain.from_iterable(listed for name, listed in cards.items() if name.startswith("CORD")):
            for start in (0, 4) if card.name[4] == "1" and card.word(4) else (0,):
                if self.systems.setdefault(card.whole(start), (card, start))[0].fields != card.fields:
                    card.line.fail("defines a system of coordinates a second time")

    def points(self) -> Array:
        points = np.reshape([card.point(2) for card in self.grids], (-1, 3))
        for system, rows in rows_by_value(np.array([card.whole(1, self.default) for card in self.grids], np.int64)):
            points[rows] = self._basic(points[rows], system, self.grids[rows[0]].line, 0)
        return points

    def _basic(self, points: Array, system: int, where: Line, depth: int) -> Array:
        if system not in self.known:
            if system not in self.systems or depth > _DEEPEST_SYSTEM:
                where.fail(f"uses the system of coordinates {system}, which is not defined or rests on itself,")
            self.known[system] = self._axes(*self.systems[system], depth + 1)
        kind, origin, axes = self.known[system]
        if kind == "C":
            points = cartesian(*points.T)
        elif kind == "S":
            radius, down, around = points.T
            points = cartesian(radius * np.sin(np.radians(down)), around, radius * np.cos(np.radians(down)))
        return origin + points @ axes

    def _axes(self, card: _Card, start: int, depth: int) -> tuple[str, Array, Array]:
        """From the origin, a point on the z axis, and one in the x-z plane."""
        if card.name[4] == "2":
            a, b, c = self._basic(np.array([card.point(i) for i in (2, 5, 8)]), card.whole(1, 0), card.line, depth)
        else:
            grids = [self.grids[i] for i in self.numbering.nodes(np.array([card.whole(start + i) for i in (1, 2, 3)]))]
            a, b, c = (self._basic(grid.point(2), grid.whole(1, self.default), grid.line, depth) for grid in grids)
        z = unit(b - a, card.line)
        y = unit(np.cross(z, c - a), card.line)
        return card.name[5], a, np.array([np.cross(y, z), y, z])


def _held_nodes(cards: dict[str, list[_Card]], numbering: Numbering, remarks: Remarks) -> dict[str, Array]:
    """SPC=1:123 is the nodes whose components 1, 2 and 3 set 1 holds; SPC=1 too, if it holds no others."""
    held, work = defaultdict[int, dict[str, list[Array]]](lambda: defaultdict(list)), 0
    for card in cards["SPC"]:
        for start in (1, 4) if card.word(4) else (1,):
            held[card.whole(0)]["".join(sorted(card.word(start + 1)))].append(np.array([card.whole(start)]))
    for card in cards["SPC1"]:
        if card.word(3) == "THRU":
            numbers = numbering.numbers[slice(*np.searchsorted(numbering.numbers, [card.whole(2), card.whole(4) + 1]))]
        else:
            numbers = np.array([card.line.whole(word) for word in card.fields[2:] if word], np.int64)
        if (work := work + len(numbers)) > 20 * MAX_CELLS:
            card.line.fail(f"has constraints on more than {20 * MAX_CELLS:,} nodes in all")
        held[card.whole(0)]["".join(sorted(card.word(1)))].append(numbers)
    sets = {}
    for number, kinds in held.items():
        names = [f"SPC={number}:{components}" for components in kinds]
        for name, parts in zip(names, kinds.values(), strict=True):
            found = numbering.find(np.concatenate(parts))
            for label in [name, f"SPC={number}"][: 1 + (len(names) == 1)]:
                if (found < 0).any():
                    remarks.faulty[label] = "has a node that the deck does not define"
                else:
                    sets[label] = found
        if len(names) > 1:
            remarks.faulty[f"SPC={number}"] = f"holds its nodes in different ways; name one, as in '{names[0]}'"
    return sets
