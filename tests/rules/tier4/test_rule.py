"""The Tier 4 rule and its checks. Expected values are worked by hand from made-up series."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support import YEARS, assessed, codes, column, refusal, steady, table
from tier4cli.base.series import History, Span
from tier4cli.rules.tier4.rule import Tier4


@pytest.mark.parametrize(
    ("recent", "settings", "rbc"),
    [
        (1.2, {}, 100),
        (0.85, {}, 50),
        (1.9, {}, 200),
        (0.5, {}, 0),
        (0.1, {}, 0),
        (1.9, {"max_rbc_ratio": 1.25}, 125),
        (0.85, {"catch_target": 300}, 150),
        (0.84, {"limit_ratio": 0.4}, 50),  # limit 0.48
        (0.75, {"target_depletion": 0.4}, 50),  # target 1.0, limit 0.5
        (0.6, {"fully_developed": "no"}, 100),  # target 0.6
        (0.408, {"reference_depletion": 1, "catch_target": 80}, 40),  # target 0.576, limit 0.24
        (0.5, {"recent_years": 8}, 50),  # recent CPUE 0.85
    ],
)
def test_each_way_of_setting_targets(recent, settings, rbc):
    assert assessed(steady(recent), **settings)["result"]["rbc"] == approx(rbc)


def test_the_target_catch_can_have_its_own_years():
    rows = steady(Catch=[100] * 5 + [60] * 5 + [20] * 4)
    assert assessed(rows, catch_years="2005-2009")["result"]["rbc"] == approx(60)
    moving = assessed(rows, catch_years="recent")
    assert moving["result"]["rbc"] == approx(20)
    assert "moving-catch-target" in codes(moving)


def test_discards_raise_cpue_which_is_then_rescaled_to_a_mean_of_one():
    found = assessed(steady(Discards=[0] * 10 + [50] * 4), discards_in_cpue="yes")
    assert column(found, "cpue_used") == approx([14 / 16] * 10 + [21 / 16] * 4)
    assert found["result"]["rbc"] == approx(100 * (1.8 - 0.5) / 0.7)


def test_a_year_with_no_landings_is_a_gap_in_cpue_with_discards():
    found = assessed(steady(Catch={2012: 0, "else": 100}, Discards=10), discards_in_cpue="yes")
    assert column(found, "cpue_used")[-2] is None
    assert "missing-years" in codes(found)


def test_windows_follow_the_calendar_and_not_the_rows():
    rows = [row for row in steady(0.85) if row[0] not in (2011, 2012)]
    found = assessed(rows)
    assert found["result"]["cpue_recent"] == approx(0.85)
    assert "missing-years" in codes(found)


def test_through_ignores_later_data():
    found = assessed(steady(0.5), through=2011)
    assert (found["data_year"], found["result"]["rbc"]) == (2011, approx(50))


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (steady(), {"reference_years": "1990-2001"}, ["2 of the 12", "2000-2013", "reference_years"]),
        (steady(CPUE=[1.2] * 10 + [None] * 4), {}, ["ends in 2009", "--through 2009"]),
        (steady(CPUE=[1.2] * 10 + [None] * 3 + [1]), {}, ["1 of the 4", "recent_years"]),
        (steady(CPUE=[0] * 10 + [1] * 4), {}, ["CPUE is 0 throughout"]),
        (steady(), {"reference_years": "auto"}, ["above 100 t"]),
        (steady(), {"limit_depletion": 0.48}, ["not below the target"]),
        (steady(), {"reference_depletion": 1}, ["catch_years or catch_target"]),
        (steady(), {"fully_developed": "no", "reference_depletion": 0.6}, ["both lower the target"]),
        (steady(), {"through": 1990}, ["--through"]),
    ],
)
def test_what_is_refused(rows, settings, words):
    message = refusal(rows, **settings)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("code", "rows", "settings"),
    [
        ("below-limit", steady(0.5), {}),
        ("high-discards", steady(Discards={2013: 101, "else": 0}), {}),
        ("no-discard-data", steady(), {"discards_in_cpue": "yes"}),
        ("reference-overlaps-recent", steady(), {"reference_years": "2005-2010"}),
        ("unstable-reference", steady(CPUE=[1.6, 1.4, 1.2, 1.0, 0.8] + [1.2] * 9), {}),
        ("variable-cpue", steady(CPUE=[1.6, 0.8] * 7), {}),
        ("inconsistent-targets", steady(Catch=[100] * 5 + [25] * 9, CPUE=[1.2] * 5 + [0.7] * 9), {}),
        ("stale-cpue", steady(CPUE=[1.2] * 13 + [None]), {}),
        ("stale-catch", steady(Catch=[100] * 13 + [None]), {}),
        ("zero-cpue", steady(CPUE=[1.2] * 13 + [0]), {}),
        ("unused-setting", steady(), {"gain": 2}),
        (
            "default-reference-years",
            table({"Catch": 100, "CPUE": 1}, range(1986, 2010)),
            {"reference_years": ""},
        ),
    ],
)
def test_each_check_of_the_assumptions(code, rows, settings):
    assert code in codes(assessed(rows, **settings))


def test_a_steady_stock_has_no_warning():
    assert assessed(steady())["warnings"] == []


def test_discarding_exactly_half_is_not_high():
    assert "high-discards" not in codes(assessed(steady(Discards=100)))


yearly = st.lists(st.floats(0.05, 50), min_size=len(YEARS), max_size=len(YEARS))
factors = st.sampled_from([1e-3, 0.37, 12.0, 1e4])


def rbc_of(catch, discards, cpue, in_cpue, order=None):
    header, *rows = table({"Catch": catch, "Discards": discards, "CPUE": cpue})
    if order is not None:
        random.Random(order).shuffle(rows)
    return assessed([header, *rows], discards_in_cpue=in_cpue, decimal_mark="point")["result"]["rbc"]


def times(values, factor):
    return [value * factor for value in values]


@given(yearly, yearly, yearly, st.booleans(), factors)
def test_the_units_of_cpue_do_not_matter(catch, discards, cpue, in_cpue, factor):
    before = rbc_of(catch, discards, cpue, in_cpue)
    assert rbc_of(catch, discards, times(cpue, factor), in_cpue) == approx(before, abs=1e-6)


@given(yearly, yearly, yearly, st.booleans(), factors)
def test_scaling_the_catches_scales_the_rbc(catch, discards, cpue, in_cpue, factor):
    before = rbc_of(catch, discards, cpue, in_cpue)
    assert rbc_of(times(catch, factor), times(discards, factor), cpue, in_cpue) == approx(before * factor)


@given(yearly, yearly, yearly, st.booleans(), st.integers(-4, -1), st.floats(0, 20))
def test_the_rbc_never_falls_as_recent_cpue_rises(catch, discards, cpue, in_cpue, year, rise):
    higher = list(cpue)
    higher[year] += rise
    assert rbc_of(catch, discards, higher, in_cpue) >= rbc_of(catch, discards, cpue, in_cpue) - 1e-7


@given(yearly, yearly, yearly, st.booleans(), st.integers())
def test_the_order_of_the_rows_does_not_matter(catch, discards, cpue, in_cpue, order):
    assert rbc_of(catch, discards, cpue, in_cpue, order) == rbc_of(catch, discards, cpue, in_cpue)


def test_the_rule_takes_any_leading_axes():
    cpue = np.full((2, 3, 14), 1.2)
    cpue[..., -4:] = np.array([[0.2, 0.5, 0.85], [1.2, 1.55, 1.9]])[..., None]
    history = History(np.array(YEARS), {"cpue": cpue, "removals": np.full(14, 100.0)})
    found = Tier4(reference_years=Span(2000, 2004)).apply(history)
    assert found.rbc == approx(np.array([[0, 0, 50], [100, 150, 200]]))
