"""A second-order cone program, and putting one together."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from fem_la.criteria import ConicSet
from meshes.arrays import Array

# Two states whose vector is no longer than 1.
DISC = ConicSet(np.eye(3, 2), np.eye(3)[0], np.eye(3)[:, 1:], linear=0, cones=(3,))


@dataclass(frozen=True, eq=False)
class ConeProgram:
    """Maximise x[0] such that offset + matrix @ x is zero in its first `equalities` rows, not negative in the
    next `linear` rows, and then lies in second-order cones of the given sizes."""

    matrix: sparse.csc_array
    offset: Array
    equalities: int
    linear: int
    cones: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's last iterate, whatever its status. The multipliers belong to the equalities, up to a factor.

    `early` holds the multipliers of an iterate some way from the optimum, where the solver tells them.
    """

    x: Array
    multipliers: Array
    dual_value: float
    unbounded: bool = False
    seconds: float = 0.0
    early: Array | None = None


def widened(matrix: sparse.csr_array, width: int, start: int = 0) -> sparse.csr_array:
    """The matrix in `width` columns, its own beginning at `start`."""
    matrix = sparse.csr_array(matrix)
    return sparse.csr_array((matrix.data, matrix.indices + start, matrix.indptr), shape=(matrix.shape[0], width))


@dataclass
class ProgramBuilder:
    """Collects the inequalities on `width` variables, adding any that a yield set needs for itself."""

    width: int
    _linear: list[tuple[sparse.csr_array, Array]] = field(default_factory=list)
    _conic: list[tuple[sparse.csr_array, Array]] = field(default_factory=list)
    _sizes: list[Array] = field(default_factory=list)

    def limit(self, variables: Array, least: Array, most: Array) -> None:
        """Either limit may be infinite."""
        for sign, limit in ((1.0, least), (-1.0, most)):
            finite = np.flatnonzero(np.isfinite(limit))
            # A distant limit would otherwise start far off the interior-point method's central path.
            scale = sign / abs(limit[finite]).clip(1)
            entries = scale, (np.arange(len(finite)), variables[finite])
            self._linear.append((sparse.csr_array(entries, shape=(len(finite), self.width)), -scale * limit[finite]))

    def keep_within(self, conic: ConicSet, states: sparse.csr_array, reserve: Array | None = None) -> None:
        """`states` gives the set's (x, q) for one point after another.

        The set shrinks at each point by the share reserve[:, 0] x[0] + reserve[:, 1].
        """
        count, own = states.shape[0] // conic.states, conic.rows.shape[1] - conic.states
        reserve = np.zeros((count, 2)) if reserve is None else reserve
        start, self.width = self.width, self.width + count * own
        for part, target in ((slice(conic.linear), self._linear), (slice(conic.linear, None), self._conic)):
            rows, offset = conic.rows[part], conic.offset[part]
            if len(rows):
                matrix = widened(repeated(rows[:, : conic.states], count) @ states, self.width)
                matrix += widened(repeated(rows[:, conic.states :], count), self.width, start)
                matrix -= widened(sparse.csr_array(np.outer(reserve[:, 0], offset).reshape(-1, 1)), self.width)
                target.append((matrix, np.outer(1 - reserve[:, 1], offset).ravel()))
        self._sizes.append(np.tile(np.array(conic.cones, int), count))

    def program(self, equalities: sparse.csr_array, constant: Array) -> ConeProgram:
        """With the equations constant + equalities @ x = 0."""
        blocks = [(equalities, constant), *self._linear, *self._conic]
        matrix = sparse.csc_array(sparse.vstack([widened(matrix, self.width) for matrix, _ in blocks]))
        matrix.eliminate_zeros()
        linear = sum(len(offset) for _, offset in self._linear)
        offset, sizes = np.concatenate([offset for _, offset in blocks]), np.concatenate([[], *self._sizes])
        return ConeProgram(matrix, offset, len(constant), linear, sizes.astype(int))


def repeated(block: Array, count: int) -> sparse.csr_array:
    """The block that many times down a diagonal."""
    rows, columns = np.nonzero(block)
    indices = (columns + block.shape[1] * np.arange(count)[:, None]).ravel()
    pointers = np.append(0, np.cumsum(np.tile(np.count_nonzero(block, axis=1), count)))
    shape = block.shape[0] * count, block.shape[1] * count
    return sparse.csr_array((np.tile(block[rows, columns], count), indices, pointers), shape=shape)
