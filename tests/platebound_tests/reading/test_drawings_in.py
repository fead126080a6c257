"""Plates read from DXF drawings."""

import numpy as np
import pytest
from platebound_tests.samples import BOX, area, box, imported, lines, on, sides, write_dxf

import platebound as pb

MIRRORED = {"extrusion": (0, 0, -1)}


@pytest.fixture
def read(tmp_path):
    return lambda draw, plate=None, **tables: imported(write_dxf(tmp_path / "a.dxf", draw), plate, **tables)


_ROUND_END = {
    "bulge": lambda s: s.add_lwpolyline([(0, 0, 0), (6, 0, 1), (6, 4, 0), (0, 4, 0)], "xyb", close=True),
    "clockwise": lambda s: s.add_lwpolyline([(0, 4, 0), (6, 4, -1), (6, 0, 0), (0, 0, 0), (0, 4, 0)], "xyb"),
    "old polyline": lambda s: s.add_polyline2d([(0, 0, 0), (6, 0, 1), (6, 4, 0), (0, 4, 0)], "xyb", close=True),
    "mirrored": lambda s: s.add_lwpolyline(
        [(0, 0, 0), (-6, 0, -1), (-6, 4, 0), (0, 4, 0)], "xyb", close=True, dxfattribs=MIRRORED
    ),
    "loose": lambda s: (lines(s, [(6, 0), (0, 0), (0, 4), (6, 4)]), s.add_arc((6, 2), 2, 270, 90)),
    "loose and mirrored": lambda s: (
        lines(s, [(6, 0), (0, 0), (0, 4), (6, 4)]),
        s.add_arc((-6, 2), 2, 90, 270, dxfattribs=MIRRORED),
    ),
    "ends that miss": lambda s: (
        lines(s, [(6.0002, 0), (0, 0), (0, 4), (5.9999, 4.0001)]),
        s.add_arc((6, 2), 2, 270, 90),
    ),
    "drawn twice, with notes": lambda s: (
        lines(s, [(6, 0), (3, 0), (0, 0), (0, 4), (6, 4), (0, 4), (0, 4)]),
        s.add_arc((6, 2), 2, -90, 90),
        s.add_text("Slab S1"),
        s.add_linear_dim((0, -1), (0, 0), (6, 0)).render(),
    ),
}


@pytest.mark.parametrize("way", _ROUND_END)
def test_every_way_of_drawing_a_round_end_gives_one_plate(read, way):
    problem = read(_ROUND_END[way])
    points = problem.to_dict()["plate"]["points"]
    assert sorted(point[:2] for point in points) == [[0, 0], [0, 4], [6, 0], [6, 4]]
    assert sorted(abs(point[2]) for point in points if len(point) > 2) == [1]
    assert area(problem) == pytest.approx(24 + 2 * np.pi, rel=1e-12)


def test_circles_and_ellipses_are_exact(read):
    problem = read(lambda s: (s.add_ellipse((1, 2), (3, 4), 0.3), s.add_circle((1, 2), 0.5)))
    assert area(problem) == pytest.approx(np.pi * (5 * 1.5 - 0.25), rel=1e-12)
    assert problem.to_dict()["hole"] == [{"shape": "circle", "centre": [1, 2], "radius": 0.5, "edge": "free"}]
    half = read(lambda s: (s.add_ellipse((0, 0), (2, 0), 0.1, 0, np.pi), s.add_line((-2, 0), (2, 0))))
    assert area(half) == pytest.approx(0.2 * np.pi, rel=1e-12)


def test_blocks_may_be_nested_mirrored_stretched_and_repeated(read):
    def draw(space):
        box(space)
        space.doc.blocks.new("HOLE", base_point=(9, 9)).add_circle((9.5, 9), 0.2)
        space.doc.blocks.new("PAIR").add_blockref("HOLE", (0, 0)).grid((1, 2), (1, 1))
        space.add_blockref("PAIR", (3, 1), **on("PIPES", xscale=-1))
        space.add_blockref("HOLE", (4, 2), {"xscale": 2, "rotation": 90})

    problem = read(draw, {"edges": {"pipes": "clamped"}})
    circles = sorted((hole["centre"], hole["edge"]) for hole in problem.to_dict()["hole"] if "centre" in hole)
    assert circles == [([1.5, 1], "clamped"), ([2.5, 1], "clamped")]
    assert area(problem) == pytest.approx(24 - 4 * np.pi * 0.04, rel=1e-12)


def test_survey_coordinates_lose_nothing(read):
    east, north = 512345.25, 5412345.5
    problem = read(lambda s: (box(s, np.add(BOX, (east, north))), s.add_circle((east + 2, north + 2), 0.3)))
    assert problem.to_dict()["hole"][0] == {
        "shape": "circle",
        "centre": [east + 2, north + 2],
        "radius": 0.3,
        "edge": "free",
    }


def test_layers_set_edges_walls_zones_and_loads(read):
    def draw(space):
        box(space, layer="SLAB")
        box(space, [(1, 1), (2, 1), (2, 2), (1, 2)], "SLAB")
        lines(space, [(0, 0.0001), (3, 0)], "FIXED")
        lines(space, [(4, 0.0002), (4, 4)], "WALL")
        lines(space, [(2, 2), (4, 2)], "WALL")
        lines(space, [(1, 1), (1, 2)], "WALL")
        box(space, [(4, 0), (6, 0), (6, 4), (4, 4)], "PLANT")
        space.add_circle((3, 3), 0.5, **on("RING"))
        space.add_point((5, 1), **on("POSTS"))
        space.add_point((5, 3), **on("POSTS"))
        space.doc.layers.add("GRID").off()
        lines(space, [(-1, 2.5), (7, 2.5)], "GRID")

    tables = read(
        draw,
        {"edge": "free", "edges": {"fixed": "clamped", "Wall": "simple"}},
        zone=[{"group": "plant", "m": 2}],
        support=[{"group": "posts"}],
        load=[{"line": 1, "group": "ring"}, {"pressure": 1, "group": "ring"}],
    ).to_dict()
    assert [middle for middle, kind in sides(tables["plate"]).items() if kind != "free"] == [(1.5, 0)]
    assert [middle for middle, kind in sides(tables["hole"][0]).items() if kind != "free"] == [(1, 1.5)]
    assert [support["at"] for support in tables["support"][:2]] == [[5, 1], [5, 3]]
    walls = sorted(sorted(support["path"]) for support in tables["support"][2:])
    assert walls == [[[2, 2], [4, 2]], [[4, 0], [4, 2]], [[4, 2], [4, 4]]]
    assert sorted(tables["zone"][0]["loops"][0]) == [[4, 0], [4, 2], [4, 4], [6, 0], [6, 4]]
    assert pb.Problem(tables)._model.line_loads[0].path.arcs.length.sum() == pytest.approx(np.pi)


def test_layers_choose_the_plate_among_other_things(read):
    def draw(space):
        box(space, layer="SLAB")
        box(space, [(-5, -5), (20, -5), (20, 20), (-5, 20)], "FRAME")
        space.add_spline([(1, 1), (2, 2), (3, 1)], **on("LOGO"))

    assert area(read(draw, {"layers": ["slab"]})) == pytest.approx(24)


@pytest.mark.parametrize(("layer", "options"), [("Stütze", {}), ("Стена", {}), ("WALL", {"fmt": "bin"})])
def test_code_pages_and_binary_files(tmp_path, layer, options):
    path = write_dxf(tmp_path / "a.dxf", lambda space: box(space, layer=layer), **options)
    assert imported(path, {"edges": {layer: "clamped"}}).to_dict()["plate"]["edge"] == "clamped"


def _recursive(space):
    space.doc.blocks.new("A").add_blockref("A", (0, 0))
    space.add_blockref("A", (0, 0))


def _exploding(space):
    space.doc.blocks.new("B").add_line((0, 0), (1, 0))
    space.add_blockref("B", (0, 0)).grid((30000, 30000), (1, 1))


@pytest.mark.parametrize(
    ("draw", "plate", "message"),
    [
        (lambda s: lines(s, [*BOX, (0, 0.01)]), {}, r"gap of 0.01 .* between \(0, 0(.01)?\) and \(0, 0(.01)?\)"),
        (
            lambda s: (lines(s, [*BOX, (0, 0.5)], "E"), lines(s, [(3, 0), (3, 4)], "E")),
            {"edges": {"E": "simple"}},
            "gap of 0.5",
        ),
        (lambda s: (box(s), s.add_arc((2, 2), 1, 0, 350)), {}, r"gap of 0.174 .*\(3, 2\)"),
        (lambda s: (box(s), s.add_circle((9, 2), 1)), {}, r"second separate plate at \((8|9|10)"),
        (lambda s: (box(s), s.add_circle((2, 2), 1), s.add_circle((2, 2), 0.5)), {}, "second separate plate"),
        (lambda s: (box(s), s.add_spline([(1, 1), (2, 2), (3, 1)])), {}, r"gap of 2 .*\(1, 1\)"),
        (lambda s: (box(s), lines(s, [(3, 0), (3, 4)], "AXIS")), {}, r"inside the plate at \(3, 2\), on layer 'AXIS'"),
        (lambda s: (box(s), lines(s, [(-1, 2), (7, 2)], "AXIS")), {}, "layer 'AXIS' with a free end at"),
        (lambda s: (box(s), s.add_circle((2, 2), 1, {"extrusion": (1, 0, 1)})), {}, "not in one plane"),
        (lambda s: s.add_text("only words"), {}, "no lines or arcs"),
        (lambda s: box(s, layer="SLAB"), {"edges": {"SLAP": "simple"}}, "no layer 'SLAP'; there are 'SLAB'"),
        (_recursive, {}, "contains itself"),
        (_exploding, {}, "more than 200,000 entities"),
    ],
)
def test_faults_are_named_with_their_place(read, draw, plate, message):
    with pytest.raises(pb.ProblemError, match=message):
        read(draw, plate)


def test_a_truncated_drawing_is_refused(tmp_path):
    path = write_dxf(tmp_path / "a.dxf", box)
    raw = path.read_bytes()
    for length in (0, 100, raw.index(b"LWPOLYLINE") + 90, len(raw) - 20):
        path.write_bytes(raw[:length])
        with pytest.raises(pb.ProblemError, match=r"truncated|no lines"):
            imported(path)
