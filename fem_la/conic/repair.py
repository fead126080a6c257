"""Moving a solver's answer the least distance onto its equations, to rounding."""

import numpy as np
from scipy import sparse

from fem_la.conic.cholesky import Cholesky
from fem_la.errors import SolverError
from meshes.arrays import Array

# Some rows depend on others, so the normal equations need a little on the diagonal.
_REGULARISATION, _LEAST_PIVOT = 1e-14, 1e-18
_ROUNDING = 1e-16
# Using up a row's play counts as a move of this size.
_TYPICAL_MOVE = 1e-5


def project(matrix: sparse.csr_array, target: Array, x: Array, signs: Array, play: Array) -> Array:
    """The point near x where matrix @ x = target. Variables with a sign of 1 or −1 keep to that side of zero.

    A row with `play` may stay off by that much. Neighbouring arcs give rows that are dependent but for rounding,
    and meeting those exactly would move x a long way.
    """
    signed = signs != 0
    x = np.where(signs * x < 0, 0.0, x)
    if not len(target):
        return x
    typical_move = _TYPICAL_MOVE
    for _ in range(7):
        # A variable near zero hardly moves.
        freedom = np.where(signed, np.minimum(abs(x) * 1e3, 1.0), 1.0)
        moves = sparse.hstack([matrix @ sparse.diags_array(freedom), sparse.diags_array(play / typical_move)])
        change, slack = np.split(_least_change(moves.tocsr(), target - matrix @ x, play + _ROUNDING), [len(x)])
        x = x + freedom * change
        overdrawn = abs(slack[play > 1e-14]).max(initial=0) > 4 * typical_move
        if (signs * x >= 0).all() and not overdrawn:
            break
        x, typical_move = np.where(signs * x < 0, 0.0, x), typical_move * (100 if overdrawn else 1)
    return x


def _least_change(matrix: sparse.csr_array, residual: Array, tolerance: Array) -> Array:
    """The shortest d with matrix @ d = residual, by conjugate residuals on a regularised factorisation."""
    normal = sparse.csr_array(sparse.triu(matrix @ matrix.T) + sparse.eye_array(matrix.shape[0]) * _LEAST_PIVOT)
    normal.sort_indices()
    entries = normal.tocoo()
    factors = Cholesky(entries.col, entries.row, _REGULARISATION)
    try:
        factors.factorise(entries.data)
    except ArithmeticError:
        raise SolverError("the equations could not be factorised") from None
    change, left, steps = np.zeros(matrix.shape[1]), residual, list[tuple[Array, Array]]()
    while len(steps) < 20 and (abs(left) > tolerance).any():
        step = matrix.T @ factors.solve(left)
        effect = matrix @ step
        for earlier, its_effect in steps:
            step, effect = step - (its_effect @ effect) * earlier, effect - (its_effect @ effect) * its_effect
        size, before = np.linalg.norm(effect), np.linalg.norm(left)
        if not 0 < size < np.inf:
            break
        steps.append((step / size, effect / size))
        change = change + (steps[-1][1] @ left) * steps[-1][0]
        left = residual - matrix @ change
        if np.linalg.norm(left) > before / 2 and (abs(left) <= 100 * tolerance).all():
            break
    return change
