"""After an edit, the managers' workbook agrees with the product, or says that it cannot answer and why."""

import re
from collections import Counter
from graphlib import TopologicalSorter

import openpyxl
import pytest
from openpyxl.formula import Tokenizer
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from pytest import approx

from tests.report.workbooks.decisions import Row
from tests.report.workbooks.edits import NO_ANSWER, Trial, campaign, editors, judge, workbook_of
from tests.report.workbooks.stocks import Stock, under_every_rule, write_record
from tests.support import EAST, needs_libreoffice, stock_book, table

pytestmark = pytest.mark.slow

FUNCTIONS = (
    "ABS AND AVERAGE AVERAGEIFS COUNT COUNTA COUNTIF COUNTIFS EXP IF IFERROR INDEX INT ISBLANK ISERROR ISNUMBER "
    "MATCH MAX MIN N NOT OR ROW ROWS SQRT SUBSTITUTE SUM SUMIF SUMIFS SUMPRODUCT"
)
"""Excel has had each since 2007, and so has LibreOffice."""


@needs_libreoffice
def test_random_edits():
    trials = campaign(seed=0, count=60)
    assert [(trial.edits, trial.faults) for trial in trials if trial.faults] == []
    outcomes = Counter(trial.outcome for trial in trials)
    assert outcomes["answered"] > max(len(trials) / 4, outcomes["declined"])
    assert outcomes["refused by both"] > len(trials) / 4


@needs_libreoffice
def test_random_edits_under_decisions():
    trials = campaign(seed=1, count=50, share_decided=1)
    assert [(trial.edits, trial.faults) for trial in trials if trial.faults] == []
    answered = [row for trial in trials if trial.outcome == "answered" for row in trial.rows.values()]
    assert {row["standing"] for row in answered} == {"due", "decided", "in-force"}
    assert any(row["tac_caught"] for row in answered)


@needs_libreoffice
def test_under_every_rule_every_column_follows_the_shaded_settings():
    trials = [Trial([stock]) for stock in under_every_rule()]
    book = workbook_of(trials)
    for trial in trials:
        editors(trial, book)[0].scale_settings(0.9)
    judge(trials, book)
    assert [trial.faults for trial in trials if trial.faults] == []
    assert [trial.edits for trial in trials if trial.outcome != "answered"] == []


def figure(row, heading, value):
    return lambda sheet: sheet.figure(row, heading, value)


def line(label, value):
    return lambda sheet: sheet.line(label, value)


def year(row, *values):
    return lambda sheet: sheet.year(row, values)


def years(*rows):
    return lambda sheet: [sheet.year(row, values) for row, *values in rows]


LAST, COMMONWEALTH = {"discard_fill": "last"}, {"discard_rate_of": "commonwealth"}
# Landings of 80 t, discards of 20 t, and CPUE that falls from the target of 1.2 to 0.85: half way to the limit.
ANSWERED = [
    ({}, figure(1, "Discards", None), {"rbc": 50}),  # filled at 20%, where a 0 gives 48
    ({}, figure(1, "Discards", 0), {"rbc": 48}),
    ({}, year(15, 2014, 80, 50, 0, 2.25), {"rbc": 100, "data_year": 2014, "discards": 36}),
    ({}, year(14, None, None, None, None, None), {"rbc": 62.5, "data_year": 2012}),
    ({}, figure(14, "Year", 1999), {"rbc": 62.5, "data_year": 2012}),
    (LAST, year(15, 2014, 90, None, 0, 0.85), {"discards": (8 * 22.5 + 7 * 20) / 15}),
    (LAST, figure(1, "Discards", None), {"rbc": 50}),  # before the first, and so at the mean
    (LAST, years((14, 2013, 80, 80, 0, 0.85), (15, 2014, 30, None, 0, 0.85)), {"discards": 620 / 15}),
    (COMMONWEALTH, year(15, 2014, 80, None, 60, 0.85), {"discards": (8 * 5 + 7 * 20) / 15}),
    ({"discard_projection": "rate"}, figure(14, "Landings", 0), {"discards": 50 * 0.2}),
    ({}, line("Fully developed?", "no"), {"rbc": 100 * 0.6 / 0.35}),
    ({"previous_tac": 100}, line("Large change", "off"), {"tac": 25.5}),
    ({"catch_years": "recent"}, year(15, 2014, 160, 40, 0, 0.85), {"rbc": 62.5}),
    ({"rule": "survey-trend", "tac_years": 3}, line("Previous TAC", 160), {"rbc": 120}),
    (
        {"rule": "msy", "f_msy": 0.4, "b_msy": 2000, "m": 0.2},
        line("m", 0.5),
        {"rbc": 71.916},
    ),  # F becomes 0.2
]
REFUSED = [
    ({}, figure(2, "Landings", -5000), "The Landings column"),
    ({}, figure(14, "CPUE", "0.9"), "stored as text"),
    ({}, figure(14, "Discards", "#N/A"), "The Discards column"),
    ({}, figure(14, "State", 81), "State catch is more"),
    ({}, figure(14, "Year", 2012), "twice"),
    ({}, figure(14, "Year", None), "no year"),
    ({}, year(20, 2014, 80, 20, 0, 1), "below the table"),
    ({"recent_years": 1}, year(15, 2014, 80, 20, 0, None), "CPUE ends in 2013"),
    (LAST, line("A blank discard takes", "mean"), "only tier4"),
    (COMMONWEALTH, line("Discard rates are of", "all"), "only tier4"),
    ({}, line("Discount", 1), '"Discount" must be a number at least 0 and below 1.'),
    ({}, line("Large change", None), "or off"),
    ({}, line("Limit depletion", 0.48), "not below the target"),
    ({}, line("First reference year", 1980), "fewer than half of the years 1980-2004"),
    ({"rule": "ices-rb", "previous_rbc": 90}, line("Previous RBC", None), '"Previous RBC" must be'),
    ({"rule": "cpue-slope"}, line("TAC multiplier", 2), "only tier4"),
    ({"rule": "ices-rb"}, figure(14, "Landings", 81), "do not start from the yearly data"),
]


def stock(name, settings):
    columns = {"Landings": 80, "Discards": 20, "State": 0, "CPUE": [1.2] * 10 + [0.85] * 4}
    others = {"Biomass": 500, "TAC": 100} if "rule" in settings else {}
    reference = {} if "rule" in settings else {"reference_years": "2000-2004"}
    return Stock(table(columns | others), reference | settings | {"stock": name})


@needs_libreoffice
def test_ordinary_edits_are_answered_and_bad_ones_are_explained():
    cases = [*ANSWERED, *REFUSED]
    trials = [Trial([stock(f"S{number}", settings)]) for number, (settings, *_) in enumerate(cases)]
    one_ahead, both_ahead = (
        Trial([stock(f"{group}{number}", {"quota_group": group}) for number in (1, 2)]) for group in "AB"
    )
    book = workbook_of([*trials, one_ahead, both_ahead])
    for trial, (_, edit, _) in zip(trials, cases, strict=True):
        edit(editors(trial, book)[0])
    for sheet in (editors(one_ahead, book)[0], *editors(both_ahead, book)[:2]):
        sheet.year(15, [2014, 80, 20, 0, 2.25])
    judge([*trials, one_ahead, both_ahead], book)

    for trial, (*_, expected) in zip(trials, cases, strict=True):
        (row,) = trial.rows.values()
        assert trial.faults == [], trial.edits
        if isinstance(expected, str):
            assert (row["rbc"], row["tac"]) == (NO_ANSWER, NO_ANSWER), trial.edits
            assert expected in row["constraint"]
        else:
            assert {name: row[name] for name in expected} == approx(expected, abs=0.001), trial.edits
    assert [row["rbc"] for row in one_ahead.rows.values()] == [approx(100), approx(50), NO_ANSWER]
    assert "one ends in 2013 and another in 2014" in one_ahead.rows["A"]["constraint"]
    assert both_ahead.rows["B"]["tac"] == approx((200 - 40) * 0.85)


def formula_cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def cells_in(reference, default_sheet):
    """The sheet and address of each cell that a reference covers. A whole column is cut short at row 99."""
    sheet, _, cells = reference.rpartition("!")
    cells = re.sub(r"^(\D):(\D)$", r"\g<1>1:\g<2>99", cells).replace("1048576", "99")
    sheet = sheet.strip("'") or default_sheet
    return [(sheet, f"{get_column_letter(column)}{row}") for row, column in CellRange(cells).cells]


def test_formulas_keep_to_what_excel_2016_takes(tier4):
    """LibreOffice forgives some circles, and has no limit on a formula's text."""
    others = [stock.write(f"{stock.settings['stock']}.xlsx") for stock in under_every_rule()]
    scaled = stock_book("scaled.xlsx", rule="cpue-slope", quota_group="Pair", previous_tac=90)
    plain = stock_book("plain.xlsx", quota_group="Pair")
    record = write_record(
        [Row("scaled", 2015, rbc=40), Row("Pair", 2013, tac=90), Row("alone", 2015, rbc=70)]
    )
    stocks = [EAST, *others, scaled, plain, stock_book("alone.xlsx")]
    tier4("export", *stocks, "--decisions", record, "--to", "table.xlsx")
    reads = {}
    for cell in formula_cells(openpyxl.load_workbook("table.xlsx")):
        tokens = Tokenizer(cell.value).items
        assert len(cell.value) <= 8192
        assert max(len(token.value) for token in tokens) <= 255
        assert set(re.findall(r"(\w+)\(", re.sub(r'"[^"]*"', "", cell.value))) <= set(FUNCTIONS.split())
        references = [token.value for token in tokens if token.subtype == "RANGE"]
        reads[cell.parent.title, cell.coordinate] = [
            read for reference in references for read in cells_in(reference, cell.parent.title)
        ]
    assert len(list(TopologicalSorter(reads).static_order())) > len(reads) > 500
