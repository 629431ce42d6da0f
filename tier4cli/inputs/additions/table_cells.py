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

_SERIES_BY_LABEL = {label: name for name, label in LABELS.items()}

_MARK = re.compile(r"[*†‡?(\[]")
"""On a year, as in "2025 (provisional)"."""


class TableAccounts:
    """Next year's workbook has a row for each stock and year, so only what is yearly can keep its column."""

    def __init__(self, fishery: Fishery, stocks: Sequence[Stock]) -> None:
        self._stocks, self._is_fishery = stocks, len(fishery.members) > 1
        self._is_narrowed = len(stocks) < len(fishery.members)
        self._sheets = {sheet.name: sheet for book in fishery.opened.books for sheet in book.sheets}
        self._rows = [OwnRows(fishery, stock.settings) for stock in stocks]
        readings = {
            (one.year_column, one.ignore_columns): one for one in (stock.settings.reading for stock in stocks)
        }
        self._whole = [
            long.table for reading in readings.values() for long in fishery.opened.tables(reading).every
        ]
        self._used = {(fate.place, fate.heading) for stock in stocks for fate in _used(stock)}
        self._headings = {"year", "stock", *map(str.casefold, OUR_HEADINGS)}
        self._columns: dict[object, OwnColumn] = {}
        self._not_yearly: set[object] = set()
        self.left: list[str] = []

    @property
    def columns(self) -> list[OwnColumn]:
        return [own for identity, own in self._columns.items() if identity not in self._not_yearly]

    def is_rewritten(self, sheet: Sheet) -> bool:
        """Whether it fed a stock, or would have if it had held any of its figures."""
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
        headings = (column.heading.text for table in self._tables_on(sheet) for column in table.ignored)
        return tuple(dict.fromkeys(headings))

    def account_for(self, ledger: Ledger, copy: OwnSheet) -> None:
        unread: set[Address] = set()
        for table in self._tables_on(ledger.sheet):
            for column in (table.years, *table.every_column, *table.ignored):
                ledger.settle(_header(column))
                ledger.settle(_address(column, row) for row in table.rows)
            unread.update(_address(table.years, row) for row in table.rows)
        if len(ledger.sheet.rows) == 1:  # a blank form
            ledger.settle(address for address, _ in ledger.sheet.cells())
        losses: list[str] = []
        for number, (stock, rows) in enumerate(zip(self._stocks, self._rows, strict=True)):
            tables = rows.on(self._sheets[ledger.sheet.name])
            if any(fate.place.page == ledger.sheet.whole.page for fate in stock.fates):
                for table in tables:
                    losses += self._account_for_stock(ledger, copy, table, number)
                    unread.difference_update(_address(table.years, row) for row in table.rows)
        if unread and not self._is_narrowed:
            losses.append(f"{text.counted(len(unread), 'row')} that no stock uses")
        self.left += [f"{ledger.title}: {loss}" for loss in dict.fromkeys(losses)]

    def _tables_on(self, sheet: Sheet) -> list[YearTable]:
        return [table for table in self._whole if table.sheet.name == sheet.name]

    def _account_for_stock(
        self, ledger: Ledger, copy: OwnSheet, table: YearTable, number: int
    ) -> Iterator[str]:
        """Yields what is lost."""
        stock = self._stocks[number]
        feeds = {(fate.place, fate.heading): _series_fed(fate) for fate in _used(stock)}
        parts: dict[str, list[str]] = {}
        _locate(ledger, table.years, table.rows, Spot("series", "year", number))
        for row in table.rows:
            label = copy.cells.get(address := _address(table.years, row), OwnCell(None)).value
            if isinstance(label, str) and _MARK.search(label):
                ledger.move(address, Spot("series", "year", number, row.year))
        for column in (*table.columns, *table.ignored):
            rows = table.rows if column in table.ignored else column.rows
            rows = [row for row in rows if row.year <= (stock.settings.data.through or row.year)]
            identity, heading = (column.place, column.heading.text), column.heading.text
            if series := feeds.get(identity):
                _locate(ledger, column, rows, Spot("series", series, number))
                parts.setdefault(series, []).append(f'"{heading}"')
            elif identity not in self._used and (column.values or not column.heading.series):
                if (cells := _yearly_cells(column, rows, copy)) is None:
                    self._not_yearly.add(identity)
                    yield f'column "{heading}", which has several figures a year'
                    continue
                if identity not in self._columns:
                    name = unused_name(heading or "Notes", self._headings)
                    self._columns[identity] = OwnColumn(name, {}, was_ignored=column in table.ignored)
                own = self._columns[identity]
                own.cells.update({(number, year): cell for year, cell in cells.items()})
                _locate(ledger, column, rows, Spot("own column", own.heading, number))
        for series, headings in parts.items():
            if headings[1:]:
                yield f"columns {text.listed(headings)}, but for their sum as {LABELS[series]}"
        kept = ("series", "unit", *(["stock"] if self._is_fishery else []))
        if labels := [f'"{one.name}"' for one in table.dimensions if one.kind not in kept]:
            yield f"the labels under {text.listed(labels)}, since the figures now have one row a year"


def _used(stock: Stock) -> Iterator[ColumnFate]:
    return (fate for fate in stock.fates if fate.fate is Fate.USED)


def _series_fed(fate: ColumnFate) -> str | None:
    return _SERIES_BY_LABEL.get(re.split(", | and ", fate.detail)[0])


def _cell_at(column: Column, line: int, block: int) -> Address:
    position = column.positions[block]
    return (position, line) if column.table.blocks[block].grid.across else (line, position)


def _address(column: Column, row: Row) -> Address:
    return _cell_at(column, row.line, row.block)


def _header(column: Column) -> Iterator[Address]:
    for at, block in enumerate(column.table.blocks):
        yield from (_cell_at(column, line, at) for line in range(block.anchor.line, block.anchor.first))


def _locate(ledger: Ledger, column: Column, rows: Sequence[Row], spot: Spot) -> None:
    for address in _header(column):
        ledger.locate(address, spot._replace(stock=None))
    for row in rows:
        ledger.locate(_address(column, row), spot._replace(year=row.year))


def _yearly_cells(column: Column, rows: Sequence[Row], copy: OwnSheet) -> dict[int, OwnCell] | None:
    """The notes of one year are joined. Nothing says whether its figures should be added, so that gives None."""
    by_year: dict[int, list[OwnCell]] = {}
    for row in rows:
        cell = copy.cells.get(_address(column, row), OwnCell(None))
        by_year.setdefault(row.year, []).append(OwnCell(cell.value, look=cell.look))
    yearly = {}
    for year, cells in by_year.items():
        values = list(dict.fromkeys(cell.value for cell in cells if cell.value is not None))
        if values and cells[1:] and column.is_quantity:
            return None
        if values:
            yearly[year] = OwnCell("; ".join(map(str, values))) if cells[1:] else cells[0]
    return yearly
