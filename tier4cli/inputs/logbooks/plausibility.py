"""Records that can be fitted, but that seldom give the index which is meant."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning, UnusedSetting
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.dates import dates_of
from tier4cli.inputs.logbooks.evidence import SpareColumns
from tier4cli.inputs.logbooks.shots import Shots
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable
from tier4cli.inputs.logbooks.values import is_of_dates, levels_of
from tier4cli.standardisation.checks import TERM
from tier4cli.standardisation.records import Records
from tier4cli.standardisation.results import LogbookCheck

_EFFORT_STEP, _CATCH_STEP = 5, 30
"""The greatest likely factors between one year's typical record and the next's.

Minutes for hours give 60, and kg for t 1,000.
"""
_EXCEL_ROWS = (65_536, 1_048_576)
_EXTREME_EFFORT = 100
"""One record's effort is doubted if it is over this many times the typical one."""


def doubts(shots: Shots, spare: SpareColumns, checks: Sequence[LogbookCheck]) -> Iterator[CodedWarning]:
    """Warn of records and settings that can be used, but may not be what was meant."""
    finder, request = shots.finder, shots.request
    yield from _cut_short(finder.table)
    yield from _odd_figures(shots)
    yield from _doubtful_years(shots.years.column)
    if not request.settings.states("terms"):
        varied = [column for column, codes in spare.items() if column not in finder.uses and codes.max() > 0]
        yield from _uncleared_terms(shots, varied, checks)
    if not any(column in finder.uses for column in finder.of_species):
        is_named = "stock" in request.stated and not request.stated["stock"].implied
        names = request.names if is_named else []
        yield from _doubtful_species(finder.of_species, shots.rows[shots.records.catch > 0], names)
    if request.settings.states("size_cuts") and request.sizes is None:
        yield UnusedSetting.about(
            ["size_cuts", "sizes"], "size_cuts was not used, because sizes names no file of fish."
        )
    if request.settings.states("shot_rows") and shots.key is None:
        yield UnusedSetting.about(
            ["shot_rows", "logbook_shot"], "shot_rows was not used, because logbook_shot names no key."
        )
    yield from _unmatched_select(shots)


def _cut_short(table: RecordTable) -> Iterator[CodedWarning]:
    if (last := int(table.rows[-1])) in _EXCEL_ROWS and table.is_filled[-1]:
        yield Caveat(
            "cut-short",
            f"The logbook has exactly {last:,} lines, which is all that Excel holds. Any later records may have "
            "been lost when it was saved.",
            "Export it from its database as CSV, and do not save it from Excel.",
        )


def _doubtful_years(column: RecordColumn) -> Iterator[CodedWarning]:
    if is_of_dates(column) and dates_of(column, None).is_year_assumed:
        yield CodedWarning(
            "assumed-column",
            f"No date of {column.name} shows whether its first or its last number is the year. The last was "
            "taken. Add a Year column.",
        )


def _unmatched_select(shots: Shots) -> Iterator[CodedWarning]:
    """Warn if `select` narrows the stock's own tables by a column that does not narrow the logbook.

    East's catch with the whole coast's CPUE is seldom meant.
    """
    chosen = {record_filter.column for record_filter in shots.filters}
    for clause, column in product(shots.request.clauses, shots.finder.table.columns):
        if text.key(column.name) != text.key(clause.column) or column in chosen or clause.family:
            continue
        if not levels_of(column).has(clause.labels)[shots.rows].all():
            yield CodedWarning(
                "assumed-column",
                f"select narrows only a stock's own tables by {column.name}, so CPUE is from every "
                f"{column.name} of the logbook. State the {column.name} that is meant in logbook_select, or set "
                "that to same.",
            )


def _odd_figures(shots: Shots) -> Iterator[CodedWarning]:
    """Warn of what looks like a change of unit, or a code such as 999 for a missing effort."""
    records, effort = shots.records, shots.effort
    yield from _sudden_step(
        records, _typical_by_year(records, records.catch), _CATCH_STEP, shots.catch.column.name
    )
    if effort is None:
        return
    efforts = _typical_by_year(records, records.effort)
    yield from _sudden_step(records, efforts, _EFFORT_STEP, effort.column.name)
    if (is_extreme := records.effort > _EXTREME_EFFORT * np.median(efforts)).any():
        rows = effort.table.rows[shots.rows[is_extreme]].tolist()
        yield CodedWarning(
            "outlier",
            f"{effort.column.name} is over {_EXTREME_EFFORT} times that of a typical record in "
            f"{'rows' if len(rows) > 1 else 'row'} {text.some_of(rows)}. It was used: clear it if it is not known.",
        )


def _typical_by_year(records: Records, values: Array) -> Array:
    """Return each year's geometric mean of the values above zero; NaN for a year with none."""
    is_positive, year = values > 0, records.year
    logs = np.log(values, out=np.zeros(len(values)), where=is_positive)
    counts = np.bincount(year.codes, is_positive, year.size)
    typical: Array = np.exp(np.bincount(year.codes, logs, year.size) / np.where(counts > 0, counts, np.nan))
    return typical


def _sudden_step(records: Records, typical: Array, most: float, heading: str) -> Iterator[CodedWarning]:
    """Warn of the first year whose typical value differs from the last by more than a factor of `most`."""
    years, ratios = records.year.labels, typical[1:] / typical[:-1]
    if len(steps := np.flatnonzero((ratios > most) | (ratios < 1 / most))):
        first = steps[0]
        before, after = years[first], years[first + 1]
        yield CodedWarning(
            "outlier",
            f"{heading} of a typical record is {ratios[first]:.3g} times as great in {after} as in {before}. "
            "It was used as it stands: check that the unit is the same.",
        )


def _uncleared_terms(
    shots: Shots, unused: Sequence[RecordColumn], checks: Sequence[LogbookCheck]
) -> Iterator[CodedWarning]:
    """Warn of a gear, or of what may be an absent default term, unless a check has shown it not to matter.

    A check can say nothing of a gear that replaced another between two years, or of a measurement such as
    'Depth at start'.
    """
    cleared = {check.column for check in checks if check.name == TERM and check.tried and check.passed}
    doubted = [column for column in unused if column.name not in cleared]
    for column in doubted:
        if (
            text.key(column.name) in vocabulary.GEARS
            and (count := len(levels_of(column).among(shots.rows))) > 1
        ):
            yield CodedWarning(
                "assumed-column",
                f"The records have {count} kinds of {column.name}, and the model takes them all to fish alike. Keep "
                "one with logbook_select, or state the terms.",
            )
    for name in shots.term_reader.absent:
        marks = vocabulary.logbook_marks(name)
        if near := [column.name for column in doubted if vocabulary.has_any(column.name, marks)]:
            yield CodedWarning(
                "column-passed-over",
                f"The model has no {name}, although the logbook has {text.some_of(near)}. If that is one, list "
                "it in terms.",
            )


def _doubtful_species(
    columns: Collection[RecordColumn], has_catch: Array, names: Sequence[str]
) -> Iterator[CodedWarning]:
    """Warn of records with no species, and of a logbook whose species is not like the stock's name.

    `columns` each name one species at most, and so chose no records. `names` are the stock's, if it was given
    any.
    """
    labels: list[str] = []
    for column in columns:
        levels = levels_of(column)
        present = levels.shown_among(has_catch)
        labels += [label for label in present if any(map(str.isalpha, label))]  # a code cannot be compared
        blanks = int((levels.codes[has_catch] < 0).sum())
        if present and blanks:
            yield CodedWarning(
                "assumed-column",
                f"{column.name} is blank in {text.counted(blanks, 'record')} with a catch, which were used. Fill it "
                f"in, or leave them out by naming {column.name} in logbook_select.",
            )
    if names and labels and not any(_are_alike(label, name) for label in labels for name in names):
        yield CodedWarning(
            "assumed-column",
            f'The logbook is of {text.listed(labels, "or")}, and was used for "{names[0]}". If that is right, name '
            "the species in logbook_select.",
        )


def _are_alike(label: str, name: str) -> bool:
    """Whether a species could be a stock's, as "Ling, Pink" could be that of "Pink Ling East"."""
    shared_words = set(vocabulary.words_of(label)) & set(vocabulary.words_of(name))
    return bool(shared_words) or text.key(label) in text.key(name)
