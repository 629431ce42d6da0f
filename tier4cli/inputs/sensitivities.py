"""The what-ifs that are asked for: on a Sensitivities sheet, or on the command line."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tier4cli.base.declarations import given
from tier4cli.base.errors import COMMAND_LINE, CodedWarning, InputError, Place, Problem, refuse
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.settings import Entry, entry_for, merge
from tier4cli.inputs.vocabulary import VALUE_HEADINGS, dimension_headed
from tier4cli.model.settings import Stated, build_settings, setting_name, state, unknown_setting
from tier4cli.model.settings.groups import StockSettings
from tier4cli.model.stock import WhatIf

_SHEET_NAMES = ("sensitivities", "sensitivity")
_NOTE = re.compile(r"#(?!\d)")
"""As on a Settings sheet; but "#1" is a name."""
_NAME_HEADINGS = ("name", "run", "scenario", "sensitivity")
FIXED = {*StockSettings.names(), "units"} - {"rule"}
"""With another of these it would be another stock, or could not stand in one table with the base case."""


class WhatIfRow(NamedTuple):
    stock: str
    """Blank for every stock."""
    stock_place: Place
    name: str
    entry: Entry


def is_sensitivities_sheet(sheet: Sheet) -> bool:
    """With the headings, and a name such as "Sensitivity tests". Any other may be a user's own notes."""
    return _is_so_named(sheet) and _header(sheet) is not None


def unread_sheets(sheets: Iterable[Sheet]) -> Iterator[CodedWarning]:
    for sheet in (sheet for sheet in sheets if _is_so_named(sheet) and sheet.find(_names_a_setting)):
        yield CodedWarning(
            "unused-setting",
            f'The sheet "{sheet.name}" names settings, but none was run. To run them, give it the headings "Name", '
            '"Setting" and "Value"; otherwise rename it.',
        )


def _is_so_named(sheet: Sheet) -> bool:
    return any(word in key(sheet.name) for word in _SHEET_NAMES)


def typed_what_ifs(pairs: Iterable[tuple[str, str]]) -> list[WhatIf]:
    """A run for each setting and value from the command line."""
    what_ifs = []
    for number, (typed, value) in enumerate(pairs, 1):
        ((name, stated),) = state({typed: value}).items()
        what_ifs.append(WhatIf(_run_name(name, name, stated.in_full, f"run {number}"), {name: stated}))
    refuse(problem for what_if in what_ifs for problem in _problems_of(what_if))
    return what_ifs


def rows_of(sheet: Sheet) -> Iterator[WhatIfRow]:
    """A row with no name goes on with the run above it, as under a merged cell. With no Name column, each is a run."""
    header_row, columns = given(_header(sheet))
    for at, cell in sheet.rows[header_row].items():
        if at not in columns.values() and key(as_text(cell)).rstrip("0123456789") in ("setting", "value"):
            message = (
                "Only one setting and value are read from a row. Give each further one a row, under "
                "the run's name."
            )
            yield WhatIfRow("", sheet.whole, "", Problem(sheet.place(header_row, at), message))
    name = stock = ""
    for row in (row for row in sorted(sheet.rows) if row > header_row):
        line = sheet.rows[row]
        cells = {heading: sheet.merged.get((row, at), (row, at)) for heading, at in columns.items()}
        values = {heading: sheet.rows.get(at[0], {}).get(at[1]) for heading, at in cells.items()}
        typed = {heading: as_text(value) for heading, value in values.items()}
        if _NOTE.match(as_text(line[min(line)])) or not (typed["setting"] or typed["value"]):
            continue
        goes_on = "name" in columns and not typed["name"] and bool(name)
        stock = typed.get("stock") or (stock if goes_on else "")
        name = (
            name
            if goes_on
            else typed.get("name")
            or _run_name(typed["setting"], setting_name(typed["setting"]), typed["value"], f"row {row}")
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
    """Rows of one name are one run. A stock's own row outranks one for every stock."""
    runs: dict[str, list[WhatIfRow]] = {}
    for row in rows:
        if not row.stock or _same_name(row.stock, stock):
            runs.setdefault(row.name.casefold(), []).append(row)
    what_ifs, problems = [], list[Problem]()
    for run in runs.values():
        changes: dict[str, Stated] = {}
        for is_own in (False, True):
            stated, faults = merge([row.entry for row in run if bool(row.stock) is is_own])
            changes, problems = changes | stated, problems + faults
        what_ifs.append(WhatIf(run[0].name, changes))
    return what_ifs, [*problems, *(problem for what_if in what_ifs for problem in _problems_of(what_if))]


def unknown_stocks(rows: Iterable[WhatIfRow], stocks: list[str]) -> Iterator[Problem]:
    """Rows that would be run for no stock."""
    strays = {row.stock: row for row in reversed(list(rows)) if row.stock}
    for typed, row in strays.items():
        if not any(_same_name(typed, stock) for stock in stocks):
            yield Problem(
                row.stock_place,
                f'No stock is called "{typed}".{suggestion(typed, stocks)} Name one of {some_of(stocks, "or")}, or '
                "leave the cell blank for every stock.",
            )


def _run_name(typed: str, setting: str | None, value: object, where: str) -> str:
    """For a run that was given none. `where` tells it from others whose values are withheld too."""
    stated = Stated.typed(setting or "", value, COMMAND_LINE)
    return f"{typed}={stated.value}" + (f" ({where})" if stated.confidential else "")


def _same_name(one: str, other: str) -> bool:
    return (key(one) or one) == (key(other) or other)


def _names_a_setting(typed: str) -> bool:
    """By its own name, and not by words that any note might hold."""
    return "_" in typed and setting_name(typed) is not None


def _header(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    """Its row, and the column of each heading."""
    tests: dict[str, Callable[[str], bool]] = {
        "name": lambda typed: key(typed) in _NAME_HEADINGS,
        "stock": lambda typed: dimension_headed(typed) == "stock",
        "setting": lambda typed: key(typed) in ("setting", "settings"),
        "value": lambda typed: key(typed) in VALUE_HEADINGS,
    }
    for row in sorted(sheet.rows):
        columns: dict[str, int] = {}
        for at, cell in sorted(sheet.rows[row].items()):
            if heading := next((name for name, test in tests.items() if test(as_text(cell))), None):
                columns.setdefault(heading, at)
        if {"setting", "value"} <= columns.keys():
            return row, columns
    return None


def _problems_of(what_if: WhatIf) -> Iterator[Problem]:
    for name, stated in what_if.changes.items():
        if name in FIXED:
            yield Problem(stated.place, f"A sensitivity cannot change {name}. Remove it.")
    try:
        build_settings(what_if.changes)
    except InputError as error:
        yield from error.problems
