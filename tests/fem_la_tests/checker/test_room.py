"""A field with no room beside its zero strengths leaves hinges free, and is no proof for the plate as stated."""

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, meshed_plan_of, square, static_proof

import platebound as pb
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.room import has_room
from fem_la.evaluate import unresisted_place
from fem_la.model.fields import Mechanism, MomentField, exponents

NO_TOP = JOHANSEN | {"m_hogging": 0}


def test_an_honest_field_has_room_for_far_more_than_its_rounding():
    proof = static_proof(meshed_plan_of(square(["free", "simple", "simple", "simple"], NO_TOP)))
    assert not proof.safe.raised
    assert has_room(proof.meshed, proof.moments, 1e-10) and not has_room(proof.meshed, proof.moments, 0.1)


def rocking_spans(count, reach, across):
    """The steel changes face before each wall, so the first span is simply supported, and fails at 4."""

    def strip(start, end, **keys):
        return box(end - start, 2, ((start + end) / 2, 1), **keys)

    changes = [1, *(i + reach for i in range(1, count + 2))]
    faces = [{"m": 0, "m_hogging": [1, across]}, {"m": [1, across], "m_hogging": 0}]
    return {
        "plate": strip(0, changes[-1], edge=["free", "free", "free", "simple"]),
        "material": JOHANSEN,
        "zone": [strip(*changes[i : i + 2], **faces[i % 2]) for i in range(count + 1)],
        "support": [{"path": [[i, 0], [i, 2]]} for i in range(1, count + 2)],
        "load": [{"line": 1, "path": [[0.5, 0], [0.5, 2]]}],
    }


@pytest.mark.parametrize("across", [1, 0])
def test_spans_that_rock_on_their_walls_cannot_clamp_the_first(across):
    """The clamping moment dwindles from span to span, to rounding."""
    count, reach = 14, 0.9
    tables = rocking_spans(count, reach, across)
    cuts = [0, 0.5, *(x for i in range(1, count + 2) for x in (i, i + reach))]
    along = np.array([0, 1, *(value for i in range(count + 1) for value in (-((1 - 1 / reach) ** i), 0))])
    triangles = [t for i in range(0, 2 * len(cuts) - 2, 2) for t in ([i, i + 2, i + 3], [i, i + 3, i + 1])]
    meshed = by_hand(tables, [[x, y] for x in cuts for y in (0, 2)], triangles)
    mesh, factors = meshed.mesh, np.array([6 / meshed.plan.units.load_factor(1), 0])
    moments = (along[mesh.triangles // 2] @ exponents(2).T / 2)[..., None] * [1, 0, 0]
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
    assert StaticProof(meshed, MomentField(factors, moments, *reactions)).safe.raised


@pytest.mark.parametrize("lever", [1e-2, 5e-11, 1e-13])
def test_a_yoke_that_turns_on_a_free_hinge_props_nothing(lever):
    """However short the lever of its props, the yoke turns, and the cantilever fails at 4."""
    half = [[1, -0.5], [1, -1], [0.5, -1], [0.5, -1.5], [2, -1.5]]
    yoke = half + [[x, -y] for x, y in half[::-1]]
    tables = {
        "plate": {"shape": "polygon", "points": [[0, -0.5], *yoke, [0, 0.5]], "edge": ["free"] * 11 + ["clamped"]},
        "material": NO_TOP,
        "zone": [{"shape": "polygon", "points": yoke, "rigid": True}, box(0.5, 1, (0.25, 0), m_hogging=1)],
        "support": [{"at": [1 - lever, y]} for y in (-1.25, 1.25)],
        "load": [{"line": 1, "path": [[0.25, -0.5], [0.25, 0.5]]}],
    }
    result = pb.solve(tables, gap=0.01, max_elements=200)
    assert result.lower <= 4 or result.to_dict()["zero_strengths_raised_by"]


def test_a_span_that_rocks_far_does_not_make_the_plate_seem_to_fall():
    meshed = meshed_plan_of(rocking_spans(8, 0.9, 0))
    mesh, units = meshed.mesh, meshed.plan.units
    cuts = [0, 0.5, 1, *(i + 0.9 for i in range(1, 10))]
    sinks = [0, 1, 0, *(-1.8 * (-9.0) ** i for i in range(9))]
    deflection = np.interp(units.restored(mesh.nodes)[:, 0], cuts, sinks)[mesh.triangles] @ exponents(2).T / 2
    proof = KinematicProof(meshed, Mechanism(deflection, np.zeros((len(mesh), 1, 2)), np.zeros((len(mesh.edges), 5))))
    assert 4 <= Bracket(meshed.plan, kinematic=proof).upper < 1e3 and not unresisted_place(proof)
