"""Certificates: the problem, meshes and fields in one file, from which the checker recomputes both bounds.

docs/certificates.md describes the format.
"""

import json
import re
import time
from contextlib import suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.folds import require_no_fold
from fem_la.checker.least import Least, members_of
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.checker.tipping import require_no_tipping
from fem_la.errors import CheckError
from fem_la.model.admissible import require_admissible
from fem_la.model.combinations import draw_plans, under
from fem_la.model.drafting import draw_plan
from fem_la.model.fields import Mechanism, MomentField
from fem_la.model.plan import Plan
from fem_la.search.refinement import Status
from fem_la.search.run import Run, Step
from meshes.arrays import Array
from meshes.mesh import Mesh
from meshes.wedge import Wedge
from platebound.reading.options import read_requirement
from platebound.reading.statement import Statement
from platebound.reading.vocabulary.combinations import read_combinations
from platebound.reading.vocabulary.parts import read_problem
from platebound.reading.vocabulary.table import shown
from platebound.results import archive
from platebound.results.archive import digest
from platebound.results.exact import ExactBracket, proved_exactly
from platebound.results.solution import Solution

FORMAT = 2
# Format 1 has none of these. They are stored only for a plate that has the part.
_OPTIONAL = ("edge_couples", "beams", "columns", "turns")
_OF_COMBINATION = re.compile(r"\Ac[0-9]{1,3}_")
_SHAPES = {"format": (), "header": (), "digest": (), "bounds": (2,)}
_NAMES = {
    f"{role}_{field.name}"
    for role, kind in (("lower", MomentField), ("dead", MomentField), ("upper", Mechanism))
    for field in (*fields(Mesh), *fields(kind))
}


def _has(name: str) -> bool:
    return name in _SHAPES or _OF_COMBINATION.sub("", name) in (*_NAMES, "bounds")


def _fits(name: str, shape: tuple[int, ...]) -> bool:
    return shape == _SHAPES.get(_OF_COMBINATION.sub("", name), shape) and len(shape) <= 3


_LAYOUT = archive.Layout("format", FORMAT, 10_000_000, _has, _fits)


def pack(solution: Solution) -> tuple[bytes, str]:
    """The certificate, and its digest."""
    statement, bracket = solution.statement, solution.run.bracket
    members = [each.floating if isinstance(each, ExactBracket) else each for each in members_of(bracket)]
    wedges = [asdict(member.plan.wedge) if member.plan.wedge else None for member in members]
    header = {
        # No bound rests on the user's yield lines, and their load could not be rechecked without a mesher.
        "problem": {key: value for key, value in statement.tables.items() if key != "yield_line"},
        **({"wedges": wedges} if statement.combinations else {"wedge": wedges[0]}),
        "status": solution.run.status,
        "require": solution.required,
    }
    # The earliest format that will do, so that earlier releases can check it.
    version = 1 if statement.model.is_bare_plate and not statement.combinations else FORMAT
    arrays = {"format": np.array(version), "header": np.array(json.dumps(header))}
    for prefix, member in zip(_prefixes(statement), members, strict=True):
        arrays |= {prefix + name: array for name, array in _arrays_of(member).items()}
    arrays["digest"] = np.array(digest(arrays))
    return archive.zipped(arrays), str(arrays["digest"])


def _prefixes(statement: Statement) -> list[str]:
    return [f"c{number}_" for number in range(len(statement.combinations))] or [""]


def _arrays_of(bracket: Bracket) -> dict[str, Array]:
    arrays = {"bounds": archive.stored_bounds(bracket)}
    for role, proof in (("lower", bracket.static), ("dead", bracket.standing), ("upper", bracket.kinematic)):
        if proof:
            for part in (proof.meshed.mesh, proof.moments if isinstance(proof, StaticProof) else proof.mechanism):
                named = {field.name: getattr(part, field.name) for field in fields(part)}
                arrays |= {
                    f"{role}_{name}": array for name, array in named.items() if len(array) or name not in _OPTIONAL
                }
    return arrays


def recheck(path: Path, exact: bool = False) -> Solution:
    """What the certificate at `path`, or in that folder, proves. If `exact`, it must pass both checkers."""
    started = time.perf_counter()
    arrays, raw = archive.read(archive.file_of(path), _LAYOUT)
    with archive.checking(arrays, "problem"):
        solution = _recheck(arrays, started)
    if not exact:
        return solution
    bracket = proved_exactly(solution.run.bracket, raw)
    last = Step(time.perf_counter() - started, solution.run.elements, bracket.lower, bracket.upper, bracket.gap)
    return replace(solution, run=replace(solution.run, bracket=bracket, history=(last,), seconds=last.seconds))


def _recheck(arrays: dict[str, Array], started: float) -> Solution:
    header = json.loads(str(arrays["header"]))
    # Only plain shapes are read, so a certificate can name no other file.
    tables = header["problem"]
    model = read_problem(tables)
    statement = Statement(tables, Path(), tables, model, combinations=read_combinations(tables, model))
    prefixes = _prefixes(statement)
    for name in arrays.keys() - {"format", "header", "digest"}:
        if name.removesuffix(_OF_COMBINATION.sub("", name)) not in prefixes:
            raise CheckError(f"it holds an array {shown(name)}, which belongs to none of its combinations")
    if statement.combinations:
        wholes, members = draw_plans(statement.combinations), {}
        for (name, whole), wedge, prefix in zip(wholes.items(), header["wedges"], prefixes, strict=True):
            with under(name):
                members[name] = _bracket(whole, wedge, {key.removeprefix(prefix): arrays[key] for key in arrays})
        bracket: Bracket = (least := Least.of(members))
        whole = wholes[least.governing]
    else:
        bracket = _bracket(whole := draw_plan(model), header["wedge"], arrays)
    # The earlier steps left no fields, so their bounds cannot be rechecked, and are not shown.
    run = Run(whole, bracket, Status(header["status"]), (), time.perf_counter() - started)
    last = Step(run.seconds, run.elements, bracket.lower, bracket.upper, bracket.gap)
    solution = Solution(statement, replace(run, history=(last,)), read_requirement(header.get("require")))
    archive.require_stated_status(bracket, run.status, solution.requirement)
    return solution


def _bracket(whole: Plan, wedge: Any, arrays: dict[str, Array]) -> Bracket:
    require_admissible(whole)
    plan = reduce_plan(
        whole, wedge and Wedge(float(wedge["x"]), float(wedge["y"]), float(wedge["angle"]), wedge["order"])
    )

    def part(role: str, kind: Any) -> Any:
        stored = [f.name for f in fields(kind) if f.name not in _OPTIONAL or f"{role}_{f.name}" in arrays]
        named = {name: arrays[f"{role}_{name}"] for name in stored}
        return kind(
            **{
                n: a.astype(np.int64 if n in archive.INTEGER_ARRAYS else float, casting="same_kind", copy=False)
                for n, a in named.items()
            }
        )

    def proof(role: str, kind: Any, field: Any) -> Any:
        return kind(onto_mesh(plan, part(role, Mesh)), part(role, field)) if f"{role}_nodes" in arrays else None

    bracket = Bracket(
        plan,
        static=proof("lower", StaticProof, MomentField),
        kinematic=proof("upper", KinematicProof, Mechanism),
        standing=proof("dead", StaticProof, MomentField),
    )
    bracket = _as_stated(bracket, float(arrays["bounds"][0]))
    for field in filter(None, (bracket.static, bracket.standing)):
        require_no_fold(field.meshed)
        if not plan.has_dead_load:
            require_no_tipping(field.meshed)
    margins = sum(field.safe.margin for field in (bracket.static, bracket.standing) if field)
    margins += bracket.kinematic.balance.margin if bracket.kinematic else 0
    margins += bracket.owed / (bracket.lower or 1.0)
    archive.require_stated_bounds(bracket, arrays["bounds"], margins)
    return bracket


def _as_stated(bracket: Bracket, stated: float) -> Bracket:
    """Release 0.1.0 did not pay for rounding beside a zero strength, but raised it, and its bounds stand as such."""
    if bracket.raised or not bracket.lower or not stated > (1 + 1e-7) * bracket.lower:
        return bracket
    with suppress(CheckError):
        static, standing = (each and replace(each, raising=True) for each in (bracket.static, bracket.standing))
        raised = replace(bracket, static=static, standing=standing)
        if 3 * abs(stated - (raised.lower or 0.0)) < stated - bracket.lower:
            return raised
    return bracket
