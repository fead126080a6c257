"""Past a stated limit the refusal is one sentence, also with little memory."""

import sys
import zipfile

import numpy as np
import pytest
from platebound_tests.samples import SQUARE_TOML, run_python, write_dxf

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")

_CAPPED = """import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from platebound.cli import main
sys.exit(main(sys.argv[1:]))"""
_REST = SQUARE_TOML[SQUARE_TOML.index("[material]") :]


def problem(folder, plate, more=""):
    (folder / "a.toml").write_text(f'[plate]\nedge = "simple"\n{plate}\n{_REST}{more}')
    return "solve", folder / "a.toml"


def huge(path):
    with path.open("wb") as file:
        file.truncate(3 << 30)
    return path


def mesh(folder, name, text):
    (folder / name).write_text(text)
    return problem(folder, f'mesh = "{name}"')


def many_points(folder):
    angles = np.linspace(0, 6, 20_001)
    return problem(folder, f'shape = "polygon"\npoints = {np.c_[np.cos(angles), np.sin(angles)].round(8).tolist()}')


def nested_blocks(folder):
    def draw(space):
        space.doc.blocks.new("B0").add_line((0, 0), (1, 0))
        for level in range(1, 10):
            block = space.doc.blocks.new(f"B{level}")
            for copy in range(10):
                block.add_blockref(f"B{level - 1}", (copy, level))
        space.add_blockref("B9", (0, 0))

    return problem(folder, f'drawing = "{write_dxf(folder / "a.dxf", draw).name}"')


def packed_zeros(folder):
    archive = zipfile.ZipFile(folder / "a.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("format.npy", "w") as entry:
        for _ in range(41):
            entry.write(bytes(10_000_000))
    return "verify", folder / "a.npz"


_MSH = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{} 0 0 0\n$EndNodes\n$Elements\n{}\n1 15 0 1\n$EndElements\n"
_CIRCLE = 'shape = "circle"\nradius = 1'
CASES = {
    "problem file": (lambda folder: ("solve", huge(folder / "a.toml")), "limit of 5 MB"),
    "mesh file": (lambda folder: problem(folder, f'mesh = "{huge(folder / "a.msh").name}"'), "limit of 50 MB"),
    "drawing": (lambda folder: problem(folder, f'drawing = "{huge(folder / "a.dxf").name}"'), "limit of 20 MB"),
    "certificate": (lambda folder: ("verify", huge(folder / "a.npz")), "limit of 400 MB"),
    "packed certificate": (packed_zeros, "unpacks to more than the limit"),
    "outline": (many_points, "limit of 20,000"),
    "tables": (lambda folder: problem(folder, _CIRCLE, "[[load]]\npressure = 1\n" * 2000), "limit of 2,000"),
    "blocks": (nested_blocks, "more than 200,000 entities"),
    "stated elements": (lambda folder: mesh(folder, "a.msh", _MSH.format(1, 1, 10**10)), "limit|damaged"),
    "stated nodes": (lambda folder: mesh(folder, "a.msh", _MSH.format(10**10, 1, 1)), "limit|damaged"),
    "node number": (lambda folder: mesh(folder, "a.msh", _MSH.format(1, 2 * 10**9, 1)), "limit|renumber"),
}


@pytest.mark.parametrize("case", CASES)
def test_refused_under_a_cap_of_2_gb(tmp_path, case):
    make, expected = CASES[case]
    done = run_python(_CAPPED, *make(tmp_path))
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert any(words in done.stderr for words in expected.split("|")), done.stderr


def test_an_ordinary_plate_solves_under_that_cap(tmp_path):
    done = run_python(_CAPPED, *problem(tmp_path, _CIRCLE), "--out", tmp_path)
    assert done.returncode == 0 and "7.49" in done.stdout, done.stderr
