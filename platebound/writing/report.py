"""A result as a page that needs no other file, and as a notebook's display."""

import base64
import math
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any

import jinja2

from fem_la.checker.bracket import Bracket
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.names import place_in_words
from platebound.reading.vocabulary.parts import HEADINGS
from platebound.results.claim import Claim
from platebound.results.digits import percent, supported_bounds
from platebound.results.listing import rows_by_kind
from platebound.results.pattern import pattern_in_words
from platebound.results.reactions import Carried
from platebound.results.solution import Solution
from platebound.results.summary import requirement_in_words, source_in_words
from platebound.writing.pictures.mechanism import mechanism_figure

_LIBRARIES = (
    "platebound",
    "numpy",
    "scipy",
    "clarabel",
    "cvxopt",
    "cvxpy",
    "gmsh",
    "shapely",
    "matplotlib",
    "meshio",
    "ezdxf",
)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("platebound.writing"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = percent
    environment.filters["figures"] = lambda value: f"{value:.5g}"
    environment.filters["place"] = lambda point, places: place_in_words([round(x, places) for x in point])
    environment.globals.update(
        supported_bounds=supported_bounds, requirement_in_words=requirement_in_words, pattern_in_words=pattern_in_words
    )
    return environment


def notebook_html(solution: Solution) -> str:
    picture = base64.b64encode(mechanism_figure(solution)._repr_png_()).decode()
    return _templates().get_template("notebook.html").render(_headline(solution), picture=picture)


def report_html(solution: Solution, pictures: Mapping[str, bytes], digest: str, claim: Claim | None = None) -> str:
    """`pictures` are PNG files by kind; `digest` is the certificate's."""
    run, plan = solution.run, solution.run.bracket.plan
    context = {
        "claim": claim,
        "headings": {key: printable(text) for key in HEADINGS[1:] if (text := solution.statement.tables.get(key))},
        "digest": digest,
        "pictures": {kind: base64.b64encode(png).decode() for kind, png in pictures.items()},
        "inputs": rows_by_kind(solution.statement),
        "reactions": _reactions(solution.carried),
        "source": solution.statement.source and source_in_words(solution.statement.source),
        "area": run.whole.area * plan.units.length**2,
        "places": 4 - math.floor(math.log10(plan.units.length)),
        "has_dead_load": plan.has_dead_load,
        "thin": any(not material.thick and min(material.strengths) < float("inf") for material in plan.materials),
        "checks": _checks(run.bracket),
        "versions": {"Python": platform.python_version()} | _versions(),
        "written": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
    }
    return _templates().get_template("report.html").render(_headline(solution) | context)


def _headline(solution: Solution) -> dict[str, Any]:
    lower, upper = solution.shown_bounds
    title, status = printable(solution.statement.title) or "Plate collapse load", solution.run.status.replace("_", " ")
    return {"result": solution.to_dict(), "title": title, "lower": lower, "upper": upper, "status": status}


def _reactions(carried: Carried | None) -> list[tuple[str, str, str, str]]:
    """For each support, the bed and their total: its name, kind and place, and its force to the largest's figures."""
    if carried is None:
        return []
    rows = [
        (holder.name, holder.kind.name.lower(), "" if holder.name.endswith(holder.place) else holder.place, force)
        for holder, force in zip(carried.holders, carried.forces.tolist(), strict=True)
    ]
    rows += [] if carried.bed is None else [("bed", "", "", carried.bed)]
    decimals = 3 - math.floor(math.log10(max(abs(row[3]) for row in rows) or 1))
    return [
        (name, kind, place, f"{round(force, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−"))
        for name, kind, place, force in [*rows, ("Total", "", "", carried.total)]
    ]


def _checks(bracket: Bracket) -> list[tuple[str, int, str, float, float]]:
    """For each proof: its name, its triangles, what its residual measures, that residual, and its margin."""
    rows = [
        (name, len(proof.meshed.mesh), "unbalanced force / load", proof.safe.residual, proof.safe.margin)
        for name, proof in (("Moment field", bracket.static), ("Moment field, dead load alone", bracket.standing))
        if proof
    ]
    if proof := bracket.kinematic:
        measure = "largest tear or support movement / deflection"
        rows.append(("Mechanism", len(proof.meshed.mesh), measure, proof.balance.residual, proof.balance.margin))
    return rows


def _versions() -> dict[str, str]:
    found = {name: next(iter(metadata.distributions(name=name)), None) for name in _LIBRARIES}
    return {name: distribution.version for name, distribution in found.items() if distribution}
