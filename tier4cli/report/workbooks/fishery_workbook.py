"""Next year's workbook for a whole fishery: a row of settings for each stock, and long tables of their data."""

from collections.abc import Sequence

import numpy as np

from tier4cli.report.workbooks.next_year import Contents
from tier4cli.report.workbooks.stock_workbook import (
    CREATED,
    FIRST_SETTINGS,
    class_labels,
    heading_of,
    series_columns,
    without_noise,
)
from tier4cli.report.workbooks.writer import Workbook, Worksheet
from tier4cli.settings import declarations
from tier4cli.stock import LABELS

_NAME_WIDTH, _COLUMN_WIDTH = 28, 17


def fishery_workbook(stocks: Sequence[Contents]) -> bytes:
    book = Workbook("A fishery for tier4", CREATED)
    _stocks(book.sheet("Stocks"), stocks)
    if any(contents.series for contents in stocks):
        _data(book.sheet("Data"), stocks)
    if any(contents.lengths for contents in stocks):
        _lengths(book.sheet("Lengths"), stocks)
    return book.close()


def _start(sheet: Worksheet, headings: list[str]) -> None:
    sheet.put_row(0, headings, "heading")
    sheet.worksheet.set_column(0, 0, _NAME_WIDTH)
    sheet.worksheet.set_column(1, len(headings), _COLUMN_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)


def _stocks(sheet: Worksheet, stocks: Sequence[Contents]) -> None:
    stated = {"stock", "previous_tac", *(name for contents in stocks for name in contents.stated)}
    names = [name for name in dict.fromkeys([*FIRST_SETTINGS, *declarations()]) if name in stated]
    _start(sheet, ["Stock", *names[1:]])
    for row, contents in enumerate(stocks, 1):
        for column, name in enumerate(names):
            value = contents.typed(name)
            sheet.put(row, column, value, "input left text" if isinstance(value, str) else "input left")


def _data(sheet: Worksheet, stocks: Sequence[Contents]) -> None:
    wanted = {name for contents in stocks for name in series_columns(contents)}
    columns = [name for name in LABELS if name in wanted]
    odd_one = next((contents for contents in stocks if contents.settings.units != "t"), stocks[0])
    _start(sheet, ["Stock", "Year", *(heading_of(name, odd_one) for name in columns)])
    row = 0
    for contents in stocks:
        years = {year for by_year in contents.series.values() for year in by_year}
        for year in sorted(years | {contents.new_year} if contents.new_year else years):
            values = [contents.series.get(name, {}).get(year) for name in columns]
            cells = [
                contents.settings.about.stock,
                year,
                *(value and without_noise(value) for value in values),
            ]
            sheet.put_row(row := row + 1, cells, "input" if year == contents.new_year else "")


def _lengths(sheet: Worksheet, stocks: Sequence[Contents]) -> None:
    """Single fish have a row each, and no count."""
    _start(sheet, ["Stock", "Year", "Length midpoint", "Count"])
    row = 0
    for contents in stocks:
        if (lengths := contents.lengths) is None:
            continue
        for year, counts in zip(lengths.years, lengths.counts, strict=True):
            fish = np.repeat(lengths.lengths, counts.round().astype(int))
            lines = zip(class_labels(lengths), counts, strict=True) if lengths.classed else zip(fish)
            for line in lines:
                sheet.put_row(row := row + 1, [contents.settings.about.stock, year, *line])
