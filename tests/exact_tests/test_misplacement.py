"""The small charges, each against the effect of one error that is made large while the others are made zero."""

from fractions import Fraction
from math import cos, hypot, pi, sin, tan

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import CORNERS, NO_TOP, box, certificate, fan, kinematic, plate, stated, static

from exact_checker import guesses, lower, upper
from exact_checker.bodies import bodies_of
from exact_checker.carrying import Demands, _anchors, carry
from exact_checker.equilibrium import Field, imbalance, loaded, on_bodies
from exact_checker.mechanism import Mechanism
from exact_checker.model import LIVE, Model
from exact_checker.ratios import Ratio

E = Fraction(1, 1000)
RING = {"shape": "circle", "radius": 1}


def laid(arrays, role, eta=0, shift=0):
    """As if the true mesh were stretched or turned by `eta`, and moved by `shift`."""
    measure = Model._measure_shifts

    def pretend(model):
        measure(model)
        model.eta, model.shift = ([Fraction(size)] * len(model.eta) for size in (eta, shift))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Model, "_measure_shifts", pretend)
        return forging.laid(arrays, role)


def with_field(arrays, **errors):
    read, model = laid(arrays, "lower", **errors)
    return model, Field(read, "lower", model)


def couples(model, field, live, size=0):
    left = loaded(imbalance(model, field), model.loads[LIVE], Fraction(live))
    return lower._demands(model, bodies_of(model), left, [Fraction(size)] * len(model.eta), (0, 0)).couples


def integrate_badly(monkeypatch, by):
    """Each estimate along an arc is off by this share, and says so."""
    integral = Ratio.integral

    def worse(ratio):
        value, error = integral(ratio)
        return (value + by * abs(value), error + abs(by * value)) if len(ratio.below) > 1 else (value, error)

    monkeypatch.setattr(Ratio, "integral", worse)


def flat(x, y):
    return 0, 0, 0


def free_disc(**tables):
    on = forging.slices(8)
    return certificate(plate(RING, **tables), static(on, flat), kinematic(on, lambda x, y: 1))


def test_stretched_moments_use_more_strength_and_leave_less_room():
    arrays = stated(forging.square(), material=NO_TOP) | static(fan(CORNERS), lambda x, y: (0.5, 0.5, 0))
    usage = lower._Usage(*with_field(arrays, eta=E))
    assert min(usage.used) >= (1 + E) / (1 - E) / 2 and max(usage.rooms.values()) <= (1 - E) / (1 + E) / 2


def test_a_shrunken_bed_is_used_more():
    model, field = with_field(forging.raft(), eta=E)
    nothing = Demands([Fraction(0)] * 4, [Fraction(0)] * 4)
    assert lower._carried(model, field, lower._Usage(model, field), nothing) >= (1 - E) ** -2


def test_a_turned_side_leaves_a_couple():
    """A twist of 1, on a side of length 2."""
    assert min(couples(*with_field(forging.twisted(), eta=E), live=2, size=1)) >= 2 * 2 * E


def test_a_bent_triangle_leaves_a_couple():
    """With its sides' share taken out. The slope of Φ can turn with the arc."""
    model, field = with_field(free_disc(), eta=E)
    for triangle in model.mesh.triangles:
        triangle.rim = 0
    assert min(couples(model, field, live=0, size=1)) >= E * pi / 4


@pytest.mark.parametrize("error", ["eta", "shift"])
def test_a_misplaced_body_is_out_of_balance(error):
    """It bears a force of 1 and a couple of 1."""
    assert sum(couples(*with_field(forging.cantilever(), **{error: E}), live=0.5)) >= E


def test_a_body_bears_what_a_poor_integral_misses(monkeypatch):
    integrate_badly(monkeypatch, -E)
    model, field = with_field(free_disc(zone=[RING | {"rigid": True}]))
    assert sum(couples(model, field, live=1)) >= model.arm * pi


def test_the_error_of_a_resultant_covers_its_rounding():
    model, field = with_field(stated(forging.raft(), zone=[box(2, 2, rigid=True)]) | {"lower_bed": np.zeros(4)})
    left = imbalance(model, field)
    left.points[0] = Fraction(1, 3)
    (resultant,), errors = on_bodies(model, bodies_of(model), left)
    assert 0 < abs(resultant[0] - Fraction(1, 3)) <= sum(errors.values())


def on_resting_columns():
    arrays = stated(forging.twisted(), support=[{"at": at, "kind": "resting"} for at in CORNERS])
    return arrays | {"lower_node_reactions": np.ones(5)}


@pytest.mark.parametrize(
    "build", [forging.cantilever, on_resting_columns, forging.raft, lambda: forging.span("resting")]
)
def test_every_anchor_allows_for_where_it_truly_is(build):
    assert min(anchor.slop for anchor in _anchors(*with_field(build(), eta=E, shift=E))) >= E


def test_an_anchor_on_an_arc_allows_for_its_distance_from_the_chord():
    arrays = stated(forging.disc(), plate={"edge": "resting"}) | {"lower_edge_reactions": np.ones((16, 1))}
    assert min(anchor.slop for anchor in _anchors(*with_field(arrays))) >= (1 - cos(pi / 8)) / 2


def test_supports_that_may_be_closer_together_take_more():
    demands = Demands([Fraction(1)] * 4, [Fraction(0)] * 4)
    exact, moved = (carry(*with_field(forging.twisted(), shift=shift), demands, [1.0] * 4)[0] for shift in (0, E))
    assert max(moved) >= max(exact) * (1 + E / 2)


def test_the_reach_covers_the_true_plate(monkeypatch):
    on = forging.mesh([[-1, -1], [0, -1], [0, 0], [-1, 0]], [[0, 1, 2], [0, 2, 3]])
    off_centre = forging.square(on, {"x": -1, "y": -1, "angle": 0, "order": 2})
    assert forging.laid(off_centre, "lower")[1].reach >= hypot(2, 2)
    monkeypatch.setattr(guesses, "NEAR", 1e-2)
    stretched = stated(forging.span(), plate={"size": [2 / 1.001, 2 * 1.001]})
    assert forging.laid(stretched, "lower")[1].reach >= hypot(1.001, 1 / 1.001)


@pytest.mark.parametrize(
    ("load", "error", "change"),
    [
        ({"pressure": 1}, "eta", 4 * 2 * E),
        ({"pressure": 0, "gradient": [1, 0]}, "shift", 4 * E),
        ({"line": 1, "path": [[0, -1], [0, 1]]}, "eta", 2 * E),
    ],
)
def test_the_doubt_covers_a_load_that_is_stretched_or_moved(load, error, change):
    assert sum(laid(stated(forging.span(), load=[load]), "lower", **{error: E})[1].doubts[LIVE]) >= change


def body(on, deflection, width=2, **errors):
    problem = plate(box(2, width), zone=[box(2, width, rigid=True)])
    return max(Mechanism(*laid(certificate(problem, kinematic(on, deflection)), "upper", **errors)).flaw)


def test_the_flaw_covers_a_body_that_is_folded_or_moved():
    slender = forging.strips(*np.linspace(-1, 1, 101))
    slender["nodes"][:, 1] /= 100
    # Each takes the plane of one triangle, which misses the farthest by 2.
    assert body(slender, lambda x, y: abs(x), width=0.02) >= 1.99
    assert body(fan(CORNERS), forging.pyramid) >= 1.99
    assert body(fan(CORNERS), lambda x, y: x, shift=E) >= E


def test_the_flaw_covers_the_slope_of_a_tear():
    """The deflection 2 λ₁ λ₂ leaves the end of an arc at this rate."""
    arrays = forging.disc() | {"upper_deflection": np.array([[0, 0, 0, 0, 1.0, 0]] * 8)}
    assert min(Mechanism(*laid(arrays, "upper")).flaw) >= 2 / cos(pi / 8)


def test_a_stretched_mechanism_dissipates_more():
    """One free triangle has no hinge to hide behind. Its area is 1/2, and its curvature 2."""
    corners = [[0, 0], [1, 0], [0, 1]]
    problem = plate({"shape": "polygon", "points": corners})
    arrays = certificate(problem, kinematic(forging.mesh(corners, [[0, 1, 2]]), lambda x, y: 1 - x * x))
    assert upper.balance(*laid(arrays, "upper", eta=E))[0] >= (1 + E) / (1 - E) ** 2
    assert upper.balance(*laid(forging.raft(), "upper", eta=E))[0] >= 12 * (1 + E) ** 2


def test_the_balance_covers_a_cone_the_size_of_the_flaw(monkeypatch):
    """On one free slice of a disc, the cone E r dissipates E times the angle. Its load is all in doubt."""
    outline = {"shape": "polygon", "points": [[0, 0], [1, 0, tan(pi / 16)], [cos(pi / 4), sin(pi / 4)]]}
    arrays = certificate(plate(outline, load=[]), kinematic(forging.slices(1, closed=False), lambda x, y: 0))
    monkeypatch.setattr(Mechanism, "_flaws_of_bodies", lambda _: [E])
    read, model = laid(arrays, "upper")
    model.doubts[LIVE] = [Fraction(1)]
    dissipation, work, _ = upper.balance(read, model)
    assert dissipation >= E * pi / 4 and work <= -E


@pytest.mark.parametrize(("load", "total"), [({"pressure": 1}, pi), (RING | {"line": 1}, 2 * pi)])
@pytest.mark.parametrize("by", [E, -E])
def test_the_balance_covers_poor_integrals(load, total, by, monkeypatch):
    integrate_badly(monkeypatch, by)
    dissipation, work, _ = upper.balance(*laid(stated(free_disc(load=[load]), plate={"bed": 1}), "upper"))
    assert dissipation >= pi - 1e-12 and work <= total + 1e-12
