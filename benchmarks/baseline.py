"""The yardstick T: the textbook method on the clamped Johansen square.

Degrees 2 and 2 on a quarter plate in 36 × 36 crossed cells, one bound after the other, with Clarabel called directly,
`qdldl` and a gap tolerance of 1e-6. T is the time in the solver alone.
"""

import time

import clarabel
import numpy as np
from scipy import sparse

import platebound as pb
from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import lower_program
from fem_la.bounds.upper.kinematic_program import upper_program
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.tiling import onto_mesh
from fem_la.conic.program import ConeProgram, Solution
from fem_la.model.drafting import draw_plan
from fem_la.model.meshed_plan import MeshedPlan
from meshes.mesh import Mesh


def crossed_quarter(cells: int) -> MeshedPlan:
    quarter = pb.Problem(
        plate={"shape": "rectangle", "size": [0.5, 0.5], "edge": ["symmetry", "clamped", "clamped", "symmetry"]},
        material={"criterion": "johansen", "m": 1},
        load=[{"pressure": 1}],
    )
    plan = draw_plan(quarter._model)
    lines = np.linspace(-0.25, 0.25, cells + 1)
    grid = np.stack(np.meshgrid(lines, lines, indexing="ij"), axis=-1).reshape(-1, 2)
    first = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).ravel()
    corners = first[:, None] + [0, cells + 1, cells + 2, 1]
    centres = len(grid) + np.arange(cells**2)
    triangles = np.concatenate([np.column_stack([centres, corners[:, i], corners[:, (i + 1) % 4]]) for i in range(4)])
    nodes = plan.units.scaled(np.concatenate([grid, grid[corners].mean(axis=1)]))
    return onto_mesh(plan, Mesh(nodes, triangles, np.empty(0, int), np.empty((0, 2)), np.empty(0)))


def _solve(program: ConeProgram) -> Solution:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-6
    cones = [clarabel.ZeroConeT(program.equalities), clarabel.NonnegativeConeT(program.linear)]
    cones += [clarabel.SecondOrderConeT(size) for size in program.cones.tolist()]
    width, started = program.matrix.shape[1], time.perf_counter()
    found = clarabel.DefaultSolver(
        sparse.csc_array((width, width)), -np.eye(1, width)[0], -program.matrix, program.offset, cones, settings
    ).solve()
    seconds = time.perf_counter() - started
    return Solution(np.array(found.x), np.array(found.z[: program.equalities]), -found.obj_val_dual, seconds=seconds)


def baseline() -> tuple[float, Bracket]:
    """T, and the checked bracket that it bought."""
    meshed, loading = crossed_quarter(36), Loading.live(1.0)
    lower, upper = lower_program(meshed, loading, 2), upper_program(meshed, loading, 2)
    static, kinematic = _solve(lower.program), _solve(upper.program)
    proofs = StaticProof(meshed, lower.field(static)), KinematicProof(meshed, upper.field(kinematic))
    return static.seconds + kinematic.seconds, Bracket(meshed.plan, *proofs)
