"""Next year's workbook for a whole fishery: shared settings, a row for each stock, and long tables of data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.model.additions import Additions, Spot
from tier4cli.model.settings import declarations
from tier4cli.model.stock import LABELS
from tier4cli.report.workbooks.next_year import Contents
from tier4cli.report.workbooks.own_sheets import Carrier
from tier4cli.report.workbooks.stock_workbook import (
    CREATED,
    FIRST_SETTINGS,
    class_labels,
    heading_of,
    put_settings,
    series_columns,
    without_noise,
    years_of,
)
from tier4cli.report.workbooks.writer import Workbook, Worksheet

_NAME_WIDTH, _COLUMN_WIDTH = 28, 17


def fishery_workbook(stocks: Sequence[Contents], additions: Additions, last_file: str) -> bytes:
    book = Workbook("A fishery for tier4", CREATED)
    carrier = Carrier(book, additions, last_file)
    shared = _shared_values(stocks)
    _stocks(book.sheet("Stocks"), [_without(shared, contents) for contents in stocks], carrier)
    if shared:
        fishery = replace(stocks[0], settings=stocks[0].settings.changed(**shared), stated=shared)
        put_settings(book.sheet("Settings"), fishery, list(shared), carrier)
    if carrier.columns or any(contents.series for contents in stocks):
        _data(book.sheet("Data"), stocks, carrier)
    if any(contents.lengths for contents in stocks):
        _lengths(book.sheet("Lengths"), stocks)
    carrier.finish()
    return book.close()


def _shared_values(stocks: Sequence[Contents]) -> dict[str, object]:
    """They stay on a sheet of their own, so that a stock which is added takes them too."""
    shared = {name: contents.settings[name] for contents in stocks for name in contents.shared}
    in_all = (name for name in declarations() if all(name in contents.stated for contents in stocks))
    return {name: shared[name] for name in in_all if name in shared}


def _without(shared: Mapping[str, object], contents: Contents) -> Contents:
    same = {name for name in contents.shared if name in shared and shared[name] == contents.settings[name]}
    return replace(contents, stated=set(contents.stated) - same)


def _start(sheet: Worksheet, headings: list[str]) -> None:
    sheet.put_row(0, headings, "heading")
    sheet.worksheet.set_column(0, 0, _NAME_WIDTH)
    sheet.worksheet.set_column(1, len(headings), _COLUMN_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)


def _stocks(sheet: Worksheet, stocks: Sequence[Contents], carrier: Carrier) -> None:
    stated = {"stock", "previous_tac", *(name for contents in stocks for name in contents.stated)}
    names = [name for name in dict.fromkeys([*FIRST_SETTINGS, *declarations()]) if name in stated]
    notes = carrier.names_of("beside stock")
    _start(sheet, ["Stock", *names[1:], *notes])
    spots = [*(Spot("setting", name) for name in names), *(Spot("beside stock", name) for name in notes)]
    for column, spot in enumerate(spots):
        carrier.comment(sheet, 0, column, spot)
        for number, contents in enumerate(stocks):
            own = spot._replace(stock=number)
            if spot.part == "setting":
                value = contents.typed(spot.name)
                sheet.put(
                    number + 1, column, value, "input left text" if isinstance(value, str) else "input left"
                )
                carrier.comment(sheet, number + 1, column, own)
            else:
                sheet.put(number + 1, column, " | ".join(carrier.take(own)))


def _data(sheet: Worksheet, stocks: Sequence[Contents], carrier: Carrier) -> None:
    wanted = {name for contents in stocks for name in series_columns(contents)}
    columns = [name for name in LABELS if name in wanted]
    units = {contents.settings.units for contents in stocks}
    headings = [
        "Stock",
        "Year",
        *(LABELS[name] if len(units) > 1 else heading_of(name, stocks[0]) for name in columns),
    ]
    _start(sheet, headings)

    def add_own(row: int, stock: int | None, year: int | None) -> None:
        for column, name in enumerate(["year", *columns], 1):
            carrier.comment(sheet, row, column, Spot("series", name, stock, year))
        carrier.put_own_columns(sheet, row, len(headings), stock, year)

    add_own(row := 0, None, None)
    for number, contents in enumerate(stocks):
        for year in sorted(years_of(contents) | carrier.years_of(number)):
            values = (contents.series.get(name, {}).get(year) for name in columns)
            cells = [
                contents.settings.about.stock,
                year,
                *(value and without_noise(value) for value in values),
            ]
            sheet.put_row(row := row + 1, cells, "input" if year == contents.new_year else "")
            add_own(row, number, year)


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
