"""Refining a plate under several load combinations, with the effort spent on those that may govern."""

from collections.abc import Iterator
from math import inf

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least
from fem_la.model.combinations import under
from fem_la.model.plan import Plan
from fem_la.search.crew import Crew
from fem_la.search.refinement import Stage, Status, stages
from fem_la.search.settings import Settings


def governing_stages(wholes: dict[str, Plan], settings: Settings, deadline: float, crew: Crew) -> Iterator[Stage]:
    """Ever better brackets on the least factor. Each step goes to the combination that is least proved."""
    latest = {name: Stage(Bracket(whole), 0, 0.0) for name, whole in wholes.items()}
    waiting = list(wholes)
    runs = {name: stages(whole, settings, deadline, crew, lambda: len(waiting)) for name, whole in wholes.items()}
    while True:
        name = min(waiting, key=lambda name: (latest[name].elements > 0, latest[name].bracket.lower or 0.0))
        with under(name):
            latest[name] = next(runs[name])
        least = Least.of({name: stage.bracket for name, stage in latest.items()})
        waiting[:] = [name for name, stage in latest.items() if stage.status is None and least.may_govern(name)]
        status = _outcome(least, latest, settings, bool(waiting), crew.should_stop())
        elements, seconds = (
            max(stage.elements for stage in latest.values()),
            sum(stage.solver_seconds for stage in latest.values()),
        )
        yield Stage(least, elements, seconds, status, max(stage.refusal for stage in latest.values()))
        if status:
            return


def _outcome(least: Least, latest: dict[str, Stage], settings: Settings, waiting: bool, late: bool) -> Status | None:
    lower, upper, required = least.lower, least.upper, settings.require
    if least.collapsed:
        return Status.COLLAPSED
    # Each is given a first bracket, so that all can be listed.
    begun = all(stage.elements for stage in latest.values())
    if (
        begun
        and required is not None
        and lower is not None
        and not lower < required <= (inf if upper is None else upper)
    ):
        return Status.DECIDED
    if waiting and not late:
        return None
    if least.gap is not None and least.gap <= settings.gap:
        return Status.CONVERGED
    ended = (stage.status for stage in sorted(latest.values(), key=lambda stage: stage.bracket.lower or 0.0))
    limits = [status for status in ended if status and status not in (Status.CONVERGED, Status.DECIDED)]
    return Status.TIME_LIMIT if late else limits[0] if limits else Status.STALLED
