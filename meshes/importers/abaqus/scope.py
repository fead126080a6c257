"""The nodes, elements and sets that one part, one instance or the assembly defines."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.abaqus.keywords import Keyword, fields
from meshes.importers.cells import MAX_CELLS, MAX_NODES, require_few
from meshes.importers.decks import Line, cartesian, unit

# The corners and the nodes of each type of element. One with no corners only links nodes, and is passed over.
_SURFACE = r"(?:CPEG?|CPS|CAX|M3D|SFM3D|R3D|DC2D|DS|STRI|S)"
_TYPES = {
    **{rf"{_SURFACE}{nodes}[A-Z]*5?": (corners, nodes) for corners, nodes in ((3, 3), (3, 6), (4, 4), (4, 8), (4, 9))},
    r"(?:(?:T|RB|R)[23]D2|(?:B|PIPE)[23][13]|FRAME[23]D)[A-Z]*": (2, 2),
    r"(?:T[23]D3|(?:B|PIPE)[23]2)[A-Z]*": (2, 3),
    r"MASS|ROTARYI|HEATCAP|SPRING1|DASHPOT1|DCOUP[23]D": (1, 1),
    r"CONN[23]D2|SPRING[2A]|DASHPOT[2A]|JOINTC|GAPUNI|GAPCYL|GAPSPHER": (0, 0),
}
_MAX_WORK = 20 * MAX_CELLS


@dataclass(eq=False)
class Members:
    """A set. Each key is its instance's number × 2³² plus its own; `listed` ones must exist, unlike generated ones."""

    name: str
    keys: list[Array] = field(default_factory=list)
    listed: list[Array] = field(default_factory=list)
    missing: str = ""


class Budget:
    """Sets, generation and instances can all make much from little."""

    spent = 0

    def spend(self, count: int) -> None:
        self.spent += count + 10
        if self.spent > _MAX_WORK:
            raise GeometryError(f"has nodes, elements and sets with more than {_MAX_WORK:,} members in all")


@dataclass(eq=False)
class Scope:
    """An element is its type, its corners and its nodes' keys. A scope's own keys have the instance number 0."""

    budget: Budget
    instances: dict[str, tuple[int, "Scope"]] = field(default_factory=dict)
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, tuple[str, int, list[int]]] = field(default_factory=dict)
    sets: dict[tuple[str, str], Members] = field(default_factory=dict)
    system: tuple[Array, Array] | None = None

    def copy(self) -> "Scope":
        self.budget.spend(len(self.nodes) + len(self.elements) + 10 * len(self.sets))
        sets = {key: Members(s.name, [*s.keys], [*s.listed], s.missing) for key, s in self.sets.items()}
        return Scope(self.budget, {}, dict(self.nodes), dict(self.elements), sets)

    def read(self, keyword: Keyword) -> None:
        readers: dict[str, tuple[str, Callable[[Keyword], Iterator[int]]]] = {
            "NODE": ("NSET", self._nodes),
            "NGEN": ("NSET", self._line_of_nodes),
            "NFILL": ("NSET", self._nodes_between_sets),
            "ELEMENT": ("ELSET", self._elements),
            "ELGEN": ("ELSET", self._rows_of_elements),
        }
        if keyword.name == "SYSTEM":
            self.system = _system(keyword) if keyword.data else None
        elif keyword.name in readers:
            kind, reader = readers[keyword.name]
            made = np.fromiter(reader(keyword), np.int64)
            if kind in keyword.options:
                self._set(kind, keyword.option(kind)).keys.append(made)
        else:
            self._members(keyword, self._set(keyword.name, keyword.option(keyword.name)))
        require_few(len(self.elements))
        require_few(len(self.nodes), "nodes")

    def _set(self, kind: str, name: str) -> Members:
        return self.sets.setdefault((kind, name.upper()), Members(name))

    def _nodes(self, keyword: Keyword) -> Iterator[int]:
        """A node that is defined again takes its last place, as in Abaqus. Any normal is passed over."""
        numbers, places = [], []
        for line in keyword.data:
            number, *given = fields(line)
            if not given or len(given) > 6:
                line.fail("has a node that is not a number and its coordinates, with commas between,")
            numbers.append(line.whole(number))
            places.append([line.real(word) for word in (*given, "", "")[:3]])
        points, system = np.reshape(places, (-1, 3)), keyword.options.get("SYSTEM", "R").upper()
        if system == "C":
            points = cartesian(*points.T)
        elif system == "S":
            radius, around, up = points.T
            points = cartesian(radius * np.cos(np.radians(up)), around, radius * np.sin(np.radians(up)))
        elif system != "R":
            keyword.line.fail(f"has SYSTEM={system[:20]}, which is not R, C or S,")
        if self.system:
            points = self.system[0] + points @ self.system[1]
        self.nodes.update(zip(numbers, points.tolist(), strict=True))
        return iter(numbers)

    def _between(self, line: Line, first: int, last: int, step: int) -> range:
        if (
            not (first in self.nodes and last in self.nodes and step and (last - first) / step >= 1)
            or (last - first) % step
        ):
            line.fail("generates nodes between ends that are not defined, or by a step that does not fit,")
        numbers = range(first, last + step, step)
        self.budget.spend(len(numbers))
        require_few(min(len(self.nodes), MAX_NODES) + len(numbers), "nodes")
        self.nodes.update(
            zip(numbers, np.linspace(self.nodes[first], self.nodes[last], len(numbers)).tolist(), strict=True)
        )
        return numbers

    def _line_of_nodes(self, keyword: Keyword) -> Iterator[int]:
        for line in keyword.data:
            yield from self._between(line, *_integers(line, 0, 0, 1))

    def _nodes_between_sets(self, keyword: Keyword) -> Iterator[int]:
        for line in keyword.data:
            *names, intervals, increment = (*fields(line), "", "", "")[:4]
            ends = [self._keys(self.sets.get(("NSET", name.upper()), Members(name))).tolist() for name in names]
            count, step = line.whole(intervals), line.whole(increment or "1")
            if not ends[0] or [first + count * step for first in ends[0]] != ends[-1]:
                line.fail("fills between two sets whose numbers do not match")
            for first, last in zip(*ends, strict=True):
                yield from self._between(line, first, last, step)

    def _elements(self, keyword: Keyword) -> Iterator[int]:
        kind, lines = keyword.option("TYPE").upper(), iter(keyword.data)
        corners, count = next((shape for pattern, shape in _TYPES.items() if re.fullmatch(pattern, kind)), (-1, 0))
        if corners < 0:
            keyword.line.fail(f"has elements of type {kind[:20]}", "only flat triangles and quadrilaterals are read")
        for line in lines:
            words, last = fields(line), line
            while len(words) <= count and last.text.rstrip().endswith(",") and (last := next(lines, line)) is not line:
                words += fields(last)
            # A beam may have one more node, which only turns its section.
            if corners and not count <= len(words) - 1 <= count + (corners == 2):
                line.fail(f"has an element of type {kind} that does not have {count} nodes")
            nodes = [self._key(line, word) for word in words[1 : 1 + count]]
            yield self._define(line, line.whole(words[0]), (kind, corners, nodes))

    def _rows_of_elements(self, keyword: Keyword) -> Iterator[int]:
        for line in keyword.data:
            master, *given = _integers(line, 0, 1, 1, 1, 1, 0, 0, 1, 0, 0)
            counts, node_steps, steps = given[0::3], given[1::3], given[2::3]
            if master not in self.elements or min(counts) < 1:
                line.fail("generates elements from one that is not defined")
            require_few(len(self.elements) + counts[0] * counts[1] * counts[2] - 1)
            kind, corners, nodes = self.elements.pop(master)
            for i, j, k in product(*map(range, counts)):
                shift = i * node_steps[0] + j * node_steps[1] + k * node_steps[2]
                number = master + i * steps[0] + j * steps[1] + k * steps[2]
                yield self._define(line, number, (kind, corners, [node + shift for node in nodes]))

    def _define(self, line: Line, number: int, element: tuple[str, int, list[int]]) -> int:
        if not 0 <= number < 2**32 or self.elements.setdefault(number, element) != element:
            line.fail(f"defines element {number} a second time")
        return number

    def _owner(self, word: str) -> tuple[int, "Scope", str]:
        """A number or a set may be written after its instance's name and a dot, and that after the assembly's."""
        *owners, rest = word.split(".")
        if 0 < len(owners) < 3 and owners[-1].upper() in self.instances:
            return *self.instances[owners[-1].upper()], rest
        return 0, self, word

    def _key(self, line: Line, word: str) -> int:
        instance, _, number = self._owner(word) if "." in word else (0, self, word)
        return instance << 32 | line.whole(number)

    def _keys(self, members: Members) -> Array:
        self.budget.spend(sum(map(len, members.keys)))
        return np.unique(np.concatenate([np.empty(0, np.int64), *members.keys]))

    def _members(self, keyword: Keyword, own: Members) -> None:
        kind, given = keyword.name, keyword.options.get("INSTANCE", "")
        if given and given.upper() not in self.instances:
            keyword.line.fail(f"has a set of the instance '{given[:80]}', which is not defined,")
        prefix, base = f"{given}." * bool(given), self.instances[given.upper()][0] << 32 if given else 0
        if kind == "NSET" and "ELSET" in keyword.options:
            scopes = {0: self} | dict(self.instances.values())
            for key in self._taken_in("ELSET", prefix + keyword.option("ELSET"), own).tolist():
                nodes = scopes[key >> 32].elements.get(key & 0xFFFFFFFF, ("", 0, []))[2]
                own.keys.append(np.array(nodes, np.int64) | key >> 32 << 32)
        for line in keyword.data:
            if "GENERATE" in keyword.options:
                first, last, step = _integers(line, 0, 0, 1)
                if not 0 < first <= last or step < 1:
                    line.fail("generates a set from numbers that do not rise")
                self.budget.spend((last - first) // step)
                own.keys.append(base | np.arange(first, last + 1, step))
                continue
            words = [prefix + word for word in fields(line) if word]
            named = [word for word in words if not self._owner(word)[2].isdigit()]
            own.listed.append(np.array([self._key(line, word) for word in words if word not in named], np.int64))
            own.keys += [own.listed[-1], *(self._taken_in(kind, word, own) for word in named)]

    def _taken_in(self, kind: str, word: str, own: Members) -> Array:
        instance, scope, name = self._owner(word)
        other = scope.sets.get((kind, name.upper()), Members(name, missing=word))
        own.missing = own.missing or other.missing
        return self._keys(other) | instance << 32


def _integers(line: Line, *defaults: int) -> list[int]:
    words = fields(line)
    if any(words[len(defaults) :]):
        line.fail(f"has more than {len(defaults)} numbers")
    signed = [word and line.whole(word.lstrip("-+")) * (-1 if word[0] == "-" else 1) for word in words]
    return [
        default if value == "" else int(value) for value, default in zip([*signed, *[""] * 10], defaults, strict=False)
    ]


def _system(keyword: Keyword) -> tuple[Array, Array]:
    """The origin, and the axes as rows: from the origin, a point on the x axis, and one in the x-y plane."""
    first, *rest = ([line.real(word) for word in fields(line)] for line in keyword.data)
    origin, along = np.reshape([*first, *[0.0] * 6][:6], (2, 3))
    if len(first) <= 3 and not rest:
        return origin, np.eye(3)
    x = along - origin
    z = unit(np.cross(x, np.array([*rest[0], 0.0, 0.0][:3]) - origin), keyword.line) if rest else np.eye(3)[2]
    x = unit(x - z * (x @ z), keyword.line)
    return origin, np.array([x, np.cross(z, x), z])
