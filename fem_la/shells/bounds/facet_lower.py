"""The lower bound for facets: the plate's program, with the joints' forces where the plate has its reactions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import line_elevation, runs, scaled_rows, scatter, stacked
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import Dual, LowerProgram, lower_program
from fem_la.conic.program import ConeProgram, Solution, widened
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
    forces = sparse.vstack([widened(on_sides, on_bodies.shape[1]), on_corners, on_bodies], format="csr")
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
    traces = unknowns.straight_traces(halves, 0, _DEGREE, _DEGREE, chords / norm(chords)[:, None])
    traces = np.hstack([traces[:, :_TERMS], line_elevation(_DEGREE - 1, _DEGREE) @ traces[:, _TERMS : 2 * _TERMS - 1]])
    loads = np.repeat(held.line_load[edges, None] * [[0.0], [1.0]], _TERMS, axis=1).reshape(-1, 2)
    rows = stacked(traces, unknowns.columns(halves // 3, _DEGREE), unknowns.width) - _loads(loads, unknowns.width)

    normal = meshed.pattern.normal_part(places.facet, places.direction)[..., None, None]
    across, along = np.moveaxis(meshed.pattern.slope_parts(places.facet, places.side, places.couple), -1, 0)[
        ..., None, None
    ]
    rate = line_elevation(_DEGREE - 1, _DEGREE) @ np.diff(np.eye(_TERMS), axis=0) * _DEGREE
    rate = rate / norm(mesh.edge_arcs.chord[places.index])[..., None, None]
    blocks = np.concatenate([-across * np.eye(_TERMS), normal * np.eye(_TERMS) - along * rate], axis=2)
    forces = _on_forces(
        blocks, runs(2 * _TERMS * np.searchsorted(edges, places.index.ravel()), 2 * _TERMS), rows.shape[0]
    )
    applies = np.repeat(np.column_stack([held.slope_held, held.hold == Hold.DOWN])[edges], _TERMS)
    return rows[applies], forces[applies]


def _at_nodes(meshed: MeshedPattern, plate: LowerProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    """A couple that twists an edge leaves a force at each of its ends."""
    edges, nodes, held = meshed.edges, meshed.nodes, meshed.plate.node_hold == Hold.DOWN
    along = meshed.pattern.slope_parts(edges.facet, edges.side, edges.couple)[..., 1, None, None]
    ends = np.eye(_TERMS)[[0, -1]] * [[-1.0], [1.0]]
    twists = _on_forces(along * ends, meshed.plate.mesh.edges.ends[edges.index.ravel()], len(held))
    shares = meshed.pattern.normal_part(nodes.facet, nodes.direction)[..., None]
    forces = scatter(shares, nodes.index, np.arange(len(nodes))[:, None], (len(held), len(nodes)))
    return plate.equilibrium.at_nodes()[held], sparse.hstack([twists, forces], format="csr")[held]


def _on_forces(blocks: Array, rows: Array, height: int) -> sparse.csr_array:
    """Blocks (n, sides, r, terms) on the forces along edges, each in the direction of its own side."""
    blocks = np.stack([blocks[:, 0], blocks[:, 1, :, ::-1]], axis=1)
    columns = runs(_TERMS * np.repeat(np.arange(len(blocks)), 2), _TERMS)
    return scatter(blocks.reshape(-1, *blocks.shape[2:]), rows, columns, (height, _TERMS * len(blocks)))


def _on_bodies(meshed: MeshedPattern, plate: LowerProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The joints do the loads' work in each facet's rigid motions. A bed does none."""
    lengths = norm(meshed.plate.mesh.edge_arcs.chord[meshed.edges.index[:, 0]])
    # The integrals of the Bernstein functions times a line, from that line's control values.
    ends = (np.arange(_TERMS) + 1) / (_TERMS + 1)
    weights = np.column_stack([1 - ends, ends]) / _TERMS
    along = sparse.kron(sparse.diags_array(lengths), weights, format="csr") @ sliding.along_edges(meshed, 1)
    forces = sparse.vstack([along, sliding.at_nodes(meshed)], format="csr")
    return -_loads(sliding.load_work(meshed.pattern), plate.equilibrium.width), sparse.csr_array(forces.T)
