"""Pictures, fields and files."""

import json
import signal
import subprocess
import sys

import meshio
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from platebound_tests.conftest import PROBLEMS
from platebound_tests.samples import SQUARE_TOML

import platebound as pb
from platebound import cli
from platebound.writing import files
from platebound.writing.paraview import write_vtu
from platebound.writing.pictures import KINDS
from platebound.writing.pictures.page import HOGGING, SAGGING

WRITTEN = {"result.json", "certificate.npz", "fields.vtu", "report.html", *(f"{kind}.png" for kind in KINDS)}


@pytest.fixture
def square_file(tmp_path):
    (tmp_path / "square.toml").write_text(SQUARE_TOML, encoding="utf-8")
    return str(tmp_path / "square.toml")


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_every_file_is_written(solved, tmp_path, name):
    solved(name).save(tmp_path / "new" / "folder")
    folder = tmp_path / "new" / "folder"
    assert {path.name for path in folder.iterdir()} == WRITTEN
    assert json.loads((folder / "result.json").read_text()) == solved(name).to_dict()
    assert "Punching must be checked separately" in (folder / "report.html").read_text(encoding="utf-8")
    for kind in KINDS:
        assert imread(folder / f"{kind}.png").std() > 0.02, f"{kind}.png is blank"


def ink_at(result, point):
    """The colour and opacity of the mechanism's ink."""
    axes = result.plot("mechanism").axes[0]
    image = axes.images[0]
    left, right, bottom, top = image.get_extent()
    x, y = (image.get_transform() - axes.transData).inverted().transform(point)
    pixels = image.get_array()[:: 1 if image.origin == "lower" else -1]
    return pixels[int((y - bottom) / (top - bottom) * len(pixels)), int((x - left) / (right - left) * pixels.shape[1])]


def test_sagging_and_hogging_hinges_are_drawn_where_they_are_on_the_whole_plate():
    """Two equal spans hog over the middle wall, and sag (√2 − 1) of a span from each end."""
    plate = {"shape": "rectangle", "size": [20, 6], "centre": [100, 50], "edge": ["free", "simple"] * 2}
    result = pb.solve(PROBLEMS["sector"] | {"plate": plate, "support": [{"path": [[100, 47], [100, 53]]}]})
    for x, colour in ((100, HOGGING), (94.142, SAGGING), (105.858, SAGGING)):
        ink = ink_at(result, (x, 51))
        assert ink[3] > 0.2 and ink[:3].tolist() == pytest.approx(to_rgb(colour), abs=0.1)
    assert ink_at(result, (92, 51))[3] < 0.05


def test_a_picture_that_does_not_exist(solved):
    with pytest.raises(pb.ProblemError, match="choose from problem, mechanism"):
        solved("thin").plot("hinges")


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")])
def test_a_problem_is_drawn_without_solving(square_file, tmp_path, monkeypatch, suffix, start):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    assert cli.main(["draw", square_file, "--out", str(tmp_path / f"plate{suffix}")]) == 0
    assert (tmp_path / f"plate{suffix}").read_bytes().startswith(start)


def test_fields_at_any_point_of_a_clamped_disc():
    """With R = 2, m = m' = 1 and p = 3: m_θ = 1, m_r = 1 − r²/2, q_r = −3r/2, and the mechanism is a cone."""
    result = pb.solve(PROBLEMS["sector"], gap=1e-4)
    radius, angle = np.meshgrid([0.5, 1.0, 1.9], [0.3, 2.0, 4.5])
    cos, sin = np.cos(angle), np.sin(angle)
    points, radial = np.stack([radius * cos, radius * sin], axis=-1), 1 - radius**2 / 2
    moments = np.stack([radial * cos**2 + sin**2, radial * sin**2 + cos**2, (radial - 1) * cos * sin], axis=-1)
    assert result.moments(points) == pytest.approx(moments, abs=0.02)
    assert np.isnan(result.shear(points)).all()
    limited = {"criterion": "johansen", "m": 1, "shear": "independent", "shear_strength": 10}
    assert pb.solve(PROBLEMS["sector"] | {"material": limited}).shear(points) == pytest.approx(-1.5 * points, rel=0.01)
    assert result.deflection(points) == pytest.approx(1 - radius / 2, abs=0.02)
    assert (result.utilisation(points) <= 1).all() and (result.utilisation(points) > 0.99).all()
    assert np.isfinite(result.deflection([0, 1.9999])) and np.isnan(result.deflection([0, 2.0001]))
    with pytest.raises(pb.ProblemError, match="last axis"):
        result.moments([1, 2, 3])


@pytest.mark.parametrize(("name", "area"), [("symmetric", 1), ("thin", 9), ("sector", 4 * np.pi)])
def test_the_vtu_covers_the_whole_plate_with_the_results_fields(solved, tmp_path, name, area):
    result = solved(name)
    write_vtu(result._run, tmp_path / "fields.vtu")
    mesh = meshio.read(tmp_path / "fields.vtu")
    cells, points = mesh.cells_dict["triangle6"], mesh.points[:, :2]
    areas = np.linalg.det(points[cells[:, 1:3]] - points[cells[:, :1]]) / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(area, rel=2e-3)
    assert all(np.isfinite(values).all() for values in mesh.point_data.values())
    inside = points[cells] + 1e-6 * (points[cells].mean(axis=1, keepdims=True) - points[cells])
    assert mesh.point_data["deflection"][cells] == pytest.approx(result.deflection(inside), abs=0.01)
    assert np.median(abs(mesh.point_data["Mxy"][cells] - result.moments(inside)[..., 2])) < 0.01
    assert 0.99 < mesh.point_data["utilisation"].max() <= 1 + 1e-6


def test_a_notebook_shows_the_bracket_and_keeps_the_title_as_text(solved):
    page = solved("symmetric")._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert "<td>23.9" in page and "<td>24.0" in page and "data:image/png" in page


def test_an_unwritable_folder_is_found_before_the_solve(square_file, monkeypatch, capsys):
    monkeypatch.setattr("platebound.api.run", lambda *_: pytest.fail("the solve began"))
    for folder in (square_file, f"{square_file}/out"):
        assert cli.main(["solve", square_file, "--out", folder]) == 2
        assert "Cannot write in" in capsys.readouterr().err


def test_a_write_that_fails_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "result.json").write_text("old")
    with pytest.raises(pb.ProblemError, match="No space"), files.replacing(tmp_path / "result.json") as partial:
        partial.write_text("ne")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupted_run_saves_its_best_result(square_file, tmp_path):
    command = [sys.executable, "-m", "platebound", "solve", square_file, "--gap", "1e-9", "--out", tmp_path / "out"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes) as process:
        for _ in range(3):
            process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    assert {path.name for path in (tmp_path / "out").iterdir()} == WRITTEN
    result = pb.verify(tmp_path / "out")
    assert result.status == "interrupted" and result.gap < 0.1
