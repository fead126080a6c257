"""Yield criteria, a file each. A new one subclasses `Criterion`."""

from fem_la.criteria.base import ConicSet, Criterion
from fem_la.criteria.johansen import Johansen
from fem_la.criteria.mises import Mises
from fem_la.criteria.rigid import Rigid
from fem_la.criteria.shear import IndependentShear, MisesWithShear
from fem_la.criteria.tresca import Tresca

__all__ = ["ConicSet", "Criterion", "IndependentShear", "Johansen", "Mises", "MisesWithShear", "Rigid", "Tresca"]
