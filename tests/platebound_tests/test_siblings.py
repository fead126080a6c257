"""A user's own file may have the name of one of our packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from platebound_tests.samples import SQUARE


def beside(name, folder, *arguments):
    (folder / name).write_text("mine = 1\n")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("name", "solves"), [("meshes.py", False), ("validation.py", True), ("analytic.py", True)])
def test_a_script_is_told_which_file_is_in_the_way(tmp_path, name, solves):
    done = beside(name, tmp_path, "-c", f"import platebound as pb; print(pb.solve({SQUARE}, gap=0.1))")
    assert f"{(tmp_path / name).resolve()} hides platebound's own package" in done.stderr
    assert ("Collapse load factor" in done.stdout) == solves


def test_the_command_says_so_in_a_sentence(tmp_path):
    done = beside("validation.py", tmp_path, "-m", "platebound", "validate")
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "validation.py hides" in done.stderr
