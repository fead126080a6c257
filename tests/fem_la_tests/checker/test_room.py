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


def along_strip(tables, cuts, width, factor, along):
    """The proof from an Mx that is linear between the cuts."""
    triangles = [t for i in range(0, 2 * len(cuts) - 2, 2) for t in ([i, i + 2, i + 3], [i, i + 3, i + 1])]
    meshed = by_hand(tables, [[x, y] for x in cuts for y in (0, width)], triangles)
    mesh, factors = meshed.mesh, np.array([factor / meshed.plan.units.load_factor(1), 0])
    moments = (np.array(along)[mesh.triangles // 2] @ exponents(2).T / 2)[..., None] * [1, 0, 0]
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
    return StaticProof(meshed, MomentField(factors, moments, *reactions))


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
    assert along_strip(tables, cuts, 2, 6, along).safe.raised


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


def test_the_taper_of_the_room_does_not_let_a_narrow_strip_rock():
    """The later spans rock on five free hinges, so the factor is at most 0.3. The last hinge has a little room."""
    span, count, room = 20, 5, 1e-6
    walls, end = span * np.arange(count + 2), span * (count + 1) + 700
    faces = [{"m_hogging": [0, 1]}, {"m": [0, 1], "m_hogging": 1}]
    points = [[-1, 0], [0, 0], [end, 0], [end, 1], [-1, 1]]
    tables = {
        "plate": {"shape": "polygon", "points": points, "edge": ["clamped", "free", "free", "free", "clamped"]},
        "material": JOHANSEN,
        "zone": [box(1, 1, (x - 0.5, 0.5), **faces[i % 2]) for i, x in enumerate(walls[2:])],
        "support": [{"path": [[x, 0], [x, 1]]} for x in walls],
        "load": [{"line": 1, "path": [[span / 2, 0], [span / 2, 1]]}],
    }
    cuts, along = [-1, 0, span / 2, span, *(x for wall in walls[2:] for x in (wall - 1, wall)), end], [-1, -1, 1, -1]
    for at_hinge in room * (-1) ** np.arange(count):
        along += [at_hinge, (span * at_hinge - along[-1]) / (span - 1)]
    assert along_strip(tables, cuts, 1, 0.4, [*along, 0]).safe.raised
