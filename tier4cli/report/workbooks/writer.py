"""A thin layer on XlsxWriter: named styles, text that stays text, and formulas with their saved values."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter

_WEIGHT, _INDEX = "#,##0.00", "0.0000"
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
    "weight": {"num_format": _WEIGHT},
    "index": {"num_format": _INDEX},
    "share": {"num_format": "0.0%"},
    "change": {"num_format": "+0.0%;-0.0%;0.0%"},
}
STYLES = {
    "weight": "weight",
    "index": "index",
    "ratio": "index",
    "share": "share",
    "change": "change",
    "length": "weight",
    "plain": "",
}
"""For each kind of quantity."""
_LONGEST_SHEET_NAME, _LONGEST_TEXT, _TALLEST_ROW = 31, 32_767, 409
"""Excel's limits: in characters, in UTF-16 units and in points."""
_LINE_POINTS = 15.5
_MOST_LINES = int(_TALLEST_ROW / _LINE_POINTS)
_CUT = " [Cut here: a cell holds no more.]"
_HIDDEN = "This row has more text than Excel can show. Select its cell to read the rest."


class Formula(NamedTuple):
    """Always our own, with the value that the product got for it, so that a preview shows numbers."""

    text: str
    value: object


class Workbook:
    def __init__(self, title: str, created: datetime.datetime, *, is_large: bool = False) -> None:
        """A large one is put together in temporary files, which halves the memory that it takes."""
        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": not is_large})
        self.workbook.set_properties({"title": title, "created": created})
        self._styles: dict[str, Any] = {}
        self._names = {"history"}  # Excel keeps this name for itself

    def style(self, names: str) -> Any:
        """The format that joins these styles."""
        if names not in self._styles:
            joined = {key: value for name in names.split() for key, value in _STYLES[name].items()}
            self._styles[names] = self.workbook.add_format({"valign": "top"} | joined)
        return self._styles[names]

    def sheet(self, wanted: str, *widths: float) -> "Worksheet":
        """Its name is as near to that wanted as Excel allows."""
        base = " ".join(re.sub(r"[^\w.,&-]|[\U00010000-\U0010ffff]", " ", wanted).split()) or "Stock"
        name, copy = base[:_LONGEST_SHEET_NAME].strip(), 1
        while name.casefold() in self._names:
            copy += 1
            name = f"{base[: _LONGEST_SHEET_NAME - 6].strip()} {copy}"
        self._names.add(name.casefold())
        worksheet = self.workbook.add_worksheet(name)
        worksheet.set_paper(9)  # A4
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        return Worksheet(self, worksheet)

    def close(self) -> bytes:
        self.workbook.close()
        return self._stream.getvalue()


class Worksheet(NamedTuple):
    """Rows and columns count from 0."""

    book: Workbook
    worksheet: Any

    def put(self, row: int, column: int, value: object, styles: str = "") -> None:
        style = self.book.style(styles)
        if isinstance(value, Formula):
            saved = cell_value(value.value)
            self.worksheet.write_formula(row, column, value.text, style, "" if saved is None else saved)
        elif isinstance(plain := cell_value(value), str):
            # XlsxWriter would take text of this form as its own XML.
            is_like_xml = plain.startswith("<r>") and plain.endswith("</r>")
            self.worksheet.write_string(row, column, _fitted(f"{plain} " if is_like_xml else plain), style)
        elif plain is None:
            self.worksheet.write_blank(row, column, None, style)
        else:
            self.worksheet.write_number(row, column, plain, style)

    def put_row(self, row: int, values: list[Any], styles: str = "", first_column: int = 0) -> None:
        for column, value in enumerate(values, first_column):
            self.put(row, column, value, styles)

    def put_paragraph(self, row: int, words: str, widths: Sequence[float], styles: str = "") -> int:
        """Text across the first columns, on as many rows as it takes to show it all. Returns the last row."""
        lines = _lines(words, sum(widths))
        for at, start in enumerate(range(0, len(lines), _MOST_LINES), row):
            row, shown = at, lines[start : start + _MOST_LINES]
            self.worksheet.merge_range(row, 0, row, len(widths) - 1, "", self.book.style(f"wrapped {styles}"))
            self.put(row, 0, words if shown == lines else " ".join(shown), f"wrapped {styles}")
            self.heighten(row, len(shown))
        return row

    def make_room(self, row: int, words: str, width: float) -> None:
        """Heighten a row for wrapped text that must stay in one cell. If that cannot show it all, say so."""
        lines = len(_lines(words, width))
        self.heighten(row, lines)
        if lines > _MOST_LINES:  # a text box, since whatever is in a cell would be read as data
            place = {"width": 520, "height": 26, "y_offset": (_MOST_LINES * _LINE_POINTS) * 4 / 3 - 26}
            self.worksheet.insert_textbox(row, 0, _HIDDEN, place | {"font": {"bold": True}})

    def heighten(self, row: int, lines: int) -> None:
        """Excel does not fit a row to merged cells or to a formula's new text, and some viewers never do."""
        if lines > 1:
            self.worksheet.set_row(row, _LINE_POINTS * min(lines, _MOST_LINES))


def _lines(words: str, width: float) -> list[str]:
    wrapper = textwrap.TextWrapper(int(width), break_on_hyphens=False)
    return [line for paragraph in words.splitlines() for line in wrapper.wrap(paragraph) or [""]]


def _fitted(words: str) -> str:
    units = words.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * _LONGEST_TEXT:
        return words
    return units[: 2 * (_LONGEST_TEXT - len(_CUT))].decode("utf-16-le", "ignore") + _CUT


def cell_value(value: Any) -> str | float | None:
    """Flags are written as yes and no, as they are typed."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    return str(value) if value else None
