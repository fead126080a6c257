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
    sides, area = np.ptp(outer.start, axis=0), abs(area_and_centroid(outer)[0])
    apart, shape = not layers & inner_layers, sides.max() / sides.min()
    if apart and _any(_FRAME, layers) and not _any(_FRAME, inner_layers) and not names_an_opening(inner_layers):
        return True
    if area < 0.999 * sides.prod() or abs(area_and_centroid(inner)[0]) < 0.02 * area or names_an_opening(inner_layers):
        return False
    paper = abs(shape / np.sqrt(2) - 1) < 0.002 or (lettered and not _any(_SLAB, layers) and 1.28 < shape < 1.56)
    return bool(paper or (apart and (not _any(_SLAB, layers) or _any(_SLAB, inner_layers))))
