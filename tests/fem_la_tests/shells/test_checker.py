"""The shells' checker refuses, or credits less to, each kind of false field."""

from dataclasses import replace

import numpy as np
import pytest
from shell_samples import CIRCLE, SQUARE, pyramid, solved

from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField
from fem_la.shells.checker import arch, facet_forces, facet_motion
from fem_la.shells.checker.bracket import ShellBracket
from fem_la.shells.checker.seams import edges_by_side, onto_facets
from fem_la.shells.model.arch import ArchForces, ArchMotion
from fem_la.shells.model.facets import OUTER
from fem_la.shells.model.pattern import FacetForces
from fem_la.shells.search.elements import Triangles
from fem_la.shells.search.run import model_of
from meshes.refine import bisect
from platebound.shells.reading import read_shell

ROOF = pyramid({"shape": "rectangle", "size": [8, 10]}, tie=100) | {"bed": [{"strength": 1}]}
CONE = pyramid(CIRCLE, tie=100)


@pytest.fixture(scope="module")
def roof():
    return solved(ROOF, gap=0.1)._solution.run.bracket


@pytest.fixture(scope="module")
def cone():
    return solved(CONE)._solution.run.bracket


def on_another_roof(proof, **changes):
    """The proof's mesh, on a roof whose facets are the same."""
    pattern, held = model_of(read_shell(ROOF | changes).model, True), proof.meshed.plate.hold.any()
    return onto_facets(pattern, pattern.held if held else pattern.free, proof.meshed.plate.mesh)


def on_another_cone(proof, **changes):
    return arch.onto_cuts(model_of(read_shell(CONE | changes).model, True), proof.meshed.cuts)


def test_a_force_in_a_facets_plane_must_balance(roof):
    """Along the ridge it bends neither facet, so only their balance as bodies shows it."""
    meshed, field = roof.static.meshed, roof.static.field
    bends = meshed.pattern.normal_part(meshed.nodes.facet, meshed.nodes.direction).any(axis=1)
    at = field.at + 1e-3 * (np.arange(len(bends)) == np.flatnonzero(~bends & (meshed.nodes.index[:, 1] >= 0))[0])
    with pytest.raises(CheckError, match="forces on a facet"):
        facet_forces.check_forces(meshed, replace(field, at=at))


@pytest.mark.parametrize("hinge", [True, False])
def test_a_joint_must_balance_the_plate_at_every_point(roof, hinge):
    """This change has no resultant, and no moment."""
    meshed, along = roof.static.meshed, roof.static.field.along.copy()
    places = meshed.edges
    bends = meshed.pattern.normal_part(places.facet, places.direction).any(axis=1) & np.isinf(places.limits).all(axis=1)
    along[np.argmax(places.couple.any(axis=(1, 2)) if hinge else bends)] += 1e-3 * np.array([1, -1, -1, 1])
    with pytest.raises(CheckError, match="on a joint"):
        facet_forces.check_forces(meshed, replace(roof.static.field, along=along))


def test_a_ridge_cannot_be_pulled_together_without_a_ring(roof):
    meshed, at = roof.static.meshed, roof.static.field.at.copy()
    at[np.argmax(meshed.nodes.limits[:, 1] == 0)] = 1e-12
    with pytest.raises(CheckError, match="no strength against it"):
        facet_forces.check_forces(meshed, replace(roof.static.field, at=at))


def test_a_weaker_tie_is_credited_less(roof, cone):
    weaker = {"ring": [{"force": 50}]}
    found = facet_forces.check_forces(on_another_roof(roof.static, **weaker), roof.static.field)
    assert found.live == pytest.approx(roof.lower / 2, rel=1e-2)
    assert arch.check_forces(on_another_cone(cone.static, **weaker), cone.static.field).live == pytest.approx(
        cone.lower / 2
    )


@pytest.mark.parametrize("change", [{"ring": [{"force": 200}]}, {"support": [{"outward": 5}]}, {"shell": {"m": 9}}])
def test_a_mechanism_pays_for_whatever_it_strains(roof, cone, change):
    assert (
        facet_motion.check_motion(on_another_roof(roof.kinematic, **change), roof.kinematic.field).live
        > 1.01 * roof.upper
    )
    assert arch.check_motion(on_another_cone(cone.kinematic, **change), cone.kinematic.field).live > 1.01 * cone.upper


@pytest.mark.parametrize("change", [{"ring": [{"force": "inf"}]}, {"shell": {"m": 8, "edge": "clamped"}}])
def test_a_mechanism_may_strain_nothing_rigid(roof, cone, change):
    with pytest.raises(CheckError, match="tears a joint"):
        facet_motion.check_motion(on_another_roof(roof.kinematic, **change), roof.kinematic.field)
    with pytest.raises(CheckError, match="tears a joint"):
        arch.check_motion(on_another_cone(cone.kinematic, **change), cone.kinematic.field)


def test_a_mechanism_run_backwards_would_crush_the_ridges(roof, cone):
    motion = roof.kinematic.field
    backwards = replace(motion, plate=replace(motion.plate, deflection=-motion.plate.deflection), rigid=-motion.rigid)
    with pytest.raises(CheckError, match="crushes a ridge"):
        facet_motion.check_motion(roof.kinematic.meshed, backwards)
    motion = cone.kinematic.field
    with pytest.raises(CheckError, match="crushes a ridge"):
        arch.check_motion(cone.kinematic.meshed, replace(motion, start=-motion.start, turns=-motion.turns))


def test_a_rigid_motion_cannot_sink_into_a_bed_unpaid(roof):
    motion = roof.kinematic.field
    with pytest.raises(CheckError, match="not horizontal"):
        facet_motion.check_motion(roof.kinematic.meshed, replace(motion, rigid=motion.rigid - np.eye(6)[2]))


def test_the_mesh_must_match_across_a_ridge(roof):
    meshed = roof.static.meshed
    pattern, mesh, pairs = meshed.pattern, meshed.plate.mesh, meshed.edges.index[meshed.edges.index[:, 1] >= 0]
    for marked in (pairs[0, :1], [pairs[0, 0], pairs[-1, 1]]):
        with pytest.raises(CheckError, match="does not match"):
            onto_facets(pattern, pattern.held, bisect(mesh, np.isin(np.arange(len(mesh.edges)), marked)).mesh)


@pytest.mark.parametrize("name", ["factors", "meridional", "spread", "concentrated"])
def test_a_meridians_forces_must_balance(cone, name):
    field = cone.static.field
    with pytest.raises(CheckError, match="out of equilibrium"):
        arch.check_forces(cone.static.meshed, replace(field, **{name: getattr(field, name) * 1.0001}))


@pytest.mark.parametrize("cuts", [[0, 0.5], [0.5, 1], [0, 0.7, 0.3, 1], [0, np.nan, 1], [0]])
def test_the_cells_must_cover_the_meridian(cone, cuts):
    with pytest.raises(CheckError):
        arch.onto_cuts(cone.static.meshed.bands, np.array(cuts, float))


def cells_of(tables, cuts):
    return arch.onto_cuts(model_of(read_shell(tables).model, True), np.array(cuts, float))


def reactions_alone(cells, factors, reactions):
    """A field with no moments. `reactions` are those of the rigid supports under each node."""
    points, forces = cells.concentrated, np.zeros(len(cells.concentrated))
    for node, values in reactions.items():
        forces[(points.place == node) & (points.direction[:, 0] == 1)] = values
    return ArchForces(np.array(factors, float), np.zeros((len(cells), 4)), np.zeros((len(cells.spread), 2)), forces)


def test_a_residual_cannot_hide_in_a_short_cell_or_behind_a_load_on_a_support():
    """A force within a tiny ring of support, with no moments to carry it there."""
    loads = [{"force": 1}, {"line": 1e4}]
    cells = cells_of(pyramid(CIRCLE, rise=0, tie=0, load=loads) | {"support": [{"at": 1e-6, "down": "inf"}]}, [0, 1, 2])
    crown, _, edge = cells.node_load[:, 0, 0]
    with pytest.raises(CheckError, match="residuals"):
        arch.check_forces(cells, reactions_alone(cells, [1, 0], {1: crown, 2: edge}))


@pytest.mark.parametrize(("great", "tie_takes", "contour"), [(1e11, 0, 0.5), (1e6, 1 - 2e-5, 0.999)])
def test_a_load_on_a_support_hides_no_residual_on_a_facet(great, tie_takes, contour):
    """The edge takes a great load straight down, and the tie only part of a push outwards. A narrow band is a lever."""
    tables = pyramid(rise=0, tie=5 * 2**0.5, m=1e12, load=[{"outward": 1}, {"line": great}])
    meshed = Triangles.of(model_of(read_shell(tables | {"support": [{"at": contour}]}).model, False)).lower
    mesh, units, edges, limits = meshed.plate.mesh, meshed.pattern.units, meshed.edges, meshed.nodes.limits
    under = (edges.side[:, 0] == OUTER) & (edges.index[:, 1] < 0) & (edges.direction[:, 0, 2] == -1)
    reactions = np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
    factors = np.array([1 / units.load_factor(1.0), 0])
    plate = MomentField(factors, np.zeros((len(mesh), 6, 3)), np.zeros(len(mesh)), *reactions)
    along = np.outer(under, np.full(4, great * units.length / units.moment))
    at = tie_takes * np.where(np.isfinite(limits).all(axis=1), limits[:, 1], 0)
    with pytest.raises(CheckError, match="residuals"):
        facet_forces.check_forces(meshed, FacetForces(plate, along, at))


def test_forces_that_balance_each_other_excuse_no_residual(roof):
    cells = cells_of(pyramid(CIRCLE, load=[{"line": 1}]) | {"support": [{"down": "inf", "up": "inf"}]}, [0, 1])
    with pytest.raises(CheckError, match="out of equilibrium"):
        arch.check_forces(cells, reactions_alone(cells, [1, 0], {1: [1e6 + 1 - 1e-5, -1e6]}))
    # The edge and a second support pull against each other, and leave a little over.
    meshed = on_another_roof(roof.static, support=[{"down": "inf", "up": "inf"}])
    names = [(joint.sides, *joint.direction) for joint in meshed.pattern.facets.joints]
    twin = np.array([name[1:] == (0, 0, -1) and name in names[:number] for number, name in enumerate(names)])
    along, at = np.zeros((len(meshed.edges), 4)), np.zeros(len(meshed.nodes))
    along[~twin[meshed.edges.joint]], at[~twin[meshed.nodes.joint]] = roof.static.field.along, roof.static.field.at
    assert facet_forces.check_forces(meshed, replace(roof.static.field, along=along, at=at)).live > 0.99 * roof.lower
    second = np.argmax(twin[meshed.nodes.joint])
    first = np.argmax((meshed.nodes.index == meshed.nodes.index[second]).all(axis=1))
    at[[first, second]] += 1e4, 1e-6 - 1e4
    with pytest.raises(CheckError, match="out of equilibrium"):
        facet_forces.check_forces(meshed, replace(roof.static.field, along=along, at=at))


@pytest.mark.parametrize("plan", [CIRCLE, SQUARE])
def test_loads_that_all_but_balance_still_lift_a_shell(plan):
    """The field for loads in balance, on a shell that any multiple of its loads lifts away."""

    def loose(excess):
        return pyramid(plan, edge="free", load=[{"line": 2, "at": 0.5}, {"line": -1 - excess}])

    proof, model = (
        solved(loose(0), gap=0.1)._solution.run.bracket.static,
        model_of(read_shell(loose(2e-11)).model, True),
    )
    with pytest.raises(CheckError, match="residuals"):
        if plan is CIRCLE:
            arch.check_forces(arch.onto_cuts(model, proof.meshed.cuts), proof.field)
        else:
            facet_forces.check_forces(onto_facets(model, model.held, proof.meshed.plate.mesh), proof.field)


def test_dead_load_that_holds_a_shell_down_keeps_the_margins():
    """It lifts at a factor of 1. The tie takes the push outwards."""
    cells = cells_of(
        pyramid(CIRCLE, edge="resting", load=[{"line": -1, "outward": 1}, {"line": 1, "dead": True}]), [0, 1]
    )
    lifting, weight = reactions_alone(cells, [1 + 1e-11, 1], {}), cells.node_load[1, 0, 1]
    lifting.concentrated[np.isfinite(cells.concentrated.limits).all(axis=1)] = weight * lifting.factors[0]
    standing = arch.check_forces(cells, reactions_alone(cells, [0, 1], {1: weight}))
    assert 0.999 < ShellBracket(True, arch.check_forces(cells, lifting), None, standing).lower <= 1


def test_slight_kinks_in_a_rigid_meridian_add_up():
    cells = cells_of(pyramid(CIRCLE, rise=0, m="inf", m_hoop=8), np.linspace(0, 1, 1001))

    def turning(kink):
        turns = 1 + kink * np.arange(2001)
        return ArchMotion(np.array([turns[1::2].mean(), 0]), turns)

    assert arch.check_motion(cells, turning(0)).live == pytest.approx(6 * 8 / 25)
    with pytest.raises(CheckError, match="tears a joint"):
        arch.check_motion(cells, turning(5e-11))


def test_a_slope_however_slight_makes_a_tied_cap_an_arch():
    def cap(rise):
        meridian = {"points": [[0, 1 + rise], [0.5, 1], [1, 0]]}
        cells = cells_of(pyramid(CIRCLE, tie="inf") | {"meridian": meridian}, [0, 1, 2])
        return arch.check_motion(cells, ArchMotion(np.array([0.5, 0]), np.array([1.0, 1, 0, 0, 0]))).live

    assert cap(0) == pytest.approx(6 * 16 / 2.5**2)
    with pytest.raises(CheckError, match="too large beside its movement"):
        cap(1e-11)


def test_a_depth_however_slight_makes_a_rigid_ring_clamp_the_edge():
    def disc(depth):
        cells = cells_of(pyramid(CIRCLE, rise=0) | {"ring": [{"force": "inf", "depth": depth}]}, [0, 1])
        return arch.check_motion(cells, ArchMotion(np.array([1.0, 0]), np.ones(3))).live

    assert disc(0) == pytest.approx(6 * 8 / 25)
    with pytest.raises(CheckError, match="too large beside its movement"):
        disc(1e-11)


def test_a_load_beside_a_support_hides_no_residual():
    """With no hoop strength the disc carries nothing. This field loses the load's small moment far from the load."""
    loads = [{"line": 1, "at": 1 - 1e-8}, {"line": 1e3}]
    cells = cells_of(pyramid(CIRCLE, rise=0, m_hoop=0, load=loads), [0, 0.5, 1, 2])
    _, _, near, edge = cells.node_load[:, 0, 0]
    field, moment = reactions_alone(cells, [1, 0], {3: near + edge}), near * cells.steps[-1, 0]
    field.meridional[1:] = np.full(4, moment), np.linspace(moment, 0, 4)
    with pytest.raises(CheckError, match="residuals"):
        arch.check_forces(cells, field)


def test_a_certificate_cannot_ask_for_endless_work(roof):
    rings = {"ring": [{"force": 1, "spread_from": 0}] * 190}
    with pytest.raises(CheckError, match="more cells than the limit"):
        cells_of(CONE | rings, np.linspace(0, 1, 10_000))
    pattern, mesh = on_another_roof(roof.static, **rings).pattern, roof.static.meshed.plate.mesh
    with pytest.raises(CheckError, match="more edges than the limit"):
        for _ in range(12):
            ridge = np.concatenate([edges_by_side(pattern, onto_mesh(pattern.held, mesh))[s] for s in ((0, 1), (1, 3))])
            mesh = bisect(mesh, np.isin(np.arange(len(mesh.edges)), ridge)).mesh
        onto_facets(pattern, pattern.held, mesh)


def test_bounds_that_cross_are_refused(cone):
    with pytest.raises(CheckError, match="above its upper bound"):
        ShellBracket(False, replace(cone.static, live=2 * cone.upper), cone.kinematic)
