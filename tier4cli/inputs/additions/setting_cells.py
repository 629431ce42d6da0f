"""Account for the cells of the sheets that state settings, and find the notes among them."""

from collections.abc import Mapping, Sequence

from tier4cli.base.declarations import given
from tier4cli.base.text import key
from tier4cli.inputs.additions.ledger import Ledger, address_of, row_of
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.stock_list import Member, header_of
from tier4cli.inputs.vocabulary import SETTING_HEADINGS, VALUE_HEADINGS
from tier4cli.model.additions import Spot
from tier4cli.model.settings import Stated, setting_name
from tier4cli.model.stock import Stock

_OUR_HEADINGS = ("If blank", "Meaning", "Allowed")
_TREE_HEADINGS = ("leaf", "question", "yes", "no", "ifblank")


def account_for_settings(ledger: Ledger, stated: Mapping[str, Stated]) -> None:
    """Account for a Settings, Commentary or Tree sheet. A note on a setting's row stays beside that setting."""
    sheet = ledger.sheet
    if key(sheet.name) == "commentary":  # the whole sheet is one setting
        ledger.settle(address for address, _ in sheet.cells())
    elif key(sheet.name) == "tree":  # these columns together are one setting
        tree_columns = {column for _, column in sheet.find(lambda typed: key(typed) in _TREE_HEADINGS)}
        ledger.settle((row, column) for (row, column), _ in sheet.cells() if column in tree_columns)
    else:
        for name, setting in stated.items():
            if setting.place.cell and (setting.place.file, setting.place.sheet) == (sheet.file, sheet.name):
                ledger.locate(address_of(setting.place.cell), Spot("setting", name))
        _account_for_rows(ledger)


def _account_for_rows(ledger: Ledger) -> None:
    """Account for the headings of a Settings sheet, and for each row that names a setting."""
    our_columns: list[int] = []
    for row, line in sorted(ledger.sheet.rows.items()):
        texts = {column: as_text(value) for column, value in sorted(line.items())}
        keys = set(map(key, texts.values()))
        if keys.intersection(SETTING_HEADINGS) and keys.intersection(VALUE_HEADINGS):
            is_ours = set(_OUR_HEADINGS) <= set(texts.values())
            our_columns = [
                column for column, heading in texts.items() if is_ours and heading in _OUR_HEADINGS
            ]
            ledger.settle((row, column) for column in line)
        if named := _first_setting(texts):
            name_column, name = named
            ledger.settle((row, column) for column in our_columns)
            ledger.locate((row, name_column), Spot("setting", name))
            for address in ledger.unsettled(row):
                ledger.move(address, Spot("beside setting", name))
            ledger.locate((row, name_column + 1), Spot("setting", name))


def _first_setting(texts: dict[int, str]) -> tuple[int, str] | None:
    """Return the column and name of the first setting that a row names, unless # comments it out."""
    for column, typed in texts.items():
        if not typed.startswith("#") and (name := setting_name(typed)):
            return column, name
    return None


def account_for_stock_list(ledger: Ledger, members: Sequence[Member], stocks: Sequence[Stock]) -> None:
    """Account for a fishery's list of stocks. A column that is no setting stays beside each stock."""
    sheet = ledger.sheet
    header = given(header_of(sheet))
    member_rows = {
        row_of(member.stated["stock"].place.cell) for member in members if "stock" in member.stated
    }
    stock_rows = [row_of(stock.place_of("stock").cell) for stock in stocks]
    _, name_column = address_of(stocks[0].place_of("stock").cell)
    for column, cell in sheet.rows[header].items():
        setting = "stock" if column == name_column else setting_name(as_text(cell))
        heading = Spot("setting", setting) if setting else Spot("beside stock", as_text(cell))
        ledger.locate((header, column), heading)
        ledger.settle((row, column) for row in (*member_rows, *stock_rows))
        for number, row in enumerate(stock_rows):
            if setting:
                ledger.locate((row, column), heading._replace(stock=number))
            else:
                ledger.move((row, column), heading._replace(stock=number))
