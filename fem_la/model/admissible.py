"""Refusing, before any mesh is made, a plate that has no collapse load or none that can be bounded."""

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.beams import MOST_TURN
from fem_la.model.footprints import outer_loops
from fem_la.model.limits import MOMENT
from fem_la.model.plan import Plan
from fem_la.model.problem import Column, Force, Hold, capitalised
from meshes.arrays import Array, norm, rightward

NO_WORK = (
    "No live load can do work: each is on a support, on a rigid zone that cannot move, or cancelled by another, "
    "or is too slight beside loads that cancel."
)


def require_admissible(plan: Plan) -> None:
    """`plan` is of the whole plate."""
    _require_one_piece(plan)
    _require_standing(plan)
    _require_work(plan)
    _require_spread_loads(plan)
    _require_no_point_contacts(plan)
    _require_bodies_under_couples(plan)
    _require_carrier(plan)
    _require_straight_strips(plan)
    _require_closing_mirrors(plan)


def _require_one_piece(plan: Plan) -> None:
    skeleton = plan.skeleton
    ends = skeleton.ends[skeleton.boundary]
    pinched = np.bincount(ends[:, 0]) > 1
    if pinched.any():
        place = plan.units.place(skeleton.nodes[np.argmax(pinched)])
        raise ProblemError(f"The plate narrows to nothing at {place}, where a hole touches an edge; move the hole.")
    if len(outer := outer_loops(ends, plan.border)) > 1:
        raise ProblemError(f"The holes cut the plate into separate parts, one of them at {plan.units.place(outer[1])}.")


def _require_standing(plan: Plan) -> None:
    """Whether a plate tips off a bed or resting supports depends on its loads, and is left to the solve."""
    skeleton, ends = plan.skeleton, np.array([0.0, 0.5, 1.0])
    bedded = (np.append(plan.face_bed, 0)[plan.sides] > 0).any(axis=1)
    points = [skeleton.nodes[plan.column != Hold.NONE], skeleton.pieces[(plan.hold != Hold.NONE) | bedded].at(ends)]
    held = np.concatenate(
        [
            part.reshape(-1, 2)
            for part in (*points, plan.footprints.centroids[plan.footprints.limits[:, :MOMENT].any(axis=1)])
        ]
    )
    if not len(held):
        raise ProblemError("The plate cannot stand: it has no supported edge, wall, column or bed.")
    normals = rightward(skeleton.pieces[plan.limits[:, MOMENT] > 0].velocity(ends)).reshape(-1, 2)
    if plan.footprints.limits[:, MOMENT].any():
        normals = np.eye(2)
    rows = np.vstack([np.insert(held, 0, 1.0, axis=1), np.insert(normals / norm(normals)[:, None], 0, 0.0, axis=1)])
    if np.linalg.matrix_rank(rows, tol=1e-8) == 3:
        return
    if np.linalg.matrix_rank(rows, tol=(plan.rounding + plan.deviation) * np.sqrt(len(rows))) == 3:
        raise ProblemError(
            "The supports are within about 1e-8 of the plate's size of letting it turn freely, which is too near to "
            "bound; set them farther out of line."
        )
    raise ProblemError(
        "The plate cannot stand: it can turn freely about its supports, under the least imbalance; "
        "if its loads balance by symmetry, state one part with symmetry edges."
    )


def _require_work(plan: Plan) -> None:
    def works(load: Array, limits: Array) -> bool:
        return bool((np.column_stack([load > 0, load < 0]) & (limits[:, :MOMENT] < np.inf)).any())

    pressed = any(load.case == 0 and (load.radial.any() or load.gradient.any()) for load in plan.pressures)
    pressed |= bool(plan.couple[..., 0].any())
    if not (pressed or works(plan.line_load[:, 0], plan.limits) or works(plan.force[:, 0], plan.node_limits)):
        raise ProblemError("No live load can do work: all of them act on supports.")


def _require_no_point_contacts(plan: Plan) -> None:
    """Two parts that cannot shear would pass any force through a point at which they touch, and no plate can."""
    skeleton, thick = plan.skeleton, np.array([material.thick for material in plan.materials])[plan.face_material]
    rims = np.not_equal(*np.append(~thick, False)[plan.sides].T)
    touching = np.bincount(skeleton.ends[rims].ravel(), minlength=len(skeleton.nodes)) > 2
    if touching.any():
        raise ProblemError(
            f"Two zones that cannot yield in shear touch at the point {plan.units.place(skeleton.nodes[touching][0])}, "
            "in a part that can; overlap them, or leave a gap."
        )


def _require_bodies_under_couples(plan: Plan) -> None:
    if not plan.problem.couples:
        return
    rigid = plan.face_rigid
    rims = np.not_equal(*np.append(rigid, False)[plan.sides].T)
    on_one = plan.touching(rigid) & (np.bincount(plan.skeleton.ends[rims].ravel(), minlength=len(plan.force)) <= 2)
    for couple in plan.problem.couples:
        point = plan.units.scaled(couple.at)
        if not on_one[np.argmin(norm(plan.skeleton.nodes - point))]:
            raise ProblemError(
                f"{capitalised(couple.name)} has a moment at {plan.units.place(point)}, which is not inside one rigid "
                "zone; a point cannot take a couple, so add a rigid zone there, as large as what applies it."
            )


def _require_spread_loads(plan: Plan) -> None:
    thin_faces = np.array([not material.thick for material in plan.materials])[plan.face_material]
    if thin_faces.all():
        return
    lines = (plan.hold == Hold.DOWN) | plan.beams.strengths.any(axis=1)
    safe = plan.touching(thin_faces) | np.isin(np.arange(len(plan.force)), plan.skeleton.ends[lines])
    marks: tuple[Column | Force, ...] = (*plan.problem.columns, *plan.problem.forces)
    for mark in marks:
        point = plan.units.scaled(mark.at)
        if not safe[np.argmin(norm(plan.skeleton.nodes - point))]:
            what, cure = "point load", "spread it over a patch, a ring or a rigid zone"
            if isinstance(mark, Column):
                what, cure = "column", "give it a footprint, as a [[column]]"
            raise ProblemError(
                f"{capitalised(mark.name)} at {plan.units.place(point)} is a {what} on a part that can yield in "
                f"shear, where a point has no capacity; {cure}."
            )


def _require_carrier(plan: Plan) -> None:
    """What is left of a rough pressure is carried in bending, by a proof that holds for thin plates only."""
    for given, load, acts in zip(plan.problem.pressures, plan.pressures, plan.face_pressures.T, strict=True):
        materials = [plan.materials[number] for number in plan.face_material[acts]]
        if load.rough.any() and any(material.thick or min(material.strengths) == 0 for material in materials):
            raise ProblemError(
                f"{capitalised(given.name)} varies as a power of r other than 2 or 4, which cannot be bounded "
                "strictly on a part that yields in shear or has a zero strength; use even powers or rings of "
                "constant pressure there."
            )


def _require_straight_strips(plan: Plan) -> None:
    """With bars one way, a strip that ends on a curve has moments that no polynomial matches."""
    one_way = np.array([material.one_way for material in plan.materials])[plan.face_material]
    beside = np.append(one_way, False)[plan.sides].any(axis=1) & plan.skeleton.pieces.curved
    if beside.any():
        raise ProblemError(
            f"A part with steel in one direction only cannot be bounded beside the curve at "
            f"{plan.units.place(plan.skeleton.pieces.middle[beside][0])}; give the other direction a small "
            "strength, such as 0.001 of the main one."
        )


def _require_closing_mirrors(plan: Plan) -> None:
    """Only where the plate's mirror images fit round a beam's end is it clear to which of them that is joined."""
    skeleton, corners, mirror = plan.skeleton, plan.skeleton.corners, plan.beams.edges[:, 1]
    has_beam, angles = np.isin(corners.nodes, skeleton.ends[plan.beams.strengths.any(axis=1)]), corners.angles
    mirrors = (1 * mirror[corners.before] + mirror[corners.after]) * has_beam
    closing = abs(angles - np.pi / np.round(np.pi / angles.clip(1e-3)).clip(1)) <= MOST_TURN
    for wrong, what, cure in (
        ((mirrors == 2) & ~closing, "two symmetry edges meet", "exactly 180° over a whole number"),
        ((mirrors == 1) & (angles > np.pi + MOST_TURN), "a symmetry edge meets the next side", "180° or less"),
    ):
        for number in np.flatnonzero(wrong):
            raise ProblemError(
                f"A beam ends at {plan.units.place(skeleton.nodes[corners.nodes[number]])}, where {what} at "
                f"{np.degrees(angles[number]):.7g}°; make that {cure}, or state the whole plate."
            )
