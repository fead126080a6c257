"""Meshes cover the true plate, and making them disturbs nothing."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import pi
from pathlib import Path

import numpy as np
import pytest
from plates import box, circle, disc, force, meshed_plan_of, square

import platebound as pb
from fem_la.basis.nets import integration_points
from fem_la.checker.tiling import onto_mesh
from meshes import gmsh_session
from meshes.errors import MesherMissingError
from meshes.fans import corner_angles
from meshes.refine import bisect


def polygon(points, **more):
    return square(**more) | {"plate": {"shape": "polygon", "points": points, "edge": "simple"}}


def ellipse(a, b, **more):
    return {"shape": "ellipse", "semi_axes": [a, b], **more}


ROUNDED = [[0, 0], [3, 0, 2**0.5 - 1], [4, 1], [4, 3], [0, 3]]
AREAS = {
    "tall ellipse": (square() | {"plate": ellipse(0.5, 2, angle=25, edge="simple")}, pi),
    "needle": (square() | {"plate": ellipse(1, 0.01, edge="simple")}, pi / 100),
    "fillet": (polygon(ROUNDED), 11 + pi / 4),
    "clockwise with a bite": (polygon([[0, 0], [0, 2], [2, 2, 0.5], [2, 0]]), 4 - 1.5625 * 2 * np.arctan(0.5) + 0.75),
    "half disc": (polygon([[1, 0, 1], [-1, 0]]), pi / 2),
    "major arc": (polygon([[0, 1, 1 + 2**0.5], [1, 0], [0, 0]]), 3 * pi / 4),
    "parabola": (polygon([[-1, 0], [1, 0, 0, 2, 1]]), 4 / 3),
    "sharp corner": (polygon([[0, 0], [1, 0], [1, 0.02]]), 0.01),
    "notch": (square(hole=[circle(0.2, (0.5, 0))]), 1 - 0.02 * pi),
    "corner cut out along the sides": (square(hole=[box(0.5, 0.5, (0.25, 0.25))]), 0.75),
    "overlapping holes": (square(hole=[box(0.4, 0.1), box(0.1, 0.4)]), 0.93),
    "thin ligament": (disc(hole=[circle(0.5, (0.499, 0))]), 0.75 * pi),
    "pinhole": (square(hole=[circle(1e-4, (0.1, 0.2))]), 1 - pi * 1e-8),
    "patch tangent to the sides": (square(load=[circle(0.5, pressure=1)]), 1),
    "patches tangent to each other": (square(load=[circle(0.2, (x, 0.01), pressure=1) for x in (-0.2, 0.2)]), 1),
    "crossing ellipses": (disc(load=[ellipse(1.3, 0.4, angle=20, pressure=1), ellipse(0.7, 0.5, line=1)]), pi),
    "load along the edge and a chord": (disc(load=[circle(1, line=1), {"line": 1, "path": [[1, 0], [0, 1]]}]), pi),
    "column just inside an arc": (disc(support=[{"at": [0.6, 0.7999]}]), pi),
    "force on a free arc": (disc("free", load=[force(1, 0.6, 0.8)], bed=1), pi),
}


def true_area(meshed):
    mesh = meshed.mesh
    parts = [np.flatnonzero(mesh.curved == kind) for kind in (False, True)]
    return sum(integration_points(mesh, part, 0)[1].sum() for part in parts if len(part)) * meshed.plan.units.length**2


@pytest.mark.parametrize("name", AREAS)
def test_meshes_have_the_exact_area_before_and_after_random_refinement(name):
    tables, area = AREAS[name]
    meshed, rng = meshed_plan_of(tables), np.random.default_rng(1)
    for _ in range(4):
        assert true_area(meshed) == pytest.approx(area, rel=1e-12)
        meshed = onto_mesh(meshed.plan, bisect(meshed.mesh, rng.random(len(meshed.mesh.edges)) < 0.3).mesh)


def test_a_patch_acts_only_on_the_part_that_is_plate():
    meshed = meshed_plan_of(square(load=[box(0.6, 0.6, (0.5, 0.5), pressure=1)], hole=[box(0.1, 0.1, (0.35, 0.35))]))
    loaded = meshed.plan.face_pressures[meshed.face, 0]
    assert meshed.mesh.areas[loaded].sum() * meshed.plan.units.length**2 == pytest.approx(0.08)


def test_sides_keep_their_numbers_on_a_clockwise_polygon():
    tables = polygon([[0, 0], [0, 1], [2, 1], [2, 0], [0, 0]])
    tables["plate"]["edge"] = ["clamped", "free", "free", "free"]
    result = pb.solve(tables, time_limit=None)
    assert result.lower <= 2 / 2**2 <= result.upper


def test_fans_gain_spokes_as_the_mesh_is_refined():
    tables = square("clamped", load=[force(1, 0.1, 0.2)])
    first, last = meshed_plan_of(tables), pb.solve(tables, gap=0.01, time_limit=None)._kinematic.meshed
    spokes = [corner_angles(each.mesh)[each.force[each.mesh.triangles, 0] != 0] for each in (first, last)]
    assert spokes[0].sum() == pytest.approx(2 * pi)
    assert 14 <= len(spokes[0]) < len(spokes[1]) / 2


def test_meshing_in_threads_gives_the_same_mesh():
    with ThreadPoolExecutor(3) as pool:
        meshes = [meshed.mesh for meshed in pool.map(meshed_plan_of, [polygon(ROUNDED)] * 6)]
    for mesh in meshes:
        assert np.array_equal(mesh.nodes, meshed_plan_of(polygon(ROUNDED)).mesh.nodes)


QUIET_PROGRAM = """
import multiprocessing, os, signal, sys, threading
from plates import circle, meshed_plan_of, square

def count():
    return len(meshed_plan_of(square(hole=[circle(0.2)])).mesh)

if __name__ == "__main__":
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(1))
    thread = threading.Thread(target=count)
    thread.start()
    thread.join()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(count) == count()
    os.kill(os.getpid(), signal.SIGINT)
    read, write = os.pipe()
    os.close(read)
    try:
        os.write(write, b"x")
    except BrokenPipeError:
        sys.exit(0 if heard else 3)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_meshing_prints_nothing_and_leaves_signals_alone(tmp_path, monkeypatch):
    script = tmp_path / "mesh.py"
    script.write_text(QUIET_PROGRAM)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_users_own_gmsh_session_survives():
    gmsh, _ = gmsh_session.load()
    gmsh.initialize([], readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        meshed_plan_of(square())
        assert gmsh.isInitialized()
        assert gmsh.model.getCurrent() == "theirs"
    finally:
        gmsh.finalize()


def test_missing_system_libraries_give_the_line_that_installs_them(tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    with pytest.raises(MesherMissingError, match=r"libGLU.*apt-get install libglu1-mesa"):
        pb.solve(square())
