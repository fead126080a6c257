"""A real Dask scheduler and two workers, started as the manual says, on loopback."""

import csv
import json
import socket
import subprocess
import sys
import time

import pytest

from platebound import cli
from platebound.research.sweeps import cluster as cluster_module

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process, and the workers' processes."""
    card, processes = tmp_path / "scheduler.json", []

    def start(*words):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", card]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        with distributed.Client(scheduler_file=str(card), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(card.read_text())["address"], processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def rows_of(table):
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


def sweep_until_first_row(square, address, table, *options):
    command = [sys.executable, "-m", "platebound", "sweep", square, "--out", table, "--scheduler", address, *options]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while not rows_of(table) and process.poll() is None:
        time.sleep(0.02)
    return process


def test_a_sweep_survives_a_killed_worker_and_reports_a_lost_scheduler(square, cluster):
    (address, scheduler, workers), table = cluster, square.with_suffix(".csv")
    process = sweep_until_first_row(square, address, table, "--vary", "material.m=1:16:1")
    workers[0].kill()
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    rows = rows_of(table)
    assert [int(row["material.m"]) for row in rows] == list(range(1, 17))
    assert all(float(row["lower"]) <= 24 * int(row["material.m"]) <= float(row["upper"]) for row in rows)

    table = square.with_name("lost.csv")
    process = sweep_until_first_row(square, address, table, "--vary", "material.m=1:500:1")
    scheduler.kill()
    errors = process.communicate()[1]
    assert process.returncode == 2 and "run the command again" in errors and "Traceback" not in errors
    assert 0 < len(rows_of(table)) < 500


def test_an_address_without_a_scheduler_is_bad_input(square, monkeypatch, capsys):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        options = "--out", str(square.with_suffix(".csv")), "--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}"
        assert cli.run(["sweep", str(square), "--vary", "material.m=1", *options]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err


@pytest.mark.parametrize("address", ["", "nonsense://", "127.0.0.1", "127.0.0.1:port"])
def test_a_malformed_address_is_bad_input(square, capsys, monkeypatch, address):
    monkeypatch.delattr(distributed, "Client")
    options = "--out", str(square.with_suffix(".csv")), "--scheduler", address
    assert cli.run(["sweep", str(square), "--vary", "material.m=1", *options]) == 2
    assert "such as tcp://" in capsys.readouterr().err


def test_the_missing_extra_is_named(square, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    options = "--out", str(square.with_suffix(".csv")), "--scheduler", "unused"
    assert cli.run(["sweep", str(square), "--vary", "material.m=1", *options]) == 2
    assert "platebound[dask]" in capsys.readouterr().err
