"""The lower-bound program: the largest load in equilibrium with moments whose control values are within yield."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import divergence, runs, scaled_rows, scatter, stacked
from fem_la.basis.nets import control_net, groups
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.equations import Equilibrium
from fem_la.bounds.lower.forced import Forced
from fem_la.bounds.strengths import for_lower_bound
from fem_la.conic.program import DISC, ConeProgram, ProgramBuilder, Solution
from fem_la.conic.repair import project
from fem_la.criteria import ConicSet
from fem_la.criteria.base import WORK_WEIGHTS
from fem_la.model.fields import MomentField, coefficient_count, degree_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, norm

# Lower degrees lock beside an arc whose shear must balance. A short piece of a thin plate's edge has little shear.
_ARC_DEGREE, _SHORT_ARC = 5, 0.05
# Less play than this is not worth an unknown.
_LEAST_PLAY = 1e-5
# Of the strength: a limit on a reaction below this could not absorb the solver's errors, and is taken as zero.
_LEAST_LIMIT = 1e-7


def moment_degrees(meshed: MeshedPlan, degree: int) -> Array:
    """Raised where the pressure needs it and beside arcs, alike on both sides."""
    edges = meshed.mesh.edges
    degrees = np.maximum(degree, meshed.pressure_degree + 2)
    arcs = np.flatnonzero(meshed.mesh.edge_arcs.curved)
    plain = meshed.each(lambda each: not each.thick and not each.slight)
    short = (norm(meshed.mesh.edge_arcs.chord[arcs]) < _SHORT_ARC) & plain[edges.triangles[arcs, 0]]
    short &= ~edges.interior[arcs] & ~meshed.line_load[arcs].any(axis=1) & (not meshed.plan.is_sector)
    least = np.where((meshed.hold[arcs] == Hold.DOWN) | meshed.rigid_edges[arcs], degree, _ARC_DEGREE - short)
    degrees[edges.triangles[arcs]] = np.maximum(degrees[edges.triangles[arcs]].max(axis=1), least)[:, None]
    return degrees


@dataclass(frozen=True, eq=False)
class Dual:
    """The solver's moments, and the curvature that its multipliers put on each coefficient. Neither is checked.

    `motion` is the multipliers' mean deflection in each triangle, as a share of the largest, and `last_motion` the
    same at the optimum itself. `rocking` is the volume by which one part of a triangle sinks while another rises.
    """

    moments: Array
    curvatures: Array
    motion: Array
    last_motion: Array
    rocking: Array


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
    rows: sparse.csr_array
    row_scales: Array

    def dual(self, solution: Solution) -> Dual:
        """Short of the optimum the multipliers show every place that comes near to failing, and not just the first."""
        multipliers = solution.multipliers if solution.early is None else solution.early
        columns, curvatures = self.expansion @ solution.x[: self.expansion.shape[1]], self.rows.T @ multipliers
        areas, owners = self.equilibrium.meshed.mesh.areas, self.equilibrium.owners
        deflections, last = ((self.row_scales * each)[: len(owners)] for each in (multipliers, solution.multipliers))
        net, gross, last = (
            abs(np.bincount(owners, each, len(areas))) for each in (deflections, abs(deflections), last)
        )
        motion, last_motion = (each / max(each.max(), 1e-300) for each in (net / areas, last / areas))
        curvatures *= np.sign(curvatures[: self.equilibrium.starts[-1]] @ columns[: self.equilibrium.starts[-1]])
        return Dual(
            self._by_triangle(columns),
            self._by_triangle(curvatures, dual=True) / WORK_WEIGHTS[:3],
            motion,
            last_motion,
            gross - net,
        )

    def _by_triangle(self, columns: Array, dual: bool = False) -> Array:
        """In the highest of the triangles' degrees. The `dual` ones do the same work as before."""
        equilibrium, degree = self.equilibrium, int(self.equilibrium.degrees.max())
        moments = np.empty((len(equilibrium.degrees), coefficient_count(degree), 3))
        for elements, (own,) in groups(equilibrium.degrees):
            elevation = bernstein.elevation(own, degree)
            coefficients = columns[equilibrium.columns(elements, own)].reshape(len(elements), -1, 3)
            moments[elements] = (np.linalg.pinv(elevation).T if dual else elevation) @ coefficients
        return moments

    def field(self, solution: Solution) -> MomentField:
        """The solver's moments, projected onto equilibrium."""
        x = solution.x[: self.expansion.shape[1]].copy()
        target = -self.program.offset[: self.program.equalities] - self.equations[:, [0]] @ x[:1]
        x[1:] = project(self.equations[:, 1:], target, x[1:], self.signs[1:], self.play / 4)
        columns, equilibrium = self.expansion @ x, self.equilibrium
        meshed, degree = equilibrium.meshed, int(equilibrium.degrees.max())
        count, patches = len(meshed.mesh.edges), equilibrium.patches
        forces, couples, beams = (np.zeros((count, degree + extra)) for extra in range(3))
        for some, (own,) in groups(equilibrium.edge_degrees):
            kinds = equilibrium.wall_forces, equilibrium.edge_couples, equilibrium.beam_moments
            for extra, (along, kind) in enumerate(zip((forces, couples, beams), kinds, strict=True), start=-1):
                values = (kind(some, own) @ columns).reshape(len(some), -1)
                along[some] = values @ bernstein.line_elevation(own + extra, degree + extra).T
        heads = (equilibrium.head_couples @ columns).reshape(-1, 2)
        return MomentField(
            factors=columns[-2:] + self.loading.fixed,
            moments=self._by_triangle(columns),
            bed=equilibrium.bed @ columns,
            edge_reactions=forces,
            node_reactions=equilibrium.point_forces @ columns,
            edge_couples=couples[meshed.turning],
            beams=beams[meshed.beam_edges],
            columns=np.column_stack([columns[equilibrium.first.patches[patches.opens]], heads]),
        )


def lower_program(meshed: MeshedPlan, loading: Loading, degree: int) -> LowerProgram:
    meshed = meshed.with_materials(tuple(for_lower_bound(material, loading) for material in meshed.plan.materials))
    equilibrium, mesh = Equilibrium(meshed, moment_degrees(meshed, degree)), meshed.mesh
    rows, play, row_scales = equilibrium.matrix()
    conics = [material.conic() for material in meshed.plan.materials]
    ranks = np.array([conic.basis.shape[1] for conic in conics])[meshed.material]
    starts = 1 + np.append(0, np.cumsum(ranks * np.diff(equilibrium.starts) // 3))

    reactions, units, most, discs = _reactions(equilibrium, rows, loading)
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
    builder.limit(variables[~discs], -most[~discs, 1], most[~discs, 0])
    builder.keep_within(
        DISC, scaled_rows(1 / most[discs, 0], sparse.eye_array(shape[1], format="csr")[variables[discs]])
    )
    signs = np.zeros(shape[1])
    signs[variables] = 1.0 * (most[:, 1] == 0) - (most[:, 0] == 0)

    reserve = meshed.stand_in.reserve @ np.column_stack([loading.scaled, loading.fixed])
    forced = equilibrium.forced
    for elements, (material, own, _, touched) in groups(
        meshed.material, equilibrium.degrees, mesh.curved, forced.touched
    ):
        conic, count = conics[material], coefficient_count(own)
        if not conic.states:
            continue
        columns = runs(starts[elements], count * conic.basis.shape[1])
        basis = np.kron(np.eye(count), conic.basis)
        blocks = np.broadcast_to(basis, (len(elements), *basis.shape))
        net, change = control_net(mesh, elements, own)[0], np.eye(basis.shape[1])
        states = _control_states(meshed, elements, net, conic, own)
        if conic.shear and meshed.plan.is_sector:
            # Shear differentiates the moments, so in a thin triangle some variables would dwarf the others.
            change = np.linalg.inv(np.linalg.qr(states.reshape(len(elements), -1, basis.shape[1]), mode="r"))
            blocks = basis @ change
        expansion += scatter(blocks, equilibrium.columns(elements, own), columns, shape)
        limits = _forced_limits(forced, elements, net, conic, states) if touched else [(conic, states, None)]
        if conic.shear and len(conic.cones) > 1 and not conic.linear:
            # Under a limit of their own, the shear forces need only the control points of their own degree.
            bending = conic.only(list(range(len(conic.cones) - 1)))
            shear = _control_states(meshed, elements, control_net(mesh, elements, own - 1)[0], conic, own)
            limits = [
                *(limits[:-1] if touched else [(bending, states, None)]),
                (conic.only([len(conic.cones) - 1]), shear, None),
            ]
        for part, values, chosen in limits:
            values = (
                (values.reshape(len(elements), -1, basis.shape[1]) @ change).reshape(values.shape)
                if conic.shear
                else values
            )
            element, point = np.nonzero(np.ones(values.shape[:2]) if chosen is None else chosen)
            builder.keep_within(
                part, stacked(values[element, point], columns[element], shape[1]), reserve[elements[element]]
            )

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
        program,
        equilibrium,
        loading,
        equations,
        expansion,
        signs,
        play,
        scaled_rows(scale, rows),
        scale * row_scales,
    )


def _reactions(equilibrium: Equilibrium, rows: sparse.csr_array, loading: Loading) -> tuple[Array, Array, Array, Array]:
    """The columns of the reactions that can act, their units, their limits in those, and which pair up in discs."""
    counts, start = equilibrium.counts, equilibrium.starts[-1]
    limits = equilibrium.limits(loading.ample(equilibrium.meshed.plan.dead_load_size))
    limits[counts.bed.sum() :][limits[counts.bed.sum() :] < _LEAST_LIMIT * loading.strength] = 0
    sizes = np.sqrt(rows[:, start:-2].power(2).sum(axis=0))
    discs = (np.arange(len(sizes)) >= len(sizes) - counts.heads.sum()) & (limits[:, 0] < np.inf)
    acts = np.flatnonzero(limits.any(axis=1) & ((sizes > 0) | discs))
    # Each is measured so that it weighs like a moment in its equations, and at most by its own limit.
    units = np.minimum(limits[acts].max(axis=1), loading.strength / np.where(sizes[acts] > 1e-12, sizes[acts], 1.0))
    return start + acts, units, limits[acts] / units[:, None], discs[acts]


def _forced_limits(
    forced: Forced, elements: Array, net: Array, conic: ConicSet, states: Array
) -> list[tuple[ConicSet, Array, Array | None]]:
    """Each cone by itself, with the states that it limits and the control points at which it does."""
    degree, limits = degree_of(net.shape[2]), list[tuple[ConicSet, Array, Array | None]]()
    for face in (0, 1):
        factoring = forced.factoring(face, elements, degree)
        in_basis = np.einsum("ai,ncidj,jb->ncadb", np.linalg.inv(conic.basis), factoring, conic.basis, optimize=True)
        own = states.copy()
        own[:, :, :3] = (net @ in_basis.reshape(len(net), net.shape[2], -1)).reshape(own[:, :, :3].shape)
        own[abs(own) < 1e-14] = 0
        cone, flat = conic.only([face]), forced.flat_points(face, elements, degree)
        trace = replace(cone, offset=cone.offset[:1], rows=cone.rows[:1], linear=1, cones=())
        limits += [(cone, own, ~flat), (trace, own, flat)]
    return [*limits, (conic.only([2]), states, None)] if conic.shear else limits


def _control_states(meshed: MeshedPlan, elements: Array, net: Array, conic: ConicSet, degree: int) -> Array:
    """(n, points, states, variables): the yield set's (x, q) at a net's points. One of lower degree has q alone."""
    rank, count = conic.basis.shape[1], coefficient_count(degree)
    states = np.zeros((*net.shape[:2], conic.states, count, rank))
    if net.shape[2] == count:
        states[:, :, :rank] = np.einsum("npc,ij->npicj", net, np.eye(rank))
    if conic.shear:
        forces = divergence(degree, meshed.mesh.gradients[elements]) @ conic.basis / conic.shear
        net = net @ bernstein.elevation(degree - 1, degree_of(net.shape[2]))
        states[:, :, rank:] = np.einsum("npl,nilcj->npicj", net, forces, optimize=True)
    return states.reshape(*states.shape[:3], -1)
