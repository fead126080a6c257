"""What supports can supply, as arrays whose last axis is the most push, pull and, if it has a third entry, moment."""

import numpy as np

from fem_la.model.problem import Hold, Limits, Support
from fem_la.model.units import Units
from meshes.arrays import Array

PUSH, PULL, MOMENT = range(3)


def scaled_limits(kind: Support, limits: Limits, units: Units, length_power: int) -> Array:
    """Of a support that is a point (power 0) or a line (1)."""
    supplies = [kind.hold != Hold.NONE, kind.hold == Hold.DOWN, kind.holds_slope]
    given = np.array([limits.capacity, limits.uplift, limits.moment / units.length])
    return np.where(supplies, given * units.length**length_power / units.moment, 0.0)


def hold_of(limits: Array) -> Array:
    push, pull = limits[..., PUSH], limits[..., PULL]
    return np.where(np.minimum(push, pull) == np.inf, Hold.DOWN, np.where(push + pull > 0, Hold.LIMITED, Hold.NONE))


def at_nodes(point_limits: Array, ends: Array, line_limits: Array) -> Array:
    """A line can gather its force at a point only in a direction in which it has no limit."""
    limits = point_limits.copy()
    np.maximum.at(limits, ends, np.where(line_limits[:, None, :MOMENT] == np.inf, np.inf, 0.0))
    return limits


def finite(limits: Array) -> Array:
    """With 0 for those that are infinite: what a support dissipates per unit of a movement that it allows."""
    return np.where(limits < np.inf, limits, 0.0)
