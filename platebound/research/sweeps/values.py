"""Reading `--vary KEY=VALUES`."""

import re
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from fem_la.errors import ProblemError

MAX_CASES = 20_000

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_PIECE = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


@dataclass(frozen=True)
class Axis:
    key: str
    values: tuple[Any, ...]


def read_axis(text: str) -> Axis:
    """VALUES is a list with commas, whose entries are TOML values, bare words, or ranges START:STOP:STEP."""
    key, equals, listed = (part.strip() for part in text.partition("="))
    if not (key and equals and listed):
        raise ProblemError(f"--vary needs KEY=VALUES, such as plate.semi_axes.1=0.1,0.2, not '{text}'.")
    return Axis(key, tuple(value for entry in _entries(key, listed) for value in _values(key, entry.strip())))


def _entries(key: str, listed: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    entries, depth = [""], 0
    for piece in _PIECE.findall(listed):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and not depth:
            entries.append("")
        else:
            entries[-1] += piece
    if not all(entry.strip() for entry in entries):
        raise ProblemError(f"In --vary {key}, a value is missing beside a comma.")
    return entries


def _values(key: str, entry: str) -> list[Any]:
    if limits := re.fullmatch(":".join([_NUMBER] * 3), entry):
        return _range(key, *map(Decimal, limits.groups()))
    if re.fullmatch(rf"{_NUMBER}(:|\.\.){_NUMBER}:?", entry):
        raise ProblemError(f"In --vary {key}, write a range as START:STOP:STEP, such as 0.1:0.5:0.1, not '{entry}'.")
    if re.fullmatch(_NUMBER, entry):
        return [_number(Decimal(entry))]
    try:
        value = tomllib.loads(f"value = {entry}")["value"]
    except (ValueError, RecursionError):
        if entry[0] in "[{\"'":
            raise ProblemError(f"In --vary {key}, '{entry}' is not a TOML list, table or string.") from None
        return [entry]
    # No key takes a date.
    return [value if isinstance(value, int | float | str | list | dict) else entry]


def _range(key: str, start: Decimal, stop: Decimal, step: Decimal) -> list[Any]:
    """In decimal arithmetic, so that 0.1:0.3:0.1 ends at exactly 0.3."""
    if not 0 < abs(step) <= abs(stop - start):
        raise ProblemError(
            f"In --vary {key}, the step {step} does not fit between {start} and {stop}; a range is START:STOP:STEP."
        )
    count = int(abs((stop - start) / step)) + 1
    if count > MAX_CASES:
        raise ProblemError(f"In --vary {key}, the range has more than the limit of {MAX_CASES:,} values.")
    return [_number(start + index * step.copy_sign(stop - start)) for index in range(count)]


def _number(value: Decimal) -> int | float:
    return int(value) if value.as_tuple().exponent == 0 else float(value)
