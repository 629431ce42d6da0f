"""`tier4 decide`: the rows that it writes, what it refuses, and the file that it keeps."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.decisions import HEADINGS, RECENT_CATCH, advised, dory, record, stands, stock, to_year
from tests.support import REFERENCE, codes, example, rbc, steady, table, write_book, write_text
from tier4cli import InputError, Project
from tier4cli.rules import RULES
from tier4cli.workflow.deciding import deciding

RECORD = Path("stocks/decisions.csv")


def rows(*columns, separator=",", encoding="utf-8-sig"):
    with RECORD.open(encoding=encoding, newline="") as stream:
        return [tuple(row[name] for name in columns) for row in csv.DictReader(stream, delimiter=separator)]


def decide(*stock, **ruling):
    return Project("stocks").decide(*stock, **ruling)


def refusal(*stock, **ruling):
    before = RECORD.exists() and RECORD.read_bytes()
    with pytest.raises(InputError) as caught:
        decide(*stock, **ruling)
    assert (RECORD.exists() and RECORD.read_bytes()) == before
    return str(caught.value)


def test_an_acceptance_is_a_complete_row(tier4):
    stock(), write_text("stocks/meeting.toml", 'meeting = "RAG 2"')
    said = tier4("decide", "stocks", "--stock", "LING", "--years", 3, "--step-down", "5%").said
    assert "ling 2015-2017 100.00 t 85.00 t 5% accepted" in said
    assert (
        RECORD.read_bytes().decode().splitlines()[1] == "ling,2015,3,100,85,0.05,accepted,,RAG 2,2013,100,85,"
    )
    assert sorted(path.name for path in RECORD.parent.iterdir()) == [
        "decisions.csv",
        "ling.csv",
        "ling.toml",
        "meeting.toml",
    ]


@pytest.mark.parametrize(
    ("ruling", "figures"),
    [
        ({"roll_over": True}, ("120", "160", "rolled-over", "2011")),
        ({"rbc": 200}, ("200", "160", "overridden", "2013")),
        ({"rbc": 40}, ("40", "80", "overridden", "2013")),
        ({"tac": 50}, ("100", "50", "overridden", "2013")),
        ({"rbc": 0, "tac": 0}, ("0", "0", "overridden", "2013")),
    ],
)
def test_a_departure(ruling, figures):
    stock(), record("ling,2013,2,120,160,2011", headings=f"{HEADINGS},Data to")
    assert "needs a reason" in refusal("ling", **ruling)
    decide("ling", reason="=1+1,\n“why”", **ruling)
    assert rows("RBC", "TAC", "Basis", "Data to")[1] == figures
    assert rows("Calculated RBC", "Calculated TAC", "Reason")[1] == ("100", "85", "'=1+1, “why”")
    assert stands(advised()["stocks"][0], "reason") == ("=1+1, “why”",)


def with_case(name, **settings):
    runs = [["Name", "Setting", "Value"], ["Smaller", "catch_target", 60], ["Smaller", "discount", 0.5]]
    write_book(
        f"stocks/{name}.xlsx", Data=steady(), Settings=(REFERENCE | settings).items(), Sensitivities=runs
    )


def test_an_adopted_case_gives_its_figures_and_its_settings():
    with_case("ling")
    assert 'Give "Smaller"' in refusal("ling", case="Bigger", reason="So")
    decide("ling", case="smaller", reason="So")
    assert rows("RBC", "TAC", "Calculated RBC", "Settings") == [
        ("60", "30", "100", "catch_target=60; discount=0.5")
    ]
    assert codes(advised()["stocks"][0]) == set()


def test_the_rest_are_those_that_are_due(tier4):
    stock(), stock("oreo"), stock("perch"), stock("broken", [["Year", "Catch"], [2013, 5]])
    record("ling,2014,2,90,70", "oreo,2015,,90,70")
    outcome = tier4("decide", "stocks", "--rest", "--json", status=1)
    assert [row["name"] for row in outcome.json["decisions"]] == ["perch"] and "broken.csv" in outcome.err
    assert "needs CPUE" in refusal("broken")
    Path("stocks/broken.csv").unlink()
    assert "Nothing was due" in tier4("decide", "stocks", "--rest").said


def test_a_decision_is_changed_only_when_that_is_asked_for():
    stock(), record("ling,2015,,90,70,Keep me", "oreo,2001,,5,5,", headings=f"{HEADINGS},Minute")
    assert "give --replace" in refusal("ling")
    assert "RBC 90.00, TAC 70.00" in str(decide("ling", replace=True))
    assert rows("Stock", "TAC", "Minute") == [("ling", "85", "Keep me"), ("oreo", "5", "")]


def test_a_tac_in_force_is_ended_when_asked_or_when_its_review_is_triggered():
    stock(), record("ling,2014,3,100,85")
    assert "in force for 2014-2016" in refusal("ling")
    for row, replace in (("ling,2014,3,100,85", True), ("ling,2014,3,200,85", False)):
        record(row), decide("ling", replace=replace)
        assert rows("Year", "Years") == [("2014", "3"), ("2015", "1")]


def test_a_groups_row_is_written_once_its_stocks_are_decided_and_follows_them():
    dory()
    assert "shares the TAC" in refusal("east", tac=50, reason="So") and "is for the TAC" in refusal(
        "east", years=2
    )
    assert "It waits for west" in str(decide("east", rbc=60, reason="Low"))
    decide("west", years=2)
    columns = ("Stock", "Years", "RBC", "TAC", "Basis")
    assert rows(*columns)[1:] == [("west", "", "100", "", "accepted"), ("Dory", "2", "", "136", "overridden")]
    decide("east", replace=True)
    assert rows(*columns)[::2] == [("east", "", "100", "", "accepted"), ("Dory", "2", "", "170", "accepted")]


def test_a_groups_agreed_tac_does_not_follow_its_stocks():
    dory()
    assert "sum of its stocks'" in refusal("Dory", rbc=5, reason="So")
    decide("dory", tac=150, years=3, reason="So")
    assert "stays at 150.00 t" in str(decide("east", rbc=60, reason="Low", replace=True))
    assert rows("RBC", "TAC", "Basis") == [
        ("60", "", "overridden"),
        ("100", "", "accepted"),
        ("", "150", "overridden"),
    ]
    dory(to_year(2014), to_year(2014))
    assert "stands for 2015-2017" in refusal("west", replace=True)


def test_a_group_is_rolled_over_whole():
    dory(), record("east,2014,,70,", "west,2014,,50,", "Dory,2014,,,99")
    decide("Dory", roll_over=True, reason="So")
    assert rows("RBC", "TAC", "Basis")[3:] == [
        ("70", "", "rolled-over"),
        ("50", "", "rolled-over"),
        ("", "99", "rolled-over"),
    ]


@pytest.mark.parametrize("in_turn", [False, True])
def test_a_groups_tac_takes_the_steps_of_a_case_that_one_stock_adopted(in_turn):
    with_case("east", quota_group="Dory"), stock("west", quota_group="Dory")
    decide("east" if in_turn else "Dory", case="Smaller", reason="So")
    decide(rest=True)
    assert rows("Stock", "TAC")[2] == ("Dory", str(30 + 85))


def test_a_group_with_the_name_of_its_only_stock_has_one_row():
    stock(quota_group="Ling", quota_group_size=1)
    decide("ling", rbc=90, tac=70, years=2, reason="So")
    decide("ling", tac=60, reason="So", replace=True)
    assert rows("Stock", "Years", "RBC", "TAC") == [("ling", "1", "100", "60")]


def test_one_stock_under_two_rules_has_a_row_for_each():
    stock(), stock("other", stock="ling", **RECENT_CATCH)
    assert "Choose with --rule" in refusal("ling")
    decide("ling", rule="Tier4", tac=50, reason="So"), decide(rest=True)
    assert rows("Rule", "Basis") == [("tier4", "overridden"), ("recent-catch", "accepted")]


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "tier4"])
def test_accepting_changes_no_figure_under_any_rule(rule):
    Path("stocks").mkdir()
    shutil.copy(example(rule), "stocks")
    project = Project("stocks", settings={"draws": 100} if "draws" in RULES[rule].names() else {})
    (before,) = project.assess()
    project.decide(rest=True)
    (after,) = project.assess()
    assert after.stands.standing == "decided" and after.warnings == before.warnings
    assert (after.stands.rbc, after.stands.tac) == approx((before.stands.rbc, before.stands.tac))


def test_an_ices_trigger_is_kept_from_its_first_use_with_its_scale():
    def index(last, scale=1):
        cpue = [scale * value for value in [1] * 14 + [0.5]][: last - 1999]
        stock(rows=table({"Catch": 100, "CPUE": cpue}, range(2000, last + 1)), rule="ices-rb", precaution=1)
        return advised()["stocks"][0]

    index(2013), decide(rest=True)
    assert rbc(index(2014)) == approx(100 / 1.4 * 0.75 * 0.5 / 1.4)
    assert "previous-not-carried" in codes(index(2014, scale=3))


def test_stocks_whose_data_imply_different_years_are_refused_unless_the_year_is_stated():
    stock(), stock("oreo", to_year(2014))
    assert "2015 for ling; 2016 for oreo" in refusal(rest=True)
    write_text("stocks/meeting.toml", "advice_year = 2016")
    assert list(decide(rest=True).table.year) == [2016, 2016]


@pytest.mark.parametrize(
    ("ruling", "words"),
    [
        ({}, "Give either"),
        ({"stock": "ling", "rest": True}, "Give either"),
        ({"rest": True, "rbc": 5, "reason": "So"}, "--rest accepts"),
        ({"stock": "ling", "roll_over": True, "tac": 5, "reason": "So"}, "without --rbc"),
        ({"stock": "ling", "roll_over": True, "reason": "So"}, "no RBC for last year"),
        ({"stock": "ling", "rbc": float("nan"), "reason": "So"}, "--rbc is"),
        ({"stock": "ling", "tac": "5", "reason": "So"}, "--tac is"),
        ({"stock": "ling", "years": 2026}, "--years is"),
        ({"stock": "ling", "years": 3, "step_down": 5}, "--step-down is"),
        ({"stock": "ling", "step_down": 0.1}, "Give --years too"),
        ({"stock": "lng"}, "Did you mean ling?"),
    ],
)
def test_a_ruling_that_makes_no_sense_is_refused(ruling, words):
    stock()
    assert words in refusal(**ruling)


@pytest.mark.parametrize(("encoding", "end"), [("cp1252", "\r\n"), ("utf-16", "\n"), ("utf-8-sig", "\r")])
def test_the_file_keeps_its_rows_columns_separator_units_and_encoding(encoding, end):
    lines = [
        "Décisions",
        "",
        "Note;Stock;Year;RBC (kg);TAC;Step down (%)",
        '"a;\nb";oreo;2001;5,5;5;',
        "# old",
    ]
    stock(), RECORD.write_bytes(end.join(lines).encode(encoding))
    decide("ling", rbc=0.123456, tac=70, years=2, step_down=0.025, reason="Été")
    written = RECORD.read_bytes().decode(encoding)
    assert all(line in written for line in lines)
    assert written.endswith(f"{end};ling;2015;123,4560;70000;2,5;2;overridden;Été;2013;100000;85000{end}")
    assert stands(advised()["stocks"][0]) == ("decided", approx(0.123456), approx(70))


def test_weights_in_other_units_are_recorded_with_them():
    in_tonnes = table({"Catch (t)": 100, "CPUE": 1.2})
    stock(rows=in_tonnes, units="kg"), decide(rest=True)
    stock(rows=in_tonnes)
    assert rows("TAC", "Settings") == [("85000", "units=kg")] and stands(advised()["stocks"][0])[2] == approx(
        85
    )


@pytest.mark.parametrize(
    "text",
    [
        "Stock,oreo\nYear,2001\nTAC,5\n",
        'Stock,Year,TAC,Reason\noreo,2001,5,"Open',
        "Stock,Year,TAC\noreo,2001,5,5\n",
    ],
)
def test_a_layout_that_would_not_read_back_is_left_alone(text):
    stock(), write_text(RECORD, text)
    assert "decisions.csv" in refusal("ling")


def test_a_workbook_is_not_added_to():
    stock(), write_book("stocks/decisions.xlsx", Sheet=[HEADINGS.split(",")])
    assert "Keep the record as CSV" in refusal("ling")


def test_a_named_record_is_made_if_it_is_not_there(tier4):
    tier4("decide", stock(), "--rest", "--decisions", "agreed.csv")
    assert Path("agreed.csv").is_file() and not RECORD.exists()


@pytest.mark.parametrize("marker", ["~$decisions.csv", ".~lock.decisions.csv#"])
def test_a_file_that_is_open_in_a_spreadsheet_is_left_alone(marker):
    stock(), record(), RECORD.with_name(marker).touch()
    assert "is open in Excel" in refusal("ling")


def test_a_row_that_is_saved_meanwhile_is_not_lost(monkeypatch):
    def saving(*arguments, propose=deciding.propose):
        record("oreo,2001,,5,5")
        return propose(*arguments)

    stock(), monkeypatch.setattr(deciding, "propose", saving)
    with pytest.raises(InputError, match="saved while"):
        decide("ling")
    assert rows("Stock") == [("oreo",)]


def test_strict_writes_nothing(tier4):
    stock(rows=steady(0.4))
    assert (
        "below-limit" in tier4("decide", "stocks", "--rest", "--strict", status=1).said
        and not RECORD.exists()
    )


def test_runs_at_once_lose_no_row():
    names = ["a", "b", "c"]
    for name in names:
        stock(name)
    command = [sys.executable, "-m", "tier4cli", "decide", "stocks", "--json", "--stock"]
    runs = [subprocess.Popen([*command, name], stdout=subprocess.DEVNULL) for name in names]
    assert [run.wait() for run in runs] == [0, 0, 0] and sorted(rows("Stock")) == [(name,) for name in names]


def test_the_rest_leave_a_triggered_review_and_say_so():
    stock(), stock("oreo"), dory()
    record("ling,2014,3,200,85", "oreo,2014,3,100,85", "east,2014,,200,", "Dory,2014,3,,170")
    decided = decide(rest=True)
    assert [notice.split(" is triggered")[0] for notice in decided.notices] == [
        "The review of ling",
        "The review of Dory",
    ]
    assert decided.is_complete and decided.table.empty
