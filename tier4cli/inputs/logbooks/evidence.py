"""A logbook's other columns, as the checks need them."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.dates import starts_with_dates
from tier4cli.inputs.logbooks.shots import Shots
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Levels, levels_of
from tier4cli.standardisation.checks import CheckedRecords
from tier4cli.standardisation.records import Factor, Records
from tier4cli.standardisation.repeats import CodedColumn

MOST_TEXTS, MOST_NUMBERS = 300, 60
"""A column is tried as a term if it has no more different texts, or numbers, than this."""
FEWEST_RECORDS_A_VALUE = 10
_OF_A_SHOT = ("Vessel", "Date", "Month", "Zone", "Depth")
_MOST_SPELLINGS = 4
"""A label is not expected to be written in more ways than this."""
_FEWEST_FIGURES, _LEAST_CORRELATION, _SLOPES = 5, 0.8, (0.5, 1.5)
"""Figures are taken to be in proportion to others if their logarithms vary, agree and rise as these say."""


SpareColumns: TypeAlias = dict[RecordColumn, Array]
"""Each column but the year, the catch and the effort, with a code for the cell of each record that is left."""


def spare_columns(shots: Shots) -> SpareColumns:
    """Return the spare columns. One that varied among the rows of a shot says nothing of the shot's record."""
    return {
        column: column.positions_among(shots.rows)
        for column in shots.finder.table.columns
        if column.name and column not in shots.columns and not (shots.key and shots.key.varies(column))
    }


def evidence_of(shots: Shots, spare: SpareColumns) -> CheckedRecords:
    """Return what the checks need."""
    in_model = [term.column for term in shots.terms]
    unused = [column for column in spare if column not in in_model]
    with_few_values = [column for column in unused if spare[column].max() < _MOST_SPELLINGS * MOST_TEXTS]
    of_a_shot = [
        spare[column] for kind in _OF_A_SHOT for column in shots.finder.of_kind(kind) if column in spare
    ]
    return CheckedRecords(
        [*_spare_terms(with_few_values, shots), *_spare_month(shots, unused)],
        [CodedColumn(column.name, codes) for column, codes in spare.items()],
        of_a_shot,
        shots.share_caught,
    )


def _spare_terms(columns: Iterable[RecordColumn], shots: Shots) -> Iterator[Factor]:
    """Yield those of the columns that could be terms. A blank is a level of its own."""
    for column in columns:
        levels = levels_of(column.among(shots.rows))
        if _are_labels(levels) and not _measures_catch(column.name, levels, shots.records):
            yield Factor(column.name, levels.codes + 1, np.arange(len(levels.labels) + 1))


def _spare_month(shots: Shots, unused: Iterable[RecordColumn]) -> Iterator[Factor]:
    """Yield the month of any unused dates, whatever their heading, if the logbook has no other month."""
    if shots.finder.of_kind("Month") or any(term.name == "Month" for term in shots.terms):
        return
    if column := next(filter(starts_with_dates, unused), None):
        yield Factor("Month", shots.term_reader.dates_in(column).months[shots.rows], np.arange(13))


def _are_labels(levels: Levels) -> bool:
    is_text = any(isinstance(label, str) for label in levels.labels)
    count = len(levels.labels) + bool((levels.codes < 0).any())
    most = min(MOST_TEXTS if is_text else MOST_NUMBERS, len(levels.codes) / FEWEST_RECORDS_A_VALUE)
    return 1 < count <= most


def _measures_catch(heading: str, levels: Levels, records: Records) -> bool:
    """Whether a column is another measure of the catch, such as a count of fish. It would explain any catch."""
    is_zero = records.catch == 0
    if is_zero.any() and np.array_equal(levels.has([0.0]) | (levels.codes < 0), is_zero):
        return True
    if not all(isinstance(label, float) for label in levels.labels):
        return False
    figures = np.array([*levels.labels, np.nan])[levels.codes]
    return vocabulary.has_any(heading, vocabulary.logbook_marks("Catch")) or (
        len(levels.labels) >= _FEWEST_FIGURES
        and any(_in_proportion(figures, other) for other in (records.catch, records.catch / records.effort))
    )


def _in_proportion(figures: Array, others: Array) -> bool:
    """Whether some figures are in proportion to others, or are the logarithms of figures that are."""
    is_known = (others > 0) & ~np.isnan(figures)
    figures, logs = figures[is_known], np.log(others[is_known])
    return _rise_together(figures, logs) or _rise_together(np.log(figures[figures > 0]), logs[figures > 0])


def _rise_together(logs: Array, other_logs: Array) -> bool:
    if len(logs) < _FEWEST_FIGURES:
        return False
    (variance, covariance), (_, of_others) = np.cov(logs, other_logs)
    least, most = _SLOPES
    return bool(
        covariance > _LEAST_CORRELATION * np.sqrt(variance * of_others)
        and least * of_others < covariance < most * of_others
    )
