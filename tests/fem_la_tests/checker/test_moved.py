"""What is moved within the tolerances may stand under a heavy load, on a lever, or on the line of tipping."""

from dataclasses import replace

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, meshed_plan_of, square
from scipy.integrate import quad

import platebound as pb
from fem_la.checker.bracket import Bracket, KinematicProof
from fem_la.checker.folds import require_no_fold
from fem_la.checker.lower import check_moments
from fem_la.checker.tipping import Footing
from fem_la.errors import CheckError
from fem_la.model.drafting import draw_plan
from fem_la.model.fields import Mechanism, MomentField, exponents
from fem_la.model.problem import Hold

HAIR = 1e-9
QUICK = {"gap": 1e-5, "max_elements": 60}


def across(x):
    return [[x, -1], [x, 1]]


def slab(edge="free", **parts):
    return {"plate": box(2, 2, edge=edge), "material": JOHANSEN, **parts}


def cantilever(*loads):
    return slab(["free", "free", "free", "clamped"], load=[{"pressure": 1}, *loads])


def upper_of_plane(meshed, at_nodes):
    mesh = meshed.mesh
    deflection = np.array(at_nodes, float)[mesh.triangles] @ exponents(2).T / 2
    mechanism = Mechanism(deflection, np.zeros((len(mesh), 1, 2)), np.zeros((len(mesh.edges), 5)))
    return Bracket(meshed.plan, kinematic=KinematicProof(meshed, mechanism)).upper


def pair(size):
    return [{"line": size, "path": across(HAIR), "dead": True}, {"line": -size, "path": across(0), "dead": True}]


@pytest.mark.parametrize(
    ("loads", "true"),
    [
        ([{"line": 1e4, "path": across(HAIR - 1)}], 1 / (2 + 1e4 * HAIR)),
        ([{"line": 1e4, "path": across(HAIR - 1), "dead": True}], (1 - 1e4 * HAIR) / 2),
        ([{"line": 5e8, "path": across(HAIR - 1), "dead": True}], 0.25),
        (pair(1e5), (1 - 1e5 * HAIR) / 2),
        (pair(-1e5), (1 + 1e5 * HAIR) / 2),
    ],
)
def test_a_heavy_load_that_is_moved_onto_a_wall_or_another_load_still_counts(loads, true):
    result = pb.solve(cantilever(*loads), **QUICK)
    assert (result.lower or 0) <= true <= (result.upper or np.inf)


def test_a_field_cannot_leave_out_a_dead_load_that_was_moved_onto_a_wall():
    proof = pb.solve(cantilever({"line": 1, "path": across(HAIR - 1), "dead": True}), **QUICK)._static
    plan = proof.meshed.plan
    heavy = replace(plan, units=replace(plan.units, gross=plan.units.gross * [1, 5e8]))
    with pytest.raises(CheckError, match="residuals"):
        check_moments(replace(proof.meshed, plan=heavy), replace(proof.moments, factors=proof.moments.factors * [1, 0]))


@pytest.mark.parametrize("lever", [1e-4, 1e-6, 3e-8])
def test_props_all_but_in_line_cannot_be_moved_closer(lever):
    props = [{"at": [-1, 0]}, {"at": [1, 0]}, {"at": [0, lever], "capacity": 1}]
    nodes = np.array([[0, lever - HAIR], [-1, HAIR], [-1, -1], [1, -1], [1, HAIR], [1, 1], [0, 1], [-1, 1]])
    fan = [[0, i, i % 7 + 1] for i in range(1, 8)]
    meshed = by_hand(slab(support=props, load=[{"force": 1, "at": [0, 1]}]), nodes, fan)
    assert lever <= upper_of_plane(meshed, nodes[:, 1] - HAIR) < lever + 1e-6


@pytest.mark.parametrize(("offset", "heavier", "capacity"), [(HAIR, 0, 1e-10), (0, 9e-13, 1e-13)])
def test_a_mirror_does_not_hide_a_seesaw(offset, heavier, capacity):
    props = [{"at": [x, 0], "kind": "resting", "capacity": capacity} for x in (-1, 1)]
    loads = [{"force": 1, "at": [-0.9, 0]}, {"force": 1 + heavier, "at": [0.9 + offset, 0]}]
    result = pb.solve(slab(support=[{"path": across(0)}, *props], load=loads), gap=0.01, max_elements=60)
    assert result.lower <= capacity / (offset + 0.9 * heavier)


def test_only_a_mesh_that_is_in_place_balances_on_the_line_of_tipping():
    walls = [{"path": across(x), "kind": "resting"} for x in (-1, 0)]
    tables = slab(support=walls, load=[{"line": 1, "path": across(x)} for x in (-1, 1)])

    def felt(half_width):
        nodes = [[x, y] for x in (-1, 0, 1) for y in (-half_width, half_width)]
        meshed = by_hand(tables, nodes, [[0, 2, 3], [0, 3, 1], [2, 4, 5], [2, 5, 3]])
        return Footing(meshed, np.array([1.0, 0.0]), 1.0).steadiness()

    assert felt(1) > 0.1
    with pytest.raises(CheckError, match="tips"):
        felt(1 + HAIR)


def test_a_slight_live_load_does_not_stand_on_the_line_of_tipping_with_a_heavy_dead_one():
    walls = [{"path": across(x), "kind": "resting"} for x in (-1, 0)]
    loads = [{"line": 1, "path": across(1)}, {"line": 1, "path": across(0), "dead": True}]
    meshed = meshed_plan_of(slab(support=walls, load=loads))
    assert Footing(meshed, np.array([0.0, 1.0]), 2.0).steadiness() > 0.1
    with pytest.raises(CheckError, match="tips"):
        Footing(meshed, np.array([1e-14, 1.0]), 2.0).steadiness()


def test_heavy_loads_on_the_pivot_do_not_hide_a_weak_prop():
    loads = [{"line": 1, "path": across(x), "dead": not x} for x in (-1, 0, 1)]
    prop = {"at": [1, 1], "capacity": 1e-6, "uplift": 1e-6}
    meshed = meshed_plan_of(slab(support=[{"path": across(0)}, prop], load=loads))
    assert 1e-7 < Footing(meshed, np.array([1.0, 1.0]), 1.0).steadiness() < 1e-6
    try:
        felt = Footing(meshed, np.array([1.0, 2e8]), 1.0).steadiness()
    except CheckError:
        felt = 0.0
    assert felt < 1e-6


@pytest.mark.parametrize(
    ("parts", "resisted"),
    [
        ({"zone": [box(1e-3, 1e-3, (x, 0), bed=0.1) for x in (-0.9, 0.9)]}, 0.1 * 1e-6 * 0.9),
        ({"support": [{"path": [[0, 0], [0.01, 0]], "capacity": 1e-4, "uplift": 1e-4}]}, 1e-4 * 0.01**2 / 2),
    ],
)
def test_a_small_support_steadies_a_seesaw_no_more_than_it_can(parts, resisted):
    tables = slab(load=[{"line": 1, "path": across(0)}], **parts)
    tables["support"] = [{"path": across(0)}, *tables.get("support", [])]
    meshed = meshed_plan_of(tables)
    # On w = x, in the units of a plate of radius 1.
    assert (
        0.3 < Footing(meshed, np.array([1.0, 0.0]), 1.0).steadiness() * meshed.plan.units.length / resisted <= 1 + 1e-6
    )


def test_a_seesaw_on_two_small_pads_gets_a_true_bracket():
    pads = [box(1e-3, 1e-3, (x, 0), bed=0.1) for x in (-0.9, 0.9)]
    tables = slab(support=[{"path": across(0)}], zone=pads, load=[{"line": 0.5, "path": across(1e-4)}])
    result = pb.solve(tables, gap=0.02, max_elements=1000)
    assert result.lower <= 9e-4 <= result.upper


def test_a_cone_of_pressure_about_a_far_origin_gets_no_false_bound():
    corners = [[0, 0], [3, 0], [0, 3]]
    props = [{"at": corners[0], "capacity": 1}, *({"at": corner} for corner in corners[1:])]
    uppers = {}
    for distance in np.geomspace(1e5, 2e8, 60):
        load = {"pressure": 1 / distance, "radial": [0, 1], "origin": [-distance, 0]}
        tables = slab(support=props, load=[load]) | {"plate": {"shape": "polygon", "points": corners}}
        uppers[distance] = upper_of_plane(by_hand(tables, corners, [[0, 1, 2]]), [1, 0, 0]) or np.inf
    assert all(upper >= 1 / (1.5 * (1 + 1 / distance)) for distance, upper in uppers.items())
    assert uppers[1e5] < 0.67


@pytest.mark.parametrize("x", [0, 3])
@pytest.mark.parametrize(
    ("table", "keys"),
    [("hole", {}), ("hole", {"edge": "simple"}), ("zone", {"m": 0.1}), ("load", {"force": 1}), ("column", {})],
)
def test_a_slit_is_refused_and_does_not_vanish(table, keys, x):
    slit = {"shape": "polygon", "points": [[x, -0.9], [x + 1e-8, -0.9], [x + 1e-8, 0.9], [x, 0.9]], **keys}
    tables = {"plate": box(30, 2, edge=["free", "simple"] * 2), "material": JOHANSEN, "load": [{"pressure": 1}]}
    with pytest.raises(pb.ProblemError, match=r"too thin to tell its two sides apart near \(.*, 0\)"):
        pb.solve(tables | {table: [*tables.get(table, []), slit]})


@pytest.mark.parametrize("first", range(6))
def test_loops_that_cross_at_their_corners_are_refused(first):
    one = [[-3, -3], [1.5, -3], [1.5, -1.5], [1.5, 1.5], [-1.5, 1.5], [-3, 1.5]]
    region = {"shape": "region", "loops": [one[first:] + one[:first], (-np.array(one)).tolist()], "pressure": 1}
    with pytest.raises(pb.ProblemError, match="crosses or touches itself"):
        pb.solve(slab("simple", load=[{"pressure": 1}, region]))


@pytest.mark.parametrize("length", [4e-9, 1e-12])
def test_a_short_side_does_not_lose_its_support(length):
    points = [[-1, -1], [1, -1], [1, 0], [1, length], [1, 1], [-1, 1]]

    def tables(*right):
        return cantilever() | {
            "plate": {"shape": "polygon", "points": points, "edge": ["free", *right, "free", "clamped"]}
        }

    with pytest.raises(pb.ProblemError, match="side 3 is only"):
        pb.Problem(tables("free", "simple", "free"))
    result = pb.solve(tables("simple", "simple", "simple"), gap=0.01)
    assert result.lower <= (3 + 2 * 2**0.5) / 2 <= result.upper


def test_nor_does_that_of_a_small_hole():
    points = [[0, 0], [1e-3, 0], [1e-3, 1e-3], [1e-10, 1e-3], [0, 1e-3]]
    hole = {"shape": "polygon", "points": points, "edge": ["free", "free", "free", "simple", "free"]}
    with pytest.raises(pb.ProblemError, match="side 4 is only"):
        pb.Problem(cantilever() | {"hole": [hole]})


@pytest.mark.parametrize("offset", [0, 5e6])
@pytest.mark.parametrize(("gap", "noted"), [(5e-10, True), (0, False)])
def test_a_gap_that_is_closed_between_two_shapes_gets_a_note(gap, noted, offset):
    def strip(left, right, **keys):
        return {
            "shape": "polygon",
            "points": [[x + offset, y] for x, y in [(left, -9), (right, -9), (right, 9), (left, 9)]],
            **keys,
        }

    zones = [strip(-10, 0.1 + 0.2, m=10), strip(0.3 + 20 * gap, 10, m=10)]
    plate = strip(-10, 10, edge=["free", "simple"] * 2)
    result = pb.solve({"plate": plate, "material": JOHANSEN, "zone": zones, "load": [{"pressure": 1}]}, gap=0.1)
    # At that offset the coordinates themselves are no finer than the gap.
    assert any("1e-08 apart near (0.3, " in note for note in result.notes) == (noted and not offset)
    assert len(result.notes) == (noted and not offset)


def test_a_bound_that_the_margins_refuse_is_not_blamed_on_the_time_limit():
    result = pb.solve(cantilever(*pair(1e8)), max_elements=150)
    assert not result.lower
    assert "residuals is too large beside the load" in result.notes[0] and "--" not in result.notes[0]


def test_a_side_that_is_not_merged_keeps_its_support():
    points = [[-1, -1], [1, -1], [1, 0], [1, 8e-9], [1, 1], [-1, 1]]
    plate = {"shape": "polygon", "points": points, "edge": ["free", "free", "simple", "free", "free", "clamped"]}
    plan = draw_plan(pb.Problem(cantilever() | {"plate": plate})._statement.model)
    assert (plan.hold == Hold.DOWN).sum() == 2


def with_no_moments(meshed, factor, bed=0.0, at_nodes=0.0):
    """The reactions are per unit of the scaled factor. The degree is high, to excuse the largest residuals."""
    mesh, live = meshed.mesh, factor / meshed.plan.units.load_factor(1)
    reactions = (
        live * bed * np.ones(len(mesh)),
        np.zeros((len(mesh.edges), 1)),
        live * at_nodes * np.ones(len(mesh.nodes)),
    )
    return check_moments(meshed, MomentField(np.array([live, 0]), np.zeros((len(mesh), 45, 3)), *reactions))


def test_a_heavy_load_on_a_prop_does_not_hide_the_props_short_lever():
    """A hinge through the middle prop gives a factor of 8 times the lever."""
    lever = 2e-8
    props = [{"at": [-0.5, 0]}, {"at": [0.5, 0]}, {"at": [0, lever], "kind": "resting"}]
    tables = square("free", load=[{"force": 1e12, "at": [0, lever]}, {"force": 1, "at": [0, 0.5]}], support=props)
    nodes = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [-0.5, 0], [0.5, 0], [0, lever], [0, 0.5], [0, -0.5]]
    triangles = [[0, 8, 6], [0, 6, 4], [8, 1, 6], [1, 5, 6], [4, 6, 3], [6, 7, 3], [6, 9, 7], [6, 5, 9], [9, 5, 2]]
    meshed = by_hand(tables, [*nodes, [5e-5, 0.25]], [*triangles, [9, 2, 7]])
    with pytest.raises(CheckError, match="residuals"):
        with_no_moments(meshed, 25 * lever / 100, at_nodes=meshed.force[:, 0] * (np.arange(10) == 6))


@pytest.mark.parametrize(("width", "line"), [(1e-4, 2e-8), (1e-5, 2e-9)])
def test_a_neck_that_can_shear_twists_under_a_residual(width, line):
    """The wing twists off at a factor of at most 3 width²/line. The block rests on its bed until 10."""
    half = [[-1, -0.5], [-0.5, -0.5], [-0.5, -width / 2], [0, -width / 2], [0, -0.5], [0.5, -0.5]]
    points, block = half + [[x, -y] for x, y in half[::-1]], box(0.5, 1, (-0.75, 0))
    tables = {
        "plate": {"shape": "polygon", "points": points, "edge": ["free"] * 11 + ["clamped"]},
        "material": JOHANSEN | {"shear": "independent", "shear_strength": 1},
        "zone": [block | {"bed": 10}],
        "load": [block | {"pressure": 1}, *({"line": 2 * y * line, "path": [[0, y], [0.5, y]]} for y in (0.5, -0.5))],
    }
    triangles = [[0, 1, 2], [0, 2, 9], [0, 9, 11], [9, 10, 11], [2, 3, 8], [2, 8, 9], [4, 5, 13], [3, 4, 13]]
    triangles += [[13, 5, 6], [3, 13, 6], [3, 6, 8], [8, 6, 12], [8, 12, 7], [12, 6, 7]]
    meshed = by_hand(tables, [*points, [0.25, 0.49995], [0.25, -0.49995]], triangles)
    with pytest.raises(CheckError, match="residuals"):
        with_no_moments(meshed, 10, bed=meshed.pressure(np.arange(14), np.full((1, 1, 3), 1 / 3))[:, 0, 0])


def test_heavy_pressures_that_leave_an_uplift_fold_no_overhang_down():
    loads = [{"pressure": 1e12}, {"pressure": -1e12 - 1}, {"line": 0.01, "path": across(0)}]
    require_no_fold(meshed_plan_of(cantilever() | {"material": JOHANSEN | {"m_hogging": 0}, "load": loads}))
    with pytest.raises(pb.ProblemError, match="cannot stand"):
        loads[1]["pressure"] = -1e12
        require_no_fold(meshed_plan_of(cantilever() | {"material": JOHANSEN | {"m_hogging": 0}, "load": loads}))


@pytest.mark.parametrize("lever", [0, 6e-10, 1e-12])
def test_props_only_just_out_of_line_hold_a_rigid_zone(lever):
    tables = {
        "plate": box(2, 1, (1, 0), edge=["free", "simple", "free", "free"]),
        "material": JOHANSEN,
        "zone": [box(1, 1, (0.5, 0), rigid=True)],
        "support": [{"at": [0.1, -0.5]}, {"at": [0.1, 0.5]}, {"at": [0.1 + lever, 0]}],
        "load": [box(1, 1, (1.5, 0), pressure=1)],
    }
    nodes = [[0, -0.5], [0.1, -0.5], [1, -0.5], [2, -0.5], [2, 0.5], [1, 0.5], [0.1, 0.5], [0, 0.5], [0.1 + lever, 0]]
    triangles = [[0, 1, 8], [1, 2, 8], [2, 5, 8], [5, 6, 8], [6, 7, 8], [7, 0, 8], [2, 3, 4], [2, 4, 5]]
    meshed, turning = by_hand(tables, nodes, triangles), [-1 / 9, 0, 1, 0, 0, 1, 0, -1 / 9, 0]
    if not lever:
        assert upper_of_plane(meshed, turning) == pytest.approx(38 / 9)
        return
    with pytest.raises(CheckError, match="bends a rigid zone"):
        upper_of_plane(meshed, turning)


def test_a_far_origin_does_not_free_a_clamped_rigid_zone():
    far = 1e15
    tables = {
        "plate": box(1, 1, (0, far), edge=["free", "free", "free", "clamped"]),
        "material": JOHANSEN,
        "zone": [box(1, 1, (-0.01, far), rigid=True)],
        "load": [{"line": 1, "path": [[0.5, far - 0.5], [0.5, far + 0.5]]}],
    }
    nodes = np.array([[x, y + far] for x in (-0.5, 0.49, 0.5) for y in (-0.5, 0.5)])
    meshed = by_hand(tables, nodes, [[0, 2, 3], [0, 3, 1], [2, 4, 5], [2, 5, 3]])
    with pytest.raises(CheckError, match="bends a rigid zone"):
        upper_of_plane(meshed, nodes[:, 0] + 0.5)


@pytest.mark.parametrize("below", [6e-3, 7e-4, 1e-6, 3.0])
@pytest.mark.parametrize("x", [0.822, 0.1774])
def test_a_cone_of_pressure_about_an_origin_beside_an_edge_does_its_true_work(x, below):
    """A rigid triangle on three props. Along each level the integral is in closed form."""
    corners = [[-1, 0], [1, 0], [0, 0.3]]
    tables = {
        "plate": {"shape": "polygon", "points": corners},
        "material": JOHANSEN,
        "zone": [{"shape": "polygon", "points": corners, "rigid": True}],
        "support": [{"at": corners[0]}, {"at": corners[1], "capacity": 1}, {"at": corners[2]}],
        "load": [{"pressure": 1, "radial": [0, 1], "origin": [x, -below]}],
    }

    def level(y):
        depth, half = y + below, 1 - y / 0.3
        u = np.array([-half, half]) - x
        r = np.hypot(u, depth)
        return np.diff((x + half) / 4 * (u * r + depth**2 * np.arcsinh(u / abs(depth))) + r**3 / 6)[0]

    true = 1 / quad(level, 0, 0.3, epsabs=1e-14, epsrel=1e-12, limit=500)[0]
    assert true <= upper_of_plane(by_hand(tables, corners, [[0, 1, 2]]), [0, 1, 0]) < true * (1 + 1e-8)
