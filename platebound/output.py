"""Everything that `solve --out` writes."""

import json
from pathlib import Path

from platebound.certificate import write_certificate
from platebound.claim import Claim
from platebound.files import prepare_folder, write_bytes, write_text
from platebound.result import Result


def result_json(result: Result, claim: Claim | None = None) -> str:
    return json.dumps(result.to_dict() | ({"claim": vars(claim)} if claim else {}), indent=2, allow_nan=False)


def write_all(result: Result, folder: Path, claim: Claim | None = None) -> None:
    """The numbers and their proof first: they matter most if the writing is cut short."""
    prepare_folder(folder)
    write_text(folder / "result.json", result_json(result, claim) + "\n")
    digest = write_certificate(result, folder / "certificate.npz")

    # Matplotlib and meshio take a second to load, which a solve without files should not pay.
    from platebound.pictures import KINDS
    from platebound.report import report_html
    from platebound.vtu import write_vtu

    write_vtu(result._run, folder / "fields.vtu")
    pictures = {kind: result.plot(kind).png() for kind in KINDS}
    for kind, png in pictures.items():
        write_bytes(folder / f"{kind}.png", png)
    write_text(folder / "report.html", report_html(result, pictures, digest, claim))
