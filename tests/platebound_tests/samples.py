"""Small problems, meshes and drawings for the tests of input and output."""

import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import ezdxf
import meshio
import numpy as np

import platebound as pb
from fem_la.model.drafting import draw_plan

JOHANSEN = {"criterion": "johansen", "m": 1}
BOX = [(0, 0), (6, 0), (6, 4), (0, 4)]
SQUARE = {
    "plate": {"shape": "rectangle", "size": [1, 1], "edge": "simple"},
    "material": JOHANSEN,
    "load": [{"pressure": 1}],
}
SQUARE_TOML = """title = "Café slab"

[plate]
shape = "rectangle"
size = [1.5, 1.0]
centre = [2.0, 3.0]
edge = "simply supported"

[material]
criterion = "johansen"
m = 1.25
m_hogging = 2.5

[[load]]
pressure = 1.0
dead = false
"""


def imported(path: Path, plate=None, **tables) -> pb.Problem:
    key = "drawing" if path.suffix.lower() == ".dxf" else "mesh"
    given = {"plate": {key: path.name, "edge": "simple", **(plate or {})}, "material": JOHANSEN}
    return pb.Problem({"load": [{"pressure": 1}]} | given | tables, folder=path.parent)


def area(problem: pb.Problem) -> float:
    plan = draw_plan(problem._model)
    return plan.area * plan.units.length**2


def sides(table: dict) -> dict:
    """A polygon's edge kinds, by the middle of each side's chord."""
    corners = np.array([point[:2] for point in table["points"]])
    kinds = table["edge"] if isinstance(table["edge"], list) else [table["edge"]] * len(corners)
    return dict(zip(map(tuple, ((corners + np.roll(corners, -1, axis=0)) / 2).round(9).tolist()), kinds, strict=True))


def grid(columns: int = 4, rows: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and anticlockwise quadrilaterals of unit cells, row by row."""
    nodes = np.array([[x, y, 0.0] for y in range(rows + 1) for x in range(columns + 1)])
    first = np.array([y * (columns + 1) + x for y in range(rows) for x in range(columns)])
    return nodes, first[:, None] + [0, 1, columns + 2, columns + 1]


def write_vtu(path: Path, nodes, cells, **data) -> Path:
    meshio.vtu.write(path, meshio.Mesh(nodes, cells, **data))
    return path


def write_dxf(path: Path, draw, **options) -> Path:
    """`draw` is given the model space."""
    document = ezdxf.new("R2000")
    draw(document.modelspace())
    document.saveas(path, **options)
    return path


def on(layer: str, **more) -> dict:
    return {"dxfattribs": {"layer": layer, **more}}


def box(space, corners=BOX, layer="0"):
    space.add_lwpolyline(corners, close=True, **on(layer))


def lines(space, points, layer="0"):
    for start, end in pairwise(points):
        space.add_line(start, end, **on(layer))


def run_python(code: str, *arguments, cwd=None) -> subprocess.CompletedProcess:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=300, check=False)
