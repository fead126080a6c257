"""The static theorem: the loads that a stored moment field proves safe."""

from fractions import Fraction
from operator import add

from exact_checker.archive import Certificate
from exact_checker.bodies import Body, bodies_of
from exact_checker.carrying import Demands, carry
from exact_checker.equilibrium import Field, Imbalance, imbalance, live_factor, loaded, on_bodies
from exact_checker.errors import require
from exact_checker.layer import balanced
from exact_checker.model import DEAD, LIVE, Model
from exact_checker.rationals import GRAINS, Vector, length, root, up
from exact_checker.spreading import Spreading
from exact_checker.zeros import bare_share, room

_SMALL_LOSS = Fraction(1, 10**7)


def safe_loads(certificate: Certificate, role: str, model: Model) -> tuple[Fraction, Fraction]:
    """Multiples of the live and of the dead loads that the plate carries together."""
    field, bodies = Field(certificate, role, model), bodies_of(model)
    left = loaded(imbalance(model, field), model.loads[DEAD], field.dead)
    # The stored live factor is in a unit that the certificate does not state.
    live = live_factor(model, bodies, left) if field.live else Fraction(0)
    if model.layer:
        for t, moments in balanced(model, field, loaded(left, model.loads[LIVE], live)).items():
            field.moments[t] = field.moments[t] if model.is_rigid(t) else moments
        left = loaded(imbalance(model, field), model.loads[DEAD], field.dead)
    usage = _Usage(model, field)
    demands = _demands(model, bodies, loaded(left, model.loads[LIVE], live), usage.sizes, (live, field.dead))
    settled = not any(demands.forces[t] or demands.couples[t] for t in model.layer)
    require(settled, "its moments cannot be balanced exactly where they have no room")
    share = _carried(model, field, usage, demands)
    return live / share, field.dead / share


class _Usage:
    """By triangle: the `sizes` of its moments, the share of its strength `used`, and what it `gives` to a moment of 1.

    A rigid one has no moments, and gives none. No share of any limit is above `least`. Beyond the layer, a
    triangle with a bare limit keeps within that share of it if moments no larger than its entry in `rooms` are added.
    """

    def __init__(self, model: Model, field: Field) -> None:
        self.sizes, self.used, self.gives = ([Fraction(0)] * len(model.stuff) for _ in range(3))
        shares, bare = [reaction.share() for reaction in field.reactions], []
        for t, (triangle, stuff) in enumerate(zip(model.mesh.triangles, model.stuff, strict=True)):
            if weak := stuff.weak:
                points, below = triangle.hull(field.moments[t])
                self.sizes[t] = root(Fraction(max(x * x + y * y + 2 * z * z for x, y, z in points), below * below))
                self.gives[t], moved = up(1 / weak.padded.least), 5 * model.eta[t] * self.sizes[t]
                self.used[t] = up(weak.padded.utilisation(points) / below + moved * self.gives[t])
                shares += [bare_share(triangle, field.moments[t], *limit) for limit in weak.bare]
                if weak.bare and t not in model.layer:
                    bare.append((t, weak, points, below, moved))
        # A little more than they use gives room to moments that are at yield on a bare limit.
        self.least = up(max(*self.used, *shares, Fraction(1, 10**30)) * (1 + _SMALL_LOSS * bool(bare)))
        self.rooms = {t: room(weak, points, below, self.least) - moved for t, weak, points, below, moved in bare}


def _carried(model: Model, field: Field, usage: _Usage, demands: Demands) -> Fraction:
    """Γ. Any mean of ways to carry the demands is another. Each new one avoids the cells that the others strain."""
    count, rhos = len(model.stuff), [triangle.rho for triangle in model.mesh.triangles]
    slack, gives = [1 - own / usage.least for own in usage.used], [give / usage.least for give in usage.gives]
    search = Spreading(demands.total(model.arm), rhos, slack, gives, usage.rooms)
    carried, anchored, ways = [0] * len(demands.forces), Fraction(0), 0
    while not (ways and search.ended):
        moments, share = carry(model, field, demands, search.costs(carried))
        carried, anchored, ways = list(map(add, carried, moments)), max(anchored, share), ways + 1
        if search.is_best(sums := [max(carried[t::count]) for t in range(count)]):
            best = sums, ways, anchored
    sums, ways, anchored = best
    added = [Fraction(each, ways * GRAINS) for each in sums]
    roomy = all(added[t] <= own for t, own in usage.rooms.items())
    require(roomy, "its moments have too little room to carry what is unbalanced")
    shares = (own + more * give for own, more, give in zip(usage.used, added, usage.gives, strict=True))
    return up(max(*shares, anchored, usage.least))


def _demands(model: Model, bodies: list[Body], left: Imbalance, sizes: list[Fraction], factors: Vector) -> Demands:
    """`sizes` bound the moments in each triangle, and `factors` are those of the live and the dead loads."""
    mesh, forces, couples = model.mesh, [], []
    for t, triangle in enumerate(mesh.triangles):
        forces.append(up(triangle.area * triangle.size(left.pressures[t])))
        couples.append(up(Fraction(9, 4) * model.eta[t] * (triangle.rim + triangle.bend) * sizes[t]))
    for halves, line, bending in zip(mesh.edges, left.lines, left.bending, strict=True):
        t, couple = model.edge_owner(halves), up(bending.size() * mesh.side(halves[0]).speed)
        forces[t] += line.size()
        if model.is_rigid(t):
            couples[t] += up(2 * model.eta[t] * couple)
        else:
            for half in halves:
                couples[half // 3] += couple
    for t, force in zip(model.owner, left.points, strict=True):
        forces[t] += up(abs(force))

    # On a rigid zone, loads count by their resultant. Their sizes matter only as far as the mesh is out of place.
    resultants, errors = on_bodies(model, bodies, left)
    for t, error in errors.items():
        forces[t], couples[t] = Fraction(0), couples[t] + up(model.shift[t] * forces[t] + model.arm * error)
    for factor, doubts in zip((1, *factors), (left.doubts, *model.doubts), strict=True):
        forces = [force + up(abs(factor) * doubt) for force, doubt in zip(forces, doubts, strict=True)]
    for factor, doubted in zip(factors, model.doubted_couples, strict=True):
        for t, couple in doubted.items():
            couples[t] += up(abs(factor) * couple)
    demands = Demands(forces * len(model.copies.frames), couples * len(model.copies.frames))
    for body, resultant in zip(bodies, resultants, strict=True):
        copy, t = body.members[0]
        demands.couples[copy * len(sizes) + t] += up(model.arm * abs(resultant[0]) + length(resultant[1:]))
    return demands
