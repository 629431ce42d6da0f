"""The rules of Apostolaki and Hillary (2009) that need no projection."""

import math

import pytest
from pytest import approx

from tests.support import assessed, codes, table, write_csv

SURVEY = table({"Index": [10, 20, 22], "TAC": [60, 80, 100], "SE": [0.3, 0.1, 0.1]}, range(2020, 2023))
HERRING = {"biomass_low": 2.5e6, "f_low": 0.05, "biomass_high": 5e6, "f_high": 0.125, "m": 0.15}
HADDOCK = {"biomass_low": 0, "f_low": 0, "biomass_high": 80_000, "f_high": 0.35, "m": 0.2}
PROXY = {"f_msy": 0.2, "m": 0.2, "unfished_biomass": 1000}


def baranov(biomass, f, m):
    return biomass * f / (f + m) * (1 - math.exp(-f - m))


def at(biomass, rule, **settings):
    return assessed(table({"Biomass": biomass}), rule=rule, **settings)


@pytest.mark.parametrize(
    ("settings", "rbc"),
    [
        ({}, 110),
        ({"index_years": 2}, 155),
        ({"tac_years": 3}, 88),
        ({"index_years": 2, "index_weights": "precision"}, 100 * (2 * 10 + 1.1 * 50) / 60),
    ],
)
def test_survey_trend(settings, rbc):
    assert assessed(SURVEY, rule="survey-trend", **settings)["result"]["rbc"] == approx(rbc)


@pytest.mark.parametrize(("biomass", "rbc"), [(501, 100), (500, 67), (251, 67), (250, 33)])
def test_recent_catch(biomass, rbc):
    rows = table({"Catch": [100] * 5 + [10] * 9, "Biomass": biomass})
    found = assessed(rows, rule="recent-catch", catch_years="2000-2004", b_msy=500, b_threshold=250)
    assert found["result"]["rbc"] == approx(rbc)


@pytest.mark.parametrize(("biomass", "m", "f"), [(900, 0.2, 0.3), (400, 0.2, 0.15), (400, 0.8, 0.24)])
def test_msy(biomass, m, f):
    found = at(biomass, "msy", f_msy=0.3, b_msy=1000, m=m)["result"]
    assert (found["f"], found["rbc"]) == approx((f, baranov(biomass, f, m)))


@pytest.mark.parametrize(
    ("biomass", "of_catch", "of_f"), [(600, 1, 1), (400, 1, 1), (250, 0.8, 0.5), (100, 0, 0), (50, 0, 0)]
)
def test_forty_ten(biomass, of_catch, of_f):
    by_catch, by_f = (at(biomass, "forty-ten", **PROXY, forty_ten_form=form) for form in ("catch", "f"))
    assert by_catch["result"]["rbc"] == approx(of_catch * baranov(biomass, 0.2, 0.2))
    assert by_f["result"]["rbc"] == approx(baranov(biomass, 0.2 * of_f, 0.2))
    assert ("rebuilding-plan" in codes(by_catch)) == (biomass < 250)


@pytest.mark.parametrize(("biomass", "f"), [(1e6, 0.05), (3.691e6, 0.086), (9e6, 0.125)])
def test_norwegian_herring(biomass, f):
    assert at(biomass, "f-ramp", **HERRING)["result"]["f"] == approx(f, abs=5e-4)


@pytest.mark.parametrize(("biomass", "tac"), [(100_000, 45_000), (40_000, baranov(40_000, 0.175, 0.2))])
def test_the_haddock_limit_is_lifted_below_the_upper_point(biomass, tac):
    found = at(biomass, "f-ramp", **HADDOCK, large_change=0.25, previous_tac=60_000)
    assert found["tac"]["recommended"] == approx(tac)


def test_a_rule_names_all_that_it_lacks(tier4):
    path = write_csv("stock.csv", table({"Catch": 1}))
    message = tier4("assess", path, "--set", "rule=msy", "--set", "m=0.2", status=1).err
    assert all(word in message for word in ("3 problems", "Biomass", "f_msy", "b_msy"))
