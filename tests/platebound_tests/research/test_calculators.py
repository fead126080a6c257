"""`platebound analytic`, run as the command line runs it."""

import argparse
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

from platebound.commands import analytic as command

SHELLS = Path(__file__).parents[3] / "examples" / "shells"
SQUARE = '[plan]\nshape = "rectangle"\nsize = [1, 1]\n[shell]\nm = 1\n[[load]]\npressure = 1\n'


@pytest.fixture
def run(capsys):
    def run(line, *more):
        parser = argparse.ArgumentParser()
        command.add_arguments(parser)
        assert command.run(parser.parse_args([*line.split(), *map(str, more)])) == 0
        return capsys.readouterr().out

    return run


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.mark.parametrize(
    ("line", "value", "kind"),
    [
        ("ellipse --beta 0.5", 3.698459, "exact"),
        ("ellipse --beta 0.5 --hogging-ratio 0.1", 3.698459, "upper"),
        ("axisymmetric", 6.516413, "exact"),
        ("axisymmetric --pressure 1@0:0.3", 29.866608, "exact"),
        ("axisymmetric --pressure 0,1", 12.847534, "exact"),
        ("axisymmetric --outer fixed --ring 2@0.2", 11.263047 / 2, "exact"),
        ("axisymmetric --inner boss --a 0.1 --force 1 --radii 0,1", 2 * math.pi * 1.1935106, "exact"),
        ("two-loads --a 0.7 --lambda 0.5", 13.141314, "upper"),
        ("thick --a 0.3 --t 0.1", 1.495829, "exact"),
        ("thick --a 0.5 --t 0 --edge clamped --shear independent", 3.667929, "exact"),
    ],
)
def test_json(run, line, value, kind):
    answer = strict_json(run(line, "--json"))
    assert (answer["value"], answer["kind"]) == (pytest.approx(value, rel=1e-6), kind)
    assert answer["source"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["ellipse --beta 0.1"], "between 2.04 and 2.715993"),
        (["axisymmetric --inner hinged --a 0.5"], "Transition radius"),
        (["two-loads --a 0.5"], "9.673597 (exact)"),
        (["thick --a 0.1 --t 0.2"], "punches through"),
        (["shell", SHELLS / "dome.toml"], "only an upper bound"),
    ],
)
def test_text_and_plot(run, tmp_path, arguments, words):
    assert words in run(*arguments, "--plot", tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("path", sorted(SHELLS.glob("*.toml")), ids=lambda path: path.stem)
def test_example_shells(run, path):
    answer = strict_json(run("shell --json", path))
    assert answer["static_value"] == pytest.approx(answer["value"])
    assert answer["kind"] == "upper"
    assert answer["K1"] == pytest.approx(answer["C"] / answer["A"])


def test_a_shell_file_gives_the_square_slabs_load(run, tmp_path):
    (tmp_path / "slab.toml").write_text(SQUARE, encoding="utf-16")
    assert strict_json(run("shell --json", tmp_path / "slab.toml"))["value"] == pytest.approx(24)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pressure", "presure", "the nearest valid key is 'pressure'"),
        ("[shell]", "[shel]", "the nearest valid key is 'shell'"),
        ("m = 1", 'm = "strong"', "'m' must be a number"),
        ("m = 1", 'edge = "glued"', "'edge' cannot be 'glued'"),
        ("size = [1, 1]", "", "'size' is missing"),
        ("[1, 1]", "[1, 1, 1]", "a pair of numbers"),
        ("pressure = 1", "dead = true", "a pressure, weight, force"),
        ("pressure = 1", "pressure = 1\nforce = 1", "Unknown key 'force'"),
    ],
)
def test_a_fault_in_a_shell_file_is_named(run, tmp_path, old, new, message):
    (tmp_path / "slab.toml").write_text(SQUARE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        run("shell", tmp_path / "slab.toml")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ellipse --beta 2", "between 0.001 and 1"),
        ("ellipse --beta 0.5 --plot picture.doc", "must end in .png"),
        ("axisymmetric --pressure 1@0.5", "a form such as"),
        ("axisymmetric --ring middle", "a form such as"),
        ("axisymmetric --inner boss", "needs --inner-radius"),
        ("thick --a 0.3 --t 0.1 --shear-ratio 0.6", "needs --shear independent"),
        ("thick --a 0.3 --t 0.1 --radii 0.1", "between 0.3 and 1"),
    ],
)
def test_bad_arguments(run, line, message):
    with pytest.raises(ValueError, match=message):
        run(line)


def test_help_needs_no_numerical_library():
    script = "import sys, analytic, platebound.commands.analytic; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "False"
