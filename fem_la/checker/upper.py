"""The kinematic theorem: the load under which a mechanism proves that the plate collapses."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.bearings import ColumnAudit, audit_columns, bending_of_beams, limits_as_forces, spent
from fem_la.checker.hinges import audit_edges, traces
from fem_la.checker.planes import RIGID_TOLERANCE, bending_of_bodies
from fem_la.checker.tiling import require
from fem_la.criteria import Criterion, Mises, Rigid
from fem_la.errors import CheckError
from fem_la.model.fields import Mechanism, coefficient_count, degree_of, exponents
from fem_la.model.limits import finite
from fem_la.model.meshed_plan import MeshedPlan, by_material
from meshes.arrays import EPSILON, Array, gauss, norm

# Of the largest deflection.
TOLERANCE = 1e-11
_FAR_STRONGER, _ALL_BUT_UNLIMITED = 1e3, 1e6
# Cutting each triangle this often both ways brings its control values close to the true strain.
_PARTS = 3


@dataclass(frozen=True, eq=False)
class Balance:
    """The plate dissipates at most `dissipation`, and the loads do at least `live_work` and `dead_work`.

    `in_triangles` and `on_edges` say where the plate dissipates, and `in_supports` at which nodes its supports and
    beams do. All are for the mechanism as given, in scaled units.
    """

    dissipation: float
    live_work: float
    dead_work: float
    in_triangles: Array
    on_edges: Array
    in_supports: Array
    residual: float
    margin: float

    @property
    def resistance(self) -> float:
        """Dead load that holds the plate down resists as strength does."""
        return self.dissipation - min(self.dead_work, 0.0)

    @property
    def live_factor(self) -> float:
        """The plate collapses under the dead loads and this multiple of the live ones."""
        surplus = max(self.dissipation - self.dead_work, 0.0)
        return surplus / self.live_work if self.live_work > 0 else np.inf

    @property
    def dead_factor(self) -> float:
        """The plate collapses under this multiple of the dead loads alone."""
        return self.dissipation / self.dead_work if self.dead_work > 0 else np.inf


def check_mechanism(meshed: MeshedPlan, mechanism: Mechanism) -> Balance:
    """Raises `CheckError` if the mechanism tears, bends a rigid zone or leaves a support."""
    _check_shapes(meshed, mechanism)
    balance, size = _balance(meshed, mechanism), _size(meshed, mechanism)
    # What is checked as rigid or unlimited still levers with its stated strength, wherever anything was moved.
    owed = margins.beyond_rounding(meshed) * size * _levering(meshed, meshed.plan.materials)
    # Rounding is dear in a very strong support or material. Where that stays still or plane, the stronger plate in
    # which it has no limit has the same mechanism, and so bounds this one.
    for level in (_ALL_BUT_UNLIMITED, _ALL_BUT_UNLIMITED**2):
        if balance.margin > 1e-6 and (firmer := meshed.unlimited_above(level)) is not meshed:
            with suppress(CheckError):
                fewer = replace(mechanism, turns=mechanism.turns[firmer.turning[meshed.turning]])
                if (other := _balance(firmer, fewer, owed)).dissipation < balance.dissipation:
                    meshed, mechanism, balance = firmer, fewer, other
    strong = _FAR_STRONGER * balance.dissipation * (1 - balance.margin) / size
    stiffer = tuple(Rigid() if min(each.capacities) > strong else each for each in meshed.plan.materials)
    if balance.margin > 1e-6 and stiffer != meshed.plan.materials:
        with suppress(CheckError):
            return min(balance, _balance(meshed.with_materials(stiffer), mechanism, owed), key=lambda b: b.dissipation)
    return balance


def _seams(meshed: MeshedPlan, mechanism: Mechanism) -> Array:
    """The most that each edge moves by itself, which it can only where no thin triangle meets it."""
    return abs(mechanism.seams).max(axis=1) * meshed.thick[meshed.mesh.edges.triangles].all(axis=1)


def _size(meshed: MeshedPlan, mechanism: Mechanism) -> float:
    return float(max(abs(mechanism.deflection).max(), _seams(meshed, mechanism).max()))


def _levering(meshed: MeshedPlan, materials: tuple[Criterion, ...]) -> float:
    """About the greatest force that the plate, its beams and its limited supports could put up against a misfit."""
    strongest = max(float(finite(np.array(material.capacities)).max()) for material in materials)
    spans = norm(meshed.plan.skeleton.pieces.chord[meshed.piece[meshed.beam_edges]])
    beams = meshed.beam.max(initial=0) / spans.min(initial=1.0)
    return float(strongest + beams + limits_as_forces(meshed) + meshed.bed @ meshed.mesh.areas)


def _balance(meshed: MeshedPlan, mechanism: Mechanism, owed: float = 0.0) -> Balance:
    mesh, degree = meshed.mesh, degree_of(mechanism.deflection.shape[1])
    size = _size(meshed, mechanism)
    require(size > 1e-100, "the mechanism does not move")
    require(mechanism.shear[~meshed.thick] == 0, "the mechanism shears a thin plate")
    yielding = [max(material.strengths) for material in meshed.plan.materials if not isinstance(material, Rigid)]
    # Rigid zones need some finite price for their rounding. A high one keeps hinges on their neighbours' side.
    stand_in = Mises(10 * max(yielding, default=float(meshed.bed.max()) or 1.0))
    materials = tuple(stand_in if isinstance(material, Rigid) else material for material in meshed.plan.materials)

    edges = audit_edges(meshed, mechanism, materials)
    at_nodes, node_tear = _at_nodes(meshed, mechanism)
    props, node_trespass = spent(at_nodes, meshed.node_limits)
    bent, planes = bending_of_bodies(meshed, mechanism)
    cost = np.array([max(material.strengths) for material in materials])[meshed.material] * mesh.slenderness
    columns, (beams, beam_cost) = audit_columns(meshed, mechanism, planes, cost), bending_of_beams(meshed, mechanism)
    for failure, excess, places in (
        ("is discontinuous across an edge", edges.tear, mesh.edge_arcs.control),
        ("is discontinuous at a vertex", node_tear, mesh.nodes),
        ("leaves its support", edges.trespass, mesh.edge_arcs.control),
        ("leaves its support", node_trespass, mesh.nodes),
        ("leaves its column", columns.trespass, meshed.plan.footprints.centroids),
    ):
        if not excess.max(initial=0) <= TOLERANCE * size:
            raise CheckError(f"the mechanism {failure} near {meshed.plan.units.place(places[np.argmax(excess)])}")
    require(bent <= RIGID_TOLERANCE * size, "the mechanism bends a rigid zone")
    bending, bed = _in_triangles(meshed, mechanism, materials)

    node_cost = np.bincount(mesh.triangles.ravel(), np.repeat(cost, 3))
    node_cost += np.bincount(mesh.edges.ends.ravel(), np.repeat(beam_cost, 2))
    flaws = (edges.tear + edges.trespass) @ (cost[mesh.edges.triangles].max(axis=1) + beam_cost)
    flaws += (node_tear + node_trespass) @ node_cost
    # Made plane, a rigid zone would tear from its neighbours by as much as it is bent, and press the bed as much more.
    # To clear a support that it presses, it may have to turn about another close by, and so move far more.
    trespass = max(edges.trespass.max(), node_trespass.max(), columns.trespass.max(initial=0))
    if meshed.rigid.any():
        bent = (bent + trespass) * 2 / meshed.plan.clearance
    flaws += bent * (node_cost @ meshed.rigid_nodes + (meshed.bed * mesh.areas) @ meshed.rigid)
    worst = max(bent, edges.tear.max(), node_tear.max(), trespass)
    supports = props + np.bincount(mesh.edges.ends.ravel(), np.repeat(edges.support + beams, 2)) / 2
    dissipation = bending.sum() + bed.sum() + edges.dissipation.sum() + supports.sum() + columns.dissipation.sum()
    geometry = margins.for_geometry(meshed)
    slopes = abs(sampling.gradient(mechanism.deflection, mesh)).max(axis=(1, 2)) + abs(mechanism.shear).max(axis=(1, 2))
    # The margin for misplacement covers slopes as steep as the finest detail's.
    displaced = margins.displaced(meshed, (slopes - size / meshed.plan.clearance).clip(0), degree)
    errors = margins.rounding(mesh, mechanism.deflection, slopes) + displaced
    sliding = np.array([material.capacities[-1] * material.thick for material in materials])[meshed.material]
    # Thick triangles may slip on their edges, where deflections are compared and not their differences.
    peaks = np.maximum(abs(mechanism.deflection).max(axis=1), _seams(meshed, mechanism)[mesh.edges.of_side].max(axis=1))
    blur = EPSILON * peaks * mesh.overreach**degree + displaced
    flaws += errors @ cost + blur @ (sliding * norm(mesh.side_vectors).max(axis=1) + meshed.bed * mesh.areas)
    flaws += blur[mesh.edges.triangles].max(axis=1) @ beam_cost
    allowance = margins.for_jumps(degree) * flaws + geometry * abs(dissipation)
    allowance += 10 * (worst + blur.max()) * limits_as_forces(meshed) + _column_mending(meshed, columns, worst + blur)
    # Supports that are all but in line lever the plate, which then dissipates far less than it could.
    allowance += margins.for_misplacement(meshed) * size * _levering(meshed, materials) + owed

    work, gross, total = _work(meshed, mechanism, at_nodes, planes)
    # A load on a hinge line or an axis does no work, but would if either were slightly misplaced.
    work -= (
        geometry * (gross + size * total) + 10 * (worst + blur.max()) * total + size * meshed.stand_in.doubt.sum(axis=0)
    )
    work -= size * margins.moved_loads(meshed)
    work -= bending.clip(0) @ meshed.stand_in.reserve + max(size, abs(planes).max()) * meshed.plan.units.lost
    return Balance(
        dissipation=float(dissipation + allowance),
        live_work=float(work[0]),
        dead_work=float(work[1]),
        in_triangles=bending + bed,
        on_edges=edges.dissipation,
        in_supports=supports,
        residual=float(worst / size),
        margin=float(allowance / (abs(dissipation) + allowance)),
    )


def _column_mending(meshed: MeshedPlan, columns: ColumnAudit, errors: Array) -> float:
    """The cost of restoring each mean deflection that a column forbids, with each triangle's error added to it."""
    doubt, own = columns.trespass.copy(), meshed.footprint >= 0
    np.maximum.at(doubt, meshed.footprint[own], columns.trespass[meshed.footprint[own]] + errors[own])
    return float(doubt @ columns.price)


def _check_shapes(meshed: MeshedPlan, mechanism: Mechanism) -> None:
    mesh = meshed.mesh
    require(mechanism.deflection.ndim == 2, "the mechanism does not fit the mesh")
    degree = degree_of(mechanism.deflection.shape[1])
    require(2 <= degree <= margins.MAX_DEGREE, "the mechanism's degree is unknown")
    shapes = (len(mesh), coefficient_count(degree)), (len(mesh), coefficient_count(degree - 2), 2)
    turns = (meshed.turning.sum(), 2 * degree + 1) if meshed.turning.any() else (0, *mechanism.turns.shape[-1:])
    for array, shape in zip(vars(mechanism).values(), (*shapes, (len(mesh.edges), 2 * degree + 1), turns), strict=True):
        require(array.shape == shape, "the mechanism does not fit the mesh")
        require(abs(array) < 1e100, "the mechanism is not finite")


def _at_nodes(meshed: MeshedPlan, mechanism: Mechanism) -> tuple[Array, Array]:
    """Per node: the deflection of the thin triangles and the threads there, and how far they disagree."""
    degree, thin, edges = degree_of(mechanism.deflection.shape[1]), ~meshed.thick, meshed.mesh.edges
    seamed = meshed.threads & meshed.thick[edges.triangles].all(axis=1)
    values = np.append(
        mechanism.seams[seamed][:, [0, -1]], mechanism.deflection[thin][:, np.argmax(exponents(degree), axis=0)]
    )
    nodes = np.append(edges.ends[seamed], meshed.mesh.triangles[thin])
    deflection, tear = np.zeros((2, len(meshed.mesh.nodes)))
    deflection[nodes] = values
    np.maximum.at(tear, nodes, abs(values - deflection[nodes]))
    return deflection, tear


def strain_of(meshed: MeshedPlan, mechanism: Mechanism) -> Array:
    """The coefficients of the curvature, −sym ∇(∇w − γ), and of the shear strain γ."""
    mesh, degree = meshed.mesh, degree_of(mechanism.deflection.shape[1])
    d = -sampling.gradient(sampling.gradient(mechanism.deflection, mesh), mesh)
    if degree > 2 and mechanism.shear.any():
        d += sampling.one_degree_up(sampling.gradient(mechanism.shear, mesh))
    curvature = np.stack([d[..., 0, 0], d[..., 1, 1], (d[..., 0, 1] + d[..., 1, 0]) / 2], axis=-1)
    return np.concatenate([curvature, mechanism.shear], axis=-1) if meshed.thick.any() else curvature


def _in_triangles(meshed: MeshedPlan, mechanism: Mechanism, materials: tuple[Criterion, ...]) -> tuple[Array, Array]:
    """Upper limits on what each triangle dissipates by straining, and by crushing the bed."""
    mesh, strain = meshed.mesh, strain_of(meshed, mechanism)
    bending, bed = np.zeros((2, len(mesh)))
    for elements, curved in sampling.batches(mesh.curved):
        control, weights = _weighted_control_values(meshed, elements, curved, strain)
        rates = by_material(materials, meshed.material[elements], control, lambda m, e: m.dissipation(e))
        bending[elements] = (rates * weights).sum(axis=1)
        if meshed.bed[elements].any():
            control, weights = _weighted_control_values(meshed, elements, curved, mechanism.deflection[..., None])
            bed[elements] = meshed.bed[elements] * (control[..., 0].clip(0) * weights).sum(axis=1)
    return bending, bed


def _weighted_control_values(meshed: MeshedPlan, elements: Array, curved: bool, field: Array) -> tuple[Array, Array]:
    """Values c and weights w ≥ 0 such that ∫ π(field) ≤ Σ w π(c) for every convex π of degree one.

    In the sweep's coordinates (r, s), field × Jacobian is a polynomial over a power of the arc's denominator.
    """
    mesh, degree = meshed.mesh, degree_of(field.shape[1])
    r, s = sampling.ruler(degree + 1, _PARTS), sampling.ruler(2 * degree + 2 if curved else degree, _PARTS)
    shape = -1, len(r.nodes), len(s.nodes)

    def control_values(samples: Array) -> Array:
        grid = samples.reshape(*shape, samples.shape[-1])
        return s.control_values(r.control_values(grid, 1), 2).reshape(samples.shape)

    if not curved:
        # Straight triangles differ only in area, so one matrix serves them all. Its Jacobian is 2r, and is taken from
        # none of them, as a sliver's rounding would then count for all.
        points = sampling.swept(mesh, elements[:1], r.nodes, s.nodes)[0]
        basis = sampling.values(np.eye(field.shape[1])[None], points) * 2 * np.repeat(r.nodes, len(s.nodes))[:, None]
        return control_values(basis) @ field[elements], mesh.areas[elements, None] / points.shape[1]
    bases = mesh.bases[elements]
    points, jacobian = sampling.swept(mesh, elements, r.nodes, s.nodes)
    cleared = jacobian * np.tile(bases.denominator(s.nodes) ** (degree + 2), len(r.nodes))
    control = control_values(sampling.values(field[elements], points) * cleared[..., None])
    return control, np.tile(s.integrals(bases.weight, degree + 2), len(r.nodes)) / len(r.nodes)


def _work(meshed: MeshedPlan, mechanism: Mechanism, at_nodes: Array, planes: Array) -> tuple[Array, Array, Array]:
    """For live and dead loads: their work, the sum of its terms' sizes, and the sum of the loads' sizes."""
    mesh, degree = meshed.mesh, degree_of(mechanism.deflection.shape[1])
    terms = [(meshed.force, at_nodes), (meshed.couples, planes[meshed.couple_hosts, 1:])]
    for elements, _ in sampling.batches(mesh.curved):
        points, weights = sampling.quadrature(mesh, elements, degree + int(meshed.pressure_degree.max()))
        forces = meshed.pressure(elements, points) * weights[..., None]
        terms.append((forces, sampling.values(mechanism.deflection[elements], points)))
    edges = np.flatnonzero(meshed.line_load.any(axis=1))
    if len(edges):
        t, weights = gauss(degree + 20)
        lengths = norm(mesh.edge_arcs[edges].velocity(t)) * weights
        terms.append((meshed.line_load[edges, None] * lengths[..., None], traces(meshed, mechanism, edges, t).line))
    forces = np.concatenate([force.reshape(-1, 2) for force, _ in terms])
    deflections = np.concatenate([deflection.ravel() for _, deflection in terms])
    return deflections @ forces, abs(deflections) @ abs(forces), abs(forces).sum(axis=0)
