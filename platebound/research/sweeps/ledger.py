"""The sweep's CSV file, which is also its only record of what has been done.

Each row ends in a fingerprint of three parts: its problem, its limits, and its own result. So a row is never
taken for another problem's, and one that was cut short or edited is solved again.
"""

import csv
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Sequence
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from fem_la.errors import ProblemError
from platebound.research.sweeps.cases import Case, shown
from platebound.research.sweeps.job import ERROR, Row
from platebound.writing.files import write_text
from platebound.writing.tabular import csv_text

FORMAT = 1
RESULTS = ("lower", "upper", "gap", "status", "elements", "seconds", "message")
_TRAILER = ("format", "fingerprint")
_VERSION = metadata.version("platebound")


def _digest(value: Any, length: int) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:length]


def _floats(value: Any) -> Any:
    """1 and 1.0 make the same problem."""
    if isinstance(value, dict):
        return {key: _floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_floats(item) for item in value]
    return float(value) if type(value) is int else value


def problem_mark(case: Case) -> str:
    return _digest([_VERSION, _floats({**(case.tables or {}), "title": ""})], 16)


def _limits_mark(case: Case) -> str:
    return _digest([float(case.gap), float(case.time_limit)], 6)


def _seal(problem: str, limits: str, row: Row) -> str:
    bounds = [None if value is None else float(value) for value in (row.lower, row.upper, row.gap)]
    return _digest([problem, limits, *bounds, row.status], 6)


class Table:
    """`rows[i]` is case i's, or None while it is still to do. `set_aside` is where rows of other problems went."""

    def __init__(self, path: Path, cases: Sequence[Case]) -> None:
        self.path, self.cases = path, cases
        self._problems = [problem_mark(case) for case in cases]
        self._limits = [_limits_mark(case) for case in cases]
        self.rows: list[Row | None] = [Row(message=case.fault) if case.fault else None for case in cases]
        found, unreadable = _read(path)
        for index, case in enumerate(cases):
            for limits, row in found.get(self._problems[index], []):
                done = limits == self._limits[index] or (row.gap is not None and row.gap <= case.gap)
                if done and (case.certificate is None or case.certificate.is_file()):
                    self._limits[index], self.rows[index] = limits, _for(case, row)
        self.set_aside = _keep_copy(path) if unreadable or found.keys() - set(self._problems) else None
        self.write()

    def add(self, index: int, row: Row) -> None:
        self.rows[index] = row
        try:
            with self.path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(csv_text([self._cells(index, row)]))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise ProblemError(f"Cannot write {self.path}: {error.strerror}.") from None

    def write(self) -> None:
        """The whole table, in the order of the cases."""
        lines = [self._cells(index, row) for index, row in enumerate(self.rows) if row]
        write_text(self.path, csv_text([[*self.cases[0].values, *RESULTS, *_TRAILER], *lines]))

    def _cells(self, index: int, row: Row) -> list[Any]:
        marks = self._problems[index], self._limits[index]
        values = [v if isinstance(v, int | float) else shown(v) for v in self.cases[index].values.values()]
        return [*values, *(getattr(row, name) for name in RESULTS), FORMAT, "-".join([*marks, _seal(*marks, row)])]


def _for(case: Case, row: Row) -> Row:
    """A row that fell short of a tighter gap may meet this one."""
    met = row.gap is not None and row.gap <= case.gap
    return replace(row, status="converged") if met else row


def _read(path: Path) -> tuple[dict[str, list[tuple[str, Row]]], bool]:
    """For each problem its finished rows with their limits, and whether any whole line was not understood."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except FileNotFoundError:
        return {}, False
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from None
    if not text.strip():
        return {}, False
    header, *lines = text.split("\n")
    if not header.endswith(",".join(_TRAILER)):
        raise ProblemError(f"{path} exists and is not a sweep's table; move it, or choose another --out.")
    found: dict[str, list[tuple[str, Row]]] = {}
    unreadable = False
    for number, line in enumerate(lines, start=1):
        try:
            cells = next(csv.reader([line]))
            if cells[-2].isdigit() and cells[-1].count("-") == 2 and int(cells[-2]) > FORMAT:
                raise ProblemError(
                    f"{path} has format {cells[-2]}, and this release reads {FORMAT}; upgrade platebound."
                )
            problem, limits, row = _parse(cells)
        except ProblemError:
            raise
        except (ValueError, IndexError, csv.Error):
            # Only the last line can be one that a crash cut short.
            unreadable |= bool(line.strip()) and number < len(lines)
            continue
        if row.status != ERROR:
            found.setdefault(problem, []).append((limits, row))
    return found, unreadable


def _parse(cells: list[str]) -> tuple[str, str, Row]:
    *bounds, status, elements, seconds, message, _, fingerprint = cells[-len(RESULTS) - len(_TRAILER) :]
    lower, upper, gap, taken = (float(cell) if cell else None for cell in (*bounds, seconds))
    row = Row(lower, upper, gap, status, int(elements) if elements else None, taken, message)
    problem, limits, seal = fingerprint.split("-")
    if seal != _seal(problem, limits, row):
        raise ValueError("the row was changed")
    return problem, limits, row


def _keep_copy(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
    return Path(shutil.copyfile(path, next(name for name in names if not name.exists())))
