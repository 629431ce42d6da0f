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
    """That of --lengths, else a Lengths sheet, else one with openMSE's rows of lengths."""
    own = [sheet for book in books if book.role == "lengths" for sheet in book.sheets]
    sheets = [sheet for book in books for sheet in book.sheets]
    candidates = [
        *(sheet for sheet in own if role_of(sheet) == "lengths"),
        *own,
        *(sheet for sheet in sheets if role_of(sheet) == "lengths"),
        *(sheet for sheet in sheets if {"calbins", "calmids"} & openmse.labelled_rows(sheet).keys()),
    ]
    return next((sheet for sheet in candidates if sheet.rows), None)


class LabelledLengths:
    """A sheet of lengths, whose rows may be labelled by species, zone or sex."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        header = find_header(sheet)
        self._header = header.row if header else 0
        others = header.others if header else []
        self._positions = {as_text(sheet.rows[self._header][at]): at for at in others}
        self._stock_heading = next(
            (name for name in self._positions if vocabulary.dimension_headed(name) == "stock"), None
        )

    @cached_property
    def _groups(self) -> dict[str, dict[Label, list[int]]]:
        groups: dict[str, dict[Label, list[int]]] = {heading: {} for heading in self._positions}
        for row, line in self.sheet.rows.items():
            for heading, at in self._positions.items() if row > self._header else ():
                groups[heading].setdefault(label_of(line.get(at)), []).append(row)
        return groups

    @cached_property
    def labels(self) -> dict[str, dict[Label, str]]:
        """Under each heading, as first written."""
        return {
            heading: {
                label: as_text(self.sheet.rows[rows[0]][self._positions[heading]])
                for label, rows in groups.items()
                if label != BLANK
            }
            for heading, groups in self._groups.items()
        }

    @property
    def stocks(self) -> dict[Label, str]:
        labels = self.labels[self._stock_heading] if self._stock_heading else {}
        return {label: name for label, name in labels.items() if not vocabulary.is_summary(name)}

    def narrowed(self, names: Sequence[str], clauses: Sequence[Clause]) -> Sheet | Problem:
        """As a table of years is; or why no row is left."""
        wanted = {
            heading: clause.labels
            for clause in clauses
            for heading in self._positions
            if key(heading) == key(clause.column) and not clause.family
        }
        if names and self._stock_heading:
            name = next((name for name in names if label_of(name) in self.stocks), names[0])
            wanted.setdefault(self._stock_heading, {label_of(name)})
        if not wanted:
            return self.sheet
        kept = set(self.sheet.rows)
        for heading, labels in wanted.items():
            kept &= {row for label in labels for row in self._groups[heading].get(label, [])}
            if not kept:
                return Problem(
                    self.sheet.whole,
                    f"No lengths are this stock's. {heading} has {some_of(self.labels[heading].values())}. "
                    "Name one of those with stock or select.",
                )
        return replace(self.sheet, rows={row: self.sheet.rows[row] for row in sorted({self._header, *kept})})
