"""The exact checker on the solver's certificates, and as a user runs it."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plates import JOHANSEN, MISES, TRESCA, box, circle, disc, force, square
from random_frames import PARTS, mirrored_frame
from random_plates import moved

import exact_checker
import platebound as pb
from exact_checker.bracket import prove
from exact_checker.errors import Refusal
from platebound import cli
from platebound.results.certificate import pack

FOLDER = Path(exact_checker.__file__).parent
STORED = Path(__file__).parents[1] / "platebound_tests" / "stored"
FALSE = sorted((Path(__file__).parents[3] / "shared" / "certificates").glob("*.npz"))
SKEW = {"criterion": "johansen", "m": [1, 0.4], "m_hogging": [0.3, 0.8], "reinforcement_angle": 25}
STEEL = {"criterion": "Von Mises", "yield_stress": 400, "thickness": 0.1}
NO_TOP = JOHANSEN | {"m_hogging": 0}
HEXAGON = [[1, 0], [0.5, 0.75**0.5], [-0.5, 0.75**0.5], [-1, 0], [-0.5, -(0.75**0.5)], [0.5, -(0.75**0.5)]]
COLUMNS = [[x, y] for x in (-0.35, 0.35) for y in (-0.35, 0.35)]

PLATES = {
    "turned and far from the origin": moved(square("clamped", TRESCA), scale=7, force=300, angle=31, shift=(90, -40)),
    "symmetric only to rounding": square() | {"plate": {"shape": "polygon", "points": HEXAGON, "edge": "simple"}},
    "skew bars and a sloping pressure": square(
        ["clamped", "simple", "free", "simple"], SKEW, [{"pressure": 1, "gradient": [0.5, -1], "origin": [0.1, 0]}]
    ),
    "zones that overlap and leave the plate": square(
        material=STEEL, zone=[box(0.6, 2, thickness=0.12), box(2, 0.4, criterion="johansen", m=0.7, m_hogging=2)]
    ),
    "a dead load, a wall and a symmetry edge": square(
        ["simple", "free", "free", "symmetry"],
        load=[force(1, 0.5, 0.5), {"pressure": 0.5, "dead": True}],
        support=[{"path": [[-1, 0.2], [0.1, 0.2]], "kind": "clamped"}],
    ),
    "a rigid zone on a bed": square("free", bed=20, load=[force(1, 0, 0)], zone=[box(0.3, 0.3, rigid=True)]),
    "a round rigid zone": disc(load=[force(1, 0, 0)], zone=[circle(0.3, rigid=True)]),
    "a ring load on a resting disc": disc("resting", MISES, [{"line": 1, **circle(0.5)}]),
    "lines that cross an arc": disc("clamped", JOHANSEN, [{"line": 1, "path": [[-2, 0.3], [2, 0.3]]}]),
    "a round notch": square(hole=[circle(0.3, (0.6, 0))]),
    "no top steel, and a free edge": square(["simple", "simple", "free", "simple"], NO_TOP),
    "top steel over the columns only": square(
        "free", NO_TOP, support=[{"at": at} for at in COLUMNS], zone=[box(0.4, 0.4, at, m_hogging=1) for at in COLUMNS]
    ),
    "lone bars, askew": square(material=JOHANSEN | {"m": [1, 0], "reinforcement_angle": 20}),
    "round pinned columns alone": square("free", column=[circle(0.08, at) for at in COLUMNS]),
    "rigid heads on resting columns": square(
        "free",
        column=[circle(0.1, at, kind="resting") for at in COLUMNS],
        zone=[circle(0.1, at, rigid=True) for at in COLUMNS],
    ),
    "an ellipse that sinks and turns": square()
    | {"plate": {"shape": "ellipse", "semi_axes": [1, 0.6], "edge": {"kind": "clamped", "capacity": 4, "moment": 0.3}}},
    "beams that cross at symmetry edges": square(
        ["simple", "symmetry", "symmetry", "simple"],
        beam=[{"path": [[-0.5, -0.5], [0.5, 0.5]], "m": 0.5}, {"path": [[0, -0.5], [0.5, 0], [0, 0.5]], "m": 0.3}],
    ),
    "no top steel, with limited walls and a column": square(
        {"kind": "clamped", "moment": 0.2, "uplift": 2},
        NO_TOP,
        column=[box(0.2, 0.2, capacity=5)],
        zone=[box(0.5, 0.5, m_hogging=1)],
    ),
} | {f"{part}, on and off mirrors": mirrored_frame(0, part) for part in PARTS}


def certificate_of(tables, folder):
    result = pb.solve(tables, gap=0.2, time_limit=None)
    (path := folder / "certificate.npz").write_bytes(pack(result._solution)[0])
    return result, path


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return certificate_of(square("clamped"), tmp_path_factory.mktemp("solved"))


@pytest.mark.parametrize("name", PLATES)
def test_the_two_checkers_agree(name, tmp_path):
    result, path = certificate_of(PLATES[name], tmp_path)
    proof = prove(path)
    # Beside a zero strength the floating-point checker pays the root of its rounding, and the exact one does not.
    zero = not all(min(each.strengths) for each in result._static.meshed.plan.materials)
    assert proof.lower == pytest.approx(result.lower / (1 - zero * result._static.safe.margin), rel=1e-6)
    # Along an arc, the exact checker bounds a hinge's dissipation a little more closely.
    assert result.upper * (1 - 1e-3) <= proof.upper <= result.upper * (1 + 1e-6)


def test_a_plate_far_stronger_than_its_bed_is_proved(tmp_path):
    """It turns about its resting edge, at a factor of 1."""
    outline = box(1, 0.5, edge=["free", "free", "free", "resting"], bed=1)
    proof = prove(certificate_of(square(material=JOHANSEN | {"m": 1e9}) | {"plate": outline}, tmp_path)[1])
    assert 0.999 < proof.lower <= 1 <= proof.upper < 1.001


@pytest.mark.parametrize("name", ["slab-1.npz", "dead-load-1.npz"])
def test_a_stored_certificate_is_proved(name):
    floating, exact = pb.verify(STORED / name), pb.verify(STORED / name, exact=True)
    assert (floating.proof, exact.proof) == ("floating point", "exact")
    assert exact.lower >= floating.lower * (1 - 1e-6) and exact.upper <= floating.upper * (1 + 1e-6)


@pytest.mark.parametrize("path", FALSE, ids=lambda path: path.stem)
def test_a_false_certificate_is_refused(path):
    with pytest.raises(Refusal):
        prove(path)


def test_verify_says_which_proof_it_gave(solved, capsys):
    path, proof = str(solved[1]), prove(solved[1])
    for flags, kind in (([], "floating point"), (["--exact"], "exact")):
        assert cli.main(["verify", path, *flags]) == 0
        assert f"Proof: {kind}" in capsys.readouterr().out
        assert cli.main(["verify", path, "--json", *flags]) == 0
        shown = json.loads(capsys.readouterr().out)
        assert shown["proof"] == kind
    assert proof.lower * (1 - 1e-15) <= shown["lower"] <= proof.lower <= 42.851 <= proof.upper <= shown["upper"]


def test_the_report_says_which_proof_it_gave_and_its_certificate_holds(solved, tmp_path):
    result, path = solved
    for each, words in (
        (result, "The proof is in floating point"),
        (pb.verify(path, exact=True), "The proof is exact"),
    ):
        each.save(tmp_path)
        assert words in (tmp_path / "report.html").read_text(encoding="utf-8")
        assert pb.verify(tmp_path).lower == pytest.approx(result.lower, rel=1e-12)


def test_each_combination_is_proved_and_reported(tmp_path):
    loads = [{"pressure": 1, "case": "G", "dead": True}, {"pressure": 1, "case": "Q"}, force(1, 0.2, 0) | {"case": "P"}]
    combinations = [{"name": "Even", "factors": {"G": 1.35, "Q": 1.5}}, {"name": "Point", "factors": {"P": 1.5}}]
    result, path = certificate_of(square(load=loads, combination=combinations), tmp_path)
    exact, proof = pb.verify(path, exact=True), prove(path)
    assert exact.proof == "exact" and "Point" in str(exact)
    assert exact.lower <= proof.lower == proof.members[1].lower < proof.members[0].lower
    assert (exact.lower, exact.upper) == pytest.approx((result.lower, result.upper), rel=1e-6)
    exact.save(tmp_path)
    assert "The proof is exact" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pb.verify(tmp_path).lower == pytest.approx(result.lower, rel=1e-12)


def test_a_plate_outside_the_scope_is_bad_input(capsys):
    assert cli.main(["verify", "--exact", str(STORED / "thick-sector-1.npz")]) == 2
    assert "thin plates only" in capsys.readouterr().err


def test_a_lower_bound_with_no_room_beside_an_arc_is_withheld_with_the_reason(tmp_path, capsys):
    result, path = certificate_of(disc(material=NO_TOP), tmp_path)
    assert cli.main(["verify", "--exact", "--json", str(path)]) == 1
    shown = json.loads(capsys.readouterr().out)
    assert (shown["lower"], shown["upper"]) == (None, pytest.approx(result.upper, rel=1e-6))
    assert any("a strength is zero" in note for note in shown["notes"])


def test_it_runs_alone_with_no_packages(solved, tmp_path):
    shutil.copytree(FOLDER, tmp_path / FOLDER.name)

    def run(path):
        command = [sys.executable, "-S", "-E", "-m", FOLDER.name, str(path)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    done, proof = run(solved[1]), prove(solved[1])
    lower, upper = (float(line.split()[-1]) for line in done.stdout.splitlines()[1:])
    assert (
        done.returncode == 0 and proof.lower - 1e-9 < lower <= proof.lower and proof.upper <= upper < proof.upper + 1e-9
    )
    failed = run(tmp_path / FOLDER.name / "__main__.py")
    assert failed.returncode == 2 and "not a certificate" in failed.stderr and "Traceback" not in failed.stderr


def test_it_imports_only_the_standard_library():
    nodes = [node for path in FOLDER.glob("*.py") for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {module.partition(".")[0] for module in modules} - sys.stdlib_module_names == {FOLDER.name}
