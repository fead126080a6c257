"""The user's own yield lines. Each expected load is the work equation of that pattern, done by hand."""

import json
import re

import numpy as np
import pytest

import platebound as pb
from fem_la.model.drafting import draw_plan
from fem_la.search.patterns.pattern import NoPatternError, pattern_of
from meshes.arrays import rotation
from platebound.reading.statement import read_statement

DIAGONALS = [[[-0.5, -0.5], [0.5, 0.5]], [[-0.5, 0.5], [0.5, -0.5]]]
ROOF = [[[-3, -2], [-1, 0], [-3, 2]], [[3, -2], [1, 0], [3, 2]], [[-1, 0], [1, 0]]]
ROOF_LOAD = 24 * (6 + 4) / (4**2 * (3 * 6 - 4))
ACROSS = [[[0, -2], [0, 2]]]
ONE_WAY = ["free", "simple", "free", "simple"]
CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


def slab(lines, size=(6, 4), edge="simple", material=None, **tables):
    return {
        "plate": {"shape": "rectangle", "size": size, "edge": edge},
        "material": {"criterion": "johansen", "m": 1} | (material or {}),
        "load": [{"pressure": 1}],
        "yield_line": [{"path": path} for path in lines],
    } | tables


def pattern(tables):
    statement = read_statement(tables)
    return pattern_of(draw_plan(statement.model), [line.path for line in statement.yield_lines])


def fan(sides):
    rim = [[np.cos(turn), np.sin(turn)] for turn in np.arange(sides + 1) * 2 * np.pi / sides]
    return [rim, *([[0, 0], point] for point in rim[:-1])]


CASES = {
    "clamped square": (slab(DIAGONALS, (1, 1), "clamped"), 48),
    "hipped roof": (slab(ROOF), ROOF_LOAD),
    "clamps listed too": (slab([*DIAGONALS, CORNERS[[0, 1, 2, 3, 0]]], (1, 1), "clamped"), 48),
    "lines that run past the plate": (slab(3 * np.array(DIAGONALS), (1, 1)), 24),
    "resting edges": (slab(ROOF, edge="resting"), ROOF_LOAD),
    # The hips turn the ends' 4 of length about y, and the long sides' 6 about x, each by 1/2, under a volume of 28/3.
    "orthotropy": (slab(ROOF, material={"m": [2, 3]}), (2 * 4 + 3 * 6) / (28 / 3)),
    "no top steel": (slab(DIAGONALS, (1, 1), "clamped", {"m_hogging": 0}), 24),
    "mises": (slab(DIAGONALS, (1, 1), material={"criterion": "mises"}), 48 / 3**0.5),
    "a shear limit": (slab(ROOF, material={"shear": "independent", "shear_strength": 0.1}), ROOF_LOAD),
    "dead load": (slab(ROOF, load=[{"pressure": 2}, {"pressure": 0.5, "dead": True}]), (ROOF_LOAD - 0.5) / 2),
    "too much dead load": (slab(ROOF, load=[{"pressure": 2}, {"pressure": 5, "dead": True}]), 0),
    "corner columns": (slab(ACROSS, edge="free", support=[{"positions": CORNERS * [6, 4]}]), 8 / 36),
    "edge beams": (
        slab(
            ACROSS,
            edge="free",
            support=[{"positions": CORNERS * [6, 4]}],
            beam=[{"shape": "rectangle", "size": [6, 4], "m": 3}],
        ),
        8 * (4 + 2 * 3) / (4 * 36),
    ),
    "partial fixity": (slab(DIAGONALS, (1, 1), {"kind": "clamped", "moment": 0.25}), 30),
    # The panels turn about the columns' centres, 5 apart, and their overhangs of 0.5 rise.
    "pinned columns": (
        slab(ACROSS, edge="free", column=[{"shape": "rectangle", "size": [0.4, 0.4], "positions": CORNERS * [5, 3]}]),
        8 / (25 - 4 * 0.25),
    ),
    "the better of two": (
        slab([*ACROSS, [[-3, 0], [3, 0]]], edge="free", support=[{"positions": CORNERS * [6, 4]}]),
        8 / 36,
    ),
    "a zone": (slab(ACROSS, edge=ONE_WAY, zone=[{"shape": "circle", "radius": 1, "m": 3}]), 8 * 2 / 36),
    "a hole": (
        slab(ACROSS, edge=ONE_WAY, hole=[{"shape": "rectangle", "size": [2, 2]}]),
        (2 * 2 / 3) / (12 - 4 * 5 / 6),
    ),
    "a wall": (slab([[[1.5, -2], [1.5, 2]]], edge=ONE_WAY, support=[{"path": ACROSS[0]}]), 12 / 9),
    "a symmetry edge": (slab([[[3, -2], [3, 2]]], edge=["free", "symmetry", "free", "simple"]), 8 / 144),
    "a fan": (slab(fan(12), edge="clamped", load=[{"force": 1, "at": [0, 0]}]), 4 * 12 * np.tan(np.pi / 12)),
    "a pyramid in a disc": (
        slab(fan(6), plate={"shape": "circle", "radius": 1, "edge": "clamped"}),
        12 / np.cos(np.pi / 6) ** 2,
    ),
}


@pytest.mark.parametrize(("tables", "load"), CASES.values(), ids=CASES)
def test_a_pattern_gives_its_own_load_and_its_terms_add_up(tables, load):
    found = pattern(tables)
    assert load <= found.load <= load * (1 + 1e-6) and not found.moves
    surplus = sum(hinge.work for hinge in found.hinges) + found.other_work - found.dead_work
    assert max(surplus, 0) / found.live_work == pytest.approx(load, rel=1e-6)


def test_a_bed_works_off_the_lines():
    tables = slab(ROOF)
    tables["plate"]["bed"] = 2
    found = pattern(tables)
    assert (found.load, found.other_work) == pytest.approx((ROOF_LOAD + 2, 2 * 28 / 3), rel=1e-6)


@pytest.mark.parametrize("outline", ["rectangle", "polygon"])
@pytest.mark.parametrize("case", ["clamped square", "hipped roof", "resting edges", "a wall"])
def test_turned_and_rounded_to_the_millimetre(case, outline):
    (tables, load), random = CASES[case], np.random.default_rng(15)
    for angle in random.uniform(0, 360, 3):

        def turned(points, angle=angle):
            return (np.array(points) @ rotation(np.radians(angle)).T).round(3)

        plate = tables["plate"] | {"angle": angle}
        if outline == "polygon":
            plate = {"shape": "polygon", "points": turned(CORNERS * plate["size"]), "edge": plate["edge"]}
        lines = [{"path": turned(line["path"])} for line in tables["yield_line"]]
        walls = [{"path": turned(wall["path"])} for wall in tables.get("support", [])]
        found = pattern(tables | {"plate": plate, "yield_line": lines, "support": walls})
        assert found.load == pytest.approx(load, rel=2e-3)
        assert all(distance < 2e-3 for _, distance in found.moves)


def test_the_hinges_are_those_of_the_hand_calculation():
    rows = [
        (hinge.line, hinge.length, hinge.rotation, hinge.work) for hinge in pattern(slab(ROOF, edge="clamped")).hinges
    ]
    hip = 8**0.5, 0.5**0.5, 2
    assert [row[0] for row in rows] == [0, 0, 1, 1, 2, None, None, None, None]
    assert np.allclose([row[1:] for row in rows[:5]], [hip] * 4 + [(2, 1, 2)])
    assert np.allclose(sorted(row[1:] for row in rows[5:]), [(4, -0.5, 2)] * 2 + [(6, -0.5, 3)] * 2)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (slab([*ROOF[:2], [[-1, 0], [0.5, 0]]]), r"lock at \(0.5, 0\), where a line ends"),
        (slab(ACROSS), r"lock at \(0, 0\), where the supports hold"),
        (slab([[[-3, -2], [-1, 0.3], [-3, 2]], ROOF[1], [[-1, 0.3], [1, 0]]]), r"lock at \((-1, 0.3|1, 0)\)"),
        (slab(ROOF, support=[{"at": [0, 1]}]), r"lock at \(-?1, 0\), where the panels cannot turn"),
        (slab(ROOF, support=[{"at": [0, 1], "kind": "resting"}]), r"lock at \(0, 1\), where a panel would sink"),
        (
            slab(ROOF, zone=[{"shape": "circle", "radius": 0.5, "rigid": True}]),
            r"lock at \(-?0[.\d]*, 0\), .* rigid zone",
        ),
        (slab([[[7, 7], [8, 9]]]), "none of them lies on the plate"),
    ],
)
def test_lines_that_form_no_mechanism_say_where(tables, words):
    with pytest.raises(NoPatternError, match=words):
        pattern(tables)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({}, "In yield line 1, 'path' is missing"),
        ({"path": [[0, 0, 1], [1, 1]]}, "point 1 of 'path' starts a curve"),
        ({"path": [[1, 1], [1, 1]]}, "The path of yield line 1 has too few different points"),
        ({"points": [[0, 0], [1, 1]]}, "use 'path'"),
        ({"path": [[x, x % 2] for x in range(400)]}, "399 straight stretches, over the limit"),
    ],
)
def test_bad_lines_are_refused(line, words):
    with pytest.raises(pb.ProblemError, match=words):
        pb.Problem(slab([], yield_line=[line]))


def test_locked_lines_leave_the_bracket_as_it_is():
    locked, bare = (pb.solve(slab(lines), gap=0.05) for lines in (ACROSS, []))
    assert (locked.lower, locked.upper) == (bare.lower, bare.upper)
    assert locked.to_dict()["pattern"] is None and "they lock at (0, 0)" in str(locked)


def test_the_result_the_report_and_the_certificate(tmp_path):
    lines = [*ROOF[:2], [[-1, 0], [1, 0.001]], [[2.5, -1], [2.5, 1]]]
    tables = slab(lines, edge="clamped")
    tables["yield_line"][2]["name"] = "<b>Ridge"
    (result := pb.solve(tables, gap=0.05)).save(tmp_path)
    found = json.loads((tmp_path / "result.json").read_text())["pattern"]
    assert found["load"] == pytest.approx(2 * ROOF_LOAD, rel=1e-6)
    assert found["excess"] == pytest.approx(found["load"] / result.upper - 1) and found["excess"] > 0.05
    assert "The yield lines give 2.142857, which is" in str(result)
    assert "1 point was moved: (1, 0.001), by 0.001." in str(result) and "not hinge on yield line 4." in str(result)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Ridge" in page and re.search(r"20 / 9.3333 = <b>2.1429", page)
    assert "Given yield line" in [text.get_text() for text in result.plot().legends[0].get_texts()]
    assert pb.verify(tmp_path, exact=True).upper == pytest.approx(result.upper, rel=1e-3)
