"""The figure that every picture is drawn on, and its lettering."""

import io
import math
import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from meshes.arrays import Array
from platebound.reading.textfile import printable

# Vermilion, blue and green of the Okabe-Ito palette, which colour-blind readers can tell apart.
SAGGING, HOGGING, SHEAR = "#c83c00", "#0064aa", "#009e73"
INK, FAINT, PLATE, RIGID = "#1c1c1c", "#7d7d7d", "#f7f6f2", "#b9b9b9"
FONT_SIZE = 8.0
WIDTH = 7.8
DPI = 160
_FONT = "DejaVu Sans"
_TITLE_COLUMNS = 78


class Picture(Figure):
    """A figure that needs no pyplot, and shows itself in a notebook.

    It is laid out by hand, in inches: a layout engine would measure every label three times, and triple the cost.
    """

    heading = 0.0

    def panel(self, left: float, top: float, width: float, height: float, **options: Any) -> Axes:
        """`top` is measured down from the heading."""
        across, down = self.get_size_inches()
        box = left / across, 1 - (self.heading + top + height) / down, width / across, height / down
        return self.add_axes(box, **options)

    def lengthen(self, inches: float) -> None:
        """Adds room at the foot."""
        share = self.get_figheight() / (self.get_figheight() + inches)
        self.set_figheight(self.get_figheight() + inches)
        for axes in self.axes:
            left, bottom, width, height = axes.get_position(original=True).bounds
            axes.set_position((left, 1 - share * (1 - bottom), width, share * height))
        for text in self.texts:
            text.set_y(1 - share * (1 - text.get_position()[1]))

    def pixels(self) -> Array:
        (canvas := FigureCanvasAgg(self)).draw()
        return np.asarray(canvas.buffer_rgba())

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=110, bbox_inches="tight", pad_inches=0.06)
        return buffer.getvalue()


def png_of(pixels: Array) -> bytes:
    """Without the white margins."""
    inked, pad = pixels.view(np.uint32)[..., 0] != 0xFFFFFFFF, int(0.06 * DPI)
    rows, columns = (np.flatnonzero(inked.any(axis=axis)) for axis in (1, 0))
    cropped = pixels[max(rows[0] - pad, 0) : rows[-1] + pad, max(columns[0] - pad, 0) : columns[-1] + pad]
    Image.fromarray(cropped).convert("RGB").save(buffer := io.BytesIO(), "png", compress_level=1, dpi=(DPI, DPI))
    return buffer.getvalue()


def new_picture(title: str, caption: str, height: float) -> Picture:
    """`height` is what the axes need, in inches, with their labels."""
    lines = textwrap.wrap(printable(title), _TITLE_COLUMNS, max_lines=2, placeholder=" ...")
    lines += textwrap.wrap(caption, _TITLE_COLUMNS + 10)
    heading = 0.2 + 0.17 * len(lines)
    picture = Picture(figsize=(WIDTH, height + heading), dpi=DPI, facecolor="white")
    picture.set_layout_engine("none")
    picture.heading, (text, style) = heading, lettering("\n".join(lines))
    picture.suptitle(
        text, y=1 - 0.08 / (height + heading), fontsize=FONT_SIZE + 1.5, color=INK, linespacing=1.35, **style
    )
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
        labels = [textwrap.fill(str(handle.get_label()), 90) for handle in handles]
        columns = max(1, min(len(handles), 4, 100 // (max(map(len, labels)) + 7)))
        picture.lengthen(0.15 + 0.175 * (math.ceil(len(labels) / columns) + "".join(labels).count("\n")))
        style: dict[str, Any] = {"frameon": False, "fontsize": FONT_SIZE, "borderpad": 0.9, "borderaxespad": 0}
        for text in picture.legend(handles, labels, loc="lower center", ncols=columns, **style).get_texts():
            shown, font = lettering(text.get_text())
            text.set(text=shown, **font)


def lettering(text: str) -> tuple[str, dict[str, Any]]:
    """Users' words are never mathematics. A letter that no installed font has becomes a box."""
    fonts = {letter: _font_with(letter) for letter in dict.fromkeys(text) if not letter.isascii()}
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
