"""Showing only the part of a large plate that moves, with a key to where that is."""

import numpy as np
from matplotlib.patches import Rectangle

from fem_la.checker.bracket import KinematicProof
from fem_la.evaluate import peak_deflection
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array, norm
from platebound.writing.pictures.page import FONT_SIZE, INK, PLATE, SAGGING, WIDTH, Picture
from platebound.writing.pictures.raster import Grid
from platebound.writing.pictures.top_view import TopView, add_area

# Of the peak deflection: less than this counts as rest.
_AT_REST = 0.01
# The least enlargement that is worth losing the rest of the plate for, and the most.
_LEAST, _MOST = 1.4, 5.0
_KEY_ROOM = np.array([2.6, 0.9])


def _boxes(meshed: MeshedPlan) -> tuple[Array, Array]:
    """The low and high corners of a box round each triangle, in each mirrored copy: (copies, triangles, 2)."""
    wedge, mesh = meshed.plan.wedge, meshed.mesh
    corners = mesh.corners[None]
    if wedge:
        corners = wedge.centre + (corners - wedge.centre) @ wedge.images().transpose(0, 2, 1)[:, None]
    bulge = norm(mesh.bases.control - (mesh.bases.start + mesh.bases.end) / 2)[:, None]
    return corners.min(axis=2) - bulge, corners.max(axis=2) + bulge


def triangles_on(meshed: MeshedPlan, grid: Grid) -> Array:
    """Whether some copy of each may reach the grid."""
    if meshed.plan.is_sector:
        return np.ones(len(meshed.mesh), bool)
    (low, high), corner = _boxes(meshed), np.array([grid.corner.real, grid.corner.imag])
    reach = (high >= corner) & (low <= corner + grid.pixel * np.array(grid.shape[::-1]))
    return np.asarray(reach.all(axis=2).any(axis=0))


def on_moving_part(whole: TopView, proof: KinematicProof) -> TopView:
    """`whole` itself, unless most of the plate is at rest."""
    if proof.meshed.plan.is_sector:
        return whole
    moving = abs(proof.mechanism.deflection).max(axis=1) > _AT_REST * peak_deflection(proof)
    lows, highs = (whole.plan.units.restored(corners[:, moving].reshape(-1, 2)) for corners in _boxes(proof.meshed))
    low, high, size = lows.min(axis=0), highs.max(axis=0), whole.high - whole.low
    pad = np.maximum(0.05 * (high - low).max(), (size.max() / _MOST - (high - low)) / 2)
    view = whole.zoomed(np.maximum(low - pad, whole.low), np.minimum(high + pad, whole.high))
    return view if whole.inch > _LEAST * view.inch and (view.high - view.low).prod() < size.prod() / 2 else whole


def draw_key_plan(picture: Picture, whole: TopView, view: TopView) -> None:
    """At the foot of the picture."""
    size, top = whole.high - whole.low, picture.get_figheight() - picture.heading
    width, height = size / (size / _KEY_ROOM).max()
    picture.lengthen(height + 0.1)
    axes = picture.panel(WIDTH / 2 - width, top + 0.05, width, height)
    axes.set(xlim=(whole.low[0], whole.high[0]), ylim=(whole.low[1], whole.high[1]))
    axes.set_axis_off()
    add_area(axes, whole.plate, facecolor=PLATE, edgecolor=INK, linewidth=0.5, clip_on=False)
    box = Rectangle(tuple(view.low), *(view.high - view.low), fc=SAGGING + "30", ec=SAGGING, lw=0.8, clip_on=False)
    axes.add_artist(box)
    words = f"The part that is shown.\nThe rest moves by under {_AT_REST:.0%} of the peak."
    axes.annotate(words, (1, 0.5), (10, 0), "axes fraction", "offset points", va="center", fontsize=FONT_SIZE)
