"""A stock's yearly data, as they were used."""

from collections.abc import Iterable, Iterator

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, Span
from tier4cli.model.stock import SIZE_CLASSES, WEIGHTS, label
from tier4cli.report.document import Table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.history import shares_caught
from tier4cli.report.rules import section_for
from tier4cli.report.words import Words

_CATCHES = ("landings", "discards", "discard_cv", "removals", "state")
_INDICES = ("cpue", "cpue_se", *SIZE_CLASSES, "proportion_old", "cpue_used")
_HEADINGS = {
    "removals": "Removals",
    "cpue_used": "CPUE used",
    "cpue_se": "Log SE",
    "lengths": "Fish measured",
}
_MADE_FROM = {"cpue_used": "cpue", "removals": "landings"}
"""The series that are adjusted from another, and are the same as it when there is nothing to adjust for."""
_FOOTNOTES = {"*": "chapter.filled_discards", "†": "chapter.rejected_discards"}
_MANY_ROWS = 30
"""A table with more rows than this is set densely, so that its chapter keeps to two pages."""
_LARGE_WEIGHT = 10_000
"""A column of weights that reaches this has one decimal place, and not three."""


def data_table(entry: Entry, words: Words) -> Table:
    """The table of a stock's series, with a row for each year that has any data.

    The rule's own yearly factors stand between the catches and the indices.
    """
    assessment = given(entry.stock)
    history, factors = assessment.history, section_for(assessment).factor_columns()
    other_series = [name for name in (*_INDICES, *history.series) if name not in (*_CATCHES, "tac")]
    columns = _columns(history, _CATCHES)
    columns |= {
        heading: _cells(values, 3) for heading, values in factors.items() if np.isfinite(values).any()
    }
    columns |= _columns(history, [*other_series, "tac"])
    if any(caught := shares_caught(entry)):
        columns["Caught"] = caught
    for mark, years in _filled(assessment).items():
        for position in np.flatnonzero(np.isin(history.years, years)):
            discards = columns[label("discards")]
            discards[position] = f"{mark}{discards[position]}"
    reference = assessment.settings_used.get("reference_years")
    rows: list[list[str]] = []
    shaded = []
    for year, *cells in zip(history.years.tolist(), *columns.values(), strict=True):
        if not any(cells):
            continue
        if isinstance(reference, Span) and year in reference.years:
            shaded.append(len(rows))
        rows.append([str(year), *cells])
    caption = words.line("chapter.data_caption", name=assessment.name, value=history.units)
    note = text.sentences(*map(words.line, _notes(assessment, has_shaded_rows=bool(shaded))))
    return Table(
        caption, ["Year", *columns], rows, "lr", note, shaded=shaded, is_dense=len(rows) > _MANY_ROWS
    )


def _filled(assessment: Assessment) -> dict[str, list[int]]:
    """The years whose discards were filled, by the mark that says why."""
    filled, rejected = assessment.evidence.filled, assessment.evidence.rejected
    return {"*": [year for year in filled if year not in rejected], "†": list(rejected)}


def _notes(assessment: Assessment, *, has_shaded_rows: bool) -> Iterator[str]:
    """The keys of the passages that go under the table."""
    history = assessment.history
    if has_shaded_rows:
        yield "chapter.shaded_rows"
    yield from (_FOOTNOTES[mark] for mark, years in _filled(assessment).items() if years)
    if assessment.stock.has_unstandardised_cpue and history.has("cpue"):
        yield "chapter.unstandardised"
    if history.has("state") and history.has("landings"):
        if assessment.settings.data.catch_includes_state:
            yield "chapter.state_included"
        else:
            yield "chapter.state_added"
    if assessment.quota_group and history.has("tac"):
        yield "chapter.tac_of_group"


def _columns(history: History, names: Iterable[str]) -> dict[str, list[str]]:
    """The cells of each named series, by its heading. A series that is absent, or only repeats another, is left out."""
    columns = {}
    for name in names:
        if history.has(name) and not _repeats_its_source(history, name):
            values, heading = history[name], _HEADINGS.get(name) or label(name)
            columns[heading] = _cells(values, _places(name, values), is_weight=name in WEIGHTS)
    return columns


def _repeats_its_source(history: History, name: str) -> bool:
    return name in _MADE_FROM and np.array_equal(history[name], history[_MADE_FROM[name]], equal_nan=True)


def _places(name: str, values: Array) -> int:
    """One number of decimal places for the whole column, so that it lines up."""
    known = values[np.isfinite(values)]
    if name in WEIGHTS or name == "lengths":
        if np.allclose(known, np.round(known), rtol=1e-9, atol=0):
            return 0
        return 3 if max(known) < _LARGE_WEIGHT else 1
    if name == "discard_cv":
        return 2
    _, _, decimals = text.index(float(np.median(known))).partition(".")
    return 4 if len(decimals) == 5 else len(decimals)  # an index from 0.01 to 0.1 is shown like one near 1


def _cells(values: Array, places: int, *, is_weight: bool = False) -> list[str]:
    shown = text.weight if is_weight else text.number
    return [shown(value, places) if np.isfinite(value) else "" for value in values]
