"""Telling a slab with an opening from a slab inside its sheet's frame. The lines alone cannot, so names count too."""

import re
from collections.abc import Collection

import numpy as np

from meshes.arcs import Arcs
from meshes.regions import area_and_centroid

_FRAME = (
    r"frame|title|ttlb|tblk|border|sheet|paper|margin|rahmen|blatt|cadre|cartouche|marco|cajet|ramka|рамк|图框|図枠"
)
_FRAME += r"|(?<![a-z\d])a[0-4](?![a-z\d])"
_SLAB = r"slab|plate|floor|flor|deck|outline|edge|contour|concrete|platte|decke|dalle|losa|soletta|p[lł]yta|плит|板"
_OPENING = (
    r"open|opng|hole|void|shaft|cut|duct|pipe|stair|lift|core|penetr|sleeve|atrium|[oö]ffnung|aussparung|durchbruch"
)
_OPENING += r"|loch|tr[eé]mie|r[eé]serv|hueco|otw[oó]r|отверст|про[её]м|洞|孔|開口"


def names_an_opening(layers: Collection[str]) -> bool:
    return _any(_OPENING, layers)


def _any(words: str, layers: Collection[str]) -> bool:
    return any(re.search(words, layer.lower()) for layer in layers)


def may_be_a_frame(outer: Arcs, layers: set[str], lettered: bool, inner: Arcs, inner_layers: set[str]) -> bool:
    """Of an outline, with its layers and whether they have text, and a loop inside it."""
    if names_an_opening(inner_layers):
        return False
    apart, named_a_slab = not layers & inner_layers, _any(_SLAB, layers)
    if apart and (_any(_FRAME, layers) > _any(_FRAME, inner_layers) or _any(_SLAB, inner_layers) > named_a_slab):
        return True
    sides, area = np.ptp(outer.start, axis=0), abs(area_and_centroid(outer)[0])
    if outer.curved.any() or area < 0.999 * sides.prod():
        return False
    shape, large = sides.max() / sides.min(), abs(area_and_centroid(inner)[0]) > 0.02 * area
    if abs(shape / np.sqrt(2) - 1) < 0.003 and (large or lettered):
        return True
    # With its margins, a sheet of any series has about these proportions.
    return bool(large and not named_a_slab and (apart or (lettered and 1.28 < shape < 1.56)))
