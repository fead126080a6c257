"""A column's one force acts on all of its triangles, which would fill the solver's matrices. So each footprint is cut
into small patches, each with a force of its own that is tied to the next."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array

_TRIANGLES = 8


@dataclass(frozen=True, eq=False)
class Patches:
    """Each triangle's `label` or -1, and each patch's `footprint`, in rising order."""

    label: Array
    footprint: Array

    @property
    def opens(self) -> Array:
        """Whether each is the first of its column."""
        return np.diff(self.footprint, prepend=-1) > 0


def patches_of(meshed: MeshedPlan, stiff: Array) -> Patches:
    """Triangles that are `stiff` bring no equations of their own, so a patch may have any number."""
    own, label = np.flatnonzero(meshed.footprint >= 0), np.full(len(stiff), -1)
    if not len(own):
        return Patches(label, own)
    # The leaves of a k-d tree keep neighbours together.
    own = own[cKDTree(meshed.mesh.corners[own].mean(axis=1), leafsize=2).indices]
    own = own[np.argsort(meshed.footprint[own], kind="stable")]
    footprint, before = meshed.footprint[own], np.cumsum(~stiff[own]) - ~stiff[own]
    rank = (before - before[np.searchsorted(footprint, footprint)]) // _TRIANGLES
    opens = (np.diff(footprint, prepend=-1) > 0) | (np.diff(rank, prepend=0) > 0)
    label[own] = np.cumsum(opens) - 1
    return Patches(label, footprint[opens])
