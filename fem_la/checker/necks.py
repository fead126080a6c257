"""The least forces that the plate resists: across its finest detail, on a sharp tip, and at a point."""

import numpy as np

from fem_la.checker.margins import SAFETY, diameter, weakest
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import Array, norm

# Stands for no strength at all, where that may be divided by.
_NEXT_TO_NONE = 1e-100


def for_necks(meshed: MeshedPlan, residual: float) -> float:
    """The margin for unbalanced forces of that total size, at the end of a neck or under a point or line load."""
    plan, neck = meshed.plan, at_neck(meshed)
    at_forces = at_points(meshed)[plan.force.any(axis=1) & (plan.node_hold != Hold.DOWN)].min(initial=neck)
    (nodes, angles), corners = loaded_corners(plan), plan.skeleton.corners
    under_lines = residual * plan.clearance / (neck * angles)
    # In bending a line load dwindles with the tip. Where its sides curve apart, an error is worth only its root.
    turns = plan.skeleton.pieces.turn
    apart = np.isin(nodes, corners.nodes[np.maximum(turns[corners.before], turns[corners.after]) <= 0])
    apart &= not meshed.thick.any()
    under_lines[apart] = under_lines[apart].clip(max=SAFETY * np.sqrt(residual / neck))
    return float(under_lines.max(initial=residual / max(at_forces, _NEXT_TO_NONE)))


def loaded_corners(plan: Plan) -> tuple[Array, Array]:
    """The nodes at which a line load ends, and the plate's angle at each. A wall, but no prop, holds a sharp tip."""
    nodes = np.unique(plan.skeleton.ends[plan.line_load.any(axis=1) & (plan.hold != Hold.DOWN)])
    return nodes, np.where(_on_wall(plan), 1.0, _sharpness(plan))[nodes]


def _on_wall(plan: Plan) -> Array:
    return np.isin(np.arange(len(plan.force)), plan.skeleton.ends[plan.hold == Hold.DOWN])


def at_neck(meshed: MeshedPlan) -> float:
    """About the least force that bends or twists the finest detail. Where it can shear, its torque is Q c²/2."""
    plan = meshed.plan
    torques = [
        each.capacities[-1] * plan.structural_clearance**2 / max(plan.copies, 8)
        for each in plan.materials
        if each.thick
    ]
    return min([weakest(meshed) * plan.clearance, *torques]) / diameter(meshed)


def at_points(meshed: MeshedPlan) -> Array:
    """(the plan's nodes, 2): about the least upward and downward force that the plate takes at each, whether from a
    load or a point support. It is infinite unless it is less than the force `at_neck`.

    A plate that can shear takes none, but a beam of strength B spreads √(B Q θ) into a corner of angle θ.
    """
    plan, neck = meshed.plan, at_neck(meshed)
    thick = np.array([each.thick for each in plan.materials])[plan.face_material]
    thin, angles, beams = plan.touching(~thick), _sharpness(plan), _beam_strengths(plan)
    forces = np.maximum((neck * angles / plan.clearance * thin)[:, None], beams / diameter(meshed))
    if shears := [each.capacities[-1] for each in plan.materials if each.thick]:
        forces = np.maximum(forces, np.sqrt(beams * min(shears) * angles.clip(max=1)[:, None]) / SAFETY)
    return np.where((forces >= neck) | (_on_wall(plan) | plan.touching(plan.face_rigid))[:, None], np.inf, forces)


def _beam_strengths(plan: Plan) -> Array:
    """The strongest that a beam must yield at, for each node to move up or down alone: at its joint, or beside it."""
    strengths, joints = plan.beams.strengths, plan.beams.joints
    at_joints = np.full((joints.max(initial=0) + 2, 2), np.inf)
    np.minimum.at(at_joints, joints, strengths[:, None])
    at_joints[-1] = 0.0
    at_nodes = np.zeros((len(plan.force), 2))
    np.maximum.at(at_nodes, plan.skeleton.ends, np.maximum(strengths[:, None], at_joints[joints, ::-1]))
    return at_nodes


def _sharpness(plan: Plan) -> Array:
    """About the angle at each sharp corner, which carries a force of that times the strength."""
    corners, angles = plan.skeleton.corners, np.ones(len(plan.force))
    angles[corners.nodes] = norm(corners.arriving + corners.leaving) + _NEXT_TO_NONE
    return angles
