"""All that a stock's file holds beyond its figures and settings, so that next year's can hold it too."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tier4cli.base.declarations import shown
from tier4cli.base.text import key, some_of
from tier4cli.inputs.additions.copies import Original, unused_name
from tier4cli.inputs.additions.ledger import Address, Ledger, row_of
from tier4cli.inputs.additions.setting_cells import account_for_settings, account_for_stock_list
from tier4cli.inputs.additions.table_cells import TableAccounts
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.sheets import role_of
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.sensitivities import is_sensitivities_sheet, rows_of
from tier4cli.inputs.settings import is_settings_sheet
from tier4cli.model.additions import Additions, OurWords, OwnCell, OwnSheet, Remark
from tier4cli.model.stock import Stock

_RESERVED_SHEETS = ("Data", "Lengths", "Stocks", "History")  # the last is Excel's
_LENGTH_HEADINGS = ("stock", "species", "year", "length", "lengthmidpoint", "count")


def read_additions(path: Path, fishery: Fishery, stocks: Sequence[Stock], ours: OurWords) -> Additions:
    """Find everything of the user's in the file that these stocks were read from, which `fishery` has open.

    A sheet that tier4 will write afresh gives columns and remarks. Any other is copied whole. What can be
    neither is listed as left behind.
    """
    sheets = fishery.opened.sheets
    original, tables = Original(path, sheets), TableAccounts(fishery, stocks)
    with_data = {sheet.name for book in fishery.opened.books for sheet in book.sheets}
    with_lengths = {stock.lengths.source.place.sheet for stock in stocks if stock.lengths}
    taken = {name.casefold() for name in _RESERVED_SHEETS}
    if len(stocks) == 1:
        taken.add("read me")
    own_sheets: list[OwnSheet] = []
    remarks: list[Remark] = []
    left: list[str] = []
    for sheet in sheets:
        ledger, copy = Ledger(sheet), original.copy_of(sheet)
        if is_sensitivities_sheet(sheet) and fishery.members and (len(stocks) == 1 or fishery.is_narrowed):
            copy = _sensitivities_of(stocks[0])
        if is_settings_sheet(sheet):
            account_for_settings(ledger, fishery.opened.stated)
        elif sheet.name not in with_data and not is_sensitivities_sheet(sheet):
            account_for_stock_list(ledger, fishery.members, stocks)
        elif tables.is_rewritten(sheet):
            tables.account_for(ledger, copy)
        elif sheet.name in with_lengths or (key(sheet.name) == "lengths" and len(sheet.rows) < 2):
            ledger.settle(address for address, _ in sheet.cells())
            left += _lost_beside_lengths(ledger)
        elif _is_our_read_me(sheet):
            ledger.settle(_our_read_me_cells(sheet, ours.read_me_labels))
        else:
            left += original.losses(sheet, is_copied=True)
            if copy.cells:
                name = unused_name(sheet.name, taken, is_misread=bool(role_of(sheet)))
                own_sheets.append(replace(copy, name=name, ignored=tables.ignored_on(sheet)))
            continue
        remarks += ledger.remarks(copy, ours.comments)
        left += original.losses(sheet, is_copied=False)
    return Additions(
        own_sheets,
        tables.columns,
        remarks,
        [*tables.left, *left, *_unreadable(stocks), *original.wider_losses()],
    )


def _unreadable(stocks: Sequence[Stock]) -> list[str]:
    """Name the faulty cells that stop no assessment: those after `through`, or of a stock that is commented out."""
    places = (fault.problem.place for stock in stocks for fault in stock.series_problems)
    cells = list(dict.fromkeys(f"{place.sheet}!{place.cell}".lstrip("!") for place in places if place.cell))
    return [f"The figures of {some_of(cells)}, which cannot be read"] if cells else []


def without_runs(own_sheet: OwnSheet, names: Collection[str]) -> OwnSheet:
    """Return a copy of a Sensitivities sheet without the rows of these runs. Any other sheet stays as it is."""
    sheet = Sheet("", own_sheet.name)
    for (row, column), cell in own_sheet.cells.items():
        sheet.put(row, column, cell.value)
    if not is_sensitivities_sheet(sheet):
        return own_sheet
    unwanted = set(map(str.casefold, names))

    rows = {row_of(run.stock_place.cell) for run in rows_of(sheet) if run.name.casefold() in unwanted}
    kept = {(row, column): cell for (row, column), cell in own_sheet.cells.items() if row not in rows}
    return replace(own_sheet, cells=kept)


def _is_our_read_me(sheet: Sheet) -> bool:
    labels = {line.get(1) for line in sheet.rows.values()}
    return sheet.name == "Read me" and {"About", "To run it", "Sheets"} <= labels


def _our_read_me_cells(sheet: Sheet, labels: Collection[str]) -> Iterator[Address]:
    """Yield the cells of the title, and of each row with one of our labels. Any other is the user's."""
    for row, line in sheet.rows.items():
        if row == 1 or line.get(1) in labels:
            yield from ((row, 1), (row, 2))


def _lost_beside_lengths(ledger: Ledger) -> Iterator[str]:
    """Name any headings of a sheet of lengths that next year's will not have, since they may be the user's."""
    rows = ledger.sheet.rows
    if not rows:
        return
    headings = [value for value in rows[min(rows)].values() if isinstance(value, str)]
    lost = [
        f'"{heading}"'
        for heading in headings
        if not (heading[0].isdigit() or key(heading) in _LENGTH_HEADINGS)
    ]
    if lost:
        yield f"{ledger.title}: all but the lengths and their counts. It had {some_of(lost)}"


def _sensitivities_of(stock: Stock) -> OwnSheet:
    """Return a Sensitivities sheet with only this stock's runs.

    One stock's workbook has no Stock column to tell its runs from the rest of the fishery's.
    """
    rows = [
        (what_if.name, name, shown(stated.in_full))
        for what_if, _ in stock.what_ifs
        for name, stated in what_if.changes.items()
    ]
    cells = {
        (row, column): OwnCell(value)
        for row, line in enumerate([("Name", "Setting", "Value"), *rows], 1)
        for column, value in enumerate(line, 1)
    }
    return OwnSheet("Sensitivities", cells, widths={(1, 3): 28})
