"""Certificates: what they prove, and what becomes of one that is damaged or altered."""

import json
from pathlib import Path

import numpy as np
import pytest
from platebound_tests.conftest import PROBLEMS
from platebound_tests.samples import grid, imported, run_python, write_vtu

import platebound as pb
from platebound import cli
from platebound.results.archive import digest
from platebound.results.certificate import pack


@pytest.fixture
def saved(solved, tmp_path):
    def save(name):
        (tmp_path / "certificate.npz").write_bytes(pack(solved(name)._solution)[0])
        return tmp_path / "certificate.npz"

    return save


def altered(path, change, sealed=True):
    """Anyone can renew the digest, so a sealed alteration must be caught by the checker itself."""
    arrays = dict(np.load(path, allow_pickle=False))
    header = json.loads(str(arrays["header"]))
    change(arrays, header)
    arrays["header"] = np.array(json.dumps(header))
    np.savez(path, **arrays | ({"digest": np.array(digest(arrays))} if sealed else {}))
    return path


@pytest.mark.parametrize("name", PROBLEMS)
def test_both_bounds_are_recomputed(solved, saved, name):
    first, again = solved(name), pb.verify(saved(name))
    assert (again.lower, again.upper, again.status) == (first.lower, first.upper, first.status)
    assert again.problem.to_dict() == first.problem.to_dict()


def test_verify_needs_no_mesher_no_solver_and_no_other_file(tmp_path):
    nodes, cells = grid()
    mesh = write_vtu(tmp_path / "slab.vtu", nodes, [("quad", cells)])
    result = pb.solve(imported(mesh), gap=0.05)
    (tmp_path / "certificate.npz").write_bytes(pack(result._solution)[0])
    mesh.unlink()
    code = """import sys
sys.modules.update(dict.fromkeys(["gmsh", "pygmsh", "clarabel", "cvxpy"]))
from platebound.cli import main
sys.exit(main(["verify", sys.argv[1], "--json"]))"""
    done = run_python(code, tmp_path)
    assert done.returncode == 0, done.stderr
    shown = json.loads(done.stdout)
    assert (shown["lower"], shown["upper"]) == pytest.approx((result.lower, result.upper), rel=1e-9)
    assert sorted(shown["problem"]["plate"]["points"]) == [[0, 0], [0, 2], [4, 0], [4, 2]]


def test_verify_says_which_plate(saved, capsys):
    assert cli.main(["verify", str(saved("sector"))]) == 0
    assert "shape = circle, radius = 2, edge = clamped" in capsys.readouterr().out


def test_verify_shows_every_point(tmp_path, capsys):
    points = [[0, 0], [1.25, 0], [2.125, 0.125], [3.125, 0.375], [3.25, 1.125], [3.125, 2.125], [1.5, 2.25], [0.125, 2]]
    plate = {"shape": "polygon", "points": points, "edge": "simple"}
    (tmp_path / "a.npz").write_bytes(pack(pb.solve(PROBLEMS["thin"] | {"plate": plate}, gap=0.5)._solution)[0])
    assert cli.main(["verify", str(tmp_path / "a.npz")]) == 0
    assert f"points = {points}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("d-empty-array", r"'bounds' is malformed: it has the shape \(1000000000, 0\)"),
        ("e-walls-and-pressures", "81,204 pieces.* 2,000 holes, zones, loads and columns.* over the limit"),
        ("f-many-loops", "100,000 loops in all, over the limit"),
    ],
)
def test_a_tiny_certificate_that_asks_for_huge_work(name, cause):
    with pytest.raises(pb.CheckError, match=cause):
        pb.verify(Path(__file__).parents[1] / "stored" / "refused" / f"{name}.npz")


def scaled(name, factor):
    return lambda arrays, _: arrays.update({name: arrays[name] * factor})


def nudged(name):
    return lambda arrays, _: np.add.at(arrays[name].reshape(-1), arrays[name].size // 2, 1e-4)


ALTERATIONS = {
    "lower bound": scaled("bounds", [1.001, 1]),
    "upper bound": scaled("bounds", [1, 0.999]),
    "load factor": scaled("lower_factors", 1.001),
    "moments": nudged("lower_moments"),
    "moments not finite": scaled("lower_moments", np.nan),
    "mechanism": nudged("upper_deflection"),
    "mesh": scaled("upper_nodes", 0.999),
    "triangles": lambda arrays, _: arrays.update(lower_triangles=arrays["lower_triangles"][1:]),
    "missing field": lambda arrays, _: arrays.pop("lower_moments"),
    "missing proof": lambda arrays, _: arrays.pop("upper_nodes"),
    "load": lambda _, header: header["problem"]["load"][0].update(pressure=2.01),
    "one more load": lambda _, header: header["problem"]["load"].append({"force": 1, "at": [102, 51]}),
    "strength": lambda _, header: header["problem"]["material"].update(m=19.9),
    "support": lambda _, header: header["problem"]["plate"].update(edge="simple"),
    "another file": lambda _, header: header["problem"].update(plate={"mesh": "slab.msh"}),
    "symmetry": lambda _, header: header.update(wedge={"x": 0, "y": 0, "angle": 0, "order": 1}),
    "status": lambda _, header: header.update(status="collapsed"),
    "decided with no requirement": lambda _, header: header.update(status="decided"),
    "decided within the bracket": lambda arrays, header: header.update(
        status="decided", require=arrays["bounds"].mean()
    ),
    "undecided": lambda _, header: header.update(status="undecided"),
    "unknown array": lambda arrays, _: arrays.update(extra=np.zeros(3)),
    "huge empty array": lambda arrays, _: arrays.update(upper_control=np.zeros((10**9, 0))),
    "fractional triangles": scaled("lower_triangles", 1.0),
}


@pytest.mark.parametrize("what", ALTERATIONS)
def test_an_altered_certificate_fails(saved, capsys, what):
    assert cli.main(["verify", str(altered(saved("thin"), ALTERATIONS[what])), "--json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["lower"] is None and err.startswith("The certificate fails")


def test_an_alteration_that_leaves_the_bounds_alone_shows_in_the_digest(saved):
    def retitle(_, header):
        header["problem"]["title"] = "Another slab"

    assert pb.verify(altered(saved("thin"), retitle)).problem.title == "Another slab"
    with pytest.raises(pb.CheckError, match="altered"):
        pb.verify(altered(saved("thin"), retitle, sealed=False))


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_truncated_certificate_is_refused(saved, capsys, share):
    path = saved("thin")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert cli.main(["verify", str(path)]) == 2
    assert "truncated" in capsys.readouterr().err


def test_a_pickle_is_never_loaded(tmp_path):
    np.savez(tmp_path / "a.npz", format=1, header=np.array([{}], object))
    with pytest.raises(pb.ProblemError, match="not a certificate"):
        pb.verify(tmp_path / "a.npz")


def test_a_later_format_is_named(saved):
    with pytest.raises(pb.ProblemError, match=r"format 3.*upgrade"):
        pb.verify(altered(saved("thin"), scaled("format", 3)))


@pytest.mark.parametrize(
    ("name", "load"), [("dead-load", 14), ("thick-sector", 2 * np.pi * 0.235 * 1.495829), ("slab", None)]
)
def test_certificates_of_format_1_still_open(name, load):
    """These files are never written again: they stand for what users have stored."""
    path = Path(__file__).parents[1] / "stored" / f"{name}-1.npz"
    result = pb.verify(path)
    assert (result.lower, result.upper) == pytest.approx(np.load(path)["bounds"], rel=1e-6)
    assert result.lower <= (load or result.lower) <= result.upper
