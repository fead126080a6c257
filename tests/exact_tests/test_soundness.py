"""Whatever is done to a certificate, what the exact checker proves is true."""

from fractions import Fraction

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import CORNERS, KNOWN, box, certificate, dome, flat, kinematic, plate, proved, stated, static

from exact_checker import guesses
from exact_checker.errors import Refusal


def holds(proof, truth):
    return (proof.lower or 0) <= Fraction(truth) and (proof.upper is None or Fraction(truth) <= proof.upper)


@pytest.mark.parametrize("name", KNOWN)
def test_sharp_fields_prove_the_known_load(name):
    build, truth = KNOWN[name]
    proof = proved(build())
    # A float anywhere in the arithmetic would have made a float of the bound.
    assert type(proof.lower) is type(proof.upper) is Fraction
    assert holds(proof, truth)
    assert proof.lower == pytest.approx(truth, rel=0.51 if truth == 6 else 1e-9)
    assert proof.upper == pytest.approx(8 if name in ("disc", "sector") else truth, rel=1e-9)


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize(
    "parts", ["moments deflection bed reactions factors couples turns beams columns", "nodes control weight"]
)
def test_perturbed_certificates_prove_nothing_false(name, parts, monkeypatch):
    """The nodes are sought farther and farther off their lines, so that the theorem itself is what is tried."""
    (build, truth), rng, proofs = KNOWN[name], np.random.default_rng(len(name)), 0
    for size in 10.0 ** np.arange(-15, 0):
        monkeypatch.setattr(guesses, "NEAR", max(1e-8, min(10 * size, 0.1)))
        arrays = build()
        for key in arrays:
            if key.rpartition("_")[2] in parts.split():
                # A beam with a moment at its hinge is refused outright.
                moves = arrays[key] != 0 if key == "lower_beams" else key != "dead_factors"
                arrays[key] = arrays[key] + size * rng.uniform(-1, 1, arrays[key].shape) * moves
        try:
            proof = proved(arrays)
        except Refusal:
            continue
        assert holds(proof, truth), size
        proofs += 1
    assert proofs >= 7


def hinged_but(*edges):
    return stated(forging.square(), plate={"edge": list(edges)})


def with_bed(reaction, arrays):
    return arrays | {"lower_bed": np.full(4, float(reaction))}


def with_column(arrays, **keys):
    return stated(arrays, column=[arrays["header"]["problem"]["column"][0] | keys])


def with_edges(arrays, *kinds):
    return stated(arrays, plate={"edge": list(kinds)})


def built_in(kind, **keys):
    """A beam along the cantilever's side, which doubles its load if it is built in."""
    arrays = stated(forging.cantilever(), beam=[{"path": [[-1, 1], [1, 1]], "m": 9, "m_hogging": 2} | keys])
    return with_edges(arrays, "free", "free", "free", kind) | {"lower_beams": np.zeros((2, 3))}


def tilted_on(support):
    """A rigid raft, whose mechanism sinks its one support. The load stands on that, and so has no limit."""
    arrays = stated(forging.raft(), zone=[box(2, 2, rigid=True)], load=[{"force": 4, "at": [0, 0]}], **support)
    return arrays | {"lower_columns": np.zeros((1, 3))}


def pulling():
    """Upward loads, which resting edges cannot hold down."""
    arrays = stated(forging.span("resting"), load=[{"pressure": -1}])
    return arrays | {name: -arrays[name] for name in ("lower_moments", "lower_edge_reactions")}


def bent_body():
    """Its hinge is in the middle of the rigid half."""
    on = forging.strips(-1, 0, 0.5, 1)
    return forging.cantilever() | kinematic(on, lambda x, y: max(x - 0.5, 0))


def off_its_arc():
    """On the rim this deflection is zero only at the nodes."""
    arrays = forging.disc()
    arrays["upper_deflection"] = np.array([[1, 1, 1, 0, 3, 0.0]] * 8)
    return stated(arrays, load=[{"line": 1, "shape": "circle", "radius": 1}, {"pressure": 1}])


def weaker_copy(**keys):
    """The quarter's fields, for a plate whose left half differs."""
    return stated(forging.quarter(), zone=[box(1, 2, (-0.5, 0), **keys)])


def loaded_copy(load):
    """The quarter's fields, for a plate with a load that only one copy has."""
    return stated(forging.quarter(), load=[{"pressure": 1}, load])


SQUARE = forging.fan(CORNERS)
TIP = {"line": 1, "path": [[1, -1], [1, 1]]}

# Fields that would prove a false bound if one charge were left out. Each has limits on the plate's true load: what
# the forged lower bound must not pass, and what the forged upper bound must not fall below.
FORGERIES = {
    "a pressure that is not carried": (
        lambda: stated(forging.span(), load=[{"pressure": 1}, box(1, 2, (0.5, 0), pressure=9)]),
        (2 / 5.5, 0.2),
    ),
    "a line load that is not carried": (
        lambda: stated(forging.span(), load=[{"pressure": 1}, {"line": 0.01, "path": [[0, -1], [0, 1]]}]),
        (2 / 1.01, 2 / 1.01),
    ),
    "a force that is not carried": (
        lambda: stated(forging.square(), load=[{"pressure": 1}, {"force": 0.01, "at": [0, 0]}]),
        (8 / (4 / 3 + 0.01), 5.9),
    ),
    "a moment on a hinged edge": (
        lambda: forging.span() | static(forging.strips(-1, 0, 1), lambda x, y: (1 - 2 * x * x, 0, 0)),
        (2, 2),
    ),
    "a free edge taken as held": (lambda: hinged_but("simple", "simple", "free", "simple"), (4, 2)),
    "clamped edges taken as hinged": (lambda: hinged_but(*["clamped"] * 4), (10.72, 10.71)),
    "moments beyond yield": (lambda: forging.square() | static(SQUARE, lambda x, y: 2 * np.array(dome(x, y))), (6, 6)),
    "hogging beyond yield": (lambda: stated(forging.twisted(), material={"m_hogging": 0.01}), (0.2, 0.02)),
    "a bed that is not there": (lambda: with_bed(9, forging.square() | static(SQUARE, flat)), (6, 6)),
    "a bed beyond its strength": (lambda: with_bed(9, forging.raft()), (3, 3)),
    "a bed that pulls": (lambda: stated(with_bed(-3, forging.raft()), load=[{"pressure": -1}]), (0, 0)),
    "edges that pull": (pulling, (0, 0)),
    "a body out of balance": (
        lambda: stated(forging.cantilever(), load=[TIP, {"force": 0.01, "at": [1, 1]}]),
        (0.5 / 1.005, 0.4),
    ),
    "a body that turns": (
        lambda: forging.cantilever() | static(forging.strips(-1, 0, 1), lambda x, y: (x, 0, 0)),
        (0.5, 0.5),
    ),
    "a body that bends": (bent_body, (0.5, 0.5)),
    "a body that leaves its column": (
        lambda: stated(forging.raft(), zone=[box(2, 2, rigid=True)], support=[{"at": at} for at in CORNERS[:3]]),
        (1e9, 1e9),
    ),
    "a deflection that sinks through its edges": (lambda: forging.square() | kinematic(SQUARE, lambda x, y: 1), (6, 6)),
    "one that sinks through resting edges": (
        lambda: forging.span("resting") | kinematic(forging.strips(-1, 0, 1), lambda x, y: 1),
        (2, 2),
    ),
    "a torn deflection": (
        lambda: forging.twisted() | {"upper_deflection": np.repeat([[0], [1], [1], [0.0]], 6, axis=1)},
        (2, 2),
    ),
    "one that leaves an arc": (off_its_arc, (6, 6)),
    "one that sinks through a resting arc": (lambda: stated(off_its_arc(), plate={"edge": "resting"}), (6, 0)),
    "a weaker copy": (lambda: weaker_copy(m=0.9), (5.7, 5.4)),
    "a stronger copy": (lambda: weaker_copy(m=1.1), (6.3, 6.01)),
    "a pressure on one copy": (lambda: loaded_copy(box(1, 1, (-0.5, -0.5), pressure=0.04)), (6 / 1.01, 5.7)),
    "a relief on one copy": (lambda: loaded_copy(box(1, 1, (-0.5, -0.5), pressure=-0.04)), (6 / 0.99, 6.01)),
    "a line load on one copy": (lambda: loaded_copy({"line": 0.01, "path": [[0, 0], [-1, -1]]}), (5.98, 5)),
    "columns beyond their capacity": (lambda: forging.piles(capacity=2), (2, 2)),
    "columns that do not sink": (lambda: forging.piles(kind="pinned"), (np.inf, 1e9)),
    "nor do resting ones": (lambda: forging.piles(kind="resting"), (np.inf, 1e9)),
    "nor fixed ones": (lambda: forging.piles(kind="fixed"), (np.inf, 1e9)),
    "resting columns that pull": (
        lambda: stated(forging.piles(kind="resting"), load=[{"pressure": -1}]) | {"lower_columns": -np.eye(3)[[0] * 4]},
        (0, 0),
    ),
    "a column beyond its moment": (lambda: with_column(forging.turning_column(), moment=0.6), (0.2, 0.2)),
    "a column that cannot turn": (lambda: with_column(forging.turning_column(), moment=float("inf")), (1, 1)),
    "a column that mirrors cut": (lambda: with_column(forging.quarter_pile(), capacity=8), (2, 2)),
    "a body that sinks its pinned column": (lambda: tilted_on({"column": [box(2, 2)]}), (1e9, 1e9)),
    "one that sinks a resting column": (lambda: tilted_on({"column": [box(2, 2, kind="resting")]}), (1e9, 1e9)),
    "one that sinks a resting prop": (lambda: tilted_on({"support": [{"at": [0, 0], "kind": "resting"}]}), (1e9, 1e9)),
    "a clamp beyond its moment": (
        lambda: with_edges(forging.turning_clamp(), "free", "free", "free", {"kind": "clamped", "moment": 0.4}),
        (0.2, 0.2),
    ),
    "a clamp that stays put": (lambda: forging.turning_clamp() | {"upper_turns": np.zeros((1, 5))}, (0.25, 0.5)),
    "a clamp that turns with a rigid zone": (
        lambda: stated(forging.turning_clamp(), zone=[box(2, 2, rigid=True)]) | {"upper_turns": np.zeros((1, 5))},
        (0.25, 0.25),
    ),
    "walls beyond their capacity": (
        lambda: with_edges(forging.sinking_span(), *["free", {"kind": "resting", "capacity": 0.5}] * 2),
        (0.5, 0.5),
    ),
    "an anchor beyond its uplift": (
        lambda: stated(forging.lifting_anchor(), support=[{"at": at, "uplift": 0.5} for at in CORNERS if at != [1, 1]]),
        (0.5, 0.5),
    ),
    "beams beyond their strength": (lambda: forging.beamed_span(m=0.5), (3, 3)),
    "a beam that bends between its nodes": (
        lambda: forging.beamed_span() | {"upper_deflection": np.array([[1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 1, 1.0]])},
        (4, 6),
    ),
    "a beam that is built in": (lambda: built_in("clamped"), (1, 1)),
    "or meets a clamp that can sink": (lambda: built_in({"kind": "clamped", "capacity": 9}), (1, 1)),
    "a couple that is not carried": (
        lambda: stated(forging.cantilever(), load=[TIP, {"moment": [0.04, 0], "at": [1, 1]}]),
        (0.5 / 1.01, 0.5 / 1.01),
    ),
    "dead loads that are not carried alone": (
        lambda: stated(forging.weighed_down(), load=[{"pressure": -1}, {"pressure": 7, "dead": True}]),
        (0, 0),
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_proves_nothing_false(name):
    build, (at_most, at_least) = FORGERIES[name]
    proofs = []
    for role in ("upper", "lower"):
        try:
            proofs.append(proved({key: array for key, array in build().items() if not key.startswith(role)}))
        except Refusal:
            assert role == "upper", "a mechanism can always be mended"
    for proof in proofs:
        assert (proof.lower or 0) <= at_most * (1 + 1e-15)
        assert proof.upper is None or proof.upper >= at_least * (1 - 1e-15)


@pytest.mark.parametrize("stretch", [1 - 1e-4, 1 + 1e-4])
def test_sharp_fields_of_a_nearby_plate_prove_nothing_false(stretch, monkeypatch):
    """The mesh is exactly that of a span of 2, and the plate has another span but the same area."""
    monkeypatch.setattr(guesses, "NEAR", 1e-2)
    proof = proved(stated(forging.span(), plate={"size": [2 * stretch, 2 / stretch]}))
    assert holds(proof, 8 / Fraction(repr(2 * stretch)) ** 2)
    assert proof.lower > 0.1 and proof.upper < 2.3


def test_each_combination_has_its_own_loads():
    arrays = forging.combined()
    assert [each.upper for each in proved(arrays).members] == pytest.approx([4 / 3, 1 / 2])
    # A load that is left out leaves no line for the mesh to follow.
    loads = [*arrays["header"]["problem"]["load"], box(0.3, 0.3, pressure=9, case="S")]
    assert proved(stated(arrays, load=loads)).lower == pytest.approx(1 / 2)


def test_one_combination_with_no_lower_bound_leaves_none():
    loads = [{"pressure": 1, "case": "G"}, {"pressure": 1, "case": "7", "dead": True}]
    proof = proved(stated(forging.combined(), load=loads))
    assert (proof.lower, proof.dead_lower, proof.members[0].lower) == (None, 0, pytest.approx(4))
    assert (proof.upper, proof.dead_upper) == pytest.approx((1, 2))


def test_with_no_combination_all_cases_act():
    assert proved(stated(forging.span(), load=[{"pressure": 1, "case": c} for c in "GQ"])).upper == pytest.approx(1)


def test_dead_loads_that_collapse_the_plate_are_shown_to():
    problem = plate(box(2, 2, edge="simple"), load=[{"pressure": 1}, {"pressure": 8, "dead": True}])
    proof = proved(certificate(problem, kinematic(SQUARE, forging.pyramid)))
    assert (proof.lower, proof.upper, proof.dead_upper) == (None, 0, pytest.approx(0.75))
