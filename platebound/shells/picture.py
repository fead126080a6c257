"""A shell's mechanism: its hinges and cracks on plan, beside its moved shape."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fem_la.shells.evaluate import Section, Surface, section_of, surface_of
from fem_la.shells.model.arch import Arch
from meshes.arrays import Array
from platebound.shells.solution import ShellSolution
from platebound.writing.pictures.page import (
    FAINT,
    HOGGING,
    INK,
    PLATE,
    SAGGING,
    SHEAR,
    Picture,
    add_legend,
    new_picture,
    style_axes,
)

_COLOURS = np.array([to_rgb(colour) for colour in (SAGGING, HOGGING, SHEAR)])
_NAMES = "Sagging hinge", "Hogging hinge", "Crack that opens"
# The largest movement, as a share of the shell's width.
_MOVE = 0.05
# Rows: across the page, up it, and towards the viewer.
_TURN, _TILT = np.radians(-62), np.radians(24)
_VIEW = np.array(
    [
        [-np.sin(_TURN), np.cos(_TURN), 0],
        [-np.sin(_TILT) * np.cos(_TURN), -np.sin(_TILT) * np.sin(_TURN), np.cos(_TILT)],
        [np.cos(_TILT) * np.cos(_TURN), np.cos(_TILT) * np.sin(_TURN), np.sin(_TILT)],
    ]
)


def mechanism_figure(solution: ShellSolution) -> Picture:
    proof = solution.run.bracket.kinematic
    caption = "Collapses under dead load alone" if solution.run.bracket.collapsed else solution.headline
    picture = new_picture(
        solution.statement.title, caption if proof else "No mechanism was found", 3.7 if proof else 0.2
    )
    if proof is None:
        return picture
    surface, plan, moved = surface_of(proof), picture.panel(0.7, 0.1, 3.1, 3.1), picture.panel(4.4, 0.1, 3.3, 3.1)
    tints, handles = _tints(surface)
    handles = _draw_plan(plan, surface, tints) + handles
    if isinstance(proof.meshed, Arch):
        _draw_section(moved, section_of(proof))
    else:
        _draw_moved(moved, surface, tints)
    add_legend(picture, [*handles, Line2D([], [], color=FAINT, linewidth=0.6, label="The shell at rest")])
    return picture


def _tints(surface: Surface) -> tuple[Array, list[Artist]]:
    """Each cell's colour, by its curvature."""
    inks = (np.log1p(surface.curvatures) / np.log1p(60)).clip(0, 1)
    blend = (inks**2 + 1e-9) @ _COLOURS[:2] / (inks**2 + 1e-9).sum(axis=1, keepdims=True)
    depth = 0.8 * inks.max(axis=1, keepdims=True)
    shown = [
        (colour, name)
        for colour, name, ink in zip(_COLOURS, ("Sagging", "Hogging"), inks.T, strict=False)
        if ink.max() > 0.1
    ]
    handles: list[Artist] = [Patch(facecolor=colour, alpha=0.3, label=f"{name}, spread out") for colour, name in shown]
    return (1 - depth) * to_rgb(PLATE) + depth * blend, handles


def _draw_plan(axes: Axes, surface: Surface, tints: Array) -> list[Artist]:
    axes.add_collection(
        PolyCollection(list(surface.cells[..., :2]), facecolors=tints, edgecolors=tints, linewidths=0.2)
    )
    axes.add_collection(LineCollection(list(surface.folds[..., :2]), colors=FAINT, linewidths=0.6))
    handles: list[Artist] = []
    # A crack is drawn wider than a hinge and beneath it, as a ridge is often both.
    for kind, widest in ((2, 9.0), (1, 2.0), (0, 2.0)):
        sizes = np.sqrt(surface.strains[:, kind].clip(0, 1))
        shown, style = sizes > 0.15, dict[str, Any](colors=[_COLOURS[kind]], capstyle="butt")
        axes.add_collection(
            LineCollection(list(surface.lines[shown, :, :2]), linewidths=widest * sizes[shown], **style)
        )
        handles[:0] = [Line2D([], [], color=_COLOURS[kind], linewidth=2, label=_NAMES[kind])] if shown.any() else []
    axes.autoscale()
    axes.set_aspect("equal")
    style_axes(axes, "x from the pole", "y")
    return handles


def _draw_moved(axes: Axes, surface: Surface, tints: Array) -> None:
    """The farthest cells first, so that the nearer ones hide them."""
    width = np.ptp(surface.cells.reshape(-1, 3), axis=0).max()
    cells = (surface.cells + _MOVE * width * surface.velocities) @ _VIEW.T
    normals = np.cross(cells[:, 1] - cells[:, 0], cells[:, 2] - cells[:, 0])
    light = abs(normals @ [-0.5, 0.6, 0.62]) / np.linalg.norm(normals, axis=1).clip(1e-300)
    order = np.argsort(cells[..., 2].mean(axis=1))
    colours = (tints * (0.5 + 0.5 * light[:, None]))[order].clip(0, 1)
    axes.add_collection(
        PolyCollection(list(cells[order, :, :2]), facecolors=colours, edgecolors=colours, linewidths=0.3)
    )
    axes.add_collection(LineCollection(list((surface.folds @ _VIEW.T)[..., :2]), colors=INK, linewidths=0.4, alpha=0.5))
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()


def _draw_section(axes: Axes, section: Section) -> None:
    moved = section.points + 2 * _MOVE * section.points[-1, 0] * section.velocities
    axes.plot(*section.points.T, color=FAINT, linewidth=0.6)
    axes.plot(*moved.T, color=INK, linewidth=1.4)
    for sign, colour in ((1, SAGGING), (-1, HOGGING)):
        axes.plot(*moved[sign * section.hinges > 0.05].T, "o", color=colour, markersize=4)
    axes.set_aspect("equal", adjustable="datalim")
    style_axes(axes, "radius", "height")
