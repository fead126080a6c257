"""The two linear programs of a shell of revolution."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import runs, scatter, stacked
from fem_la.bounds.loading import Loading
from fem_la.conic.program import ConeProgram, ProgramBuilder, Solution
from fem_la.shells.bounds.joined import NOTHING, Joined, Kinematics, capped
from fem_la.shells.model.arch import Arch, ArchForces, ArchMotion
from meshes.arrays import Array

# From a linear function's ends: its quadratic coefficients, those of its integral, and its moments about the ends.
_RAISED = np.array([[1.0, 0.0], [0.5, 0.5], [0.0, 1.0]])
_INTEGRATED = np.array([[0.0, 0.0], [0.5, 0.0], [0.5, 0.5]])
_LUMPED = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


@dataclass(frozen=True, eq=False)
class ArchLower:
    """Forces are measured in `scale`s."""

    arch: Arch
    loading: Loading
    joined: Joined
    scale: float

    @property
    def program(self) -> ConeProgram:
        return self.joined.program

    def field(self, solution: Solution) -> ArchForces:
        (factor,), forces = self.joined.balanced(solution, np.zeros(1))
        cells = len(self.arch)
        _, moments, spread, points = np.split(
            forces * self.scale, np.cumsum([2 * cells, 4 * cells, 2 * len(self.arch.spread)])
        )
        factors = factor * self.loading.scaled + self.loading.fixed
        return ArchForces(factors, moments.reshape(-1, 4), spread.reshape(-1, 2), points)


def _scale(arch: Arch, loading: Loading) -> float:
    return float(arch.load_sizes @ (loading.scaled + loading.fixed))


def arch_lower(arch: Arch, loading: Loading) -> ArchLower:
    """A cubic moment in each cell. Rows 6i to 6i + 2 balance node i, and the next three give the moment's slope.

    Each block below acts on the rows of a cell's first node, its own and its second node's.
    """
    cells, spread, points, scale = len(arch), arch.spread, arch.concentrated, _scale(arch, loading)
    height, rows = 6 * cells + 3, runs(6 * np.arange(cells), 9)

    def columns(blocks: Array, rows: Array) -> sparse.csr_array:
        return sparse.csr_array(stacked(blocks.swapaxes(1, 2), rows, height).T)

    def applied(cell: Array, direction: Array) -> sparse.csr_array:
        blocks, lever = np.zeros((len(cell), 9, 2)), (direction[:, :2] * arch.steps[cell]).sum(axis=1)
        blocks[:, 3:6] = lever[:, None, None] * _INTEGRATED + direction[:, 2, None, None] * _RAISED
        blocks[:, 6:8] = direction[:, :2, None] / 2
        return columns(blocks, rows[cell])

    # The forces that cross each cell's first end, and the moments.
    section, moments = np.zeros((cells, 9, 2)), np.zeros((9, 4))
    section[:, :2], section[:, 3:6], section[:, 6:8] = -np.eye(2), arch.steps[:, None], np.eye(2)
    moments[2, 0], moments[3:6], moments[8, 3] = 1, 3 * np.diff(np.eye(4), axis=0), -1
    parts = [
        columns(section, rows),
        columns(np.tile(moments, (cells, 1, 1)), rows),
        -applied(spread.place, spread.direction),
        -columns(points.direction[..., None], runs(6 * points.place, 3)),
    ]
    radii = np.linspace(arch.x[:-1], arch.x[1:], 4, axis=1)
    limits = np.tile([-np.inf, np.inf], (2 * cells, 1)), arch.hinge_limits(radii), spread.limits, points.limits
    loads = applied(np.arange(cells), np.tile([1.0, 0.0, 0.0], (cells, 1))) @ arch.cell_load.reshape(-1, 2)
    loads[runs(6 * np.arange(cells + 1), 2)] += arch.node_load

    builder = ProgramBuilder(1)
    builder.limit(np.zeros(1, int), np.full(1, -np.inf), np.full(1, loading.most))
    joined = Joined.of(
        builder.program(sparse.csr_array((0, 1)), np.empty(0)),
        sparse.csr_array(loads @ loading.scaled[:, None] / scale),
        sparse.hstack(parts, format="csr"),
        loads @ loading.fixed / scale,
        capped(np.concatenate([part.reshape(-1, 2) for part in limits]) / scale, 1.0),
    )
    return ArchLower(arch, loading, joined, scale)


@dataclass(frozen=True, eq=False)
class ArchUpper:
    kinematics: Kinematics

    @property
    def program(self) -> ConeProgram:
        return self.kinematics.program

    def field(self, solution: Solution) -> ArchMotion:
        motion = self.kinematics.motion(solution)
        return ArchMotion(motion[:2], motion[np.arange(len(motion)) % 4 > 1])


def arch_upper(arch: Arch, loading: Loading) -> ArchUpper:
    """Straight cells. Unknowns 4i to 4i + 2 are node i's δ, τ and φ, and the next is the cell's φ."""
    cells, spread, points, scale = len(arch), arch.spread, arch.concentrated, _scale(arch, loading)
    count, first = 4 * cells + 3, 4 * np.arange(cells)
    rigid = np.zeros((cells, 2, 6))
    rigid[..., :2], rigid[..., 3], rigid[..., 4:] = -np.eye(2), arch.steps, np.eye(2)
    ends = (4 * spread.place[:, None, None] + np.array([[0, 1, 3], [4, 5, 3]])).reshape(-1, 3)
    hinges = np.stack([first + 2, first + 3, first + 3, first + 6], axis=1).reshape(-1, 2)
    strains = [
        stacked(rigid, runs(first, 6), count),
        stacked(np.tile([[[-1.0, 1.0]]], (2 * cells, 1, 1)), hinges, count),
        stacked(np.repeat(spread.direction, 2, axis=0)[:, None], ends, count),
        stacked(points.direction[:, None], runs(4 * points.place, 3), count),
    ]
    limits = [
        np.tile([-np.inf, np.inf], (2 * cells, 1)),
        arch.hinge_limits(np.repeat(arch.x, 2)[1:-1]),
        (_LUMPED[..., None] * spread.limits[:, None]).sum(axis=2).reshape(-1, 2),
        points.limits,
    ]
    work = scatter(_LUMPED @ arch.cell_load, first[:, None] + [0, 4], runs(0 * first, 2), (count, 2)).toarray()
    work[runs(4 * np.arange(cells + 1), 2)] += arch.node_load
    work = work @ np.column_stack([loading.scaled, loading.fixed]) / scale
    return ArchUpper(
        Kinematics.of(NOTHING, sparse.vstack(strains, format="csr"), np.concatenate(limits) / scale, work, 1.0)
    )
