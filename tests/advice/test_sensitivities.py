"""What-ifs beside the base case. With `steady`, the limit is 0.5 and the target 1.2, for a target catch of 100 t."""

import pytest
from pytest import approx

from tests.support import REFERENCE, assessed, codes, message, refusal, steady, table, write_book, write_csv

FALLING = table({"Catch": 100, "CPUE": [1.2] * 12 + [0.85, 0.85], "Other index": 1.2})
HEADINGS = ("Name", "Setting", "Value")


def book(*rows, data=FALLING, headings=HEADINGS, name="stock.xlsx", **settings):
    settings = REFERENCE | {"cpue_column": "CPUE"} | settings
    return write_book(name, Data=data, Settings=settings.items(), Sensitivities=[headings, *rows])


def figures(record):
    return [(run["name"], run["rbc"], run["calculated_tac"]) for run in record["sensitivities"]]


def test_rows_of_one_name_are_one_run_and_leave_the_advice_alone():
    rows = ("Short", "Recent years", 2), ("Waived", "discount", 0), ("short", "discount", "50%")
    record = assessed(book(*rows))
    assert figures(record) == [("Short", approx(50), approx(25)), ("Waived", approx(75), approx(75))]
    assert record["sensitivities"][0]["settings"] == {"recent_years": 2, "discount": 0.5}
    plain = assessed(book())
    assert plain["sensitivities"] == []
    assert all(record[part] == plain[part] for part in ("result", "tac", "warnings", "settings"))


def test_a_run_starts_from_the_command_line_and_outranks_it(tier4):
    arguments = ["--set", "discount=0.2", "--set", "recent_years=1", "--sensitivity", "recent_years=4"]
    record = tier4("assess", book(("Waived", "discount", 0)), *arguments, "--json").json
    assert record["result"]["rbc"] == approx(50)
    assert figures(record) == [("Waived", approx(50), approx(50)), ("recent_years=4", approx(75), approx(60))]


def test_a_run_may_read_another_column():
    assert figures(assessed(book(("Other", "cpue_column", "Other index"))))[0][1] == approx(100)


def test_a_row_with_no_name_goes_on_with_the_run_above():
    record = assessed(book(("Both", "recent_years", 2), (None, "discount", 0)))
    assert figures(record) == [("Both", approx(50), approx(50))]


def test_with_no_name_column_each_row_is_a_run():
    record = assessed(book(("recent_years", 2), ("discount", 0), headings=HEADINGS[1:]))
    assert [name for name, *_ in figures(record)] == ["recent_years=2", "discount=0"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("A", "recent_yeras", 2)], 'B2  "recent_yeras" is not a setting. Did you mean recent_years?'),
        ([("A", "recent_years", 0)], 'C2  recent_years is "0"'),
        ([("A", "recent_years", None)], "C2  recent_years has no value"),
        ([("A", None, 2)], "B2  This row has a value, but no setting"),
        ([("A", "discount", 0), ("A", "discount", 0.1)], "C3  discount is given twice"),
        ([("A", "units", "kg")], "C2  A sensitivity cannot change units"),
    ],
)
def test_a_faulty_row_is_refused_at_its_cell(rows, words):
    assert words in refusal(book(*rows))


def test_a_sheet_of_notes_is_passed_over_and_one_of_settings_with_no_headings_is_reported():
    assert assessed(book(["The RAG asked for none."], headings=["Notes"]))["sensitivities"] == []
    assert (
        assessed(book(("Low M", 0.2), headings=("Parameter", "Value")))["warnings"]
        == assessed(book())["warnings"]
    )
    assert "none was run" in message(
        assessed(book(("A", 2), headings=("Run", "recent_years"))), "unused-setting"
    )


def test_no_run_is_lost_to_its_name_its_sheets_or_a_second_pair_of_columns():
    rows = [HEADINGS, ("#1", "discount", 0), ("# not this year", "discount", 0.5)]
    path = write_book(
        "stock.xlsx", Data=steady(), Settings=REFERENCE.items(), **{"Sensitivity tests 2023": rows}
    )
    assert figures(assessed(path)) == [("#1", approx(100), approx(100))]
    assert "E1  Only one setting and value" in refusal(
        book(("A", "discount", 0), headings=(*HEADINGS, "Note", "Value 2"))
    )


def test_a_run_that_the_data_cannot_bear_is_reported_and_stops_nothing():
    record = assessed(book(("Early", "reference_years", "1950-1959")))
    assert record["result"]["rbc"] == approx(75)
    assert figures(record) == [("Early", None, None)]
    assert "1950-1959" in record["sensitivities"][0]["problem"]
    assert '"Early" has no answer' in message(record, "sensitivity-failed")


def test_a_run_keeps_its_own_warnings():
    record = assessed(book(("Idle", "trend_years", 5), ("Late", "reference_years", "2008-2012")))
    assert [codes(run) for run in record["sensitivities"]] == [
        {"unused-setting"},
        {"reference-overlaps-recent"},
    ]
    assert not codes(record) & {"unused-setting", "reference-overlaps-recent"}


def fishery(*rows):
    data = [["Stock", *steady()[0]], *([name, *row] for name in ("East", "West") for row in steady(0.85)[1:])]
    return write_book(
        "fishery.xlsx",
        Data=data,
        Settings=(REFERENCE | {"quota_group": "Dory"}).items(),
        Sensitivities=[("Stock", *HEADINGS), *rows],
    )


def test_a_fishery_gives_each_stock_its_own_rows_and_those_for_all(tier4):
    rows = (
        (None, "Waived", "discount", 0),
        ("west", "Waived", "discount", 0.5),
        ("East", "Long", "recent_years", 8),
    )
    batch = tier4("batch", fishery(*rows), "--json").json
    east, west = batch["stocks"]
    assert figures(east) == [("Waived", approx(50), approx(50)), ("Long", approx(75), approx(63.75))]
    assert figures(west) == [("Waived", approx(50), approx(25))]
    assert batch["quota_groups"][0]["rbc"] == approx(100)


def test_a_run_that_costs_a_group_its_tac_says_why(tier4):
    said = tier4("batch", fishery(("East", "Tight", "large_change", 0.2))).said
    assert "Tight: Its stocks disagree on large_change" in said


def test_a_row_for_no_stock_is_refused(tier4):
    said = tier4("batch", fishery(("Wset", "A", "discount", 0)), status=1).said
    assert 'A2 No stock is called "Wset". Did you mean West?' in said


def test_a_mistyped_option_is_one_fault_however_many_files(tier4):
    files = [write_csv(f"{name}.csv", steady()) for name in "ab"]
    assert tier4("batch", *files, "--sensitivity", "discont=0", status=1).said.count("Did you mean") == 1
    assert "KEY=VALUE" in tier4("assess", files[0], "--sensitivity", "discount", status=2).said
