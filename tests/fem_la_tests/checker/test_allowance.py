"""What the checker does with strengths that a field borrows, with crossed bounds, and with ill-shaped triangles."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from plates import JOHANSEN, ONE_WAY, box, kinematic_proof, meshed_plan_of, plan_of, square, static_proof

import platebound as pb
from fem_la.checker.bracket import Bracket, StaticProof
from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField, exponents
from fem_la.search.best import with_fields, with_mechanism
from meshes.mesh import Mesh

REFUSED = Path(__file__).parents[2] / "platebound_tests" / "stored" / "refused"
NO_TOP = JOHANSEN | {"m_hogging": 0}


@pytest.mark.parametrize("path", sorted(REFUSED.glob("[abc]-*.npz")), ids=lambda path: path.stem)
def test_a_curved_triangle_with_its_apex_near_its_chord_is_refused_for_its_shape(path):
    with pytest.raises(CheckError, match="apex is too near"):
        pb.verify(path)


def borrowed(tables, hogging):
    """The best field for the plate with that hogging strength, offered for the plate as stated."""
    meshed = meshed_plan_of(tables | {"material": tables["material"] | {"m_hogging": hogging}})
    return StaticProof(onto_mesh(plan_of(tables), meshed.mesh), static_proof(meshed).moments)


def test_a_field_that_hogs_proves_nothing_without_top_steel():
    with pytest.raises(CheckError, match="need a strength that the plate does not have"):
        borrowed(square("clamped", NO_TOP), 1)


@pytest.mark.parametrize("tip", [5e-3, 1e-3])
def test_an_allowance_cannot_carry_an_overhang(tip):
    wall = [{"path": [[0.5 - tip, -0.5], [0.5 - tip, 0.5]]}]
    with pytest.raises(CheckError, match="need a strength that the plate does not have"):
        borrowed(square(["free", "free", "free", "simple"], NO_TOP, support=wall), 2e-4)


def test_a_lower_bound_may_owe_only_a_small_part_of_the_gap_to_an_allowance():
    meshed = meshed_plan_of(square(["free", "clamped", "free", "clamped"], NO_TOP))
    static, kinematic = static_proof(meshed), kinematic_proof(meshed)
    assert Bracket(meshed.plan, static, kinematic).gap < 0.05
    object.__setattr__(static, "safe", replace(static.safe, raised=0.02, drawn=0.02))
    with pytest.raises(CheckError, match="owes too much"):
        Bracket(meshed.plan, static, kinematic)


def strips(tables, cuts, factor, moment, bed=lambda x: 0.0):
    """The proof from Mx = a + b s + c s², s = 0.5 − x, where `moment(x)` gives (a, b, c) for the strip that holds x."""
    plan, count = plan_of(tables), 2 * len(cuts)
    units, points = plan.units, np.array([[x, y] for x in cuts for y in (-0.5, 0.5)])
    triangles = np.array([t for i in range(0, count - 2, 2) for t in ([i, i + 2, i + 3], [i, i + 3, i + 1])])
    mesh = Mesh(units.scaled(points), triangles, np.zeros(0, int), np.zeros((0, 2)), np.zeros(0))
    moments, beds = np.zeros((len(mesh), 6, 3)), np.zeros(len(mesh))
    for t, x in enumerate(points[triangles, 0]):
        (a, b, c), beds[t] = moment(x.mean()), bed(x.mean()) * units.length**2 / units.moment
        s = np.array([np.repeat(0.5 - x, powers) for powers in exponents(2)])
        moments[t, :, 0] = (a + b * s.mean(axis=1) + c * s.prod(axis=1)) / units.moment
    factors = np.array([factor / units.load_factor(1), 0])
    field = MomentField(factors, moments, beds, np.zeros((len(mesh.edges), 1)), np.zeros(count))
    return StaticProof(onto_mesh(plan, mesh), field)


PROPPED = square(["free", "simple", "free", "clamped"], JOHANSEN | {"m": 0, "m_hogging": 1})


def propped(sagging, residual, near=None):
    """With no bottom steel the prop is idle, and the factor is 2. An error of ε lets it take √(2εp)."""
    factor = 2 * (np.sqrt(1 + sagging) + np.sqrt(sagging + residual)) ** 2
    shear = np.sqrt(2 * factor * (sagging + residual))
    return strips(
        PROPPED, [-0.5, 0.5 - (near or shear / factor), 0.5], factor, lambda _: (-residual, shear, -factor / 2)
    )


@pytest.mark.parametrize(
    ("sagging", "residual"), [(0.99e-10, 0), (1e-12, 0), (1e-14, 0), (0, 1e-8), (0, 1e-11), (0, 1e-14)]
)
def test_an_error_that_gives_a_prop_a_reaction_is_no_rounding(sagging, residual):
    assert propped(sagging, residual).safe.raised >= sagging + residual


def test_a_residual_cannot_carry_a_light_flap_of_the_plate_as_stated():
    """The flap has no top steel and a bed of 20 times its load, so the factor is 20."""
    span, flap = box(0.5, 1, (-0.25, 0)), box(0.5, 1, (0.25, 0))
    loads, wall = [span | {"pressure": 1}, flap | {"pressure": 1e-5}], [{"path": [[0, -0.5], [0, 0.5]]}]
    tables = square(["free"] * 3 + ["simple"], load=loads, support=wall, zone=[flap | {"m_hogging": 0, "bed": 2e-4}])
    factor = 20 * (1 + 1e-7)

    def moment(x):
        return (0, 0, 0) if x > 0 else (-factor / 4, 0.75 * factor, -factor / 2)

    proof = strips(tables, [-0.5, -0.25, 0, 0.5], factor, moment, lambda x: 2e-4 * (x > 0))
    assert proof.safe.raised or Bracket(proof.meshed.plan, proof).lower <= 20


def test_a_solve_keeps_no_raise_that_a_sharper_hinge_would_make_much_of():
    static, plan = propped(0.99e-6, 0), plan_of(PROPPED)
    kinematic = kinematic_proof(propped(0, 0, near=0.04).meshed)
    checked = Bracket(plan, static, kinematic)
    assert checked.raised and checked.lower - 2 > 0.1 * (checked.upper - checked.lower)
    assert with_fields(Bracket(plan, None, kinematic), static, None).lower == 0
    assert with_mechanism(Bracket(plan, static), kinematic, False).lower == 0


def test_bounds_that_cross_make_no_bracket():
    strong, weak = (meshed_plan_of(square(ONE_WAY, zone=[box(0.5, 2, m=m)])) for m in (3, 1.01))
    with pytest.raises(CheckError, match="lower bound is above its upper"):
        Bracket(weak.plan, static_proof(strong), kinematic_proof(weak))
    with pytest.raises(CheckError, match=r"neither is shown\. That is a fault in platebound"):
        with_fields(Bracket(weak.plan, None, kinematic_proof(weak)), static_proof(strong), None)


@pytest.mark.parametrize(("height", "refused"), [(1e-6, False), (1e-12, True)])
def test_a_slender_triangle_pays_for_its_rounding(height, refused):
    meshed = meshed_plan_of(square())
    mesh = meshed.mesh
    a, b, c = mesh.triangles[0]
    near_side = (mesh.nodes[a] + mesh.nodes[b]) / 2 * (1 - height) + height * mesh.nodes[c]
    new = len(mesh.nodes)
    split = replace(
        mesh,
        nodes=np.vstack([mesh.nodes, near_side]),
        triangles=np.vstack([mesh.triangles[1:], [[a, b, new], [b, c, new], [c, a, new]]]),
    )
    if refused:
        with pytest.raises(CheckError, match="too slender"):
            onto_mesh(meshed.plan, split)
        return
    plain, slender = (kinematic_proof(each).balance for each in (meshed, onto_mesh(meshed.plan, split)))
    assert slender.margin > 10 * plain.margin
    assert meshed.plan.units.load_factor(slender.live_factor) >= 24


def test_a_close_bracket_for_the_plate_as_stated_is_not_given_up_for_an_estimate():
    tables = square(material=JOHANSEN | {"m_hogging": 0})
    loose, close = (
        pb.solve(tables, gap=gap, max_elements=size)._run.bracket for gap, size in ((0.01, 400), (1e-3, 400))
    )
    estimate = StaticProof(close.static.meshed, close.static.moments, raising=True)
    assert (
        not loose.raised and loose.gap < 0.01 and estimate.safe.raised and estimate.safe.live > loose.static.safe.live
    )
    assert with_fields(loose, estimate, None) is loose
    assert with_fields(replace(loose, static=None), estimate, None).raised
