"""One TAC for a quota group. The steady stock's RBC is 100 t."""

import pytest
from pytest import approx

from tests.support import (
    assessed,
    codes,
    message,
    steady,
    steps_of,
    stock_book,
    table,
    write_book,
    write_text,
)


def group_of(tier4, first=None, second=None, *, rows=None, status=0):
    stock_book("a.xlsx", quota_group="Ling", **first or {})
    stock_book("b.xlsx", rows, **{"quota_group": "ling "} | (second or {}))
    (group,) = tier4("batch", ".", "--json", status=status).json["quota_groups"]
    return group


def test_a_group_adds_its_parts_even_a_negative_one(tier4):
    group = group_of(tier4, second={"research_allowance": 140})
    assert group["tac"]["calculated"] == approx((100 + 100 - 140) * 0.85)


def test_one_member_below_its_limit_stops_any_lift(tier4):
    tac = group_of(tier4, {"previous_tac": 400}, rows=steady(0.3))["tac"]
    assert (tac["recommended"], tac["limit"]) == (approx(85), "below-limit")


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        ({"previous_tac": 100}, {"previous_tac": 120}, "previous TAC"),
        ({}, {"through": 2012}, "data year"),
        ({}, {"large_change": 0.3}, "large_change"),
        ({"quota_group_size": 3}, {}, "3 stocks"),
        ({}, {"quota_group": None}, "2 stocks"),
        ({"stock": "Same"}, {"stock": "same"}, "twice"),
    ],
)
def test_a_group_in_doubt_gets_no_tac(tier4, first, second, reason):
    group = group_of(tier4, first, second)
    assert group["tac"] is None
    assert reason in group["reason"]


def test_a_failed_member_stops_its_group(tier4):
    group = group_of(tier4, rows=steady("<5"), status=1)
    assert group["tac"] is None
    assert "b.xlsx" in group["reason"]


def test_any_unread_file_puts_every_group_in_doubt(tier4):
    write_text("c.xlsx", "not a workbook")
    group = group_of(tier4, status=1)
    assert group["tac"]["calculated"] == approx(170)
    assert "unread-files" in codes(group)


def test_a_groups_discount_never_adds_tonnes(tier4):
    group = group_of(tier4, {"discount": 0}, {"research_allowance": 205})
    assert steps_of(group["tac"])[-2:] == [("Discounts", 0, -5), ("Raised to zero", 5, 0)]
    assert "so the calculated TAC is 0" in message(group, "deductions-exceed-rbc")


def test_a_member_takes_the_groups_previous_tac_and_is_not_told_that_it_had_none(tier4):
    stock_book("a.xlsx", steady(TAC={2005: 70}), quota_group="Ling")
    stock_book("b.xlsx", quota_group="Ling", previous_tac=100)
    batch = tier4("batch", ".", "--json").json
    assert batch["quota_groups"][0]["tac"]["limit"] == "large-increase"
    assert [(stock["tac"]["previous"], stock["warnings"]) for stock in batch["stocks"]] == [(100, [])] * 2
    assert "unless another stock of its group" in message(assessed("a.xlsx"), "no-previous-tac")


RISING, FALLING = [1.0] * 13 + [1.5], [1.0] * 13 + [0.5]
"""Over five years their slopes are 0.1 and -0.1, and their last ratios 1.5 and 0.5."""
LARGER = {"Catch": [500] * 10 + [20, 30, 30, 40], "Discards": 99, "CPUE": RISING}
SMALLER = {"Catch": 10, "CPUE": FALLING}
"""Their landings of the last four years are 120 t and 40 t: shares of 0.75 and 0.25."""


def scaled_group(tier4, first=LARGER, second=SMALLER, *, other=None, status=0, **settings):
    settings = {"rule": "cpue-slope", "quota_group": "Dory", "previous_tac": 400} | settings
    write_book("a.xlsx", Data=table(first), Settings=settings.items())
    write_book("b.xlsx", Data=table(second), Settings=(settings | (other or {})).items())
    return tier4("batch", ".", "--json", status=status).json


@pytest.mark.parametrize(
    ("settings", "rbcs"),
    [
        ({}, [300 * 1.1, 100 * 0.9]),
        ({"other": {"previous_tac": None}}, [300 * 1.1, 100 * 0.9]),
        ({"rule": "survey-trend"}, [300 * 1.5, 100 * 0.5]),
        ({"rule": "survey-trend", "tac_years": 2}, [225 * 1.5, 75 * 0.5]),
        (
            {"rule": "slope-to-target", "cpue_target": 1.5, "other": {"cpue_target": 0.5}},
            [300 * 1.1, 100 * 0.9],
        ),
        (
            {"other": {"rule": "recent-catch", "catch_years": 2013, "stock_status": "above-msy"}},
            [300 * 1.1, 10],
        ),
    ],
)
def test_each_member_scales_only_its_share_of_the_tac(tier4, settings, rbcs):
    earlier = {"TAC": {2012: 200}}
    batch = scaled_group(tier4, LARGER | earlier, SMALLER | earlier, **settings)
    assert [stock["result"]["rbc"] for stock in batch["stocks"]] == approx(rbcs)
    assert batch["stocks"][0]["result"]["tac_share"] == approx(0.75)
    tac = batch["quota_groups"][0]["tac"]
    assert (tac["calculated"], tac["previous"]) == approx((sum(rbcs), 400))
    assert not {"shared-tac", "no-previous-tac"} & {
        code for stock in batch["stocks"] for code in codes(stock)
    }


@pytest.mark.parametrize(("rule", "multiplier"), [("cpue-slope", 1.1), ("survey-trend", 1.5)])
def test_a_member_alone_has_a_multiplier_and_no_rbc(rule, multiplier):
    record = assessed(table(LARGER), rule=rule, quota_group="Dory", previous_tac=400)
    assert (record["result"]["multiplier"], record["result"]["rbc"], record["tac"]) == (
        approx(multiplier),
        None,
        None,
    )
    assert codes(record) == {"shared-tac"}
    assert "a multiplier but no RBC" in message(record, "shared-tac")


def test_the_only_stock_of_a_group_scales_all_of_its_tac():
    record = assessed(
        table({"CPUE": RISING}), rule="cpue-slope", quota_group="Dory", quota_group_size=1, previous_tac=400
    )
    assert record["result"]["rbc"] == approx(440)


def test_shares_come_from_the_years_that_every_member_has(tier4):
    batch = scaled_group(tier4, second=SMALLER | {"Catch": {2010: None, 2013: None, "else": 10}})
    assert batch["stocks"][0]["result"]["tac_share"] == approx(60 / 80)
    assert "2010 and 2013" in message(batch["quota_groups"][0], "missing-years")


@pytest.mark.parametrize(
    ("first", "second", "settings", "reason"),
    [
        (LARGER, {"CPUE": FALLING}, {}, "none for b"),
        (LARGER, SMALLER | {"Catch": {2010: 10}}, {}, "landings for 2011-2013"),
        (SMALLER | {"Catch": 0}, SMALLER | {"Catch": 0}, {}, "nothing was landed in 2010-2013"),
        (LARGER, SMALLER, {"previous_tac": None}, "no RBC for a and b"),
        (LARGER, SMALLER, {"quota_group_size": 3}, "3 stocks"),
    ],
)
def test_a_tac_that_cannot_be_split_is_not_scaled(tier4, first, second, settings, reason):
    batch = scaled_group(tier4, first, second, **settings)
    assert batch["quota_groups"][0]["tac"] is None
    assert reason in batch["quota_groups"][0]["reason"]
    assert [(stock["result"]["rbc"], "shared-tac" in codes(stock)) for stock in batch["stocks"]] == [
        (None, True)
    ] * 2


def test_a_faulty_catch_stops_a_member_whose_share_depends_on_it(tier4):
    batch = scaled_group(tier4, second=SMALLER | {"Catch": {2012: "<5", "else": 10}}, status=1)
    assert "not a number" in batch["failed"][0]["message"]
