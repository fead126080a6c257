"""The figure that every picture is drawn on, and its lettering."""

import io
import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from platebound.reading.textfile import printable

# Vermilion, blue and green of the Okabe-Ito palette, which colour-blind readers can tell apart.
SAGGING, HOGGING, SHEAR = "#c83c00", "#0064aa", "#009e73"
INK, FAINT, PLATE, RIGID = "#1c1c1c", "#7d7d7d", "#f7f6f2", "#b9b9b9"
FONT_SIZE = 8.0
WIDTH = 6.7
DPI = 220
_FONT = "DejaVu Sans"
_TITLE_COLUMNS = 78


class Picture(Figure):
    """A figure that needs no pyplot, and shows itself in a notebook."""

    def png(self, dpi: float = DPI) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=dpi, bbox_inches="tight", pad_inches=0.06)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png(110)


def new_picture(title: str, caption: str, height: float, width: float = WIDTH) -> Picture:
    """`height` is what the axes need, in inches, with their labels and legend."""
    lines = textwrap.wrap(printable(title), _TITLE_COLUMNS, max_lines=2, placeholder=" ...")
    lines += textwrap.wrap(caption, _TITLE_COLUMNS + 10)
    picture = Picture(figsize=(width, height + 0.17 * len(lines)), dpi=DPI, layout="compressed", facecolor="white")
    text, style = _lettering("\n".join(lines))
    picture.suptitle(text, fontsize=FONT_SIZE + 1.5, color=INK, linespacing=1.35, **style)
    return picture


def style_axes(axes: Axes, x_label: str, y_label: str) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=FAINT, linewidth=0.6)
    axes.tick_params(which="both", labelsize=FONT_SIZE - 1, color=FAINT, width=0.6)
    for axis, label in ((axes.xaxis, x_label), (axes.yaxis, y_label)):
        axis.set_label_text(label, fontsize=FONT_SIZE)
        axis.get_offset_text().set_fontsize(FONT_SIZE - 1)


def add_legend(picture: Picture, handles: Sequence[Artist]) -> None:
    if handles:
        longest = max(len(str(handle.get_label())) for handle in handles)
        columns = max(1, min(len(handles), 4, 100 // (longest + 7)))
        style: dict[str, Any] = {"frameon": False, "fontsize": FONT_SIZE, "borderpad": 0.9, "borderaxespad": 0}
        picture.legend(handles=handles, loc="outside lower center", ncols=columns, **style)


def _lettering(text: str) -> tuple[str, dict[str, Any]]:
    """Users' words are never mathematics. A letter that no installed font has becomes a box."""
    fonts = {letter: _font_with(letter) for letter in text if letter != "\n"}
    family = list(dict.fromkeys([_FONT, *filter(None, fonts.values())]))
    shown = "".join(letter if fonts.get(letter, _FONT) else "□" for letter in text)
    return shown, {"family": family, "parse_math": False, "usetex": False}


def _font_with(letter: str) -> str | None:
    upright = [font for font in font_manager.fontManager.ttflist if (font.weight, font.style) == (400, "normal")]
    for font in sorted(upright, key=lambda font: (font.name != _FONT, font.name)):
        # Matplotlib's own mathematical and last-resort fonts hold symbols in the places of letters.
        if not font.name.startswith(("cm", "STIXNonUni", "Last Resort")) and ord(letter) in _letters_in(font.fname):
            return font.name
    return None


@cache
def _letters_in(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
