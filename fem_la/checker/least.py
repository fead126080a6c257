"""The bracket on the least of several collapse loads: one plate's, under each of its load combinations."""

from dataclasses import dataclass
from math import inf

from fem_la.checker.bracket import Bracket


@dataclass(frozen=True, eq=False, kw_only=True)
class Least(Bracket):
    """The least of the `members`' bounds, with the plan and the proofs of the one that is `governing`."""

    members: dict[str, Bracket]
    governing: str

    @classmethod
    def of(cls, members: dict[str, Bracket]) -> "Least":
        """The one that collapses under the least load that is known governs, as far as can be told."""

        def rank(name: str) -> tuple[bool, float, float]:
            member = members[name]
            return not member.collapsed, inf if member.upper is None else member.upper, member.lower or 0.0

        name = min(members, key=rank)
        worst = members[name]
        return cls(worst.plan, worst.static, worst.kinematic, worst.standing, members=dict(members), governing=name)

    def __post_init__(self) -> None:
        """Each member has passed the gate."""

    @property
    def dead_lower(self) -> float:
        return min((member.dead_lower for member in self.members.values() if member.plan.has_dead_load), default=0.0)

    @property
    def dead_upper(self) -> float:
        return min(member.dead_upper for member in self.members.values())

    @property
    def has_dead_load(self) -> bool:
        return any(member.has_dead_load for member in self.members.values())

    @property
    def lower(self) -> float | None:
        lowers = [member.lower for member in self.members.values()]
        return None if None in lowers else min(lower or 0.0 for lower in lowers)

    @property
    def upper(self) -> float | None:
        return min((member.upper for member in self.members.values() if member.upper is not None), default=None)

    @property
    def raised(self) -> float:
        return max(member.raised for member in self.members.values())

    def may_govern(self, name: str) -> bool:
        """False once that member is shown to carry as much as the governing one can."""
        lower, upper = self.members[name].lower, self.upper
        return name == self.governing or lower is None or upper is None or lower < upper


def members_of(bracket: Bracket) -> list[Bracket]:
    return list(bracket.members.values()) if isinstance(bracket, Least) else [bracket]
