"""The account of rows: each row of each table is taken, is another stock's, or is reported.

`division.py` shares a table's rows among the stocks, and `strangers.py` says which of those left out may be this
stock's. `parts.py` sets the rows that were added up against the years, for `gaps.py` to find too little and
`doubles.py` too much. Each gives `RowFinding`s, from which come both the account and the warnings.
"""

from collections.abc import Iterator
from dataclasses import replace

from tier4cli.base.declarations import given
from tier4cli.inputs.account.division import Division
from tier4cli.inputs.account.doubles import doubles
from tier4cli.inputs.account.findings import RowFinding
from tier4cli.inputs.account.gaps import gaps
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import YearTable
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.model.rows import RowEntry, RowFate
from tier4cli.model.stock import Incomplete, Series, SeriesProblem, SeriesWarning, Stock


def with_account(stock: Stock, choice: Choice, rows: OwnRows) -> Stock:
    """The stock with the account of its tables' rows, and with the warnings and problems that follow from it.

    A year whose discards are given for only some parts of the catch is left with none, so that it is filled.
    """
    used = {column.table for column in choice.used}
    tables = [table for page in choice.pages for table in page.tables if page.in_use or table in used]
    divisions = [Division(table, choice, rows, stock.settings) for table in tables]
    of_taken = [*gaps(choice, stock.settings), *doubles(choice, stock.settings)]
    entries, findings = list[RowEntry](), list[RowFinding]()
    for division in divisions:
        doubts = [*(finding for finding in of_taken if finding.table is division.table), *division.shared()]
        left_out = list(division.left_out())
        if division.taken and division.table not in used:
            entries.append(
                RowEntry(
                    division.table.years.place, RowFate.NOT_SELECTED, division.taken, "they gave no series"
                )
            )
        else:
            entries += _entries(division.table, division.taken, doubts)
        entries += [finding.entry(finding.left_out) for finding in left_out]
        findings += [*doubts, *left_out]
    series = dict(stock.series)
    if unknown := next((finding for finding in findings if finding.unknown_years), None):
        series["discards"] = _without_unknown(series["discards"], unknown)
    warnings = (
        SeriesWarning(finding.series, finding.warning)
        for finding in findings
        if finding.warning and not finding.unknown_years
    )
    problems = (
        SeriesProblem(finding.series, finding.problem)
        for finding in findings
        if finding.series and finding.problem
    )
    return replace(
        stock,
        series=series,
        rows=tuple(dict.fromkeys(entries)),
        series_warnings=(*stock.series_warnings, *dict.fromkeys(warnings)),
        series_problems=(*stock.series_problems, *problems),
    )


def _without_unknown(discards: Series, finding: RowFinding) -> Series:
    """The discards with the years that lack a part set aside. The warning goes with them, to be given once filled."""
    known = {
        year: reading for year, reading in discards.readings.items() if year not in finding.unknown_years
    }
    recorded = {year: discards.readings[year].value for year in sorted(finding.unknown_years)}
    return replace(discards, readings=known, incomplete=Incomplete(recorded, given(finding.warning)))


def _entries(table: YearTable, taken: int, doubts: list[RowFinding]) -> Iterator[RowEntry]:
    """The entries for the rows that a stock took. A row that has several findings is counted under the first."""
    counted: set[Row] = set()
    entries = []
    for finding in doubts:
        count = len(set(finding.rows) - counted)
        counted.update(finding.rows)
        if count or finding.warning:
            entries.append(finding.entry(count))
    yield RowEntry(table.years.place, RowFate.TAKEN, taken - len(counted), table.chosen_by)
    yield from entries
