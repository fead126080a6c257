"""A paper's value appears for its own plates, wherever they stand, and for no others."""

import copy
import math

import numpy as np
import pytest

import platebound as pb
from analytic import ellipse, thick, two_loads
from fem_la.shells.model.shell import Shell
from validation.recognise import recognise
from validation.shell_arch import arch_load
from validation.suite import select

CIRCLE = {"shape": "circle", "radius": 1.0}
SLAB, STEEL = {"criterion": "johansen", "m": 1.0}, {"criterion": "mises", "m": 1.0}
UNIFORM = [{"pressure": 1.0}]


def disc(radius, **more):
    return {"shape": "circle", "radius": radius, **more}


PLATES = {
    "ellipse": {
        "plate": {"shape": "ellipse", "semi_axes": [1.0, 0.5], "edge": "simple"},
        "material": SLAB,
        "load": UNIFORM,
    },
    "two loads": {
        "plate": {**CIRCLE, "edge": "simple"},
        "material": SLAB,
        "load": [{"force": 1.0, "at": [0.5, 0.0]}, {"force": 2.0, "at": [-0.5, 0.0]}],
    },
    "annulus": {
        "plate": {**CIRCLE, "edge": "clamped"},
        "material": STEEL,
        "hole": [disc(0.3, edge="simple")],
        "load": [{"pressure": 1.0, "radial": [1.0, -1.0]}, disc(0.6, line=0.2), disc(0.8, pressure=0.5)],
    },
    "boss": {
        "plate": {**CIRCLE, "edge": "simple"},
        "material": {**STEEL, "thickness": 0.2, "shear": "interaction"},
        "zone": [disc(0.3, rigid=True)],
        "load": [{"force": 1.0, "at": [0.0, 0.0]}, disc(0.2, pressure=3.0)],
    },
    "footing": {
        "plate": {"shape": "rectangle", "size": [2.0, 2.0], "bed": 2.0},
        "material": SLAB,
        "load": [{"force": 1.0, "at": [0.0, 0.0]}],
    },
}


def recognised(tables):
    return recognise(pb.Problem(tables)._model)


def changed(name, **parts):
    """A dictionary is merged into its table, and a list is added to its tables."""
    tables = copy.deepcopy(PLATES[name])
    for key, part in parts.items():
        tables[key] = {**tables[key], **part} if isinstance(part, dict) else [*tables.get(key, []), *part]
    return tables


def moved(tables, length, moment, degrees, shift):
    """The same plate in other units, turned and shifted."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    factors = dict.fromkeys(("radius", "semi_axes", "size", "thickness"), length)
    factors |= {"m": moment, "force": moment, "line": moment / length}
    factors |= dict.fromkeys(("pressure", "bed"), moment / length**2)

    def table(part):
        part = {key: np.multiply(value, factors[key]) if key in factors else value for key, value in part.items()}
        if "shape" in part:
            part |= {"centre": shift} | ({} if part["shape"] == "circle" else {"angle": degrees})
        if "radial" in part:
            part |= {"origin": shift, "radial": [c / length**k for k, c in enumerate(part["radial"])]}
        if "at" in part:
            part["at"] = length * np.array([[cos, -sin], [sin, cos]]) @ part["at"] + shift
        return part

    return {key: table(part) if isinstance(part, dict) else list(map(table, part)) for key, part in tables.items()}


@pytest.mark.parametrize("case", [c for c in select(quick=True) if "egg" not in c.id], ids=lambda case: case.id)
def test_every_family_of_the_validation_is_recognised(case):
    loads, problem = case.specimen.loads(), case.specimen.problem()
    expected, found = loads.get("arch", loads[""]), (arch_load if isinstance(problem, Shell) else recognise)(problem)
    assert (found.value, found.kind) == (pytest.approx(expected.value, rel=1e-6), expected.kind)


@pytest.mark.parametrize("name", PLATES)
@pytest.mark.parametrize("place", [(4500.0, 3e4, 31.0, [120.0, -9e3]), (0.7, 1e-3, 90.0, [1e6, 1e6])])
def test_units_position_and_orientation_do_not_matter(name, place):
    here, there = recognised(PLATES[name]), recognised(moved(PLATES[name], *place))
    assert (there.value, there.kind) == (pytest.approx(here.value, rel=1e-7), here.kind)


@pytest.mark.parametrize("name", PLATES)
def test_the_value_stands_beside_a_bracket_that_admits_it(name):
    result = pb.solve(moved(PLATES[name], 3.0, 50.0, 20.0, [5.0, 1.0]), gap=0.01)
    assert result.lower <= result.analytic["value"]
    assert result.analytic["value"] <= result.upper or result.analytic["kind"] == "upper"
    assert result.to_dict()["analytic"].keys() == {"value", "kind", "source"}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("ellipse", {"plate": {"edge": "clamped"}}),
        ("ellipse", {"plate": {"edge": "resting"}}),
        ("ellipse", {"plate": {"bed": 0.1}}),
        ("ellipse", {"material": {"criterion": "mises"}}),
        ("ellipse", {"material": {"m": [1.0, 1.001]}}),
        ("ellipse", {"material": {"m_hogging": [1.0, 0.1]}}),
        ("ellipse", {"material": {"shear": "independent", "shear_strength": 3.0}}),
        ("ellipse", {"support": [{"at": [0.2, 0.0]}]}),
        ("ellipse", {"support": [{"path": [[0.0, 0.0], [0.3, 0.0]]}]}),
        ("ellipse", {"hole": [disc(0.01)]}),
        ("ellipse", {"zone": [disc(0.1, m=1.01)]}),
        ("ellipse", {"load": [{"force": 1e-3, "at": [0.0, 0.0]}]}),
        ("ellipse", {"load": [{"pressure": 0.1, "dead": True}]}),
        ("ellipse", {"load": [{"pressure": 0.0, "gradient": [0.1, 0.0]}]}),
        ("ellipse", {"load": [{"pressure": 0.1, "radial": [0.0, 1.0]}]}),
        ("ellipse", {"load": [disc(0.5, pressure=1.0)]}),
        ("two loads", {"plate": {"edge": "clamped"}}),
        ("two loads", {"plate": {"centre": [0.0, 1e-5]}}),
        ("two loads", {"load": [{"force": 0.1, "at": [0.0, 0.0]}]}),
        ("two loads", {"load": [{"force": -1.5, "at": [0.5, 0.0]}]}),
        ("two loads", {"load": [{"pressure": 0.01}]}),
        ("annulus", {"material": {"criterion": "tresca"}}),
        ("annulus", {"plate": {"centre": [1e-5, 0.0]}}),
        ("annulus", {"plate": {"bed": 1.0}}),
        ("annulus", {"zone": [disc(0.4, rigid=True)]}),
        ("annulus", {"load": [{"force": 0.1, "at": [0.5, 0.0]}]}),
        ("annulus", {"load": [{"pressure": 1.0, "radial": [0.0, 1.0], "origin": [0.1, 0.0]}]}),
        ("annulus", {"load": [{"line": 1.0, "path": [[0.5, 0.0, 1.0], [-0.5, 0.0]]}]}),
        ("annulus", {"load": [{"line": 1.0, "path": [[0.5, 0.0, 1.0], [-0.5, 0.0, -1.0], [0.5, 0.0]]}]}),
        ("boss", {"load": [{"pressure": 0.1}]}),
        ("boss", {"load": [{"force": 0.1, "at": [0.1, 0.0]}]}),
        ("boss", {"material": {"shear": "independent"}}),
        ("footing", {"plate": {"size": [2.0, 2.0001]}}),
        ("footing", {"plate": {"edge": ["free", "free", "free", "simple"]}}),
        ("footing", {"plate": {"centre": [0.01, 0.0]}}),
    ],
    ids=str,
)
def test_a_near_miss_is_not_recognised(name, change):
    assert recognised(changed(name, **change)) is None


@pytest.mark.parametrize(
    "points",
    [
        [[1, 0, 1.0], [-1, 0, 0.9999]],
        [[2, 0], [0, 1], [-2, 0], [0, -1]],
        [[1, 0, 1.0], [-1, 0]],
    ],
    ids=["nearly a circle", "rhombus", "half disc"],
)
def test_other_outlines_are_not_recognised(points):
    plate = {"shape": "polygon", "points": points, "edge": "simple"}
    assert recognised({"plate": plate, "material": SLAB, "load": UNIFORM}) is None


def test_a_circle_drawn_with_bulges_is_a_circle():
    plate = {"shape": "polygon", "points": [[3, 0, 1.0], [-1, 0, 1.0]], "edge": "simple"}
    assert recognised({"plate": plate, "material": SLAB, "load": UNIFORM}).value == pytest.approx(6 / 2**2)


def test_labels_follow_the_hogging_strength():
    needed = {"ellipse": ellipse.solve(0.5).hogging_needed, "two loads": 0.5**2 / (1 - 0.5**2)}
    for name, ratio in needed.items():
        kinds = [recognised(changed(name, material={"m_hogging": ratio * share})).kind for share in (1.001, 0.999)]
        assert kinds == ["exact", "upper"]


@pytest.mark.parametrize(
    ("edge", "hogging", "value", "kind"),
    [("simple", 1.0, 24.0, "exact"), ("simple", 0.9, 24.0, "upper"), ("clamped", 1.0, 48.0, "upper")],
)
def test_a_square_is_exact_only_where_a_safe_field_is_known(edge, hogging, value, kind):
    plate = {"shape": "rectangle", "size": [1, 1], "edge": edge}
    found = recognised({"plate": plate, "material": {**SLAB, "m_hogging": hogging}, "load": UNIFORM})
    assert (found.value, found.kind) == (pytest.approx(value), kind)


def test_upward_loads_swap_the_strengths():
    tables = changed("two loads", material={"m": 0.1, "m_hogging": 2.0})
    for load in tables["load"]:
        load["force"] *= -1
    found = recognised(tables)
    assert (found.value, found.kind) == (pytest.approx(2 * two_loads.solve(0.5, 0.5).value / 3), "upper")


def test_the_boss_takes_the_resultant_of_its_loads():
    resultant = 1 + 3 * math.pi * 0.2**2
    assert recognised(PLATES["boss"]).value == pytest.approx(2 * math.pi * thick.solve(0.3, 0.1).value / resultant)


def test_a_failing_solver_leaves_the_bracket(monkeypatch):
    monkeypatch.setattr(ellipse, "solve", lambda *_: 1 / 0)
    result = pb.solve(PLATES["ellipse"], gap=0.04)
    assert result.analytic is None
    assert "Collapse load factor" in str(result)
