"""The checker on columns, beams and limited supports: a field proves nothing for a plate that lacks what it uses."""

from dataclasses import replace

import numpy as np
import pytest
from plates import ONE_WAY, box, force, kinematic_proof, meshed_plan_of, plan_of, square, static_proof

from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError
from meshes.wedge import Wedge

RIB = [[-0.5, 0], [0.5, 0]]
THICK = {"criterion": "johansen", "m": 1, "shear": "independent", "shear_strength": 50}
# Each plate, as a function of the one limit that governs it.
LIMITED = {
    "beam": lambda x: square(ONE_WAY, beam=[{"path": RIB, "m": 0.2 * x}]),
    "thick beam": lambda x: square(ONE_WAY, THICK, beam=[{"path": RIB, "m": 0.2 * x}]),
    "beam's top": lambda x: square(["free", "clamped"] * 2, beam=[{"path": RIB, "m": 0.1, "m_hogging": 0.2 * x}]),
    "wall": lambda x: square(ONE_WAY, support=[{"path": [[0, -0.5], [0, 0.5]], "capacity": 2 * x}]),
    "clamp": lambda x: square(["free", {"kind": "clamped", "moment": 0.3 * x}] * 2),
    "prop": lambda x: square(support=[{"at": [0, 0], "capacity": x}]),
    "anchor": lambda x: square(load=[{"pressure": -1}], support=[{"at": [0, 0], "uplift": x}]),
    "column": lambda x: square(column=[box(0.2, 0.2, capacity=x)]),
    "head": lambda x: square("free", column=[box(0.2, 0.2, (0.1, 0.2), kind="fixed", moment=0.1 * x)]),
}


def on(tables, proof):
    return onto_mesh(plan_of(tables), proof.meshed.mesh)


@pytest.mark.parametrize("name", LIMITED)
def test_a_field_is_held_to_the_limit(name):
    proof = static_proof(meshed_plan_of(LIMITED[name](1)))
    weaker = StaticProof(on(LIMITED[name](0.5), proof), proof.moments)
    assert weaker.safe.live == pytest.approx(proof.safe.live / 2, rel=1e-3)


@pytest.mark.parametrize("name", LIMITED)
def test_a_mechanism_pays_for_the_limit(name):
    proof = kinematic_proof(meshed_plan_of(LIMITED[name](1)))
    twice, thrice = (KinematicProof(on(LIMITED[name](x), proof), proof.mechanism).balance for x in (2, 3))
    extra = twice.dissipation - proof.balance.dissipation
    assert extra > 0.01 * proof.balance.dissipation
    assert thrice.dissipation - twice.dissipation == pytest.approx(extra, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "firm", "failure"),
    [
        ("column", square(column=[box(0.2, 0.2)]), "leaves its column"),
        ("head", square("free", column=[box(0.2, 0.2, (0.1, 0.2), kind="fixed")]), "bends a rigid zone"),
        ("prop", square(support=[{"at": [0, 0], "uplift": 1}]), "leaves its support"),
        ("anchor", square(load=[{"pressure": -1}], support=[{"at": [0, 0], "capacity": 1}]), "leaves its support"),
        ("wall", square(ONE_WAY, support=[{"path": [[0, -0.5], [0, 0.5]], "uplift": 1}]), "leaves its support"),
    ],
)
def test_a_support_with_no_limit_does_not_give(name, firm, failure):
    proof = kinematic_proof(meshed_plan_of(LIMITED[name](1)))
    with pytest.raises(CheckError, match=failure):
        KinematicProof(on(firm, proof), proof.mechanism)


def test_a_pinned_column_takes_no_moment_and_a_resting_one_no_pull():
    def plate(**column):
        return square(
            load=[{"pressure": -1}],
            column=[box(0.2, 0.2, (0.2, 0), **column)],
            zone=[box(0.2, 0.2, (0.2, 0), rigid=True)],
        )

    proof = static_proof(meshed_plan_of(plate(kind="fixed")))
    for column in ({"kind": "pinned"}, {"kind": "fixed", "uplift": 0}):
        with pytest.raises(CheckError, match="acts beyond what it can"):
            StaticProof(on(plate(**column), proof), proof.moments)


def test_a_beam_is_not_built_in_to_a_hinged_edge():
    proof = static_proof(meshed_plan_of(LIMITED["beam"](1)))
    # A constant moment is in equilibrium by itself.
    shifted = replace(proof.moments, beams=proof.moments.beams - 0.01)
    with pytest.raises(CheckError, match="does not vanish at a hinge"):
        StaticProof(proof.meshed, shifted)


def test_a_beam_does_not_break_where_the_plate_slips():
    proof = kinematic_proof(meshed_plan_of(LIMITED["thick beam"](1)), 4)
    seams = proof.mechanism.seams.copy()
    seams[proof.meshed.beam_edges] = seams[proof.meshed.beam_edges].mean(axis=1, keepdims=True)
    with pytest.raises(CheckError, match="discontinuous at a vertex"):
        KinematicProof(proof.meshed, replace(proof.mechanism, seams=seams))


def pair(kind, first, second, key="centre", **common):
    return {kind: [common | {key: [-0.3, 0]} | first, common | {key: [0.3, 0]} | second]}


def ribs(first, second):
    return [{"path": [[x, -0.5], [x, 0.5]]} | own for x, own in ((-0.2, first), (0.2, second))]


PAD = {"shape": "rectangle", "size": [0.1, 0.1]}


@pytest.mark.parametrize(
    "parts",
    [
        pair("column", {"capacity": 1}, {"capacity": 2}, **PAD),
        pair("column", {"kind": "fixed"}, {"kind": "fixed", "moment": 1}, **PAD),
        {
            "column": [box(0.2, 0.1, (-0.3, 0)), box(0.1, 0.1, (0.25, 0)), box(0.1, 0.1, (0.35, 0))],
            "zone": [box(0.1, 0.1, (-0.25, 0), m=1)],
        },
        {"column": [box(0.1, 0.1, (0.3, 0))], "zone": [box(0.1, 0.1, (-0.3, 0), m=1)]},
        pair("support", {"uplift": 1}, {"uplift": 2}, "at"),
        {"support": ribs({"capacity": 1}, {})},
        {"beam": ribs({"m": 1}, {"m": 1, "m_hogging": 0.5})},
        {"load": [force(1, 0, 0) | {"moment": [0.1, 0]}], "zone": [box(0.2, 0.2, rigid=True)]},
        {
            "edge": ["simple", "clamped", "simple", "symmetry"],
            "support": [{"path": [[-0.5, -0.5], [-0.5, 0.5]]}],
            "beam": [{"path": [[-0.5, 0.2], [0, 0], [0.5, 0.2]], "m": 1}],
        },
    ],
)
def test_a_false_mirror_is_refused(parts):
    with pytest.raises(CheckError, match="not symmetric"):
        reduce_plan(plan_of(square(**parts)), Wedge(0.0, 0.0, np.pi / 2, 1))


def test_a_beam_is_built_in_at_the_image_of_a_sinking_clamp():
    wall, beam = {"kind": "clamped", "capacity": 1}, [{"path": [[0, -0.5], [0.4, -0.1]], "m": 1}]
    edges = ["symmetry", "simple", "simple", "simple"]
    for end, built_in in (([0.3, -0.2], True), ([-0.3, -0.2], True), ([0.3, -0.3], False)):
        plan = plan_of(square(edges, beam=beam, support=[wall | {"path": [[0, -0.5], end]}]))
        assert (plan.beams.joints >= 0).any() == built_in
