"""Write what users added to last year's workbook into next year's."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from tier4cli.model.additions import Additions, Look, OwnCell, OwnSheet, Remark, Spot
from tier4cli.report.workbooks.writer import Workbook, Worksheet

NOTES_SHEET = "Carried notes"
_NOTES_HEADINGS = ("From", "Note")
_NOTE_WIDTH, _LONGEST_SHEET_NAME, _LONGEST_COMMENT = 100, 31, 32_000


class Carrier:
    """Hands out each remark for its spot. `finish` puts those that found none on a sheet of notes."""

    def __init__(self, book: Workbook, additions: Additions, last_file: str) -> None:
        self._book, self._additions, self._last_file = book, additions, last_file
        self.columns = additions.columns
        self._remarks: dict[Spot | None, list[Remark]] = {}
        for remark in additions.remarks:
            self._remarks.setdefault(remark.spot, []).append(remark)
        self._styles: dict[Look, Any] = {}

    def names_of(self, part: str) -> list[str]:
        return list(dict.fromkeys(spot.name for spot in self._remarks if spot and spot.part == part))

    def take(self, *spots: Spot) -> list[str]:
        return list(dict.fromkeys(remark.words for spot in spots for remark in self._remarks.pop(spot, ())))

    def comment(self, sheet: Worksheet, row: int, column: int, *spots: Spot, ours: str | None = None) -> None:
        _comment(sheet, row, column, [*filter(None, [ours]), *self.take(*spots)])

    def put_own_columns(
        self, sheet: Worksheet, row: int, first: int, stock: int | None, year: int | None
    ) -> None:
        """One year's cells; or with no stock and year, the headings."""
        for column, own in enumerate(self.columns, first):
            if stock is None or year is None:
                sheet.put(row, column, own.heading, "heading")
            elif cell := own.cells.get((stock, year)):
                self._put(sheet, row, column, cell)
            self.comment(sheet, row, column, Spot("own column", own.heading, stock, year))

    def years_of(self, stock: int) -> set[int]:
        return {year for own in self.columns for number, year in own.cells if number == stock}

    def finish(self) -> None:
        unplaced = [remark for remarks in self._remarks.values() for remark in remarks]
        sheets = self._additions.sheets
        if unplaced and not any(own.name.casefold() == NOTES_SHEET.casefold() for own in sheets):
            cells = {
                (1, at): OwnCell(heading, look=Look(is_bold=True))
                for at, heading in enumerate(_NOTES_HEADINGS, 1)
            }
            sheets = [*sheets, OwnSheet(NOTES_SHEET, cells, widths={(1, 1): 48, (2, 2): _NOTE_WIDTH})]
        for own in sheets:
            sheet = self._copy(own)
            if own.name.casefold() == NOTES_SHEET.casefold():
                for row, remark in enumerate(unplaced, max(row for row, _ in own.cells)):
                    sheet.put_row(row, [self._origin(remark), remark.words], "wrapped")
                    sheet.make_room(row, remark.words, _NOTE_WIDTH)

    def _origin(self, remark: Remark) -> str:
        about = f" ({remark.spot.name})" if remark.spot else ""
        return f"{self._last_file}, {remark.origin}{about}"

    def _copy(self, own: OwnSheet) -> Worksheet:
        name = re.sub(r"[\[\]:*?/\\]", " ", own.name)[:_LONGEST_SHEET_NAME].strip("' ") or "Sheet"
        is_free = name.casefold() not in (sheet.name.casefold() for sheet in self._book.workbook.worksheets())
        sheet = Worksheet(self._book, self._book.workbook.add_worksheet(name if is_free else None))
        for (first, last), width in own.widths.items():
            sheet.worksheet.set_column(first - 1, last - 1, width)
        for top, left, bottom, right in own.merged:
            if (top, left) != (bottom, right):
                sheet.worksheet.merge_range(top - 1, left - 1, bottom - 1, right - 1, "")
        for (row, column), cell in own.cells.items():
            self._put(sheet, row - 1, column - 1, cell)
            _comment(sheet, row - 1, column - 1, [cell.comment])
        if own.hidden:
            sheet.worksheet.hide()
        return sheet

    def _put(self, sheet: Worksheet, row: int, column: int, cell: OwnCell) -> None:
        value, look, worksheet = cell.value, cell.look, sheet.worksheet
        is_date = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
        style = self._style(look._replace(number_format="yyyy-mm-dd") if is_date and look == Look() else look)
        if cell.formula:
            worksheet.write_formula(
                row, column, cell.formula, style, "" if value is None or is_date else value
            )
        elif is_date:
            worksheet.write_datetime(row, column, value, style)
        elif isinstance(value, bool):
            worksheet.write_boolean(row, column, value, style)
        elif isinstance(value, int | float):
            worksheet.write_number(row, column, value, style)
        elif value is not None:
            # XlsxWriter would take text in <r> and </r> as its own XML.
            worksheet.write_string(row, column, f"{value} " if str(value).endswith("</r>") else value, style)

    def _style(self, look: Look) -> Any:
        if look not in self._styles:
            names = ("num_format", "bold", "italic", "text_wrap", "font_color", "bg_color")
            properties = {name: value for name, value in zip(names, look, strict=True) if value}
            self._styles[look] = self._book.workbook.add_format(properties)
        return self._styles[look]


def _comment(sheet: Worksheet, row: int, column: int, remarks: Iterable[str]) -> None:
    if words := "\n".join(filter(None, remarks)):
        sheet.worksheet.write_comment(
            row, column, words[:_LONGEST_COMMENT], {"x_scale": 1.8, "author": "tier4"}
        )
