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
from tier4cli.model.settings import Stated, declarations, setting_name, state, unknown_setting
from tier4cli.model.stock import InputFile

_YEAR_HEADING = re.compile(
    r"\D{0,12}(?:19|20)\d\d(?:[-/]\d{2,4})?\D{0,12}|(?:last|this|next|previous|current) year", re.IGNORECASE
)
_JOINED = re.compile(r"([\w ]{1,40}?) ?(?:=|:(?= ?\d)) ?(\S+)")
"""A name and its value in one cell."""

Entry = tuple[str, Stated] | Problem


def is_settings_sheet(sheet: Sheet) -> bool:
    return key(sheet.name) in _SHEETS


def entries_of(sheet: Sheet) -> Iterator[Entry]:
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
    """A name in one column and its value in the next. Titles, headings and notes are passed over."""
    known = Counter(at[1] for at, value in sheet.cells() if isinstance(value, str) and setting_name(value))
    column = (
        min(known, key=lambda at: (-known[at], at))
        if known
        else min((at[1] for at, _ in sheet.cells()), default=1)
    )
    if by_year := list(_columns_by_year(sheet, column)):
        yield from by_year
        return
    rows = sorted(sheet.rows)
    header = next((row for row in rows if key(as_text(sheet.rows[row].get(column))) in SETTING_HEADINGS), 0)
    headed = [
        at
        for at, cell in sheet.rows.get(header, {}).items()
        if at > column and key(as_text(cell)) in VALUE_HEADINGS
    ]
    values_at = min(headed, default=column + 1)
    for row in rows:
        typed, value = as_text(sheet.rows[row].get(column)), sheet.rows[row].get(values_at)
        if value is None and (joined := _JOINED.fullmatch(typed)) and setting_name(joined[1]):
            typed, value = joined[1], joined[2]
        name, place = setting_name(typed), sheet.place(row, values_at)
        yield from _out_of_place(sheet, row, values_at, None if headed else name)
        below = as_text(sheet.rows.get(row + 1, {}).get(column))
        if name and setting_name(as_text(value)) and below and not setting_name(below):
            yield Problem(place, "The settings run across the sheet. Put one on each row: name, then value.")
        elif (
            value is None
            or typed.startswith("#")
            or key(typed) in SETTING_HEADINGS
            or (not name and row < header)
        ):
            continue
        elif not typed:
            if not isinstance(value, str):
                yield Problem(place, "This value has no setting's name to its left. Add one, or clear it.")
        elif name is None:
            yield unknown_setting(typed, sheet.place(row, column))
        else:
            yield entry_for(name, value, place)


def entry_for(name: str, value: Value, place: Place) -> Entry:
    if isinstance(value, CellError):
        return Problem(place, cell_error_message(name, value))
    if isinstance(value, datetime.date):
        return Problem(place, f"{name} has been turned into a date. Format the cell as text and retype it.")
    return name, Stated.typed(name, value, place)


def _columns_by_year(sheet: Sheet, names_at: int) -> Iterator[Problem]:
    """Only the first column of values is read, and it is seldom this year's."""
    for row in sorted(sheet.rows):
        line = sheet.rows[row]
        if setting_name(as_text(line.get(names_at))):
            return
        years = [at for at, cell in line.items() if at > names_at and _YEAR_HEADING.fullmatch(as_text(cell))]
        if len(years) > 1 and not any(key(as_text(cell)) in VALUE_HEADINGS for cell in line.values()):
            message = (
                'The settings have a column for each year. Head the one to use "Value"; the others are '
                "then notes."
            )
            yield Problem(sheet.place(row, years[0]), message)


def _out_of_place(sheet: Sheet, row: int, values_at: int, name: str | None) -> Iterator[Problem]:
    """Figures among the notes, which would be lost. `name` is the row's setting, if no heading shows its value."""
    line = sheet.rows[row]
    value, beside = line.get(values_at), line.get(values_at + 1)
    is_split_period = name and declarations()[name].kind is Span and parse_year(value) and parse_year(beside)
    if is_split_period or (name and value is None and looks_numeric(beside)):
        yield Problem(
            sheet.place(row, values_at + 1),
            f"This figure could be the value of {name}, or part of it. Put the whole value in one cell beside "
            'the name, as in 1986-1995, or head the column of values "Value".',
        )
    for at, typed in line.items():
        if at > values_at and setting_name(as_text(typed)) and looks_numeric(line.get(at + 1)):
            yield Problem(sheet.place(row, at), f"{typed} stands among the notes. Give it a row of its own.")


def _commentary(sheet: Sheet) -> Iterator[Entry]:
    """Each row is a paragraph."""
    rows = [" ".join(as_text(line[at]) for at in sorted(line)) for _, line in sorted(sheet.rows.items())]
    if paragraphs := [row for row in rows if key(row) != "commentary"]:
        yield "commentary", Stated("\n".join(paragraphs), sheet.whole)


def _tree(sheet: Sheet) -> Iterator[Entry]:
    """A row a leaf, under the headings Leaf, Yes and No. It becomes the `tree` setting."""
    columns: dict[str, int] = {}
    leaves = []
    for _, line in sorted(sheet.rows.items()):
        if not {"leaf", "yes", "no"} <= set(columns):
            columns = {key(as_text(value)): at for at, value in line.items()}
            continue
        leaf, yes, no = (as_text(line.get(columns[name])) for name in ("leaf", "yes", "no"))
        if yes or no:
            leaves.append(f"{leaf} {yes}/{no}")
    if sheet.rows and not {"leaf", "yes", "no"} <= set(columns):
        yield Problem(sheet.whole, 'A Tree sheet needs the headings "Leaf", "Yes" and "No". Add them.')
    elif leaves:
        yield "tree", Stated(", ".join(leaves), sheet.whole)


_SHEETS = {"settings": _pairs, "setting": _pairs, "biology": _pairs, "commentary": _commentary, "tree": _tree}
