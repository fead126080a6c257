"""Curves are cut wherever they meet, however flat, long or thin they are."""

import numpy as np
import pytest
from plates import JOHANSEN, box, circle, plan_of

import platebound as pb
from meshes import shapes
from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import direction, norm
from meshes.crossings import crossings
from meshes.regions import contains


def placed(*some):
    return [shape.placed(np.zeros(2), 1.0) for shape in some]


def huge(rng):
    return shapes.ellipse([1000, 1000], rng.uniform(-0.3, 0.3, 2) + 1000 * direction(rng.uniform(0, 6)))


def flat(rng):
    corners = rng.uniform(-0.3, 0.3, 2) + 0.7 * direction(rng.uniform(0, 6) + np.arange(4) * np.pi / 2)
    return shapes.polygon([[*corner, rng.choice([-1, 1]) * 10 ** rng.uniform(-10.5, -4)] for corner in corners])


def thin(rng):
    return shapes.ellipse([1, 10 ** rng.uniform(-3, 0)], rng.uniform(-0.3, 0.3, 2), rng.uniform(0, 3))


@pytest.mark.parametrize(("first", "second"), [(huge, thin), (huge, flat), (flat, flat), (thin, flat), (thin, thin)])
def test_no_piece_is_partly_inside_another_shape(first, second):
    rng = np.random.default_rng(1)
    for _ in range(20):
        border, other = placed(first(rng), second(rng))
        cut = arrange(Arcs.join([border, other]))
        points = cut.pieces[cut.sources(range(len(border), len(border) + len(other)))[1]].at(
            np.linspace(0.01, 0.99, 40)
        )
        inside = contains(border, points.reshape(-1, 2)).reshape(-1, 40)
        assert (inside.any(axis=1) == inside.all(axis=1)).all()


@pytest.mark.parametrize("radius", [0.01, 0.5, -0.5, -30])
@pytest.mark.parametrize("angle", [0.1, 1.0, 2.5])
def test_circles_that_touch_meet_once(radius, angle):
    touch = direction(angle)
    arcs = Arcs.join(placed(shapes.ellipse([1, 1]), shapes.ellipse([abs(radius)] * 2, (1 - radius) * touch)))
    assert norm(crossings(arcs) - touch) == pytest.approx([0], abs=1e-12)


def test_a_ring_load_is_cut_by_a_huge_hole():
    load = [{"line": 1, **circle(0.4, (0.034, 0.43))}]
    tables = {
        "plate": box(2, 2, edge="simple"),
        "hole": [circle(1000, (0, 1000.5))],
        "material": JOHANSEN,
        "load": load,
    }
    assert plan_of(tables).clipped == {"load 1": pytest.approx(0.5 + np.arcsin(0.07 / 0.4) / np.pi, abs=1e-4)}


def test_conics_with_the_same_ends_and_middle_are_not_one():
    rise = (0.41 * 0.925 / 1.925 - 1e-9) * 2.075 / 1.075
    tables = {
        "plate": {"shape": "polygon", "edge": "simple", "points": [[-1, -1], [1, -1], [1, 1, 0, 1.41, 0.925], [-1, 1]]},
        "material": JOHANSEN,
        "load": [{"pressure": 1}, {"line": 1e3, "path": [[1, 1, 0, 1 + rise, 1.075], [-1, 1]]}],
    }
    with pytest.raises(pb.ProblemError, match="graze each other"):
        plan_of(tables)
