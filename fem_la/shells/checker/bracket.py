"""From checked fields to a shell's bracket. Factors are on the user's loads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_la.checker.tiling import require
from fem_la.shells.checker.limits import SAFETY

# Of the largest movement: the most that a mechanism may strain anything rigid.
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Safe:
    """`field`, on `meshed`, shows that the shell carries `live` times the live loads with `dead` times the dead."""

    meshed: Any
    field: Any
    live: float
    dead: float
    margin: float


@dataclass(frozen=True, eq=False)
class Collapse:
    """In `field`, on `meshed`, the shell dissipates at most `dissipation`, and the loads do at least `work`: live
    and dead. `margin` is the share of the dissipation that stands for rounding."""

    meshed: Any
    field: Any
    dissipation: float
    work: tuple[float, float]
    margin: float

    @property
    def live(self) -> float:
        """The shell collapses under the dead loads and this multiple of the live ones."""
        return max(self.dissipation - self.work[1], 0.0) / self.work[0] if self.work[0] > 0 else np.inf

    @property
    def dead(self) -> float:
        """It collapses under this multiple of the dead loads alone."""
        return self.dissipation / self.work[1] if self.work[1] > 0 else np.inf


def slip_of(forbidden: float, blur: float, size: float, leverage: float) -> float:
    """The movement that would make a mechanism admissible, if it strains something rigid by `forbidden`."""
    require(size > 1e-100, "the mechanism does not move")
    require(forbidden <= _TOLERANCE * size, "the mechanism tears a joint, crushes a ridge or leaves a support")
    slip = SAFETY * leverage * (forbidden + blur)
    require(slip < 0.01 * size, "what is left of the mechanism's strains is too large beside its movement")
    return slip


@dataclass(frozen=True, eq=False)
class ShellBracket:
    """The best proofs so far, each on its own mesh. `standing` is a field for the dead loads alone."""

    has_dead_load: bool
    static: Safe | None = None
    kinematic: Collapse | None = None
    standing: Safe | None = None

    def __post_init__(self) -> None:
        """The last gate for every path. Raises `CheckError`."""
        require(self.upper is None or (self.lower or 0.0) <= self.upper, "its lower bound is above its upper bound")
        require(self.dead_lower <= self.dead_upper, "its lower bound on the dead loads is above its upper bound")

    @property
    def dead_lower(self) -> float:
        return self.standing.dead if self.standing and self.standing.live == 0 else 0.0

    @property
    def dead_upper(self) -> float:
        return self.kinematic.dead if self.kinematic and self.has_dead_load else np.inf

    @property
    def collapsed(self) -> bool:
        return self.dead_upper < 1

    @property
    def lower(self) -> float | None:
        """None until the dead loads are shown to be carried. Safe pairs of factors are blended as for a plate."""
        if self.has_dead_load and self.dead_lower < 1:
            return None
        if self.static is None:
            return 0.0
        dead, share = self.static.dead, 1.0
        if self.has_dead_load and self.standing:
            share = 1 / dead if dead >= 1 else (self.dead_lower - 1) / (self.dead_lower - dead)
            # Where dead load holds the shell down, scaling both factors gives back the margins that were taken.
            share *= 1 - self.static.margin - self.standing.margin
        return max(share * self.static.live, 0.0)

    @property
    def upper(self) -> float | None:
        return self.kinematic.live if self.kinematic and np.isfinite(self.kinematic.live) else None

    @property
    def gap(self) -> float | None:
        lower, upper = self.lower, self.upper
        return (upper - lower) / lower if lower and upper is not None else None

    @property
    def elements(self) -> int:
        return max((len(proof.meshed) for proof in (self.static, self.kinematic, self.standing) if proof), default=0)
