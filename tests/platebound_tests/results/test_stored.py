"""What release 0.1.0 wrote still opens whole. These files are never written again: they stand for users' own."""

import json
import shutil

import pytest
from platebound_tests.mutations import RELEASED

import platebound as pb
from platebound import cli
from platebound.research.sweeps import batch, ledger


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.toml")))
def test_a_certificate_proves_the_result_that_was_stored_with_it(name):
    stored = json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))
    result = pb.verify(RELEASED / f"{name}.npz")
    assert (result.lower, result.upper) == pytest.approx((stored["lower"], stored["upper"]), rel=1e-6)
    assert result.problem.to_dict() == pb.load(RELEASED / f"{name}.toml").to_dict()
    again = result.to_dict()
    assert again.keys() >= stored.keys()
    assert all(again[key] == stored[key] for key in ("format", "title", "status", "elements", "copies"))


def test_a_sweep_table_is_resumed_with_nothing_left_to_solve(tmp_path, monkeypatch):
    def nothing(_, jobs, __):
        assert not jobs
        yield from ()

    monkeypatch.setattr(batch, "on_processes", nothing)
    monkeypatch.setattr(ledger, "_VERSION", "0.1.0")
    table = shutil.copy(RELEASED / "sweep.csv", tmp_path)
    varied = ["--vary", "material.m_hogging=0,0.5", "--vary", "plate.edge=simple,clamped", "--gap", "5%"]
    assert cli.main(["sweep", str(RELEASED / "hinged-no-top-steel.toml"), *varied, "--out", table]) == 0
    assert (tmp_path / "sweep.csv").read_text() == (RELEASED / "sweep.csv").read_text()
