"""Every kind of bad problem gets one sentence that names the cause and the place."""

import pytest
from plates import JOHANSEN, MISES, ONE_WAY, box, circle, disc, force, square

import platebound as pb
from fem_la.search import refinement

THICK = MISES | {"shear": "interaction", "thickness": 0.1}


def polygon(points):
    return square() | {"plate": {"shape": "polygon", "points": points, "edge": "simple"}}


BEFORE_MESHING = {
    r"crosses or touches itself at \(0.5, 0.5\)": polygon([[0, 0], [1, 1], [1, 0], [0, 1]]),
    "outline of the plate crosses": polygon([[0, 0, -0.8], [1, 0], [1, 0.2], [0, 0.2]]),
    "touches itself": polygon([[0, 0], [1, 0], [2, 0]]),
    "Hole 2 lies wholly outside": square(hole=[circle(0.1), circle(0.1, (3, 0))]),
    "Load 1 lies wholly outside": square(load=[box(1, 1, (1, 0), pressure=1)]),
    "Load 2 lies wholly outside": square(hole=[circle(0.3)], load=[{"pressure": 1}, circle(0.2, line=1)]),
    r"Load 1 at \(0.6, 0\) lies outside the plate, by 0.1": square(load=[force(1, 0.6, 0)]),
    r"Support 1 at \(0, 0\) lies outside": square(hole=[circle(0.2)], support=[{"at": [0, 0]}]),
    "Zone 1 lies wholly outside": square(zone=[circle(0.1, (2, 2), m=2)]),
    "leave nothing": square(hole=[circle(2)]),
    "separate parts": square(hole=[box(0.1, 2)]),
    r"narrows to nothing at \(0.5, 0\)": square(hole=[circle(0.2, (0.3, 0))]),
    "cannot stand: it has no": square("free"),
    "cannot stand: it can turn": square(["simple", "free", "free", "free"]),
    "turn freely": square("free", support=[{"at": [x, x]} for x in (-0.3, 0.1, 0.4)]),
    "no live load": square(load=[]),
    "There is no live load": square(load=[{"pressure": 1, "dead": True}, {"pressure": 0}]),
    "all of them act on supports": square(load=[force(1, 0.5, 0.1), box(1, 1, line=2)]),
    "No live load can do work": square("resting", load=[force(1, 0.5, 0.1)]),
    "'m' must not be negative": square(material=JOHANSEN | {"m": -1}),
    "'m_hogging' must not be negative": square(material=JOHANSEN | {"m_hogging": [1, -1]}),
    "'m' must be positive": square(material=MISES | {"m": 0}),
    "'m' must be finite, not nan": square(material=JOHANSEN | {"m": float("nan")}),
    "In zone 1, 'm' must be finite": square(zone=[circle(0.1, m=float("inf"))]),
    "every strength is zero": square(material=JOHANSEN | {"m": 0}),
    "'presure' in load 1; the nearest valid key is 'pressure'": square(load=[{"presure": 1}]),
    "'holes' in the problem; the nearest valid key is 'hole'": square(holes=[circle(0.1)]),
    "nearest valid word is 'clamped'": square("clampd"),
    "lists 3 kinds, but the rectangle has 4 sides": square(["simple"] * 3),
    "symmetry edge must be straight": disc("symmetry"),
    "only one of 'pressure', 'force' or 'line'": square(load=[{"pressure": 1, "force": 1}]),
    "Johansen criterion only": square(material=MISES | {"m_hogging": 2}),
    "Mises criterion only": square(material=JOHANSEN | {"shear": "interaction", "shear_strength": 1}),
    "is a point load on a part that can yield in shear.*spread it": square(material=THICK, load=[force(1, 0, 0)]),
    "is a column on a part that can yield in shear.*a footprint": square(material=THICK, support=[{"at": [0.1, 0]}]),
    "power of r other than 2 or 4": disc(material=THICK, load=[{"pressure": 1, "radial": [1, -1]}]),
    "one direction only cannot be bounded beside the curve": disc(material=JOHANSEN | {"m": [1, 0]}),
    "too small beside the plate": square(hole=[circle(1e-9)]),
}
AFTER_MESHING = {
    "cancelled by another": square(load=[{"pressure": 1}, {"pressure": -1}]),
    "rigid zone that cannot move": square(load=[force(1, 0.4, 0.4)], zone=[box(0.5, 0.5, (0.5, 0.5), rigid=True)]),
    "cannot stand: it tips": square("resting", load=[{"pressure": -1}]),
    "tips off its supports": square("free", load=[force(1, 0.4, 0)], zone=[box(0.3, 0.3, bed=10)]),
    "overhangs its supports near .* no top steel there": square(
        ["clamped", "free", "free", "free"], JOHANSEN | {"m_hogging": 0}
    ),
    "The plate cannot stand": square(ONE_WAY, JOHANSEN | {"m": [0, 1]}),
}


def assert_refused(tables, message):
    with pytest.raises(pb.ProblemError, match=message) as refusal:
        pb.solve(tables, time_limit=None)
    sentence = str(refusal.value)
    assert sentence.endswith(".")
    assert ". " not in sentence and "\n" not in sentence


@pytest.mark.parametrize("message", BEFORE_MESHING)
def test_refused_before_meshing(message, monkeypatch):
    monkeypatch.setattr(refinement, "first_mesh", lambda *_: pytest.fail("it was meshed"))
    assert_refused(BEFORE_MESHING[message], message)


@pytest.mark.parametrize("message", AFTER_MESHING)
def test_refused_once_a_solve_shows_it(message):
    assert_refused(AFTER_MESHING[message], message)


@pytest.mark.parametrize(
    "options",
    [{"gap": 0}, {"gap": "5"}, {"gap": "nan"}, {"time_limit": -1}, {"max_elements": 0}, {"max_elements": 2.5}],
)
def test_bad_options(options):
    with pytest.raises(pb.ProblemError, match=r"gap|limit"):
        pb.solve(square(), **options)
