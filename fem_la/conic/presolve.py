"""Solving beforehand the equations that bind only one group of variables, where that halves a large group."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem_la.conic.program import ConeProgram
from meshes.arrays import Array, components

_FEWEST_EQUATIONS = 8
# The rows have unit length. A combination of them that is shorter than this is left to the repair.
_DEPENDENT = 1e-7


@dataclass(frozen=True, eq=False)
class Reduction:
    """The `whole` program's variables are `basis` @ x + `shift`, for those of the smaller one, which has the equations
    that are `kept`. `recovery` gives the other equations' multipliers from what is left unbalanced without them."""

    whole: ConeProgram
    kept: Array
    basis: sparse.csr_array
    shift: Array
    recovery: sparse.csr_array

    @property
    def program(self) -> ConeProgram:
        whole = self.whole
        if self.kept.all():
            return whole
        rows = np.append(self.kept, np.ones(len(whole.offset) - len(self.kept), bool))
        matrix = whole.matrix.tocsr()[rows]
        offset = whole.offset[rows] + matrix @ self.shift
        return replace(
            whole, matrix=sparse.csc_array(matrix @ self.basis), offset=offset, equalities=int(self.kept.sum())
        )

    def multipliers(self, of_equations: Array, of_cones: Array) -> Array:
        multipliers = np.zeros(len(self.kept))
        multipliers[self.kept] = of_equations
        return multipliers - self.recovery @ (self.whole.matrix.T @ np.append(multipliers, of_cones))


def variable_groups(program: ConeProgram) -> tuple[Array, Array]:
    """A label for each variable but the objective and for each cone, the same for those that are bound together."""
    entries, width = program.matrix[program.equalities :, 1:].tocoo(), program.matrix.shape[1] - 1
    sizes = np.append(np.ones(program.linear, int), program.cones)
    cone = np.repeat(np.arange(len(sizes)), sizes)
    labels = components(width + len(sizes), np.column_stack([entries.col, width + cone[entries.row]]))
    return labels[:width], labels[width:]


def reduction_of(program: ConeProgram) -> Reduction:
    count, width = program.equalities, program.matrix.shape[1]
    group, rows = np.append(-1, variable_groups(program)[0]), sparse.csr_array(program.matrix[:count])
    entries = rows[:, 1:].tocoo()
    # A variable by itself in a single equation is a slack, and goes with the others there.
    slack = (np.bincount(group[1:])[group[1 + entries.col]] == 1) & (np.bincount(entries.col)[entries.col] == 1)
    first, last = np.full(count, width), np.full(count, -1)
    np.minimum.at(first, entries.row[~slack], group[1 + entries.col[~slack]])
    np.maximum.at(last, entries.row[~slack], group[1 + entries.col[~slack]])
    owner = np.where(first == last, last, -1)
    slack &= owner[entries.row] >= 0
    group[1 + entries.col[slack]] = owner[entries.row[slack]]
    heights, widths = (np.bincount(labels[labels >= 0], minlength=group.max() + 1) for labels in (owner, group))
    chosen = np.append((heights >= _FEWEST_EQUATIONS) & (3 * heights >= widths), False)
    kept, stays = ~chosen[owner], np.flatnonzero(~chosen[group])
    basis: list[tuple[Array, Array, Array]] = [(np.ones(len(stays)), stays, np.arange(len(stays)))]
    recovery: list[tuple[Array, Array, Array]] = [(np.empty(0), stays[:0], stays[:0])]
    shift, used = np.zeros(width), len(stays)
    for height, size in np.unique(np.column_stack([heights, widths])[chosen[:-1]], axis=0):
        members = np.append((heights == height) & (widths == size), False)
        own, columns = (
            np.flatnonzero(members[labels])[np.argsort(labels[members[labels]], kind="stable")].reshape(-1, length)
            for labels, length in ((owner, height), (group, size))
        )
        place, part, blocks = np.full(width, size), rows[own.ravel()].tocoo(), np.zeros((own.size, size + 1))
        place[columns] = np.arange(size)
        blocks[part.row, place[part.col]] = part.data
        blocks = blocks.reshape(len(own), height, -1)
        left, values, right = np.linalg.svd(blocks[..., :-1])
        rank, solid = values.shape[1], values > _DEPENDENT
        inverse = (left[..., :rank] * (solid / values.clip(_DEPENDENT))[:, None]) @ right[:, :rank]
        shift[columns] = -(program.offset[own][:, None] @ inverse)[:, 0]
        member, free = np.nonzero(np.arange(size) >= solid.sum(axis=1, keepdims=True))
        basis.append((-blocks[:, None, :, -1] @ inverse, columns, 0 * columns))
        basis.append((right[member, free], columns[member], np.repeat(used + np.arange(len(member)), size)))
        recovery.append((inverse, np.repeat(own, size), np.repeat(columns, height, axis=0)))
        used += len(member)
    return Reduction(program, kept, _summed(basis, (width, used)), shift, _summed(recovery, (count, width)))


def _summed(parts: list[tuple[Array, Array, Array]], shape: tuple[int, int]) -> sparse.csr_array:
    values, rows, columns = (np.concatenate([np.ravel(part[i]) for part in parts]) for i in range(3))
    return sparse.csr_array((values, (rows, columns)), shape=shape)
