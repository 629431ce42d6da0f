"""The record of decisions, as people save and type it."""

import datetime
from pathlib import Path

import openpyxl
import pandas
import pytest
from pytest import approx

import tier4cli
from tests.decisions import HEADINGS, advised, ling, record, refused, stands, stock
from tests.support import codes, message, steady, write_book, write_csv
from tier4cli import InputError, Project

REASON = "As in 2009 2010 2011 2012 2013 2014 and 2015; “poor”, they said"
ROWS = [
    ["Stock", "Year", "Years", "RBC", "TAC", "Step down", "Reason"],
    ["ling", 2014, 3, 1234.5, 1000, 0.05, REASON],
    ["oreo", 2015, None, 12.125, 10, None, None],
]


def what_stands(**named):
    stock(), stock("oreo")
    result = Project("stocks", **named).assess().to_dict()
    assert (result["failed"], result["warnings"]) == ([], [])
    return [stands(each, "standing", "rbc", "tac", "reason") for each in result["stocks"]]


EXPECTED = [("in-force", approx(1234.5), approx(950), REASON), ("decided", approx(12.125), approx(10), None)]


def with_commas(rows):
    return [
        [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_any_encoding_and_separator(encoding, separator):
    rows = with_commas(ROWS) if separator == ";" else ROWS
    write_csv("stocks/decisions.csv", rows, encoding=encoding, delimiter=separator)
    assert what_stands() == EXPECTED


LAYOUTS = {
    "titled": [["Decisions of the RAG"], [], *ROWS, [], ["Source: the minutes, item 4"]],
    "offset": [[], *([None, *row] for row in ROWS)],
    "reversed": [row[::-1] for row in ROWS],
    "sideways": list(zip(*ROWS, strict=True)),
    "repeated": [*ROWS[:2], [], ROWS[0], ROWS[2]],
    "noted": [*ROWS, ["# ling", 2015, 1, 5, 5], ["perch"]],
    "numbered": [[number or None, *row] for number, row in enumerate(ROWS)],
    "reworded": [
        [" SPECIES", "Fishing year", "years", "Agreed RBC (kg)", "tac_t", "Step-down (%)", "reason", "Item"],
        ["LING ", "2014/15", "3.0", "1,234,500", "1 000", 5, REASON, 7],
        ["Oreo", "2015-16", "NA", 12125, 10, "-", "NA", 8],
    ],
    "in kg": [
        ["All weights in kg"],
        ROWS[0],
        ["ling", 2014, 3, 1234500, 1e6, "5%", REASON],
        ["oreo", 2015, 1, 12125, 1e4],
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_any_layout(layout, ending):
    path = f"stocks/Decisions.{ending}"
    write_csv(path, LAYOUTS[layout]) if ending == "csv" else write_book(path, Sheet=LAYOUTS[layout])
    assert what_stands() == EXPECTED


def test_a_dataframe_or_a_named_file_outranks_the_one_beside_the_stocks():
    record("ling,2015,,1,1")
    assert what_stands(decisions=pandas.DataFrame(ROWS[1:], columns=ROWS[0])) == EXPECTED
    assert (
        what_stands(decisions=write_book("stocks/minutes.xlsx", Notes=[["Hello"]], Agreed=ROWS)) == EXPECTED
    )


def test_a_merged_name_is_for_each_of_its_rows():
    stock()
    rows = [ROWS[0], ["ling", 2014, 1, 90, 70], [None, datetime.date(2015, 5, 1), 1, 80, 60]]
    book = openpyxl.load_workbook(write_book("stocks/decisions.xlsx", Sheet=rows))
    book.active.merge_cells("A2:A3")
    book.save("stocks/decisions.xlsx")
    assert stands(advised()["stocks"][0]) == ("decided", 80, 60)


def test_where_the_record_is_found(tier4):
    stock(), record("ling,2015,,90,70", path="decisions.csv")
    assert tier4("assess", "stocks/ling.csv", "--json").json["decision"]["tac"] == 70
    record("ling,2015,,90,60")
    assert tier4cli.assess(tier4cli.read_stock("stocks/ling.csv")).to_dict()["decision"]["tac"] == 60
    write_csv("more/oreo.csv", steady()), record("oreo,2015,,90,50", path="more/decisions.csv")
    both = tier4("batch", "stocks", "more", "--reference-years", "2000-2004", "--json").json
    assert [row["tac"] for row in both["table"]] == [60, 50]
    write_book("stocks/decisions.xlsx", Sheet=ROWS)
    assert "either could be the record" in tier4("assess", "stocks/ling.csv", status=1).said
    assert "no such file" in tier4("assess", "stocks/ling.csv", "--decisions", "lost.csv", status=1).said


def test_a_workbook_that_only_has_the_name_is_no_record(tier4):
    write_book("stocks/decisions.xlsx", Notes=[["We met on Tuesday"]])
    assert tier4("assess", stock(), "--json").json["decision"]["standing"] == "due"


@pytest.mark.parametrize("text", ["", "\r\n", HEADINGS, f"\ufeff{HEADINGS}\r\n,,,,\r\n"])
def test_an_empty_record_has_no_decisions(text):
    stock(), Path("stocks/decisions.csv").write_bytes(text.encode())
    assert stands(advised()["stocks"][0], "standing") == ("due",)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("2015,1,90,about 70,,,", 'E2  TAC is "about 70", which is not a number'),
        ("2015,1,-90,70,,,", 'D2  RBC is "-90", which is negative'),
        ("2015,1,90%,70,,,", "D2  RBC is a percentage"),
        ("2015-17,,90,70,,,", 'B2  Year is "2015-17", which is not a year'),
        (",1,90,70,,,", "B2  This row has no Year"),
        ("2015,2017,90,70,,,", 'C2  Years is "2017". Give how many years'),
        ("2015,1.5,90,70,,,", "C2  Years is"),
        ("2015,0,90,70,,,", "C2  Years is"),
        ("2015,3,90,70,5,,", 'F2  Step down is "5". Give a share under 1'),
        ("2015,1,90,70,,deferred,", 'G2  Basis is "deferred"'),
        ("2015,1,,,,overridden,", "E2  This row has no RBC and no TAC"),
        ("2015,1,90,70,,,index_triger=1", 'H2  "index_triger" is not a setting'),
        ("2015,1,90,70,,,see minutes", 'H2  Settings is "see minutes"'),
        ("2015,1,1,200,70,,,recent_years=3", "A2  This row has more values than there are headings"),
    ],
)
def test_a_bad_row_gets_its_cell_and_stops_only_its_stock(cells, words):
    stock(), stock("oreo")
    failed = refused(f"ling,{cells}", "oreo,2015,,90,70", headings=f"{HEADINGS},Step down,Basis,Settings")
    assert list(failed) == ["ling"] and words in failed["ling"]


def test_a_figure_whose_mark_is_in_doubt_is_refused():
    stock()
    assert (
        "decimals or thousands" in refused("ling;2015;;1.200;70", headings=HEADINGS.replace(",", ";"))["ling"]
    )


def test_a_unit_that_cannot_be_converted_is_refused():
    stock()
    assert (
        '"boxes", which cannot be converted'
        in refused("ling,2015,70", headings="Stock,Year,TAC (boxes)")["ling"]
    )


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Stock,TAC", "ling,70"], 'needs the headings "Stock" and "Year"'),
        (["Stock,Year,TAC,TAC (t)", "ling,2015,70,60"], "two columns of TAC"),
        (["Stock,Year,TAC,Reason", 'oreo,2015,70,"Low', "ling,2015,,"], "swallows later rows"),
    ],
)
def test_a_file_that_is_no_sound_record_stops_the_run(lines, words):
    stock(), record(*lines[1:], headings=lines[0])
    with pytest.raises(InputError, match=words):
        advised()


def test_a_row_with_another_separator_is_not_taken_for_a_note():
    ling("ling;2015;1;90;70")
    assert "decisions.csv, B2" in message(advised(), "decision-unused")


def test_figures_under_an_unknown_heading_may_be_those_that_the_record_lacks():
    result = ling("ling,2014,3,90,70", headings="Stock,Year,Term,RBC,TAC")
    assert 'The column "Term"' in message(result, "column-passed-over")
    assert "column-passed-over" not in codes(ling("ling,2014,3,90,70", headings="Stock,Year,# Item,RBC,TAC"))


def test_a_bad_advice_year_in_meeting_toml_is_refused_and_other_faults_are_left_to_the_paper(tier4):
    stock(), Path("stocks/meeting.toml").write_text("title = Untitled", "utf-8")
    assert tier4("assess", "stocks/ling.csv", "--json").json["advice_year"] == 2015
    for text, words in (
        ("advice_year = 15", "advice_year is"),
        ("advice_year = 2016\ntitle = A", "not valid TOML"),
    ):
        Path("stocks/meeting.toml").write_text(text, "utf-8")
        assert words in tier4("assess", "stocks/ling.csv", status=1).said


def test_a_byte_order_mark_that_a_spreadsheet_took_for_letters():
    assert stands(ling("ling,2015,,90,70", headings=f"ï»¿{HEADINGS}")) == ("decided", 90, 70)


def test_a_run_of_one_file_tells_of_the_other_stocks_decisions():
    ling, _ = stock(), stock("oreo")
    record("ling,2015,,90,70", "oreo,2015,,90,70")
    assert codes(Project(ling).assess().to_dict()) == {"decision-unused"}
