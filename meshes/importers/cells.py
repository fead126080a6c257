"""The cells and groups of a mesh file, whatever its format."""

import contextlib
import io
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import meshio
import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError

MAX_CELLS = 500_000
# meshio makes a table as long as the highest node number.
MAX_NODE_NUMBER = 20_000_000
ONLY_LOW_ORDER = "only triangles and quadrilaterals of order 1 or 2 are read"


@dataclass(frozen=True, eq=False)
class Cells:
    """`groups[name]` lists (block, rows of that block). A node set stands for its nodes and the edges between them."""

    mesh: meshio.Mesh
    groups: dict[str, list[tuple[int, Array]]]
    node_sets: dict[str, Array] = field(default_factory=dict)


def require_few(cells: int) -> None:
    if cells > MAX_CELLS:
        raise GeometryError(f"has {cells:,} elements, over the limit of {MAX_CELLS:,}")


def read_with(reader: Callable[[Path], meshio.Mesh], content: bytes) -> meshio.Mesh:
    """meshio's readers want a real file, and print their remarks."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, "mesh")
        path.write_bytes(content)
        return reader(path)


def rows_by_value(values: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(values, kind="stable")
    distinct, first = np.unique(values[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, first[1:]), strict=False)


@contextlib.contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Other people's parsers fail on a damaged file in every way there is."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except GeometryError:
        raise
    except Exception:
        raise GeometryError(f"is not {kind}, or is truncated or damaged") from None
