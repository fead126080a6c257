"""Adding forces between limits to a cone program, and repairing what the solver makes of them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import scaled_rows
from fem_la.conic.program import ConeProgram, ProgramBuilder, Solution, widened
from fem_la.conic.repair import project
from fem_la.errors import SolverError
from meshes.arrays import Array

# In units of the loads. The lower bound uses no more of a finite strength, and the upper keeps a greater one rigid.
_FAR = 1e5
NOTHING = ConeProgram(sparse.csc_array((0, 1)), np.empty(0), 0, 0, np.empty(0, int))


def _unit_rows(matrix: sparse.csr_array, first: int = 0) -> Array:
    """The factors that give each row unit length from that column on."""
    sizes = sparse.linalg.norm(matrix[:, first:], axis=1)
    return 1 / np.where(sizes > 1e-12, sizes, 1.0)


@dataclass(frozen=True, eq=False)
class Joined:
    """A program whose last variables are the added forces, in `units`. Those with no strength are left out."""

    program: ConeProgram
    units: sparse.csr_array
    signs: Array
    row_scales: Array

    @classmethod
    def of(
        cls, base: ConeProgram, rows: sparse.csr_array, forces: sparse.csr_array, constant: Array, limits: Array
    ) -> "Joined":
        """`rows` on the base's variables and `forces` on the new ones are added to the equations: first to the
        base's, then as new ones. So is `constant`."""
        count, width, some = base.equalities, base.matrix.shape[1], np.flatnonzero(limits.any(axis=1))
        old, limits = base.matrix.tocsr(), limits[some]
        units = np.minimum(_unit_rows(sparse.csr_array(forces[:, some].T)), np.ptp(limits, axis=1))
        chosen = sparse.csr_array((units, (some, np.arange(len(some)))), shape=(forces.shape[1], len(some)))
        earlier = sparse.vstack([old[:count], sparse.csr_array((len(constant) - count, width))])
        equations = sparse.hstack([earlier + widened(rows, width), forces @ chosen], format="csr")
        scales = _unit_rows(equations, 1)
        builder = ProgramBuilder(equations.shape[1])
        builder.limit(width + np.arange(len(some)), *(limits / units[:, None]).T)
        constant = constant + np.pad(base.offset[:count], (0, len(constant) - count))
        own = builder.program(scaled_rows(scales, equations), scales * constant)
        program = ConeProgram(
            sparse.csc_array(sparse.vstack([own.matrix, widened(old[count:], builder.width)])),
            np.append(own.offset, base.offset[count:]),
            own.equalities,
            own.linear + base.linear,
            base.cones,
        )
        return cls(program, chosen, 1.0 * (limits[:, 0] == 0) - (limits[:, 1] == 0), scales)

    def balanced(self, solution: Solution, signs: Array) -> tuple[Array, Array]:
        """The base's variables, which keep those `signs`, and the added forces, projected onto the equations."""
        count, x = self.program.equalities, solution.x
        equations, width = self.program.matrix.tocsr()[:count], len(x) - len(self.signs)
        target = -self.program.offset[:count] - equations[:, [0]] @ x[:1]
        signs = np.concatenate([signs[1:], np.zeros(width - len(signs)), self.signs])
        x = np.append(x[0], project(equations[:, 1:], target, x[1:], signs, np.zeros(count)))
        return x[:width], self.units @ x[width:]


def capped(limits: Array, scale: float) -> Array:
    """For a lower bound whose loads are about `scale`."""
    return np.where(np.isinf(limits), limits, limits.clip(-_FAR * scale, _FAR * scale))


@dataclass(frozen=True, eq=False)
class Kinematics:
    """The upper bound in its static form: the multipliers of its equations are the mechanism."""

    joined: Joined
    strains: sparse.csr_array
    limits: Array

    @classmethod
    def of(
        cls,
        base: ConeProgram,
        strains: sparse.csr_array,
        limits: Array,
        work: Array,
        scale: float,
        redundant: bool = False,
    ) -> "Kinematics":
        """`strains` are rows on the base's multipliers and then on new ones. `work` is more work of the scaled and
        of the fixed loads on each. Unlimited forces that are `redundant` may carry any load on their rounding, so
        the solver is then given a far limit for them."""
        limits = np.where(abs(limits) > _FAR * scale, np.copysign(np.inf, limits), limits)
        load = sparse.csr_array(-work[:, :1])
        posed = limits.clip(-_FAR * scale, _FAR * scale) if redundant else limits
        return cls(Joined.of(base, load, sparse.csr_array(strains.T), -work[:, 1], posed), strains, limits)

    @property
    def program(self) -> ConeProgram:
        return self.joined.program

    def motion(self, solution: Solution) -> Array:
        """The solver's mechanism, projected so that it strains nothing rigid."""
        load, scales = self.program.matrix[: self.program.equalities, [0]].toarray()[:, 0], self.joined.row_scales
        size = abs(solution.multipliers).max()
        if not size > 0:
            raise SolverError("the solver found no mechanism")
        motion = solution.multipliers * np.copysign(1 / size, -load @ solution.multipliers)
        rigid = np.isinf(self.limits)
        rows = sparse.csr_array(self.strains[rigid.any(axis=1)] @ sparse.diags_array(scales))
        # A strain that is forbidden one way only is an unknown of its own, with the other sign.
        rows, sign = scaled_rows(_unit_rows(rows), rows), (rigid @ [1.0, -1.0])[rigid.any(axis=1)]
        own = sparse.eye_array(len(sign), format="csr")[:, sign != 0]
        x, signs = np.append(motion, own.T @ (rows @ motion)), np.append(np.zeros(len(motion)), sign[sign != 0])
        x = project(sparse.hstack([rows, -own], format="csr"), 0 * sign, x, signs, 0 * sign)
        return scales * x[: len(motion)]
