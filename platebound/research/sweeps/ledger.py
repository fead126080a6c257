"""The sweep's CSV file, which is also its only record of what has been done. Nothing that a user adds is lost."""

import itertools
import os
import re
import shutil
import struct
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fem_la.errors import ProblemError
from platebound.reading.vocabulary.parts import KEYS
from platebound.research.sweeps.cases import Case, shown
from platebound.research.sweeps.fingerprints import fingerprint, limits_mark, problem_mark, restored
from platebound.research.sweeps.job import ERROR, Row
from platebound.research.sweeps.spreadsheet import read_spreadsheet
from platebound.writing.files import write_text

FORMAT = 1
RESULTS = ("lower", "upper", "gap", "status", "elements", "seconds", "message")
_TRAILER = ("format", "fingerprint")
_KEY = re.compile(rf"({'|'.join(KEYS)})\.\S+")


class Table:
    """`rows[i]` is case i's, or None while it is still to do. `set_aside` is the copy kept if anything was left out."""

    def __init__(self, path: Path, cases: Sequence[Case]) -> None:
        self.path, self.cases, self.sheet = path, cases, read_spreadsheet(path, set(_TRAILER))
        self._problems = [problem_mark(case) for case in cases]
        self._limits = [limits_mark(case) for case in cases]
        self.rows: list[Row | None] = [Row(message=case.fault) if case.fault else None for case in cases]
        self._lost = self.sheet.titled
        self._lay_out()
        found, added = self._read()
        for index, case in enumerate(cases):
            for limits, row in found.get(self._problems[index], []):
                done = limits == self._limits[index] or (row.gap is not None and row.gap <= case.gap)
                if done and (case.certificate is None or case.certificate.is_file()):
                    self._limits[index], self.rows[index] = limits, _for(case, row)
        # Cases that are the same problem take their rows' own cells in turn.
        self._added = [added[problem].pop(0) if added.get(problem) else {} for problem in self._problems]
        self._lost |= bool(found.keys() - set(self._problems))
        kept = {(problem, *cells.items()) for problem, cells in zip(self._problems, self._added, strict=True)}
        self._lost |= any(cells and (key, *cells.items()) not in kept for key, rest in added.items() for cells in rest)
        self.set_aside = _keep_copy(path) if self._lost else None
        self.write()

    def _lay_out(self) -> None:
        """`_columns` names each of ours, and numbers each of the user's by its place in the old table."""
        header, keys = self.sheet.header, list(self.cases[0].values)
        ours = {name.lower(): name for name in (*keys, *RESULTS, *_TRAILER)}
        # Of two columns with one name, the first is ours.
        self._place = {
            ours[word]: place
            for place, name in reversed(list(enumerate(header)))
            if (word := name.strip().lower()) in ours
        }
        named = {place: name for name, place in self._place.items()}
        # The column of a key that is no longer varied would be out of date.
        varied = header[: self._place.get("lower", 0)]
        stale = {place for place, name in enumerate(varied) if place not in named and _KEY.fullmatch(name)}
        self._lost |= bool(stale)
        old: list[str | int] = [named.get(place, place) for place in range(len(header)) if place not in stale]
        self._columns = [*(key for key in keys if key not in old), *old]
        self._columns += [name for name in (*RESULTS, *_TRAILER) if name not in old]

    def _read(self) -> tuple[dict[str, list[tuple[str, Row]]], dict[str, list[dict[int, str]]]]:
        """For each problem: its finished rows with their limits, and the user's cells in each of its rows."""
        found, decimals = defaultdict[str, list[tuple[str, Row]]](list), Counter[str]()
        added = defaultdict[str, list[dict[int, str]]](list)
        for line in self.sheet.rows:
            cells = {name: line[place].strip() for name, place in self._place.items()}
            marks = cells["fingerprint"].split("-")
            if re.fullmatch(r"\d{1,9}", cells["format"]) and int(cells["format"]) > FORMAT and len(marks) > 2:
                raise ProblemError(
                    f"{self.path} has format {cells['format']}, and this release reads {FORMAT}; upgrade platebound."
                )
            added[marks[0]].append(
                {place: line[place] for place in self._columns if isinstance(place, int) and line[place]}
            )
            if row := _row(cells):
                decimals.update(re.findall("[.,]", cells["lower"]))
                found[marks[0]] += [(marks[1], row)] * (row.status != ERROR)
            else:
                # A row may be waiting to be solved again, and a crash may have cut the last one short.
                waiting = marks[1:] == [""] and not cells.get("lower")
                self._lost |= not (
                    waiting or (line is self.sheet.rows[-1] and not self.sheet.ends_whole and not added[marks[0]][-1])
                )
        self.sheet.decimal = "," if decimals[","] > decimals["."] else "."
        return {problem: rows for problem, rows in found.items() if rows}, added

    def add(self, index: int, row: Row) -> None:
        self.rows[index] = row
        try:
            with self.path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(self.sheet.text([self._cells(index)]))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise ProblemError(f"Cannot write {self.path}: {error.strerror}.") from None

    def write(self) -> None:
        """The whole table, in the order of the cases."""
        header = [self.sheet.header[column] if isinstance(column, int) else column for column in self._columns]
        lines = [self._cells(index) for index, row in enumerate(self.rows) if row or self._added[index]]
        write_text(self.path, self.sheet.mark + self.sheet.text([header, *lines]))

    def _cells(self, index: int) -> list[str]:
        row, problem = self.rows[index], self._problems[index]
        values: dict[str, object] = {
            key: v if isinstance(v, int | float) else shown(v) for key, v in self.cases[index].values.items()
        }
        values |= {name: getattr(row, name, None) for name in RESULTS}
        values |= {
            "format": FORMAT,
            "fingerprint": fingerprint(problem, self._limits[index], row) if row else f"{problem}-",
        }
        own = self._added[index]
        return [
            own.get(column, "") if isinstance(column, int) else self.sheet.cell(values[column])
            for column in self._columns
        ]


def _for(case: Case, row: Row) -> Row:
    """A row that fell short of a tighter gap may meet this one."""
    met = row.gap is not None and row.gap <= case.gap
    return replace(row, status="converged") if met else row


def _row(cells: dict[str, str]) -> Row | None:
    """None unless its fingerprint vouches for it."""
    lower, upper, seconds = (cells.get(name, "").replace(",", ".") for name in ("lower", "upper", "seconds"))
    elements = re.sub(r"[.,]0{1,2}$|\D", "", cells.get("elements", ""))
    try:
        counts = int(elements) if elements else None, float(seconds) if seconds else None
        row = Row(None, None, None, cells.get("status", "").lower(), *counts, cells.get("message", ""))
        return restored(cells["fingerprint"], lower, upper, row)
    except (ValueError, ArithmeticError, struct.error):
        return None


def _keep_copy(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
    return Path(shutil.copyfile(path, next(name for name in names if not name.exists())))
