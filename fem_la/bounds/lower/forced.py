"""Directions that a zero strength forces on the moments. Built into the field, they leave the rest an interior.

With no top steel M ⪰ 0, so M_nn = 0 on an edge forces M n = 0 there. Beside a free edge, at the distance y, M_nt then
has a factor y and M_nn a factor y². The same holds upside down, and for steel that is missing across the edge alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.basis import bernstein
from fem_la.basis.bernstein import pair
from fem_la.criteria.base import SLIGHT
from fem_la.model.fields import coefficient_count, exponents
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, dot, norm, rightward
from meshes.fans import corner_angles


@dataclass(frozen=True, eq=False)
class Forced:
    """Arrays have a first axis of two, for the criterion's faces. The materials are as the program uses them."""

    meshed: MeshedPlan

    def _lacking(self, elements: Array, normals: Array, slight: bool = False) -> Array:
        lacking = np.zeros((2, len(elements)), bool)
        for number, material in enumerate(self.meshed.plan.materials):
            own = self.meshed.material[elements] == number
            for which, face in enumerate(() if material.one_way else material.faces):
                weak = face.across(normals[own]) < SLIGHT * max(material.strengths)
                # Unless the bars lie along the edge, the factored form would not keep their strength.
                aligned = face.across(normals[own]) <= min(face.limits) + 1e-20 * max(face.limits)
                aligned |= face.limits[0] == face.limits[1]
                lacking[which, own] = weak & aligned if slight else face.absent(normals[own])
        return lacking

    @cached_property
    def _normals(self) -> Array:
        """(edges, 3, 2): at the start, middle and end."""
        tangents = self.meshed.mesh.edge_arcs.velocity(np.linspace(0, 1, 3))
        return rightward(tangents / norm(tangents)[..., None])

    @cached_property
    def _free(self) -> Array:
        meshed = self.meshed
        unloaded = (meshed.hold == Hold.NONE) & ~meshed.line_load.any(axis=1) & ~meshed.threads
        return ~meshed.mesh.edges.interior & ~meshed.restrained & unloaded

    @cached_property
    def factored(self) -> Array:
        """Straight free edges, beside which the cone is put on N in M = D N D, with D = diag(1, y)."""
        mesh = self.meshed.mesh
        slight = self._lacking(mesh.edges.triangles[:, 0], self._normals[:, 1], slight=True)
        return slight & self._free & ~mesh.edge_arcs.curved

    @cached_property
    def flat(self) -> Array:
        """The other edges along which M n = 0. Their control values keep only the cone's first row, the trace."""
        mesh = self.meshed.mesh
        lacking = [self._lacking(mesh.edges.triangles[:, 0], self._normals[:, i]) for i in range(3)]
        return np.all(lacking, axis=0) & ~mesh.edges.interior & ~self.meshed.restrained & ~self.factored

    @cached_property
    def edges(self) -> Array:
        return np.asarray((self.factored | self.flat).any(axis=0))

    @cached_property
    def vertices(self) -> tuple[Array, Array]:
        """The nodes at which M n = 0 in every triangle, and each node's n.

        Where an edge runs smoothly on and takes no corner force, Wirtinger's inequality for √M_θθ over the half
        turn leaves no other choice.
        """
        meshed, mesh = self.meshed, self.meshed.mesh
        ends, count = mesh.edges.ends, len(mesh.nodes)
        outer = np.flatnonzero(~mesh.edges.interior)
        leaving, arriving = np.zeros((2, count), int)
        leaving[ends[outer, 0]], arriving[ends[outer, 1]] = outer, outer
        after, before, mirror = self._normals[leaving, 0], self._normals[arriving, 2], meshed.slope_held
        normals = np.where(mirror[leaving, None], before, after)
        angles = np.bincount(mesh.triangles.ravel(), corner_angles(mesh).ravel())
        smooth = np.where(
            mirror[leaving] != mirror[arriving],
            (abs(dot(before, after)) < 1e-9) & (angles < np.pi),
            norm(before - after) < 1e-9,
        )
        unloaded = (meshed.node_hold == Hold.NONE) & ~meshed.force.any(axis=1)
        unloaded[ends[meshed.beam_edges]] = False
        unloaded |= ~meshed.firm_nodes
        sides = self.factored | self.flat
        chosen = (sides[:, leaving] | sides[:, arriving]) & smooth & unloaded & np.isin(np.arange(count), ends[outer])
        elements, nodes = np.repeat(np.arange(len(mesh)), 3), mesh.triangles.ravel()
        for face, lacking in enumerate(self._lacking(elements, normals[nodes])):
            chosen[face, nodes[~lacking]] = False
        return chosen, normals

    @cached_property
    def corners(self) -> Array:
        """(2, triangles, 3): the corners at those nodes."""
        return self.vertices[0][:, self.meshed.mesh.triangles]

    @cached_property
    def own_corners(self) -> Array:
        """(triangles, 3): the corners whose condition does not follow from that of a side."""
        sides = self.edges[self.meshed.mesh.edges.of_side]
        return self.corners.any(axis=0) & ~sides[:, [1, 2, 0]] & ~sides[:, [2, 0, 1]]

    @cached_property
    def touched(self) -> Array:
        return np.asarray(self.edges[self.meshed.mesh.edges.of_side].any(axis=1) | self.corners.any(axis=(0, 2)))

    def flat_points(self, face: int, elements: Array, degree: int) -> Array:
        """(elements, control points): those at which the face's tensor has rank one. All straight, or all curved."""
        mesh = self.meshed.mesh
        if mesh.curved[elements[0]]:
            layer = np.repeat(np.arange(degree + 1), 2 * np.arange(degree + 1) + 1)
            place = np.arange(len(layer)) - layer**2
            on_sides = np.array([layer == degree, place == 2 * layer, place == 0])
        else:
            on_sides = (exponents(degree) == 0).T
        at_corners = on_sides[[1, 2, 0]] & on_sides[[2, 0, 1]]
        sides, factored = (kind[face][mesh.edges.of_side[elements]] for kind in (self.flat, self.factored))
        return (sides @ on_sides | self.corners[face, elements] @ at_corners) & ~(factored @ on_sides)

    def factoring(self, face: int, elements: Array, degree: int) -> Array:
        """(elements, count, 3, count, 3): the coefficients of N from those of M, or the identity."""
        mesh, count = self.meshed.mesh, coefficient_count(degree)
        result = np.tile(np.eye(3 * count).reshape(count, 3, count, 3), (len(elements), 1, 1, 1, 1))
        for side in range(3):
            edges = mesh.edges.of_side[elements, side]
            some = self.factored[face, edges]
            n = self._normals[edges[some], 1]
            t = rightward(n)
            reading = np.stack([pair(t, t), pair(n, t), pair(n, n)], axis=1)
            quotients = np.array([_quotient(degree, side, power) for power in range(3)])
            result[some] = np.einsum("nik,kcd,nkj->ncidj", np.linalg.inv(reading), quotients, reading)
        return result


def _quotient(degree: int, side: int, power: int) -> Array:
    """Divides by a power of the barycentric coordinate that vanishes on the side, and keeps the degree."""
    result = np.eye(coefficient_count(degree))
    for lower in range(degree, degree - power, -1):
        result = lower / (exponents(lower - 1)[:, [side]] + 1) * bernstein.shifts(lower)[side] @ result
    return bernstein.elevation(degree - power, degree) @ result
