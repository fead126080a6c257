"""Solving small groups of constraints beforehand, as their multipliers make poor pivots in thin triangles."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from meshes.arrays import Array

# A larger group would fill the matrices.
_MOST_UNKNOWNS = 160
# Rows that are this nearly dependent are left to the repair.
_DEPENDENT = 1e-7


def solved_groups(constraints: sparse.csr_array, signs: Array) -> tuple[sparse.csr_array, Array, Array]:
    """The unknowns in terms of those that stay, which those are, and the rows that still need a multiplier."""
    count, pattern = len(signs), abs(constraints)
    group = csgraph.connected_components(pattern.T @ pattern)[1]
    row_group = group[constraints.indices[constraints.indptr[:-1]]]
    small = (np.bincount(group) <= _MOST_UNKNOWNS) & (np.bincount(group, abs(signs)) == 0)
    stays, expansion = np.ones(count, bool), sparse.csr_array((count, count))
    entries = []
    for label in np.unique(row_group[small[row_group]]):
        columns = np.flatnonzero(group == label)
        triangular, order = linalg.qr(constraints[row_group == label][:, columns].toarray(), mode="r", pivoting=True)
        rank = np.count_nonzero(abs(np.diag(triangular)) > _DEPENDENT)
        solved, rest = columns[order[:rank]], columns[order[rank:]]
        values = -linalg.solve_triangular(triangular[:rank, :rank], triangular[:rank, rank:])
        entries.append((values.ravel(), np.repeat(solved, len(rest)), np.tile(rest, rank)))
        stays[solved] = False
    if entries:
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        expansion = sparse.csr_array((values, (rows, columns)), shape=(count, count))
    return (expansion + sparse.eye_array(count, format="csr"))[:, stays], stays, ~small[row_group]
