"""Rows of values, as CSV for a spreadsheet or as aligned text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from platebound.reading.textfile import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """One line per row. Numbers keep every digit, so a bound read back is the bound that was checked."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(as_cell, row) for row in rows)
    return stream.getvalue()


def as_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    text = printable(value)
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """Columns padded to line up."""
    cells = [[printable(str(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
