"""The coarse mesh that refinement starts from."""

from collections.abc import Callable

import numpy as np

from fem_la.checker.tiling import match
from fem_la.errors import CheckError, ProblemError
from fem_la.model.drafting import draw_plan, geometry_message
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from fem_la.search.guides import fan_centres, fan_rims, strip_lines
from meshes.arcs import Arcs
from meshes.arrays import Array, norm
from meshes.errors import GeometryError
from meshes.fans import with_long_fans, with_spokes
from meshes.mesh import Mesh, assemble
from meshes.refine import bisect
from meshes.sector import sector_mesh
from meshes.triangulate import triangulate

_SPOKE_ANGLE = np.pi / 7
_FEW_FANS, _FEW_ARCS = 8, 24


def first_mesh(whole: Plan, plan: Plan, count: int) -> Mesh:
    """A mesh of `plan`, which is all or a wedge of `whole`, with about `count` triangles if its details allow."""
    try:
        mesh = without_ears(plan, _mesh(whole, plan, count))
        match(plan, mesh)
    except GeometryError as error:
        raise ProblemError(f"{geometry_message(error, plan.units)} {whole.near_miss}".strip()) from None
    except CheckError as error:
        raise ProblemError(f"The plate could not be meshed: {error}. {whole.near_miss}".strip()) from None
    return mesh


def without_ears(plan: Plan, mesh: Mesh) -> Mesh:
    """Where a strength is slight, a triangle with two sides on the boundary could carry next to nothing."""
    inner = mesh.edges.interior[mesh.edges.of_side]
    ears = inner.sum(axis=1) == 1
    if not (ears.any() and any(each.slight for each in plan.materials)):
        return mesh
    return bisect(mesh, np.isin(np.arange(len(mesh.edges)), mesh.edges.of_side[ears][inner[ears]])).mesh


def _mesh(whole: Plan, plan: Plan, count: int) -> Mesh:
    wedge = plan.wedge
    if wedge and plan.is_sector and _is_ladder(plan):
        mesh = sector_mesh(plan.skeleton, wedge.centre, wedge.angles, _cell_lengths(plan, wedge.centre, count))
        if not mesh.misshapen.any():
            return mesh
    guides = Arcs.join([strip_lines(whole), fan_rims(whole)])
    guided = draw_plan(plan.problem, wedge, guides) if len(guides) else plan
    skeleton = guided.skeleton
    size, centres = min(np.sqrt(3 * plan.area / count), 0.5), fan_centres(guided)
    # A few fans are cheap to start well. Of many, most will never matter.
    many = len(centres) > _FEW_FANS
    turns = _turns(guided, size)
    turns[(plan.skeleton.pieces.carriers(skeleton.pieces)[0] < 0)] = np.pi / (4 if many else 8)
    mesh = triangulate(skeleton, size, turns)
    if not len(centres):
        return mesh
    mesh = with_long_fans(mesh, centres, skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0, len(skeleton.nodes))
    mesh = with_spokes(mesh, centres, _SPOKE_ANGLE * (2 if many else 1))
    # A rim has put its nodes on a circle. As an arc it would only cost more.
    real = plan.skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0
    return assemble(mesh.nodes, mesh.triangles, mesh.edges.ends[real], mesh.edge_arcs[real])


def _cell_lengths(plan: Plan, centre: Array, count: int) -> Callable[[float], float]:
    """By radius, for a sector. A rigid ring needs a single cell."""
    spans = np.sort(norm(plan.skeleton.nodes - centre)[plan.skeleton.ends], axis=1)
    rigid = spans[np.append(plan.face_rigid, False)[plan.sides].any(axis=1)]
    length = 2 * (np.ptp(spans) - np.ptp(rigid, axis=1).sum() / 2) / count
    return lambda radius: np.inf if ((rigid[:, 0] < radius) & (radius < rigid[:, 1])).any() else length


def _turns(plan: Plan, size: float) -> Array:
    """Polynomials balance the shear on an arc only if it is short, and a line load only if it is shorter.

    The rim of a small hole has little shear to balance, which is worth using where there are many.
    """
    small = plan.skeleton.boundary & plan.skeleton.pieces.curved & (plan.skeleton.pieces.length < size / 4)
    turns = np.where(small & (small.sum() > _FEW_ARCS), np.pi / 4, np.pi / 8)
    return np.where(plan.line_load.any(axis=1) & (plan.hold != Hold.DOWN), np.pi / 12, turns)


def _is_ladder(plan: Plan) -> bool:
    """Whether the plan is two rays joined by single arcs, with as many nodes on each."""
    assert plan.wedge
    skeleton = plan.skeleton
    radius, arcs = norm(skeleton.nodes - plan.wedge.centre), skeleton.ends[skeleton.pieces.curved]
    return (
        np.array_equal(np.sort(arcs.ravel()), np.flatnonzero(radius > 1e-8))
        and np.ptp(radius[arcs], axis=1).max() < 1e-8
    )
