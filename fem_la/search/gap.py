"""Where the gap between the bounds comes from: dissipation less the work of the lower bound's moments."""

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.hinges import traces
from fem_la.checker.tractions import resting_reaction
from fem_la.checker.upper import Balance, strain_of
from fem_la.criteria.base import WORK_WEIGHTS
from fem_la.model.fields import Mechanism, MomentField, degree_of
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array, dot, gauss, norm, rightward


def local_gaps(meshed: MeshedPlan, field: MomentField, mechanism: Mechanism, balance: Balance) -> tuple[Array, Array]:
    """An estimate for each triangle and each edge. It steers refinement, and no bound rests on it."""
    mesh, strain = meshed.mesh, strain_of(meshed, mechanism)
    degree = degree_of(field.moments.shape[1]) + degree_of(strain.shape[1])
    states = field.moments
    if meshed.thick.any():
        states = np.concatenate([states, sampling.one_degree_up(sampling.divergence(states, mesh))], axis=-1)
    reserve = meshed.stand_in.reserve @ abs(field.factors)
    in_triangles, on_edges = balance.in_triangles * (1 + reserve.clip(max=1)), balance.on_edges.copy()
    for elements, _ in sampling.batches(mesh.curved):
        points, weights = sampling.quadrature(mesh, elements, degree)
        work = sampling.values(states[elements], points) * sampling.values(strain[elements], points)
        work = work @ WORK_WEIGHTS[: work.shape[-1]]
        if field.bed.any():
            work += field.bed[elements, None] * sampling.values(mechanism.deflection[elements], points)
        in_triangles[elements] -= (work * weights).sum(axis=1)

    t, weights = gauss(degree // 2 + 2)
    for edges, _ in sampling.batches(mesh.edge_arcs.curved):
        found, velocity = traces(meshed, mechanism, edges, t), mesh.edge_arcs[edges].velocity(t)
        tangent = velocity / norm(velocity)[..., None]
        normal, work = rightward(tangent), resting_reaction(meshed, field, edges, t) * found.line
        # A rigid side has no moments, so a hinge's work is read on the other.
        left_rigid = meshed.rigid[mesh.edges.triangles[edges, 0], None, None]
        for side, jumps in enumerate(np.where(left_rigid, found.jumps(1), found.jumps(0))):
            if jumps.any():
                elements, points = sampling.beside_edges(mesh, edges, side, t)
                state = sampling.values(states[elements], points)
                work += sampling.between(normal, state, normal * jumps[..., :1] + tangent * jumps[..., 1:2])
                if meshed.thick.any():
                    work += dot(state[..., 3:], rightward(velocity)) * jumps[..., 2]
        on_edges[edges] -= work @ weights
    return in_triangles.clip(0), on_edges.clip(0)
