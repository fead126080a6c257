"""The static theorem: the load that a moment field proves safe."""

from dataclasses import dataclass, replace

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.equilibrium import unbalanced_force
from fem_la.checker.tiling import require
from fem_la.criteria import Criterion
from fem_la.model.fields import MomentField, coefficient_count, degree_of
from fem_la.model.meshed_plan import MeshedPlan, by_material
from meshes.arrays import Array

# A zero strength leaves no room for rounding, so it is raised by the least of these shares that serves.
_FLOORS = (1e-14, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6)


@dataclass(frozen=True)
class Safe:
    """The plate carries `live` times the live loads together with `dead` times the dead loads, in scaled units.

    That holds with any zero strength raised by the share `raised` of its material's largest.
    """

    live: float
    dead: float
    raised: float
    residual: float
    margin: float


def check_moments(meshed: MeshedPlan, field: MomentField) -> Safe:
    """Raises `CheckError` if the field is not in equilibrium. One that exceeds yield only proves less."""
    _check_shapes(meshed, field)
    nets = _control_states(meshed, field)
    floors = _FLOORS if any(min(material.strengths) == 0 for material in meshed.plan.materials) else (0.0,)
    used = {floor: _strength_used(meshed, field, nets, floor) for floor in floors}
    raised, gauge = next((floor, gauge) for floor, gauge in used.items() if gauge <= min(used.values()) * (1 + 1e-6))
    require(gauge < 1e100, "the moments are beyond all measure")

    # Tolerances mean something only at the size at which the field is used. Loads that go straight to the supports
    # need no strength, and magnifying such a field without limit would only magnify its rounding.
    gauge = max(gauge, 0.01)
    at_yield = replace(field, **{name: value / gauge for name, value in vars(field).items()})
    residual, applied = unbalanced_force(meshed, at_yield)
    require(applied > 0, "the moments carry no load")
    residual += margins.misplaced_force(meshed, max(float(abs(array).max()) for array in vars(at_yield).values()))
    margin = margins.for_residual(meshed, residual, applied) + margins.for_geometry(meshed)
    require(margin < 0.01, "what is left of the residuals is too large beside the load")
    live, dead = at_yield.factors * (1 - margin)
    return Safe(float(live), float(dead), raised, residual / applied, margin)


def _check_shapes(meshed: MeshedPlan, field: MomentField) -> None:
    mesh = meshed.mesh
    require(field.moments.ndim == 3 and field.edge_reactions.ndim == 2, "the moment field does not fit the mesh")
    degree, terms = degree_of(field.moments.shape[1]), field.edge_reactions.shape[1]
    require(2 <= degree <= margins.MAX_DEGREE and 1 <= terms <= margins.MAX_DEGREE, "the moments' degree is unknown")
    shapes = [(2,), (len(mesh), coefficient_count(degree), 3), (len(mesh),), (len(mesh.edges), terms)]
    for array, shape in zip(vars(field).values(), [*shapes, (len(mesh.nodes),)], strict=True):
        require(array.shape == shape, "the moment field does not fit the mesh")
        require(abs(array) < 1e100, "the moment field is not finite")


def _control_states(meshed: MeshedPlan, field: MomentField) -> list[tuple[Array, Array]]:
    """Batches of triangles, each with states whose convex hull holds the field on the whole true triangle."""
    mesh, degree = meshed.mesh, degree_of(field.moments.shape[1])
    states = field.moments
    if meshed.thick.any():
        states = np.concatenate([states, sampling.one_degree_up(sampling.divergence(states, mesh))], axis=-1)
    nets = []
    for elements, curved in sampling.batches(mesh.curved):
        if not curved:
            nets.append((elements, states[elements]))
            continue
        # Times the arc's denominator to the power k, the field is a polynomial in (r, s), and so is 1.
        r, s = sampling.ruler(degree), sampling.ruler(2 * degree)
        samples = sampling.values(states[elements], sampling.swept(mesh, elements, r.nodes, s.nodes)[0])
        weight = mesh.bases[elements].denominator(s.nodes) ** degree
        samples = samples.reshape(len(elements), degree + 1, 2 * degree + 1, -1) * weight[:, None, :, None]
        net = s.control_values(r.control_values(samples, 1), 2) / s.control_values(weight, 1)[:, None, :, None]
        nets.append((elements, net.reshape(len(elements), -1, states.shape[-1])))
    return nets


def _strength_used(meshed: MeshedPlan, field: MomentField, nets: list[tuple[Array, Array]], floor: float) -> float:
    def gauge(material: Criterion, states: Array) -> Array:
        return material.raised(floor).gauge(states)

    used = meshed.stand_in.reserve @ abs(field.factors)
    for elements, states in nets:
        used[elements] += by_material(meshed.plan.materials, meshed.material[elements], states, gauge).max(axis=1)
    bedded = meshed.bed > 0
    return float(np.append(used, field.bed[bedded] / meshed.bed[bedded]).max())
