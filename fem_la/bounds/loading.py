"""Which loads a program scales, and which it holds fixed."""

from dataclasses import dataclass

import numpy as np

from meshes.arrays import Array


@dataclass(frozen=True, eq=False)
class Loading:
    """The factors on the (live, dead) loads are x[0] × `scaled` + `fixed`, with x[0] up to `most` in the lower bound.

    `strength` is that of the material expected to fail; it sets the scale of the equations. The lower bound
    uses at most `headroom` times that in stronger materials, as a wider range upsets the solver.
    """

    scaled: Array
    fixed: Array
    strength: float = 1.0
    headroom: float = 8.0
    most: float = np.inf

    @property
    def on_dead_load(self) -> bool:
        return not self.scaled[0]

    @property
    def overstrong(self) -> float:
        """The upper bound keeps materials of this strength rigid, as the least stray strain in them would cost dear."""
        return 125 * self.headroom * self.strength

    def ample(self, dead_load: float) -> float:
        """About the whole of the loads at collapse, if the dead ones have that size."""
        return float(self.strength + self.scaled[0] + (self.scaled[1] + self.fixed[1]) * dead_load)

    def immovable(self, dead_load: float) -> float:
        """The upper bound takes a support or a beam with a greater limit as having none."""
        return 30 * max(self.overstrong, 30 * self.ample(dead_load))

    @classmethod
    def live(cls, unit: float, strength: float = 1.0) -> "Loading":
        return cls(np.array([unit, 0.0]), np.array([0.0, 1.0]), strength)

    @classmethod
    def dead_alone(cls, unit: float, strength: float = 1.0) -> "Loading":
        return cls(np.array([0.0, unit]), np.zeros(2), strength)
