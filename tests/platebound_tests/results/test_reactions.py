"""Each support's reaction, and the note on hinged lines that clamp."""

import json
import re
from dataclasses import replace
from math import pi

import pytest
from platebound_tests.conftest import PROBLEMS
from platebound_tests.mutations import RELEASED
from plates import ONE_WAY, box, circle, disc, force, plan_of, square

import platebound as pb
from platebound import cli
from platebound.results.clamping import clamping_notes
from platebound.results.holders import holders_of

LIVE = {"pressure": 1}


def reactions(result):
    return {entry["name"]: entry["force"] for entry in result.reactions}


def solve(tables, **options):
    return pb.solve(tables, gap=0.05, time_limit=None, max_elements=150, **options)


@pytest.mark.parametrize(
    ("name", "live", "dead", "names"),
    [
        ("symmetric", 1, 0, ["edge 1", "edge 2", "edge 3", "edge 4"]),
        ("thin", 18, 0, ["edge 1", "edge 2", "edge 4"]),
        ("sector", 4 * pi, 0, ["edge"]),
        ("thick", 1, 0, ["edge"]),
        ("dead", 1, 10, ["edge 1", "edge 2", "edge 3", "edge 4"]),
        ("bed", 1, 0, ["bed"]),
    ],
)
def test_the_reactions_sum_to_the_lower_bounds_load(solved, name, live, dead, names):
    found = reactions(solved(name))
    assert list(found) == names and solved(name).to_dict()["reactions"] == solved(name).reactions
    assert sum(found.values()) == pytest.approx(solved(name).lower * live + dead, rel=1e-8)


@pytest.mark.parametrize("symmetry", [True, False])
def test_three_columns_take_what_statics_gives(symmetry):
    """Moments about the line of the pair, with a dead load that one column takes directly."""
    columns = [{"name": "C", "positions": [[-0.5, -0.5], [0.5, -0.5]]}, {"at": [0, 0.25]}]
    result = solve(square("free", support=columns, load=[LIVE, force(3, 0, 0.25) | {"dead": True}]), symmetry=symmetry)
    load = result.lower
    expected = {"C at (-0.5, -0.5)": load / 6, "C at (0.5, -0.5)": load / 6, "support 2": 2 * load / 3 + 3}
    assert reactions(result) == pytest.approx(expected, rel=1e-8)


def test_a_wall_and_an_edge_take_what_statics_gives_in_a_blend_of_two_fields():
    """The wall is 0.75 from the edge; the dead load is 0.25 from it."""
    loads = [LIVE, {"line": 2, "path": [[-0.25, -0.5], [-0.25, 0.5]], "dead": True}]
    wall = {"name": "W", "path": [[0.25, -0.5], [0.25, 0.5]]}
    result = solve(square(["free", "free", "free", "simple"], support=[wall], load=loads))
    bracket, static = result._run.bracket, result._run.bracket.static
    # The same plate's field for half the dead load, which the bracket must blend with that for the dead load alone.
    lighter = solve(result.problem.to_dict() | {"load": [LIVE, loads[1] | {"line": 1}]})._run.bracket.static
    halved = replace(lighter.moments, factors=lighter.moments.factors * [1, 0.5])
    meshed = replace(lighter.meshed, plan=static.meshed.plan)
    blend = pb.Result(
        result.problem, replace(result._run, bracket=replace(bracket, static=type(static)(meshed, halved)))
    )
    assert len(blend._solution.carried.fields) == 2
    for each in (result, blend):
        expected = {"edge 4": each.lower / 3 + 4 / 3, "W": 2 * each.lower / 3 + 2 / 3}
        assert reactions(each) == pytest.approx(expected, rel=1e-8)


def test_a_resting_edge_never_holds_down_beside_a_column_that_does():
    anchors = {"grid": {"x": [-0.5, 0.4], "y": [-0.5, 0.5]}, "name": "A"}
    result = solve(square("resting", support=[anchors], hole=[circle(0.1, edge="resting", name="Pile")], bed=2))
    found = reactions(result)
    assert min(found[name] for name in ("edge 1", "edge 2", "edge 3", "edge 4", "Pile, edge", "bed")) >= -1e-9
    assert min(found.values()) < 0
    assert sum(found.values()) == pytest.approx(result.lower * (1 - 0.01 * pi), rel=1e-8)


def test_a_plate_that_carries_nothing_has_no_reactions(solved):
    assert solved("collapsed").reactions is None


def test_verify_gives_the_reactions_of_a_stored_certificate(capsys):
    assert cli.main(["verify", str(RELEASED / "hinged-no-top-steel.npz"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    plate, (load,) = printed["problem"]["plate"], printed["problem"]["load"]
    quarter = printed["lower"] * load["pressure"] * plate["size"][0] * plate["size"][1] / 4
    assert printed["reactions"] == [{"name": f"edge {n}", "force": pytest.approx(quarter)} for n in (1, 2, 3, 4)]


def test_an_outline_of_many_sides_has_a_row_for_each_run_of_one_kind():
    points = [[x, 0] for x in range(30)] + [[29, 9], [0, 9]]
    plate = {"shape": "polygon", "points": points, "edge": ["simple"] * 29 + ["free", "clamped", "free"]}
    tables = PROBLEMS["thin"] | {"plate": plate}
    holders = holders_of(pb.Problem(tables)._statement, plan_of(tables).units)
    assert [(each.name, each.place) for each in holders] == [
        ("edges 1 to 29", "(0, 0) to (29, 0)"),
        ("edge 31", "(29, 9) to (0, 9)"),
    ]


def wall(x, **more):
    return {"path": [[x, -0.5], [x, 0.5]], **more}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (square(support=[box(0.04, 0.04, (0.1, 0), name="C")]), "outline 'C' is held all round.* at .0.1, 0."),
        (square(hole=[box(0.04, 0.04, edge="simple", name="Stub")]), "outline 'Stub' is held all round"),
        (disc(support=[circle(0.05)]), "as a ..column.."),
        (square(support=[wall(0), wall(0.03)]), "side by side.*give it as one line"),
        (square(support=[box(0.02, 0.6)]), "give it as one line"),
        (square(ONE_WAY, support=[wall(0.48)]), "give it as one line"),
        (square(support=[box(0.04, 0.04, kind="clamped")]), ""),
        (square(support=[box(0.04, 0.04, kind="resting")]), ""),
        (square("free", support=[wall(x / 20) for x in range(-10, 11)]), ""),
        (square(support=[wall(0), {"path": [[-0.5, 0.4], [0.5, 0.45]], "kind": "clamped"}]), ""),
        (disc(support=[circle(0.4)]), ""),
    ],
)
def test_hinged_lines_that_clamp_get_a_note(tables, words):
    notes = clamping_notes(pb.Problem(tables)._statement, plan_of(tables))
    assert len(notes) == bool(words) and all(re.search(words, note) for note in notes)


def test_the_note_stands_beside_the_bracket():
    assert "together they clamp the plate" in str(solve(square(ONE_WAY, support=[wall(-0.02), wall(0.02)])))
