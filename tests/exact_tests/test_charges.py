"""Each step of the theorem against what it bounds, as in a whole proof one charge can hide another's absence."""

from fractions import Fraction
from math import cos, dist, log, pi

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import box, certificate, kinematic, laid, plate, proved, stated, static

from exact_checker import guesses, model, ratios, upper
from exact_checker.carrying import Demands, _product, carry
from exact_checker.equilibrium import Field
from exact_checker.mechanism import Mechanism
from exact_checker.rationals import GRAINS, grains
from exact_checker.ratios import ONE, S

UNIFORM, TIP = {"pressure": 1}, {"line": 1, "path": [[1, -1], [1, 1]]}


def forces(size, *points):
    return [{"force": size, "at": at} for at in points]


def quarter_raft():
    arrays = stated(forging.quarter(), plate={"edge": "free", "bed": 3}, zone=[box(1, 2, (-0.5, 0), bed=1)])
    on = forging.mesh([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]])
    return arrays | static(on, lambda x, y: (0, 0, 0)) | {"lower_bed": np.full(2, 3.0)}


def soft_spot():
    zone = {"shape": "polygon", "points": [[0, 0], [-1, 1], [-1, -1]], "bed": 1}
    return stated(forging.raft(), zone=[zone])


def sucked_down():
    arrays = stated(forging.raft(), plate={"edge": "simple"})
    return arrays | {"lower_bed": np.full(4, -9.0)}


# Fields that balance the first load at this factor, the loads that the plate has, and a mechanism's factor for those.
ONE_FAULT = {
    "a line load": (forging.span, 2, [UNIFORM, {"line": 0.01, "path": [[0, -1], [0, 1]]}], 2 / 1.01),
    "a force": (forging.span, 2, [UNIFORM, *forces(0.02, [0, 1])], 2 / 1.01),
    "a force on a body": (forging.cantilever, 0.5, [TIP, *forces(0.02, [0, 1], [0, -1])], 0.5 / 1.01),
    "a couple on a body": (forging.cantilever, 0.5, [TIP, *forces(0.04, [1, 1]), *forces(-0.04, [0, 1])], 0.5 / 1.01),
    "one copy's pressure": (forging.quarter_span, 2, [UNIFORM, box(1, 1, (-0.5, -0.5), pressure=0.04)], 2 / 1.01),
    "one copy's line load": (forging.quarter_span, 2, [UNIFORM, {"line": 0.04, "path": [[0, -1], [-1, -1]]}], 2 / 1.01),
    "one copy's force": (forging.quarter_span, 2, [UNIFORM, *forces(1e-12, [0, 1]), *forces(0.02, [0, -1])], 2 / 1.01),
    "one copy's strength": (
        lambda: stated(forging.quarter_span(), zone=[box(1, 2, (-0.5, 0), m=0.9)]),
        1.8,
        [UNIFORM],
        1.8,
    ),
    "one copy's bed": (quarter_raft, 3, [UNIFORM], 2),
    "a soft spot in the bed": (soft_spot, 3, [UNIFORM], 2.5),
    "a bed that pulls": (sucked_down, 9, [{"pressure": -1}], 6),
}


@pytest.mark.parametrize("name", ONE_FAULT)
def test_a_field_with_just_one_fault_proves_nothing_false(name):
    """The loads are dead ones, whose factor the checker does not fit. That would spread the fault over the plate."""
    build, factor, loads, at_most = ONE_FAULT[name]
    arrays = stated(build(), load=[load | {"dead": True} for load in loads]) | {"lower_factors": np.array([0, factor])}
    assert 0 < proved(arrays).dead_lower <= at_most


def test_a_live_load_that_relieves_the_dead_ones_does_not_show_that_they_stand():
    arrays = stated(forging.span(), load=[{"pressure": -1}, {"pressure": 3, "dead": True}])
    assert proved(arrays | {"lower_factors": np.array([1, 1.1])}).lower is None


@pytest.mark.parametrize("root", [0, -1])
@pytest.mark.parametrize("couple", [False, True])
def test_the_carrying_moments_hold_a_load_on_the_tip_of_a_cantilever(root, couple):
    xs, width = np.linspace(-1, 1, 101), 0.02
    on = forging.strips(*xs)
    on["nodes"][:, 1] *= width / 2
    problem = plate(box(2, width, edge=["free", "free", "free", "clamped"]))
    read, laid_out = laid(certificate(problem, static(on, lambda x, y: (0, 0, 0))), "lower")
    nothing, costs = [Fraction(0)] * 200, [1.0] * 200
    load, costs[root] = [*nothing[:-1], Fraction(1)], 0.5
    demands = Demands(nothing, load) if couple else Demands(load, nothing)
    moments, _ = carry(laid_out, Field(read, "lower", laid_out), demands, costs)
    for i, x in enumerate(xs[:-1]):
        assert max(moments[2 * i : 2 * i + 2]) >= (1 if couple else 1 - x) / width * GRAINS


def test_grains_are_rounded_up():
    third = Fraction(1, 3)
    assert 0 < grains(third) - third * GRAINS < 1 and grains(Fraction(1, 2)) == GRAINS // 2
    assert (_product(1, 1), _product(GRAINS, 7), _product(GRAINS + 1, 7)) == (1, 7, 8)


def test_the_bed_takes_a_load_that_nothing_else_can():
    loads = [load | {"dead": True} for load in (UNIFORM, *forces(1e-3, [0, 0]))]
    strong = stated(forging.raft(), load=loads, zone=[box(2, 2, rigid=True)]) | {"lower_factors": np.array([0, 3])}
    assert 2.9 < proved(strong).dead_lower <= 3 / (1 + 1e-3 / 4)


@pytest.mark.parametrize("part", ["control", "weight"])
def test_the_shift_of_a_triangle_covers_that_of_its_arc(part):
    arrays = forging.disc()
    # Opposite errors leave the area and the centroid, and so the nodes, where they were.
    arrays[f"lower_{part}"][::2] *= 1 + 1e-7
    arrays[f"lower_{part}"][1::2] *= 1 - 1e-7
    weight, (start, end) = arrays["lower_weight"][0], arrays["lower_nodes"][1:3]
    crown = ((start + end) / 2 + weight * arrays["lower_control"][0]) / (1 + weight)
    assert laid(arrays, "lower")[1].shift[0] >= abs(dist(crown, (0, 0)) - 1) > 1e-9


@pytest.mark.parametrize("load", [UNIFORM, {"line": 1, "path": [[-1, 1], [0, 1]]}], ids=["pressure", "line"])
def test_the_doubt_covers_the_load_that_a_misplaced_node_misses(load):
    arrays = stated(forging.span(), load=[load], zone=[box(1, 2, (0.5, 0))])
    arrays["lower_nodes"][3, 0] += 1e-9
    assert sum(laid(arrays, "lower")[1].doubts[0]) >= 1e-9


def test_the_size_of_a_ratio_is_a_close_bound():
    rng, t = np.random.default_rng(0), np.linspace(-1, 1, 2001)
    wave = np.polynomial.chebyshev.cheb2poly([0] * 20 + [1]).astype(int).tolist()
    for above in (wave, *(rng.integers(-99, 99, n).tolist() for n in range(1, 12))):
        largest = abs(np.polyval(above[::-1], t) / (9 + t)).max()
        assert largest * (1 - 1e-9) <= ratios.Ratio(above, [9, 1]).size() <= 3 * largest


def test_short_series_still_enclose_what_they_stand_for(monkeypatch):
    monkeypatch.setattr(ratios, "TERMS", 1)
    monkeypatch.setattr(model, "TERMS", 1)
    value, error = (ONE / (ONE + S)).integral()
    assert 1e-3 < abs(value - log(2)) <= error
    arrays = stated(forging.disc(), plate={"edge": "free"}, load=[{"line": 1, "shape": "circle", "radius": 1}])
    ring = laid(arrays, "lower")[1]
    assert 1e-3 < abs(sum(line.integral()[0] for line in ring.loads[0].lines) - 2 * pi) <= sum(ring.doubts[0])


def test_a_mechanism_is_made_continuous_and_its_rigid_triangles_plane():
    arrays = forging.cantilever()
    arrays["upper_deflection"] = np.random.default_rng(0).uniform(-1, 1, (4, 6))
    read, laid_out = laid(arrays, "upper")
    mesh, forms = laid_out.mesh, Mechanism(read, laid_out).deflection
    for left, right in (halves for halves in mesh.edges if len(halves) == 2):
        first, second = (mesh.side(half).path.trace(forms[half // 3]) for half in (left, right))
        assert first.size() > 0 and (first - second.reversed()).size() == 0
    for t in (2, 3):
        assert all(len(set(slope.values)) == 1 for slope in mesh.triangles[t].gradient(forms[t]))


@pytest.mark.parametrize("edge", ["simple", "resting"])
def test_the_flaw_covers_what_sinks_through_an_arc(edge):
    arrays = stated(forging.disc(), plate={"edge": edge}) | {"upper_deflection": np.array([[0, 0, 0, 0, 1.0, 0]] * 8)}
    # The deflection is 2 λ₁ λ₂, and in the middle of the arc both coordinates are the same.
    assert min(Mechanism(*laid(arrays, "upper")).flaw) >= 2 / (2 * cos(pi / 8)) ** 2


def test_the_flaw_covers_a_body_that_turns_in_its_clamp():
    arrays = stated(forging.cantilever(), zone=[box(2, 2, rigid=True)])
    assert max(Mechanism(*laid(arrays, "upper")).flaw) >= 1


@pytest.mark.parametrize("load", [UNIFORM, TIP, *forces(1, [1, 1])], ids=["pressure", "line", "force"])
@pytest.mark.parametrize("bed", [0, 10**6])
def test_the_balance_covers_a_correction_the_size_of_the_flaw(load, bed, monkeypatch):
    on, size = forging.strips(-1, 0, 1), Fraction(1, 1000)
    problem = plate(box(2, 2, bed=bed), load=[load])

    def balance(deflection):
        return upper.balance(*laid(certificate(problem, kinematic(on, deflection)), "upper"))

    # These sink or lift by no more than the size, and keep the peak of 1 to which mechanisms are scaled.
    sunk, lifted = (balance(lambda x, y, by=by: (x - 1) / 2 + by * (x > -0.9) * min(x + 1, 1)) for by in (size, -size))
    monkeypatch.setattr(Mechanism, "_flaws_of_bodies", lambda _: [size] * 4)
    dissipation, work, _ = balance(lambda x, y: (x - 1) / 2)
    assert dissipation >= sunk[0] > 0 and work <= lifted[1] + 1e-12


def test_the_dissipation_covers_that_on_the_true_mesh(monkeypatch):
    monkeypatch.setattr(guesses, "NEAR", 1e-2)
    arrays = stated(forging.span(), plate={"size": [2 / 1.001, 2 * 1.001]})
    assert upper.balance(*laid(arrays, "upper"))[0] >= 4 * 1.001**2
