"""The kinematic theorem for facets: the plate's dissipation and work, then the joints' and the rigid motions'."""

from dataclasses import replace

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.hinges import traces
from fem_la.checker.tiling import require
from fem_la.checker.upper import Balance, check_mechanism
from fem_la.model.fields import Mechanism, degree_of, exponents
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.shells.checker.bracket import Collapse, slip_of
from fem_la.shells.checker.limits import EPSILON, dissipated, require_shape, strength_of
from fem_la.shells.checker.seams import misfit_of
from fem_la.shells.model.pattern import FacetMotion, MeshedPattern
from meshes.arrays import Array, norm

# Cutting each edge this often brings its control values close to the true strain.
_PARTS = 6


def velocities(meshed: MeshedPattern, motion: FacetMotion, facet: Array, places: Array, deflection: Array) -> Array:
    """At `places` (..., p, 3) in space, on facets (...)."""
    rigid, normal = motion.rigid[facet, None], meshed.pattern.facets.axes[facet, None, 2]
    return deflection[..., None] * normal + rigid[..., :3] + np.cross(rigid[..., 3:], places)


def edge_strains(meshed: MeshedPattern, motion: FacetMotion, t: Array) -> Array:
    """(n, points): the joints' strains, at parameters that are symmetric about the middle of each edge."""
    places, mesh = meshed.edges, meshed.plate.mesh
    index = np.where(places.index >= 0, places.index, places.index[:, :1])
    edges, number = np.unique(index, return_inverse=True)
    found = traces(meshed.plate, motion.plate, edges, t).sides[0][number.reshape(index.shape)]
    ends = meshed.positions[mesh.edges.ends[index]]
    chords, lengths = ends[:, :, 1:] - ends[:, :, :1], norm(mesh.edge_arcs.chord[index])[..., None]
    moves = velocities(meshed, motion, places.facet, ends[:, :, :1] + t[:, None] * chords, found[..., 2])
    # The traces are the slopes across and along an edge, each times its length.
    normals = meshed.pattern.facets.axes[places.facet, None, 2]
    slopes = (found[..., :1] * np.cross(chords, normals) + found[..., 1:2] * chords) / lengths[..., None] ** 2
    spins = motion.rigid[places.facet, None, 3:] + np.cross(slopes, normals)
    strains = (moves * places.direction[:, :, None] + spins * places.couple[:, :, None]).sum(axis=-1)
    return strains[:, 0] + strains[:, 1, ::-1]


def _of_plate(plate: MeshedPlan, mechanism: Mechanism) -> Balance:
    """The facets may all move without bending, which a plate by itself cannot."""
    if any(array.any() for array in vars(mechanism).values()):
        return check_mechanism(plate, mechanism)
    balance = check_mechanism(plate, replace(mechanism, deflection=mechanism.deflection + 1))
    return replace(balance, live_work=0.0, dead_work=0.0)


def check_motion(meshed: MeshedPattern, motion: FacetMotion) -> Collapse:
    """Raises `CheckError` if the mechanism tears a facet, or strains anything rigid."""
    plate, mesh, pattern = meshed.plate, meshed.plate.mesh, meshed.pattern
    deflection, balance = motion.plate.deflection, _of_plate(plate, motion.plate)
    require_shape(motion.rigid, (len(pattern.facets), 6), "mechanism")
    bedded = meshed.facet[mesh.triangles[plate.bed > 0, 0]]
    require(motion.rigid[bedded, 2:5] == 0, "a facet on a bed has a rigid motion that is not horizontal")

    degree, at_nodes = degree_of(deflection.shape[1]), np.zeros(len(mesh.nodes))
    at_nodes[mesh.triangles] = deflection[:, np.argmax(exponents(degree), axis=0)]
    moves = velocities(meshed, motion, meshed.facet, meshed.positions[:, None], at_nodes[:, None])[:, 0]
    ruler, edges, nodes = sampling.ruler(degree, _PARTS), meshed.edges, meshed.nodes
    control = ruler.control_values(edge_strains(meshed, motion, ruler.nodes), 1)
    lengths = norm(mesh.edge_arcs.chord[edges.index[:, :1]])

    size = float(max(abs(deflection).max(), abs(moves).max()))
    slopes = float(abs(sampling.gradient(deflection, mesh)).max() + abs(motion.rigid[:, 3:]).max())
    arm, beside = abs(edges.couple).max(), mesh.edges.triangles[edges.index[edges.index >= 0], 0]
    summed = size + abs(motion.rigid).max() + slopes * (1 + abs(meshed.positions).max()) * (1 + arm)
    blur = 100 * EPSILON * summed + misfit_of(meshed) * slopes * (1 + arm)
    # A face that is all but plane, or all but whole, may still turn sharply in a sliver beside a joint.
    blur += 2 * degree * balance.residual * abs(deflection).max() * abs(mesh.gradients[beside]).max() * arm
    parts = [
        dissipated(control, edges.limits[:, None], lengths / control.shape[1], blur),
        dissipated((moves[nodes.index] * nodes.direction).sum(axis=(1, 2)), nodes.limits, 1.0, blur),
    ]
    # The plate's own tears may hide in the joints' strains.
    forbidden = max(*(part[1].max(initial=0) for part in parts), balance.residual * size)
    bands = pattern.facets.bands
    leverage = (1 / pattern.facets.least_angle + 1 / bands.least_depth) / min(plate.plan.clearance, 1.0)
    slip = slip_of(forbidden, blur, size, leverage * pattern.facets.levers_in_series)
    # Mending the mechanism may strain what is far stronger than anything that it strains now.
    faces = np.array([plate.plan.materials[0].strengths])
    mending = slip * (strength_of(edges.limits * lengths, nodes.limits, faces) + plate.bed @ mesh.areas)
    slip += bands.misplacement * size
    dissipation = (balance.dissipation + sum(part[0] for part in parts) + mending) * (1 + slip / size)
    work = np.array([balance.live_work, balance.dead_work]) + np.einsum("fi,fic->c", motion.rigid, pattern.wrenches)
    live, dead = (work - slip * pattern.load_sizes).tolist()
    return Collapse(
        meshed, motion, float(dissipation), (live / pattern.units.load_factor(1.0), dead), slip / size + balance.margin
    )
