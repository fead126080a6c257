"""Confirming a symmetry: geometry, supports, strengths and loads must all be their own mirror images."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker.tiling import require
from fem_la.errors import CheckError
from fem_la.model.drafting import draw_plan
from fem_la.model.limits import finite
from fem_la.model.plan import Plan
from meshes.arrangement import arrange
from meshes.arrays import TOLERANCE, Array, norm
from meshes.wedge import Wedge, reflection

# Loads and strengths agree if they differ by no more than rounding.
SAME = 1e-12
_MAX_ORDER = 1000
# Of the finest detail. Even over the most copies, such a misfit cannot pass one point for another.
_MOST_MISFIT = 1e-6


def reduce_plan(whole: Plan, wedge: Wedge | None) -> Plan:
    """The plan of the wedge alone; raises `CheckError` unless both its sides are mirrors of the whole plate.

    Two mirrors π/n apart generate all 2n copies, so fields on the wedge unfold to fields on the plate.
    """
    if wedge is None:
        return whole
    require(isinstance(wedge.order, int) and 1 <= wedge.order <= _MAX_ORDER, "the symmetry's copies do not close up")
    # Beside a huge angle, π/order would be lost to rounding.
    require(abs(wedge.angle) <= 2 * np.pi, "the symmetry's angle is more than a full turn")
    require(np.hypot(wedge.x, wedge.y) <= 1, "the symmetry's centre is not on the plate")
    deviation = max(mirror_misfit(whole, wedge.centre, angle) for angle in wedge.angles)
    plan = draw_plan(whole.problem, wedge)
    # The last copy is reached through `order` reflections, and each may add its misfit.
    return replace(plan, deviation=plan.deviation + wedge.order * deviation, whole=whole, skew=deviation)


def mirror_misfit(plan: Plan, centre: Array, angle: float) -> float:
    """How far the mirrored plan lies from itself; raises `CheckError` if that line is no mirror."""
    # A mirror between two close things draws them onto itself, or draws one and leaves the other outside the wedge.
    require(plan.clearance > 10 * TOLERANCE, "the finest details are not symmetric, or too fine for a mirror")
    skeleton, matrix = plan.skeleton, reflection(angle)
    shift = centre - matrix @ centre
    images = skeleton.nodes @ matrix.T + shift

    # The ends of beams that are hinged, and that are built in, at each node.
    joints, beams = plan.beams.joints, plan.beams.strengths.any(axis=1)
    alone = np.append(np.bincount(joints[joints >= 0]), 0)[joints] == 1
    loose = [
        np.bincount(skeleton.ends[beams].ravel(), ends[beams].ravel(), len(images)) for ends in (joints < 0, alone)
    ]
    turned = np.einsum("ij,njc->nic", matrix, plan.couple)
    marked = np.flatnonzero(plan.column | plan.force.any(axis=1) | plan.couple.any(axis=(1, 2)) | np.any(loose, axis=0))
    misfit, twin = cKDTree(skeleton.nodes).query(images[marked])
    require(misfit <= TOLERANCE, "the columns, point loads or beams are not symmetric")
    require(_same(plan.point_limits[marked], plan.point_limits[twin]), "the columns are not symmetric")
    require(_same(plan.force[marked], plan.force[twin]), "the point loads are not symmetric")
    skew = abs(turned[marked] - plan.couple[twin]).sum(axis=1)
    require(skew <= SAME * abs(plan.couple[twin]).sum(axis=1), "the couples are not symmetric")
    require([np.array_equal(count[marked], count[twin]) for count in loose], "the beams' joints are not symmetric")

    # Cut at the images of the nodes, each part has a single piece as its image, if it has any.
    cut = arrange(skeleton.pieces, images)
    piece, parts = cut.source_arc, cut.pieces[cut.source_piece].reversed(~cut.source_forward)
    twin, span, distance = skeleton.pieces.carriers(parts.mapped(matrix, shift))
    require(twin >= 0, "the geometry is not symmetric")
    require(_same(plan.limits[piece], plan.limits[twin]), "the supports are not symmetric")
    require(_same(plan.beams.strengths[piece], plan.beams.strengths[twin]), "the beams are not symmetric")
    require(plan.beams.edges[piece] == plan.beams.edges[twin], "the beams' supports are not symmetric")
    require(plan.gripped[piece] == plan.gripped[twin], "the supports are not symmetric")
    require(_same(plan.line_load[piece], plan.line_load[twin]), "the line loads are not symmetric")
    # A mirror exchanges left and right.
    across = np.where((span[:, 1] > span[:, 0])[:, None], plan.sides[twin, ::-1], plan.sides[twin])
    faces = np.unique(np.stack([plan.sides[piece].ravel(), across.ravel()], axis=1), axis=0)
    columns = np.unique(np.append(plan.face_footprint, -1)[faces], axis=0)
    require([len(set(column)) == len(columns) for column in columns.T], "the columns are not symmetric")
    own, other = columns[1:].T
    require(columns[0] == -1, "the columns are not symmetric")
    require(_same(plan.footprints.limits[own], plan.footprints.limits[other]), "the columns are not symmetric")
    for face, image in faces:
        require((face < 0) == (image < 0), "the geometry is not symmetric")
        if face >= 0:
            _check_faces(plan, face, image, angle, shift)
    worst, radii = float(max(misfit.max(initial=0), distance.max(), cut.deviation)), norm(skeleton.nodes - centre)
    # A point beside the centre is all but its own image in every mirror, and two close points may share an image.
    finest = radii[radii > TOLERANCE / 2].min(initial=plan.clearance)
    require(worst <= _MOST_MISFIT * finest, "the finest details are not symmetric")
    return worst


def _same(a: Array, b: Array) -> Array:
    return (abs(finite(a) - finite(b)) <= SAME * finite(np.maximum(abs(a), abs(b)))) & (np.isinf(a) == np.isinf(b))


def _check_faces(plan: Plan, face: int, image: int, angle: float, shift: Array) -> None:
    material, twin = (plan.materials[plan.face_material[i]] for i in (face, image))
    skew = abs(material.anisotropy.conj() * np.exp(4j * angle) - twin.anisotropy).max()
    weakest = min(strength for strength in material.strengths if strength > 0)
    require(material.unoriented() == twin.unoriented(), "the strengths are not symmetric")
    require(skew <= SAME * weakest, "the reinforcement is not symmetric")
    require(plan.face_bed[face] == plan.face_bed[image], "the bed is not symmetric")

    matrix = reflection(angle)
    for case in (0, 1):
        loads, twins = (
            [
                load
                for load, acts in zip(plan.pressures, plan.face_pressures[i], strict=True)
                if acts and load.case == case
            ]
            for i in (face, image)
        )
        mirrored = [np.append(load.radial[0] + load.gradient @ shift, matrix @ load.gradient) for load in loads]
        terms = np.reshape(mirrored + [-np.append(load.radial[0], load.gradient) for load in twins], (-1, 3))
        # Huge pressures that cancel must not hide what is left of them.
        size = min(abs(terms).sum(), 1e3 * abs(terms[: len(loads)].sum(axis=0)).sum())
        require(abs(terms.sum(axis=0)) <= SAME * size, "the pressure is not symmetric")
        unmatched = [load for load in twins if load.radial[1:].any()]
        for load in (load for load in loads if load.radial[1:].any()):
            for other in unmatched:
                apart = abs(matrix @ load.origin + shift - other.origin).max()
                if np.array_equal(load.radial[1:], other.radial[1:]) and apart <= SAME:
                    unmatched.remove(other)
                    break
            else:
                raise CheckError("the pressure is not symmetric")
        require(not unmatched, "the pressure is not symmetric")
