"""One radian of a shell of revolution, as cells along its meridian. Lengths are in radii, and forces in `unit`s.

A motion is (δ, τ, φ): down, outwards, and the turn that lifts the outer end. The meridian does not stretch, so
δ' = −φ x' and τ' = −φ z'. Limits have a last axis of (least, most), and loads one of (live, dead).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.errors import ProblemError
from fem_la.shells.model.bands import Bands
from meshes.arrays import Array

_DOWN, _OUT, _TURN = np.eye(3)


def spanning(forward: Array | float, backward: Array | float, extent: Array | float = 1.0) -> Array:
    """The limits of strengths over an extent. No extent has no strength, even of something rigid."""
    extent = np.asarray(extent, float)
    return np.stack(
        [sign * np.where(extent > 0, part, 0.0) * extent for sign, part in ((-1, backward), (1, forward))], -1
    )


@dataclass(frozen=True, eq=False)
class Resistances:
    """Forces, each at a `place` and within its `limits`, that resist `direction` · (δ, τ, φ)."""

    place: Array
    direction: Array
    limits: Array

    def __len__(self) -> int:
        return len(self.place)

    @classmethod
    def of(cls, parts: list[tuple[Array, Array, Array]]) -> "Resistances":
        """Leaving out any that have no strength."""
        place, limits = (np.concatenate([part[i] for part in parts]) for i in (0, 2))
        direction = np.concatenate([np.broadcast_to(way, (len(places), 3)) for places, way, _ in parts])
        some = limits.any(axis=tuple(range(1, limits.ndim)))
        return cls(place[some], direction[some], limits[some])


@dataclass(frozen=True, eq=False)
class Arch:
    """`cuts` are the nodes: band i runs from i to i + 1. What is spread over a cell is linear, and is given at both
    its ends as a force per whole cell."""

    bands: Bands
    cuts: Array

    def __len__(self) -> int:
        return len(self.cuts) - 1

    @cached_property
    def band(self) -> Array:
        return self.cuts[:-1].astype(int)

    @cached_property
    def x(self) -> Array:
        return np.interp(self.cuts, np.arange(len(self.bands) + 1), self.bands.fraction)

    @cached_property
    def z(self) -> Array:
        heights = (self.bands.height - self.bands.height[-1]) / self.bands.shell.radius
        return np.interp(self.cuts, np.arange(len(heights)), heights)

    @cached_property
    def steps(self) -> Array:
        """(cells, 2): the run and the rise."""
        return self.bands.heading[self.band] * self._lengths[:, None]

    @cached_property
    def _lengths(self) -> Array:
        return self.bands.lengths[self.band] * np.diff(self.cuts) / self.bands.shell.radius

    @cached_property
    def _radii(self) -> Array:
        return np.column_stack([self.x[:-1], self.x[1:]])

    @cached_property
    def _contours(self) -> Array:
        return np.searchsorted(self.cuts, np.arange(len(self.bands) + 1))

    @cached_property
    def _loads(self) -> tuple[Array, Array]:
        bands, radius = self.bands, self.bands.shell.radius
        areas = radius**2 * self._radii * self._lengths[:, None]
        at_nodes = np.zeros((len(self.cuts), 2, 2))
        at_nodes[self._contours] = bands.line_load * radius * bands.fraction[:, None, None]
        at_nodes[0, 0] += bands.crown_force / (2 * np.pi)
        return areas[..., None] * bands.vertical_load(bands.heading[:, 0])[self.band, None], at_nodes

    @cached_property
    def unit(self) -> float:
        """About the size of the live loads."""
        spread, at_nodes = self._loads
        size = abs(spread[..., 0]).sum() / 2 + abs(at_nodes[..., 0]).sum()
        if not size:
            raise ProblemError("There is no live load: give at least one load that is not zero and not dead.")
        return float(size)

    @property
    def cell_load(self) -> Array:
        """(cells, ends, 2), downwards."""
        return self._loads[0] / self.unit

    @property
    def node_load(self) -> Array:
        """(nodes, down or outward, 2)."""
        return self._loads[1] / self.unit

    @property
    def load_sizes(self) -> Array:
        """The sum of the sizes of the live loads, and of the dead ones."""
        return abs(self.cell_load).sum(axis=(0, 1)) / 2 + abs(self.node_load).sum(axis=(0, 1))

    def hinge_limits(self, x: Array) -> Array:
        """Of the meridional moment times the radius, at these radii. A rigid meridian is rigid at the crown too."""
        limits = spanning(*self.bands.shell.moments)
        return np.where(np.isinf(limits), limits, spanning(*self.bands.shell.moments, x / self.unit))

    @cached_property
    def spread(self) -> Resistances:
        """In cells, with limits (n, ends, 2)."""
        bands, shell, cells = self.bands, self.bands.shell, np.arange(len(self))
        both, run = np.ones(2) / self.unit, self.steps[:, :1]
        parts = [
            (cells, _TURN, spanning(*shell.hoop_moments, run * both)),
            (cells, _OUT, spanning(0.0, shell.crushing, shell.radius * self._lengths[:, None] * both)),
            (cells, _DOWN, spanning(bands.bed[self.band, None], 0.0, shell.radius**2 * run * self._radii * both)),
        ]
        for ring in shell.rings:
            if ring.spread_from is not None:
                shares = (bands.ring_shares(ring)[self.band] * np.diff(self.cuts))[:, None] * both
                parts.append(
                    (cells, _OUT + ring.depth / shell.radius * _TURN, spanning(ring.force, ring.force, shares))
                )
        return Resistances.of(parts)

    @cached_property
    def concentrated(self) -> Resistances:
        """At nodes, with limits (n, 2). Whatever is spread and unlimited may gather at the ends of its cells.

        A couple may not, unless the meridian is rigid: it would meet others at the node without crossing a hinge.
        """
        bands, shell, spread = self.bands, self.bands.shell, self.spread
        unlimited = np.where(np.isinf(spread.limits[:, 1]), spread.limits[:, 1], 0.0)
        if not shell.has_rigid_faces:
            unlimited[spread.direction[:, 2] != 0] = 0.0
        rows = [np.column_stack([spread.place + end, spread.direction, unlimited]) for end in (0, 1)]
        table = np.unique(np.concatenate([each[unlimited.any(axis=1)] for each in rows]), axis=0)
        parts = [(table[:, 0].astype(int), table[:, 1:4], table[:, 4:])]
        for ring in shell.rings:
            if ring.spread_from is None:
                node, way = self._contours[[bands.contour(ring.at, ring.name)]], ring.depth / shell.radius * _TURN
                parts.append((node, _OUT + way, spanning(ring.force, ring.force, np.full(1, 1 / self.unit))))
        for bearing in shell.bearings:
            node = self._contours[[bands.contour(bearing.at, bearing.name)]]
            length = self.x[node] * shell.radius / self.unit
            parts.append((node, _DOWN, spanning(bearing.down, bearing.up, length)))
            parts.append((node, _OUT, spanning(bearing.outward, bearing.inward, length)))
        if shell.edge.holds_slope:
            parts.append((self._contours[-1:], -_TURN, self.hinge_limits(self.x[-1:])))
        return Resistances.of(parts)


@dataclass(frozen=True, eq=False)
class ArchForces:
    """Said to balance `factors` times the (live, dead) loads.

    meridional: (cells, 4), Bernstein coefficients of the meridional moment times the radius.
    spread: (n, ends) and concentrated: (n,), the forces of the arch's resistances.
    """

    factors: Array
    meridional: Array
    spread: Array
    concentrated: Array


@dataclass(frozen=True, eq=False)
class ArchMotion:
    """`start` is the first node's (δ, τ). `turns` is φ of node 0, cell 0, node 1 and so on: cells stay straight."""

    start: Array
    turns: Array
