"""The meridian divided into links, with a node wherever something acts."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic._numerics import Array
from analytic.shell._description import CrownForce, Shell

_SAME_PLACE = 1e-9


@dataclass(frozen=True, eq=False)
class Axis:
    x: Array
    z: Array

    def node_at(self, fraction: float) -> int:
        """The node on a contour; where the meridian is vertical, the last of them."""
        node = int(np.searchsorted(self.x / self.x[-1], fraction + 2 * _SAME_PLACE)) - 1
        if node < 0:
            raise ValueError(f"Position {fraction:g} is in the opening: use {self.x[0] / self.x[-1]:g} to 1.")
        return node

    def runs_between(self, start: float, end: float) -> Array:
        """Δx of each link between two contours, and 0 for the others."""
        middles = (self.x[1:] + self.x[:-1]) / (2 * self.x[-1])
        runs = np.diff(self.x) * ((start < middles) & (middles < end))
        if not runs.any():
            raise ValueError(f"The band from {start:g} to {end:g} covers none of the shell.")
        return runs

    def ring_areas(self, widths: Array) -> Array:
        """Each node's share of ∫x ds, so that a load does exactly its work on rigid links."""
        inner, outer = self.x[:-1], self.x[1:]
        return (np.append(widths * (2 * inner + outer), 0.0) + np.append(0.0, widths * (inner + 2 * outer))) / 6


def divide_meridian(shell: Shell) -> Axis:
    points = np.asarray(shell.meridian, dtype=float)
    for fraction in _stations(shell):
        after = int(np.searchsorted(points[:, 0], fraction))
        if after > 0 and abs(points[:, 0] - fraction).min() > _SAME_PLACE:
            height = np.interp(fraction, *points[after - 1 : after + 1].T)
            points = np.insert(points, after, (fraction, height), axis=0)
    points = points * [shell.plan.h0, 1.0]
    lengths = np.hypot(*np.diff(points, axis=0).T)
    counts = np.maximum(np.rint(shell.links * lengths / lengths.sum()), lengths > 0).astype(int)
    parts = [np.linspace(*ends, count, endpoint=False) for ends, count in zip(pairwise(points), counts, strict=True)]
    return Axis(*np.vstack([*parts, points[-1]]).T)


def _stations(shell: Shell) -> list[float]:
    parts = (*shell.rings, *shell.supports, *shell.beds, *shell.loads)
    positions = (getattr(part, name, None) for part in parts for name in ("at", "spread_from", "start", "end"))
    stations = {position for position in positions if position is not None}
    if any(isinstance(load, CrownForce) for load in shell.loads):
        stations.add(1e-4)  # on a strong bed, the best fan under a force shrinks to a point
    return sorted(stations)
