"""A result in words."""

from typing import Any

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import members_of
from fem_la.evaluate import unresisted_place
from fem_la.search.refinement import Status
from fem_la.search.run import Run
from platebound.reading.inlining import Source
from platebound.reading.statement import Statement
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.materials import uses_thickness
from platebound.reading.vocabulary.table import Table
from platebound.results import combinations
from platebound.results.clamping import clamping_notes
from platebound.results.digits import bounds_text, percent, rounded
from platebound.results.exact import ExactBracket
from platebound.results.pattern import hand_check, pattern_in_words

ENDINGS = {
    Status.DECIDED: "enough to decide",
    Status.TIME_LIMIT: "stopped by the time limit",
    Status.ELEMENT_LIMIT: "stopped by the limit on triangles",
    Status.MEMORY_LIMIT: "stopped for lack of memory",
    Status.STALLED: "finer meshes no longer narrow it",
    Status.INTERRUPTED: "interrupted",
}
_ADVICE = {
    Status.TIME_LIMIT: "Try a longer --time-limit.",
    Status.ELEMENT_LIMIT: "Try a larger --max-elements.",
    Status.MEMORY_LIMIT: "Try with more memory, or with less fine detail in the plate.",
    Status.STALLED: "Try giving each zero strength a small value, and leaving out the finest details.",
    Status.DECIDED: "For both bounds, solve without --require.",
    Status.INTERRUPTED: "Let it run for longer.",
    Status.UNDECIDED: "Try a longer --time-limit or a larger --max-elements, or bracket the dead loads as live ones.",
}
_VERDICTS = {
    "pass": "is met: the plate carries at least that",
    "fail": "is not met: the plate collapses under less",
    "undecided": "is undecided: the bracket shows neither that the plate carries it nor that it does not",
}
_KINDS = {"exact": "exact", "upper": "an upper bound", "lower": "a lower bound", "estimate": "an estimate"}


def known_range(lower: float | None, upper: float | None) -> str:
    """What the bounds say of a factor, if anything. A lower bound of 0 says nothing."""
    low, high = bounds_text(lower, upper)
    if upper is None:
        return f"at least {low}" if lower else ""
    return f"{low} to {high}" if lower else f"at most {high}"


def _advice(run: Run) -> str:
    if run.refusal and run.status is not Status.DECIDED:
        return (
            f"On the last two meshes, {run.refusal}. Try giving each zero strength a small value, and leaving out the "
            "finest details and any load or support that is out of all proportion to the rest."
        )
    return _ADVICE.get(run.status, _ADVICE[Status.UNDECIDED])


def notes(statement: Statement, run: Run) -> tuple[str, ...]:
    bracket, found = run.bracket, []
    stalled = run.status is Status.STALLED and not bracket.lower
    unresisted = unresisted_place(bracket.kinematic) if stalled and bracket.kinematic else ""
    if bracket.collapsed:
        most = rounded(bracket.dead_upper, 5, up=True)
        found.append(
            f"The plate collapses under dead load alone{combinations.under_governing(bracket)}: "
            f"it carries at most {most} times that load."
        )
    elif isinstance(bracket, ExactBracket) and bracket.proof.withheld:
        found.append(f"No lower bound is proved exactly: {bracket.proof.withheld}.")
    elif bracket.lower is None:
        known = known_range(bracket.dead_lower, bracket.dead_upper if bracket.dead_upper < float("inf") else None)
        own = f"its own factor is {known}" if known else "no bound on its own factor was checked"
        found.append(f"The dead load was shown neither to be carried nor not to be: {own}. {_advice(run)}")
    elif bracket.upper is None:
        found.append("No mechanism was checked before the run ended, so there is no upper bound. " + _advice(run))
    elif not bracket.lower and not unresisted:
        found.append("No moment field was checked for the live loads, so there is no lower bound. " + _advice(run))
    if bracket.raised:
        found.append(
            f"The lower bound is for zero strengths raised to {bracket.raised:g} of the largest strength, "
            "so it is only an estimate for the plate as stated."
        )
    # Along a slanted edge, rounded coordinates put a line partly off the plate without the user's meaning it.
    for name, share in {
        name: share for each in members_of(bracket) for name, share in each.plan.clipped.items()
    }.items():
        found.append(f"Only {share:.1%} of {name} is on the plate; the rest is left out.")
    if len(turns := run.whole.beams.slight_turns):
        more = f" and at {len(turns) - 1} more places" * (len(turns) > 1)
        found.append(
            f"A beam turns by less than 1° at {run.whole.units.place(turns[0])}{more}, so it is hinged there. If it is "
            "meant to be continuous, give it as one straight line."
        )
    if (shared := run.whole.beams.edges[:, 1] & run.whole.beams.strengths.any(axis=1)).any():
        found.append(
            f"The beam along the symmetry edge at {run.whole.units.place(run.whole.skeleton.pieces.middle[shared][0])} "
            "is this part's share: the whole beam is taken to be twice as strong."
        )
    found += clamping_notes(statement, run.whole)
    # Each combination has only its own loads.
    wholes = [each.plan.whole or each.plan for each in members_of(bracket)]
    closest, widest = min(wholes, key=lambda plan: plan.clearance), max(wholes, key=lambda plan: plan.merged[0])
    found += filter(None, (closest.near_miss, widest.closed_gap))
    if skews := [each.plan.skew for each in members_of(bracket) if each.plan.skew > each.plan.most_skew]:
        found.append(
            f"The plate is {max(skews) * run.whole.units.length:.1g} from its own mirror image, and the bracket is for "
            "the plate that is made symmetric. Solve it again for the plate as stated."
        )
    if unresisted:
        found.append(
            f"The plate very probably cannot stand: it moves near {unresisted} with next to no resistance. "
            "Extend the supports or the steel there, or give each zero strength a small value."
        )
    if run.status is Status.MEMORY_LIMIT:
        found.append("A finer mesh did not fit in memory, so this is the best bracket until then.")
    material = Table(statement.tables["material"], "[material]")
    if "thickness" in material and not uses_thickness(material):
        found.append("The thickness is not used: the strength is given by m, and no shear limit is taken from it.")
    return (*statement.notes, *found, *hand_check(statement, run).notes)


def source_in_words(source: Source) -> str:
    holes = {0: "no holes", 1: "1 hole"}.get(source.holes, f"{source.holes:,} holes")
    units = f"in {source.units_in_words}"
    units += f", converted to {source.converted_to}" if source.converted_to else ""
    sentences = [
        f"Read {source.file} ({units}): {source.size[0]:.6g} by {source.size[1]:.6g}, area {source.area:.6g}, {holes}."
    ]
    sentences += [f"Used: {', '.join(source.used)}."] * bool(source.used)
    sentences += [f"Left out: {'; '.join(source.left_out)}."] * bool(source.left_out)
    return printable(" ".join(sentences))


def requirement_in_words(requirement: dict[str, Any]) -> str:
    return f"The required factor {requirement['value']:.15g} {_VERDICTS[requirement['verdict']]}."


def _combinations_in_words(bracket: Bracket) -> list[str]:
    entries, governing = combinations.entries(bracket) or [], combinations.governing(bracket)
    width, lines = max((len(entry["name"]) for entry in entries), default=0), []
    for entry, member in zip(entries, members_of(bracket), strict=False):
        known = "collapses under dead load" if member.collapsed else known_range(member.lower, member.upper)
        role = combinations.role_in_words(entry, governing)
        lines.append(f"  {entry['name']:<{width}}  {known or 'not bounded'}" + f"  ({role})" * bool(role))
    return lines


def text(statement: Statement, run: Run, analytic: dict[str, Any] | None, requirement: dict[str, Any] | None) -> str:
    bracket, copies = run.bracket, run.bracket.plan.copies
    lines = [printable(statement.title)] if statement.title else []
    lines += [source_in_words(statement.source)] if statement.source else []
    if not bracket.collapsed:
        known = known_range(bracket.lower, bracket.upper) or "not bounded"
        gap = "" if bracket.gap is None else f", gap {percent(bracket.gap)}"
        ending = f" ({ENDINGS[run.status]})" if run.status in ENDINGS else ""
        lines.append(f"Collapse load factor: {known}{gap}{ending}")
    lines += _combinations_in_words(bracket)
    if analytic:
        lines.append(f"Analytic: {analytic['value']:.7g}, {_KINDS[analytic['kind']]} ({analytic['source']})")
    if pattern := hand_check(statement, run).entry:
        lines.append(pattern_in_words(pattern))
    lines += map(printable, notes(statement, run))
    if run.elements:
        part = f"1/{copies} of the plate, by symmetry" if copies > 1 else "the whole plate"
        lines.append(f"Checked on {run.elements:,} triangles over {part}, in {run.seconds:.1f} s")
    if requirement:
        lines.append(requirement_in_words(requirement))
    return "\n".join(lines)
