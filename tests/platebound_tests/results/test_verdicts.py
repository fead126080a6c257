"""Claims and requirements, also where a bound is missing."""

import json
from dataclasses import replace

import pytest
from platebound_tests.samples import SQUARE, SQUARE_TOML

import platebound as pb
from platebound import api, cli
from platebound.results.claim import judge, meets


@pytest.mark.parametrize(
    ("claim", "lower", "upper", "verdict"),
    [
        (1e6, 20.0, None, "undecided"),
        (10, 20.0, None, "conservative"),
        (10, 0.0, 30.0, "undecided"),
        (10, None, 30.0, "undecided"),
        (40, None, 30.0, "unsafe"),
        (10, 0.0, None, "undecided"),
    ],
)
def test_half_a_bracket_can_refute_a_claim_but_never_pass_it(claim, lower, upper, verdict):
    assert judge(claim, lower, upper).verdict == verdict and verdict in str(judge(claim, lower, upper))


def test_a_requirement_is_judged_with_no_rounding():
    assert [meets(factor, 2.0, 3.0) for factor in (2.0, 2.0000001, 3.0, 3.0000001)] == [
        "pass",
        "undecided",
        "undecided",
        "fail",
    ]
    assert (meets(1, None, 3.0), meets(1, 0.0, None), meets(1, None, 3.0, True)) == ("undecided", "undecided", "fail")


@pytest.fixture
def solve(tmp_path, capsys):
    """Of a plate whose factor is about 21."""
    (tmp_path / "a.toml").write_text(SQUARE_TOML, encoding="utf-8")

    def solve(*flags):
        return cli.main(["solve", str(tmp_path / "a.toml"), "--json", *flags]), json.loads(capsys.readouterr().out)

    return solve


@pytest.mark.parametrize(
    ("lost", "flags", "status"),
    [(["kinematic"], [], 0), (["kinematic"], ["--claim", "1000000"], 1), (["kinematic", "static"], [], 1)],
)
def test_the_exit_status_when_a_limit_leaves_a_bound_out(solve, monkeypatch, lost, flags, status):
    def cut_short(*arguments, run=api.run):
        whole = run(*arguments)
        return replace(whole, bracket=replace(whole.bracket, **dict.fromkeys(lost)), status=api.Status.TIME_LIMIT)

    monkeypatch.setattr(api, "run", cut_short)
    code, result = solve("--gap", "20%", *flags)
    assert code == status and result["upper"] is None
    assert not flags or result["claim"]["verdict"] == "undecided"


@pytest.mark.parametrize(
    ("name", "lost", "known"),
    [
        ("symmetric", ["kinematic"], "factor: at least 2"),
        ("symmetric", ["static"], "factor: at most 24."),
        ("symmetric", ["static", "kinematic"], "factor: not bounded"),
        ("dead", ["static", "standing"], "its own factor is at most 2.4"),
        ("dead", ["static", "standing", "kinematic"], "no bound on its own factor"),
    ],
)
def test_a_run_that_lacks_a_bound_says_what_is_known_and_what_to_try(solved, name, lost, known):
    whole = solved(name)._run
    cut = replace(whole, bracket=replace(whole.bracket, **dict.fromkeys(lost)), status=api.Status.TIME_LIMIT)
    text = str(pb.Result(solved(name).problem, cut))
    assert known in text and "Try a longer --time-limit" in text and "none" not in text


@pytest.mark.parametrize(("factor", "verdict", "status"), [(10, "pass", 0), (40, "fail", 1)])
def test_a_required_factor_ends_the_run(solve, factor, verdict, status):
    code, result = solve("--require", str(factor), "--gap", "1e-6")
    assert (code, result["status"], result["requirement"]) == (status, "decided", {"value": factor, "verdict": verdict})
    assert result["gap"] is None or result["gap"] > 1e-6


def test_a_requirement_inside_the_bracket_is_undecided(solve):
    _, first = solve("--gap", "5%")
    code, result = solve("--gap", "5%", "--require", str((first["lower"] + first["upper"]) / 2))
    assert (code, result["requirement"]["verdict"], first["requirement"]) == (1, "undecided", None)


def test_a_requirement_is_kept_in_the_certificate_and_the_report(tmp_path):
    result = pb.solve(SQUARE, require=20)
    result.save(tmp_path)
    assert pb.verify(tmp_path).requirement == result.requirement == {"value": 20, "verdict": "pass"}
    for text in (str(result), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "The required factor 20 is met" in text


@pytest.mark.parametrize("factor", [0, -1, "1,5", float("nan"), float("inf"), True])
def test_a_requirement_must_be_a_positive_number(factor):
    with pytest.raises(pb.ProblemError, match="required factor"):
        pb.solve(SQUARE, require=factor)
