"""Numbering the lower bound's unknowns: moments triangle by triangle, reactions, then the live and dead factors.

A reaction is whatever a bed, a limited support, a beam or a column adds to the equations, within limits of its own.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import runs, stacked
from fem_la.bounds.patches import Patches, patches_of
from fem_la.model.fields import coefficient_count
from fem_la.model.limits import MOMENT, PULL, PUSH
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, dot, norm


class Kinds(NamedTuple):
    """An array for each kind of reaction, with an entry for each triangle, edge, node, joint, patch or footprint."""

    bed: Array
    edges: Array
    nodes: Array
    couples: Array
    beams: Array
    joints: Array
    patches: Array
    heads: Array


@dataclass(frozen=True, eq=False)
class Unknowns:
    meshed: MeshedPlan
    degrees: Array

    @cached_property
    def starts(self) -> Array:
        """Where each triangle's moments begin, and where the last ends."""
        return np.append(0, np.cumsum(3 * (self.degrees + 1) * (self.degrees + 2) // 2))

    @cached_property
    def edge_degrees(self) -> Array:
        return self.degrees[self.meshed.mesh.edges.triangles].max(axis=1)

    @cached_property
    def patches(self) -> Patches:
        return patches_of(self.meshed, self.meshed.rigid)

    @cached_property
    def counts(self) -> Kinds:
        """A beam's moment has one degree more than the plate's, and its end values belong to the joints."""
        meshed, degrees = self.meshed, self.edge_degrees
        return Kinds(
            bed=1 * (meshed.bed > 0),
            edges=(meshed.hold == Hold.LIMITED) * degrees,
            nodes=1 * ((meshed.node_hold == Hold.LIMITED) & meshed.firm_nodes),
            couples=meshed.turning * (degrees + 1),
            beams=meshed.beam.any(axis=1) * degrees,
            joints=np.ones(len(meshed.joint_strengths), int),
            patches=np.ones(len(self.patches.footprint), int),
            heads=2 * (meshed.plan.footprints.limits[:, MOMENT] > 0),
        )

    @cached_property
    def first(self) -> Kinds:
        """Where each item's reactions begin. Where it has none, that is some valid column."""
        counts = np.concatenate(self.counts)
        starts = self.starts[-1] + np.cumsum(counts) - counts
        return Kinds(*np.split(starts, np.cumsum([len(kind) for kind in self.counts])[:-1]))

    @cached_property
    def width(self) -> int:
        return int(self.starts[-1] + sum(kind.sum() for kind in self.counts) + 2)

    def limits(self, ample: float) -> Array:
        """(reactions, 2): the most that each may be, above zero and below. Finite ones are cut to what is ample."""
        meshed, columns = self.meshed, self.meshed.plan.footprints

        def within(limits: Array, most: float) -> Array:
            return np.where(limits < np.inf, np.minimum(limits, most), np.inf)

        limits = Kinds(
            bed=np.column_stack([meshed.bed, 0 * meshed.bed]),
            edges=meshed.limits[:, [PUSH, PULL]],
            nodes=within(meshed.node_limits, 100 * ample),
            couples=within(meshed.limits[:, [MOMENT, MOMENT]], 100 * ample),
            beams=within(meshed.beam, 2 * ample),
            joints=within(meshed.joint_strengths, 2 * ample),
            patches=within(columns.limits[self.patches.footprint, :MOMENT], 100 * ample),
            heads=within(columns.limits[:, [MOMENT, MOMENT]], 100 * ample),
        )
        limits = Kinds(*(np.repeat(each, count, axis=0) for each, count in zip(limits, self.counts, strict=True)))
        return np.concatenate(limits._replace(edges=within(limits.edges * self._wall_lengths[:, None], 100 * ample)))

    @property
    def _wall_lengths(self) -> Array:
        """For each coefficient of a wall's force, the length per unit of the edge's parameter that it may count on.

        That varies along a conic, and is taken as linear along the chord, from below.
        """
        edges, t = np.flatnonzero(self.counts.edges), np.linspace(0, 1, 17)
        arcs, counts = self.meshed.mesh.edge_arcs[edges], self.counts.edges[edges]
        speeds = norm(arcs.velocity(t)) * arcs.denominator(t)
        position = dot(arcs.offsets(t), arcs.chord[:, None]) / dot(arcs.chord, arcs.chord)[:, None]
        ends = speeds[:, [0, -1]]
        ends *= (speeds / (ends[:, :1] + np.diff(ends) * position)).min(axis=1, keepdims=True)
        start, end = np.repeat(ends, counts, axis=0).T
        places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return start + (end - start) * places / np.repeat(counts - 1, counts)

    def columns(self, elements: Array, degree: int) -> Array:
        return runs(self.starts[elements], 3 * coefficient_count(degree))

    def _picked(self, first: Array, counts: Array, length: int) -> sparse.csr_array:
        """That many rows for each item, which are its reactions if it has any."""
        return stacked(np.eye(length) * (counts > 0)[:, None, None], runs(first, length), self.width)

    @cached_property
    def bed(self) -> sparse.csr_array:
        return self._picked(self.first.bed, self.counts.bed, 1)

    @cached_property
    def pressures(self) -> sparse.csr_array:
        """The upward pressure on each triangle."""
        patch, areas = self.patches.label, np.append(self.meshed.plan.footprints.areas, np.inf)[self.meshed.footprint]
        return self.bed + stacked(1 / areas[:, None, None], np.append(self.first.patches, 0)[patch, None], self.width)

    @cached_property
    def patch_ties(self) -> sparse.csr_array:
        """Rows that vanish when each column's patches bear alike."""
        later = self.first.patches[~self.patches.opens]
        return stacked(np.tile([1.0, -1.0], (len(later), 1, 1)), runs(later - 1, 2), self.width)

    @cached_property
    def head_couples(self) -> sparse.csr_array:
        """Two rows for each column."""
        return self._picked(self.first.heads, self.counts.heads, 2)

    def wall_forces(self, edges: Array, degree: int) -> sparse.csr_array:
        return self._picked(self.first.edges[edges], self.counts.edges[edges], degree)

    def edge_couples(self, edges: Array, degree: int) -> sparse.csr_array:
        return self._picked(self.first.couples[edges], self.counts.couples[edges], degree + 1)

    def beam_moments(self, edges: Array, degree: int) -> sparse.csr_array:
        joints = np.full((len(self.edge_degrees), 2), -1)
        joints[self.meshed.beam_edges] = self.meshed.joints
        start, end = np.append(self.first.joints, 0)[joints[edges]].T
        inner = np.repeat(self.counts.beams[edges, None] > 0, degree, axis=1)
        present = np.column_stack([joints[edges, 0] >= 0, inner, joints[edges, 1] >= 0])
        columns = np.column_stack([start, runs(self.first.beams[edges], degree), end])
        return stacked(np.eye(degree + 2) * present[..., None], columns, self.width)

    def edge_forces(self, edges: Array, degree: int) -> sparse.csr_array:
        """The coefficients of the upward force per unit of each edge's parameter: a wall's, and a beam's −B″."""
        if not self.counts.beams[edges].any():
            return self.wall_forces(edges, degree)
        second = (degree + 1) * degree * np.diff(np.eye(degree + 2), 2, axis=0)
        blocks = second / norm(self.meshed.mesh.edge_arcs.chord[edges])[:, None, None]
        return self.wall_forces(edges, degree) - applied(blocks, self.beam_moments(edges, degree))

    @cached_property
    def point_forces(self) -> sparse.csr_array:
        return self._picked(self.first.nodes, self.counts.nodes, 1)

    @cached_property
    def node_forces(self) -> sparse.csr_array:
        """The upward force at each node: a support's, less the shear of each beam that leaves it."""
        mesh, forces, beams = self.meshed.mesh, self.point_forces, self.meshed.beam_edges
        for degree in np.unique(self.edge_degrees[beams]):
            edges = beams[self.edge_degrees[beams] == degree]
            leaving = (degree + 1) * np.diff(np.eye(degree + 2), axis=0)[[0, -1]] * np.array([[1], [-1]])
            shears = applied(
                leaving / norm(mesh.edge_arcs.chord[edges])[:, None, None], self.beam_moments(edges, degree)
            )
            forces = forces - sparse.eye_array(len(mesh.nodes), format="csr")[mesh.edges.ends[edges].ravel()].T @ shears
        return sparse.csr_array(forces)


def applied(blocks: Array, rows: sparse.csr_array) -> sparse.csr_array:
    """Each of the blocks (n, r, c) times its own c rows."""
    count, _, width = blocks.shape
    if not rows.nnz:
        return sparse.csr_array((count * blocks.shape[1], rows.shape[1]))
    return sparse.csr_array(stacked(blocks, runs(width * np.arange(count), width), count * width) @ rows)
