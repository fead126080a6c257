"""Which of the load combinations governs."""

from typing import Any

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least


def entries(bracket: Bracket) -> list[dict[str, Any]] | None:
    """`governs` is None where the brackets overlap."""
    if not isinstance(bracket, Least):
        return None
    rivals = [name for name in bracket.members if bracket.may_govern(name)]
    if bracket.collapsed:
        rivals = [bracket.governing]
    return [
        {
            "name": name,
            "lower": member.lower,
            "upper": member.upper,
            "governs": name in rivals and (len(rivals) == 1 or None),
        }
        for name, member in bracket.members.items()
    ]


def governing(bracket: Bracket) -> str | None:
    return bracket.governing if isinstance(bracket, Least) else None


def governing_bracket(bracket: Bracket) -> Bracket:
    return bracket.members[bracket.governing] if isinstance(bracket, Least) else bracket


def under_governing(bracket: Bracket) -> str:
    """The end of a caption."""
    return f", under {bracket.governing}" if isinstance(bracket, Least) else ""


def role_in_words(entry: dict[str, Any], governing: str | None) -> str:
    if entry["governs"] is None:
        return "governs, as far as the brackets tell" if entry["name"] == governing else "may govern"
    return "governs" if entry["governs"] else ""
