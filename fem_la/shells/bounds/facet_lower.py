"""The lower bound for facets: the plate's program, with the joints' forces where the plate has its reactions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import line_elevation, runs, scaled_rows, scatter, stacked
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import Dual, LowerProgram, lower_program
from fem_la.conic.program import ConeProgram, Solution
from fem_la.model.problem import Hold
from fem_la.shells.bounds import sliding
from fem_la.shells.bounds.joined import Joined, capped
from fem_la.shells.model.pattern import FacetForces, MeshedPattern
from meshes.arrays import Array, norm

_DEGREE, _TERMS = 3, 4


@dataclass(frozen=True, eq=False)
class FacetLower:
    """`rows` are the joints' equations on the plate's unknowns."""

    meshed: MeshedPattern
    plate: LowerProgram
    joined: Joined
    rows: sparse.csr_array

    @property
    def program(self) -> ConeProgram:
        return self.joined.program

    def field(self, solution: Solution) -> FacetForces:
        x, forces = self.joined.balanced(solution, self.plate.signs)
        along, at = np.split(forces * self.plate.loading.strength, [_TERMS * len(self.meshed.edges)])
        return FacetForces(self.plate.field(replace(solution, x=x)), along.reshape(-1, _TERMS), at)

    def dual(self, solution: Solution) -> Dual:
        plate, scales = self.plate, self.joined.row_scales
        rows = scaled_rows(scales, sparse.vstack([plate.rows, self.rows], format="csr"))
        row_scales = scales * np.pad(plate.row_scales, (0, self.rows.shape[0]))
        return replace(plate, rows=rows, row_scales=row_scales).dual(solution)


def facet_lower(meshed: MeshedPattern, loading: Loading) -> FacetLower:
    plate = lower_program(meshed.plate, loading, _DEGREE)
    (sides, on_sides), (corners, on_corners), (bodies, on_bodies) = (
        equations(meshed, plate) for equations in (_on_sides, _at_nodes, _on_bodies)
    )
    rows = sparse.vstack([sides, corners, bodies], format="csr")
    forces = sparse.vstack([sparse.block_diag([on_sides, on_corners]), on_bodies], format="csr")
    along, at = sliding.needed_limits(meshed)
    limits = np.concatenate([np.repeat(along, _TERMS, axis=0), at]) / loading.strength

    def below(matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.vstack([sparse.csr_array((plate.program.equalities, matrix.shape[1])), matrix], format="csr")

    rows_below = below(rows) / loading.strength
    scale = meshed.pattern.load_sizes @ (loading.scaled + loading.fixed) / loading.strength
    constant = rows_below[:, -2:] @ loading.fixed
    joined = Joined.of(plate.program, rows_below @ plate.expansion, below(forces), constant, capped(limits, scale))
    return FacetLower(meshed, plate, joined, rows)


def _loads(values: Array, width: int) -> sparse.csr_array:
    """Rows with the loads (n, 2) in the plate's last two columns."""
    return stacked(values[:, None], runs(np.full(len(values), width - 2), 2), width)


def _on_sides(meshed: MeshedPattern, plate: LowerProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Where the plate is held, M_nn is the hinge's moment, and the shear and the joints' forces carry the load."""
    held, mesh, places, unknowns = meshed.plate, meshed.plate.mesh, meshed.edges, plate.equilibrium
    edges = np.flatnonzero(held.piece >= 0)
    halves, chords = mesh.edges.halves[edges, 0], mesh.edge_arcs.chord[edges]
    traces = unknowns._straight_traces(halves, 0, _DEGREE, _DEGREE, chords / norm(chords)[:, None])
    traces = np.hstack([traces[:, :_TERMS], line_elevation(_DEGREE - 1, _DEGREE) @ traces[:, _TERMS : 2 * _TERMS - 1]])
    loads = np.repeat(held.line_load[edges, None] * [[0.0], [1.0]], _TERMS, axis=1).reshape(-1, 2)
    rows = stacked(traces, unknowns.columns(halves // 3, _DEGREE), unknowns.width) - _loads(loads, unknowns.width)

    shares = np.stack([-1.0 * places.hinge, meshed.pattern.normal_part(places.facet, places.direction)], axis=2)
    first, shape = 2 * _TERMS * np.searchsorted(edges, places.index), (rows.shape[0], _TERMS * len(places))
    forces: sparse.csr_array = sum(
        scatter(
            np.kron(shares[:, side, :, None], order),
            runs(first[:, side], 2 * _TERMS),
            runs(_TERMS * np.arange(len(places)), _TERMS),
            shape,
        )
        for side, order in enumerate((np.eye(_TERMS), np.eye(_TERMS)[::-1]))
    )
    applies = np.repeat(np.column_stack([held.slope_held, held.hold == Hold.DOWN])[edges], _TERMS)
    return rows[applies], forces[applies]


def _at_nodes(meshed: MeshedPattern, plate: LowerProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    places, held = meshed.nodes, meshed.plate.node_hold == Hold.DOWN
    shares = meshed.pattern.normal_part(places.facet, places.direction)[..., None]
    forces = scatter(shares, places.index, np.arange(len(places))[:, None], (len(held), len(places)))
    return plate.equilibrium._at_nodes()[held], forces[held]


def _on_bodies(meshed: MeshedPattern, plate: LowerProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The joints do the loads' work in each facet's rigid motions. A bed does none."""
    lengths = norm(meshed.plate.mesh.edge_arcs.chord[meshed.edges.index[:, 0]])
    # The integrals of the Bernstein functions times a line, from that line's control values.
    ends = (np.arange(_TERMS) + 1) / (_TERMS + 1)
    weights = np.column_stack([1 - ends, ends]) / _TERMS
    along = sparse.kron(sparse.diags_array(lengths), weights, format="csr") @ sliding.along_edges(meshed, 1)
    forces = sparse.vstack([along, sliding.at_nodes(meshed)], format="csr")
    return -_loads(sliding.load_work(meshed.pattern), plate.equilibrium.width), sparse.csr_array(forces.T)
