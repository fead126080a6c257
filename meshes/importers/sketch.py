"""What a mesh or a drawing says about a plate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from meshes.arcs import Arcs
from meshes.arrays import Array
from meshes.errors import GeometryError

# A group is worked out only when it is asked for, so that a fault in one that is not used does no harm.
Groups = Mapping[str, Callable[[], Array]]


@dataclass(eq=False)
class Remarks:
    """What a reader has to say besides the geometry.

    `notes` are sentences. `faulty` says why a group cannot be used, and `twofold` which of two a name stands for.
    `units` is the file's own unit of length, if it states one.
    """

    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faulty: dict[str, str] = field(default_factory=dict)
    twofold: dict[str, str] = field(default_factory=dict)
    layers: list[str] = field(default_factory=list)
    units: str | None = None
    slopes: bool = False

    def leave_out(self, what: str) -> None:
        if what not in self.left_out[:100]:
            self.left_out.append(what)


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates in which the file's geometry is 1 across its longer side."""

    origin: Array
    size: float

    @classmethod
    def around(cls, points: Array) -> "Frame":
        if not (abs(points) < 1e30).all():
            raise GeometryError("has a coordinate that is not a finite number")
        low, high = points.min(axis=0), points.max(axis=0)
        if (high - low).max() <= max(1e-30, 1e-11 * abs(points).max()):
            raise GeometryError("has no extent")
        return cls((low + high) / 2, float((high - low).max()))

    def scaled(self, points: Array) -> Array:
        return (points - self.origin) / self.size

    def rounded(self, values: Array | float) -> Array:
        """Lengths in the file's units, without the last digits, which scaling has blurred."""
        digits = 13 - int(np.floor(np.log10(self.size)))
        return np.reshape([round(value, digits) + 0.0 for value in np.ravel(values).tolist()], np.shape(values))

    def restored(self, points: Array) -> Array:
        return self.rounded(self.origin + self.size * points)

    def place(self, point: Array) -> str:
        digits = 6 - int(np.floor(np.log10(self.size)))
        return "({:.14g}, {:.14g})".format(*(round(value, digits) + 0.0 for value in self.restored(point).tolist()))


@dataclass(frozen=True, eq=False)
class Sketch:
    """Piece i runs along `arcs[i]` from `nodes[ends[i, 0]]` to `nodes[ends[i, 1]]`, in the frame's coordinates.

    A loop or a path lists steps: 2i is piece i forwards, and 2i + 1 backwards. `loops` are the outline and then the
    holes. A group of `curves` gives pieces, one of `areas` the steps round it, and one of `points` coordinates.
    `node_sets` are those that are both curves and points, and tell whether any two of their nodes share a side.
    """

    frame: Frame
    nodes: Array
    ends: Array
    arcs: Arcs
    loops: list[Array]
    curves: Groups
    areas: Groups
    points: Groups
    remarks: Remarks
    node_sets: Groups = field(default_factory=dict)

    def border(self, loop: Array) -> Arcs:
        return self.arcs[loop // 2].reversed(loop % 2 == 1)
