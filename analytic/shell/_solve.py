"""The collapse of the equivalent arch, with its hinge pattern."""

from dataclasses import dataclass, field

import numpy as np

from analytic._load import CollapseLoad
from analytic._numerics import Array
from analytic.shell._arch import Arch, Mechanism, equivalent_arch
from analytic.shell._description import Shell
from analytic.shell._programmes import Programmes


@dataclass(frozen=True)
class Hinge:
    """A horizontal hinge on the contour at fraction `at`; its rotation is positive in sagging."""

    at: float
    height: float
    rotation: float


@dataclass(frozen=True)
class Solution(CollapseLoad):
    """`value` is the kinematic programme's load factor.

    Both programmes solve the arch exactly. For the shell both are upper bounds, the static one included,
    since the arch stands for just one family of mechanisms.
    """

    static_value: float
    hinges: tuple[Hinge, ...]
    """From the crown outwards. An edge counts only if it turns against a moment."""
    arch: Arch = field(repr=False, compare=False)
    mechanism: Mechanism = field(repr=False, compare=False)
    """Scaled so that the arch's live loads do unit work."""
    moments: Array = field(repr=False, compare=False)
    """The meridional moment per unit length at each node; not unique where the arch stays rigid."""


def solve(shell: Shell | Arch) -> Solution:
    """An upper bound on the factor by which the shell's live loads can be raised."""
    arch = equivalent_arch(shell) if isinstance(shell, Shell) else shell
    programmes = Programmes.of(arch)
    static_value, forces = programmes.static()
    value, mechanism = programmes.kinematic()
    moments = np.divide(forces[: len(arch.x)], arch.x, out=np.full_like(arch.x, np.nan), where=arch.x > 0)
    hinges = _hinges(arch, mechanism)
    return Solution(value, "upper", "Akhvlediani (1970), (10)", static_value, hinges, arch, mechanism, moments)


def _hinges(arch: Arch, mechanism: Mechanism) -> tuple[Hinge, ...]:
    kinks = np.diff(mechanism.rotation, prepend=0.0, append=0.0)
    typical = abs(mechanism.rotation).max() + abs(mechanism.deflection).max() / arch.x[-1]
    turning = abs(kinks) > 1e-7 * typical
    ends, resistances = [0, len(kinks) - 1], arch._resistances
    turning[ends] &= resistances.forward[ends] + resistances.backward[ends] > 0
    return tuple(
        Hinge(float(arch.x[i] / arch.x[-1]), float(arch.z[i]), float(kinks[i])) for i in np.flatnonzero(turning)
    )
