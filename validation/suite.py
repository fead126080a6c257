"""Running the cases, and what their findings add up to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

from validation.case import AXISYMMETRIC_GAP, Case, Finding, examine
from validation.papers import PAPERS
from validation.verdict import Verdict
from validation.workers import Failure, on_processes


@dataclass(frozen=True)
class Check:
    """One analytic load against its plate's bracket. `target` is the gap that was asked for."""

    id: str
    paper: str
    analytic: float | None
    kind: str | None
    lower: float | None
    upper: float | None
    ok: bool
    gap: float | None
    target: float | None
    family: str
    source: str
    status: str
    elements: int
    seconds: float
    error: str


@dataclass(frozen=True)
class Validation:
    findings: Mapping[Case, Finding]

    @property
    def papers(self) -> list[str]:
        return list(dict.fromkeys(case.paper for case in self.findings))

    @cached_property
    def checks(self) -> list[Check]:
        """A plate that failed to solve has one, which is not ok."""
        return [
            _check(case, finding, name) for case, finding in self.findings.items() for name in finding.loads or [""]
        ]

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)

    @property
    def wider_than_asked(self) -> list[Case]:
        return [case for case, found in self.findings.items() if case.gap and found.gap and found.gap > case.gap]

    @cached_property
    def verdicts(self) -> list[Verdict]:
        bracketed = {case.specimen: finding for case, finding in self.findings.items() if finding.bracket}
        return [verdict for paper in self.papers for verdict in PAPERS[paper].verdicts(bracketed)]

    @property
    def errata(self) -> list[Verdict]:
        """The worst first."""
        return sorted((verdict for verdict in self.verdicts if verdict.erratum), key=lambda v: -(v.off_by or 0))


def _check(case: Case, finding: Finding, name: str) -> Check:
    load = finding.loads.get(name)
    return Check(
        id=f"{case.id}-{name}" if name else case.id,
        paper=case.paper,
        analytic=load.value if load else None,
        kind=load.kind if load else None,
        lower=finding.lower,
        upper=finding.upper,
        ok=load is not None and finding.admits(load),
        gap=finding.gap,
        target=case.gap,
        family=case.family,
        source=load.source if load else "",
        status=finding.status,
        elements=finding.elements,
        seconds=finding.seconds,
        error=finding.error,
    )


def select(papers: Iterable[str] = PAPERS, quick: bool = False) -> list[Case]:
    return [case for paper in dict.fromkeys(papers) for case in PAPERS[paper].cases() if case.quick or not quick]


def validate(cases: Sequence[Case], processes: int, on_finding: Callable[[Case], None] | None = None) -> Validation:
    # The sectors are the quickest, so they go last and keep every core busy to the end.
    ordered, findings = sorted(cases, key=lambda case: case.gap == AXISYMMETRIC_GAP), {}
    with closing(on_processes(examine, ordered, processes)) as answers:
        for index, answer in answers:
            findings[ordered[index]] = Finding("error", error=answer.message) if isinstance(answer, Failure) else answer
            if on_finding:
                on_finding(ordered[index])
    return Validation({case: findings[case] for case in cases})
