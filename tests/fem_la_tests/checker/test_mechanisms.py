"""The checker against mechanisms that are not admissible, and its dissipation against a dense quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from plates import JOHANSEN, MISES, TRESCA, box, circle, disc, kinematic_proof, meshed_plan_of, plan_of, square

from fem_la.basis import bernstein
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.checker.upper import check_mechanism
from fem_la.errors import CheckError
from fem_la.model.fields import Mechanism, coefficient_count
from meshes.mesh import assemble
from meshes.wedge import Wedge

THICK = MISES | {"shear": "interaction", "shear_strength": 3}


def mechanism_of(meshed, deflection, degree=5):
    """From a function of the scaled (x, y)."""
    mesh, (points, inverse) = meshed.mesh, bernstein.interpolation(degree)
    values = deflection(*np.moveaxis(points @ mesh.corners, -1, 0))
    shear, seams = np.zeros((len(mesh), coefficient_count(degree - 2), 2)), np.zeros((len(mesh.edges), 2 * degree + 1))
    return Mechanism(values @ inverse.T, shear, seams)


def proved(meshed, mechanism):
    return meshed.plan.units.load_factor(check_mechanism(meshed, mechanism).live_factor)


def test_a_paraboloid_gives_its_own_load():
    """w = 1 − r² dissipates 4π m on the hinged Johansen disc, against π p / 2 of work."""
    meshed = meshed_plan_of(disc())
    assert 8 < proved(meshed, mechanism_of(meshed, lambda x, y: 1 - x * x - y * y)) < 8 + 1e-6


@pytest.mark.parametrize("coefficient", [0, 1], ids=["at a corner", "between corners"])
def test_a_discontinuous_mechanism(coefficient):
    meshed = meshed_plan_of(square())
    mechanism = kinematic_proof(meshed).mechanism
    mechanism.deflection[np.argmin(np.hypot(*meshed.mesh.corners.mean(axis=1).T)), coefficient] += 1e-8
    with pytest.raises(CheckError, match="discontinuous"):
        check_mechanism(meshed, mechanism)


def test_a_jump_across_an_inner_arc_that_its_chord_hides():
    meshed = meshed_plan_of(square(load=[circle(0.3, pressure=1)]))
    curved = kinematic_proof(meshed)
    straight = replace(
        meshed.mesh, bent=meshed.mesh.bent[:0], control=meshed.mesh.control[:0], weight=meshed.mesh.weight[:0]
    )
    on_chords = kinematic_proof(replace(meshed, mesh=straight))
    assert curved.balance.residual < 1e-12
    with pytest.raises(CheckError, match="discontinuous"):
        check_mechanism(meshed, on_chords.mechanism)


@pytest.mark.parametrize(
    ("solved", "checked", "failure"),
    [
        (square(["free", "simple", "simple", "simple"]), square(), "leaves its support"),
        (square(["free", "simple", "simple", "simple"]), square("resting"), "leaves its support"),
        (square("resting"), square(), "leaves its support"),
        (disc(hole=[circle(0.4)]), disc(hole=[circle(0.4, edge="resting")]), "leaves its support"),
        (
            square(load=[{"pressure": 1}, {"force": 0, "at": [0.1, 0]}]),
            square(support=[{"at": [0.1, 0]}]),
            "leaves its",
        ),
        (square(material=THICK), square(material=MISES), "shears a thin plate"),
        (square(["free", "simple", "simple", "simple"], THICK), square(material=THICK), "leaves its support"),
        (square(zone=[box(0.4, 0.4, m=1.5)]), square(zone=[box(0.4, 0.4, rigid=True)]), "bends a rigid zone"),
    ],
    ids=["free edge", "sinks", "lifts", "hole", "column", "thick", "thick edge", "rigid"],
)
def test_a_mechanism_of_a_worse_plate_is_refused(solved, checked, failure):
    meshed = meshed_plan_of(solved)
    with pytest.raises(CheckError, match=failure):
        check_mechanism(onto_mesh(plan_of(checked), meshed.mesh), kinematic_proof(meshed).mechanism)


def test_a_mechanism_that_leaves_an_arc_only_between_its_nodes():
    meshed = meshed_plan_of(disc(), count=1)
    straight = replace(
        meshed.mesh, bent=meshed.mesh.bent[:0], control=meshed.mesh.control[:0], weight=meshed.mesh.weight[:0]
    )
    with pytest.raises(CheckError, match="leaves its support"):
        check_mechanism(meshed, kinematic_proof(replace(meshed, mesh=straight)).mechanism)


@pytest.mark.parametrize(
    ("solved", "checked", "least"),
    [
        (disc(), disc("clamped"), 12),
        (disc(), disc(bed=3), 9),
        (disc(material=JOHANSEN | {"shear": "independent", "shear_strength": 1}), disc(material=THICK), 5.9),
        (square(material=JOHANSEN | {"m_hogging": 0}), square(), 24),
    ],
    ids=["clamping", "bed", "slip", "hogging"],
)
def test_every_source_of_dissipation_is_counted(solved, checked, least):
    meshed = meshed_plan_of(solved)
    mechanism = kinematic_proof(meshed).mechanism
    assert proved(meshed, mechanism) < least <= proved(onto_mesh(plan_of(checked), meshed.mesh), mechanism)


def test_a_mechanism_against_the_load_proves_nothing():
    meshed = meshed_plan_of(disc())
    assert proved(meshed, mechanism_of(meshed, lambda x, y: x * x + y * y - 1)) == np.inf


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("material", [JOHANSEN | {"m_hogging": 0.3}, MISES, TRESCA], ids=lambda m: m["criterion"])
def test_dissipation_on_a_45_degree_sector_is_never_below_a_dense_quadrature(material, seed):
    """One triangle with a wide bulge, clamped along its arc, under w = (1 − r²) × a random cubic."""
    plan = reduce_plan(plan_of(disc("clamped", material)), Wedge(0, 0, 0, 4))
    skeleton = plan.skeleton
    arc = skeleton.ends[skeleton.pieces.curved][0]
    meshed = onto_mesh(
        plan, assemble(skeleton.nodes, np.array([[3 - arc.sum(), *arc]]), skeleton.ends, skeleton.pieces)
    )
    polynomial = np.polynomial.polynomial
    cubic = np.random.default_rng(seed).normal(size=(4, 4)) * (np.add.outer(range(4), range(4)) <= 3)
    w = np.pad(cubic, ((0, 2), (0, 2))) - np.pad(cubic, ((2, 0), (0, 2))) - np.pad(cubic, ((0, 2), (2, 0)))
    balance = check_mechanism(meshed, mechanism_of(meshed, lambda x, y: polynomial.polyval2d(x, y, w)))

    def d(in_x, in_y, r, angle):
        x, y = np.broadcast_arrays(r * np.cos(angle), r * np.sin(angle))
        return polynomial.polyval2d(x, y, polynomial.polyder(polynomial.polyder(w, in_x, axis=0), in_y, axis=1))

    def hinge(r, angle, normal):
        nx, ny = np.cos(normal) + 0 * r, np.sin(normal) + 0 * r
        slope = d(1, 0, r, angle) * nx + d(0, 1, r, angle) * ny
        return dissipation(slope[:, None] * np.stack([nx * nx, ny * ny, nx * ny], axis=-1)).mean()

    dissipation, steps, sweep = plan.materials[0].dissipation, (np.arange(600) + 0.5) / 600, np.pi / 4
    curvature = -np.stack([d(*orders, steps[:, None], steps * sweep) for orders in ((2, 0), (0, 2), (1, 1))], axis=-1)
    inside = (dissipation(curvature) * steps[:, None]).mean() * sweep
    on_arc = hinge(1, steps * sweep, steps * sweep) * sweep
    on_rays = hinge(steps, 0, -np.pi / 2) + hinge(steps, sweep, sweep + np.pi / 2)
    assert inside <= balance.in_triangles.sum() <= 1.1 * inside
    # The midpoint rule is itself out by about 1e-6, where the checker's sum along a straight hinge is exact.
    assert (on_arc + on_rays) * (1 - 1e-5) <= balance.on_edges.sum() <= 1.05 * (on_arc + on_rays)
    assert balance.dissipation >= inside + on_arc + on_rays
