"""Whatever is done to a certificate, what the exact checker proves is true."""

from fractions import Fraction

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import CORNERS, KNOWN, box, certificate, dome, kinematic, plate, proved, stated, static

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
@pytest.mark.parametrize("parts", ["moments deflection bed reactions factors", "nodes control weight"])
def test_perturbed_certificates_prove_nothing_false(name, parts, monkeypatch):
    """The nodes are sought farther and farther off their lines, so that the theorem itself is what is tried."""
    (build, truth), rng, proofs = KNOWN[name], np.random.default_rng(len(name)), 0
    for size in 10.0 ** np.arange(-15, 0):
        monkeypatch.setattr(guesses, "NEAR", max(1e-8, min(10 * size, 0.1)))
        arrays = build()
        for key in arrays:
            if key.rpartition("_")[2] in parts.split():
                arrays[key] = arrays[key] + size * rng.uniform(-1, 1, arrays[key].shape) * (key != "dead_factors")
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


def flat(x, y):
    return 0, 0, 0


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


def test_dead_loads_that_collapse_the_plate_are_shown_to():
    problem = plate(box(2, 2, edge="simple"), load=[{"pressure": 1}, {"pressure": 8, "dead": True}])
    proof = proved(certificate(problem, kinematic(SQUARE, forging.pyramid)))
    assert (proof.lower, proof.upper, proof.dead_upper) == (None, 0, pytest.approx(0.75))
