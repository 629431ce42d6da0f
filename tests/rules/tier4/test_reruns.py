"""The edges of the diagnostics, where the rule cannot be rerun or its targets would move."""

import math
from statistics import NormalDist

import pytest
from pytest import approx

from tests.support import assessed, steady


def diagnostics(rows, **settings):
    return assessed(rows, **settings)["diagnostics"]


def test_a_stock_with_no_discards_or_previous_rbc_has_no_diagnostics_of_them():
    plain = diagnostics(steady())
    absent = ("change", "rbc_with_discards_in_cpue", "rbc_without_discards_in_cpue")
    assert [plain[name] for name in absent] == [None] * 3
    assert plain["previous_data_year"] == 2012


@pytest.mark.parametrize(
    ("reference_years", "revisions", "new_data"), [("2000-2004", 25 - 30, 0 - 25), ("2013", None, None)]
)
def test_the_change_is_split_only_if_last_year_can_be_rerun(reference_years, revisions, new_data):
    change = diagnostics(steady(0.5), previous_rbc=30, reference_years=reference_years)["change"]
    assert change == approx({"previous_rbc": 30, "data_revisions": revisions, "new_data": new_data})


@pytest.mark.parametrize(
    ("columns", "settings", "years"),
    [
        ({}, {"catch_years": "2005-2009"}, range(2009, 2014)),
        ({}, {"catch_years": "recent"}, range(2004, 2014)),
        ({}, {"catch_target": 80}, range(2004, 2014)),
        ({"CPUE": [1.2] * 13 + [None]}, {}, range(2004, 2014)),
        # From 2008 CPUE is stale, and in 2010 its window has one year of four.
        ({"CPUE": [1.2] * 5 + [None] * 5 + [1.2] * 4}, {}, [*range(2004, 2008), *range(2011, 2014)]),
    ],
)
def test_the_retrospective_has_each_year_in_which_the_rule_could_have_run(columns, settings, years):
    assert [past["year"] for past in diagnostics(steady(**columns), **settings)["retrospective"]] == [*years]


def test_the_retrospective_sets_each_rbc_beside_that_years_removals_and_tac():
    rows = steady(Catch={2012: 70, "else": 100}, TAC={2011: 95, 2012: 90})
    past = diagnostics(rows)["retrospective"][-2]
    assert past == approx({"year": 2012, "rbc": 100, "removals": 70, "tac": 90})


def test_sensitivity_leaves_out_what_would_be_refused_and_includes_what_was_chosen():
    rows = steady(CPUE=[1.2] * 3 + [0] * 5 + [1.2] * 6)
    sensitivity = diagnostics(rows, reference_years="1999-2003", recent_years=10)["sensitivity"]
    firsts = [int(trial["reference_years"][:4]) for trial in sensitivity["reference_years"]]
    assert firsts == [*range(1999, 2003), *range(2004, 2010)]
    assert [trial["recent_years"] for trial in sensitivity["recent_years"]] == [*range(2, 9), 10]


def test_the_ends_of_the_interval_are_those_of_a_lognormal_ratio():
    """With one year in each window, recent over reference CPUE is lognormal with an SD of 0.1 sqrt(2)."""
    rows = steady(CPUE={2005: None, "else": 1.2}, SE={2003: 0.1})
    interval = diagnostics(rows, reference_years="2000", recent_years=1)["interval"]
    ratios = [math.exp(NormalDist(0, 0.1 * math.sqrt(2)).inv_cdf(share)) for share in (0.05, 0.95)]
    ends = [100 * (1.2 * ratio - 0.5) / 0.7 for ratio in ratios]
    assert (interval["low"], interval["high"], interval["level"]) == approx((*ends, 0.9), rel=0.02)


@pytest.mark.parametrize(
    ("recent", "settings", "to_hold", "to_breach"),
    [
        ([0.9, 0.6, None, 0.6], {}, 0.7 * 3 - 1.2, 0.5 * 3 - 1.2),
        ([1, 1, 0.5, 0.5], {"limit_ratio": 0.5}, 1, 0.4),  # limit 0.6
        ([0.4] * 4, {}, None, 0.8),
        ([0.6] * 4, {"catch_years": "recent"}, None, 0.2),
        ([0.6] * 4, {"catch_years": "recent", "catch_target": 80}, 0.6, 0.2),
        ([0.6] * 4, {"recent_years": 1, "limit_ratio": 0}, 0.6, 0),
        ([0.6] * 4, {"reference_years": "2010-2013", "limit_ratio": 0.9}, 0.6, 0.54 * 4 - 1.8),
        ([0.6] * 4, {"reference_years": "2010-2014", "limit_ratio": 0.9}, None, None),
    ],
)
def test_next_years_cpue_is_given_only_where_it_alone_decides(recent, settings, to_hold, to_breach):
    next_year = diagnostics(steady(CPUE=[1.2] * 10 + recent), **settings)["next_year"]
    assert next_year == approx({"year": 2014, "cpue_to_hold_rbc": to_hold, "cpue_to_breach_limit": to_breach})


@pytest.mark.parametrize("in_cpue", ["yes", "no"])
def test_the_rbc_is_given_with_and_without_discards_in_cpue_whichever_is_set(in_cpue):
    reruns = diagnostics(steady(Discards=[0] * 10 + [50] * 4), discards_in_cpue=in_cpue)
    both_ways = reruns["rbc_with_discards_in_cpue"], reruns["rbc_without_discards_in_cpue"]
    assert both_ways == approx((100 * (1.8 - 0.5) / 0.7, 100))


def test_an_error_in_cpue_has_a_mean_of_one():
    """Only the one recent year is uncertain, so its log is normal with a mean of -0.4^2 / 2."""
    interval = diagnostics(steady(SE={2013: 0.4, "else": 0}), recent_years=1, limit_ratio=0)["interval"]
    ends = [100 * math.exp(NormalDist(-0.08, 0.4).inv_cdf(share)) for share in (0.05, 0.95)]
    assert [interval["low"], interval["high"]] == approx(ends, rel=0.03)
