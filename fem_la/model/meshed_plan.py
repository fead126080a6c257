"""The plan laid on a mesh: what each triangle, edge and node carries. Only the checker makes one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_la.criteria import Criterion, Rigid
from fem_la.model.limits import MOMENT, at_nodes, hold_of
from fem_la.model.plan import Plan
from fem_la.model.pressure import LinearStandIn, linear_stand_in
from fem_la.model.problem import Hold
from meshes.arrays import Array, dot
from meshes.mesh import Mesh


@dataclass(frozen=True, eq=False)
class MeshedPlan:
    """`face` is per triangle, and `piece` (or -1) per edge. `node` is the mesh's node for each of the plan's, and
    `misfit` how far in all the two differ. `strays` is how far each edge is from its piece. `couple_hosts` has a rigid
    triangle for each of the plan's couples.
    """

    plan: Plan
    mesh: Mesh
    face: Array
    piece: Array
    node: Array
    misfit: float
    strays: Array
    couple_hosts: Array

    def _on_edges(self, values: Array) -> Array:
        return np.vstack([values, np.zeros(values.shape[1])])[self.piece]

    def _at_nodes(self, values: Array) -> Array:
        placed = np.zeros((len(self.mesh.nodes), values.shape[1]))
        placed[self.node] = values
        return placed

    @cached_property
    def line_load(self) -> Array:
        return self._on_edges(self.plan.line_load)

    @cached_property
    def force(self) -> Array:
        return self._at_nodes(self.plan.force)

    @property
    def couples(self) -> Array:
        """(hosts, 2, 2): the x and y parts of each, by load case."""
        return self.plan.couple[self.plan.couple.any(axis=(1, 2))]

    @cached_property
    def limits(self) -> Array:
        """Of each edge's support."""
        return self._on_edges(self.plan.limits)

    @cached_property
    def node_limits(self) -> Array:
        return at_nodes(self._at_nodes(self.plan.point_limits), self.mesh.edges.ends, self.limits)

    @cached_property
    def hold(self) -> Array:
        return hold_of(self.limits)

    @cached_property
    def node_hold(self) -> Array:
        return hold_of(self.node_limits)

    @cached_property
    def slope_held(self) -> Array:
        return self.limits[:, MOMENT] == np.inf

    @cached_property
    def restrained(self) -> Array:
        """Edges whose support takes some moment."""
        return self.limits[:, MOMENT] > 0

    @cached_property
    def turning(self) -> Array:
        """Edges whose support takes a moment, and turns at its limit."""
        return self.restrained & ~self.slope_held

    @cached_property
    def gripped(self) -> Array:
        """Edges whose limited support takes a thick plate's twist, as the line force that a thin one's would be."""
        return np.append(self.plan.gripped, False)[self.piece] & (self.hold == Hold.LIMITED)

    @cached_property
    def beam(self) -> Array:
        """(edges, 2): the sagging and hogging strengths of the beam on each edge, or zeros."""
        return self._on_edges(self.plan.beams.strengths)

    @cached_property
    def beam_edges(self) -> Array:
        return np.flatnonzero(self.beam.any(axis=1))

    @cached_property
    def joints(self) -> Array:
        """(beam edges, 2): the joint at each end, counted from 0, or -1 for a hinge."""
        plan, edges = self.plan, self.beam_edges
        ends, piece = self.mesh.edges.ends[edges], self.piece[edges]
        forward = dot(self.mesh.edge_arcs.chord[edges], plan.skeleton.pieces.chord[piece])[:, None] > 0
        last, given = (np.where(forward, v[piece], v[piece, ::-1]) for v in (plan.skeleton.ends, plan.beams.joints))
        joints = np.where(ends == self.node[last], given, plan.beams.joints.max() + 1 + ends)
        return np.searchsorted(np.unique(joints[joints >= 0]), joints, side="right") - 1

    @cached_property
    def joint_strengths(self) -> Array:
        """(joints, 2): a joint is as strong as its weakest end."""
        strengths = np.full((self.joints.max(initial=-1) + 2, 2), np.inf)
        np.minimum.at(strengths, self.joints, self.beam[self.beam_edges, None])
        return strengths[:-1]

    @cached_property
    def footprint(self) -> Array:
        """Each triangle's row in the plan's `footprints`, or -1."""
        return self.plan.face_footprint[self.face]

    def unlimited_above(self, level: float) -> "MeshedPlan":
        return (
            replace(self, plan=self.plan.unlimited_above(level))
            if self.plan.support_levels.max(initial=0) > level
            else self
        )

    @cached_property
    def material(self) -> Array:
        return self.plan.face_material[self.face]

    @property
    def bed(self) -> Array:
        return self.plan.face_bed[self.face]

    def each(self, quality: Callable[[Criterion], object]) -> Array:
        """A quality of each triangle's material."""
        return np.array([quality(material) for material in self.plan.materials])[self.material]

    def with_materials(self, materials: tuple[Criterion, ...]) -> "MeshedPlan":
        return replace(self, plan=replace(self.plan, materials=materials))

    @cached_property
    def thick(self) -> Array:
        return self.each(lambda material: material.thick)

    @cached_property
    def rigid(self) -> Array:
        return self.each(lambda material: isinstance(material, Rigid))

    @cached_property
    def rigid_edges(self) -> Array:
        """Those with a rigid triangle on either side."""
        return np.asarray(self.rigid[self.mesh.edges.triangles].any(axis=1))

    @cached_property
    def rigid_nodes(self) -> Array:
        return np.isin(np.arange(len(self.mesh.nodes)), self.mesh.triangles[self.rigid])

    @cached_property
    def threads(self) -> Array:
        """Edges whose own deflection runs on unbroken through their ends, even where the plate can slip."""
        return self.gripped | self.beam.any(axis=1)

    @cached_property
    def firm_nodes(self) -> Array:
        """Nodes of threads, and of triangles that cannot yield in shear. Only there can a force act at a point."""
        nodes = np.append(self.mesh.triangles[~self.thick], self.mesh.edges.ends[self.threads])
        return np.isin(np.arange(len(self.mesh.nodes)), nodes)

    @property
    def pressure_degree(self) -> Array:
        degrees = np.array([load.degree for load in self.plan.pressures], int)
        return (self.plan.face_pressures * degrees).max(axis=1, initial=0)[self.face]

    def pressure(self, elements: Array, barycentric: Array) -> Array:
        """(elements, points, 2): the polynomial pressure, with a linear stand-in for any rough part."""
        points = barycentric @ self.mesh.corners[elements]
        pressure = barycentric @ self.stand_in.corner_values[elements]
        for load, acts in zip(self.plan.pressures, self.plan.face_pressures[self.face[elements]].T, strict=True):
            pressure[acts, :, load.case] += load.at(points[acts], exact_part=True)
        return pressure

    @cached_property
    def stand_in(self) -> LinearStandIn:
        """Summed over the rough pressures, by load case, with the reserve as a share of the local strength."""
        count = len(self.mesh)
        values, reserve, doubt = np.zeros((count, 3, 2)), np.zeros((count, 2)), np.zeros((count, 2))
        for load, acts in zip(self.plan.pressures, self.plan.face_pressures[self.face].T, strict=True):
            if load.rough.any() and acts.any():
                part = linear_stand_in(load, self.mesh, np.flatnonzero(acts))
                values[acts, :, load.case] += part.corner_values
                reserve[acts, load.case] += part.reserve / self.each(_bending_reserve)[acts]
                doubt[acts, load.case] += part.doubt
        return LinearStandIn(values, reserve, doubt)


def _bending_reserve(material: Criterion) -> float:
    """What the misfit of a rough pressure is charged against. Next to nothing where the proof does not hold."""
    return 1e-200 if material.thick else max(min(material.strengths), 1e-200)


def by_material(
    materials: Sequence[Criterion], index: Array, values: Array, apply: Callable[[Criterion, Array], Array]
) -> Array:
    """`apply(materials[index[i]], values[i])` for every i, which drops the last axis."""
    if len(materials) == 1:
        return apply(materials[0], values)
    result = np.zeros(values.shape[:-1])
    for number in np.unique(index):
        result[index == number] = apply(materials[number], values[index == number])
    return result
