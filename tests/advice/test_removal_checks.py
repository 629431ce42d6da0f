"""When catch figures count as disagreeing, given their rounding, and what is then said."""

import pytest
from pytest import approx

from tests.support import assessed, codes, column, message, refusal, steady, stock_book, table

APART, INSIDE = {"catch_includes_state": "no"}, {"catch_includes_state": "yes"}


def in_2003(value, otherwise):
    return {2003: value, "else": otherwise}


@pytest.mark.parametrize(
    ("code", "columns", "settings", "facts"),
    [
        # Three whole numbers may miss each other by 1.5.
        ("total-mismatch", {"Discards": 21, "Total": in_2003(124, 122)}, {}, ["in 2003.", "was used."]),
        ("total-mismatch", {"Total": in_2003(99, 101)}, {}, ["in 2003.", "give them a column"]),
        ("total-mismatch", {"State": 11, "Total": 112}, {}, ["catch_includes_state"]),
        ("total-mismatch", {"Discards": in_2003(None, 21), "Total": in_2003(99, 122)}, {}, ["in 2003."]),
        ("parts-mismatch", {"Trawl": in_2003(61, 70), "Non trawl": 31}, {}, ["in 2003."]),
        # A rate of 0.21 is at most 0.215, which on 101.5 t is 27.8 t.
        ("discards-mismatch", {"Discard rate": 0.21, "Discards": in_2003(27.9, 27.7)}, {}, ["in 2003."]),
        ("blank-catch-part", {"Catch": None, "Trawl": in_2003(None, 70), "Non trawl": 31}, {}, ["in 2003,"]),
        ("assumed-state-in-catch", {"State": 0.5}, {}, ["catch_includes_state"]),
        ("assumed-state-in-catch", {"State": 0.5, "Total": in_2003(101, None)}, {}, ["no Total confirms"]),
        ("assumed-state-in-catch", {"Catch": in_2003(None, 90), "State": 11, "Total": 101}, APART, ["2003."]),
        ("state-ends-early", {"State": {2012: 1.02}}, INSIDE, ["ends in 2012"]),
        ("no-discard-data", {"Catch": in_2003(None, 101), "Discards": {2003: 5}}, {}, ["no catch"]),
        (
            "discards-filled",
            {"Catch": 60, "Discards": {2000: 15, 2001: 40, 2002: 40}},
            {"discard_fill_years": "1990-1995"},
            ["blank for 2003-2013", "33.3%", "mean of 2000-2002"],  # of 0.2, 0.4 and 0.4
        ),
    ],
)
def test_each_warning_gives_its_years(code, columns, settings, facts):
    warning = message(assessed(steady(**{"Catch": 101} | columns), **settings), code)
    assert [fact for fact in facts if fact not in warning] == [], warning


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"Discards": 21, "Total": 123}, {}),
        ({"Discards": in_2003(None, 21), "Total": 122}, {}),
        ({"Trawl": in_2003(None, 70), "Non trawl": in_2003(101, 31)}, {}),
        ({"Catch": None, "Trawl": in_2003(None, 70), "Non trawl": in_2003(101, 31), "Total": 101}, {}),
        ({"State": 0}, {}),
        ({"State": 11, "Total": in_2003(101, None)}, {}),
        ({"State": 11, "Discards": 21, "Total": in_2003(122, None)}, {}),
        ({"State": 11, "Commonwealth": in_2003(90, None)}, {}),
        ({"Catch": {2000: None, "else": 101}, "State": 11, "Total": {2000: 101, 2003: 101}}, {}),
        ({"State": 0.5, "Total": 101}, {}),
        ({"Catch": 100, "State": {2012: 1}}, INSIDE),
    ],
)
def test_figures_that_agree_draw_no_warning(columns, settings):
    assert codes(assessed(steady(**{"Catch": 101} | columns), **settings)) - {"removals-above-rbc"} == set()


@pytest.mark.parametrize(
    ("columns", "settings", "facts"),
    [
        (
            {"Total": 101, "Discards": in_2003(103, 0)},
            {},
            ["D5  Discards for 2003 (103.000 t)", "(101.000 t)"],
        ),
        (
            {"State": in_2003(103, 0)},
            {},
            ["D5  State catch for 2003 (103.000 t)", "Catch (101.000 t)", "= no"],
        ),
        ({"State": in_2003(103, 0), "Total": 101}, APART, ["Total (101.000 t)", "must include State"]),
        (
            {"Catch": in_2003(0, 101), "Discards": {2003: 5}},
            {"discard_fill_years": "2003"},
            ["B2  Discards are blank for 2000-2002 and 2004-2013"],
        ),
        ({"Catch": in_2003(0, 101), "Discards": {2003: 0}}, {}, ["nothing was landed"]),
    ],
)
def test_a_contradiction_is_refused_at_its_cell(columns, settings, facts):
    refused = refusal(stock_book("a.xlsx", steady(**{"Catch": 101} | columns), **settings))
    assert [fact for fact in facts if fact not in refused] == [], refused


@pytest.mark.parametrize(
    ("columns", "landings", "discards"),
    [
        ({"Catch": 101, "Discards": in_2003(None, 1), "Total": 102}, 102, 0),  # only rounding
        ({"Catch": None, "Discards": in_2003(None, 25), "Total": in_2003(200, 100)}, 150, 50),
        ({"Catch": None, "Discards": in_2003(102, 25), "Total": 101}, 0, 102),
        ({"Catch": in_2003(0, 80), "Discard rate": 0.2}, 0, 0),
        ({"Catch": 0.4, "Discards": in_2003(None, 0.1)}, 0.4, 0.1),
        ({"Catch": 80, "Discards": in_2003(None, 0)}, 80, 0),
    ],
)
def test_landings_and_discards_at_the_edges(columns, landings, discards):
    row = assessed(steady(**columns))["series"][3]
    assert (row["landings"], row["discards"]) == approx((landings, discards))


@pytest.mark.parametrize(
    ("columns", "state"),
    [
        ({"Biomass": 900, "State": {2001: 5}}, [0, 5, 0, 0]),
        ({"Biomass": [900, 900, None, None], "State": {2003: 5}}, [0, 0, 0, 5]),
        ({"Biomass": [900] * 3 + [None], "Catch": {2000: 50}, "State": {2001: 5, 2003: 7}}, [0, 5, 0, None]),
    ],
)
def test_with_no_catch_a_blank_state_catch_is_zero_up_to_the_data_year(columns, state):
    record = assessed(table(columns, range(2000, 2004)), rule="msy", f_msy=0.2, b_msy=900, m=0.2)
    assert [*column(record, "state"), None][:4] == state
