"""Short ways to state plates, and to get fields on them."""

import numpy as np

import platebound as pb
from fem_la.bounds.loading import Loading
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.conic.solvers import Solver
from fem_la.model.drafting import draw_plan
from fem_la.search.first_mesh import first_mesh
from fem_la.search.step import lower_step, upper_step
from meshes.mesh import Mesh

JOHANSEN = {"criterion": "johansen", "m": 1}
MISES = {"criterion": "mises", "m": 1}
TRESCA = {"criterion": "tresca", "m": 1}
UNIFORM = ({"pressure": 1},)
ONE_WAY = ["free", "simple", "free", "simple"]


def _plate(plate, material, load, bed, more):
    return {"plate": plate | ({"bed": bed} if bed else {}), "material": material, "load": list(load), **more}


def square(edge="simple", material=JOHANSEN, load=UNIFORM, bed=0, **more):
    """Of side 1, about the origin."""
    return _plate({"shape": "rectangle", "size": [1, 1], "edge": edge}, material, load, bed, more)


def disc(edge="simple", material=JOHANSEN, load=UNIFORM, bed=0, **more):
    """Of radius 1, about the origin."""
    return _plate({"shape": "circle", "radius": 1, "edge": edge}, material, load, bed, more)


def circle(radius, centre=(0, 0), **more):
    return {"shape": "circle", "radius": radius, "centre": list(centre), **more}


def box(width, height, centre=(0, 0), **more):
    return {"shape": "rectangle", "size": [width, height], "centre": list(centre), **more}


def force(size, x, y):
    return {"force": size, "at": [x, y]}


def plan_of(tables):
    return draw_plan(pb.Problem(tables)._model)


def meshed_plan_of(tables, count=24, wedge=None):
    whole = plan_of(tables)
    plan = reduce_plan(whole, wedge)
    return onto_mesh(plan, first_mesh(whole, plan, count))


def static_proof(meshed, degree=3, solver=None):
    return lower_step(meshed, Loading.live(10.0), degree, solver or Solver()).proof


def kinematic_proof(meshed, degree=5, solver=None):
    return upper_step(meshed, Loading.live(10.0), degree, solver or Solver()).proof


def bounds_on(meshed, degrees=(3, 5), solver=None):
    static, kinematic = static_proof(meshed, degrees[0], solver), kinematic_proof(meshed, degrees[1], solver)
    return tuple(map(meshed.plan.units.load_factor, (static.safe.live, kinematic.balance.live_factor)))


def by_hand(tables, nodes, triangles, sliver=None):
    """With the triangle numbered `sliver` split at a point all but on its first side."""
    nodes, triangles, plan = np.array(nodes, float), list(triangles), plan_of(tables)
    if sliver is not None:
        (a, b, c), new = triangles.pop(sliver), len(nodes)
        nodes = np.vstack([nodes, (nodes[a] + nodes[b]) / 2 * (1 - 1e-8) + 1e-8 * nodes[c]])
        triangles += [[a, b, new], [b, c, new], [c, a, new]]
    return onto_mesh(
        plan, Mesh(plan.units.scaled(nodes), np.array(triangles), np.zeros(0, int), np.zeros((0, 2)), np.zeros(0))
    )
