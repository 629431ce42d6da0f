"""A sheet of named lines, with a table of years beside them. Formulas refer to both by name, in braces."""

from collections.abc import Iterable

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from tier4cli.report.workbooks.writer import Formula, Workbook
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry
from tier4cli.series import TOLERANCE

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
_FIRST_ROW, _TABLE_COLUMN = 3, 4
_WIDTHS = (34, 18, 50)
"""Of a line's label, value and note."""
_CONSTANTS = {"over": f"(1+{TOLERANCE:.9f})", "under": f"(1-{TOLERANCE:.9f})"}
"""For comparing with a threshold as the product does."""


class Calculation:
    def __init__(self, book: Workbook, name: str, subtitle: str) -> None:
        self._sheet = book.sheet(name, *_WIDTHS, 3, *[11] * 11)
        self._sheet.put(0, 0, name, "title")
        self._sheet.put(1, 0, subtitle, "note")
        self._row = _FIRST_ROW - 1
        self._cells: dict[str, str] = {}
        self._letters: dict[str, str] = {}
        self._ranges: dict[str, str] = {}
        self._pending: list[tuple[int, int, Formula, str]] = []

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def address(self, name: str) -> str:
        """A line's cell, for another sheet."""
        return f"'{self._sheet.worksheet.name}'!{self._cells[name]}"

    def link(self, name: str, address: str) -> None:
        """Let its formulas use another sheet's cell by this name."""
        self._cells[name] = address

    def heading(self, words: str) -> None:
        self._row += bool(self._cells)
        self._row += 1
        self._sheet.put_row(self._row, [words, None, None], "heading")

    def given(self, name: str, label: str, value: object, styles: str = "", note: str = "") -> None:
        """A figure that a reader may change."""
        self.fixed(name, label, value, f"input {styles}", note)
        if isinstance(value, bool):
            self.choices(["yes", "no"])

    def fixed(self, name: str, label: str, value: object, styles: str = "", note: str = "") -> None:
        if name in self._cells:
            raise ValueError(f"two lines are called {name}")
        self._row += 1
        self._cells[name] = f"$B${self._row + 1}"
        self._sheet.put(self._row, 0, label, "strong" if "strong" in styles else "")
        self._sheet.put(self._row, 2, note, "note indented")
        self._place(self._row, 1, value, f"right {styles}")

    def worked(
        self, name: str, label: str, formula: str, value: object, styles: str = "", note: str = ""
    ) -> None:
        self.fixed(name, label, Formula(formula, value), styles, note)

    def add(self, entry: SheetEntry) -> None:
        style = STYLES[entry.quantity]
        formula = f"={entry.formula}" if entry.formula else ""
        if isinstance(entry, SheetColumn):
            self.column(
                entry.name,
                entry.heading,
                np.asarray(entry.values),
                style if formula else f"input {style}",
                formula,
            )
            return
        style = f"{style} strong" if entry.name == "rbc" else style
        if formula:
            self.worked(entry.name, entry.label, formula, entry.value, style, entry.note)
        else:
            self.given(entry.name, entry.label, entry.value, style, entry.note)

    def choices(self, words: Iterable[str]) -> None:
        """A drop-down list on the last line."""
        self._sheet.worksheet.data_validation(
            self._row, 1, self._row, 1, {"validate": "list", "source": [*words]}
        )

    def column(
        self, name: str, heading: str, values: Iterable[object], styles: str = "", formula: str = ""
    ) -> None:
        """In its formula, {name} is this year's value of a column. Anywhere, {all_name} is the whole column."""
        column = _TABLE_COLUMN + len(self._letters)
        letter = self._letters[name] = xl_col_to_name(column)
        self._sheet.put(_FIRST_ROW, column, heading, "heading right")
        cells = list(values)
        for row, value in enumerate(cells, _FIRST_ROW + 1):
            self._place(row, column, Formula(formula, value) if formula else value, styles)
        self._ranges[f"all_{name}"] = f"${letter}${_FIRST_ROW + 2}:${letter}${_FIRST_ROW + 1 + len(cells)}"

    def remarks(self, heading: str, lines: Iterable[str]) -> None:
        for at, line in enumerate(lines):
            if at == 0:
                self.heading(heading)
            self._row += 1
            style = self._sheet.book.style("wrapped")
            self._sheet.worksheet.merge_range(self._row, 0, self._row, 2, "", style)
            self._sheet.put(self._row, 0, line, "wrapped")
            self._sheet.make_room(self._row, line, sum(_WIDTHS))

    def finish(self) -> None:
        """Write the formulas, now that every name has its cell."""
        names = _CONSTANTS | self._ranges | self._cells
        for row, column, formula, styles in self._pending:
            in_row = {name: f"{letter}{row + 1}" for name, letter in self._letters.items()}
            text = formula.text.format_map(names | in_row if column >= _TABLE_COLUMN else names)
            self._sheet.put(row, column, formula._replace(text=text), styles)

    def _place(self, row: int, column: int, value: object, styles: str) -> None:
        if isinstance(value, Formula):
            self._pending.append((row, column, value, styles))
        else:
            self._sheet.put(row, column, value, styles)
