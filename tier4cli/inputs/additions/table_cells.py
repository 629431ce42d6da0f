"""Account for the cells of the tables that fed some stocks, and find the user's own columns among them."""

import re
from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.inputs.additions.copies import unused_name
from tier4cli.inputs.additions.ledger import Address, Ledger
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.sheets import role_of
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.model.additions import OwnCell, OwnColumn, OwnSheet, Spot
from tier4cli.model.stock import LABELS, OUR_HEADINGS, ColumnFate, Fate, Stock

_YEAR_MARK = re.compile(r"[*†‡?(\[]")
"""The start of a remark on a year, as in "2025 (provisional)"."""


class TableAccounts:
    """Accounts for the tables of years in one file, and gathers the user's own columns from them.

    Next year's workbook has a row for each stock and year, so only what is yearly can keep its column.
    """

    def __init__(self, fishery: Fishery, stocks: Sequence[Stock]) -> None:
        self._stocks, self._is_fishery = stocks, len(fishery.members) > 1 or len(stocks) > 1
        self._is_narrowed = fishery.is_narrowed
        self._sheets = {sheet.name: sheet for book in fishery.opened.books for sheet in book.sheets}
        self._stock_rows = [OwnRows(fishery, stock.settings) for stock in stocks]
        every_reading = [stock.settings.reading for stock in stocks]
        readings = {(reading.year_column, reading.ignore_columns): reading for reading in every_reading}
        self._tables = [
            long.table for reading in readings.values() for long in fishery.opened.tables(reading).every
        ]
        self._used = {(fate.place, fate.heading) for stock in stocks for fate in _used_columns(stock)}
        self._headings = {"year", "stock", *map(str.casefold, OUR_HEADINGS)}
        self._columns: dict[object, OwnColumn] = {}
        self._not_yearly: set[object] = set()
        self.left: list[str] = []

    @property
    def columns(self) -> list[OwnColumn]:
        """The user's own columns that have one value a year."""
        return [column for identity, column in self._columns.items() if identity not in self._not_yearly]

    def is_rewritten(self, sheet: Sheet) -> bool:
        """Whether a sheet will be written afresh: it fed a stock, or would have if it had held figures."""
        if any(place.page == sheet.whole.page for place, _ in self._used):
            return True
        tables, is_data = self._tables_on(sheet), text.key(sheet.name) == "data"
        if (
            self._is_fishery
            and (is_data or role_of(sheet))
            and any(table.of_kind("stock") for table in tables)
        ):
            return True
        has_figures = any(column.values for table in tables for column in table.columns)
        return is_data and not has_figures and (bool(tables) or len(sheet.rows) < 2)

    def ignored_on(self, sheet: Sheet) -> tuple[str, ...]:
        """Return the headings on a sheet that `ignore_columns` lists."""
        headings = (column.heading.text for table in self._tables_on(sheet) for column in table.ignored)
        return tuple(dict.fromkeys(headings))

    def account_for(self, ledger: Ledger, copy: OwnSheet) -> None:
        """Account for the cells of every table on the ledger's sheet, and add what is lost to `left`."""
        unread: set[Address] = set()
        for table in self._tables_on(ledger.sheet):
            for column in (table.years, *table.every_column, *table.ignored):
                ledger.settle(_heading_cells(column))
                ledger.settle(_address(column, row) for row in table.rows)
            unread.update(_address(table.years, row) for row in table.rows)
        if len(ledger.sheet.rows) == 1:  # a blank form
            ledger.settle(address for address, _ in ledger.sheet.cells())
        losses: list[str] = []
        for number, (stock, rows) in enumerate(zip(self._stocks, self._stock_rows, strict=True)):
            tables = rows.on(self._sheets[ledger.sheet.name])
            if any(fate.place.page == ledger.sheet.whole.page for fate in stock.fates):
                for table in tables:
                    losses += self._account_for_stock(ledger, copy, table, number)
                    unread.difference_update(_address(table.years, row) for row in table.rows)
        if unread and not self._is_narrowed:
            losses.append(f"{text.counted(len(unread), 'row')} that no stock uses")
        self.left += [f"{ledger.title}: {loss}" for loss in dict.fromkeys(losses)]

    def _tables_on(self, sheet: Sheet) -> list[YearTable]:
        return [table for table in self._tables if table.sheet.name == sheet.name]

    def _account_for_stock(
        self, ledger: Ledger, copy: OwnSheet, table: YearTable, number: int
    ) -> Iterator[str]:
        """Account for a table's cells of the stock with this number, and yield what is lost, in words."""
        stock = self._stocks[number]
        feeds = {(fate.place, fate.heading): _series_fed(fate) for fate in _used_columns(stock)}
        headings_by_series: dict[str, list[str]] = {}
        _account_for_years(ledger, copy, table, number)
        for column in (*table.columns, *table.ignored):
            rows = table.rows if column in table.ignored else column.rows
            identity, heading = (column.place, column.heading.text), column.heading.text
            if series := feeds.get(identity):
                _locate(ledger, column, rows, Spot("series", series, number))
                headings_by_series.setdefault(series, []).append(f'"{heading}"')
            elif identity not in self._used and (column.values or not column.heading.series):
                if (cells := _yearly_cells(column, rows, copy)) is None:
                    self._not_yearly.add(identity)
                    yield f'column "{heading}", which has several figures a year'
                    continue
                if identity not in self._columns:
                    name = unused_name(heading or "Notes", self._headings)
                    self._columns[identity] = OwnColumn(name, {}, was_ignored=column in table.ignored)
                own_column = self._columns[identity]
                own_column.cells.update({(number, year): cell for year, cell in cells.items()})
                _locate(ledger, column, rows, Spot("own column", own_column.heading, number))
        for series, headings in headings_by_series.items():
            if len(headings) > 1:
                yield f"columns {text.listed(headings)}, but for their sum as {LABELS[series]}"
        kept_kinds = ("series", "unit", "stock") if self._is_fishery else ("series", "unit")
        if labels := [
            f'"{dimension.name}"' for dimension in table.dimensions if dimension.kind not in kept_kinds
        ]:
            yield f"the labels under {text.listed(labels)}, since the figures now have one row a year"


def _account_for_years(ledger: Ledger, copy: OwnSheet, table: YearTable, number: int) -> None:
    """Account for a stock's column of years. A year with a remark on it is kept as a comment."""
    _locate(ledger, table.years, table.rows, Spot("series", "year", number))
    for row in table.rows:
        address = _address(table.years, row)
        label = copy.cells.get(address, OwnCell(None)).value
        if isinstance(label, str) and _YEAR_MARK.search(label):
            ledger.move(address, Spot("series", "year", number, row.year))


def _used_columns(stock: Stock) -> Iterator[ColumnFate]:
    """The columns that are written afresh. The effort behind a CPUE is not, and so is carried as the user's own."""
    effort = ("cpue",) if stock.has_unstandardised_cpue else None
    return (fate for fate in stock.fates if fate.fate is Fate.USED and fate.series != effort)


def _series_fed(fate: ColumnFate) -> str | None:
    """Return the first series that a column fed, or None if it had another use."""
    return fate.series[0] if fate.series else None


def _cell_at(column: Column, line: int, block: int) -> Address:
    """Return the address of a column's cell on one line of a block, whose years may run across or down."""
    position = column.positions[block]
    return (position, line) if column.table.blocks[block].grid.across else (line, position)


def _address(column: Column, row: Row) -> Address:
    return _cell_at(column, row.line, row.block)


def _heading_cells(column: Column) -> Iterator[Address]:
    for index, block in enumerate(column.table.blocks):
        yield from (_cell_at(column, line, index) for line in range(block.anchor.line, block.anchor.first))


def _locate(ledger: Ledger, column: Column, rows: Sequence[Row], spot: Spot) -> None:
    """Send the comments on a column's heading, and on its cells in these rows, to a spot."""
    for address in _heading_cells(column):
        ledger.locate(address, spot._replace(stock=None))
    for row in rows:
        ledger.locate(_address(column, row), spot._replace(year=row.year))


def _yearly_cells(column: Column, rows: Sequence[Row], copy: OwnSheet) -> dict[int, OwnCell] | None:
    """Return a column's cell for each year, joining the notes of a year that has several rows.

    It is None if such a year has figures, since nothing says whether they should be added.
    """
    by_year: dict[int, list[OwnCell]] = {}
    for row in rows:
        cell = copy.cells.get(_address(column, row), OwnCell(None))
        by_year.setdefault(row.year, []).append(OwnCell(cell.value, look=cell.look))
    yearly = {}
    for year, cells in by_year.items():
        values = list(dict.fromkeys(cell.value for cell in cells if cell.value is not None))
        if values and len(cells) > 1 and column.is_quantity:
            return None
        if values:
            yearly[year] = OwnCell("; ".join(map(str, values))) if len(cells) > 1 else cells[0]
    return yearly
