"""What a mechanism does on the edges: its jumps, their dissipation, and its supports.

Each edge is a line with a deflection, a slope and a twist of its own. Each side dissipates its difference from
the line's; a thin side may differ only in slope.
"""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.bearings import spent
from fem_la.criteria import Criterion
from fem_la.model.fields import Mechanism, degree_of
from fem_la.model.limits import MOMENT, finite
from fem_la.model.meshed_plan import MeshedPlan, by_material
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, dot, norm, rightward

_PARTS = 6


@dataclass(frozen=True, eq=False)
class Traces:
    """At points along edges. `sides` is (left or right, edge, point, 3): the rotation across and along the edge,
    each times the speed of the parameter, and the deflection. `line` is the edge's own deflection. `turn` and
    `twist` are the rotations of its support, where that has any."""

    meshed: MeshedPlan
    edges: Array
    sides: Array
    line: Array
    turn: Array
    twist: Array

    def jumps(self, host: int) -> Array:
        """Each side's hinge rotation, twist and slip, when the line turns with the side that is not the `host`."""
        meshed, edges = self.meshed, self.edges
        thick = meshed.thick[meshed.mesh.edges.triangles[edges]]
        held = (meshed.hold[edges] == Hold.DOWN) | meshed.gripped[edges]
        slope = np.where(meshed.restrained[edges, None], self.turn, self.sides[1 - host, ..., 0])
        twist = np.where(
            thick[:, :1] & thick[:, 1:],
            np.where(held[:, None], self.twist, self.sides[1 - host, ..., 1]),
            np.where(thick[:, :1], self.sides[1, ..., 1], self.sides[0, ..., 1]),
        )
        jumps = (self.sides - np.stack([slope, twist, self.line], axis=-1)) * [1, 1, -1]
        jumps[1] *= -1.0 * meshed.mesh.edges.interior[edges, None, None]
        jumps[..., 1:] *= thick.T[:, :, None, None]
        return jumps


def traces(meshed: MeshedPlan, mechanism: Mechanism, edges: Array, t: Array) -> Traces:
    mesh, arcs = meshed.mesh, meshed.mesh.edge_arcs[edges]
    velocity, slope, shear = arcs.velocity(t), sampling.gradient(mechanism.deflection, mesh), mechanism.shear
    sides = np.empty((2, len(edges), len(t), 3))
    for side in (0, 1):
        elements, points = sampling.beside_edges(mesh, edges, side, t)
        rotation = sampling.values(slope[elements], points)
        if shear.any():
            rotation -= sampling.values(shear[elements], points)
        deflection = sampling.values(mechanism.deflection[elements], points)
        sides[side] = np.stack([dot(rotation, rightward(velocity)), dot(rotation, velocity), deflection], axis=-1)
    degree, thick = degree_of(mechanism.deflection.shape[1]), meshed.thick[mesh.edges.triangles[edges]]
    seam = mechanism.seams[edges] @ sampling.bernstein(2 * degree, t).T / arcs.denominator(t) ** degree
    line = np.where(thick[:, :1], np.where(thick[:, 1:], seam, sides[1, ..., 2]), sides[0, ..., 2])
    turn, twist, weight = np.zeros(line.shape), np.zeros(line.shape), arcs.denominator(t)
    if (some := meshed.turning[edges]).any():
        turns = mechanism.turns[np.cumsum(meshed.turning)[edges[some]] - 1]
        turn[some] = turns @ sampling.bernstein(2 * degree, t).T / weight[some] ** (degree + 1)
        # A rigid zone cannot hinge, so the support turns with it.
        for side, rigid in enumerate(meshed.rigid[mesh.edges.triangles[edges]].T):
            turn[some & rigid] = sides[side, some & rigid, :, 0]
    if (some := meshed.gripped[edges]).any():
        rate = 2 * degree * np.diff(mechanism.seams[edges[some]], axis=1) @ sampling.bernstein(2 * degree - 1, t).T
        growth = 2 * (1 - 2 * t) * (arcs.weight[some, None] - 1)
        twist[some] = rate / weight[some] ** degree - degree * seam[some] * growth / weight[some]
    return Traces(meshed, edges, sides, line, turn, twist)


@dataclass(frozen=True, eq=False)
class EdgeAudit:
    """Per edge: what the plate and its support dissipate, and the largest tear and forbidden movement."""

    dissipation: Array
    support: Array
    tear: Array
    trespass: Array


def audit_edges(meshed: MeshedPlan, mechanism: Mechanism, materials: tuple[Criterion, ...]) -> EdgeAudit:
    """`materials` stand for the plan's, with a finite one for any that is rigid."""
    mesh, degree = meshed.mesh, degree_of(mechanism.deflection.shape[1])
    audit = EdgeAudit(*np.zeros((4, len(mesh.edges))))
    thick = meshed.thick[mesh.edges.triangles]
    # A seam or a turn has the degree of an arc's trace, so its edge is treated as arcs are.
    for edges, general in sampling.batches(mesh.edge_arcs.curved | thick.any(axis=1) | meshed.turning):
        ruler = sampling.ruler(2 * degree if general else degree, _PARTS)
        arcs, found = mesh.edge_arcs[edges], traces(meshed, mechanism, edges, ruler.nodes)
        weight = arcs.denominator(ruler.nodes)
        audit.tear[edges] = abs(found.sides[0, ..., 2] - found.sides[1, ..., 2]).max(axis=1) * ~thick[edges].any(axis=1)
        rates, forbidden = spent(ruler.control_values(found.line * weight**degree, 1), meshed.limits[edges, None])
        audit.trespass[edges] = np.choose(meshed.hold[edges], [0, forbidden.max(axis=1), abs(found.line).max(axis=1)])

        clearing = weight[..., None] ** np.array([degree + 1, degree + 1, degree])
        integrals = ruler.integrals(arcs.weight, degree + 1) if general else ruler.integrals(np.ones(1), 0)
        integrals = np.broadcast_to(integrals, weight.shape)
        if finite(meshed.limits[edges]).any():
            turns = abs(ruler.control_values(found.turn * clearing[..., 0], 1))
            audit.support[edges] = finite(meshed.limits[edges, MOMENT]) * (turns * integrals).sum(axis=1)
            audit.support[edges] += (rates * ruler.lengths(arcs, degree)).sum(axis=1)
        beside = mesh.edges.triangles[edges]
        cost = np.zeros((2, len(edges)))
        differ = meshed.material[beside[:, 0]] != meshed.material[beside[:, 1]]
        cost[1, ~differ] = np.inf
        for host in range(1 + differ.any()):
            for side, jumps in enumerate(found.jumps(host)):
                moving = np.flatnonzero(jumps.any(axis=(1, 2)))
                control = ruler.control_values(jumps[moving] * clearing[moving], 1)
                index = meshed.material[beside[moving, side]]
                rates = _rates(arcs[moving], control.reshape(-1, _PARTS, ruler.degree + 1, 3), materials, index)
                cost[host, moving] += (rates.reshape(control.shape[:2]) * integrals[moving]).sum(axis=1)
        audit.dissipation[edges] = cost.min(axis=0)
    return audit


def _rates(arcs: Arcs, control: Array, materials: tuple[Criterion, ...], index: Array) -> Array:
    """The dissipation of each control value (edge, part, value, 3), for the worst direction within its part.

    A strain is linear in (cos 2θ, sin 2θ) of the normal. Over a part that point stays in the triangle of its two
    ends and their tangents' crossing, and dissipation is convex, so the largest of the three bounds it.
    """
    if arcs.curved.any():
        tangents = arcs.velocity(np.linspace(0, 1, _PARTS + 1)) @ [1, 1j]
        doubled = -((tangents / abs(tangents)) ** 2)
        first, last = doubled[:, :-1], doubled[:, 1:]
        frames = [first, last, 2 * first * last / (first + last)]
    else:
        chord = arcs.chord @ [1, 1j]
        frames = [-((chord / abs(chord)) ** 2)[:, None]]
    hinge, twist, slip = np.moveaxis(control, -1, 0)
    if slip.any():
        slip = slip * _speed_bound(arcs)[..., None]
    rates = []
    for frame in frames:
        cos, sin = frame.real[..., None], frame.imag[..., None]
        difference, mixed = (hinge * cos - twist * sin) / 2, (hinge * sin + twist * cos) / 2
        # Shear strength is the same in every direction.
        strain = np.stack([hinge / 2 + difference, hinge / 2 - difference, mixed, slip, 0 * slip], axis=-1)
        rates.append(by_material(materials, index, strain, lambda material, e: material.dissipation(e)))
    return np.max(rates, axis=0)


def _speed_bound(arcs: Arcs) -> Array:
    """(arcs, parts): a bound on speed × denominator. That is a ratio of two quadratics, |N| / W."""
    ruler = sampling.ruler(2, _PARTS)
    weight = arcs.denominator(ruler.nodes)
    numerator = ruler.control_values(arcs.velocity(ruler.nodes) * weight[..., None] ** 2, 1)
    return (norm(numerator) / ruler.control_values(weight, 1)).reshape(-1, _PARTS, 3).max(axis=-1)
