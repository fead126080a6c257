"""The collapse mechanism: where it sags, hogs and shears, over contours of its deflection."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.polynomial.polynomial import polyvander

from fem_la.checker import sampling
from fem_la.checker.bracket import KinematicProof
from fem_la.checker.hinges import traces
from fem_la.checker.upper import strain_of
from fem_la.evaluate import peak_deflection
from meshes.arrays import Array, norm, rightward
from platebound.results.combinations import under_governing
from platebound.results.solution import Solution
from platebound.writing.pictures import raster
from platebound.writing.pictures.page import FAINT, HOGGING, INK, SAGGING, SHEAR, Picture, add_legend
from platebound.writing.pictures.raster import Grid, Samples
from platebound.writing.pictures.top_view import TopView, add_lines, draw_couples
from platebound.writing.pictures.zoom import draw_key_plan, on_moving_part, triangles_on

_PIXELS_PER_INCH = 112
_BLUR = 1.1
_LOAD = "#a23b8c"
# Curvatures, as multiples of a typical one, at which the ink starts to show and is full.
_PALE, _FULL = 0.6, 50.0
_LEVELS = np.delete(np.linspace(-0.9, 0.9, 19), 9)


def mechanism_figure(solution: Solution) -> Picture:
    whole, proof = TopView(solution.run.whole), solution.run.bracket.kinematic
    lines = solution.statement.yield_lines
    # The user's own mechanism may lie in another bay.
    view = on_moving_part(whole, proof) if proof and not lines else whole
    picture, axes = view.page(solution.statement.title, _caption(solution) + under_governing(solution.run.bracket))
    handles: list[Artist] = []
    if proof:
        grid = view.grid(_PIXELS_PER_INCH, 0 if view is whole else 0.16)
        deflection, *strains = mechanism_on(proof, grid)
        total = np.sum(strains, axis=0)
        # One strong hinge must not bleach the fans, nor may the rounding in a rigid plate be magnified.
        typical = max(np.nanmean(np.sqrt(total)) ** 2, 0.4 * np.nanmean(total), 1e-3)
        inks = np.nan_to_num(np.log1p(np.divide(strains, _PALE * typical)) / np.log1p(_FULL / _PALE)).clip(0, 1)
        colours = np.array([to_rgb(colour) for colour in (SAGGING, HOGGING, SHEAR)])
        weights = inks**2 + 1e-9
        blend = np.tensordot(weights / weights.sum(axis=0), colours, (0, 0))
        view.draw_image(axes, grid, np.dstack([blend.clip(0, 1), inks.max(axis=0)]).astype(np.float32), zorder=4.1)
        for ink, colour, name in zip(inks, (SAGGING, HOGGING, SHEAR), ("Sagging", "Hogging", "Shear"), strict=True):
            if ink.max() > 0.15:
                line = f"{name} {'slip' if name == 'Shear' else 'hinge'}"
                handles += [Line2D([], [], color=colour, linewidth=2, label=line)]
                handles += [Patch(facecolor=colour, alpha=0.3, label=f"{name}, spread out")]
        # The deflection is smooth, and contours are costly.
        places, deflection = view.places(grid)[::2, ::2], deflection[::2, ::2]
        style: dict[str, Any] = {"colors": FAINT, "linewidths": 0.35, "negative_linestyles": "dashed", "zorder": 4.2}
        axes.contour(places.real, places.imag, deflection, _LEVELS, **style).set_clip_path(view.clip, axes.transData)
        handles.append(Line2D([], [], color=FAINT, linewidth=0.5, label="Deflection, in tenths"))
    handles += view.draw_supports(axes) + _draw_zones_and_loads(view, axes) + view.draw_yield_lines(axes, lines)
    if view is not whole:
        draw_key_plan(picture, whole, view)
    add_legend(picture, handles)
    return picture


def _draw_zones_and_loads(view: TopView, axes: Axes) -> list[Artist]:
    """As outlines, which leave the hinges to be seen."""
    plan, handles = view.plan, list[Artist]()
    outlines: list[tuple[Array, dict[str, Any]]] = [
        (view.between(plan.face_material), {"label": "Zone", "color": INK, "linewidth": 0.5, "dashes": (5, 3)}),
        (view.between(plan.face_pressures), {"label": "Loaded area", "color": _LOAD, "linewidth": 0.9, "ls": ":"}),
        (view.lines[plan.line_load.any(axis=1)], {"label": "Line load", "color": _LOAD, "linewidth": 1.2, "ls": "--"}),
    ]
    handles += [add_lines(axes, lines, zorder=4.3, **style) for lines, style in outlines if len(lines)]
    x, y = plan.units.restored(plan.skeleton.nodes[plan.force.any(axis=1)]).T
    if len(x):
        handles += axes.plot(x, y, "o", color=_LOAD, markersize=5, mec="white", zorder=7, label="Point load")
    if plan.problem.couples:
        handles.append(
            draw_couples(axes, view.inch, plan.problem.couples, _LOAD, "Couple, towards the side that it presses")
        )
    return handles


def _caption(solution: Solution) -> str:
    bracket = solution.run.bracket
    if bracket.kinematic is None:
        return "No mechanism was checked before the run ended"
    if not bracket.lower or bracket.upper is None:
        return "Collapse under dead load alone" if bracket.collapsed else "The best mechanism found"
    own = f"; the given yield lines need {pattern['load']:.5g}" if (pattern := solution.pattern) else ""
    return "Collapse mechanism; load factor {} to {}".format(*solution.shown_bounds) + own


def mechanism_on(proof: KinematicProof, grid: Grid) -> tuple[Array, Array, Array, Array]:
    """For a peak deflection of 1: the deflection, and the sagging, hogging and shear, all as scaled curvatures."""
    meshed, strain = proof.meshed, strain_of(proof.meshed, proof.mechanism)
    # Shear strain counts as the curvature that would dissipate as much.
    worth = meshed.each(lambda material: getattr(material, "shear", 0.0) / max(material.strengths))

    def field(elements: Array, points: Array) -> tuple[Array, Array]:
        local = sampling.values(strain[elements], points)
        mean, deviator = raster.split(local)
        shear = np.linalg.norm(local[..., 3:], axis=-1) * worth[elements, None]
        return np.stack([sampling.values(proof.mechanism.deflection[elements], points), mean, shear], -1), deviator

    seen = triangles_on(meshed, grid)
    spread = raster.in_triangles(meshed, seen, 1.8 * grid.pixel, field)
    samples = Samples.join([*spread, *_hinges(proof, seen, worth, grid.pixel)])
    scalars, deviator = raster.averages(samples, meshed.plan.wedge, grid, _BLUR)
    peak = peak_deflection(proof)
    (deflection, mean, shear), radius = scalars / peak, abs(deviator) / peak
    return deflection, (mean + radius).clip(0), (radius - mean).clip(0), shear


def _hinges(proof: KinematicProof, seen: Array, worth: Array, pixel: float) -> Iterator[Samples]:
    meshed, mesh, nodes = proof.meshed, proof.meshed.mesh, sampling.ruler(5).nodes
    jumps = traces(meshed, proof.mechanism, np.arange(len(mesh.edges)), nodes).jumps(0).sum(axis=0)
    counts = raster.counts_for(norm(mesh.edge_arcs.chord), pixel)
    # A hinge along a support is moved just inside the plate, where the outline does not hide it.
    inset = 2 * _BLUR * pixel * (~mesh.edges.interior & (meshed.hold > 0))
    counts[~seen[mesh.edges.triangles].any(axis=1)] = 0
    for count in np.unique(counts[counts > 0]):
        edges, t = np.flatnonzero(counts == count), raster.midpoints(count)
        arcs = mesh.edge_arcs[edges]
        along = polyvander(t, 5) @ np.linalg.inv(polyvander(nodes, 5)) @ jumps[edges] / count
        hinge, twist, slip = np.moveaxis(along, -1, 0)
        outward = rightward(arcs.velocity(t)) @ [1, 1j]
        normal = outward / abs(outward)
        shear = abs(slip * outward) * worth[mesh.edges.triangles[edges]].max(axis=1)[:, None]
        yield Samples(
            points=(arcs.at(t) @ [1, 1j] - inset[edges, None] * normal).ravel(),
            area=np.zeros(hinge.size),
            scalars=np.stack([0 * hinge, hinge / 2, shear], axis=-1).reshape(-1, 3),
            deviator=((hinge + 1j * twist) * normal**2 / 2).ravel(),
        )
