"""Lower bounds with a zero strength, where the least error can make the true load zero."""

from fractions import Fraction

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import LONE_BARS, NO_TOP, box, certificate, plate, proved, stated, static

from exact_checker import elimination, lower, unfolding
from exact_checker.errors import NotProved
from exact_checker.forms import Form
from exact_checker.materials import Material
from exact_checker.triangles import Triangle
from exact_checker.zeros import bare_share, room

UNIFORM, NOTHING = {"pressure": 1}, (Fraction(0),) * 3
LIMITS = [(elimination, "_MOST_WORK"), (unfolding, "_MOST_CELLS")]
ALONG_X = Fraction(2), Fraction(0), Fraction(0)


def bare(arrays, material=NO_TOP, **tables):
    return stated(arrays, material=material, **tables)


def clamped(moments, *loads, material=NO_TOP):
    """A square whose edges force nothing. Its loads are dead ones, whose factor the checker does not fit."""
    loads = [load | {"dead": True} for load in loads or [UNIFORM]]
    field = static(forging.fan(forging.CORNERS), moments, factors=(0, 1))
    return bare(certificate(plate(box(2, 2, edge="clamped"), load=loads), field), material)


def edge_off_the_bars():
    """The bars beside one free edge reach only one support."""
    points = [[-1, -1], [1, -1], [1, 1], [-1, 1 + 1e-15]]
    arrays = bare(forging.span(), LONE_BARS)
    arrays["header"]["problem"]["plate"] = {"shape": "polygon", "points": points, "edge": ["free", "simple"] * 2}
    return arrays


def on_a_free_edge(load):
    return bare(forging.span(), load=[UNIFORM, load])


WITHHELD = {
    "twist": ("need a strength", lambda: bare(forging.twisted())),
    "a trace of hogging": ("need a strength", lambda: clamped(lambda x, y: (0.5 - 1e-9 - x * x / 2, 0.5, 0))),
    "a trace of force on a free edge": ("", lambda: on_a_free_edge({"force": 1e-20, "at": [0, 1]})),
    "a trace of load along a free edge": ("", lambda: on_a_free_edge({"line": 1e-20, "path": [[-1, 1], [1, 1]]})),
    "a free edge a hair off the bars": ("", edge_off_the_bars),
    "a force on lone bars": (
        "cannot be balanced exactly",
        lambda: bare(forging.span(), LONE_BARS, load=[UNIFORM, {"force": 1e-20, "at": [0, 1]}]),
    ),
    "too little room": ("too little room", lambda: clamped(lambda x, y: (1e-6, 1e-6, 0))),
    "a hinged arc": ("no room beside an arc", lambda: bare(forging.disc())),
}


@pytest.mark.parametrize("name", WITHHELD)
def test_the_lower_bound_is_withheld_with_the_reason(name):
    words, build = WITHHELD[name]
    proof = proved(build())
    assert (proof.lower, proof.dead_lower) == (None, 0)
    assert proof.withheld.startswith("a strength is zero") and words in proof.withheld


@pytest.mark.parametrize(("module", "limit"), LIMITS)
def test_the_work_is_limited_and_the_upper_bound_is_kept(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 0)
    proof = proved(bare(forging.span()))
    assert proof.lower is None and proof.withheld and proof.upper == pytest.approx(2)


@pytest.mark.parametrize("fault", [lambda x: 1 - x * x + 1e-3, lambda x: (1 - x * x) * (1 + x / 1000)])
def test_the_proof_does_not_trust_the_balancing(fault, monkeypatch):
    """One field leaves a moment on the hinged edges, and the other a pressure."""
    monkeypatch.setattr(lower, "balanced", lambda *_: {})
    monkeypatch.setattr("exact_checker.bracket.layer_of", lambda *_: set(range(4)))
    arrays = bare(forging.span()) | static(forging.strips(-1, 0, 1), lambda x, y: (fault(x), 0, 0), degree=3)
    # Eighths of a thousandth, so that the fault is the only one.
    arrays["lower_moments"] = np.round(arrays["lower_moments"] * 3 * 2**13)
    assert "cannot be balanced exactly" in proved(arrays).withheld


def test_moments_with_room_carry_what_is_unbalanced():
    proof = proved(clamped(lambda x, y: (1 - x * x / 2, 0.5, 0), {"pressure": 1 + 1e-9}))
    # The largest control value is 3/2.
    assert proof.dead_lower == pytest.approx(2 / 3, rel=1e-5)


def test_a_bare_limit_with_steel_one_way_holds_the_bound():
    """Hogging of 1/2 along x, on top steel of 1/4."""
    arrays = clamped(lambda x, y: (-x * x / 2, 0.5, 0), material={"m_hogging": [0.25, 0]})
    assert 0.49 < proved(arrays).dead_lower <= 0.5


def forms(*tensors):
    """Quadratic moments on the triangle below, from functions of y."""
    values = (
        forging.coefficients(forging.mesh(CORNERS, [[0, 1, 2]]), lambda x, y, f=f: f(y), 2)[0].round() for f in tensors
    )
    return [Form(2, [int(value) for value in each], 1) for each in values]


CORNERS = [(Fraction(x), Fraction(y)) for x, y in ((0, 1), (0, 0), (1, 0))]
FACTORED = forms(lambda y: 2, lambda y: 4 * y * y, lambda y: 2 * y)


@pytest.mark.parametrize(
    ("moments", "limit", "share"),
    [
        (FACTORED, NOTHING, 0),
        (forms(lambda y: 0, lambda y: 4 * y * y, lambda y: 2 * y), ALONG_X, Fraction(1, 2)),
        (forms(lambda y: -1, lambda y: 0, lambda y: 0), ALONG_X, Fraction(1, 2)),
        (forms(lambda y: -1, lambda y: 0, lambda y: 0), NOTHING, None),
        (forms(lambda y: 9, lambda y: 0, lambda y: 1), ALONG_X, None),
        (forms(lambda y: 0, lambda y: -1, lambda y: 0), ALONG_X, None),
        (forms(lambda y: 2, lambda y: 4 * y * y, lambda y: 4 * y), NOTHING, None),
    ],
)
def test_the_share_of_a_bare_limit(moments, limit, share):
    if share is None:
        with pytest.raises(NotProved, match="need a strength"):
            bare_share(Triangle(CORNERS, None), moments, -1, limit)
    else:
        assert bare_share(Triangle(CORNERS, None), moments, -1, limit) == share


def test_a_side_with_steel_across_it_is_not_factored():
    """The bars run along (1, −1). They would hold N = (−1, 4, 2), but not M = (−1, 0, 0) where y = 0."""
    moments = forms(lambda y: -1, lambda y: 4 * y * y, lambda y: 2 * y)
    with pytest.raises(NotProved, match="need a strength"):
        bare_share(Triangle(CORNERS, None), moments, -1, (Fraction(1), Fraction(1), Fraction(-1)))


def test_the_room_is_the_least_principal_value_to_spare():
    material = Material("johansen", (Fraction(9), Fraction(9), 0), ALONG_X)
    # With the limit, the second is (5, 5, 3) / 2.
    assert room(material, [(9, 9, 0), (1, 5, 3)], 2, Fraction(1)) == 1
