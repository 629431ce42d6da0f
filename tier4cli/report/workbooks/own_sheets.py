"""Write what users added to last year's workbook into next year's."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from tier4cli.model.additions import Additions, Look, OwnCell, OwnSheet, Remark, Spot
from tier4cli.report.workbooks.writer import LONGEST_SHEET_NAME, Workbook, Worksheet

NOTES_SHEET = "Carried notes"
_NOTES_HEADINGS = ("From", "Note")
_ORIGIN_WIDTH, _NOTE_WIDTH = 48, 100
_LONGEST_COMMENT = 32_000  # characters, a little under Excel's limit


class Carrier:
    """Carries a user's own sheets, columns and remarks into a new workbook.

    The writer of each sheet asks for the remarks that belong at each `Spot`. `finish` then copies the user's
    sheets, and puts the remarks that nobody asked for on a sheet of notes, so that none is lost.
    """

    def __init__(self, book: Workbook, additions: Additions, last_file: str) -> None:
        self._book, self._additions, self._last_file = book, additions, last_file
        self.columns = additions.columns
        self._unplaced: dict[Spot | None, list[Remark]] = {}
        for remark in additions.remarks:
            self._unplaced.setdefault(remark.spot, []).append(remark)
        self._styles: dict[Look, Any] = {}

    def names_of(self, part: str) -> list[str]:
        """The names of the settings or columns that still have remarks in this part of a workbook."""
        return list(dict.fromkeys(spot.name for spot in self._unplaced if spot and spot.part == part))

    def take(self, *spots: Spot) -> list[str]:
        """The words of the remarks at these spots, without repeats. The caller must write them."""
        remarks = []
        for spot in spots:
            remarks += self._unplaced.pop(spot, [])
        return list(dict.fromkeys(remark.words for remark in remarks))

    def comment(self, sheet: Worksheet, row: int, column: int, *spots: Spot, ours: str = "") -> None:
        """Put the remarks at these spots in a cell's comment, after any words of ours."""
        _put_comment(sheet, row, column, [ours, *self.take(*spots)])

    def put_users_headings(self, sheet: Worksheet, first_column: int) -> None:
        """Write the headings of the user's own columns in the top row of a table of years."""
        for position, column in enumerate(self.columns, first_column):
            sheet.put(0, position, column.heading, "heading")
            self.comment(sheet, 0, position, Spot("own column", column.heading))

    def put_users_cells(self, sheet: Worksheet, row: int, first_column: int, stock: int, year: int) -> None:
        """Write one year's cells of the user's own columns. `stock` is the stock's number in its file."""
        for position, column in enumerate(self.columns, first_column):
            if cell := column.cells.get((stock, year)):
                self._put(sheet, row, position, cell)
            self.comment(sheet, row, position, Spot("own column", column.heading, stock, year))

    def years_of(self, stock: int) -> set[int]:
        """The years in which the user's own columns have a cell for the stock of this number."""
        return {year for column in self.columns for number, year in column.cells if number == stock}

    def finish(self) -> None:
        """Copy the user's sheets, and add the remarks that found no place to the sheet of notes."""
        unplaced = [remark for remarks in self._unplaced.values() for remark in remarks]
        originals = list(self._additions.sheets)
        if unplaced and not any(map(_is_notes_sheet, originals)):
            originals.append(_empty_notes_sheet())
        for original in originals:
            sheet = self._copy(original)
            if _is_notes_sheet(original):
                rows_used = max(row for row, _ in original.cells)
                for row, remark in enumerate(unplaced, rows_used):
                    sheet.put_row(row, [self._origin(remark), remark.words], "wrapped")
                    sheet.make_room(row, remark.words, _NOTE_WIDTH)

    def _origin(self, remark: Remark) -> str:
        about = f" ({remark.spot.name})" if remark.spot else ""
        return f"{self._last_file}, {remark.origin}{about}"

    def _copy(self, original: OwnSheet) -> Worksheet:
        """Add a copy of a user's sheet. Its rows and columns count from 1, and XlsxWriter's from 0."""
        name = re.sub(r"[\[\]:*?/\\]", " ", original.name)[:LONGEST_SHEET_NAME].strip("' ") or "Sheet"
        is_free = name.casefold() not in (sheet.name.casefold() for sheet in self._book.workbook.worksheets())
        sheet = Worksheet(self._book, self._book.workbook.add_worksheet(name if is_free else None))
        for (first, last), width in original.widths.items():
            sheet.worksheet.set_column(first - 1, last - 1, width)
        for top, left, bottom, right in original.merged:
            if (top, left) != (bottom, right):
                sheet.worksheet.merge_range(top - 1, left - 1, bottom - 1, right - 1, "")
        for (row, column), cell in original.cells.items():
            self._put(sheet, row - 1, column - 1, cell)
            _put_comment(sheet, row - 1, column - 1, [cell.comment])
        if original.hidden:
            sheet.worksheet.hide()
        return sheet

    def _put(self, sheet: Worksheet, row: int, column: int, cell: OwnCell) -> None:
        value, look, worksheet = cell.value, cell.look, sheet.worksheet
        is_date = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
        if is_date and look == Look():
            look = Look(number_format="yyyy-mm-dd")
        style = self._style(look)
        if cell.formula:
            saved = "" if value is None or is_date else value
            worksheet.write_formula(row, column, cell.formula, style, saved)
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
            properties = {
                "num_format": look.number_format,
                "bold": look.is_bold,
                "italic": look.is_italic,
                "text_wrap": look.is_wrapped,
                "font_color": look.colour,
                "bg_color": look.fill,
            }
            in_use = {name: value for name, value in properties.items() if value}
            self._styles[look] = self._book.workbook.add_format(in_use)
        return self._styles[look]


def _is_notes_sheet(sheet: OwnSheet) -> bool:
    return sheet.name.casefold() == NOTES_SHEET.casefold()


def _empty_notes_sheet() -> OwnSheet:
    bold = Look(is_bold=True)
    headings = {(1, column): OwnCell(heading, look=bold) for column, heading in enumerate(_NOTES_HEADINGS, 1)}
    return OwnSheet(NOTES_SHEET, headings, widths={(1, 1): _ORIGIN_WIDTH, (2, 2): _NOTE_WIDTH})


def _put_comment(sheet: Worksheet, row: int, column: int, remarks: Iterable[str]) -> None:
    if words := "\n".join(remark for remark in remarks if remark):
        sheet.put_comment(row, column, words[:_LONGEST_COMMENT])
