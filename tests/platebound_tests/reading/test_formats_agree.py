"""One plate in every format, placed, numbered and ordered at random, has one collapse load."""

import meshio
import numpy as np
import pytest
from platebound_tests.samples import JOHANSEN, area, grid, imported, lines, on, write_dxf, write_vtu

import platebound as pb
from meshes.arrays import rotation

# A 4 × 3 grid of uneven cells: one is a hole, the right-hand ones are loaded more, and the left edge is clamped.
HOLE, BAY, CLAMPED = 5, [3, 7, 11], [(0, 5), (5, 10), (10, 15)]
RINGS = {"outline": [0, 4, 19, 15], "hole": [6, 7, 12, 11], "bay": [3, 4, 19, 18]}


class Plate:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        nodes, quads = grid(4, 3)
        ticks = np.cumsum(rng.uniform(0.6, 1.6, (2, 5)), axis=1)
        self.local = np.c_[ticks[0, nodes[:, 0].astype(int)], ticks[1, nodes[:, 1].astype(int)]]
        self.angle, self.shift = rng.uniform(0, 360), rng.uniform(-200, 200, 2)
        self.points = self.local @ rotation(np.radians(self.angle)).T + self.shift
        self.numbers = rng.choice(10**6, len(nodes), replace=False) + 1
        self.cells = []
        for cell in rng.permutation(np.delete(np.arange(12), HOLE)):
            ring = np.roll(quads[cell], rng.integers(4))[:: rng.choice([1, -1])]
            self.cells += [
                (part, 2 if cell in BAY else 1)
                for part in ([ring] if rng.random() < 0.5 else [ring[:3], ring[[0, 2, 3]]])
            ]
        self.cells += [(np.array(side), 3) for side in CLAMPED]

    def nodes(self, points, pattern):
        return "".join(pattern.format(self.numbers[i], *points[i]) for i in self.rng.permutation(len(points)))

    def elements(self, line):
        return "".join(line(7 * i + 1, self.numbers[nodes].tolist(), tag) for i, (nodes, tag) in enumerate(self.cells))

    def toml(self, _):
        outline, hole, bay = ({"shape": "polygon", "points": self.points[ring]} for ring in RINGS.values())
        plate = outline | {"edge": ["simple"] * 3 + ["clamped"]}
        return pb.Problem(plate=plate, hole=[hole], material=JOHANSEN, load=[{"pressure": 1}, bay | {"pressure": 2}])

    def read(self, path, text=None, clamped="3", bay="2"):
        if text:
            path.write_text(text)
        return imported(path, {"edges": {clamped: "clamped"}}, load=[{"pressure": 1}, {"pressure": 2, "group": bay}])

    def dxf(self, folder):
        def draw(space):
            block = space.doc.blocks.new("PLAN")
            sides = [(ring[i - 1], ring[i], name) for name, ring in RINGS.items() for i in range(4)] + [(0, 15, "3")]
            for start, end, layer in (sides[i] for i in self.rng.permutation(len(sides))):
                lines(block, self.local[[start, end][:: self.rng.choice([1, -1])]], layer)
            space.add_blockref("PLAN", (*self.shift, 3), **on("0", rotation=self.angle))

        return self.read(write_dxf(folder / "a.dxf", draw), bay="bay")

    def gmsh(self, folder):
        nodes = self.nodes(self.points, "{} {:.17g} {:.17g} 0\n")
        cells = self.elements(lambda i, own, tag: f"{i} {len(own) - 1} 2 {tag} 1 {' '.join(map(str, own))}\n")
        text = f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n20\n{nodes}$EndNodes\n"
        return self.read(folder / "a.msh", f"{text}$Elements\n{len(self.cells)}\n{cells}$EndElements\n")

    def abaqus(self, folder):
        nodes, kinds, (x, y) = (
            self.nodes(self.local, "{}, {:.17g}, {:.17g}\n"),
            {2: "B31", 3: "S3", 4: "S4R"},
            self.shift,
        )
        cells = self.elements(
            lambda i, own, tag: f"*Element, type={kinds[len(own)]}, elset=G{tag}\n{i}, {str(own)[1:-1]}\n"
        )
        placing = f"{x}, {y}, 0\n{x}, {y}, 0, {x}, {y}, 1, {self.angle}\n"
        text = f"*Part, name=P\n*Node\n{nodes}{cells}*End Part\n*Instance, name=I, part=P\n{placing}*End Instance\n"
        return self.read(folder / "a.inp", text, "I.G3", "G2")

    def nastran(self, folder):
        nodes, kinds = self.nodes(self.local, "GRID,{},9,{:.17g},{:.17g},0.\n"), {2: "CBAR", 3: "CTRIA3", 4: "CQUAD4"}
        cells = self.elements(
            lambda i, own, tag: "".join(f"{word:<8}" for word in (kinds[len(own)], i, tag, *own)) + "\n"
        )
        (x, y), (u, v) = self.shift, self.shift + rotation(np.radians(self.angle))[:, 0]
        return self.read(folder / "a.bdf", f"{cells}CORD2R,9,,{x},{y},0.,{x},{y},1.\n,{u},{v},0.\n{nodes}")

    def vtu(self, folder):
        order, kinds = self.rng.permutation(20), {2: "line", 3: "triangle", 4: "quad"}
        blocks = [meshio.CellBlock(kinds[len(nodes)], np.argsort(order)[nodes][None]) for nodes, _ in self.cells]
        points, tags = np.c_[self.points[order], np.zeros(20)], [np.array([tag]) for _, tag in self.cells]
        return self.read(write_vtu(folder / "a.vtu", points, blocks, cell_data={"tag": tags}))


@pytest.mark.parametrize("seed", range(3))
def test_brackets_overlap(tmp_path, seed):
    plate = Plate(seed)
    problems = [
        write(tmp_path) for write in (plate.toml, plate.dxf, plate.gmsh, plate.abaqus, plate.nastran, plate.vtu)
    ]
    assert [area(problem) for problem in problems] == pytest.approx([area(problems[0])] * 6, rel=1e-9)
    results = [pb.solve(problem, gap=0.06, time_limit=None) for problem in problems]
    assert all(result.status == "converged" for result in results)
    assert max(result.lower for result in results) <= min(result.upper for result in results)
