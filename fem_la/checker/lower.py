"""The static theorem: the load that a moment field proves safe."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fem_la.checker import margins
from fem_la.checker.allowance import MOST_RAISED, MOST_WORTH, lightest_load, raise_to_cover, strength_used
from fem_la.checker.equilibrium import residuals_of
from fem_la.checker.folds import require_no_fold
from fem_la.checker.mirrors import SAME
from fem_la.checker.necks import at_neck, for_necks
from fem_la.checker.room import has_room
from fem_la.checker.roots import MOST_ROOT, root_share
from fem_la.checker.strips import on_tips
from fem_la.checker.tiling import require
from fem_la.checker.tipping import Footing, weakest_support
from fem_la.checker.tractions import beam_forces
from fem_la.errors import CheckError, ProblemError
from fem_la.model.fields import MomentField, coefficient_count, degree_of
from fem_la.model.meshed_plan import MeshedPlan


@dataclass(frozen=True)
class Safe:
    """The plate carries `live` times the live loads together with `dead` times the dead loads, in scaled units.

    Unless `raised` is 0, that holds with any zero strength raised by that share of its material's largest. The
    moments themselves draw on the share `drawn`, and the rest is for their residuals.
    """

    live: float
    dead: float
    raised: float
    residual: float
    margin: float
    drawn: float


def check_moments(meshed: MeshedPlan, field: MomentField, raising: bool = False) -> Safe:
    """Raises `CheckError` if the field is not in equilibrium. One that exceeds yield only proves less.

    With `raising`, zero strengths are raised to cover even rounding, which is otherwise paid for.
    """
    require_shapes(meshed, field)
    # The margin grows as the weakest strength shrinks. A field that does without it is safe all the more.
    weaker, without = tuple(material.without_slight() for material in meshed.plan.materials), None
    if weaker != meshed.plan.materials:
        with suppress(CheckError, ProblemError):
            require_no_fold(weakened := meshed.with_materials(weaker))
            without = _safe(weakened, field, False)
    if without is None or without.raised:
        return _safe(meshed, field, raising)
    with suppress(CheckError):
        return max(without, _safe(meshed, field, raising), key=lambda safe: abs(safe.live) + abs(safe.dead))
    return without


def _safe(meshed: MeshedPlan, field: MomentField, raising: bool) -> Safe:
    lightest = lightest_load(meshed, field.factors)
    use = strength_used(meshed, field, lightest)
    at_yield = replace(field, **{name: value / use.gauge for name, value in vars(field).items()})
    residuals = residuals_of(meshed, at_yield)
    residual, applied = residuals.total, residuals.applied
    require(applied > 0, "the moments carry no load")
    residual += float(meshed.plan.units.lost @ abs(at_yield.factors) + use.dropped.max())
    footing = Footing(meshed, at_yield.factors, applied)
    felt = min(footing.steadiness(), use.weakest_limit)
    # Supports hold only as firmly as the plate between them, so a lever multiplies what bends its finest detail.
    neck = min(at_neck(meshed), applied)
    lever = footing.steadiness(neck) / neck
    root, raised, drawn = 0.0, 0.0, 0.0
    if not all(min(each.strengths) for each in meshed.plan.materials):
        root = root_share(meshed, at_yield, use, residuals, residual, felt, lever, lightest / use.gauge)
        if use.raised or raising or root > MOST_ROOT or not has_room(meshed, at_yield, (residual + use.beyond) / lever):
            drawn, root = use.floor, 0.0
            raised = max(drawn, raise_to_cover(meshed, residual * margins.diameter(meshed)))
            require(raised <= MOST_RAISED, "what is left of the residuals is too large beside a zero strength")
    forces = [values for name, values in vars(at_yield).items() if name != "factors"] + [beam_forces(meshed, at_yield)]
    # Loads may cancel, or stand on a support, only because they were moved. If all dead ones do, they count in full.
    gross = float(meshed.plan.gross_loads @ np.maximum(abs(at_yield.factors), [0, not meshed.plan.has_dead_load]))
    misplaced = margins.misplaced_force(meshed, max(applied, gross, *(float(abs(a).max(initial=0)) for a in forces)))
    if meshed.plan.wedge:
        # What is not quite symmetric may rock the whole plate on supports that the wedge's field leaves idle.
        residual, felt = residual + SAME * gross, min(felt, weakest_support(meshed))
    margin = for_necks(meshed, (residual + misplaced * meshed.plan.clearance) / lever)
    margin += residuals.weighted(on_tips(meshed, degree_of(field.moments.shape[1])))
    margin += margins.for_turning(meshed)
    residual += misplaced
    margin += margins.for_residual(meshed, residual, felt) + margins.for_geometry(meshed) + use.margin + root
    # With a zero strength, some small load may have nothing but the residuals to carry it.
    slight = residual * use.gauge < MOST_WORTH * lightest or all(min(each.strengths) for each in meshed.plan.materials)
    require(margin < 0.01 and slight, "what is left of the residuals is too large beside the load")
    live, dead = at_yield.factors * (1 - margin)
    return Safe(float(live), float(dead), raised, residual / applied, margin, drawn)


def require_shapes(meshed: MeshedPlan, field: MomentField) -> None:
    mesh = meshed.mesh
    require(field.moments.ndim == 3 and field.edge_reactions.ndim == 2, "the moment field does not fit the mesh")
    require(field.edge_couples.ndim == field.beams.ndim == 2, "the moment field does not fit the mesh")
    degree, (forces, couples, beams) = (
        degree_of(field.moments.shape[1]),
        (along.shape[1] for along in (field.edge_reactions, field.edge_couples, field.beams)),
    )
    degrees = np.array([degree - 2, forces - 1, couples - 1, beams - 3])
    require((degrees >= 0) & (degrees <= margins.MAX_DEGREE - np.array([2, 1, 0, 1])), "the moments' degree is unknown")
    shapes = [
        (2,),
        (len(mesh), coefficient_count(degree), 3),
        (len(mesh),),
        (len(mesh.edges), forces),
        (len(mesh.nodes),),
    ]
    shapes += [(meshed.turning.sum(), couples), (len(meshed.beam_edges), beams), (len(meshed.plan.footprints), 3)]
    for array, shape in zip(vars(field).values(), shapes, strict=True):
        require(array.shape == shape, "the moment field does not fit the mesh")
        require(abs(array) < 1e100, "the moment field is not finite")
