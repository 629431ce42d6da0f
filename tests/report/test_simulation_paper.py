"""What a simulation's report says, in words and figures."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from tests.documents import text_of
from tests.simulation.support import ASSUMED, command, depleted
from tests.support import EAST, WEST, typed
from tier4cli import read_stock
from tier4cli.report.papers.simulation import verdict
from tier4cli.simulation.outcomes import outcomes_of
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import Estimate


@cache
def six_trials():
    request = Request(["tier4", "cpue-slope"], [ASSUMED, "reference-0.35", "effort-creep"], 2)
    plan = plan_stock(read_stock(EAST, settings={"simulation_years": 3}), request)
    return plan, outcomes_of(plan.trials[:1], 1, 2, 0.9)[0]


def said(risks, catches=(200,) * 6, finals=(0.4,) * 6):
    """The opening, had the trials come out so. They are by scenario, and Tier 4 is the first of each pair."""
    plan, outcome = six_trials()
    made_up = (
        {
            "years_under_limit": Estimate(risk, 0.01),
            "mean_catch": Estimate(catch, 2),
            "final_depletion": Estimate(final, 0.01),
        }
        for risk, catch, final in zip(risks, catches, finals, strict=True)
    )
    outcomes = (replace(outcome, statistics=outcome.statistics | statistics) for statistics in made_up)
    results = Results(plan, dict(zip(plan.trials, outcomes, strict=True)))
    return " ".join(getattr(run, "text", run) for part in verdict.paragraphs(results) for run in part.runs)


def test_the_opening_gives_the_risk_the_weak_point_and_the_better_rule():
    words = said([0.1, 0, 0.2, 0.3, 0.6, 0], [200, 150] * 3)
    assert "Whether Tier 4 meets the risk limit is too close to call." in words
    assert "under its limit in 10% of years (60% in the worst of 3 scenarios), where 10% is allowed" in words
    assert "CPUE slope meets the risk limit." in words
    assert "Under Tier 4, it is that CPUE means the same throughout." in words
    assert "each year, the stock is under its limit in 60% of years, not 10%." in words
    assert "Under CPUE slope, it is that the reference years were at 48% of unfished." in words
    assert (
        "CPUE slope is safer than Tier 4: the stock is under its limit in 10% of years, against 30%." in words
    )
    assert "It lands 50 t (25%) a year less." in words
    assert words.endswith("riskier of the two in these scenarios: Reference years at 35%.")


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        (0.079, "4 meets the risk limit."),
        (0.081, "too close"),
        (0.119, "too close"),
        (0.121, "does not meet"),
    ],
)
def test_the_verdict_is_too_close_to_call_within_two_errors(risk, words):
    assert words in said([risk, 0, 0, 0, 0, 0])


def test_no_difference_is_claimed_within_the_monte_carlo_error():
    words = said([0.1, 0.11, 0.12, 0.12, 0.11, 0.1], [200, 203] * 3, [0.4, 0.4, 0.3, 0.39, 0.4, 0.4])
    assert "the risk is much the same, but the stock ends near 30% of unfished, not 40%." in words
    assert "Under CPUE slope, no broken assumption leaves the stock clearly worse off." in words
    assert "cannot be told apart on risk" in words
    assert words.endswith("lands much the same.")


def html_of(tier4, *arguments):
    tier4(*arguments, "--out", "out")
    return text_of(next(Path("out").glob("*.html")))


def test_the_report_shows_the_fit_and_says_which_priors_are_ours(tier4):
    page = html_of(tier4, *command(EAST, "--scenario", ASSUMED, process_sd=0.2))
    assert "The fit over the observed CPUE" in page
    assert "About 0.30, and 90% sure to be from 0.13 to 0.68 Ours" in page
    assert "A log-scale spread of 0.2 Stated" in page


def test_the_report_opens_with_the_present_the_verdict_and_what_they_rest_on(tier4):
    page = html_of(tier4, *command(EAST))
    opening = ["At the start of 2023", "Tier 4 meets the risk limit", "with no fishing", "15% (process_sd)"]
    positions = [page.index(words) for words in (*opening, "How it fares", "Appendix", "More statistics")]
    assert positions == sorted(positions)
    assert "What to do" not in page  # neither of its warnings has a remedy


def test_a_stock_under_its_limit_is_told_when_it_rebuilds(tier4):
    page = html_of(tier4, *command(depleted(), "--scenario", ASSUMED, simulation_years=30))
    (found,) = json.loads(next(Path("out").glob("*.json")).read_text("utf-8"))["scenarios"]
    year = found["years"][int(found["statistics"]["years_to_rebuild"]["value"]) - 1]
    assert f"back above that limit by {year} under Tier 4" in page
    assert "at least once" not in page and "Ever under limit" not in page


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (1, "met by 2 of 2 options. The one with most catch (discount: 0%)"),
        (0, "None of the 2 options meets"),
    ],
)
def test_the_report_names_the_best_option_or_says_that_there_is_none(tier4, limit, words):
    asked = command(depleted(), "--vary", "discount=0.5,0", risk_limit=limit, simulation_years=30)
    page = html_of(tier4, *asked)
    assert words in page and "catch against its risk" in page


@pytest.mark.parametrize(
    ("study", "scenario", "words"),
    [
        ("hordyk-2015", "I-3", "The relative error of each estimate"),
        ("campbell-production", "cpue-slope", "fishing effort"),
    ],
)
def test_a_study_has_the_figures_of_its_paper(tier4, study, scenario, words):
    asked = ("--study", study, "--scenario", scenario, "--replicates", 3, *typed(simulation_years=3))
    assert words in html_of(tier4, "simulate", *asked)


def test_dynamic_tier_4s_report_shows_how_uncertain_it_is(tier4):
    page = html_of(tier4, "assess", WEST, "--detail", "full", *typed(rule="dynamic-tier4", production_r=0.15))
    for words in ("upwards (95% range)", "Half the stated productivity gives", "goes on past the right edge"):
        assert words in page


def test_a_stock_that_does_not_rebuild_is_not_said_to_be_likely_to(tier4):
    page = html_of(tier4, *command(depleted(), "--scenario", ASSUMED, simulation_years=2))
    assert "still under that limit in 2015 under Tier 4 and with no fishing" in page
    assert "back above" not in page


def test_no_worst_scenario_is_claimed_of_an_option_that_was_run_in_one(tier4):
    said = tier4(*command(EAST, "--scenario", "reference-0.60", "--vary", "discount=0")).out
    assert "The one with most catch" in " ".join(said.split()) and "worst scenario" not in " ".join(
        said.split()
    )
