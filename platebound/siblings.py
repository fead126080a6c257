"""Our other packages have plain names, which a file beside the user's script can take."""

from importlib.util import find_spec
from pathlib import Path


def in_the_way(*names: str) -> str | None:
    """A sentence that names the file or folder which hides one of these packages, if any does."""
    for spec in filter(None, map(find_spec, names)):
        place = Path(next(iter(spec.submodule_search_locations or []), spec.origin or "")).resolve()
        if place != Path(__file__).resolve().parents[1] / spec.name:
            return f"{place} hides platebound's own package '{spec.name}'; rename it, or work in another folder."
    return None
