"""A flaw within tolerance is worth a great deal at the end of a lever: a kink, a neck, or two supports close by."""

from pathlib import Path

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, disc, force, meshed_plan_of, plan_of, square, static_proof

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError
from fem_la.model.fields import Mechanism, MomentField, exponents

SPAN = ["free", "simple", "free", "simple"]
HALF_RIGID = {"material": JOHANSEN, "zone": [box(1, 4, (0.5, 0), rigid=True)], "load": [{"pressure": 1}]}


def ladder(xs):
    cells = range(0, 2 * len(xs) - 2, 2)
    return [[x, y] for x in xs for y in (0, 1)], [t for i in cells for t in ([i, i + 2, i + 3], [i, i + 3, i + 1])]


def quadratics(meshed, function):
    """Of `function(x, centroid)`, in the problem's coordinates."""
    points = exponents(2) / 2
    inverse = np.linalg.inv(sampling.values(np.eye(6)[None], points[None])[0])
    corners = meshed.plan.units.restored(meshed.mesh.corners)
    return np.array([inverse @ function((points @ own)[:, 0], own.mean(axis=0)) for own in corners])


def beam_field(meshed, factor, function):
    units, mesh = meshed.plan.units, meshed.mesh
    moments = quadratics(meshed, function)[..., None] * [1, 0, 0] / units.moment
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
    return MomentField(np.array([factor / units.load_factor(1), 0]), moments, *reactions)


def test_a_point_a_hair_off_a_mirror_does_not_clamp_a_rigid_zone():
    tables = HALF_RIGID | {"plate": box(2, 2, (1, 0), edge=SPAN), "load": [{"pressure": 1}, force(1e-6, 0.999, 4e-10)]}
    result = pb.solve(tables, gap=0.01, time_limit=None)
    assert 1.98 < result.lower <= 2 < result.upper < 2.02


def test_a_mirror_with_a_kink_in_it_does_not_clamp_a_rigid_zone():
    def strip(end):
        corners = [[0, 0], [0.98, 0], [1, 5e-10], [2, 0], [2, 1], [0, 1]]
        edges = ["symmetry"] * 3 + ["simple", "free", end]
        return HALF_RIGID | {"plate": {"shape": "polygon", "points": corners, "edge": edges}}

    clamped = meshed_plan_of(strip("clamped"))
    with pytest.raises(CheckError, match="on a rigid zone"):
        StaticProof(onto_mesh(plan_of(strip("simple")), clamped.mesh), static_proof(clamped).moments)


def test_a_small_force_beyond_a_neck_is_no_residual():
    nodes = [[0, 0], [0.5 - 5e-7, 0], [0.25, -0.5], [0.75, -0.5], [0.5 + 5e-7, 0], [1, 0], [1, 1], [0, 1]]
    plate = {"shape": "polygon", "points": nodes, "edge": ["free"] * 5 + SPAN[1:]}
    tables = {
        "plate": plate,
        "material": JOHANSEN,
        "load": [box(1, 1, (0.5, 0.5), pressure=1), force(1e-5, 0.25, -0.5)],
    }
    meshed = by_hand(tables, nodes, [[0, 1, 7], [1, 4, 7], [4, 6, 7], [4, 5, 6], [1, 3, 4], [2, 3, 1]], sliver=5)
    with pytest.raises(CheckError):
        StaticProof(meshed, beam_field(meshed, 8, lambda x, centre: 4 * x * (1 - x) * (centre[1] > 0)))


def test_a_rigid_zone_cannot_sink_by_rounding_at_a_support_beside_its_hinge():
    loads = [box(1, 1, (1.5, 0.5), pressure=1), box(1, 1, (0.5, 0.5), pressure=1e4)]
    wall = [{"path": [[1e-3, 0], [1e-3, 1]], "kind": "resting"}]
    tables = HALF_RIGID | {"plate": box(2, 1, (1, 0.5), edge=SPAN), "support": wall, "load": loads}
    xs = [0, 1e-3, 1, 3 - 2**0.5, 2]
    meshed = by_hand(tables, *ladder(xs))
    w = quadratics(meshed, lambda x, _: np.interp(x, xs, [0, 0, 9e-7 * 0.999, 1, 0]))
    with pytest.raises(CheckError, match="bends a rigid zone"):
        KinematicProof(meshed, Mechanism(w, np.zeros((len(w), 1, 2)), np.zeros((len(meshed.mesh.edges), 5))))


def test_twist_from_rounding_carries_no_force_on_a_free_edge():
    plate = box(1, 1, (0.5, 0.5), edge=["free", "clamped", "clamped", "clamped"])
    tables = {"plate": plate, "material": JOHANSEN | {"m_hogging": 0}, "load": [force(5e-7, 0.5, 0), {"pressure": 1}]}
    meshed = by_hand(tables, *ladder([0, 0.5, 1]))
    field = beam_field(meshed, 7, lambda x, _: 1 - 3.5 * (x - 0.5) ** 2)
    field.moments[..., 2] = quadratics(meshed, lambda x, centre: 0 * x - np.sign(centre[0] - 0.5) * 7 * 5e-7 / 4)
    with pytest.raises(CheckError, match="need a strength"):
        StaticProof(meshed, field)


def test_lone_bars_that_meet_askew_carry_a_point_load():
    material = {"criterion": "johansen", "m": [1, 0], "reinforcement_angle": 30}
    zone = [box(1, 4, (-0.5, 0), reinforcement_angle=-30)]
    tables = {"plate": box(2, 4, edge="clamped"), "material": material, "zone": zone, "load": [force(1, 0, 0)]}
    result = pb.solve(tables, max_elements=1, time_limit=None)
    assert 1.7 < result.lower <= 3**0.5 <= result.upper


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("force-behind-the-apex", "not symmetric"),  # states at least 5.97, for 0.569
        ("column-behind-the-apex", "not symmetric"),  # at most 6.0003, for 13.7
        ("two-loads-with-one-image", "not symmetric"),  # at least 2, for 8/7 or less
        ("forces-astride-a-mirror", "symmetr"),  # at least 4.4, for 2.2 or less
        ("pinched", "narrows to nothing"),  # at most 2, for 4
        ("rough-pressure-on-lone-bars", "power of r"),  # at most 0.24, for 0.251
        ("pressures-that-cancel", "not symmetric"),
        ("columns-all-but-in-line", "bends a rigid zone"),  # at most 10.1, for 46.6
        ("neck-beside-an-arc", "residuals"),  # at least 4, for 2/3 or less
        ("huge-reaction", "residuals"),  # at least 32, for 128/9
        ("heavy-force-on-an-axis", "its fields prove none"),  # at most 5.7, for 8
        ("zigzag-beam", "residuals"),  # at least 18.4, for 2
        ("loaded-lens", "residuals"),  # at least 1.135, for 1
        ("rigid-zone-off-its-clamp", "its fields prove 111.11"),  # at most 12.8
    ],
)
def test_a_false_certificate_is_refused(name, reason):
    with pytest.raises(CheckError, match=reason):
        pb.verify(Path(__file__).parent / "false" / f"{name}.npz")


def test_a_force_a_hair_off_the_centre_of_a_disc_is_not_lost():
    result = pb.solve(disc(load=[{"pressure": 1}, force(1, -3e-9, 0)]), gap=0.05, time_limit=None)
    assert 2.9 < result.lower <= 2 * np.pi / (1 + np.pi / 3) <= result.upper


@pytest.mark.parametrize(("imbalance", "prop"), [(2e-13, 1e-15), (1e-9, 1e-11), (1e-5, 1e-7)])
def test_a_residual_does_not_balance_a_seesaw(imbalance, prop):
    loads = [{"line": 1 + imbalance * (x > 0), "path": [[x, -0.5], [x, 0.5]]} for x in (-1, 1)]
    supports = [{"path": [[0, -0.5], [0, 0.5]]}, {"at": [1, 0], "capacity": prop, "uplift": prop}]
    proof = static_proof(
        meshed := meshed_plan_of({"plate": box(2, 1), "material": JOHANSEN, "load": loads, "support": supports})
    )
    assert proof is None or meshed.plan.units.load_factor(proof.safe.live) <= prop / imbalance


def test_a_load_on_the_line_of_tipping_is_carried():
    corners = {"grid": {"x": [-0.5, 0.5], "y": [-0.5, 0.5]}, "kind": "resting"}
    load = {"line": 1, "path": [[-0.5, 0.5], [0.5, 0.5]]}
    result = pb.solve(square("free", load=[load], support=[corners]), gap=0.05, time_limit=None)
    assert result.status == "converged"


def test_dead_load_that_holds_a_plate_down_does_not_give_back_the_margin():
    """A rigid plate on resting walls tips about x = 0.25 under a factor of 1."""
    walls = [{"path": [[x, -0.5], [x, 0.5]], "kind": "resting"} for x in (-0.5, 0.25)]
    loads = [force(1, 0.5, 0), {"pressure": 1, "dead": True}]
    bracket = pb.solve(square("free", load=loads, support=walls, zone=[box(2, 2, rigid=True)]))._run.bracket
    safe = bracket.static.safe
    assert 0.999 < bracket.lower <= bracket.plan.units.load_factor(safe.live / safe.dead) * (1 - safe.margin / 2)
