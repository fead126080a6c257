"""One table of the problem. Every key must be read, so that none is passed over."""

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeVar

from exact_checker.errors import OutOfScope, require
from exact_checker.rationals import Vector

T = TypeVar("T")


class Table:
    def __init__(self, values: Any, name: str) -> None:
        require(isinstance(values, dict), f"{name} is not a table")
        self.values, self.name, self._unread = values, name, set(values) - {"name"}

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def expect(self, holds: object, key: str) -> None:
        require(holds, f"in {self.name}, '{key}' is missing or not valid")

    def get(self, key: str, default: Any = None) -> Any:
        self._unread.discard(key)
        return self.values.get(key, default)

    def exact(self, key: str, value: Any) -> Fraction:
        """A float stands for the shortest decimal that rounds to it, which is how it was typed."""
        self.expect(type(value) in (int, float) and (value == 0 or 1e-60 <= abs(value) <= 1e30), key)
        return Fraction(repr(value))

    def number(self, key: str, default: int | None = None) -> Fraction:
        return self.exact(key, self.get(key, default))

    def pair(self, key: str, default: list[int] | None = None) -> Vector:
        values = self.get(key, default)
        self.expect(isinstance(values, list) and len(values) == 2, key)
        return self.exact(key, values[0]), self.exact(key, values[1])

    def flag(self, key: str) -> bool:
        self.expect(isinstance(self.get(key, False), bool), key)
        return self.get(key, False)

    def meaning(self, key: str, value: Any, choices: Mapping[str, T]) -> T:
        word = re.sub(r"[-\s]+", "_", unicodedata.normalize("NFKC", str(value)).strip().lower())
        require(word in choices, f"in {self.name}, it does not cover {key} = {str(value)[:40]!r}", OutOfScope)
        return choices[word]

    def tables(self, key: str) -> list["Table"]:
        values = self.get(key, [])
        return [Table(each, f"{key} {i}") for i, each in enumerate(values if isinstance(values, list) else [values], 1)]

    def close(self) -> None:
        key = min(self._unread, default="")[:40]
        require(not self._unread, f"in {self.name}, it does not cover the key {key!r}", OutOfScope)
