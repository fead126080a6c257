"""Strong parts on supports that are a hair from letting them move."""

import numpy as np
import pytest
from plates import JOHANSEN, MISES, box, by_hand, force, kinematic_proof, meshed_plan_of, plan_of, square

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.upper import check_mechanism
from fem_la.model.fields import Mechanism, exponents
from fem_la.search import strategy
from fem_la.search.symmetry import find_wedge
from meshes.wedge import Wedge

HAIR = 6e-10
SLIPPING = MISES | {"shear": "independent", "shear_strength": 0.5}
HALF = Wedge(0.0, 0.0, np.pi / 2, 1)


def frame(half, strength):
    """Four beams on props at their middles, but for a hair. They carry 2 strength HAIR / half² on a corner."""
    props = [{"at": at} for at in ([HAIR, -half], [half, 0], [0, half], [-half, 0])]
    return {"beam": [box(2 * half, 2 * half, m=strength)], "support": props, "load": [force(1, half, half)]}


def grid(lines):
    n = len(lines)
    cells = [i * n + j for i in range(n - 1) for j in range(n - 1)]
    triangles = [each for a in cells for each in ([a, a + n, a + n + 1], [a, a + n + 1, a + 1])]
    return np.array([[x, y] for x in lines for y in lines]), triangles


def upper(meshed, deflection, seams):
    mechanism = Mechanism(deflection, np.zeros((len(meshed.mesh), 1, 2)), seams)
    return meshed.plan.units.load_factor(check_mechanism(meshed, mechanism).live_factor)


@pytest.mark.parametrize(("half", "strength"), [(1e-2, 1e9), (1e-4, 1e4)])
def test_a_short_beam_levers_with_its_moment_over_its_length(half, strength):
    lines, points = [-0.5, -2 * half, -half, 0, half, 2 * half, 0.5], exponents(2) / 2
    nodes, triangles = grid(lines)
    meshed = by_hand(square() | frame(half, strength), nodes, triangles)
    twisted = np.interp(points @ nodes[triangles], lines, [0, 0, -1, 0, 1, 0, 0]).prod(axis=2, keepdims=True)
    deflection = np.linalg.solve(sampling.values(np.eye(6)[None], points[None])[0], twisted)[..., 0].round(12)
    assert upper(meshed, deflection, np.zeros((len(meshed.mesh.edges), 5))) > 2 * strength * HAIR / half**2


def test_beams_that_slip_by_themselves_are_levers_too():
    nodes, triangles = grid([-0.5, 0, 0.5])
    meshed = by_hand(square("free", SLIPPING) | frame(0.5, 1e11), nodes, triangles)
    ends = 4 * nodes.prod(axis=1)[meshed.mesh.edges.ends]
    seams = (ends[:, :1] + np.diff(ends) * np.linspace(0, 1, 5)) * meshed.beam.any(axis=1)[:, None]
    assert upper(meshed, np.full((len(triangles), 6), 1e-30) * (np.arange(8) == 0)[:, None], seams) > 480


@pytest.mark.parametrize("heavy", [1e11 + 7, 1e13 + 7, 2e14])
def test_loads_that_cancel_on_a_line_that_slips_are_doubted(heavy):
    loads = [{"line": size, "path": [[0.5, -0.5], [0.5, 0.5]]} for size in (heavy + 1, -heavy)]
    meshed = by_hand(square(["free"] * 3 + ["clamped"], SLIPPING, loads), *grid([-0.5, 0.5]))
    seams = np.outer(meshed.line_load[:, 0] != 0, np.ones(5))
    assert upper(meshed, np.outer([1e-30, 0], np.ones(6)), seams) > 0.5


def zone_on_props(off):
    props = [{"at": at} for at in ([-0.25, 0], [0, 0], [0.25, off])]
    return square("simple", JOHANSEN, [box(0.5, 0.0625, (0, 0.0625), force=1)]) | {
        "zone": [box(0.625, 0.25, m=1e12)],
        "support": props,
    }


def test_a_zone_that_is_checked_as_rigid_keeps_its_lever():
    """Out of line, the props hold a couple of about m times that, and the factor is near 4,900."""
    crooked, straight = (meshed_plan_of(zone_on_props(off), wedge=HALF) for off in (3e-10, 0))
    mechanism = kinematic_proof(straight).mechanism
    factors = [
        each.plan.units.load_factor(check_mechanism(each, mechanism).live_factor) for each in (straight, crooked)
    ]
    assert factors[0] < 100 and factors[1] > 4900


def test_a_plate_that_is_only_all_but_symmetric_is_solved_whole():
    assert find_wedge(plan_of(zone_on_props(0)), 36) and not find_wedge(plan_of(zone_on_props(3e-10)), 36)


def test_a_stored_mirror_that_changes_the_plate_gets_a_note(monkeypatch, tmp_path):
    monkeypatch.setattr(strategy, "find_wedge", lambda *_: HALF)
    pb.solve(square(load=[force(1, -0.2, 0), force(1, 0.2, 3e-10)]), gap=0.5).save(tmp_path / "a")
    assert "is 3e-10 from its own mirror image" in pb.verify(tmp_path / "a").notes[0]
