"""Support reactions at the lower bound: a diagram along each supported line, and a disc at each column or corner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import ndimage

from fem_la.evaluate import Reactions, reactions_of
from fem_la.model.problem import Hold
from meshes.arrays import Array, components, norm, rightward
from platebound.results.solution import Solution
from platebound.writing.pictures.moments import field_caption
from platebound.writing.pictures.page import FONT_SIZE, INK, SHEAR, Picture, add_legend
from platebound.writing.pictures.top_view import TopView, add_lines

_UP, _DOWN = SHEAR, "#a23b8c"
# In inches: the tallest ordinate, and the length over which the reaction is averaged.
_HEIGHT, _SMOOTHING = 0.42, 0.07
_MOST_LABELS = 16
_LABEL: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": FONT_SIZE - 1, "zorder": 7}


@dataclass(frozen=True, eq=False)
class Diagram:
    """The reaction per unit length at stations along one smooth supported line, and its total."""

    stations: Array
    outward: Array
    intensity: Array
    total: float


def reactions_figure(solution: Solution) -> Picture:
    view, bracket = TopView(solution.run.whole), solution.run.bracket
    proof = bracket.static or bracket.standing
    if proof is None:
        picture, axes = view.page(solution.statement.title, "No reactions were checked before the run ended")
        add_legend(picture, view.draw_supports(axes))
        return picture
    found = reactions_of(proof)
    total = found.forces.sum() + found.point_forces.sum() + found.bed
    caption = f"{field_caption('Reactions', bracket)}; total {_figures(total, 4)}"
    picture, axes = view.page(solution.statement.title, caption, margin=_HEIGHT + 0.25)
    handles = _draw_diagrams(view, axes, diagrams(view, found)) + _draw_points(axes, found)
    if found.bed:
        handles.append(Line2D([], [], linestyle="", label=f"The bed carries {_figures(found.bed, 4)}"))
    add_lines(axes, view.lines[view.plan.hold != Hold.NONE], color=INK, linewidth=1.3, zorder=5)
    add_legend(picture, handles + view.draw_outline(axes))
    return picture


def diagrams(view: TopView, found: Reactions) -> list[Diagram]:
    if not len(found.forces):
        return []
    lines, middles, drawn = _smooth_lines(view), shapely.points(found.middles), []
    nearest = shapely.STRtree(lines).nearest(middles)
    for number in np.unique(nearest):
        line, edges = lines[number], np.flatnonzero(nearest == number)
        edges = edges[np.argsort(shapely.line_locate_point(line, middles[edges]))]
        reached, carried = (np.append(0, np.cumsum(values[edges])) for values in (found.lengths, found.forces))
        ends = np.linspace(0, 1, int(np.ceil(4 * line.length / (_SMOOTHING * view.inch))) + 2)
        intensity = np.diff(np.interp(ends * reached[-1], reached, carried)) / (ends[1] * reached[-1])
        intensity = ndimage.gaussian_filter1d(intensity, 4, mode="wrap" if line.is_closed else "reflect")
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, ends, normalized=True))
        outward = rightward(np.gradient(points, axis=0))
        if line.is_closed:
            outward[[0, -1]] = outward[0] + outward[-1]
        outward /= norm(outward)[:, None]
        probe = (points + 0.02 * view.inch * outward)[len(points) // 2]
        outward *= -1 if shapely.contains_xy(view.plate, *probe) else 1
        drawn.append(Diagram(points, outward, np.interp(ends, ends[:-1] + ends[1] / 2, intensity), float(carried[-1])))
    return drawn


def _smooth_lines(view: TopView) -> Any:
    """The supported pieces, joined where one runs on into the next."""
    skeleton, held = view.plan.skeleton, np.flatnonzero(view.plan.hold != Hold.NONE)
    leaving = (skeleton.pieces[held].velocity(np.array([0.0, 1.0])) * [[1.0], [-1.0]]).reshape(-1, 2)
    nodes = skeleton.ends[held].ravel()
    order = np.argsort(nodes)
    pairs = np.column_stack([order[:-1], order[1:]])
    opposed = norm((leaving / norm(leaving)[:, None])[pairs].sum(axis=1)) < 1e-3
    run = components(len(held), pairs[opposed & (nodes[pairs[:, 0]] == nodes[pairs[:, 1]])] // 2)
    order = np.argsort(run)
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(view.lines[held[order]], indices=run[order])))


def _draw_diagrams(view: TopView, axes: Axes, drawn: list[Diagram]) -> list[Artist]:
    peak = max((abs(diagram.intensity).max() for diagram in drawn), default=0.0)
    if not peak:
        return []
    handles, scale = list[Artist](), _HEIGHT * view.inch / peak
    for sign, colour, name in ((1, _UP, "Upward"), (-1, _DOWN, "Holding down")):
        heights = [(sign * diagram.intensity).clip(0) for diagram in drawn]
        highest = max(height.max() for height in heights)
        if highest > 0.01 * peak:
            outlines = [
                np.vstack([diagram.stations, (diagram.stations + scale * height[:, None] * diagram.outward)[::-1]])
                for diagram, height in zip(drawn, heights, strict=True)
            ]
            axes.add_collection(PolyCollection(outlines, facecolors=colour + "70", zorder=4.5), autolim=False)
            handles.append(Patch(facecolor=colour + "70", label=f"{name}, up to {_figures(highest)} per unit length"))
    for diagram in sorted(drawn, key=lambda diagram: -abs(diagram.total))[:_MOST_LABELS]:
        # Off the middle, where a wall often meets the line.
        station = int(0.3 * len(diagram.stations))
        reach = scale * abs(diagram.intensity[max(station - 8, 0) : station + 9]).max() + 0.1 * view.inch
        x, y = diagram.outward[station]
        axes.annotate(
            f"Σ {_figures(diagram.total)}",
            tuple(diagram.stations[station] + reach * diagram.outward[station]),
            rotation=90 - np.degrees(np.arctan2(x, y) + np.pi / 2) % 180,
            **_LABEL,
        )
    return handles


def _draw_points(axes: Axes, found: Reactions) -> list[Artist]:
    handles, sizes = list[Artist](), abs(found.point_forces)
    whole = sizes.sum() + abs(found.forces).sum() + found.bed
    shown = sizes > 1e-3 * whole
    for sign, colour, name in ((1, _UP, "upward"), (-1, _DOWN, "holding down")):
        chosen = shown & (sign * found.point_forces > 0)
        if chosen.any():
            areas = 6 + 110 * sizes[chosen] / max(sizes.max(), 0.05 * whole)
            x, y = found.points[chosen].T
            axes.scatter(x, y, s=areas, c=colour, edgecolors="white", linewidths=0.5, zorder=6)
            handles.append(Line2D([], [], marker="o", linestyle="", color=colour, label=f"Point force, {name}"))
    if shown.sum() <= 2 * _MOST_LABELS:
        middle = np.array([np.mean(axes.get_xlim()), np.mean(axes.get_ylim())])
        for point, force in zip(found.points[shown], found.point_forces[shown], strict=True):
            away = np.where(point >= middle, 1, -1) * [13, 9]
            axes.annotate(_figures(force), tuple(point), tuple(away), textcoords="offset points", **_LABEL)
    return handles


def _figures(value: float, count: int = 3) -> str:
    return f"{float(f'{value:.{count}g}'):g}".replace("-", "−")
