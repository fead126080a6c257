"""The last cell of a sweep's row: hashes of its problem, its limits and its result, and its bounds with every digit.

So a row is never taken for another problem's, one that was cut short or edited is solved again, and one that a
spreadsheet only rounded is not.
"""

import hashlib
import itertools
import json
import math
import struct
from dataclasses import replace
from decimal import Decimal
from importlib import metadata
from typing import Any

from platebound.reading.vocabulary.parts import HEADINGS
from platebound.research.sweeps.cases import Case
from platebound.research.sweeps.job import Row

_VERSION = metadata.version("platebound")
# Fifteen figures leave at most this many floats on either side.
_MOST_NEIGHBOURS = 90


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
    tables = {key: value for key, value in (case.tables or {}).items() if key not in HEADINGS}
    return _digest([_VERSION, _floats(tables | {"title": ""})], 16)


def limits_mark(case: Case) -> str:
    return _digest([float(case.gap), float(case.time_limit)], 6)


def _seal(problem: str, limits: str, row: Row) -> str:
    bounds = [None if value is None else float(value) for value in (row.lower, row.upper, row.gap)]
    return _digest([problem, limits, *bounds, row.status], 6)


def fingerprint(problem: str, limits: str, row: Row) -> str:
    digits = struct.pack(">2d", *(math.nan if bound is None else bound for bound in (row.lower, row.upper))).hex()
    return f"{problem}-{limits}-{_seal(problem, limits, row)}.{digits}"


def restored(mark: str, lower: str, upper: str, row: Row) -> Row | None:
    """`row` with the bounds that its fingerprint vouches for, if its cells `lower` and `upper` are those, rounded."""
    problem, limits, tail = mark.split("-")
    seal, _, digits = tail.partition(".")
    if digits:
        exact = [None if math.isnan(bound) else bound for bound in struct.unpack(">2d", bytes.fromhex(digits))]
        choices = [[bound] * _shows(cell, bound) for cell, bound in zip((lower, upper), exact, strict=True)]
    else:
        # The first tables held no digits here, so those that a spreadsheet dropped are searched for.
        choices = [_neighbours(lower), _neighbours(upper)]
    for low, high in itertools.product(*choices):
        trial = replace(row, lower=low, upper=high, gap=(high - low) / low if low and high is not None else None)
        if _seal(problem, limits, trial) == seal:
            return trial
    return None


def _shows(cell: str, bound: float | None) -> bool:
    if not cell or bound is None:
        return not cell and bound is None
    number = Decimal(cell)
    # A bound that was typed over is short, while a spreadsheet shows eight figures unless it is told otherwise.
    exponent = int(number.as_tuple().exponent)
    place = Decimal(1).scaleb(exponent if len(number.as_tuple().digits) > 3 else min(exponent, number.adjusted() - 7))
    return abs(number - Decimal(bound)) <= max(place / 2, abs(number).scaleb(-14))


def _neighbours(cell: str) -> list[float | None]:
    if not cell:
        return [None]
    steps = sorted(range(-_MOST_NEIGHBOURS, _MOST_NEIGHBOURS + 1), key=abs)
    near = (float(cell) + step * math.ulp(float(cell)) for step in steps)
    return [value for value in near if abs(value - float(cell)) <= 10.0 ** (Decimal(cell).adjusted() - 14)]
