"""`platebound solve` as users run it."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from plates import square

import platebound as pb
from platebound import cli
from platebound.results.claim import judge
from platebound.results.digits import bounds_text

ELLIPSE = str(Path(__file__).parents[3] / "examples" / "narrow_ellipse.toml")
SQUARE = """
[plate]
shape = "rectangle"
size = [1, 1]
edge = "{edge}"
[material]
criterion = "johansen"
m = 1
[[load]]
pressure = 1
[[load]]
pressure = {dead}
dead = true
"""


@pytest.fixture
def square_file(tmp_path):
    def write(edge="simple", dead=0):
        (tmp_path / "square.toml").write_text(SQUARE.format(edge=edge, dead=dead))
        return str(tmp_path / "square.toml")

    return write


def solve(capsys, *arguments):
    status = cli.main(["solve", *arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_niepostyns_value_for_the_narrow_ellipse_is_refuted(capsys):
    status, result = solve(capsys, ELLIPSE, "--claim", "143.44")
    assert (status, result["status"], result["claim"]["verdict"]) == (1, "converged", "unsafe")
    assert 74.75 < result["lower"] < 74.85 and 74.83 < result["upper"] < 74.93
    assert result["gap"] == (result["upper"] - result["lower"]) / result["lower"] <= 1e-3
    assert result["claim"]["off_by"] == pytest.approx(143.435 / result["upper"] - 1)


def test_progress_goes_to_standard_error(capsys, square_file):
    assert cli.main(["solve", square_file("clamped"), "--gap", "1%", "--claim", "42.851"]) == 0
    out, err = capsys.readouterr()
    assert "inside the bracket" in out and "triangles" in err.splitlines()[0]
    gaps = [float(line.split()[-1].rstrip("%")) for line in err.splitlines()[1:]]
    assert len(gaps) > 1 and gaps == sorted(gaps, reverse=True)


@pytest.mark.parametrize(
    ("claim", "verdict", "by_rounding"),
    [
        ("74.84", "inside", False),
        ("74.8", "inside", True),
        ("74.80", "conservative", False),
        ("75", "unsafe", False),
        ("7.5e1", "inside", True),
        (75.0, "unsafe", False),
        (74.9, "inside", True),
    ],
)
def test_a_claim_is_allowed_its_rounding(claim, verdict, by_rounding):
    judged = judge(claim, 74.82, 74.86)
    assert (judged.verdict, judged.decided_by_rounding) == (verdict, by_rounding)
    assert ("rounding" in str(judged)) == by_rounding


def test_printed_bounds_round_outwards():
    assert bounds_text(1.9999999, 2.1000001) == ("1.9999", "2.1001")
    assert bounds_text(23.99999, 24.00001)[0].startswith("23.9999")


@pytest.mark.parametrize("share", [1.01, 2])
def test_collapse_under_dead_load(capsys, square_file, share):
    status, result = solve(capsys, square_file(dead=24 * share))
    assert (status, result["status"], result["lower"], result["gap"]) == (1, "collapsed", None, None)
    assert result["dead_load_factor"]["lower"] <= 1 / share <= result["dead_load_factor"]["upper"] < 1
    assert cli.main(["solve", square_file(dead=24 * share)]) == 1
    assert "collapses under dead load alone" in capsys.readouterr().out


def test_dead_load_too_close_to_call(capsys, square_file):
    status, result = solve(capsys, square_file("clamped", dead=42.851), "--max-elements", "60")
    assert (status, result["status"], result["lower"]) == (1, "undecided", None)


def test_live_load_that_relieves_does_not_rescue_a_plate_from_its_dead_load():
    assert pb.solve(square(load=[{"pressure": -1}, {"pressure": 30, "dead": True}])).status == "collapsed"


def test_the_limit_on_triangles_ends_cleanly(capsys, square_file):
    status, result = solve(capsys, square_file("clamped"), "--gap", "0.001%", "--max-elements", "100")
    assert (status, result["status"]) == (0, "element_limit")
    assert 70 < result["elements"] <= 100
    assert result["lower"] <= 42.8515 and result["upper"] >= 42.8505


def test_the_time_limit_ends_cleanly(capsys, square_file):
    status, result = solve(capsys, square_file("clamped"), "--gap", "1e-7", "--time-limit", "1")
    assert (status, result["status"]) == (0, "time_limit")
    assert result["lower"] <= 42.8515


@pytest.mark.parametrize("arguments", [["--gap", "0.1"], ["--claim", "1,5"], ["--time-limit", "soon"]])
def test_bad_flags_get_one_sentence(capsys, square_file, arguments):
    assert cli.main(["solve", square_file(), *arguments]) == 2
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and arguments[1] in err


def test_a_plate_that_cannot_stand_has_exit_status_2(capsys, square_file):
    assert cli.main(["solve", square_file("free"), "--json"]) == 2
    assert capsys.readouterr() == (
        "",
        "error: The plate cannot stand: it has no supported edge, wall, column or bed.\n",
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_reports_the_best_bracket(square_file):
    command = [sys.executable, "-m", "platebound", "solve", square_file("clamped"), "--gap", "1e-7", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        for _ in range(3):
            process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    result = json.loads(out)
    assert (process.returncode, result["status"]) == (130, "interrupted")
    assert 40 < result["lower"] <= 42.8515 and 42.8505 <= result["upper"] < 45
    assert "Traceback" not in err


def test_ctrl_c_in_python_is_still_an_interruption():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        pb.solve(square("clamped"), progress=interrupt)
    assert caught.value.result.lower <= 42.851 <= caught.value.result.upper


def test_help_imports_no_numerical_library():
    program = "import sys, platebound.cli as c; c._parser().format_help(); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
