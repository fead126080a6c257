"""How the programs treat strengths far from the one that fails. The checker uses the true ones."""

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.criteria import Criterion
from fem_la.model.fields import MomentField
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array

# A limit on shear binds beside a small support, where the shear force is this many times the moment.
_SHEAR_PER_MOMENT = 1e3


def stiff_triangles(meshed: MeshedPlan, loading: Loading) -> Array:
    """Those that the mechanism keeps plane."""
    return meshed.each(lambda material: min(material.capacities) >= loading.overstrong)


def unbending(material: Criterion, loading: Loading) -> bool:
    """Whether the mechanism may only shear it."""
    return min(material.strengths) >= loading.overstrong > min(material.capacities)


def capped(material: Criterion, cap: float) -> Criterion:
    weaker = material.with_strengths(lambda strength: min(strength, cap))
    return weaker.scaled(1.0, min(1.0, _SHEAR_PER_MOMENT * cap / material.capacities[-1])) if material.thick else weaker


def for_lower_bound(material: Criterion, loading: Loading) -> Criterion:
    weaker = capped(material, loading.headroom * loading.strength)
    bare = weaker.without_slight()
    return weaker if bare.one_way else bare


def cap_reached(meshed: MeshedPlan, field: MomentField, loading: Loading) -> bool:
    """Whether the moments seem to be held back by `for_lower_bound`."""
    cap = loading.headroom * loading.strength
    for number, material in enumerate(meshed.plan.materials):
        if cap < max(material.strengths) < np.inf:
            only_cap = material.with_strengths(lambda strength: cap if strength > cap else 1e6 * cap)
            own = np.pad(field.moments[meshed.material == number], ((0, 0), (0, 0), (0, 2)))
            if only_cap.gauge(own).max(initial=0) > 0.9:
                return True
    return False
