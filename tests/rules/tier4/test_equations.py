"""The edges of the Tier 4 equations. The steady stock has a target CPUE of 1.2 and a limit of 0.5."""

import numpy as np
import pytest
from pytest import approx

from tests.support import YEARS, assessed, codes, column, message, refusal, steady, stock_book, table
from tier4cli.base.series import History, Span
from tier4cli.rules.tier4.rule import Tier4


@pytest.mark.parametrize(
    ("recent", "settings", "rbc"),
    [
        (0.5 + 1e-11, {}, 0),  # within the tolerance of the limit
        (0.5007, {}, 0.1),
        (0.6, {"limit_ratio": 0}, 50),
        (0.6, {"limit_depletion": 0}, 50),
        (0.9, {"limit_ratio": 0.5, "limit_depletion": 0.6}, 50),  # limit 0.6
        (0.68, {"reference_depletion": 0.6}, 50),  # target 0.96, limit 0.4
        (0.408, {"reference_depletion": 1, "catch_years": "2005-2009"}, 50),  # target 0.576, limit 0.24
        (0.85, {"max_rbc_ratio": 1.25}, 50),
    ],
)
def test_the_rbc_at_the_edges_of_its_settings(recent, settings, rbc):
    result = assessed(steady(recent), **settings)["result"]
    assert (result["rbc"], result["below_limit"]) == (approx(rbc), rbc == 0)


def test_an_unknown_cpue_gives_no_rbc_and_is_not_below_the_limit():
    cpue = np.full((2, 14), 1.2)
    cpue[1, -4:] = np.nan
    history = History(np.array(YEARS), {"cpue": cpue, "removals": np.full(14, 100.0)})
    workings = Tier4(reference_years=Span(2000, 2004)).apply(history)
    assert workings.rbc == approx([100, np.nan], nan_ok=True)
    assert workings.below_limit.tolist() == [False, False]


def test_each_replicates_cpue_with_discards_is_divided_by_its_own_mean():
    series = {"cpue": np.array([[1.0, 1, 1], [2, 4, 6]]), "discards": np.array([0.0, 0, 100])}
    history = History(np.arange(2000, 2003), series | {"landings": np.full(3, 100.0)})
    raised = Tier4(discards_in_cpue=True).prepare(history)["cpue_used"]
    assert raised == approx(np.array([[3 / 4, 3 / 4, 6 / 4], [2 / 6, 4 / 6, 12 / 6]]))


@pytest.mark.parametrize(("columns", "settings"), [({"Discards": 50}, {}), ({}, {"discards_in_cpue": "yes"})])
def test_cpue_is_left_alone_unless_there_are_discards_and_they_are_asked_for(columns, settings):
    assert column(assessed(steady(**columns), **settings), "cpue_used") == [1.2] * 14


@pytest.mark.parametrize(
    ("settings", "catch_years"),
    [
        ({}, "2000-2004"),
        ({"catch_years": "2005-2009"}, "2005-2009"),
        ({"catch_years": "recent"}, "recent"),
        ({"catch_target": 80}, None),
        ({"catch_target": 80, "catch_years": "2005-2009"}, None),
    ],
)
def test_the_record_gives_the_catch_years_that_were_used(settings, catch_years):
    assert assessed(steady(), **settings)["settings"]["catch_years"] == catch_years


def test_a_moving_target_catch_is_the_mean_of_the_recent_years():
    rows = steady(Catch=[100] * 11 + [90, 60, 30])
    assert assessed(rows, catch_years="recent", recent_years=3)["result"]["catch_target"] == approx(60)


@pytest.mark.parametrize(
    ("series", "year", "settings", "window"),
    [
        ("CPUE", 2001, {}, ("2000-2004", "reference_years")),
        ("CPUE", 2011, {}, ("2010-2013", "recent_years")),
        ("Catch", 2001, {}, ("2000-2004", "reference_years")),
        ("Catch", 2006, {"catch_years": "2005-2009"}, ("2005-2009", "catch_years")),
    ],
)
def test_a_gap_is_reported_with_the_setting_that_chose_its_window(series, year, settings, window):
    record = assessed(steady(**{series: {year: None, "else": 1.2}}), **settings)
    assert f"missing for {year}" in message(record, "missing-years")
    assert "{} were used. The window is set by {}.".format(*window) in message(record, "missing-years")


def test_a_stated_target_catch_needs_no_catch_in_the_reference_years():
    record = assessed(steady(Catch=[None] * 5 + [100] * 9), catch_target=80)
    assert (record["result"]["rbc"], codes(record)) == (approx(80), set())


@pytest.mark.parametrize(
    ("rows", "settings", "cell", "words"),
    [
        (steady(CPUE=[0] * 10 + [1] * 4), {}, "B1", "2000-2004"),
        (steady(Catch=0, Discards=10), {"discards_in_cpue": "yes"}, "B2", "landings"),
        (steady(), {"reference_depletion": 0.6, "fully_developed": "no"}, "B3", "reference_depletion"),
        (steady(), {"target_depletion": 0.3, "limit_depletion": 0.35}, "B3", "0.35"),
        (steady(), {"target_depletion": 0.2}, "B2", "limit_depletion = 0.2"),
        (steady(), {"reference_depletion": 1}, "B2", "catch_target"),
        (steady(), {"reference_years": "auto"}, "B1", "above 100 t"),
        (steady(Catch=500), {"reference_years": "auto", "units": "kg"}, "B1", "in kg"),
    ],
)
def test_a_refusal_points_to_the_cell_of_the_setting_at_fault(rows, settings, cell, words):
    refused = refusal(stock_book("a.xlsx", rows, **settings))
    assert f'sheet "Settings": 1 problem\n  {cell}  ' in refused
    assert words in refused


def test_automatic_reference_years_are_the_ten_from_the_first_above_100_t():
    record = assessed(steady(Catch=[99, 100, 100.1] + [50] * 11), reference_years="auto")
    assert record["settings"]["reference_years"] == "2002-2011"


def test_automatic_reference_years_wait_for_every_replicate():
    removals = np.array([[150.0, 150, 150], [50, 150, 150]])
    history = History(np.arange(2000, 2003), {"removals": removals})
    assert Tier4(reference_years="auto").reference_span(history) == Span(2001, 2010)


def test_the_defaults_are_those_of_the_papers():
    settings = assessed(table({"Catch": 100, "CPUE": 1}, range(1980, 2010)), rule="tier4")["settings"]
    published = {
        "reference_years": "1986-1995",
        "recent_years": 4,
        "reference_depletion": 0.48,
        "target_depletion": 0.48,
        "limit_depletion": 0.2,
        "limit_ratio": None,
        "max_rbc_ratio": None,
        "fully_developed": True,
        "discards_in_cpue": False,
        "rbc_change": 0.5,
        "discount": 0.15,
        "small_change": 0.1,
        "large_change": 0.5,
    }
    assert {name: settings[name] for name in published} == published


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("limit_ratio", 1),
        ("limit_ratio", -0.1),
        ("catch_target", 0),
        ("max_rbc_ratio", 0),
        ("target_depletion", 0),
        ("target_depletion", 1.01),
        ("limit_depletion", -0.1),
        ("limit_depletion", 1),
        ("reference_depletion", 0),
        ("reference_depletion", 1.01),
        ("recent_years", 0),
        ("recent_years", 51),
    ],
)
def test_a_setting_outside_its_range_is_refused(name, value):
    assert f'{name} is "{value}"' in refusal(steady(), **{name: value})


@pytest.mark.parametrize(
    ("displaced", "rival"),
    [({"catch_years": "2005-2009"}, {"catch_target": 80}), ({"limit_depletion": 0.1}, {"limit_ratio": 0.4})],
)
def test_a_setting_that_another_displaces_is_pointed_out(displaced, rival):
    warning = message(assessed(steady(), **displaced, **rival), "unused-setting")
    assert all(name in warning for name in displaced | rival)
    assert codes(assessed(steady(), **displaced)) == codes(assessed(steady(), **rival)) == set()
