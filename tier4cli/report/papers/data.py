"""A stock's yearly data, as they were used."""

from collections.abc import Iterable, Mapping

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span
from tier4cli.model.stock import SIZE_CLASSES, WEIGHTS, label
from tier4cli.report.document import Block, Table

_CATCHES = ("landings", "discards", "removals", "state")
_INDICES = ("cpue", "cpue_se", *SIZE_CLASSES, "proportion_old", "cpue_used")
_HEADINGS = {
    "removals": "Removals",
    "cpue_used": "CPUE used",
    "cpue_se": "Log SE",
    "lengths": "Fish measured",
}


def data_table(assessment: Assessment, factors: Mapping[str, Array]) -> list[Block]:
    history, filled = assessment.history, assessment.evidence.filled
    others = [name for name in (*_INDICES, *history.series) if name not in (*_CATCHES, "tac")]
    columns = _columns(history, _CATCHES)
    columns |= {
        heading: _cells(values, 3) for heading, values in factors.items() if np.isfinite(values).any()
    }
    columns |= _columns(history, [*others, "tac"])
    for at in np.flatnonzero(np.isin(history.years, filled)):
        columns[label("discards")][at] = f"*{columns[label('discards')][at]}"
    rows = [
        [str(year), *cells]
        for year, *cells in zip(history.years, *columns.values(), strict=True)
        if any(cells)
    ]
    reference = assessment.settings_used.get("reference_years")
    shaded = [
        at for at, row in enumerate(rows) if isinstance(reference, Span) and int(row[0]) in reference.years
    ]
    has_state = history.has("state") and history.has("landings")
    includes_state = assessment.settings.data.catch_includes_state
    notes = {
        "Shaded rows are the reference years.": shaded,
        "* Discards were blank, and were filled from other years.": filled,
        "Landings include State catch.": has_state and includes_state,
        "State catch has been added to the landings that were read.": has_state and not includes_state,
        "The TAC is that of the whole quota group.": assessment.quota_group and history.has("tac"),
    }
    note = text.sentences(*(sentence for sentence, applies in notes.items() if applies))
    caption = f"{assessment.name}: the data as used. Weights are in {history.units}."
    return [Table(caption, ["Year", *columns], rows, "lr", note, shaded=shaded)]


def _columns(history: History, names: Iterable[str]) -> dict[str, list[str]]:
    """A series that only repeats another is left out."""
    originals = {"cpue_used": "cpue", "removals": "landings"}
    return {
        _HEADINGS.get(name) or label(name): _cells(
            history[name], _places(name, history[name]), is_weight=name in WEIGHTS
        )
        for name in names
        if history.has(name)
        and not (
            name in originals and np.array_equal(history[name], history[originals[name]], equal_nan=True)
        )
    }


def _places(name: str, values: Array) -> int:
    """One number of decimal places for the whole column, so that it lines up."""
    known = values[np.isfinite(values)]
    if name in WEIGHTS or name == "lengths":
        return 0 if np.allclose(known, np.round(known), rtol=1e-9, atol=0) else 3 if max(known) < 1e4 else 1
    places = len(text.index(float(np.median(known))).partition(".")[2])
    return 4 if places == 5 else places


def _cells(values: Array, places: int, *, is_weight: bool = False) -> list[str]:
    shown = text.weight if is_weight else text.number
    return [shown(value, places) if np.isfinite(value) else "" for value in values]
