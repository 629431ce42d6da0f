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
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_SHAPE = re.compile(rb"<(\w+:)?sp[ >]")
_LONGEST_SHEET_NAME = 31


def unused_name(wanted: str, taken: set[str], *, is_misread: bool = False) -> str:
    """For a sheet or column of the user's, beside ours. It is added to those `taken`."""
    name = f"Own {wanted}" if is_misread or wanted.casefold() in taken else wanted
    base, copy = name[: _LONGEST_SHEET_NAME - 3], 1
    while name.casefold() in taken:
        name = f"{base} {(copy := copy + 1)}"
    taken.add(name.casefold())
    return name


class Original:
    """A file as it was saved. Only .xlsx and .xlsm give more than their values."""

    def __init__(self, path: Path, sheets: list[Sheet]) -> None:
        self._ending, self._data = path.suffix.lower(), read_bytes(path)
        book = _opened(self._data) if self._ending in (".xlsx", ".xlsm") else None
        self._book: Any = book if book and all(sheet.name in book for sheet in sheets) else None
        self._looks: dict[object, Look] = {}

    def copy_of(self, sheet: Sheet) -> OwnSheet:
        if self._book is None:
            cells = {
                address: OwnCell(_plain(value, is_text_file=not sheet.name))
                for address, value in sheet.cells()
            }
            return OwnSheet(sheet.name, cells, sheet.hidden)
        source = self._book[sheet.name]
        return OwnSheet(
            sheet.name,
            {(cell.row, cell.column): self._copy(cell, sheet) for cell in _filled(source)},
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
        value = _plain(sheet.rows.get(cell.row, {}).get(cell.column)) if cell.data_type == "f" else cell.value
        return OwnCell(value, _formula(cell), self._looks[style], cell.comment.text if cell.comment else "")

    def losses(self, sheet: Sheet, *, is_copied: bool) -> Iterator[str]:
        """A sheet that is not copied is written afresh, from its values."""
        if self._book is None:
            return
        source = self._book[sheet.name]
        cells = list(_filled(source))
        frozen = [
            cell.coordinate for cell in cells if cell.data_type == "f" and not (is_copied and _formula(cell))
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


def _opened(data: bytes) -> Any:
    """None if openpyxl cannot take the whole of it. `wider_losses` then says that only values were read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
        try:
            return openpyxl.load_workbook(io.BytesIO(data), keep_links=False)
        except Exception:
            return None


def _filled(source: Any) -> Iterator[Any]:
    """`iter_rows` would make every blank cell up to a stray format."""
    cells = (cell for _, cell in sorted(source._cells.items()))
    return (cell for cell in cells if cell.value is not None or cell.comment)


def _plain(value: Value | None, *, is_text_file: bool = False) -> CellValue:
    if is_text_file and isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
        return float(value)
    return (as_text(value) if value.error else None) if isinstance(value, CellError) else value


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
    """One of the workbook's theme is not kept."""
    return f"#{colour.rgb[-6:]}" if colour is not None and colour.type == "rgb" else None


def _formula(cell: Any) -> str:
    """Nothing for one that reads another sheet or a name, since those cells may have moved."""
    if cell.data_type != "f" or not isinstance(cell.value, str):
        return ""
    try:
        ranges = [token.value for token in Tokenizer(cell.value).items if token.subtype == "RANGE"]
    except TokenizerError:
        return ""
    is_indirect = "INDIRECT(" in cell.value.upper()
    return cell.value if all(map(_ON_SAME_SHEET.fullmatch, ranges)) and not is_indirect else ""
