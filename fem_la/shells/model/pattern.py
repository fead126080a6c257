"""The facets laid out side by side as one plate, so that the plate's programs and checker serve them all at once.

The plate bears the normal part of each load. A facet's velocity is its deflection along its normal, plus a rigid
motion. Where that motion is horizontal, only the deflection presses the bed.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_la.criteria import Johansen, Rigid
from fem_la.errors import ProblemError
from fem_la.model.drafting import draw_plan
from fem_la.model.fields import Mechanism, MomentField
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.model.problem import Border, Force, LineLoad, Pressure, Problem, Support, Zone
from fem_la.model.units import Units
from fem_la.shells.model.facets import DOWN, Facets
from fem_la.shells.model.sector import LEAST_ANGLE, LEAST_SIDE
from meshes import shapes
from meshes.arcs import Arcs
from meshes.arrays import Array

MOST_FACETS, _MOST_ATTACHED = 400, 5_000
# A direction's normal part below this is rounding.
_IN_PLANE = 1e-15
_AS_IF_RIGID = 100.0
_KINDS = Support.FREE, Support.SIMPLE, Support.SYMMETRY, Support.CLAMPED


@dataclass(frozen=True, eq=False)
class Pattern:
    """Its arrays are in the plate's scaled units."""

    facets: Facets

    def __post_init__(self) -> None:
        _require_plates(self.facets)

    @cached_property
    def _laid_out(self) -> Array:
        """The outlines in a grid, with a side in each column and a band in each row."""
        count = len(self.facets.bands)
        outlines = self.facets.outlines.reshape(-1, count, 4, 2)
        outlines = outlines - outlines.min(axis=2, keepdims=True)
        widths, heights = outlines[..., 0].max(axis=(1, 2)), outlines[..., 1].max(axis=(0, 2))
        gap = 0.2 * min(widths.mean(), heights.mean())
        grid = np.meshgrid(*(np.cumsum(sizes + gap) - sizes for sizes in (widths, heights)), indexing="ij")
        return (outlines + np.stack(grid, axis=-1)[:, :, None]).reshape(-1, 4, 2)

    def normal_part(self, facet: Array | int, direction: Array) -> Array:
        part = (self.facets.axes[facet, 2] * direction).sum(axis=-1)
        return np.where(abs(part) > _IN_PLANE, part, 0.0)

    def slope_parts(self, facet: Array | int, side: Array | int, couple: Array) -> Array:
        """What a couple works on: the deflection's slope outwards across that side, and along it."""
        tangent = self.facets.tangents[facet, side]
        parts = np.stack([-tangent, np.cross(tangent, self.facets.axes[facet, 2])], axis=-2) @ couple[..., None]
        return np.where(
            abs(parts[..., 0]) > 10 * _IN_PLANE * abs(couple).max(axis=-1, keepdims=True), parts[..., 0], 0.0
        )

    @cached_property
    def _material(self) -> Johansen:
        """The bars run along the contours and down the slope. For rigid faces it is only far stronger than all else,
        which is safe for a lower bound."""
        facets, shell = self.facets, self.facets.bands.shell
        if not shell.has_rigid_faces:
            return Johansen((shell.hoop_moments[0], shell.moments[0]), (shell.hoop_moments[1], shell.moments[1]))
        joints = [np.abs(joint.limits) * (shell.radius if joint.end is None else 1) for joint in facets.joints]
        forces = np.concatenate([*joints, facets.bands.bed * shell.radius**2, self._load_sizes[1:]])
        strength = _AS_IF_RIGID * (forces[np.isfinite(forces)].sum() or self._load_sizes[0])
        return Johansen((strength, strength), (strength, strength))

    @cached_property
    def free(self) -> Plan:
        """With every side free: the facets as a mechanism finds them."""
        plan = self._plan(np.zeros((len(self.facets), 4), int))
        return replace(plan, materials=(Rigid(),)) if self.facets.bands.shell.has_rigid_faces else plan

    @cached_property
    def held(self) -> Plan:
        """With each side held as far as its joints can hold it: the plate's equations stop short of the joints'."""
        shear, moment = np.zeros((2, len(self.facets), 4), bool)
        for joint in self.facets.joints:
            for side in joint.sides:
                across, along = self.slope_parts(*side, joint.couple)
                moment[side] |= bool(across)
                shear[side] |= bool(along or self.normal_part(side[0], joint.direction))
        return self._plan(shear + 2 * moment)

    def _plan(self, kinds: Array) -> Plan:
        facets, material, laid = self.facets, self._material, self._laid_out
        present, ends = facets.side_lengths > 0, np.roll(laid, -1, axis=1)
        outline = shapes.Shape(np.zeros(2), Arcs.lines(laid[present], ends[present]), np.arange(present.sum()))
        each = [shapes.polygon(corners[some].tolist()) for corners, some in zip(laid, present, strict=True)]
        cosines = facets.cosines
        pressure, force = (loads * cosines[:, None] for loads in (facets.vertical_load, facets.crown_force))
        line, beds = np.einsum("fsic,fi->fsc", facets.line_load, facets.axes[:, 2]), facets.bands.bed[facets.band]
        # With no live load across its facets the plate has no unit of load, so it is lent one.
        lent = not any(loads[..., 0].any() for loads in (pressure, force, line))
        force[0, 0] += lent * self._load_sizes[0]
        problem = Problem(
            outline=Border(outline, tuple(_KINDS[kind] for kind in kinds[present])),
            material=material,
            pressures=tuple(Pressure((pressure[f, c],), each[f], dead=bool(c)) for f, c in np.argwhere(pressure)),
            line_loads=tuple(
                LineLoad(line[f, s, c], shapes.path([laid[f, s], ends[f, s]]), bool(c)) for f, s, c in np.argwhere(line)
            ),
            forces=tuple(Force(force[f, c], tuple(laid[f, 0]), bool(c)) for f, c in np.argwhere(force)),
            zones=tuple(Zone(each[f], material, beds[f] * cosines[f] ** 2) for f in np.flatnonzero(beds)),
        )
        plan = draw_plan(problem)
        return replace(plan, force=plan.force * [not lent, 1])

    @property
    def units(self) -> Units:
        return self.free.units

    @cached_property
    def outlines(self) -> Array:
        """(facets, 4, 2) on the plate."""
        return self.units.scaled(self._laid_out)

    def in_space(self, facet: Array, points: Array) -> Array:
        """Points (n, p, 2) of the plate, in the shell."""
        origins = self.facets.corners[facet, :1] / self.units.length
        return origins + (points - self.outlines[facet, :1]) @ self.facets.axes[facet, :2]

    @cached_property
    def _point_loads(self) -> tuple[Array, Array]:
        """In the user's units, forces (facets, n, 3, 2) and places that do the loads' work in a rigid motion."""
        facets, corners = self.facets, self.facets.corners
        # A trapezoid is two triangles, one on each of its parallel sides.
        areas = facets.side_lengths[:, [0, 2]] * facets.outlines[:, 2:3, 1] / 2
        downward = np.concatenate([areas[..., None] * facets.vertical_load[:, None], facets.crown_force[:, None]], 1)
        forces = downward[:, :, None] * DOWN[:, None], facets.line_load * facets.side_lengths[..., None, None]
        places = corners[:, [[0, 1, 2], [0, 2, 3], [0, 0, 0]]].mean(axis=2), (corners + np.roll(corners, -1, 1)) / 2
        return np.concatenate(forces, axis=1), np.concatenate(places, axis=1)

    @property
    def _load_sizes(self) -> Array:
        return abs(self._point_loads[0]).sum(axis=(0, 1, 2))

    @property
    def load_sizes(self) -> Array:
        """The sum of the sizes of the live loads, and of the dead ones."""
        return self._load_sizes / self.units.loads

    @property
    def has_dead_load(self) -> bool:
        return bool(self._load_sizes[1])

    @cached_property
    def wrenches(self) -> Array:
        """(facets, 6, 2): the resultant of each case's loads, and its moment about the origin."""
        forces, places = self._point_loads
        moments = np.cross(places[..., None] / self.units.length, forces, axis=2)
        return np.concatenate([forces, moments], axis=2).sum(axis=1) / self.units.loads


def _require_plates(facets: Facets) -> None:
    shell = facets.bands.shell
    strengths = np.append(shell.moments, shell.hoop_moments)
    if len(facets) > MOST_FACETS:
        raise ProblemError(f"The shell has {len(facets):,} facets to solve, over the limit of {MOST_FACETS}.")
    attached = len(shell.supports) + sum(1 if ring.spread_from is None else len(facets.bands) for ring in shell.rings)
    if attached * len(facets.sector.normals) > _MOST_ATTACHED:
        raise ProblemError(
            f"The rings and supports meet the shell's facets in more places than the limit of {_MOST_ATTACHED:,}."
        )
    if np.isinf(strengths).any() and not shell.has_rigid_faces:
        raise ProblemError(
            "On a plan with corners, make both 'm' and 'm_hogging' rigid, or give every moment a finite strength."
        )
    if np.isinf(facets.bands.bed).any():
        raise ProblemError("On a plan with corners, give each bed a finite strength.")
    if not strengths.any():
        raise ProblemError(
            "On a plan with corners the faces are flat and carry load by bending, so give [shell] an 'm'."
        )
    for ring in shell.rings:
        if ring.depth and (ring.spread_from is None or ring.force == np.inf):
            raise ProblemError(
                f"The depth of {ring.name} would put a couple on a point of a face, which a face that bends cannot "
                "carry. Give it a finite force and 'spread_from', or leave the depth out."
            )
    lengths = facets.side_lengths
    if lengths[lengths > 0].min() < LEAST_SIDE * lengths.max():
        raise ProblemError("Two of the shell's contours or corners are too close together; make them coincide.")
    if not facets.joints:
        raise ProblemError("Nothing joins the shell's faces or holds them: give it 'm_hoop', a ring or a support.")
    if facets.least_angle < LEAST_ANGLE:
        raise ProblemError(
            f"The shell has a fold, a ridge or a slope within {facets.least_angle:.1g} radians of straight, level or "
            "upright; make it exactly so."
        )
    if (
        not facets.vertical_load[:, 0].any()
        and not facets.line_load[..., 0].any()
        and not facets.crown_force[:, 0].any()
    ):
        raise ProblemError("There is no live load: give at least one load that is not zero and not dead.")


@dataclass(frozen=True, eq=False)
class Places:
    """Where the joints' forces act: on edges of the mesh, or at its nodes. Arrays (n, 2) have a column for each side.

    `index` is the edge or node, or -1 where there is no second side. The second edge runs against the first.
    A strain is the sum over both sides of `direction` · velocity + `couple` · spin. No couple acts at a node.
    """

    joint: Array
    index: Array
    facet: Array
    side: Array
    direction: Array
    couple: Array
    limits: Array

    def __len__(self) -> int:
        return len(self.joint)


@dataclass(frozen=True, eq=False)
class MeshedPattern:
    """The pattern on a mesh that matches across every joint, with each node's facet. Only the checker makes one."""

    pattern: Pattern
    plate: MeshedPlan
    facet: Array
    edges: Places
    nodes: Places

    def __len__(self) -> int:
        return len(self.plate.mesh)

    @cached_property
    def positions(self) -> Array:
        """(nodes, 3) in the shell."""
        return self.pattern.in_space(self.facet, self.plate.mesh.nodes[:, None])[:, 0]


@dataclass(frozen=True, eq=False)
class FacetForces:
    """The plate's field, and the joints' forces: Bernstein coefficients (n, 4) along edges, and (n,) at nodes."""

    plate: MomentField
    along: Array
    at: Array


@dataclass(frozen=True, eq=False)
class FacetMotion:
    """The plate's mechanism, and each facet's rigid motion: the origin's velocity, then the spin."""

    plate: Mechanism
    rigid: Array
