"""The cells and groups of a mesh file, whatever its format."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.sketch import Remarks

MAX_CELLS = 500_000
MAX_NODES = 2_000_000
MAX_NUMBER = 999_999_999
ONLY_LOW_ORDER = "only triangles and quadrilaterals of order 1 or 2 are read"

T = TypeVar("T")
Members = list[tuple[int, Array]]


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one kind, as rows of indices of points: the `corners`, the middles of the sides, then any centre.

    A point has one corner, and a line two.
    """

    corners: int
    nodes: Array

    @property
    def dimension(self) -> int:
        return min(self.corners - 1, 2)


@dataclass(frozen=True, eq=False)
class Cells:
    """`groups[name]` lists (block, rows of that block). A node set stands for its nodes, or the sides between them."""

    points: Array
    blocks: list[Block]
    groups: dict[str, Members]
    node_sets: dict[str, Array] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)


class Numbering:
    """The places, in a list, of the numbers that a file gives to its nodes or elements."""

    def __init__(self, numbers: Array) -> None:
        self.order = np.argsort(numbers, kind="stable")
        self.numbers = np.append(np.asarray(numbers, np.int64)[self.order], np.iinfo(np.int64).max)

    def find(self, numbers: Array) -> Array:
        """-1 for a number that is not there."""
        place = np.searchsorted(self.numbers[:-1], numbers)
        return np.where(self.numbers[place] == numbers, np.append(self.order, -1)[place], -1)

    def nodes(self, numbers: Array) -> Array:
        found = self.find(numbers)
        if (found < 0).any():
            raise GeometryError(f"has an element whose node {numbers[found < 0][0] & 0xFFFFFFFF} is missing")
        return found

    def require_distinct(self, what: str) -> None:
        if len(twice := self.numbers[1:][np.diff(self.numbers) == 0]):
            raise GeometryError(f"has two {what}s with the number {twice[0] & 0xFFFFFFFF}")


def require_few(count: int, what: str = "elements") -> None:
    if count > (limit := MAX_CELLS if what == "elements" else MAX_NODES):
        raise GeometryError(f"has {count:,} {what}, over the limit of {limit:,}")


def rows_by_value(values: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(values, kind="stable")
    distinct, first = np.unique(values[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, first[1:]), strict=False)


def expect(sound: T | None) -> T:
    """Within `parsing`, anything false is damage."""
    if not sound:
        raise ValueError
    return sound


@contextlib.contextmanager
def parsing(kind: str) -> Iterator[None]:
    """A damaged file makes a parser fail in every way there is."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except GeometryError:
        raise
    except Exception:
        raise GeometryError(f"is not {kind}, or is truncated or damaged") from None
