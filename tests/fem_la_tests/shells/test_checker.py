"""The shells' checker refuses, or credits less to, each kind of false field."""

from dataclasses import replace

import numpy as np
import pytest
from shell_samples import CIRCLE, pyramid, solved

from fem_la.errors import CheckError
from fem_la.shells.checker import arch, facet_forces, facet_motion
from fem_la.shells.checker.bracket import ShellBracket
from fem_la.shells.checker.seams import onto_facets
from fem_la.shells.model.arch import ArchForces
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


def test_a_residual_cannot_hide_in_a_short_cell():
    """A force within a tiny ring of support, with no moments to carry it there. Two supports that pull against each
    other make the residual look small."""
    ring = {"at": 1e-6, "down": "inf", "up": "inf"}
    tables = pyramid(CIRCLE, rise=0, tie=0, load=[{"force": 1}]) | {"support": [ring, ring]}
    cells = arch.onto_cuts(model_of(read_shell(tables).model, True), np.arange(3.0))
    forces = np.zeros(len(cells.concentrated))
    forces[(cells.concentrated.place == 1) & (cells.concentrated.direction[:, 0] == 1)] = 1e5 + 1, -1e5
    field = ArchForces(np.array([1.0, 0.0]), np.zeros((2, 4)), np.zeros((len(cells.spread), 2)), forces)
    with pytest.raises(CheckError, match="residuals"):
        arch.check_forces(cells, field)


def test_bounds_that_cross_are_refused(cone):
    with pytest.raises(CheckError, match="above its upper bound"):
        ShellBracket(False, replace(cone.static, live=2 * cone.upper), cone.kinematic)
