"""The lower bound's principal moments, their trajectories, and the share of the strength that they use."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap

from fem_la.checker import sampling
from fem_la.checker.bracket import Bracket, StaticProof
from fem_la.evaluate import SHOWN_FLOOR, safe_share
from fem_la.model.meshed_plan import by_material
from meshes.arrays import Array
from platebound.results.digits import bounds_text, rounded
from platebound.results.solution import Solution
from platebound.writing.pictures import raster
from platebound.writing.pictures.page import FONT_SIZE, INK, Picture, add_legend, new_picture
from platebound.writing.pictures.raster import Grid, Samples
from platebound.writing.pictures.top_view import TopView
from platebound.writing.pictures.trajectories import trajectories

_PIXELS_PER_INCH = 75
_SIGNED = LinearSegmentedColormap.from_list("moments", ["#2f86c4", "#a3cce8", "#fbfbf8", "#f7c09c", "#e5682a"])
_SHARES = LinearSegmentedColormap.from_list("shares", ["#fbfbf8", "#dcebd9", "#a9d3b5", "#58a891", "#1f6670"])


def moments_figure(solution: Solution) -> Picture:
    view, bracket, title = TopView(solution.run.whole), solution.run.bracket, solution.statement.title
    proof = bracket.static or bracket.standing
    if proof is None or proof.meshed.rigid.all():
        reason = "A rigid plate has no moments to show" if proof else "No moment field was checked before the run ended"
        picture, axes = view.page(title, reason)
        add_legend(picture, view.draw_supports(axes))
        return picture

    width, height = view.high - view.low + 0.16 * view.inch
    stacked = width > 1.7 * height
    picture, panels, bars = _page(title, field_caption("Moments", bracket), height / width, stacked)
    # Side by side, the panels are a third of the size.
    resolution = _PIXELS_PER_INCH * (1 if stacked else 0.7)
    grid = view.grid(resolution)
    mean, deviator, used = moments_on(proof, grid)
    peak, places = float(np.nanmax(abs(mean) + abs(deviator))), view.places(grid)
    limit = float(rounded(peak, 2, up=True))
    on_plate = shapely.contains_xy(view.plate.buffer(view.inch / resolution), places.real, places.imag)
    for axes, sign, name in zip(panels, (1, -1), ("Greater", "Lesser"), strict=False):
        image = view.draw_image(axes, grid, mean + sign * abs(deviator), cmap=_SIGNED, vmin=-limit, vmax=limit)
        axes.set_title(f"{name} principal moment", fontsize=FONT_SIZE, y=1, pad=4)
        lines = trajectories(sign * deviator * on_plate, 0.004 * peak, 9 if stacked else 10.5)
        lines = [places[0, 0] + line * (places[0, 1] - places[0, 0]) for line in lines]
        drawn = LineCollection([np.c_[z.real, z.imag] for z in lines], colors=INK, linewidths=0.3, alpha=0.75, zorder=3)
        axes.add_collection(drawn, autolim=False).set_clip_path(view.clip, axes.transData)
    shares = view.draw_image(panels[2], grid, used, cmap=_SHARES, vmin=0, vmax=1)
    panels[2].set_title("Share of the strength used", fontsize=FONT_SIZE, y=1, pad=4)
    for axes in panels:
        view.frame(axes, 0.08)
        view.draw_outline(axes)
        view.draw_columns(axes)
    for axis in (axes.xaxis for axes in panels[:2]) if stacked else (axes.yaxis for axes in panels[1:]):
        axis.set_tick_params(label1On=False)
        axis.set_label_text("")
        axis.get_offset_text().set_visible(False)
    for shown, axes, label in (
        (image, bars[0], "Hogging (−), sagging (+); lines follow its direction"),
        (shares, bars[1], "1 is at yield"),
    ):
        bar = picture.colorbar(shown, cax=axes, orientation="horizontal")
        bar.set_label(label, fontsize=FONT_SIZE - 1)
        bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.5)
        bar.ax.spines["outline"].set_linewidth(0.5)
    return picture


def _page(title: str, caption: str, aspect: float, stacked: bool) -> tuple[Picture, list[Axes], list[Axes]]:
    """Three panels, and below them two colour bars."""
    width = 5.9 if stacked else min(2.0, 5.0 / aspect)
    height = width * aspect
    if stacked:
        corners = [(1.1, 0.2 + row * (height + 0.3)) for row in range(3)]
    else:
        corners = [(2.0 + 2.1 * column - width / 2, 0.2) for column in range(3)]
    foot = corners[-1][1] + height + 0.5
    picture = new_picture(title, caption, foot + 0.5)
    panels = [picture.panel(left, top, width, height) for left, top in corners]
    return picture, panels, [picture.panel(1.1, foot, 3.9, 0.09), picture.panel(5.3, foot, 1.8, 0.09)]


def field_caption(subject: str, bracket: Bracket) -> str:
    if bracket.static and bracket.lower is not None:
        return f"{subject} at the lower bound, load factor {bounds_text(bracket.lower, bracket.upper)[0]}"
    return f"{subject} under the largest multiple of the dead loads that was shown to be carried"


def moments_on(proof: StaticProof, grid: Grid) -> tuple[Array, Array, Array]:
    """The mean and deviator of the moments in the user's units, and the share of the strength; not in rigid zones."""
    meshed, states = proof.meshed, proof.moments.moments * safe_share(proof)
    if meshed.thick.any():
        states = np.concatenate([states, sampling.one_degree_up(sampling.divergence(states, meshed.mesh))], axis=-1)
    materials = [material.raised(SHOWN_FLOOR) for material in meshed.plan.materials]

    def field(elements: Array, points: Array) -> tuple[Array, Array]:
        local = sampling.values(states[elements], points)
        mean, deviator = raster.split(local)
        used = by_material(materials, meshed.material[elements], local, lambda material, state: material.gauge(state))
        return np.stack([mean, used], axis=-1), deviator

    samples = Samples.join(list(raster.in_triangles(meshed, ~meshed.rigid, grid.pixel, field)))
    (mean, used), deviator = raster.averages(samples, meshed.plan.wedge, grid, 0.7)
    return mean.astype(float) * meshed.plan.units.moment, deviator.astype(complex) * meshed.plan.units.moment, used
