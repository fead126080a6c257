"""The table: what it holds, and what is solved again."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from platebound_tests.mutations import SAVED

from platebound import cli
from platebound.reading import inlining
from platebound.reading.sources import read_sketch
from platebound.research.sweeps import batch, plot


@pytest.fixture
def sweep(square, monkeypatch):
    """Sweeps in this process. Returns the exit status and the values of m that were solved."""
    solved = []

    def here(function, jobs, processes):
        for index, job in enumerate(jobs):
            solved.append(job.tables["material"]["m"])
            yield index, function(job)

    def sweep(*options):
        solved.clear()
        return cli.run(["sweep", str(square), "--out", str(square.with_suffix(".csv")), *options]), solved

    monkeypatch.setattr(batch, "on_processes", here)
    monkeypatch.setattr(plot.Figure, "savefig", lambda figure, path, **_: path.touch())
    return sweep


def rows_of(square):
    path = square.with_suffix(".csv")
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def test_a_sweep_writes_its_table_and_plot(square, monkeypatch, capsys):
    monkeypatch.chdir(square.parent)
    varied = "--vary", "material.m=1:2:1", "--vary", "load.0.pressure=1,-4"
    assert cli.run(["sweep", square.name, *varied, "--json", "--workers", "2"]) == 0
    with open("square-sweep.csv", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header[:6] == ["material.m", "load.0.pressure", "lower", "upper", "gap", "status"]
    assert [row[:2] for row in rows] == [["1", "1"], ["1", "-4"], ["2", "1"], ["2", "-4"]]
    for m, pressure, lower, upper, gap in (map(float, row[:5]) for row in rows):
        assert lower <= 24 * m / abs(pressure) <= upper and gap <= 1e-3
    assert [case["lower"] for case in json.loads(capsys.readouterr().out)["cases"]] == [float(row[2]) for row in rows]
    assert (square.parent / "square-sweep.png").read_bytes().startswith(b"\x89PNG")


def test_only_what_is_missing_is_solved(sweep, square):
    assert sweep("--vary", "material.m=1,2,2") == (0, [1, 2])
    assert sweep("--vary", "material.m=3,1.0,2") == (0, [3])
    assert sweep("--vary", "material.m=3,1,2", "--time-limit", "9", "--gap", "1%") == (0, [])
    assert [row["material.m"] for row in rows_of(square)] == ["3", "1", "2"]
    assert not list(square.parent.glob("*.bak"))


def test_a_row_short_of_its_gap_is_solved_again_only_with_new_limits(sweep, square):
    clamped = "--vary", "plate.edge=clamped"
    assert sweep(*clamped, "--gap", "20%") == (0, [1])
    tighter = float(rows_of(square)[0]["gap"]) / 1.5
    assert sweep(*clamped, "--gap", f"{100 * tighter}%") == (0, [1])
    assert float(rows_of(square)[0]["gap"]) <= tighter


def test_rows_of_a_changed_problem_are_set_aside(sweep, square, capsys):
    sweep("--vary", "material.m=1,2")
    before = square.with_suffix(".csv").read_text()
    square.write_text(square.read_text().replace("pressure = 1.0", "pressure = 2.0"))
    assert sweep("--vary", "material.m=1") == (0, [1])
    assert [round(float(row["upper"])) for row in rows_of(square)] == [12]
    assert square.with_suffix(".csv.1.bak").read_text() == before
    assert "square.csv.1.bak" in capsys.readouterr().err


def test_a_torn_or_edited_row_is_solved_again(sweep, square):
    sweep("--vary", "material.m=1,2,3")
    table = square.with_suffix(".csv")
    table.write_text(table.read_text().replace(rows_of(square)[0]["lower"], "24.0")[:-3])
    assert sweep("--vary", "material.m=1,2,3") == (0, [1, 3])


def _resave(table, separator=",", encoding="utf-8", figures=15, above=""):
    """As a spreadsheet does, after its user has added two columns and sorted the rows."""
    header, *rows = csv.reader(table.read_text().splitlines())
    rows = [[f"Zoë's; {row[0]},\nchecked", *row, "=C2*2"] for row in reversed(rows)]
    for row in rows:
        row[2:5] = (f"{float(cell):.{figures}g}".replace(".", "," if separator == ";" else ".") for cell in row[2:5])
    with table.open("w", encoding=encoding, newline="") as file:
        file.write(above)
        csv.writer(file, delimiter=separator).writerows([["remark", *header, "twice"], *rows, [""] * 12])


@pytest.mark.parametrize(
    "how", [(), (";", "cp1252"), (";", "utf-8-sig", 9, "sep=;\r\n"), ("\t", "utf-16")], ids=lambda how: repr(how[:2])
)
def test_a_table_that_a_spreadsheet_saved_loses_nothing(sweep, square, how):
    sweep("--vary", "material.m=1,2", "--gap", "5%")
    table, before = square.with_suffix(".csv"), rows_of(square)
    _resave(table, *how)
    assert sweep("--vary", "material.m=1,2,3", "--gap", "5%") == (0, [3])
    assert sweep("--vary", "material.m=1,2,3", "--gap", "5%") == (0, [])
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=how[0] if how else ","))
    assert [(row["remark"], row["twice"]) for row in rows] == [
        *((f"Zoë's; {m},\nchecked", "=C2*2") for m in (1, 2)),
        ("", ""),
    ]
    assert [row["lower"].replace(",", ".") for row in rows[:2]] == [row["lower"] for row in before]
    assert ("," in rows[2]["lower"]) == (";" in how) and not list(square.parent.glob("*.bak"))


def test_a_users_cells_outlast_a_row_that_is_solved_again_or_left_out(sweep, square, monkeypatch):
    sweep("--vary", "material.m=1,2", "--gap", "5%")
    _resave(table := square.with_suffix(".csv"), above="My study\n")
    saved = table.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(batch, "solve_job", lambda _: signal.default_int_handler(signal.SIGINT, None))
        assert sweep("--vary", "material.m=1", "--gap", "1e-12")[0] == 130
    assert square.with_suffix(".csv.1.bak").read_bytes() == saved
    assert sweep("--vary", "material.m=1", "--gap", "5%") == (0, [1])
    assert "Zoë's; 1,\nchecked" in table.read_text(encoding="utf-8") and len(list(square.parent.glob("*.bak"))) == 1


def test_a_drawing_is_read_once_and_its_notes_are_in_every_row(sweep, square, monkeypatch):
    read = []
    monkeypatch.setattr(inlining, "read_sketch", lambda request: read.append(request) or read_sketch(request))
    drawing = (SAVED / "dxf_scale_unstated.dxf").as_posix()
    square.write_text(square.read_text().replace('shape = "rectangle"\nsize = [1.0, 1.0]', f'drawing = "{drawing}"'))
    assert sweep("--vary", "material.m=1,2", "--vary", "plate.edge=simple,clamped", "--gap", "20%")[0] == 0
    assert len(read) == 1 and ["in mm" in row["message"] for row in rows_of(square)] == [True] * 4


def test_a_bad_case_is_reported_in_its_row(sweep, square):
    assert sweep("--vary", "plate.edge=free,simple,sticky")[0] == 1
    free, simple, sticky = rows_of(square)
    assert [row["status"] for row in (free, simple, sticky)] == ["error", "converged", "error"]
    assert "cannot stand" in free["message"] and "sticky" in sticky["message"] and not free["lower"]


def test_users_text_stays_text_in_a_spreadsheet(sweep, square):
    sweep("--vary", r'title==1+1,@x,"-a\nb",$\oops$')
    assert [row["title"] for row in rows_of(square)] == ["'=1+1", "'@x", "'-a b", r"$\oops$"]


@pytest.mark.parametrize(
    ("content", "words"),
    [("name,age\nAda,36\n", "not a sweep's table"), ("m,format,fingerprint\n1,2,a-b-c\n", "upgrade")],
)
def test_a_file_that_is_not_this_releases_table_is_left_alone(sweep, square, capsys, content, words):
    square.with_suffix(".csv").write_text(content)
    assert sweep("--vary", "material.m=1") == (2, [])
    assert words in capsys.readouterr().err
    assert square.with_suffix(".csv").read_text() == content


@pytest.mark.parametrize("options", [["--vary", "material.m=-1,-2"], ["--vary", "material.m=1", "--out", "table.png"]])
def test_a_hopeless_sweep_is_bad_input(sweep, square, options):
    assert sweep(*options) == (2, [])
    assert not rows_of(square)


@pytest.mark.skipif(os.name != "posix", reason="sends a terminal's Ctrl-C")
def test_ctrl_c_keeps_the_finished_cases(square):
    options = "--vary", "plate.edge=free,clamped", "--gap", "1e-7", "--time-limit", "inf", "--workers", "1"
    process = subprocess.Popen(
        [sys.executable, "-m", "platebound", "sweep", square, "--out", square.with_suffix(".csv"), *options],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not rows_of(square) and process.poll() is None:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    # The workers share this pipe, so it ends only when they have.
    errors = process.communicate()[1]
    assert process.returncode == 130 and "Traceback" not in errors
    assert [row["plate.edge"] for row in rows_of(square)] == ["free"]
