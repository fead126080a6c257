"""Each bound's mesh, and how it is made finer: cells along a meridian, or triangles on facets."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.checker.bracket import KinematicProof
from fem_la.errors import CheckError, ProblemError
from fem_la.search.demand import kinematic_demand, static_demand
from fem_la.search.evidence import KinematicEvidence, StaticEvidence
from fem_la.shells.checker.arch import most_cells, onto_cuts
from fem_la.shells.checker.seams import onto_facets
from fem_la.shells.model.arch import Arch
from fem_la.shells.model.bands import Bands
from fem_la.shells.model.pattern import MeshedPattern, Pattern
from fem_la.shells.search.meshing import finer_mesh, first_mesh
from fem_la.shells.search.step import Outcome

_FIRST_CELLS = 40
# In radians or radii. With anything finer, the margins for rounding would leave no bound.
_FINEST = 1e-9


def _require_no_slight_detail(bands: Bands) -> None:
    if min(bands.least_angle, bands.shortest) < _FINEST:
        raise ProblemError(
            f"The meridian has a piece, a fold or a slope within {_FINEST:g} of nothing; make it exactly so."
        )
    if bands.least_depth < _FINEST:
        raise ProblemError(
            f"A rigid ring or support is only {bands.least_depth * bands.shell.radius:.1g} above or below another, or "
            "a contour, and however short that lever is it holds; put them exactly level."
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """Both bounds share them. `count` is about how many there are, besides one for each short band."""

    lower: Arch
    count: float
    # The time of a cell, as a share of a triangle's.
    cost = 0.1
    unit = 1.0

    @property
    def upper(self) -> Arch:
        return self.lower

    @property
    def _resistances(self) -> list[float]:
        """What each kind of finite resistance adds up to."""
        arch = self.lower
        kinds = abs(arch.hinge_limits(np.ones(1))), abs(arch.spread.limits), abs(arch.concentrated.limits)
        return list(filter(None, (float(kind[np.isfinite(kind)].sum()) for kind in kinds))) or [1.0]

    @property
    def first_scale(self) -> float:
        """A guess at the live factor."""
        return min(self._resistances)

    @property
    def last_scale(self) -> float:
        """One at which the programs take no finite resistance for rigid."""
        return max(self._resistances)

    def strength(self, loading: Loading) -> float:
        return 1.0

    @classmethod
    def of(cls, bands: Bands, count: float = _FIRST_CELLS) -> "Cells":
        _require_no_slight_detail(bands)
        counts = np.ceil(count * bands.lengths / bands.lengths.sum()).astype(int)
        cuts = np.concatenate([band + np.arange(n) / n for band, n in enumerate(counts)] + [[len(bands)]])
        # Under a force, the best fan may shrink to a point.
        near = cuts[1] / 2.0 ** np.arange(1, 9 if bands.crown_force.any() else 0)
        return cls(onto_cuts(bands, np.union1d(cuts, near)), count)

    def finer(self, lower: Outcome, upper: Outcome, growth: float, room: int) -> "Cells":
        bands = self.lower.bands
        finer = Cells.of(bands, min(growth * len(self.lower), (most_cells(bands) - len(bands)) / 2))
        return finer if len(self.lower) < len(finer.lower) <= room else self


@dataclass(frozen=True, eq=False)
class Triangles:
    lower: MeshedPattern
    upper: MeshedPattern
    first_nodes: int
    cost = 1.0
    last_scale = 0.0

    @property
    def unit(self) -> float:
        return self.lower.pattern.units.load_factor(1.0)

    @property
    def first_scale(self) -> float:
        """A guess at the live factor: a load as large as the least limit moment."""
        strengths = self.lower.plate.plan.materials[0].strengths
        rigid = self.lower.pattern.facets.bands.shell.has_rigid_faces
        return 0.01 if rigid else max(min(filter(None, strengths)), 0.01)

    def strength(self, loading: Loading) -> float:
        """No moment need be far greater than the whole load."""
        pattern = self.lower.pattern
        return min(1.0, float(pattern.load_sizes @ (loading.scaled + loading.fixed)) * pattern.facets.sector.copies)

    @classmethod
    def of(cls, pattern: Pattern) -> "Triangles":
        _require_no_slight_detail(pattern.facets.bands)
        mesh = first_mesh(pattern)
        return cls(onto_facets(pattern, pattern.held, mesh), onto_facets(pattern, pattern.free, mesh), len(mesh.nodes))

    def finer(self, lower: Outcome, upper: Outcome, growth: float, room: int) -> "Triangles":
        """By the plate's own evidence, which sees what happens within the facets."""
        field: Any = lower.proof and _PlateField(lower.proof.field.plate)
        static = StaticEvidence(self.lower.plate, lower.dual, field) if lower.dual else None
        bends = upper.proof and abs(upper.proof.field.plate.deflection).max() > 1e-50
        kinematic = (
            KinematicEvidence(KinematicProof(self.upper.plate, upper.proof.field.plate), static) if bends else None
        )
        goal, meshes = min(growth * max(len(self.lower), len(self.upper)), 0.9 * room), []
        for meshed, demand in ((self.lower, static_demand), (self.upper, kinematic_demand)):
            if goal > 1.02 * len(meshed):
                wanted = demand(meshed.plate, static, kinematic)
                try:
                    mesh = finer_mesh(meshed, wanted, int(np.ceil(goal - len(meshed))), self.first_nodes)
                    meshed = onto_facets(meshed.pattern, meshed.plate.plan, mesh) if len(mesh) <= room else meshed
                except CheckError:
                    pass
            meshes.append(meshed)
        return self if meshes == [self.lower, self.upper] else replace(self, lower=meshes[0], upper=meshes[1])


@dataclass(frozen=True, eq=False)
class _PlateField:
    """All that the evidence reads of a plate's proof. A facet's field proves nothing without its joints."""

    moments: Any
