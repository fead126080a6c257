"""Living beside a caller's own gmsh session, and in a console that has no Greek."""

import os
import subprocess
import sys

from platebound_tests.samples import SQUARE, run_python

_CALLER = f"""
import gc, gmsh, platebound as pb

def ours():
    result = pb.solve({SQUARE} | {{"hole": [{{"shape": "circle", "radius": 0.1, "centre": [0.1, 0.2]}}]}}, gap=0.5)
    return result.lower, result.upper

def theirs():
    gmsh.model.mesh.clear()
    gmsh.model.mesh.generate(2)
    return gmsh.model.mesh.getNodes()[1].tolist()

alone = ours()
gmsh.initialize([], readConfigFiles=False)
gmsh.model.add("theirs")
gmsh.model.occ.addRectangle(0, 0, 0, 300, 200)
gmsh.model.occ.synchronize()
options = {{"Mesh.RecombineAll": 1, "Mesh.SubdivisionAlgorithm": 1, "Mesh.MeshSizeFactor": 1.5, "Mesh.ElementOrder": 2}}
options |= {{"Mesh.MeshSizeMin": 5, "Mesh.Algorithm": 8, "Mesh.Smoothing": 3, "General.Terminal": 0}}
for name, value in options.items():
    gmsh.option.setNumber(name, value)
gmsh.model.mesh.setSizeCallback(lambda dim, tag, x, y, z, size: min(size, 20 + x))
before = theirs()
assert ours() == alone
gc.collect()
assert (gmsh.model.getCurrent(), gmsh.model.list()) == ("theirs", ["", "theirs"])
assert {{name: gmsh.option.getNumber(name) for name in options}} == options
assert gmsh.model.mesh.getNodes()[1].tolist() == before
assert theirs() == before
"""


def test_a_callers_gmsh_session_and_ours_leave_each_other_alone():
    done = run_python(_CALLER)
    assert done.returncode == 0, done.stderr


def test_a_western_console_gets_the_greek_spelt_out():
    command = [sys.executable, "-m", "platebound", "analytic", "thick", "--a", "0.3", "--t", "0.1"]
    shown, whole = (
        subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": page}).decode(page)
        for page in ("cp1252", "utf-8")
    )
    assert "2π M0" in whole and "2pi M0" in shown and "?" not in shown and "\\" not in shown
