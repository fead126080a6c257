"""A shell's certificate: its tables, meshes and fields, from which the checker recomputes both bounds.

docs/shells.md describes the format.
"""

import io
import json
import math
import time
import tokenize
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_la.errors import CheckError, ProblemError
from fem_la.model.fields import Mechanism, MomentField, coefficient_count, degree_of
from fem_la.search.refinement import Status
from fem_la.search.run import Step
from fem_la.shells.checker import arch, facet_forces, facet_motion
from fem_la.shells.checker.bracket import ShellBracket
from fem_la.shells.checker.seams import onto_facets
from fem_la.shells.model.arch import Arch, ArchForces, ArchMotion
from fem_la.shells.model.bands import Bands
from fem_la.shells.model.pattern import FacetForces, FacetMotion, Pattern
from fem_la.shells.search.run import ShellRun, model_of
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.mesh import Mesh
from platebound.reading.options import read_requirement
from platebound.reading.textfile import read_bytes
from platebound.reading.vocabulary.table import shown
from platebound.results.certificate import MAX_BYTES, digest
from platebound.shells.reading import read_shell
from platebound.shells.solution import ShellSolution, in_json

FORMAT, _VERSION = 1, "shell_format"
_MAX_HEADER, _MOST_TRIANGLES = 2_000_000, 200_000
# The shape of each array, with None for any length.
_MESHES: dict[str, tuple[int | None, ...]] = {"cuts": (None,), "nodes": (None, 2), "triangles": (None, 3)}
_FORCES = {"factors": (2,), "moments": (None, None, 3), "bed": (None,), "along": (None, 4), "at": (None,)}
_FORCES |= {"meridional": (None, 4), "spread": (None, 2), "concentrated": (None,)}
_MOTIONS = {"deflection": (None, None), "rigid": (None, 6), "start": (2,), "turns": (None,)}
_SHAPES: dict[str, tuple[int | None, ...]] = {_VERSION: (), "header": (), "digest": (), "bounds": (2,)} | {
    f"{role}_{name}": shape  # type: ignore[misc]
    for role, parts in (("lower", _FORCES), ("dead", _FORCES), ("upper", _MOTIONS))
    for name, shape in (*_MESHES.items(), *parts.items())
}
_DAMAGED = (zipfile.BadZipFile, zlib.error, tokenize.TokenError, ValueError, KeyError, TypeError, EOFError, MemoryError)
_DAMAGED_TOO = (RuntimeError, OverflowError, OSError, SyntaxError)


def _file(path: Path) -> Path:
    return path / "certificate.npz" if path.is_dir() else path


def is_shell_certificate(path: Path) -> bool:
    """Any fault is left for the reader to name."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(_file(path), MAX_BYTES))) as archive:
            return f"{_VERSION}.npy" in archive.namelist()
    except _DAMAGED + _DAMAGED_TOO:
        return False


def pack(solution: ShellSolution) -> bytes:
    bracket = solution.run.bracket
    header = {
        "shell": in_json(solution.statement.tables),
        "symmetry": solution.copies > 1,
        "status": solution.run.status,
        "require": solution.required,
    }
    arrays = {
        _VERSION: np.array(FORMAT),
        "header": np.array(json.dumps(header)),
        "bounds": np.array([np.nan if bound is None else bound for bound in (bracket.lower, bracket.upper)]),
    }
    for role, proof in (("lower", bracket.static), ("dead", bracket.standing), ("upper", bracket.kinematic)):
        if proof:
            arrays |= {f"{role}_{name}": array for name, array in _parts(proof.meshed, proof.field).items()}
    arrays["digest"] = np.array(digest(arrays))
    np.savez_compressed(file := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    return file.getvalue()


def _parts(meshed: Any, field: Any) -> dict[str, Array]:
    if isinstance(meshed, Arch):
        return {"cuts": meshed.cuts, **vars(field)}
    parts = {**vars(meshed.plate.mesh), **vars(field.plate), **vars(field)}
    # A facet's own `turns` are those of supports that it does not have.
    return {name: array for name, array in parts.items() if name != "turns" and name in (*_MESHES, *_FORCES, *_MOTIONS)}


def recheck(path: Path) -> ShellSolution:
    """What the certificate at `path`, or in that folder, proves."""
    started, arrays = time.perf_counter(), _read(_file(path))
    try:
        with np.errstate(all="ignore"):
            solution = _recheck(arrays, started)
    except (ProblemError, GeometryError) as error:
        raise CheckError(f"its shell is not valid ({str(error).rstrip('.')})") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, ArithmeticError, RecursionError) as error:
        raise CheckError(f"a part is missing or malformed ({error})") from None
    if str(arrays.get("digest")) != digest(arrays):
        raise CheckError("it was altered after it was written")
    return solution


def _read(path: Path) -> dict[str, Array]:
    """An array is read only once its name, shape and type are known to be sound."""

    def array(name: str) -> Array:
        with archive.open(f"{name}.npy") as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path, MAX_BYTES))) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise ProblemError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB.")
            _size_of(archive, _VERSION)
            if (version := int(array(_VERSION))) != FORMAT:
                raise ProblemError(
                    f"{path} has shell format {version}, and this release reads {FORMAT}; upgrade platebound."
                )
            names = dict.fromkeys(name.removesuffix(".npy") for name in archive.namelist())
            if sum(_size_of(archive, name) for name in names) > MAX_BYTES:
                raise CheckError(f"its arrays are larger than the limit of {MAX_BYTES / 1e6:g} MB")
            return {name: array(name) for name in names}
    except ProblemError:
        raise
    except _DAMAGED + _DAMAGED_TOO:
        raise ProblemError(f"{path} is not a certificate, or is truncated or damaged.") from None


def _size_of(archive: zipfile.ZipFile, name: str) -> int:
    """The bytes that an array will take. An empty axis counts as 1, as loops over the others still cost."""
    if name not in _SHAPES:
        raise CheckError(f"it holds an array {shown(name)}, which is no part of shell format {FORMAT}")
    with archive.open(f"{name}.npy") as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        shape, _, kind = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(file)
    kinds = "U" if name in ("header", "digest") else "iu" if name.endswith(("format", "triangles")) else "iuf"
    if kind.kind not in kinds or kind.itemsize > 4 * _MAX_HEADER:
        raise CheckError(f"its array '{name}' is malformed: it has the type {kind.str}")
    fits = len(shape) == len(_SHAPES[name]) and min(shape, default=0) >= 0
    fits = fits and all(wanted in (None, length) for wanted, length in zip(_SHAPES[name], shape, strict=True))
    if not fits or (name.endswith("triangles") and shape[0] > _MOST_TRIANGLES):
        raise CheckError(f"its array '{name}' is malformed: it has the shape {shown(shape)}")
    return math.prod(max(length, 1) for length in shape) * max(kind.itemsize, 8)


def _recheck(arrays: dict[str, Array], started: float) -> ShellSolution:
    header = json.loads(str(arrays["header"]))
    statement, proofs = read_shell(header["shell"]), []
    model = model_of(statement.model, bool(header["symmetry"]))
    for role in ("lower", "upper", "dead"):
        own = {name.removeprefix(f"{role}_"): array for name, array in arrays.items() if name.startswith(f"{role}_")}
        own = {name: array.astype(np.int64 if name == "triangles" else float) for name, array in own.items()}
        proofs.append(_proof(model, own, role != "upper") if own else None)
    bracket = ShellBracket(model.has_dead_load, *proofs)
    # The margins are made of rounding errors, which differ from one machine and one release to the next.
    share = 2e-6 + 2 * sum(proof.margin for proof in proofs if proof)
    for name, stated, proved in zip(
        ("lower", "upper"), arrays["bounds"].tolist(), (bracket.lower, bracket.upper), strict=True
    ):
        if not (np.isnan(stated) if proved is None else abs(stated - proved) <= share * proved):
            found = "none" if proved is None else f"{proved:.9g}"
            raise CheckError(f"it states the {name} bound {stated:.9g}, but its fields prove {found}")
    last = Step(time.perf_counter() - started, bracket.elements, bracket.lower, bracket.upper, bracket.gap)
    run = ShellRun(model, bracket, Status(header["status"]), (last,), last.seconds)
    solution = replace(ShellSolution(statement, run), required=read_requirement(header.get("require")))
    proved_status = {
        Status.CONVERGED: bracket.gap is not None,
        Status.DECIDED: solution.requirement is not None and solution.requirement["verdict"] != "undecided",
        Status.UNDECIDED: not bracket.lower,
    }
    if (run.status is Status.COLLAPSED) != bracket.collapsed or not proved_status.get(run.status, True):
        raise CheckError(f"its status, {run.status}, is not what its fields prove")
    return solution


def _proof(model: Bands | Pattern, own: dict[str, Array], static: bool) -> Any:
    if isinstance(model, Bands):
        cells = arch.onto_cuts(model, own["cuts"])
        if static:
            return arch.check_forces(
                cells, ArchForces(own["factors"], own["meridional"], own["spread"], own["concentrated"])
            )
        return arch.check_motion(cells, ArchMotion(own["start"], own["turns"]))
    mesh = Mesh(own["nodes"], own["triangles"], np.empty(0, int), np.empty((0, 2)), np.empty(0))
    meshed = onto_facets(model, model.held if static else model.free, mesh)
    # A facet has no resting support and does not shear, so those parts of a plate's fields are zero.
    if static:
        resting = np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
        moments = MomentField(own["factors"], own["moments"], own["bed"], *resting)
        return facet_forces.check_forces(meshed, FacetForces(moments, own["along"], own["at"]))
    degree = min(max(degree_of(own["deflection"].shape[1]), 2), 8)
    shear, seams = np.zeros((len(mesh), coefficient_count(degree - 2), 2)), np.zeros((len(mesh.edges), 2 * degree + 1))
    return facet_motion.check_motion(meshed, FacetMotion(Mechanism(own["deflection"], shear, seams), own["rigid"]))
