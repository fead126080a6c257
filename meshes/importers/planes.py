"""The plane that a plate lies in, and the plate's own x and y in it."""

from dataclasses import dataclass

import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError

_COORDINATE_PLANES = {2: [0, 1, 2], 1: [0, 2, 1], 0: [1, 2, 0]}


@dataclass(frozen=True, eq=False)
class Plane:
    """The rows of `axes` are the plate's x, its y and its normal. `reach` is how far off it a point may lie."""

    centre: Array
    axes: Array
    reach: float
    note: str = ""
    slopes: bool = False

    def flat(self, points: Array) -> Array:
        if self.slopes:
            return self.centre[:2] + (points - self.centre) @ self.axes[:2].T
        return points @ self.axes[:2].T

    def height(self, points: Array) -> Array:
        return (points - self.centre) @ self.axes[2]

    def holds(self, points: Array) -> Array:
        return abs(self.height(points)) <= self.reach


def plane_of(points: Array, share: float) -> Plane | None:
    """None unless the points lie in one plane, within that share of their size."""
    if not (abs(points) < 1e30).all():
        raise GeometryError("has a coordinate that is not a finite number")
    centre, spread = points.min(axis=0) / 2 + points.max(axis=0) / 2, np.ptp(points, axis=0)
    reach = share * float(spread.max())
    for upright, order in _COORDINATE_PLANES.items():
        if spread[upright] <= reach:
            a, b = ("xyz"[axis] for axis in order[:2])
            note = f"The plate lies in the file's {a}-{b} plane: the problem's (x, y) is the file's ({a}, {b})."
            return Plane(centre, np.eye(3)[order], reach, note * (upright != 2))
    offsets = points - (centre := points.mean(axis=0))
    normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
    if np.ptp(offsets @ normal) > 2 * reach:
        return None
    # It is turned down about its level line.
    x, y, z = normal if normal[2] >= 0 else -normal
    axes = np.array(
        [[1 - x * x / (1 + z), -x * y / (1 + z), -x], [-x * y / (1 + z), 1 - y * y / (1 + z), -y], [x, y, z]]
    )
    note = (
        f"The plate slopes at {np.degrees(np.arctan2(np.hypot(x, y), z)):.3g} degrees. It was read in its true shape, "
        "not its plan, and its loads act square to it."
    )
    return Plane(centre, axes, 2 * reach, note, True)


def levels(points: Array) -> str:
    return f"z varies from {points[:, 2].min():.6g} to {points[:, 2].max():.6g}"
