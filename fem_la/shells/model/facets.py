"""A shell on a polygonal plan as flat trapezoids, one for each band of each side, and the joints between them.

A facet's axes are x along its contours, anticlockwise; y outwards along its slope; and their normal, which points
down where the facet is level. Its corners start at the inner contour, and side i runs from corner i to the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem_la.shells.model.bands import Bands
from fem_la.shells.model.sector import Sector
from meshes.arrays import Array, norm, rightward

INNER, AHEAD, OUTER, BEHIND = range(4)
DOWN = np.array([0.0, 0.0, -1.0])
_RIGID = -np.inf, np.inf

Side = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Joint:
    """A force within `limits` that resists a strain on one or two `sides`, each given as (facet, side).

    The strain is `direction` · velocity + `couple` · spin, for the first side less the second. The force is per
    unit length, unless it acts at one `end` of the first side: 0 or 1.
    """

    sides: tuple[Side, ...]
    direction: Array
    limits: tuple[float, float]
    end: int | None = None
    couple: Array = field(default_factory=lambda: np.zeros(3))


def _level(vectors: Array) -> Array:
    return np.concatenate([vectors, 0 * vectors[..., :1]], axis=-1)


@dataclass(frozen=True, eq=False)
class Facets:
    """Facet number `side × bands + band`, in the user's units, with heights measured from the edge."""

    bands: Bands
    sector: Sector

    def __len__(self) -> int:
        return len(self.bands) * len(self.sector.normals)

    @cached_property
    def band(self) -> Array:
        return np.arange(len(self)) % len(self.bands)

    @cached_property
    def axes(self) -> Array:
        """(facets, 3 axes, 3)."""
        normals, heading = self.sector.normals, self.bands.heading
        stretch = (normals * self.sector.points[:-1]).sum(axis=1) / self.bands.shell.radius
        slope = (heading * np.column_stack([stretch, np.ones(len(stretch))])[:, None]).reshape(-1, 2)
        slope /= norm(slope)[:, None]
        outward = np.repeat(normals, len(heading), axis=0)
        along, down_slope = _level(-rightward(outward)), np.column_stack([outward * slope[:, :1], slope[:, 1]])
        return np.stack([along, down_slope, np.column_stack([outward * slope[:, 1:], -slope[:, 0]])], axis=1)

    @property
    def cosines(self) -> Array:
        return -self.axes[:, 2, 2]

    @cached_property
    def corners(self) -> Array:
        """(facets, 4, 3). At the crown the first two coincide."""
        contour = self.band[:, None] + np.array([0, 0, 1, 1])
        point = (np.arange(len(self)) // len(self.bands))[:, None] + np.array([0, 1, 1, 0])
        heights = self.bands.height - self.bands.height[-1]
        return np.dstack([self.bands.fraction[contour, None] * self.sector.points[point], heights[contour]])

    @cached_property
    def outlines(self) -> Array:
        """(facets, 4, 2): the corners in the facet's own axes, from its first."""
        flat = (self.corners - self.corners[:, :1]) @ self.axes[:, :2].swapaxes(1, 2)
        flat[:, :2, 1], flat[:, 3, 1] = 0.0, flat[:, 2, 1]
        return flat

    @cached_property
    def side_lengths(self) -> Array:
        return norm(np.roll(self.outlines, -1, axis=1) - self.outlines)

    @cached_property
    def tangents(self) -> Array:
        """(facets, sides, 3), of unit length."""
        chords = (np.roll(self.outlines, -1, axis=1) - self.outlines) @ self.axes[:, :2]
        return chords / np.where(self.side_lengths > 0, self.side_lengths, 1.0)[..., None]

    @cached_property
    def vertical_load(self) -> Array:
        """(facets, 2) per unit of surface: live and dead."""
        return np.concatenate([self.bands.vertical_load(row) for row in self.cosines.reshape(-1, len(self.bands))])

    @cached_property
    def line_load(self) -> Array:
        """(facets, sides, 3, 2) per unit length."""
        loads = np.zeros((len(self), 4, 3, 2))
        for contour in np.flatnonzero(self.bands.line_load.any(axis=(1, 2))).tolist():
            for facet, side in self._contour_sides(contour):
                loads[facet, side] = np.column_stack([DOWN, self._outward(facet)]) @ self.bands.line_load[contour]
        return loads

    @cached_property
    def crown_force(self) -> Array:
        """(facets, 2): the downward force on each facet's first corner. The ridges share it out as they need."""
        return np.outer(self.band == 0, self.bands.crown_force) / (self.sector.copies * len(self.sector.normals))

    def _outward(self, facet: int) -> Array:
        return _level(self.sector.normals[facet // len(self.bands)])

    def _contour_sides(self, contour: int) -> list[Side]:
        """Those that take what acts on a contour."""
        firsts = range(0, len(self), len(self.bands))
        return [(first + contour - 1, OUTER) if contour else (first, INNER) for first in firsts]

    @cached_property
    def joints(self) -> list[Joint]:
        joints = [*self._folds(), *self._supports()]
        for point in range(self.sector.copies == 1, len(self.sector.points)):
            joints += self._along_meridian(point)
        return [joint for joint in joints if any(joint.limits)]

    def _hinge(self, sides: tuple[Side, ...], sagging: float, hogging: float) -> Joint:
        """As a force with the shell's radius for its lever. A side that sags turns against its own direction."""
        lever = self.bands.shell.radius
        return Joint(sides, np.zeros(3), (-hogging / lever, sagging / lever), couple=-lever * self.tangents[sides[0]])

    def _folds(self) -> Iterator[Joint]:
        for facet in np.flatnonzero(self.band).tolist():
            sides = (facet - 1, OUTER), (facet, INNER)
            yield self._hinge(sides, *self.bands.shell.moments)
            yield from (Joint(sides, axis, _RIGID) for axis in self.axes[facet])

    def _supports(self) -> Iterator[Joint]:
        shell = self.bands.shell
        for bearing in shell.bearings:
            for side in self._contour_sides(self.bands.contour(bearing.at, bearing.name)):
                yield Joint((side,), DOWN, (-bearing.up, bearing.down))
                yield Joint((side,), self._outward(side[0]), (-bearing.inward, bearing.outward))
        for side in self._contour_sides(len(self.bands)) if shell.edge.holds_slope else ():
            yield self._hinge((side,), *shell.moments)
            yield Joint((side,), self.axes[side[0], 0], _RIGID)

    def _along_meridian(self, point: int) -> Iterator[Joint]:
        """On a ridge, or on a mirror through the middle of a side. A mirror stands still, and takes half the strain."""
        bands, shell, sector, count = self.bands, self.bands.shell, self.sector, len(self.sector.normals)
        beside = [(point - 1, AHEAD)] * (point > 0) + [(point % count, BEHIND)] * (point < count or sector.copies == 1)
        # The crack is in the vertical plane through the pole, and opens as the first side moves back from it.
        opening = _level(rightward(sector.points[point] / norm(sector.points[point]))) * (1 if point else -1)
        meridian = [tuple((side * len(bands) + band, edge) for side, edge in beside) for band in range(len(bands))]
        lengths = np.array([self.side_lengths[sides[0]] for sides in meridian])
        # Through the middle of a side the hinge is the face's own.
        hinge = shell.moments if shell.has_rigid_faces and not sector.is_corner[point] else shell.hoop_moments
        for sides, per_length in zip(meridian, bands.lengths / lengths, strict=True):
            yield self._hinge(sides, *hinge)
            yield Joint(sides, opening, (-shell.crushing * per_length, 0.0) if sector.is_corner[point] else _RIGID)
            if len(sides) == 2:
                along = self.tangents[sides[0]]
                yield from (Joint(sides, way, _RIGID) for way in (along, np.cross(along, opening)))
        for ring in shell.rings if sector.is_corner[point] else ():
            if ring.spread_from is None:
                contour = bands.contour(ring.at, ring.name)
                end = int(bool(contour) == bool(point))
                yield Joint(meridian[max(contour - 1, 0)], opening, (-ring.force, ring.force), end)
                continue
            for sides, share in zip(meridian, bands.ring_shares(ring) / lengths, strict=True):
                if share:
                    limits = -ring.force * share, ring.force * share
                    yield Joint(sides, opening, limits, couple=ring.depth * np.cross(DOWN, opening))

    @property
    def stretch(self) -> float:
        """The distance of the farthest side, over that of the nearest."""
        return float((self.sector.normals * self.sector.points[:-1]).sum(axis=1).max()) / self.bands.shell.radius

    @property
    def levers_in_series(self) -> float:
        return self.bands.levers_in_series(self.stretch)

    @cached_property
    def least_angle(self) -> float:
        """The least sine of a fold, a ridge or a slope that is not nothing. Membrane forces grow as its inverse."""
        normals = self.axes[:, 2]
        pairs = np.array([[facet for facet, _ in joint.sides] for joint in self.joints if len(joint.sides) == 2], int)
        sines = np.linalg.norm(np.cross(*normals[pairs.reshape(-1, 2).T]), axis=1)
        # A ridge on a mirror joins a facet to its image.
        sector, count = self.sector, len(self.bands)
        for end, own in ((0, normals[:count]), (-1, normals[-count:])):
            if sector.copies > 1 and sector.is_corner[end]:
                sines = np.append(sines, 2 * abs(own[:, :2] @ rightward(sector.points[end])) / norm(sector.points[end]))
        sines = np.concatenate([sines, norm(normals[:, :2]), self.cosines])
        return float(sines[sines > 0].min())
