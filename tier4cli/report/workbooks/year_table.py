"""The table of years on a sheet of live formulas, and the checks of what is typed into it."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from tier4cli.base.declarations import LARGEST
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.report.workbooks.refusals import DAMAGED, RERUN, SAVED_PRECISION, unless
from tier4cli.report.workbooks.writer import QUANTITY_STYLES, Formula, Worksheet
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetRefusal

HEADING_ROW, FIRST_COLUMN = 3, 4
SPARE_YEARS = 5
"""Empty rows at the foot, which the formulas already cover."""
_LAST_ROW = 1_048_576  # of any Excel sheet


class YearColumns:
    """A table with a row a year: first the columns of data, starting with `year`, then those worked out from them.

    A reader may change the data, except in the columns that are `held`, each of which is given with the reason.
    """

    def __init__(self, columns: Sequence[SheetColumn], held: Mapping[str, str]) -> None:
        self._data = [column for column in columns if not column.formula]
        self._worked = [column for column in columns if column.formula]
        self._held = held
        figures = np.array([column.values for column in self._data[1:]])
        rows_with_data = np.flatnonzero(np.isfinite(figures).any(axis=0))
        shown = slice(rows_with_data[0], rows_with_data[-1] + 1)
        spare = [] if "year" in held else [math.nan] * SPARE_YEARS
        self._values = {
            column.name: np.asarray(column.values)[shown].tolist() + spare
            for column in (*self._data, *self._worked)
        }
        self._letters = {
            name: xl_col_to_name(position) for position, name in enumerate(self._values, FIRST_COLUMN)
        }
        first_row = HEADING_ROW + 2  # the row under the headings, counted from 1 as in an address
        self._rows = range(first_row, first_row + len(self._values["year"]))

    @property
    def ranges(self) -> dict[str, str]:
        """The address of each whole column, by the name that formulas give it: all_year, all_landings and so on."""
        first, last = self._rows[0], self._rows[-1]
        return {
            f"all_{name}": f"${letter}${first}:${letter}${last}" for name, letter in self._letters.items()
        }

    def write(self, sheet: Worksheet, names: Mapping[str, str]) -> None:
        """Write the table. Its worked columns are empty while anything typed on the sheet is not allowed."""
        in_same_row = {name: f"{letter}{{row}}" for name, letter in self._letters.items()}
        for column in self._data:  # a plain address would follow a figure that is dragged to another year
            letter = self._letters[column.name]
            in_same_row[column.name] = f"INDEX({letter}:{letter},ROW())"
        for position, column in enumerate((*self._data, *self._worked), FIRST_COLUMN):
            sheet.put(HEADING_ROW, position, column.heading, "heading right")
            formula = f'=IF({{bad_input}}<>"","",{column.formula})'.format_map({**names, **in_same_row})
            is_input = not column.formula and column.name not in self._held
            style = f"{'input' if is_input else ''} {QUANTITY_STYLES[column.quantity]}"
            for row, value in zip(self._rows, self._values[column.name], strict=True):
                cell = Formula(formula.replace("{row}", str(row)), value) if column.formula else value
                sheet.put(row - 1, position, cell, style)

    def input_refusals(self) -> Iterator[SheetRefusal]:
        """The refusals of what may be typed in the table, or below it."""
        for column in self._data:
            if column.name in self._held:
                yield self._refusal_of_change(column)
            else:
                yield _refusal_of_non_numbers(column)
        first_letter, last_letter = self._letters["year"], self._letters[self._data[-1].name]
        below = f"${first_letter}${self._rows.stop}:${last_letter}${_LAST_ROW}"
        remedy = RERUN if "year" in self._held else "Use its shaded rows."
        yield SheetRefusal(f"COUNTA({below})>0", f"Something is typed below the table of years. {remedy}")
        if "year" not in self._held:
            yield from self._year_refusals()

    def damage_refusal(self) -> SheetRefusal:
        """The refusal of a table in which cells were inserted or deleted.

        An inserted row has no formulas, and deleted cells leave the columns out of step.
        """
        formula_count = f"COUNTA({{all_{self._worked[0].name}}})"
        is_whole = ",".join(f"ROWS({{{name}}})={formula_count}" for name in self.ranges)
        errors = "+".join(f"ISERROR({{all_{column.name}}})" for column in self._worked)
        return unless(f"AND({is_whole},SUMPRODUCT(0+{errors})=0)", DAMAGED)

    def _year_refusals(self) -> Iterator[SheetRefusal]:
        years = "{all_year}"
        has_figures = "+".join(f"ISNUMBER({{all_{column.name}}})" for column in self._data[1:])
        yield SheetRefusal(
            f"SUMPRODUCT(ISBLANK({years})*({has_figures}))>0", "A row of the table has figures but no year."
        )
        is_not_a_year = f"({years}<{EARLIEST_YEAR})+({years}>{LATEST_YEAR})+({years}<>INT({years}))"
        yield SheetRefusal(
            f"SUMPRODUCT(ISNUMBER({years})*({is_not_a_year}))>0",
            f"Each year must be a whole number from {EARLIEST_YEAR} to {LATEST_YEAR}.",
        )
        yield SheetRefusal(
            f"SUMPRODUCT(ISNUMBER({years})*(COUNTIF({years},{years})>1))>0", "A year is in the table twice."
        )

    def _refusal_of_change(self, column: SheetColumn) -> SheetRefusal:
        """The refusal of any change to a held column."""
        reason = f"The {column.heading} column has been changed, but {self._held[column.name]}. {RERUN}"
        return unless(self._is_unchanged(column), reason)

    def are_unchanged(self) -> list[str]:
        """For each column of data, a formula for whether it is as it was written."""
        return [self._is_unchanged(column) for column in self._data]

    def _is_unchanged(self, column: SheetColumn) -> str:
        """A formula for whether a column is as it was written, by a checksum.

        Each figure is weighted by the square root of its row, so that no ordinary change leaves the sum as it was.
        """
        cells = f"{{all_{column.name}}}"
        by_row = zip(self._rows, self._values[column.name], strict=True)
        terms = [value * math.sqrt(row) for row, value in by_row if math.isfinite(value)]
        checksum = sum(terms)
        is_same = (
            f"ABS(SUMPRODUCT({cells}*SQRT(ROW({cells})))-{checksum:.15G})<={checksum * SAVED_PRECISION:.1G}"
        )
        return f"AND(COUNT({cells})={len(terms)},COUNTA({cells})={len(terms)},{is_same})"


def _refusal_of_non_numbers(column: SheetColumn) -> SheetRefusal:
    cells = f"{{all_{column.name}}}"
    return unless(
        f"AND(COUNT({cells})=COUNTA({cells}),MIN({cells})>=0,MAX({cells})<={LARGEST:G})",
        f"The {column.heading} column may hold only blanks, and numbers of 0 or more that are not stored as text.",
    )
