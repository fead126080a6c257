"""The cases of a sweep: the problem's tables, with some keys changed."""

import copy
import difflib
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fem_la.errors import ProblemError
from platebound.reading.inlining import Shelf
from platebound.reading.statement import Statement, read_statement
from platebound.reading.textfile import plain_word
from platebound.reading.vocabulary.names import own_name
from platebound.reading.vocabulary.parts import HEADINGS, REPEATED, check_keys
from platebound.research.sweeps.values import MAX_CASES, Axis

Steps = tuple[str | int, ...]


@dataclass(frozen=True)
class Case:
    """`tables` has any mesh or drawing inlined, so a worker needs no files. It is None if `fault` says why not.

    A `certificate` is saved there when the case is solved. `notes` are on its mesh or drawing.
    """

    values: Mapping[str, Any]
    tables: dict[str, Any] | None
    gap: float
    time_limit: float
    fault: str = ""
    certificate: Path | None = None
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {shown(value)}" for key, value in self.values.items())


def shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def expand(
    stated: Statement, axes: Sequence[Axis], together: bool, gap: float, time_limit: float, shelf: Shelf
) -> list[Case]:
    """Every combination of the values or, `together`, the first of each, the second of each, and so on.

    `shelf` holds any file that has been read already.
    """
    base = {key: [part] if key in REPEATED and isinstance(part, dict) else part for key, part in stated.given.items()}
    paths = [_path(base, axis.key) for axis in axes]
    for (first, one), (second, other) in itertools.combinations(zip(axes, paths, strict=True), 2):
        if one[: len(other)] == other[: len(one)]:
            raise ProblemError(f"--vary {first.key} and --vary {second.key} set the same value.")
    counts = [len(axis.values) for axis in axes]
    if together and len(set(counts)) > 1:
        raise ProblemError(f"With --together every key needs as many values, not {' and '.join(map(str, counts))}.")
    if (total := counts[0] if together else math.prod(counts)) > MAX_CASES:
        raise ProblemError(f"The sweep has {total:,} cases, over the limit of {MAX_CASES:,}.")
    lists = [axis.values for axis in axes]
    cases = []
    for values in zip(*lists, strict=True) if together else itertools.product(*lists):
        varied, tables = {axis.key: value for axis, value in zip(axes, values, strict=True)}, copy.deepcopy(base)
        for path, value in zip(paths, values, strict=True):
            _assign(tables, path, value)
        try:
            read = read_statement(tables, stated.folder, shelf)
            cases.append(Case(varied, read.tables, gap, time_limit, notes=read.notes))
        except (ValueError, OSError) as error:
            cases.append(Case(varied, None, gap, time_limit, fault=str(error)))
    return cases


def _path(tables: dict[str, Any], key: str) -> Steps:
    """The steps to a key such as load.0.at.1 or load.Plant.force. The last may be one that the file leaves out."""
    words, path = key.split("."), list[str | int]()
    node: Any = tables
    while words:
        word, place = words.pop(0), ".".join(map(str, path)) or "the problem"
        step: str | int = plain_word(word)
        if path == ["plate", "edges"]:
            limit = words[-1:] if words and isinstance(node.get(".".join([word, *words[:-1]])), dict) else []
            step, words = ".".join([word, *words[: len(words) - len(limit)]]), limit
        elif path[:1] == ["combination"] and path[-1] == "factors":
            step, words = ".".join([word, *words]), []
        elif isinstance(node, list):
            names = [own_name(entry) for entry in node]
            if named := _named(names, [word, *words], key):
                step, words = named
            elif word.isascii() and word.isdigit() and int(word) < len(node):
                step = int(word)
            elif not word.isdigit() and len(node) == 1 and _may_be_key(step, node[0], words):
                step, words = 0, [word, *words]
            else:
                known = ", ".join(f"'{name}'" for name in list(dict.fromkeys(filter(None, names)))[:8])
                choice = f"an index from 0 to {len(node) - 1}" + f" or a name ({known})" * bool(known)
                raise ProblemError(f"In --vary {key}, {place} needs {choice}, not '{word}'.")
        elif not isinstance(node, dict):
            raise ProblemError(f"In --vary {key}, {place} is a single value, and has no '{word}'.")
        elif step not in node and words and [*path, step] != ["plate", "edges"]:
            similar = difflib.get_close_matches(str(step), list(node), n=1)
            hint = f"did you mean '{similar[0]}'?" if similar else "write it there first."
            raise ProblemError(f"In --vary {key}, {place} has no '{word}' in the file; {hint}")
        path.append(step)
        node = node[int(step)] if isinstance(node, list) else node.get(step, {})
    if node == {}:
        trial = copy.deepcopy(tables)
        _assign(trial, tuple(path), "" if path[0] in HEADINGS else [])
        check_keys(trial)
    return tuple(path)


def _named(names: list[str], words: list[str], key: str) -> tuple[int, list[str]] | None:
    """The table that the first words name, and the words that are left. A name may itself hold dots."""
    for count in range(len(words) - 1, 0, -1):
        asked = ".".join(words[:count])
        found = [index for index, name in enumerate(names) if name and name == asked]
        found = found or [index for index, name in enumerate(names) if name and plain_word(name) == plain_word(asked)]
        if len(found) > 1:
            raise ProblemError(f"In --vary {key}, {len(found)} tables are named '{asked}'; give each its own name.")
        if found:
            return found[0], words[count:]
    return None


def _may_be_key(word: str | int, only: Any, following: list[str]) -> bool:
    """In a list of one named table, a word that is followed by more and is not in the table is a misspelt name."""
    return not (own_name(only) and following and word not in only)


def _assign(node: Any, path: Steps, value: Any) -> None:
    for step in path[:-1]:
        node = node[int(step)] if isinstance(node, list) else node.setdefault(step, {})
    node[path[-1]] = value
