"""Reading a certificate's arrays. Nothing in them is trusted but the problem, which is what the theorem is about."""

import copy
import json
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Sequence
from math import isfinite, prod
from os import PathLike
from typing import IO, Any

from exact_checker.errors import Unreadable, require

File = str | PathLike[str] | IO[bytes]

MAX_BYTES = 400_000_000
_MAX_ROWS = 250_000
_NUMBERS = {
    "f8": "d",
    "f4": "f",
    "i8": "q",
    "i4": "i",
    "i2": "h",
    "i1": "b",
    "u8": "Q",
    "u4": "I",
    "u2": "H",
    "u1": "B",
}
_HEADER = re.compile(rb"\{'descr': '([<>|])(\w+)', 'fortran_order': (True|False), 'shape': \(([\d, ]{0,99})\), \}")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError, struct.error)


class Certificate:
    def __init__(self, file: File) -> None:
        try:
            with zipfile.ZipFile(file) as archive:
                size = sum(entry.file_size for entry in archive.infolist())
                require(size <= MAX_BYTES, f"it unpacks to more than {MAX_BYTES // 10**6} MB", Unreadable)
                self._files = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
            require(self.numbers("format", ()) in ([1], [2]), "its format is not 1 or 2", Unreadable)
            text = self._parts("header")[-1].decode("utf-32-le")
            self.header, self.header_length = json.loads(text), len(text)
        except OSError as error:
            raise Unreadable(f"it cannot be opened ({error.strerror})") from None
        except _DAMAGE:
            raise Unreadable("it is not a certificate, or is truncated or damaged") from None
        require(isinstance(self.header, dict), "its header is not a table", Unreadable)

    def part(self, prefix: str) -> "Certificate":
        """The arrays whose names begin so, under the rest of their names."""
        own = copy.copy(self)
        own._files = {name.removeprefix(prefix): raw for name, raw in self._files.items() if name.startswith(prefix)}
        return own

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def _parts(self, name: str) -> tuple[str, str, bool, tuple[int, ...], bytes]:
        raw = self._files.get(name, b"")
        found = _HEADER.match(raw, 10)
        require(found, f"its array '{name}' is missing or damaged", Unreadable)
        assert found
        order, kind, by_columns, shape = (group.decode() for group in found.groups())
        data = raw[10 + int.from_bytes(raw[8:10], "little") :]
        return order.replace("|", "<"), kind, by_columns == "True", tuple(map(int, re.findall(r"\d+", shape))), data

    def shape(self, name: str) -> tuple[int, ...]:
        return self._parts(name)[3]

    def numbers(self, name: str, shape: Sequence[int | None], gaps: bool = False) -> list[Any]:
        """All of an array, row by row. None in `shape` stands for any length up to a limit, and `gaps` allows NaN."""
        order, kind, by_columns, found, data = self._parts(name)
        fits = len(found) == len(shape) and all(
            n <= _MAX_ROWS if wanted is None else n == wanted for wanted, n in zip(shape, found, strict=True)
        )
        whole = kind in _NUMBERS and len(data) == prod(found) * int(kind[1])
        require(fits and whole, f"its array '{name}' has the wrong shape or type", Unreadable)
        values = list(struct.unpack(f"{order}{prod(found)}{_NUMBERS[kind]}", data))
        require(gaps or all(map(isfinite, values)), f"its array '{name}' is not finite", Unreadable)
        if not by_columns or not values:
            return values
        places = [0]
        for axis, count in enumerate(found):
            step = prod(found[:axis])
            places = [place + i * step for place in places for i in range(count)]
        return [values[place] for place in places]


def rows(values: Sequence[Any], width: int) -> list[tuple[Any, ...]]:
    return list(zip(*[iter(values)] * width, strict=True))
