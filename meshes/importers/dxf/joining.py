"""Closing the small misses that rounding leaves between the ends of a drawing's lines."""

import numpy as np
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrays import Array, merge_points, norm

# Of the drawing's size: a millimetre in ten metres.
JOIN = 1e-4


def joined(arcs: Arcs, stroke: Array, closed: Array) -> tuple[Arcs, Array]:
    """The arcs with each stroke's ends moved onto any end, corner or line within reach, and which arcs remain.

    `stroke` numbers each arc's stroke, in order; `closed` is per stroke.
    """
    change = np.diff(stroke, prepend=-1, append=-1) != 0
    loose = np.flatnonzero(np.column_stack([change[:-1], change[1:]]) & ~closed[stroke, None])
    if not len(loose):
        return arcs, np.ones(len(arcs), bool)
    points = np.stack([arcs.start, arcs.end], axis=1).reshape(-1, 2)
    # Arcs come first, so that a line's end moves to an arc's, and the circle stays as drawn.
    loose = loose[np.argsort(~arcs.curved[loose // 2], kind="stable")]
    _, once, heap = np.unique(np.round(4 * points[loose] / JOIN) @ [1, 1j], return_index=True, return_inverse=True)
    cluster = merge_points(points[loose[once]], 1.0001 * JOIN)[1][heap]
    joints = points[loose[np.unique(cluster, return_index=True)[1]]]

    joint, arc, t, distance = arcs.near(joints, JOIN)
    foreign = ~np.isin(joint * len(closed) + stroke[arc], cluster * len(closed) + stroke[loose // 2])
    order = np.flatnonzero(foreign)[np.argsort(-distance[foreign])]
    joints[joint[order]] = arcs[arc[order]].at(t[order, None])[:, 0]
    corners = np.delete(points, loose, axis=0)
    if len(corners):
        distance, corner = cKDTree(corners).query(joints)
        snapped = np.isin(np.arange(len(joints)), joint[order]) & (distance <= JOIN)
        joints[snapped] = corners[corner[snapped]]

    # A run of very short lines chains into one cluster; those far from its joint stay where they are.
    near = norm(points[loose] - joints[cluster]) <= 3 * JOIN
    points[loose[near]] = joints[cluster[near]]
    start, end = points[0::2], points[1::2]
    kept = norm(end - start) > 1e-8
    # The control point keeps its place relative to the chord, so a circular arc stays circular.
    old, start, end = arcs[kept], start[kept], end[kept]
    control = start @ [1, 1j] + ((old.control - old.start) @ [1, 1j]) * ((end - start) @ [1, 1j]) / (
        old.chord @ [1, 1j]
    )
    return Arcs(start, np.column_stack([control.real, control.imag]), end, old.weight, old.curved), kept
