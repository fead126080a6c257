"""Everything that `solve --out` writes."""

import json
from pathlib import Path

from platebound.certificate import write_certificate
from platebound.claim import Claim
from platebound.files import prepare_folder, write_text
from platebound.result import Result


def result_json(result: Result, claim: Claim | None = None) -> str:
    return json.dumps(result.to_dict() | ({"claim": vars(claim)} if claim else {}), indent=2, allow_nan=False)


def write_all(result: Result, folder: Path, claim: Claim | None = None) -> None:
    """The numbers and their proof first: they matter most if the writing is cut short."""
    prepare_folder(folder)
    write_text(folder / "result.json", result_json(result, claim) + "\n")
    write_certificate(result, folder / "certificate.npz")
