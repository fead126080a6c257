"""Re-deriving equilibrium in the triangles, on the edges and at the nodes.

Virtual work gives div div M + p = 0 in a triangle, Σ V = line load on an edge, and corner forces = load at a node.
"""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.bodies import bodies_of
from fem_la.checker.tiling import require
from fem_la.checker.tractions import (
    beam_reaction,
    left_at_nodes,
    tractions,
    upward_pressure,
    wall_couple,
    wall_reaction,
)
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField, degree_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import EPSILON, Array, norm
from meshes.mesh import Mesh

# Of the local strength, times the degree squared and the triangle's slenderness, which differentiation brings in.
TOLERANCE = 1e-12
# Beyond this slenderness, a residual could be a real load.
_MOST_EXCUSED = 1e4
# No polynomial meets the conditions of an arc exactly.
_ARC_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Residuals:
    """The sizes of what a field leaves unbalanced, as forces, and the sum of the sizes of the loads."""

    mesh: Mesh
    in_triangles: Array
    on_edges: Array
    at_nodes: Array
    applied: float

    @property
    def total(self) -> float:
        return float(self.in_triangles.sum() + self.on_edges.sum() + self.at_nodes.sum())

    def weighted(self, weights: Array) -> float:
        """Their sum, with each times the greatest of the `weights` of the triangles that it touches."""
        at_nodes = np.zeros(len(self.at_nodes))
        np.maximum.at(at_nodes, self.mesh.triangles, weights[:, None])
        on_edges = weights[self.mesh.edges.triangles].max(axis=1)
        return float(self.in_triangles @ weights + self.on_edges @ on_edges + self.at_nodes @ at_nodes)


def residuals_of(meshed: MeshedPlan, field: MomentField) -> Residuals:
    """Raises `CheckError` unless each is only rounding."""
    mesh, degree = meshed.mesh, degree_of(field.moments.shape[1])
    require(meshed.force[~meshed.firm_nodes & (meshed.node_hold != Hold.DOWN)] == 0, "a force acts on a thick plate")
    require(field.moments[meshed.rigid] == 0, "the field has moments in a rigid zone")

    scale = np.maximum(abs(field.moments).max(axis=(1, 2)), 1) * degree**2 * mesh.slenderness.clip(max=_MOST_EXCUSED)
    edge_scale = scale[mesh.edges.triangles].max(axis=1)
    node_scale = np.bincount(mesh.triangles.ravel(), np.repeat(scale, 3))
    # A beam's moments are differentiated along their edge.
    beams = meshed.beam_edges
    shears = abs(field.beams).max(axis=1) * field.beams.shape[1] ** 2 / norm(mesh.edge_arcs.chord[beams])
    edge_scale[beams] += shears
    np.add.at(node_scale, mesh.edges.ends[beams], shears[:, None])
    in_triangles, pressure = _in_triangles(meshed, field)
    (on_bodies, in_sums), body_scale = np.zeros((2, len(mesh))), np.ones(len(mesh))
    for body in bodies_of(meshed, field):
        on_bodies[body.triangles[0]], in_sums[body.triangles[0]] = body.unbalanced, body.rounding
        body_scale[body.triangles[0]] = node_scale[mesh.triangles[body.triangles]].max()
    edge_tolerance = np.where(mesh.edge_arcs.curved, _ARC_TOLERANCE, TOLERANCE) * edge_scale
    checks = (
        ("on a rigid zone", on_bodies, TOLERANCE * body_scale, mesh.corners.mean(axis=1)),
        ("in a triangle", in_triangles * ~meshed.rigid, TOLERANCE * scale, mesh.corners.mean(axis=1)),
        ("on an edge", _on_edges(meshed, field) * ~meshed.rigid_edges, edge_tolerance, mesh.edge_arcs.control),
        ("at a vertex", _at_nodes(meshed, field) * ~meshed.rigid_nodes, TOLERANCE * node_scale, mesh.nodes),
    )
    for where, residual, tolerance, places in checks:
        if not (residual <= tolerance).all():
            place = meshed.plan.units.place(places[np.argmax(residual / tolerance)])
            raise CheckError(f"the moments are out of equilibrium {where} near {place}")
    size = abs(field.factors)
    lines = abs(meshed.line_load * norm(mesh.edge_arcs.chord)[:, None])[meshed.hold != Hold.DOWN]
    applied = (pressure + lines.sum(axis=0) + abs(meshed.force[meshed.node_hold != Hold.DOWN]).sum(axis=0)) @ size
    applied += abs(meshed.couples).sum(axis=(0, 1)) @ size
    unseen = _unseen(meshed, field, shears)
    return Residuals(
        mesh,
        checks[1][1] + on_bodies + in_sums + unseen[0] + meshed.stand_in.doubt @ size,
        checks[2][1] + unseen[1] + margins.kinks(meshed, field.moments),
        checks[3][1] + unseen[2],
        float(applied),
    )


def _unseen(meshed: MeshedPlan, field: MomentField, shears: Array) -> tuple[Array, Array, Array]:
    """What the rounding of its own evaluation may hide of the residual in each triangle, edge and node."""
    mesh, degree = meshed.mesh, degree_of(field.moments.shape[1])
    slopes = sampling.gradient(field.moments, mesh)
    in_triangles = degree**2 * mesh.slenderness * margins.rounding(mesh, field.moments, slopes)
    in_triangles += EPSILON * abs(upward_pressure(meshed, field)) * mesh.areas
    footprints, first = np.unique(meshed.footprint, return_index=True)
    in_triangles[first[footprints >= 0]] += EPSILON * abs(field.columns).sum(axis=1)
    on_edges = abs(field.edge_reactions).sum(axis=1)
    on_edges[meshed.turning] += abs(field.edge_couples).sum(axis=1)
    on_edges[meshed.beam_edges] += 4 * shears
    # Each term of a sum may cost half a rounding of all the others.
    corners, peaks = mesh.triangles.ravel(), np.repeat(abs(field.moments).max(axis=(1, 2)), 3)
    at_nodes = (1 + np.bincount(corners) / 2) * np.bincount(corners, peaks) + abs(field.node_reactions)
    return in_triangles, EPSILON * on_edges, EPSILON * at_nodes


def _in_triangles(meshed: MeshedPlan, field: MomentField) -> tuple[Array, Array]:
    """The largest residual pressure in each triangle times its area, and the total size of each case's pressure."""
    mesh = meshed.mesh
    slopes = sampling.gradient(sampling.divergence(field.moments, mesh), mesh)
    carried = -slopes[..., 0, 0] - slopes[..., 1, 1]
    degree = max(degree_of(carried.shape[1]), int(meshed.pressure_degree.max()), 1)
    residual, total, upward = np.zeros(len(mesh)), np.zeros(2), upward_pressure(meshed, field)
    for elements, curved in sampling.batches(mesh.curved):
        r, s = sampling.ruler(degree).nodes, sampling.ruler(2 * degree if curved else degree).nodes
        points, jacobian = sampling.swept(mesh, elements, r, s)
        pressure, area = meshed.pressure(elements, points), jacobian.max(axis=1) / 2
        net = pressure @ field.factors - upward[elements, None] - sampling.values(carried[elements], points)
        residual[elements] = abs(net).max(axis=1) * area
        total += area @ abs(pressure).mean(axis=1)
    return residual, total


def _on_edges(meshed: MeshedPlan, field: MomentField) -> Array:
    mesh = meshed.mesh
    degree = max(degree_of(field.moments.shape[1]), field.edge_reactions.shape[1])
    degree = max(degree, field.edge_couples.shape[1] - 1, field.beams.shape[1] - 3)
    residual = np.zeros(len(mesh.edges))
    for edges, curved in sampling.batches(mesh.edge_arcs.curved):
        # As many points as the conditions' numerators have coefficients.
        t = sampling.ruler(2 * degree + 10 if curved else degree).nodes
        found, speed = tractions(meshed, field, edges, t), norm(mesh.edge_arcs[edges].velocity(t))
        load = (meshed.line_load[edges] @ field.factors)[:, None]
        force = (
            (found.shear - load) * speed
            + wall_reaction(meshed, field, edges, t)
            + beam_reaction(meshed, field, edges, t)
        )
        bending = found.bending - wall_couple(meshed, field, edges, t)
        unheld = meshed.hold[edges] != Hold.DOWN
        # Between thick triangles no shear can gather on the line, so the twisting moment cannot jump.
        thick = meshed.thick[mesh.edges.triangles[edges]].all(axis=1) & ~meshed.gripped[edges]
        conditions = (bending, ~meshed.slope_held[edges]), (force, unheld), (found.twisting, unheld & thick)
        residual[edges] = sum(abs(value).max(axis=1) * applies for value, applies in conditions)
    return residual


def _at_nodes(meshed: MeshedPlan, field: MomentField) -> Array:
    residual = left_at_nodes(meshed, field) - field.node_reactions
    return abs(residual) * (meshed.node_hold != Hold.DOWN)
