"""Drawings with more on them than one plate: each gives that plate, or is refused, and is never another."""

import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip
from platebound_tests.samples import BOX, area, box, imported, lines, on, write_dxf

import platebound as pb

HOLE = [(1, 1), (2, 1), (2, 3), (1, 3)]
SHEET = [(-3, -3), (12, -3), (12, 8), (-3, 8)]
INSIDE = {"inside": [4, 2]}


@pytest.fixture
def read(tmp_path):
    return lambda draw, plate=None, **tables: imported(write_dxf(tmp_path / "a.dxf", draw), plate, **tables)


def hatch(space, *rings, layer="0"):
    paths = space.add_hatch(**on(layer)).paths
    for number, ring in enumerate(rings):
        paths.add_polyline_path(ring, flags=16 if number else 1)


def curved_hatch(space):
    """A half disc on the right, drawn clockwise, and half an ellipse on the left."""
    path = space.add_hatch(**on("0", extrusion=(0, 0, -1))).paths.add_edge_path()
    path.add_line((0, 4), (6, 4))
    path.add_arc((6, 2), 2, -90, 90, ccw=False)
    path.add_line((6, 0), (0, 0))
    path.add_ellipse((0, 2), (0, 2), 0.5, 0, 180, ccw=False)


def block(space, layer="0", inner="0", **placing):
    box(space.doc.blocks.new("B"), HOLE, inner)
    return space.add_blockref("B", (0, 0), **on(layer, **placing))


def hidden_block(space, how, inner):
    box(space)
    getattr(space.doc.layers.add("OLD"), how)()
    block(space, "OLD", inner)


def clipped(space, window, **placing):
    box(space)
    clip = XClip(block(space, **placing))
    clip.set_block_clipping_path(window)
    return clip


def xref(space, layer):
    box(space, layer="SLAB")
    space.doc.add_xref_def("other.dwg", "OTHER")
    space.add_blockref("OTHER", (0, 0), **on(layer))


def faces(space):
    """One of them is drawn twice, and two meet another partway along its side."""
    for left, bottom, right, top in [(0, 0, 3, 4), (3, 0, 6, 1), (3, 1, 6, 4), (3, 1, 6, 4)]:
        space.add_3dface([(left, bottom, 3), (right, bottom, 3), (right, top, 3), (left, top, 3)])


def polymesh(space):
    mesh = space.add_polymesh((3, 2))
    for i, j in np.ndindex(3, 2):
        mesh.set_mesh_vertex((i, j), (3 * i, 4 * j, 0))


def subdivision_mesh(space, levels=0):
    with space.add_mesh({"subdivision_levels": levels}).edit_data() as data:
        data.add_face([(*corner, 0) for corner in BOX])


def raised(space, corners, z, layer="0"):
    space.add_lwpolyline(corners, close=True, **on(layer, elevation=z))


_READ = {
    "a hatch with an island": (lambda s: hatch(s, BOX, HOLE), {}, 22),
    "a hatch with curved edges": (curved_hatch, {}, 24 + 3 * np.pi),
    "a hatch, and an opening's outline": (lambda s: (hatch(s, BOX), box(s, HOLE)), {}, 22),
    "hatches that adjoin or repeat": (lambda s: [hatch(s, np.add(BOX, (x, 0))) for x in (0, 6, 6)], {}, 48),
    "a hatch on a hatch": (lambda s: (hatch(s, HOLE), hatch(s, BOX)), {}, 24),
    "shading in an outline": (lambda s: (box(s), hatch(s, BOX), hatch(s, HOLE, layer="ZONE")), {}, 24),
    "a hatched opening that is named": (lambda s: (box(s), hatch(s, HOLE, layer="V")), {"layers": ["0", "V"]}, 22),
    "an arrowhead beside it": (lambda s: (box(s), s.add_solid([(7, 0), (7.2, 0), (7, 0.4)])), {}, 24),
    "two solids": (lambda s: (s.add_solid(BOX[:3]), s.add_solid([BOX[0], *BOX[2:]])), {}, 24),
    "faces": (faces, {}, 24),
    "a polygon mesh": (polymesh, {}, 24),
    "a mesh entity": (subdivision_mesh, {}, 24),
    "a frozen block": (lambda s: hidden_block(s, "freeze", "SLAB"), {}, 24),
    "a frozen block that is named": (lambda s: hidden_block(s, "freeze", "0"), {"layers": ["0", "old"]}, 22),
    "a block that is off": (lambda s: hidden_block(s, "off", "0"), {}, 24),
    "a block that is off, with its own layer on": (lambda s: hidden_block(s, "off", "HOLES"), {}, 22),
    "a clip round it": (lambda s: clipped(s, [(0.5, 0.5), (2.5, 3.5)], xscale=2), {}, 20),
    "a clip beside it": (lambda s: clipped(s, [(3, 0), (5, 4)]), {}, 24),
    "a clip that is off": (lambda s: clipped(s, [(3, 0), (5, 4)]).disable_clipping(), {}, 22),
    "a reference that is not used": (lambda s: xref(s, "X"), {"layers": ["SLAB"]}, 24),
    "a cross that stops short": (lambda s: (box(s), box(s, HOLE), lines(s, [(1.1, 1.1), (1.9, 2.9)])), {}, 22),
    "a shadow line": (lambda s: (box(s), box(s, HOLE), lines(s, [(1, 1), (1.2, 2.7), (2, 3)], "X")), {}, 22),
    "a crossed circle": (lambda s: (box(s), s.add_circle((2, 2), 1), lines(s, [(1, 2), (3, 2)])), {}, 24 - np.pi),
    "an opening on its own layer": (lambda s: (box(s), box(s, HOLE, "S-OPNG")), {}, 22),
    "picked in a frame": (lambda s: (box(s, SHEET), lines(s, [*BOX, BOX[0]]), box(s, HOLE)), INSIDE, 22),
    "picked, with stairs": (lambda s: (box(s), box(s, HOLE), s.add_circle((1.5, 2), 0.3)), INSIDE, 22),
    "picked from panels that adjoin": (lambda s: (box(s), box(s, np.add(BOX, (6, 1)))), INSIDE, 24),
    "picked beside another storey": (lambda s: (box(s), raised(s, np.add(BOX, (7, 0)), 3)), INSIDE, 24),
    "picked, with walls that run on": (
        lambda s: (box(s, SHEET), box(s, layer="W"), lines(s, [(3, -1), (3, 5)], "W")),
        INSIDE | {"edges": {"W": "simple"}},
        24,
    ),
    "one storey by its layer": (lambda s: (box(s), raised(s, SHEET, 3, "UP")), {"layers": ["UP"]}, 165),
    "drawn upright": (lambda s: s.add_lwpolyline(BOX, close=True, **on("0", extrusion=(0, -1, 0))), {}, 24),
    "a sloping disc": (lambda s: s.add_circle((0, 0), 2, {"extrusion": (1, 2, 3)}), {}, 4 * np.pi),
    "a sloping plate that is picked": (
        lambda s: s.add_polyline3d([(x, y, 0.75 * x) for x, y in BOX], close=True),
        {"inside": [5.9, 2]},
        30,
    ),
    "straight sides of a cubic spline": (
        lambda s: s.add_open_spline(
            [(0, 0), (1, 0), (4, 0), (6, 0), (6, 1), (6, 3), (6, 4), (3, 2), (1.5, 1), (0, 0)],
            knots=[0] * 4 + [1] * 3 + [2] * 3 + [3] * 4,
        ),
        {},
        12,
    ),
    "a parabola": (lambda s: (s.add_open_spline([(0, 0), (3, 8), (6, 0)], 2), lines(s, BOX[:2])), {}, 16),
    "a cubic that is a parabola": (
        lambda s: (s.add_open_spline([(0, 0), (2, 4), (4, 4), (6, 0)]), lines(s, BOX[:2])),
        {},
        12,
    ),
}


@pytest.mark.parametrize("way", _READ)
def test_read_exactly(read, way):
    draw, plate, expected = _READ[way]
    problem = read(draw, plate)
    assert area(problem) == pytest.approx(expected, rel=1e-9) == problem._statement.source.area
    assert not any("fitted" in note for note in problem._statement.notes)


_REFUSED = {
    "frame, round another on layer 'B'": (lambda s: (box(s, SHEET, "A"), box(s, layer="B")), {}),
    "layer 'Rahmen' that may be the sheet's frame": (lambda s: (box(s, np.multiply(SHEET, 9), "Rahmen"), box(s)), {}),
    "layer '0' that may be the sheet's frame": (
        lambda s: (box(s, [(-1, -1), (13.85, -1), (13.85, 9.5), (-1, 9.5)]), box(s)),
        {},
    ),
    "round another on layer 'S-SLAB'": (lambda s: (box(s, np.multiply(SHEET, 9)), box(s, layer="S-SLAB")), {}),
    "inside a hole": (lambda s: (box(s, SHEET), box(s), lines(s, [(3, 0), (3, 4)])), {}),
    "lines that divide": (lambda s: (box(s), lines(s, [(3, -1), (3, 5)])), INSIDE),
    "gap of 0.1": (lambda s: (box(s, SHEET), lines(s, [*BOX, (0, 0.1)])), INSIDE),
    r"no closed outline round \(9, 9\)": (box, {"inside": [9, 9]}),
    "seems to be an opening": (lambda s: (box(s), box(s, HOLE, "SHAFT")), {"inside": [1.5, 2]}),
    "more than one elevation, or not": (lambda s: (box(s), raised(s, HOLE, 3, "SHAFT")), INSIDE),
    "layer 'W' at more than one elevation": (
        lambda s: (box(s), lines(s, [(1, 0, 0), (1, 4, 0)], "W"), lines(s, [(5, 0, 3), (5, 4, 3)], "W")),
        {"edges": {"W": "simple"}},
    ),
    "faces on layer '0' that do not lie": (lambda s: (faces(s), s.add_3dface([(*p, 0) for p in BOX])), {}),
    "faces on layer '0' that overlap": (lambda s: (box(s), s.add_3dface(HOLE)), {}),
    "smoothed MESH": (lambda s: subdivision_mesh(s, 2), {}),
    "cuts through": (lambda s: clipped(s, [(0, 0), (5, 2)]), {}),
    "inside out": (
        lambda s: clipped(s, [(0.5, 0.5), (2.5, 3.5)]).invert_clipping_path(SHEET, ignore_acad_compatibility=True),
        {},
    ),
    "XREF.* 'OTHER' on layer 'X'": (lambda s: xref(s, "X"), {}),
    "block 'NONE', which the drawing does not define": (lambda s: (box(s), s.add_blockref("NONE", (0, 0))), {}),
    "a MLINE entity on layer '0'": (lambda s: (box(s), s.add_mline(HOLE)), {}),
    "'units' cannot be 'yards'": (box, {"units": "yards"}),
}


@pytest.mark.parametrize("message", _REFUSED)
def test_refused_by_name(read, message):
    with pytest.raises(pb.ProblemError, match=message):
        read(*_REFUSED[message])


def test_an_entity_of_an_unknown_kind_is_refused_only_on_a_layer_that_is_used(tmp_path):
    path = write_dxf(tmp_path / "a.dxf", lambda s: (box(s), s.add_point((1, 1), **on("AEC"))))
    path.write_text(path.read_text().replace("\nPOINT\n", "\nAEC_SLAB\n"))
    with pytest.raises(pb.ProblemError, match="AEC_SLAB entity on layer 'AEC'"):
        imported(path)
    assert "the layer 'AEC'" in imported(path, {"layers": "0"})._statement.source.left_out


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_free_spline_is_within_the_distance_that_its_note_states(read, seed, closed):
    angles = np.linspace(0, 2 * np.pi if closed else np.pi, 8, endpoint=not closed)
    through = np.random.default_rng(seed).uniform(3, 4, (8, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    curves = []

    def draw(space):
        curves.append(spline := space.add_spline())
        if closed:
            spline.set_closed(np.pad(through, ((0, 0), (0, 1))))
        else:
            spline.fit_points = through
            lines(space, through[[0, -1]])

    problem = read(draw)
    stated, shape = (
        float(problem._statement.notes[0].split("distance of ")[1].split(";")[0]),
        problem._model.outline.shape,
    )
    tool = curves[0].construction_tool()
    true = [point.vec2 for point in tool.points(np.linspace(tool.knots()[3], tool.knots()[-4], 400))]
    outline = shapely.linestrings(shape.anchor + shape.arcs.at(np.linspace(0, 1, 200)).reshape(-1, 2))
    assert shapely.distance(outline, shapely.points(true)).max() <= stated < 2e-3 and len(shape.arcs) < 45


def test_a_closed_spline_through_points_has_no_corner(read):
    def draw(space):
        space.add_spline([(np.cos(angle), np.sin(angle)) for angle in np.arange(12) * np.pi / 6]).closed = True

    assert area(read(draw)) == pytest.approx(np.pi, rel=1e-3)


def test_units_are_converted_for_every_layer_and_the_point(read):
    def draw(space):
        space.doc.units = 1
        box(space, np.multiply(BOX, 12))
        space.add_line((24, 12, -100), (24, 12, 0), **on("POSTS"))
        space.add_line((48, 12, 5), (48, 12, 100), **on("POSTS"))
        space.add_point((36, 36), **on("POSTS"))
        space.add_point((900, 36), **on("POSTS"))

    problem = read(draw, {"units": "ft", "inside": [5, 3]}, support=[{"group": "posts"}])
    assert area(problem) == pytest.approx(24) and not problem._statement.notes
    assert [support["at"] for support in problem.to_dict()["support"]] == [[2, 1], [3, 3]]


_NOTED = {
    "layer 'PIERS' were cut out as holes": (lambda s: (box(s), s.add_circle((2, 2), 0.1, **on("PIERS"))), {}),
    "island with no outline": (lambda s: (box(s), hatch(s, BOX, HOLE)), {}),
    "XREF": (lambda s: xref(s, "X"), {"layers": ["SLAB"]}),
    "Layer 'W' lies 3 off": (lambda s: (box(s), lines(s, [(3, 0, -3), (3, 4, -3)], "W")), {"edges": {"W": "simple"}}),
    "cannot turn": (lambda s: (box(s), s.add_circle((2, 2), 0.2, **on("C"))), {"edges": {"C": "simple"}}),
    "side by side": (lambda s: (box(s), lines(s, [(0.2, 0), (0.2, 4)], "W")), {"edges": {"W": "simple"}}),
    "together they clamp": (
        lambda s: [s.add_circle((0, 0), r, **on("W")) for r in (3, 2.8)],
        {"edges": {"W": "simple"}},
    ),
}


@pytest.mark.parametrize("words", _NOTED)
def test_read_with_one_note(read, words):
    (note,) = read(*_NOTED[words])._statement.notes
    assert words in note


@pytest.mark.parametrize(
    ("name", "page", "saved"),
    [("墙", "936", "gbk"), ("墙", "936", "utf-8"), ("壁", "932", "cp932"), ("Стена", "1251", "cp1251")],
)
def test_a_layer_in_the_declared_code_page_or_in_utf_8(tmp_path, name, page, saved):
    path = write_dxf(tmp_path / "a.dxf", lambda space: box(space, layer="WALL"))
    path.write_bytes(path.read_text().replace("WALL", name).replace("ANSI_1252", f"ANSI_{page}").encode(saved))
    assert imported(path, {"edges": {name: "clamped"}})._statement.source.used == [name]


@pytest.mark.parametrize("copies", [1, 200])
def test_too_many_curves_are_refused_before_the_drawing_is_loaded(tmp_path, monkeypatch, copies):
    drawn = "0\nLINE\n8\n0\n10\n0\n20\n0\n11\n1\n21\n1\n" * (20_200 // copies)
    blocks = f"0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nB\n{drawn}0\nENDBLK\n0\nENDSEC\n" * (copies > 1)
    entities = "0\nINSERT\n2\nB\n" * copies if blocks else drawn
    (tmp_path / "a.dxf").write_text(f"{blocks}0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
    monkeypatch.setattr("ezdxf.read", lambda _: pytest.fail("it was loaded"))
    with pytest.raises(pb.ProblemError, match="more than 20,000 lines"):
        imported(tmp_path / "a.dxf")
