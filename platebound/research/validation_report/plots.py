"""The figures of the validation report."""

from collections import defaultdict

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from validation.case import Case
from validation.papers import PAPERS
from validation.suite import Validation

_SYMBOLS = {"m_r": "$m_r$", "m_theta": r"$m_\theta$", "w": "$w$", "inner_share": "inner edge's share of the load"}
_COLOURS = [colormaps[name](i) for name, count in (("tab10", 10), ("Dark2", 8), ("tab20b", 20)) for i in range(count)]


def _families(validation: Validation, paper: str) -> dict[str, list[Case]]:
    families = defaultdict(list)
    for case in sorted(validation.findings, key=lambda case: case.parameter):
        if case.paper == paper and validation.findings[case].bracket:
            families[case.family].append(case)
    return families


def loads_figure(validation: Validation, paper: str) -> Figure | None:
    """Each family's loads, and under them each bracket as seen from its analytic load."""
    families = _families(validation, paper)
    if not families:
        return None
    figure = Figure(figsize=(11, 6), layout="constrained")
    loads, brackets = figure.subplots(2, height_ratios=(3, 2))
    shown = 0
    for colour, (family, cases) in zip(_COLOURS, families.items(), strict=False):
        findings = [validation.findings[case] for case in cases]
        values = [finding.loads[""].value for finding in findings]
        loads.plot([case.parameter for case in cases], values, "o-", color=colour, ms=3, lw=1, label=family)
        for case, finding, value in zip(cases, findings, values, strict=True):
            if finding.upper and value > 1.01 * finding.upper:
                loads.plot(
                    [case.parameter] * 2, [value, finding.upper], ":x", color=colour, ms=5, lw=0.8, markevery=[1]
                )
            if case.gap and finding.bracket and finding.loads[""].kind == "exact":
                shown += 1
                offsets = [100 * (bound / value - 1) for bound in finding.bracket]
                brackets.plot(
                    [shown] * 2, offsets, color=colour, lw=2 if len(families) > 15 else 5, solid_capstyle="butt"
                )
    loads.set(xlabel=PAPERS[paper].AXES[0], ylabel=PAPERS[paper].AXES[1])
    if loads.dataLim.ymax > 30 * loads.dataLim.ymin:
        loads.set_yscale("log")
        loads.yaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    if loads.dataLim.xmax > 100:
        loads.set_xscale("symlog", linthresh=5)
        loads.set_xlim(left=-0.3)
        loads.xaxis.set_major_formatter(ScalarFormatter())
    brackets.axhline(0, color="black", lw=0.8)
    brackets.set(xticks=[], xlabel="plates with an exact load and a target gap", ylabel="bracket, % from that load")
    figure.legend(loc="outside right upper", fontsize=7.5, frameon=False)
    return figure


def profiles_figure(validation: Validation, paper: str) -> Figure | None:
    """Lines for the analytic fields, and rings for the finite-element ones."""
    curves = defaultdict[str, dict[str, list[tuple[float, float, float]]]](lambda: defaultdict(list))
    for case, finding in validation.findings.items():
        for quantity, profile in finding.profiles.items() if case.paper == paper else ():
            # A single value belongs on one curve with the rest of its family.
            label = case.family if len(profile.at) == 1 else case.id
            curves[quantity][label] += zip(profile.at, profile.analytic, profile.finite_element, strict=True)
    if not curves:
        return None
    figure = Figure(figsize=(min(11, 5.5 * len(curves)), 3.4), layout="constrained")
    for axes, (quantity, lines) in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves.items(), strict=True):
        for colour, points in zip(_COLOURS, lines.values(), strict=False):
            at, analytic, finite_element = zip(*sorted(points), strict=True)
            axes.plot(at, analytic, color=colour, lw=1)
            axes.plot(at, finite_element, "o", color=colour, ms=3, mfc="none", mew=0.7)
        axes.set(xlabel="a" if quantity == "inner_share" else "distance from the centre")
        axes.set_title(_SYMBOLS[quantity], fontsize=10)
    return figure
