"""The plane arch whose virtual work is the shell's divided by A: Akhvlediani (1970), (10) to (12)."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from analytic._numerics import Array
from analytic.shell._axis import Axis, divide_meridian
from analytic.shell._description import CrownForce, LineLoad, Load, Pressure, Shell
from analytic.shell._plan import Plan
from analytic.shell._resistances import Resistances, shell_resistances


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Rates of motion of the arch. A side of the shell turns and spreads by these divided by its λ."""

    deflection: Array
    """δ of each node, downwards."""
    spread: Array
    """τ of each node, outwards; the corner cracks are open where it is positive."""
    rotation: Array
    """φ of each link, positive when its outer end rises."""


@dataclass(frozen=True, eq=False)
class Arch:
    """Nodes (x, z) from the crown outwards, with their loads as rows [downwards, outwards]."""

    x: Array
    z: Array
    live: Array
    dead: Array
    _resistances: Resistances = field(repr=False)

    def mechanism(self, rotation: ArrayLike, drop: float = 0.0, spread: float = 0.0) -> Mechanism:
        """The motion that follows from the links' rotations and the first node's movement, (11)."""
        turns = np.broadcast_to(np.asarray(rotation, dtype=float), len(self.x) - 1)
        down, out = (np.append(0.0, np.cumsum(-turns * np.diff(along))) for along in (self.x, self.z))
        return Mechanism(drop + down, spread + out, turns)

    def virtual_work(self, mechanism: Mechanism) -> tuple[float, float, float]:
        """The work of the live loads, that of the dead loads, and the dissipation, (10)."""
        movement = np.concatenate([mechanism.deflection, mechanism.spread])
        dissipation = self._resistances.dissipation(np.concatenate([movement, mechanism.rotation]))
        return float(self.live.ravel() @ movement), float(self.dead.ravel() @ movement), dissipation

    def funicular_forces(self, vertical: ArrayLike) -> Array:
        """Complete the given downward nodal loads to a set that the axis carries with no moments.

        The edge takes the vertical reaction, and each node gets the outward force that keeps the thrust on
        the axis. Such a set does no work in any mechanism, so adding it changes no load factor (section 3).
        """
        down = np.array(np.broadcast_to(np.asarray(vertical, dtype=float), self.x.shape))
        shear, run, rise = -np.cumsum(down[:-1]), np.diff(self.x), np.diff(self.z)
        if np.any((rise == 0) & (shear != 0)):
            raise ValueError("A horizontal link cannot carry vertical load without bending.")
        thrust = -shear * run / np.where(rise == 0, 1.0, rise)
        down[-1] = shear[-1]
        return np.array([down, -np.diff(thrust, prepend=0.0, append=0.0)])

    def with_dead_load(self, forces: ArrayLike) -> "Arch":
        """The arch with more dead load, given like `dead`."""
        return replace(self, dead=self.dead + np.asarray(forces, dtype=float))

    def _compatibility(self) -> sparse.csr_array:
        """Rows Δδ + φΔx and Δτ + φΔz, which vanish because the links are rigid."""
        links = len(self.x) - 1
        step = sparse.eye_array(links, links + 1, k=1) - sparse.eye_array(links, links + 1)
        run, rise = sparse.diags_array(np.diff(self.x)), sparse.diags_array(np.diff(self.z))
        return sparse.block_array([[step, None, run], [None, step, rise]], format="csr")


def equivalent_arch(shell: Shell) -> Arch:
    """The arch along the section through the pole and the nearest side."""
    axis = divide_meridian(shell)
    live, dead = np.zeros((2, 2, len(axis.x)))
    for load in shell.loads:
        (dead if load.dead else live)[:] += _nodal_forces(load, shell.plan, axis)
    return Arch(axis.x, axis.z, live, dead, shell_resistances(shell, axis))


def _nodal_forces(load: Load, plan: Plan, axis: Axis) -> Array:
    """(7), divided by A."""
    forces = np.zeros((2, len(axis.x)))
    if isinstance(load, CrownForce):
        if axis.x[0] > 0:
            raise ValueError("A force at the crown needs a meridian that starts at fraction 0.")
        forces[0, 0] = load.force / plan.A
    elif isinstance(load, LineLoad):
        node = axis.node_at(load.at)
        forces[:, node] = axis.x[node] * np.array([plan.K1 * load.down, load.outward])
    elif isinstance(load, Pressure):
        forces[0] = plan.K_pressure * load.intensity * axis.ring_areas(axis.runs_between(load.start, load.end))
    else:
        # A farther side is flatter, so each has its own slant length.
        steps = zip(np.diff(axis.x), np.diff(axis.z), strict=True)
        weights = plan._widths * plan._ratios / plan.A
        slants = [weights @ np.sqrt((plan._ratios * run) ** 2 + rise**2) for run, rise in steps]
        forces[0] = load.intensity * axis.ring_areas(np.array(slants))
    return forces
