"""What the live page keeps and records, without a browser."""

from pathlib import Path

from tests.decisions import advised, dory, record, stands, stock
from tests.explore.visitor import Visitor
from tests.support import (
    SAMPLES,
    assessed,
    message,
    steady,
    stock_book,
    write_book,
    write_csv,
    write_text,
)
from tier4cli import Project

KEPT, RECORD = Path("tier4-results/what-ifs.csv"), Path("stocks/decisions.csv")


def test_a_row_of_the_workbook_that_clashes_with_a_kept_case_is_pointed_out():
    def save(years):
        runs = [["Name", "Setting", "Value"], ["short", "recent_years", years]]
        write_book(
            "ling.xlsx", Data=steady(), Settings=[["reference_years", "2000-2004"]], Sensitivities=runs
        )

    visitor = Visitor(stock_book("ling.xlsx"))
    visitor.keep("ling", "Short", recent_years="2")
    save(2)
    assert "clashes" not in visitor.comparison("ling")
    save(10)
    assert (
        "clashes with the sensitivity of this name that ling came with (Recent years: 10)"
        in visitor.comparison("ling")
    )


def test_a_sheet_of_runs_under_another_name_draws_a_warning():
    runs = [["Name", "Setting", "Value"], ["Short", "recent_years", 2]]
    result = assessed(write_book("ling.xlsx", Data=steady(), Sheet2=runs), reference_years="2000-2004")
    assert '"Sheet2" names settings, but none was run' in message(result, "unused-setting")


def test_a_file_of_that_name_that_is_not_ours_is_left_and_an_edited_one_keeps_its_notes():
    visitor = Visitor(stock_book("ling.xlsx"))
    mine = write_csv(KEPT, [["Ideas"], ["Ask about discards"]]).read_bytes()
    assert "no case can be kept" in visitor.keep("ling", "A", discount="0").text
    assert KEPT.read_bytes() == mine
    write_text(KEPT, "Stock;Name;Setting;Value;Who\nling;Old;discont;0;Sam\n")
    visitor.keep("ling", "A", discount="0")
    assert KEPT.read_text("utf-8-sig").splitlines()[1:] == ["ling,Old,discont,0,Sam", "ling,A,discount,0"]
    assert "Did you mean discount?" in visitor.comparison("ling")
    assert "The paper lacks “Old” of ling" in visitor.comparison("ling")


def test_an_edited_file_is_read_as_a_sensitivities_sheet_is():
    visitor = Visitor(stock_book("ling.xlsx"))
    rows = "Stock,Name,Setting,Value\nling,Low,Catch target,50\nAsked by industry\n,,discount,0.5\n"
    KEPT.parent.mkdir()
    write_text(KEPT, rows)
    assert "50.00 -50% 25.00" in visitor.comparison("ling")
    write_text(KEPT, rows + "ling,low,catch_target,60\n")
    assert "“low” of ling has two values of catch_target" in visitor.comparison("ling")


def test_no_vessel_is_named_in_the_file_of_kept_cases():
    toml = SAMPLES / "logbook" / "made_up_ling.toml"
    visitor = Visitor(toml.with_suffix(".csv"))
    vessel = "Made-up 6"
    assert "withheld" in visitor.keep("Made-up ling", "", logbook_exclude=f"Vessel: {vessel}").text
    assert "No answer" not in visitor.comparison("Made-up ling")
    assert vessel not in KEPT.read_text("utf-8")
    restarted = Visitor(toml.with_suffix(".csv"))
    assert "Ask it again" in restarted.comparison("Made-up ling")
    assert restarted.keep("Made-up ling", "", logbook_exclude=f"Vessel: {vessel}").status_code == 200
    assert "No answer" not in restarted.comparison("Made-up ling")


def test_undoing_puts_back_a_replaced_row_among_others_changes():
    stock(), stock("oreo")
    record("ling,2015,1,90,70,Sam", headings="Stock,Year,Years,RBC,TAC,Who")
    undo = Visitor("stocks").decide("ling", kind="accept", replace="on")
    header, lings = RECORD.read_text("utf-8").splitlines()
    write_text(RECORD, f"{header}\noreo,2015,1,5,5\n{lings}\n")
    assert undo().status_code == 200
    assert [line.rstrip(",") for line in RECORD.read_text("utf-8").splitlines()[1:]] == [
        "oreo,2015,1,5,5",
        "ling,2015,1,90,70,Sam",
    ]
    assert undo().status_code == 422


def test_undoing_leaves_a_record_that_was_empty():
    stock()
    write_text(RECORD, "")
    Visitor("stocks", decisions=RECORD).decide("ling", kind="accept")()
    assert RECORD.read_bytes() == b""


def test_a_stock_under_two_rules_keeps_its_cases_and_its_decisions_apart():
    stock("one", stock="ling"), stock("two", stock="ling", rule="cpue-slope", previous_tac=40)
    visitor = Visitor("stocks")
    visitor.keep("ling (tier4)", "Less", catch_target="50")
    assert KEPT.read_text("utf-8-sig").splitlines()[1:] == ["ling (tier4),Less,catch_target,50"]
    visitor.decide("ling (tier4)", kind="adopt", case="Less", reason="Few")
    assert [stands(result) for result in advised()["stocks"]] == [("decided", 50, 42.5), ("due", 40, 40)]
    assert "<h1>ling (cpue-slope)</h1>" in visitor.get(visitor.page_of("ling (cpue-slope)")).text
    assert "Undo" in visitor.standing("ling (tier4)")
    assert "Undo" not in visitor.standing("ling (cpue-slope)")


def test_a_decision_that_a_later_row_rests_on_is_not_undone():
    dory()
    visitor = Visitor("stocks")
    undo = visitor.decide("east", kind="override", rbc="50", reason="Few")
    assert "This page wrote a row for east" in visitor.standing("west")
    Project("stocks").decide("west")
    before = RECORD.read_bytes()
    assert "nothing was undone" in undo().text
    assert RECORD.read_bytes() == before


def test_a_decision_for_a_group_is_the_groups_though_a_stock_has_its_name():
    stock("dory", quota_group="Dory"), stock("west", quota_group="Dory")
    visitor = Visitor("stocks")
    visitor.keep("west", "Less", catch_target="50")
    visitor.decide("west", kind="adopt", case="Less", reason="Few", **{"for": "group"})
    assert stands(advised()["quota_groups"][0]) == ("decided", 150, 127.5)


def test_a_groups_figures_are_said_to_be_the_groups():
    dory()
    record("Dory,2014,3,,120")
    visitor = Visitor("stocks")
    assert "group TAC" in visitor.get(visitor.page_of("east")).text
    assert visitor.keep("east", "Less", catch_target="50").json["said"] == "Kept as “Less”."
    assert "run with that case of east" in visitor.keep("west", "less", catch_target="50").json["said"]
