"""Next year's workbook for a whole fishery: shared settings, a row for each stock, and long tables of data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from tier4cli.model.additions import Additions, Spot
from tier4cli.model.settings import declarations
from tier4cli.model.stock import LABELS
from tier4cli.report.workbooks.next_year import Contents
from tier4cli.report.workbooks.own_sheets import Carrier
from tier4cli.report.workbooks.stock_workbook import (
    CREATED,
    FIRST_SETTINGS,
    class_labels,
    figures_of,
    heading_of,
    length_of_each_fish,
    put_settings,
    series_columns,
    years_of,
)
from tier4cli.report.workbooks.writer import Workbook, Worksheet

_NAME_WIDTH, _COLUMN_WIDTH = 28, 17


def fishery_workbook(stocks: Sequence[Contents], additions: Additions, last_file: str) -> bytes:
    """One .xlsx file for these stocks, with whatever its user added to last year's, which was called `last_file`."""
    book = Workbook("A fishery for tier4", CREATED)
    carrier = Carrier(book, additions, last_file)
    shared = _shared_values(stocks)
    _write_stocks(book.sheet("Stocks"), [_without_shared(contents, shared) for contents in stocks], carrier)
    if shared:
        fishery = replace(stocks[0], settings=stocks[0].settings.changed(**shared), stated=shared)
        put_settings(book.sheet("Settings"), fishery, list(shared), carrier)
    if carrier.columns or any(contents.series for contents in stocks):
        _write_data(book.sheet("Data"), stocks, carrier)
    if any(contents.lengths for contents in stocks):
        _write_lengths(book.sheet("Lengths"), stocks)
    carrier.finish()
    return book.close()


def _shared_values(stocks: Sequence[Contents]) -> dict[str, object]:
    """The settings that the fishery gives its stocks, in the order in which they are declared.

    They stay on a sheet of their own, so that a stock which is added takes them too.
    """
    shared = {name: contents.settings.as_given(name) for contents in stocks for name in contents.shared}
    stated_by_all = [name for name in declarations() if all(name in contents.stated for contents in stocks)]
    return {name: shared[name] for name in stated_by_all if name in shared}


def _without_shared(contents: Contents, shared: Mapping[str, object]) -> Contents:
    """A stock's contents, less the settings that it will take from the fishery's sheet."""
    taken = {
        name
        for name in contents.shared
        if name in shared and shared[name] == contents.settings.as_given(name)
    }
    return replace(contents, stated=set(contents.stated) - taken)


def _write_headings(sheet: Worksheet, headings: list[str]) -> None:
    sheet.put_row(0, headings, "heading")
    sheet.worksheet.set_column(0, 0, _NAME_WIDTH)
    sheet.worksheet.set_column(1, len(headings), _COLUMN_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)


def _write_stocks(sheet: Worksheet, stocks: Sequence[Contents], carrier: Carrier) -> None:
    """Write a row for each stock, with a column for each setting that any states, and then the user's notes."""
    stated = {"stock", "previous_tac", *(name for contents in stocks for name in contents.stated)}
    names = [name for name in dict.fromkeys([*FIRST_SETTINGS, *declarations()]) if name in stated]
    names += dict.fromkeys(name for contents in stocks for name in contents.for_single_rules)
    note_headings = carrier.names_of("beside stock")
    _write_headings(sheet, ["Stock" if name == "stock" else name for name in names] + note_headings)
    for column, name in enumerate(names):
        carrier.comment(sheet, 0, column, Spot("setting", name))
        for number, contents in enumerate(stocks):
            value = contents.typed(name)
            if name == "stock" and contents.is_commented_out:
                value = f"# {value}"
            sheet.put(
                number + 1, column, value, "input left text" if isinstance(value, str) else "input left"
            )
            carrier.comment(sheet, number + 1, column, Spot("setting", name, number))
    for column, heading in enumerate(note_headings, len(names)):
        carrier.comment(sheet, 0, column, Spot("beside stock", heading))
        for number in range(len(stocks)):
            sheet.put(number + 1, column, " | ".join(carrier.take(Spot("beside stock", heading, number))))


def _write_data(sheet: Worksheet, stocks: Sequence[Contents], carrier: Carrier) -> None:
    """Write a row for each stock and year. The headings give units only if all the stocks share them."""
    wanted = {name for contents in stocks for name in series_columns(contents)}
    columns = [name for name in LABELS if name in wanted]
    has_one_unit = len({contents.settings.units for contents in stocks}) == 1
    headings = [
        "Stock",
        "Year",
        *(heading_of(name, stocks[0]) if has_one_unit else LABELS[name] for name in columns),
    ]
    _write_headings(sheet, headings)

    def put_comments(row: int, numbers: Sequence[int | None], year: int | None) -> None:
        for column, name in enumerate(["year", *columns], 1):
            carrier.comment(sheet, row, column, *(Spot("series", name, number, year) for number in numbers))

    row = 0
    put_comments(row, [None], None)
    carrier.put_users_headings(sheet, len(headings))
    for label, numbers in _numbers_by_label(stocks).items():
        first = numbers[0]
        new_years = {stocks[number].new_year for number in numbers}
        years = carrier.years_of(first).union(*(years_of(stocks[number]) for number in numbers))
        for year in sorted(years):
            row += 1
            cells = [label, year, *figures_of(stocks[first], columns, year)]
            sheet.put_row(row, cells, "input" if year in new_years else "")
            put_comments(row, numbers, year)
            carrier.put_users_cells(sheet, row, len(headings), first, year)


def _numbers_by_label(stocks: Sequence[Contents]) -> dict[str, list[int]]:
    """The numbers of the stocks that take each label's rows. One stock under two rules has its rows once."""
    numbers: dict[str, list[int]] = {}
    for number, contents in enumerate(stocks):
        numbers.setdefault(contents.data_label, []).append(number)
    return numbers


def _write_lengths(sheet: Worksheet, stocks: Sequence[Contents]) -> None:
    _write_headings(sheet, ["Stock", "Year", "Length midpoint", "Count"])
    rows = (
        cells for first, *_ in _numbers_by_label(stocks).values() for cells in _length_rows(stocks[first])
    )
    for row, cells in enumerate(rows, 1):
        sheet.put_row(row, cells)


def _length_rows(contents: Contents) -> Iterator[list[object]]:
    """A stock's rows of lengths: one for each year and class, or else one for each fish, with no count."""
    stock, lengths = contents.data_label, contents.lengths
    if lengths is None:
        return
    for year, counts in zip(lengths.years, lengths.counts, strict=True):
        if lengths.classed:
            for label, count in zip(class_labels(lengths), counts, strict=True):
                yield [stock, year, label, count]
        else:
            for length in length_of_each_fish(lengths, counts):
                yield [stock, year, length]
