"""Each study, on a few plates and with wide gaps."""

import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from analytic import two_loads as paper
from platebound import cli, solve
from platebound.research.studies import ellipse, experiment, two_loads
from platebound.research.studies.loaded_disc import loaded_disc
from platebound.research.studies.regimes import Regime, regimes_at
from platebound.research.studies.study import solve_points
from platebound.research.sweeps import batch


@pytest.fixture
def study(tmp_path, monkeypatch, capsys):
    """Runs a study in this process. Returns its findings, and how many plates it solved."""
    solved = []

    def here(function, jobs, processes):
        solved.append(len(jobs))
        yield from enumerate(map(function, jobs))

    def study(name, gap):
        assert cli.run(["study", name, "--out", str(tmp_path), "--gap", gap, "--json"]) == 0
        return json.loads(capsys.readouterr().out), solved[-1]

    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: save(figure, path, dpi=20))
    monkeypatch.setattr(batch, "on_processes", here)
    return study


def test_the_ellipse_gains_a_hogging_line_as_it_narrows(study, monkeypatch, tmp_path):
    monkeypatch.setattr(ellipse, "BETAS", (0.28, 0.24, 0.2, 0.12, 0.08))
    found, _ = study("ellipse", "0.5%")
    rows = {row["beta"]: row for row in found["table"]}
    assert [row["hogging_line"] is not None for row in rows.values()] == [False, False, False, True, True]
    assert rows[0.08]["hogging_line"] < rows[0.12]["hogging_line"]
    assert rows[0.2]["printed_root"] > 0.9 and rows[0.08]["no_hogging"] > rows[0.08]["best_arc"] > 0
    assert max(row["gap"] for row in rows.values()) / 2.01 < found["formula"]["largest_error"] < 0.01
    formula, safe = found["formula"], found["formula"]["safe"]
    for beta, row in rows.items():
        text = safe["text"].replace(" × ", "*").replace(" β", "*beta").replace("^", "**")
        assert (1 - safe["largest_error"] - 1e-12) * row["upper"] <= eval(text, {"beta": beta}) <= row["lower"]
    assert safe["largest_error"] < 2 * formula["largest_error"] + 1e-4
    (change,) = found["changes"]
    assert 0.12 < change["at_rest"] < change["moving"] < 0.21 and change["least_moving"] > change["most_at_rest"] > 0
    assert {"table.csv", "loads.png", "regimes.png", "mechanism-beta0.2.png"} <= {p.name for p in tmp_path.iterdir()}


def test_a_local_fan_takes_over_near_the_edge(study, monkeypatch):
    for name, values in {"ALPHAS": (1.0,), "HOGGING_RATIOS": (1.0,), "DISTANCES": (0.8, 0.92, 0.95, 0.97)}.items():
        monkeypatch.setattr(two_loads, name, values)
    monkeypatch.setattr(two_loads, "EXTRA_DISTANCES", ())
    found, _ = study("two-loads", "2%")
    assert [row["mechanism"] for row in found["table"]] == ["whole slab"] * 2 + ["local fan"] * 3
    assert found["table"][0]["paper_upper"] == 0 and found["table"][-1]["paper_upper"] > 0.5
    assert found["formula"]["largest_error"] < 0.02


def test_a_change_is_proved_only_where_it_is(study, tmp_path):
    true = replace(two_loads.changes()[2], gap=0.005)
    found = []
    for change in (true, replace(true, near=0.76), replace(true, near=0.9)):
        probed, _ = solve_points(change.points(), tmp_path / str(change.near), 600.0, batch.Workforce())
        found.append(change.findings(probed))
    (sentence, facts), *elsewhere = found
    assert "a local fan takes over" in sentence and 0.8 < facts["moving"] < facts["at_rest"] < 0.85
    assert [facts for _, facts in elsewhere] == [None, None] and "not close enough" in elsewhere[0][0]


def test_the_bracket_closes_where_two_mechanisms_nearly_tie():
    # On coarse meshes the whole slab moves, under 17.8147, and refining for that alone never finds the fan.
    result = solve(loaded_disc(0.84048, 1.0, 0.5, probe=0.00079), gap=3.9e-4, max_elements=5000, time_limit=None)
    assert result.status == "converged" and result.deflection([0.0, 0.0]) < 0.02


def test_the_stress_regimes_beyond_the_threshold(study, tmp_path):
    (point,) = (point for point in two_loads.points() if point.values == {"lambda": 1, "alpha": 1, "a": 0.8})
    # Where the mechanism hardly bends, only a close bracket holds the moments to within 2% of yield.
    (plate,), _ = solve_points([replace(point, gap=5e-4)], tmp_path, 600.0, batch.Workforce())
    # The paper's field first exceeds the top steel on the ray that leaves a load square to the diameter.
    places = np.array([[0.0, 0.3], [-0.9, 0.01], [-0.8, 0.3]])
    assert list(regimes_at(plate.result, places, 1.0)) == [Regime.ISOTROPIC, Regime.PARABOLIC, Regime.HYPERBOLIC]


def test_the_experiment_is_weaker_when_not_held_down_and_resumes(study, monkeypatch, tmp_path):
    monkeypatch.setattr(experiment, "DISTANCES", (0.7,))
    found, count = study("experiment", "0.3%")
    held, resting = found["table"]
    assert resting["upper"] < held["lower"] <= paper.solve(0.7).value <= held["upper"]
    assert 0.7 < held["hold_down"] / held["paper_hold_down"] < 1.1 and resting["lifted_degrees"] > 45
    (tmp_path / "certificates" / "a0.7-resting.npz").unlink()
    again, recount = study("experiment", "0.3%")
    assert (count, recount) == (2, 1) and again["table"][0] == held


def test_the_studies_ask_for_the_whole_range():
    assert {(p.values["beta"] in (0.1, 0.2), p.gap) for p in ellipse.points()} == {(True, 1e-5), (False, 2e-5)}
    assert {p.gap for p in two_loads.points()} == {1e-4}
    for hogging in (1.0, 0.5):
        for alpha in (1.0, 0.5, 0.0):
            family = [
                p.values for p in two_loads.points() if (p.values["lambda"], p.values["alpha"]) == (hogging, alpha)
            ]
            assert (family[0]["a"], family[-1]["a"]) == (pytest.approx((hogging / (1 + hogging)) ** 0.5), 0.98)
