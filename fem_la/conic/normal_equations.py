"""The linear algebra of an interior-point step, for programs whose cones each bind a few variables.

Variables that share cones form small groups. Each group is eliminated by a dense factorisation, all of one shape at
once, and what is left is a positive definite matrix on the equations, for CHOLMOD's supernodal Cholesky factor.
"""

from dataclasses import dataclass

import numpy as np

from fem_la.conic.cholesky import Cholesky
from fem_la.conic.cones import Scaling, boosted
from fem_la.conic.presolve import variable_groups
from fem_la.conic.program import ConeProgram
from meshes.arrays import Array

# Up to this many variables, arithmetic across the groups beats LAPACK on each.
_FEW = 6


def _ranks(labels: Array) -> Array:
    """Each item's place among those with its label."""
    order, counts = np.argsort(labels, kind="stable"), np.bincount(labels)
    ranks = np.empty(len(labels), int)
    ranks[order] = np.arange(len(labels)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


@dataclass(eq=False)
class _Batch:
    """Groups of one shape, along the last axis. `root` is R⁻¹, where RᵀR is the group's part of the Hessian.

    cones: for each size, its place in the list of sizes, its slice of those cones, and (size, cones, variables, n).
    equations: (rows, variables, n), the coefficients in the equations that are numbered in `rows`.
    """

    variables: slice
    cones: list[tuple[int, slice, Array]]
    equations: Array
    rows: Array
    root: Array

    def factorise(self, scalings: list[Scaling], looseness: float, out: Array) -> None:
        """Writes the lower triangle of each group's part of the normal matrix."""
        height, width, count = self.equations.shape
        scaled = [np.full((1, 1, count), np.sqrt(looseness))] if not self.cones else []
        for kind, own, block in self.cones:
            axis = scalings[kind].axis[:, own].reshape(len(block), -1, 1, count)
            scaled.append(boosted(axis, block, -1) / scalings[kind].factor[own].reshape(-1, 1, count))
        columns = np.concatenate([part.reshape(-1, width, count) for part in scaled])
        out = out.reshape(-1, count)
        if width <= _FEW:
            self.root = _small_root(columns)
            reduced = np.einsum("rvn,vwn->rwn", self.equations, self.root)
            for i in range(height):
                np.einsum("wn,swn->sn", reduced[i], reduced[: i + 1], out=out[i * (i + 1) // 2 :][: i + 1])
        else:
            self.root = _large_root(np.ascontiguousarray(columns.transpose(2, 0, 1)))
            reduced = self.equations.transpose(2, 0, 1) @ self.root
            out[:] = (reduced @ reduced.swapaxes(1, 2))[:, *np.tril_indices(height)].T

    def solve(self, vector: Array) -> Array:
        vector = vector[self.variables].reshape(self.equations.shape[1], -1)
        if len(vector) <= _FEW:
            return np.einsum("vwn,wn->vn", self.root, np.einsum("vwn,vn->wn", self.root, vector)).ravel()
        half = np.ascontiguousarray(vector.T)[:, None] @ self.root
        return (self.root @ half.swapaxes(1, 2))[..., 0].T.ravel()


def _small_root(columns: Array) -> Array:
    """By Gram-Schmidt, which does not square the condition number as the Hessian does."""
    width = columns.shape[1]
    root = np.repeat(np.eye(width)[..., None], columns.shape[2], axis=2)
    for j in range(width):
        length = np.sqrt(np.einsum("mn,mn->n", columns[:, j], columns[:, j]))
        root[: j + 1, j] /= length
        if j + 1 < width:
            unit = columns[:, j] / length
            shares = np.einsum("mn,mkn->kn", unit, columns[:, j + 1 :])
            columns[:, j + 1 :] -= unit[:, None] * shares
            root[: j + 1, j + 1 :] -= root[: j + 1, j, None] * shares
    return root


def _large_root(columns: Array) -> Array:
    try:
        upper = np.linalg.cholesky(columns.swapaxes(1, 2) @ columns).swapaxes(1, 2)
    except np.linalg.LinAlgError:
        upper = np.asarray(np.linalg.qr(columns, mode="r"))
        # With fewer rows than variables the Hessian is singular, and this method gives way to the next.
        upper = np.pad(upper, ((0, 0), (0, upper.shape[2] - upper.shape[1]), (0, 0)))
    return _triangular_inverse(upper)


def _triangular_inverse(upper: Array) -> Array:
    """By halves, as products of matrices are far quicker than NumPy's general inverse."""
    half = upper.shape[1] // 2
    if not half:
        return 1 / upper
    inverse = np.zeros(upper.shape)
    first = inverse[:, :half, :half] = _triangular_inverse(upper[:, :half, :half])
    last = inverse[:, half:, half:] = _triangular_inverse(upper[:, half:, half:])
    inverse[:, :half, half:] = -(first @ upper[:, :half, half:] @ last)
    return inverse


class NormalEquations:
    """The program, reordered: A x + `load` x₀ = `target`, and G x + `reserve` x₀ + `offset` in the cones.

    The cones' rows run size by size, then component by component. `order` gives the program's number of each variable,
    and `row_order` that of each of those rows.
    """

    def __init__(self, program: ConeProgram) -> None:
        rows, count = program.matrix.tocsr(), program.equalities
        equations, inequalities = rows[:count, 1:].tocoo(), rows[count:, 1:].tocoo()
        sizes = np.append(np.ones(program.linear, int), program.cones)
        cone = np.repeat(np.arange(len(sizes)), sizes)
        component = np.arange(len(cone)) - (np.cumsum(sizes) - sizes)[cone]
        kinds, kind = np.unique(sizes, return_inverse=True)
        group, cone_group = variable_groups(program)
        groups = max(group.max(), cone_group.max()) + 1

        touched, entry = np.unique(group[equations.col] * count + equations.row, return_inverse=True)
        owner, touched = np.divmod(touched, max(count, 1))
        heights = np.bincount(owner, minlength=groups)
        # Groups with about as many equations are padded to the same number.
        shapes = [np.bincount(group, minlength=groups), np.ceil(3 * np.log(heights.clip(3))).astype(int)]
        shapes += [np.bincount(cone_group[kind == k], minlength=groups) for k in range(len(kinds))]
        keys = np.ravel_multi_index(shapes, [shape.max() + 1 for shape in shapes])
        _, examples, batch = np.unique(keys, return_index=True, return_inverse=True)
        member, variable, height = _ranks(batch), _ranks(group), _ranks(owner)
        place, members = _ranks(cone_group * len(kinds) + kind), np.bincount(batch)

        widths, counts = shapes[0][examples], np.array(shapes[2:])[:, examples]
        starts = np.cumsum(widths * members) - widths * members
        cone_starts, totals = np.cumsum(counts * members, axis=1) - counts * members, np.bincount(kind)
        self.order = np.argsort(starts[batch[group]] + variable * members[batch[group]] + member[group])
        position = cone_starts[kind, batch[cone_group]] + place * members[batch[cone_group]] + member[cone_group]
        self.stops = np.cumsum(kinds * totals)
        row_order = np.argsort(
            (self.stops - kinds * totals)[kind[cone]] + component * totals[kind[cone]] + position[cone]
        )
        self.sizes, self.row_order = kinds, row_order
        self.A, self.G = equations.tocsr()[:, self.order], inequalities.tocsr()[row_order][:, self.order]
        self.At, self.Gt = self.A.T.tocsr(), self.G.T.tocsr()
        first = program.matrix[:, [0]].toarray()[:, 0]
        self.load, self.reserve = first[:count], first[count:][row_order]
        self.target, self.offset = -program.offset[:count], program.offset[count:][row_order]

        self._batches = []
        in_equations, in_cones = batch[group[equations.col]], batch[group[inequalities.col]]
        for number in np.flatnonzero(widths):
            n, v, own = members[number], widths[number], batch[owner] == number
            numbers = np.zeros((heights[batch == number].max(), n), int)
            numbers[height[own], member[owner[own]]] = touched[own]
            # Padding repeats a group's last equation, which keeps them in order.
            numbers, block = np.maximum.accumulate(numbers), np.zeros((len(numbers), v, n))
            if v > _FEW:
                block = np.ascontiguousarray(block.transpose(2, 0, 1)).transpose(1, 2, 0)
            some = np.flatnonzero(in_equations == number)
            column = equations.col[some]
            block[height[entry[some]], variable[column], member[group[column]]] = equations.data[some]
            cones, some = [], np.flatnonzero(in_cones == number)
            for k in np.flatnonzero(counts[:, number]):
                own = some[kind[cone[inequalities.row[some]]] == k]
                row, column = inequalities.row[own], inequalities.col[own]
                part = np.zeros((kinds[k], counts[k, number], v, n))
                part[component[row], place[cone[row]], variable[column], member[group[column]]] = inequalities.data[own]
                cones.append((int(k), slice(cone_starts[k, number], cone_starts[k, number] + part.shape[1] * n), part))
            self._batches.append(_Batch(slice(starts[number], starts[number] + v * n), cones, block, numbers, block))
        self._analyse(count)

    def _analyse(self, count: int) -> None:
        keys = [np.arange(count) * (count + 1)]
        for batch in self._batches:
            later, earlier = np.tril_indices(len(batch.rows))
            keys.append((batch.rows[earlier] * count + batch.rows[later]).ravel())
        pattern, self._slots = np.unique(np.concatenate(keys), return_inverse=True)
        self._values = np.zeros(len(self._slots))
        self._parts = np.split(self._values, np.cumsum([len(part) for part in keys])[:-1])[1:]
        column, row = np.divmod(pattern, count)
        self.factor = Cholesky(row, column)

    def by_size(self, vector: Array) -> list[Array]:
        """Views of a vector on the cones' rows, each (size, cones)."""
        return [
            part.reshape(size, -1) for size, part in zip(self.sizes, np.split(vector, self.stops[:-1]), strict=True)
        ]

    def factorise(self, scalings: list[Scaling], looseness: float) -> None:
        """A H⁻¹ Aᵀ, where H = Gᵀ W⁻² G, or `looseness` for a variable in no cone. Raises `ArithmeticError`."""
        for batch, part in zip(self._batches, self._parts, strict=True):
            batch.factorise(scalings, looseness, part)
        self.factor.factorise(np.bincount(self._slots, self._values))

    def in_groups(self, vector: Array) -> Array:
        """H⁻¹ vector."""
        return np.concatenate([batch.solve(vector) for batch in self._batches])
