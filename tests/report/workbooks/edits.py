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
from tests.support import YEARS, table, write_book
from tier4cli.advice.batch import combine
from tier4cli.advice.groups import Failure
from tier4cli.model.meeting import Meeting
from tier4cli.report.workbooks import rbc_table
from tier4cli.report.workbooks.managers import managers_workbook

NO_ANSWER = "Cannot answer"
COLUMNS = ("Year", "Landings", "Discards", "State", "CPUE")
FIGURES = (
    *(
        "data_year",
        "rbc",
        "previous_rbc",
        "change",
        "rbc_limited",
        "discards",
        "state",
        "research",
        "discount",
    ),
    *("calculated_tac", "previous_tac", "tac", "multiplier", "constraint"),
)
SHARES, WEIGHTS, FLAGS = [0.05, 0.1, 0.25, 0.4, 0.48, 0.6, 1], [0, 3, 40, 95.5, 400], ["yes", "no", "No"]
SETTINGS = {
    "Discards in CPUE?": ("discards_in_cpue", FLAGS),
    "Fully developed?": ("fully_developed", FLAGS),
    "Reference depletion": ("reference_depletion", SHARES),
    "Target depletion": ("target_depletion", SHARES),
    "Limit depletion": ("limit_depletion", SHARES),
    "Limit as a share of the target": ("limit_ratio", SHARES),
    "Recent years": ("recent_years", [1, 2, 3, 6, 20, 50, 51]),
    "Greatest scaling": ("max_rbc_ratio", [0.5, 1, 1.25]),
    "Target catch": ("catch_target", WEIGHTS),
    "Previous RBC": ("previous_rbc", WEIGHTS),
    "Limit on change in the RBC": ("rbc_change", SHARES),
    "Start from": ("tac_from", ["rbc", "rbc-limited"]),
    "Project discards as": ("discard_projection", ["tonnes", "rate"]),
    "Less research allowance": ("research_allowance", WEIGHTS),
    "Discount": ("discount", SHARES),
    "When it is applied": ("discount_order", ["after-deductions", "before-deductions"]),
    "Previous TAC": ("previous_tac", WEIGHTS),
    "Small change": ("small_change", SHARES),
    "Small only if also less than": ("small_change_tonnes", WEIGHTS),
    "Large change": ("large_change", SHARES),
    "Bycatch TAC": ("bycatch_tac", WEIGHTS),
    "Trigger": ("index_trigger", [0.2, 0.9, 2]),
    "Precaution m": ("precaution", SHARES),
    "Length ratio f": ("length_ratio", [0.7, 1.3, 4]),
    "Target harvest rate H": ("target_harvest_rate", WEIGHTS),
    "m": ("m", SHARES),
    "f_msy": ("f_msy", SHARES),
    "b_msy": ("b_msy", [300, 900, 5000]),
}
"""For each label, its setting and some likely values."""
SPANS = {
    "reference year": "reference_years",
    "year of the target catch": "catch_years",
    "year for filling discards": "discard_fill_years",
}
ODD = [None, None, 0, 0, -1, -0.2, 2.5, 1e-6, 1e7, 1e16, "off", "abc", "n/a", " ", "12", "#N/A", "#DIV/0!"]
ODD_YEARS = [1700, 1850, 1990, 2003.5, 2030, 2150, 20130]
OTHER_RULES = [
    {"rule": "cpue-slope", "previous_tac": 120},
    {"rule": "survey-trend", "previous_tac": 120},
    {"rule": "survey-trend", "previous_tac": 120, "tac_years": 3},
    {"rule": "ices-rb"},
    {"rule": "ices-rb", "previous_rbc": 90},
    {"rule": "ices-rfb", "previous_rbc": 90, "length_ratio": 1.1},
    {"rule": "ices-chr", "harvest_years": "2002-2006"},
    {"rule": "recent-catch", "catch_years": "2008-2013", "stock_status": "above-threshold"},
    {"rule": "msy", "f_msy": 0.2, "b_msy": 900, "m": 0.2},
    {"rule": "forty-ten", "f_msy": 0.2, "unfished_biomass": 2000, "m": 0.2},
    {"rule": "forty-ten", "f_msy": 0.2, "unfished_biomass": 2000, "m": 0.2, "forty_ten_form": "f"},
    {"rule": "f-ramp", "biomass_low": 200, "f_low": 0, "biomass_high": 600, "f_high": 0.3, "m": 0.2},
]
TIER_4_OPTIONS = [
    *(
        {"discards_in_cpue": "yes"},
        {"discard_projection": "rate"},
        {"previous_rbc": 70},
        {"limit_ratio": 0.4},
    ),
    *(
        {"tac_from": "rbc-limited"},
        {"catch_years": "2003-2008"},
        {"catch_years": "recent"},
        {"catch_target": 90},
    ),
    *({"reference_years": "auto"}, {"reference_depletion": 0.48}, {"discard_fill_years": "2010-2012"}),
    *({"discards_in_cpue": "yes"}, {"recent_years": 2}, {"research_allowance": 60}),
]


@dataclass
class Stock:
    """A made-up stock's own file. Its first columns are `COLUMNS`."""

    rows: list
    settings: dict

    def assessed(self):
        settings = {"catch_includes_state": "yes"} | self.settings
        write_book("stock.xlsx", Data=self.rows, Settings=settings.items())
        try:
            return tier4cli.assess(tier4cli.read_stock("stock.xlsx"))
        except tier4cli.InputError as error:
            return Failure(settings["stock"], str(error), settings.get("quota_group"), settings["stock"])


@dataclass
class Trial:
    """One stock, or those of a quota group, and what became of the edits to them."""

    stocks: list
    edits: list = field(default_factory=list)
    has_no_equal: bool = False
    """Whether something was changed that no file could state, so that there can be no right answer."""
    rows: dict = field(default_factory=dict)
    """Of the recalculated table, by name."""
    faults: list = field(default_factory=list)
    outcome: str = ""


class Editor:
    """Edits one sheet, and the files behind it: one stock's, or those of the whole group."""

    def __init__(self, trial, sheet, stocks):
        self.trial, self.sheet, self.stocks = trial, sheet, stocks
        self.lines = {label.value: cell for label, cell in sheet.iter_rows(min_row=4, max_col=2)}
        self.columns = {cell.value: cell.column for cell in sheet[4] if cell.value in COLUMNS}

    def figure(self, at, heading, value):
        """`at` counts the table's rows from 1."""
        self.trial.edits.append((self.sheet.title, at, heading, value))
        self.sheet.cell(4 + at, self.columns[heading]).value = value
        rows = self.stocks[0].rows
        rows += [[None] * len(rows[0]) for _ in range(at + 1 - len(rows))]
        rows[at][COLUMNS.index(heading)] = value

    def year(self, at, values):
        for heading, value in zip(COLUMNS, values, strict=True):
            if heading in self.columns:
                self.figure(at, heading, value)

    def line(self, label, value):
        self.trial.edits.append((self.sheet.title, label, value))
        cell, years = self.lines[label], label.partition(" ")[2]
        was, cell.value = cell.value, value
        if label in SETTINGS:
            self._state(SETTINGS[label][0], value)
        elif years in SPANS:
            self._state(
                SPANS[years], "-".join(str(self.lines[f"{end} {years}"].value) for end in ("First", "Last"))
            )
        else:
            self.trial.has_no_equal |= value != was

    def _state(self, name, value):
        for stock in self.stocks:
            stock.settings[name] = value
            if name == "reference_depletion" and value == 0.48:  # the sheet cannot tell that from its default
                del stock.settings[name]

    def at_random(self, rng):
        kinds = ["figure", "blank", "next year", "year", "clear", "column"] if self.columns else []
        kind = rng.choice([*kinds, "setting", "setting", "setting", "any line"])
        at = rng.choice([rng.randint(1, len(YEARS)), len(YEARS) - rng.randint(0, 2)])
        heading = rng.choice([*self.columns][1:] or [None])
        if kind == "figure":
            self.figure(at, heading, rng.choice([rng.choice(ODD), _likely(rng, heading)]))
        elif kind == "blank":
            self.figure(at, heading, rng.choice([None, None, 0]))
        elif kind == "next year":
            for later in range(1, rng.choice([1, 1, 1, 2, 4, 7]) + 1):
                figures = [_likely(rng, name) if rng.random() < 0.85 else None for name in COLUMNS[1:]]
                self.year(len(YEARS) + later, [YEARS[-1] + later, *figures])
        elif kind == "year":
            self.figure(at, "Year", rng.choice([*ODD, *ODD_YEARS, *range(1997, 2019)]))
        elif kind == "clear":
            self.year(at, [rng.choice([None, YEARS[at - 1]]), None, None, None, None])
        elif kind == "column":
            value = rng.choice([None, 0])
            for row in rng.choice([range(1, 15), range(1, 8), range(at, 15)]):
                self.figure(row, heading, value)
        else:
            self._line_at_random(rng, shaded_only=kind == "setting")

    def _line_at_random(self, rng, *, shaded_only):
        typed = [label for label, cell in self.lines.items() if label and cell.data_type != "f"]
        shaded = [label for label in typed if self.lines[label].font.color.rgb == "FF0000C0"]
        label = rng.choice(
            shaded if shaded_only else [label for label in typed if self.lines[label].value is not None]
        )
        likely = SETTINGS[label][1] if label in SETTINGS else range(1994, 2018) if label in shaded else SHARES
        self.line(label, rng.choice(likely if rng.random() < 0.7 else ODD))


def _likely(rng, heading):
    low, high = {"Landings": (60, 160), "Discards": (0, 40), "State": (0, 9), "CPUE": (0.4, 1.6)}[heading]
    return round(rng.uniform(low, high), 3)


def _made_up(rng, name, group):
    columns = {heading: [_likely(rng, heading) for _ in YEARS] for heading in COLUMNS[1:]}
    for heading in ("Discards", "State"):
        gaps = rng.choice([0, 0, 0.3, 1])
        columns[heading] = [None if rng.random() < gaps else value for value in columns[heading]]
    if rng.random() < 0.2:
        columns["CPUE"][-4:] = [0.3] * 4
    if rng.random() < 0.3:
        settings = dict(rng.choice(OTHER_RULES))
        columns["Biomass"] = rng.choice([150, 500, 1000])
        if "tac_years" in settings:
            columns["TAC"] = list(range(107, 121))
    else:
        settings = {"reference_years": "2000-2004"}
        for option in rng.sample(TIER_4_OPTIONS, rng.randint(0, 3)):
            settings |= option
    if group or rng.random() < 0.7:
        settings |= {"previous_tac": 120, "small_change": 0.1, "large_change": 0.5}
    return Stock(table(columns), settings | {"stock": name} | group)


def random_trials(rng, count):
    trials = []
    for number in range(count):
        size = rng.choice([0, 0, 0, 0, 0, 0, 1, 2, 2, 3])
        group = {"quota_group": f"G{number}", "quota_group_size": size} if size else {}
        trials.append(Trial([_made_up(rng, f"S{number}-{at}", group) for at in range(size or 1)]))
    return trials


def workbook_of(trials):
    batch = combine([stock.assessed() for trial in trials for stock in trial.stocks])
    assert not batch.failed, batch.failed
    return openpyxl.load_workbook(io.BytesIO(managers_workbook(batch, Meeting("2026-09-24"))))


def editors(trial, book):
    """One for each stock, and then any for the group."""
    group = f"{trial.stocks[0].settings.get('quota_group')} group"
    own = [Editor(trial, book[stock.settings["stock"]], [stock]) for stock in trial.stocks]
    return own + ([Editor(trial, book[group], trial.stocks)] if group in book else [])


def judge(trials, book):
    """Recalculate, and give each trial its outcome and its faults."""
    book = openpyxl.load_workbook(recalculated(book), data_only=True)
    header, *rows = book["RBC table"].values
    shown = {row[1]: dict(zip(header, row, strict=True)) for row in rows}
    summary = {row[0]: row for row in book["Summary"].values}
    for trial in trials:
        batch = combine([stock.assessed() for stock in trial.stocks])
        right = {row.name.split(" (")[0]: row._asdict() for row in rbc_table.rows(batch)}
        trial.rows = {name: shown[name] for name in right}
        for name, row in trial.rows.items():
            sheet = book[name if row["kind"] == "stock" else f"{name} group"]
            trial.faults += [(name, *fault) for fault in _faults(row, right[name], sheet, summary[name])]
        is_refused = any(NO_ANSWER in row.values() for row in trial.rows.values())
        if trial.has_no_equal and not is_refused:
            trial.faults.append("answered what tier4 cannot be asked")
        can_be_answered = not (
            trial.has_no_equal or batch.failed or any(group.reason for group in batch.groups)
        )
        trial.outcome = "answered" if not is_refused else "declined" if can_be_answered else "refused by both"


def _faults(row, right, sheet, summary):
    """Each figure is right or is withheld. If any is withheld, all three sheets give the same reason."""
    withheld = [name for name in FIGURES if str(row[name]).startswith(NO_ANSWER)]
    for name in FIGURES:
        is_record = withheld and name in ("data_year", "multiplier")
        if name not in withheld and not is_record and not _agree(row[name], right[name]):
            yield name, row[name], right[name]
    reasons = {row["constraint"], summary[-1], sheet["A3"].value}
    if withheld and (len(reasons) > 1 or len(str(row["constraint"])) < len(NO_ANSWER) + 15):
        yield "reasons", reasons
    on_sheet = dict(sheet.iter_rows(max_col=2, values_only=True))
    for label, name, column in (("RBC", "rbc", 4), ("Indicative TAC", "tac", 8)):
        if not on_sheet.get(label) == row[name] == summary[column]:
            yield label, on_sheet.get(label), row[name], summary[column]


def _agree(shown, right):
    return (
        shown == approx(right, rel=1e-8, abs=1e-8) if isinstance(right, float) else (shown or None) == right
    )


def campaign(seed, count):
    """One to three random edits in each of so many trials."""
    rng = random.Random(seed)
    trials = random_trials(rng, count)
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
            for trial in campaign(seed, 100):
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
