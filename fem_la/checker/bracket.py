"""From checked fields to the bracket. A proof can only be made by running the checker."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem_la.checker.lower import Safe, check_moments
from fem_la.checker.tiling import require
from fem_la.checker.upper import Balance, check_mechanism
from fem_la.model.fields import Mechanism, MomentField
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan

# Of the gap: the most that raising zero strengths may be worth in the mechanism.
SMALL_PART = 0.1
# Of the bound: where the gap is too narrow for that, up to this much is taken off instead.
_MOST_OWED = 1e-4


@dataclass(frozen=True, eq=False)
class StaticProof:
    meshed: MeshedPlan
    moments: MomentField
    raising: bool = False
    safe: Safe = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "safe", check_moments(self.meshed, self.moments, self.raising))


@dataclass(frozen=True, eq=False)
class KinematicProof:
    meshed: MeshedPlan
    mechanism: Mechanism
    balance: Balance = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "balance", check_mechanism(self.meshed, self.mechanism))


@dataclass(frozen=True, eq=False)
class Bracket:
    """The best proofs so far, each on its own mesh. `standing` is a field for the dead loads alone."""

    plan: Plan
    static: StaticProof | None = None
    kinematic: KinematicProof | None = None
    standing: StaticProof | None = None

    def __post_init__(self) -> None:
        """The last gate for every path. Raises `CheckError`."""
        lower, upper = self._carried or 0.0, self.upper
        require(upper is None or lower <= upper, "its lower bound is above its upper bound")
        require(self.dead_lower <= self.dead_upper, "its lower bound on the dead loads is above its upper bound")
        require(
            self.owed <= _MOST_OWED * lower, "its lower bound owes too much to a strength that the plate does not have"
        )

    @property
    def owed(self) -> float:
        """All that raised strengths are worth, if that is more than a small part of the gap."""
        extra, lower = self.raise_in_mechanism, self._carried or 0.0
        return extra if extra and extra > SMALL_PART * ((self.upper or 0.0) - lower) + 1e-6 * lower else 0.0

    @cached_property
    def raise_in_mechanism(self) -> float:
        """What the raised strengths that the moments draw on would add to the upper bound."""
        drawn = max((proof.safe.drawn for proof in (self.static, self.standing) if proof), default=0.0)
        if not (drawn and self.kinematic and self.upper is not None and self._carried):
            return 0.0
        meshed, balance = self.kinematic.meshed, self.kinematic.balance
        stronger = meshed.with_materials(tuple(each.raised(drawn) for each in meshed.plan.materials))
        extra = check_mechanism(stronger, self.kinematic.mechanism).dissipation - balance.dissipation
        return max(self.plan.units.load_factor(extra / balance.live_work), 0.0)

    @property
    def dead_lower(self) -> float:
        """A multiple of the dead loads that the plate carries with no live load."""
        return self.standing.safe.dead if self.standing and self.standing.safe.live == 0 else 0.0

    @property
    def dead_upper(self) -> float:
        return self.kinematic.balance.dead_factor if self.kinematic and self.plan.has_dead_load else np.inf

    @property
    def has_dead_load(self) -> bool:
        return self.plan.has_dead_load

    @property
    def collapsed(self) -> bool:
        return self.dead_upper < 1

    @property
    def lower(self) -> float | None:
        """None until the dead loads are shown to be carried."""
        return None if self._carried is None else self._carried - self.owed

    @property
    def _carried(self) -> float | None:
        """Safe pairs of (live, dead) factors form a convex set. The field's pair is blended with (0, 0) or with
        the dead loads' own, whichever brings its dead factor to exactly 1."""
        if self.plan.has_dead_load and self.dead_lower < 1:
            return None
        if self.static is None:
            return 0.0
        safe, share = self.static.safe, 1.0
        if self.plan.has_dead_load:
            share = 1 / safe.dead if safe.dead >= 1 else (self.dead_lower - 1) / (self.dead_lower - safe.dead)
            # Where dead load holds the plate down, scaling both factors gives back the margin that was taken.
            share *= 1 - safe.margin
        return self.plan.units.load_factor(max(share * safe.live, 0.0))

    @property
    def upper(self) -> float | None:
        """None until a mechanism is found on which the live loads do work."""
        factor = self.kinematic.balance.live_factor if self.kinematic else np.inf
        return self.plan.units.load_factor(factor) if np.isfinite(factor) else None

    @property
    def gap(self) -> float | None:
        lower, upper = self.lower, self.upper
        return (upper - lower) / lower if lower and upper is not None else None

    @property
    def raised(self) -> float:
        """The share by which zero strengths were raised for the lower bound."""
        return max((proof.safe.raised for proof in (self.static, self.standing) if proof), default=0.0)
