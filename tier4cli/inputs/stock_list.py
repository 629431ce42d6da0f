"""A Stocks sheet: a row for each stock of a fishery, and a column for each setting."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tier4cli.base.errors import InputError, Problem, refuse
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.settings import entry_for, merge
from tier4cli.inputs.values.labels import label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings import Stated, setting_name, unknown_setting

_HEADER_SEARCH = 30


class Member(NamedTuple):
    """One stock of a fishery, with the settings that are its own."""

    name: str
    stated: dict[str, Stated]
    problems: tuple[Problem, ...] = ()


def header_of(sheet: Sheet) -> int | None:
    """The row with a heading such as Stock or Species, unless it is that of a table of years."""
    for row in sorted(sheet.rows)[:_HEADER_SEARCH]:
        headings = [as_text(cell) for cell in sheet.rows[row].values()]
        if any(vocabulary.dimension_headed(heading) == "stock" for heading in headings):
            return None if any(map(vocabulary.is_year_heading, headings)) else row
    return None


def states_settings(sheet: Sheet, header: int) -> bool:
    return any(setting_name(as_text(cell)) not in (None, "stock") for cell in sheet.rows[header].values())


def members_of(sheet: Sheet) -> list[Member]:
    """The stocks of a list. A fault in the headings stops them all, and one in a row stops only that stock."""
    header = header_of(sheet)
    if header is None:
        raise InputError.at(
            sheet.whole, 'A list of stocks needs the heading "Stock", over their names. Add it.'
        )
    headings = {column: as_text(cell) for column, cell in sheet.rows[header].items()}
    of_stocks = (
        column for column, heading in headings.items() if vocabulary.dimension_headed(heading) == "stock"
    )
    name_column = min(of_stocks, key=lambda column: key(headings[column]) != "stock")
    refuse(_heading_problems(sheet, header, name_column))
    names = {column: name for column, heading in headings.items() if (name := setting_name(heading))} | {
        name_column: "stock"
    }
    members: dict[object, Member] = {}
    for row in (row for row in sorted(sheet.rows) if row > header):
        line, place = sheet.rows[row], sheet.place(row, name_column)
        filled = {column: cell for column, cell in line.items() if column in names and not is_missing(cell)}
        if (
            not filled
            or as_text(line[min(line)]).startswith("#")
            or vocabulary.is_whole(as_text(line.get(name_column)))
        ):
            continue
        stated, problems = merge(
            [entry_for(names[column], cell, sheet.place(row, column)) for column, cell in filled.items()]
        )
        name = as_text(filled.get(name_column))
        if not name:
            problems.append(
                Problem(place, "This row has settings, but no stock's name. Give one, or clear the row.")
            )
        elif row in sheet.ragged or not line.keys() <= sheet.rows[header].keys():
            problems.append(
                Problem(
                    place,
                    "This row has a value with no heading. Head it, or put quotation marks round any commas.",
                )
            )
        identity = (label_of(name), str(stated["rule"].value) if "rule" in stated else "") if name else row
        if identity in members:
            problems.append(Problem(place, f"{name} has two rows. Keep one, or give each its own name."))
        members[row if identity in members else identity] = Member(
            name or f"row {row}", stated, tuple(problems)
        )
    if not members:
        raise InputError.at(sheet.whole, "No stock is listed. Give each a row under the headings.")
    return _with_group_sizes(list(members.values()))


def _heading_problems(sheet: Sheet, header: int, name_column: int) -> Iterator[Problem]:
    seen = set()
    for column, cell in sheet.rows[header].items():
        typed, place = as_text(cell), sheet.place(header, column)
        if (name := "stock" if column == name_column else setting_name(typed)) is None:
            if not (vocabulary.is_notes(typed) or typed.startswith("#")):
                problem = unknown_setting(typed, place)
                yield Problem(
                    place, f"{problem.message} To keep the column as a note, put # before its heading."
                )
        elif name in seen:
            yield Problem(place, f"{name} has two columns. Keep one.")
        seen.add(name)


def _with_group_sizes(members: list[Member]) -> list[Member]:
    """The stocks, each with the size that the list shows its quota group to have."""
    grouped = [(member, member.stated["quota_group"]) for member in members if "quota_group" in member.stated]
    sizes = Counter(key(str(group.value)) for _, group in grouped)
    for member, group in grouped:
        if (size := sizes[key(str(group.value))]) > 2:
            member.stated.setdefault("quota_group_size", Stated(size, group.place, implied=True))
    return members
