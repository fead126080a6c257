"""The coarse mesh that refinement starts from."""

from collections.abc import Callable

import numpy as np

from fem_la.checker.tiling import match
from fem_la.criteria import Rigid
from fem_la.errors import CheckError, ProblemError
from fem_la.model.plan import Plan, draw_plan, geometry_message
from fem_la.model.problem import Hold
from fem_la.search.guides import edge_layers, fan_centres, fan_rims, strip_lines
from meshes.arcs import Arcs
from meshes.arrays import Array, norm
from meshes.errors import GeometryError
from meshes.fans import with_long_fans, with_spokes
from meshes.mesh import Mesh, assemble
from meshes.sector import sector_mesh
from meshes.triangulate import triangulate

_SPOKE_ANGLE = np.pi / 7


def first_mesh(whole: Plan, plan: Plan, count: int) -> Mesh:
    """A mesh of `plan`, which is all or a wedge of `whole`, with about `count` triangles if its details allow."""
    try:
        mesh = _mesh(whole, plan, count)
        match(plan, mesh)
    except GeometryError as error:
        raise ProblemError(f"{geometry_message(error, plan.units)} {whole.near_miss}".strip()) from None
    except CheckError as error:
        raise ProblemError(f"The plate could not be meshed: {error}. {whole.near_miss}".strip()) from None
    return mesh


def _mesh(whole: Plan, plan: Plan, count: int) -> Mesh:
    wedge = plan.wedge
    if wedge and plan.is_sector and _is_ladder(plan):
        mesh = sector_mesh(plan.skeleton, wedge.centre, wedge.angles, _cell_lengths(plan, wedge.centre, count))
        if not mesh.folded.any():
            return mesh
    guides = Arcs.join([strip_lines(whole), edge_layers(whole), fan_rims(whole)])
    guided = draw_plan(plan.problem, wedge, guides) if len(guides) else plan
    skeleton = guided.skeleton
    mesh = triangulate(skeleton, min(np.sqrt(3 * plan.area / count), 0.5), _turns(guided))
    centres = fan_centres(guided)
    if not len(centres):
        return mesh
    mesh = with_long_fans(mesh, centres, skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0, len(skeleton.nodes))
    mesh = with_spokes(mesh, centres, _SPOKE_ANGLE)
    # A rim has put its nodes on a circle. As an arc it would only cost more.
    real = plan.skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0
    return assemble(mesh.nodes, mesh.triangles, mesh.edges.ends[real], mesh.edge_arcs[real])


def _cell_lengths(plan: Plan, centre: Array, count: int) -> Callable[[float], float]:
    """By radius, for a sector. A rigid ring needs a single cell."""
    rigid_faces = np.array([isinstance(material, Rigid) for material in plan.materials])[plan.face_material]
    spans = np.sort(norm(plan.skeleton.nodes - centre)[plan.skeleton.ends], axis=1)
    rigid = spans[np.append(rigid_faces, False)[plan.sides].any(axis=1)]
    length = 2 * (np.ptp(spans) - np.ptp(rigid, axis=1).sum() / 2) / count
    return lambda radius: np.inf if ((rigid[:, 0] < radius) & (radius < rigid[:, 1])).any() else length


def _turns(plan: Plan) -> Array:
    """Polynomials balance the shear on an arc only if it is short, and a line load only if it is shorter."""
    return np.where(plan.line_load.any(axis=1) & (plan.hold != Hold.DOWN), np.pi / 12, np.pi / 8)


def _is_ladder(plan: Plan) -> bool:
    """Whether the plan is two rays joined by single arcs, with as many nodes on each."""
    assert plan.wedge
    skeleton = plan.skeleton
    radius, arcs = norm(skeleton.nodes - plan.wedge.centre), skeleton.ends[skeleton.pieces.curved]
    return (
        np.array_equal(np.sort(arcs.ravel()), np.flatnonzero(radius > 1e-8))
        and np.ptp(radius[arcs], axis=1).max() < 1e-8
    )
