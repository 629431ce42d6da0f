"""Which records `logbook_select`, `logbook_exclude` and a stock's name call for."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.base.series import EARLIEST_YEAR
from tier4cli.base.text import key, listed, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.layout.selection import Clause, check_clauses, clauses_of, quoted
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.request import LogbookRequest
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Figures, Levels, is_of_dates, levels_of
from tier4cli.inputs.values.labels import label_of
from tier4cli.model.settings.confidential import WITHHELD, Withheld, is_public, public_select
from tier4cli.model.settings.logbook import SAME
from tier4cli.standardisation.records import YEAR

SELECT, EXCLUDE = "logbook_select", "logbook_exclude"


class Filter(NamedTuple):
    """One clause of a selection, with its column and whether each line of the table matches it."""

    column: RecordColumn
    clause: Clause
    matches: Array

    def in_words(self, verb: str) -> str:
        """Describe some records, as in 'Zone is not 10, 20'."""
        is_year = key(self.clause.column) == key(YEAR)
        labels = self.clause.typed if is_public(self.clause.column) else WITHHELD
        return f"{YEAR if is_year else self.column.name} {verb} {labels}"


def filters_of(finder: ColumnFinder, request: LogbookRequest, setting: str, years: Figures) -> list[Filter]:
    """Return a filter for each clause of `logbook_select` or `logbook_exclude`.

    Raises `SettingError` if a column or a label matches nothing.
    """
    if not request.settings.states(setting):
        return []
    is_same = request.settings[setting] == SAME and setting == SELECT
    typed = str(request.stated[setting].in_full)
    clauses = _borrowed(finder, request.clauses) if is_same else _parsed(typed, setting)
    return [_filter(finder, clause, setting, years) for clause in clauses]


def _borrowed(finder: ColumnFinder, clauses: Sequence[Clause]) -> list[Clause]:
    """Return the clauses of `select` that hold for CPUE, and whose columns the logbook has."""
    general = [clause for clause in clauses if clause.family is None]
    for_cpue = [clause for clause in clauses if clause.family == "cpue"]
    by_column = {key(clause.column): clause for clause in (*general, *for_cpue)}
    return [clause for clause in by_column.values() if finder.find(clause.column, SELECT)]


def _parsed(typed: str, setting: str) -> Iterator[Clause]:
    miswritten = SettingError(
        setting,
        f'{setting} is "{public_select(typed)[:60]}". Name each column once, as in: Zone: 10, 20; Gear: Trawl',
    )
    try:
        clauses = clauses_of(typed, setting)
    except SettingError:
        raise miswritten from None
    for clause in clauses:
        if clause.family or ":" in clause.typed:
            raise miswritten
        if WITHHELD in clause.values:
            raise SettingError(
                setting, f"{setting} was copied with {clause.column} withheld. Type its labels again."
            )
        yield clause


def _filter(finder: ColumnFinder, clause: Clause, setting: str, years: Figures) -> Filter:
    is_year = key(clause.column) == key(YEAR) and not finder.find(clause.column, setting)
    column = finder.use(years.column if is_year else finder.named(clause.column, setting), "the selection")
    levels = _year_levels(years) if is_year and is_of_dates(column) else levels_of(column)
    may_show = is_year or is_public(column.name)
    labels = {
        label: shown if may_show else Withheld.of(WITHHELD, shown)
        for label, shown in levels.by_label().items()
    }
    check_clauses([clause], {clause.column: labels}, setting)
    return Filter(column, clause, levels.has(clause.labels))


def _year_levels(years: Figures) -> Levels:
    since_earliest = np.nan_to_num(years.values - EARLIEST_YEAR + 1).astype(np.intp)  # 0 for a blank
    present = np.flatnonzero(np.bincount(since_earliest)[1:]) + 1
    codes = np.where(since_earliest > 0, np.searchsorted(present, since_earliest), -1)
    return Levels.of_numbers(codes, present + EARLIEST_YEAR - 1)


def matching(filters: Sequence[Filter], rows: Array) -> Array:
    """Return those of the positions `rows` whose records match every filter."""
    for record_filter in filters:
        rows = rows[record_filter.matches[rows]]
    return rows


def stock_filter(
    finder: ColumnFinder, filters: Sequence[Filter], names: Sequence[str], rows: Array, *, must_match: bool
) -> Filter | None:
    """Return a filter for the species that has one of the stock's `names`, or None if none is needed.

    None is needed if `filters` choose the species, or if they leave only one and `must_match` is false.
    Raises `SettingError` if no name matches, since several species are never pooled unasked.
    """
    if any(record_filter.column in finder.of_species for record_filter in filters):
        return None
    rows, fewest = matching(filters, rows), 1 if must_match else 2
    columns = [column for column in finder.of_species if levels_of(column).has_at_least(fewest, rows)]
    if not columns:
        return None
    for name, column in product(names, columns):
        if label_of(name) in levels_of(column).labels:
            finder.use(column, "the selection")
            clause = Clause(None, column.name, quoted(name))
            return Filter(column, clause, levels_of(column).has([label_of(name)]))
    heading, labels = columns[0].name, levels_of(columns[0]).shown_among(rows)
    raise SettingError(
        SELECT,
        f'The logbook has {heading} {some_of(labels)}, and none is "{names[0]}". Choose one, as with '
        f"{SELECT} = {heading}: {quoted(labels[0])}",
    )


def check_one_species(by_name: Filter, request: LogbookRequest) -> None:
    """Raise `SettingError` if `select` gives the stock a basket of species, of which a name chose only one."""
    labels = levels_of(by_name.column).labels
    for clause in request.clauses:
        if vocabulary.dimension_headed(clause.column) != "stock" or clause.family not in (None, "cpue"):
            continue
        in_logbook = [value for value in clause.values if label_of(value) in labels]
        is_own_name = label_of(request.names[0]) in labels
        if len(in_logbook if is_own_name else clause.values) > 1 and label_of(clause.typed) not in labels:
            heading = by_name.column.name
            raise SettingError(
                SELECT,
                f"select makes the stock of {listed(clause.values)}, and does not say whose records give its "
                f"CPUE. Name one, as with {SELECT} = {heading}: {by_name.clause.typed}; or list them all there.",
            )
