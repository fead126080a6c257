"""Meshes of the facets that match across every joint."""

from dataclasses import replace

import numpy as np

from fem_la.checker.tiling import onto_mesh
from fem_la.model.plan import Plan
from fem_la.search.demand import Demand
from fem_la.search.marking import next_mesh
from fem_la.shells.checker.seams import edges_by_side
from fem_la.shells.model.pattern import MeshedPattern, Pattern
from meshes.arcs import Arcs
from meshes.arrays import Array, norm
from meshes.mesh import Mesh, assemble
from meshes.refine import bisect

_FIRST_TRIANGLES = 24


def first_mesh(pattern: Pattern) -> Mesh:
    """A fan from the middle of each facet, with its long edges halved."""
    nodes, triangles = list[Array](), list[list[int]]()
    for outline, lengths in zip(pattern.outlines, pattern.facets.side_lengths, strict=True):
        corners, first = outline[lengths > 0], len(nodes)
        nodes += [*corners, corners.mean(axis=0)]
        triangles += [[first + len(corners), first + i, first + (i + 1) % len(corners)] for i in range(len(corners))]
    mesh = assemble(np.array(nodes), np.array(triangles), np.empty((0, 2), int), Arcs.join([]))
    while len(mesh) < _FIRST_TRIANGLES:
        lengths = norm(mesh.edge_arcs.chord)
        mesh = bisect(mesh, lengths > 0.7 * lengths.max()).mesh
    return matched(pattern, pattern.free, mesh)


def finer_mesh(meshed: MeshedPattern, demand: Demand, added: int, first_nodes: int) -> Mesh:
    """As for a plate, except that the nodes of a joint between two facets stay where they are."""
    pattern, mesh, shifts = meshed.pattern, meshed.plate.mesh, demand.shifts.copy()
    shifts[meshed.nodes.index[meshed.nodes.index[:, 1] >= 0]] = 0
    # The free plate has a fan at a force on the crown, whatever holds the ridges.
    mesh = next_mesh(onto_mesh(pattern.free, mesh), replace(demand, shifts=shifts), added, first_nodes)
    return matched(pattern, pattern.free, mesh)


def matched(pattern: Pattern, plan: Plan, mesh: Mesh) -> Mesh:
    """Edges on joints are only ever halved, so halving those that face a node brings the two sides together."""
    pairs = {joint.sides for joint in pattern.facets.joints if len(joint.sides) == 2}
    while pairs:
        chains, lengths = edges_by_side(pattern, onto_mesh(plan, mesh)), norm(mesh.edge_arcs.chord)
        marked = np.zeros(len(mesh.edges), bool)
        for first, second in pairs:
            edges = chains[first], chains[second][::-1]
            ends = [np.append(0.0, np.cumsum(lengths[chain])) for chain in edges]
            for chain, own, other in zip(edges, ends, ends[::-1], strict=True):
                facing = np.searchsorted(other, own[1:] - 1e-10) - np.searchsorted(other, own[:-1] + 1e-10)
                marked[chain[facing > 0]] = True
        finer = bisect(mesh, marked).mesh
        if len(finer) == len(mesh):
            break
        mesh = finer
    return mesh
