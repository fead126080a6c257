"""The checker against moment fields that prove less than they claim."""

from dataclasses import replace

import numpy as np
import pytest
from plates import JOHANSEN, MISES, ONE_WAY, box, circle, disc, force, meshed_plan_of, square, static_proof

from fem_la.basis import bernstein
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import lower_program
from fem_la.checker.lower import check_moments
from fem_la.checker.tiling import onto_mesh
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField
from meshes.mesh import assemble
from meshes.wedge import Wedge

THICK = JOHANSEN | {"shear": "independent", "shear_strength": 20}


def field_of(meshed, moments, factor, degree=3):
    """From a function of (x, y) in the user's units, under that load factor."""
    mesh, units = meshed.mesh, meshed.plan.units
    points, inverse = bernstein.interpolation(degree)
    x, y = np.moveaxis(units.restored(points @ mesh.corners), -1, 0)
    values = np.stack(np.broadcast_arrays(*moments(x, y), x)[:3], axis=-1) / units.moment
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), degree)), np.zeros(len(mesh.nodes))
    return MomentField(np.array([factor / units.load_factor(1), 0]), inverse @ values, *reactions)


def proved(meshed, field):
    return meshed.plan.units.load_factor(check_moments(meshed, field).live)


def prager(x, y):
    """The exact field of the hinged Johansen square under p = 24."""
    return 1 - 4 * x**2, 1 - 4 * y**2, -4 * x * y


def beam(x, _):
    return 1 - 4 * x**2, 0, 0


def bare_mesh(tables):
    """Triangles between the plan's own nodes and its centre, with no others."""
    plan = meshed_plan_of(tables).plan
    skeleton, centre = plan.skeleton, len(plan.skeleton.nodes)
    triangles = np.insert(skeleton.ends, 0, centre, axis=1)
    return onto_mesh(plan, assemble(np.vstack([skeleton.nodes, [0, 0]]), triangles, skeleton.ends, skeleton.pieces))


def test_an_exact_field_proves_its_load_and_no_more():
    meshed = meshed_plan_of(square(ONE_WAY), wedge=Wedge(0, 0, 0, 2))
    assert 8 * (1 - 1e-8) < proved(meshed, field_of(meshed, beam, 8)) < 8


def test_out_of_equilibrium_in_a_triangle():
    meshed = meshed_plan_of(square())
    with pytest.raises(CheckError, match="in a triangle"):
        check_moments(meshed, field_of(meshed, prager, 24 * (1 + 1e-7)))


@pytest.mark.parametrize(
    "change",
    [lambda x, y: (1e-7 * (x.mean(axis=1, keepdims=True) > 0), 0, 0), lambda x, y: (1e-7 * abs(x) - 5e-8, 0, 0)],
    ids=["bending moment jumps", "shear jumps"],
)
def test_out_of_equilibrium_on_an_edge(change):
    meshed = meshed_plan_of(square("clamped", load=[{"pressure": 1}, {"line": 0, "path": [[0, -1], [0, 1]]}]))
    field = field_of(meshed, prager, 24)
    assert proved(meshed, field) > 20
    with pytest.raises(CheckError, match="on an edge"):
        check_moments(meshed, replace(field, moments=field.moments + field_of(meshed, change, 0).moments))


def test_out_of_equilibrium_at_a_vertex():
    """Pure twist meets every condition of a free square but those at its corners."""
    corners = [{"at": point} for point in ([-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5])]
    meshed = meshed_plan_of(square("free", load=[force(1, 0.5, 0.5)], support=corners))
    assert proved(meshed, field_of(meshed, lambda x, y: (0, 0, -1), 2)) == pytest.approx(2)
    with pytest.raises(CheckError, match="at a vertex"):
        check_moments(meshed, field_of(meshed, lambda x, y: (0, 0, -1), 2.000001))


def test_a_hinged_edge_takes_no_bending_moment_between_nodes_of_an_arc():
    meshed = bare_mesh(disc())
    exact = field_of(meshed, lambda x, y: (1 - x * x, 1 - y * y, -x * y), 6)
    assert 5 < proved(meshed, exact) < 6
    # r⁴ sin 4θ is harmonic, so it needs no load, and it vanishes at all eight nodes.
    bubble = field_of(meshed, lambda x, y: (1e-6 * x * y * (x * x - y * y),) * 2 + (0,), 0, degree=4)
    raised = field_of(meshed, lambda x, y: (1 - x * x, 1 - y * y, -x * y), 6, degree=4)
    with pytest.raises(CheckError, match="on an edge"):
        check_moments(meshed, replace(raised, moments=raised.moments + bubble.moments))


def test_yield_exceeded_only_between_nodes_lowers_the_bound():
    """The beam's peak lies inside the triangles; at their nodes the moment is 0 or 0.64 of it."""
    plan = meshed_plan_of(square(ONE_WAY)).plan
    skeleton = plan.skeleton
    nodes = np.vstack([skeleton.nodes, plan.units.scaled([0.3, 0.0])])
    meshed = onto_mesh(plan, assemble(nodes, np.insert(skeleton.ends, 0, 4, axis=1), skeleton.ends, skeleton.pieces))
    field = field_of(meshed, lambda x, y: (1.5 * (1 - 4 * x * x), 0, 0), 12)
    assert abs(field.moments[:, bernstein.corner_indices(3)]).max() < 1
    assert proved(meshed, field) <= 8


def test_yield_exceeded_only_in_a_bulge_lowers_the_bound():
    """A linear moment peaks at the middle of an arc, 8% above its value anywhere on the straight triangles."""
    meshed, turn = bare_mesh(disc("clamped")), np.pi / 8

    def moments(x, y):
        along = (x * np.cos(turn) + y * np.sin(turn)) / np.cos(turn)
        return along - 1e-4 * x * x, along, 0

    field = field_of(meshed, moments, 2e-4)
    assert abs(field.moments).max() < 1.001
    assert proved(meshed, field) < 2e-4 * np.cos(turn) * 1.001


def test_small_residuals_all_one_way_prove_nothing_above_the_true_load():
    meshed = meshed_plan_of(disc(material=MISES), count=80, wedge=Wedge(0, 0, 0, 180))
    posed = lower_program(meshed, Loading.live(20.0), 3)
    honest = next(Solver(slender=True).attempts(posed.program, tunings_for(True, True)))
    assert 6.516 < proved(meshed, posed.field(honest)) < 6.516413

    offset, rows = posed.program.offset.copy(), posed.program.equalities
    offset[:rows] += 9e-9 * np.sign(honest.multipliers)
    loosened = replace(posed, program=replace(posed.program, offset=offset))
    forged = loosened.field(next(Solver(slender=True).attempts(loosened.program, tunings_for(True, True))))
    assert meshed.plan.units.load_factor(forged.factors[0]) > 6.52
    with pytest.raises(CheckError, match="out of equilibrium"):
        check_moments(meshed, forged)


def test_a_tiny_field_does_not_hide_beneath_the_tolerance():
    meshed = meshed_plan_of(square())
    field = field_of(meshed, prager, 100)
    with pytest.raises(CheckError, match="too large beside the load"):
        check_moments(meshed, replace(field, moments=field.moments * 1e-15, factors=field.factors * 1e-15))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_numbers_that_are_not_finite(value):
    meshed = meshed_plan_of(square())
    field = field_of(meshed, prager, 24)
    field.moments[3, 4, 1] = value
    with pytest.raises(CheckError, match="not finite"):
        check_moments(meshed, field)


@pytest.mark.parametrize(
    ("solved", "checked", "failure"),
    [
        (square(), square("resting"), "on an edge"),
        (square("clamped"), square(), "on an edge"),
        (square(bed=5), square(), "no bed"),
        (square("resting"), square(ONE_WAY), "no support"),
        (
            square(["clamped", "free", "simple", "free"]),
            square(["clamped", "free", "simple", "free"], THICK),
            "on an edge",
        ),
        (square(zone=[box(0.4, 0.4, rigid=True)]), square(zone=[box(0.4, 0.4, m=5)]), "in a triangle"),
        (square(zone=[box(0.4, 0.4, m=5)]), square(zone=[box(0.4, 0.4, rigid=True)]), "moments in a rigid zone"),
        (disc(hole=[circle(0.4, edge="simple")]), disc(hole=[circle(0.4)]), "on an edge"),
    ],
    ids=["held down", "clamped", "bed", "resting", "thin", "rigid", "not rigid", "held hole"],
)
def test_a_field_for_a_better_plate_is_refused(solved, checked, failure):
    meshed = meshed_plan_of(solved)
    with pytest.raises(CheckError, match=failure):
        check_moments(onto_mesh(meshed_plan_of(checked).plan, meshed.mesh), static_proof(meshed).moments)


@pytest.mark.parametrize("reaction", ["bed", "edge_reactions", "node_reactions"])
def test_a_support_that_cannot_pull_does_not(reaction):
    meshed = meshed_plan_of(square("resting", bed=5))
    field = static_proof(meshed).moments
    with pytest.raises(CheckError, match="pulls"):
        check_moments(meshed, replace(field, **{reaction: -getattr(field, reaction)}))


@pytest.mark.parametrize("at", [(0.05, 0), (0, 0)], ids=["force", "moment"])
def test_a_rigid_zone_must_balance_its_own_load(at):
    def tables(first, second):
        return square(
            load=[force(first, 0.05, 0), force(second, 0, 0), force(1, 0.3, 0.3)], zone=[box(0.3, 0.3, rigid=True)]
        )

    meshed = meshed_plan_of(tables(1, 1))
    other = onto_mesh(meshed_plan_of(tables(1.5, 0.5) if at == (0, 0) else tables(-1, 1)).plan, meshed.mesh)
    with pytest.raises(CheckError, match="on a rigid zone"):
        check_moments(other, static_proof(meshed).moments)


@pytest.mark.parametrize(
    ("solved", "checked", "most"),
    [
        (disc(bed=6), disc(bed=3), 9),
        (disc(material=THICK), disc(material=THICK | {"shear_strength": 2}), 4),
        (square(ONE_WAY, zone=[box(0.2, 2, m=3)]), square(ONE_WAY, zone=[box(0.2, 2, m=1.01)]), 8.08),
        (square(ONE_WAY), square(ONE_WAY, JOHANSEN | {"m": [1, 0.5], "reinforcement_angle": 90}), 4),
        (square("clamped"), square("clamped", JOHANSEN | {"m_hogging": 1e-6}), 1e-3),
    ],
    ids=["bed", "shear", "zone", "orthotropy", "next to no top steel"],
)
def test_a_field_for_a_stronger_plate_proves_only_what_it_can(solved, checked, most):
    meshed = meshed_plan_of(solved)
    assert 0 < proved(onto_mesh(meshed_plan_of(checked).plan, meshed.mesh), static_proof(meshed).moments) <= most


def test_a_rough_pressure_is_paid_for():
    """On eight triangles the stand-in for 1 − r is crude, and the bound must stay below the true 12."""
    tables = disc(load=[{"pressure": 1, "radial": [1, -1]}])
    plan = meshed_plan_of(tables).plan
    skeleton, centre = plan.skeleton, plan.skeleton.lone_nodes[0]
    meshed = onto_mesh(
        plan, assemble(skeleton.nodes, np.insert(skeleton.ends, 0, centre, axis=1), skeleton.ends, skeleton.pieces)
    )
    proof = static_proof(meshed)
    used = meshed.stand_in.reserve[:, 0] * proof.moments.factors[0]
    assert used.min() > 0.05
    assert proved(meshed, proof.moments) < 12
    assert abs(proof.moments.moments[..., :2]).max() < 1 - used.min() + 1e-6
