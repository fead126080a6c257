"""Everything that `solve --out` writes."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

from platebound.results.certificate import pack
from platebound.results.claim import Claim
from platebound.results.solution import Solution
from platebound.writing.files import prepare_folder, write_bytes, write_text


def result_json(solution: Solution, claim: Claim | None = None) -> str:
    return json.dumps(solution.to_dict() | ({"claim": vars(claim)} if claim else {}), indent=2, allow_nan=False)


def write_all(solution: Solution, folder: Path, claim: Claim | None = None) -> None:
    """The numbers and their proof first: they matter most if the writing is cut short."""
    prepare_folder(folder)
    write_text(folder / "result.json", result_json(solution, claim) + "\n")
    certificate, digest = pack(solution)
    write_bytes(folder / "certificate.npz", certificate)

    # meshio and Matplotlib take half a second to load, which a solve without files should not pay.
    from platebound.writing.paraview import write_vtu

    # The fields and the compression need little of the interpreter, so they run beside the drawing.
    with threadpool_limits(1), ThreadPoolExecutor(1) as aside:
        fields = aside.submit(write_vtu, solution.run, folder / "fields.vtu")
        from platebound.writing.pictures import KINDS
        from platebound.writing.pictures.page import png_of
        from platebound.writing.report import report_html

        encoded = {kind: aside.submit(png_of, draw(solution).pixels()) for kind, draw in KINDS.items()}
    fields.result()
    pictures = {kind: png.result() for kind, png in encoded.items()}
    for kind, png in pictures.items():
        write_bytes(folder / f"{kind}.png", png)
    write_text(folder / "report.html", report_html(solution, pictures, digest, claim))
