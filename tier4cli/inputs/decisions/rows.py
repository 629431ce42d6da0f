"""The record's rows: each is a decision, a row with faults, or a note."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError, Problem
from tier4cli.inputs.cells import CellError, Value, as_text, cell_error_message
from tier4cli.inputs.decisions.lists import scale_in, settings_in
from tier4cli.inputs.decisions.table import DecisionTable, fields_in
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.values.units import factor
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import NOTE_MARK
from tier4cli.model.decisions import HEADINGS, LONGEST_TERM, WEIGHTS, Decision, FaultyRow, Grounds
from tier4cli.model.settings import rule_named

_INERT = re.compile(r"^'(?=\s*[=+@#-])")
"""The apostrophe that keeps text from being taken for a formula or a note."""
_STEMS = {"accept": Grounds.ACCEPTED, "roll": Grounds.ROLLED_OVER, "overrid": Grounds.OVERRIDDEN}
_TERMS = ("years", "rbc", "tac", "step_down")
"""The fields that say what stands. A figure under an unknown heading may be meant for one that is absent."""


def rows_of(table: DecisionTable) -> Iterator[Decision | FaultyRow]:
    """Each row under the headings, but for notes and for the headings again."""
    body = [line for line in sorted(table.lines) if line > table.header and not _is_note(table, line)]
    marks = decimal_marks(table, body)
    for line in body:
        yield _Row(table, line, marks).read()


def decimal_marks(table: DecisionTable, body: list[int]) -> dict[str, str | None]:
    """The decimal mark of each column of figures; None where nothing settles it."""
    cells = {
        name: [cell for line in body if (cell := table.value(line, table.columns[name])) is not None]
        for name in (*WEIGHTS, *_TERMS)
        if name in table.columns
    }
    every_cell = [cell for column in cells.values() for cell in column]
    return {
        name: numbers.decimal_mark(column, every_cell, table.sheet.separator)
        for name, column in cells.items()
    }


def _is_note(table: DecisionTable, line: int) -> bool:
    """Whether a line decides nothing: it is commented out, repeats the headings, or is a footnote or a bare name."""
    cells = table.lines[line]
    if NOTE_MARK.match(first := as_text(cells[min(cells)])) and not isinstance(cells[min(cells)], CellError):
        return True
    if fields_in(cells) == fields_in(table.lines[table.header]):
        return True
    has_figure = any(numbers.looks_numeric(cell) or parse_year(cell) for cell in cells.values())
    is_run_together = len(cells) == 1 and re.search(r"[,;\t|]\s*\d{4}\b.*[,;\t|]", first)
    is_sparse = sum(table.columns.get(name) in cells for name in ("year", *_TERMS)) < 2
    return is_sparse and not (has_figure or is_run_together)


class _Row:
    """Reads one row, and collects all of its problems."""

    def __init__(self, table: DecisionTable, line: int, marks: dict[str, str | None]) -> None:
        self._table, self._line, self._marks = table, line, marks
        self._cells = {name: table.place(line, column) for name, column in table.columns.items()}
        self._problems: list[Problem] = []

    def read(self) -> Decision | FaultyRow:
        readers: dict[str, Callable[[str, Value], object]] = {
            **dict.fromkeys(("name", "reason", "meeting"), self._text),
            **dict.fromkeys(("year", "data_to", "files_ran_to"), self._year),
            **dict.fromkeys(WEIGHTS, self._weight),
            "years": self._years,
            "step_down": self._step_down,
            "basis": self._basis,
            "rule": self._rule,
            "settings": lambda name, cell: settings_in(as_text(cell), self._cells[name]),
            "scale": lambda name, cell: scale_in(as_text(cell), self._cells[name]),
        }
        values: dict[str, Any] = {}
        for name, column in self._table.columns.items():
            cell = self._table.value(self._line, column)
            if cell is None or (name != "name" and numbers.is_missing(cell)):
                continue
            try:
                if isinstance(cell, CellError):
                    raise self._fault(name, cell_error_message(HEADINGS[name], cell))
                values[name] = readers[name](name, cell)
            except InputError as error:
                self._problems += error.problems
        problems = [*self._misplaced(), *self._problems] or list(self._lacking(values))
        if problems:
            return FaultyRow(values.get("name", ""), values.get("rule"), tuple(problems))
        units = self._table.units or values.get("settings", {}).get("units")
        return Decision(
            **values, units=units, line=self._line, cells=self._cells, warnings=tuple(self._passed_over())
        )

    def _fault(self, name: str, message: str) -> InputError:
        return InputError.at(self._cells[name], message)

    def _text(self, name: str, cell: Value) -> str:
        return _INERT.sub("", as_text(cell))

    def _year(self, name: str, cell: Value) -> int:
        if (year := parse_year(cell)) is None:
            several = (
                " Give the first year here, and how many it stands for under Years." if name == "year" else ""
            )
            raise self._fault(
                name, f"{_quoted(name, cell)}, which is not a year such as 2024 or 2024-25.{several}"
            )
        return year

    def _number(self, name: str, cell: Value) -> numbers.Number:
        readings = numbers.readings(cell)
        mark = next(iter(readings)) if len(readings) == 1 else self._marks[name]
        if mark is None and numbers.is_ambiguous(cell):
            cause = "where the separator could mark decimals or thousands"
            raise self._fault(name, f"{_quoted(name, cell)}, {cause}. Retype it with no mark for thousands.")
        try:
            return NumberReader(mark).read(cell, HEADINGS[name])
        except BadNumberError as error:
            raise self._fault(name, str(error)) from None

    def _weight(self, name: str, cell: Value) -> float:
        number, unit = self._number(name, cell), self._table.unit_of(name)
        if number.is_percent or unit == "%":
            raise self._fault(name, f"{HEADINGS[name]} is a percentage. Give the weight that was agreed.")
        multiple = factor(unit, self._table.units or unit) if unit else 1.0
        if multiple is None:
            message = (
                f'{HEADINGS[name]} is in "{unit}", and other weights in "{self._table.units}". Use one unit.'
            )
            raise self._fault(name, message)
        return number.value * multiple

    def _years(self, name: str, cell: Value) -> int:
        years = self._number(name, cell).value
        if not (years.is_integer() and 1 <= years <= LONGEST_TERM):
            remedy = f"Give how many years the decision stands for, from 1 to {LONGEST_TERM}."
            raise self._fault(name, f"{_quoted(name, cell)}. {remedy}")
        return int(years)

    def _step_down(self, name: str, cell: Value) -> float:
        number = self._number(name, cell)
        is_percentage = self._table.unit_of(name) == "%" and not number.is_percent
        share = number.value / 100 if is_percentage else number.value
        if share >= 1:
            raise self._fault(name, f"{_quoted(name, cell)}. Give a share under 1, as in 0.05 or 5%.")
        return share

    def _basis(self, name: str, cell: Value) -> Grounds:
        for stem, grounds in _STEMS.items():
            if text.key(as_text(cell)).startswith(stem):
                return grounds
        remedy = f"Give {text.listed(Grounds, 'or')}; other words go under Reason."
        raise self._fault(name, f"{_quoted(name, cell)}. {remedy}")

    def _rule(self, name: str, cell: Value) -> str:
        if (rule := rule_named(as_text(cell))) is None:
            raise self._fault(name, f"{_quoted(name, cell)}, which is not a rule. `tier4 rules` lists them.")
        return rule

    def _misplaced(self) -> Iterator[Problem]:
        if self._line in self._table.sheet.ragged and not self._table.is_sideways:
            yield Problem(
                self._cells["name"],
                "This row has more values than there are headings. Put quotation marks round any value that has the "
                "separator in it, or head the last column.",
            )

    def _lacking(self, values: dict[str, Any]) -> Iterator[Problem]:
        if "name" not in values:
            yield Problem(self._cells["name"], "This row has no stock's name. Give one, or clear the row.")
        elif "year" not in values:
            yield Problem(
                self._cells["year"], "This row has no Year. Give the first year that the decision is for."
            )
        elif "rbc" not in values and "tac" not in values and values.get("basis") is not Grounds.ACCEPTED:
            place = self._cells.get("tac") or self._cells["rbc"]
            yield Problem(place, "This row has no RBC and no TAC. Give what was agreed, or clear the row.")

    def _passed_over(self) -> Iterator[CodedWarning]:
        table = self._table
        absent = [HEADINGS[name] for name in _TERMS if name not in table.columns]
        for column, cell in table.lines[self._line].items():
            heading = table.heading_of(column)
            is_unknown = heading and column not in table.columns.values() and not heading.startswith("#")
            if absent and is_unknown and numbers.looks_numeric(cell):
                yield CodedWarning(
                    "column-passed-over",
                    f'The column "{heading}" ({table.place(table.header, column).local}) was not read. If it is the '
                    f"decisions' {text.listed(absent, 'or')}, head it so; if not, put # before its heading.",
                )


def _quoted(name: str, cell: Value) -> str:
    return f'{HEADINGS[name]} is "{as_text(cell)[:40]}"'
