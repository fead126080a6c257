"""A problem as the user states it, read once into one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fem_la.model.problem import Problem
from platebound.reading.expansion import expand
from platebound.reading.inlining import Shelf, Source, resolve
from platebound.reading.textfile import plain_keys, plain_values, read_toml
from platebound.reading.vocabulary.combinations import only_combination, read_combinations, unused_cases
from platebound.reading.vocabulary.parts import check_keys, read_problem
from platebound.reading.vocabulary.yield_lines import YieldLine, read_yield_lines

# Names of groups, layers and load cases are the user's own words.
VERBATIM = ("edges", "factors")


@dataclass(frozen=True, eq=False)
class Statement:
    """`given` may name files in `folder`; `tables` has only plain shapes; `model` is what the engine takes.

    `source` tells what was read from such a file, and `notes` what was doubtful or left out. `totals` has the force
    that each spread load was given as, by its place among the loads. The `yield_lines` are no part of the model.
    Where there are `combinations`, the model has every load as it is written, and is only drawn.
    """

    given: dict[str, Any]
    folder: Path
    tables: dict[str, Any]
    model: Problem
    source: Source | None = None
    notes: tuple[str, ...] = ()
    totals: dict[int, float] = field(default_factory=dict)
    yield_lines: tuple[YieldLine, ...] = ()
    combinations: dict[str, Problem] = field(default_factory=dict)

    @property
    def to_solve(self) -> Problem | dict[str, Problem]:
        return self.combinations or self.model

    def only(self, combination: str) -> "Statement":
        tables = only_combination(self.tables, combination)
        return replace(self, tables=tables, combinations=read_combinations(tables, self.model))

    @property
    def title(self) -> str:
        return str(self.tables.get("title", ""))


def read_statement(tables: Mapping[str, Any], folder: Path = Path(), shelf: Shelf | None = None) -> Statement:
    """Problems that share a `shelf` read the same file only once."""
    check_keys(given := plain_keys(plain_values(tables), VERBATIM))
    resolved, source, notes = resolve(given, folder, {} if shelf is None else shelf)
    plain = expand(resolved)
    model, lines = read_problem(plain.tables), read_yield_lines(plain.tables)
    combinations, notes = read_combinations(plain.tables, model), [*notes, *plain.notes, *unused_cases(plain.tables)]
    return Statement(given, folder, plain.tables, model, source, tuple(notes), plain.totals, lines, combinations)


def load_statement(path: Path, shelf: Shelf | None = None) -> Statement:
    return read_statement(read_toml(path, VERBATIM), path.parent, shelf)
