"""The upper-bound program, in its static form: the mechanism is the multipliers of its equations."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem_la.assembly.bernstein import scaled_rows
from fem_la.assembly.bodies import with_rigid_bodies
from fem_la.assembly.loading import Loading
from fem_la.assembly.motions import Motions
from fem_la.assembly.repair import project
from fem_la.assembly.strains import strains_of
from fem_la.assembly.strengths import stiff_triangles
from fem_la.criteria.base import WORK_WEIGHTS
from fem_la.errors import SolverError
from fem_la.fields import Mechanism
from fem_la.layout import Layout
from fem_la.program import ConeProgram, ProgramBuilder, Solution
from meshes.arrays import Array


@dataclass(frozen=True, eq=False)
class UpperProgram:
    program: ConeProgram
    motions: Motions
    basis: sparse.csr_array
    signs: Array
    constraints: sparse.csr_array
    play: Array
    seams: sparse.csr_array
    row_scale: Array
    work: Array

    def field(self, solution: Solution) -> Mechanism:
        """The solver's mechanism, at unit size and projected onto its constraints."""
        motions, unknowns = self.motions, solution.multipliers * self.row_scale
        size = abs((self.basis @ unknowns)[motions.deflection]).max()
        if not size > 0:
            raise SolverError("the solver found no mechanism")
        unknowns = unknowns * np.copysign(1 / size, self.work @ unknowns)
        unknowns = project(self.constraints, np.zeros(self.constraints.shape[0]), unknowns, self.signs, self.play)
        unknowns = self.basis @ unknowns
        shear = unknowns[motions.shear].reshape(len(motions.shear), 2, -1).swapaxes(1, 2)
        return Mechanism(unknowns[motions.deflection], shear, (self.seams @ unknowns).reshape(motions.seams.shape))


def upper_program(layout: Layout, loading: Loading, degree: int) -> UpperProgram:
    motions = Motions(layout, degree, stiff_triangles(layout, loading))
    strains, (constraints, play) = strains_of(motions), motions.constraints()
    basis, signs, ties = with_rigid_bodies(motions)
    constraints = sparse.vstack([constraints @ basis, ties], format="csr")
    # A body that is already at rest meets its conditions but for rounding.
    binding = sparse.linalg.norm(constraints, axis=1) > 1e-13
    constraints, play = constraints[binding], np.append(play, np.zeros(ties.shape[0]))[binding]
    work, fixed_work = (basis.T @ (strains.work @ factors) for factors in (loading.scaled, loading.fixed))

    # One block of variables after another; each variable does work on one row of strain.
    blocks, conics = [sparse.csr_array(-work[None] / loading.strength)], []
    for material, rows in strains.full:
        conic = layout.plan.materials[material].conic()
        states = sparse.block_diag([conic.basis, conic.shear * np.eye(2)]).toarray()[:, : conic.states]
        each = sparse.csr_array(states.T * WORK_WEIGHTS / loading.strength)
        blocks.append(sparse.kron(sparse.eye_array(rows.shape[0] // 5), each, format="csr") @ rows @ basis)
        conics.append(conic)
    least, most = (np.concatenate([[], *(limits[i] for limits in strains.scalar)]) for i in (1, 2))
    hinges = sparse.vstack(
        [sparse.csr_array((0, motions.count)), *(rows for rows, _, _ in strains.scalar)], format="csr"
    )
    span, working = (most - least)[most > least], most > least
    blocks.append(scaled_rows(span / loading.strength, hinges[working] @ basis))
    stresses = sparse.vstack(blocks[1:], format="csr")
    sizes = sparse.linalg.norm(stresses, axis=0)
    row_scale = 1 / np.where(sizes > 1e-9, sizes, 1)

    lifting = sparse.eye_array(len(signs), format="csr")[signs < 0]
    reactions = sparse.vstack([lifting, constraints], format="csr")
    units = sparse.linalg.norm(reactions @ sparse.diags_array(row_scale), axis=1)
    blocks.append(scaled_rows(1 / np.where(units > 0, units, 1), reactions))
    starts = np.cumsum([block.shape[0] for block in blocks])
    builder = ProgramBuilder(int(starts[-1]))
    variables = sparse.eye_array(builder.width, format="csr")
    for conic, start, stop in zip(conics, starts, starts[1:], strict=False):
        builder.keep_within(conic, variables[start:stop])
    builder.limit(starts[-3] + np.arange(len(span)), least[working] / span, most[working] / span)
    count = lifting.shape[0]
    builder.limit(starts[-2] + np.arange(count), np.zeros(count), np.full(count, np.inf))

    equations = scaled_rows(row_scale, sparse.vstack(blocks, format="csr").T)
    equations.data[(abs(equations.data) < 1e-14) & (equations.indices > 0)] = 0
    constant = -row_scale * fixed_work / loading.strength
    return UpperProgram(
        builder.program(equations, constant), motions, basis, signs, constraints, play, strains.seams, row_scale, work
    )
