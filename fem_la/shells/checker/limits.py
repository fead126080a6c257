"""Forces between limits (least, most), where least ≤ 0 ≤ most and either may be infinite."""

import numpy as np

from fem_la.checker.tiling import require
from fem_la.model.limits import finite
from meshes.arrays import Array

EPSILON = 2e-16
# The margins for rounding have this factor in hand, as the plate's have.
SAFETY = 10.0


def require_shape(array: Array, shape: tuple[int, ...], what: str) -> None:
    require(array.shape == shape, f"the {what} does not fit the mesh")
    require(abs(array) < 1e100, f"the {what} is not finite")


def share_used(forces: Array, limits: Array) -> float:
    """The largest share of a limit. Raises `CheckError` if a force pulls where it can only push."""
    limit = np.where(forces > 0, limits[..., 1], limits[..., 0])[forces != 0]
    require(limit != 0, "a force acts where the shell has no strength against it")
    return float((forces[forces != 0] / limit).max(initial=0))


def strength_of(*limits: Array) -> float:
    """What all the finite limits could dissipate on a unit strain."""
    return float(sum(finite(abs(each)).max(axis=-1).sum() for each in limits))


def dissipated(strains: Array, limits: Array, weights: Array | float, blur: float) -> tuple[float, Array]:
    """The dissipation against the finite limits, with each strain off by up to `blur` the dearer way; and the
    strains against infinite limits, which a mechanism must not have."""
    both, strengths = np.stack([-strains, strains], axis=-1), abs(limits)
    rates = (both + blur).clip(0) * np.where(np.isinf(strengths), 0.0, strengths)
    return float((rates.sum(axis=-1) * weights).sum()), (both * np.isinf(strengths)).clip(0)
