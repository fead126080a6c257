"""Moving a solver's answer the least distance onto its equations, to rounding."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem_la.errors import SolverError
from meshes.arrays import Array

# Some rows depend on others, so the normal equations need a little on the diagonal.
_REGULARISATION = 1e-14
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
    for _ in range(6):
        # A variable near zero hardly moves.
        freedom = np.where(signed, np.minimum(abs(x) * 1e3, 1.0), 1.0)
        moves = sparse.hstack(
            [matrix @ sparse.diags_array(freedom), sparse.diags_array(play / _TYPICAL_MOVE)], format="csr"
        )
        x = x + freedom * _least_change(moves, target - matrix @ x, play + _ROUNDING)[: len(x)]
        if (signs * x >= 0).all():
            break
        x = np.where(signs * x < 0, 0.0, x)
    return x


def _least_change(matrix: sparse.csr_array, residual: Array, tolerance: Array) -> Array:
    """The shortest d with matrix @ d = residual, by conjugate gradients on a regularised factorisation."""
    normal = sparse.csc_array(matrix @ matrix.T)
    normal += sparse.diags_array(_REGULARISATION * np.maximum(normal.diagonal(), 1e-4), format="csc")
    try:
        factors = splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SolverError(f"the equations could not be factorised ({error})") from None
    change = best = direction = np.zeros(matrix.shape[1])
    left, least, previous = residual, abs(residual / tolerance).max(), np.inf
    for _ in range(25):
        multipliers = factors.solve(left)
        size = multipliers @ left
        if least < 1 or not size > 0:
            break
        direction, previous = matrix.T @ multipliers + size / previous * direction, size
        if not direction.any():
            break
        change = change + direction * size / (direction @ direction)
        left = residual - matrix @ change
        excess = abs(left / tolerance).max()
        if excess < least / 2:
            best, least = change, excess
        elif least < 100:
            break
    return best
