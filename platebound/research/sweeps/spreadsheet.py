"""A sweep's table as a spreadsheet may have saved it: with other separators, in another order, with more columns."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fem_la.errors import ProblemError
from platebound.reading.textfile import decode, encoding_of, read_bytes
from platebound.writing.tabular import as_cell

_MAX_BYTES = 200_000_000
_MOST_TITLE_LINES = 20


@dataclass(eq=False)
class Spreadsheet:
    """`titled` says that there were lines above the `header`. `mark` is a byte-order mark, or empty."""

    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    separator: str = ","
    decimal: str = "."
    mark: str = ""
    titled: bool = False
    ends_whole: bool = True

    def cell(self, value: Any) -> str:
        """One of ours. The user's own go back as they came, formulas too."""
        text = "" if value is None else str(as_cell(value))
        return text.replace(".", self.decimal) if isinstance(value, float) else text

    def text(self, rows: Iterable[Iterable[str]]) -> str:
        stream = io.StringIO()
        csv.writer(stream, delimiter=self.separator, lineterminator="\n").writerows(rows)
        return stream.getvalue()


def read_spreadsheet(path: Path, needed: set[str]) -> Spreadsheet:
    """Its header is the first line with the `needed` names."""
    raw = read_bytes(path, _MAX_BYTES) if path.exists() else b""
    text = decode(raw)
    if not text.strip():
        return Spreadsheet()
    for number, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for separator in ",;\t|":
            if needed <= {word.strip(' "').lower() for word in line.split(separator)}:
                above = text.split("\n", number)
                try:
                    header, *rows = csv.reader(io.StringIO(above.pop()), delimiter=separator)
                except csv.Error as error:
                    raise ProblemError(f"{path} cannot be read as a table ({error}); move it, or mend it.") from None
                width = max(map(len, [header, *rows]))
                header, *rows = (row + [""] * (width - len(row)) for row in [header, *rows] if "".join(row).strip())
                # Without a mark, a spreadsheet would take UTF-8 for its own code page.
                mark = "\ufeff" * (encoding_of(raw) != "utf-8" or raw.startswith(b"\xef\xbb\xbf"))
                titled = any(line.strip(f" {separator}") for line in above if not re.match("(?i)sep=", line))
                return Spreadsheet(header, rows, separator, ".", mark, titled, text.endswith("\n"))
    raise ProblemError(f"{path} exists and is not a sweep's table; move it, or choose another --out.")
