"""Akhvlediani's arch, against closed forms and against the shell's own work in three dimensions."""

import math
from dataclasses import replace

import numpy as np
import pytest

from analytic import shell
from analytic.shell import Bed, CrownForce, LineLoad, Pressure, Ring, SelfWeight, Shell, Support, solve

H, RISE, TIE = 2.0, 0.7, 3.0
HEXAGON = shell.regular_polygon(6, H)
K2 = math.cos(math.pi / 6)
IRREGULAR = [(3, -1), (2.5, 2), (-0.5, 3), (-2, 0.5), (-1, -2)]
NOTCHED = [(3, -1), (1.5, 0.5), (2.5, 2), (-0.5, 3), (-2, 0.5), (-1, -2)]
SLAB = Shell(plan=HEXAGON, m=1.5, m_hogging=0.5, loads=[Pressure(1.0)], links=400)
FOOTING = replace(SLAB, edge="free", loads=[CrownForce(1.0)])
PYRAMID = Shell(plan=HEXAGON, meridian=shell.cone(RISE), rings=[Ring(TIE)], loads=[Pressure(1.0)], links=400)
RIGID_FACES = replace(PYRAMID, m=math.inf, m_hoop=0.0)
DOME = Shell(
    plan=shell.polygon(IRREGULAR),
    meridian=shell.paraboloid(1.0, 40),
    m=0.2,
    rings=[Ring(TIE), Ring(1.0, spread_from=0.0)],
    loads=[Pressure(1.0, end=0.5), SelfWeight(0.1, dead=True)],
    links=40,
)


@pytest.mark.parametrize(
    ("plan", "constants"),
    [
        (HEXAGON, (12 * math.tan(math.pi / 6), 6, 12 * math.tan(math.pi / 6), 1)),
        (shell.polygon([(0, 0), (0, 2), (4, 2), (4, 0)]), (10, 2 * math.sqrt(5), 12, 1.6)),
        (shell.circle(3.0), (2 * math.pi, 2 * math.pi, 2 * math.pi, 1)),
        (shell.curve(lambda angle: 3.0), (2 * math.pi, 2 * math.pi, 2 * math.pi, 1)),
    ],
)
def test_plan_constants(plan, constants):
    assert constants == pytest.approx((plan.A, plan.B, plan.C, plan.K_pressure), rel=1e-7)


def test_the_curved_limit_gives_the_contour_integrals():
    angle = np.linspace(0, 2 * math.pi, 200, endpoint=False)
    r, slope = 1 + 0.2 * np.cos(angle), -0.2 * np.sin(angle)
    integrands = [1 + (slope / r) ** 2, 0.8 / r, np.hypot(r, slope) / 0.8]
    plan = shell.curve(lambda angle: 1 + 0.2 * math.cos(angle))
    assert 2 * math.pi * np.mean(integrands, axis=1) == pytest.approx((plan.A, plan.B, plan.C), rel=1e-7)


@pytest.mark.parametrize(
    ("case", "load"),
    [
        (SLAB, 6 * 1.5 / H**2),
        (replace(SLAB, edge="clamped"), 6 * 2.0 / H**2),
        (replace(SLAB, beds=[Bed(0.8)]), 0.8 + 6 * 1.5 / H**2),
        (replace(SLAB, loads=[Pressure(2.0), Pressure(0.25, dead=True)]), (6 * 1.5 / H**2 - 0.25) / 2),
        (replace(SLAB, plan=shell.ellipse(2.0, 1.0)), 3 * 1.5 * (1 + 0.5**2)),
        (replace(FOOTING, beds=[Bed(0.5)]), HEXAGON.A * 0.5 * H**2 / 2),
        (
            replace(FOOTING, m_hogging=9.0, beds=[Bed(9.0)]),
            HEXAGON.A * 1.5 * 1.5 * (9 * H**2 / 4.5) ** (1 / 3),
        ),
        (replace(FOOTING, beds=[Bed(9.0)]), HEXAGON.A * 2.0),
        (RIGID_FACES, 6 * K2 * TIE * RISE / H**3),
        (replace(RIGID_FACES, rings=[Ring(TIE, spread_from=0.0)]), 3 * K2 * TIE * RISE / H**3),
        (replace(RIGID_FACES, rings=[], supports=[Support(outward=TIE)]), 6 * TIE * RISE / H**2),
        # The last link turns by itself, so the load falls short of doing full work on its width.
        (PYRAMID, 2 * K2 * TIE * RISE / H**3 / (1 - 1 / 400 + 1 / (3 * 400**2))),
    ],
)
def test_closed_forms(case, load):
    solution = solve(case)
    assert (solution.value, solution.static_value) == pytest.approx((load, load), rel=1e-6)
    assert solution.kind == "upper"


def test_hinge_patterns():
    assert solve(SLAB).hinges == ()
    clamped = solve(replace(SLAB, edge="clamped"))
    assert [(hinge.at, hinge.rotation < 0) for hinge in clamped.hinges] == [(1.0, True)]
    assert [hinge.at for hinge in solve(PYRAMID).hinges] == pytest.approx([399 / 400])


def work_in_three_dimensions(corners, case, arch, mechanism):
    """Live work and dissipation, from each face of each link moving as a rigid body in space."""
    up, h0 = np.array([0.0, 0.0, 1.0]), arch.x[-1]
    sides, links = len(corners), len(arch.x) - 1
    pressure, weight, line, force = case.loads
    (ring,), (support,) = case.rings, case.supports

    def point(corner, node):
        return np.array([*corners[corner % sides] * arch.x[node] / h0, arch.z[node]])

    def axes(side):
        along = point(side + 1, -1) - point(side, -1)
        along /= np.linalg.norm(along)
        outward = np.cross(along, up)
        return along, outward, point(side, -1) @ outward / h0

    def spin(side, link):
        along, _, ratio = axes(side)
        return -along * mechanism.rotation[link] / ratio if link < links else np.zeros(3)

    def velocity(side, link, at):
        _, outward, ratio = axes(side)
        start = mechanism.spread[link] / ratio * outward - mechanism.deflection[link] * up
        return start + np.cross(spin(side, link), at - point(side, link))

    def bending(angle):
        return case.m * angle if angle > 0 else -case.m_hogging * angle

    work, dissipation = -force.force * velocity(0, 0, point(0, 0))[2], 0.0
    for side in range(sides):
        along, outward, _ = axes(side)
        radial = np.append(corners[side], 0) / np.linalg.norm(corners[side])
        across = np.cross(up, radial)
        for link in range(links):
            a, b, c, d = (
                point(side, link),
                point(side, link + 1),
                point(side + 1, link + 1),
                point(side + 1, link),
            )
            for p, q in ((b, c), (c, d)):
                area = np.cross(p - a, q - a) / 2
                down = -velocity(side, link, (a + p + q) / 3)[2]
                work += down * (pressure.intensity * area[2] + weight.intensity * np.linalg.norm(area))
            length, moving = np.linalg.norm(c - b), velocity(side, link, b)
            dissipation += length * bending((spin(side, link) - spin(side, link + 1)) @ along)
            dissipation += (b - a) @ radial * bending((spin(side, link) - spin(side - 1, link)) @ radial)
            gap = moving - velocity(side - 1, link, b)
            assert gap == pytest.approx((gap @ across) * across, abs=1e-12), "a crack only opens or closes"
            if link == links - 1:
                bar = b - ring.depth * up
                dissipation += ring.force * abs((velocity(side, link, bar) - velocity(side - 1, link, bar)) @ across)
            if math.isclose(arch.x[link + 1] / h0, line.at):
                work += length * (line.outward * moving @ outward - line.down * moving[2])
                dissipation += length * (support.outward * abs(moving @ outward) + support.down * abs(moving[2]))
    return work, dissipation


@pytest.mark.parametrize("points", [IRREGULAR, NOTCHED])
def test_the_arch_does_the_work_of_an_irregular_pyramid(points):
    case = Shell(
        plan=shell.polygon(points, pole=(0, 0)),
        meridian=shell.cone(1.3),
        edge="clamped",
        m=0.7,
        m_hogging=0.4,
        crushing=0.0,
        rings=[Ring(2.0, depth=0.1)],
        supports=[Support(at=0.5, down=0.3, up=0.3, outward=0.6, inward=0.6)],
        loads=[Pressure(1.0), SelfWeight(0.5), LineLoad(0.8, 0.3, at=0.5), CrownForce(2.0)],
        links=6,
    )
    arch = shell.equivalent_arch(case)
    turns = np.random.default_rng(1).normal(size=len(arch.x) - 1)
    # The crown moves so that the clamped edge stays still.
    adrift = arch.mechanism(turns)
    mechanism = arch.mechanism(turns, drop=-adrift.deflection[-1], spread=-adrift.spread[-1])
    live, _, dissipation = arch.virtual_work(mechanism)
    in_space = work_in_three_dimensions(np.array(points, dtype=float), case, arch, mechanism)
    assert in_space == pytest.approx((case.plan.A * live, case.plan.A * dissipation), rel=1e-12)


def test_the_mechanism_returned_has_the_load_returned():
    solution = solve(DOME)
    live, dead, dissipation = solution.arch.virtual_work(solution.mechanism)
    assert (live, dissipation - dead, solution.static_value) == pytest.approx((1, solution.value, solution.value))
    assert np.nanmax(abs(solution.moments)) == pytest.approx(DOME.m)


def test_adding_a_funicular_set_of_forces_changes_nothing():
    arch = shell.equivalent_arch(DOME)
    forces = arch.funicular_forces(0.1 * arch.x)
    assert solve(arch.with_dead_load(forces)).value == pytest.approx(solve(arch).value, rel=1e-8)
    assert solve(arch.with_dead_load(0.1 * forces * [[1], [0]])).value < 0.99 * solve(arch).value


def test_units_do_not_matter():
    millimetres = Shell(
        plan=shell.polygon(1e3 * np.array(IRREGULAR) + 1e5),
        meridian=shell.paraboloid(1e3, 40),
        m=0.2e6,
        rings=[Ring(TIE * 1e6), Ring(1e6, spread_from=0.0)],
        loads=[Pressure(1.0, end=0.5), SelfWeight(0.1, dead=True)],
        links=40,
    )
    assert solve(millimetres).value == pytest.approx(solve(DOME).value, rel=1e-8)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: shell.polygon(IRREGULAR, pole=(9, 9)), "pole must lie inside"),
        (lambda: shell.polygon([(0, 0), (1, 1), (2, 2)]), "enclose an area"),
        (lambda: shell.regular_polygon(2, 1.0), "between 3 and"),
        (lambda: replace(DOME, meridian=[(0, 1), (5, 0)]), "to 1 at the edge"),
        (lambda: replace(DOME, m=-1.0), "at least 0"),
        (lambda: solve(replace(DOME, loads=[])), "no live load"),
        (lambda: solve(replace(DOME, edge="free", loads=[Pressure(1.0)])), "cannot carry any"),
        (lambda: solve(replace(DOME, loads=[Pressure(1.0), Pressure(99.0, dead=True)])), "dead load alone"),
        (lambda: solve(replace(RIGID_FACES, edge="clamped")), "No mechanism"),
        (lambda: solve(replace(DOME, meridian=[(0.2, 1), (1, 0)], loads=[CrownForce(1.0)])), "fraction 0"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
