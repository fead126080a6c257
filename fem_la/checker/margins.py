"""What is taken off each bound for rounding and tolerances. docs/proof.md states these margins."""

import numpy as np

from fem_la.checker.tiling import LEAST_MISFIT
from fem_la.model.meshed_plan import MeshedPlan

MAX_DEGREE = 8
_ROUNDING = 1e-10
_SAFETY = 10.0


def for_geometry(meshed: MeshedPlan) -> float:
    """For arithmetic, and for lines and points that were taken to coincide, beside the plate's finest detail."""
    return _ROUNDING + _SAFETY * (meshed.plan.deviation + meshed.misfit + LEAST_MISFIT) / meshed.plan.clearance


def misplaced_force(meshed: MeshedPlan, largest: float) -> float:
    """The residual that stands for moments and reactions up to `largest` acting slightly off the true lines."""
    return largest * meshed.misfit / meshed.plan.clearance


def for_residual(meshed: MeshedPlan, residual: float, applied: float) -> float:
    """For unbalanced forces of total size `residual`, all taken to act where the true mechanism moves most.

    A unit deflection dissipates at least about (weakest strength) × area / diameter², as in a cantilever. The
    second term covers plates so weakly held that they collapse under less.
    """
    weakest = min(strength for material in meshed.plan.materials for strength in material.strengths if strength > 0)
    diameter = np.hypot(*np.ptp(meshed.mesh.nodes, axis=0))
    return float(_SAFETY * residual * (diameter**2 / (meshed.plan.area * weakest) + 1 / applied))


def for_jumps(degree: int) -> float:
    """Dissipation charged per unit of jump, strength and slenderness: more than closing the jump would cost."""
    return _SAFETY * degree**2
