"""Long tables: dimensions, totals among the rows, and `select`.

CPUE stays at its target unless it is said otherwise, so the RBC is just the yearly removals.
"""

import datetime
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import tier4cli
from tests.support import (
    REFERENCE,
    YEARS,
    assessed,
    codes,
    column,
    message,
    rbc,
    refusal,
    remedy,
    table,
    write_book,
    write_csv,
)


def long(headings, *rows_of_a_year):
    """A table that has the same rows in every year."""
    return [["Year", *headings], *([year, *row] for year in YEARS for row in rows_of_a_year)]


def book(catch, cpue=None, **sheets):
    return write_book(
        "stock.xlsx", Catch=catch, CPUE=cpue or table({"CPUE": 1.2}), Settings=REFERENCE.items(), **sheets
    )


ZONES_AND_GEARS = [["East", "Trawl", 40], ["East", "Hook", 30], ["West", "Trawl", 20], ["West", "Hook", 10]]
TOTALS = {
    "none": [],
    "a grand total": [["All", "All", 100]],
    "every margin": [
        ["East", "Total", 70],
        ["West", "Total", 30],
        ["Total", "Trawl", 60],
        ["Total", "Total", 100],
    ],
    "a pivot table's": [["East Total", None, 70], ["West Total", None, 30], ["Grand Total", None, 100]],
    "unlabelled": [["East", None, 70], ["West", None, 30]],
}


@pytest.mark.parametrize("totals", TOTALS.values(), ids=TOTALS)
def test_totals_are_never_added_to_their_parts(totals):
    record = assessed(book(long(["Zone", "Gear", "Catch"], *ZONES_AND_GEARS, *totals)))
    assert rbc(record) == approx(100)
    assert not record["warnings"]


def test_a_total_that_disagrees_is_reported():
    record = assessed(book(long(["Gear", "Catch"], ["Trawl", 70], ["Hook", 30], ["Total", 120])))
    assert rbc(record) == approx(100)
    assert "C4" in message(record, "parts-mismatch")


def test_a_total_counts_in_years_with_no_parts():
    rows = long(["Gear", "Catch"], ["Trawl", 70], ["Hook", 30], ["All", 100])
    rows = [row for row in rows if row[0] != 2001 or row[1] == "All"]
    assert column(assessed(book(rows)), "landings") == [100] * 14


def test_other_gears_and_rows_with_no_label_are_parts():
    rows = long(["Gear", "Catch"], ["Trawl", 70], ["All other gears", 21], [None, 9])
    assert rbc(assessed(book(rows))) == approx(100)


def test_rows_of_states_are_state_catch_too():
    record = assessed(
        book(long(["Jurisdiction", "Catch"], ["Commonwealth", 80], ["NSW", 15], ["Victoria", 5]))
    )
    assert (rbc(record), record["result"]["weighted_state"]) == approx((100, 20))
    assert not record["warnings"]


def test_state_rows_cannot_be_added_twice():
    rows = long(["Jurisdiction", "Catch"], ["Commonwealth", 80], ["NSW", 20])
    assert "has rows of State catch" in refusal(book(rows), catch_includes_state="no")


def test_a_state_sheet_leaves_out_the_commonwealths_rows():
    states = long(["Jurisdiction", "Catch"], ["Commonwealth", 80], ["NSW", 15], ["Vic", 5])
    assert assessed(book(table({"Catch": 100}), State=states))["result"]["weighted_state"] == approx(20)


@pytest.mark.parametrize(
    ("heading", "unit"), [("Catch", "kg"), ("Catch (kg)", "Kilograms"), ("Catch (kg)", "kg/hr")]
)
def test_a_unit_is_applied_once(heading, unit):
    assert rbc(assessed(table({heading: 100_000, "Unit": unit, "CPUE": 1.2}))) == approx(100)


@pytest.mark.parametrize(
    ("heading", "units", "words"),
    [
        ("Catch", "cartons", "cannot be converted"),
        ("Catch (t)", "kg", "Correct one"),
        ("Catch", {2003: None, "else": "kg"}, "no unit"),
    ],
)
def test_a_doubtful_unit_is_refused_once(heading, units, words):
    refused = refusal(table({heading: 100, "Unit": units, "CPUE": 1.2}))
    assert words in refused
    assert "1 problem" in refused


def test_stacked_series_keep_their_own_units():
    rows = long(
        ["Variable", "Unit", "Value"],
        ["Landings", "kg", 90_000],
        ["Discards", "t", 10],
        ["CPUE", "kg/hr", 31],
    )
    record = assessed(rows)
    assert (rbc(record), record["result"]["cpue_target"]) == approx((100, 31))


def test_dates_within_a_year_are_added():
    rows = [
        ["Date", "Catch"],
        *([datetime.date(year, month, 1), 25] for year in YEARS for month in (1, 4, 7, 10)),
    ]
    assert rbc(assessed(book(rows))) == approx(100)


def test_an_unfinished_year_and_its_remedy():
    path = book(long(["Quarter", "Catch"], [1, 25], [2, 25], [3, 25], [4, 25])[:-1])
    assert "3 parts of the year in 2013, where 4 are usual" in message(assessed(path), "part-year")
    assert not assessed(path, through=2012)["warnings"]


def test_select_adds_the_rows_that_it_keeps_and_matches_numbers_by_value():
    path = book(
        long(
            ["Zone", "Gear", "Catch"],
            ["10.0", " trawl", 40],
            [20, "Trawl", 30],
            [-20, "Trawl", 7],
            [20, "Hook", 9],
        )
    )
    record = assessed(path, select="zone: 10, 20; Gear: TRAWL")
    assert rbc(record) == approx(70)
    assert record["provenance"]["series"][0]["rows"] == "Zone: 10, 20; Gear: TRAWL"


@pytest.mark.parametrize(
    ("select", "words"),
    [
        ("Zone: East, North", 'Zone "North", but no row does'),
        ("Area: 1", "no table has that column"),
        ("East", "Write it as"),
    ],
)
def test_select_must_match(select, words):
    assert words in refusal(book(long(["Zone", "Gear", "Catch"], *ZONES_AND_GEARS)), select=select)


def test_an_index_is_not_joined_and_the_remedy_leaves_the_catch_whole():
    path = book(
        long(["Gear", "Catch"], ["Trawl", 70], ["Hook", 30]),
        long(["Gear", "CPUE"], ["Trawl", 1.2], ["Hook", 5]),
    )
    refused = refusal(path)
    assert "Trawl (2000-2013) and Hook (2000-2013)" in refused
    followed = assessed(path, **remedy(refused))
    assert (rbc(followed), followed["result"]["cpue_target"]) == approx((100, 1.2))


def test_an_index_is_not_joined_even_where_the_years_do_not_overlap():
    assert "select = " in refusal(table({"Catch": 100, "Fleet": ["old"] * 7 + ["new"] * 7, "CPUE": 1.2}))


def test_a_yearly_figure_repeated_on_each_row_is_read_once():
    record = assessed(long(["Zone", "Catch", "CPUE", "TAC"], ["East", 70, 1.2, 90], ["West", 30, 1.2, 90]))
    assert (rbc(record), record["tac"]["previous"]) == approx((100, 90))


def test_an_unknown_column_of_labels_is_named():
    path = book(long(["Source", "Catch"], ["Logbook", 100], ["Dockets", 104]))
    refused = refusal(path)
    assert "1 problem" in refused
    assert 'differ only in "Source"' in refused
    assert rbc(assessed(path, **remedy(refused))) == approx(100)


def test_labels_that_are_not_filled_down_are_refused():
    rows = long(["Zone", "Month", "Catch"], ["East", 1, 40], [None, 2, 30], ["West", 1, 20], [None, 3, 10])
    assert "Give every row its label" in refusal(book(rows), select="Zone: East")


@pytest.mark.parametrize("fault", ["twice", "text"])
def test_one_mistake_gives_a_short_message(fault):
    rows = long(
        ["Month", "Zone", "Catch"], *([month, zone, 1] for month in range(1, 13) for zone in range(9))
    )
    rows = rows + rows[1:] if fault == "twice" else [rows[0], *([*row[:-1], "1 t"] for row in rows[1:])]
    assert len(refusal(book(rows)).splitlines()) <= 20


PER_TONNE = {"t": 1, "kg": 1000, "Kilograms": 1000, "Metric Tons": 1, "Thousand Metric Tons": 0.001}


@given(seed=st.integers(0, 10_000))
def test_any_split_of_a_stocks_catch_has_the_same_rbc(seed):
    chance = random.Random(seed)
    catches = [chance.uniform(50, 500) for _ in YEARS]
    rows = []
    for species, yearly in {"Ling": catches, "Dory": [7.0] * 14, "Perch": [900.0] * 14}.items():
        for year, catch in zip(YEARS, yearly, strict=True):
            cells = [
                (month, zone, gear)
                for month in range(1, 13)
                for zone in (10, 20)
                for gear in ("Trawl", "Hook")
            ]
            weights = {cell: chance.random() + 0.01 for cell in chance.sample(cells, chance.randint(1, 6))}
            for cell, weight in weights.items():
                unit = chance.choice(list(PER_TONNE))
                rows.append(
                    [species, year, *cell, catch * weight / sum(weights.values()) * PER_TONNE[unit], unit]
                )
    chance.shuffle(rows)
    catch = write_csv("catch.csv", [["Species", "Year", "Month", "Zone", "Gear", "Catch", "Unit"], *rows])
    cpue = write_csv("cpue.csv", table({"CPUE": [1.2] * 10 + [0.85] * 4}))
    stock = tier4cli.read_stock(catch=catch, cpue=cpue, settings=REFERENCE | {"stock": "ling"})
    # Recent CPUE is halfway from the limit, 0.5, to the target.
    assert tier4cli.assess(stock).rbc == approx(0.5 * sum(catches[:5]) / 5)


@pytest.mark.parametrize("label", ["Annual", "Whole fishery", "Both", "All zones", "Total catch"])
def test_other_words_for_a_total(label):
    record = assessed(book(long(["Zone", "Catch"], ["East", 70], ["West", 30], [label, 100])))
    assert (rbc(record), codes(record)) == (approx(100), set())


def test_a_row_that_is_the_sum_of_the_others_is_pointed_out():
    path = book(long(["Zone", "Catch"], [10, 70], [20, 30], ["10-20", 100]))
    assert rbc(assessed(path, **remedy(message(assessed(path), "counted-twice")))) == approx(100)


def test_a_total_of_one_sector_counts_unless_its_parts_are_there():
    parts = [["Commonwealth", 80], ["NSW", 15], ["Vic", 5], ["State total", 20]]
    for rows in (parts, [["Commonwealth", 80], ["State total", 20]]):
        record = assessed(book(long(["Sector", "Catch"], *rows)))
        assert (rbc(record), record["result"]["weighted_state"]) == approx((100, 20))


@pytest.mark.parametrize("label", ["TAC", "Discards", "Mean"])
def test_rows_of_another_quantity_are_not_added(label):
    path = book(long(["Sector", "Catch"], ["Trawl", 70], ["Hook", 30], [label, 55]))
    assert rbc(assessed(path, **remedy(refusal(path)))) == approx(100)


@pytest.mark.parametrize(
    ("headings", "rows", "state"),
    [
        (["Fleet"], [["SESSF", 80], ["NSW trawl", 20]], 20),
        (["Zone"], [["Bass Strait", 80], ["Eastern Tasmania", 20]], 0),
        (["Jurisdiction", "Zone"], [["Commonwealth", "GAB", 80], ["Commonwealth", "NSW", 20]], 0),
    ],
)
def test_which_rows_are_a_states(headings, rows, state):
    record = assessed(book(long([*headings, "Catch"], *rows)))
    assert (record["result"]["weighted_state"] or 0) == approx(state)


def test_each_of_two_unit_columns_serves_its_neighbour():
    rows = long(["Catch", "Unit", "Discards", "Unit", "CPUE"], [90_000, "kg", 10, "t", 1.2])
    assert rbc(assessed(rows)) == approx(100)


def test_weights_that_look_like_row_numbers_take_their_neighbours_unit():
    rows = table({"Catch": list(range(1, 15)), "Catch unit": "kt", "Unit": "kg"})
    # The catches of the reference years are 1 to 5 kt, whose mean is 3,000 t.
    assert rbc(assessed(book(rows))) == approx(3000)


def test_months_after_whole_years_are_a_part_year():
    rows = long(["Month", "Catch"], ["All", 100]) + [[2014, month, 8] for month in (1, 2, 3)]
    assert "3 parts" in message(assessed(book(rows)), "part-year")


def test_a_part_that_is_withheld_is_pointed_out():
    rows = long(["Zone", "Catch"], ["East", 70], ["West", 30])
    rows[2][2] = "NA"
    assert "2000 (first at C3)" in message(assessed(book(rows)), "blank-catch-part")


def test_stacked_series_beside_other_columns():
    rows = long(["Type", "Value", "CPUE"], ["Landings", 90, 1.2], ["Discards", 10, 1.2])
    assert rbc(assessed(rows)) == approx(100)
    rows = long(["Series", "Value", "CV"], ["Catch", 100, 0.01], ["CPUE", 1.2, 0.2])
    assert assessed(rows)["inputs"]["cpue_cv"]["2000"] == 0.2


@pytest.mark.parametrize(("west", "expected"), [(30, True), (5, False)])
def test_a_zone_that_stops_before_the_others(west, expected):
    record = assessed(book(long(["Zone", "Catch"], ["East", 70], ["West", west])[:-1]))
    assert any('Zone "West" in 2013' in warning["message"] for warning in record["warnings"]) == expected


def test_a_state_row_that_repeats_the_only_states():
    rows = [["Year", "Jurisdiction", "Catch"]]
    for year in YEARS:
        rows += [[year, "Commonwealth", 80], [year, "NSW", year - 1990], [year, "State", year - 1990]]
    assert "repeat those of" in message(assessed(book(rows)), "counted-twice")
