"""Rigid parts, levers and zero strengths, where a slight change to a shell would be a great one to its load."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from shell_samples import solved

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.tractions import corner_forces, tractions
from fem_la.errors import CheckError
from fem_la.model.fields import Mechanism, MomentField, exponents
from fem_la.shells.checker import arch, facet_forces, facet_motion
from fem_la.shells.checker.linkage import least_strain
from fem_la.shells.checker.seams import onto_facets
from fem_la.shells.model.arch import ArchForces, ArchMotion
from fem_la.shells.model.pattern import FacetForces, FacetMotion
from fem_la.shells.search.elements import Triangles
from fem_la.shells.search.run import model_of
from meshes.mesh import Mesh
from platebound.shells.reading import read_shell

DISC, SQUARE = {"shape": "circle", "radius": 1}, {"shape": "rectangle", "size": [2, 2]}
PRESSURE = [{"pressure": 1}]


@pytest.mark.parametrize(
    ("parts", "true"),
    [
        (
            {
                "shell": {"m": 1, "crushing": 0},
                "ring": [{"force": "inf", "spread_from": 0, "depth": 0.1}, {"force": 200, "depth": 0.2}],
            },
            9,
        ),
        (
            {
                "shell": {"m": 1, "edge": "free"},
                "support": [{"down": 50}],
                "ring": [
                    {"force": "inf", "spread_from": 0, "at": 0.5, "depth": -0.1},
                    {"force": "inf", "spread_from": 0.5, "depth": -0.2},
                ],
            },
            32 / 3,
        ),
        ({"shell": {"m": 1, "m_hoop": "inf"}, "ring": [{"force": 100, "depth": 0.1}], "load": [{"outward": 1}]}, 10),
    ],
)
def test_an_unlimited_couple_reaches_another_only_through_a_hinge(parts, true):
    result = solved({"plan": DISC, "load": PRESSURE} | parts)
    assert 0.98 * true < result.lower <= true <= result.upper < 1.02 * true


@pytest.mark.parametrize(("plan", "m"), [(DISC, 1), (SQUARE, "inf")])
@pytest.mark.parametrize("excess", [1e-12, 1e-11])
def test_a_seesaw_with_no_hoop_strength_is_safe_only_in_balance(plan, m, excess):
    def seesaw(excess):
        loads = [{"line": 8, "at": 0.25}, {"line": 1 + excess}]
        shell = {"m": m, "m_hoop": 0, "edge": "free"}
        return {"plan": plan, "shell": shell, "support": [{"at": 0.5, "down": 10}], "load": loads}

    proof, model = solved(seesaw(0))._solution.run.bracket.static, model_of(read_shell(seesaw(excess)).model, True)
    assert proof.live > 0.99
    with pytest.raises(CheckError, match="residuals"):
        if plan is DISC:
            arch.check_forces(arch.onto_cuts(model, proof.meshed.cuts), proof.field)
        else:
            facet_forces.check_forces(onto_facets(model, model.held, proof.meshed.plate.mesh), proof.field)


def trough(height, plan=DISC):
    """Its rigid meridian can turn only if the two rings are level. Otherwise it sinks, at a factor of 100."""
    return {
        "plan": plan,
        "meridian": {"points": [[0, height], [0.5, 0.5], [1, 0]]},
        "shell": {"m": "inf", "m_hoop": 1, "edge": "free", "crushing": 0},
        "support": [{"down": 50}],
        "ring": [{"force": "inf", "at": 0}, {"force": "inf"}],
        "load": PRESSURE,
    }


@pytest.mark.parametrize("plan", [DISC, SQUARE])
def test_rigid_rings_all_but_level_are_refused(plan):
    with pytest.raises(pb.ProblemError, match="only 1e-11 above or below"):
        solved(trough(1e-11, plan))


@pytest.mark.parametrize("height", [1e-7, 1e-6])
def test_a_short_lever_between_rigid_rings_stops_a_turn(height):
    cells = arch.onto_cuts(model_of(read_shell(trough(height)).model, True), np.arange(3.0))
    turn = 1e-11 / height
    assert 100 <= arch.check_motion(cells, ArchMotion(np.array([1.0 + turn, 0]), np.full(5, turn))).live < 200


def test_a_face_with_no_sagging_strength_draws_no_reaction_from_its_rounding():
    """All but the rim can sink on the inner support, at a factor of 2a. The field is slightly off at the edge."""
    slight = 8e-6
    a = (1 - slight) / 2
    tables = {"plan": SQUARE, "shell": {"m": 0, "m_hogging": 1}, "support": [{"at": a, "down": 1}], "load": PRESSURE}
    pattern = model_of(read_shell(tables).model, True)
    (crown, outer), units = pattern.outlines, pattern.units
    turning = outer[:2] + (1 - slight - a) / (1 - a) * (outer[:1:-1] - outer[:2])
    nodes, y = np.array([*crown[[0, 2, 3]], *outer, *turning]), np.array([0, a, a, a, a, 1, 1, 1 - slight, 1 - slight])
    triangles = np.array([[0, 1, 2], [3, 4, 8], [3, 8, 7], [7, 8, 5], [7, 5, 6]])
    mesh = Mesh(nodes, triangles, np.empty(0, int), np.empty((0, 2)), np.empty(0))
    meshed, levers = onto_facets(pattern, pattern.held, mesh), y[triangles] - (1 - slight) * (np.arange(5) > 0)[:, None]
    moments = -np.prod(levers[:, None] ** exponents(2), axis=2)[..., None] * [3, 1, 0] / (4 * a * units.moment)
    factors = np.array([1 / (2 * a * units.load_factor(1.0)), 0])
    plate = MomentField(factors, moments, np.zeros(5), np.zeros((len(mesh.edges), 1)), np.zeros(len(nodes)))

    def balancing(places, unbalanced, usable):
        matrix = np.zeros((len(unbalanced) + 1, len(places)))
        pushes = places.direction @ pattern.facets.axes[0, 2] * usable
        np.add.at(matrix, (places.index, np.arange(len(places))[:, None]), pushes)
        return np.linalg.lstsq(matrix[:-1], -unbalanced, rcond=None)[0] * matrix.any(axis=0)

    t, edges = np.linspace(0, 1, 4), meshed.edges
    found, arms = (
        tractions(meshed.plate, plate, np.arange(len(mesh.edges)), t),
        np.linalg.norm(edges.couple[:, 0], axis=1),
    )
    along = np.linalg.solve(sampling.bernstein(3, t), found.bending[edges.index[:, 0]].T).T.clip(max=0)
    along /= np.where(arms, arms, np.inf)[:, None]
    along += balancing(edges, found.shear.mean(axis=1) * (meshed.plate.piece >= 0), 1)[:, None]
    unlimited = np.isinf(meshed.nodes.limits).all(axis=1, keepdims=True)
    at = balancing(meshed.nodes, corner_forces(meshed.plate, plate), unlimited)
    with pytest.raises(CheckError, match="beside a zero strength"):
        facet_forces.check_forces(meshed, FacetForces(plate, along, at))


def upper_by_hand(pattern, nodes, triangles, at_nodes, rigid):
    """The deflection is linear in each triangle."""
    mesh = Mesh(np.array(nodes), np.array(triangles), np.empty(0, int), np.empty((0, 2)), np.empty(0))
    deflection = np.array(at_nodes, float)[mesh.triangles] @ exponents(2).T / 2
    plate = Mechanism(deflection, np.zeros((len(mesh), 1, 2)), np.zeros((len(mesh.edges), 5)))
    return facet_motion.check_motion(onto_facets(pattern, pattern.free, mesh), FacetMotion(plate, rigid)).live


@pytest.mark.parametrize("shell", [{"m": 1}, {"m": "inf", "m_hoop": 1}])
def test_a_ridges_hinge_cannot_hide_in_a_sliver_of_a_plane_face(shell):
    """The faces turn about the edge, at a factor of 6. One is also moved far, and moved back as a body."""
    tables = {"plan": SQUARE, "shell": shell, "load": PRESSURE, "bed": [{"strength": 1e-6, "end": 0.5}]}
    pattern = model_of(read_shell(tables).model, True)
    ridge, outward = 1 if pattern.facets.sector.is_corner[1] else 3, np.append(pattern.facets.sector.normals[0], 0)

    def upper(height, far):
        nodes, triangles, values = [], [], []
        for facet, outline in enumerate(pattern.outlines):
            ends, corners = outline[[ridge, (ridge + 1) % 4]], outline[pattern.facets.side_lengths[facet] > 0]
            middle, first, count = ends.mean(axis=0), len(nodes), len(corners)
            points = np.vstack([corners, middle])
            sinks = 1 / pattern.units.length - pattern.in_space(np.array([facet]), points[None])[0] @ outward
            nodes += [*corners, middle + height * (corners.mean(axis=0) - middle)]
            values += list(sinks + far * facet)
            triangles += [[first + i, first + (i + 1) % count, first + count] for i in range(count)]
        return upper_by_hand(pattern, nodes, triangles, values, np.outer([0, far], np.eye(6)[2]))

    with pytest.raises(CheckError, match="too large beside its movement"):
        upper(1e-6, 1e5)


@pytest.mark.parametrize("line", [0, 1e4])
def test_a_face_that_turns_as_a_body_pays_for_its_meshs_misfit(line):
    """The mesh's edge is a hair beyond the support, and so the load on the support seems to do work."""
    pattern = model_of(read_shell({"plan": SQUARE, "shell": {"m": 1}, "load": [*PRESSURE, {"line": line}]}).model, True)
    nodes, outward = pattern.outlines[0, [0, 2, 3]], np.append(pattern.facets.sector.normals[0], 0)
    nodes = nodes[0] + (nodes - nodes[0]) * (1 + 6e-10 / (nodes[1, 1] - nodes[0, 1]))
    edge = pattern.in_space(np.zeros(1, int), nodes[None])[0, 1] @ outward
    rigid = 1e20 * np.concatenate([[0, 0, -edge], np.cross(outward, [0, 0, 1])])[None]
    assert 6 <= upper_by_hand(pattern, nodes, [[0, 1, 2]], [0, 0, 0], rigid) < 6.5


def test_short_edges_that_differ_across_a_joint_leave_a_force_unbalanced():
    tables = {"plan": SQUARE, "shell": {"m": 1}, "load": [{"pressure": 1, "end": 0.5}]}
    meshed = Triangles.of(model_of(read_shell(tables).model, True)).lower
    mesh, places = meshed.plate.mesh, meshed.edges
    row = np.flatnonzero((places.index[:, 1] >= 0) & places.direction.any(axis=(1, 2)))[1]
    field = FacetForces(None, np.outer(np.arange(len(places)) == row, np.full(4, 1e9)), None)
    assert facet_forces._unequal(meshed, field) < 1e-6
    ends, nodes = mesh.edges.ends[places.index[row, 1]], mesh.nodes.copy()
    nodes[ends[0]] += 9e-14 * (nodes[ends[1]] - nodes[ends[0]]) / np.linalg.norm(nodes[ends[1]] - nodes[ends[0]])
    shifted = onto_facets(meshed.pattern, meshed.pattern.held, replace(mesh, nodes=nodes))
    assert facet_forces._unequal(shifted, field) == pytest.approx(9e-5, rel=0.01)


def test_a_far_datum_loses_no_corner():
    points = np.array([[1, -1], [1, 0.75], [0.75, 1], [-1, 1], [-1, -1]]) + 1e14
    plan = {"shape": "polygon", "points": points.tolist()}
    assert len(read_shell({"plan": plan, "shell": {"m": 1}, "load": PRESSURE}).model.corners) == 5


def test_rigid_faces_that_can_only_spread_have_that_mechanism():
    tables = {
        "plan": SQUARE,
        "meridian": {"points": [[0, 0], [0.5, 0.4], [1, 0]]},
        "shell": {"m": "inf", "m_hoop": 2, "edge": "resting", "crushing": 20},
        "ring": [{"force": 5, "spread_from": 0.5, "depth": 0.1}],
        "load": [*PRESSURE, {"outward": 0.5}],
    }
    result = solved(tables)
    assert 7 < result.lower <= 50**0.5 <= result.upper < 7.1


def stairs(count):
    """A flat top, then treads and risers. Each tread has a rigid ring at its head and a rigid wall under its foot."""
    run, points = 0.8 / count, [[0, 0], [0.2, 0]]
    for step in range(1, count + 1):
        foot = [round(0.2 + step * run - 0.01, 9), points[-1][1] - 0.02 * (run - 0.01)]
        points += [foot, [round(foot[0] + 0.01, 9), foot[1] - 0.1]]
    return {
        "plan": SQUARE,
        "meridian": {"points": points},
        "shell": {"m": 1, "edge": "clamped"},
        "ring": [{"force": "inf", "at": x} for x, _ in points[1:-1:2]],
        "support": [{"at": x, "down": "inf", "up": "inf"} for x, _ in points[2::2]],
        "load": [{"pressure": 1, "end": 0.2}, {"line": 1, "at": 0.2}],
    }


def test_levers_in_series_lock_a_stepped_roof():
    """The clamp locks each fold in turn, so the top is a plate on fixed edges. Hinged, that carries 24/0.4²."""
    assert 150 <= solved(stairs(1), gap=0.05, max_elements=400).upper < 300
    result = solved(stairs(4), max_elements=100)
    assert result.upper is None


def test_a_deep_rigid_ring_on_a_slope_is_a_lever_without_end():
    ring = {"force": "inf", "spread_from": 0, "depth": 0.1}
    tables = {"plan": DISC, "meridian": {"shape": "cone", "rise": 1.2}, "shell": {"m": 1}, "load": PRESSURE}
    assert model_of(read_shell(tables).model, True).levers_in_series() == 1
    assert model_of(read_shell(tables | {"ring": [ring]}).model, True).levers_in_series() == pytest.approx(np.exp(12))


def test_a_rings_depth_is_said_to_strengthen_only_the_ridges():
    tables = {"shell": {"m": 1}, "ring": [{"force": 10, "spread_from": 0, "depth": 0.1}], "load": PRESSURE}
    said = [any("only the ridges" in note for note in solved(tables | {"plan": plan}).notes) for plan in (SQUARE, DISC)]
    assert said == [True, False]


def test_steps_cannot_pass_a_thrust_on_until_it_is_rounding():
    """A cap on a tie fails at 2π. Each step below it passes on a hundredth of what the tie leaves over."""
    steps, radius = 5, 65
    corners = [(10 + 11 * (i // 2) + 10 * (i % 2), -11 * (i // 2) - i % 2) for i in range(2 * steps + 1)]
    points = [[0, 10], *([x / radius, z] for x, z in corners)]
    tables = {
        "plan": {"shape": "circle", "radius": radius},
        "meridian": {"points": points},
        "shell": {"m": 0},
        "ring": [{"force": 1, "at": points[1][0]}, *({"force": "inf", "at": x} for x, _ in points[2::2])],
        "support": [{"at": x, "down": "inf"} for x, _ in points[1:-1:2]],
        "load": [{"force": 1}],
    }
    cells = arch.onto_cuts(model_of(read_shell(tables).model, True), np.arange(len(points), dtype=float))
    live, tie, held = 200 * np.pi, 1 / cells.unit, cells.concentrated
    acting, down, thrust = [(0, 1, -live), (1, 1, tie)], live, live - tie
    for step in range(steps):
        acting += [(2 * step + 1, 0, down - thrust / 10), (2 * step + 2, 1, 0.99 * thrust)]
        down, thrust = thrust / 10, thrust / 100
    forces = np.zeros(len(held))
    for node, way, force in [*acting, (len(cells), 0, down)]:
        forces[
            np.argmax((held.place == node) & (held.direction[:, way] == 1) & (held.limits[:, int(force > 0)] != 0))
        ] += force
    field = ArchForces(np.array([live, 0]), np.zeros((len(cells), 4)), np.zeros((len(cells.spread), 2)), forces)
    with pytest.raises(CheckError, match="residuals"):
        arch.check_forces(cells, field)


HELD = dict.fromkeys(("down", "up", "outward", "inward"), "inf")


@pytest.mark.parametrize(
    ("parts", "true"),
    [
        (
            {
                "meridian": {"points": [[1e-6, 0], [1, 0]]},
                "ring": [{"force": "inf", "at": 1e-6, "depth": 0.1}],
                "support": [{"at": 1e-6, **HELD}],
                "load": [{"line": 1}, {"line": -2 * (1 - 3e-6) / (0.5 - 1e-6), "at": 0.5}, {"line": 1e11, "at": 1e-6}],
            },
            0.5,
        ),
        (
            {
                "ring": [{"force": "inf", "at": 0, "depth": 0.1}],
                "support": [{"at": 0.5, **HELD}],
                "load": [{"line": 1 + 2e-10}, {"force": 2 * np.pi}],
            },
            0,
        ),
    ],
)
def test_a_hinge_near_the_axis_hardly_holds_a_seesaw(parts, true):
    result = solved({"plan": DISC, "shell": {"m": 1, "m_hoop": 0, "edge": "free"}} | parts, max_elements=200)
    assert result.lower <= true <= result.upper


def test_a_shallow_ring_hardly_holds_a_seesaw_on_a_free_hinge():
    """The outer half turns at a factor of 0.5, against the ring alone. This field loses as much as the ring holds."""
    depth, heavy, live = 1e-5, 1e6, 0.99
    tables = {
        "plan": DISC,
        "meridian": {"points": [[0.25, 0], [1, 0]]},
        "shell": {"m": 1, "m_hogging": 0, "m_hoop": 0, "edge": "free"},
        "ring": [{"force": 1, "depth": -depth}],
        "support": [{"at": 0.25, "down": "inf", "up": "inf"}, {"at": 0.5, **HELD}],
        "load": [{"line": -1}, {"line": (2 + 8 * depth) / 0.75, "at": 0.75}, {"line": 2 * heavy, "at": 0.5}],
    }
    cells = arch.onto_cuts(model_of(read_shell(tables).model, True), np.arange(4.0))
    held, peak = cells.concentrated, live / 4 + depth
    pivot = (held.place == 1) & np.isinf(held.limits).all(axis=1)
    forces = (held.direction[:, 2] != 0) + pivot * (held.direction @ [live * (1 + 8 * depth + heavy), -1, 0])
    moments = np.linspace([0, 0, peak], [0, peak, depth], 4, axis=1)
    field = ArchForces(np.array([live, 0]), moments / cells.unit, np.zeros((len(cells.spread), 2)), forces / cells.unit)
    with pytest.raises(CheckError, match="residuals"):
        arch.check_forces(cells, field)


@pytest.mark.parametrize(
    "parts",
    [
        {"shell": {"edge": "free"}, "bed": [{"strength": 1}, {"strength": 4, "start": 1e-6}], "load": PRESSURE},
        *(
            {
                "meridian": {"points": [[0, 0], [0.5, 0], [0.75, 0.25], [1, height]]},
                "shell": {"edge": "free", "m": 100, "m_hogging": 0, "m_hoop": 0},
                "ring": [{"force": 1}, {"force": 10, "spread_from": 0, "at": 0.5}],
                "support": [{"at": at, "down": "inf", "up": "inf"} for at in (0.25, 0.5)],
                "load": [{"outward": 1}],
            }
            for height in (1e-7, 1e-10)
        ),
    ],
)
def test_a_slight_part_may_move_alone_about_free_hinges(parts):
    """A speck sinks into the weaker bed, or a flap turns against a ring all but level with its hinge, at 1."""
    assert solved({"plan": DISC} | parts, max_elements=200).lower <= 1


def test_a_dome_with_no_top_steel_still_has_a_lower_bound():
    tables = {
        "plan": DISC,
        "meridian": {"shape": "sphere", "rise": 0.4},
        "shell": {"m": 1, "m_hogging": 0},
        "ring": [{"force": 20}],
        "load": [*PRESSURE, {"weight": 1, "dead": True}],
    }
    assert solved(tables, gap=0.002).gap < 0.002


def bowl(rings):
    """The ring at 0.1 carries a load of 1 by itself, and all beyond it can follow on free hinges."""
    return {
        "plan": {"shape": "circle", "radius": 10},
        "meridian": {"shape": "cone", "rise": -10},
        "shell": {"m": 100, "m_hogging": 0, "edge": "free"},
        "support": [{"at": 0.1, "down": "inf", "up": "inf"}],
        "ring": [{"force": 1, "at": 0.1}, *rings],
        "load": [{"outward": 1, "at": 0.1}],
    }


def stair(steps):
    points, supports = [[0.1, 0]], [{"at": 0.1, "down": 100, "up": 100}]
    for run, drop, held in [(0.135, 0.15, ("outward", "inward")), (0.015, 1.5, ("down", "up"))] * steps:
        points.append([round(points[-1][0] + run, 8), round(points[-1][1] - drop, 8)])
        supports.append({"at": points[-1][0]} | dict.fromkeys(held, 100))
    return bowl([]) | {"meridian": {"points": points}, "shell": {"edge": "free", "crushing": 0}, "support": supports}


@pytest.mark.parametrize(
    "tables",
    [
        bowl([{"force": 1000, "at": at / 10, "depth": 0.05} for at in range(2, 10)]),
        bowl([{"force": 1000, "spread_from": 0.2, "depth": 0.3}]),
        stair(6),
    ],
)
def test_finite_parts_are_levers_in_series_where_hinges_are_free(tables):
    assert (pb.solve(tables, gap=0.01, max_elements=200).lower or 0) <= 1


@pytest.mark.parametrize(("depth", "gain"), [(1e-6, 4e-5), (1e-8, 4e-3)])
def test_a_shallow_ring_at_the_crown_turns_it_for_nothing(depth, gain):
    rings = [{"force": 1}, {"force": "inf", "at": 0, "depth": depth}]
    bands = model_of(read_shell({"plan": DISC, "shell": {"m": 1}, "ring": rings, "load": [{"outward": 1}]}).model, True)
    cells = arch.onto_cuts(bands, np.arange(2.0))
    points, forces = cells.concentrated, np.zeros(len(cells.concentrated))
    forces[points.limits[:, 1] == 1], forces[points.direction[:, 2] != 0] = 1, gain
    field = ArchForces(np.array([1 + gain, 0]), np.zeros((1, 4)), np.zeros((len(cells.spread), 2)), forces)
    with suppress(CheckError):
        assert arch.check_forces(cells, field).live <= 1
    forces[points.direction[:, 2] != 0] = 0
    assert 0.999 < arch.check_forces(cells, replace(field, factors=np.array([1.0, 0]))).live <= 1


def test_loads_that_cancel_do_not_hold_such_levers():
    tables = bowl([{"force": 1000, "at": at / 10, "depth": 0.05} for at in range(2, 10)])
    tables["load"] += [{"pressure": 1}, {"pressure": -0.999999999999999}]
    assert (pb.solve(tables, gap=0.01, max_elements=200).lower or 0) <= 1


@pytest.mark.parametrize(("off", "least", "most"), [(1e-9, 0, 1.56156), (0, 1.56156, np.inf)])
def test_faces_that_slide_round_the_plan_are_levers(off, least, most):
    """Once the rectangle is skew, one face can turn in plan under 1.56155, while the others slide far."""
    tables = {
        "plan": {"shape": "polygon", "points": [[2, -1], [2 + off, 3], [-2, 3], [-2, -1]], "pole": [0, 0]},
        "shell": {"m": 1, "m_hoop": 1, "crushing": 0},
        "support": [{"outward": 1, "inward": 1}],
        "load": [{"outward": 1, "at": 0.5}],
    }
    assert least <= (pb.solve(tables, max_elements=200).lower or 0) <= most


@pytest.mark.parametrize(("step", "heavy", "factor"), [(1e-3, 1e4, 3.003), (1e-5, 1e5, 6), (1e-8, 1e7, 300)])
def test_rigid_rings_that_are_all_but_level_hold_no_more_than_a_hinge(step, heavy, factor):
    """A hinge at the apex gives 3."""
    tables = {
        "plan": DISC,
        "meridian": {"points": [[0.5, step], [0.75, 0.25], [1, 0]]},
        "shell": {"m": 1, "m_hoop": 0, "crushing": 0, "edge": "free"},
        "support": [{"at": 0.75, "down": "inf"}],
        "ring": [{"force": "inf", "at": 0.5}, {"force": "inf"}],
        "load": [{"line": 2, "at": 0.5}, {"line": 1}, {"line": heavy, "at": 0.75}],
    }
    cells = arch.onto_cuts(model_of(read_shell(tables).model, True), np.arange(3.0))
    points, moments = cells.concentrated, np.linspace([0, -0.75], [-0.75, 0], 4, axis=1)
    thrusts = np.where(points.place == 0, factor - 3, 3 - factor)
    forces = np.where(points.direction[:, 0] == 1, factor * (2 + 0.75 * heavy), thrusts)
    with pytest.raises(CheckError, match="too large beside the load"):
        arch.check_forces(
            cells, ArchForces(np.array([factor, 0]), moments / cells.unit, np.zeros((0, 2)), forces / cells.unit)
        )


def test_the_rounding_of_a_narrow_band_is_paid_for():
    end, line = "0.5000000034", "-3.39999"
    tables = {
        "plan": DISC,
        "shell": {"m": 1, "edge": "free"},
        "support": [{"at": 0.5, "down": 1e-5}],
        "load": [{"pressure": 1e9, "start": 0.5, "end": float(end)}, {"line": float(line), "at": 0.5}],
    }
    sinks = Fraction("1e-5") / (10**9 * (Fraction(end) ** 2 - Fraction(1, 4)) + Fraction(line))
    assert (pb.solve(tables, max_elements=30).lower or 0) <= sinks


@pytest.mark.parametrize(("valley", "crown"), [(2.929, 400.009260797628), (2.9289322, 400.000001620451)])
def test_faces_that_turn_in_plan_feel_a_residual(valley, crown):
    """Near this star the faces can turn with next to no stretch of the tie, and the loads all but balance on that."""
    quarter = np.array([10, valley + 1j * valley])
    points = [[z.real, z.imag] for turn in (1, 1j, -1, -1j) for z in (turn * quarter).tolist()]
    tables = {
        "plan": {"shape": "polygon", "points": points, "pole": [0, 0]},
        "meridian": {"shape": "pyramid", "rise": 5},
        "shell": {"m": "inf", "m_hoop": 0},
        "ring": [{"force": 100}],
        "load": [{"force": crown}, {"outward": -10}],
    }
    meshed = Triangles.of(model_of(read_shell(tables).model, True)).lower
    # The ridges are shut at the crown, and press on each other there.
    pressed = -1.0 * (abs(meshed.positions[meshed.nodes.index[:, 0], :2]).max(axis=1) < 1e-12)
    plate = MomentField(np.array([1.0, 0]), *np.zeros((4, 1)))
    strain = least_strain(meshed, FacetForces(plate, np.zeros((len(meshed.edges), 4)), pressed))
    assert 0 < strain < abs(valley - (10 - 50**0.5))
