"""The projection rules' search and warnings, on cases that are small enough to work by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.rules.cases import assessment_of, unexplained
from tests.rules.test_projection_rules import BIOLOGY
from tests.support import assessed, message, table
from tier4cli.rules.shared.projection.search import Trials, bisect, standard_error

QUICK = BIOLOGY | {"projection_draws": 100, "projection_years": 3}
CERTAIN = QUICK | {"sigma_r": 0}
UNFISHED = table({"Catch": 0}, range(2010, 2014))
SAFE = {"rule": "catch-bounds", "least_catch": 0, "greatest_catch": 100}


@pytest.mark.parametrize(("edge", "answer"), [(5, 10), (10, 10), (13.7, 13.7), (20, 20), (25, 20)])
def test_a_search_gives_the_largest_value_that_passes_within_its_bounds(edge, answer):
    largest = bisect(lambda value: value <= edge, 10, 20)
    assert largest == (approx(answer, abs=10 / 2**14) if 10 < edge < 20 else answer)
    assert largest <= answer


def test_a_search_goes_on_until_a_small_answer_is_precise():
    assert bisect(lambda value: value <= 3.3, 0, 1e9) == approx(3.3, rel=1e-3)


@pytest.mark.parametrize(
    ("allowed", "error"),
    [(0.1, 1000 * math.sqrt(0.1 * 0.9 / 2500)), (0.5, 1000 * math.sqrt(0.5 * 0.5 / 2500))],
)
def test_the_error_of_an_answer_is_that_of_a_quantile(allowed, error):
    """Draws fail from catches 0.4 t apart."""
    turning_points = 0.4 * np.arange(1, 2501)
    trials = Trials(lambda catch, draws: catch > turning_points[draws], 2500)
    assert standard_error(trials.reach(allowed, 0, 2000)) == approx(error, rel=0.04)


def test_with_no_catch_and_no_noise_a_stock_stays_unfished_until_the_rbc_is_taken():
    result = assessed(UNFISHED, **CERTAIN | SAFE)["result"]
    assert [year["year"] for year in result["years"]] == list(range(2010, 2018))
    medians = [year["median"] for year in result["years"]]
    assert medians[:5] == approx([1] * 5)
    assert 1 - 2 * 100 / 10_000 < medians[5] < medians[6] < medians[7] < 1
    figures = ("unfished_median", "depletion", "final_depletion", "risk", "unsupplied", "rbc_error")
    assert [result[name] for name in figures] == approx([10_000, 1, medians[-1], 0, 0, 0])


def test_with_no_noise_the_escapement_is_met_exactly():
    result = assessed(UNFISHED, **CERTAIN, rule="ccamlr", escapement=0.6)["result"]
    assert result["final_depletion"] == approx(0.6, abs=0.001)
    assert result["rbc"] == result["catch_by_escapement"] < result["catch_by_risk"]


def test_a_seed_repeats_its_answer_and_another_gives_another():
    first, again, other = (
        assessed(UNFISHED, **QUICK | SAFE, projection_seed=seed)["result"]["years"] for seed in (1, 1, 2)
    )
    assert first == again != other
    assert all(year["low"] < year["median"] < year["high"] for year in first)


@pytest.mark.parametrize(
    ("rows", "settings", "facts"),
    [
        (UNFISHED, SAFE, ["greatest catch allowed", "under 20%", "3 years", "0.0%", "10% allowed"]),
        (UNFISHED, {"rule": "ccamlr", "escapement": 0.6}, ["median biomass at 60%"]),
        (UNFISHED, {"rule": "ccamlr", "biomass_floor": 0.7}, ["acceptable risk"]),
        (table({"Catch": 1500}), {"rule": "ccamlr", "escapement": 0.99}, ["No constant catch"]),
    ],
)
def test_a_projection_says_which_condition_set_its_answer(rows, settings, facts):
    assert unexplained(facts, rows, **CERTAIN | settings) == []


@pytest.mark.parametrize(
    ("figures", "code", "facts"),
    [
        ({"unsupplied": 0.05, "risk": 0.1, "rbc_error": 5}, None, []),
        ({"unsupplied": 0.06}, "catch-not-supplied", ["6%"]),
        ({"risk": 0.11}, "floor-at-risk", ["11%", "10%"]),
        ({"rbc_error": 5.1}, "few-draws", ["5.10 t", "100.00 t"]),
    ],
)
def test_each_warning_starts_just_past_its_threshold(figures, code, facts):
    assessment = assessment_of(UNFISHED, **CERTAIN | SAFE)
    case = replace(assessment.case, workings=replace(assessment.workings, **figures))
    warnings = dict(assessment.rule.warnings(case))
    assert list(warnings) == ([code] if code else [])
    assert [fact for fact in facts if fact not in warnings[code]] == []


def test_a_young_plus_group_is_reported_with_both_rbcs():
    settings = CERTAIN | {"rule": "ccamlr", "projection_years": 10}
    usual, young, old = (assessed(UNFISHED, **settings, max_age=age) for age in (None, 5, 30))
    assert abs(young["result"]["rbc"] / usual["result"]["rbc"] - 1) > 0.1
    warning = message(young, "young-plus-group")
    assert all(f"{record['result']['rbc']:,.2f} t" in warning for record in (usual, young))
    assert message(old, "young-plus-group") == ""


def test_the_risk_allowed_may_be_used_in_full():
    result = assessed(UNFISHED, **QUICK, rule="ccamlr", biomass_floor=0.5, escapement=0.1)["result"]
    assert (result["rbc"], result["risk"]) == (result["catch_by_risk"], approx(0.1))


def test_the_median_of_an_even_number_of_draws_meets_the_escapement():
    result = assessed(UNFISHED, **QUICK, rule="ccamlr", escapement=0.6)["result"]
    assert 0.6 <= result["final_depletion"] < 0.6001
