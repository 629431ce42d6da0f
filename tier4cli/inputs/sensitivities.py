"""The what-ifs that are asked for: on a Sensitivities sheet, on the command line, or from Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from tier4cli.base.declarations import given
from tier4cli.base.errors import COMMAND_LINE, CodedWarning, InputError, Place, Problem, refuse
from tier4cli.base.text import key, printable, some_of, suggestion
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.settings import Entry, entry_for, merge
from tier4cli.inputs.vocabulary import NOTE_MARK, VALUE_HEADINGS, dimension_headed
from tier4cli.model.settings import Stated, build_settings, layered, setting_name, state, unknown_setting
from tier4cli.model.settings.groups import StockSettings
from tier4cli.model.stock import WhatIf

_SHEET_NAMES = ("sensitivities", "sensitivity")
_NAME_HEADINGS = ("name", "run", "scenario", "sensitivity")
_TITLE_ROWS = 5
FIXED = {*StockSettings.names(), "units", "advice_year"} - {"rule"}
"""The settings that no what-if may change: it would be another stock, or could not share the base case's table."""


class WhatIfRow(NamedTuple):
    """One setting of one run on a Sensitivities sheet."""

    stock: str
    """Blank for every stock."""
    stock_place: Place
    name: str
    entry: Entry


def is_sensitivities_sheet(sheet: Sheet) -> bool:
    """Whether a sheet has the headings, and a name such as "Sensitivity tests". Any other may be notes."""
    return _is_so_named(sheet) and _header(sheet) is not None


def unread_sheets(sheets: Iterable[Sheet]) -> Iterator[CodedWarning]:
    """A warning for each sheet that looks meant for sensitivities, but lacks their headings or their name."""
    for sheet in sheets:
        if _is_so_named(sheet) and sheet.find(_names_a_setting):
            remedy = 'give it the headings "Name", "Setting" and "Value"; otherwise rename it'
        elif sheet.name and _has_named_runs(sheet):
            remedy = 'call it "Sensitivities"; otherwise change its headings'
        else:
            continue
        yield CodedWarning(
            "unused-setting",
            f'The sheet "{sheet.name}" names settings, but none was run. To run them, {remedy}.',
        )


def _has_named_runs(sheet: Sheet) -> bool:
    """Whether a sheet has the headings Name, Setting and Value near its top, and a row beneath them."""
    header = _header(sheet, list(islice(sheet.rows, _TITLE_ROWS)))
    return header is not None and "name" in header[1] and max(sheet.rows) > header[0]


def _is_so_named(sheet: Sheet) -> bool:
    return any(word in key(sheet.name) for word in _SHEET_NAMES)


def checked_what_ifs(runs: Mapping[str, Mapping[str, object]]) -> list[WhatIf]:
    """The runs that were asked for, from each one's name and settings. Raises `InputError`."""
    what_ifs = [WhatIf(printable(name), state(settings)) for name, settings in runs.items()]
    refuse(problem for what_if in what_ifs for problem in _problems_of(what_if))
    return what_ifs


def named_runs(pairs: Iterable[tuple[str, str]], place: Place) -> dict[str, dict[str, Stated]]:
    """A run for each setting and value, named after them."""
    runs = {}
    for number, (typed, value) in enumerate(pairs, 1):
        ((name, stated),) = state({typed: value}, place).items()
        runs[_run_name(name, name, stated.in_full, f"run {number}")] = {name: stated}
    return runs


def rows_of(sheet: Sheet) -> Iterator[WhatIfRow]:
    """The rows of a Sensitivities sheet.

    A row with no name goes on with the run above it, as under a merged cell. With no Name column, each is a run.
    """
    header_row, columns = given(_header(sheet))
    for column, cell in sheet.rows[header_row].items():
        if column not in columns.values() and key(as_text(cell)).rstrip("0123456789") in ("setting", "value"):
            message = (
                "Only one setting and value are read from a row. Give each further one a row, under "
                "the run's name."
            )
            yield WhatIfRow("", sheet.whole, "", Problem(sheet.place(header_row, column), message))
    name = stock = ""
    for row in (row for row in sorted(sheet.rows) if row > header_row):
        line = sheet.rows[row]
        cells = {
            heading: sheet.merged.get((row, column), (row, column)) for heading, column in columns.items()
        }
        values = {heading: sheet.rows.get(top, {}).get(left) for heading, (top, left) in cells.items()}
        typed = {heading: as_text(value) for heading, value in values.items()}
        if NOTE_MARK.match(as_text(line[min(line)])) or not (typed["setting"] or typed["value"]):
            continue
        goes_on = "name" in columns and not typed["name"] and bool(name)
        stock = typed.get("stock") or (stock if goes_on else "")
        if not goes_on:
            name = typed.get("name") or _run_name(
                typed["setting"], setting_name(typed["setting"]), typed["value"], f"row {row}"
            )
        setting_place, value_place = (sheet.place(*cells[heading]) for heading in ("setting", "value"))
        entry: Entry
        if not typed["setting"]:
            entry = Problem(
                setting_place, "This row has a value, but no setting. Name one, or clear the row."
            )
        elif (setting := setting_name(typed["setting"])) is None:
            entry = unknown_setting(typed["setting"], setting_place)
        elif (value := values["value"]) is None:
            entry = Problem(value_place, f'{setting} has no value. Give one, or "off" to turn it off.')
        else:
            entry = entry_for(setting, value, value_place)
        yield WhatIfRow(stock, sheet.place(*cells.get("stock", cells["setting"])), name, entry)


def what_ifs_in(rows: Iterable[WhatIfRow], stock: str) -> tuple[list[WhatIf], list[Problem]]:
    """A stock's runs, and their problems. Rows of one name are one run, and its own row outranks one for all."""
    runs: dict[str, list[WhatIfRow]] = {}
    for row in rows:
        if not row.stock or _same_name(row.stock, stock):
            runs.setdefault(row.name.casefold(), []).append(row)
    what_ifs, problems = [], list[Problem]()
    for run in runs.values():
        for_all, faults_for_all = merge([row.entry for row in run if not row.stock])
        for_stock, faults_for_stock = merge([row.entry for row in run if row.stock])
        what_ifs.append(WhatIf(run[0].name, layered(for_all, for_stock)))
        problems += [*faults_for_all, *faults_for_stock]
    return what_ifs, [*problems, *(problem for what_if in what_ifs for problem in _problems_of(what_if))]


def unknown_stocks(rows: Iterable[WhatIfRow], stocks: list[str]) -> Iterator[Problem]:
    """A problem for each name that is no stock's, at the first row that has it."""
    strays = {row.stock: row for row in reversed(list(rows)) if row.stock}
    for typed, row in strays.items():
        if not any(_same_name(typed, stock) for stock in stocks):
            yield Problem(
                row.stock_place,
                f'No stock is called "{typed}".{suggestion(typed, stocks)} Name one of {some_of(stocks, "or")}, or '
                "leave the cell blank for every stock.",
            )


def _run_name(typed: str, setting: str | None, value: object, where: str) -> str:
    """The name of a run that was given none. `where` tells it from others whose values are withheld too."""
    stated = Stated.typed(setting or "", value, COMMAND_LINE)
    return f"{typed}={stated.value}" + (f" ({where})" if stated.is_withheld else "")


def _same_name(one: str, other: str) -> bool:
    return (key(one) or one) == (key(other) or other)


def _names_a_setting(typed: str) -> bool:
    """Whether text is a setting's exact name, and not merely words that any note might hold."""
    return "_" in typed and setting_name(typed) is not None


def _header(sheet: Sheet, among: Iterable[int] = ()) -> tuple[int, dict[str, int]] | None:
    """The row of a Sensitivities sheet's headings, and the column of each. `among` limits the rows searched."""
    tests: dict[str, Callable[[str], bool]] = {
        "name": lambda typed: key(typed) in _NAME_HEADINGS,
        "stock": lambda typed: dimension_headed(typed) == "stock",
        "setting": lambda typed: key(typed) in ("setting", "settings"),
        "value": lambda typed: key(typed) in VALUE_HEADINGS,
    }
    for row in sorted(among or sheet.rows):
        columns: dict[str, int] = {}
        for column, cell in sorted(sheet.rows[row].items()):
            if heading := next((name for name, test in tests.items() if test(as_text(cell))), None):
                columns.setdefault(heading, column)
        if {"setting", "value"} <= columns.keys():
            return row, columns
    return None


def _problems_of(what_if: WhatIf) -> Iterator[Problem]:
    for name, stated in what_if.changes.items():
        if name in FIXED:
            yield Problem(stated.place, f"A sensitivity cannot change {name}. Remove it.", name)
    try:
        build_settings(what_if.changes)
    except InputError as error:
        yield from error.problems
