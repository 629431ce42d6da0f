"""From a stock's readings to the series that its rule sees."""

import math

import pytest
from pytest import approx

from tests.support import assessed, codes, column, message, steady, table


def log_spread(cv):
    return math.sqrt(math.log(1 + cv**2))


def test_the_error_of_cpue_is_its_se_or_else_its_cv_or_else_the_setting():
    rows = steady(CPUE={2003: None, "else": 1.2}, SE={2000: 2, 2003: 0.1}, CV={2000: 0.5, 2001: 2})
    record = assessed(rows, cpue_cv=0.3)
    assert column(record, "cpue_se")[:4] == approx([2, log_spread(2), log_spread(0.3), None])
    assert "implausible-cv" not in codes(record)
    assert "cpue_cv" not in record["series"][0]


@pytest.mark.parametrize("heading", ["CV", "SE"])
def test_an_error_above_two_is_not_used(heading):
    record = assessed(steady(**{heading: {2000: 2.1, "else": 0.2}}))
    assert "above 2" in message(record, "implausible-cv")
    assert "cpue_se" not in record["series"][0]


@pytest.mark.parametrize(("year", "previous_tac"), [(2012, None), (2013, 70)])
def test_a_tac_of_the_data_year_is_still_in_force(year, previous_tac):
    assert assessed(steady(TAC={year: 70}))["tac"]["previous"] == previous_tac


def test_a_fault_in_an_old_tac_leaves_the_current_one_usable():
    assert assessed(steady(TAC={2001: "<5", 2013: 70}))["tac"]["previous"] == 70


@pytest.mark.parametrize("faulty", [{"Discards": {2001: "<5", "else": 5}}, {"State": 150}])
def test_faulty_catches_are_left_out_by_a_rule_that_does_not_need_them(faulty):
    record = assessed(steady(**faulty), rule="cpue-slope", previous_tac=80)
    assert (record["result"]["rbc"], column(record, "removals")) == (approx(80), [None] * 14)


def test_catches_that_are_only_shown_draw_no_warning():
    record = assessed(steady(State=10), rule="cpue-slope", previous_tac=80)
    assert (column(record, "removals"), codes(record)) == ([100] * 14, set())


@pytest.mark.parametrize(
    ("heading", "values", "facts"),
    [
        ("CPUE", {2006: 5.01}, ["2006 (", "C8", "5.01", "1 in 2005 and 1 in 2007"]),
        ("CPUE", {2006: 0.199}, ["0.199"]),
        ("CPUE", {2000: 6}, ["1 in 2001 and 1 in 2002"]),
        ("CPUE", {2013: 6}, ["1 in 2012 and 1 in 2011"]),
        ("CPUE", {2003: None, 2004: None, 2005: 0, 2006: 6}, ["1 in 2007 and 1 in 2008"]),
        ("Catch", {2006: 30.1}, ["30.1"]),
        ("CPUE", {2006: 6, 2007: 6}, ["steps from 1 in 2005 to 6 in 2006"]),  # two years are a step
        ("CPUE", {2006: 5}, []),
        ("CPUE", {2006: 0.2}, []),
        ("Catch", {2006: 30}, []),
        ("Biomass", {2006: 99}, []),  # Tier 4 does not read it
    ],
)
def test_an_outlier_differs_from_both_of_its_nearest_years(heading, values, facts):
    warning = message(assessed(table({"Catch": 1, "CPUE": 1, heading: values | {"else": 1}})), "outlier")
    assert ([fact for fact in facts if fact not in warning], bool(warning)) == ([], bool(facts)), warning


def test_of_two_years_neither_is_an_outlier():
    record = assessed(table({"Biomass": {2012: 10, 2013: 900}}), rule="msy", f_msy=0.2, b_msy=900, m=0.2)
    assert "outlier" not in codes(record)


def test_a_catch_of_zero_is_pointed_out_only_once_the_fishery_has_begun():
    record = assessed(steady(Catch={2000: 0, 2002: 0, 2013: 0, "else": 100}))
    assert "0 in 2002 and 2013," in message(record, "zero-catch")


def test_the_series_keep_the_stocks_units():
    assert "100.00 kg" in message(assessed(steady(), units="kg", previous_rbc=10), "rbc-change-limited")
