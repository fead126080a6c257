"""VTK's XML unstructured grids, whose groups are the values of an integer cell array."""

import re
from collections import defaultdict

import meshio

from meshes.errors import GeometryError
from meshes.importers.cells import Cells, parsing, read_with, require_few, rows_by_value

_GROUP_ARRAYS = ("gmsh:physical", "CellEntityIds")


def read_vtu(raw: bytes) -> Cells:
    with parsing("a VTU file"):
        pieces = re.findall(rb"""NumberOfCells\s*=\s*["']\s*(\d+)""", raw)
        if len(pieces) > 1:
            raise GeometryError(f"is in {len(pieces)} pieces; merge them into one")
        require_few(int(pieces[0]))
        mesh = read_with(meshio.vtu.read, raw)
        if sum(map(len, mesh.cells)) != int(pieces[0]):
            raise GeometryError("has cells of a type that cannot be read; use triangles or quadrilaterals")
        arrays = {name: blocks for name, blocks in mesh.cell_data.items() if blocks[0].dtype.kind in "iu"}
        main = next((name for name in _GROUP_ARRAYS if name in arrays), None)
        groups = defaultdict(list)
        for name, blocks in arrays.items():
            prefix = "" if name == main or len(arrays) == 1 else f"{name}="
            for number, values in enumerate(blocks):
                if values.size == len(values):
                    for value, rows in rows_by_value(values.ravel()):
                        groups[f"{prefix}{value}"].append((number, rows))
        return Cells(mesh, groups)
