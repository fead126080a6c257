"""Both theorems for a shell of revolution, by walking along its meridian from the crown.

With F the sum of all forces so far, downwards and outwards, virtual work gives B' = −F · (x', z') less the couples,
where B is the meridional moment times the radius. Beyond both ends F and B vanish.
"""

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.tiling import require
from fem_la.shells.checker.bracket import Collapse, Safe, slip_of
from fem_la.shells.checker.felt import firmness, free_levers, least_part
from fem_la.shells.checker.limits import EPSILON, SAFETY, dissipated, require_shape, share_used, strength_of
from fem_la.shells.model.arch import Arch, ArchForces, ArchMotion
from fem_la.shells.model.bands import Bands
from meshes.arrays import Array, gauss, norm

_MOST_CELLS, _MOST_RESISTANCES = 50_000, 600_000
# Of the loads. Forces that only balance each other must excuse nothing.
_TOLERANCE = 1e-10
# ∫ a b over a cell, for linear a and b given at its ends.
_PRODUCT = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


def most_cells(bands: Bands) -> int:
    """Each cell has its hoop moment, its concrete, its bed and a share of each spread ring."""
    return min(_MOST_CELLS, _MOST_RESISTANCES // (3 + sum(ring.spread_from is not None for ring in bands.shell.rings)))


def onto_cuts(bands: Bands, cuts: Array) -> Arch:
    """Raises `CheckError` unless the cells cover each band once."""
    require(cuts.ndim == 1 and len(cuts) >= 2, "the meridian's cells are malformed")
    require(len(cuts) <= most_cells(bands) + 1, f"the meridian has more cells than the limit of {most_cells(bands):,}")
    covers = cuts[0] == 0 and cuts[-1] == len(bands) and np.isin(np.arange(len(bands)), cuts).all()
    require(covers and (np.diff(cuts) > 0).all(), "the cells do not follow the meridian")
    return Arch(bands, cuts)


def _leverage(arch: Arch) -> float:
    """How far a movement one way may exceed one the other way."""
    height = float(abs(arch.steps[:, 1]).sum())
    return 1 + height + (1 / height if height else 0.0)


def check_forces(arch: Arch, field: ArchForces) -> Safe:
    """Raises `CheckError` if the forces are not in equilibrium. Any beyond their limits only prove less."""
    spread, points = arch.spread, arch.concentrated
    shapes = (2,), (len(arch), 4), (len(spread), 2), (len(points),)
    for array, shape in zip(vars(field).values(), shapes, strict=True):
        require_shape(array, shape, "field of forces")
    # The limits are linear in the radius, so these are their control values.
    radii = arch.x[:-1, None] + np.diff(arch.x)[:, None] * np.linspace(0, 1, 4)
    gauge = max(
        share_used(field.meridional, arch.hinge_limits(radii)),
        share_used(field.spread, spread.limits),
        share_used(field.concentrated, points.limits),
        0.01,
    )

    in_cells, at_nodes = np.zeros((len(arch), 2, 3)), np.zeros((len(arch) + 1, 3))
    in_cells[..., 0], at_nodes[:, :2] = arch.cell_load @ field.factors, arch.node_load @ field.factors
    applied = abs(in_cells).sum() / 2 + abs(at_nodes).sum()
    require(applied > 1e-200, "the forces carry no load")
    np.subtract.at(in_cells, spread.place, field.spread[..., None] * spread.direction[:, None])
    np.subtract.at(at_nodes, points.place, field.concentrated[:, None] * points.direction)
    totals = np.cumsum(at_nodes[:, :2] + np.pad(in_cells.mean(axis=1)[:, :2], ((1, 0), (0, 0))), axis=0)
    t = sampling.ruler(3).nodes
    levers = np.einsum("nei,ni->ne", in_cells[..., :2], arch.steps)
    change = (totals[:-1] * arch.steps).sum(axis=1)[:, None] * t + levers @ [t**2 / 2 - t**3 / 6, t**3 / 6]
    change += in_cells[..., 2] @ [t - t**2 / 2, t**2 / 2]
    moments = field.meridional @ sampling.bernstein(3, t).T
    jumps = np.append(moments[:, 0], 0.0) - np.append(0.0, moments[:, -1]) + at_nodes[:, 2]
    errors = abs(moments - moments[:, :1] + change).max(axis=1) + abs(jumps[:-1]) + abs(jumps[1:])
    # A moment that is left over counts as a pair of forces across its cell. A load's own lever may be shorter still.
    bands, unbalanced = arch.bands, abs(totals[-1]).sum()
    lever = min(bands.shortest, bands.least_angle, bands.least_arm)
    residual = (errors + EPSILON * abs(moments).max(axis=1)) @ (1 / norm(arch.steps).clip(max=lever))
    residual += unbalanced / lever

    forces = abs(field.spread).sum() + abs(field.concentrated).sum() + abs(field.meridional).sum() + abs(totals).sum()
    unseen = EPSILON * (abs(field.spread).sum() + abs(field.concentrated).sum())
    gross = float(arch.load_sizes @ abs(field.factors))
    require(
        errors.sum() + unbalanced + unseen <= _TOLERANCE * _leverage(arch) * gross,
        "the forces are out of equilibrium along the meridian",
    )
    felt = min(applied, least_part(bands, field.factors, gauge) / arch.unit)
    felt = min(felt, _firmness(arch, field.factors, gauge, gross, felt))
    leverage = _leverage(arch) * bands.levers_in_series() * free_levers(bands, field.factors)
    margin = (SAFETY * leverage * (residual + EPSILON * (forces + gross)) + bands.blur * gross) / felt
    margin += bands.misplacement
    require(margin < 0.01, "what is left of the residuals is too large beside the load")
    live, dead = field.factors * (1 - margin) / gauge
    return Safe(arch, field, float(live), float(dead), float(margin))


def _firmness(arch: Arch, factors: Array, gauge: float, gross: float, most: float) -> float:
    spread, points = arch.spread, arch.concentrated
    # At each node: δ, τ and φ, for each of the meridian's three motions as one body.
    nodes = np.tile(np.eye(3), (len(arch) + 1, 1, 1))
    nodes[:, :2, 2] = -np.column_stack([arch.x - 1, arch.z])
    cells = np.stack([nodes[:-1], nodes[1:]], axis=1)
    works = np.einsum("nem,ef,nfc->mc", cells[:, :, 0], _PRODUCT, arch.cell_load)
    works += np.einsum("nim,nic->mc", nodes[:, :2], arch.node_load)
    at_ends = np.einsum("neim,ni->nem", cells[spread.place], spread.direction)
    t = gauss(2)[0]
    strains = np.column_stack([1 - t, t]) @ at_ends, np.einsum("nim,ni->nm", nodes[points.place], points.direction)
    # A node turns by itself, so a couple there is passed on only as far as its hinges can hold it.
    arms, hinges = abs(points.direction[:, 2]), 2 * abs(arch.hinge_limits(arch.x[points.place])).min(axis=1)
    passed = np.divide(hinges, arms, out=np.full(len(arms), np.inf), where=arms > 0)[:, None]
    limits = spread.limits.reshape(-1, 2) / 2, points.limits.clip(-passed, passed)
    strains = strains[0].reshape(-1, 3), strains[1]
    return firmness(np.concatenate(strains), gauge * np.concatenate(limits), works * factors, gross, most)


def node_motions(arch: Arch, motion: ArchMotion) -> Array:
    """(nodes, 3): δ, τ and φ."""
    moves = motion.start - np.cumsum(np.pad(motion.turns[1::2, None] * arch.steps, ((1, 0), (0, 0))), axis=0)
    return np.column_stack([moves, motion.turns[::2]])


def check_motion(arch: Arch, motion: ArchMotion) -> Collapse:
    """Raises `CheckError` if the mechanism strains anything rigid."""
    require_shape(motion.start, (2,), "mechanism")
    require_shape(motion.turns, (2 * len(arch) + 1,), "mechanism")
    spread, points, nodes = arch.spread, arch.concentrated, node_motions(arch, motion)
    cells = np.stack([nodes[:-1], nodes[1:]], axis=1)
    cells[..., 2] = motion.turns[1::2, None]
    size = float(abs(nodes[:, :2]).max())
    blur = EPSILON * (size * len(arch) ** 0.5 + abs(motion.turns).max())

    # Dissipation is convex, so along a cell it is below the line between its values at the ends.
    strains = np.einsum("nei,ni->ne", cells[spread.place], spread.direction)
    parts = [
        dissipated(np.diff(motion.turns), arch.hinge_limits(np.repeat(arch.x, 2)[1:-1]), 1.0, blur),
        dissipated(strains[:, :, None], spread.limits[:, None], _PRODUCT, blur),
        dissipated((nodes[points.place] * points.direction).sum(axis=1), points.limits, 1.0, blur),
    ]
    # Kinks add up along the meridian.
    forbidden = float(max(parts[0][1].sum(), *(part[1].max(initial=0) for part in parts[1:])))
    dissipation, bands = sum(part[0] for part in parts), arch.bands
    # Two supports or rings close together hold the meridian as a lever does, and a slight fold or slope as a toggle.
    leverage = (_leverage(arch) + 1 / bands.least_angle + 1 / bands.least_depth) / bands.shortest
    slip = slip_of(forbidden, blur, size, leverage * bands.levers_in_series())
    # Mending the mechanism may strain what is far stronger than anything that it strains now.
    dissipation += slip * strength_of(arch.hinge_limits(np.ones(1)), spread.limits / 2, points.limits)
    slip += bands.misplacement * size
    work = np.einsum("ne,ef,nfc->c", cells[..., 0], _PRODUCT, arch.cell_load)
    work += np.einsum("ni,nic->c", nodes[:, :2], arch.node_load)
    work -= slip * arch.load_sizes
    return Collapse(arch, motion, float(dissipation * (1 + slip / size)), (float(work[0]), float(work[1])), slip / size)
