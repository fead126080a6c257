"""Plates read from meshes that gmsh and meshio write."""

import base64
import lzma
import zlib

import numpy as np
import pytest
from platebound_tests.samples import area, grid, imported, run_python, sides, write_vtu

import platebound as pb
from meshes.regions import area_and_centroid

# A 4 × 2 plate in two halves, with a round hole in the left one. Every file is written by gmsh itself.
_GMSH = """
import gmsh
gmsh.initialize([], readConfigFiles=False)
occ, model, option = gmsh.model.occ, gmsh.model, gmsh.option.setNumber
left = occ.cut([(2, occ.addRectangle(0, 0, 0, 2, 2))], [(2, occ.addDisk(1, 1, 0, 0.5, 0.5))])[0]
occ.fragment(left, [(2, occ.addRectangle(2, 0, 0, 2, 2))])
occ.synchronize()
def group(dim, x0, y0, x1, y1, tag, name=""):
    box = model.getEntitiesInBoundingBox(x0 - .01, y0 - .01, -1, x1 + .01, y1 + .01, 1, dim)
    model.addPhysicalGroup(dim, [entity for _, entity in box], tag, name)
group(2, 0, 0, 4, 2, 1, "slab")
group(2, 2, 0, 4, 2, 2)
group(1, 0, 0, 0, 2, 1, "Left side")
group(1, 2, 0, 2, 2, 2, "wall")
group(1, .5, .5, 1.5, 1.5, 7)
group(0, 4, 2, 4, 2, 1, "post")
option("Mesh.MeshSizeMax", 0.4)
model.mesh.generate(2)
for version in (2.2, 4.1):
    for binary in (0, 1):
        option("Mesh.MshFileVersion", version), option("Mesh.Binary", binary)
        gmsh.write(f"{version}-{binary}.msh")
option("Mesh.Binary", 0), option("Mesh.SaveAll", 1)
gmsh.write("all.msh")
option("Mesh.SaveAll", 0), option("Mesh.SaveParametric", 1)
for version, binary in ((2.2, 0), (2.2, 1), (4.1, 1), (4.1, 0)):
    option("Mesh.MshFileVersion", version), option("Mesh.Binary", binary)
    gmsh.write(f"uv-{version}-{binary}.msh")
option("Mesh.SaveParametric", 0)
for fields in range(3):
    option("Mesh.BdfFieldFormat", fields)
    gmsh.write(f"fields-{fields}.bdf")
model.mesh.setOrder(2)
gmsh.write("triangle6.msh"), gmsh.write("triangle6.inp"), gmsh.write("triangle6.bdf")
model.mesh.setOrder(1), model.mesh.recombine(), model.mesh.setOrder(2)
gmsh.write("quad9.msh")
option("Mesh.SecondOrderIncomplete", 1)
model.mesh.setOrder(1), model.mesh.setOrder(2)
gmsh.write("quad8.msh"), gmsh.write("quad8.inp")
model.mesh.setOrder(3)
gmsh.write("cubic.msh")
"""
_FORMATS = ["2.2-0", "2.2-1", "4.1-0", "4.1-1"]
_SIDES = {(0, 1): "clamped", (1, 0): "simple", (3, 0): "simple", (4, 1): "simple", (3, 2): "simple", (1, 2): "simple"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gmsh")
    made = run_python(_GMSH, cwd=folder)
    assert made.returncode == 0, made.stderr
    return folder


@pytest.mark.parametrize(
    "name", [*_FORMATS, *(f"uv-{name}" for name in _FORMATS), "all", "triangle6", "quad8", "quad9"]
)
def test_groups_set_edges_walls_zones_and_loads(folder, name, capfd):
    tables = imported(
        folder / f"{name}.msh",
        {"edges": {"left_side": "Fixed", "wall": "resting", 7: "hinged"}},
        zone=[{"group": 2, "m": 3}],
        support=[{"group": "post"}],
        load=[{"line": 2, "group": "wall"}, {"force": 5, "group": 1}, {"pressure": 1, "group": "slab"}],
    ).to_dict()
    assert sides(tables["plate"]) == _SIDES
    assert [hole["edge"] for hole in tables["hole"]] == ["simple"]
    assert sorted(tables["zone"][0]["loops"][0]) == [[2, 0], [2, 2], [4, 0], [4, 2]]
    column, wall = tables["support"]
    assert column == {"at": [4, 2]}
    assert (wall["kind"], sorted(wall["path"])) == ("resting", [[2, 0], [2, 2]])
    line, force, pressure = tables["load"]
    assert (sorted(line["path"]), force["at"], len(pressure["loops"])) == ([[2, 0], [2, 2]], [4, 2], 2)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["triangle6.msh", "quad8.msh", "quad9.msh", "triangle6.inp", "quad8.inp"])
def test_second_order_edges_are_parabolas(folder, name):
    problem = imported(folder / name, {"edges": {"wall": "simple"}})
    count = len(problem.to_dict()["hole"][0]["points"])
    half = np.pi / count
    # Archimedes: a parabola's segment is two thirds of chord times height.
    hole = count * 0.25 * np.sin(half) * (np.cos(half) + 4 / 3 * (1 - np.cos(half)))
    assert area(problem) == pytest.approx(8 - hole, rel=1e-9)
    assert sorted(problem.to_dict()["support"][0]["path"]) == [[2, 0], [2, 2]]


def test_repeated_unused_and_clockwise_make_no_difference(tmp_path):
    nodes, quads = grid()
    triangles = np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 3, 2]], quads[:2, [0, 1, 2]]])
    loose = np.vstack([nodes[triangles].reshape(-1, 3), [[50, 50, 7]]])
    path = write_vtu(tmp_path / "loose.vtu", loose, [("triangle", np.arange(triangles.size).reshape(-1, 3))])
    assert sorted(imported(path).to_dict()["plate"]["points"]) == [[0, 0], [0, 2], [4, 0], [4, 2]]


def test_a_turned_single_precision_mesh_has_four_sides(tmp_path):
    nodes, quads = grid(40, 20)
    turned = nodes @ np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]]) / 7
    problem = imported(write_vtu(tmp_path / "a.vtu", turned.astype(np.float32), [("quad", quads)]))
    assert len(problem.to_dict()["plate"]["points"]) == 4


def test_a_slow_curve_is_not_straightened(tmp_path):
    nodes, quads = grid(4000, 1)
    nodes[:, 1] = 2000 * nodes[:, 1] + 400 * (nodes[:, 0] / 4000) ** 2 * nodes[:, 1]
    problem = imported(write_vtu(tmp_path / "a.vtu", nodes, [("quad", quads)]))
    assert area(problem) == pytest.approx(4000 * (2000 + 400 / 3), rel=3e-6)


def test_a_chequered_zone_is_one_region(tmp_path):
    nodes, quads = grid(3, 3)
    path = write_vtu(tmp_path / "a.vtu", nodes, [("quad", quads)], cell_data={"part": [np.arange(9) % 2]})
    for group, cells in ((0, 5), (1, 4)):
        shape = imported(path, zone=[{"group": group, "m": 2}])._model.zones[0].shape
        assert area_and_centroid(shape.arcs)[0] == pytest.approx(cells)


def test_a_mesh_is_refined_and_takes_a_point_load_off_its_nodes(tmp_path):
    nodes, quads = grid(1, 1)
    path = write_vtu(tmp_path / "one.vtu", nodes, [("quad", quads)])
    result = pb.solve(imported(path, load=[{"force": 1, "at": [0.5, 0.5]}]), gap=0.02, time_limit=None)
    assert result.lower <= 8 <= result.upper <= 1.02 * result.lower


@pytest.mark.parametrize(
    ("plate", "tables", "message"),
    [
        ({"edges": {"wal": "simple"}}, {}, "no group of lines 'wal'; there are 'wall'"),
        ({"edges": {"slab": "simple"}}, {}, "no group of lines 'slab'"),
        ({"edges": {"wall": "simpel"}}, {}, "nearest valid word is 'simple'"),
        ({"edges": {"wall": "free"}}, {}, r"runs inside the plate at \(2, "),
        ({"edge": ["simple"] * 4}, {}, "one kind for a mesh"),
        ({"radius": 1}, {}, "'radius' does not go with 'mesh'"),
        ({"layers": ["a"]}, {}, "is for a drawing"),
        ({"mesh": "absent.msh"}, {}, "Cannot read .*absent.msh"),
        ({"mesh": "a.stl"}, {}, "use gmsh"),
        ({"mesh": "cubic.msh"}, {}, "order 1 or 2"),
        ({}, {"zone": [{"group": "wall", "m": 2}]}, "In zone 1, there is no group of areas 'wall'"),
        ({}, {"load": [{"group": "post", "force": 1, "at": [1, 1]}]}, "'at' does not go with 'group'"),
    ],
)
def test_faults_in_the_keys_are_named(folder, plate, tables, message):
    with pytest.raises(pb.ProblemError, match=message):
        imported(folder / "4.1-0.msh", plate, **tables)


def _faulty_meshes():
    nodes, quads = grid(3, 1)
    yield nodes, [("quad", quads[[0, 2]])], r"second separate plate at \([0-3], [01]\)"
    yield nodes, [("quad", quads), ("triangle", quads[:1, :3])], "overlap"
    yield np.c_[nodes[:, :2], nodes[:, 0] > 2], [("quad", quads)], "not flat"
    yield nodes, [("line", quads[:, :2])], "no triangles or quadrilaterals"
    yield nodes, [("tetra", quads)], "tetra elements"
    yield nodes, [("quad", quads + 4)], "node is missing"
    nodes, quads = grid(2, 2)
    yield nodes, [("quad", np.array([[0, 1, 7, 6], quads[1], quads[3]]))], "do not meet side to side at"


@pytest.mark.parametrize(("nodes", "cells", "message"), list(_faulty_meshes()))
def test_faults_in_the_mesh_are_named(tmp_path, nodes, cells, message):
    with pytest.raises(pb.ProblemError, match=message):
        imported(write_vtu(tmp_path / "a.vtu", nodes, cells))


@pytest.mark.parametrize("name", _FORMATS)
def test_a_truncated_mesh_is_refused(folder, tmp_path, name):
    raw = (folder / f"{name}.msh").read_bytes()
    for length in (0, 30, len(raw) // 2, len(raw) - 40):
        (tmp_path / "cut.msh").write_bytes(raw[:length])
        with pytest.raises(pb.ProblemError, match=r"truncated|no elements"):
            imported(tmp_path / "cut.msh")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_mesh_saved_by_a_text_editor(folder, tmp_path, encoding):
    text = (folder / "4.1-0.msh").read_text().replace("Left side", "Côté").replace("\n", "\r\n")
    (tmp_path / "a.msh").write_bytes(text.encode(encoding))
    assert sides(imported(tmp_path / "a.msh", {"edges": {"côté": "clamped"}}).to_dict()["plate"])[0, 1] == "clamped"


@pytest.mark.parametrize(
    ("name", "same"),
    [*((f"fields-{fields}.bdf", "4.1-0.msh") for fields in range(3)), ("triangle6.bdf", "triangle6.msh")],
)
def test_bulk_data_that_gmsh_writes(folder, name, same):
    assert area(imported(folder / name)) == pytest.approx(area(imported(folder / same)), rel=1e-5)


def test_gmsh_sections_that_repeat_or_hold_no_geometry(folder, tmp_path):
    text = (folder / "4.1-0.msh").read_text()
    nodes = text[text.index("$Nodes") : text.index("$Elements")]
    (tmp_path / "a.msh").write_text(f"$Comments\nsee $Nodes below\n$EndComments\n{text}{nodes}$Mine\n1\n$EndMine\n")
    problem = imported(tmp_path / "a.msh")
    assert problem.to_dict() == imported(folder / "4.1-0.msh").to_dict()
    assert {"the section $Comments", "the section $Mine"} <= set(problem._statement.source.left_out)
    (tmp_path / "a.msh").write_text(f"{text}$PartitionedEntities\n2\n$EndPartitionedEntities\n")
    with pytest.raises(pb.ProblemError, match="partitioned"):
        imported(tmp_path / "a.msh")


def test_a_name_that_is_another_groups_number(folder, tmp_path):
    (tmp_path / "a.msh").write_text((folder / "4.1-0.msh").read_text().replace('"Left side"', '"2"'))
    problem = imported(tmp_path / "a.msh", {"edges": {"2": "clamped"}})
    assert sides(problem.to_dict()["plate"])[0, 1] == "clamped" and "support" not in problem.to_dict()
    assert "not group number 2" in problem._statement.notes[0]
    with pytest.raises(pb.ProblemError, match="both a name and a number"):
        imported(tmp_path / "a.msh", support=[{"group": 2}])


def test_parts_that_share_no_nodes_are_joined_with_a_note_but_a_crack_is_refused(tmp_path):
    nodes, quads = grid(2, 2)
    doubled, apart, cracked = np.vstack([nodes, nodes]), quads + 9 * np.array([[0], [1], [0], [1]]), quads.copy()
    problem = imported(write_vtu(tmp_path / "a.vtu", doubled, [("quad", apart)]))
    assert area(problem) == pytest.approx(4) and "share no nodes" in problem._statement.notes[0]
    cracked[1, 0] += 9
    with pytest.raises(pb.ProblemError, match=r"crack at \(1, 0.5\)"):
        imported(write_vtu(tmp_path / "a.vtu", doubled, [("quad", cracked)]))


def test_a_point_picks_one_of_several_meshed_plates(tmp_path):
    nodes, quads = grid(4, 1)
    cells = [("quad", quads[[0, 2, 3]]), ("line", np.array([[0, 5], [4, 9]]))]
    path = write_vtu(tmp_path / "a.vtu", nodes, cells, cell_data={"tag": [np.ones(3, int), np.full(2, 7)]})
    problem = imported(path, {"inside": [3.5, 0.5], "edges": {7: "clamped"}}, zone=[{"group": 1, "m": 2}])
    assert area(problem) == pytest.approx(2) and sides(problem.to_dict()["plate"])[4, 0.5] == "clamped"
    assert "1 other plate" in problem._statement.source.left_out
    with pytest.raises(pb.ProblemError, match=r"no element at \(1.5, 0.5\)"):
        imported(path, {"inside": [1.5, 0.5]})


def test_a_sloping_mesh_has_its_true_shape_and_takes_no_coordinates(tmp_path):
    nodes, quads = grid()
    path = write_vtu(tmp_path / "a.vtu", np.c_[nodes[:, :2], 0.75 * nodes[:, 0]], [("quad", quads)])
    assert area(imported(path)) == pytest.approx(10) and "slopes at 36.9" in imported(path)._statement.notes[0]
    with pytest.raises(pb.ProblemError, match="'at' cannot be placed on a plate that slopes"):
        imported(path, support=[{"at": [1, 1]}])


def _vtu(form, order, header, pack):
    """Two pieces, as VTK's manual lays them out: a pixel with a hidden one, then a strip."""
    blob, types = b"", {"f8": "Float64", "i4": "Int32", "u8": "UInt64", "u1": "UInt8", "f4": "Float32", "u4": "UInt32"}

    def array(name, kind, values):
        nonlocal blob
        data = np.array(values, order + kind).tobytes()
        parts = [pack(data[start : start + 32]) for start in range(0, len(data), 32)] if pack else [data]
        head = np.array([len(parts), 32, len(data) % 32, *map(len, parts)] if pack else [len(data)], order + header)
        content = [head.tobytes(), b"".join(parts)]
        content = b"".join(content if form == "raw" else map(base64.b64encode, content))
        start = f'<DataArray Name="{name}" type="{types[kind]}" format='
        if form == "binary":
            return f'{start}"binary">{content.decode()}<InformationKey/></DataArray>'
        blob += content
        return f'{start}"appended" offset="{len(blob) - len(content)}"/>'

    def piece(x, nodes, offsets, kinds, bays, ghosts):
        points = array("p", "f8", [[x + i, j, 0] for i in range(3) for j in range(2)])
        cells = array("connectivity", "u8", nodes) + array("offsets", "i4", offsets) + array("types", "u1", kinds)
        data = array("Bay", "f4", bays) + array("vtkGhostType", "u1", ghosts)
        start = f'<Piece NumberOfPoints="6" NumberOfCells="{len(kinds)}">'
        return f"{start}<Points>{points}</Points><Cells>{cells}</Cells><CellData>{data}</CellData></Piece>"

    pieces = piece(0, [0, 2, 1, 3, 2, 4, 3, 5], [4, 8], [8, 8], [1, 1], [32, 0]) + piece(
        2, range(6), [6], [6], [2], [0]
    )
    compressor = {None: "", zlib.compress: "vtkZLibDataCompressor", lzma.compress: "vtkLZMADataCompressor"}[pack]
    start = f'<VTKFile type="UnstructuredGrid" header_type="{types[header]}" compressor="{compressor}" byte_order='
    text = f'{start}"{"Big" if order == ">" else "Little"}Endian"><UnstructuredGrid>{pieces}</UnstructuredGrid>'
    tail = f'<AppendedData encoding="{form}">\n_'.encode() + blob + b"\n</AppendedData>" if blob else b""
    return text.encode() + tail + b"</VTKFile>"


@pytest.mark.parametrize("form", ["binary", "raw", "base64"])
@pytest.mark.parametrize("pack", [None, zlib.compress, lzma.compress])
@pytest.mark.parametrize(("order", "header"), [("<", "u8"), (">", "u4")])
def test_every_encoding_of_a_vtu(tmp_path, form, pack, order, header):
    (tmp_path / "a.vtu").write_bytes(_vtu(form, order, header, pack))
    problem = imported(tmp_path / "a.vtu", zone=[{"group": "Bay=2", "m": 2}])
    assert area(problem) == pytest.approx(3)
    assert sorted(problem.to_dict()["zone"][0]["loops"][0]) == [[2, 0], [2, 1], [4, 0], [4, 1]]
