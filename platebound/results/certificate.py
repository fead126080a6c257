"""Certificates: the problem, meshes and fields in one file, from which the checker recomputes both bounds.

docs/certificates.md describes the format.
"""

import hashlib
import io
import json
import math
import re
import time
import tokenize
import zipfile
import zlib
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
from fem_la.errors import CheckError, ProblemError
from fem_la.model.admissible import require_admissible
from fem_la.model.combinations import draw_plans, under
from fem_la.model.fields import Mechanism, MomentField
from fem_la.model.plan import Plan, draw_plan
from fem_la.search.refinement import Status
from fem_la.search.run import Run, Step
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.mesh import Mesh
from meshes.wedge import Wedge
from platebound.reading.options import read_requirement
from platebound.reading.statement import Statement
from platebound.reading.textfile import read_bytes
from platebound.reading.vocabulary.combinations import read_combinations
from platebound.reading.vocabulary.parts import read_problem
from platebound.reading.vocabulary.table import shown
from platebound.results.exact import ExactBracket, proved_exactly
from platebound.results.solution import Solution

FORMAT = 2
MAX_BYTES = 400_000_000
_MAX_HEADER = 10_000_000
_INTEGER_ARRAYS = ("triangles", "bent")
# Format 1 has none of these. They are stored only for a plate that has the part.
_OPTIONAL = ("edge_couples", "beams", "columns", "turns")
_OF_COMBINATION = re.compile(r"\Ac[0-9]{1,3}_")
_SHAPES = {"format": (), "header": (), "digest": (), "bounds": (2,)}
_NAMES = {
    f"{role}_{field.name}"
    for role, kind in (("lower", MomentField), ("dead", MomentField), ("upper", Mechanism))
    for field in (*fields(Mesh), *fields(kind))
}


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
    np.savez_compressed(file := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    return file.getvalue(), str(arrays["digest"])


def _prefixes(statement: Statement) -> list[str]:
    return [f"c{number}_" for number in range(len(statement.combinations))] or [""]


def _arrays_of(bracket: Bracket) -> dict[str, Array]:
    arrays = {"bounds": np.array([np.nan if bound is None else bound for bound in (bracket.lower, bracket.upper)])}
    for role, proof in (("lower", bracket.static), ("dead", bracket.standing), ("upper", bracket.kinematic)):
        if proof:
            for part in (proof.meshed.mesh, proof.moments if isinstance(proof, StaticProof) else proof.mechanism):
                named = {field.name: getattr(part, field.name) for field in fields(part)}
                arrays |= {
                    f"{role}_{name}": array for name, array in named.items() if len(array) or name not in _OPTIONAL
                }
    return arrays


def digest(arrays: dict[str, Array]) -> str:
    """Shows an alteration that happens to leave the bounds as they were. It is no signature, and proves nothing."""
    hashed = hashlib.sha256()
    for name in sorted(arrays.keys() - {"digest"}):
        array = arrays[name]
        hashed.update(f"{name}{array.shape}".encode())
        hashed.update(str(array).encode() if array.dtype.kind == "U" else array.astype("<f8").tobytes())
    return hashed.hexdigest()


def recheck(path: Path, exact: bool = False) -> Solution:
    """What the certificate at `path`, or in that folder, proves. If `exact`, it must pass both checkers."""
    started = time.perf_counter()
    path = path / "certificate.npz" if path.is_dir() else path
    arrays = _read(path, raw := read_bytes(path, MAX_BYTES))
    try:
        with np.errstate(all="ignore"):
            solution = _recheck(arrays, started)
    except (ProblemError, GeometryError) as error:
        raise CheckError(f"its problem is not valid ({str(error).rstrip('.')})") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError, RecursionError) as error:
        raise CheckError(f"a part is missing or malformed ({error})") from None
    if str(arrays.get("digest")) != digest(arrays):
        raise CheckError("it was altered after it was written")
    if not exact:
        return solution
    bracket = proved_exactly(solution.run.bracket, raw)
    last = Step(time.perf_counter() - started, solution.run.elements, bracket.lower, bracket.upper, bracket.gap)
    return replace(solution, run=replace(solution.run, bracket=bracket, history=(last,), seconds=last.seconds))


def _read(path: Path, raw: bytes) -> dict[str, Array]:
    """An array is read only once its name, shape and type are known to be sound."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise ProblemError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB.")
            _size_of(archive, "format")
            if (version := int(_array(archive, "format"))) not in range(1, FORMAT + 1):
                raise ProblemError(
                    f"{path} has format {version}, and this release reads up to {FORMAT}; upgrade platebound."
                )
            names = dict.fromkeys(name.removesuffix(".npy") for name in archive.namelist())
            if sum(_size_of(archive, name) for name in names) > MAX_BYTES:
                raise CheckError(f"its arrays are larger than the limit of {MAX_BYTES / 1e6:g} MB")
            return {name: _array(archive, name) for name in names}
    except ProblemError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        KeyError,
        TypeError,
        EOFError,
        MemoryError,
        RuntimeError,
        OverflowError,
        OSError,
        SyntaxError,
        tokenize.TokenError,
    ):
        raise ProblemError(f"{path} is not a certificate, or is truncated or damaged.") from None


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _size_of(archive: zipfile.ZipFile, name: str) -> int:
    """The bytes that an array will take. An empty axis counts as 1, as loops over the others still cost."""
    own = _OF_COMBINATION.sub("", name)
    if own not in _NAMES and own != "bounds" and name not in _SHAPES:
        raise CheckError(f"it holds an array {shown(name)}, which is no part of the format")
    with archive.open(f"{name}.npy") as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        shape, _, kind = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(file)
    if kind.hasobject:
        raise ValueError("a pickle")
    whole = name == "format" or name.endswith(_INTEGER_ARRAYS)
    if kind.kind not in ("U" if name in ("header", "digest") else "iu" if whole else "iuf"):
        raise CheckError(f"its array '{name}' is malformed: it has the type {kind.str}")
    size = math.prod(max(length, 1) for length in shape) * max(kind.itemsize, 8)
    if shape != _SHAPES.get(own, shape) or len(shape) > 3 or min(shape, default=0) < 0 or size > MAX_BYTES:
        raise CheckError(f"its array '{name}' is malformed: it has the shape {shown(shape)}")
    if kind.itemsize > 4 * _MAX_HEADER:
        raise CheckError(f"its {name} is longer than the limit of {_MAX_HEADER:,} characters")
    return size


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
    _require_stated_status(solution)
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
                n: a.astype(np.int64 if n in _INTEGER_ARRAYS else float, casting="same_kind", copy=False)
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
    for field in filter(None, (bracket.static, bracket.standing)):
        require_no_fold(field.meshed)
        if not plan.has_dead_load:
            require_no_tipping(field.meshed)
    _require_stated_bounds(bracket, arrays["bounds"])
    return bracket


def _require_stated_status(solution: Solution) -> None:
    status, bracket, requirement = solution.run.status, solution.run.bracket, solution.requirement
    proved = {
        Status.CONVERGED: bracket.gap is not None,
        Status.DECIDED: requirement is not None and requirement["verdict"] != "undecided",
        Status.UNDECIDED: not bracket.lower,
    }
    if (status is Status.COLLAPSED) != bracket.collapsed or not proved.get(status, True):
        raise CheckError(f"its status, {status}, is not what its fields prove")


def _require_stated_bounds(bracket: Bracket, stated: Array) -> None:
    # The margins are made of rounding errors, which differ from one machine and one release to the next.
    margins = [proof.safe.margin for proof in (bracket.static, bracket.standing) if proof]
    share = 2e-6 + 2 * sum(margins) + (2 * bracket.kinematic.balance.margin if bracket.kinematic else 0)
    for name, claimed, proved in zip(("lower", "upper"), stated.tolist(), (bracket.lower, bracket.upper), strict=True):
        if not (np.isnan(claimed) if proved is None else abs(claimed - proved) <= share * proved):
            found = "none" if proved is None else f"{proved:.9g}"
            raise CheckError(f"it states the {name} bound {claimed:.9g}, but its fields prove {found}")
