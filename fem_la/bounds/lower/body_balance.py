"""Equilibrium of the rigid zones: one equation for each way in which a body is free to move."""

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import divergence, pair, runs, scatter
from fem_la.basis.nets import groups, integration_points, line_basis
from fem_la.bounds.lower.unknowns import Unknowns, applied
from fem_la.bounds.rigid_bodies import body_labels, free_planes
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

    def gathered(labels: Array, blocks: Array, reactions: sparse.csr_array) -> sparse.csr_array:
        """The same for blocks that each act on their own rows of `reactions`."""
        return sparse.csr_array(
            sparse.eye_array(shape[0], format="csr")[runs(3 * labels, 3).ravel()].T @ applied(blocks, reactions)
        )

    node_body = np.full(len(mesh.nodes), -1)
    np.maximum.at(node_body, mesh.triangles, body[:, None])
    nodes = np.flatnonzero(node_body >= 0)
    total = gathered(node_body[nodes], _planes(mesh.nodes[nodes])[..., None], node_rows[nodes])
    total -= rows(body[meshed.couple_hosts], np.insert(meshed.couples, 0, 0.0, axis=1), factors)
    heads = np.zeros(len(meshed.plan.footprints), int)
    np.maximum.at(heads, meshed.footprint[meshed.footprint >= 0], body[meshed.footprint >= 0])
    total += gathered(heads, np.tile(np.eye(3)[:, 1:], (len(heads), 1, 1)), unknowns.head_couples)

    for elements, (rigid, _) in groups(meshed.rigid, mesh.curved):
        if rigid:
            points, weights = integration_points(mesh, elements, 1 + int(meshed.pressure_degree.max()))
            arms = (_planes(points @ mesh.corners[elements]) * weights[..., None]).swapaxes(1, 2)
            total -= rows(body[elements], arms @ meshed.pressure(elements, points), factors)
            total += gathered(body[elements], arms.sum(axis=2, keepdims=True), unknowns.pressures[elements])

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
            shapes = line_basis(degree - 1, position) / arcs.denominator(t)[..., None]
            total += gathered(edge_body[edges], arms @ shapes, unknowns.edge_forces(edges, degree))
            normals = (rightward(arcs.velocity(t)) * weights[:, None]).swapaxes(1, 2)
            couples = np.insert(normals @ line_basis(degree, position), 0, 0.0, axis=1)
            total += gathered(edge_body[edges], couples, unknowns.edge_couples(edges, degree))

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
