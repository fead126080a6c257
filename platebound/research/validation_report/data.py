"""A validation run as JSON and CSV."""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from importlib import metadata
from pathlib import Path
from typing import Any

from platebound.writing.files import write_text
from platebound.writing.tabular import csv_text
from validation.papers import PAPERS
from validation.suite import Check, Validation
from validation.verdict import Verdict

FORMAT = 1


@dataclass(frozen=True)
class Report:
    validation: Validation
    quick: bool
    seconds: float

    @property
    def not_bracketed(self) -> list[dict[str, str]]:
        papers = self.validation.papers
        return [{"paper": paper, "what": what} for paper in papers for what in PAPERS[paper].NOT_BRACKETED]

    def as_json(self) -> str:
        validation = self.validation
        content = {
            "format": FORMAT,
            "platebound": metadata.version("platebound"),
            "ok": validation.ok,
            "quick": self.quick,
            "seconds": self.seconds,
            "plates": len(validation.findings),
            "wider_than_asked": [case.id for case in validation.wider_than_asked],
            "not_bracketed": self.not_bracketed,
            "cases": [vars(check) for check in validation.checks],
            "printed": [vars(verdict) for verdict in validation.verdicts],
            "profiles": [
                {"id": case.id, "quantity": quantity, "largest_difference": profile.largest_difference}
                | {name: values.tolist() for name, values in vars(profile).items()}
                for case, finding in validation.findings.items()
                for quantity, profile in finding.profiles.items()
            ],
        }
        return json.dumps(content, indent=2, allow_nan=False)

    def write_tables(self, folder: Path) -> None:
        write_text(folder / "validation.json", self.as_json() + "\n")
        write_text(folder / "cases.csv", _table(Check, self.validation.checks))
        write_text(folder / "printed.csv", _table(Verdict, self.validation.verdicts))


def _table(row_type: type, rows: Sequence[Any]) -> str:
    return csv_text([[*(field.name for field in fields(row_type)), "format"], *((*astuple(r), FORMAT) for r in rows)])
