"""A problem's tables as few rows: by kind, with tables that differ only in their place taken together."""

import json
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from platebound.reading.statement import Statement
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.names import own_name
from platebound.reading.vocabulary.parts import REPEATED
from platebound.reading.vocabulary.table import Table

_PLACE_KEYS = ("centre", "at")
_LONG = 90


@dataclass(frozen=True)
class Row:
    """`count` tables. `force` is the total that a load's pressure was given as."""

    name: str
    keys: dict[str, Any]
    count: int = 1
    force: float | None = None

    @property
    def label(self) -> str:
        return self.name + f" (×{self.count:,})" * (self.count > 1)

    def terms(self, whole: bool = True, quoted: bool = True) -> list[str]:
        """As in a problem file. Unless `whole`, long lists are only counted."""
        terms = []
        for key, value in self.keys.items():
            text = json.dumps(value, ensure_ascii=False) if quoted else str(value)
            terms.append(f"{key} = {text if whole or len(text) <= _LONG else f'({len(value):,} entries)'}")
        return [printable(term) for term in terms] + [f"from force = {self.force}"] * (self.force is not None)


def rows_by_kind(statement: Statement) -> dict[str, list[Row]]:
    rows = {"plate": [Row(name, statement.tables[name]) for name in ("plate", "material")]}
    for kind in REPEATED:
        if tables := Table(statement.tables, "").tables(kind):
            word = kind.replace("_", " ")
            rows[f"{word}s"] = _rows(word, tables, statement.totals if kind == "load" else {})
    return rows


def _rows(kind: str, tables: list[Table], totals: dict[int, float]) -> list[Row]:
    def likeness(index: int) -> tuple[Any, ...]:
        values = tables[index].values
        place = next((key for key in _PLACE_KEYS if key in values), None)
        rest = {key: value for key, value in values.items() if key not in (place, "name")}
        return place or index, own_name(values), rest, totals.get(index)

    rows = []
    # Only neighbours are taken together, as the order of zones matters.
    for (place, name, rest, force), group in groupby(range(len(tables)), likeness):
        first, *others = group
        if others:
            places = {"positions": [tables[index].get(place) for index in (first, *others)]}
        else:
            places = {key: tables[first].get(key) for key in _PLACE_KEYS if key == place}
        numbers = f"{kind}s {first + 1} to {others[-1] + 1}" if others else f"{kind} {first + 1}"
        rows.append(Row(name or numbers, rest | places, 1 + len(others), force))
    return rows


def plate_in_words(statement: Statement, whole: bool = True) -> str:
    """A line for each row. Unless `whole`, long lists are only counted."""
    lines = []
    for kind, rows in rows_by_kind(statement).items():
        lines += [f"  {kind}"] * (kind != "plate")
        indent, width = "  " if kind == "plate" else "    ", min(max(len(row.label) for row in rows), 28)
        lines += [f"{indent}{row.label:<{width}}  {', '.join(row.terms(whole, quoted=False))}" for row in rows]
    return "\n".join(lines)
