"""A validation run in words, shared by the terminal and the page."""

from collections import defaultdict

from platebound.research.validation_report.data import Report
from platebound.results.digits import bounds_text, percent, rounded
from platebound.writing.tabular import aligned
from validation.suite import Check, Validation
from validation.verdict import Verdict

# Smaller errors are the papers' numerical noise, and there are hundreds.
NOTABLE = 2e-3
# The arch is only an upper bound, so the run passes however high it is. Beyond this share, that is said.
_UNSAFE = 0.01
KINDS = {"exact": "exact", "upper": "upper bound", "lower": "lower bound", None: ""}

Rows = list[list[str]]


def headline(report: Report) -> str:
    checks, plates = report.validation.checks, len(report.validation.findings)
    failed = sum(not check.ok for check in checks)
    if failed:
        return f"FAILED: {failed} of {len(checks)} analytic loads were not confirmed, on {plates} plates."
    return f"Passed: all {len(checks)} analytic loads agree with the brackets of their {plates} plates."


def paper_rows(validation: Validation) -> Rows:
    rows = [["paper", "plates", "loads confirmed", "widest gap", "printed numbers", "errata"]]
    for paper in validation.papers:
        plates = {case: finding for case, finding in validation.findings.items() if case.paper == paper}
        checks = [check.ok for check in validation.checks if check.paper == paper]
        printed = [v.erratum for v in validation.verdicts if v.paper == paper and v.verdict != "blank"]
        widest = max((finding.gap for case, finding in plates.items() if case.gap and finding.gap), default=None)
        cells = paper, len(plates), f"{sum(checks)} of {len(checks)}", percent(widest), len(printed), sum(printed)
        rows.append([str(cell) for cell in cells])
    return rows


def bracket_text(lower: float | None, upper: float | None) -> str:
    return " to ".join(bounds_text(lower, upper))


def failure(check: Check) -> str:
    if check.error or not check.lower or check.upper is None:
        return f"{check.id}: no bracket. {check.error or f'The run ended with the status {check.status}.'}"
    return f"{check.id}: {check.analytic:.9g} ({KINDS[check.kind]}) escapes {bracket_text(check.lower, check.upper)}."


def remarks(report: Report) -> list[str]:
    """What qualifies the headline."""
    validation = report.validation
    lines = [
        f"{case.id}: the gap is {percent(validation.findings[case].gap)}, not the {100 * (case.gap or 0):g}% asked."
        for case in validation.wider_than_asked
    ]
    lines += [
        f"{case.id}: a point load on a Mises plate converges only logarithmically; the bracket is "
        f"{bracket_text(finding.lower, finding.upper)}, gap {percent(finding.gap)}."
        for case, finding in validation.findings.items()
        if case.gap is None
    ]
    lines += [
        f"{check.id}: the paper's {check.analytic:.5g} is unsafe by at least {percent(excess, up=False)}; "
        f"the bracket is {bracket_text(check.lower, check.upper)}."
        for check in validation.checks
        if check.paper == "shell"
        and check.analytic
        and check.upper
        and (excess := check.analytic / check.upper - 1) > _UNSAFE
    ]
    differences = defaultdict(list)
    for case, finding in validation.findings.items():
        for quantity, profile in finding.profiles.items():
            differences[f"{quantity} ({case.paper})"].append(profile.largest_difference)
    if differences:
        largest = ", ".join(f"{rounded(max(found), 2, up=True)} in {name}" for name, found in differences.items())
        lines.append(f"The analytic and finite-element fields differ by at most {largest}.")
    return lines + [f"Not bracketed ({entry['paper']}): {entry['what']}" for entry in report.not_bracketed]


def true_value(verdict: Verdict) -> str:
    if verdict.low is None or verdict.high is None:
        return ""
    if verdict.basis == "bracket":
        return bracket_text(verdict.low, verdict.high)
    return f"{verdict.low:.4f} to {verdict.high:.4f}" if verdict.basis == "fields" else f"{verdict.low:.7g}"


def verdict_text(verdict: Verdict) -> str:
    if not verdict.off_by:
        return verdict.verdict
    amount = rounded(verdict.off_by, 2, up=False) if verdict.basis == "fields" else percent(verdict.off_by, up=False)
    return f"{verdict.verdict} by at least {amount}"


def notable_errata(validation: Validation) -> list[Verdict]:
    """Wrong loads that a bracket refutes. A percentage difference is off only because its loads are."""
    refuted = [v for v in validation.errata if v.basis == "bracket" and v.quantity != "difference"]
    return [verdict for verdict in refuted if (verdict.off_by or 0) >= NOTABLE]


def text(report: Report) -> str:
    validation = report.validation
    blocks = [aligned(paper_rows(validation))]
    if errata := notable_errata(validation):
        rows = [[v.id, v.printed, true_value(v), verdict_text(v)] for v in errata]
        heading = (
            f"Printed numbers that a bracket refutes by {100 * NOTABLE:g}% or more (--out DIR lists every verdict):"
        )
        blocks.append(f"{heading}\n{aligned([['number', 'printed', 'bracket', 'verdict'], *rows])}")
    blocks += ["\n".join(remarks(report)), "\n".join(failure(check) for check in validation.checks if not check.ok)]
    return "\n\n".join([*filter(None, blocks), f"{headline(report)} It took {report.seconds:.0f} s."])
