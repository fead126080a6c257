"""The lower-bound program: the largest load in equilibrium with moments whose control values are within yield."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import divergence, runs, scaled_rows, scatter, stacked
from fem_la.basis.nets import control_net, groups
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.equations import Equilibrium
from fem_la.bounds.strengths import capped
from fem_la.conic.program import ConeProgram, ProgramBuilder, Solution
from fem_la.conic.repair import project
from fem_la.criteria import ConicSet
from fem_la.model.fields import MomentField, coefficient_count
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array

# Lower degrees lock beside an arc whose shear must balance.
_ARC_DEGREE = 5
# Less play than this is beneath a solver's notice.
_LEAST_PLAY = 1e-8


def moment_degrees(meshed: MeshedPlan, degree: int) -> Array:
    """Raised where the pressure needs it and beside arcs, alike on both sides."""
    edges = meshed.mesh.edges
    degrees = np.maximum(degree, meshed.pressure_degree + 2)
    arcs = np.flatnonzero(meshed.mesh.edge_arcs.curved)
    least = np.where((meshed.hold[arcs] == Hold.DOWN) | meshed.rigid_edges[arcs], degree, max(degree, _ARC_DEGREE))
    degrees[edges.triangles[arcs]] = np.maximum(degrees[edges.triangles[arcs]].max(axis=1), least)[:, None]
    return degrees


@dataclass(frozen=True, eq=False)
class LowerProgram:
    """`expansion` gives the equilibrium's columns from the program's leading variables, the first being the factor."""

    program: ConeProgram
    equilibrium: Equilibrium
    loading: Loading
    equations: sparse.csr_array
    expansion: sparse.csr_array
    signs: Array
    play: Array
    starts: Array

    def effort(self, solution: Solution) -> Array:
        """Each triangle's share in holding the load down to what it is: its work on the program's multipliers."""
        work = solution.x[: self.equations.shape[1]] * (self.equations.T @ solution.multipliers)
        effort = abs(np.diff(np.cumsum(work)[self.starts - 1]))
        return effort / max(effort.sum(), 1e-300)

    def field(self, solution: Solution) -> MomentField:
        """The solver's moments, projected onto equilibrium."""
        x = solution.x[: self.expansion.shape[1]].copy()
        target = -self.program.offset[: self.program.equalities] - self.equations[:, [0]] @ x[:1]
        x[1:] = project(self.equations[:, 1:], target, x[1:], self.signs[1:], self.play / 4)
        columns, equilibrium = self.expansion @ x, self.equilibrium
        meshed, degree = equilibrium.meshed, int(equilibrium.degrees.max())
        moments = np.empty((len(meshed.mesh), coefficient_count(degree), 3))
        for elements, (own,) in groups(equilibrium.degrees):
            coefficients = columns[equilibrium.columns(elements, own)].reshape(len(elements), -1, 3)
            moments[elements] = bernstein.elevation(own, degree) @ coefficients
        bed, edges, nodes = equilibrium.reaction_starts
        along = np.zeros((len(edges), degree))
        for some, (own, resting) in groups(equilibrium.edge_degrees, meshed.hold == Hold.RESTING):
            if resting:
                along[some] = columns[runs(edges[some], own)] @ bernstein.line_elevation(own - 1, degree - 1).T
        return MomentField(
            factors=columns[-2:] + self.loading.fixed,
            moments=moments,
            bed=columns[bed] * (meshed.bed > 0),
            edge_reactions=along,
            node_reactions=columns[nodes] * equilibrium.reaction_counts[-len(nodes) :],
        )


def lower_program(meshed: MeshedPlan, loading: Loading, degree: int) -> LowerProgram:
    equilibrium, mesh = Equilibrium(meshed, moment_degrees(meshed, degree)), meshed.mesh
    rows, play = equilibrium.matrix()
    conics = [capped(material, loading).conic() for material in meshed.plan.materials]
    ranks = np.array([conic.basis.shape[1] for conic in conics])[meshed.material]
    starts = 1 + np.append(0, np.cumsum(ranks * np.diff(equilibrium.starts) // 3))

    # Each reaction is measured so that it weighs like a moment in its equations, a bed's at most by its strength.
    reactions = np.arange(equilibrium.starts[-1], equilibrium.width - 2)
    most = np.full(len(reactions), np.inf)
    most[: np.count_nonzero(meshed.bed)] = meshed.bed[meshed.bed > 0]
    units = np.minimum(most, loading.strength / np.sqrt(rows[:, reactions].power(2).sum(axis=0)).clip(1e-12))
    variables = starts[-1] + np.arange(len(reactions))
    loose = np.flatnonzero(play > _LEAST_PLAY)
    slacks = starts[-1] + len(reactions) + np.arange(len(loose))
    builder = ProgramBuilder(int(starts[-1]) + len(reactions) + len(slacks))
    builder.limit(slacks, -np.ones(len(slacks)), np.ones(len(slacks)))
    builder.limit(np.zeros(1, int), np.full(1, -np.inf), np.full(1, loading.most))
    shape = equilibrium.width, builder.width
    entries = (
        np.append(units, loading.scaled),
        (np.append(reactions, [shape[0] - 2, shape[0] - 1]), np.append(variables, [0, 0])),
    )
    expansion = sparse.csr_array(entries, shape=shape)
    builder.limit(variables, np.zeros(len(reactions)), most / units)

    reserve = meshed.stand_in.reserve @ np.column_stack([loading.scaled, loading.fixed])
    for elements, (material, own, _) in groups(meshed.material, equilibrium.degrees, mesh.curved):
        conic, count = conics[material], coefficient_count(own)
        if not conic.states:
            continue
        columns = runs(starts[elements], count * conic.basis.shape[1])
        basis = np.kron(np.eye(count), conic.basis)
        blocks = np.broadcast_to(basis, (len(elements), *basis.shape))
        states = _control_states(meshed, elements, own, conic)
        if conic.shear:
            # Shear differentiates the moments, so in a thin triangle some variables would dwarf the others.
            states, triangular = np.linalg.qr(states)
            blocks = basis @ np.linalg.inv(triangular)
        expansion += scatter(blocks, equilibrium.columns(elements, own), columns, shape)
        points = states.shape[1] // conic.states
        builder.keep_within(conic, stacked(states, columns, shape[1]), np.repeat(reserve[elements], points, axis=0))

    equations = sparse.csr_array(rows @ expansion) / loading.strength
    equations += sparse.csr_array((play[loose], (loose, slacks)), shape=equations.shape)
    equations.data[(abs(equations.data) < 1e-15) & (equations.indices > 0)] = 0
    equations.eliminate_zeros()
    sizes = sparse.linalg.norm(equations[:, 1:], axis=1)
    # With bars one way, a condition across them is left with nothing but rounding.
    scale = 1 / np.maximum(sizes, 1e-6) * (sizes + abs(rows[:, -2:]).sum(axis=1) > 1e-11)
    equations, play = scaled_rows(scale, equations), scale * play
    program = builder.program(equations, scale * (rows[:, -2:] @ loading.fixed) / loading.strength)
    return LowerProgram(
        program, equilibrium, loading, equations, expansion, 1.0 * np.isin(np.arange(shape[1]), variables), play, starts
    )


def _control_states(meshed: MeshedPlan, elements: Array, degree: int, conic: ConicSet) -> Array:
    """(n, points × states, variables): the yield set's (x, q) at each control point of the true triangles."""
    net, rank = control_net(meshed.mesh, elements, degree)[0], conic.basis.shape[1]
    states = np.einsum("npc,ij->npicj", net, np.eye(rank))
    if conic.shear:
        forces = divergence(degree, meshed.mesh.gradients[elements]) @ conic.basis / conic.shear
        shear = np.einsum("npl,nilcj->npicj", net @ bernstein.elevation(degree - 1, degree), forces, optimize=True)
        states = np.concatenate([states, shear], axis=2)
    return states.reshape(len(elements), -1, net.shape[2] * rank)
