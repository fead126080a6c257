"""Support reactions at the lower bound: diagrams along lines, discs at columns and corners, and a bed's pressure."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import ndimage

from fem_la.checker.bracket import Bracket
from fem_la.evaluate import Reactions, fields_at
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array, components, merge_points, norm, rightward
from platebound.results.combinations import under_governing
from platebound.results.holders import middle_of, shares_at
from platebound.results.reactions import Carried
from platebound.results.solution import Solution
from platebound.writing.pictures import raster
from platebound.writing.pictures.page import FONT_SIZE, INK, SHEAR, Picture, add_legend
from platebound.writing.pictures.top_view import TopView, add_lines

_UP, _DOWN = SHEAR, "#a23b8c"
# In inches: the tallest ordinate, and the length over which the reaction is averaged.
_HEIGHT, _SMOOTHING = 0.42, 0.07
# In inches: a closed support that is smaller is drawn as one force.
_SMALL = 0.3
_MOST_LABELS, _MOST_POINT_LABELS = 16, 60
_BED_PIXELS_PER_INCH = 60
_BED = LinearSegmentedColormap.from_list("bed", ["#fbfbf8", "#e8d5a8", "#b08a4a"])
_LABEL: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": FONT_SIZE - 1, "zorder": 7}


@dataclass(frozen=True, eq=False)
class Diagram:
    """The reaction per unit length at stations along one smooth supported line, and its total."""

    stations: Array
    outward: Array
    intensity: Array
    total: float


def reactions_figure(solution: Solution) -> Picture:
    view, carried, title = TopView(solution.run.whole), solution.carried, solution.statement.title
    if carried is None:
        picture, axes = view.page(title, "No reactions: the plate was not shown to carry any load")
        add_legend(picture, view.draw_supports(axes))
        return picture
    loads = f"at the lower bound, load factor {solution.shown_bounds[0]}"
    caption = f"Reactions {loads if solution.run.bracket.lower else 'under the dead loads'}"
    caption += under_governing(solution.run.bracket)
    picture, axes = view.page(title, f"{caption}; total {_figures(carried.total, 4)}", margin=_HEIGHT + 0.25)
    fields, points, forces = _gathered(view, carried)
    whole = abs(forces).sum() + sum(abs(field.forces).sum() + field.bed for field in fields)
    handles = _draw_diagrams(view, axes, diagrams(view, fields)) + _draw_points(axes, points, forces, whole)
    if carried.bed:
        _draw_bed(view, picture, axes, solution.run.bracket, carried.bed)
    add_lines(axes, view.lines[view.plan.hold != Hold.NONE], color=INK, linewidth=1.3, zorder=5)
    add_legend(picture, handles + view.draw_beams(axes, 1.6) + view.draw_outline(axes, see_through=bool(carried.bed)))
    return picture


def _gathered(view: TopView, carried: Carried) -> tuple[list[Reactions], Array, Array]:
    """The forces along lines, and the places and sizes of the others. A support too small for a diagram is a point."""
    units, holders = view.plan.units, carried.holders
    sizes = np.array([np.ptp([*each.arcs.start, *each.arcs.end], axis=0).max() for each in holders]) * units.length
    small = np.array([each.closed for each in holders], bool) & (sizes < _SMALL * view.inch)
    small |= np.array([each.footprint is not None for each in holders], bool)

    def left(places: Array, columns: bool) -> Array:
        point, holder, share = shares_at(holders, units.scaled(places), columns)
        return np.bincount(point, share * ~small[holder], len(places))

    points = [units.restored(middle_of(holders[number].arcs))[None] for number in np.flatnonzero(small)]
    forces, fields = [carried.forces[small]], []
    for field in carried.fields:
        share = left(field.middles, False)
        middles, lengths, along = (each[share > 0] for each in (field.middles, field.lengths, field.forces * share))
        fields.append(replace(field, middles=middles, lengths=lengths, forces=along))
        points.append(field.points)
        forces.append(field.point_forces * left(field.points, True))
    if not len(places := np.concatenate(points)):
        return fields, places, np.empty(0)
    first, joint = merge_points(units.scaled(places), 1e-7)
    return fields, places[first], np.bincount(joint, np.concatenate(forces))


def _draw_bed(view: TopView, picture: Picture, axes: Axes, bracket: Bracket, total: float) -> None:
    grid, units = view.grid(_BED_PIXELS_PER_INCH), view.plan.units
    unit, fields = units.moment / units.length**2, fields_at(bracket, bracket.lower or 0.0)
    pressure = unit * np.sum([_bed_on(meshed, field.bed, grid) for meshed, field in fields], axis=0)
    strength = unit * view.plan.face_bed.max()
    image = view.draw_image(axes, grid, pressure, cmap=_BED, vmin=0, vmax=strength, zorder=2)
    top = picture.get_figheight() - picture.heading
    picture.lengthen(0.55)
    bar = picture.colorbar(image, cax=picture.panel(2.1, top + 0.05, 3.9, 0.09), orientation="horizontal")
    bar.set_label(f"The bed's pressure, up to its strength; it carries {_figures(total, 4)}", fontsize=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.5)


def _bed_on(meshed: MeshedPlan, bed: Array, grid: raster.Grid) -> Array:
    def field(elements: Array, points: Array) -> tuple[Array, Array]:
        values = np.repeat(bed[elements, None], points.shape[-2], axis=1)
        return values, np.zeros(values.shape, complex)

    samples = raster.Samples.join(list(raster.in_triangles(meshed, np.ones(len(bed), bool), grid.pixel, field)))
    return raster.averages(samples, meshed.plan.wedge, grid, 0.7)[0][0].astype(float)


def diagrams(view: TopView, fields: list[Reactions]) -> list[Diagram]:
    """Of the sum of the fields, each of which has its own mesh."""
    if not len(fields[0].forces):
        return []
    lines, middles, drawn = _smooth_lines(view), [shapely.points(field.middles) for field in fields], []
    nearest = list(map(shapely.STRtree(lines).nearest, middles))
    for number in np.unique(nearest[0]):
        line = lines[number]
        ends = np.linspace(0, 1, int(np.ceil(4 * line.length / (_SMOOTHING * view.inch))) + 2)
        intensity, total = np.zeros(len(ends) - 1), 0.0
        for field, places, near in zip(fields, middles, nearest, strict=True):
            if len(edges := np.flatnonzero(near == number)):
                edges = edges[np.argsort(shapely.line_locate_point(line, places[edges]))]
                reached, carried = (np.append(0, np.cumsum(values[edges])) for values in (field.lengths, field.forces))
                intensity += np.diff(np.interp(ends * reached[-1], reached, carried)) / (ends[1] * reached[-1])
                total += carried[-1]
        intensity = ndimage.gaussian_filter1d(intensity, 4, mode="wrap" if line.is_closed else "reflect")
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, ends, normalized=True))
        outward = rightward(np.gradient(points, axis=0))
        if line.is_closed:
            outward[[0, -1]] = outward[0] + outward[-1]
        outward /= norm(outward)[:, None]
        probe = (points + 0.02 * view.inch * outward)[len(points) // 2]
        outward *= -1 if shapely.contains_xy(view.plate, *probe) else 1
        drawn.append(Diagram(points, outward, np.interp(ends, ends[:-1] + ends[1] / 2, intensity), float(total)))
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


def _draw_points(axes: Axes, points: Array, forces: Array, whole: float) -> list[Artist]:
    handles, sizes = list[Artist](), abs(forces)
    shown = sizes > 1e-3 * whole
    for sign, colour, name in ((1, _UP, "upward"), (-1, _DOWN, "holding down")):
        chosen = shown & (sign * forces > 0)
        if chosen.any():
            areas = 6 + 110 * sizes[chosen] / max(sizes.max(), 0.05 * whole)
            x, y = points[chosen].T
            axes.scatter(x, y, s=areas, c=colour, edgecolors="white", linewidths=0.5, zorder=6)
            handles.append(Line2D([], [], marker="o", linestyle="", color=colour, label=f"Point force, {name}"))
    if shown.sum() <= _MOST_POINT_LABELS:
        middle = np.array([np.mean(axes.get_xlim()), np.mean(axes.get_ylim())])
        for point, force in zip(points[shown], forces[shown], strict=True):
            away = np.where(point >= middle, 1, -1) * [13, 9]
            axes.annotate(_figures(force), tuple(point), tuple(away), textcoords="offset points", **_LABEL)
    return handles


def _figures(value: float, count: int = 3) -> str:
    return f"{float(f'{value:.{count}g}'):g}".replace("-", "−")
