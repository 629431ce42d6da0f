"""Dynamic Tier 4. The Mirror Dory figures are from an independent fit of the same equations, not published ones."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from tests.rules.cases import assessment_of
from tests.support import EAST, WEST, assessed, codes, column, example, message, rbc, refusal, table
from tier4cli.base.series import History, Span
from tier4cli.rules import RULES
from tier4cli.rules.dynamic_tier4.model import shape_for

RULE = {"rule": "dynamic-tier4", "production_r": 0.5}
MADE_UP = RULE | {"reference_years": "2006-2009"}
CPUE = [2.1, 1.7, 1.8, 1.3, 1.4, 1.0, 1.1, 0.8, 0.9, 0.7, 0.9, 0.8, 1.1, 0.9]
CATCH = [150, 150, 150, 150, 120, 120, 100, 100, 80, 60, 30, 30, 30, 30]


def stock(**columns):
    return table({"Catch": CATCH, "CPUE": CPUE} | columns)


@pytest.mark.parametrize(
    ("path", "r", "expected", "warned"),
    [
        (EAST, 0.15, (33_355, 0.2340, 0.2710, 82.83), {"no-early-catches"}),
        (EAST, 0.5, (12_999, 0.2325, 0.3094, 189.14), {"no-early-catches"}),
        (WEST, 0.15, (9_406, 0.2184, 0.3497, 63.47), {"size-not-determined"}),
        (WEST, 0.5, (3_387, 0.2239, 0.3856, 84.21), set()),
    ],
)
def test_mirror_dory(path, r, expected, warned):
    record = assessed(path, **RULE | {"production_r": r})
    result = [record["result"][name] for name in ("unfished_biomass", "sigma", "depletion", "rbc")]
    assert result == approx(expected, rel=3e-4)
    assert codes(record) & {"no-early-catches", "size-not-determined"} == warned
    assert (record["diagnostics"]["rbc_range"]["high"] is None) == ("size-not-determined" in warned)


@pytest.mark.parametrize(("msy_depletion", "z"), [(0.4, 0.1881148), (0.5, 1)])
def test_the_shape_puts_msy_where_it_is_stated(msy_depletion, z):
    assert shape_for(msy_depletion) == approx(z)


def plain_fit(capacity):
    """The least of the objective as it is usually written, with its deviations as unknowns; and the RBC there."""

    def run(unknowns):
        biomass = [capacity]
        for catch, deviation in zip(CATCH, unknowns, strict=True):
            grown = biomass[-1] * (1 + 0.5 * (1 - (biomass[-1] / capacity) ** 0.1881148))
            biomass.append(max(grown - catch, 1e-6) * math.exp(0.1 * deviation - 0.005))
        return np.array(biomass)

    def objective(unknowns):
        biomass = run(unknowns)
        sigma = np.log(CPUE / (biomass[:-1] + biomass[1:])).std()
        anchor = math.log(biomass[6:10].mean() / capacity / 0.4) / 0.002
        return 14 * math.log(sigma) + unknowns @ unknowns / 2 + anchor**2

    best = minimize(
        objective,
        np.zeros(14),
        method="SLSQP",
        bounds=[(-6, 6)] * 14,
        options={"ftol": 1e-10, "maxiter": 300},
    )
    last = run(best.x)[-1]
    return best.fun, last * 0.5 * (1 - 0.48**0.1881148) * min((last / capacity - 0.2) / 0.15, 1)


def test_the_range_ends_where_a_plain_fit_has_risen_by_1_92():
    record = assessed(stock(), **MADE_UP)
    least, best_rbc = plain_fit(record["result"]["unfished_biomass"])
    assert rbc(record) == approx(best_rbc, rel=1e-3)
    for end in ("low", "high"):
        cost, end_rbc = plain_fit(record["diagnostics"]["unfished_range"][end])
        assert cost - least == approx(1.92, abs=0.02)
        assert record["diagnostics"]["rbc_range"][end] == approx(end_rbc, rel=0.01)


def test_the_rbc_is_given_at_half_and_twice_r():
    others = assessed(EAST, **RULE)["diagnostics"]["rbc_by_r"]
    assert [other["production_r"] for other in others] == [0.25, 0.5, 1]
    assert others[2]["rbc"] == approx(332, abs=0.5)


def test_it_finds_the_size_of_the_made_up_stock():
    record = assessed(example("dynamic-tier4"))
    assert record["result"]["unfished_biomass"] == approx(8000, rel=0.1)
    assert codes(record) == set()


@pytest.mark.parametrize(
    ("settings", "anchor"),
    [({}, 0.4), ({"msy_depletion": 0.45}, 0.45), ({"reference_depletion": 0.48}, 0.48)],
)
def test_the_reference_years_are_anchored(settings, anchor):
    record = assessed(stock(), **MADE_UP | settings)
    assert np.mean([year["depletion"] for year in record["diagnostics"]["fit"][6:10]]) == approx(
        anchor, rel=1e-3
    )
    assert record["settings"]["reference_depletion"] == anchor


def test_below_the_limit_there_is_no_catch():
    assessment = assessment_of(stock(), **MADE_UP, reference_depletion=0.12)
    assert (assessment.rbc, bool(assessment.workings.below_limit)) == (0, True)
    assert "no targeted catch" in assessment.rule.explain(assessment.case)


def test_tier_4s_steps_to_a_tac_apply():
    record = assessed(stock(Discards=5), **MADE_UP)
    assert record["tac"]["calculated"] == approx((rbc(record) - 5) * 0.85)
    assert assessed(stock(), **MADE_UP, previous_tac=10)["tac"]["recommended"] == approx(15)


def test_each_replicate_gets_the_answer_that_it_would_alone():
    """The last has no CPUE, and so no answer."""
    rule, years = (
        RULES["dynamic-tier4"](production_r=0.5, reference_years=Span(2006, 2009)),
        np.arange(2000, 2014),
    )
    cpue = np.array([CPUE, np.power(CPUE, 1.2), np.full(14, np.nan)])
    removals = np.array([CATCH, np.multiply(CATCH, 3), CATCH], dtype=float)
    together = rule.apply(History(years, {"removals": removals, "cpue": cpue})).rbc
    alone = [rule.apply(History(years, {"removals": removals[at], "cpue": cpue[at]})).rbc for at in (0, 1)]
    assert together == approx([*alone, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        ({}, {"production_r": "off"}, "needs the setting production_r"),
        ({}, {"msy_depletion": 0.36}, "below 0.368"),
        ({}, {"limit_depletion": 0.35}, "must be below both"),
        ({"CPUE": np.geomspace(2, 0.4, 14).tolist()}, {}, "trace the CPUE exactly"),
        ({}, {"reference_years": "2000"}, "cannot be fitted"),
        ({}, {"production_sd": 0.8}, "10,000 times"),
        ({"Catch": [*CATCH[:3], None, *CATCH[4:]]}, {}, "2003 has none"),
        ({"Catch": [*CATCH[:6], 0, 0, 0, 0, *CATCH[10:]]}, {}, "Nothing was caught in 2006-2009"),
        ({"CPUE": [None] * 10 + CPUE[10:]}, {}, "has it in 4"),
    ],
)
def test_what_has_no_answer_is_refused_with_the_reason(columns, settings, words):
    assert words in refusal(stock(**columns), **MADE_UP | settings)


def test_cpue_that_cannot_be_fitted_is_left_out_and_said_to_be():
    record = assessed(stock(CPUE=[*CPUE[:3], 0, *CPUE[4:]], Catch=[*CATCH[:-1], None]), **MADE_UP)
    assert "0 in 2003" in message(record, "zero-cpue")
    assert "CPUE of 2013 has no catch" in message(record, "missing-years")
    assert [at for at, value in enumerate(column(record, "cpue_used")) if value is None] == [3, 13]


def test_fully_developed_is_not_dropped_in_silence():
    assert "reference_depletion" in message(
        assessed(stock(), **MADE_UP, fully_developed="no"), "unused-setting"
    )
