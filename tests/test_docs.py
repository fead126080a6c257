"""Every example is solved, and every command and line of Python in the manual is run."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import platebound as pb
from platebound import cli
from platebound.reading.vocabulary.parts import KEYS
from platebound.reading.vocabulary.supports import EDGE_KINDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_BRACKET = r"factor: ([\d.]+) to ([\d.]+)"


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(ROOT).as_posix())


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return each([page for page in PAGES if blocks(page, language)])


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@each(sorted((ROOT / "examples").glob("*.toml")))
def test_an_example_is_bracketed(path):
    result = pb.solve(path, gap=0.03, time_limit=None)
    assert result.status == "converged" and 0 < result.lower <= result.upper


@each(sorted((ROOT / "examples" / "shells").glob("*.toml")))
def test_a_shell_example_is_solved(path, capsys):
    assert cli.main(["analytic", "shell", str(path)]) == 0
    assert "upper bound" in capsys.readouterr().out


@pages_with("console")
def test_commands_give_what_the_page_shows(path, in_a_clone, capsys):
    for block in blocks(path, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block.replace("\\\n", " "), re.MULTILINE):
            program, *arguments = shlex.split(command)
            assert program == "platebound"
            assert cli.main(arguments) == int("unsafe" in shown), command
            printed = capsys.readouterr().out
            assert ("unsafe" in printed) == ("unsafe" in shown)
            if stated := re.search(_BRACKET, shown):
                (low, high), (lower, upper) = (map(float, m.groups()) for m in (stated, re.search(_BRACKET, printed)))
                assert low <= upper and lower <= high, command


@pages_with("sh")
def test_commands_too_long_to_run_here_are_understood(path):
    """The studies, the full validation and a cluster have tests of their own, on fewer plates."""
    for line in "".join(blocks(path, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "platebound":
            assert cli._parser().parse_args(arguments).run
        elif program == "make":
            assert arguments[0] in (ROOT / "Makefile").read_text().split()
        elif program == "python":
            assert (ROOT / arguments[0]).exists()
        else:
            assert program in ("source", "pip", "dask")


@pages_with("python")
def test_python_runs(path, in_a_clone):
    exec("\n".join(blocks(path, "python")), {})


def test_the_tutorial_shows_the_examples_as_they_are():
    files = [(ROOT / "examples" / name).read_text() for name in ("hand_check.toml", "terrace.toml")]
    assert blocks(ROOT / "docs" / "tutorial.md", "toml") == files


def test_the_reference_names_every_key_and_its_example_solves():
    page = ROOT / "docs" / "problem-files.md"
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page.read_text(encoding="utf-8")))))
    assert {key for keys in KEYS.values() for key in keys} - quoted <= {"edges"}
    assert set(EDGE_KINDS) - quoted == {"simply_supported"}
    assert pb.solve(tomllib.loads(blocks(page, "toml")[0]), gap=0.05).lower > 0


def test_the_python_page_names_the_whole_public_surface():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = [*pb.__all__, *(name for kind in (pb.Problem, pb.Result) for name in vars(kind) if name[0] != "_")]
    assert [name for name in names if f"`{name}" not in text] == []


@each(PAGES)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        page = path.parent / target if target else path
        assert page.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
