"""A shell's certificate: its tables, meshes and fields, from which the checker recomputes both bounds.

docs/shells.md describes the format.
"""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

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
from meshes.mesh import Mesh
from platebound.reading.options import read_requirement
from platebound.results import archive
from platebound.shells.reading import read_shell
from platebound.shells.solution import ShellSolution, in_json

FORMAT, _VERSION = 1, "shell_format"
_MOST_TRIANGLES = 200_000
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


def _fits(name: str, shape: tuple[int, ...]) -> bool:
    wanted = _SHAPES[name]
    fits = len(shape) == len(wanted) and all(each in (None, length) for each, length in zip(wanted, shape, strict=True))
    return fits and not (name.endswith("triangles") and shape[0] > _MOST_TRIANGLES)


_LAYOUT = archive.Layout(_VERSION, FORMAT, 2_000_000, _SHAPES.__contains__, _fits)


def is_shell_certificate(path: Path) -> bool:
    return archive.is_laid_out(archive.file_of(path), _LAYOUT)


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
        "bounds": archive.stored_bounds(bracket),
    }
    for role, proof in (("lower", bracket.static), ("dead", bracket.standing), ("upper", bracket.kinematic)):
        if proof:
            arrays |= {f"{role}_{name}": array for name, array in _parts(proof.meshed, proof.field).items()}
    return archive.zipped(arrays | {"digest": np.array(archive.digest(arrays))})


def _parts(meshed: Any, field: Any) -> dict[str, Array]:
    if isinstance(meshed, Arch):
        return {"cuts": meshed.cuts, **vars(field)}
    parts = {**vars(meshed.plate.mesh), **vars(field.plate), **vars(field)}
    # A facet's own `turns` are those of supports that it does not have.
    return {name: array for name, array in parts.items() if name != "turns" and name in (*_MESHES, *_FORCES, *_MOTIONS)}


def recheck(path: Path) -> ShellSolution:
    """What the certificate at `path`, or in that folder, proves."""
    started, (arrays, _) = time.perf_counter(), archive.read(archive.file_of(path), _LAYOUT)
    with archive.checking(arrays, "shell"):
        return _recheck(arrays, started)


def _recheck(arrays: dict[str, Array], started: float) -> ShellSolution:
    header = json.loads(str(arrays["header"]))
    statement, proofs = read_shell(header["shell"]), []
    model = model_of(statement.model, bool(header["symmetry"]))
    for role in ("lower", "upper", "dead"):
        own = {name.removeprefix(f"{role}_"): array for name, array in arrays.items() if name.startswith(f"{role}_")}
        own = {name: array.astype(np.int64 if name == "triangles" else float) for name, array in own.items()}
        proofs.append(_proof(model, own, role != "upper") if own else None)
    bracket = ShellBracket(model.has_dead_load, *proofs)
    archive.require_stated_bounds(bracket, arrays["bounds"], sum(proof.margin for proof in proofs if proof))
    last = Step(time.perf_counter() - started, bracket.elements, bracket.lower, bracket.upper, bracket.gap)
    run = ShellRun(model, bracket, Status(header["status"]), (last,), last.seconds)
    solution = replace(ShellSolution(statement, run), required=read_requirement(header.get("require")))
    archive.require_stated_status(bracket, run.status, solution.requirement)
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
