"""What the account of rows is made from."""

from collections.abc import Collection
from typing import NamedTuple

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import YearTable
from tier4cli.model.rows import RowEntry, RowFate


class RowFinding(NamedTuple):
    """The fate of some rows of one table, with whatever the user must be told of them."""

    table: YearTable
    fate: RowFate
    detail: str
    rows: Collection[Row] = ()
    """The rows, if the stock took them."""
    left_out: int = 0
    """How many rows there are, if it did not. They may be most of a long table, and so are not listed."""
    series: str | None = None
    """The series that the warning or problem bears on; None for any."""
    warning: CodedWarning | None = None
    problem: Problem | None = None
    unknown_years: Collection[int] = ()
    """The years whose discards are unknown for want of these rows."""

    def entry(self, rows: int) -> RowEntry:
        code = self.warning.code if self.warning else None
        return RowEntry(self.table.years.place, self.fate, rows, self.detail, code)
