"""Bracketing the place at which one mechanism gives way to another, in which some part of the slab stays at rest.

Let ρ be that part's mean deflection over the loads' own, in any true collapse mechanism. A probe adds the share s of
the loads to that part, and so multiplies their work on that mechanism by 1 + sρ. By the kinematic theorem

    1 + sρ ≤ (the plain slab's upper bound) / (the probed slab's lower bound)

so a probe that lifts bounds ρ from below, and one that presses bounds it from above.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fem_la.checker.bracket import Bracket, KinematicProof
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.model.drafting import draw_plan
from platebound.api import Problem
from platebound.research.studies.study import Point, Solved
from platebound.results.digits import rounded

# In gaps: what a probe does to the load of the mechanism that moves. Under 2, the two sides' bounds on ρ would overlap.
_EFFECT = 2.5
# In gaps: how far apart the two mechanisms' loads are on each side. A probe must not make the other govern.
_APART = 4.0
_WIDEST = 0.04


@dataclass(frozen=True)
class Change:
    """Where to look for a change along the parameter `key` of a `family`. No bound rests on the three estimates.

    It is expected `near` that value. There the load of the mechanism that moves the `part` grows `rate` faster than
    the other's, as a share, and has ρ about `motion`. `slab(x, s)` is the plate with a probe of the share s.
    `event`, `part` and `symbol` are the words for the finding.
    """

    family: Mapping[str, float]
    key: str
    slab: Callable[[float, float], Problem]
    near: float
    rate: float
    motion: float
    gap: float
    event: str
    part: str
    symbol: str

    def points(self) -> list[Point]:
        """On the side where the part moves, and then on the other."""
        gap = min(self.gap, _WIDEST * abs(self.rate) / _APART)
        step, probe = _APART * gap / self.rate, float(f"{_EFFECT * gap / self.motion:.2g}")
        digits = 1 - math.floor(math.log10(abs(step)))
        return [
            Point({**self.family, self.key: x, "probe": s}, self.slab(x, s), self.gap)
            for x, s in ((round(self.near - step, digits), -probe), (round(self.near + step, digits), probe))
        ]

    def motion_bound(self, probed: Solved) -> float:
        """The least that ρ can be if the probe lifts, and the most if it presses."""
        found = probed.result._kinematic
        plan = reduce_plan(draw_plan(self.slab(probed[self.key], 0.0)._model), found.meshed.plan.wedge)
        upper = Bracket(plan, kinematic=KinematicProof(onto_mesh(plan, found.meshed.mesh), found.mechanism)).upper
        return float(((upper or math.inf) / probed.lower - 1) / probed["probe"])

    def findings(self, solved: Sequence[Solved]) -> tuple[str, dict[str, Any] | None]:
        """A sentence, and the facts if the bounds prove the change. `solved` may hold other families' plates too."""
        sides = [plate for point in self.points() for plate in solved if plate.point.values == point.values]
        least, most = map(self.motion_bound, sides) if len(sides) == 2 else (0.0, math.inf)
        if least <= most:
            return f"The bounds were not close enough to prove where {self.event}.", None
        moving, resting = (plate[self.key] for plate in sides)
        sentence = (
            f"Between {self.symbol} = {moving:g} and {resting:g} {self.event}: "
            f"the mean deflection of {self.part} falls from "
            f"at least {rounded(least, 2, up=False)} to at most {rounded(most, 2, up=True)} of the loads' own."
        )
        facts = {
            "parameter": self.key,
            "moving": moving,
            "at_rest": resting,
            "least_moving": least,
            "most_at_rest": most,
        }
        return sentence, {**self.family, **facts}
