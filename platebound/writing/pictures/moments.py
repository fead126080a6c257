"""The lower bound's principal moments, their trajectories, and the share of the strength that they use."""

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap

from fem_la.checker import sampling
from fem_la.checker.bracket import Bracket, StaticProof
from fem_la.evaluate import safe_share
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

    width, height = view.high - view.low
    stacked = width > 1.7 * height
    size = 3 * (5.2 * height / width + 0.4) + 0.45 if stacked else min(1.95 * height / width, 5.0) + 1.3
    picture = new_picture(title, field_caption("Moments", bracket), size)
    panels = picture.subplots(*((3, 1) if stacked else (1, 3)), sharex=True, sharey=True)
    grid = view.grid(_PIXELS_PER_INCH)
    mean, deviator, used = moments_on(proof, grid)
    peak, places = float(np.nanmax(abs(mean) + abs(deviator))), view.places(grid)
    limit = float(rounded(peak, 2, up=True))
    on_plate = shapely.contains_xy(view.plate.buffer(view.inch / _PIXELS_PER_INCH), places.real, places.imag)
    for axes, sign, name in zip(panels, (1, -1), ("Greater", "Lesser"), strict=False):
        image = view.draw_image(axes, grid, mean + sign * abs(deviator), cmap=_SIGNED, vmin=-limit, vmax=limit)
        axes.set_title(f"{name} principal moment", fontsize=FONT_SIZE)
        lines = trajectories(sign * deviator * on_plate, 0.004 * peak, 9 if stacked else 15)
        lines = [places[0, 0] + line * (places[0, 1] - places[0, 0]) for line in lines]
        drawn = LineCollection([np.c_[z.real, z.imag] for z in lines], colors=INK, linewidths=0.3, alpha=0.75, zorder=3)
        axes.add_collection(drawn, autolim=False).set_clip_path(view.clip, axes.transData)
    shares = view.draw_image(panels[2], grid, used, cmap=_SHARES, vmin=0, vmax=1)
    panels[2].set_title("Share of the strength used", fontsize=FONT_SIZE)
    for axes in panels:
        view.frame(axes, 0.08)
        view.draw_outline(axes)
        view.draw_columns(axes)
        axes.label_outer()
    for shown, owners, label, aspect in (
        (image, panels[:2], "Hogging (−), sagging (+); lines follow its direction", 44),
        (shares, panels[2:], "1 is at yield", 21),
    ):
        location, aspect = ("right", aspect // 2) if stacked else ("bottom", aspect)
        bar = picture.colorbar(shown, ax=list(owners), pad=0.03, location=location, aspect=aspect)
        bar.set_label(label.replace("; ", ";\n") if stacked else label, fontsize=FONT_SIZE - 1)
        bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.5)
        bar.ax.spines["outline"].set_linewidth(0.5)
    return picture


def field_caption(subject: str, bracket: Bracket) -> str:
    if bracket.static and bracket.lower is not None:
        return f"{subject} at the lower bound, load factor {bounds_text(bracket.lower, bracket.upper)[0]}"
    return f"{subject} under the largest multiple of the dead loads that was shown to be carried"


def moments_on(proof: StaticProof, grid: Grid) -> tuple[Array, Array, Array]:
    """The mean and deviator of the moments in the user's units, and the share of the strength; not in rigid zones."""
    meshed, states = proof.meshed, proof.moments.moments * safe_share(proof)
    if meshed.thick.any():
        states = np.concatenate([states, sampling.one_degree_up(sampling.divergence(states, meshed.mesh))], axis=-1)
    materials = [material.raised(proof.safe.raised) for material in meshed.plan.materials]

    def field(elements: Array, points: Array) -> tuple[Array, Array]:
        local = sampling.values(states[elements], points)
        mean, deviator = raster.split(local)
        used = by_material(materials, meshed.material[elements], local, lambda material, state: material.gauge(state))
        return np.stack([mean, used], axis=-1), deviator

    samples = Samples.join(list(raster.in_triangles(meshed, ~meshed.rigid, grid.pixel, field)))
    (mean, used), deviator = raster.averages(samples, meshed.plan.wedge, grid, 0.7)
    return mean.astype(float) * meshed.plan.units.moment, deviator.astype(complex) * meshed.plan.units.moment, used
