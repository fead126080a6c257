"""A rigid motion off a bed or resting supports dissipates nothing. If the loads work on one, the true factor is 0."""

import numpy as np

from fem_la.checker import sampling
from fem_la.errors import ProblemError
from fem_la.model.limits import MOMENT, PULL, PUSH
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import gauss, norm, rightward


def require_no_tipping(meshed: MeshedPlan) -> None:
    """Raises `ProblemError` if the live loads do work on a rigid motion that lifts the plate off its supports."""
    columns = meshed.plan.footprints
    if not (
        meshed.bed.any()
        or any(
            (np.diff(limits[:, :MOMENT] > 0)).any() for limits in (meshed.limits, meshed.node_limits, columns.limits)
        )
    ):
        return
    from scipy.optimize import linprog

    mesh, arcs = meshed.mesh, meshed.mesh.edge_arcs
    bedded = (meshed.bed > 0)[mesh.edges.triangles].max(axis=1)
    places = np.concatenate([mesh.nodes, columns.centroids, arcs.control, arcs.start, arcs.end])
    on_edges = (meshed.limits[:, :MOMENT] > 0) | (bedded[:, None] & [True, False])
    resists = np.concatenate([meshed.node_limits > 0, columns.limits[:, :MOMENT] > 0, *[on_edges] * 3])
    rows, push, pull = np.insert(places, 0, 1.0, axis=1), resists[:, PUSH], resists[:, PULL]
    normals = rightward(arcs[meshed.restrained].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    normals = np.eye(2) if columns.limits[:, MOMENT].any() else normals / norm(normals)[:, None]
    resting = np.concatenate([rows[push & ~pull], -rows[pull & ~push]])
    held = np.concatenate([rows[push & pull], np.insert(normals, 0, 0.0, axis=1)])
    t, weights = gauss(20)
    terms = [(mesh.nodes, meshed.force[:, 0]), (arcs.at(t), meshed.line_load[:, :1] * norm(arcs.velocity(t)) * weights)]
    for elements, _ in sampling.batches(mesh.curved):
        points, areas = sampling.quadrature(mesh, elements, 1 + int(meshed.pressure_degree.max()))
        terms.append((points @ mesh.corners[elements], meshed.pressure(elements, points)[..., 0] * areas))
    places, forces = (
        np.concatenate([at.reshape(-1, 2) for at, _ in terms]),
        np.concatenate([f.ravel() for _, f in terms]),
    )
    couples = meshed.couples[..., 0]
    work = forces @ np.insert(places, 0, 1.0, axis=1) + np.append(0.0, couples.sum(axis=0))
    work /= abs(forces).sum() + abs(couples).sum()
    plane = linprog(-work, resting, np.zeros(len(resting)), held, np.zeros(len(held)), bounds=(-1, 1)).x
    if plane is not None and work @ plane > 1e-8 and np.append(resting @ plane, abs(held @ plane)).max() < 1e-12:
        works = np.append(forces * (plane[0] + places @ plane[1:]), couples @ plane[1:])
        places = np.concatenate([places, meshed.plan.skeleton.nodes[meshed.plan.couple.any(axis=(1, 2))]])
        place = meshed.plan.units.place(places[np.argmax(works)])
        raise ProblemError(
            f"The plate cannot stand: it tips off its supports under the load near {place}; "
            "extend the supports, or hold the plate down."
        )
