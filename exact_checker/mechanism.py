"""From a stored deflection to one that is exactly continuous and on its supports, and bounds on the difference."""

from collections.abc import Sequence
from fractions import Fraction

from exact_checker.archive import Certificate, rows
from exact_checker.bodies import bodies_of
from exact_checker.equilibrium import read_degree, rows_for
from exact_checker.forms import Form, exponents
from exact_checker.mesh import GRID, in_parts
from exact_checker.model import Model
from exact_checker.rationals import Vector, dot, length, minus, up
from exact_checker.ratios import ZERO, Ratio
from exact_checker.supports import Support


def _tips(values: Sequence[int], degree: int) -> tuple[int, int, int]:
    return values[0], values[-degree - 1], values[-1]


def _is_plane(values: Sequence[int], degree: int) -> bool:
    pairs = zip(exponents(degree), values, strict=True)
    return all(abs(dot(powers, _tips(values, degree)) - degree * value) < GRID >> 44 for powers, value in pairs)


class Mechanism:
    """By triangle: `deflection` (u in docs/exact.md), and `flaw` (ζ), the size of the correction that it needs.

    By edge, `turns` has the slope of a clamp that gives way, times the speed and a power of the weight.
    """

    def __init__(self, certificate: Certificate, model: Model) -> None:
        self.model, self.degree = model, read_degree(certificate, "upper_deflection")
        shape = len(model.stuff), len(exponents(self.degree))
        stored = certificate.numbers("upper_deflection", shape)
        peak = max(map(abs, stored)) or 1
        self.deflection = self._joined(rows([in_parts(x / peak) for x in stored], shape[1]))
        turns = rows_for(certificate, "upper_turns", model.gives_way, 2 * self.degree + 1)
        self.turns = [
            Ratio.with_controls([Fraction(x) / Fraction(peak) for x in own]) if own else ZERO for own in turns
        ]
        self.flaw = self._flaws_of_bodies()
        self._add_flaws_on_arcs()

    def _joined(self, stored: list[tuple[int, ...]]) -> list[Form]:
        """With one coefficient at each point of a node or straight edge, supports kept, and rigid triangles plane."""
        model, mesh, degree = self.model, self.model.mesh, self.degree
        holds: dict[tuple[int, ...], Support] = {(node,): hold for node, hold in enumerate(model.holds)}
        for (half, *_), support in zip(mesh.edges, model.supports, strict=True):
            if not mesh.side(half).curved:
                holds[tuple(sorted(mesh.ends(half)))] = support
        shared: dict[object, int] = {}

        def settled(point: list[tuple[int, int]], value: int) -> int:
            hold = holds.get(tuple(node for node, _ in point))
            if hold is None:
                return value
            return shared.setdefault(tuple(point), hold.allowed(value))

        forms, powers = {}, exponents(degree)
        # Rigid triangles come first, so that their neighbours follow them. Next are those that are plane to rounding.
        plane = [(model.is_rigid(t), _is_plane(values, degree)) for t, values in enumerate(stored)]
        for t in sorted(range(len(stored)), key=plane.__getitem__, reverse=True):
            corners, values = mesh.corners[t], [degree * value for value in stored[t]]
            if any(plane[t]):
                tips = [settled([(node, degree)], x) for node, x in zip(corners, _tips(values, degree), strict=True)]
                values = [dot(each, tips) // degree for each in powers]
            points = [sorted(pair for pair in zip(corners, each, strict=True) if pair[1]) for each in powers]
            forms[t] = Form(degree, list(map(settled, points, values)), degree * GRID)
        return [forms[t] for t in range(len(stored))]

    def _plane(self, t: int) -> Vector:
        """Of a rigid triangle, as a row on (1, x, y)."""
        triangle, form = self.model.mesh.triangles[t], self.deflection[t]
        slope = [Fraction(each.values[0], each.below) for each in triangle.gradient(form)]
        return Fraction(form.values[0], form.below) - dot(slope, triangle.corners[0]), *slope

    def _flaws_of_bodies(self) -> list[Fraction]:
        """Each body takes one plane that its supports allow, and draws the triangles that touch it along."""
        model, mesh = self.model, self.model.mesh
        at_nodes = [Fraction(0)] * len(mesh.nodes)
        planes = {t: self._plane(t) for t in range(len(mesh.triangles)) if model.is_rigid(t)}
        for body in bodies_of(model):
            copy, t = min(body.members, key=lambda member: mesh.triangles[member[1]].rho)
            slope = model.copies.frames[copy].turn(planes[t][1:])
            true = body.nearest((planes[t][0] - dot(slope, model.copies.frames[copy].shift), *slope))
            for copy, t in body.members:
                triangle, off = mesh.triangles[t], minus(model.copies.frames[copy].pulled(true), planes[t])
                flaw = abs(dot(off, (1, *triangle.corners[0]))) + length(off[1:]) * (triangle.rim + triangle.swerve)
                flaw = up(flaw + 2 * length(true[1:]) * model.shift[t])
                for node in mesh.corners[t]:
                    at_nodes[node] = max(at_nodes[node], flaw)
        return [3 * max(at_nodes[node] for node in corners) for corners in mesh.corners]

    def _add_flaws_on_arcs(self) -> None:
        model, mesh = self.model, self.model.mesh
        for halves, support in zip(mesh.edges, model.supports, strict=True):
            if mesh.side(halves[0]).curved:
                beside = sorted((half // 3 for half in halves), key=model.is_rigid, reverse=True)
                traces = [mesh.triangles[t].base.numerator(self.deflection[t]) for t in beside]
                traces[1:] = [trace.reversed() for trace in traces[1:]]
                line = ZERO if support.held else traces[0]
                if support.one_way:
                    values, below = line.controls(2 * self.degree)
                    line = Ratio.with_controls([Fraction(support.allowed(value), below) for value in values])
                for t, trace in zip(beside, traces, strict=True):
                    if not model.is_rigid(t):
                        tear = (line - trace) / mesh.triangles[t].base.weight ** self.degree
                        self.flaw[t] += max(tear.size(), tear.rate().size(), tear.rate().rate().size())
