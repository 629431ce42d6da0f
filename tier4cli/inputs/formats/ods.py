""".ods, streamed from its XML. The libraries that read it show an error cell as a blank or as 0."""

import datetime
import io
import math
import re
import zipfile
from itertools import product
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import UNSAVED_FORMULA, CellError, Sheet, raised
from tier4cli.inputs.formats import limits
from tier4cli.inputs.values.number_formats import as_formatted

_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_MOST_COLUMNS = 16_384
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read(data: bytes, file: str) -> list[Sheet]:
    """Read the sheets of a workbook that is within the limits, and has no password."""
    place = Place(file)
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_archive(archive, "content.xml", [b"office:value-type="], place)
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise InputError.at(place, limits.PASSWORD)
    sheets: list[Sheet] = []
    styles = _Styles()
    if "styles.xml" in archive.namelist():
        for _, element in iterparse(archive.open("styles.xml")):
            styles.note(element)
    row = cell_count = 0
    for event, element in iterparse(archive.open("content.xml"), events=("start", "end")):
        if event == "start":
            if element.tag == f"{_TABLE}table":
                hidden = element.get(f"{_TABLE}style-name") in styles.hidden
                sheets.append(Sheet(file, element.get(f"{_TABLE}name", ""), hidden))
                row, styles.of_columns = 1, []
        elif element.tag == f"{_TABLE}table-row":
            rows = range(row, row + _count(element, "rows-repeated"))
            runs = _repeated_values(element, styles)
            cell_count += len(rows) * sum(len(columns) for columns, *_ in runs)
            limits.check_cells(cell_count, place)
            for columns, value, cell in runs:
                _put_repeated(sheets[-1], rows, columns, value, cell)
            row = rows.stop
            element.clear()
        else:
            styles.note(element)
    return sheets


def _put_repeated(sheet: Sheet, rows: range, columns: range, value: object, cell: Element) -> None:
    """Put a cell's value in every row and column that repeats it, and note any cells that are merged with it."""
    for row, column in product(rows, columns):
        sheet.put(row, column, value)
    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if down * across > 1:
        sheet.merge(range(rows.start, rows.start + down), range(columns.start, columns.start + across))


def _count(element: Element, what: str) -> int:
    """Return an attribute such as number-rows-repeated, which is 1 if it is absent."""
    return int(element.get(f"{_TABLE}number-{what}", 1))


class _Styles:
    """The styles that hide a sheet, raise text, or scale a number or give it a unit, by their names."""

    def __init__(self) -> None:
        self.hidden: set[str | None] = set()
        self.raised: set[str | None] = set()
        self.of_columns: list[str | None] = []
        self._data_styles: dict[str | None, str | None] = {}
        self._codes: dict[str | None, str] = {}

    def note(self, element: Element) -> None:
        """Keep what an element says, if it is a style, a number style or a column with a default style."""
        name = element.get(f"{_STYLE}name")
        if element.tag == f"{_STYLE}style":
            self._data_styles[name] = element.get(f"{_STYLE}data-style-name")
            if any(child.get(f"{_TABLE}display") == "false" for child in element):
                self.hidden.add(name)
            if any(re.match("super|[1-9]", child.get(f"{_STYLE}text-position", "")) for child in element):
                self.raised.add(name)
        elif element.tag == f"{_NUMBER}number-style":
            factor = max(float(child.get(f"{_NUMBER}display-factor", 1)) for child in (element, *element))
            words = "".join(child.text or "" for child in element.iter(f"{_NUMBER}text"))
            commas = "," * round(math.log(factor, 1000))  # in Excel, each comma divides by 1,000
            self._codes[name] = f'0{commas}"{words}"' if words else f"0{commas}"
        elif element.tag == f"{_TABLE}table-column":
            repeats = min(_count(element, "columns-repeated"), _MOST_COLUMNS - len(self.of_columns))
            self.of_columns += [element.get(f"{_TABLE}default-cell-style-name")] * repeats

    def number_format(self, cell: Element, column: int) -> str | None:
        """Return a cell's number format as Excel would write it, or None if it has none."""
        default = self.of_columns[column - 1] if column <= len(self.of_columns) else None
        return self._codes.get(self._data_styles.get(cell.get(f"{_TABLE}style-name", default)))


def _repeated_values(row: Element, styles: _Styles) -> list[tuple[range, object, Element]]:
    """Return the values of a row, each with the columns that repeat it and with its element."""
    runs, column = [], 1
    for cell in row:
        columns = range(column, column + _count(cell, "columns-repeated"))
        if (value := _value(cell, column, styles)) != "":
            runs.append((columns, value, cell))
        column = columns.stop
    return runs


def _value(cell: Element, column: int, styles: _Styles) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_text(paragraph, styles) for paragraph in cell.findall(f"{_TEXT}p"))
    is_formula = f"{_TABLE}formula" in cell.attrib
    if cell.get(_CALC_TYPE) == "error" or kind == "error" or (is_formula and text.startswith(("#", "Err:"))):
        return CellError(text or "an error")
    if kind in ("float", "currency", "percentage"):
        code = "0%" if kind == "percentage" else styles.number_format(cell, column)
        return as_formatted(float(cell.attrib[f"{_OFFICE}value"]), code)
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    return UNSAVED_FORMULA if is_formula and kind is None and len(cell) == 0 else text


def _text(element: Element, styles: _Styles) -> str:
    """Return the text of a paragraph or of a part of one, with its superscripts kept."""
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    text = (element.text or "") + "".join(_text(child, styles) + (child.tail or "") for child in element)
    return raised(text) if element.get(f"{_TEXT}style-name", "") in styles.raised else text
