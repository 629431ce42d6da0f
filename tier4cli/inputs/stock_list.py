"""A Stocks sheet: a row for each stock of a fishery, and a column for each setting."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError, Problem, refuse
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet, Value, as_text
from tier4cli.inputs.settings import entry_for, merge
from tier4cli.inputs.values.labels import label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings import Stated, setting_name, unknown_setting
from tier4cli.model.stock import COLUMN_SETTINGS

_HEADER_SEARCH = 30
_FINDING_DATA = ("select", "data_sheet", "logbook", *COLUMN_SETTINGS.values())
"""The settings by which a row finds its data."""


class Member(NamedTuple):
    """One stock of a fishery, with the settings that are its own."""

    name: str
    stated: dict[str, Stated]
    problems: tuple[Problem, ...] = ()


class StockList(NamedTuple):
    """The rows of a list of stocks."""

    members: list[Member]
    commented_out: list[Member]
    """The stocks that # leaves out, as they would be without it. A row with no settings or data is only a note."""


def header_of(sheet: Sheet) -> int | None:
    """The row with a heading such as Stock or Species, unless it is that of a table of years."""
    for row in sorted(sheet.rows)[:_HEADER_SEARCH]:
        headings = [as_text(cell) for cell in sheet.rows[row].values()]
        if any(vocabulary.dimension_headed(heading) == "stock" for heading in headings):
            return None if any(map(vocabulary.is_year_heading, headings)) else row
    return None


def states_settings(sheet: Sheet, header: int) -> bool:
    return any(setting_name(as_text(cell)) not in (None, "stock") for cell in sheet.rows[header].values())


def read_stock_list(sheet: Sheet, is_in_tables: Callable[[str], bool]) -> StockList:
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
    settings = {column: name for column, heading in headings.items() if (name := setting_name(heading))}
    columns = _Columns(sheet, header, name_column, settings | {name_column: "stock"})
    members: dict[object, Member] = {}
    commented_out = []
    for row, line in sorted(sheet.rows.items()):
        if row <= header or columns.is_total(line, is_in_tables):
            continue
        if columns.is_commented_out(line, is_in_tables):
            member = columns.member(row, {**line, min(line): _unmarked(line[min(line)]) or None})
            if member and (len(member.stated) > 1 or is_in_tables(member.name)):
                commented_out.append(member)
        elif member := columns.member(row, line):
            rule = str(member.stated["rule"].value) if "rule" in member.stated else ""
            identity = label_of(member.name), rule
            if identity in members:
                message = f"{member.name} has two rows. Keep one, or give each its own name."
                problem = Problem(sheet.place(row, name_column), message)
                members[row] = member._replace(problems=(*member.problems, problem))
            else:
                members[identity] = member
    if not members:
        raise InputError.at(sheet.whole, "No stock is listed. Give each a row under the headings.")
    return StockList(_with_group_sizes(list(members.values())), commented_out)


class _Columns(NamedTuple):
    """The columns of a list of stocks, with the setting that each gives."""

    sheet: Sheet
    header: int
    name_column: int
    settings: Mapping[int, str]

    def is_total(self, line: Mapping[int, Value], is_in_tables: Callable[[str], bool]) -> bool:
        """Whether a row only sums up the list. One called "Combined zones" is a stock if it has data of its own."""
        name = as_text(line.get(self.name_column))
        if not vocabulary.is_whole(name):
            return False
        stated = {
            self.settings[column]
            for column in line.keys() & self.settings.keys()
            if not is_missing(line[column])
        }
        says_more = key(vocabulary.without_total(name)) not in ("", "grand")
        return stated.isdisjoint(_FINDING_DATA) and not (says_more and is_in_tables(name))

    def is_commented_out(self, line: Mapping[int, Value], is_in_tables: Callable[[str], bool]) -> bool:
        """Whether a row starts with a # that is no part of its stock's name.

        It is part of a name that the tables have. So it is of a numbered name with settings, such as "#1 Ling",
        unless the tables have the rest of that, as they would a species' code.
        """
        opening = as_text(line[min(line)])
        if not opening.startswith("#"):
            return False
        if min(line) != self.name_column:
            return True
        is_numbered = opening[1:2].isdigit() and len(line.keys() & self.settings.keys()) > 1
        return not (is_in_tables(opening) or (is_numbered and not is_in_tables(_unmarked(opening))))

    def member(self, row: int, line: Mapping[int, Value | None]) -> Member | None:
        """The stock of a row with these cells; None if the row gives neither a name nor a setting."""
        sheet, place = self.sheet, self.sheet.place(row, self.name_column)
        filled = {
            column: given(cell)
            for column, cell in line.items()
            if column in self.settings and not is_missing(cell)
        }
        if not filled:
            return None
        stated, problems = merge(
            [
                entry_for(self.settings[column], cell, sheet.place(row, column))
                for column, cell in filled.items()
            ]
        )
        name = as_text(filled.get(self.name_column))
        if not name:
            message = "This row has settings, but no stock's name. Give one, or clear the row."
            problems.append(Problem(place, message))
        elif row in sheet.ragged or not line.keys() <= sheet.rows[self.header].keys():
            message = (
                "This row has a value with no heading. Head it, or put quotation marks round any commas."
            )
            problems.append(Problem(place, message))
        return Member(name or f"row {row}", stated, tuple(problems))


def _unmarked(cell: Value) -> str:
    return as_text(cell).removeprefix("#").strip()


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
