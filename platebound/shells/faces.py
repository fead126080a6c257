"""The public `Shell` and `ShellResult`, which `platebound.solve` and `verify` hand over to."""

import copy
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from fem_la.errors import ProblemError
from fem_la.search.run import Step
from fem_la.search.settings import Settings
from fem_la.shells.search.run import run
from platebound.reading.vocabulary.parts import is_shell
from platebound.results.claim import Claim, judge
from platebound.shells.certificate import is_shell_certificate, pack, recheck
from platebound.shells.reading import read_shell
from platebound.shells.solution import ShellClaim, ShellSolution, in_json, shell_in_words
from platebound.writing.files import prepare_folder, write_bytes, write_text

if TYPE_CHECKING:
    from platebound.writing.pictures.page import Picture

__all__ = ["Shell", "ShellResult", "is_shell", "is_shell_certificate", "solve", "verify"]


class Shell:
    """A shell with its reinforcement, supports and loads, in the vocabulary of a shell file.

    >>> roof = Shell(
    ...     plan={"shape": "regular", "sides": 4, "inradius": 5},
    ...     meridian={"shape": "pyramid", "rise": 2},
    ...     shell={"m": 8},
    ...     ring=[{"force": 400}],
    ...     load=[{"pressure": 1}],
    ... )
    """

    def __init__(self, tables: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        self._stated = read_shell({**(tables or {}), **more})

    @property
    def _statement(self) -> NoReturn:
        """What a plate's `Problem` has. Commands that take only plates end here."""
        raise ProblemError("This is a shell, and only a plate will do here. For its picture, use solve with --out.")

    @property
    def title(self) -> str:
        return self._stated.title

    def to_dict(self) -> dict[str, Any]:
        """A copy of the tables. A rigid strength is the word "inf"."""
        return dict(in_json(copy.deepcopy(self._stated.tables)))

    def __str__(self) -> str:
        return shell_in_words(self._stated)

    def __repr__(self) -> str:
        return f"<Shell {self.title or self._stated.tables['plan']['shape']!r}>"


class ShellResult:
    """Checked bounds on the factor on a shell's live loads. The attributes mean what they do in a `Result`."""

    proof = "floating point"

    def __init__(self, problem: Shell, solution: ShellSolution) -> None:
        self.problem, self._solution, bracket = problem, solution, solution.run.bracket
        self.lower, self.upper, self.gap = bracket.lower, bracket.upper, bracket.gap
        self.status, self.requirement = str(solution.run.status), solution.requirement
        self.elements, self.seconds, self.history = solution.run.elements, solution.run.seconds, solution.run.history

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that qualify the bounds, among them the model's assumptions."""
        return self._solution.notes

    @property
    def analytic(self) -> dict[str, Any] | None:
        """Akhvlediani's `value` for the same shell, with its `kind` and `source`. None if his mechanisms give none."""
        return self._solution.analytic

    def check_claim(self, claim: float | str) -> Claim:
        return ShellClaim(**vars(judge(claim, self.lower, self.upper, self._solution.run.bracket.collapsed)))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and `result.json` holds."""
        return self._solution.to_dict()

    def plot(self, kind: str = "mechanism") -> "Picture":
        """A Matplotlib figure of the mechanism."""
        from platebound.shells.picture import mechanism_figure

        if kind != "mechanism":
            raise ProblemError(f"A shell has only the picture 'mechanism', and not {kind!r}.")
        return mechanism_figure(self._solution)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the result, its certificate and the picture of the mechanism into a folder."""
        self._save(Path(folder))

    def _save(self, folder: Path, claim: Claim | None = None) -> None:
        prepare_folder(folder)
        write_text(folder / "result.json", self._json(claim) + "\n")
        write_bytes(folder / "certificate.npz", pack(self._solution))
        from platebound.writing.pictures.page import png_of

        write_bytes(folder / "mechanism.png", png_of(self.plot().pixels()))

    def _json(self, claim: Claim | None) -> str:
        return json.dumps(self.to_dict() | ({"claim": vars(claim)} if claim else {}), indent=2, allow_nan=False)

    def __str__(self) -> str:
        return str(self._solution)

    def __repr__(self) -> str:
        return f"<ShellResult lower={self.lower!r} upper={self.upper!r} status={self.status!r}>"


def solve(shell: Shell, settings: Settings, progress: Callable[[Step], None] | None) -> ShellResult:
    found = run(shell._stated.model, settings, progress)
    return ShellResult(shell, ShellSolution(shell._stated, found, settings.require))


def verify(path: Path, exact: bool) -> ShellResult:
    if exact:
        raise ProblemError(
            "A shell is outside the scope of --exact, whose theorem has no terms for folds, ridges or membrane "
            "forces. Verify it without --exact."
        )
    solution = recheck(path)
    return ShellResult(Shell(solution.statement.tables), solution)
