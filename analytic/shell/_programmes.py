"""The arch's static and kinematic linear programmes, which are dual to each other."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from analytic._numerics import Array
from analytic.shell._arch import Arch, Mechanism

_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_INFEASIBLE, _UNBOUNDED = 2, 3


@dataclass(frozen=True, eq=False)
class Programmes:
    """The arch's data scaled to order one, as the solver's tolerances are absolute."""

    strain: sparse.csr_array
    compatibility: sparse.csr_array
    forward: Array
    backward: Array
    live: Array
    dead: Array
    motion_unit: Array
    force_unit: Array
    load_unit: float

    @classmethod
    def of(cls, arch: Arch) -> "Programmes":
        nodes, resistances = len(arch.x), arch._resistances
        motion_unit = np.concatenate([np.full(2 * nodes, arch.x[-1]), np.ones(nodes - 1)])
        live, dead = (np.append(loads, np.zeros(nodes - 1)) * motion_unit for loads in (arch.live, arch.dead))
        if not live.any():
            raise ValueError("The shell has no live load.")
        strain = resistances.strain @ sparse.diags_array(motion_unit)
        strain_unit = abs(strain).max(axis=1).toarray().ravel()
        forward, backward = resistances.forward * strain_unit, resistances.backward * strain_unit
        sizes = np.concatenate([forward, backward, abs(dead)])
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        # The median, so that a large number standing in for "rigid" does not drown the rest.
        work_unit, live_unit = float(np.median(sizes)) if len(sizes) else 1.0, float(abs(live).sum())
        return cls(
            strain=sparse.diags_array(1 / strain_unit) @ strain,
            compatibility=arch._compatibility() @ sparse.diags_array(motion_unit / arch.x[-1]),
            forward=forward / work_unit,
            backward=backward / work_unit,
            live=live / live_unit,
            dead=dead / work_unit,
            motion_unit=motion_unit / live_unit,
            force_unit=work_unit / strain_unit,
            load_unit=work_unit / live_unit,
        )

    def static(self) -> tuple[float, Array]:
        """The greatest load factor in equilibrium with bounded resistances, and those resistances."""
        link_forces = self.compatibility.shape[0]
        equilibrium = sparse.hstack([-self.live[:, None], self.strain.T, self.compatibility.T])
        lower = np.concatenate([[0.0], -self.backward, np.full(link_forces, -np.inf)])
        upper = np.concatenate([[np.inf], self.forward, np.full(link_forces, np.inf)])
        cost = np.append(-1.0, np.zeros(len(lower) - 1))
        result = _linear_programme(cost, equilibrium, self.dead, lower, upper)
        if result.status == _INFEASIBLE:
            raise ValueError("The shell collapses under its dead load alone.")
        if result.status == _UNBOUNDED:
            raise ValueError(
                "No mechanism of horizontal hinges and corner cracks can move: "
                "give the supports, the moments or the concrete (crushing) a finite strength."
            )
        _require_success(result)
        if result.x[0] <= 1e-12:
            raise ValueError("The shell cannot carry any live load: it needs more support or reinforcement.")
        return float(result.x[0] * self.load_unit), result.x[1 : 1 + len(self.forward)] * self.force_unit

    def kinematic(self) -> tuple[float, Mechanism]:
        """The least dissipation less dead work for unit live work, and the mechanism that has it."""
        forces, motions = self.strain.shape
        identity = sparse.eye_array(forces)
        constraints = sparse.block_array(
            [
                [self.strain, -identity, identity],
                [self.compatibility, None, None],
                [self.live[None, :], None, None],
            ]
        )
        strengths = np.concatenate([self.forward, self.backward])
        rigid = np.isinf(strengths)
        result = _linear_programme(
            cost=np.concatenate([-self.dead, np.where(rigid, 0.0, strengths)]),
            matrix=constraints,
            target=np.append(np.zeros(constraints.shape[0] - 1), 1.0),
            lower=np.concatenate([np.full(motions, -np.inf), np.zeros(2 * forces)]),
            upper=np.concatenate([np.full(motions, np.inf), np.where(rigid, 0.0, np.inf)]),
        )
        _require_success(result)
        nodes = (motions + 1) // 3
        motion = result.x[:motions] * self.motion_unit + 0.0
        return float(result.fun * self.load_unit), Mechanism(*np.split(motion, [nodes, 2 * nodes]))


def _linear_programme(cost: Array, matrix: sparse.sparray, target: Array, lower: Array, upper: Array) -> OptimizeResult:
    bounds = np.column_stack([lower, upper])
    return linprog(cost, A_eq=matrix, b_eq=target, bounds=bounds, method="highs-ds", options=_OPTIONS)


def _require_success(result: OptimizeResult) -> None:
    if not result.success:
        raise ArithmeticError(f"The arch's linear programme failed: {result.message}")
