"""The lower bound's moments, their principal trajectories, and the share of the strength that they use."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize

from fem_la.checker import sampling
from fem_la.checker.bracket import StaticProof
from fem_la.evaluate import SHOWN_FLOOR, safe_share
from fem_la.model.meshed_plan import by_material
from fem_la.model.problem import Hold
from meshes.arrays import Array
from platebound.results.combinations import governing_bracket, under_governing
from platebound.results.digits import rounded, supported_bounds
from platebound.results.solution import Solution
from platebound.writing.pictures import raster
from platebound.writing.pictures.page import FONT_SIZE, INK, Picture, add_legend, new_picture
from platebound.writing.pictures.raster import Grid, Samples
from platebound.writing.pictures.top_view import TopView, add_lines
from platebound.writing.pictures.trajectories import trajectories

# Of the page; and the pixels between trajectories.
_PIXELS_PER_INCH, _SPACING = 75, 9.0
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
    picture, panels, bars, inches = _page(title, field_caption("Moments", solution), height / width)
    resolution = _PIXELS_PER_INCH * inches * view.inch / width
    grid = view.grid(resolution)
    mean, deviator, used = moments_on(proof, grid)
    peak, places = float(np.nanmax(abs(mean) + abs(deviator))), view.places(grid)
    limit = float(rounded(peak, 2, up=True))
    signed, shares = ScalarMappable(Normalize(-limit, limit), _SIGNED), ScalarMappable(Normalize(0, 1), _SHARES)
    fields = {
        "Mx": (mean + deviator.real, signed),
        "My": (mean - deviator.real, signed),
        "Greater principal moment": (mean + abs(deviator), signed),
        "Lesser principal moment": (mean - abs(deviator), signed),
        "Mxy": (deviator.imag, signed),
        "Share of the strength used": (used, shares),
    }
    walls = view.lines[(view.plan.hold != Hold.NONE) & ~view.plan.skeleton.boundary]
    for axes, (name, (values, colours)) in zip(panels, fields.items(), strict=True):
        # Coloured before it is enlarged, which is several times quicker.
        view.draw_image(axes, grid, colours.to_rgba(values, bytes=True))
        axes.set_title(name, fontsize=FONT_SIZE, y=1, pad=3)
        view.frame(axes, 0.08)
        view.draw_outline(axes)
        view.draw_beams(axes, 1.6)
        view.draw_columns(axes)
        add_lines(axes, walls, color=INK, linewidth=0.7, zorder=5)
    on_plate = shapely.contains_xy(view.plate.buffer(view.inch / resolution), places.real, places.imag)
    for axes, sign in zip(panels[2:4], (1, -1), strict=True):
        lines = trajectories(sign * deviator * on_plate, 0.004 * peak, _SPACING)
        lines = [places[0, 0] + line * (places[0, 1] - places[0, 0]) for line in lines]
        drawn = LineCollection([np.c_[z.real, z.imag] for z in lines], colors=INK, linewidths=0.3, alpha=0.75, zorder=3)
        axes.add_collection(drawn, autolim=False).set_clip_path(view.clip, axes.transData)
    for shown, axes, label in (
        (signed, bars[0], "Hogging (−), sagging (+); lines follow a principal direction"),
        (shares, bars[1], "Share of the strength: 1 is at yield"),
    ):
        bar = picture.colorbar(shown, cax=axes, orientation="horizontal")
        bar.set_label(label, fontsize=FONT_SIZE - 1)
        bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.5)
        bar.ax.spines["outline"].set_linewidth(0.5)
    return picture


def _page(title: str, caption: str, aspect: float) -> tuple[Picture, list[Axes], list[Axes], float]:
    """Six panels, as large as a page allows; two colour bars below them; and a panel's width."""
    widths = {count: min(6.8 / count - 0.1, (7.8 * count / 6 - 0.25) / aspect) for count in (1, 2, 3)}
    columns = max(widths, key=widths.__getitem__)
    width, height = widths[columns], widths[columns] * aspect
    left = 4.2 - columns * (width + 0.1) / 2
    corners = [(left + n % columns * (width + 0.1), 0.2 + n // columns * (height + 0.25)) for n in range(6)]
    foot = corners[-1][1] + height + 0.5
    picture = new_picture(title, caption, foot + 0.5)
    panels = [picture.panel(left, top, width, height) for left, top in corners]
    # One pair of scales serves them all.
    for axes in panels:
        axes.axison = axes is panels[6 - columns]
    return picture, panels, [picture.panel(1.1, foot, 3.9, 0.09), picture.panel(5.3, foot, 1.8, 0.09)], width


def field_caption(subject: str, solution: Solution) -> str:
    own = governing_bracket(solution.run.bracket)
    if own.static and own.lower is not None:
        factor = supported_bounds(own.lower, own.upper, solution.required)[0]
        return f"{subject} at the lower bound, load factor {factor}{under_governing(solution.run.bracket)}"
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
