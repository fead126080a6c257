"""A shell through the commands and from Python: its files, certificates and bad input."""

import io
import json
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
from shell_samples import CIRCLE, SQUARE, pyramid, solved

import platebound as pb
from platebound import cli
from platebound.results.archive import digest

EXAMPLES = Path(__file__).parents[3] / "examples" / "shells"
DOME = str(EXAMPLES / "dome.toml")


@pytest.fixture(scope="module", params=["dome", "pyramid"])
def saved(request, tmp_path_factory):
    result, folder = solved(EXAMPLES / f"{request.param}.toml"), tmp_path_factory.mktemp(request.param)
    result.save(folder)
    return result, folder


def rewritten(folder, target, change):
    """With a digest that fits, as a forger would give it."""
    with np.load(folder / "certificate.npz") as file:
        arrays = dict(file)
    change(arrays)
    np.savez(target / "certificate.npz", **arrays | {"digest": np.array(digest(arrays))})
    return target


def in_header(change):
    def edit(arrays):
        change(header := json.loads(str(arrays["header"])))
        arrays["header"] = np.array(json.dumps(header))

    return edit


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_an_example_is_bracketed(path, capsys):
    assert cli.main(["solve", str(path), "--gap", "3%", "--json", "--quiet"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert 0 < answer["lower"] <= min(answer["upper"], answer["analytic"]["value"]) and answer["gap"] <= 0.03
    assert "nothing buckles" in answer["notes"][-1]
    assert answer["faceted"] == any("faceted shell" in note for note in answer["notes"]) == (path.stem == "dome")


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--claim 17.23", 0, "inside the bracket"),
        ("--claim 18", 1, "the shell collapses under less"),
        ("--require 17", 0, "is met: the shell carries"),
        ("--require 18", 1, "is not met"),
        ("--gap 1e-9 --max-elements 500", 0, "stopped by the limit on elements"),
        ("--time-limit 1e-9", 1, "not bounded"),
    ],
)
def test_verdicts_and_limits(capsys, options, status, words):
    assert cli.main(["solve", DOME, "--quiet", *options.split()]) == status
    assert words in capsys.readouterr().out


def test_ctrl_c_keeps_the_best_bracket():
    def interrupt(step):
        raise KeyboardInterrupt

    with pytest.raises(pb.Interrupted) as stopped:
        pb.solve(DOME, gap=1e-9, progress=interrupt)
    assert stopped.value.result.status == "interrupted" and stopped.value.result.gap < 0.01


def test_a_certificate_proves_the_same_bounds(saved, capsys):
    result, folder = saved
    assert {path.name for path in folder.iterdir()} == {"result.json", "certificate.npz", "mechanism.png"}
    assert cli.main(["verify", str(folder), "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert (again["lower"], again["upper"], again["problem"]) == (result.lower, result.upper, result.problem.to_dict())
    assert cli.main(["verify", str(folder), "--exact"]) == 2
    assert "outside the scope of --exact" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "inside"), [("cone-1.npz", 19.668), ("roof-1.npz", 32.1)])
def test_a_stored_certificate_keeps_opening(name, inside):
    result = pb.verify(Path(__file__).parent / name)
    assert result.lower < inside < result.upper and result.gap < 0.05


def test_a_rigid_strength_survives_json(tmp_path):
    result = solved(pyramid(CIRCLE, m=math.inf, m_hoop=0) | {"title": "$\\frac{$ <b>"})
    result.save(tmp_path)
    assert pb.verify(tmp_path).upper == result.upper
    json.dumps(result.problem.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda arrays: arrays.update(bounds=arrays["bounds"] * 1.01), "but its fields prove"),
        (lambda arrays: arrays.update(lower_factors=arrays["lower_factors"] * 1.01), "out of equilibrium"),
        (lambda arrays: arrays.update(lower_factors=np.full(2, np.nan)), "not finite"),
        (lambda arrays: [arrays.pop(name) for name in list(arrays) if name.startswith("dead")], "fields prove none"),
        (lambda arrays: arrays.pop("lower_factors"), "missing or malformed"),
        (lambda arrays: arrays.update(extra=np.zeros(1)), "no part of the format"),
        (lambda arrays: arrays.update(lower_along=np.zeros((0, 10**9))), "has the shape"),
        (lambda arrays: arrays.update(upper_triangles=np.zeros((4, 3))), "has the type"),
        (in_header(lambda header: header["shell"]["ring"][0].update(force=300)), "but its fields prove"),
        (in_header(lambda header: header["shell"]["shell"].update(m=-1)), "its shell is not valid"),
        (in_header(lambda header: header["shell"].update(ring=[{"force": 1}] * 500)), "limit of 200"),
        (in_header(lambda header: header.update(shell=[])), "its shell is not valid"),
        (in_header(lambda header: header.update(status="collapsed")), "its status"),
    ],
)
def test_a_false_certificate_fails(saved, tmp_path, change, words):
    with pytest.raises(pb.CheckError, match=words):
        pb.verify(rewritten(saved[1], tmp_path, change))


def test_a_later_format_is_named(saved, tmp_path):
    with pytest.raises(pb.ProblemError, match="shell format 2"):
        pb.verify(rewritten(saved[1], tmp_path, lambda arrays: arrays.update(shell_format=np.array(2))))


def test_a_huge_array_is_refused_before_it_is_read(saved, tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**11,)})
    with zipfile.ZipFile(rewritten(saved[1], tmp_path, dict) / "certificate.npz", "a") as archive:
        archive.writestr("upper_cuts.npy" if saved[0].to_dict()["copies"] > 1 else "lower_at.npy", header.getvalue())
    with pytest.raises(pb.CheckError, match="has the shape"):
        pb.verify(tmp_path)


def polygon(*points):
    return {"plan": {"shape": "polygon", "points": points}}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"plan": SQUARE | {"sides": 4.5}}, r"In \[plan\], 'sides' must be a whole number"),
        ({"plan": {"shape": "polygon", "points": [[0, 0], [1, 0], [0, 1]], "pole": [2, 2]}}, "full view"),
        (polygon([5, -5], [5, 5], [0, 5 + 1e-9], [-5, 5], [-5, -5]), r"all but straight at \(.*, 5\)"),
        # Each bend is within rounding, but together they are not.
        (polygon(*([x, 5 + 1e-10 * (25 - x * x)] for x in np.linspace(5, -5, 601)), [-5, -5], [5, -5]), "straight"),
        (polygon([5, -5], [5, 5], [5 - 1e-13, 5 + 1e-13], [-5, 5], [-5, -5]), "corners are too close together"),
        # This ridge lies on a mirror.
        (polygon([5, -5], [5, 5], [0, 5 + 4e-5], [-5, 5], [-5, -5]), "make it exactly so"),
        (
            {
                "plan": CIRCLE,
                "meridian": {"points": [[0, 1], [1 - 2e-9, 1], [1, 0]]},
                "load": [{"line": 1, "at": 1 - 2e-9}],
            },
            "two contours",
        ),
        (
            {
                "plan": {"shape": "ellipse", "semi_axes": [4, 5]},
                "meridian": {"shape": "paraboloid", "rise": 2},
                "ring": [{"force": 1, "spread_from": 0}] * 99,
            },
            "limit of 5,000",
        ),
        ({"meridian": {"points": [[0, 1], [0.5, 0]]}}, "fractions must rise"),
        ({"meridian": {"points": [[0, 1], [1, 0], [1, -1], [1, 0]]}}, "doubles back"),
        ({"meridian": {"points": [[0.3, 1], [1, 0]]}, "load": [{"force": 1}]}, "Load 1 is in the opening"),
        ({"meridian": {"points": [[0, 1], [0.5, 0.5 + 1e-8], [1, 0]]}}, "make it exactly so"),
        ({"meridian": {"shape": "sphere", "rise": 9}}, "'rise' must be between"),
        ({"shell": {}}, "give .shell. an 'm'"),
        ({"shell": {"m": math.nan}}, "'m' must be finite"),
        ({"ring": [{"force": 1, "at": 0.5, "spread_from": 0.6}]}, "In ring 1, 'spread_from' must be less"),
        ({"ring": [{"force": 1, "depth": 0.1}]}, "depth of ring 1"),
        ({"shell": {"m": 1, "m_hoop": math.inf}}, "every moment a finite strength"),
        ({"ring": [{"force": 1, "at": 0.99999}]}, "too close together"),
        ({"load": [{"pressure": 1, "dead": True}]}, "no live load"),
        ({"load": [{"pressure": -1e-200}]}, "'pressure' is too small"),
        ({"meridian": {"shape": "cone", "rise": 3.75}, "load": [{"pressure": 1}, {"weight": -0.8}]}, "all but cancels"),
        ({"plan": CIRCLE, "meridian": {"shape": "cone", "rise": 1e-320}}, "within 1e-09 of nothing"),
        ({"plan": CIRCLE, "ring": [{"force": "inf", "depth": 1e-11}]}, "only 1e-11 above or below"),
        ({"load": [{"pressure": 1}, {"line": 1e6, "at": 1 - 9e-10}]}, "0.9999999991 and 1 are all but the same"),
        ({"support": [{"at": at, "down": "inf"} for at in (0.5, 0.5 + 1e-12)]}, "all but the same"),
        (
            {"plan": CIRCLE, "meridian": {"shape": "cone", "rise": 1e-8}, "load": [{"pressure": 1}, {"weight": -1}]},
            "all but cancels",
        ),
        ({"meridian": {"points": [[0, 0.1], [0.5, 0], [0.5, 5e-324], [1, 0]]}}, "two points that are all but the same"),
        (
            {
                "plan": CIRCLE,
                "shell": {"m": "inf", "m_hogging": 1},
                "ring": [{"force": "inf", "at": at, "depth": 0.1} for at in (0.5, 1)],
            },
            "Ring 1 and ring 2 are rigid and have a depth",
        ),
        ({"material": {}}, "Unknown key 'material'"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(pb.ProblemError, match=words):
        solved(pyramid() | change)


@pytest.mark.parametrize("command", [["draw"], ["sweep", "--vary", "shell.m=5,6"]])
def test_a_command_for_plates_says_so(capsys, command):
    assert cli.main([*command, DOME]) == 2
    assert "This is a shell" in capsys.readouterr().err
