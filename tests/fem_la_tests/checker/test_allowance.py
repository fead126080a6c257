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
    object.__setattr__(static, "safe", replace(static.safe, raised=0.02))
    with pytest.raises(CheckError, match="owes too much"):
        Bracket(meshed.plan, static, kinematic)


def test_bounds_that_cross_make_no_bracket():
    strong, weak = (meshed_plan_of(square(ONE_WAY, zone=[box(0.5, 2, m=m)])) for m in (3, 1.01))
    with pytest.raises(CheckError, match="lower bound is above its upper"):
        Bracket(weak.plan, static_proof(strong), kinematic_proof(weak))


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
