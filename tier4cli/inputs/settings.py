"""Settings as users state them: on Settings, Biology, Commentary and Tree sheets, or in a TOML file."""

import datetime
import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tier4cli.base.errors import InputError, Place, Problem
from tier4cli.base.series import Span
from tier4cli.base.text import key
from tier4cli.inputs.cells import CellError, Sheet, Value, as_text, cell_error_message
from tier4cli.inputs.formats import file_name, identify, read_bytes
from tier4cli.inputs.formats.delimited import decode
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import SETTING_HEADINGS, VALUE_HEADINGS
from tier4cli.model.settings import Stated, declaration_of, setting_name, state, unknown_setting
from tier4cli.model.stock import InputFile

_YEAR_HEADING = re.compile(
    r"\D{0,12}(?:19|20)\d\d(?:[-/]\d{2,4})?\D{0,12}|(?:last|this|next|previous|current) year", re.IGNORECASE
)
_JOINED = re.compile(r"([\w .-]{1,60}?) ?(?:=|:(?= ?\d)) ?(\S+)")
"""A name and its value in one cell."""

Entry = tuple[str, Stated] | Problem
"""A setting's name and value as a file states them, or what is wrong with them."""


def is_settings_sheet(sheet: Sheet) -> bool:
    return key(sheet.name) in _SHEETS


def entries_of(sheet: Sheet) -> Iterator[Entry]:
    """The settings on a sheet of settings."""
    return _SHEETS[key(sheet.name)](sheet)


def merge(entries: list[Entry]) -> tuple[dict[str, Stated], list[Problem]]:
    """The settings from all of a stock's files. One given twice must have the same value both times."""
    stated: dict[str, Stated] = {}
    problems = []
    for entry in entries:
        if isinstance(entry, Problem):
            problems.append(entry)
            continue
        name, setting = entry
        earlier = stated.setdefault(name, setting)
        if earlier.in_full != setting.in_full:
            problems.append(
                Problem(setting.place, f"{name} is given twice (also {earlier.place}). Keep one.")
            )
    return stated, problems


def read_toml(path: Path) -> tuple[InputFile, dict[str, Any]]:
    """A TOML file and what it holds, in any of the encodings that Windows saves. Raises `InputError`."""
    place = Place(file_name(path))
    data = read_bytes(path, may_be_empty=True)
    try:
        return identify(path, data), tomllib.loads(decode(data, place))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError.at(
            place,
            f"This is not valid TOML: {error}. Write one setting a line, with quotation marks around "
            'anything but a number, as in reference_years = "1986-1995".',
        ) from None


def read_json(path: Path) -> object:
    """What a JSON file holds, in any of the encodings that Windows saves. Raises `InputError`."""
    place = Place(file_name(path))
    try:
        return json.loads(decode(read_bytes(path), place))
    except (ValueError, RecursionError) as error:
        raise InputError.at(
            place, f"This is not valid JSON: {error}. Give a file that tier4 wrote."
        ) from None


def toml_entries(document: dict[str, Any], place: Place) -> Iterator[Entry]:
    """Settings at the top of a TOML file, or under [settings] or [biology]."""
    for typed, value in document.items():
        if key(typed) in ("settings", "biology") and isinstance(value, dict):
            yield from toml_entries(value, place)
            continue
        try:
            yield from state({typed: value}, place).items()
        except InputError as error:
            yield from error.problems


def _pairs(sheet: Sheet) -> Iterator[Entry]:
    """The settings on a sheet with names in one column and values in another. Titles and notes are passed over."""
    names_column = _names_column(sheet)
    if by_year := list(_columns_by_year(sheet, names_column)):
        yield from by_year
        return
    header, headed_column = _value_heading(sheet, names_column)
    values_column = headed_column or names_column + 1
    for row, line in sorted(sheet.rows.items()):
        typed, value = as_text(line.get(names_column)), line.get(values_column)
        if value is None and (joined := _JOINED.fullmatch(typed)) and setting_name(joined[1]):
            typed, value = joined[1], joined[2]
        name, place = setting_name(typed), sheet.place(row, values_column)
        yield from _out_of_place(sheet, row, values_column, None if headed_column else name)
        below = as_text(sheet.rows.get(row + 1, {}).get(names_column))
        is_note = typed.startswith("#") or key(typed) in SETTING_HEADINGS or (not name and row < header)
        if name and setting_name(as_text(value)) and below and not setting_name(below):
            yield Problem(place, "The settings run across the sheet. Put one on each row: name, then value.")
        elif value is None or is_note:
            continue
        elif not typed:
            if not isinstance(value, str):
                yield Problem(place, "This value has no setting's name to its left. Add one, or clear it.")
        elif name is None:
            yield unknown_setting(typed, sheet.place(row, names_column))
        else:
            yield entry_for(name, value, place)


def _names_column(sheet: Sheet) -> int:
    """The column with the most names of settings; or with none, the first that is used."""
    counts = Counter(
        column for (_, column), cell in sheet.cells() if isinstance(cell, str) and setting_name(cell)
    )
    if not counts:
        return min((column for (_, column), _ in sheet.cells()), default=1)
    return min(counts, key=lambda column: (-counts[column], column))


def _value_heading(sheet: Sheet, names_column: int) -> tuple[int, int | None]:
    """The row of headings, or 0 if there is none; and the column that is headed as the values, if one is."""
    for row, line in sorted(sheet.rows.items()):
        if key(as_text(line.get(names_column))) in SETTING_HEADINGS:
            headed = [column for column, cell in line.items() if key(as_text(cell)) in VALUE_HEADINGS]
            return row, min((column for column in headed if column > names_column), default=None)
    return 0, None


def entry_for(name: str, value: Value, place: Place) -> Entry:
    """A cell as the value of a setting."""
    if isinstance(value, CellError):
        return Problem(place, cell_error_message(name, value))
    if isinstance(value, datetime.date):
        return Problem(place, f"{name} has been turned into a date. Format the cell as text and retype it.")
    return name, Stated.typed(name, value, place)


def _columns_by_year(sheet: Sheet, names_column: int) -> Iterator[Problem]:
    """A problem if the values have a column a year, since the first would be read, and is seldom this year's."""
    for row in sorted(sheet.rows):
        line = sheet.rows[row]
        if setting_name(as_text(line.get(names_column))):
            return
        years = [
            column
            for column, cell in line.items()
            if column > names_column and _YEAR_HEADING.fullmatch(as_text(cell))
        ]
        if len(years) > 1 and not any(key(as_text(cell)) in VALUE_HEADINGS for cell in line.values()):
            message = (
                'The settings have a column for each year. Head the one to use "Value"; the others are '
                "then notes."
            )
            yield Problem(sheet.place(row, years[0]), message)


def _out_of_place(sheet: Sheet, row: int, values_column: int, name: str | None) -> Iterator[Problem]:
    """Figures among the notes, which would be lost. `name` is the row's setting, if no heading shows its value."""
    line = sheet.rows[row]
    value, beside = line.get(values_column), line.get(values_column + 1)
    is_split_period = name and declaration_of(name).kind is Span and parse_year(value) and parse_year(beside)
    if is_split_period or (name and value is None and looks_numeric(beside)):
        yield Problem(
            sheet.place(row, values_column + 1),
            f"This figure could be the value of {name}, or part of it. Put the whole value in one cell beside "
            'the name, as in 1986-1995, or head the column of values "Value".',
        )
    for column, typed in line.items():
        if column > values_column and setting_name(as_text(typed)) and looks_numeric(line.get(column + 1)):
            yield Problem(
                sheet.place(row, column), f"{typed} stands among the notes. Give it a row of its own."
            )


def _commentary(sheet: Sheet) -> Iterator[Entry]:
    """The `commentary` setting, from a sheet with a paragraph a row."""
    rows = [
        " ".join(as_text(line[column]) for column in sorted(line)) for _, line in sorted(sheet.rows.items())
    ]
    if paragraphs := [row for row in rows if key(row) != "commentary"]:
        yield "commentary", Stated("\n".join(paragraphs), sheet.whole)


def _tree(sheet: Sheet) -> Iterator[Entry]:
    """A row a leaf, under the headings Leaf, Yes and No. It becomes the `tree` setting."""
    columns: dict[str, int] = {}
    leaves = []
    for _, line in sorted(sheet.rows.items()):
        if not {"leaf", "yes", "no"} <= set(columns):
            columns = {key(as_text(value)): column for column, value in line.items()}
            continue
        leaf, yes, no = (as_text(line.get(columns[name])) for name in ("leaf", "yes", "no"))
        if yes or no:
            leaves.append(f"{leaf} {yes}/{no}")
    if sheet.rows and not {"leaf", "yes", "no"} <= set(columns):
        yield Problem(sheet.whole, 'A Tree sheet needs the headings "Leaf", "Yes" and "No". Add them.')
    elif leaves:
        yield "tree", Stated(", ".join(leaves), sheet.whole)


_SHEETS = {"settings": _pairs, "setting": _pairs, "biology": _pairs, "commentary": _commentary, "tree": _tree}
