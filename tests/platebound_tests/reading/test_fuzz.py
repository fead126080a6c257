"""Seeded damage to each kind of file gives a plate or one sentence, and never another error or a warning.

Set PLATEBOUND_FUZZ to the number of files of each kind for a longer run.
"""

import os
import random
from pathlib import Path

import meshio
import numpy as np
import pytest
from platebound_tests.mutations import damaged, try_certificate, try_problem, try_saved_file
from platebound_tests.samples import SQUARE, grid, imported, write_vtu

import platebound as pb
from fem_la.model.admissible import require_admissible
from fem_la.model.drafting import draw_plan

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
EXAMPLES = Path(__file__).parents[3] / "examples"
COUNT = int(os.environ.get("PLATEBOUND_FUZZ", 40))


def sample(name, folder):
    if (EXAMPLES / name).exists():
        return (EXAMPLES / name).read_bytes()
    nodes, cells = grid()
    if name.endswith(".vtu"):
        return write_vtu(folder / name, nodes, [("quad", cells)]).read_bytes()
    tags = {key: [np.ones(len(cells), int)] for key in ("gmsh:physical", "gmsh:geometrical")}
    mesh = meshio.Mesh(nodes, [("quad", cells)], cell_data=tags if "2.2" in name else {})
    if name.endswith(".inp"):
        meshio.abaqus.write(folder / name, mesh)
    else:
        meshio.gmsh.write(folder / name, mesh, fmt_version=name[:3], binary="binary" in name)
    return (folder / name).read_bytes().replace(b"CAX4P", b"S4")


def read(path):
    plate = {"layers": ["SLAB"]} if path.suffix == ".dxf" else {}
    require_admissible(draw_plan((pb.load(path) if path.suffix == ".toml" else imported(path, plate))._model))


@pytest.mark.parametrize(
    "name",
    ["l_shaped_slab.toml", "skew_bridge.toml", "terrace.dxf", "a.vtu", "a.inp"]
    + [f"{version}-{kind}.msh" for version in ("2.2", "4.1") for kind in ("text", "binary")],
)
def test_damaged_input(tmp_path, name):
    raw, rng, path, refused = sample(name, tmp_path), random.Random(name), tmp_path / name, 0
    path.write_bytes(raw)
    read(path)
    for _ in range(COUNT):
        path.write_bytes(damaged(raw, rng))
        try:
            read(path)
        except pb.ProblemError as error:
            refused += 1
            assert "\n" not in str(error)
    assert refused


@pytest.mark.parametrize("attempt", [try_problem, try_certificate, try_saved_file])
def test_mutated_values(tmp_path, attempt):
    refusals = [attempt(random.Random(seed), tmp_path) for seed in range(3 * COUNT)]
    assert any(refusals) and not all(refusals)


def test_a_damaged_certificate_proves_the_same_or_nothing(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "dead-load-1.npz"
    np.savez(tmp_path / "plain.npz", **np.load(stored))
    bounds, rng, refused = pb.verify(stored).lower, random.Random(0), 0
    for raw in [stored.read_bytes(), (tmp_path / "plain.npz").read_bytes()] * COUNT:
        place = rng.choice([rng.randrange(len(raw)), len(raw) - rng.randrange(1, 2500)])
        (tmp_path / "a.npz").write_bytes(raw[:place] + rng.randbytes(1) + raw[place + 1 :])
        try:
            assert pb.verify(tmp_path / "a.npz").lower == bounds
        except (pb.ProblemError, pb.CheckError):
            refused += 1
    assert refused


@pytest.mark.parametrize("bulge", [1e-300, 1e-12, 2e-11, 1e-10, 1e-8])
def test_an_arc_too_flat_to_tell_from_its_chord(bulge):
    plate = {"shape": "polygon", "points": [[0, 0, bulge], [1, 0], [1, 1], [0, 1]], "edge": "simple"}
    result = pb.solve(SQUARE | {"plate": plate, "support": [{"at": [1e-6, 0]}]}, gap=0.05)
    assert result.lower <= 24 <= result.upper * (1 + 1e-7)
