"""The problem as understood: edges, supports, zones and loads."""

import textwrap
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
from fem_la.model.drafting import draw_plan
from fem_la.model.plan import Plan
from fem_la.model.problem import Point, Pressure, capitalised
from meshes.arrays import merge_points
from meshes.shapes import Shape
from platebound.reading.statement import Statement
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.names import own_name
from platebound.reading.vocabulary.shapes import SHAPE_KEYS
from platebound.reading.vocabulary.table import Table
from platebound.writing.pictures.page import FAINT, FONT_SIZE, PLATE, Picture, add_legend, lettering
from platebound.writing.pictures.top_view import TopView, add_area, add_lines, draw_couples, enclosed, polylines

_ZONE_TINTS = ("#cfe3f1", "#d5ead3", "#e5d9ee", "#f1ecc3", "#d3e9e6")
_LOAD_COLOURS = (
    "#d55e00",
    "#a23b8c",
    "#007a5a",
    "#0064aa",
    "#b8860b",
    "#6b3fd1",
    "#b0172b",
    "#00a0b8",
    "#6b8e00",
    "#5c4033",
)
# No two loads in the legend share a colour.
_MOST_ENTRIES = len(_LOAD_COLOURS)
_MOST_LABELS = 30


def plan_to_draw(statement: Statement) -> Plan:
    # The plan is scaled by its live loads, but a plate can be drawn before it has any.
    return draw_plan(replace(statement.model, pressures=(*statement.model.pressures, Pressure((1.0,)))))


def problem_figure(statement: Statement, plan: Plan | None = None) -> Picture:
    view, top = TopView(plan or plan_to_draw(statement)), Table(statement.tables, "")
    words = {table.name: _entry("Zone", table.values) for table in top.tables("zone")}
    for index, table in enumerate(top.tables("load")):
        values = dict(table.values)
        if index in statement.totals:
            values["force"] = statement.totals[index]
            del values["pressure"]
        words[table.name] = _entry("Load", values)
    picture, axes = view.page(statement.title, _in_words(statement.tables["material"]))
    parts = _draw_loads(view, axes, statement, words) + _draw_zones(view, axes, words)
    _draw_names(view, axes, statement)
    if len(parts) > _MOST_ENTRIES:
        parts[_MOST_ENTRIES - 1 :] = [Line2D([], [], linestyle="", label=f"and {len(parts) - _MOST_ENTRIES + 1} more")]
    parts += view.draw_yield_lines(axes, statement.yield_lines)
    add_legend(picture, view.draw_supports(axes) + _draw_bed(view, axes) + parts)
    return picture


def _entry(kind: str, table: Mapping[str, Any]) -> str:
    name = own_name(table)
    heading = capitalised(name) if name.startswith(f"{kind.lower()} ") else f"{kind} '{name}'" if name else kind
    return f"{heading}: {_in_words(table)}"


def _in_words(table: Mapping[str, Any]) -> str:
    """A table's keys, but for those that the picture itself shows."""
    shown = (*SHAPE_KEYS, "path", "at", "name")
    kept = {key: value for key, value in table.items() if key not in shown and value is not False}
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
        handles[text] = add_area(axes, _on_plate(view, zone.shape), label=text, **style)
    return list(handles.values())


def _draw_bed(view: TopView, axes: Axes) -> list[Artist]:
    beds = np.unique(view.plan.face_bed[view.plan.face_bed > 0])
    if not len(beds):
        return []
    strengths = beds[[0, -1]] * view.plan.units.moment / view.plan.units.length**2
    label = "On a bed of strength " + " to ".join(dict.fromkeys(f"{strength:.6g}" for strength in strengths))
    style = {"facecolor": "none", "edgecolor": "#9a8462", "hatch": "..", "zorder": 2}
    return [add_area(axes, view.faces(view.plan.face_bed > 0), label=label, **style)]


def _draw_names(view: TopView, axes: Axes, statement: Statement) -> None:
    """Of holes, supports, columns and beams, each once."""
    model, top, places = statement.model, Table(statement.tables, ""), dict[str, Any]()
    anchors = {hole.name: hole.shape.anchor for hole in model.holes}
    anchors |= {wall.name: wall.path.anchor + wall.path.arcs.middle[0] for wall in model.walls}
    anchors |= {column.name: np.array(column.at) for column in model.columns}
    anchors |= {column.name: column.shape.anchor for column in model.footprints}
    anchors |= {beam.name: beam.path.anchor + beam.path.arcs.middle[0] for beam in model.beams}
    for table in (table for kind in ("hole", "support", "column", "beam") for table in top.tables(kind)):
        if name := own_name(table.values):
            places.setdefault(name, tuple(anchors[table.name]))
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.6}
    for name, place in list(places.items())[:_MOST_LABELS]:
        text, style = lettering(textwrap.shorten(name, 30, placeholder="...") if " " in name else name[:30])
        style |= {"textcoords": "offset points", "fontsize": FONT_SIZE - 1, "bbox": backing, "zorder": 8}
        axes.annotate(text, place, (6, 7), **style)


def _draw_loads(view: TopView, axes: Axes, statement: Statement, words: dict[str, str]) -> list[Artist]:
    """Loads with the same name and keys, as copies and those from one group have, share a colour and an entry."""
    model, colours, handles = statement.model, cycle(_LOAD_COLOURS), list[Artist]()
    for load in model.pressures:
        if load.shape is None:
            label = f"{words[load.name]}, everywhere"
            handles.append(Patch(facecolor=PLATE, edgecolor=FAINT, linewidth=0.4, label=label))
    for text in dict.fromkeys(words[load.name] for load in model.pressures if load.shape):
        colour, shapes = next(colours), [load.shape for load in model.pressures if words[load.name] == text]
        style = {"facecolor": colour + "38", "edgecolor": colour, "linewidth": 0.8, "zorder": 4.2, "label": text}
        drawn = [add_area(axes, _on_plate(view, shape), **style) for shape in shapes if shape]
        handles.append(drawn[0])
    reach = view.plate.buffer(0.01 * view.inch)
    for text in dict.fromkeys(words[line.name] for line in model.line_loads):
        paths = [line.path for line in model.line_loads if words[line.name] == text]
        lines = shapely.get_parts(reach.intersection(np.concatenate([polylines(p.arcs, p.anchor, 1) for p in paths])))
        lines = lines[shapely.length(lines) > 0]
        handles.append(add_lines(axes, lines, color=next(colours), linewidth=2.2, zorder=5.5, label=text))
    for text in dict.fromkeys(words[force.name] for force in model.forces):
        forces = [force for force in model.forces if words[force.name] == text]
        colour, (x, y) = next(colours), np.transpose([force.at for force in forces])
        handles += axes.plot(x, y, "o", color=colour, markersize=6, markeredgecolor="white", zorder=7, label=text)
        for force in forces if len(model.forces) <= _MOST_LABELS else ():
            offset = _clear_of_arrow(next((each.moment for each in model.couples if each.at == force.at), (-1.0, 1.0)))
            axes.annotate(f"{force.force:.6g}", force.at, color=colour, fontsize=FONT_SIZE, zorder=7, **offset)
    drawn_already = {handle.get_label(): handle for handle in handles}
    for text in dict.fromkeys(words[couple.name] for couple in model.couples):
        twin = drawn_already.get(text)
        colour = str(twin.get_color()) if isinstance(twin, Line2D) else next(colours)
        couples = [couple for couple in model.couples if words[couple.name] == text]
        arrow = draw_couples(axes, view.inch, couples, colour, text)
        handles += [arrow] * (twin is None)
    return handles


def _clear_of_arrow(moment: Point) -> dict[str, Any]:
    """Where to put a point's label. A couple's arrow bows to its own left."""
    x, y = np.sign([moment[1], -moment[0]]).astype(int)
    anchor = {"ha": ("center", "left", "right")[x], "va": ("center", "bottom", "top")[y]}
    return {"xytext": (4 * x, 4 * y), "textcoords": "offset points", **anchor}
