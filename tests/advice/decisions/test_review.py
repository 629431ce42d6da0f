"""The yearly review of a TAC in force, and the check on a decision that has just been made."""

import numpy as np
import pytest
from pytest import approx

from tests.decisions import HEADINGS, advised, dory, group, ling, stands, stock, with_tacs
from tests.support import codes, message, steady, table
from tier4cli.advice.decisions import review
from tier4cli.model.settings.groups import DecisionSettings

CALCULATED = f"{HEADINGS},Calculated RBC,Settings,Data to"


def met(result):
    assert ("review-triggered" in codes(result)) == bool(result["decision"]["review"])
    return result["decision"]["review"]


def test_the_tests_work_on_any_leading_axes():
    settings, nan = DecisionSettings(), np.nan
    assert review.has_fallen([[74, 75], [nan, 1]], [[100, 100], [100, nan]], settings).tolist() == [
        [1, 0],
        [0, 0],
    ]
    assert review.is_overcaught([111, 110, nan, 1], [100, 100, 100, 0], settings).tolist() == [1, 0, 0, 1]
    assert review.has_reached_limit([True, True, True, False], [5, 0, nan, 5]).tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("agreed", "calculated", "tests"),
    [
        (134, "", ["fall"]),
        (133, "", []),
        (200, 133, []),
        (90, 134, ["fall"]),
        ("", "", []),
        ("", 134, ["fall"]),
    ],
)
def test_a_fall_is_measured_from_what_was_calculated_or_else_agreed(agreed, calculated, tests):
    assert met(ling(f"ling,2014,2,{agreed},70,{calculated},,", headings=CALCULATED)) == tests


def test_the_warning_gives_the_figures_and_the_tac_stands():
    result = ling("ling,2014,3,200,70")
    assert (
        "2014-2016 should be looked at again: the RBC has fallen by 50%, from 200.00 t to 100.00 t"
        in message(result, "review-triggered")
    )
    assert stands(result) == ("in-force", 200, 70)
    assert met(ling("ling,2014,3,200,70", review_fall=0.5)) == []


def test_only_a_tac_in_force_is_reviewed():
    stock(rows=with_tacs({2013: 10}, 0.4))
    assert met(ling("ling,2015,3,200,70")) == met(ling("ling,2014,1,200,70")) == []
    assert met(ling("ling,2014,2,200,70")) == ["limit", "fall", "overcatch"]


@pytest.mark.parametrize(("agreed", "calculated", "tests"), [(50, 0, []), (0, "", []), ("", "", ["limit"])])
def test_a_stock_that_was_already_at_its_limit_is_not_reviewed_for_it(agreed, calculated, tests):
    stock(rows=steady(0.5))
    assert met(ling(f"ling,2014,2,{agreed},70,{calculated},,", headings=CALCULATED)) == tests


def test_once_the_files_follow_an_adopted_case_its_rbc_is_the_measure():
    row = "ling,2014,2,140,70,100,recent_years=3,"
    assert met(ling(row, headings=CALCULATED)) == []
    stock(recent_years=3)
    assert met(ling(row, headings=CALCULATED)) == ["fall"]
    assert met(ling("ling,2014,2,,70,140,recent_years=3,", headings=CALCULATED)) == ["fall"]
    assert met(ling(f"{row},accepted", headings=f"{CALCULATED},Basis")) == []


@pytest.mark.parametrize(("tac", "tests"), [(80, []), (79.9, ["overcatch"]), (0, ["overcatch"])])
def test_overcatch_is_of_the_data_years_landings_less_state_catch(tac, tests):
    stock(rows=steady(State=12, Discards=30))
    assert met(ling(f"ling,2013,3,100,{tac}")) == tests
    assert advised()["table"][0]["tac_caught"] == (approx(88 / tac) if tac else None)


def test_the_tac_column_outranks_a_decision_for_the_share_caught():
    stock(rows=with_tacs({2012: 10, 2013: 50}))
    result = ling("ling,2013,3,100,200")
    assert "100.00 t were landed in 2013, against a TAC of 50.00 t" in message(result, "review-triggered")
    assert met(ling("ling,2013,3,100,200", review_overcatch=1)) == []


def test_no_share_is_caught_of_no_tac_or_with_no_landings():
    ling("ling,2014,2,100,70")
    assert advised()["table"][0]["tac_caught"] is None
    stock(rows=table({"CPUE": 1.0}), rule="cpue-slope", reference_years="2000-2004")
    assert met(ling("ling,2013,3,70,70")) == [] and advised()["table"][0]["tac_caught"] is None


def test_a_groups_catch_is_its_stocks_together():
    dory(steady(State=20), steady())
    of_group, east, _ = group("Dory,2013,3,,150")
    assert (met(of_group), met(east)) == (["overcatch"], [])
    assert [row["tac_caught"] for row in advised()["table"]] == [None, None, approx(180 / 150)]
    dory(steady(), with_tacs({2013: 400}))
    assert met(group("Dory,2013,3,,150")[0]) == [] and advised()["table"][2]["tac_caught"] == approx(0.5)


def test_a_group_meets_any_test_that_one_of_its_stocks_does():
    dory(steady(0.4), steady())
    of_group, east, west = group("east,2014,,10,", "west,2014,,100,", "Dory,2014,2,,90")
    assert (met(of_group), met(east), met(west)) == (["limit", "fall"], ["limit", "fall"], [])
    assert "east is now at or below its limit; the RBC of east has fallen" in message(
        of_group, "review-triggered"
    )


def test_a_groups_own_rbc_is_the_measure_only_if_a_stocks_is_not_on_record():
    east, west = "east,2014,,100,,,,", "west,2014,,100,,,,"
    for row in ("Dory,2014,2,,150,400,,", "Dory,2014,2,400,150,,,"):
        assert "from 400.00 t to 200.00 t" in message(
            group(east, row, headings=CALCULATED)[0], "review-triggered"
        )
        assert met(group(east, west, row, headings=CALCULATED)[0]) == []


# An index that halves in its last two years: r is 0.5, and with a trigger of 0.1 and m of 1, the cap gives 0.7 A.
HALVED = table({"Catch": {2013: 400, 2012: 400, "else": 100}, "CPUE": [1.0] * 12 + [0.5] * 2})
ICES = {"rule": "ices-rb", "index_trigger": 0.1, "precaution": 1}


@pytest.mark.parametrize(
    ("rows", "now"),
    [
        (["ling,2013,,60,1000,,,", "ling,2014,2,200,1000,,,"], 42),
        (["ling,2013,,60,1000,,,", "ling,2014,2,200,1000,,previous_rbc=50,"], 35),
        (["ling,2014,2,200,1000,,,2011"], 70),
        (["ling,2014,2,200,1000,,,"], 140),
    ],
)
def test_a_rule_that_scales_the_previous_rbc_starts_from_the_one_before_the_decision(rows, now):
    stock(rows=HALVED, **ICES)
    result = ling(*rows, headings=CALCULATED)
    assert result["result"]["rbc"] == approx(140)
    assert f"from 200.00 t to {now}.00 t" in message(result, "review-triggered")


# An index of 1 that falls by 0.1 a year: the multiplier is 0.9.
SLOPING = {"CPUE": [1.0] * 10 + [0.9, 0.8, 0.7, 0.6]}
SLOPE = {"rule": "cpue-slope", "reference_years": "2000-2004", "review_fall": 0.05}


@pytest.mark.parametrize(
    ("rows", "tests"),
    [
        (["ling,2013,,,1000,,,", "ling,2014,2,900,900,,,"], []),
        (["ling,2014,2,900,900,,previous_tac=1000,"], []),
        (["ling,2013,,,1000,,,", "ling,2014,2,900,900,,previous_tac=940,"], ["fall"]),
        (["ling,2014,2,900,900,,,"], ["fall"]),
    ],
)
def test_a_rule_that_scales_the_tac_does_not_count_one_trend_twice(rows, tests):
    stock(rows=table({"Catch": 100, **SLOPING}), **SLOPE)
    result = ling(*rows, headings=CALCULATED)
    assert (result["result"]["rbc"], met(result)) == (approx(810), tests)


def test_a_groups_stock_starts_from_its_share_of_the_earlier_tac():
    dory(table({"Catch": 300, **SLOPING}), table({"Catch": 100, **SLOPING}), **SLOPE)
    _, east, west = group("Dory,2013,,,1000", "Dory,2014,2,,900", "east,2014,,675,", "west,2014,,300,")
    assert met(east) == [] and "from 300.00 t to 225.00 t" in message(west, "review-triggered")


def test_a_mean_of_tacs_is_of_those_before_the_decision():
    tacs = {2011: 700, 2012: 800, 2013: 1200}
    stock(rows=with_tacs(tacs), rule="survey-trend", tac_years=2, index_weights="equal")
    result = ling("ling,2014,2,2000,500")
    assert result["result"]["rbc"] == approx((1200 + 500) / 2)
    assert "from 2,000.00 t to 1,000.00 t" in message(result, "review-triggered")


@pytest.mark.parametrize(("calculated", "warns"), [(100.5, False), (100.6, True), (99.5, True), ("", False)])
def test_a_decided_stock_whose_rbc_has_moved(calculated, warns):
    result = ling(f"ling,2015,,50,70,{calculated},,", headings=CALCULATED)
    assert ("changed-since-decision" in codes(result)) == warns


def test_taking_up_an_adopted_case_is_no_change_and_nor_is_a_later_year():
    assert codes(ling("ling,2014,2,100,70,110,,", headings=CALCULATED)) == set()
    stock(recent_years=3)
    assert codes(ling("ling,2015,,100,70,80,recent_years=3,", headings=CALCULATED)) == set()


def test_a_groups_stock_with_no_row_of_its_own_is_reviewed_with_the_group():
    dory(table({"Catch": 300, **SLOPING}), table({"Catch": 100, **SLOPING}), **SLOPE)
    of_group, *_ = group("Dory,2013,,,1000", "Dory,2014,2,1000,900")
    assert "from 1,000.00 t to 900.00 t" in message(of_group, "review-triggered")


def test_the_settings_that_every_row_records_are_no_adopted_case():
    """The rule's RBC is 50 t: half of the harvest rate of 100 t for each unit of the index."""
    stock(
        rows=table({"Catch": 100, "CPUE": 1.0}),
        rule="ices-chr",
        harvest_years="2000-2004",
        index_trigger=0.1,
        previous_rbc=50,
    )
    row = "ling,2015,,200,70,50,harvest_years=2000-2004; index_trigger=0.1,"
    assert "changed-since-decision" not in codes(ling(row, headings=CALCULATED))
