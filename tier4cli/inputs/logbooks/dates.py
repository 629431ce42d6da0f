"""A logbook's dates, as years and months. The order of their parts is settled for the column as a whole."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs.cells import Value
from tier4cli.inputs.logbooks.table import RecordColumn, remembered
from tier4cli.inputs.values.years import parse_year

_TIME = re.compile(r"[ T,:]+\d{1,2}(?::.*|\.\d{2}(?:\.\d{2})? ?[ap]m| ?[ap]m)$|:$", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_DATE = re.compile(r"[a-z\d]+(?:[-/., ]+[a-z\d]+){0,2}", re.ASCII)
_PART = re.compile(r"[a-z]+|\d+")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH, _EARLIEST_SERIAL = datetime.date(1899, 12, 30), datetime.date(1960, 1, 1)
"""A smaller serial number is more likely R's, which counts days from 1970."""
_LONGEST_SPAN = 60
"""Days that are taken for two-digit years give a span of years longer than this."""
_SAMPLE = 200

YearAndMonth: TypeAlias = tuple[int, int]
_NO_DATE: YearAndMonth = (0, 0)
_ORDERS = ("dmy", "mdy", "ymd")


class Dates(NamedTuple):
    """The year and month of each record. Both are 0 where its cell is blank, or is no date."""

    years: Array
    months: Array
    is_year_assumed: bool
    """Whether another order of day, month and year would do as well, and give other years."""
    is_month_assumed: bool
    is_mixed: bool
    """Whether some of the cells are dates only in another order."""


def has_dates(column: RecordColumn) -> bool:
    """Whether any cell is a date. A serial number counts, so the heading or a setting should say that it may be."""
    return bool(_readings(column)[1].any())


def starts_with_dates(column: RecordColumn) -> bool:
    """Whether most of a column's first different cells are whole dates, and not such as 44346 or Marlin 12."""
    days = [_day(cell) for cell in column.entries.others[:_SAMPLE]]
    in_full = (day for day in days if len(_PART.findall(str(day).lower())) >= len("dmy"))
    return 2 * sum(any(map(any, _in_each_order(day))) for day in in_full) > len(days)


@remembered
def dates_of(column: RecordColumn, beside: RecordColumn | None) -> Dates:
    """Read a column as dates, in the order that suits the most records and any column of years `beside` it."""
    positions, readings = _readings(column)
    counts = np.bincount(positions, minlength=len(readings))
    stated = None if beside is None else beside.map(lambda cell: parse_year(cell) or 0, np.int16)
    scores = [
        (0 if stated is None else _agreement(dates[:, 0][positions], stated), *_merits(dates, counts))
        for dates in readings.transpose(1, 0, 2)
    ]
    best = [order for order, score in enumerate(scores) if score == max(scores)]
    chosen = readings[:, best[0]]
    years, months = chosen[:, 0][positions], chosen[:, 1][positions]
    year_differs, month_differs = (readings[:, best] != chosen[:, None]).any(axis=(0, 1)).tolist()
    is_mixed = bool((readings.any(axis=(1, 2)) & ~chosen.any(axis=1)).any())
    return Dates(years, months, year_differs, month_differs, is_mixed)


def _agreement(years: Array, stated: Array) -> int:
    """Count the dates that are of their stated year in any century. A season runs into the year before or after."""
    return int(((years > 0) & ((years - stated + 1) % 100 <= 2)).sum())


def _merits(dates: Array, counts: Array) -> tuple[bool, int, bool]:
    """Say whether dates have a likely span of years, how many records have one, and whether their months vary.

    Dates on the first of each month are not all in January.
    """
    is_date = dates[:, 1] > 0
    if not is_date.any():
        return False, 0, False
    span_of_years, span_of_months = np.ptp(dates[is_date], axis=0)
    return bool(0 < span_of_years <= _LONGEST_SPAN), int(counts @ is_date), bool(span_of_months)


@remembered
def _readings(column: RecordColumn) -> tuple[Array, Array]:
    """Return each record's position among the different days, and the year and month of those in each order."""
    positions, cells = column.distinct
    # Nearly every time of day is different, so the minutes are cut off first, in the quickest way.
    of_cells, hours = _numbered(
        cell[: cell.find(":") + 1] or cell if type(cell) is str else cell for cell in cells
    )
    of_hours, days = _numbered(map(_day, hours))
    return of_hours[of_cells][positions], np.array([_in_each_order(day) for day in days], np.int16)


def _numbered(cells: Iterable[Value | None]) -> tuple[Array, list[Value | None]]:
    """Return each cell's position among the different ones, and those."""
    positions: dict[Value | None, int] = {}
    return np.array([positions.setdefault(cell, len(positions)) for cell in cells], np.int32), list(positions)


def _day(cell: Value | None) -> Value | None:
    """Return a cell without its time of day."""
    if isinstance(cell, str):
        return _TIME.sub("", cell)
    return cell // 1 if isinstance(cell, float) else cell


def _in_each_order(cell: Value | None) -> list[YearAndMonth]:
    """Return a cell's year and month if the day is first, if the month is, and if the year is."""
    if isinstance(cell, str) and re.fullmatch(r"\d{5}[.,]\d+|\d{5}|\d{8}", cell, re.ASCII):
        cell = float(re.split("[.,]", cell)[0])
    if isinstance(cell, float):
        cell = _numbered_date(cell)
    if isinstance(cell, datetime.date):
        return [_checked(cell.year, cell.month, cell.day)] * len(_ORDERS)
    if not (isinstance(cell, str) and _DATE.fullmatch(written := _WEEKDAY.sub("", cell).lower())):
        return [_NO_DATE] * len(_ORDERS)
    parts = _PART.findall(written)
    if len(parts) == 2 and parts[0].isalpha():  # June 2024, or Excel's Jun-24
        return [_in_order(["1", *parts], "dmy")] * len(_ORDERS)
    readings = [_in_order(parts, order) for order in _ORDERS]
    if any(map(str.isalpha, parts)) or len(parts[0]) == 4:  # the month is then in no doubt
        certain = next(filter(any, readings), _NO_DATE)
        return [reading if any(reading) else certain for reading in readings]
    return readings


def _numbered_date(number: float) -> datetime.date | None:
    """Return the date of a database's 20240331, or of Excel's serial number 45382."""
    latest = datetime.date(datetime.date.today().year + 1, 12, 31)
    try:
        if (_EARLIEST_SERIAL - _EXCEL_EPOCH).days <= number <= (latest - _EXCEL_EPOCH).days:
            return _EXCEL_EPOCH + datetime.timedelta(number)
        return datetime.date.fromisoformat(f"{number:.0f}")
    except ValueError:
        return None


def _in_order(parts: list[str], order: str) -> YearAndMonth:
    if len(parts) != len(order):
        return _NO_DATE
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if month[:3] in _MONTHS:
        month = str(_MONTHS.index(month[:3]) + 1)
    if not ((year + month + day).isdecimal() and len(year) in (2, 4) and max(len(month), len(day)) <= 2):
        return _NO_DATE
    this_year = datetime.date.today().year
    in_full = int(year) if len(year) == 4 else this_year - (this_year - int(year)) % 100
    return _checked(in_full, int(month), int(day))


def _checked(year: int, month: int, day: int) -> YearAndMonth:
    is_date = EARLIEST_YEAR <= year <= LATEST_YEAR and 1 <= month <= 12 and 1 <= day <= 31
    return (year, month) if is_date else _NO_DATE
