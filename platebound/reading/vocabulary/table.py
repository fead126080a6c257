"""One table of a problem file, read key by key."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NoReturn, TypeVar

from fem_la.errors import ProblemError
from platebound.reading.textfile import plain_word
from platebound.reading.vocabulary.names import names_of

T = TypeVar("T")

# Products of a few such numbers stay within floating point.
_LARGEST = 1e30
MAX_POINTS = 20_000


def nearest(word: str, choices: Iterable[str]) -> str:
    return difflib.get_close_matches(word, list(choices), n=1, cutoff=0)[0]


def shown(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 50 else text[:47] + "..."


class Table:
    """`name` is how messages refer to it, as in "load 2" or "load 'Plant'"."""

    def __init__(self, values: Any, name: str) -> None:
        if not isinstance(values, Mapping):
            raise ProblemError(f"Expected a table of keys for {name}, not {shown(values)}.")
        self.values, self.name = values, name

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def fail(self, message: str) -> NoReturn:
        raise ProblemError(f"In {self.name}, {message}.")

    def allow(self, *keys: str) -> "Table":
        for key in self.values:
            if key not in keys:
                raise ProblemError(
                    f"Unknown key {shown(key)} in {self.name}; the nearest valid key is '{nearest(key, keys)}'."
                )
        return self

    def forbid(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            if key in self:
                self.fail(f"'{key}' {reason}")

    def one_of(self, *keys: str) -> str:
        given = [key for key in keys if key in self]
        if len(given) != 1:
            choices = ", ".join(f"'{key}'" for key in keys[:-1]) + f" or '{keys[-1]}'"
            self.fail(f"give {'only ' if given else ''}one of {choices}")
        return given[0]

    def get(self, key: str, default: Any = None) -> Any:
        """Without a default the key is required."""
        if key not in self and default is None:
            self.fail(f"'{key}' is missing")
        return self.values.get(key, default)

    def checked(self, key: str, value: Any, sign: str = "") -> float:
        """`sign` is "positive", "not negative" or empty."""
        if isinstance(value, bool) or not isinstance(value, Real):
            advice = " (no quotes, no unit, and a point for decimals)" if isinstance(value, str) else ""
            self.fail(f"'{key}' must be a number{advice}, not {shown(value)}")
        if not isinstance(value, int) and not math.isfinite(value):
            self.fail(f"'{key}' must be finite, not {value}")
        if not -_LARGEST <= value <= _LARGEST or (sign and 0 < value < 1 / _LARGEST):  # type: ignore[operator]
            self.fail(f"'{key}' is too {'large' if abs(value) > 1 else 'small'}; use other units")  # type: ignore[operator]
        if (sign and value < 0) or (sign == "positive" and value == 0):
            self.fail(f"'{key}' must {'be positive' if sign == 'positive' else 'not be negative'}, but is {value}")
        return float(value)

    def number(self, key: str, default: float | None = None, sign: str = "") -> float:
        return self.checked(key, self.get(key, default), sign)

    def limit(self, key: str) -> float:
        """A number that may be infinite, and whose range the caller checks."""
        return self.get(key) if type(self.get(key)) is float else self.number(key)

    def pair(self, key: str, default: tuple[float, float] | None = None, sign: str = "") -> tuple[float, float]:
        value = self.get(key, default)
        if not isinstance(value, list | tuple) or len(value) != 2:
            self.fail(f"'{key}' must be a pair of numbers such as [1.0, 2.5], not {shown(value)}")
        return self.checked(key, value[0], sign), self.checked(key, value[1], sign)

    def points(self, key: str, value: Any) -> list[list[float]]:
        if not isinstance(value, list) or len(value) < 2:
            self.fail(f"'{key}' must be a list of points such as [[0, 0], [4, 0], [4, 3]], not {shown(value)}")
        if len(value) > MAX_POINTS:
            self.fail(f"'{key}' has {len(value):,} points, over the limit of {MAX_POINTS:,}")
        for number, point in enumerate(value, start=1):
            if not isinstance(point, list) or len(point) not in (2, 3, 5):
                self.fail(f"point {number} of '{key}' must be [x, y] or [x, y, bulge], not {shown(point)}")
            if len(point) == 5 and not 1e-3 <= self.checked(key, point[4]) <= 1e3:
                self.fail(f"the weight of point {number} of '{key}' must be between 0.001 and 1000")
            if len(point) == 3 and abs(self.checked(key, point[2])) > 1e4:
                self.fail(f"the bulge of point {number} of '{key}' is too large")
        return [[self.checked(key, entry) for entry in point] for point in value]

    def flag(self, key: str) -> bool:
        value = self.get(key, False)
        if not isinstance(value, bool):
            self.fail(f"'{key}' must be true or false, not {shown(value)}")
        return value

    def meaning(self, key: str, value: Any, choices: Mapping[str, T]) -> T:
        word = plain_word(value) if isinstance(value, str) else None
        if word is None or word not in choices:
            hint = (
                f"the nearest valid word is '{nearest(word, choices)}'" if word else f"use one of {', '.join(choices)}"
            )
            self.fail(f"'{key}' cannot be {shown(value)}; {hint}")
        return choices[word]

    def word(self, key: str, choices: Mapping[str, T], default: str | None = None) -> T:
        return self.meaning(key, self.get(key, default), choices)

    def table(self, key: str) -> "Table":
        return Table(self.get(key, {}), f"[{key}]")

    def tables(self, key: str) -> list["Table"]:
        """A repeated table. A single one may be written without the list."""
        value = self.get(key, [])
        entries = value if isinstance(value, list) else [value]
        return list(map(Table, entries, names_of(key, entries, in_sentence=True)))
