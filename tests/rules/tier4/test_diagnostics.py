"""The answers to 'why?' and 'what if?'."""

import json
import math
from statistics import NormalDist

import pytest
from pytest import approx

from tests.support import EAST, assessed, codes, steady, stock_book, write_text


def diagnostics(rows, **settings):
    return assessed(rows, **settings)["diagnostics"]


def test_the_retrospective_uses_no_later_data():
    past = {each["year"]: each["rbc"] for each in diagnostics(steady(0.5))["retrospective"]}
    assert past == approx(dict.fromkeys(range(2004, 2010), 100) | {2010: 75, 2011: 50, 2012: 25, 2013: 0})


def test_sensitivity_to_the_recent_window():
    found = diagnostics(steady(0.5))["sensitivity"]["recent_years"]
    by_hand = {count: 100 * max(count - 4, 0) / count for count in range(2, 9)}
    assert {each["recent_years"]: each["rbc"] for each in found} == approx(by_hand)


def test_sensitivity_to_the_reference_years():
    found = diagnostics(steady(Catch=list(range(100, 240, 10))))["sensitivity"]["reference_years"]
    assert [each["rbc"] for each in found] == approx(list(range(120, 220, 10)))
    assert (found[0]["reference_years"], found[-1]["reference_years"]) == ("2000-2004", "2009-2013")


def test_the_cpue_needed_next_year():
    found = diagnostics(steady(CPUE=[1.2] * 10 + [0.9, 0.6, 0.6, 0.6]))["next_year"]
    assert found == approx({"year": 2014, "cpue_to_hold_rbc": 0.9, "cpue_to_breach_limit": 0.2})
    assert diagnostics(steady())["next_year"]["cpue_to_breach_limit"] is None


def test_the_interval_agrees_with_the_delta_method():
    """Recent over reference CPUE has a CV of 0.05 sqrt(1/4 + 1/5), and the RBC moves 12/7 as much."""
    half_width = NormalDist().inv_cdf(0.95) * 100 * 12 / 7 * 0.05 * math.sqrt(1 / 4 + 1 / 5)
    found = diagnostics(steady(), cpue_cv=0.05)["interval"]
    assert (found["high"] - found["low"]) / 2 == approx(half_width, rel=0.03)
    assert found["chance_below_limit"] == 0
    assert diagnostics(steady(CV=0.05))["interval"] == found


def test_at_the_limit_the_chance_of_being_under_it_is_even():
    assert diagnostics(steady(0.5), cpue_cv=0.1)["interval"]["chance_below_limit"] == approx(0.5, abs=0.02)


def test_no_interval_without_a_cv():
    assert assessed(EAST)["diagnostics"]["interval"] is None


@pytest.mark.parametrize("kept_as", ["last.xlsx", "last.json"])
def test_previous_lists_what_was_revised(tier4, kept_as):
    last = stock_book("last.xlsx", steady()[:-1], stock="Ling")
    write_text("last.json", json.dumps(assessed(last)))
    stock_book("now.xlsx", steady(Catch={2001: 150, "else": 100}), stock="Ling", discount=0.1)
    found = tier4("assess", "now.xlsx", "--previous", kept_as, "--json").json["diagnostics"]
    assert found["change"] == approx({"previous_rbc": 100, "data_revisions": 10, "new_data": 0})
    (cell,) = found["revisions"]["cells"]
    assert (cell["year"], cell["previous"], cell["now"]) == (2001, 100, 150)
    assert cell["cell"].endswith("B3")
    assert [each["setting"] for each in found["revisions"]["settings"]] == ["discount"]


def test_a_previous_rbc_that_disagrees_with_last_year_warns(tier4):
    stock_book("last.xlsx", steady()[:-1], stock="Ling")
    stock_book("now.xlsx", stock="Ling", previous_rbc=90)
    found = tier4("assess", "now.xlsx", "--previous", "last.xlsx", "--json").json
    assert "previous-rbc-differs" in codes(found)


def test_cutting_the_data_does_not_pass_off_this_years_previous_rbc():
    assert "previous-from-later-year" in codes(assessed(EAST, through=2015))
