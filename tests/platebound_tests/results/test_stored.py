"""What release 0.1.0 wrote still opens whole. These files are never written again: they stand for users' own."""

import json
import re

import pytest
from platebound_tests.mutations import RELEASED

import platebound as pb
from platebound import cli
from platebound.research.sweeps import batch, fingerprints


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.toml")))
def test_a_certificate_proves_the_result_that_was_stored_with_it(name):
    stored = json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))
    result = pb.verify(RELEASED / f"{name}.npz")
    assert (result.lower, result.upper) == pytest.approx((stored["lower"], stored["upper"]), rel=1e-6)
    assert result.problem.to_dict() == pb.load(RELEASED / f"{name}.toml").to_dict()
    again = result.to_dict()
    assert again.keys() >= stored.keys()
    assert all(again[key] == stored[key] for key in ("format", "title", "status", "elements", "copies"))


@pytest.mark.parametrize("figures", [17, 15])
def test_a_sweep_table_is_resumed_with_nothing_left_to_solve(tmp_path, monkeypatch, figures):
    def nothing(_, jobs, __):
        assert not jobs
        yield from ()

    monkeypatch.setattr(batch, "on_processes", nothing)
    monkeypatch.setattr(fingerprints, "_VERSION", "0.1.0")
    table, text = str(tmp_path / "sweep.csv"), (RELEASED / "sweep.csv").read_text()
    (tmp_path / "sweep.csv").write_text(re.sub(r"\d+\.\d{9,}", lambda number: f"{float(number[0]):.{figures}g}", text))
    varied = ["--vary", "material.m_hogging=0,0.5", "--vary", "plate.edge=simple,clamped", "--gap", "5%"]
    assert cli.main(["sweep", str(RELEASED / "hinged-no-top-steel.toml"), *varied, "--out", table]) == 0
    again, stored = ((folder / "sweep.csv").read_text().splitlines() for folder in (tmp_path, RELEASED))
    assert all(line.startswith(old) for line, old in zip(again, stored, strict=True))


def test_a_raise_that_is_much_of_a_very_narrow_gap_is_taken_off_the_bound():
    """The release stated 1.999998 to 2.000028, with its zero strength raised."""
    result = pb.verify(RELEASED / "cantilever-no-bottom-steel.npz")
    assert 1.99998 < result.lower < 1.99999 and 2 <= result.upper < 2.00003
