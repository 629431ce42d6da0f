"""A thin layer on XlsxWriter: named styles, text that stays text, and formulas with their saved values."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import xlsxwriter

_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#dce9f2", "bottom": 1, "text_wrap": True, "valign": "bottom"},
    "strong": {"bold": True},
    "alarm": {"bold": True, "font_color": "#b00020"},
    "ruled": {"top": 1, "top_color": "#bfbfbf"},
    "note": {"font_color": "#595959"},
    "indented": {"align": "left", "indent": 1},
    "wrapped": {"text_wrap": True},
    "shrunk": {"shrink": True},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "input": {"font_color": "#0000c0", "bg_color": "#fffbe6", "border": 1, "border_color": "#d9d9d9"},
    "text": {"num_format": "@"},
    "weight": {"num_format": "#,##0.00"},
    "index": {"num_format": "0.0000"},
    "share": {"num_format": "0.0%"},
    "change": {"num_format": "+0.0%;-0.0%;0.0%"},
}
"""XlsxWriter's properties for each named style. A cell takes several names, separated by spaces."""
QUANTITY_STYLES = {
    "weight": "weight",
    "index": "index",
    "ratio": "index",
    "share": "share",
    "change": "change",
    "length": "weight",
    "plain": "",
}
"""The style in which each kind of quantity is shown."""
LONGEST_SHEET_NAME = 31  # Excel's limit, in characters
_LONGEST_TEXT = 32_767  # Excel's limit for a cell, in UTF-16 units
_TALLEST_ROW = 409  # Excel's limit, in points
_ROOM_FOR_NUMBER = 6  # the characters kept for the number that tells two sheets of one name apart
_A4 = 9  # Excel's code for the paper size
_LINE_POINTS = 15.5
_PIXELS_A_POINT = 4 / 3
_NOTICE_WIDTH, _NOTICE_HEIGHT = 520, 26  # in pixels
_MOST_LINES = int(_TALLEST_ROW / _LINE_POINTS)
_CUT = " [Cut here: a cell holds no more.]"
_HIDDEN = "This row has more text than Excel can show. Select its cell to read the rest."


class Formula(NamedTuple):
    """A formula that tier4 wrote, never a user's text, with the value that the product got for it.

    The value is saved in the file, so that a viewer which does not calculate still shows numbers.
    """

    text: str
    value: object


class Workbook:
    """An .xlsx file that is being written. `close` returns its bytes."""

    def __init__(self, title: str, created: datetime.datetime, *, is_large: bool = False) -> None:
        """With `is_large`, the file is put together in temporary files, which halves the memory that it takes."""
        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": not is_large})
        self.workbook.set_properties({"title": title, "created": created})
        self._styles: dict[str, Any] = {}
        self._taken_names = {"history"}  # Excel keeps this name for itself

    def style(self, names: str) -> Any:
        """XlsxWriter's format for these named styles together, as in "heading right"."""
        if names not in self._styles:
            joined = {key: value for name in names.split() for key, value in _STYLES[name].items()}
            self._styles[names] = self.workbook.add_format({"valign": "top"} | joined)
        return self._styles[names]

    def sheet(self, wanted: str, *widths: float) -> "Worksheet":
        """Add a sheet with these column widths, and a name as near to `wanted` as Excel allows."""
        base = " ".join(re.sub(r"[^\w.,&-]|[\U00010000-\U0010ffff]", " ", wanted).split()) or "Stock"
        name, copy = base[:LONGEST_SHEET_NAME].strip(), 1
        while name.casefold() in self._taken_names:
            copy += 1
            name = f"{base[: LONGEST_SHEET_NAME - _ROOM_FOR_NUMBER].strip()} {copy}"
        self._taken_names.add(name.casefold())
        worksheet = self.workbook.add_worksheet(name)
        worksheet.set_paper(_A4)
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        return Worksheet(self, worksheet)

    def close(self) -> bytes:
        self.workbook.close()
        return self._stream.getvalue()


class Worksheet(NamedTuple):
    """A sheet of a `Workbook`. Rows and columns count from 0, and `worksheet` is XlsxWriter's own object."""

    book: Workbook
    worksheet: Any

    def put(self, row: int, column: int, value: object, styles: str = "") -> None:
        """Write one cell. Only a `Formula` becomes a formula: text that starts with = stays text."""
        style = self.book.style(styles)
        if isinstance(value, Formula):
            saved = cell_value(value.value)
            self.worksheet.write_formula(row, column, value.text, style, "" if saved is None else saved)
            return
        content = cell_value(value)
        if content is None:
            self.worksheet.write_blank(row, column, None, style)
        elif isinstance(content, str):
            if content.startswith("<r>") and content.endswith("</r>"):
                content += " "  # or XlsxWriter would take the text as its own XML
            self.worksheet.write_string(row, column, _cut_to_fit(content), style)
        else:
            self.worksheet.write_number(row, column, content, style)

    def put_row(self, row: int, values: list[Any], styles: str = "", first_column: int = 0) -> None:
        """Write values along a row, all in the same styles."""
        for column, value in enumerate(values, first_column):
            self.put(row, column, value, styles)

    def put_paragraph(self, row: int, words: str, widths: Sequence[float], styles: str = "") -> int:
        """Write text across the first columns, on as many rows as it takes to show it all. Returns the last row."""
        lines, styles = _wrapped_lines(words, sum(widths)), f"wrapped {styles}"
        blocks = [lines[start : start + _MOST_LINES] for start in range(0, len(lines), _MOST_LINES)]
        last_row = row
        for last_row, block in enumerate(blocks, row):
            self.worksheet.merge_range(last_row, 0, last_row, len(widths) - 1, "", self.book.style(styles))
            self.put(last_row, 0, words if len(blocks) == 1 else " ".join(block), styles)
            self.heighten(last_row, len(block))
        return last_row

    def put_comment(self, row: int, column: int, words: str) -> None:
        """Attach a comment to a cell."""
        self.worksheet.write_comment(row, column, words, {"x_scale": 1.8, "author": "tier4"})

    def make_room(self, row: int, words: str, width: float) -> None:
        """Heighten a row for wrapped text that must stay in one cell. If that cannot show it all, say so."""
        lines = len(_wrapped_lines(words, width))
        self.heighten(row, lines)
        if lines > _MOST_LINES:  # a text box, since whatever is in a cell would be read as data
            options = {
                "width": _NOTICE_WIDTH,
                "height": _NOTICE_HEIGHT,
                "y_offset": _MOST_LINES * _LINE_POINTS * _PIXELS_A_POINT - _NOTICE_HEIGHT,
                "font": {"bold": True},
            }
            self.worksheet.insert_textbox(row, 0, _HIDDEN, options)

    def make_room_for_fullest(self, row: int, cells: Iterable[tuple[str, float]]) -> None:
        """Heighten a row for whichever of its cells, each given as text and width, has most text for its width."""
        words, width = max(cells, key=lambda cell: len(cell[0]) / cell[1])
        self.make_room(row, words, width)

    def heighten(self, row: int, lines: int) -> None:
        """Make a row tall enough for so many lines of text.

        Excel does not fit a row to merged cells or to a formula's new text, and some viewers never fit one.
        """
        if lines > 1:
            self.worksheet.set_row(row, _LINE_POINTS * min(lines, _MOST_LINES))


def _wrapped_lines(words: str, width: float) -> list[str]:
    wrapper = textwrap.TextWrapper(int(width), break_on_hyphens=False)
    lines = []
    for paragraph in words.splitlines():
        lines += wrapper.wrap(paragraph) or [""]
    return lines


def _cut_to_fit(words: str) -> str:
    """Shorten text that is too long for a cell, and say in it that it was cut."""
    encoded, bytes_a_unit = words.encode("utf-16-le", "surrogatepass"), 2
    if len(encoded) <= bytes_a_unit * _LONGEST_TEXT:
        return words
    return encoded[: bytes_a_unit * (_LONGEST_TEXT - len(_CUT))].decode("utf-16-le", "ignore") + _CUT


def cell_value(value: Any) -> str | float | None:
    """A value as a cell holds it: flags as yes and no, and None for NaN, infinity and empty text."""
    if hasattr(value, "item"):  # one of numpy's types
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    return str(value) if value else None
