"""The managers' workbook under a record of decisions: what stands, what follows an edit, and what a manager sees."""

import hashlib
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.report.workbooks.decisions import Row
from tests.report.workbooks.edits import NO_ANSWER, Trial, editors, judge, workbook_of
from tests.report.workbooks.stocks import Stock, write_record
from tests.report.workbooks.test_summary import summary_of
from tests.support import needs_libreoffice, steady, stock_book, table

NEXT_YEAR = [2014, 80, 20, 0, 2.25]
"""A year of data that lifts the RBC from 50 t to 100 t."""


def stock(name, decisions=(), tacs=None, **settings):
    """Landings of 80 t and discards of 20 t to 2013, which advise an RBC of 50 t and a TAC of 25.5 t for 2015."""
    columns = {"Landings": 80, "Discards": 20, "State": 0, "CPUE": [1.2] * 10 + [0.85] * 4}
    settings = {"stock": name} | ({} if "rule" in settings else {"reference_years": "2000-2004"}) | settings
    return Stock(table(columns | ({"TAC": tacs} if tacs else {})), settings, decisions=list(decisions))


def cases():
    """Each is the stocks, an edit to the first one's sheet, and what its row or its group's must then show."""

    def line(label, value):
        return lambda sheet: sheet.line(label, value)

    def add_year(sheet):
        sheet.year(15, NEXT_YEAR)

    def pair(group, decisions, **settings):
        return [stock(f"{group}{number}", decisions, quota_group=group, **settings) for number in (1, 2)]

    yield (
        [stock("agreed", [Row("agreed", 2015, rbc=70, tac=40)], previous_rbc=100)],
        line("Discount", 0.5),
        {"rbc": 70, "change": -0.3, "tac": 40, "constraint": "decision", "rule_rbc": 50, "rule_tac": 15},
    )
    yield (
        [stock("stays", [Row("stays", 2014, years=3, rbc=70, tac=40, step_down=0.1)])],
        line("Discount", 2),
        {"rbc": 70, "tac": 36, "advice_year": 2015, "rule_rbc": NO_ANSWER, "rule_tac": NO_ANSWER},
    )
    yield (
        [stock("retyped", [Row("retyped", 2015, rbc=70)])],
        line("Agreed RBC", 90),
        {"rbc": 70, "tac": NO_ANSWER},
    )
    yield (
        [stock("steps", [Row("steps", 2015, rbc=70)], discard_projection="rate")],
        line("Discount", 0.5),
        {"rbc": 70, "tac": 70 * 0.8 * 0.5, "discards": 10, "rule_tac": 20},
    )
    limited = {"previous_rbc": 200, "tac_from": "rbc-limited"}
    yield (  # the rule's own RBC is held to half of the previous one
        [stock("held", [Row("held", 2015, rbc=50)], **limited)],
        line("Discount", 0),
        {"tac": 100 - 20},
    )
    yield (  # but not once the rule gives another
        [stock("freed", [Row("freed", 2015, rbc=50)], **limited)],
        line("Fully developed?", "no"),
        {"tac": (50 - 20) * 0.85},
    )
    yield (
        [stock("moved", [Row("moved", 2015, rbc=70, tac=40)])],
        add_year,
        {"tac": 40, "advice_year": 2015, "standing": "decided", "rule_rbc": NO_ANSWER},
    )
    yield (
        [stock("stated", [Row("stated", 2013, years=3, tac=200, step_down=0.2)], advice_year=2015)],
        add_year,
        {"rbc": 100, "tac": 120, "advice_year": 2015, "tac_caught": 80 / 160},
    )
    yield (  # last year's TAC shows that the CPUE is stale
        [stock("stale", [Row("stale", 2014, tac=200)], advice_year=2015, recent_years=1)],
        lambda sheet: [sheet.year(row, [None] * 5) for row in range(11, 15)],
        {"rbc": NO_ANSWER, "tac": NO_ANSWER},
    )
    yield (
        [stock("unrecorded", tacs=100, previous_tac=100)],
        lambda sheet: sheet.figure(14, "State", 5),
        {"advice_year": 2015, "tac_caught": 0.75},
    )
    yield (
        [stock("ahead", tacs=100, previous_tac=100)],
        add_year,
        {"advice_year": 2016, "standing": "due", "tac_caught": None},
    )
    yield (  # the rule has no TAC to scale, and so the sheet has no steps
        [stock("stepless", [Row("stepless", 2015, rbc=70)], rule="cpue-slope", discount=0.1)],
        lambda sheet: None,
        {"rbc": 70, "tac": 63, "rule_tac": None},
    )
    yield (
        pair("Part", [Row("Part2", 2015, rbc=70), Row("Part", 2013, tac=320)]),
        line("Fully developed?", "no"),
        {"rbc": 60 / 0.35 + 70, "tac": (60 / 0.35 + 70 - 40) * 0.85, "standing": "due", "tac_caught": 0.5},
    )
    yield (
        pair("Whole", [Row("Whole1", 2015, rbc=60), Row("Whole2", 2015, rbc=70), Row("Whole", 2015, tac=90)]),
        line("Discount", 2),
        {"rbc": 130, "tac": 90, "rule_tac": NO_ANSWER},
    )


@pytest.mark.slow
@needs_libreoffice
def test_what_stands_after_an_edit():
    trials = [Trial(stocks) for stocks, _, _ in cases()]
    apart = Trial([stock("A1", quota_group="A", advice_year=2015), stock("A2", quota_group="A")])
    book = workbook_of([*trials, apart])
    for trial, (_, edit, _) in zip(trials, cases(), strict=True):
        edit(editors(trial, book)[0])
    for sheet in editors(apart, book)[:2]:
        sheet.year(15, NEXT_YEAR)
    judge([*trials, apart], book)

    rows = {}
    for trial, (*_, expected) in zip(trials, cases(), strict=True):
        settings = trial.stocks[0].settings
        row = trial.rows[settings.get("quota_group", settings["stock"])]
        rows[row["name"]] = row
        assert trial.faults == [], row["name"]
        assert {name: row[name] for name in expected} == approx(expected), row["name"]
    assert "Data to 2014 do not advise on 2015" in rows["moved"]["constraint"]
    assert "in the record of decisions" in rows["retyped"]["constraint"]
    assert "one advises on 2015 and another on 2016" in apart.rows["A"]["constraint"]


def test_the_summary_says_how_each_tac_stands(tier4):
    names = ["Due", "Fallen", "In force", "Overridden", "RBC only"]
    files = [stock_book(f"{name}.xlsx", steady()) for name in names]
    record = write_record(
        [
            Row("Fallen", 2014, years=2, rbc=300, tac=250),
            Row("In force", 2014, years=3, rbc=100, tac=80, step_down=0.1, basis="accepted"),
            Row("Overridden", 2015, rbc=70, tac=40, basis="overridden"),
            Row("RBC only", 2015, rbc=60, basis="rolled-over"),
            Row("Renamed", 2015, tac=10),
        ]
    )
    tier4("export", *files, "--decisions", record, "--to", "table.xlsx")
    rows = summary_of("table.xlsx")
    headings = ["TAC (t)", "For", "Decision", "Stands until", "Review", "Limit on the TAC, or note"]
    assert [[row[heading] for heading in headings] for row in rows[:5]] == [
        [85, 2015, "Not yet agreed", None, None, "None"],
        [250, 2015, "In force", 2015, "Due: RBC fell", "As agreed: year 2 of 2"],
        [72, 2015, "In force: accepted", 2016, "Not due", "As agreed: year 2 of 3"],
        [40, 2015, "Agreed: overridden", 2015, None, "As agreed"],
        [51, 2015, "RBC agreed: rolled over", 2015, None, "From the agreed RBC"],
    ]
    # Last year's TAC holds the second to half of 250 t, and the third at 80 t.
    assert [row["Rule's TAC (t)"] for row in rows[:5]] == approx([85, 125, 80, 85, 85])
    assert "takes the decision for Renamed" in rows[6]["Stock or quota group"]

    book = openpyxl.load_workbook("table.xlsx", data_only=True)
    assert book["Summary"]["A1"].value == "RBCs and TACs for 2015"
    checksum = hashlib.sha256(Path(record).read_bytes()).hexdigest()
    assert book["About"]["A"][-1].value == f"{record}, SHA-256 {checksum}"


def test_a_groups_agreed_tac_is_shown_although_the_rule_gives_none(tier4):
    alone = stock_book("East.xlsx", steady(), quota_group="Dory")
    tier4("export", alone, "--decisions", write_record([Row("Dory", 2015, tac=190)]), "--to", "table.xlsx")
    group, east, *_ = summary_of("table.xlsx")
    assert (group["TAC (t)"], group["Decision"], group["Rule's TAC (t)"]) == (190, "Agreed", None)
    assert (east["RBC (t)"], east["Decision"]) == (approx(100), "Only the TAC is agreed")
