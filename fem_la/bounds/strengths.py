"""How the programs treat materials far stronger than the one that fails. The checker uses the true strengths."""

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.criteria import Criterion
from fem_la.model.fields import MomentField
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array


def _least(material: Criterion) -> float:
    return min(strength for strength in material.strengths if strength > 0)


def stiff_triangles(meshed: MeshedPlan, loading: Loading) -> Array:
    """Those that the mechanism keeps plane."""
    return meshed.each(lambda material: min(material.strengths) >= loading.overstrong)


def capped(material: Criterion, loading: Loading) -> Criterion:
    """The material as the lower bound uses it."""
    cap = loading.headroom * loading.strength
    return material.scaled(_least(material) / cap, 1.0) if cap < _least(material) < np.inf else material


def cap_reached(meshed: MeshedPlan, field: MomentField, loading: Loading) -> bool:
    """Whether the moments seem to be held back by `capped`."""
    states = np.pad(field.moments, ((0, 0), (0, 0), (0, 2)))
    for number, material in enumerate(meshed.plan.materials):
        weaker, own = capped(material, loading), states[meshed.material == number]
        if weaker is not material and weaker.raised(1.0).gauge(own).max(initial=0) > 0.9:
            return True
    return False
