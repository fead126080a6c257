"""Errors that are worth far more than their size: beside a prop with next to no steel, and at a cusp."""

import math

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, disc, meshed_plan_of

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.bracket import Bracket, StaticProof
from fem_la.checker.necks import for_necks
from fem_la.checker.pressures import mean_pressures, on_patches
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField, exponents


def proof_of(tables, nodes, triangles, factor, laws, *couples, degree=2):
    """Each triangle's law gives its (Mx, My, Mxy) at a point."""
    meshed, points = by_hand(tables, nodes, triangles), exponents(degree) / degree
    mesh, units, basis = meshed.mesh, meshed.plan.units, sampling.values(np.eye(len(points))[None], points[None])[0]
    values = [[law(*at) for at in points @ np.array(nodes)[t]] for law, t in zip(laws, triangles, strict=True)]
    moments = np.linalg.solve(basis, np.array(values, float)) / units.moment
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), 1)), np.zeros(len(nodes))
    return StaticProof(meshed, MomentField(np.array([factor / units.load_factor(1), 0]), moments, *reactions, *couples))


@pytest.mark.parametrize(("c", "sagging"), [(0.01, 0.99e-9), (0.01, 1e-12), (0.002, 1e-11), (0.1, 1e-14)])
def test_a_prop_with_no_bottom_steel_gains_nothing_where_the_loads_cancel(c, sagging):
    """The loads are a couple beside the prop, which the clamp must take: the factor is 1."""
    p, factor = 0.5 / c**2, 1.0
    tables = {
        "plate": box(1, 1, (0.5, 0.5), edge=["free", {"kind": "clamped", "moment": 0.5}, "free", "simple"]),
        "material": JOHANSEN | {"m": 0, "m_hogging": 1},
        "load": [box(c, 1, (c / 2, 0.5), pressure=p), box(c, 1, (1.5 * c, 0.5), pressure=-p)],
    }
    for _ in range(20):
        shear = math.sqrt(2 * sagging * factor * p)
        factor = 1 + 2 * shear
    q = factor * p
    bending = [lambda x: -q * x * x / 2] * 2 + [lambda x: q * ((2 * c - x) ** 2 / 2 - c * c), lambda x: -q * c * c]
    laws = [lambda x, y, part=part: (shear * x + part(x), 0, 0) for part in bending for _ in range(2)]
    nodes = [[x, y] for x in (0, shear / q, c, 2 * c, 1) for y in (0, 1)]
    triangles = [t for i in range(0, 8, 2) for t in ([i, i + 2, i + 3], [i, i + 3, i + 1])]
    proof = proof_of(tables, nodes, triangles, factor, laws, np.array([[shear - q * c * c]]))
    assert proof.safe.raised >= sagging or 0.99 < Bracket(proof.meshed.plan, proof).lower <= 1


@pytest.mark.parametrize("twist", [2e-6, 1e-7])
def test_lone_bars_pass_no_load_sideways_by_a_slight_twist(twist):
    """The bars at y = 1 fail at a factor of 4. The twist relieves a strip as wide as its square root."""
    tables = {
        "plate": box(1, 1, (0.5, 0.5), edge=["free", "simple"] * 2),
        "material": JOHANSEN | {"m": [1, 0], "m_hogging": [1, 0]},
        "load": [{"pressure": 1, "gradient": [0, 1], "origin": [0, 0]}],
    }
    width = math.sqrt(twist)
    factor, cuts = 8 / (2 - width), [0, 0.5, 1 - width, 1]

    def law(strip):
        slope = [0, 1 / (0.5 - width), -1 / width][strip]

        def moments(x, y):
            load = factor * (1 + y) + 4 * twist * slope
            return load * x * (1 - x) / 2, 0, twist * (2 * x - 1) * slope * (y - [0, 0.5, 1][strip])

        return moments

    nodes = [[x, y] for y in cuts for x in (0, 0.4, 0.495, 0.5, 0.505, 0.6, 1)]
    triangles = [t for i in range(21) if i % 7 < 6 for t in ([i, i + 1, i + 8], [i, i + 8, i + 7])]
    proof = proof_of(tables, nodes, triangles, factor, [law(number // 12) for number in range(36)], degree=3)
    assert proof.safe.raised or Bracket(proof.meshed.plan, proof).lower <= 4


@pytest.mark.parametrize("steel", [2e-5, 0])
def test_a_great_moment_elsewhere_excuses_none_beside_a_prop(steel):
    """A propped cantilever, built in to a strong block that holds only a self-stress. It sags by 30 times the steel."""
    strong, d, b = 2.7e5, 0.05, 6
    outline = [[0, 0], [1, 0], [1, -3], [13, -3], [13, 9], [1, 9], [1, b], [0, b]]
    tables = {
        "plate": {"shape": "polygon", "points": outline, "edge": ["free", *["clamped"] * 5, "free", "simple"]},
        "material": JOHANSEN | {"m": [steel, 1], "m_hogging": 1},
        "zone": [box(12, 12, (7, 3), m=strong, m_hogging=strong)],
        "support": [{"path": [[1, 0], [1, b]], "kind": "clamped"}],
        "load": [box(1, b, (0.5, b / 2), pressure=1)],
    }
    nodes = [[0, 0], [0, b], [d, 0], [0.5, 0], [0.5, b], [1, 0], [1, b], *outline[2:6], [7, 3]]
    triangles = [[0, 2, 1], [2, 3, 1], [3, 4, 1], [3, 5, 4], [5, 6, 4]]
    triangles += [[11, *side] for side in [(7, 8), (8, 9), (9, 10), (10, 6), (6, 5), (5, 7)]]
    p = 2 / (1 - d / 2)

    def near(x, y):
        return p / 2 * x * (d * (1 - y / b) - x), 0, 0

    def far(x, y):
        return near(x, y)[0] + p * d / b * (y - b / 2) * (x - 0.5), 0, p * d / (4 * b) * y * (b - y)

    with pytest.raises(CheckError, match="residuals"):
        proof_of(tables, nodes, triangles, p, [near] * 3 + [far] * 2 + [lambda x, y: (strong, strong, 0)] * 6)


@pytest.mark.parametrize(
    ("load", "least", "most"),
    [
        ({"pressure": 1}, 1e-12, 1e-9),
        ({"force": 1, "at": [1, 0.5]}, 1e-12, 1e-9),
        ({"line": 1, "path": [[0, 0], [1, 0]]}, 1e-6, 1e-3),
        ({"force": 1e-13, "at": [0, 0]}, 1, np.inf),
    ],
)
def test_a_cusp_magnifies_a_residual_only_under_a_load(load, least, most):
    points = [[0, 0], [1, 0], [1, 1, -math.tan(math.pi / 8)]]
    plate = {"shape": "polygon", "points": points, "edge": ["free", "clamped", "free"]}
    meshed = meshed_plan_of({"plate": plate, "material": JOHANSEN, "load": [{"pressure": 1}, load]})
    assert least < for_necks(meshed, 1e-12) < most


def with_nib(across, depth=0.003):
    """The pressure all but vanishes on the nib, which hinges across the bars."""
    points = [[-0.5, 0], [-depth / 2, 0], [0, -depth], [depth / 2, 0], [0.5, 0], [0.5, 1], [-0.5, 1]]
    return {
        "plate": {"shape": "polygon", "points": points, "edge": ["free"] * 4 + ["simple", "free", "simple"]},
        "material": {"criterion": "johansen", "m": [1, across]},
        "load": [{"pressure": 1, "radial": [0, 0, 0, 0, 1], "origin": [0, 0]}],
    }


def test_a_nib_under_next_to_no_pressure_still_folds():
    with pytest.raises(pb.ProblemError, match=r"cannot stand: it overhangs its supports near \(0, -0.003\)"):
        pb.solve(with_nib(0))
    assert not pb.solve(with_nib(1e-17), max_elements=150).lower


def test_a_pressure_with_a_zero_counts_for_no_more_than_it_is_there():
    meshed = meshed_plan_of(with_nib(0))
    size, uniform = 0.01, meshed_plan_of(with_nib(0) | {"load": [{"pressure": 1}]})
    assert 0 < on_patches(meshed, size)[0, 0] < meshed.plan.pressures[0].radial[4] * size**4 / 3
    assert on_patches(uniform, size) == pytest.approx(mean_pressures(uniform))


@pytest.mark.parametrize("hogging", [0, 1e-16])
def test_a_residual_cannot_carry_the_sliver_of_a_blunt_corner(hogging):
    """A one-way slab, bent in plan by a hair. The sliver beyond y = 0 hinges at a factor of 6 hogging/kink²."""
    kink, nodes, triangles = 1e-7, [], []
    points = [[0, -1], [0.5, kink - 1], [1, -1], [1, 0], [0.5, kink], [0, 0]]
    tables = {
        "plate": {"shape": "polygon", "points": points, "edge": ["free", "free", "simple"] * 2},
        "material": JOHANSEN | {"m_hogging": hogging},
        "load": [{"pressure": 1}],
    }
    for side in (1, -1):
        # Slender triangles excuse the force at the corner.
        a, b, c, d, e, f = range(len(nodes) + 2, len(nodes) + 8)
        nodes += [[0.5 + side * x, 2 * kink * (0.5 - x) - 0.5] for x in (1e-4, 2e-4, 3e-4, 0.25)]
        nodes += [[0.5 + side / 2, y] for y in (-1, 0)]
        fans = [t for u, v in ((a, b), (b, c), (c, d)) for t in ([0, v, u], [u, v, 1])]
        triangles += [t[::side] for t in [[0, a, 1], *fans, [0, e, d], [e, f, d], [f, 1, d]]]
    laws = [lambda x, y, a=a: np.array([1, a * a, a]) * x * (1 - x) / 2 for a in np.repeat([-2 * kink, 2 * kink], 10)]
    with pytest.raises(CheckError, match="residuals"):
        proof_of(tables, [points[1], points[4], *nodes], triangles, 1, laws, degree=4)


def test_a_plate_that_dead_load_holds_down_is_not_said_to_fall():
    loads = [{"pressure": -1}, {"pressure": 5, "dead": True}]
    result = pb.solve(disc(material=JOHANSEN | {"m_hogging": 0}, load=loads), gap=0.003, max_elements=600)
    assert 5 <= result.upper < 5.01 and not any("cannot stand" in note for note in result.notes)
    assert result.lower or "there is no lower bound" in result.notes[0]


THICK = JOHANSEN | {"shear": "independent", "shear_strength": 5}


def test_a_cusp_that_can_shear_carries_no_line_load():
    points = [[0, 0], [1, 0], [1, 1, -math.tan(math.pi / 8)]]
    plate = {"shape": "polygon", "points": points, "edge": ["free", "clamped", "free"]}
    loads = [{"pressure": 1}, {"line": 1e-12, "path": [[0, 0], [1, 0]]}]
    assert for_necks(meshed_plan_of({"plate": plate, "material": THICK, "load": loads}), 1e-12) > 1


@pytest.mark.parametrize(
    ("x", "beam", "least", "most"),
    [(0.25, {"m": 1, "m_hogging": 0}, 1, np.inf), (0, {"m": 1e-16}, 1e-4, 1), (0, {"m": 1, "m_hogging": 0}, 0, 1e-9)],
)
def test_a_force_on_a_plate_that_can_shear_is_only_as_safe_as_its_beam(x, beam, least, most):
    tables = {
        "plate": box(1, 1, edge=["free", "simple"] * 2),
        "material": THICK,
        "beam": [{"path": [[-0.25, 0], [0.25, 0]], **beam}],
        "load": [{"pressure": 1}, {"force": 1e-12, "at": [x, 0]}],
    }
    assert least < for_necks(meshed_plan_of(tables), 1e-12) < most
