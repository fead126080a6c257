"""The plates that are timed, each with its gap and its allowance in units of the baseline T."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platebound as pb

JOHANSEN, MISES = {"criterion": "johansen", "m": 1}, {"criterion": "mises", "m": 1}
UNIFORM = [{"pressure": 1}]


@dataclass(frozen=True)
class Target:
    """With several plates, the median time counts."""

    name: str
    plates: list[dict[str, Any]]
    gap: float
    allowance: float


def _square(edge: str, material: dict[str, Any]) -> dict[str, Any]:
    return {"plate": {"shape": "rectangle", "size": [1, 1], "edge": edge}, "material": material, "load": UNIFORM}


def _circle(radius: float, **more: Any) -> dict[str, Any]:
    return {"shape": "circle", "radius": radius, **more}


def _disc(edge: str, material: dict[str, Any], load: list[dict[str, Any]], **more: Any) -> dict[str, Any]:
    return {"plate": _circle(1, edge=edge), "material": material, "load": load, **more}


CLAMPED_SQUARE = _square("clamped", JOHANSEN)
_THICK = MISES | {"shear": "interaction", "thickness": 0.2}
_AXISYMMETRIC = [
    plate
    for edge in ("simple", "clamped")
    for plate in (
        _disc(edge, MISES, UNIFORM),
        _disc(edge, JOHANSEN, UNIFORM),
        _disc(edge, MISES, [_circle(0.5, line=1)]),
        _disc(edge, MISES, UNIFORM, hole=[_circle(0.5)]),
        _disc(edge, _THICK, UNIFORM),
        _disc(edge, _THICK, [_circle(0.3, line=1)], zone=[_circle(0.3, rigid=True)]),
    )
]
_ELLIPSE = {
    "plate": {"shape": "ellipse", "semi_axes": [1, 0.1], "edge": "simple"},
    "material": JOHANSEN,
    "load": UNIFORM,
}
_TWO_LOADS = _disc("simple", JOHANSEN, [{"force": 0.5, "at": [x, 0]} for x in (-0.9, 0.9)])
_L_SLAB = pb.load(Path(__file__).parents[1] / "examples" / "l_shaped_slab.toml").to_dict()

TARGETS = [
    Target("Clamped Johansen square", [CLAMPED_SQUARE], 0.0092, 1 / 40),
    Target("Clamped Johansen square", [CLAMPED_SQUARE], 1e-3, 1 / 5),
    Target("Clamped Johansen square", [CLAMPED_SQUARE], 2e-4, 3),
    Target("Clamped Johansen square", [CLAMPED_SQUARE], 1e-4, 0.35),
    Target("Hinged Mises square", [_square("simple", MISES)], 5e-4, 1 / 2),
    Target("Clamped Mises square", [_square("clamped", MISES)], 5e-4, 1 / 2),
    Target("Hinged Johansen ellipse, β = 0.1", [_ELLIPSE], 2e-4, 1),
    Target("Hinged Johansen ellipse, β = 0.1", [_ELLIPSE], 1e-4, 0.15),
    Target("Two equal point loads at a = 0.9", [_TWO_LOADS], 1e-3, 1.5),
    Target("Two equal point loads at a = 0.9", [_TWO_LOADS], 1e-4, 1),
    Target(f"{len(_AXISYMMETRIC)} axisymmetric plates, thin and thick (median)", _AXISYMMETRIC, 5e-5, 1 / 15),
    Target("L-shaped slab with an opening and a column", [_L_SLAB], 5e-3, 1),
]
