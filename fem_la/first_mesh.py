"""The coarse mesh that refinement starts from."""

import numpy as np

from fem_la.errors import ProblemError
from fem_la.plan import Plan, geometry_message
from fem_la.problem import Hold
from meshes.arrays import Array, norm
from meshes.errors import GeometryError
from meshes.fans import with_long_fans, with_spokes
from meshes.mesh import Mesh
from meshes.sector import sector_mesh
from meshes.triangulate import triangulate

# Wedges of this order and above come only from axisymmetric plates.
SECTOR_ORDER = 36
_SPOKE_ANGLE = np.pi / 11


def fan_centres(plan: Plan) -> tuple[Array, Array]:
    """The nodes of point loads that can do work, and of columns that are not on a held line."""
    on_line = np.isin(np.arange(len(plan.column)), plan.skeleton.ends[plan.hold == Hold.DOWN])
    loads = plan.force.any(axis=1) & (plan.node_hold != Hold.DOWN)
    return np.flatnonzero(loads), np.flatnonzero((plan.column != Hold.NONE) & ~on_line & ~loads)


def first_mesh(plan: Plan, size: float) -> Mesh:
    """`size` is the length of an edge, on a plate of radius 1. The plan's nodes keep their numbers."""
    skeleton, wedge = plan.skeleton, plan.wedge
    if wedge and wedge.order >= SECTOR_ORDER and _is_ladder(plan):
        return sector_mesh(skeleton, wedge.centre, wedge.angles, size / 4)
    try:
        mesh = triangulate(skeleton, size, _turns(plan))
    except GeometryError as error:
        raise ProblemError(geometry_message(error, plan.units)) from None
    loads, columns = fan_centres(plan)
    if len(loads):
        mesh = with_long_fans(mesh, loads, skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0, len(skeleton.nodes))
    return with_spokes(mesh, np.concatenate([loads, columns]), _SPOKE_ANGLE)


def _turns(plan: Plan) -> Array:
    """Polynomials balance the shear on an arc only if it is short, and a line load only if it is shorter."""
    loaded = np.where(plan.line_load.any(axis=1), np.pi / 20, np.pi / 10)
    return np.where(plan.hold == Hold.DOWN, np.pi / 8, loaded)


def _is_ladder(plan: Plan) -> bool:
    """Whether the plan is two rays joined by single arcs, with as many nodes on each."""
    assert plan.wedge
    skeleton = plan.skeleton
    offsets = skeleton.nodes - plan.wedge.centre
    radius = norm(offsets)
    arcs = skeleton.ends[skeleton.pieces.curved]
    outer = np.flatnonzero(radius > 1e-8)
    return np.array_equal(np.sort(arcs.ravel()), outer) and bool(np.allclose(*radius[arcs.T], rtol=0, atol=1e-8))
