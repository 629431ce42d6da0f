"""Copy a sheet with its formulas, comments and plain formats, and name whatever else it has."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

from tier4cli.base import text
from tier4cli.inputs.cells import CellError, Sheet, Value, as_text
from tier4cli.inputs.formats import read_bytes
from tier4cli.model.additions import CellValue, Look, OwnCell, OwnSheet

_ON_SAME_SHEET = re.compile(
    r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
)
"""A reference such as A1, $A$1:B2, A:B or 1:2."""
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_SHAPE = re.compile(rb"<(\w+:)?sp[ >]")
_LONGEST_SHEET_NAME = 31


def unused_name(wanted: str, taken: set[str], *, is_misread: bool = False) -> str:
    """Return a name for a sheet or column of the user's that is not yet `taken`, and add it to those that are.

    `is_misread` says that tier4 would take a sheet of the wanted name for data.
    """
    name = f"Own {wanted}" if is_misread or wanted.casefold() in taken else wanted
    stem, number = name[: _LONGEST_SHEET_NAME - len(" 99")], 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem} {number}"
    taken.add(name.casefold())
    return name


class Original:
    """A file as it was saved. Only .xlsx and .xlsm give more than their values."""

    def __init__(self, path: Path, sheets: list[Sheet]) -> None:
        self._ending, self._data = path.suffix.lower(), read_bytes(path)
        book = _open_workbook(self._data) if self._ending in (".xlsx", ".xlsm") else None
        self._book: Any = book if book and all(sheet.name in book for sheet in sheets) else None
        self._looks: dict[object, Look] = {}

    def copy_of(self, sheet: Sheet) -> OwnSheet:
        """Return a copy of a sheet, with as much of its formulas, comments and formats as the file gives."""
        if self._book is None:
            cells = {
                address: OwnCell(_plain_value(value, is_text_file=not sheet.name))
                for address, value in sheet.cells()
            }
            return OwnSheet(sheet.name, cells, sheet.hidden)
        source = self._book[sheet.name]
        return OwnSheet(
            sheet.name,
            {(cell.row, cell.column): self._copy(cell, sheet) for cell in _filled_cells(source)},
            sheet.hidden,
            {
                (size.min, size.max): size.width
                for size in source.column_dimensions.values()
                if size.min and size.width
            },
            [(area.min_row, area.min_col, area.max_row, area.max_col) for area in source.merged_cells.ranges],
        )

    def _copy(self, cell: Any, sheet: Sheet) -> OwnCell:
        if (style := tuple(cell._style or ())) not in self._looks:  # a long table has few among many cells
            self._looks[style] = _look(cell)
        value = (
            _plain_value(sheet.rows.get(cell.row, {}).get(cell.column))
            if cell.data_type == "f"
            else cell.value
        )
        return OwnCell(
            value, _portable_formula(cell), self._looks[style], cell.comment.text if cell.comment else ""
        )

    def losses(self, sheet: Sheet, *, is_copied: bool) -> Iterator[str]:
        """Name what a sheet has that will not be carried over.

        A sheet that is not copied is written afresh from its values, and so loses all its formulas.
        """
        if self._book is None:
            return
        source = self._book[sheet.name]
        cells = list(_filled_cells(source))
        frozen = [
            cell.coordinate
            for cell in cells
            if cell.data_type == "f" and not (is_copied and _portable_formula(cell))
        ]
        if frozen:
            yield f'Sheet "{sheet.name}": the formulas in {text.some_of(frozen)}, but for their values'
        counts = {
            "chart": len(source._charts),
            "picture": len(source._images),
            "pivot table": len(source._pivots),
            "link": sum(bool(cell.hyperlink) for cell in cells),
            "conditional format": len(source.conditional_formatting),
            "drop-down list or check": len(source.data_validations.dataValidation) if is_copied else 0,
        }
        if things := [text.counted(count, thing) for thing, count in counts.items() if count]:
            yield f'Sheet "{sheet.name}": {text.listed(things)}'

    def wider_losses(self) -> Iterator[str]:
        """Name what the file has, outside its worksheets, that will not be carried over."""
        if self._book is None:
            if self._ending not in (".csv", ".tsv", ".txt"):
                yield "Any cell comments, formulas and charts. To keep comments, first save it as a plain .xlsx"
            return
        yield from (f'Sheet "{chart.title}", which is a chart' for chart in self._book.chartsheets)
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            names = archive.namelist()
            if "xl/vbaProject.bin" in names:
                yield "Its macros"
            if any(
                _SHAPE.search(archive.read(name)) for name in names if name.startswith("xl/drawings/drawing")
            ):
                yield "Its text boxes and shapes"


def _open_workbook(data: bytes) -> Any:
    """Return openpyxl's workbook, or None if it cannot take the whole of it.

    `wider_losses` then says that only values were read.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
        try:
            return openpyxl.load_workbook(io.BytesIO(data), keep_links=False)
        except Exception:
            return None


def _filled_cells(source: Any) -> Iterator[Any]:
    """Yield each cell with a value or a comment. `iter_rows` would make every blank up to a stray format."""
    cells = (cell for _, cell in sorted(source._cells.items()))
    return (cell for cell in cells if cell.value is not None or cell.comment)


def _plain_value(value: Value | None, *, is_text_file: bool = False) -> CellValue:
    """Return a value that a workbook can hold. A text file's numbers become numbers, and an error its text."""
    if is_text_file and isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
        return float(value)
    if isinstance(value, CellError):
        return as_text(value) if value.error else None
    return value


def _look(cell: Any) -> Look:
    return Look(
        cell.number_format,
        bool(cell.font.b),
        bool(cell.font.i),
        bool(cell.alignment.wrap_text),
        _colour(cell.font.color),
        _colour(cell.fill.fgColor) if cell.fill.fill_type == "solid" else None,
    )


def _colour(colour: Any) -> str | None:
    """Return a colour as in #1f77b4; None for one of the workbook's theme, which is not kept."""
    return f"#{colour.rgb[-6:]}" if colour is not None and colour.type == "rgb" else None


def _portable_formula(cell: Any) -> str:
    """Return a cell's formula, unless it reads another sheet or a name, whose cells may have moved."""
    if cell.data_type != "f" or not isinstance(cell.value, str):
        return ""
    try:
        ranges = [token.value for token in Tokenizer(cell.value).items if token.subtype == "RANGE"]
    except TokenizerError:
        return ""
    is_indirect = "INDIRECT(" in cell.value.upper()
    return cell.value if all(map(_ON_SAME_SHEET.fullmatch, ranges)) and not is_indirect else ""
