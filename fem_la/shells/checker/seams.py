"""Confirming that a mesh tiles the facets, and that it matches across every joint."""

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker.tiling import LEAST_MISFIT, onto_mesh, require
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.shells.model.facets import Joint, Side
from fem_la.shells.model.pattern import MeshedPattern, Pattern, Places
from meshes.arrays import Array, components, dot
from meshes.mesh import Mesh

# Nodes that face each other are at the same place, but for rounding.
_MOST_MISMATCH = 1e-13
_MOST_PLACES = 300_000


def edges_by_side(pattern: Pattern, plate: MeshedPlan) -> dict[Side, Array]:
    """The mesh's edges along each side of each facet, in order."""
    mesh, outlines = plate.mesh, pattern.outlines
    chords, sides = np.roll(outlines, -1, axis=1) - outlines, np.argwhere(pattern.facets.side_lengths > 0)
    distance, side = cKDTree((outlines + chords / 2)[*sides.T]).query(plate.plan.skeleton.pieces.middle)
    require(len(side) == len(sides) and distance.max() < 1e-12, "the plate is not the shell's facets")
    edges = np.flatnonzero(plate.piece >= 0)
    own = side[plate.piece[edges]]
    order = np.lexsort([dot(mesh.edge_arcs.middle[edges], chords[*sides[own].T]), own])
    chains = np.split(edges[order], np.cumsum(np.bincount(own))[:-1])
    return {(facet, number): chain for (facet, number), chain in zip(sides.tolist(), chains, strict=True)}


def onto_facets(pattern: Pattern, plan: Plan, mesh: Mesh) -> MeshedPattern:
    """`plan` is the pattern's, held or free. Raises `CheckError`."""
    plate = onto_mesh(plan, mesh)
    require(not len(mesh.bent), "the mesh of a facet has an arc")
    edges = edges_by_side(pattern, plate)
    places = sum(len(edges[joint.sides[0]]) for joint in pattern.facets.joints)
    require(places <= _MOST_PLACES, f"the joints have more edges than the limit of {_MOST_PLACES:,}")
    nodes = {side: np.append(mesh.edges.ends[chain, 0], mesh.edges.ends[chain[-1], 1]) for side, chain in edges.items()}
    part, facet_of = components(len(mesh.nodes), mesh.edges.ends), np.zeros(len(pattern.facets), int)
    require(part.max() + 1 == len(facet_of), "the mesh joins two facets")
    for (facet, _), chain in nodes.items():
        facet_of[part[chain[0]]] = facet

    def facing(joint: Joint, chains: dict[Side, Array]) -> Array:
        first = chains[joint.sides[0]]
        second = chains[joint.sides[1]][::-1] if len(joint.sides) == 2 else np.full(len(first), -1)
        require(len(first) == len(second), "the mesh does not match across a joint")
        return np.column_stack([first, second])

    along, at, units = [], [], pattern.units
    for number, joint in enumerate(pattern.facets.joints):
        limits, pairs = np.divide(joint.limits, units.moment), facing(joint, nodes)
        if joint.end is not None:
            at.append((number, pairs[[-joint.end]], limits))
            continue
        along.append((number, facing(joint, edges), limits * units.length))
        # An unlimited force may gather at a point.
        if np.isinf(limits).any() and not joint.couple.any():
            at.append((number, pairs, np.where(np.isinf(limits), limits, 0.0)))
    meshed = MeshedPattern(pattern, plate, facet_of[part], _places(pattern, along), _places(pattern, at))
    require(_mismatch(meshed) <= _MOST_MISMATCH, "the mesh does not match across a joint")
    return meshed


def _mismatch(meshed: MeshedPattern) -> float:
    """Every joint of two sides has an unlimited force, and so has all its nodes here."""
    pairs = meshed.nodes.index[meshed.nodes.index[:, 1] >= 0]
    return float(abs(np.subtract(*meshed.positions[pairs.T])).max(initial=0))


def misfit_of(meshed: MeshedPattern) -> float:
    """How far a node may be from its true place on a side, or from the one that it faces."""
    return 10 * (LEAST_MISFIT + _mismatch(meshed)) + meshed.plate.misfit + meshed.plate.plan.deviation


def _places(pattern: Pattern, parts: list[tuple[int, Array, Array]]) -> Places:
    joints, counts = pattern.facets.joints, [len(index) for _, index, _ in parts]
    joint = np.repeat(np.array([number for number, _, _ in parts], int), counts)
    index = np.concatenate([np.empty((0, 2), int), *(index for _, index, _ in parts)])
    signs = np.where(index >= 0, [1.0, -1.0], 0.0)[..., None]
    sides = np.array([[each.sides[0], each.sides[-1]] for each in joints])[joint]
    return Places(
        joint=joint,
        index=index,
        facet=sides[..., 0],
        side=sides[..., 1],
        direction=signs * np.array([each.direction for each in joints])[joint, None],
        couple=signs * np.array([each.couple for each in joints])[joint, None] / pattern.units.length,
        limits=np.repeat(np.reshape([limits for _, _, limits in parts], (-1, 2)), counts, axis=0),
    )
