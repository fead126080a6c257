"""The equations of equilibrium, on the Bernstein coefficients of a discontinuous moment field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import divergence, pair, restriction, runs, scaled_rows, scatter, stacked
from fem_la.basis.nets import groups
from fem_la.basis.series import (
    ArcSeries,
    arc_series,
    derivative,
    independent_rows,
    padded,
    powers_of,
    square_root,
    times,
    to_chebyshev,
)
from fem_la.bounds.lower.body_balance import body_rows
from fem_la.bounds.lower.forced import Forced
from fem_la.bounds.lower.unknowns import Unknowns, applied
from fem_la.model.fields import coefficient_count
from fem_la.model.problem import Hold
from meshes.arrays import Array, norm, rightward

# Polynomials that met a free arc's conditions exactly would meet them round the whole conic, and could carry no
# load. So each may be off by this share of the strength; the checker measures what is left, and charges for it.
# An arc that turns by more than π/6 needs more.
_ARC_PLAY, _LONG_ARC_PLAY = 5e-12, 1e-9


@dataclass(frozen=True, eq=False)
class Equilibrium(Unknowns):
    """Rows that vanish on the unknowns."""

    @cached_property
    def forced(self) -> Forced:
        return Forced(self.meshed)

    def matrix(self) -> tuple[sparse.csr_array, Array, Array]:
        """The rows, scaled to unit length on the moments; how far each may be off; and the scales."""
        blocks = [(rows, np.zeros(rows.shape[0])) for rows in (*self._in_triangles(), *self._on_straight_edges())]
        meshed, at_nodes = self.meshed, self.at_nodes()
        nodes = at_nodes[meshed.firm_nodes & (meshed.node_hold != Hold.DOWN) & ~meshed.rigid_nodes]
        if meshed.rigid.any():
            nodes = sparse.vstack([nodes, body_rows(self, at_nodes)], format="csr")
        blocks += [
            (rows, np.zeros(rows.shape[0])) for rows in (nodes, self._at_forced_corners(), self.patch_ties)
        ] + self._on_arcs()
        matrix = sparse.csr_array(sparse.vstack([rows for rows, _ in blocks]))
        sizes = sparse.linalg.norm(matrix[:, : self.starts[-1]], axis=1)
        scale = 1 / np.where(sizes > 1e-6, sizes, 1)
        return scaled_rows(scale, matrix), scale * np.concatenate([play for _, play in blocks]), scale

    @property
    def owners(self) -> Array:
        """The triangle of each of the first rows, which balance the pressure."""
        parts = groups(self.degrees, self.meshed.rigid)
        return np.concatenate(
            [np.repeat(own, coefficient_count(degree - 2) * (not rigid)) for own, (degree, rigid) in parts]
        )

    def _loads(self, values: Array) -> sparse.csr_array:
        """Rows with the loads (n, r, 2) in the last two columns."""
        return stacked(values, runs(np.full(len(values), self.width - 2), 2), self.width)

    def _in_triangles(self) -> list[sparse.csr_array]:
        """div div M + p − reactions = 0."""
        meshed, blocks = self.meshed, []
        for elements, (degree, rigid) in groups(self.degrees, meshed.rigid):
            if rigid:
                continue
            second = bernstein.second_derivatives(degree, meshed.mesh.gradients[elements])
            operator = (second.transpose(0, 2, 3, 1) * [1, 1, 2]).reshape(len(elements), second.shape[2], -1)
            points, inverse = bernstein.interpolation(degree - 2)
            rows = stacked(operator, self.columns(elements, degree), self.width)
            rows += self._loads(inverse @ meshed.pressure(elements, points[None]))
            blocks.append(rows - self.pressures[np.repeat(elements, len(points))])
        return blocks

    def _conditions(self, edges: Array) -> tuple[Array, Array, Array]:
        """Whether bending, shear and twisting must balance on each edge."""
        meshed = self.meshed
        unheld = (meshed.hold[edges] != Hold.DOWN) & ~meshed.rigid_edges[edges]
        return (
            ~(meshed.slope_held | meshed.rigid_edges)[edges],
            unheld,
            (unheld & meshed.thick[meshed.mesh.edges.triangles[edges]].all(axis=1) & ~meshed.gripped[edges])
            | self.forced.edges[edges],
        )

    def _on_straight_edges(self) -> list[sparse.csr_array]:
        meshed, mesh, blocks = self.meshed, self.meshed.mesh, []
        for edges, (degree, curved) in groups(self.edge_degrees, mesh.edge_arcs.curved):
            if curved:
                continue
            chord = mesh.edge_arcs.chord[edges]
            length, count = norm(chord), 3 * degree + 2
            shear = slice(degree + 1, 2 * degree + 1)
            loads, places = np.zeros((len(edges), count, 2)), np.broadcast_to(np.eye(count), (len(edges), count, count))
            loads[:, shear] = -meshed.line_load[edges, None]
            rows = self._loads(loads) - applied(places[..., : degree + 1], self.edge_couples(edges, degree))
            rows += applied(places[..., shear] / length[:, None, None], self.edge_forces(edges, degree))
            for side in (0, 1):
                halves = mesh.edges.halves[edges, side]
                for some, (own, present) in groups(self.degrees[halves // 3], halves >= 0):
                    if present:
                        traces = self.straight_traces(halves[some], side, own, degree, chord[some] / length[some, None])
                        rows += scatter(
                            traces, runs(count * some, count), self.columns(halves[some] // 3, own), rows.shape
                        )
            applies = np.repeat(np.column_stack(self._conditions(edges)), [degree + 1, degree, degree + 1], axis=1)
            blocks.append(rows[applies.ravel()])
        return blocks

    def straight_traces(self, halves: Array, side: int, degree: int, target: int, tangent: Array) -> Array:
        """Control values of M_nn, of V = ∂n M_nn + 2 ∂t M_nt and of M_nt, negated on the right side."""
        normal = rightward(tangent)
        values, lower = (
            restriction(degree, halves, bool(side), target),
            restriction(degree - 1, halves, bool(side), target - 1),
        )
        slopes = self.meshed.mesh.gradients[halves // 3] @ np.stack([normal, tangent], axis=-1)
        across, along = (lower[:, None] @ bernstein.derivatives(degree, slopes)).transpose(1, 0, 2, 3)[..., None]
        bending, twisting = pair(normal, normal)[:, None, None], pair(normal, tangent)[:, None, None]
        rows = [values[..., None] * bending, across * bending + 2 * along * twisting, values[..., None] * twisting]
        return (1 - 2 * side) * np.concatenate(rows, axis=1).reshape(len(halves), 3 * target + 2, -1)

    def _on_arcs(self) -> list[tuple[sparse.csr_array, Array]]:
        meshed, mesh, blocks = self.meshed, self.meshed.mesh, []
        for edges, (degree, curved, inner) in groups(self.edge_degrees, mesh.edge_arcs.curved, mesh.edges.interior):
            if not curved:
                continue
            beside = mesh.edges.triangles[edges].T[: 1 + inner]
            series = [arc_series(mesh, elements, bool(side)) for side, elements in enumerate(beside)]
            traces = [_arc_traces(*each, degree) for each in zip(series, mesh.gradients[beside], strict=True)]
            bending, shear, twisting = (
                np.concatenate([(1 - 2 * side) * trace[i] for side, trace in enumerate(traces)], axis=1)
                for i in range(3)
            )
            reactions, unit_load = _arc_line_forces(series[0], degree, shear.shape[-1])
            # Measured like the moments' columns, for the choice of pivots.
            scale = abs(shear).max(axis=(1, 2), keepdims=True)
            reactions *= (meshed.hold[edges] == Hold.LIMITED)[:, None, None]
            loads = -meshed.line_load[edges, :, None] * unit_load[:, None]
            shear = np.concatenate([shear / scale, reactions, loads / scale], axis=1)
            if turns := (degree + 1) * bool(meshed.turning[edges].any()):
                square = times(series[0].tangent, series[0].tangent).sum(axis=1, keepdims=True)
                couples = -times(series[0].chord_basis(degree), square) * meshed.turning[edges, None, None]
                bending = np.concatenate([couples, bending], axis=1)
                shear, twisting = (np.pad(part, ((0, 0), (turns, 0), (0, 0))) for part in (shear, twisting))
            parts = [
                np.pad(part, ((0, 0), (0, shear.shape[1] - part.shape[1]), (0, 0)))
                for part in (bending, shear, twisting)
            ]
            parts = [
                part * applies[:, None, None]
                for part, applies in zip(parts, self._conditions(edges), strict=True)
                if applies.any()
            ]
            if not parts:
                continue
            conditions = np.concatenate([part @ to_chebyshev(part.shape[-1]) for part in parts], axis=2).swapaxes(1, 2)
            columns = [runs(self.first.couples[edges], turns), *(self.columns(elements, degree) for elements in beside)]
            columns += [runs(self.first.edges[edges], degree), runs(np.full(len(edges), self.width - 2), 2)]
            play = np.where(abs(mesh.edge_arcs.turn[edges]) > np.pi / 6, _LONG_ARC_PLAY, _ARC_PLAY)
            rows, owner, size = independent_rows(conditions, shear.shape[1] - 2, play / 4)
            rows[:, -2 - degree : -2] /= scale[owner, 0]
            blocks.append((stacked(rows[:, None], np.hstack(columns)[owner], self.width), play[owner] / size))
        return blocks

    @cached_property
    def _corner_columns(self) -> Array:
        """(triangles, 3): where the moments at each corner begin."""
        corners = np.array([bernstein.corner_indices(k) for k in range(1, self.degrees.max() + 1)])[self.degrees - 1]
        return self.starts[:-1, None] + 3 * corners

    def _at_forced_corners(self) -> sparse.csr_array:
        """M n = 0."""
        own = self.forced.own_corners
        normals = self.forced.vertices[1][self.meshed.mesh.triangles[own]]
        return stacked(pair(normals[:, None], np.eye(2)), runs(self._corner_columns[own], 3), self.width)

    def at_nodes(self) -> sparse.csr_array:
        """The jumps of M_nt round each node carry its point load."""
        meshed, mesh = self.meshed, self.meshed.mesh
        leaving, arriving = mesh.side_vectors[:, [2, 0, 1]], mesh.side_vectors[:, [1, 2, 0]]
        arcs = mesh.bases[mesh.bent]
        leaving[mesh.bent, 1], arriving[mesh.bent, 2] = arcs.control - arcs.start, arcs.end - arcs.control
        first, second = (pair(rightward(t), t) / norm(t)[..., None] ** 2 for t in (leaving, arriving))
        columns, shape = runs(self._corner_columns.ravel(), 3), (len(mesh.nodes), self.width)
        rows = scatter((first - second).reshape(-1, 1, 3), mesh.triangles.reshape(-1, 1), columns, shape)
        return rows + self._loads(-meshed.force[:, None]) + self.node_forces


def _arc_traces(series: ArcSeries, gradients: Array, degree: int) -> tuple[Array, Array, Array]:
    """(n, columns, terms): M_nn G W^k, V × speed × G² W^(k+1) and M_nt G W^k, where G = |tangent|²."""
    (nx, ny), (tx, ty), weight = series.normal.swapaxes(0, 1), series.tangent.swapaxes(0, 1), series.denominator
    basis, count = series.basis(degree)[:, :, None], len(gradients)
    normal = np.stack([times(nx, nx), times(ny, ny), 2 * times(nx, ny)], axis=1)
    mixed = np.stack([times(nx, tx), times(ny, ty), times(nx, ty) + times(ny, tx)], axis=1)
    bending, twisting = (
        times(basis, factors[:, None]).reshape(count, 3 * basis.shape[1], -1) for factors in (normal, mixed)
    )

    operator = divergence(degree, gradients).reshape(count, 2, -1, 3 * basis.shape[1])
    forces = operator.swapaxes(2, 3) @ series.basis(degree - 1)[:, None]
    square = (times(tx, tx) + times(ty, ty))[:, None]
    outflow = times(forces, series.normal[:, :, None]).sum(axis=1) * series.half_chord[:, None, None]
    weight = weight[:, None]
    quotient = times(derivative(square), weight) + degree * times(square, derivative(weight))
    twist_rate = times(derivative(twisting), square, weight) - times(twisting, quotient)
    direct = times(outflow, square, square)
    return bending, padded(direct, twist_rate.shape[-1]) + twist_rate, twisting


def _arc_line_forces(series: ArcSeries, degree: int, terms: int) -> tuple[Array, Array]:
    """A limited support's reactions and a unit line load, multiplied as V is in `_arc_traces`."""
    square = times(series.tangent, series.tangent).sum(axis=1)
    reactions = times(series.chord_basis(degree - 1), times(square, square, series.denominator)[:, None]) / 2
    load = times(square_root(square, terms), square, square, powers_of(series.denominator, degree - 1)[-1])
    return padded(reactions, terms), padded(load, terms) * series.half_chord[:, None]
