"""Parts that are each within their limit, and together would ask for huge work."""

import numpy as np
import pytest
from platebound_tests.mutations import understand
from platebound_tests.samples import SQUARE

import platebound as pb
from fem_la.model.drafting import draw_plan


def ring(count, radius):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return radius * np.c_[np.cos(angles), np.sin(angles)]


def polygon(count, radius, **keys):
    return {"shape": "polygon", "points": ring(count, radius), **keys}


def lattice(count):
    places = np.linspace(-0.49, 0.49, count)
    return [{"path": np.array([[x, -0.5], [x, 0.5]])[:, ::turn]} for x in places for turn in (1, -1)]


CASES = {
    "points in all": lambda: {"zone": [polygon(20_000, 0.4, m=2)] * 4},
    "loops in all": lambda: {"zone": [{"shape": "region", "loops": [ring(3, 0.1)] * 1500, "m": 2}] * 2},
    "lines in .* pieces": lambda: {"support": lattice(230)},
    "their product": lambda: {"support": lattice(80), "load": [{"pressure": 1}] * 2000},
    "sides of each outline": lambda: {"plate": polygon(7000, 1, edge="simple"), "hole": [polygon(7000, 0.5)]},
    "side by side": lambda: {"support": [{"path": [[-0.4 + x, -0.4], [0.3 + x, 0.4]]} for x in np.arange(2000) / 2e4]},
    "meet in more than": lambda: {"support": [{"path": [point, -point]} for point in ring(1401, 0.4)[:700]]},
}


@pytest.mark.parametrize("cause", CASES)
def test_refused_by_a_joint_limit(cause):
    with pytest.raises(pb.ProblemError, match=cause):
        understand(pb.Problem(SQUARE | CASES[cause]()))


def test_many_walls_may_meet_in_one_point():
    walls = [{"path": [point, -point]} for point in ring(301, 0.4)[:150]]
    assert len(draw_plan(pb.Problem(SQUARE | {"support": walls})._model).skeleton.pieces) == 304
