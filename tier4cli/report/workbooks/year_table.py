"""The table of years on a sheet of live formulas, and the checks of what is typed into it."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from tier4cli.base.declarations import LARGEST
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.report.workbooks.refusals import DAMAGED, RERUN, unless
from tier4cli.report.workbooks.writer import STYLES, Formula, Worksheet
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetRefusal

HEADING_ROW, FIRST_COLUMN = 3, 4
SPARE_YEARS = 5
"""Empty rows at the foot, which the formulas already cover."""
_LAST_ROW = 1_048_576


class YearColumns:
    """The data come first, from `year`, and then the columns that are worked out from them.

    A reader may change the data, but for the columns that are `held`: those come with the reason why not.
    """

    def __init__(self, columns: Sequence[SheetColumn], held: Mapping[str, str]) -> None:
        self._data = [column for column in columns if not column.formula]
        self._worked = [column for column in columns if column.formula]
        self._held = held
        figures = np.array([column.values for column in self._data[1:]])
        has_data = np.flatnonzero(np.isfinite(figures).any(axis=0))
        spare = [math.nan] * (0 if "year" in held else SPARE_YEARS)
        self._values = {
            column.name: np.asarray(column.values)[has_data[0] : has_data[-1] + 1].tolist() + spare
            for column in (*self._data, *self._worked)
        }
        self._letters = {name: xl_col_to_name(at) for at, name in enumerate(self._values, FIRST_COLUMN)}
        self._rows = range(HEADING_ROW + 2, HEADING_ROW + 2 + len(self._values["year"]))
        """As Excel numbers them."""

    @property
    def ranges(self) -> dict[str, str]:
        first, last = self._rows[0], self._rows[-1]
        return {f"all_{name}": f"${at}${first}:${at}${last}" for name, at in self._letters.items()}

    def write(self, sheet: Worksheet, names: Mapping[str, str]) -> None:
        """While anything typed on the sheet is not allowed, the worked columns are empty."""
        in_row = {name: f"{letter}{{row}}" for name, letter in self._letters.items()}
        for column in self._data:  # a plain address would follow a figure that is dragged to another year
            in_row[column.name] = "INDEX({0}:{0},ROW())".format(self._letters[column.name])
        for at, column in enumerate((*self._data, *self._worked), FIRST_COLUMN):
            sheet.put(HEADING_ROW, at, column.heading, "heading right")
            formula = f'=IF({{bad_input}}<>"","",{column.formula})'.format_map({**names, **in_row})
            is_input = not column.formula and column.name not in self._held
            style = f"{'input' if is_input else ''} {STYLES[column.quantity]}"
            for row, value in zip(self._rows, self._values[column.name], strict=True):
                cell = Formula(formula.replace("{row}", str(row)), value) if column.formula else value
                sheet.put(row - 1, at, cell, style)

    def input_refusals(self) -> Iterator[SheetRefusal]:
        for column in self._data:
            if column.name in self._held:
                yield self._unchanged(column)
            else:
                yield _only_numbers(column)
        below = (
            f"${self._letters['year']}${self._rows.stop}:${self._letters[self._data[-1].name]}${_LAST_ROW}"
        )
        remedy = RERUN if "year" in self._held else "Use its shaded rows."
        yield SheetRefusal(f"COUNTA({below})>0", f"Something is typed below the table of years. {remedy}")
        if "year" not in self._held:
            yield from self._year_refusals()

    def damage_refusal(self) -> SheetRefusal:
        """An inserted row has no formulas, and deleted cells leave the columns out of step."""
        formulas = f"COUNTA({{all_{self._worked[0].name}}})"
        is_whole = ",".join(f"ROWS({{{name}}})={formulas}" for name in self.ranges)
        errors = "+".join(f"ISERROR({{all_{column.name}}})" for column in self._worked)
        return unless(f"AND({is_whole},SUMPRODUCT(0+{errors})=0)", DAMAGED)

    def _year_refusals(self) -> Iterator[SheetRefusal]:
        years = "{all_year}"
        has_figures = "+".join(f"ISNUMBER({{all_{column.name}}})" for column in self._data[1:])
        yield SheetRefusal(
            f"SUMPRODUCT(ISBLANK({years})*({has_figures}))>0", "A row of the table has figures but no year."
        )
        is_odd = f"({years}<{EARLIEST_YEAR})+({years}>{LATEST_YEAR})+({years}<>INT({years}))"
        yield SheetRefusal(
            f"SUMPRODUCT(ISNUMBER({years})*({is_odd}))>0",
            f"Each year must be a whole number from {EARLIEST_YEAR} to {LATEST_YEAR}.",
        )
        yield SheetRefusal(
            f"SUMPRODUCT(ISNUMBER({years})*(COUNTIF({years},{years})>1))>0", "A year is in the table twice."
        )

    def _unchanged(self, column: SheetColumn) -> SheetRefusal:
        """Each row has its own weight in the sum, so that no ordinary change leaves that as it was."""
        cells = f"{{all_{column.name}}}"
        by_row = zip(self._rows, self._values[column.name], strict=True)
        terms = [value * math.sqrt(row) for row, value in by_row if math.isfinite(value)]
        is_same = f"ABS(SUMPRODUCT({cells}*SQRT(ROW({cells})))-{sum(terms):.15G})<={sum(terms) * 1e-12:.1G}"
        return unless(
            f"AND(COUNT({cells})={len(terms)},COUNTA({cells})={len(terms)},{is_same})",
            f"The {column.heading} column has been changed, but {self._held[column.name]}. {RERUN}",
        )


def _only_numbers(column: SheetColumn) -> SheetRefusal:
    cells = f"{{all_{column.name}}}"
    return unless(
        f"AND(COUNT({cells})=COUNTA({cells}),MIN({cells})>=0,MAX({cells})<={LARGEST:G})",
        f"The {column.heading} column may hold only blanks, and numbers of 0 or more that are not stored as text.",
    )
