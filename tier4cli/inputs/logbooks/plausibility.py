"""Records that can be fitted, but that seldom give the index which is meant."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Figures, levels_of
from tier4cli.standardisation.records import Records

_EFFORT_STEP, _CATCH_STEP = 5, 30
"""Factors between one year's typical record and the next's. Minutes for hours give 60, and kg for t 1,000."""
_EXTREME_EFFORT = 100


def odd_figures(records: Records, catch: Figures, effort: Figures, kept: Array) -> Iterator[CodedWarning]:
    """A change of unit, or a code such as 999 for a missing value. What is typical is the geometric mean."""
    efforts = _typical_by_year(records, records.effort)
    yield from _steps(records, efforts, _EFFORT_STEP, effort.column.name)
    yield from _steps(records, _typical_by_year(records, records.catch), _CATCH_STEP, catch.column.name)
    if (is_extreme := records.effort > _EXTREME_EFFORT * np.median(efforts)).any():
        rows = effort.table.rows[kept][is_extreme].tolist()
        yield CodedWarning(
            "outlier",
            f"{effort.column.name} is over {_EXTREME_EFFORT} times that of a typical record in "
            f"row{'s' if rows[1:] else ''} {text.some_of(rows)}. It was used: clear it if it is not known.",
        )


def _typical_by_year(records: Records, values: Array) -> Array:
    """Of the values above zero; NaN for a year with none."""
    is_positive, year = values > 0, records.year
    logs = np.log(values, out=np.zeros(len(values)), where=is_positive)
    counts = np.bincount(year.codes, is_positive, year.size)
    typical: Array = np.exp(np.bincount(year.codes, logs, year.size) / np.where(counts > 0, counts, np.nan))
    return typical


def _steps(records: Records, typical: Array, most: float, heading: str) -> Iterator[CodedWarning]:
    years, ratios = records.year.labels, typical[1:] / typical[:-1]
    if len(steps := np.flatnonzero((ratios > most) | (ratios < 1 / most))):
        at = steps[0]
        yield CodedWarning(
            "outlier",
            f"{heading} of a typical record is {ratios[at]:.3g} times as great in {years[at + 1]} as in {years[at]}. "
            "It was used as it stands: check that the unit is the same.",
        )


def pooled_gears(finder: ColumnFinder, kept: Array) -> Iterator[CodedWarning]:
    """A change of gear would be taken for a change in the stock."""
    for column in finder.table.columns:
        is_left = text.key(column.name) in vocabulary.GEARS and column not in finder.uses
        if is_left and (count := len(levels_of(column).among(kept))) > 1:
            yield CodedWarning(
                "assumed-column",
                f"The records have {count} kinds of {column.name}, and the model takes them all to fish alike. Keep "
                "one with logbook_select, or state the terms.",
            )


def doubtful_species(
    columns: Collection[RecordColumn], has_catch: Array, names: Sequence[str]
) -> Iterator[CodedWarning]:
    """For `columns` that name one species, and so chose no records. `names` are the stock's, if it was given any."""
    levels = {column: levels_of(column) for column in columns}
    present = {column: [own.shown[at] for at in own.among(has_catch)] for column, own in levels.items()}
    for column in (column for column in columns if present[column]):
        if blanks := int((levels[column].codes[has_catch] < 0).sum()):
            yield CodedWarning(
                "assumed-column",
                f"{column.name} is blank in {text.counted(blanks, 'record')} with a catch, which were used. Fill it "
                f"in, or leave them out by naming {column.name} in logbook_select.",
            )
    labels = [label for own in present.values() for label in own if any(map(str.isalpha, label))]
    if names and labels and not any(_are_alike(label, name) for label in labels for name in names):
        yield CodedWarning(
            "assumed-column",
            f'The logbook is of {text.listed(labels, "or")}, and was used for "{names[0]}". If that is right, name '
            "the species in logbook_select.",
        )


def _are_alike(label: str, name: str) -> bool:
    """As "Ling, Pink" and "Pink Ling East" are."""
    return not set(vocabulary.words_of(label)).isdisjoint(vocabulary.words_of(name)) or text.key(
        label
    ) in text.key(name)
