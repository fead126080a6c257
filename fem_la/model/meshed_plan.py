"""The plan laid on a mesh: what each triangle, edge and node carries. Only the checker makes one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_la.criteria import Criterion, Rigid
from fem_la.model.plan import Plan
from fem_la.model.pressure import LinearStandIn, linear_stand_in
from meshes.arrays import Array
from meshes.mesh import Mesh


@dataclass(frozen=True, eq=False)
class MeshedPlan:
    """`face` is per triangle; `piece` (or -1), `hold`, `slope_held` and `line_load` per edge; `node_hold` and
    `force` per node. `node` is the mesh's node for each of the plan's, and `misfit` how far in all the two differ.
    """

    plan: Plan
    mesh: Mesh
    face: Array
    piece: Array
    hold: Array
    slope_held: Array
    line_load: Array
    node_hold: Array
    force: Array
    node: Array
    misfit: float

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
    def thin_nodes(self) -> Array:
        """Nodes of triangles that cannot yield in shear. Only there can a force act at a point."""
        return np.isin(np.arange(len(self.mesh.nodes)), self.mesh.triangles[~self.thick])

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
