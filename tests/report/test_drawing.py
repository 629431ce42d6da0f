"""A chart's marks fall where its axes say, and its words stay text and stay inside the picture."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from tier4cli.report.chart import DISTINCT, Band, Bars, Chart, Level, Line, Panel, Shade, Text
from tier4cli.report.drawing import svg
from tier4cli.report.drawing.frame import Frame, Pen
from tier4cli.report.drawing.lettering import FONTS, width_of
from tier4cli.report.drawing.printed import draw
from tier4cli.report.drawing.scales import Scale, x_limits, x_ticks, y_limits, y_ticks

YEARS = [2000, 2001, 2002, 2003, 2004]
VALUES = st.floats(-1e12, 1e12).map(lambda value: round(value, 9)) | st.sampled_from([np.nan, np.inf, 0.0])


def picture(*marks, **panel):
    return ElementTree.fromstring(draw(Chart([Panel(marks, **panel)])))


def texts(root):
    return {element.text: element for element in root.findall("{*}text")}


def corners(root, **attributes):
    (path,) = (path for path in root.findall("{*}path") if attributes.items() <= path.attrib.items())
    return np.array(re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d")), dtype=float)


def test_a_point_is_level_with_the_ticks_that_name_its_values():
    root = picture(Line([2000, 2002, 2004], [200, 0, 400], colour="red"))
    labels, (xs, ys) = texts(root), corners(root, stroke="red").T
    assert list(xs) == [float(labels[year].get("x")) for year in ("2000", "2002", "2004")]
    baselines = [float(labels[value].get("y")) for value in ("200", "0", "400")]
    assert baselines - ys == pytest.approx([2.9] * 3, abs=0.1)  # half the height of a digit at 8 points
    assert ys[2] < ys[0] < ys[1]


def test_a_missing_year_is_a_gap_in_a_line_and_in_a_band():
    x, y = np.arange(5.0), np.array([1, 2, np.nan, 4, 5])
    assert svg.line_through(x, y).replace(".00", "") == "M0 1L1 2M3 4L4 5"
    assert svg.area_between(x, 0 * x, y).replace(".00", "") == "M0 1L1 2L1 0L0 0ZM3 4L4 5L4 0L3 0Z"


@pytest.mark.parametrize(
    ("marker", "start_of_path"),
    [
        ("s", "M2 3m4.50 4.50l0 -9l-9 0l0 9z"),
        ("^", "M2 3m0 -5.50l5.50 11l-11 0z"),
        ("P", "M2 3m1.67 5l0 -3.33l3.33 0l"),
        ("X", "M2 3m-2.36 4.71l2.36 -2.36l2.36 2.36l"),  # the plus, turned: 3.33 / sqrt(2) is 2.36
    ],
)
def test_a_marker_ten_points_wide_is_centred_on_its_point(marker, start_of_path):
    unscaled = Scale(0, 1, 0, 1)
    frame = Frame(unscaled, unscaled, Pen(text_size=8, weight=1, most_y_ticks=5))
    (shape,) = frame.shapes(Panel([Line(2, 3, dash="none", marker=marker, size=9)], has_axes=False))
    assert shape.attributes["d"].replace(".00", "").startswith(start_of_path)


@given(st.lists(VALUES, min_size=5, max_size=5), st.booleans())
def test_any_values_are_drawn_inside_axes_that_have_ticks(values, from_zero):
    marks = [Line(YEARS, values, marker="D"), Bars(YEARS, values), Band(YEARS, values, values[::-1])]
    marks += [Level(values[0]), Text(2000, values[1], "here")]
    low, high = y_limits(Panel(marks, y_from_zero=from_zero))
    assert all(low - 1e-9 * (high - low) <= value <= high for value in values if np.isfinite(value))
    labels = [label for _, label in y_ticks((low, high), 5)]
    assert len(set(labels)) == len(labels) >= 2
    assert not re.search(b"nan|inf", draw(Chart([Panel(marks, y_from_zero=from_zero)])))


def test_ticks_are_written_as_people_write_them():
    assert [label for _, label in y_ticks((-0.31, 0.21), 6)] == ["−0.3", "−0.2", "−0.1", "0", "0.1", "0.2"]
    assert [label for _, label in y_ticks((0, 10_600), 5)] == ["0", "2,500", "5,000", "7,500", "10,000"]
    one_year = Panel([Line(2020, 1)])
    assert [label for _, label in x_ticks(one_year, x_limits(one_year))] == ["2019", "2020", "2021"]


@pytest.mark.parametrize("name", ["<b>x</b> & co", "_first", "$5 to $6", "鏡鯛"])
def test_a_name_stays_text(name):
    root = picture(Shade(0, 1, name), Text(0, 0, name), title=name, y_names=[name], x_label=name)
    assert [element.text for element in root.findall("{*}text")].count(name) == 5


def test_a_long_legend_wraps_inside_the_picture():
    lines = [
        Line(YEARS, YEARS, f"Series with a long name {number}", colour, dash, marker=marker)
        for number, (colour, dash, marker) in enumerate(DISTINCT)
    ]
    root = picture(*lines)
    entries = [texts(root)[line.label] for line in lines]
    assert len({entry.get("y") for entry in entries}) == 2
    assert max(float(entry.get("x")) + width_of(entry.text, 7.5) for entry in entries) < 6.7 * 72


def test_widths_are_those_that_matplotlib_lays_out():
    font = FontProperties(fname=FONTS / "DejaVuSans.ttf", size=8)
    width, *_ = text_to_path.get_text_width_height_descent("Harlequin Morwong", font, ismath=False)
    assert width_of("Ling\nHarlequin Morwong", 8) == pytest.approx(width, rel=0.02)
