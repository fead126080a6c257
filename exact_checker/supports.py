"""What a support, a bed or a beam can supply, and so what a reaction uses of it and a movement spends on it."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import cycle
from math import inf
from typing import Any, NamedTuple

from exact_checker.errors import require
from exact_checker.rationals import Vector, high, low, up


class Support(NamedTuple):
    """The most that it can push, pull and take in moment. A beam pushes against sagging, and pulls against hogging.

    Each is a fraction, or `inf`, which is only ever compared or scaled. `mirror` is for a symmetry edge.
    """

    push: Any = 0
    pull: Any = 0
    moment: Any = 0
    mirror: bool = False

    @property
    def held(self) -> bool:
        return bool(self.push == self.pull == inf)

    @property
    def one_way(self) -> bool:
        return bool((self.push == inf) != (self.pull == inf))

    @property
    def holds_slope(self) -> bool:
        return self.mirror or self.moment == inf

    @property
    def gives_way(self) -> bool:
        """Whether it takes a moment, and turns at its limit."""
        return bool(self.moment) and not self.holds_slope

    @property
    def turning(self) -> "Support":
        """Its limits on a couple, as those on a force."""
        return Support(inf, inf) if self.holds_slope else Support(self.moment, self.moment)

    @property
    def stops(self) -> "Support":
        """With just those limits on force that are infinite."""
        return Support(inf if self.push == inf else 0, inf if self.pull == inf else 0)

    def scaled(self, force: Fraction, moment: Fraction = Fraction(1)) -> "Support":
        return Support(self.push * force, self.pull * force, self.moment * moment, self.mirror) if any(self) else self

    def supplied(self, reaction: Any) -> Any:
        """The reaction, or 0 if it has none to give that way."""
        return reaction if (self.push if reaction > 0 else self.pull) else 0

    def allowed(self, movement: Any) -> Any:
        """The movement, or 0 if it does not give way to it."""
        return movement if (self.push if movement > 0 else self.pull) < inf else 0

    def spent(self, movement: Any) -> Fraction:
        """No less than it dissipates on any movement in an interval that it allows."""
        ways = (high(movement), self.push), (-low(movement), self.pull)
        return max([Fraction(0), *(size * limit for size, limit in ways if limit < inf)])


def strongest(supports: Iterable[Support]) -> Support:
    """Where supports coincide, the greater of each limit counts."""
    return Support(*map(max, zip(Support(), *supports, strict=True)))


class Reaction(NamedTuple):
    """Its stored `values`. The true ones are means of these over `measures` that are no less than those given."""

    values: Vector
    limits: Support
    measures: Vector = (1,)

    def _needs(self, more: Fraction) -> list[tuple[Fraction, Any]]:
        sizes = [value / measure for value, measure in zip(self.values, cycle(self.measures))]
        more /= min(self.measures)
        return [(max(sizes) + more, self.limits.push), (more - min(sizes), self.limits.pull)]

    def share(self, more: Fraction = Fraction(0)) -> Fraction:
        """No less than the share of a limit that it uses, if it may also change by so much either way."""
        needs = [(need, limit) for need, limit in self._needs(more) if need > 0 and limit < inf]
        require(all(limit for _, limit in needs), "its reactions are too slight to carry what is unbalanced")
        return max((up(need / limit) for need, limit in needs), default=Fraction(0))

    @property
    def leeway(self) -> float:
        """A guess at the size beside which a change in it is small."""
        return min(float(limit or -need) for need, limit in self._needs(Fraction(0)))
