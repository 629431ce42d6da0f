"""A sheet of named lines, with a table of years beside them. Formulas refer to both by name, in braces.

After an edit, the sheet gives the product's answer or none. Two hidden cells hold the first reason for none:

- `bad_input`: something typed is not allowed. Every formula waits on it.
- `problem`: that, or a refusal of the data and settings together. Every line that no refusal reads waits on it.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.series import TOLERANCE
from tier4cli.model.settings import declarations
from tier4cli.report.workbooks import refusals, validation
from tier4cli.report.workbooks.refusals import CHECKS_COLUMN, DAMAGED, NO_ANSWER, check_cell
from tier4cli.report.workbooks.writer import STYLES, Formula, Workbook
from tier4cli.report.workbooks.year_table import HEADING_ROW, YearColumns
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry, SheetLine, SheetRefusal, SheetSetting

_VERDICT_ROW = 2
_WIDTHS = (34, 18, 50)
"""Of a line's label, value and note."""
_NAMES = {
    "over": f"(1+{TOLERANCE:.9f})",  # for comparing with a threshold as the product does
    "under": f"(1-{TOLERANCE:.9f})",
    "title": "$A$1",
    "bad_input": check_cell(0),
    "problem": check_cell(1),
    "verdict": f"$A${_VERDICT_ROW + 1}",
}


class _WorkedLine(NamedTuple):
    row: int
    formula: Formula
    styles: str
    note: str


class Calculation:
    def __init__(self, book: Workbook, name: str, subtitle: str) -> None:
        self._sheet = book.sheet(name, *_WIDTHS, 3, *[11] * 12)
        self._sheet.put(0, 0, name, "title")
        self._sheet.put(1, 0, subtitle, "note")
        self._row = _VERDICT_ROW
        self._labels = 0
        self._cells: dict[str, str] = {}
        self._worked: dict[str, _WorkedLine] = {}
        self._columns: list[SheetColumn] = []
        self._held: dict[str, str] = {}
        self._input_refusals: list[SheetRefusal] = []
        self._refusals: list[SheetRefusal] = []
        self._links: dict[str, str] = {}
        self._group_problem: str | None = None

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    @property
    def name(self) -> str:
        return str(self._sheet.worksheet.name)

    def is_worked(self, name: str) -> bool:
        return name in self._worked

    def shown(self, name: str) -> str:
        """A formula that shows a line on another sheet, whatever has been done to this one."""
        cell = self.address(name)
        figure = cell if self.is_worked(name) else f'IF(ISNUMBER({cell}),{cell},"")'
        return f'IFERROR(IF({self.address("problem")}<>"","{NO_ANSWER}",{figure}),"{NO_ANSWER}")'

    def address(self, name: str) -> str:
        """A line's cell, for another sheet."""
        return f"'{self.name}'!{self._cells.get(name) or _NAMES[name]}"

    def link(self, name: str, formula: str) -> None:
        """Let its formulas use other sheets' cells by this name."""
        self._links[name] = formula

    def join(self, group: "Calculation", **links: str) -> None:
        """The group's settings are the stock's too. What follows from `links` needs the group's answer."""
        bad_input = group.address("bad_input")
        self._links |= links | {"group_input": bad_input}
        self.refuse_input(SheetRefusal('{group_input}<>""', "On the quota group's sheet: {group_input}"))
        self._group_problem = group.address("problem")

    def heading(self, words: str) -> None:
        self._row += 1 + bool(self._cells)
        self._labels += 1
        self._sheet.put_row(self._row, [words, None, None], "heading")

    def add(self, *entries: SheetEntry) -> None:
        for entry in entries:
            match entry:
                case SheetRefusal():
                    self._refusals.append(entry)
                case SheetColumn():
                    self._columns.append(entry)
                case SheetSetting():
                    self._setting(entry)
                case SheetLine(name, label, value, quantity, formula, note):
                    styles = f"{STYLES[quantity]} {'strong' if name == 'rbc' else ''}"
                    if formula:
                        self.worked(name, label, formula, value, styles, note)
                    else:
                        self.fixed(name, label, value, styles, note)

    def refuse_input(self, refusal: SheetRefusal) -> None:
        """For a refusal that reads only what is typed. It follows those of the settings so far."""
        self._input_refusals.append(refusal)

    def hold(self, columns: Iterable[str], why: str) -> None:
        """Refuse any change to these columns of data."""
        self._held = dict.fromkeys(columns, why) | self._held

    def fixed(self, name: str, label: str, value: object, styles: str = "", note: str = "") -> None:
        """A figure from the product, any change to which is refused."""
        named = self._line(name, label, styles, note)
        self._sheet.put(self._row, 1, value, f"right {styles}")
        self._input_refusals.append(refusals.of_fixed(name, named, value))

    def worked(
        self, name: str, label: str, formula: str, value: object, styles: str = "", note: str = ""
    ) -> None:
        self._line(name, label, styles, note)
        self._worked[name] = _WorkedLine(self._row, Formula(formula, value), styles, note)

    def _setting(self, entry: SheetSetting) -> None:
        declared = refusals.declared_for_cell(declarations()[entry.end_of or entry.name], needed=entry.needed)
        can_be_off = declared.optional and declared.is_ever_on
        for_none = "Type off for none." if can_be_off else "Blank for none." if declared.optional else ""
        named = self._line(entry.name, entry.label, "", text.sentences(entry.note, for_none))
        value = "off" if entry.value is None and can_be_off else entry.value
        self._sheet.put(self._row, 1, value, f"input right {STYLES[entry.quantity]}")
        on_typing = validation.for_declared(declared, entry.label, f"B{self._row + 1}")
        self._sheet.worksheet.data_validation(self._row, 1, self._row, 1, on_typing)
        self._input_refusals.append(refusals.of_setting(entry.name, named, declared))

    def _line(self, name: str, label: str, styles: str, note: str) -> str:
        """Start a line, and return what a reason calls it."""
        if name in self._cells:
            raise ValueError(f"two lines are called {name}")
        self._row += 1
        self._labels += 1
        self._cells[name] = f"$B${self._row + 1}"
        self._sheet.put(self._row, 0, label, "strong" if "strong" in styles else "")
        self._sheet.put(self._row, 2, note, "note indented")
        return f'"{label}"'

    def finish(self, warnings: Iterable[str]) -> None:
        """Write the formulas, now that every name has its cell, and then the warnings."""
        names = _NAMES | self._links | self._cells
        labels = f"COUNTA($A${HEADING_ROW + 1}:$A${self._row + 1})"
        first, second = (
            [SheetRefusal(f"{labels}<{self._labels}", DAMAGED), *self._input_refusals],
            self._refusals,
        )
        if self._columns:
            table = YearColumns(self._columns, self._held)
            names |= table.ranges
            table.write(self._sheet, names)
            first, second = [*first, *table.input_refusals()], [table.damage_refusal(), *second]
        self._write_refusals(first, second, names)
        self._write_lines(names)
        self._write_verdict(names)
        for at, warning in enumerate(warnings):
            if at == 0:
                self.heading("Warnings")
            self._row = self._sheet.put_paragraph(self._row + 1, warning, _WIDTHS)
        self._sheet.worksheet.freeze_panes(_VERDICT_ROW + 1, 0)

    def _write_refusals(
        self, of_input: list[SheetRefusal], others: list[SheetRefusal], names: dict[str, str]
    ) -> None:
        """The two cells that sum up are in the title's rows, and so outlive the deletion of any other."""
        row, before = HEADING_ROW, '""'
        for at, stage in enumerate((of_input, others)):
            for formula in refusals.chain(stage, row, before):
                self._sheet.put(row, CHECKS_COLUMN, Formula(formula.format_map(names), ""))
                row, before = row + 1, check_cell(row)
            self._sheet.put(at, CHECKS_COLUMN, Formula(f'=IFERROR({before},"{DAMAGED}")', ""))
            before = check_cell(at)
        self._sheet.worksheet.set_column(CHECKS_COLUMN, CHECKS_COLUMN, None, None, {"hidden": True})

    def _write_lines(self, names: dict[str, str]) -> None:
        read_early = [*map("".join, self._refusals), *(column.formula for column in self._columns)]
        in_row = {column.name for column in self._columns}
        early = self._sources(names_in("".join(read_early)) - in_row)
        for name, (row, formula, styles, note) in self._worked.items():
            reason = "{bad_input}" if name in early else "{problem}"
            if self._group_problem and self._sources({name}) & self._links.keys():
                reason += f"&{self._group_problem}"
            guarded = f'=IF({reason}<>"","{NO_ANSWER}",{formula.text})'.format_map(names)
            self._sheet.put(row, 1, formula._replace(text=guarded), f"right {styles}")
            if "strong" in styles:
                why = f'=IF({self._cells[name]}="{NO_ANSWER}",{names["verdict"]},{refusals.quoted(note)})'
                self._sheet.put(row, 2, Formula(why, note), "note indented")

    def _sources(self, lines: set[str]) -> set[str]:
        """These names, and all that their formulas read, however indirectly."""
        sources, waiting = set(), list(lines)
        while waiting:
            if (name := waiting.pop()) not in sources:
                sources.add(name)
                waiting += names_in(self._worked[name].formula.text) if name in self._worked else ()
        return sources

    def _write_verdict(self, names: dict[str, str]) -> None:
        """The reason for no answer, under the title, where the summaries find it."""
        has_errors = f"SUMPRODUCT(0+ISERROR($B${HEADING_ROW + 1}:$B${self._row + 1}))>0"
        verdict = f'IF({has_errors},"{NO_ANSWER}. {DAMAGED}","")'
        if group := self._group_problem:
            verdict = f'IF({group}<>"","{NO_ANSWER} for the quota group. "&{group},{verdict})'
        verdict = f'=IF({names["problem"]}<>"","{NO_ANSWER}. "&{names["problem"]},{verdict})'
        self._sheet.put(_VERDICT_ROW, 0, Formula(verdict, ""), "alarm")


def names_in(formula: str) -> set[str]:
    return set(re.findall(r"\{(\w+)\}", formula))
