"""The static theorem: the loads that a stored moment field proves safe."""

from fractions import Fraction

from exact_checker.archive import Certificate
from exact_checker.bodies import Body, bodies_of
from exact_checker.carrying import Demands, carry
from exact_checker.equilibrium import Field, Imbalance, edge_owner, imbalance, live_factor, loaded, on_bodies
from exact_checker.model import DEAD, LIVE, Model
from exact_checker.rationals import Vector, length, root, up

# The search for a cheap way to carry what is unbalanced ends after this many, or once the loss is this small.
_MOST_WAYS, _SMALL_LOSS = 16, Fraction(1, 10**7)


def safe_loads(certificate: Certificate, role: str, model: Model) -> tuple[Fraction, Fraction]:
    """Multiples of the live and of the dead loads that the plate carries together. Needs every strength positive."""
    field, bodies, triangles = Field(certificate, role, model), bodies_of(model), model.mesh.triangles
    left = loaded(imbalance(model, field), model.loads[DEAD], field.dead)
    # The stored live factor is in a unit that the certificate does not state.
    live = live_factor(model, bodies, left) if field.live else Fraction(0)
    left = loaded(left, model.loads[LIVE], live)

    # A triangle gives this share of its strength to a moment of size 1. A rigid one has no moments, and gives none.
    sizes, used, gives = ([Fraction(0)] * len(triangles) for _ in range(3))
    for t, (triangle, stuff) in enumerate(zip(triangles, model.stuff, strict=True)):
        if stuff.weak:
            points, below = triangle.hull(field.moments[t])
            sizes[t] = root(Fraction(max(x * x + y * y + 2 * z * z for x, y, z in points), below * below))
            gives[t] = up(1 / stuff.weak.least)
            used[t] = up(stuff.weak.utilisation(points) / below + 5 * model.eta[t] * sizes[t] * gives[t])

    demands = _demands(model, bodies, left, sizes, (live, field.dead))
    beds = max((bed / stuff.beds[0] for bed, stuff in zip(field.bed, model.stuff, strict=True) if bed), default=0)
    least = max(*used, beds, Fraction(1, 10**30))

    # Any mean of ways to carry the demands is another. Each new one avoids the cells that the others strain.
    count, guess, utilisations = len(triangles), float(10 * demands.total(model.arm)), []
    dearness = [float(give / (least * (1 + _SMALL_LOSS) - own)) for give, own in zip(gives, used, strict=True)]
    carried, rhos = [Fraction(0)] * len(demands.forces), [float(triangle.rho) for triangle in triangles]
    for ways in range(1, _MOST_WAYS + 1):
        costs = [
            (guess * rhos[i % count] + float(more)) * dearness[i % count] + 1e-100 for i, more in enumerate(carried)
        ]
        moments, bed = carry(model, field, demands, costs)
        carried, beds = [a + b for a, b in zip(carried, moments, strict=True)], max(beds, bed)
        shares = (used[t] + max(carried[t::count]) * gives[t] / ways for t in range(count))
        utilisations.append(up(max(*shares, beds * (1 + 3 * max(model.eta)), least)))
        if utilisations[-1] < least * (1 + 2 * _SMALL_LOSS):
            break
    return live / min(utilisations), field.dead / min(utilisations)


def _demands(model: Model, bodies: list[Body], left: Imbalance, sizes: list[Fraction], factors: Vector) -> Demands:
    """`sizes` bound the moments in each triangle, and `factors` are those of the live and the dead loads."""
    mesh, forces, couples = model.mesh, [], []
    for t, triangle in enumerate(mesh.triangles):
        forces.append(up(triangle.area * triangle.size(left.pressures[t])))
        couples.append(up(Fraction(9, 4) * model.eta[t] * (triangle.rim + triangle.bend) * sizes[t]))
    for halves, line, bending in zip(mesh.edges, left.lines, left.bending, strict=True):
        t, couple = edge_owner(model, halves) // 3, up(bending.size() * mesh.side(halves[0]).speed)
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
    for factor, doubts in zip(factors, model.doubts, strict=True):
        forces = [force + up(abs(factor) * doubt) for force, doubt in zip(forces, doubts, strict=True)]
    demands = Demands(forces * len(model.copies.frames), couples * len(model.copies.frames))
    for body, resultant in zip(bodies, resultants, strict=True):
        copy, t = body.members[0]
        demands.couples[copy * len(sizes) + t] += up(model.arm * abs(resultant[0]) + length(resultant[1:]))
    return demands
