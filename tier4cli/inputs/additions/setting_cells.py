"""Account for the cells of the sheets that state settings, and find the notes among them."""

from collections.abc import Mapping, Sequence

from tier4cli.base.declarations import given
from tier4cli.base.text import key
from tier4cli.inputs.additions.ledger import Ledger, address_of
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.stock_list import Member, header_of
from tier4cli.inputs.vocabulary import SETTING_HEADINGS, VALUE_HEADINGS
from tier4cli.model.additions import Spot
from tier4cli.model.settings import Stated, setting_name
from tier4cli.model.stock import Stock

_OUR_HEADINGS = ("If blank", "Meaning", "Allowed")
_TREE_HEADINGS = ("leaf", "question", "yes", "no", "ifblank")


def account_for_settings(ledger: Ledger, stated: Mapping[str, Stated]) -> None:
    sheet = ledger.sheet
    if key(sheet.name) in ("commentary", "tree"):  # each is one setting, as a whole
        leaves = {column for _, column in sheet.find(lambda typed: key(typed) in _TREE_HEADINGS)}
        is_tree = key(sheet.name) == "tree"
        ledger.settle(address for address, _ in sheet.cells() if address[1] in leaves or not is_tree)
        return
    for name, setting in stated.items():
        if setting.place.cell and (setting.place.file, setting.place.sheet) == (sheet.file, sheet.name):
            ledger.locate(address_of(setting.place.cell), Spot("setting", name))
    ours: list[int] = []
    for row, line in sorted(sheet.rows.items()):
        texts = {column: as_text(value) for column, value in sorted(line.items())}
        keys = set(map(key, texts.values()))
        if not (keys.isdisjoint(SETTING_HEADINGS) or keys.isdisjoint(VALUE_HEADINGS)):
            is_ours = set(_OUR_HEADINGS) <= set(texts.values())
            ours = [column for column, heading in texts.items() if is_ours and heading in _OUR_HEADINGS]
            ledger.settle((row, column) for column in line)
        names = (
            (column, setting_name(typed)) for column, typed in texts.items() if not typed.startswith("#")
        )
        names_at, setting_named = next(((column, name) for column, name in names if name), (0, None))
        if setting_named:
            ledger.settle((row, column) for column in ours)
            ledger.locate((row, names_at), Spot("setting", setting_named))
            for address in ledger.unsettled(row):
                ledger.move(address, Spot("beside setting", setting_named))
            ledger.locate((row, names_at + 1), Spot("setting", setting_named))


def account_for_stock_list(ledger: Ledger, members: Sequence[Member], stocks: Sequence[Stock]) -> None:
    sheet = ledger.sheet
    header = given(header_of(sheet))
    rows = {
        address_of(member.stated["stock"].place.cell)[0] for member in members if "stock" in member.stated
    }
    names = [address_of(stock.place_of("stock").cell) for stock in stocks]
    for column, cell in sheet.rows[header].items():
        name = "stock" if column == names[0][1] else setting_name(as_text(cell))
        heading = Spot("setting", name) if name else Spot("beside stock", as_text(cell))
        ledger.locate((header, column), heading)
        ledger.settle((row, column) for row in rows)
        for number, (row, _) in enumerate(names):
            (ledger.locate if name else ledger.move)((row, column), heading._replace(stock=number))
