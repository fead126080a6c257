"""Plates read from Abaqus and Nastran decks."""

import numpy as np
import pytest
from platebound_tests.samples import area, imported, sides

import platebound as pb
from meshes.regions import area_and_centroid


@pytest.fixture
def deck(tmp_path):
    def read(text, plate=None, name="a.inp", **tables):
        (tmp_path / name).write_text(text)
        return imported(tmp_path / name, plate, **tables)

    return read


def corners(problem):
    return np.array(sorted(np.round(problem.to_dict()["plate"]["points"], 9).tolist()))


_ABAQUS = """*Heading
** two blocks of nodes, and an element block with no set before one that has
*Node
1, 0., 0.
2, 1., 0.
3, 2., 0.,
*Node, nset=Top
4, 0., 1.
5, 1., 1.
6, 2., 1.
*Element, type=CPE3
1, 1, 2, 5
** a remark among the data
2, 1, 5, 4
*Element, type=cps4r, elset=Right
3, 2, 3, 6, 5
*Nset, nset=Corner
1, 4,
5
*Elset, elset=Left, generate
1, 2
*Elset, elset=Both
left, Right
"""


def test_abaqus_sets(tmp_path):
    (tmp_path / "a.inp").write_text(_ABAQUS)
    zones = [{"group": name, "m": 2} for name in ("Right", "Left", "Both")]
    problem = imported(tmp_path / "a.inp", {"edges": {"top": "free", "corner": "clamped"}}, zone=zones)
    found = [area_and_centroid(zone.shape.placed(np.zeros(2), 1.0)) for zone in problem._model.zones]
    assert [(size, centre[0]) for size, centre in found] == [pytest.approx(x) for x in ((1, 1.5), (1, 0.5), (2, 1))]
    kinds = sides(problem.to_dict()["plate"])
    assert (kinds[0, 0.5], kinds[0.5, 1], kinds[1.5, 1]) == ("clamped", "clamped", "free")
    assert "support" not in problem.to_dict()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CPE3", "C3D4", "type C3D4 on line 11"),
        ("CPE3", "SC6R", "type SC6R"),
        ("*Heading", "*Include, input=other.inp", "'other.inp', which is not there"),
        ("*Heading", "*Include, input=a.inp", "more than 5 deep"),
        ("*Heading", "*Instance, name=a, part=a\n5., 0., 0.", "the part 'a', which is not defined"),
        ("*Heading", "*Part, name=a", "truncated"),
        ("*Heading", "*Nmap, nset=Top, type=scale", r"\*NMAP, which is not read, on line 1"),
        ("*Heading", "*Imperfection", r"\*IMPERFECTION"),
        ("*Heading", "*Something New", r"\*SOMETHING NEW"),
        ("*Heading", "*Step\n*Model Change, remove", r"\*MODEL CHANGE"),
        ("type=CPE3", "type=CPE3, offset=100", r"parameter OFFSET of \*ELEMENT"),
        ("1, 2\n*Elset", "1, 900000000\n*Elset", "members in all"),
        ("6, 2., 1.", "6, nan, 1.", "not a finite number"),
        ("6, 2., 1.", "6, <width>, 1.", "'<width>' in place of a number on line 10"),
        ("6, 2., 1.", "6 2. 1.", "with commas between"),
        ("3, 6, 5", "3, 66, 5", "node 66 is missing"),
        ("3, 6, 5", "3, 6", "does not have 4 nodes"),
        ("3, 2, 3, 6, 5", "2, 2, 3, 6, 5", "element 2 a second time"),
        ("1, 4,\n5", "1, 4, 44", "'Corner' takes in '44'"),
        ("1, 4,\n5", "1, 4, Nowhere", "'Corner' takes in 'Nowhere'"),
        ("1, 4,\n5", "1, 4, 3", r"at \(2, 0\) that is on none of that set's lines"),
    ],
)
def test_abaqus_refusals(deck, old, new, message):
    with pytest.raises(pb.ProblemError, match=message):
        deck(_ABAQUS.replace(old, new), {"edges": {"Corner": "clamped"}})


_PANEL = (
    "*NODE\n1, 0, 0\n2, 2, 0\n3, 2, 1\n4, 0, 1\n*ELEMENT, TYPE=S4R, ELSET=ALL\n1, 1, 2, 3, 4\n*NSET, NSET=END\n2, 3\n"
)
_PART = f"*Part, name=P\n{_PANEL}*End Part\n*Assembly, name=A\n"
_RECTANGLE = [[0, 0], [0, 1], [2, 0], [2, 1]]
_TURNED = [[9, 5], [9, 7], [10, 5], [10, 7]]
_PLACED = {
    "moved, then turned": (
        f"{_PART}*Instance, name=I, part=P\n10, 5, 0\n10, 5, 0, 10, 5, 1, 90\n*End Instance",
        _TURNED,
    ),
    "stood up": (f"{_PART}*Instance, name=I, part=P\n0, 0, 0\n0, 0, 0, 1, 0, 0, 90\n*End Instance", _RECTANGLE),
    "meshed in the instance": (
        f"*Part, name=P\n*End Part\n*Instance, name=I, part=P\n0, 0, 3\n{_PANEL}*End Instance",
        _RECTANGLE,
    ),
    "a part with no instance": (
        f"{_PART}*Part, name=Q\n{_PANEL.replace('2, 1', '9, 9')}*End Part\n*Instance, name=I, part=P\n*End Instance",
        _RECTANGLE,
    ),
    "a system of two points": (f"*SYSTEM\n10, 5, 0, 10, 6, 0\n{_PANEL}", _TURNED),
    "a system of three": (f"*SYSTEM\n10, 5, 0, 10, 6, 0\n0, 5, 0\n{_PANEL}", _TURNED),
    "a system that is cancelled": (f"*SYSTEM\n10, 5, 0\n*SYSTEM\n{_PANEL}", _RECTANGLE),
    "spherical": (
        _PANEL.replace("*NODE", "*NODE, SYS=S")
        .replace("3, 2, 1", f"3, {5**0.5}, {np.degrees(np.arctan(0.5))}")
        .replace("4, 0, 1", "4, 1, 90, 0"),
        _RECTANGLE,
    ),
    "typed loosely": (
        _PANEL.replace("*NODE", "*no de,")
        .replace("2, 2, 0", "2, 0.2+1, ,")
        .replace("*ELEMENT, TYPE", "*elem,\n** remark\n ty "),
        _RECTANGLE,
    ),
    "generated": (
        "*NODE\n1, 0, 0\n5, 2, 0\n21, 0, 1\n25, 2, 1\n*NGEN, NSET=A\n1, 5\n*NGEN, NSET=B\n21, 25, 1\n"
        "*NFILL\nA, B, 2, 10\n*ELEMENT, TYPE=S4\n1, 1, 2,\n12, 11\n*ELGEN\n1, 4, 1, 1, 2, 10, 4",
        _RECTANGLE,
    ),
    "with a history": (f"{_PANEL}*Step\n*Static\n*Node Output\nU\n*El Print\n*Anything\n*End Step", _RECTANGLE),
}


@pytest.mark.parametrize("way", _PLACED)
def test_abaqus_nodes_are_where_abaqus_puts_them(deck, way):
    text, expected = _PLACED[way]
    assert corners(deck(text)) == pytest.approx(np.array(expected))


def test_two_instances_keep_their_own_sets(deck):
    text = f"{_PART}*Instance, name=I, part=P\n*End Instance\n*Instance, name=J, part=P\n2, 0, 0\n*End Instance\n"
    text += '*Nset, nset="Far, left"\nA.I.1, I.4\n*Nset, nset=Panel, elset=ALL, instance=J\n*End Assembly'
    problem = deck(text, {"edges": {"j.end": "clamped", "Far, left": "free"}}, load=[{"force": 1, "group": "Panel"}])
    kinds = sides(problem.to_dict()["plate"])
    assert (area(problem), kinds[4, 0.5], kinds[0, 0.5]) == (pytest.approx(4), "clamped", "free")
    assert sorted(load["at"] for load in problem.to_dict()["load"]) == [[2, 0], [2, 1], [4, 0], [4, 1]]
    with pytest.raises(pb.ProblemError, match=r"several instances; name one, as in '[IJ].END'"):
        deck(text, {"edges": {"END": "clamped"}})
    with pytest.raises(pb.ProblemError, match="may be a wall or a row of columns"):
        deck(text, support=[{"group": "I.END"}])
    with pytest.raises(pb.ProblemError, match="z varies from 0 to 3"):
        deck(text.replace("2, 0, 0", "0, 0, 3"))


def test_abaqus_files_within_files(deck, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "Mesh.inp").write_text(
        "*Node, input=nodes.txt\n*Element, type=S4\n*Include, input=cell.txt\n"
    )
    (tmp_path / "nodes.txt").write_text("** x, y\n1, 0, 0\n2, 2, 0\n3, 2, 1\n4, 0, 1\n")
    (tmp_path / "parts" / "cell.txt").write_text("1, 1, 2, 3, 4")
    assert corners(deck('*INCLUDE,\n INPUT="parts\\MESH.inp"')) == pytest.approx(np.array(_RECTANGLE))
    with (tmp_path / "large.inp").open("wb") as file:
        file.truncate(60_000_000)
    with pytest.raises(pb.ProblemError, match="limit of 50 MB in all"):
        deck("*INCLUDE, INPUT=large.inp")


def test_a_set_of_springs_is_columns(deck):
    text = _ABAQUS + "*Element, type=SPRING1, elset=Posts\n7, 1\n8, 3\n*Nset, nset=Posts, elset=Posts"
    assert deck(text, support=[{"group": "Posts"}]).to_dict()["support"] == [{"at": [0, 0]}, {"at": [2, 0]}]


def test_a_set_of_both_rims_makes_no_walls_between_them(deck):
    problem = deck(_ABAQUS + "*Nset, nset=Rim, generate\n1, 9", {"edge": "free", "edges": {"Rim": "simple"}})
    assert problem.to_dict()["plate"]["edge"] == "simple" and "support" not in problem.to_dict()


_BULK = """SOL 101
CEND
TITLE = GRID, BEGIN
BEGIN BULK
$ small, free and large fields
GRID    1               0.      0.      0.
grid,2,,.2+1,0.,0.
GRID*   3                               2.0D0           1.              *A
*A      0.
GRID\t4\t\t0.\t1.
CQUAD8  1       7       1       2       3       4
+
PSHELL  7       1       .2      1
SPC1    1       123     2       THRU    3
SPC     2       1       3       0.      4       123456
CONM2   9       1               5.
ENDDATA
"""
_SYSTEMS = "CORD2R,5,,10.,5.,0.,10.,5.,1.,+\n+,10.,6.,0.\nCORD2C,6,5,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"


def test_nastran_fields_and_groups(deck):
    problem = deck(
        _BULK, {"edges": {"SPC=1": "clamped"}}, "a.bdf", zone=[{"group": 7, "m": 2}], support=[{"group": "spc=2:3"}]
    )
    tables = problem.to_dict()
    assert (
        corners(problem) == pytest.approx(np.array(_RECTANGLE)) and sorted(tables["zone"][0]["loops"][0]) == _RECTANGLE
    )
    assert sides(tables["plate"])[2, 0.5] == "clamped" and tables["support"] == [{"at": [0, 0]}]
    assert "1 CONM2 element" in problem._statement.source.left_out


def test_nastran_systems_of_coordinates_in_an_included_file(deck, tmp_path):
    (tmp_path / "systems.blk").write_text(_SYSTEMS + "CORD1S,8,1,9,2\nGRID,9,,0.,0.,4.\n")
    more = "BEGIN BULK\nINCLUDE 'sys\n  tems.blk'\nGRDSET,,5"
    for grid in ("GRID,4,6,1.,90.,0.", "GRID,4,8,1.,90.,90."):
        text = _BULK.replace("BEGIN BULK", more).replace("GRID\t4\t\t0.\t1.", grid)
        assert corners(deck(text, name="a.nas")) == pytest.approx(np.array(_TURNED))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CONM2 ", "CHEXA ", "entry CHEXA, which is not read, on line 16"),
        ("CONM2 ", "CSHEAR", "entry CSHEAR"),
        ("grid,2,,", "grid,2,3,", "system of coordinates 3, which is not defined"),
        ("grid,2,,.2+1", "grid,2,,*(2.)", "repeats fields"),
        ("grid,2", "grid,1", "two nodes with the number 1"),
        ("*A      0.", "*B      0.", "continuation that does not follow"),
        ("ENDDATA", "BEGIN SUPER=1", "superelement"),
        ("ENDDATA", "", "truncated"),
        ("SPC1    1 ", "SPC1    2 ", "no group of lines 'SPC=1'"),
        ("SPC     2 ", "SPC     1 ", "holds its nodes in different ways"),
    ],
)
def test_nastran_refusals(deck, old, new, message):
    with pytest.raises(pb.ProblemError, match=message):
        deck(_BULK.replace(old, new), {"edges": {"SPC=1": "clamped"}}, "a.bdf")
