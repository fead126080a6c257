"""The report and the pictures of a plate with many named parts."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from plates import box, force

import platebound as pb
from platebound.results.digits import supported_bounds
from platebound.results.listing import plate_in_words
from platebound.writing.pictures import KINDS
from platebound.writing.report import report_html

NAME = "<i>$\\frac{$\x1b"
# Only the last bay, beyond the clamped wall, is loaded.
FLOOR = {
    "title": "Floor",
    "project": NAME,
    "checker": "Checker's name",
    "plate": box(12, 2, (6, 0), edge=["free", "simple"] * 2),
    "material": {"criterion": "johansen", "m": 1},
    "zone": [box(1, 2, (10, 0), m_hogging=2, name=NAME)],
    "support": [{"name": NAME, "positions": [[3, 0], [6, 0]]}, {"path": [[10, -1], [10, 1]], "kind": "clamped"}],
    "load": [box(2, 2, (11, 0), force=4, name=NAME)],
}


@pytest.fixture(scope="module")
def floor():
    return pb.solve(FLOOR, gap=0.05, time_limit=None, max_elements=150)


def test_the_report_keeps_names_as_text_and_groups_the_input(floor):
    page = report_html(floor._solution, dict.fromkeys(KINDS, b""), "digest")
    assert "<i>" not in page and "\x1b" not in page and "&lt;i&gt;$\\frac{$ at (6, 0)" in page
    assert "Checker: " in page and "Author: " not in page
    assert "positions = [[3, 0], [6, 0]]" in page and "from force = 4.0" in page
    assert page.index('id="verdict"') < page.index('id="bracket"') < page.index('id="reactions"')


def test_tables_that_differ_only_in_place_share_a_line():
    columns = [{"at": [x, 0]} for x in (1, 2, 3)] + [{"at": [4, 0], "kind": "resting"}]
    lines = plate_in_words(pb.Problem(FLOOR | {"support": columns})._statement).splitlines()
    assert [" ".join(line.split()) for line in lines[4:7]] == [
        "supports",
        "supports 1 to 3 (×3) positions = [[1, 0], [2, 0], [3, 0]]",
        "support 4 kind = resting, at = [4, 0]",
    ]


def test_the_problems_picture_keeps_names_as_text_and_gives_each_load_a_colour():
    loads = [force(n + 1, n + 0.5, 0.5) | {"name": f"{NAME}{n}"} for n in range(9)]
    picture = pb.Problem(FLOOR | {"load": loads}).plot()
    picture.pixels()
    named = [text for text in picture.findobj(Text) if "frac" in text.get_text()]
    assert len(named) == 11 and not any(text.get_parse_math() for text in named)
    assert len({to_hex(line.get_color()) for line in picture.axes[0].lines if line.get_marker() == "o"}) == 9


def test_the_mechanism_is_zoomed_to_the_bay_that_moves(floor, solved):
    picture = floor.plot("mechanism")
    left, right = picture.axes[0].get_xlim()
    assert 8 < left < 10 and right > 12 and len(picture.axes) == 2
    assert {"Zone", "Loaded area", "Sagging hinge"} <= {text.get_text() for text in picture.legends[0].get_texts()}
    assert len(solved("symmetric").plot("mechanism").axes) == 1


def pixel(axes, x, y):
    (left, right, bottom, top), pixels = axes.images[0].get_extent(), axes.images[0].get_array()
    return pixels[int((y - bottom) / (top - bottom) * len(pixels)), int((x - left) / (right - left) * pixels.shape[1])]


def test_mx_is_drawn_sagging_in_the_span_and_hogging_at_the_wall(floor):
    (panel,) = [axes for axes in floor.plot("moments").axes if axes.get_title() == "Mx"]
    (red, _, blue, _), (wall_red, _, wall_blue, _) = (pixel(panel, x, 0).astype(int) for x in (11.25, 10.12))
    assert red > blue + 40 and wall_blue > wall_red + 40


def test_a_beds_pressure_is_drawn(solved):
    """A rigid footing under a central force crushes all of its bed, whose strength is 3."""
    axes = solved("bed").plot("reactions").axes[0]
    assert np.array([pixel(axes, x, 0.4) for x in (-0.8, 0, 0.7)]) == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize(
    ("lower", "upper", "required", "shown"),
    [
        (3.01749, 3.07771, None, ("3.017", "3.078")),
        (1234.5, 1567.8, None, ("1230", "1570")),
        (9.999612, 10.000412, None, ("9.99961", "10.00042")),
        (1.2349, 1.9, 1.234, ("1.234", "1.900")),
        (1.0, 1.23405, 1.235, ("1.0000", "1.2341")),
    ],
)
def test_bounds_are_shown_to_the_figures_that_the_gap_supports(lower, upper, required, shown):
    low, high = supported_bounds(lower, upper, required)
    assert float(low) <= lower and upper <= float(high)
    assert (low, high) == shown
