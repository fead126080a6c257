"""Short ways to state plates, and to get fields on them."""

import platebound as pb
from fem_la.assembly.loading import Loading
from fem_la.checker.mirrors import reduce_plan
from fem_la.first_mesh import first_mesh
from fem_la.layout import lay_out
from fem_la.plan import draw_plan
from fem_la.solvers import Solver
from fem_la.step import lower_step, upper_step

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


def layout_of(tables, count=24, wedge=None):
    whole = plan_of(tables)
    plan = reduce_plan(whole, wedge)
    return lay_out(plan, first_mesh(whole, plan, count))


def static_proof(layout, degree=3, solver=None):
    return lower_step(layout, Loading.live(10.0), degree, solver or Solver()).proof


def kinematic_proof(layout, degree=5, solver=None):
    return upper_step(layout, Loading.live(10.0), degree, solver or Solver()).proof


def bounds_on(layout, degrees=(3, 5), solver=None):
    static, kinematic = static_proof(layout, degrees[0], solver), kinematic_proof(layout, degrees[1], solver)
    return tuple(map(layout.plan.units.load_factor, (static.safe.live, kinematic.balance.live_factor)))
