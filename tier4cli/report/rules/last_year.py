"""An index that was standardised again, and so moved in most of its years: how it is known, and how it is drawn."""

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.advice.history import by_calendar
from tier4cli.advice.revisions import inputs_of
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import ratio
from tier4cli.model.stock import CPUE_SERIES
from tier4cli.report.chart import Line, Mark

_FEWEST_YEARS = 4
"""An index that moved in fewer years than this has only been corrected."""
_PALE_GREY = "#bdbdbd"


def restandardised(assessment: Assessment) -> list[str]:
    """The CPUE series, with their errors, of which most years differ from the last assessment's."""
    previous, revisions = assessment.evidence.previous, assessment.revisions
    if not (previous and revisions):
        return []
    moved = [cell.series for cell in revisions.cells if None not in (cell.previous, cell.now)]
    return [
        series
        for series in (*CPUE_SERIES, "cpue_se")
        if moved.count(series) >= max(_FEWEST_YEARS, len(previous.inputs.get(series, ())) / 2)
    ]


def greatest_move(assessment: Assessment, series: str) -> tuple[int, float] | None:
    """The year in which a restandardised series moved most, and by what share, apart from any change of scale."""
    years, previous = assessment.history.years, given(assessment.evidence.previous)
    now = by_calendar(inputs_of(assessment.stock).get(series, {}), years)
    changes = ratio(now, _on_scale_of(now, by_calendar(previous.inputs.get(series, {}), years))) - 1
    if not np.isfinite(changes).any():
        return None
    position = np.nanargmax(np.abs(changes))
    return int(years[position]), float(changes[position])


def last_years_line(assessment: Assessment, series: str, drawn: Array) -> list[Mark]:
    """Last year's values of a series that was restandardised, as a line to go behind those that are `drawn`."""
    previous, years = assessment.evidence.previous, assessment.history.years
    as_read = "cpue" if series == "cpue_used" else series
    if previous is None or as_read not in restandardised(assessment):
        return []
    then = _on_scale_of(drawn, by_calendar(previous.series(series), years))
    return [Line(years, then, "Last year's", _PALE_GREY, width=2.6)] if np.isfinite(then).any() else []


def _on_scale_of(now: Array, then: Array) -> Array:
    """An index has no scale of its own, so `then` is given the mean of `now` over the years that they share."""
    is_shared = np.isfinite(then) & np.isfinite(now)
    return then * ratio(now[is_shared].sum(), then[is_shared].sum())
