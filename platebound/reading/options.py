"""Checking the options of a solve, from the command line or from Python."""

import math
from numbers import Real

from fem_la.errors import ProblemError

_LARGEST_BARE_GAP = 0.05


def read_gap(gap: float | str) -> float:
    """A share such as 0.001, or a percentage such as "0.1%"."""
    text = str(gap).strip()
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise ProblemError(
            f"The gap must be a positive share such as 0.001, or a percentage such as 0.1%, not '{text}'."
        )
    if text.endswith("%"):
        return value / 100
    if isinstance(gap, str) and value > _LARGEST_BARE_GAP:
        raise ProblemError(f"A gap of {text} would mean {100 * value:g}%; write {text}% if that is what you meant.")
    return value


def read_time_limit(seconds: float | str | None) -> float:
    """None or "inf" is no limit."""
    try:
        value = math.inf if seconds is None else float(seconds)
    except (TypeError, ValueError):
        value = math.nan
    if not value > 0:
        raise ProblemError(f"The time limit must be a positive number of seconds, not '{seconds}'.")
    return value


def read_requirement(factor: float | str | None) -> float | None:
    if factor is None:
        return None
    try:
        value = float(str(factor))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise ProblemError(f"The required factor must be a positive number such as 1 or 1.5, not '{factor}'.")
    return value


def read_element_limit(count: int | str) -> int:
    text = str(int(count) if isinstance(count, Real) and math.isfinite(count) and count == int(count) else count)
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ProblemError(f"The limit on triangles must be a positive whole number, not '{count}'.")
    return int(text)
