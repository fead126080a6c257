"""Meshes and a drawing that other people made. They are not part of the project, so these tests may be skipped."""

from pathlib import Path

import numpy as np
import pytest
from platebound_tests.samples import area, imported

import platebound as pb

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "public-files"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the public files are not here")


def test_the_hinged_square_brackets_24():
    result = pb.solve(imported(FOLDER / "square.msh"), time_limit=None)
    assert result.lower <= 24 <= result.upper <= 1.001 * result.lower


def test_a_one_way_span_between_named_edges_brackets_8():
    problem = imported(FOLDER / "square.msh", {"edge": "free", "edges": {"left": "simple", "right": "simple"}})
    result = pb.solve(problem, gap=0.01, time_limit=None)
    assert result.lower <= 8 <= result.upper


@pytest.mark.parametrize(
    ("name", "holes", "expected", "tolerance"),
    [
        ("annulus.msh", 1, 0.73527, 5e-6),
        ("oriented_squares.msh", 0, 1, 1e-12),
        ("quadratic_tri.msh", 0, np.pi / 4, 2e-5),
        ("1002_tray_bottom.DXF", 23, 169.8, 0.05),
    ],
)
def test_areas_and_holes(name, holes, expected, tolerance):
    problem = imported(FOLDER / name)
    assert (len(problem._model.holes), area(problem)) == (holes, pytest.approx(expected, abs=tolerance))
