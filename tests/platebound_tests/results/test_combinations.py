"""Load cases and combinations, from the file to the certificate and the report."""

import json
from pathlib import Path

import numpy as np
import pytest
from platebound_tests.results.test_certificates import altered
from plates import box, force, square

import platebound as pb
from platebound import cli
from platebound.results.certificate import pack

# The hinged square carries a pressure of 24.
LOADS = [{"case": "G", "pressure": 4}, {"case": "Q k", "pressure": 2}, {"pressure": 1}]
COMBINATIONS = [
    {"name": "Light", "factors": {"G": 1}},
    {"name": "ULS", "factors": {"G": 1.25, "Q k": 3}},
    {"name": "Lifted", "factors": {"G": 1, "Q k": -6.5}},
]
TRUE = {"Light": 24 / 5, "ULS": 2, "Lifted": 3}
FILE = """
plate = { shape = "rectangle", size = [1, 1], edge = "simple" }
material = { criterion = "johansen", m = 1 }
load = [{ case = "G", pressure = 4 }, { case = "Q", pressure = 2 }]
combination = [{ name = "A", factors = { G = 1 } }, { name = "B", factors = { G = 1, Q = 4 } }]
"""


@pytest.fixture(scope="module")
def result():
    return pb.solve(square(load=LOADS, combination=COMBINATIONS))


def test_each_is_bracketed_and_the_least_governs(result):
    assert [each["name"] for each in result.combinations] == list(TRUE)
    for each in result.combinations:
        assert each["lower"] <= TRUE[each["name"]] <= each["upper"]
        assert each["governs"] is (each["name"] == "ULS")
    assert (result.governing, result.status) == ("ULS", "converged") and result.lower <= 2 <= result.upper
    assert sum(each["force"] for each in result.reactions) == pytest.approx(12 * result.lower)
    assert "(governs)" in str(result) and result.to_dict()["combinations"] == result.combinations


def test_one_that_does_not_govern_is_not_refined():
    loads = [{"case": "G", "pressure": 1}, {"case": "P"} | force(0.01, 0.1, 0.2)]
    combinations = [{"name": "P", "factors": {"P": 1}}, {"name": "G", "factors": {"G": 1}}]
    result = pb.solve(square(load=loads, combination=combinations))
    point = result.combinations[0]
    assert result.gap <= 1e-3 < point["upper"] / point["lower"] - 1 and point["lower"] > result.upper


def test_dead_load_keeps_its_meaning():
    loads = [{"case": "G", "pressure": 10, "dead": True}, {"case": "Q", "pressure": 2}]

    def solved(*factors):
        return pb.solve(
            square(load=loads, combination=[{"name": f"G{g}", "factors": {"G": g, "Q": 1}} for g in factors])
        )

    assert (result := solved(1, 2)).lower <= 2 <= result.upper and result.governing == "G2"
    assert (result := solved(1, 3)).status == "collapsed" and "under G3" in result.notes[0]


def test_one_certificate_proves_them_all(result, tmp_path):
    (path := tmp_path / "certificate.npz").write_bytes(pack(result._solution)[0])
    again = pb.verify(path)
    assert int(np.load(path)["format"]) == 2
    assert (again.lower, again.upper, again.combinations) == (result.lower, result.upper, result.combinations)


def test_a_stored_certificate_of_format_2_opens():
    stored = pb.verify(Path(__file__).parents[1] / "stored" / "frame-2.npz")
    assert (stored.lower, stored.upper) == pytest.approx((1.753873, 1.784885), rel=2e-6)


def heavier(arrays, header):
    header["problem"]["combination"][0]["factors"]["G"] = 20


def swapped(arrays, header):
    header["problem"]["combination"].reverse()


def one_more(arrays, header):
    header["problem"]["combination"].append({"name": "New", "factors": {"G": 9}})


def one_fewer(arrays, header):
    del header["problem"]["combination"][-1], header["wedges"][-1]


@pytest.mark.parametrize("change", [heavier, swapped, one_more, one_fewer])
def test_a_certificate_is_for_its_own_combinations(result, tmp_path, change):
    (path := tmp_path / "certificate.npz").write_bytes(pack(result._solution)[0])
    with pytest.raises(pb.CheckError):
        pb.verify(altered(path, change))


@pytest.mark.parametrize(
    ("options", "status", "load"),
    [
        (["--require", "1.9"], 0, 2),
        (["--require", "3"], 1, 2),
        (["--claim", "6"], 1, 2),
        (["--claim", "2"], 0, 2),
        (["--combination", "A", "--require", "3"], 0, 6),
    ],
)
def test_verdicts_are_on_the_governing_factor(tmp_path, capsys, options, status, load):
    (path := tmp_path / "plate.toml").write_text(FILE)
    assert cli.main(["solve", str(path), "--json", "--quiet", *options]) == status
    printed = json.loads(capsys.readouterr().out)
    assert printed["lower"] <= load <= printed["upper"]
    assert len(printed["combinations"]) == 2 - ("--combination" in options)


def test_a_factor_can_be_varied(tmp_path, capsys):
    (path := tmp_path / "plate.toml").write_text(FILE)
    assert (
        cli.main(
            [
                "sweep",
                str(path),
                "--vary",
                "combination.B.factors.Q=1,4",
                "--out",
                str(tmp_path / "t.csv"),
                "--workers",
                "1",
            ]
        )
        == 0
    )
    rows = [line.split(",") for line in (tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()[1:]]
    assert [float(row[1]) for row in rows] == pytest.approx([4, 2], rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"combination": [{"name": "ULS", "factors": {"g": 1}}]},
            "In combination 'ULS', the case 'g' is that of no load; the cases are 'G', 'Q k'",
        ),
        ({"combination": [{"name": "A", "factors": {"G": "1,5"}}]}, "In combination 'A', 'G' must be a number"),
        ({"combination": [{"name": "A"}]}, "In combination 'A', 'factors' is missing"),
        ({"combination": COMBINATIONS[:1] * 2}, "Two combinations are named 'Light'"),
        (
            {"load": [LOADS[0] | {"dead": True}], "combination": COMBINATIONS[:1]},
            "Under combination 'Light', there is no live load",
        ),
        ({"load": [{"pressure": 1, "case": ["G"]}]}, "In load 1, 'case' must be a name"),
    ],
)
def test_a_fault_names_its_combination(tables, words):
    with pytest.raises(pb.ProblemError) as raised:
        pb.solve(square(load=LOADS) | tables)
    assert words in str(raised.value)


def test_what_is_left_out_is_told():
    assert "'Q k' is in no combination" in pb.solve(square(load=LOADS, combination=COMBINATIONS[:1])).notes[0]
    assert "all the cases act together" in pb.solve(square(load=LOADS)).notes[0]
    with pytest.raises(pb.ProblemError, match="no combination 'SLS'; the combinations are 'Light', 'ULS'"):
        pb.solve(square(load=LOADS, combination=COMBINATIONS), combination="SLS")


def test_columns_have_what_a_punching_check_needs_and_names_stay_text(tmp_path):
    name = "<script>$x^2$"
    columns = [box(0.1, 0.1, name=name) | {"centre": [x, y]} for x in (-0.45, 0, 0.45) for y in (-0.45, 0, 0.45)]
    columns[4] |= {"kind": "fixed"}
    combinations = [{"name": name, "factors": {name: 3}}, {"name": "Less", "factors": {name: 1}}]
    tables = square("free", load=[{"case": name, "pressure": 2}], column=columns, combination=combinations)
    result = pb.solve(tables | {"beam": [{"name": name, "path": [[-0.5, 0], [0.5, 0]], "m": 0.1}]}, gap=0.05)
    punching = [each["punching"] for each in result.reactions]
    assert [each["position"] for each in punching[:5]] == ["corner", "edge", "corner", "edge", "interior"]
    assert [each["perimeter"] for each in punching[:5]] == pytest.approx([0.2, 0.3, 0.2, 0.3, 0.4])
    assert sum(each["force"] for each in punching) == pytest.approx(6) and punching[0]["combination"] == name
    assert result.reactions[4]["moment"] == pytest.approx([0, 0], abs=1e-9)
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page and page.count("&lt;script&gt;$x^2$") > 20
    assert pb.verify(tmp_path).reactions == result.reactions


def test_a_fixed_column_takes_the_moment_of_the_load():
    result = pb.solve(square("free", column=[box(0.2, 0.2, (0.1, -0.2), kind="fixed")]), gap=0.05)
    (column,) = result.reactions
    assert [column["force"], *column["moment"]] == pytest.approx(np.array([1, -0.1, 0.2]) * result.lower)
