"""Make the same edit to the managers' workbook and to a stock's own file, and compare the answers.

Every trial has sheets of its own in one workbook, so that LibreOffice starts only once. For a longer campaign:

    python -m tests.report.workbooks.edits FIRST_SEED WORKBOOKS
"""

import contextlib
import io
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field

import openpyxl
from pytest import approx

import tier4cli
from tests.documents import recalculated
from tests.report.workbooks.decisions import decide_at_random
from tests.report.workbooks.stocks import (
    LIKELY_RANGES,
    likely_figure,
    random_example,
    random_tier_4,
    tac_in_force,
    write_record,
)
from tier4cli.advice.batch import combine
from tier4cli.base.series import Span
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import declarations
from tier4cli.report.workbooks import rbc_table
from tier4cli.report.workbooks.managers import managers_workbook
from tier4cli.report.workbooks.table_columns import NoFormula
from tier4cli.rules import RULES

NO_ANSWER = "Cannot answer"
SHORTEST_REASON = len(NO_ANSWER) + 15
HEADING_ROW = 4
"""The row of a stock's sheet that has the headings of its table of years, and its first section."""
DATA_HEADINGS = ("Year", *LIKELY_RANGES)
COMPARED_COLUMNS = [
    name for name, column in rbc_table.COLUMNS.items() if column.on_edit is not NoFormula.UNTIL_RERUN
]
"""The columns that must be right after an edit: those that follow it, and those that no edit should change."""
LONGEST_PROMPT = 255
SETTING_OF_PROMPT = {declared.meaning[:LONGEST_PROMPT]: name for name, declared in declarations().items()}
"""A shaded cell prompts with its setting's meaning, which is how an editor knows what to change in the file."""
SHARES, WEIGHTS = [0.05, 0.1, 0.25, 0.4, 0.48, 0.6, 1], [0, 3, 40, 95.5, 400]
ODD_VALUES = [
    None,
    None,
    0,
    0,
    -1,
    -0.2,
    2.5,
    1e-6,
    1e7,
    1e16,
    "off",
    "abc",
    "n/a",
    " ",
    "12",
    "#N/A",
    "#DIV/0!",
]
ODD_YEARS = [1700, 1850, 1990, 2003.5, 2030, 2150, 20130]


@dataclass
class Trial:
    """One stock, or those of a quota group, and what became of the edits to them."""

    stocks: list
    edits: list = field(default_factory=list)
    has_no_equal: bool = False
    """Whether something was changed that no file could state, so that there can be no right answer."""
    rows: dict = field(default_factory=dict)
    """Its rows of the recalculated table, by name."""
    faults: list = field(default_factory=list)
    outcome: str = ""


class Editor:
    """Edits one sheet, and the files behind it: one stock's, or those of the whole group."""

    def __init__(self, trial, sheet, stocks):
        self.trial, self.sheet, self.stocks = trial, sheet, stocks
        self.years = stocks[0].years
        self.lines = {label.value: cell for label, cell in sheet.iter_rows(min_row=HEADING_ROW, max_col=2)}
        self.columns = {cell.value: cell.column for cell in sheet[HEADING_ROW] if cell.value in DATA_HEADINGS}
        self.settings = {
            label: SETTING_OF_PROMPT[check.prompt]
            for check in sheet.data_validations.dataValidation
            for label, cell in self.lines.items()
            if cell.coordinate in check.sqref
        }
        """The setting of each shaded line, by the line's label."""

    def figure(self, row, heading, value):
        """Change a cell of the table of years, whose first year is row 1."""
        self.trial.edits.append((self.sheet.title, row, heading, value))
        self.sheet.cell(HEADING_ROW + row, self.columns[heading]).value = value
        self.stocks[0].put(row, heading, value)

    def year(self, row, values):
        """Change a row of the table of years, to values in the order of `DATA_HEADINGS`."""
        for heading, value in zip(DATA_HEADINGS, values, strict=True):
            if heading in self.columns:
                self.figure(row, heading, value)

    def line(self, label, value):
        """Type a value on a line, whether or not it is shaded."""
        self.trial.edits.append((self.sheet.title, label, value))
        cell, setting = self.lines[label], self.settings.get(label)
        before, cell.value = cell.value, value
        if setting is None:
            self.trial.has_no_equal |= value != before
        elif declarations()[setting].kind is Span:
            first, last = (self.lines[end].value for end, name in self.settings.items() if name == setting)
            self._state(setting, f"{first}-{last}")
        else:
            self._state(setting, value)

    def _state(self, name, value):
        for stock in self.stocks:
            stock.settings[name] = value
            if stock.decisions and name in ("previous_rbc", "previous_tac"):
                stock.typed[name] = value
                if value is None:
                    del stock.typed[name]
            if name == "reference_depletion" and value == 0.48:  # the sheet cannot tell that from its default
                del stock.settings[name]

    def scale_settings(self, factor):
        """Multiply every shaded figure that need not be a whole number."""
        for label, setting in self.settings.items():
            value = self.lines[label].value
            if declarations()[setting].kind is float and isinstance(value, int | float):
                self.line(label, value * factor)

    def at_random(self, rng):
        """Make one edit, which is often a bad one."""
        edits = [self._any_line]
        if self.settings:
            edits += [self._any_setting] * 3
        if self.columns:
            edits += [
                self._any_figure,
                self._blank,
                self._add_years,
                self._move_year,
                self._clear_year,
                self._clear_column,
            ]
        rng.choice(edits)(rng)

    def _any_row(self, rng):
        """A row of the table of years: half the time one of the last three, which count for most."""
        last = len(self.years)
        return rng.choice([rng.randint(1, last), last - rng.randint(0, 2)])

    def _any_series(self, rng):
        return rng.choice([heading for heading in self.columns if heading != "Year"])

    def _any_figure(self, rng):
        heading = self._any_series(rng)
        self.figure(
            self._any_row(rng), heading, rng.choice([rng.choice(ODD_VALUES), likely_figure(rng, heading)])
        )

    def _blank(self, rng):
        self.figure(self._any_row(rng), self._any_series(rng), rng.choice([None, None, 0]))

    def _add_years(self, rng):
        for ahead in range(1, rng.choice([1, 1, 1, 2, 4, 7]) + 1):
            figures = [
                likely_figure(rng, heading) if rng.random() < 0.85 else None for heading in LIKELY_RANGES
            ]
            self.year(len(self.years) + ahead, [self.years[-1] + ahead, *figures])

    def _move_year(self, rng):
        nearby = range(self.years[0] - 3, self.years[-1] + 6)
        self.figure(self._any_row(rng), "Year", rng.choice([*ODD_VALUES, *ODD_YEARS, *nearby]))

    def _clear_year(self, rng):
        row = self._any_row(rng)
        self.year(row, [rng.choice([None, self.years[row - 1]]), None, None, None, None])

    def _clear_column(self, rng):
        heading, value, last = self._any_series(rng), rng.choice([None, 0]), len(self.years)
        first, last = rng.choice([(1, last), (1, last // 2), (self._any_row(rng), last)])
        for row in range(first, last + 1):
            self.figure(row, heading, value)

    def _any_setting(self, rng):
        self._retype(rng, rng.choice(list(self.settings)))

    def _any_line(self, rng):
        typed = [
            label for label, cell in self.lines.items() if cell.value is not None and cell.data_type != "f"
        ]
        self._retype(rng, rng.choice(typed))

    def _retype(self, rng, label):
        self.line(label, rng.choice(self._likely_values(label) if rng.random() < 0.7 else ODD_VALUES))

    def _likely_values(self, label):
        """Values for a line that are mostly allowed, going by its setting's declaration."""
        if label not in self.settings:
            return SHARES
        declared, value = declarations()[self.settings[label]], self.lines[label].value
        ceiling = declared.bounds.get("le", declared.bounds.get("lt"))
        if declared.kind is Span:
            return range(self.years[0] - 6, self.years[-1] + 5)
        if declared.kind is bool:
            return ["yes", "no", "No"]
        if declared.kind is int:
            return [1, 2, 3, 6, 20, *([ceiling, ceiling + 1] if ceiling else [])]
        if declared.kind is not float:
            return declared.words
        if ceiling is not None and ceiling <= 1:
            return SHARES
        scale = value if isinstance(value, int | float) else 1
        return [*WEIGHTS, *(scale * factor for factor in (0.5, 0.8, 1, 1.25, 2))]


def random_trials(rng, count):
    """A trial under each rule in turn, and then more, most of which are of made-up Tier 4 stocks."""
    rules = list(RULES)
    while len(rules) < count:
        rules.append(rng.choice(list(RULES)) if rng.random() < 0.2 else None)
    return [_random_trial(rng, number, rule) for number, rule in enumerate(rules)]


def _random_trial(rng, number, rule):
    """A rule's example, or with no rule a made-up Tier 4 stock. Some are in a quota group, perhaps of mixed rules."""
    first = random_example(rng, rule) if rule else random_tier_4(rng)
    has_tac = rule is None or RULES[rule].advises != "effort"
    group_size = rng.choice([0, 0, 0, 0, 0, 0, 1, 2, 2, 3]) if has_tac else 0
    stocks = [first]
    while len(stocks) < group_size:
        is_example = rule and rng.random() < 0.5
        stocks.append(random_example(rng, rule) if is_example else random_tier_4(rng, first.years[-1]))
    shared = {"quota_group": f"G{number}", "quota_group_size": group_size} if group_size else {}
    if group_size or rng.random() < 0.7:
        shared |= {"previous_tac": tac_in_force(first), "small_change": 0.1, "large_change": 0.5}
    for member, stock in enumerate(stocks):
        stock.settings |= shared | {"stock": f"S{number}-{member}"}
    return Trial(stocks)


def workbook_of(trials):
    """The managers' workbook of all the trials' stocks, open for editing."""
    assessed = [stock.assessed() for trial in trials for stock in trial.stocks]
    rows = [row for trial in trials for row in trial.stocks[0].decisions]
    record = tier4cli.Project("stock.xlsx", decisions=write_record(rows)).record() if rows else None
    batch = combine(assessed, record=record)
    assert not batch.failed, batch.failed
    return openpyxl.load_workbook(io.BytesIO(managers_workbook(batch, Meeting("2026-09-24"))))


def editors(trial, book):
    """An editor for each of a trial's stocks, and then one for their quota group if it has a sheet."""
    found = [Editor(trial, book[stock.settings["stock"]], [stock]) for stock in trial.stocks]
    group_sheet = f"{trial.stocks[0].settings.get('quota_group')} group"
    if group_sheet in book:
        found.append(Editor(trial, book[group_sheet], trial.stocks))
    return found


def judge(trials, edited):
    """Recalculate the edited workbook, and give each trial its outcome and its faults."""
    book = openpyxl.load_workbook(recalculated(edited), data_only=True)
    shown, written = _table_of(book), _table_of(edited)
    headings, *rows = book["Summary"].iter_rows(min_row=HEADING_ROW, values_only=True)
    headings = [heading.split(" (")[0].removeprefix("Indicative ") for heading in headings]
    summary = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    for trial in trials:
        batch = combine([stock.assessed() for stock in trial.stocks])
        right = {row.name.split(" (")[0]: row._asdict() for row in rbc_table.rows(batch)}
        trial.rows = {name: shown[name] for name in right}
        for name, row in trial.rows.items():
            title = name if row["kind"] == "stock" else f"{name} group"
            faults = [
                *_wrong_cells(row, right[name], written[name]),
                *_disagreements(row, summary[name], book[title], edited[title]),
            ]
            trial.faults += [(name, *fault) for fault in faults]
        is_refused = any(map(_withheld, trial.rows.values()))
        if trial.has_no_equal and not is_refused:
            trial.faults.append("answered what tier4 cannot be asked")
        if not is_refused:
            trial.outcome = "answered"
        elif trial.has_no_equal or batch.failed or any(group.reason for group in batch.groups):
            trial.outcome = "refused by both"
        else:
            trial.outcome = "declined"


def _table_of(book):
    header, *rows = book["RBC table"].values
    records = [dict(zip(header, row, strict=True)) for row in rows]
    return {record["name"]: record for record in records}


def _withheld(row):
    """The columns in which a row says that it cannot answer."""
    return [name for name in COMPARED_COLUMNS if str(row[name]).startswith(NO_ANSWER)]


def _wrong_cells(row, right, written):
    """Each cell must be right or withheld. In a row that withholds any, a cell with no formula is only a record."""
    withheld = _withheld(row)
    for name in COMPARED_COLUMNS:
        is_record = withheld and not _is_formula(written[name])
        if name not in withheld and not is_record and not _agree(row[name], right[name]):
            yield name, row[name], right[name]


def _disagreements(row, summary, sheet, sheet_as_written):
    """The table, the summary and the row's own sheet must give one RBC, one TAC and one reason for withholding."""
    reasons = {row["constraint"], summary["Limit on the TAC, or note"], sheet["A3"].value}
    if _withheld(row) and (len(reasons) > 1 or len(str(row["constraint"])) < SHORTEST_REASON):
        yield "reasons", reasons
    lines, written = (dict(page.iter_rows(max_col=2, values_only=True)) for page in (sheet, sheet_as_written))
    for heading, name in (("RBC", "rbc"), ("TAC", "tac")):
        if summary[heading] != row[name]:
            yield f"Summary's {heading}", summary[heading], row[name]
    rules_tac = "TAC by the rule" if "TAC by the rule" in lines else "Indicative TAC"
    for label, name in (("RBC", "rule_rbc"), (rules_tac, "rule_tac")):
        is_record = row[name] == NO_ANSWER and not _is_formula(written.get(label))  # as a projection's RBC is
        if not is_record and lines.get(label) != row[name]:
            yield label, lines.get(label), row[name]


def _is_formula(content):
    return str(content).startswith("=")


def _agree(shown, right):
    if isinstance(right, float):
        return shown == approx(right, rel=1e-8, abs=1e-8)
    return (shown or None) == right


def campaign(seed, count, share_decided=0.0):
    """Make one to three random edits in each of so many trials, and return the trials, judged."""
    rng = random.Random(seed)
    trials = random_trials(rng, count)
    for trial in trials:
        if share_decided and rng.random() < share_decided:
            decide_at_random(rng, trial.stocks)
    book = workbook_of(trials)
    for trial in trials:
        sheets = editors(trial, book)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            rng.choice(sheets).at_random(rng)
    judge(trials, book)
    return trials


if __name__ == "__main__":
    first, workbooks = map(int, sys.argv[1:])
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for seed in range(first, first + workbooks):
            for trial in campaign(seed, 100, share_decided=0.5):
                outcomes["wrong" if trial.faults else trial.outcome] += 1
                if trial.faults:
                    print(
                        seed,
                        trial.edits,
                        trial.faults,
                        [stock.settings for stock in trial.stocks],
                        sep="\n  ",
                    )
            print(f"To seed {seed}: {dict(outcomes)}", flush=True)
    sys.exit(bool(outcomes["wrong"]))
