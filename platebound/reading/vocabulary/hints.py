"""What the user probably meant by a key that a table does not take."""

import difflib
from collections.abc import Mapping, Sequence

TOP = "the problem"

# Other words for a key. The first that the table takes is offered.
_MEANT = {
    **dict.fromkeys(("width", "height", "length", "dimensions"), ("size",)),
    **dict.fromkeys(("position", "location", "x", "y", "at"), ("at", "centre")),
    **dict.fromkeys(("type", "kind", "edge", "support", "boundary"), ("kind", "edge", "criterion")),
    **dict.fromkeys(("vertices", "corners", "coordinates", "points"), ("points", "path")),
    **dict.fromkeys(("m_sagging", "mp", "m_bottom", "strength"), ("m",)),
    **dict.fromkeys(("m_top", "m_negative"), ("m_hogging",)),
    **dict.fromkeys(("q", "udl", "value"), ("pressure",)),
    **dict.fromkeys(("label", "id", "name", "title"), ("name", "title")),
    **dict.fromkeys(("opening", "openings"), ("hole",)),
    **dict.fromkeys(("yield_lines", "hinge", "pattern"), ("yield_line",)),
    **dict.fromkeys(("load_case", "cases", "loadcase"), ("case",)),
    **dict.fromkeys(("factor", "multipliers"), ("factors",)),
    **dict.fromkeys(("combo", "load_combination"), ("combination",)),
    **dict.fromkeys(("tension", "anchor", "hold_down"), ("uplift",)),
    **dict.fromkeys(("couple", "moment"), ("moment", "m")),
    "diameter": ("radius",),
    "rotation": ("angle",),
    "layer": ("group", "layers"),
    "fy": ("yield_stress",),
    "permanent": ("dead",),
}
_ADVICE = dict.fromkeys(("wall", "walls"), "a wall is a [[support]] with 'path'")


def hint(key: str, kind: str, keys: Mapping[str, Sequence[str]]) -> str:
    """`keys` are those of each kind of table, and of the `TOP` of the file."""
    own = keys[kind]
    homes = [home for home, taken in keys.items() if key in taken]
    if key in _ADVICE:
        return _ADVICE[key]
    if kind in ("plate", "hole") and key in ("capacity", "uplift", "moment"):
        return f'give it with the edge\'s kind, as in edge = {{ kind = "clamped", {key} = 12.0 }}'
    if homes == [TOP] and key not in keys:
        return "it belongs at the top of the file, above the first table"
    if meant := [word for word in _MEANT.get(key, ()) if word in own]:
        return f"use '{meant[0]}'"
    # A key of another table is more probably misplaced than misspelt.
    if close := difflib.get_close_matches(key, own, n=1, cutoff=0.85 if homes else 0.6):
        return f"the nearest valid key is '{close[0]}'"
    if homes == [TOP]:
        return f"it is a table of its own, {_header(key)}"
    if homes:
        return f"it belongs in {' or '.join(_header(home) for home in homes if home != TOP)}"
    return f"the valid keys are {', '.join(own)}"


def _header(kind: str) -> str:
    return f"[{kind}]" if kind in ("plate", "material") else f"[[{kind}]]"
