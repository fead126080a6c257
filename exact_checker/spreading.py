"""A guess at how to spread what is unbalanced over many trees. No bound rests on it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import mul

from exact_checker.rationals import GRAINS

# The search ends once the loss is this small, or else after so many ways.
_ENOUGH, _FEWEST_WAYS, _MOST_WAYS = 4e-7, 32, 128


class Spreading:
    """By triangle: its ρ, the `slack` share of its strength, what it `gives` to a moment of 1, and any `rooms`."""

    def __init__(
        self,
        total: Fraction,
        rhos: Sequence[Fraction],
        slack: Sequence[Fraction],
        gives: Sequence[Fraction],
        rooms: Mapping[int, Fraction],
    ) -> None:
        # About the moment, over ρ, that one way carries along its larger branches.
        self._flow, self._rhos = 2 * float(total), list(map(float, rhos))
        self._slack, self._gives = list(map(float, slack)), list(map(float, gives))
        self._tightness = [1 / max(float(rooms[t]), 1e-30) if t in rooms else 0.0 for t in range(len(rhos))]
        self._scores: list[tuple[float, float]] = []

    def costs(self, carried: Sequence[int]) -> list[float]:
        """By cell, for the next way. `carried` is the sum of the moments so far, in grains."""
        count, allowed = len(self._rhos), max([_ENOUGH, *(loss for _, loss in self._scores[-1:])]) / 2
        own = zip(self._gives, self._slack, self._tightness, strict=True)
        dearness = [max(give / (slack + allowed), tight) for give, slack, tight in own]
        more = [self._flow * rho for rho in self._rhos]
        return [(more[i % count] + n / GRAINS) * dearness[i % count] + 1e-100 for i, n in enumerate(carried)]

    def is_best(self, sums: Sequence[int]) -> bool:
        """Takes note of one more way, after which these are each triangle's moments. Is their mean the best so far?"""
        added = [each / (GRAINS * (len(self._scores) + 1)) for each in sums]
        loss, worst = max((more * self._gives[t] - self._slack[t], t) for t, more in enumerate(added))
        if not self._scores:
            self._flow = max(self._flow, added[worst] / self._rhos[worst] / 3)
        self._scores.append((max(1.0, *map(mul, added, self._tightness)), loss))
        return self._scores[-1] == min(self._scores)

    @property
    def ended(self) -> bool:
        """Also when more ways gain nothing, as each must carry a sliver's own demands."""
        ways = len(self._scores)
        (overflow, loss), earlier = min(self._scores), min(self._scores[: (ways + 1) // 2])
        gaining = overflow < 0.9 * earlier[0] or (overflow == 1 and loss < 0.9 * earlier[1])
        return ways >= _MOST_WAYS or (overflow == 1 and loss < _ENOUGH) or (ways >= _FEWEST_WAYS and not gaining)
