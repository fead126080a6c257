"""Extra lines for the mesh to follow."""

import numpy as np

from fem_la.plan import Plan
from meshes.arcs import Arcs
from meshes.arrays import direction, rightward

_MOST_LINES = 60


def guide_lines(whole: Plan) -> Arcs | None:
    """Where bars run one way only, lines along them through every corner.

    Each strip then carries its own load, and the moment can jump from strip to strip only across such a line.
    """
    lines = []
    for material in whole.materials:
        basis = material.conic().basis
        if basis.shape[1] == 1:
            along = direction(np.arctan2(2 * basis[2, 0], basis[0, 0] - basis[1, 0]) / 2)
            offsets = np.sort(whole.skeleton.nodes @ rightward(along))
            offsets = offsets[np.append(True, np.diff(offsets) > 1e-6)][:: 1 + len(offsets) // _MOST_LINES]
            middles = offsets[:, None] * rightward(along)
            lines.append(Arcs.lines(middles - 2 * along, middles + 2 * along))
    return Arcs.join(lines) if lines else None
