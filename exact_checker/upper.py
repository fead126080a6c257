"""The kinematic theorem: what a stored mechanism dissipates at most, and the work that the loads do at least."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache

from exact_checker.archive import Certificate, rows
from exact_checker.forms import Form
from exact_checker.materials import Material
from exact_checker.mechanism import Mechanism
from exact_checker.model import CASES, Model
from exact_checker.rationals import dot, up
from exact_checker.ratios import ZERO, Ratio, S, common_controls
from exact_checker.triangles import Side, Triangle

# The number of parts, each way, on which a convex function is bounded by its control values. More would prove more.
_TRIANGLE_PARTS, _EDGE_PARTS = 3, 6

Rate = Callable[[Iterable[Sequence[int]]], tuple[list[int], Fraction]]


def balance(certificate: Certificate, model: Model) -> tuple[Fraction, Fraction, Fraction]:
    """For one copy: the dissipation, and the work of the live and of the dead loads."""
    mesh, mechanism = model.mesh, Mechanism(certificate, model)
    dissipation, work, blurs, slopes = Fraction(0), [Fraction(0)] * 2, [], []
    for t, (triangle, stuff, u) in enumerate(zip(mesh.triangles, model.stuff, mechanism.deflection, strict=True)):
        eta, flaw, peak = model.eta[t], mechanism.flaw[t], triangle.size(u)
        slopes.append(triangle.gradient(u))
        # How far the true slope may be from the stored one, with what the true lengths and directions add.
        blurs.append(up(7 * eta * triangle.size(*slopes[t]) + 2 * triangle.sigma * flaw))
        if stuff.strong:
            (xx, xy), yy = triangle.gradient(slopes[t][0] * -1), slopes[t][1].slope(triangle.dy) * -1
            warping = 10 * eta * triangle.area * triangle.size(xx, yy, xy) + triangle.bend * blurs[t]
            dissipation += _over_triangle(triangle, (xx, yy, xy), stuff.strong.dissipation)
            dissipation += up(stuff.strong.greatest * warping)
        if stuff.beds[1]:
            sinking = _over_triangle(triangle, [u], lambda net: ([max(x, 0) for (x,) in net], Fraction(1)))
            dissipation += up(stuff.beds[1] * (sinking + flaw * triangle.area) * (1 + 3 * eta))
        for case in CASES:
            pressure, doubt = model.loads[case].pressures[t], model.doubts[case][t]
            if doubt or any(pressure.values):
                value, error = triangle.integral(u.times(pressure))
                unsure = doubt * (peak + flaw) + (flaw and flaw * triangle.area * triangle.size(pressure))
                work[case] -= up(error + unsure - value)

    for number, halves in enumerate(mesh.edges):
        dissipation += _on_edge(model, number, slopes, blurs)
        for case in CASES:
            line, t = model.loads[case].lines[number], halves[0] // 3
            if any(line.above):
                value, error = (line * mesh.side(halves[0]).path.trace(mechanism.deflection[t])).integral()
                work[case] -= up(error + mechanism.flaw[t] * line.size() - value)
    for node, t in enumerate(model.owner):
        for case in CASES:
            if force := model.loads[case].points[node]:
                start = 3 * t + (mesh.corners[t].index(node) + 2) % 3
                value = mesh.side(start).path.trace(mechanism.deflection[t]).at(-1)
                work[case] -= up(abs(force) * mechanism.flaw[t] - force * value)
    return dissipation, work[0], work[1]


@cache
def _radial(degree: int) -> tuple[list[tuple[int, ...]], int]:
    """From the Bernstein coefficients of f(r), to those of r f(r) on each part."""
    basis = [Ratio.with_controls([int(i == j) for j in range(degree + 1)]) * S for i in range(degree + 1)]
    columns, below = common_controls(basis, degree + 1, _TRIANGLE_PARTS)
    return list(zip(*columns, strict=True)), below


def _along(values: Sequence[int], side: Side, power: int, parts: int) -> Fraction:
    """No less than ∫ f / weight^power ds, where f has these Bernstein coefficients on each part."""
    if not side.curved:
        return Fraction(sum(values), len(values))
    weights, below = side.path.weight.controls(2, parts)
    return sum(
        up(sum((Ratio.with_controls(own) / Ratio.with_controls(weight) ** power).integral()) * below**power / parts)
        for own, weight in zip(rows(values, len(values) // parts), rows(weights, 3), strict=True)
    ) + Fraction(0)


def _over_triangle(triangle: Triangle, forms: Sequence[Form], rate: Rate) -> Fraction:
    """No less than the integral of a convex function of the forms that is proportional to its argument's size."""
    n = forms[0].degree
    if not any(any(form.values) for form in forms):
        return Fraction(0)
    layers = [layer * triangle.sweep for form in forms for layer in triangle.layers(form)]
    nets, below = common_controls(layers, 2 * n + 2 if triangle.arc else n, _TRIANGLE_PARTS)
    radial, scale = _radial(n)
    spokes = (zip(*own, strict=True) for own in rows(nets, n + 1))
    rates, unit = rate(zip(*([dot(row, spoke) for spoke in own for row in radial] for own in spokes), strict=True))
    totals = [sum(spoke) for spoke in rows(rates, len(radial))]
    return up(_along(totals, triangle.sides[0], n + 2, _TRIANGLE_PARTS) * unit / (below * scale * len(radial)))


def _on_edge(model: Model, number: int, slopes: list[tuple[Form, Form]], blurs: list[Fraction]) -> Fraction:
    """No less than what the hinges on an edge dissipate."""
    mesh, halves, degree = model.mesh, model.mesh.edges[number], slopes[0][0].degree + 1
    hosts = {half: material for half in halves if (material := model.stuff[half // 3].strong)}
    apart = model.supports[number].holds_slope or model.mirror[number]
    if not hosts or (len(halves) == 1 and not apart):
        return Fraction(0)
    side, turns = mesh.side(halves[0]), {}
    for half in halves:
        own = mesh.side(half)
        turn = dot(own.normal, [own.path.numerator(slope) for slope in slopes[half // 3]])
        turns[half] = turn if half == halves[0] else turn.reversed()

    def cost(material: Material, turning: Sequence[int]) -> Fraction:
        blur = sum(blurs[half // 3] for half in turning) * side.speed * material.greatest
        return up(_hinge(side, sum((turns[half] for half in turning), ZERO), material, degree) + blur)

    if apart:
        return sum((cost(material, [half]) for half, material in hosts.items()), Fraction(0))
    return min(cost(material, halves) for material in {id(each): each for each in hosts.values()}.values())


def _hinge(side: Side, turn: Ratio, material: Material, degree: int) -> Fraction:
    """`turn` over the weight to the power degree + 1 is the hinge's rotation times the side's speed."""
    if not any(turn.above):
        return Fraction(0)
    values, below = turn.controls(2 * degree if side.curved else degree, _EDGE_PARTS)
    # On each part, n ⊗ n is a mean of control values, and so dissipates no more than the dearest of them.
    (x, y), order, parts = side.normal, 4 * side.curved, _EDGE_PARTS if side.curved else 1
    *tensors, squares = common_controls([x * x, y * y, x * y, side.square], order, parts)[0]
    strengths = []
    for sign in (1, -1):
        rates, unit = material.dissipation([sign * each for each in tensor] for tensor in zip(*tensors, strict=True))
        shares = [up(unit * Fraction(rate, square)) for rate, square in zip(rates, squares, strict=True)]
        strengths.append([-(-max(part) * 2**96 // 1) for part in rows(shares, order + 1)])
    costs = [
        value * sagging if value > 0 else -value * hogging
        for part, sagging, hogging in zip(rows(values, len(values) // parts), *strengths, strict=True)
        for value in part
    ]
    return _along(costs, side, degree + 1, parts) / (below << 96)
