"""A rigid motion off a bed or resting supports dissipates nothing. If the loads work on one, the true factor is 0."""

import numpy as np

from fem_la.checker import sampling
from fem_la.errors import ProblemError
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import gauss, norm, rightward


def require_no_tipping(meshed: MeshedPlan) -> None:
    """Raises `ProblemError` if the live loads do work on a rigid motion that lifts the plate off its supports."""
    if not (meshed.bed.any() or (meshed.node_hold == Hold.RESTING).any()):
        return
    from scipy.optimize import linprog

    mesh, arcs = meshed.mesh, meshed.mesh.edge_arcs
    bedded = (meshed.bed > 0)[mesh.edges.triangles].any(axis=1)
    resting, held = (
        np.insert(
            np.concatenate([mesh.nodes[meshed.node_hold == hold], arcs.control[own], arcs.start[own], arcs.end[own]]),
            0,
            1.0,
            axis=1,
        )
        for hold, own in ((Hold.RESTING, bedded | (meshed.hold == Hold.RESTING)), (Hold.DOWN, meshed.hold == Hold.DOWN))
    )
    normals = rightward(arcs[meshed.slope_held].velocity(np.array([0.0, 1.0]))).reshape(-1, 2)
    held = np.concatenate([held, np.insert(normals / norm(normals)[:, None], 0, 0.0, axis=1)])
    t, weights = gauss(20)
    terms = [(mesh.nodes, meshed.force[:, 0]), (arcs.at(t), meshed.line_load[:, :1] * norm(arcs.velocity(t)) * weights)]
    for elements, _ in sampling.batches(mesh.curved):
        points, areas = sampling.quadrature(mesh, elements, 1 + int(meshed.pressure_degree.max()))
        terms.append((points @ mesh.corners[elements], meshed.pressure(elements, points)[..., 0] * areas))
    places, forces = (
        np.concatenate([at.reshape(-1, 2) for at, _ in terms]),
        np.concatenate([f.ravel() for _, f in terms]),
    )
    work = forces @ np.insert(places, 0, 1.0, axis=1) / abs(forces).sum()
    plane = linprog(-work, resting, np.zeros(len(resting)), held, np.zeros(len(held)), bounds=(-1, 1)).x
    if plane is not None and work @ plane > 1e-8 and np.append(resting @ plane, abs(held @ plane)).max() < 1e-12:
        place = meshed.plan.units.place(places[np.argmax(forces * (plane[0] + places @ plane[1:]))])
        raise ProblemError(
            f"The plate cannot stand: it tips off its supports under the load near {place}; "
            "extend the supports, or hold the plate down."
        )
