"""The plan is of the stated plate: what tidying and rounding would change is paid for, or refused."""

import pytest
from plates import JOHANSEN, ONE_WAY, force, plan_of, square

import platebound as pb

CANTILEVER = ["free", "free", "free", "clamped"]
ACROSS = [[0, -0.5], [0, 0.5]]


def tongue(width, tail):
    points = [[0, -1], [width, -1], [width, 2], [tail, 2], [tail, 3], [0, 3]]
    return {"pressure": 1, "shape": "polygon", "points": points}


@pytest.mark.parametrize(
    "parts",
    [
        {"load": [tongue(2**-10, 6e5)]},
        {"load": [{"line": 1, "path": [[0, i * 2**-19] for i in range(1000)] + [[0, 2], [1000, 2]]}]},
        {"support": [{"path": [[0.5, i / 1000 - 0.5] for i in range(1001)] + [[0.5, 2], [6e5, 2]]}]},
        {"load": [{"line": 1, "path": [[0, -4e5, 4e-12], [0, 4e5]]}]},
        {"load": [{"line": 1, "path": [[0, -0.1, 0, 0.4, 1], [0, 0.1]]}]},
    ],
    ids=["tongue", "steps", "wall", "flat arc", "overshoot"],
)
def test_a_shape_is_not_tidied_into_another(parts):
    with pytest.raises(pb.ProblemError, match="details too fine for its size"):
        plan_of(square(CANTILEVER, **parts))


def test_a_tongue_of_a_shape_that_is_not_so_large_is_kept():
    result = pb.solve(square(CANTILEVER, load=[tongue(2**-6, 100)]), gap=0.01)
    assert result.lower <= 2**6 / (0.5 + 2**-7) <= result.upper


def test_a_repeated_point_is_paid_for_and_leaves_no_gap():
    beam = {"path": [[-0.5, 0], [0, 0], [1.5e-9, 0], [0.5, 0]], "m": 1}
    tables = square(ONE_WAY, beam=[beam])
    assert plan_of(tables).deviation > 1.5e-9
    result = pb.solve(tables, gap=0.01)
    assert result.lower <= 16 <= result.upper


@pytest.mark.parametrize("large", [3e8, 3e11, 1e12, 5e12])
@pytest.mark.parametrize(("kind", "place", "true"), [("pressure", {}, 8), ("line", {"path": ACROSS}, 4)])
def test_loads_that_all_but_cancel_get_a_true_bracket(large, kind, place, true):
    loads = [{kind: large + 1, **place}, {kind: -large, **place}]
    result = pb.solve(square(ONE_WAY, load=loads), gap=1e-4, max_elements=40)
    assert result.lower <= true <= result.upper


def test_a_pressure_about_a_far_origin_gets_a_true_bracket():
    load = {"pressure": 1e12, "gradient": [1, 0], "origin": [1e12 - 0.5, 0]}
    result = pb.solve(square(CANTILEVER, load=[load]), gap=1e-4, max_elements=40)
    assert result.lower <= 3 <= result.upper


def test_loads_that_cancel_but_for_rounding_fold_nothing():
    loads = [{"pressure": 1}, *(force(size, 0, 0.5) for size in (0.1, 0.2, -0.3))]
    assert not plan_of(square(ONE_WAY, JOHANSEN | {"m_hogging": 0}, loads)).force.any()
