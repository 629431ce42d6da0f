"""What a group needs before its TAC is split. With flat CPUE, landings of 300 t and 100 t share it 3 to 1."""

import pytest
from pytest import approx

from tests.support import assessed, codes, message, table, write_book

YEARS = range(2000, 2016)
SURVEY = {"rule": "survey-trend"}
TWO_TACS = SURVEY | {"tac_years": 2}


def batch_of(tier4, first=None, second=None, settings=None, other=None, both=None):
    shared = {"rule": "cpue-slope", "quota_group": "Dory"} | (both or {})
    for name, catch, columns, own in (("a", 300, first, settings), ("b", 100, second, other)):
        data = {"CPUE": dict.fromkeys(range(2000, 2014), 1), "Catch": dict.fromkeys(range(2000, 2014), catch)}
        rows = table(data | (columns or {}), YEARS)
        write_book(f"{name}.xlsx", Data=rows, Settings=(shared | (own or {})).items())
    return tier4("batch", ".", "--json").json


def reason(batch):
    (group,) = batch["quota_groups"]
    assert group["tac"] is None
    return group["reason"]


def rbcs(batch):
    return [stock["result"]["rbc"] for stock in batch["stocks"]]


def test_stocks_must_agree_on_the_size_of_their_group(tier4):
    batch = batch_of(
        tier4, settings={"quota_group_size": 1}, other={"quota_group_size": 2}, both={"previous_tac": 400}
    )
    assert "disagree on quota_group_size: 1 for a and 2 for b" in reason(batch)


def test_old_landings_do_not_split_todays_tac(tier4):
    old = {"Catch": dict.fromkeys(range(2000, 2006), 100)}
    assert "landings for 2010-2013" in reason(batch_of(tier4, old, old, {"previous_tac": 400}))


def test_landings_that_are_a_year_behind_split_it_with_a_warning(tier4):
    batch = batch_of(
        tier4,
        {"Catch": {2009: 900, 2010: 30, 2011: 30, 2012: 30}},
        {"Catch": {2009: 10, 2010: 10, 2011: 10, 2012: 10}},
        {"previous_tac": 400},
    )
    assert rbcs(batch) == approx([300, 100])
    assert "landings for 2013" in message(batch["quota_groups"][0], "missing-years")


def test_stocks_must_agree_on_each_tac_that_a_rule_reads(tier4):
    batch = batch_of(tier4, {"TAC": {2012: 800, 2013: 400}}, {"TAC": {2012: 100, 2013: 400}}, both=TWO_TACS)
    assert "disagree on the TAC for 2012" in reason(batch)


@pytest.mark.parametrize(
    ("first", "second", "settings", "both", "whole"),
    [
        (None, None, {"previous_tac": 400}, SURVEY, 400),
        ({"TAC": {2012: 800, 2013: 400}}, None, None, TWO_TACS, 600),
        (None, {"TAC": {2013: 50, 2014: 800, 2015: 400}}, None, TWO_TACS, 600),
        ({"TAC": {2012: 800}}, {"TAC": {2013: 400}}, None, TWO_TACS, 600),
        ({"TAC": {2011: 1, 2012: 800, 2013: 400}}, {"TAC": {2011: 2}}, None, TWO_TACS, 600),
    ],
)
def test_one_stock_may_give_the_tacs_for_all(tier4, first, second, settings, both, whole):
    batch = batch_of(tier4, first, second, settings, both=both)
    assert rbcs(batch) == approx([0.75 * whole, 0.25 * whole])
    assert [stock["warnings"] for stock in batch["stocks"]] == [[], []]


def test_a_tac_that_no_stock_gives_stops_the_group(tier4):
    batch = batch_of(tier4, settings={"previous_tac": 400}, both=TWO_TACS)
    assert "a.xlsx" in reason(batch)
    assert "TAC has values for 0 of the 1 year 2012" in reason(batch)


@pytest.mark.parametrize("settings", [SURVEY, TWO_TACS])
def test_a_member_alone_needs_no_tac_for_its_multiplier(settings):
    record = assessed(table({"CPUE": {2013: 1.5, "else": 1}}), quota_group="Dory", **settings)
    assert (record["result"]["multiplier"], record["result"]["rbc"]) == (approx(1.5), None)
    assert "shared-tac" in codes(record)


def test_stocks_may_disagree_on_a_tac_that_no_rule_reads(tier4):
    batch = batch_of(tier4, {"TAC": {2012: 800, 2013: 400}}, {"TAC": {2012: 100, 2013: 400}})
    assert rbcs(batch) == approx([300, 100])
