"""A last year that seems unfinished: it lacks a large fleet or zone, or some of its months."""

from collections.abc import Iterator
from itertools import islice
from statistics import median_low

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs import vocabulary
from tier4cli.inputs.account.findings import RowFinding
from tier4cli.inputs.account.parts import LARGE, Parts
from tier4cli.inputs.columns.adding import Addition, is_state
from tier4cli.inputs.columns.totals import Labelled
from tier4cli.inputs.values.labels import BLANK
from tier4cli.model.rows import RowFate

_USUAL_YEARS, _FEWEST_YEARS = 5, 3
"""The last year is compared with this many before it, if there are at least so many."""
_MONTHS = 12
_SHARE_OF_USUAL_DAYS = 0.9
"""The days that are fished vary by chance, so a year is short only below this share of the fewest in recent years."""


def late_parts(name: str, parts: Parts) -> Iterator[RowFinding]:
    """The large fleets and zones that are absent from the last year, since their figures may come in late."""
    *earlier, year = sorted(parts.whole) or [0]
    recent = earlier[-_USUAL_YEARS:]
    blank = {tag for blank in parts.blanks if blank.row.year == year for tag in blank.part}
    for part, weights in parts.broken.items():
        if (
            len(part) != 1
            or part[0].is_period
            or part[0] in blank
            or year in weights
            or len(recent) < _FEWEST_YEARS
        ):
            continue
        if all(parts.share(weights, other) > LARGE for other in recent) and not is_state(
            part[0].heading, part[0].shown
        ):
            message = (
                f"{parts.column} has nothing for {part[0]} in {year}, unlike the years before. If {year} is "
                f"unfinished, give --through {year - 1}; if none was caught, enter 0."
            )
            detail, warning = f"{part[0]} in {year}", CodedWarning("part-year", message)
            yield RowFinding(parts.column.table, RowFate.ABSENT, detail, series=name, warning=warning)


def late_periods(name: str, addition: Addition, last_year: float) -> Iterator[RowFinding]:
    """A last year that has fewer months, quarters or dates than the years before it."""
    periods = [index for index, dimension in enumerate(addition.dimensions) if dimension.kind == "period"]
    years = sorted((year for year in addition.by_year if year <= last_year), reverse=True)
    counts = (_count_periods(addition.by_year[year], periods) for year in years)
    if not periods or not (count := next(counts, 0)):
        return
    by_heading = vocabulary.PARTS_OF_A_YEAR.get(text.key(addition.dimensions[periods[0]].name), 0)
    recent = list(islice(filter(None, counts), _USUAL_YEARS)) or [by_heading]
    usual, year = median_low(recent), years[0]
    if count < (usual if usual <= _MONTHS else _SHARE_OF_USUAL_DAYS * min(recent)):
        message = (
            f"{addition.column} has {text.counted(count, 'part')} of the year in {year}, where {usual} are usual. If "
            f"{year} is unfinished, give --through {year - 1}; if nothing was caught in the others, enter 0."
        )
        warning = CodedWarning("part-year", message)
        yield RowFinding(
            addition.column.table, RowFate.ABSENT, f"part of {year}", series=name, warning=warning
        )


def _count_periods(rows: list[Labelled], periods: list[int]) -> int:
    """How many parts of a year the rows have, by the dimensions at these indices; 0 if they are of the whole year."""
    parts = {tuple(row.labels[index] for index in periods) for row in rows}
    are_whole_years = all(
        label == BLANK or vocabulary.is_whole(str(label)) for part in parts for label in part
    )
    return 0 if are_whole_years else len(parts)
