"""The problem, scaled and cut into pieces of line that each have one support, one load and one face on each side.

Arrays of loads have a last axis of two: live and dead.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_la.criteria import Criterion, Rigid
from fem_la.model.beams import Beams
from fem_la.model.footprints import Footprints
from fem_la.model.limits import MOMENT, at_nodes, hold_of
from fem_la.model.pressure import ScaledPressure
from fem_la.model.problem import Hold, Problem
from fem_la.model.units import Units
from meshes.arcs import Arcs
from meshes.arrangement import closest_approach
from meshes.arrays import EPSILON, TOLERANCE, Array, norm
from meshes.regions import area_and_centroid, contains
from meshes.sector import SECTOR_ORDER
from meshes.skeleton import Skeleton
from meshes.wedge import Wedge

_NEAR_MISS = 1e-4
# Of the largest coordinate: what a few operations on one may lose.
_ROUNDING = 16 * EPSILON
_MIRROR_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Plan:
    """`sides` gives the face on the left and right of each piece, or -1 outside the part that is modelled.

    A face has a material (an index into `materials`), a bed strength, a flag for each of `pressures`, and a row of
    `footprints` or -1. `limits` are of each piece's support, and `point_limits` of each node's own. A limited
    support is `gripped` if the plate would shear before it gave way; it then takes a thick plate's twist.
    `deviation` is the farthest that any point was moved to make it coincide with another. `merged` is the same
    without what rounding adds, with its place. `clipped` gives, by name, the share that is on the plate of
    each wall, beam or line load that partly misses it. A confirmed wedge has the plan of the `whole` plate, which is
    `skew` from its own mirror images.
    """

    problem: Problem
    units: Units
    wedge: Wedge | None
    skeleton: Skeleton
    sides: Array
    limits: Array
    gripped: Array
    beams: Beams
    line_load: Array
    point_limits: Array
    force: Array
    couple: Array
    footprints: Footprints
    materials: tuple[Criterion, ...]
    pressures: tuple[ScaledPressure, ...]
    face_material: Array
    face_bed: Array
    face_pressures: Array
    face_footprint: Array
    deviation: float
    merged: tuple[float, Array]
    clipped: dict[str, float]
    whole: "Plan | None" = None
    skew: float = 0.0

    @cached_property
    def hold(self) -> Array:
        return hold_of(self.limits)

    @cached_property
    def slope_held(self) -> Array:
        return self.limits[:, MOMENT] == np.inf

    @cached_property
    def column(self) -> Array:
        """How each node is held by a support of its own."""
        return hold_of(self.point_limits)

    @cached_property
    def face_rigid(self) -> Array:
        return np.array([isinstance(material, Rigid) for material in self.materials])[self.face_material]

    def touching(self, faces: Array) -> Array:
        """Which nodes lie in or on the flagged faces."""
        skeleton, sides = self.skeleton, np.append(faces, False)[self.sides]
        touching = np.isin(np.arange(len(skeleton.nodes)), skeleton.ends[sides.any(axis=1)])
        if sides.any():
            border = skeleton.pieces.reversed(sides[:, 1])[sides[:, 0] != sides[:, 1]]
            touching[skeleton.lone_nodes] = contains(border, skeleton.nodes[skeleton.lone_nodes])
        return touching

    @cached_property
    def support_levels(self) -> Array:
        """Every limit of a support or a beam that is neither zero nor infinite."""
        arrays = self.limits, self.point_limits, self.footprints.limits, self.beams.strengths
        levels = np.unique(np.concatenate([array.ravel() for array in arrays]))
        return levels[(levels > 0) & (levels < np.inf)]

    def unlimited_above(self, level: float) -> "Plan":
        """The stronger plate whose supports have no limit where this one's is greater than that."""

        def lifted(limits: Array) -> Array:
            return np.where(limits > level, np.inf, limits)

        footprints = replace(self.footprints, limits=lifted(self.footprints.limits))
        return replace(self, limits=lifted(self.limits), point_limits=lifted(self.point_limits), footprints=footprints)

    @property
    def border(self) -> Arcs:
        return self.skeleton.pieces[self.skeleton.boundary]

    @property
    def is_sector(self) -> bool:
        """Whether this is a thin sector of an axisymmetric plate."""
        return self.wedge is not None and self.wedge.order >= SECTOR_ORDER

    @cached_property
    def area(self) -> float:
        return area_and_centroid(self.border)[0]

    @cached_property
    def _closest(self) -> tuple[float, Array]:
        return closest_approach(self.skeleton.nodes, self.skeleton.ends, self.skeleton.pieces)

    @property
    def clearance(self) -> float:
        """The size of the finest detail."""
        return self._closest[0]

    @cached_property
    def structural_clearance(self) -> float:
        """The same for the whole plate and its supports alone, without the outlines of its loads."""
        if self.whole:
            return self.whole.structural_clearance
        skeleton, faces = self.skeleton, (self.face_material, self.face_bed, self.face_footprint)
        kept = skeleton.boundary | self.limits.any(axis=1) | self.beams.strengths.any(axis=1)
        kept |= np.any([np.not_equal(*each[self.sides].T) for each in faces], axis=0)
        return self._clearance_among(kept, np.flatnonzero(self.point_limits.any(axis=1)))

    @cached_property
    def weak_clearance(self) -> float:
        """The same among the lines and points that touch a material with a slight strength."""
        slight = np.array([each.slight for each in self.materials])
        beside = np.append(slight[self.face_material], False)[self.sides].max(axis=1)
        return self._clearance_among(beside, self.skeleton.lone_nodes) if beside.any() else np.inf

    def _clearance_among(self, pieces: Array, points: Array) -> float:
        """Of the flagged pieces, and the nodes numbered `points`."""
        skeleton = self.skeleton
        nodes = np.union1d(skeleton.ends[pieces], points)
        ends = np.searchsorted(nodes, skeleton.ends[pieces])
        return closest_approach(skeleton.nodes[nodes], ends, skeleton.pieces[pieces])[0]

    @property
    def kink(self) -> float:
        """The largest angle by which making points coincide may have bent a line."""
        return 2 * self.deviation / self.clearance

    @property
    def near_miss(self) -> str:
        """A sentence, if two things are so close that they were probably meant to coincide."""
        distance, place = self._closest
        if distance >= _NEAR_MISS:
            return ""
        return (
            f"Two lines or points are only {distance * self.units.length:.2g} apart near {self.units.place(place)}; "
            "if they are meant to coincide, give them the same coordinates."
        )

    @property
    def rounding(self) -> float:
        """How far off a point may be only because its coordinates are rounded."""
        return min(float(_ROUNDING * (1 + norm(self.units.origin) / self.units.length)), TOLERANCE)

    @property
    def most_skew(self) -> float:
        """How far a symmetric plate may seem to be from its images, as the mirrors are computed too."""
        return self.rounding + _MIRROR_ROUNDING

    @property
    def closed_gap(self) -> str:
        """A sentence, if two things that differ by more than rounding were taken as one. A gap may be a weak joint."""
        distance, place = self.merged
        if distance <= self.rounding:
            return ""
        return (
            f"Two lines or points {distance * self.units.length:.1g} apart near {self.units.place(place)} are taken to "
            "coincide, and the bracket is for that plate. If the gap is meant, widen it."
        )

    @cached_property
    def node_limits(self) -> Array:
        """From point supports, and from the supported pieces that end at each node."""
        return at_nodes(self.point_limits, self.skeleton.ends, self.limits)

    @cached_property
    def node_hold(self) -> Array:
        return hold_of(self.node_limits)

    @property
    def copies(self) -> int:
        return 2 * self.wedge.order if self.wedge else 1

    @property
    def gross_loads(self) -> Array:
        """This part's share of the sizes of the live and of the dead loads, as they were stated."""
        return self.units.gross / self.copies

    @cached_property
    def dead_load_size(self) -> float:
        """Roughly the total of the dead loads, leaving out any that held supports take directly."""
        lines = abs(self.line_load[:, 1]) * self.skeleton.pieces.length
        pressures = [abs(np.append(load.radial, load.gradient)).sum() for load in self.pressures if load.case == 1]
        forces = abs(self.force[self.node_hold != Hold.DOWN, 1]).sum() + abs(self.couple[..., 1]).sum()
        return float(forces + lines[self.hold != Hold.DOWN].sum() + self.area * sum(pressures))

    @property
    def has_dead_load(self) -> bool:
        return self.dead_load_size > 0

    @cached_property
    def live_per_dead(self) -> float:
        """If the live loads are everywhere one positive multiple of the dead loads, that multiple; otherwise 0."""
        terms = np.zeros((len(self.face_bed), 3, 2))
        for load, acts in zip(self.pressures, self.face_pressures.T, strict=True):
            if load.radial[1:].any():
                return 0.0
            terms[acts, :, load.case] += np.append(load.radial[0], load.gradient)
        live, dead = np.concatenate([terms.reshape(-1, 2), self.line_load, self.force, *self.couple]).T
        ratio = float(live @ dead / (dead @ dead)) if dead.any() else 0.0
        return ratio if ratio > 0 and (abs(live - ratio * dead) <= 1e-14 * abs(live)).all() else 0.0
