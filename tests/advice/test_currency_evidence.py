"""Every series in a stock's files shows what year it is, whether or not the rule can use it."""

import pytest
from pytest import approx

from tests.support import REFERENCE, assessed, codes, message, refusal, steady, table, write_book

YEARS = range(2000, 2025)
SLOPE = {"rule": "cpue-slope", "previous_tac": 300}


def ending(last, value=1.0):
    return dict.fromkeys(range(2000, last + 1), value)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Biomass": 1000}, "Biomass runs"),
        ({"Discard rate": 0.1}, "Discard rate runs"),
        ({"CPUE old": 1}, "CPUE old runs"),
        ({"Catch": {2010: "<5", "else": 200}}, "catches run"),
        ({"Catch": ending(2014, 200) | {2024: "<5"}}, "catches run"),
        ({"Catch": 200, "State": {2006: 250, "else": 5}}, "catches run"),
    ],
)
def test_a_series_that_is_unused_or_faulty_shows_that_the_index_is_stale(columns, words):
    rows = table({"CPUE": ending(2014), **columns}, YEARS)
    assert f"CPUE ends in 2014, but {words} to 2024" in refusal(rows, **SLOPE)
    assert assessed(rows, through=2014, **SLOPE)["result"]["rbc"] == approx(300)


@pytest.mark.parametrize("settings", [SLOPE, {"rule": "ices-rfb", "previous_rbc": 300, "linf": 60}])
def test_later_lengths_show_it(settings):
    lengths = [["Length", 2024], *([length, 50] for length in range(21, 51, 2))]
    path = write_book("a.xlsx", Data=table({"CPUE": ending(2014)}, YEARS), Lengths=lengths)
    assert "CPUE ends in 2014, but lengths run to 2024" in refusal(path, **settings)


def test_a_rules_other_indices_show_it():
    columns = {"CPUE prime": ending(2016), "CPUE recruits": 1, "CPUE old": 1, "Proportion old": 0.3}
    refused = refusal(table(columns, YEARS), rule="decision-tree", previous_tac=100, cpue_target=1)
    assert "CPUE prime ends in 2016" in refused


def test_an_index_shows_that_a_projections_catches_are_old():
    biology = {"m": 0.15, "steepness": 0.75, "sigma_r": 0.5, "linf": 120, "k": 0.12}
    ogives = {"l50": 70, "l95": 85, "sl50": 60, "sl95": 75}
    rows = table({"Catch": ending(2014, 100), "CPUE": 1}, YEARS)
    record = assessed(rows, rule="ccamlr", unfished_biomass=9000, **biology, **ogives)
    assert "Catch ends in 2014, but CPUE runs to 2024" in message(record, "stale-data")


def test_old_catches_are_still_pointed_out_beside_an_old_index():
    rows = table({"Catch": ending(2021, 100), "CPUE": ending(2022), "Biomass": 1000}, YEARS)
    assert codes(assessed(rows)) == {"stale-cpue", "stale-catch"}


def test_a_survey_that_is_one_year_ahead_is_no_sign_of_missing_data():
    assert not codes(
        assessed(table({"Catch": ending(2023, 100), "CPUE": ending(2023), "Biomass": 1000}, YEARS))
    )


def test_cpue_that_cannot_be_raised_by_discards_is_not_current():
    rows = table({"Catch": ending(2022, 100), "Discards": ending(2022, 5), "CPUE": 1}, YEARS)
    record = assessed(rows, discards_in_cpue="yes")
    assert "2023-2024 have no discard ratio to raise CPUE by" in message(record, "stale-cpue")


@pytest.mark.parametrize(("last", "warned"), [(2016, set()), (2017, set()), (2018, {"stale-cpue"})])
def test_a_three_year_tac_may_follow_the_usual_lag(last, warned):
    rows = [*steady(TAC=85), *([year, None, None, 85] for year in range(2014, last + 1))]
    assert codes(assessed(rows, **REFERENCE)) == warned
