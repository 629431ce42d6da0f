"""Every column has a fate, and each remedy that a message offers gives the right answer.

CPUE stays at its target throughout, so the RBC is just the yearly removals.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support import (
    REFERENCE,
    YEARS,
    assessed,
    codes,
    message,
    rbc,
    refusal,
    remedy,
    steady,
    table,
    typed,
    write_book,
    write_csv,
)
from tier4cli import InputError

READING_CODES = {"column-passed-over", "assumed-column", "assumed-units", "total-mismatch", "parts-mismatch"}


def with_cpue(**columns):
    return table({**columns, "CPUE": 1.2})


def fates(tier4, rows, **settings):
    """The fate that `tier4 check` gives each column, by heading."""
    checked = tier4("check", write_csv("stock.csv", rows), "--json", *typed(**REFERENCE, **settings)).json
    return {column["heading"]: column["fate"] for column in checked["files"][0]["columns"]}


def test_each_fate(tier4):
    others = {"Gear": "Trawl", "East": 61, "West": 39, "Shots": 7, "advice_landings": 80, "Notes": "ok"}
    rows = steady(**others, Recreational=13, SST=17.5, Price=4)
    assert fates(tier4, rows, ignore_columns="Price") == {
        **dict.fromkeys(["Year", "Catch", "CPUE"], "used"),
        "Gear": "a dimension",
        **dict.fromkeys(["East", "West"], "checked"),
        **dict.fromkeys(["Shots", "advice_landings", "Notes", "Price"], "beside the point"),
        "Recreational": "could change the advice",
        "SST": "not read",
    }


def test_a_small_catch_does_not_hide_in_the_rounding_of_a_total():
    assert "Charter" in message(assessed(steady(East=61, West=39, Charter=1)), "column-passed-over")


def test_a_column_that_is_not_read_is_named_everywhere_and_passes_strict(tier4):
    path = write_csv("stock.csv", steady(SST=17.5))
    assert (
        'Not read: "SST" (D1)' in tier4("assess", path, "--strict", "--out", "out", *typed(**REFERENCE)).said
    )
    assert "Not read: " in next(path.parent.glob("out/*.html")).read_text("utf-8")
    assert assessed(steady(SST=17.5))["provenance"]["not_read"] == ["SST"]


@pytest.mark.parametrize("heading", ["Recreational", "BMS landings", "rec_catch", "Charter", "Danish seine"])
def test_following_the_remedy_adds_a_catch(heading):
    rows = steady(**{heading: 13})
    warned = message(assessed(rows), "column-passed-over")
    assert heading in warned
    assert "mean 13" in warned
    followed = assessed(rows, **remedy(warned))
    assert rbc(followed) == approx(113)
    assert not codes(followed) & READING_CODES


@pytest.mark.parametrize(
    ("heading", "key", "expected"),
    [
        ("SA_catch", "weighted_state", 13),
        ("Catch NSW", "weighted_state", 13),
        ("obs_disc", "weighted_discards", 13),
    ],
)
def test_following_the_remedy_names_a_deduction(heading, key, expected):
    rows = steady(**{heading: 13})
    followed = assessed(rows, **remedy(message(assessed(rows), "column-passed-over")))
    assert followed["result"][key] == approx(expected)


def test_following_the_remedy_names_the_tac():
    rows = steady(TACC=90)
    assert assessed(rows, **remedy(message(assessed(rows), "column-passed-over")))["tac"]["previous"] == 90


def test_the_remedy_keeps_the_parts_and_state_that_were_added():
    rows = with_cpue(Commonwealth=70, State=20, Recreational=13)
    first = assessed(rows)
    followed = assessed(rows, **remedy(message(first, "column-passed-over")))
    assert (rbc(first), rbc(followed), followed["result"]["weighted_state"]) == approx((90, 103, 20))


def test_the_remedy_outranks_a_total_that_lacks_the_column():
    rows = steady(Discards=10, Total=110, Recreational=7)
    assert rbc(assessed(rows, **remedy(message(assessed(rows), "column-passed-over")))) == approx(117)


def test_anything_on_a_catch_sheet_could_be_catch():
    path = write_book(
        "stock.xlsx", Catch=table({"Catch": 100, "Other": 9, "Vessels": 4}), CPUE=table({"CPUE": 1.2})
    )
    warned = message(assessed(path, **REFERENCE), "column-passed-over")
    assert "Vessels" not in warned
    assert rbc(assessed(path, **REFERENCE, **remedy(warned))) == approx(109)


def test_indices_that_were_not_chosen_draw_no_warning():
    path = write_book(
        "stock.xlsx", Catch=table({"Catch": 100}), CPUE=table({"BRA_LL": 1.2, "SA_LL": 3, "Trawl": 2})
    )
    assert not codes(assessed(path, **REFERENCE, cpue_column="BRA_LL")) & READING_CODES


def test_a_rule_that_uses_no_catch_is_not_warned_of_one():
    record = assessed(steady(Recreational=13, TAC=90), rule="cpue-slope")
    assert "column-passed-over" not in codes(record)


def test_ignore_columns_reports_a_name_that_matches_nothing():
    assert "Recreationl" in message(
        assessed(steady(Recreational=13), ignore_columns="Recreationl"), "unused-setting"
    )


@pytest.mark.parametrize(
    "parts",
    [
        {"Commercial": 70, "Recreational": 21, "Charter": 9},
        {"Trawl": 70, "Danish seine": 21, "Gillnet": 9},
        {"Longline catch": 70, "Trap catch": 30},
        {"Zone 10": 70, "Zone 20": 30},
    ],
    ids=str,
)
def test_parts_of_one_kind_are_added(parts):
    record = assessed(with_cpue(**parts))
    warned = message(record, "assumed-column")
    assert rbc(record) == approx(100)
    assert all(part in warned for part in parts)
    followed = assessed(with_cpue(**parts), **remedy(warned))
    assert rbc(followed) == approx(100)
    assert not codes(followed) & READING_CODES


@pytest.mark.parametrize("parts", [{"Alpha": 70, "Bravo": 30}, {"Commercial": 70, "Gillnet": 30}], ids=str)
def test_other_columns_are_added_only_when_named(parts):
    path = write_book("stock.xlsx", Catch=table(parts), CPUE=table({"CPUE": 1.2}))
    assert rbc(assessed(path, **REFERENCE, **remedy(refusal(path, **REFERENCE)))) == approx(100)


def test_a_total_under_the_landings_is_a_subtotal():
    record = assessed(steady(Total=60))
    assert rbc(record) == approx(100)
    assert "subtotal" in message(record, "total-mismatch")


def test_a_heading_outranks_a_letter():
    assert rbc(assessed(with_cpue(C=40, Other=100), catch_column="C")) == approx(40)
    assert rbc(assessed(with_cpue(First=40, Other=100), catch_column="C + B")) == approx(140)


def test_a_sum_names_the_term_that_is_missing():
    assert 'no column is headed "Recreation"' in refusal(
        steady(Recreational=1), catch_column="Catch + Recreation"
    )


WORDS = [
    "SA",
    "NSW",
    "catch",
    "landings",
    "Trawl",
    "Total",
    "Quota",
    "Discard",
    "State",
    "SST",
    "rec",
    "Effort",
    "%",
]


@given(
    heading=st.lists(st.sampled_from(WORDS), min_size=1, max_size=3).map(" ".join),
    values=st.lists(st.integers(1, 900).map(lambda tenths: tenths / 10), min_size=14, max_size=14),
    position=st.integers(1, 3),
)
def test_any_added_column_is_reported(tier4, heading, values, position):
    cells = zip(steady(), [heading, *values], strict=True)
    rows = [[*row[:position], cell, *row[position:]] for row, cell in cells]
    path = write_csv("stock.csv", rows)
    try:
        record = assessed(path, **REFERENCE)
    except InputError as error:
        assert error.problems
        return
    fate = fates(tier4, rows)[heading]
    is_used = any(source["heading"] == heading for source in record["provenance"]["series"])
    assert is_used == (fate == "used")
    assert is_used or rbc(record) == approx(100)
    assert (fate == "not read") == (heading in record["provenance"]["not_read"])
    assert fate != "could change the advice" or any(
        heading in warning["message"] for warning in record["warnings"]
    )


def test_state_catch_is_not_hidden_by_being_a_part_of_the_catch():
    rows = steady(SESSF=80, NSW=15, Vic=5)
    followed = assessed(rows, **remedy(message(assessed(rows), "column-passed-over")))
    assert followed["result"]["weighted_state"] == approx(20)


def test_zones_are_not_added_without_an_unknown_one():
    assert 'Add "GAB"' in refusal(with_cpue(East=50, West=30, GAB=20))


@pytest.mark.parametrize("heading", ["Year class", "Year assessed"])
def test_other_years_are_not_the_indexs(heading):
    rows = table(
        {"Catch": 100, heading: [year - 4 for year in YEARS], "CPUE": [year - 1990 for year in YEARS]}
    )
    assert assessed(rows)["inputs"]["cpue"]["2000"] == 10
