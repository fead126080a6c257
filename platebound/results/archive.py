"""What the certificates of plates and shells share: a zip of arrays from a stranger, and what it says it proves."""

import hashlib
import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from fem_la.errors import CheckError, ProblemError
from fem_la.search.refinement import Status
from meshes.arrays import Array
from meshes.errors import GeometryError
from platebound.reading.textfile import read_bytes
from platebound.reading.vocabulary.table import shown

MAX_BYTES = 400_000_000
INTEGER_ARRAYS = "triangles", "bent"
_MALFORMED = KeyError, TypeError, ValueError, IndexError, AttributeError, ArithmeticError, RecursionError
_DAMAGED = (*_MALFORMED, zipfile.BadZipFile, zlib.error, tokenize.TokenError)
_UNREADABLE = (*_DAMAGED, EOFError, MemoryError, RuntimeError, OSError, SyntaxError)


@dataclass(frozen=True)
class Layout:
    """The array named `version` holds the format, from 1 to `latest`. `longest_header` is in characters.

    `has` tells whether a name is part of the format, and `fits` whether that array may have a shape.
    """

    version: str
    latest: int
    longest_header: int
    has: Callable[[str], bool]
    fits: Callable[[str, tuple[int, ...]], bool]


class Bounds(Protocol):
    @property
    def lower(self) -> float | None: ...
    @property
    def upper(self) -> float | None: ...
    @property
    def gap(self) -> float | None: ...
    @property
    def collapsed(self) -> bool: ...


def digest(arrays: dict[str, Array]) -> str:
    """Shows an alteration that happens to leave the bounds as they were. It is no signature, and proves nothing."""
    hashed = hashlib.sha256()
    for name in sorted(arrays.keys() - {"digest"}):
        array = arrays[name]
        hashed.update(f"{name}{array.shape}".encode())
        hashed.update(str(array).encode() if array.dtype.kind == "U" else array.astype("<f8").tobytes())
    return hashed.hexdigest()


def zipped(arrays: dict[str, Array]) -> bytes:
    np.savez_compressed(file := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    return file.getvalue()


def file_of(path: Path) -> Path:
    return path / "certificate.npz" if path.is_dir() else path


def is_laid_out(path: Path, layout: Layout) -> bool:
    """Any fault is left for the reader to name."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path, MAX_BYTES))) as archive:
            return f"{layout.version}.npy" in archive.namelist()
    except _UNREADABLE:
        return False


def read(path: Path, layout: Layout) -> tuple[dict[str, Array], bytes]:
    """The arrays, and the file's bytes. An array is read only once its name, shape and type are known to be sound."""
    raw = read_bytes(path, MAX_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise ProblemError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB.")
            _size_of(archive, layout.version, layout)
            if (version := int(_array(archive, layout.version))) not in range(1, layout.latest + 1):
                raise ProblemError(
                    f"{path} has {layout.version.replace('_', ' ')} {version}, and this release reads up to "
                    f"{layout.latest}; upgrade platebound."
                )
            names = dict.fromkeys(name.removesuffix(".npy") for name in archive.namelist())
            if sum(_size_of(archive, name, layout) for name in names) > MAX_BYTES:
                raise CheckError(f"its arrays are larger than the limit of {MAX_BYTES / 1e6:g} MB")
            return {name: _array(archive, name) for name in names}, raw
    except ProblemError:
        raise
    except _UNREADABLE:
        raise ProblemError(f"{path} is not a certificate, or is truncated or damaged.") from None


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _size_of(archive: zipfile.ZipFile, name: str, layout: Layout) -> int:
    """The bytes that an array will take. An empty axis counts as 1, as loops over the others still cost."""
    if not layout.has(name):
        raise CheckError(f"it holds an array {shown(name)}, which is no part of the format")
    with archive.open(f"{name}.npy") as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        shape, _, kind = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(file)
    if kind.hasobject:
        raise ValueError("a pickle")
    whole = name == layout.version or name.endswith(INTEGER_ARRAYS)
    if kind.kind not in ("U" if name in ("header", "digest") else "iu" if whole else "iuf"):
        raise CheckError(f"its array '{name}' is malformed: it has the type {kind.str}")
    size = math.prod(max(length, 1) for length in shape) * max(kind.itemsize, 8)
    if not layout.fits(name, shape) or min(shape, default=0) < 0 or size > MAX_BYTES:
        raise CheckError(f"its array '{name}' is malformed: it has the shape {shown(shape)}")
    if kind.itemsize > 4 * layout.longest_header:
        raise CheckError(f"its {name} is longer than the limit of {layout.longest_header:,} characters")
    return size


@contextmanager
def checking(arrays: dict[str, Array], subject: str) -> Iterator[None]:
    """Any fault in the arrays becomes a `CheckError`. The digest comes last, as it names no cause."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ProblemError, GeometryError) as error:
        raise CheckError(f"its {subject} is not valid ({str(error).rstrip('.')})") from None
    except _MALFORMED as error:
        raise CheckError(f"a part is missing or malformed ({error})") from None
    if str(arrays.get("digest")) != digest(arrays):
        raise CheckError("it was altered after it was written")


def stored_bounds(bracket: Bounds) -> Array:
    return np.array([np.nan if bound is None else bound for bound in (bracket.lower, bracket.upper)])


def require_stated_bounds(bracket: Bounds, stated: Array, margins: float) -> None:
    # The margins are made of rounding errors, which differ from one machine and one release to the next.
    share = 2e-6 + 2 * margins
    for name, claimed, proved in zip(("lower", "upper"), stated.tolist(), (bracket.lower, bracket.upper), strict=True):
        if not (np.isnan(claimed) if proved is None else abs(claimed - proved) <= share * proved):
            found = "none" if proved is None else f"{proved:.9g}"
            raise CheckError(f"it states the {name} bound {claimed:.9g}, but its fields prove {found}")


def require_stated_status(bracket: Bounds, status: Status, requirement: Mapping[str, Any] | None) -> None:
    proved = {
        Status.CONVERGED: bracket.gap is not None,
        Status.DECIDED: requirement is not None and requirement["verdict"] != "undecided",
        Status.UNDECIDED: not bracket.lower,
    }
    if (status is Status.COLLAPSED) != bracket.collapsed or not proved.get(status, True):
        raise CheckError(f"its status, {status}, is not what its fields prove")
