"""A sheet of named lines, with a table of years beside them. Formulas refer to both by name, in braces.

After an edit, the sheet gives the product's answer or none. Two hidden cells hold the first reason for none:

- `bad_input`: something typed is not allowed. Every formula waits on it.
- `problem`: that, or a refusal of the data and settings together. Every line that no refusal reads waits on it.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from tier4cli.base import text
from tier4cli.base.series import TOLERANCE
from tier4cli.model.settings import declarations
from tier4cli.report.workbooks import refusals, validation
from tier4cli.report.workbooks.refusals import CHECKS_COLUMN, DAMAGED, NO_ANSWER, check_cell
from tier4cli.report.workbooks.writer import QUANTITY_STYLES, Formula, Workbook
from tier4cli.report.workbooks.year_table import HEADING_ROW, YearColumns
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry, SheetLine, SheetRefusal, SheetSetting

_VERDICT_ROW = 2
_WIDTHS = (34, 18, 50)
"""The widths of a line's label, value and note."""
_GAP_WIDTH, _YEAR_COLUMN_WIDTH, _MOST_YEAR_COLUMNS = 3, 11, 13
_LABEL_COLUMN, _VALUE_COLUMN, _NOTE_COLUMN = range(3)
_HIDDEN_LINES_COLUMN = CHECKS_COLUMN + 1
_BAD_INPUT_ROW, _PROBLEM_ROW = 0, 1
"""Where the two hidden cells are: beside the title, so that they outlive the deletion of any other row."""
_COMMON_NAMES = {
    "over": f"(1+{TOLERANCE:.9f})",  # for comparing with a threshold as the product does
    "under": f"(1-{TOLERANCE:.9f})",
    "title": "$A$1",
    "bad_input": check_cell(_BAD_INPUT_ROW),
    "problem": check_cell(_PROBLEM_ROW),
    "verdict": f"$A${_VERDICT_ROW + 1}",
}
"""The names that the formulas of every sheet may use."""


class WorkedLine(NamedTuple):
    """A line whose formula waits to be written until every name has its cell."""

    row: int
    column: int
    formula: Formula
    label: str = ""
    styles: str = ""
    note: str = ""


class Calculation:
    """The sheet of one stock or quota group. Add its lines from the top down, and then call `finish`.

    A line is a setting that a reader may change, a figure that is `fixed` or `agreed`, or one that is `worked` by a
    formula. A `hidden` line is worked too.
    """

    def __init__(self, book: Workbook, name: str, subtitle: str) -> None:
        year_widths = [_YEAR_COLUMN_WIDTH] * _MOST_YEAR_COLUMNS
        self._sheet = book.sheet(name, *_WIDTHS, _GAP_WIDTH, *year_widths)
        self._sheet.put(0, 0, name, "title")
        self._sheet.put(1, 0, subtitle, "note")
        self._row = _VERDICT_ROW  # the last row written
        self._label_count = 0
        self._cells: dict[str, str] = {}
        self._worked: dict[str, WorkedLine] = {}
        self._agreed: set[str] = set()
        self._why_all_held: str | None = None
        self._year_columns: list[SheetColumn] = []
        self._held_columns: dict[str, str] = {}
        self._input_refusals: list[SheetRefusal] = []
        self._refusals: list[SheetRefusal] = []
        self._unchanged_tests: list[str] = []
        self._links: dict[str, str] = {}
        self._group_problem: str | None = None

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def is_worked(self, name: str) -> bool:
        """Whether the sheet has this line, and works it out by a formula."""
        return name in self._worked

    def is_agreed(self, name: str) -> bool:
        """Whether the sheet has this line, and it holds a figure that a meeting agreed."""
        return name in self._agreed

    def line(self, name: str) -> WorkedLine:
        return self._worked[name]

    def shown(self, name: str) -> str:
        """A formula that shows a line on another sheet, whatever has been done to this one."""
        cell = self.address(name)
        figure = cell if self.is_worked(name) else f'IF(ISNUMBER({cell}),{cell},"")'
        return f'IFERROR(IF({self.address("problem")}<>"","{NO_ANSWER}",{figure}),"{NO_ANSWER}")'

    def address(self, name: str) -> str:
        """A line's cell, as another sheet refers to it."""
        return f"'{self._sheet.worksheet.name}'!{self._cells.get(name) or _COMMON_NAMES[name]}"

    def link(self, name: str, formula: str) -> None:
        """Let `name` stand for a formula, such as another sheet's cell, in this sheet's formulas."""
        self._links[name] = formula

    def join(self, group: "Calculation", **links: str) -> None:
        """Make this stock's sheet depend on its quota group's, and add `links` to that sheet's cells.

        A bad input on the group's sheet stops this one too. A line that reads a link needs the group's answer.
        """
        bad_input = group.address("bad_input")
        self._links |= links | {"group_input": bad_input}
        self.refuse_input(SheetRefusal('{group_input}<>""', "On the quota group's sheet: {group_input}"))
        self._group_problem = group.address("problem")

    def heading(self, words: str) -> None:
        """Start a section, after a blank row unless it is the first."""
        self._row += 2 if self._label_count else 1
        self._label_count += 1
        self._sheet.put_row(self._row, [words, None, None], "heading")

    def remark(self, words: str) -> None:
        """Add a paragraph between the lines."""
        first_row = self._row + 1
        self._row = self._sheet.put_paragraph(first_row, words, _WIDTHS, "note")
        self._label_count += self._row - first_row + 1

    def add(self, *entries: SheetEntry) -> None:
        """Add lines, settings, columns of the table of years and refusals, in the form that rules declare them."""
        for entry in entries:
            match entry:
                case SheetRefusal():
                    self._refusals.append(entry)
                case SheetColumn():
                    self._year_columns.append(entry)
                    if self._why_all_held:
                        self.hold([entry.name], self._why_all_held)
                case SheetSetting(name, label, value, quantity) if self._why_all_held:
                    self.fixed(name, label, value, QUANTITY_STYLES[quantity])
                case SheetSetting():
                    self._add_setting(entry)
                case SheetLine(name, label, value, quantity, formula, note):
                    styles = f"{QUANTITY_STYLES[quantity]} {'strong' if name == 'rbc' else ''}"
                    if formula:
                        self.worked(name, label, formula, value, styles, note)
                    else:
                        self.fixed(name, label, value, styles, note)

    def refuse_input(self, refusal: SheetRefusal) -> None:
        """Add a refusal that reads only what is typed. It is tested after those of the settings added so far."""
        self._input_refusals.append(refusal)

    def hold(self, columns: Iterable[str], why: str) -> None:
        """Refuse any change to these columns of data. A column that is already held keeps its first reason."""
        for column in columns:
            self._held_columns.setdefault(column, why)

    def hold_all(self, why: str) -> None:
        """Refuse any change to the settings and columns of data that are added from here on."""
        self._why_all_held = why

    def fixed(self, name: str, label: str, value: object, styles: str = "", note: str = "") -> None:
        """Add a line with a figure from the product, any change to which is refused."""
        self._add_constant(name, label, value, styles, note, refusals.WORKED_BY_TIER4)

    def agreed(self, name: str, label: str, weight: float, note: str) -> None:
        """Add a line with a weight that a meeting agreed. Any change to it is refused."""
        self._add_constant(name, label, weight, "weight strong", note, refusals.ON_RECORD)
        self._agreed.add(name)

    def worked(
        self, name: str, label: str, formula: str, value: object, styles: str = "", note: str = ""
    ) -> None:
        """Add a line that a formula works out. `value` is what the product got, which the formula must give."""
        self._start_line(name, label, styles, note)
        self._worked[name] = WorkedLine(
            self._row, _VALUE_COLUMN, Formula(formula, value), label, styles, note
        )

    def hidden(self, name: str, formula: str, value: object) -> None:
        """Add a worked line that only other formulas and the managers' table show."""
        row = sum(line.column == _HIDDEN_LINES_COLUMN for line in self._worked.values())
        self._cells[name] = xl_rowcol_to_cell(row, _HIDDEN_LINES_COLUMN, row_abs=True, col_abs=True)
        self._worked[name] = WorkedLine(row, _HIDDEN_LINES_COLUMN, Formula(formula, value))

    def watch_for_edits(self, others: Sequence["Calculation"] = ()) -> None:
        """Add the hidden line `unedited`, which is yes until this sheet, or one of these watched ones, is changed."""
        for number, other in enumerate(others):
            self.link(f"unedited_{number}", other.address("unedited"))
            self._unchanged_tests.append(f'{{unedited_{number}}}="yes"')
        self.hidden("unedited", 'IF(IFERROR({is_as_written},FALSE),"yes","no")', True)

    def _add_constant(self, name: str, label: str, value: object, styles: str, note: str, why: str) -> None:
        quoted_label = self._start_line(name, label, styles, note)
        self._sheet.put(self._row, _VALUE_COLUMN, value, f"right {styles}")
        self._input_refusals.append(refusals.of_fixed(name, quoted_label, value, why))

    def _add_setting(self, entry: SheetSetting) -> None:
        declared = refusals.declared_for_cell(declarations()[entry.end_of or entry.name], needed=entry.needed)
        can_be_off = declared.optional and declared.is_ever_on
        how_to_omit = ""
        if declared.optional:
            how_to_omit = "Type off for none." if can_be_off else "Blank for none."
        quoted_label = self._start_line(entry.name, entry.label, "", text.sentences(entry.note, how_to_omit))
        value = "off" if entry.value is None and can_be_off else entry.value
        self._sheet.put(self._row, _VALUE_COLUMN, value, f"input right {QUANTITY_STYLES[entry.quantity]}")
        on_typing = validation.for_declared(declared, entry.label, f"B{self._row + 1}")
        self._sheet.worksheet.data_validation(self._row, _VALUE_COLUMN, self._row, _VALUE_COLUMN, on_typing)
        self._unchanged_tests.append(refusals.is_unchanged(entry.name, value))
        self._input_refusals.append(refusals.of_setting(entry.name, quoted_label, declared))

    def _start_line(self, name: str, label: str, styles: str, note: str) -> str:
        """Write a new line's label and note, and return the label in quotes, as a refusal's reason gives it."""
        if name in self._cells:
            raise ValueError(f"two lines are called {name}")
        self._row += 1
        self._label_count += 1
        self._cells[name] = f"$B${self._row + 1}"
        self._sheet.put(self._row, _LABEL_COLUMN, label, "strong" if "strong" in styles else "")
        self._sheet.put(self._row, _NOTE_COLUMN, note, "note indented")
        return f'"{label}"'

    def finish(self, warnings: Sequence[str]) -> None:
        """Write the formulas, now that every name has its cell, and then the warnings."""
        names = _COMMON_NAMES | self._links | self._cells
        labels_left = f"COUNTA($A${HEADING_ROW + 1}:$A${self._row + 1})"
        input_refusals = [SheetRefusal(f"{labels_left}<{self._label_count}", DAMAGED), *self._input_refusals]
        later_refusals, unchanged_tests = self._refusals, ["TRUE", *self._unchanged_tests]
        if self._year_columns:
            table = YearColumns(self._year_columns, self._held_columns)
            names |= table.ranges
            table.write(self._sheet, names)
            input_refusals += table.input_refusals()
            later_refusals = [table.damage_refusal(), *later_refusals]
            unchanged_tests += table.are_unchanged()
        names["is_as_written"] = f"AND({','.join(unchanged_tests)})".format_map(names)
        self._write_refusals(input_refusals, later_refusals, names)
        self._write_lines(names)
        self._write_verdict(names)
        if warnings:
            self.heading("Warnings")
        for warning in warnings:
            self._row = self._sheet.put_paragraph(self._row + 1, warning, _WIDTHS)
        self._sheet.worksheet.freeze_panes(_VERDICT_ROW + 1, 0)

    def _write_refusals(
        self, input_refusals: list[SheetRefusal], later_refusals: list[SheetRefusal], names: dict[str, str]
    ) -> None:
        """Write a hidden cell for each refusal, and the cells `bad_input` and `problem` that sum them up."""
        row, earlier_reason = HEADING_ROW, '""'
        for summary_row, stage in ((_BAD_INPUT_ROW, input_refusals), (_PROBLEM_ROW, later_refusals)):
            for refusal in stage:
                formula = refusals.first_reason(earlier_reason, refusal).format_map(names)
                self._sheet.put(row, CHECKS_COLUMN, Formula(formula, ""))
                earlier_reason = check_cell(row)
                row += 1
            self._sheet.put(
                summary_row, CHECKS_COLUMN, Formula(f'=IFERROR({earlier_reason},"{DAMAGED}")', "")
            )
            earlier_reason = check_cell(summary_row)
        self._sheet.worksheet.set_column(CHECKS_COLUMN, _HIDDEN_LINES_COLUMN, None, None, {"hidden": True})

    def _write_lines(self, names: dict[str, str]) -> None:
        """Write each worked line's formula, behind a guard that withholds its figure while the sheet refuses."""
        behind_problem = self._names_behind_problem()
        for name, (row, column, formula, _, styles, note) in self._worked.items():
            reason = "{bad_input}" if name in behind_problem else "{problem}"
            if self._group_problem and not self._sources({name}).isdisjoint(self._links):
                reason += f"&{self._group_problem}"
            guarded = f'=IF({reason}<>"","{NO_ANSWER}",{formula.text})'.format_map(names)
            self._sheet.put(row, column, formula._replace(text=guarded), f"right {styles}")
            if "strong" in styles:  # a main result, whose note gives way to the reason for no answer
                why = f'=IF({self._cells[name]}="{NO_ANSWER}",{names["verdict"]},{refusals.quoted(note)})'
                self._sheet.put(row, _NOTE_COLUMN, Formula(why, note), "note indented")

    def _names_behind_problem(self) -> set[str]:
        """The names that the cell `problem` depends on. To guard their lines with it would make a circle."""
        read = set()
        for refusal in self._refusals:
            read |= names_in(refusal.condition) | names_in(refusal.reason)
        for column in self._year_columns:
            read |= names_in(column.formula)
        return self._sources(read - {column.name for column in self._year_columns})

    def _sources(self, lines: set[str]) -> set[str]:
        """The names of these lines, and of all that their formulas read, however indirectly."""
        sources, waiting = set(), list(lines)
        while waiting:
            name = waiting.pop()
            if name in self._worked and name not in sources:
                waiting += names_in(self._worked[name].formula.text)
            sources.add(name)
        return sources

    def _write_verdict(self, names: dict[str, str]) -> None:
        """Write the cell under the title that says why there is no answer. The managers' table reads it there."""
        has_errors = f"SUMPRODUCT(0+ISERROR($B${HEADING_ROW + 1}:$B${self._row + 1}))>0"
        verdict = f'IF({has_errors},"{NO_ANSWER}. {DAMAGED}","")'
        if group_problem := self._group_problem:
            verdict = f'IF({group_problem}<>"","{NO_ANSWER} for the quota group. "&{group_problem},{verdict})'
        verdict = f'=IF({names["problem"]}<>"","{NO_ANSWER}. "&{names["problem"]},{verdict})'
        self._sheet.put(_VERDICT_ROW, 0, Formula(verdict, ""), "alarm")


def names_in(formula: str) -> set[str]:
    """The names that a formula has in braces."""
    return set(re.findall(r"\{(\w+)\}", formula))
