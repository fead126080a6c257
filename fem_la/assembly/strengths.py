"""How the programs treat materials far stronger than the one that fails. The checker uses the true strengths."""

import numpy as np

from fem_la.assembly.loading import Loading
from fem_la.criteria import Criterion, Mises, Rigid
from fem_la.fields import MomentField
from fem_la.layout import Layout
from meshes.arrays import Array

# Beyond this ratio of strengths a cone solver loses the weaker material in rounding.
OVERSTRONG = 1e5


def _least(material: Criterion) -> float:
    return min(strength for strength in material.strengths if strength > 0)


def stiff_triangles(layout: Layout, loading: Loading) -> Array:
    """Those that the mechanism keeps plane."""
    return layout.each(lambda material: min(material.strengths) >= OVERSTRONG * loading.strength)


def capped(material: Criterion, loading: Loading) -> Criterion:
    """The material as the lower bound uses it."""
    cap = loading.headroom * loading.strength
    if isinstance(material, Rigid):
        return Mises(cap)
    return material.scaled(_least(material) / cap, 1.0) if _least(material) > cap else material


def cap_reached(layout: Layout, field: MomentField, loading: Loading) -> bool:
    """Whether the moments seem to be held back by `capped`."""
    cap = loading.headroom * loading.strength
    strong = layout.each(lambda material: _least(material) > cap)
    return bool(np.abs(field.moments[strong]).max(initial=0) > 0.45 * cap)
