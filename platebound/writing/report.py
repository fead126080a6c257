"""A result as a page that needs no other file, and as a notebook's display."""

import base64
import math
import platform
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any

import jinja2

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least
from fem_la.model.problem import Support
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.combinations import factors_of
from platebound.reading.vocabulary.names import place_in_words
from platebound.reading.vocabulary.parts import HEADINGS
from platebound.results.claim import Claim
from platebound.results.combinations import role_in_words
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
_COLUMN_KINDS = {Support.SIMPLE: "pinned", Support.RESTING: "resting", Support.CLAMPED: "fixed"}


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
        supported_bounds=supported_bounds,
        requirement_in_words=requirement_in_words,
        pattern_in_words=pattern_in_words,
        role_in_words=role_in_words,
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
        "factors": {name: _sum_in_words(factors) for name, factors in factors_of(solution.statement.tables).items()},
        "reactions": _reactions(solution.carried),
        "punching": _punching(solution.carried),
        "model": solution.statement.model,
        "limited": len(run.whole.support_levels) > 0,
        "source": solution.statement.source and source_in_words(solution.statement.source),
        "area": run.whole.area * plan.units.length**2,
        "places": 4 - math.floor(math.log10(plan.units.length)),
        "has_dead_load": run.bracket.has_dead_load,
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


def _sum_in_words(factors: dict[str, float]) -> str:
    return " + ".join(f"{factor:.15g} {printable(case)}" for case, factor in factors.items()).replace("+ -", "− ")


def _to_figures_of(values: Iterable[float]) -> Callable[[float], str]:
    """Writes numbers to four figures of the largest of these."""
    decimals = 3 - math.floor(math.log10(max(map(abs, values), default=0) or 1))
    return lambda value: f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def _reactions(carried: Carried | None) -> list[tuple[str, str, str, str, str]]:
    """For each support, the bed and their total: its name, kind and place, any moment, and its force."""
    if carried is None:
        return []
    force, moment, rows = (
        _to_figures_of([*carried.forces, carried.bed or 0]),
        _to_figures_of(carried.moments.ravel()),
        [],
    )
    for holder, entry in zip(carried.holders, carried.entries(), strict=False):
        kind = _COLUMN_KINDS[holder.kind] if holder.footprint is not None else holder.kind.name.lower()
        place = "" if holder.name.endswith(holder.place) else holder.place
        rows.append((holder.name, kind, place, ", ".join(map(moment, entry.get("moment", ()))), force(entry["force"])))
    rows += [] if carried.bed is None else [("bed", "", "", "", force(carried.bed))]
    return [*rows, ("Total", "", "", "", force(carried.total))]


def _punching(carried: Carried | None) -> list[dict[str, str]]:
    """A row of cells for each column, with those left out that no column has."""
    columns = carried.punching if carried else {}
    force = _to_figures_of(entry["force"] or 0 for entry in columns.values())
    moment = _to_figures_of(part for entry in columns.values() for part in entry["moment"] or ())
    stress = [
        entry["force"] / entry["perimeter"] if entry["force"] and entry["perimeter"] else None
        for entry in columns.values()
    ]
    rows = [
        {
            "Column": holder.name,
            "Position": entry["position"],
            "To a free edge": "" if entry["edge_distance"] is None else f"{entry['edge_distance']:.3g}",
            "Perimeter": f"{entry['perimeter']:.4g}" if entry["perimeter"] else "",
            "Under": entry["combination"] or "",
            "Moment": ", ".join(map(moment, entry["moment"] or ())),
            "Force": "" if entry["force"] is None else force(entry["force"]),
            "Force / perimeter": "" if shear is None else _to_figures_of(filter(None, stress))(shear),
        }
        for (holder, entry), shear in zip(columns.items(), stress, strict=True)
    ]
    used = [key for key in (rows[0] if rows else ()) if any(row[key] for row in rows)]
    return [{key: row[key] for key in used} for row in rows]


def _checks(bracket: Bracket) -> list[tuple[str, int, str, float, float]]:
    """For each proof: its name, its triangles, what its residual measures, that residual, and its margin."""
    if isinstance(bracket, Least):
        return [
            (f"{name}: {row[0].lower()}", *row[1:]) for name, each in bracket.members.items() for row in _checks(each)
        ]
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
