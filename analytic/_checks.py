"""Range checks whose messages state the range."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analytic._numerics import Array


def require_between(name: str, value: float, low: float, high: float = math.inf) -> None:
    if not low <= value <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be {allowed}, not {value:g}.")


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be a finite number greater than 0, not {value:g}.")


def require_finite(name: str, *values: float) -> None:
    if not all(map(math.isfinite, values)):
        raise ValueError(f"{name} must be finite.")


def require_one_of(name: str, value: str, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be {', '.join(allowed[:-1])} or {allowed[-1]}, not {value!r}.")


def array_between(name: str, values: ArrayLike, low: float, high: float) -> Array:
    """The values as a flat array, all within the range."""
    array = np.asarray(values, dtype=float).ravel()
    for outlier in array[~((array >= low) & (array <= high))]:
        require_between(name, outlier, low, high)
    return array
