"""Strains at control points, and the loads' work, as rows on a mechanism's unknowns.

Each row is weighted by its share of the area or length, so dissipations simply add.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import pair, restriction, scaled_rows, stacked
from fem_la.basis.nets import control_net, groups, integration_points, line_basis
from fem_la.basis.series import arc_series, times, to_bernstein
from fem_la.bounds.upper.bearings import Limited, limited
from fem_la.bounds.upper.motions import Motions
from fem_la.model.limits import MOMENT, finite
from fem_la.model.meshed_plan import by_material
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, gauss, norm, rightward

# Halving the mixed term of `pair` gives the tensor sym(a ⊗ b).
_TENSOR = np.array([1, 1, 0.5])


@dataclass
class Strains:
    """`full` holds (material, rows) with five strains a point; `scalar` holds (rows, least, most) with the limits
    of what works on each. `work` is the (live, dead) work. `seams` and `turns` give the mechanism's, flattened, and
    `beams` the control values along the beams."""

    work: Array
    seams: sparse.csr_array
    turns: sparse.csr_array
    beams: sparse.csr_array
    full: list[tuple[int, sparse.csr_array]] = field(default_factory=list)
    scalar: list[Limited] = field(default_factory=list)


def strains_of(motions: Motions) -> Strains:
    meshed, mesh = motions.meshed, motions.meshed.mesh
    k = motions.degree
    heights = motions.seams.size, int(meshed.turning.sum()) * (2 * k + 1), len(meshed.beam_edges) * (k + 1)
    strains = Strains(np.zeros((motions.count, 2)), *(sparse.csr_array((height, motions.count)) for height in heights))
    np.add.at(strains.work, motions.nodes, meshed.force)
    corners = motions.deflection[meshed.couple_hosts][:, bernstein.corner_indices(k)]
    np.add.at(strains.work, corners, mesh.gradients[meshed.couple_hosts] @ meshed.couples)
    props = finite(meshed.node_limits).any(axis=1)
    strains.scalar.append(
        limited(sparse.eye_array(motions.count, format="csr")[motions.nodes[props]], meshed.node_limits[props])
    )
    for elements, (material, _, still) in groups(meshed.material, mesh.curved, motions.still):
        if not still:
            _add_triangles(strains, motions, elements, material)
    slipping, resting = (
        motions.shears[mesh.edges.triangles].max(axis=1),
        motions.still[mesh.edges.triangles].min(axis=1),
    )
    for edges, (curved, slips, still) in groups(mesh.edge_arcs.curved, slipping, resting):
        if not still:
            _add_edges(strains, motions, edges, bool(curved), bool(slips))
    return strains


def _add_triangles(strains: Strains, motions: Motions, elements: Array, material: int) -> None:
    meshed, mesh, k = motions.meshed, motions.meshed.mesh, motions.degree
    unknowns, gradients = motions.deflection[elements], mesh.gradients[elements]
    points, weights = integration_points(mesh, elements, k + int(meshed.pressure_degree.max()))
    forces = meshed.pressure(elements, points) * weights[..., None]
    np.add.at(strains.work, unknowns, bernstein.basis(k, points).swapaxes(1, 2) @ forces)
    if meshed.bed[elements].any():
        bedded = meshed.bed[elements] > 0
        net, areas = control_net(mesh, elements[bedded], k)
        limit = np.repeat(meshed.bed[elements[bedded]], areas.shape[1])
        strains.scalar.append((stacked(net * areas[..., None], unknowns[bedded], motions.count), 0 * limit, limit))
    if motions.stiff[elements[0]]:
        return
    curvature = -bernstein.second_derivatives(k, gradients)
    count = curvature.shape[2]
    operator = np.pad(curvature, ((0, 0), (0, 2), (0, 0), (0, 0)))
    if motions.shears[elements[0]]:
        of_shear = np.zeros((len(elements), 5, count, 2, count))
        of_shear[:, 3, :, 0] = of_shear[:, 4, :, 1] = np.eye(count)
        if k > 2:
            d = bernstein.elevation(k - 3, k - 2) @ bernstein.derivatives(k - 2, gradients)
            of_shear[:, :3] = np.einsum("njlc,ijm->nmlic", d, pair(np.eye(2)[:, None], np.eye(2)) * _TENSOR)
        operator = np.concatenate([operator, of_shear.reshape(len(elements), 5, count, -1)], axis=-1)
        unknowns = np.hstack([unknowns, motions.shear[elements]])
    net, areas = control_net(mesh, elements, k - 2)
    blocks = ((net * areas[..., None])[:, None] @ operator).swapaxes(1, 2)
    strains.full.append(
        (material, stacked(blocks.reshape(len(elements), -1, unknowns.shape[1]), unknowns, motions.count))
    )


def _side_traces(motions: Motions, edges: Array, side: int, curved: bool, degree: int) -> list[sparse.csr_array]:
    """Control values of one side's rotation across and along the edges (times the speed), and of its deflection."""
    mesh, k = motions.meshed.mesh, motions.degree
    halves = mesh.edges.halves[edges, side]
    present = halves >= 0
    halves = np.where(present, halves, mesh.edges.halves[edges, 0])
    elements = halves // 3
    unknowns = motions.deflection[elements] * present[:, None]
    rotation = bernstein.derivatives(k, mesh.gradients[elements])
    if motions.shears[elements].any():
        of_shear = np.einsum("ij,lc->iljc", np.eye(2), -bernstein.elevation(k - 2, k - 1)).reshape(
            2, rotation.shape[2], -1
        )
        rotation = np.concatenate([rotation, np.broadcast_to(of_shear, (len(edges), *of_shear.shape))], axis=-1)
        turning = np.hstack([unknowns, motions.shear[elements] * present[:, None]])
    else:
        turning = unknowns
    if curved:
        series = arc_series(mesh, elements, bool(side))
        on_arc = rotation.swapaxes(2, 3) @ series.basis(k - 1)[:, None] * 2 * series.half_chord[:, None, None, None]
        traces = [times(on_arc, vector[:, :, None]).sum(axis=1) for vector in (series.normal, series.tangent)]
        across, along, deflection = (
            (trace @ to_bernstein(2 * k)).swapaxes(1, 2) for trace in (*traces, series.basis(k))
        )
    else:
        chord, on_edge = mesh.edge_arcs.chord[edges], restriction(k - 1, halves, bool(side), degree)[:, None] @ rotation
        across, along = (np.einsum("ni,nipc->npc", vector, on_edge) for vector in (rightward(chord), chord))
        deflection = restriction(k, halves, bool(side))
    return [
        stacked(block, columns, motions.count)
        for block, columns in ((across, turning), (along, turning), (deflection, unknowns))
    ]


def _add_edges(strains: Strains, motions: Motions, edges: Array, curved: bool, slips: bool) -> None:
    """Each side dissipates its difference from the edge's own deflection, slope and twist."""
    meshed, mesh, k = motions.meshed, motions.meshed.mesh, motions.degree
    line_degree = 2 * k if curved else k
    degree = line_degree if curved or slips else k - 1
    arcs, beside, inner = mesh.edge_arcs[edges], mesh.edges.triangles[edges], mesh.edges.interior[edges]
    across, along, deflection = zip(
        *(_side_traces(motions, edges, side, curved, degree) for side in (0, 1)), strict=True
    )

    def choice(traces: tuple[sparse.csr_array, ...], right: Array, applies: Array) -> sparse.csr_array:
        points = traces[0].shape[0] // len(edges)
        left_part, right_part = (np.repeat(flag & applies, points) for flag in (~right, right))
        return scaled_rows(left_part, traces[0]) + scaled_rows(right_part, traces[1])

    # The line turns with the stronger side, and otherwise moves with a side that cannot slip if there is one.
    strength, shears = meshed.each(lambda material: sum(material.strengths))[beside], motions.shears[beside]
    strength = np.where(motions.still[beside], np.inf, strength)
    leader = inner & (strength[:, 1] >= strength[:, 0])
    anchor = np.where(shears[:, 0] == shears[:, 1], leader, shears[:, 0])
    seams = stacked(
        np.tile(np.eye(line_degree + 1), (len(edges), 1, 1)), motions.seams[edges, : line_degree + 1], motions.count
    )
    line = choice(deflection, anchor, ~motions.seamed[edges]) + seams
    turning = meshed.turning[edges]
    stiff = motions.stiff[beside]
    slope = choice(
        across, np.where(turning, ~stiff[:, 0], leader), ~meshed.restrained[edges] | (turning & stiff.any(axis=1))
    )
    twist = choice(along, anchor, ~(shears.all(axis=1) & ((meshed.hold[edges] == Hold.DOWN) | meshed.gripped[edges])))
    if turning.any():
        slope += stacked(
            np.tile(np.eye(degree + 1), (len(edges), 1, 1)), motions.turns[edges, : degree + 1], motions.count
        )
    if (gripped := shears.all(axis=1) & meshed.gripped[edges]).any():
        rates = _rates_along(arcs, k, line_degree) * gripped[:, None, None]
        twist += stacked(rates, motions.seams[edges, : line_degree + 1], motions.count)

    t, weights = gauss(16)
    lengths = (norm(arcs.velocity(t)) / arcs.denominator(t) ** k * weights) @ line_basis(line_degree, t)
    strains.work += line.T @ (lengths[..., None] * meshed.line_load[edges, None]).reshape(-1, 2)
    if meshed.thick.any():
        strains.seams += _placed(line, line_degree, edges, np.ones(len(edges), bool), 2 * k, strains.seams.shape)
    if (beams := np.isin(edges, meshed.beam_edges)).any():
        strains.beams += _placed(line, k, np.searchsorted(meshed.beam_edges, edges), beams, k, strains.beams.shape)
    if finite(meshed.limits[edges, :MOMENT]).any():
        strains.scalar.append(
            limited(scaled_rows(lengths, line), np.repeat(meshed.limits[edges], line_degree + 1, axis=0))
        )

    shares = (weights / arcs.denominator(t) ** (k + 1)) @ line_basis(degree, t)
    if turning.any():
        strains.turns += _placed(
            slope, degree, np.cumsum(meshed.turning)[edges] - 1, turning, 2 * k, strains.turns.shape
        )
        limits = np.repeat(meshed.limits[edges][:, [MOMENT, MOMENT]], degree + 1, axis=0)
        strains.scalar.append(limited(scaled_rows(shares, slope), limits))
    places = np.linspace(0, 1, degree + 1)
    velocity = arcs.velocity(places)
    tangent = velocity / norm(velocity)[..., None]
    normal = rightward(tangent)
    unit_hinge = np.pad(pair(normal, normal) * _TENSOR, ((0, 0), (0, 0), (0, 2)))
    for side, sign in ((0, 1), (1, -1)):
        present = (inner | (side == 0)) & ~motions.stiff[beside[:, side]]
        hinged = meshed.restrained[edges] | (leader != side)
        hinge = sign * scaled_rows(shares, across[side] - slope)
        thin = present & hinged & ~shears[:, side]
        if thin.any():
            least, most = _hinge_limits(motions, edges[thin], side, unit_hinge[thin])
            strains.scalar.append((hinge[np.repeat(thin, degree + 1)], least.ravel(), most.ravel()))
        thick = present & shears[:, side] & (hinged | (anchor != side) | motions.seamed[edges])
        if thick.any():
            slip = scaled_rows(shares * norm(velocity) * arcs.denominator(places), line - deflection[side])
            jumps = sparse.vstack([hinge, sign * scaled_rows(shares, along[side] - twist), sign * slip], format="csr")
            frames = np.zeros((len(edges), degree + 1, 5, 3))
            frames[..., 0], frames[..., :3, 1], frames[..., 3:, 2] = unit_hinge, pair(normal, tangent) * _TENSOR, normal
            trios = np.arange(jumps.shape[0]).reshape(3, len(edges), -1).transpose(1, 2, 0)
            for material in np.unique(meshed.material[beside[thick, side]]):
                some = thick & (meshed.material[beside[:, side]] == material)
                turn = stacked(frames[some].reshape(-1, 5, 3), trios[some].reshape(-1, 3), jumps.shape[0])
                strains.full.append((int(material), turn @ jumps))


def _placed(
    rows: sparse.csr_array, degree: int, places: Array, some: Array, target: int, shape: tuple[int, int]
) -> sparse.csr_array:
    """The control values of `some` edges, raised to the `target` degree, each at its place in a longer list."""
    elevate = bernstein.line_elevation(degree, target) * some[:, None, None]
    columns = np.arange(rows.shape[0]).reshape(len(places), -1)
    return (
        bernstein.scatter(
            elevate, bernstein.runs(places * (target + 1), target + 1), columns, (shape[0], rows.shape[0])
        )
        @ rows
    )


def _rates_along(arcs: Arcs, k: int, degree: int) -> Array:
    """From the control values of N to those of (N / W^k)′ W^(k+1) = N′ W − k N W′, which has the same degree."""
    t = (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2
    values, slopes = line_basis(degree, t), degree * line_basis(degree - 1, t) @ np.diff(np.eye(degree + 1), axis=0)
    growth = 2 * (1 - 2 * t) * (arcs.weight[:, None] - 1)
    return np.linalg.inv(values) @ (arcs.denominator(t)[..., None] * slopes - k * growth[..., None] * values)


def _hinge_limits(motions: Motions, edges: Array, side: int, unit_hinge: Array) -> tuple[Array, Array]:
    """The hogging (negative) and sagging limit moments. A hinge between two materials takes the weaker's."""
    meshed = motions.meshed
    beside = meshed.mesh.edges.triangles[edges]
    own, other = meshed.material[beside[:, side]], meshed.material[beside[:, 1 - side]]
    candidates = own, np.where(meshed.restrained[edges], own, other)
    hogging, sagging = (
        np.minimum(
            *(
                by_material(meshed.plan.materials, i, sign * unit_hinge, lambda m, e: m.dissipation(e))
                for i in candidates
            )
        )
        for sign in (-1, 1)
    )
    return -hogging, sagging
