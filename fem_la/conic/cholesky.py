"""Supernodal Cholesky factors of sparse matrices that are positive definite but for rounding, by CHOLMOD."""

import numpy as np

from meshes.arrays import Array

# Shares of the diagonal that are added to it, as some equations depend on others.
_LEAST_SHIFT, _MOST_SHIFT = 1e-15, 1e-6


class Cholesky:
    """For matrices of one pattern: the lower triangle with its whole diagonal, sorted by column and then by row."""

    def __init__(self, rows: Array, columns: Array, shift: float = _LEAST_SHIFT) -> None:
        # Checking a certificate imports no solver.
        import cvxopt
        from cvxopt import cholmod

        self._dense, self._cholmod = cvxopt.matrix, cholmod
        self._diagonal, self._shift = np.flatnonzero(rows == columns), shift
        indices = (self._dense(index.astype(np.int64)) for index in (rows, columns))
        self._matrix = cvxopt.spmatrix(1.0, *indices, (len(self._diagonal),) * 2)
        self._factor = cholmod.symbolic(self._matrix)

    def factorise(self, values: Array) -> None:
        """Overwrites the diagonal's values. Raises `ArithmeticError` if the matrix is far from definite."""
        sizes = np.where(values[self._diagonal] > 0, values[self._diagonal], 1.0)
        while True:
            values[self._diagonal] = sizes * (1 + self._shift)
            self._matrix.V = self._dense(values)
            try:
                return self._cholmod.numeric(self._matrix, self._factor)
            except ArithmeticError:
                self._shift *= 10
                if self._shift > _MOST_SHIFT:
                    raise

    def solve(self, vector: Array) -> Array:
        solution = self._dense(vector)
        self._cholmod.solve(self._factor, solution)
        return np.asarray(solution)[:, 0]
