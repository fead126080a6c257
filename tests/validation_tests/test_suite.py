"""The validation catches a wrong load, pairs every tabulated plate, and reports what it found."""

import csv
import json
import re
from dataclasses import dataclass, replace

import pytest

from analytic import CollapseLoad
from platebound import cli
from platebound.commands.validate import PAPER_NAMES
from validation import printed, suite
from validation.case import Finding, examine
from validation.papers import PAPERS, axisymmetric, ellipse, thick, two_loads
from validation.verdict import judge

CASES = {case.id: case for case in suite.select()}
SAMPLE = (
    "ellipse-beta0.2",
    "axisymmetric-t1-r1-hinged",
    "axisymmetric-t7-r1-a0.50",
    "two-loads-a0.5-alpha1",
    "shell-square-hinged-bed5",
    "shell-square-pyramid-tie50",
    "shell-dome",
)


@pytest.fixture(scope="module")
def sample():
    return suite.Validation({CASES[name]: examine(CASES[name]) for name in SAMPLE})


def run_command(monkeypatch, validation, *options):
    monkeypatch.setattr(suite, "validate", lambda *_: validation)
    return cli.run(["validate", "--paper", "shell", *map(str, options)])


def test_every_tabulated_plate_is_a_case():
    specimens = {case.specimen for case in CASES.values()}
    wanted = {axisymmetric.Disc(number.plate) for number in printed.axisymmetric_numbers() if number.plate}
    wanted |= {thick.BossedPlate(n.a, t, n.edge) for n in printed.thick_numbers() for t in (0.0, n.t) if n.a}
    wanted |= {two_loads.TwoLoads(n.a, n.alpha) for n in printed.two_loads_numbers() if n.a is not None}
    wanted |= {ellipse.Ellipse(number.beta) for number in printed.ellipse_numbers() if number.beta}
    assert wanted <= specimens
    assert len(specimens) == len(CASES) == len(suite.select())


def test_the_quick_selection_has_every_paper_and_family():
    quick = suite.select(quick=True)
    assert {(case.paper, case.family) for case in quick} == {(case.paper, case.family) for case in CASES.values()}
    assert tuple(PAPERS) == PAPER_NAMES
    named = {"ellipse-beta0.5", "axisymmetric-t1-r1-hinged", "axisymmetric-t1-r1-clamped", "two-loads-a0.5-alpha1"}
    assert named <= {case.id for case in quick}


@pytest.mark.parametrize(
    ("kind", "admitted"),
    [("exact", [False, True, False]), ("upper", [False, True, True]), ("lower", [True, True, False])],
)
def test_what_each_kind_of_load_must_satisfy(kind, admitted):
    loads = [CollapseLoad(value, kind, "") for value in (0.99, 1.5, 2.01)]
    assert [Finding("converged", 1.0, 2.0).admits(load) for load in loads] == admitted
    assert not Finding("stalled", 0.0, 2.0).admits(loads[1])
    assert not Finding("stalled", 1.0, None).admits(loads[1])


@dataclass(frozen=True)
class Miscalculated(axisymmetric.Disc):
    factor: float = 1.0

    def loads(self):
        return {"": CollapseLoad(super().loads()[""].value * self.factor, "exact", "")}


@pytest.mark.parametrize(("factor", "status"), [(0.999, 1), (1.0, 0), (1.001, 1)])
def test_a_load_wrong_by_a_thousandth_fails_the_run(monkeypatch, capsys, factor, status):
    case = CASES["axisymmetric-t5-r1-a0.50"]
    case = replace(case, specimen=Miscalculated(case.specimen.plate, factor))
    assert run_command(monkeypatch, suite.Validation({case: examine(case)})) == status
    assert ("escapes" in capsys.readouterr().out) == bool(status)


def test_a_plate_without_a_bracket_fails_the_run(monkeypatch, capsys, tmp_path):
    validation = suite.Validation({CASES["ellipse-beta0.2"]: Finding("error", error="No mesh.")})
    assert run_command(monkeypatch, validation, "--out", tmp_path) == 1
    assert "no bracket. No mesh." in capsys.readouterr().out
    assert "FAILED" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_missed_gap_is_reported(monkeypatch, capsys, sample):
    case = CASES["ellipse-beta0.2"]
    run_command(monkeypatch, suite.Validation({replace(case, gap=1e-6): sample.findings[case]}))
    assert "not the 0.0001% asked" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "verdict", "off_by"),
    [("2.0", "agrees", 0.0), ("2.00", "low", 0.005 / 2.01), ("2", "low", 0.01 / 2.01), ("2.1", "high", 0.03 / 2.02)],
)
def test_a_verdict_allows_for_rounding(text, verdict, off_by):
    found = judge("paper", printed.PrintedNumber("id", "1", "mu", text), "bracket", 2.01, 2.02, 2.015)
    assert (found.verdict, found.off_by) == (verdict, pytest.approx(off_by))


def test_the_brackets_find_the_papers_errors(sample):
    verdicts = {verdict.id: verdict for verdict in sample.verdicts}
    table_7, slender = verdicts["axisymmetric-t7-r1-a0.50-mu"], verdicts["ellipse-load"]
    assert (table_7.printed, table_7.verdict) == ("42.833", "low")
    assert 0.0025 < table_7.off_by < 0.0027
    assert slender.verdict == "high" and 0.9 < slender.off_by < 1
    assert verdicts["two-loads-t1-a0.5-complete"].verdict == "agrees"
    assert not verdicts["two-loads-t1-a0.5-cones"].erratum


def test_the_fields_match_the_tabulated_profiles(sample):
    """A field's error goes as the square root of the gap."""
    differences = {
        (case.id, name): profile.largest_difference / case.gap**0.5
        for case, finding in sample.findings.items()
        for name, profile in finding.profiles.items()
    }
    assert {name for _, name in differences} == {"m_r", "m_theta", "w", "inner_share"}
    assert max(differences.values()) < 2, differences


def test_the_files_hold_the_run(monkeypatch, capsys, tmp_path, sample):
    assert run_command(monkeypatch, sample, "--json", "--out", tmp_path) == 0
    content = json.loads(capsys.readouterr().out)
    assert content == json.loads((tmp_path / "validation.json").read_text(encoding="utf-8"))
    assert all(case.keys() >= {"id", "paper", "analytic", "kind", "lower", "upper", "ok"} for case in content["cases"])
    for name in ("cases", "printed"):
        rows = csv.DictReader((tmp_path / f"{name}.csv").read_text(encoding="utf-8").splitlines())
        assert [row["id"] for row in rows] == [entry["id"] for entry in content[name]]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "42.833" in page and "shell-square-pyramid-tie50: the paper" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^#"][^"]*)"', page)} == {"data:"}


def test_cases_are_solved_on_worker_processes():
    cases, seen = [CASES["shell-square-hinged-bed0"], CASES["shell-circle-clamped-bed0"]], []
    validation = suite.validate(cases, 2, seen.append)
    assert validation.ok and list(validation.findings) == cases and set(seen) == set(cases)


def test_an_egg_has_the_load_of_the_fundamental_equation():
    """Niepostyn's (3.8), on an outline that he does not solve."""
    finding = examine(CASES["ellipse-egg"])
    load = finding.loads[""]
    assert load.kind == "exact"
    assert finding.lower <= load.value <= finding.upper <= 1.0005 * finding.lower
