"""Where the rules other than Tier 4 start to refuse or to warn, and the setting that a refusal points to."""

import pytest
from pytest import approx

from tests.rules.test_ices import INDEX, YEARS, with_lengths
from tests.rules.test_lbspr import CLASSES, LIFE
from tests.rules.test_projection_rules import BIOLOGY
from tests.rules.test_survey_and_biomass_rules import PROXY, SURVEY
from tests.rules.test_trend_rules import FALLING, indicators
from tests.support import assessed, codes, message, refusal, table, write_book

TREND = table({"CPUE": FALLING, "TAC": 200})
BIOMASS = table({"Catch": 100, "Biomass": 400})
STABLE = indicators("stable", "A", False)
RAMP = {"rule": "f-ramp", "biomass_low": 100, "f_low": 0.1, "biomass_high": 500, "f_high": 0.2, "m": 0.2}
RECENT = {"rule": "recent-catch", "catch_years": "2000-2004", "b_msy": 500, "b_threshold": 250}
BOUNDS = BIOLOGY | {"rule": "catch-bounds", "least_catch": 10, "greatest_catch": 20}
SLOPE, BY_SURVEY = {"rule": "cpue-slope"}, {"rule": "survey-trend"}
TREE = {"rule": "decision-tree", "cpue_target": 1}
RB, RFB, CHR = ({"rule": f"ices-{name}", "previous_rbc": 200} for name in ("rb", "rfb", "chr"))


def ices(index=INDEX, catch=100):
    return table({"Catch": catch, "Index": index}, YEARS)


@pytest.mark.parametrize(
    ("rows", "settings", "at_fault", "words"),
    [
        (BIOMASS, RAMP, {"biomass_low": 500}, "not below biomass_high"),
        (BIOMASS, RAMP, {"f_low": 0.21}, "above f_high"),
        (BIOMASS, RECENT, {"b_threshold": 500}, "not below b_msy"),
        (BIOMASS, RECENT, {"catch_years": "recent"}, "needs catch_years"),
        (BIOMASS, RECENT, {"catch_years": "1990-2001"}, "2 of the 12"),
        (BIOMASS, BOUNDS, {"least_catch": 21}, "above greatest_catch"),
        (BIOMASS, BOUNDS, {"l95": 55}, "not above l50"),
        (BIOMASS, BOUNDS, {"sl95": 50}, "not above sl50"),
        (BIOMASS, BOUNDS | {"l95": 110}, {"l50": 100}, "not below linf"),
        (BIOMASS, BOUNDS | {"sl95": 110}, {"sl50": 100}, "not below linf"),
        (table({"CPUE": [0] * 5 + [1] * 9}), SLOPE, {"reference_years": "2000-2004"}, "0 throughout"),
        (TREND, SLOPE, {"reference_years": "1990-2001"}, "2 of the 12"),
        (table({"CPUE": {2012: None, "else": 1}}), SLOPE, {"trend_years": 2}, "2 are needed"),
        (TREND, SLOPE | {"limit_cut": "yes", "cpue_target": 2}, {"limit_depletion": 0.48}, "not below"),
        (table({"Index": {2012: 0, "else": 1}, "TAC": 9}), BY_SURVEY, {"index_years": 1}, "no ratio"),
        (table({"Index": {2012: None, "else": 1}, "TAC": 9}), BY_SURVEY, {"index_years": 2}, "3 are needed"),
        (table({"Index": 1, "TAC": {2011: None, "else": 9}}), BY_SURVEY, {"tac_years": 4}, "3 are needed"),
        (table({"Index": 1, "TAC": {2013: 9}}), BY_SURVEY, {"tac_years": 2}, "0 of the 1 year 2012"),
        (TREND, BY_SURVEY, {"index_weights": "precision"}, "2012-2013"),
        (table({"Index": 1, "TAC": 9, "SE": 0}), BY_SURVEY, {"index_weights": "precision"}, "above 0"),
        (
            table({"Index": {2012: 0, "else": 1}, "TAC": 9}),
            BY_SURVEY,
            {"index_years": 2},
            "no ratio",
        ),
        (STABLE, TREE, {"tree": "stable-E 1/1"}, '"stable-E 1/1"'),
        (STABLE, TREE, {"tree": "level-A 1/1"}, '"level-A 1/1"'),
        (STABLE, TREE, {"tree": "stable-A 1/1, Stable a 2/2"}, '"Stable a 2/2"'),
        (ices(), RFB | {"length_ratio": 1}, {"k": 0.32}, "k under"),
        (ices(), CHR, {"harvest_years": "2000-2005"}, "0 of the 6"),
        (ices(catch=0), CHR, {"harvest_years": "2015-2016"}, "index in 2015-2016"),
        (ices([1, 0, 0, 0, 1, 1]), RB | {"index_trigger": 1}, {"rule": "ices-rb"}, "no trend"),
    ],
)
def test_a_refusal_points_to_the_cell_of_the_setting_at_fault(rows, settings, at_fault, words):
    first_the_fault = at_fault | settings | at_fault
    refused = refusal(write_book("a.xlsx", Data=rows, Settings=first_the_fault.items()))
    assert any(line.startswith("  B1  ") and words in line for line in refused.splitlines()), refused


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (BIOMASS, RECENT | {"b_msy": None}, "needs stock_status (above-msy, above-threshold"),
        (table({"Catch": 100}), RECENT, "needs Biomass"),
        (table({"Catch": {2005: None, "else": 100}}), BOUNDS, "14 are needed"),
        (table({"Index": 1}), BY_SURVEY, "2013 or later"),
        (table({"Index": 1}), BY_SURVEY | {"tac_years": 2, "previous_tac": 9}, "needs TAC"),
        (TREND, SLOPE | {"limit_cut": "yes"}, "needs a target CPUE"),
        (TREND, SLOPE | {"smoother": "state-space"}, "needs Catch"),
        (ices(catch=[9, 9, 9, None, None, 9]), RB | {"previous_rbc": None}, "1 of the 3 years 2018-2020"),
        ([*STABLE[:-1], [2013, 1, 1, 1, None]], TREE, "0 of the 1 year 2013"),
        ([*STABLE[:-2], [2012, 1, None, 1, 0.3], STABLE[-1]], TREE | {"trend_years": 2}, "2 are needed"),
        (CLASSES, LIFE | {"rule": "lbspr", "m_k": None, "m": 0.3}, "both m and k"),
        (CLASSES, LIFE | {"rule": "lbspr", "l95": 280}, "not above l50"),
        ([["Length", 2020], [150, 90], [251, 90], [352, 90]], LIFE | {"rule": "lbspr"}, "about 17 wide"),
    ],
)
def test_a_rule_says_what_it_lacks(rows, settings, words):
    assert words in refusal(rows, **settings)


@pytest.mark.parametrize(
    ("rows", "settings", "figures"),
    [
        (BIOMASS, RAMP | {"f_low": 0.2}, {"f": 0.2, "biomass": 400, "below_limit": False}),
        (BIOMASS, RAMP | {"f_low": 0, "biomass_low": 400}, {"rbc": 0, "below_limit": True}),
        (
            BIOMASS,
            PROXY | {"rule": "forty-ten"},
            {"depletion": 0.4, "scaling": 1, "f": 0.2, "below_limit": False},
        ),
        (
            BIOMASS,
            PROXY | {"rule": "forty-ten", "unfished_biomass": 4000},
            {"scaling": 0, "below_limit": True},
        ),
        (BIOMASS, {"rule": "msy", "f_msy": 0.2, "b_msy": 1000, "m": 0.2}, {"threshold": 800, "biomass": 400}),
        (BIOMASS, RECENT, {"catch_mean": 100, "stock_status": "above-threshold", "multiplier": 0.67}),
        (BIOMASS, RECENT | {"stock_status": "above-msy", "b_threshold": 600}, {"rbc": 100}),
        (BIOMASS, BOUNDS | {"least_catch": 20, "projection_draws": 100}, {"rbc": 20, "risk": 0}),
        (table({"Index": {2013: 0, "else": 1}, "TAC": 9}), BY_SURVEY, {"rbc": 0, "tac_mean": 9}),
        (
            table({"Index": [1] * 12 + [None] * 2, "TAC": [*range(14)]}),
            BY_SURVEY | {"tac_years": 2},
            {"rbc": 12.5},
        ),
        (SURVEY, BY_SURVEY | {"index_years": 2}, {"ratios": [2, 1.1], "weights": [0.5, 0.5]}),
        (
            TREND,
            SLOPE | {"cpue_target": 2.4},
            {"cpue_reference": 2, "cpue_latest": 0.6, "cpue_target": 1.2, "cpue_limit": 0.5, "slope": -0.1},
        ),
        (TREND, SLOPE, {"cpue_target": None, "cut": 1, "primary_multiplier": 0.9, "below_limit": False}),
        (TREND, SLOPE | {"reference_depletion": 0.8}, {"cpue_target": 0.6}),
        (TREND, SLOPE | {"limit_cut": "yes", "cpue_target": 1}, {"cut": 1}),
        (TREND, SLOPE | {"limit_cut": "yes", "cpue_target": 2.88}, {"cut": 0, "below_limit": True}),
        (TREND, SLOPE | {"smoother": "moving-average"}, {"cpue_latest": (0.8 + 3 * 0.7 + 5 * 0.6) / 9}),
        (TREND, SLOPE | {"smoother": "exponential"}, {"cpue_latest": 0.69375}),  # by 0.95, 0.875, 0.7875
        (
            TREND,
            {"rule": "slope-to-target", "cpue_target": 2.2},
            {"slope_needed": 0.1, "slope_to_target": -0.2 / 0.99},
        ),
        (
            indicators("stable", "D", True),
            TREE | {"previous_tac": 100},
            {"cpue_old": 0.4, "proportion_old": 0.1, "cpue_recruits": 0.4, "rbc": 100 * 0.95**2},
        ),
        (
            table({"Index": [10, 10, 20], "TAC": 9, "SE": [0.1, 0.2, 0.4]}, range(2020, 2023)),
            BY_SURVEY | {"index_years": 2, "index_weights": "precision"},
            {"weights": [0.8, 0.2], "multiplier": 1.2},  # variances of 0.05 and 0.2
        ),
        (table({"Catch": 100}), RECENT | {"stock_status": "above-msy"}, {"rbc": 100}),
        (STABLE, TREE | {"tree": "stable-A 4/3", "stable_within": 0.01}, {"reductions": 3}),
        (indicators("stable", "A", True), TREE | {"tree": "stable-A 4/3"}, {"reductions": 4}),
        (indicators("rising", "A", False), TREE | {"high_recruitment": 0.5}, {"recruitment_high": False}),
        (ices(), RB, {"index_latest": 1.2, "recent_removals": None, "previous_advice": 200}),
        (ices(), RB | {"previous_rbc": None}, {"recent_removals": 100}),
        (ices(), RFB | {"length_ratio": 1}, {"r": 1.1, "mean_length": None, "reference_length": None}),
    ],
)
def test_the_figures_on_the_way_to_the_answer(rows, settings, figures):
    result = assessed(rows, **settings)["result"]
    assert {name: result[name] for name in figures} == {
        name: approx(value) for name, value in figures.items()
    }


@pytest.mark.parametrize(
    ("cpue", "settings", "multiplier"),
    [
        (1.5, {}, None),
        (0.5, {}, None),
        (1.51, {}, "1.51"),
        (0.49, {}, "0.49"),
        (0.25, {"limit_cut": "yes", "cpue_target": 1}, None),  # below the limit, which has its own warning
    ],
)
def test_a_multiplier_is_extreme_beyond_a_half_either_way(cpue, settings, multiplier):
    rows = table({"CPUE": [1] * 13 + [cpue], "TAC": 100})
    warning = message(assessed(rows, **SLOPE | settings, trend_years=2), "extreme-multiplier")
    assert multiplier in warning if multiplier else warning == ""


@pytest.mark.parametrize(
    ("reference_length", "is_refused"), [(10, True), (11, False), (89, False), (90, True)]
)
def test_a_mean_length_three_times_its_reference_or_a_third_of_it_is_refused(reference_length, is_refused):
    settings = RFB | {"reference_length": reference_length}
    if is_refused:
        assert "Mean length is 30.0, " in refusal(with_lengths(), **settings)
    else:
        assert assessed(with_lengths(), **settings)["result"]["f"] == approx(30 / reference_length)


@pytest.mark.parametrize(("fish", "warns"), [(99, True), (100, False)])
def test_a_sample_is_small_under_100_fish(fish, warns):
    lengths = [["Length", 2020], [20, 30], [30, 30], [40, fish - 60]]
    record = assessed(with_lengths(lengths), **RFB, linf=60)
    assert ("in 2020" in message(record, "small-sample"), "stale-data" in codes(record)) == (warns, False)


@pytest.mark.parametrize(("rule", "words"), [(RFB, "needs length_ratio"), (CHR, "needs target_harvest_rate")])
def test_lengths_are_no_use_without_a_length_to_set_them_against(rule, words):
    assert words in refusal(with_lengths(), **rule)


@pytest.mark.parametrize(
    ("rows", "settings", "code", "words"),
    [
        (BIOMASS, PROXY | {"rule": "forty-ten", "unfished_biomass": 2000}, "rebuilding-plan", "20.0%"),
        (STABLE, TREE, "unconfirmed-leaf", "stable-A"),
        (ices(), CHR | {"target_harvest_rate": 300, "k": 0.5}, "growth-out-of-range", "k is 0.5"),
        (CLASSES, LIFE | {"rule": "lbspr", "lbspr_model": "gtg", "m_k": 0.4}, "gtg-bias", "0.5"),
    ],
)
def test_a_warning_gives_its_figure(rows, settings, code, words):
    assert words in message(assessed(rows, **settings), code)


@pytest.mark.parametrize(("first_class", "first_capture"), [(49, 30), (50, 20)])
def test_first_capture_needs_half_the_fish_of_the_commonest_class(first_class, first_capture):
    lengths = [["Length", 2020], [20, first_class], [30, 100], [40, 60]]
    assert (
        assessed(with_lengths(lengths), **RFB, linf=60)["settings"]["first_capture_length"] == first_capture
    )
