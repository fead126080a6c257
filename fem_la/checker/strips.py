"""Mechanisms of no width, on which the loads' work and the dissipation dwindle together.

A residual weighs on one as much more as it is narrower. But the field is a polynomial in each triangle, so no
mechanism gains by being narrower than that triangle's height over the degree squared.
"""

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker import margins
from fem_la.checker.necks import loaded_corners
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, norm
from meshes.mesh import Mesh


def on_strips(meshed: MeshedPlan, degree: int) -> Array:
    """Per triangle: the share of the dissipation that a unit force there may stand for, where a strength is zero.

    A strip along a free edge, or along lone bars, dissipates at least its width times the strength over its length.
    """
    mesh, zero = meshed.mesh, meshed.each(lambda material: not min(material.strengths))
    free = zero[mesh.edges.triangles[:, 0]] & ~mesh.edges.interior & (meshed.hold != Hold.DOWN) & ~meshed.slope_held
    # From the finest detail's width on, the margin for necks serves.
    depths = np.full(len(mesh.nodes), np.inf)
    node, _, _, distance = mesh.edge_arcs[free].near(mesh.nodes, meshed.plan.weak_clearance)
    np.minimum.at(depths, node, distance)
    depths = np.where(meshed.each(lambda material: material.one_way), 0.0, depths[mesh.triangles].min(axis=1))
    return margins.diameter(meshed) / (margins.weakest(meshed) * _narrowest(mesh, depths, degree))


def on_tips(meshed: MeshedPlan, degree: int) -> Array:
    """The same where a plate can shear. At the end of a line load a tip may slip off, against Q times its width."""
    mesh, plan = meshed.mesh, meshed.plan
    nodes, angles = loaded_corners(plan)
    shears = [each.capacities[-1] for each in plan.materials if each.thick]
    if not (shears and len(nodes)):
        return np.zeros(len(mesh))
    centres, reach = mesh.corners.mean(axis=1), norm(mesh.side_vectors).max(axis=1)
    depths = cKDTree(plan.skeleton.nodes[nodes]).query(centres)[0] - reach
    return margins.SAFETY / (min(shears) * min(angles.min(), 1.0) * _narrowest(mesh, depths, degree))


def _narrowest(mesh: Mesh, depths: Array, degree: int) -> Array:
    """The least width at which a mechanism that starts at those `depths` from each triangle gains by it."""
    return np.maximum(depths, norm(mesh.side_vectors).max(axis=1) / (mesh.slenderness * degree**2))
