"""An index that ends long before the other data is not taken as current, under any rule."""

import pytest
from pytest import approx

from tests.support import REFERENCE, assessed, codes, example, message, refusal, table, write_csv

INDEX_RULES = {
    "tier4": REFERENCE,
    "cpue-slope": {},
    "slope-to-target": {"cpue_target": 1},
    "survey-trend": {},
}


def ending(last, value=1.2):
    return dict.fromkeys(range(2000, last + 1), value)


def stock(index, *, catch=None, tac=None):
    columns = {"Catch": ending(catch or index, 100), "CPUE": ending(index), "TAC": ending(tac or 0, 80)}
    return table(columns, range(2000, 2021))


@pytest.mark.parametrize("rule", INDEX_RULES)
@pytest.mark.parametrize(
    ("later", "words"), [({"tac": 2020}, "TACs run to 2020"), ({"catch": 2016}, "catches run to 2016")]
)
def test_a_stale_index_is_refused_with_its_last_year(rule, later, words):
    refused = refusal(stock(2012, **later), rule=rule, previous_tac=80, **INDEX_RULES[rule])
    assert f"CPUE ends in 2012, but {words}" in refused
    assert "--through 2012" in refused


@pytest.mark.parametrize("rule", INDEX_RULES)
@pytest.mark.parametrize("remedy", [{"through": 2012}, {"recent_years": 8}])
def test_through_or_a_stated_recent_years_lets_it_run(rule, remedy):
    record = assessed(stock(2012, tac=2020), rule=rule, **INDEX_RULES[rule] | remedy)
    assert record["tac"]["previous"] == 80
    assert record["settings"]["recent_years"] == remedy.get("recent_years", 4)
    assert ("stale-cpue" in codes(record)) == ("recent_years" in remedy)
    assert "unused-setting" not in codes(record)


@pytest.mark.parametrize(
    ("later", "is_late"),
    [
        ({"tac": 2016}, False),
        ({"tac": 2017}, True),
        ({"tac": 2019}, True),
        ({"catch": 2013}, True),
        ({"catch": 2015}, True),
    ],
)
def test_a_shorter_lag_warns_unless_it_is_the_tacs_usual_lead(later, is_late):
    record = assessed(stock(2012, **later), rule="cpue-slope", previous_tac=80)
    assert record["result"]["rbc"] == approx(80)
    assert codes(record) == ({"stale-cpue"} if is_late else set())


def test_the_first_tac_year_that_is_refused():
    assert "TACs run to 2020" in refusal(stock(2012, tac=2020), rule="cpue-slope")


@pytest.mark.parametrize("later", ["TAC", "State", "Discards"])
def test_an_old_biomass_warns(later):
    rows = table({"Biomass": ending(2005, 1000), later: 10})
    record = assessed(rows, rule="msy", f_msy=0.2, b_msy=1000, m=0.2)
    assert "Biomass ends in 2005" in message(record, "stale-data")


def test_old_lengths_warn(tier4):
    catch = write_csv("catch.csv", table({"Catch": 10}, range(2015, 2040)))
    record = tier4("assess", example("lbspr"), "--catch", catch, "--json").json
    assert f"ends in {record['data_year']}, but catches run to 2039" in message(record, "stale-data")
    assert record["result"]["spr"] == record["result"]["years"][-1]["spr"]
