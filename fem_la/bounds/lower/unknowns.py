"""Numbering the lower bound's unknowns: moments triangle by triangle, reactions, then the live and dead factors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.basis.bernstein import runs
from fem_la.model.fields import coefficient_count
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array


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
    def reaction_counts(self) -> Array:
        """For each triangle, then each edge, then each node."""
        meshed = self.meshed
        nodes = (meshed.node_hold == Hold.RESTING) & meshed.thin_nodes
        return np.concatenate([meshed.bed > 0, (meshed.hold == Hold.RESTING) * self.edge_degrees, nodes])

    @cached_property
    def reaction_starts(self) -> list[Array]:
        """Of the triangles, the edges and the nodes. Where there is no reaction it is some valid column."""
        starts, mesh = self.starts[-1] + np.cumsum(self.reaction_counts) - self.reaction_counts, self.meshed.mesh
        return np.split(starts, [len(mesh), len(mesh) + len(mesh.edges)])

    @property
    def width(self) -> int:
        return int(self.starts[-1] + self.reaction_counts.sum() + 2)

    def columns(self, elements: Array, degree: int) -> Array:
        return runs(self.starts[elements], 3 * coefficient_count(degree))
