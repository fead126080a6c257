"""The kinematic theorem: what a stored mechanism dissipates at most, and the work that the loads do at least."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from math import inf

from exact_checker.archive import Certificate, rows
from exact_checker.columns import Column
from exact_checker.forms import Form
from exact_checker.materials import Material
from exact_checker.mechanism import Mechanism
from exact_checker.model import CASES, Model, speed_of
from exact_checker.rationals import dot, integers, length, up, within
from exact_checker.ratios import ONE, ZERO, Ratio, S, common_controls
from exact_checker.supports import Support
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
            if couple := model.loads[case].couples.get(t):
                slope = tuple(Fraction(each.values[0], each.below) for each in slopes[t])
                unsure = length(couple) * blurs[t] + model.doubted_couples[case][t] * (length(slope) + blurs[t])
                work[case] -= up(unsure - dot(couple, slope))

    for number, halves in enumerate(mesh.edges):
        dissipation += _on_edge(model, number, slopes, blurs, mechanism.turns[number])
        dissipation += _in_wall(model, mechanism, number)
        for case in CASES:
            line, t = model.loads[case].lines[number], halves[0] // 3
            if any(line.above):
                value, error = (line * mesh.side(halves[0]).path.trace(mechanism.deflection[t])).integral()
                work[case] -= up(error + mechanism.flaw[t] * line.size() - value)
    for node, t in enumerate(model.owner):
        forces = [loads.points[node] for loads in model.loads]
        if any(forces) or any(model.holds[node]):
            start = 3 * t + (mesh.corners[t].index(node) + 2) % 3
            sinks = within(mesh.side(start).path.trace(mechanism.deflection[t]).at(-1), mechanism.flaw[t])
            dissipation += up(model.holds[node].spent(sinks))
            work = [own - up(-(sinks * force).low) for own, force in zip(work, forces, strict=True)]
    for column in model.columns:
        spent, *lost = _in_column(model, mechanism, column)
        t = column.triangles[0]
        dissipation += spent + up(column.limits.turning.spent(mesh.triangles[t].size(*slopes[t]) + blurs[t]))
        work = [own - loss for own, loss in zip(work, lost, strict=True)]
    return dissipation + _in_beams(model, mechanism), work[0], work[1]


def _spent(limits: Support, polynomial: Ratio, order: int, side: Side, power: int, density: Ratio = ONE) -> Fraction:
    """No less than the integral of what is spent on the polynomial, times the density, over a power of the weight."""
    values, below = polynomial.controls(order, _EDGE_PARTS)
    costs, scale = integers(map(limits.spent, values))
    return up(_along(costs, side, power, _EDGE_PARTS, density) / (below * scale))


def _in_wall(model: Model, mechanism: Mechanism, number: int) -> Fraction:
    """No less than what an edge's support dissipates as it sinks or lifts."""
    limits, half, n = model.supports[number], model.mesh.edges[number][0], mechanism.degree
    if not (most := limits.spent(within(0, 1))):
        return Fraction(0)
    t, side = half // 3, model.mesh.side(half)
    (speed, error), u = speed_of(side), side.path.numerator(mechanism.deflection[t])
    unsure = mechanism.flaw[t] * side.speed + error * (u / side.path.weight**n).size()
    return up((_spent(limits, u, 2 * n, side, n + 2, speed) + most * unsure) * (1 + model.eta[t]))


def _in_beams(model: Model, mechanism: Mechanism) -> Fraction:
    """No less than one copy's share of what the beams dissipate. The correction is linear along each edge."""
    mesh, total, leaving = model.mesh, Fraction(0), {}
    for number, ((half, *_), limits) in enumerate(zip(mesh.edges, model.beams, strict=True)):
        if any(limits):
            side, per_length = mesh.side(half), 1 / model.length(number)
            rate = side.path.numerator(mechanism.deflection[half // 3]).rate()
            total += up(_spent(limits, -rate.rate(), 2 * mechanism.degree, side, 0) * per_length.high)
            for end, slope in enumerate((rate.at(-1), -rate.at(1))):
                leaving[number, end] = within(slope, mechanism.flaw[half // 3]) * per_length
    unit = 1 / (model.moment * model.tiling.units.length * len(model.copies.frames))
    for joint, count in model.joints.items():
        # With w downward, a joint sags if the beams rise as they leave it.
        total += up(joint.limits.spent(0 - sum(leaving[end] for end in joint.ends)) * count * unit)
    return total


def _in_column(model: Model, mechanism: Mechanism, column: Column) -> tuple[Fraction, ...]:
    """What it dissipates as it sinks or lifts; then the work that the live and the dead loads lose.

    A small cone in one triangle takes away any volume that the column forbids. If none can bend, its body sees to that.
    """
    triangles, volume = model.mesh.triangles, within(0, 0)
    for t in column.triangles:
        u, flaw = mechanism.deflection[t], mechanism.flaw[t]
        value, error = triangles[t].integral(u)
        volume += within(value, up(error + triangles[t].area * (2 * flaw + 3 * model.eta[t] * triangles[t].size(u))))
    spent, bending = (
        up(column.limits.spent(volume / column.area)),
        [t for t in column.triangles if not model.is_rigid(t)],
    )
    if not bending:
        return spent, Fraction(0), Fraction(0)
    t = min(bending, key=lambda t: triangles[t].rho)
    triangle, stuff = triangles[t], model.stuff[t]
    assert stuff.strong
    forbidden = Support(Fraction(column.limits.push == inf), Fraction(column.limits.pull == inf)).spent(volume)
    height = 16 * triangle.rho**2 * forbidden
    sizes = (triangle.area * triangle.size(model.loads[i].pressures[t]) + model.doubts[i][t] for i in CASES)
    return spent + up(13 * stuff.strong.greatest * height + stuff.beds[1] * forbidden), *(up(height * s) for s in sizes)


@cache
def _radial(degree: int) -> tuple[list[tuple[int, ...]], int]:
    """From the Bernstein coefficients of f(r), to those of r f(r) on each part."""
    basis = [Ratio.with_controls([int(i == j) for j in range(degree + 1)]) * S for i in range(degree + 1)]
    columns, below = common_controls(basis, degree + 1, _TRIANGLE_PARTS)
    return list(zip(*columns, strict=True)), below


def _along(values: Sequence[int], side: Side, power: int, parts: int, density: Ratio = ONE) -> Fraction:
    """No less than ∫ f density / weight^power ds, where f has these Bernstein coefficients on each part."""
    if not side.curved:
        return Fraction(sum(values), len(values)) * density.at(0)
    (weights, below), (densities, scale) = (
        side.path.weight.controls(2, parts),
        density.controls(len(density.above) - 1, parts),
    )
    by_part = (map(Ratio.with_controls, rows(each, len(each) // parts)) for each in (values, densities, weights))
    integrals = (sum((f * g / weight**power).integral()) for f, g, weight in zip(*by_part, strict=True))
    return sum((up(each * below**power / (parts * scale)) for each in integrals), Fraction(0))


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


def _on_edge(model: Model, number: int, slopes: list[tuple[Form, Form]], blurs: list[Fraction], own: Ratio) -> Fraction:
    """No less than what the hinges on an edge dissipate, and its clamp, if that has a turn of its `own`."""
    mesh, halves, degree = model.mesh, model.mesh.edges[number], slopes[0][0].degree + 1
    hosts = {half: material for half in halves if (material := model.stuff[half // 3].strong)}
    support, apart = model.supports[number], model.supports[number].holds_slope or model.mirror[number]
    if len(halves) == 1 and not (apart or support.moment):
        return Fraction(0)
    side, turns = mesh.side(halves[0]), {}
    for half in halves:
        beside = mesh.side(half)
        turn = dot(beside.normal, [beside.path.numerator(slope) for slope in slopes[half // 3]])
        turns[half] = turn if half == halves[0] else turn.reversed()

    def cost(material: Material, turning: Sequence[int], clamp: Ratio = ZERO) -> Fraction:
        blur = sum(blurs[half // 3] for half in turning) * side.speed
        if any(clamp.above):
            blur += 3 * model.eta[turning[0] // 3] * (clamp / side.path.weight ** (degree + 1)).size()
        return up(
            _hinge(side, sum((turns[half] for half in turning), clamp), material, degree) + blur * material.greatest
        )

    total, rigid = Fraction(0), [half for half in halves if half not in hosts][:1]
    if model.gives_way[number]:
        # Beside a rigid zone, a clamp turns with it.
        turn, blur = (turns[rigid[0]], blurs[rigid[0] // 3] * side.speed) if rigid else (own, 0)
        total = _spent(support.turning, turn, 2 * degree, side, degree + 1)
        total += up(support.moment * blur)
    if apart or (model.gives_way[number] and not rigid):
        return sum((cost(each, [half], -own if half == halves[0] else own) for half, each in hosts.items()), total)
    materials = {id(each): each for each in hosts.values()}.values()
    return total + min((cost(material, halves) for material in materials), default=0)


def _hinge(side: Side, turn: Ratio, material: Material, degree: int) -> Fraction:
    """`turn` over the weight to the power degree + 1 is the hinge's rotation times the side's speed."""
    if not any(turn.above):
        return Fraction(0)
    values, below = turn.controls(2 * degree if side.curved else max(degree, len(turn.above) - 1), _EDGE_PARTS)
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
