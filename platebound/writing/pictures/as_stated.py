"""The problem as understood: edges, supports, zones and loads."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fem_la.criteria import Rigid
from fem_la.model.plan import capitalised, draw_plan
from fem_la.model.problem import Pressure
from meshes.arrays import merge_points
from meshes.shapes import Shape
from platebound.reading.statement import Statement
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.shapes import SHAPE_KEYS
from platebound.reading.vocabulary.table import Table
from platebound.writing.pictures.page import FAINT, FONT_SIZE, PLATE, Picture, add_legend
from platebound.writing.pictures.top_view import TopView, add_area, add_lines, enclosed, polylines

_ZONE_TINTS = ("#cfe3f1", "#d5ead3", "#e5d9ee", "#f1ecc3", "#d3e9e6")
_LOAD_COLOURS = ("#d55e00", "#a23b8c", "#b8860b", "#007a5a")
_MOST_ENTRIES = 10
_MOST_LABELS = 30


def problem_figure(statement: Statement) -> Picture:
    model = statement.model
    # The plan is scaled by its live loads, but a plate can be drawn before it has any.
    view = TopView(draw_plan(replace(model, pressures=(*model.pressures, Pressure((1.0,))))))
    top = Table(statement.tables, "")
    words = {table.name: _in_words(table.values) for table in (*top.tables("zone"), *top.tables("load"))}
    picture, axes = view.page(statement.title, _in_words(statement.tables["material"]))
    parts = _draw_zones(view, axes, words) + _draw_loads(view, axes, statement, words)
    if len(parts) > _MOST_ENTRIES:
        parts[_MOST_ENTRIES - 1 :] = [Line2D([], [], linestyle="", label=f"and {len(parts) - _MOST_ENTRIES + 1} more")]
    add_legend(picture, view.draw_supports(axes) + _draw_bed(view, axes) + parts)
    return picture


def _in_words(table: Mapping[str, Any]) -> str:
    """A table's keys, but for those that the picture itself shows."""
    kept = {key: value for key, value in table.items() if key not in (*SHAPE_KEYS, "path", "at") and value is not False}
    return printable(", ".join(key if value is True else f"{key} = {value}" for key, value in kept.items()))


def _on_plate(view: TopView, shape: Shape) -> shapely.Geometry:
    # The ends of neighbouring arcs differ by rounding, and must be equal to close a loop.
    ends = np.concatenate([shape.arcs.start, shape.arcs.end])
    first, cluster = merge_points(ends / shape.radius)
    arcs = shape.arcs.with_ends(*np.split(ends[first][cluster], 2))
    return enclosed(polylines(arcs, shape.anchor, 1)).intersection(view.plate)


def _draw_zones(view: TopView, axes: Axes, words: dict[str, str]) -> list[Artist]:
    """Zones with the same keys share a tint and an entry."""
    zones = [zone for zone in view.plan.problem.zones if not isinstance(zone.material, Rigid)]
    tints, handles = dict(zip(dict.fromkeys(words[zone.name] for zone in zones), cycle(_ZONE_TINTS))), {}
    for zone in zones:
        text = words[zone.name]
        style = {"facecolor": tints[text], "edgecolor": FAINT, "linewidth": 0.4, "zorder": 1}
        handles[text] = add_area(axes, _on_plate(view, zone.shape), label=f"Zone: {text}", **style)
    return list(handles.values())


def _draw_bed(view: TopView, axes: Axes) -> list[Artist]:
    beds = np.unique(view.plan.face_bed[view.plan.face_bed > 0])
    if not len(beds):
        return []
    strengths = beds[[0, -1]] * view.plan.units.moment / view.plan.units.length**2
    label = "On a bed of strength " + " to ".join(dict.fromkeys(f"{strength:.6g}" for strength in strengths))
    style = {"facecolor": "none", "edgecolor": "#9a8462", "hatch": "..", "zorder": 2}
    return [add_area(axes, view.faces(view.plan.face_bed > 0), label=label, **style)]


def _draw_loads(view: TopView, axes: Axes, statement: Statement, words: dict[str, str]) -> list[Artist]:
    model, colours, handles = statement.model, cycle(_LOAD_COLOURS), list[Artist]()
    for load in model.pressures:
        label = f"{capitalised(load.name)}: {words[load.name]}"
        if load.shape is None:
            handles.append(Patch(facecolor=PLATE, edgecolor=FAINT, linewidth=0.4, label=f"{label}, everywhere"))
        else:
            colour = next(colours)
            style = {"facecolor": colour + "38", "edgecolor": colour, "linewidth": 0.8, "zorder": 4.2}
            handles.append(add_area(axes, _on_plate(view, load.shape), label=label, **style))
    reach = view.plate.buffer(0.01 * view.inch)
    # Loads with the same keys, as those from one group are, share a colour and an entry.
    for text in dict.fromkeys(words[line.name] for line in model.line_loads):
        paths = [line.path for line in model.line_loads if words[line.name] == text]
        lines = shapely.get_parts(reach.intersection(np.concatenate([polylines(p.arcs, p.anchor, 1) for p in paths])))
        lines = lines[shapely.length(lines) > 0]
        handles.append(add_lines(axes, lines, color=next(colours), linewidth=2.2, zorder=5.5, label=f"Load: {text}"))
    for dead, label in ((False, "Point load"), (True, "Point load, dead")):
        forces = [force for force in model.forces if force.dead == dead]
        if forces:
            colour, (x, y) = next(colours), np.transpose([force.at for force in forces])
            handles += axes.plot(x, y, "o", color=colour, markersize=6, markeredgecolor="white", zorder=7, label=label)
            for force in forces if len(forces) <= _MOST_LABELS else ():
                offset: dict[str, Any] = {"xytext": (4, 4), "textcoords": "offset points"}
                axes.annotate(f"{force.force:.6g}", force.at, color=colour, fontsize=FONT_SIZE, zorder=7, **offset)
    return handles
