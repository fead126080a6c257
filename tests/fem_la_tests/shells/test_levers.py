"""Rigid parts, levers and zero strengths, where a slight change to a shell would be a great one to its load."""

import numpy as np
import pytest
from shell_samples import solved

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.tractions import corner_forces, tractions
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField, exponents
from fem_la.shells.checker import arch, facet_forces
from fem_la.shells.checker.seams import onto_facets
from fem_la.shells.model.arch import ArchMotion
from fem_la.shells.model.pattern import FacetForces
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
