"""Names, copies and spread forces, and the hints for keys that are not understood."""

from math import pi

import pytest
from platebound_tests import samples
from plates import box, circle, square

import platebound as pb
from platebound.reading.vocabulary.parts import read_problem
from platebound.research.sweeps.cases import expand
from platebound.research.sweeps.values import Axis

PATCH = {"shape": "rectangle", "size": [0.2, 0.2]}
LIVE = {"pressure": 1}


def written(kind, **tables):
    return pb.Problem(square(**tables)).to_dict()[kind]


def test_copies_are_the_tables_written_out_and_both_checkers_prove_them(tmp_path):
    corners = [[x, y] for y in (-0.5, 0.5) for x in (-0.5, 0.5)]
    grid = {"name": "C", "grid": {"x": [-0.5, 0.5, 0.7], "y": [-0.5, 0.5]}}
    problem = pb.Problem(square("free", support=[grid], load=[box(2, 2, force=1, name="Q")]), author="A. N. Other")
    assert problem.to_dict()["support"] == [{"name": "C", "at": at} for at in corners]
    result = pb.solve(problem, gap=0.03, time_limit=None)
    # A square on its corners folds across the middle at p L² = 8 m.
    assert result.lower <= 8 <= result.upper
    assert result.notes == ("Support 'C' is left out where it misses the plate: at (0.7, -0.5), (0.7, 0.5).",)
    result.save(tmp_path)
    proved = pb.verify(tmp_path, exact=True)
    assert proved.problem.to_dict() == problem.to_dict() and proved.lower == pytest.approx(result.lower)


def test_copies_keep_the_order_of_zones_and_the_numbers_of_later_tables():
    zones = written("zone", zone=[PATCH | {"m": 2, "positions": [[0, 0], [0.1, 0]]}, circle(0.3, m=3)])
    assert [(zone["name"], zone["m"]) for zone in zones] == [("zone 1", 2), ("zone 1", 2), ("zone 2", 3)]
    with pytest.raises(pb.ProblemError, match="In zone 2, 'm' must not be negative"):
        written("zone", zone=[PATCH | {"m": 2, "positions": [[0, 0], [0.1, 0]]}, circle(0.3, m=-3)])


@pytest.mark.parametrize(
    ("kind", "keys", "kept"),
    [
        ("hole", {}, [0, 0.55]),
        ("zone", {"m": 2}, [0.55]),
        ("load", {"pressure": 1}, [0.55]),
        ("load", {"line": 1}, [0.55, 0.6]),
        ("support", {}, [0.55, 0.6]),
    ],
)
def test_a_copy_is_left_out_only_if_it_misses_the_plate(kind, keys, kept):
    """In a hole, across the edge, touching it from outside, and far off."""
    copies = PATCH | keys | {"positions": [[x, 0] for x in (0, 0.55, 0.6, 1e20)]}
    tables = {"hole": [circle(0.3)]} | {kind: [copies]}
    assert [table["centre"][0] for table in written(kind, **tables)] == kept


@pytest.mark.parametrize(
    ("shape", "area"),
    [(circle(0.2, (0.5, 0)), 0.02 * pi), (box(0.4, 0.4), 0.16 - 0.01 * pi), (circle(5), 1 - 0.01 * pi)],
)
def test_a_force_is_spread_over_the_part_of_its_shape_that_is_plate(shape, area):
    (load,) = written("load", hole=[circle(0.1)], load=[shape | {"force": 3}])
    assert load == shape | {"pressure": pytest.approx(3 / area, rel=1e-12)}


def test_each_copy_bears_the_whole_force():
    loads = written("load", load=[PATCH | {"force": 2, "positions": [[0, 0], [0.5, 0.5]]}])
    assert [load["pressure"] for load in loads] == pytest.approx([50, 200])


def test_a_force_is_spread_over_a_layer(tmp_path):
    def draw(space):
        samples.box(space)
        samples.box(space, [(1, 1), (3, 1), (3, 3), (1, 3)], "TANK")

    problem = samples.imported(samples.write_dxf(tmp_path / "a.dxf", draw), load=[{"group": "tank", "force": 10}])
    assert problem.to_dict()["load"][0]["pressure"] == pytest.approx(2.5)


REFUSED = {
    "In load 'Plant', 'force' must be a number": {"load": [{"name": "Plant", "force": "1", "at": [0, 0]}]},
    "Zone 'Drop' lies wholly outside": {"zone": [circle(0.1, (2, 2), m=2, name="Drop")]},
    "Load 1 lies wholly outside": {"load": [circle(0.1, (2, 2), force=2)]},
    "In hole 1, 'name' must be text": {"hole": [circle(0.1, name=3)]},
    "'name' must be text in quotes, of 1 to 80": {"hole": [circle(0.1, name="a" * 81)]},
    "Every copy of support 'C' lies outside": {"support": [{"name": "C", "positions": [[1, 1]]}]},
    "4,000,000 supports with those of support 1": {"support": [{"grid": {"x": [0] * 2000, "y": [0] * 2000}}]},
    r"gives \(0, 0\) twice": {"load": [{"force": 1, "positions": [[0, 0], [0.0, 0]]}]},
    "'grid' must be two lists": {"support": [{"grid": {"x": [0]}}]},
    "'positions' must be a list of points": {"support": [{"positions": [0, 0]}]},
    "'positions' must be a number": {"support": [{"positions": [["0", 0]]}]},
    "only one of 'positions' or 'grid'": {"support": [{"positions": [[0, 0]], "grid": {"x": [0], "y": [0]}}]},
    "'centre' does not go with 'positions'": {"hole": [circle(0.1) | {"centre": [0, 0], "positions": [[0, 0]]}]},
    "'positions' needs a rectangle": {"load": [LIVE | {"positions": [[0, 0]]}]},
    "'gradient' does not go with a 'force'": {"load": [PATCH | {"force": 1, "gradient": [1, 0]}]},
    "'at' does not go with a 'force' that is spread": {"load": [PATCH | {"force": 1, "at": [0, 0]}]},
    "'m' in load 1; it belongs in .material. or ..zone..": {"load": [LIVE | {"m": 1}]},
    "'author' in load 1; it belongs at the top": {"load": [LIVE | {"author": "A"}]},
    "'width' in hole 1; use 'size'": {"hole": [{"shape": "rectangle", "width": 1}]},
    "'edge' in support 1; use 'kind'": {"support": [{"at": [0, 0], "edge": "simple"}]},
    "'zzz' in hole 1; the valid keys are name, shape": {"hole": [circle(0.1, zzz=1)]},
    "'walls' in the problem; a wall is a ..support..": {"walls": [PATCH]},
    "'load_case' in load 1; use 'case'": {"load": [LIVE | {"load_case": "G"}]},
    "'m' in column 1; it belongs in": {"column": [PATCH | {"m": 1}]},
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_shorthand_is_refused(message):
    with pytest.raises(pb.ProblemError, match=message):
        pb.solve(square(**REFUSED[message]))


def test_a_certificate_holds_no_shorthand():
    with pytest.raises(pb.ProblemError, match="must be written out"):
        read_problem(square(zone=[PATCH | {"m": 2, "positions": [[0.3, 0.3]]}]))


def test_a_sweep_varies_a_table_by_its_name():
    def pressures(key, *names):
        stated = pb.Problem(square(load=[LIVE | {"name": name} for name in names]))._statement
        (case,) = expand(stated, [Axis(key, (7,))], False, 0.01, 1, {})
        return [load["pressure"] for load in case.tables["load"]]

    assert pressures("load.plant room 2.1.pressure", "Floor", "Plant room 2.1") == [1, 7]
    assert pressures("load.0.pressure", "Floor", "Plant") == [7, 1]
    assert pressures("load.pressure", "Floor") == [7]
    with pytest.raises(pb.ProblemError, match=r"or a name \('Floor'\), not 'Flor'"):
        pressures("load.Flor.pressure", "Floor")
    with pytest.raises(pb.ProblemError, match="2 tables are named 'A'"):
        pressures("load.A.pressure", "A", "A")
