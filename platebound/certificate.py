"""Certificates: the problem, meshes and fields in one file, from which the checker recomputes both bounds.

docs/certificates.md describes the format.
"""

import hashlib
import io
import json
import os
import time
import zipfile
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError, ProblemError
from fem_la.model.fields import Mechanism, MomentField
from fem_la.model.plan import draw_plan
from fem_la.search.refinement import Status
from fem_la.search.run import Run, Step
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.mesh import Mesh
from meshes.wedge import Wedge
from platebound.files import replacing
from platebound.problem import Problem
from platebound.result import Result
from platebound.textfile import read_bytes
from platebound.vocabulary.parts import read_problem

FORMAT = 1
MAX_BYTES = 400_000_000
_INTEGER_ARRAYS = ("triangles", "bent")


def write_certificate(result: Result, path: Path) -> str:
    """Returns its digest."""
    bracket = result._run.bracket
    header = {
        "problem": result.problem.to_dict(),
        "wedge": asdict(bracket.plan.wedge) if bracket.plan.wedge else None,
        "status": result.status,
    }
    arrays = {
        "format": np.array(FORMAT),
        "header": np.array(json.dumps(header)),
        "bounds": np.array([np.nan if bound is None else bound for bound in (result.lower, result.upper)]),
    }
    for role, proof in (("lower", bracket.static), ("dead", bracket.standing), ("upper", bracket.kinematic)):
        if proof:
            for part in (proof.meshed.mesh, proof.moments if isinstance(proof, StaticProof) else proof.mechanism):
                arrays |= {f"{role}_{field.name}": getattr(part, field.name) for field in fields(part)}
    arrays["digest"] = np.array(digest(arrays))
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez_compressed(file, **arrays)  # type: ignore[arg-type]
    return str(arrays["digest"])


def digest(arrays: dict[str, Array]) -> str:
    """Shows an alteration that happens to leave the bounds as they were. It is no signature, and proves nothing."""
    hashed = hashlib.sha256()
    for name in sorted(arrays.keys() - {"digest"}):
        array = arrays[name]
        hashed.update(f"{name}{array.shape}".encode())
        hashed.update(str(array).encode() if array.dtype.kind == "U" else array.astype("<f8").tobytes())
    return hashed.hexdigest()


def verify(path: str | os.PathLike[str]) -> Result:
    """Recomputes the bounds from a certificate, or from the one in a folder, with no solver and no mesher.

    Raises `ProblemError` if the file cannot be read, and `CheckError` if it does not prove the bounds it states.
    """
    started, path = time.perf_counter(), Path(path)
    arrays = _read(path / "certificate.npz" if path.is_dir() else path)
    try:
        with np.errstate(all="ignore"):
            problem, run = _recheck(arrays, started)
    except (ProblemError, GeometryError) as error:
        raise CheckError(f"its problem is not valid ({str(error).rstrip('.')})") from None
    except (KeyError, TypeError, ValueError, IndexError, OverflowError, RecursionError) as error:
        raise CheckError(f"a part is missing or malformed ({error})") from None
    if str(arrays.get("digest")) != digest(arrays):
        raise CheckError("it was altered after it was written")
    return Result(problem, run)


def _read(path: Path) -> dict[str, Array]:
    raw = io.BytesIO(read_bytes(path, MAX_BYTES))
    try:
        with zipfile.ZipFile(raw) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise ProblemError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB.")
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)
                for name in archive.namelist()
            }
        version = int(arrays["format"])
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
    ):
        raise ProblemError(f"{path} is not a certificate, or is truncated or damaged.") from None
    if version != FORMAT:
        raise ProblemError(f"{path} has format {version}, and this release reads format {FORMAT}; upgrade platebound.")
    return arrays


def _recheck(arrays: dict[str, Array], started: float) -> tuple[Problem, Run]:
    header = json.loads(str(arrays["header"]))
    # This refuses any reference to another file before `Problem` would follow it.
    read_problem(header["problem"])
    problem = Problem(header["problem"])
    whole, wedge = draw_plan(problem._model), header["wedge"]
    plan = reduce_plan(
        whole, wedge and Wedge(float(wedge["x"]), float(wedge["y"]), float(wedge["angle"]), wedge["order"])
    )

    def part(role: str, kind: Any) -> Any:
        named = {field.name: arrays[f"{role}_{field.name}"] for field in fields(kind)}
        return kind(
            **{n: a.astype(np.int64 if n in _INTEGER_ARRAYS else float, casting="same_kind") for n, a in named.items()}
        )

    def proof(role: str, kind: Any, field: Any) -> Any:
        return kind(onto_mesh(plan, part(role, Mesh)), part(role, field)) if f"{role}_nodes" in arrays else None

    bracket = Bracket(
        plan,
        static=proof("lower", StaticProof, MomentField),
        kinematic=proof("upper", KinematicProof, Mechanism),
        standing=proof("dead", StaticProof, MomentField),
    )
    _require_stated_bounds(bracket, arrays["bounds"])
    status = Status(header["status"])
    if (status is Status.COLLAPSED) != bracket.collapsed:
        raise CheckError("its status is not what its fields prove")
    # The earlier steps left no fields, so their bounds cannot be rechecked, and are not shown.
    run = Run(whole, bracket, status, (), time.perf_counter() - started)
    last = Step(run.seconds, run.elements, bracket.lower, bracket.upper, bracket.gap)
    return problem, Run(whole, bracket, status, (last,), run.seconds)


def _require_stated_bounds(bracket: Bracket, stated: Array) -> None:
    for name, claimed, proved in zip(("lower", "upper"), stated.tolist(), (bracket.lower, bracket.upper), strict=True):
        # The margins are made of rounding errors, which differ from one machine to the next.
        if not (np.isnan(claimed) if proved is None else abs(claimed - proved) <= 1e-6 * proved):
            shown = "none" if proved is None else f"{proved:.9g}"
            raise CheckError(f"it states the {name} bound {claimed:.9g}, but its fields prove {shown}")
