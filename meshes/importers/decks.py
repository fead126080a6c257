"""What Abaqus and Nastran decks share: files that include files, Fortran's numbers, and systems of coordinates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import MAX_NUMBER

MAX_DEPTH = 5
MAX_FILES = 1_000
MAX_BYTES = 50_000_000


@dataclass(slots=True)
class Line:
    """`file` is empty in the deck itself."""

    text: str
    number: int
    file: str

    def fail(self, fault: str, advice: str = "") -> NoReturn:
        place = f"line {self.number}" + f" of {self.file}" * bool(self.file)
        raise GeometryError(f"{fault} on {place}" + f"; {advice}" * bool(advice))

    def real(self, word: str) -> float:
        """Also 1.5D+3 and 1.5+3. A blank is 0."""
        try:
            return float(word or 0)
        except ValueError:
            spelt = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[dDeE]|(?=[-+]))([-+]?\d+)", word.replace(" ", ""))
            if not spelt:
                self.fail(f"has '{word[:20]}' in place of a number")
            return float(f"{spelt[1]}e{spelt[2]}")

    def whole(self, word: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 20 and int(word) <= MAX_NUMBER):
            self.fail(f"has '{word[:20]}' in place of a whole number up to {MAX_NUMBER:,}")
        return int(word)


class Files:
    """A deck and the files that it includes, within one limit on their size. `read` gives a file's text."""

    def __init__(self, deck: Path, read: Callable[[Path], str]) -> None:
        self.deck, self.read, self.size = deck, read, 0
        self.open, self.count = list[Path](), 0

    def lines(self, path: Path | None = None) -> Iterator[Line]:
        """Those that are not blank."""
        text, name = self.read(path or self.deck), path.name if path else ""
        self.open.append(path or self.deck)
        self.size += len(text)
        yield from (Line(line, number, name) for number, line in enumerate(text.split("\n"), start=1) if line.strip())
        self.open.pop()

    def included(self, name: str, where: Line) -> Iterator[Line]:
        self.count += 1
        if len(self.open) > MAX_DEPTH or self.count > MAX_FILES:
            where.fail(f"includes files more than {MAX_DEPTH} deep, or more than {MAX_FILES:,} in all,")
        places = (_whatever_the_case(file.parent / name.replace("\\", "/")) for file in (self.deck, self.open[-1]))
        path = next(filter(None, places), None)
        if path is None:
            where.fail(f"includes the file '{name[:200]}', which is not there,")
        if self.size + path.stat().st_size > MAX_BYTES:
            where.fail(f"passes the limit of {MAX_BYTES / 1e6:g} MB in all with the file that it includes")
        return self.lines(path)


def _whatever_the_case(path: Path) -> Path | None:
    """A deck written on Windows may spell its files' names in another case."""
    try:
        if path.is_file():
            return path
        alike = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
        return alike[0] if len(alike) == 1 and alike[0].is_file() else None
    except (OSError, ValueError):
        return None


def unit(vector: Array, where: Line) -> Array:
    if not np.linalg.norm(vector) > 1e-30:
        where.fail("has an axis with no direction")
    return vector / np.linalg.norm(vector)


def cartesian(radius: Array, degrees: Array, height: Array) -> Array:
    """From cylindrical coordinates."""
    return np.stack([radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees)), height], axis=-1)
