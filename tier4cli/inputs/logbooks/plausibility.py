"""Records that can be fitted, but that seldom give the index which is meant."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Figures, levels_of
from tier4cli.standardisation.checks import TERM
from tier4cli.standardisation.records import Records
from tier4cli.standardisation.results import Check

_EFFORT_STEP, _CATCH_STEP = 5, 30
"""The greatest likely factors between one year's typical record and the next's.

Minutes for hours give 60, and kg for t 1,000.
"""
_EXTREME_EFFORT = 100
"""One record's effort is doubted if it is over this many times the typical one."""


def odd_figures(records: Records, catch: Figures, effort: Figures, kept: Array) -> Iterator[CodedWarning]:
    """Warn of what looks like a change of unit, or a code such as 999 for a missing effort."""
    efforts = _typical_by_year(records, records.effort)
    yield from _sudden_step(records, efforts, _EFFORT_STEP, effort.column.name)
    yield from _sudden_step(records, _typical_by_year(records, records.catch), _CATCH_STEP, catch.column.name)
    if (is_extreme := records.effort > _EXTREME_EFFORT * np.median(efforts)).any():
        rows = effort.table.rows[kept][is_extreme].tolist()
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


def uncleared_terms(
    spare: Sequence[RecordColumn], absent: Sequence[str], checks: Sequence[Check]
) -> Iterator[CodedWarning]:
    """Warn of a gear, or of what may be an `absent` default term, unless a check has shown it not to matter.

    `spare` has the records' columns that are no terms. A check can say nothing of a gear that replaced another
    between two years, or of a measurement such as 'Depth at start'.
    """
    cleared = {check.column for check in checks if check.name == TERM and check.tried and check.passed}
    doubted = [column for column in spare if column.name not in cleared and column.count_different() > 1]
    for column in doubted:
        if text.key(column.name) in vocabulary.GEARS and (count := len(levels_of(column).labels)) > 1:
            yield CodedWarning(
                "assumed-column",
                f"The records have {count} kinds of {column.name}, and the model takes them all to fish alike. Keep "
                "one with logbook_select, or state the terms.",
            )
    for name in absent:
        marks = vocabulary.logbook_marks(name)
        if near := [column.name for column in doubted if vocabulary.has_any(column.name, marks)]:
            yield CodedWarning(
                "column-passed-over",
                f"The model has no {name}, although the logbook has {text.some_of(near)}. If that is one, list "
                "it in terms.",
            )


def doubtful_species(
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
