"""Equilibrium of the rigid zones: one equation for each way in which a body is free to move."""

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import divergence, pair, runs, scatter
from fem_la.basis.nets import groups, integration_points, line_basis
from fem_la.bounds.lower.unknowns import Unknowns
from fem_la.bounds.rigid_bodies import body_labels, free_planes
from fem_la.model.problem import Hold
from meshes.arrays import Array, dot, gauss, norm, rightward

# Looser than the checker's, so that every motion which it tries is balanced.
_IN_LINE = 1e-7


def body_rows(unknowns: Unknowns, node_rows: sparse.csr_array) -> sparse.csr_array:
    """`node_rows` holds, for every node, the corner forces and reaction less the load."""
    meshed, mesh = unknowns.meshed, unknowns.meshed.mesh
    body = body_labels(mesh, meshed.rigid)
    shape = 3 * len(mesh), unknowns.width
    factors = np.array([shape[1] - 2, shape[1] - 1])

    def rows(labels: Array, blocks: Array, columns: Array) -> sparse.csr_array:
        """Blocks (n, 3, c) of upward work on w = 1, x and y."""
        return scatter(blocks, runs(3 * labels, 3), np.broadcast_to(columns, (len(labels), blocks.shape[2])), shape)

    node_body = np.full(len(mesh.nodes), -1)
    np.maximum.at(node_body, mesh.triangles, body[:, None])
    nodes = np.flatnonzero(node_body >= 0)
    arms = _planes(mesh.nodes[nodes])[..., None]
    total = scatter(arms, runs(3 * node_body[nodes], 3), nodes[:, None], (shape[0], len(mesh.nodes))) @ node_rows

    for elements, (rigid, _) in groups(meshed.rigid, mesh.curved):
        if rigid:
            points, weights = integration_points(mesh, elements, 1 + int(meshed.pressure_degree.max()))
            arms = (_planes(points @ mesh.corners[elements]) * weights[..., None]).swapaxes(1, 2)
            total -= rows(body[elements], arms @ meshed.pressure(elements, points), factors)
            bed = arms.sum(axis=2, keepdims=True) * (meshed.bed[elements, None, None] > 0)
            total += rows(body[elements], bed, unknowns.reaction_starts[0][elements, None])

    t, weights = gauss(20)
    edge_body = body[mesh.edges.triangles].max(axis=1)
    for edges, (touches, degree) in groups(edge_body >= 0, unknowns.edge_degrees):
        if touches:
            arcs = mesh.edge_arcs[edges]
            arms = (_planes(arcs.at(t)) * weights[:, None]).swapaxes(1, 2)
            total -= rows(
                edge_body[edges], arms @ norm(arcs.velocity(t))[..., None] * meshed.line_load[edges, None], factors
            )
            position = dot(arcs.offsets(t), arcs.chord[:, None]) / dot(arcs.chord, arcs.chord)[:, None]
            resting = line_basis(degree - 1, position) / arcs.denominator(t)[..., None]
            resting *= meshed.hold[edges, None, None] == Hold.RESTING
            total += rows(edge_body[edges], arms @ resting, runs(unknowns.reaction_starts[1][edges], degree))

    edges, side = np.nonzero((edge_body[:, None] >= 0) & ~meshed.rigid[mesh.edges.triangles])
    elements = mesh.edges.triangles[edges, side]
    for some, (degree,) in groups(unknowns.degrees[elements]):
        blocks = _pull_of_neighbours(unknowns, edges[some], side[some], degree)
        total += rows(edge_body[edges[some]], blocks, unknowns.columns(elements[some], degree))

    labels = np.unique(body[meshed.rigid])
    in_line = (_IN_LINE + 3 * meshed.plan.kink) * np.sqrt(
        np.count_nonzero(meshed.plan.node_hold) + 3 * len(meshed.plan.hold)
    )
    planes = [sparse.csr_array(free_planes(meshed, body == label, in_line).T) for label in labels]
    free = sparse.block_diag(planes, format="csr")
    return sparse.csr_array(free @ total[runs(3 * labels, 3).ravel()])


def _planes(points: Array) -> Array:
    return np.insert(points, 0, 1.0, axis=-1)


def _pull_of_neighbours(unknowns: Unknowns, edges: Array, side: Array, degree: int) -> Array:
    """∫ (V w − M_nn ∂n w) on a neighbour's side, as ∫ (Q·n w − M n·∇w) plus M_nt w between its ends."""
    mesh = unknowns.meshed.mesh
    elements, arcs = mesh.edges.triangles[edges, side], mesh.edge_arcs[edges].reversed(side == 1)
    t, weights = gauss(20)
    t, weights = np.append(t, [0.0, 1.0]), np.append(weights, [0.0, 0.0])
    offsets = (arcs.start - mesh.corners[elements, 0])[:, None] + arcs.offsets(t)
    points = np.eye(3)[0] + offsets @ mesh.gradients[elements].swapaxes(1, 2)
    velocity, planes, values = arcs.velocity(t), _planes(arcs.at(t)), bernstein.basis(degree, points)
    outward, operator = rightward(velocity), divergence(degree, mesh.gradients[elements])
    flux = np.einsum("p,npw,npi,npl->nwil", weights, planes, outward, bernstein.basis(degree - 1, points))
    work = np.einsum("nwil,nilcm->nwcm", flux, operator)
    work[:, 1:] -= np.einsum("p,npc,npwm->nwcm", weights, values, pair(outward[:, :, None], np.eye(2)))
    twisting = (pair(outward, velocity) / dot(velocity, velocity)[..., None])[:, -2:]
    work += np.einsum("p,npw,npc,npm->nwcm", [-1, 1], planes[:, -2:], values[:, -2:], twisting)
    return work.reshape(len(edges), 3, -1)
