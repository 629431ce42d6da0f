""".ods, streamed from its XML. The libraries that read it show an error cell as a blank or as 0."""

import datetime
import io
import zipfile
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from tier4cli.errors import InputError, Place
from tier4cli.inputs.cells import UNSAVED_FORMULA, CellError, Percent, Sheet
from tier4cli.inputs.formats import limits

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read(data: bytes, file: str) -> list[Sheet]:
    place = Place(file)
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_archive(archive, "content.xml", [b"office:value-type="], place)
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise InputError.at(place, limits.PASSWORD)
    sheets: list[Sheet] = []
    hidden_styles: set[str] = set()
    row = count = 0
    for event, element in iterparse(archive.open("content.xml"), events=("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            sheets.append(Sheet(file, element.get(f"{_TABLE}name", ""), hidden))
            row = 1
        elif event == "end" and element.tag == f"{_STYLE}style":
            if any(child.get(f"{_TABLE}display") == "false" for child in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            runs = _runs(element)
            count += len(rows) * sum(len(columns) for columns, _ in runs)
            limits.check_cells(count, place)
            for columns, value in runs:
                for each in rows:
                    for column in columns:
                        sheets[-1].put(each, column, value)
            row = rows.stop
            element.clear()
    return sheets


def _runs(row: Element) -> list[tuple[range, object]]:
    """The values of a row, each with the columns that repeat it."""
    runs, column = [], 1
    for cell in row:
        columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if (value := _value(cell)) != "":
            runs.append((columns, value))
        column = columns.stop
    return runs


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    is_formula = f"{_TABLE}formula" in cell.attrib
    if cell.get(_CALC_TYPE) == "error" or kind == "error" or (is_formula and text.startswith(("#", "Err:"))):
        return CellError(text or "an error")
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Percent(number) if kind == "percentage" else number
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    return UNSAVED_FORMULA if is_formula and kind is None and len(cell) == 0 else text


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
