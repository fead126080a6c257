"""Columns, beams and limits as they are written, and as they are drawn."""

import ezdxf
import pytest
from plates import JOHANSEN, box, circle, force, square

import platebound as pb

RIB = {"path": [[-0.5, 0], [0.5, 0]], "m": 1}
FAULTS = [
    ({"column": [box(0.1, 0.1, (2, 0), name="C7")]}, "Column 'C7' lies wholly outside the plate"),
    ({"column": [box(0.2, 0.2), circle(0.1, (0.15, 0), name="B")]}, "Column 'B' overlaps column 1"),
    ({"column": [box(0.6, 0.1)], "hole": [box(0.1, 0.3)]}, "Column 1 meets the plate in separate parts"),
    ({"column": [{"kind": "fixed"}]}, "In column 1, 'shape' is missing"),
    ({"column": [box(0.1, 0.1, kind="free")]}, "In column 1, 'kind' cannot be 'free'"),
    ({"column": [box(0.1, 0.1, name="C", capacity=-1)]}, "In column 'C', 'capacity' must not be negative"),
    ({"column": [box(0.1, 0.1, moment=1)]}, "In column 1, 'moment' limits what a clamp takes"),
    ({"column": [box(0.1, 0.1, kind="resting", uplift=1)]}, "In column 1, 'uplift' does not go with 'resting'"),
    ({"support": [{"at": [0, 0], "uplift": -2, "name": "Bolt"}]}, "In support 'Bolt', 'uplift' must not be negative"),
    ({"edge": {"kind": "clamped", "moment": -1}}, "In 'edge' of [plate], 'moment' must not be negative"),
    ({"edge": {"kind": "free", "capacity": 1}}, "'capacity' does not go with a free edge"),
    ({"edge": {"kind": "simple", "capacty": 1}}, "the nearest valid key is 'capacity'"),
    ({"hole": [box(0.2, 0.2, edge="simple"), box(0.2, 0.2)]}, "Hole 2 shares a side with hole 1 near"),
    (
        {
            "material": JOHANSEN | {"shear": "independent", "shear_strength": 1},
            "zone": [box(0.2, 0.2, (x, x), rigid=True) for x in (-0.1, 0.1)],
        },
        "touch at the point (0, 0)",
    ),
    ({"edge": ["simple", "free", "free", "free"], "column": [box(0.1, 0.1, capacity=0, uplift=0)]}, "can turn freely"),
    ({"beam": [circle(0.3, m=1, name="Ring")]}, "In beam 'Ring', the line is curved near"),
    ({"beam": [RIB | {"m": -1}]}, "In beam 1, 'm' must not be negative"),
    ({"beam": [RIB | {"m": 0}]}, "In beam 1, 'm' or 'm_hogging' must be positive"),
    ({"beam": [RIB, {"path": [[0, 0], [1, 0]], "m": 1}]}, "Beam 2 runs along beam 1 near (0.25, 0)"),
    ({"beam": [RIB], "hole": [box(0.2, 0.2)]}, "Beam 1 leaves the plate near (0, 0) and comes back"),
    ({"beam": [{"path": [[2, 0], [3, 0]], "m": 1}]}, "Beam 1 lies wholly outside the plate"),
    ({"load": [force(1, 0, 0) | {"moment": [1, 0]}]}, "Load 1 has a moment at (0, 0), which is not inside one rigid"),
    ({"load": [{"moment": 3, "at": [0, 0]}]}, "In load 1, 'moment' must be a pair"),
    ({"load": [box(0.1, 0.1, force=1, moment=[1, 0])]}, "In load 1, 'shape' does not go with 'moment'"),
    (
        {"load": [{"moment": [1, 0], "at": [0, 0]}], "zone": [box(0.2, 0.2, (x, x), rigid=True) for x in (-0.1, 0.1)]},
        "not inside one rigid zone",
    ),
]


@pytest.mark.parametrize(("parts", "words"), FAULTS, ids=[words for _, words in FAULTS])
def test_a_fault_names_its_part(parts, words):
    with pytest.raises(pb.ProblemError) as raised:
        pb.solve(square(**parts), gap=0.5)
    assert words in str(raised.value)


def test_a_limit_on_the_plate_is_sent_to_its_edge():
    with pytest.raises(pb.ProblemError, match=r"give it with the edge's kind"):
        pb.Problem(square() | {"plate": square()["plate"] | {"moment": 1}})


def test_no_paper_is_matched_to_a_plate_with_such_parts():
    assert pb.solve(square(), gap=0.1).analytic
    for parts in ({"beam": [RIB]}, {"column": [box(0.1, 0.1)]}, {"edge": {"kind": "simple", "capacity": 2}}):
        assert pb.solve(square(**parts), gap=0.1).analytic is None


def test_a_drawing_gives_the_bracket_of_the_same_floor_typed(tmp_path):
    def outline(x, y, width, height):
        return [(x + i * width / 2, y + j * height / 2) for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))]

    space = (document := ezdxf.new()).modelspace()
    space.add_lwpolyline(outline(0, 0, 8, 6), close=True, dxfattribs={"layer": "SLAB"})
    # One column is astride the edge, one is round, and one is beside the slab.
    for x, y in ((4, 2), (0, -2), (9, 0)):
        space.add_lwpolyline(outline(x, y, 0.4, 0.6), close=True, dxfattribs={"layer": "COLS"})
    space.add_circle((3, -2), 0.25, dxfattribs={"layer": "COLS"})
    for start, end in (((-4, 2), (0, 2)), ((4, 2), (0, 2))):
        space.add_line(start, end, dxfattribs={"layer": "BEAMS"})
    space.add_line((-4, -3), (-4, 3), dxfattribs={"layer": "Wall"})
    document.saveas(tmp_path / "floor.dxf")
    common = {"material": {"criterion": "johansen", "m": 30}, "load": [{"pressure": 10}]}
    wall = {"kind": "clamped", "moment": 12}
    drawn = {
        "plate": {"drawing": str(tmp_path / "floor.dxf"), "edges": {"Wall": {"Kind": "clamped", "moment": 12}}},
        "column": [{"group": "COLS", "capacity": 200}],
        "beam": [{"group": "BEAMS", "m": 50}],
    }
    typed = {
        "plate": box(8, 6, edge=["free", "free", "free", wall]),
        "column": [
            each | {"capacity": 200} for each in (box(0.4, 0.6, (4, 2)), box(0.4, 0.6, (0, -2)), circle(0.25, (3, -2)))
        ],
        "beam": [{"path": [[-4, 2], [4, 2]], "m": 50}],
    }
    first, second = (pb.solve(tables | common, gap=0.03) for tables in (drawn, typed))
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)
    assert {"COLS at (4, 2)", "COLS at (0, -2)", "COLS at (3, -2)"} <= {each["name"] for each in first.reactions}
    assert "(9, 0)" in " ".join(first.notes)
