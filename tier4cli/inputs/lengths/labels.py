"""Which sheet has the lengths, and which of its rows are one stock's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from tier4cli.base.errors import Problem
from tier4cli.base.text import key, some_of
from tier4cli.inputs import openmse, vocabulary
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.columns.sheets import Book, role_of
from tier4cli.inputs.layout.selection import Clause
from tier4cli.inputs.lengths.header import find_header
from tier4cli.inputs.values.labels import BLANK, Label, label_of


def lengths_sheet(books: list[Book]) -> Sheet | None:
    """Return the sheet of the --lengths file, else a Lengths sheet, else one with openMSE's lengths."""
    of_lengths_file = [sheet for book in books if book.role == "lengths" for sheet in book.sheets]
    sheets = [sheet for book in books for sheet in book.sheets]
    candidates = [
        *(sheet for sheet in of_lengths_file if role_of(sheet) == "lengths"),
        *of_lengths_file,
        *(sheet for sheet in sheets if role_of(sheet) == "lengths"),
        *(sheet for sheet in sheets if {"calbins", "calmids"} & openmse.labelled_rows(sheet).keys()),
    ]
    return next((sheet for sheet in candidates if sheet.rows), None)


class LabelledLengths:
    """A sheet of lengths, whose rows may be labelled by species, zone or sex."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        header = find_header(sheet)
        self._header_row = header.row if header else 0
        others = header.others if header else []
        self._columns = {as_text(sheet.rows[self._header_row][column]): column for column in others}
        self._stock_heading = next(
            (name for name in self._columns if vocabulary.dimension_headed(name) == "stock"), None
        )

    @cached_property
    def _rows_by_label(self) -> dict[str, dict[Label, list[int]]]:
        """The rows that have each label, under each heading."""
        groups: dict[str, dict[Label, list[int]]] = {heading: {} for heading in self._columns}
        for row, line in self.sheet.rows.items():
            if row > self._header_row:
                for heading, column in self._columns.items():
                    groups[heading].setdefault(label_of(line.get(column)), []).append(row)
        return groups

    @cached_property
    def labels(self) -> dict[str, dict[Label, str]]:
        """The labels under each heading, each with the way that it was first written."""
        return {
            heading: {
                label: as_text(self.sheet.rows[rows[0]][self._columns[heading]])
                for label, rows in groups.items()
                if label != BLANK
            }
            for heading, groups in self._rows_by_label.items()
        }

    @property
    def stocks(self) -> dict[Label, str]:
        """The stocks that the rows are labelled with, each with its name as written."""
        labels = self.labels[self._stock_heading] if self._stock_heading else {}
        return {label: name for label, name in labels.items() if not vocabulary.is_summary(name)}

    def narrowed(self, names: Sequence[str], clauses: Sequence[Clause]) -> Sheet | Problem:
        """Return the sheet with only one stock's rows, or the problem if no row is left.

        The rows are chosen as those of a table of years are: by the stock's `names`, and the `clauses` of its
        `select`.
        """
        wanted = {
            heading: clause.labels
            for clause in clauses
            for heading in self._columns
            if key(heading) == key(clause.column) and not clause.family
        }
        if names and self._stock_heading:
            name = next((name for name in names if label_of(name) in self.stocks), names[0])
            wanted.setdefault(self._stock_heading, {label_of(name)})
        if not wanted:
            return self.sheet
        kept = set(self.sheet.rows)
        for heading, labels in wanted.items():
            kept &= {row for label in labels for row in self._rows_by_label[heading].get(label, [])}
            if not kept:
                return Problem(
                    self.sheet.whole,
                    f"No lengths are this stock's. {heading} has {some_of(self.labels[heading].values())}. "
                    "Name one of those with stock or select.",
                )
        return replace(
            self.sheet, rows={row: self.sheet.rows[row] for row in sorted({self._header_row, *kept})}
        )
