"""Rolling forward: each thing is carried over or listed, and the figures stay as they were."""

import datetime
import re
import shutil
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import LineChart
from openpyxl.comments import Comment
from pytest import approx

from tests.cli.test_commands import files
from tests.inputs.test_fishery import CATCH, CPUE, RBCS, STOCKS, fishery, rbcs
from tests.support import (
    DATA,
    REFERENCE,
    SAMPLES,
    assessed,
    codes,
    steady,
    stock_book,
    write_book,
    write_csv,
    write_text,
)

SETTINGS = list(REFERENCE.items())


def edited(path, *, comments=(), **cells):
    """`cells` are by sheet and then address, and `comments` by 'Sheet!A1'."""
    book = openpyxl.load_workbook(path)
    for sheet, values in cells.items():
        for address, value in values.items():
            book[sheet][address] = value
    for where, words in dict(comments).items():
        sheet, address = where.split("!")
        book[sheet][address].comment = Comment(words, "someone")
    book.save(path)
    return path


def rows_of(path, sheet, *keys, data_only=False):
    """Each row's cells by heading, found by the values of its first columns."""
    headings, *rows = openpyxl.load_workbook(path, data_only=data_only)[sheet].iter_rows()
    row = next(row for row in rows if tuple(cell.value for cell in row[: len(keys)]) == keys)
    return {heading.value: cell for heading, cell in zip(headings, row, strict=True)}


def values(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].values)


def left(outcome):
    return outcome.said.partition("Not carried over:")[2].partition("Checklist:")[0]


@pytest.fixture
def annotated():
    write_book(
        "ling.xlsx",
        Data=[
            ["Ling, from the logbooks"],
            *steady(Effort=7, Remarks={2003: "=storms"}),
            ["Source: the office"],
        ],
        Settings=[["Setting", "Value", "Why"], [*SETTINGS[0], "Agreed in 2006"], ["previous_tac", 90]],
        Commentary=[["Catches were steady."]],
        Sensitivities=[["Name", "Setting", "Value"], ["No discount", "discount", 0]],
        **{"Minutes (2013)": [["Met on", datetime.datetime(2014, 3, 1)], [2, "=A2*3", "=Data!B3"]]},
    )
    comments = {"Data!B5": "Strike year", "Data!D4": "Estimated", "Data!C2": "Trawl only", "Data!A1": "Title"}
    comments |= {"Settings!B2": "See minutes", "Minutes (2013)!A1": "In Hobart"}
    book = openpyxl.load_workbook(edited("ling.xlsx", comments=comments))
    book["Data"]["E6"].data_type = "s"
    book["Minutes (2013)"].add_chart(LineChart(), "E1")
    book.save("ling.xlsx")


@pytest.mark.parametrize("years", [1, 2])
def test_a_users_own_work_goes_with_the_figures_that_it_was_about(tier4, annotated, years):
    tier4("new", "1.xlsx", "--from", "ling.xlsx")
    tier4("new", "2.xlsx", "--from", "1.xlsx")
    path = f"{years}.xlsx"
    assert rows_of(path, "Data", 2002)["Landings (t)"].comment.text == "Strike year"
    assert (effort := rows_of(path, "Data", 2001)["Effort"]).value == 7 and effort.comment.text == "Estimated"
    assert (remark := rows_of(path, "Data", 2003)["Remarks"]).value == "=storms" and remark.data_type == "s"
    assert openpyxl.load_workbook(path)["Data"]["C1"].comment.text.splitlines()[1:] == ["Trawl only"]
    setting = rows_of(path, "Settings", "reference_years")
    assert (setting["Notes"].value, setting["Value"].comment.text) == ("Agreed in 2006", "See minutes")
    minutes = openpyxl.load_workbook(path)["Minutes (2013)"]
    assert (minutes["B1"].value.year, minutes["B2"].value, minutes["A1"].comment.text) == (
        2014,
        "=A2*3",
        "In Hobart",
    )
    notes = [note for _, note in values(path, "Carried notes")[1:]]
    assert notes == ["Ling, from the logbooks", "Source: the office", "Title"]
    record = assessed(path)
    assert record["inputs"] == assessed("ling.xlsx")["inputs"]
    assert record["settings"]["commentary"] == "Catches were steady."
    assert [(run["name"], run["calculated_tac"]) for run in record["sensitivities"]] == [("No discount", 100)]


def test_what_cannot_go_is_listed_and_one_checklist_ends_it(tier4, annotated):
    outcome = tier4("new", "next.xlsx", "--from", "ling.xlsx")
    assert "1 chart" in left(outcome) and "the formulas in C2" in left(outcome)
    checklist = outcome.said.partition("Checklist:")[2]
    expected = [
        "Add the data for 2014",
        "TAC now in force",
        "100.00 t",
        "commentary",
        "sensitivities",
        "tier4 check next.xlsx",
    ]
    assert [words for words in expected if words not in checklist] == []


def test_a_workbook_of_the_first_release_has_nothing_of_the_users(tier4):
    said = tier4("new", "next.xlsx", "--from", DATA / "format_1" / "west_next_year.xlsx").said
    assert "with your" not in said and "Not carried" not in said


def test_no_column_or_sheet_of_the_users_is_taken_for_data(tier4):
    """Last year's settings steered the reader round each of these."""
    settings = [
        *SETTINGS,
        ("cpue_column", "Model 4"),
        ("data_sheet", "Now"),
        ("ignore_columns", "Discards"),
    ]
    write_book(
        "ling.xlsx",
        Now=[
            ["Year", "Catch", "Model 4", "CPUE", "Index", "Discards"],
            *([*row, 9, 8, 50] for row in steady()[1:]),
        ],
        Data=steady(Catch=1),
        Settings=settings,
    )
    tier4("new", "next.xlsx", "--from", "ling.xlsx")
    assert assessed("next.xlsx")["inputs"] == assessed("ling.xlsx")["inputs"]
    assert codes(assessed("next.xlsx")) == set()
    row = rows_of("next.xlsx", "Data", 2000)
    assert [row[heading].value for heading in ("Own CPUE", "Index", "Own Discards")] == [9, 8, 50]
    assert values("next.xlsx", "Own Data")[1] == (2000, 1, 1.2)


@pytest.mark.parametrize(("given", "warns"), [({"previous_tac": 62.5}, True), ({}, False)])
def test_a_lapsed_tac_warns_until_it_is_entered(tier4, given, warns):
    """CPUE of 0.51 against a limit of 0.5 gives 100 x 0.01 / 0.7 x 0.85 = 1.21 t; half of 62.5 t is 31.25 t."""
    tier4("new", "next.xlsx", "--from", stock_book("ling.xlsx", steady(0.51), **given))
    tier4("new", "later.xlsx", "--from", "next.xlsx")
    for path in ("next.xlsx", "later.xlsx"):
        assert ("no-previous-tac" in codes(assessed(path))) == warns
    entered = assessed("next.xlsx", previous_tac=62.5)
    assert entered["tac"]["recommended"] == 31.25 and "no-previous-tac" not in codes(entered)


@pytest.fixture
def annotated_fishery():
    fishery(
        Stocks=[
            [*row, note] for row, note in zip(STOCKS, ["Notes", None, "Shares a TAC", None], strict=True)
        ],
        Catch=[[*CATCH[0], "Shots"], *([*row, 5] for row in CATCH[1:]), ["Oreo", 10, 2000, 1, 1]],
        CPUE=[[*CPUE[0], "Vessels"], *([*row, len(row[0]) + at] for at, row in enumerate(CPUE[1:]))],
        Sensitivities=[
            ["Stock", "Name", "Setting", "Value"],
            ["Ling", "A", "discount", 0],
            ["East", "B", "discount", 0],
        ],
    )
    return edited("fishery.xlsx", comments={"CPUE!C16": "New vessel", "Stocks!C2": "Since 2003"})


def test_a_fishery_keeps_each_stocks_own(tier4, annotated_fishery):
    outcome = tier4("new", "next.xlsx", "--from", annotated_fishery)
    east = rows_of("next.xlsx", "Data", "East", 2000)
    assert (east["Vessels"].value, east["CPUE"].comment.text) == (18, "New vessel")
    assert rows_of("next.xlsx", "Stocks", "East")["Notes"].value == "Shares a TAC"
    assert rows_of("next.xlsx", "Stocks", "West")["quota_group"].comment.text == "Since 2003"
    assert '"Zone"' in left(outcome) and "1 row that no stock uses" in left(outcome)
    batch = tier4("batch", "next.xlsx", "--json").json
    assert rbcs(batch) == RBCS
    assert [codes(part) for part in (*batch["quota_groups"], batch["stocks"][2])] == [
        {"no-previous-tac"},
        set(),
    ]


def test_one_stock_of_a_fishery_takes_only_its_own_sensitivities(tier4, annotated_fishery):
    tier4("new", "ling.xlsx", "--from", annotated_fishery, "--set", "stock=Ling")
    assert [run["name"] for run in assessed("ling.xlsx")["sensitivities"]] == ["A"]


def test_everything_in_a_folder_is_carried_or_listed(tier4):
    stock_book("old/oreo.xlsx", steady(Catch=20))
    write_csv("old/oreo.csv", steady(Catch=10, Boats=3))
    write_text("old/oreo.toml", '# agreed\nreference_years = "2000-2004"')
    fishery("old/fishery.xlsx")
    copied = ["meeting.toml", "house/report.css", "house/logo.png"]
    for name in (*copied, "minutes.docx", "drafts/a.txt", "~$oreo.xlsx"):
        Path("old", name).parent.mkdir(exist_ok=True)
        write_text(f"old/{name}", 'title = "Ours"')
    tier4("batch", "old", "--out", "old")
    write_text("old/bad.csv", "Year,Catch\n2000,x\n")
    before = files()
    outcome = tier4("new", "new", "--from", "old", status=1)
    written = {name.removeprefix("new/"): data for name, data in files().items() if name not in before}
    assert written.keys() == {"oreo.xlsx", "oreo-csv.xlsx", "fishery.xlsx", *copied}
    assert (
        all(written[name] == before[f"old/{name}"] for name in copied) and before.items() <= files().items()
    )
    listed = [
        "bad.csv",
        "drafts",
        "meeting-paper.html",
        "minutes.docx",
        "oreo.toml",
        "rbc-table.csv",
        "results.json",
    ]
    assert [name for name in listed if f"- {name}:" not in left(outcome)] == []
    assert outcome.said.count("Add the data for 2014") == 1
    assert rows_of("new/oreo-csv.xlsx", "Data", 2000)["Boats"].value == 3
    stocks = tier4("batch", "new", "--json").json["stocks"]
    assert sorted(stock["settings"]["previous_rbc"] for stock in stocks) == approx([10, 20, 30, 50, 70])


def test_a_groups_files_are_rolled_together_for_their_shares(tier4):
    """A steady index leaves the TAC of 200 t as it is, and the landings split it 3 to 1."""
    for name, catch in (("east", 75), ("west", 25)):
        stock_book(
            f"old/{name}.xlsx", steady(Catch=catch), rule="cpue-slope", quota_group="Dory", previous_tac=200
        )
    tier4("new", "new", "--from", "old")
    assert rows_of("new/east.xlsx", "Settings", "previous_rbc")["Value"].value == approx(150)


def test_nothing_is_written_over_and_then_nothing_is_written(tier4):
    stock_book("old/dory.xlsx"), stock_book("old/ling.xlsx"), stock_book("new/ling.xlsx")
    before = files()
    assert "already exists" in tier4("new", "new", "--from", "old", status=1).err
    for target in ("old", "all.xlsx"):
        tier4("new", target, "--from", "old", status=2)
    assert files() == before


def test_a_logbook_goes_with_its_stock_and_still_gives_the_index(tier4):
    Path("old").mkdir()
    for path in (SAMPLES / "logbook").glob("made_up_*"):
        shutil.copyfile(path, Path("old", path.name))
    vessels = sorted(set(re.findall(r"Made-up \d+", Path("old/made_up_logbook.csv").read_text("utf-8"))))[1:]
    select = ["--set", f"logbook_select=Vessel: {', '.join(vessels)}"]
    last = tier4("batch", "old", *select, "--json").json["stocks"][0]
    said = tier4("new", "new", "--from", "old", *select).said
    assert "Bring made_up_logbook.csv up to date" in said and vessels[0] not in said
    tier4("new", "elsewhere/ling.xlsx", "--from", "old/made_up_ling.csv", *select)
    for rolled in ("new", "elsewhere"):
        (stock,) = tier4("batch", rolled, "--json").json["stocks"]
        assert stock["inputs"] == last["inputs"] and "column-passed-over" not in codes(stock)


def fill_in(path):
    """Repeat each stock's last year, and enter last year's TAC again."""
    book = openpyxl.load_workbook(path)
    rows = list(book["Data"].iter_rows(min_row=2))
    for above, row in pairwise(rows):
        if row[2].value is None:
            for source, cell in zip(above[2:], row[2:], strict=True):
                cell.value = source.value
    headings, *stocks = book["Stocks"].iter_rows()
    at = {cell.value: cell.column - 1 for cell in headings}
    for row in stocks:
        row[at["previous_tac"]].value = row[at["lapsed_tac"]].value
    book.save(path)


def test_a_fishery_can_be_rolled_forward_filled_in_and_set_against_last_year(tier4):
    ling = ("--set", "stock=Banded Ling")  # drawing twelve chapters twice would only repeat other tests
    tier4("new", "2026/fishery.xlsx", "--example", "made_up_fishery")
    tier4("batch", "2026", "--out", "results-2026", *ling)
    tier4("new", "2027", "--from", "2026")
    assert "no-previous-tac" in tier4("check", "2027").said
    fill_in("2027/fishery.xlsx")
    since = ("2027", "--previous", "results-2026")
    said = {
        "batch": tier4("batch", *since, "--out", "results-2027", "--format", "docx", *ling).said,
        "export": tier4("export", *since, "--to", "rbc-2027.xlsx").said,
    }
    assert "Since last year" in said["batch"]
    assert not any(
        code in said["export"] for code in ("no-previous-tac", "no-new-year", "previous-rbc-differs")
    )
    last = tier4("batch", "2026", "--json").json["stocks"][2]
    ling = rows_of("rbc-2027.xlsx", "RBC table", "stock", "Banded Ling", data_only=True)
    assert ling["data_year"].value == last["data_year"] + 1
    assert Path("results-2027/meeting-paper.docx").is_file()


def test_the_checklist_says_when_next_years_units_are_not_those_typed_last_year(tier4):
    for unit in ("kg", "t"):
        years = "".join(f"{year},5000,1\n" for year in range(2000, 2014))
        Path(f"{unit}.csv").write_text(f"Year,Landings ({unit}),CPUE\n{years}", "utf-8")
        said = tier4(
            "new", f"{unit}.xlsx", "--from", f"{unit}.csv", "--set", "reference_years=2000-2009"
        ).said
        assert ("Give every weight in t" in said) == (unit == "kg")


def test_a_fisherys_shared_settings_reach_a_stock_that_is_added(tier4):
    rows = [[name, *row] for name in ("Ling", "Dory") for row in steady()[1:]]
    write_book(
        "old.xlsx",
        Stocks=[["Stock", "discount"], ["Ling"], ["Dory", 0.1]],
        Data=[["Stock", *steady()[0]], *rows],
        Settings=[*SETTINGS, ["discount", 0.3]],
    )
    tier4("new", "new.xlsx", "--from", "old.xlsx")
    book = openpyxl.load_workbook("new.xlsx")
    book["Stocks"].append(["Oreo"])
    for row in steady()[1:]:
        book["Data"].append(["Oreo", *row])
    book.save("new.xlsx")
    tacs = {
        stock["stock"]: stock["tac"]["calculated"]
        for stock in tier4("batch", "new.xlsx", "--json").json["stocks"]
    }
    assert tacs == approx({"Ling": 70, "Dory": 90, "Oreo": 70})


def test_a_sensitivity_never_moves_to_another_column(tier4):
    write_book(
        "old.xlsx",
        Data=steady(Boats=40, Survey=[1.2] * 10 + [0.85] * 4),
        Settings=SETTINGS,
        Sensitivities=[
            ["Name", "Setting", "Value"],
            ["By letter", "cpue_column", "E"],
            [None, "discount", 0],
            ["By heading", "cpue_column", "Survey"],
        ],
    )
    edited("old.xlsx", Settings={"A2": "cpue_column", "B2": "CPUE"})
    outcome = tier4("new", "new.xlsx", "--from", "old.xlsx")
    assert '"By letter" (cpue_column = E, discount = 0)' in left(outcome)
    assert [(run["name"], run["rbc"]) for run in assessed("new.xlsx")["sensitivities"]] == [
        ("By heading", approx(50))
    ]


def test_marks_on_years_and_the_unit_of_weight_stay_in_sight(tier4):
    rows = steady()
    rows[3][0], rows[-1][0] = "2002*", "2013 (provisional)"
    tier4("new", "new.xlsx", "--from", stock_book("old.xlsx", rows, units="kg"))
    marks = [rows_of("new.xlsx", "Data", year)["Year"].comment.text for year in (2002, 2013)]
    assert marks == ["2002*", "2013 (provisional)"]
    assert rows_of("new.xlsx", "Data", 2013)["Landings (kg)"].value == 100
