"""Beams at the user's own symmetry edges."""

import numpy as np
import pytest
from plates import box

import platebound as pb


def sector(degrees):
    """Of a decagon with five beams along its diagonals, which carry a central force of 10 by themselves."""

    def at(angle, radius=1):
        return [radius * np.cos(np.radians(angle)), radius * np.sin(np.radians(angle))]

    corners, inradius = [at(angle) for angle in range(18, degrees, 36)], np.cos(np.radians(18))
    points = [[0, 0], at(0, inradius), *corners, at(degrees, inradius)]
    return {
        "plate": {
            "shape": "polygon",
            "points": points,
            "edge": ["symmetry", *["simple"] * (len(corners) + 1), "symmetry"],
        },
        "material": {"criterion": "johansen", "m": 0.01},
        "beam": [{"path": [[0, 0], corner], "m": 1} for corner in corners],
        "load": [{"force": degrees / 360, "at": [0, 0]}],
    }


@pytest.mark.parametrize("degrees", [36, 180])
def test_a_beam_runs_on_through_mirrors_that_close_up(degrees):
    result = pb.solve(sector(degrees), gap=0.01)
    assert 9.9 < result.lower <= result.upper < 10.2


@pytest.mark.parametrize("degrees", [72, 108, 324])
def test_a_beam_cannot_end_between_other_mirrors(degrees):
    with pytest.raises(pb.ProblemError, match=rf"A beam ends at \(0, 0\), where two symmetry edges meet at {degrees}°"):
        pb.solve(sector(degrees))


def test_a_beam_on_a_symmetry_edge_is_said_to_be_a_share():
    """Half of a slab that carries 2.4 on a whole beam of strength 1."""
    tables = {
        "plate": box(2, 1, (0, 0.5), edge=["symmetry", "simple", "free", "simple"]),
        "material": {"criterion": "johansen", "m": 0.1},
        "beam": [{"path": [[-1, 0], [1, 0]], "m": 0.5}],
        "load": [{"force": 0.5, "at": [0, 0]}],
    }
    result = pb.solve(tables, gap=0.01)
    assert result.lower <= 2.4 <= result.upper and "taken to be twice as strong" in result.notes[0]


def test_a_beam_cannot_end_where_the_plate_would_overlap_its_image():
    tables = sector(216)
    tables["plate"]["edge"][-1] = "free"
    with pytest.raises(pb.ProblemError, match="where a symmetry edge meets the next side at 216°"):
        pb.solve(tables)


@pytest.mark.parametrize("root", ["symmetry", {"kind": "clamped", "capacity": 1000}])
def test_a_short_side_does_not_swing_a_beam_square(root):
    tables = {
        "plate": box(1, 1, edge=["free", "simple", "free", root]),
        "material": {"criterion": "johansen", "m": 1},
        "beam": [{"path": [[-0.5, 0], [-0.498, 8e-10], [0.5, 4e-7]], "m": 5}],
        "load": [{"pressure": 1}],
    }
    with pytest.raises(pb.ProblemError, match="from straight or square"):
        pb.solve(tables)
