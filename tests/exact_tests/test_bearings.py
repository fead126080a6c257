"""The charges for columns, beams, limited supports and couples, each against the error that it covers."""

from fractions import Fraction
from math import pi, sqrt

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import box, certificate, flat, kinematic, plate, proved, stated, static
from exact_tests.test_misplacement import RING, E, free_disc, integrate_badly, laid, with_field

from exact_checker import lower, model, upper
from exact_checker.bodies import bodies_of
from exact_checker.carrying import Demands, _anchors, carry
from exact_checker.equilibrium import imbalance
from exact_checker.mechanism import Mechanism
from exact_checker.model import LIVE

STRIPS = forging.strips(-1, 0, 1)
SIDE = [[-1, -1], [1, -1]]


def balance(arrays, flaw=0, **errors):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Mechanism, "_flaws_of_bodies", lambda own: [Fraction(flaw)] * len(own.deflection))
        return upper.balance(*laid(arrays, "upper", **errors))


def moving(deflection, outline=None, **tables):
    """A plate so weak that only its supports dissipate."""
    problem = plate(outline or box(2, 2), **tables) | {"material": {"criterion": "johansen", "m": 1e-9}}
    return certificate(problem, kinematic(STRIPS, deflection), {"upper_turns": np.zeros((1, 5))})


def spent(arrays, **errors):
    return balance(arrays, **errors)[0] * Fraction(1, 10**9)


def demands(arrays, factors=(0, 0), **errors):
    """With nothing left but the doubts."""
    own, field = with_field(arrays, **errors)
    left = imbalance(own, field)
    left.pressures, left.points = [form * 0 for form in left.pressures], [0] * len(left.points)
    left.lines = left.bending = [line * 0 for line in left.lines]
    return lower._demands(own, bodies_of(own), left, [Fraction(0)] * len(own.eta), factors)


@pytest.mark.parametrize(
    ("build", "share"),
    [(forging.sinking_span, 1 / (1 - E)), (forging.turning_clamp, 1 / (1 - E)), (forging.piles, (1 + E) ** 2)],
)
def test_a_misplaced_support_is_used_more(build, share):
    assert max(each.share() for each in with_field(build(), eta=E)[1].reactions) >= share


def test_a_wall_on_a_conic_is_measured_where_it_is_slowest():
    """The middle of the parabola has the speed 2, and its ends √4.04."""
    corners, edge = [[0, 1], [-1, 0], [1, 0]], {"kind": "simple", "capacity": 1}
    outline = {"shape": "polygon", "points": [[0, 1], [-1, 0, 0, -0.1, 1], [1, 0]], "edge": edge}
    arrays = certificate(plate(outline), static(forging.mesh(corners, [[0, 1, 2]], [0], [[0, -0.1]], [1]), flat))
    field = with_field(arrays | {"lower_edge_reactions": np.full((3, 2), 2.0)})[1]
    assert 1 - 1e-12 <= field.on_edges[2].share() < 1.001


@pytest.mark.parametrize(
    ("build", "force", "least"),
    [
        (forging.raft, True, 1 / 12),
        (forging.piles, True, 1 / 12),
        (forging.sinking_span, True, 1 / 4),
        (forging.turning_clamp, False, 1),
        (forging.turning_column, False, 1 / 0.75),
    ],
)
def test_an_anchor_at_its_limit_takes_more_of_it(build, force, least):
    """`least` is the share of all that the supports have, which a unit force or couple takes."""
    own, field = with_field(build())
    load, nothing = [E, *[Fraction(0)] * 3], [Fraction(0)] * 4
    asked = Demands(load, nothing) if force else Demands(nothing, load)
    assert carry(own, field, asked, [1.0] * 4)[1] >= 1 + E * least
    strong = lower._Usage(own, field)
    strong.gives = nothing
    assert lower._carried(own, field, strong, asked) >= 1 + E * least


def test_a_mirror_of_the_mesh_is_no_anchor():
    assert all(anchor.row[0] for anchor in _anchors(*with_field(forging.quarter())))


def test_a_column_anchors_at_the_centroid_of_all_its_parts():
    own, field = with_field(forging.quarter_pile(), eta=E)
    (anchor,) = (each for each in _anchors(own, field) if each.column)
    assert anchor.placed(1, own.copies.frames, anchor.row) == (1, 0, 0)
    shares = anchor.cells(1, own)
    assert len(shares) == 8 and min(shares.values()) >= (1 + E) ** 2 / (8 * own.columns[0].area.low)


@pytest.mark.parametrize("error", ["eta", "shift"])
def test_a_column_anchor_allows_for_where_it_truly_is(error):
    assert min(anchor.slop for anchor in _anchors(*with_field(forging.piles(), **{error: E}))) >= E


@pytest.mark.parametrize("by", [E, -E])
def test_a_round_column_allows_for_poor_integrals(by, monkeypatch):
    integrate_badly(monkeypatch, by)
    arrays = free_disc(column=[RING | {"capacity": 1}])
    read, own = laid(arrays, "upper")
    (column,) = own.columns
    assert column.area.low <= pi <= column.area.high and column.slop >= E
    own.columns = [column._replace(area=column.area * 0 + Fraction(pi))]
    assert upper.balance(read, own)[0] >= 1 - 1e-12


def test_the_doubt_covers_a_stretched_column():
    assert sum(demands(forging.piles(), eta=E).forces) >= 12 * 2 * E


@pytest.mark.parametrize(("moments", "forces"), [([[0, 1, 0]] * 2, 16), ([[0, 1, 2], [2, 1, 0]], 8)])
def test_the_doubt_covers_a_stretched_beam(moments, forces):
    """`forces` totals the shears at the ends of its two edges, and the load along them."""
    arrays = stated(forging.span(), beam=[{"path": SIDE, "m": 9}]) | {"lower_beams": np.array(moments, float)}
    assert sum(demands(arrays, eta=E).forces) >= forces * E


def test_the_length_of_a_slanting_edge_is_enclosed():
    own = laid(forging.square(), "upper")[1]
    assert own.length(0).low ** 2 < 2 < own.length(0).high ** 2


def test_a_couple_on_one_copy_is_in_doubt():
    arrays = stated(forging.quarter(), zone=[box(2, 2, rigid=True)], load=[{"moment": [0.5, 0], "at": [-1, -1]}])
    arrays = stated(arrays, plate={"edge": "free"})
    assert sum(demands(arrays, (1, 0)).couples) >= 0.5
    on = {name: arrays[f"upper_{name}"] for name in STRIPS}
    assert balance(arrays | kinematic(on, lambda x, y: x))[1] <= -0.5 / 4


def test_a_couple_works_less_on_a_misplaced_body():
    assert balance(forging.levered(), eta=E)[1] <= 1 / (1 + E)


WALLS = box(2, 2, edge=["free", {"kind": "simple", "capacity": 1, "uplift": 1}] * 2)
CLAMP = box(2, 2, edge=[*["free"] * 3, {"kind": "clamped", "moment": 1}])
HALF = box(1, 2, (-0.5, 0))
BEAM = [{"path": SIDE, "m": 1}]

# A mechanism, what its supports dissipate, and the least that they then may with a flaw, or a stretch, of E.
SPENDING = {
    "walls": (lambda: moving(lambda x, y: 1, WALLS), 4, 4 + 4 * E, 4 + 4 * E),
    "a prop": (lambda: moving(lambda x, y: -1, support=[{"at": [1, 1], "uplift": 2}]), 2, 2 + 2 * E, 2),
    "a column": (lambda: moving(lambda x, y: 1, column=[HALF | {"capacity": 1}]), 1, 1 + E, 1 + 6 * E),
    "its head": (
        lambda: moving(lambda x, y: x, column=[HALF | {"kind": "fixed", "moment": 1, "capacity": 0, "uplift": 0}]),
        1,
        1 + E,
        1 + E,
    ),
    "a clamp on a body": (
        lambda: moving(lambda x, y: (x + 1) / 2, CLAMP, zone=[HALF | {"rigid": True}]),
        1,
        1 + E,
        1 + E,
    ),
    "a kinked beam": (lambda: moving(lambda x, y: 1 - abs(x), beam=BEAM), 2, 2 + 2 * E, 2 / (1 - E)),
    "a bent beam": (lambda: moving(lambda x, y: 1 - x * x, beam=BEAM), 4, 4, 4 / (1 - E)),
}


@pytest.mark.parametrize("name", SPENDING)
def test_what_supports_dissipate(name):
    build, exact, flawed, stretched = SPENDING[name]
    assert exact <= spent(build()) < exact + 1e-7
    assert spent(build(), flaw=E) >= flawed and spent(build(), eta=E) >= stretched


def test_a_bent_beam_is_taken_at_its_shortest():
    """One edge long, so that no joint hides it."""
    problem = plate(box(2, 2), beam=[{"path": SIDE, "m": 10**9}])
    arrays = certificate(problem, kinematic(forging.strips(-1, 1), lambda x, y: (1 - x * x) / 2))
    assert spent(arrays, eta=E) >= 2 / (1 - E)


def test_a_round_wall_allows_for_a_poor_length(monkeypatch):
    speed_of = model.speed_of
    monkeypatch.setattr(upper, "speed_of", lambda side: (speed_of(side)[0] * (1 - E), E * side.speed))
    assert balance(stated(free_disc(), plate={"edge": {"kind": "simple", "capacity": 1}}))[0] >= 2 * pi


def test_a_hinge_against_a_clamp_allows_for_its_direction():
    """Only the clamp turns, by 1 along its length of 2. The bars across it are weak, and those along it strong."""
    arrays = stated(forging.turning_clamp(), material={"m": [1e-9, 1]}) | kinematic(STRIPS, lambda x, y: 0)
    assert balance(arrays, eta=E)[0] >= balance(arrays)[0] * (1 + E**2)


def test_the_cone_that_mends_a_column_is_paid_for():
    """All sinks by 1, and the column's volume of 2 must be taken back."""
    arrays = certificate(plate(box(2, 2), column=[HALF]), kinematic(STRIPS, lambda x, y: 1))
    dissipation, work, _ = balance(arrays)
    # A cone within a footprint 1 wide has a height of 24/π at least.
    assert dissipation >= 4 * pi * 24 / pi and work <= 2
    lifted = stated(arrays, plate={"bed": 1e9}, load=[]) | kinematic(STRIPS, lambda x, y: -1)
    read, own = laid(lifted, "upper")
    own.doubts[LIVE] = [Fraction(1)] * 4
    dissipation, work, _ = upper.balance(read, own)
    assert dissipation >= 2e9 and work <= -4 - 24 / pi


SLANT = {"path": [[-1, -1], [0, 1]], "m": 1}


@pytest.mark.parametrize(
    ("edge", "beams", "hinges"),
    [
        ("clamped", [SLANT], 1 / sqrt(5)),
        ({"kind": "clamped", "capacity": 1e-20}, [SLANT], 0),
        ({"kind": "clamped", "capacity": 1e-20}, BEAM, 1),
        ({"kind": "clamped", "moment": 1e-20}, BEAM, 0),
        ("symmetry", BEAM, 1),
        ("symmetry", [SLANT], 0),
    ],
)
def test_a_beam_is_built_in_just_where_the_manual_says(edge, beams, hinges):
    arrays = moving(lambda x, y: (x + 1) / 2, box(2, 2, edge=[*["free"] * 3, edge]), beam=beams)
    assert 2 * spent(arrays) == pytest.approx(hinges, abs=1e-7)


def test_two_beams_are_joined_by_the_weaker():
    beams = [{"path": [[x, -1], [0, -1]], "m": m} for x, m in ((-1, 1), (1, 5))]
    assert spent(moving(lambda x, y: 1 - abs(x), beam=beams)) == pytest.approx(2)


@pytest.mark.parametrize(
    ("tables", "planes"),
    [
        ({"column": [RING | {"kind": "fixed", "capacity": 1, "uplift": 1}]}, 2),
        ({"zone": [RING | {"rigid": True}], "column": [RING]}, 1),
    ],
)
def test_a_column_restrains_its_body(tables, planes):
    assert len(bodies_of(laid(free_disc(**tables), "upper")[1])[0].restraints) == planes


def test_one_clamped_arc_holds_both_slopes_of_a_body():
    wall = {"path": [[1, 0, 1, 1, sqrt(0.5)], [0, 1]], "kind": "clamped", "capacity": 1, "uplift": 1}
    outline = {"shape": "polygon", "points": [[0, 0], *wall["path"]]}
    problem = plate(outline, zone=[box(3, 3, rigid=True)], support=[wall])
    arrays = certificate(problem, kinematic(forging.slices(2, closed=False), lambda x, y: 1))
    assert len(bodies_of(laid(arrays, "upper")[1])[0].restraints) == 2


def test_a_body_turns_about_the_centroid_of_its_column():
    """The footprint is the triangle on the right, whose centroid is at x = 2/3."""
    column = {"shape": "polygon", "points": [[0, 0], [1, -1], [1, 1]]}
    arrays = stated(forging.raft(), zone=[box(2, 2, rigid=True)], column=[column])
    arrays |= kinematic(forging.fan(forging.CORNERS), lambda x, y: 2 / 3 - x) | {"lower_columns": np.zeros((1, 3))}
    assert 3 <= proved(arrays).upper < 3.2
