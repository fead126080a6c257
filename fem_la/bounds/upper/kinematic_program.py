"""The upper-bound program, in its static form: the mechanism is the multipliers of its equations."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from fem_la.basis.bernstein import scaled_rows
from fem_la.bounds.loading import Loading
from fem_la.bounds.strengths import capped, stiff_triangles, unbending
from fem_la.bounds.upper.bearings import beam_bending, head_turns, settlement_ties, settlements
from fem_la.bounds.upper.motions import Motions, with_rigid_bodies
from fem_la.bounds.upper.strains import Strains, strains_of
from fem_la.conic.elimination import solved_groups
from fem_la.conic.program import DISC, ConeProgram, ProgramBuilder, Solution, repeated
from fem_la.conic.repair import project
from fem_la.criteria.base import WORK_WEIGHTS
from fem_la.errors import SolverError
from fem_la.model.fields import Mechanism
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array


@dataclass(frozen=True, eq=False)
class _Admissible:
    """The mechanisms `bodies @ u` where `constraints @ u` vanishes to within `play` and u keeps its `signs`."""

    bodies: sparse.csr_array
    signs: Array
    constraints: sparse.csr_array
    play: Array

    @classmethod
    def of(cls, motions: Motions) -> "_Admissible":
        (constraints, play), (bodies, signs, ties) = motions.constraints(), with_rigid_bodies(motions)
        constraints = sparse.vstack([constraints @ bodies, ties], format="csr")
        # A body that is already at rest meets its conditions but for rounding.
        binding = sparse.linalg.norm(constraints, axis=1) > 1e-13
        return cls(bodies, signs, constraints[binding], np.append(play, np.zeros(ties.shape[0]))[binding])

    def also(self, rows: sparse.csr_array) -> "_Admissible":
        sizes = sparse.linalg.norm(rows, axis=1)
        rows = scaled_rows(1 / sizes[sizes > 1e-13], rows[sizes > 1e-13])
        constraints = sparse.vstack([self.constraints, rows], format="csr")
        return replace(self, constraints=constraints, play=np.append(self.play, np.zeros(rows.shape[0])))


@dataclass(frozen=True, eq=False)
class UpperProgram:
    """`expansion` gives the admissible mechanisms' unknowns from the multipliers; `work` is the scaled loads'."""

    program: ConeProgram
    motions: Motions
    admissible: _Admissible
    expansion: sparse.csr_array
    seams: sparse.csr_array
    turns: sparse.csr_array
    work: Array

    def field(self, solution: Solution) -> Mechanism:
        """The solver's mechanism, at unit size and projected onto its constraints."""
        motions, space, unknowns = self.motions, self.admissible, self.expansion @ solution.multipliers
        size = abs((space.bodies @ unknowns)[motions.deflection]).max()
        if not size > 0:
            raise SolverError("the solver found no mechanism")
        unknowns = unknowns * np.copysign(1 / size, self.work @ (space.bodies @ unknowns))
        unknowns = space.bodies @ project(space.constraints, 0 * space.play, unknowns, space.signs, space.play)
        shear = unknowns[motions.shear].reshape(len(motions.shear), 2, -1).swapaxes(1, 2)
        seams, turns = ((rows @ unknowns).reshape(-1, motions.seams.shape[1]) for rows in (self.seams, self.turns))
        return Mechanism(unknowns[motions.deflection], shear, seams, turns)


def upper_program(meshed: MeshedPlan, loading: Loading, degree: int, still: Array | None = None) -> UpperProgram:
    """The mechanism is held to zero in the triangles that are `still`, unless they are stiff and cost nothing."""
    immovable = loading.immovable(meshed.plan.dead_load_size)
    stated, meshed = meshed, meshed.unlimited_above(immovable)
    stiff = stiff_triangles(meshed, loading)
    held = ~meshed.mesh.touching(meshed.mesh.triangles[stiff]) & (
        np.zeros(len(stiff), bool) if still is None else still
    )
    motions = Motions(meshed, degree, stiff | held, held)
    strains, space = strains_of(motions), _Admissible.of(motions)
    solved, stays, unsolved = solved_groups(space.constraints, space.signs)
    basis = space.bodies @ solved / loading.strength
    # Solved beforehand, these rows would join each column's triangles after all.
    tied = space.also(settlement_ties(motions) @ space.bodies)
    space, unsolved = tied, np.append(unsolved, np.ones(len(tied.play) - len(space.play), bool))
    strains.scalar.append(settlements(motions))
    unbent = [_add_beams(strains, motions, immovable)] if len(meshed.beam_edges) else []

    # One block of variables after another; each variable does work on one row of strain.
    materials = [meshed.plan.materials[material] for material, _ in strains.full]
    straight = [unbending(material, loading) for material in materials]
    blocks, conics = (
        [],
        [(capped(m, loading.overstrong) if s else m).conic() for m, s in zip(materials, straight, strict=True)],
    )
    for conic, (_, rows) in zip(conics, strains.full, strict=True):
        states = linalg.block_diag(conic.basis, conic.shear * np.eye(2))[:, : conic.states]
        blocks.append(repeated(states.T * WORK_WEIGHTS, rows.shape[0] // 5) @ rows)
    blocks, conics = [*blocks, head_turns(motions)], [*conics, DISC]
    least, most = (np.concatenate([[], *(limits[i] for limits in strains.scalar)]) for i in (1, 2))
    hinges = [sparse.csr_array((0, motions.count)), *(rows for rows, _, _ in strains.scalar)]
    span, working = (most - least)[most > least], most > least
    blocks.append(scaled_rows(span, sparse.vstack(hinges, format="csr")[working]))
    stresses = sparse.vstack(blocks, format="csr") @ basis
    sizes = sparse.linalg.norm(stresses, axis=0)
    scale = sparse.diags_array(1 / np.where(sizes > 1e-9, sizes, 1))

    lifting = sparse.diags_array(-space.signs[stays], format="csr")[space.signs[stays] != 0]
    reactions = sparse.vstack([lifting, space.constraints[unsolved] @ solved], format="csr") @ scale
    reactions = scaled_rows(1 / sparse.linalg.norm(reactions, axis=1).clip(1e-100), reactions)
    work, fixed_work = (scale @ (basis.T @ (strains.work @ factors)) for factors in (loading.scaled, loading.fixed))
    equations = sparse.csr_array(sparse.vstack([sparse.csr_array(-work[None]), stresses @ scale, reactions]).T)
    equations.data[(abs(equations.data) < 1e-14) & (equations.indices > 0)] = 0

    builder, starts = ProgramBuilder(equations.shape[1]), np.cumsum([1, *(block.shape[0] for block in blocks)])
    variables = sparse.eye_array(builder.width, format="csr")
    for conic, start, stop in zip(conics, starts, starts[1:], strict=False):
        builder.keep_within(conic, variables[start:stop])
    builder.limit(starts[-2] + np.arange(len(span)), least[working] / span, most[working] / span)
    pushes = np.zeros(lifting.shape[0])
    builder.limit(starts[-1] + np.arange(len(pushes)), pushes, pushes + np.inf)
    program = builder.program(equations, -fixed_work)
    # What little the solver leaves of such bending would cost dear, so the repair removes it.
    bending = [rows[np.arange(rows.shape[0]) % 5 < 3] for (_, rows), s in zip(strains.full, straight, strict=True) if s]
    bending += unbent
    space = space.also(sparse.vstack(bending, format="csr") @ space.bodies) if bending else space
    # A clamp that was taken as unlimited still has its rows in the mechanism.
    kept = np.repeat(meshed.turning[stated.turning], 2 * degree + 1)
    turns = sparse.csr_array(sparse.eye_array(len(kept), format="csr")[kept].T @ strains.turns)
    return UpperProgram(program, motions, space, solved @ scale, strains.seams, turns, strains.work @ loading.scaled)


def _add_beams(strains: Strains, motions: Motions, immovable: float) -> sparse.csr_array:
    """Returns the rows of the beams that are too strong to bend at all."""
    rows, least, most = beam_bending(motions, strains.beams)
    strains.scalar.append((rows, least.clip(-immovable / 30), most.clip(max=immovable / 30)))
    return rows[np.minimum(-least, most) > immovable / 30]
