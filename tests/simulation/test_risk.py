"""The verdict, the present state, the baselines and the time to rebuild."""

import numpy as np
import pytest
from pytest import approx

from tests.simulation.support import ASSUMED, command, depleted, looped, planned
from tests.support import EAST, codes, example, stock_book, table
from tier4cli import read_stock
from tier4cli.advice.risk import Risk
from tier4cli.model.settings import Settings
from tier4cli.simulation import conditioning
from tier4cli.simulation.fit_checks import unexplored
from tier4cli.simulation.loop import Replicates, run
from tier4cli.simulation.own_stock import plan_stock, with_baselines
from tier4cli.simulation.plan import Request
from tier4cli.simulation.statistics import STATISTICS


def risks(record):
    return [scenario["statistics"]["years_under_limit"]["value"] for scenario in record["scenarios"]]


def test_the_verdict_is_the_first_scenarios_and_the_worst_is_beside_it(tier4):
    record = tier4(*command(depleted(), "--json", simulation_years=20, risk_limit=0.3)).json
    assert len(set(risks(record))) == 3
    assert (record["risk"], record["worst_risk"]) == (risks(record)[0], max(risks(record)))
    meets = [scenario["meets_risk_limit"] for scenario in record["scenarios"]]
    assert meets == [risk <= 0.3 for risk in risks(record)]
    assert record["meets_risk_limit"] is meets[0]


@pytest.mark.parametrize(
    ("risk", "meets", "verdict"),
    [
        (Risk(0.1, 0, 0.1), True, "meets"),
        (Risk(0.1 + 0.2, 0, 0.3), True, "meets"),
        (Risk(0, 0, 0), True, "meets"),
        (Risk(0.11, 0.01, 0.1), False, "too-close"),
        (Risk(0.11, 0.001, 0.1), False, "fails"),
        (Risk(0, np.nan, 0.1), True, "too-close"),
    ],
)
def test_a_risk_at_the_limit_meets_it(risk, meets, verdict):
    assert (risk.meets_limit, risk.verdict) == (meets, verdict)


def test_another_scenario_gives_no_verdict_in_place_of_one_that_cannot_be_fitted(tier4, monkeypatch):
    def refusal(likelihood, mode, truth):
        return unexplored(truth) if truth.name == ASSUMED else None

    monkeypatch.setattr(conditioning.fit_checks, "refusal", refusal)
    asked = command(EAST, "--vary", "discount=0")
    record = tier4(*asked, "--json").json
    assert [record[key] for key in ("risk", "meets_risk_limit", "verdict")] == [None] * 3
    assert record["options"][0]["meets_risk_limit"] is None
    assert "There is no verdict on Tier 4" in tier4(*asked).out


def test_a_study_has_no_verdict(tier4):
    record = tier4("simulate", "--study", "campbell-production", "--replicates", 2, "--json").json
    assert (record["risk"], record["baselines"], record["options"]) == (None, [], [])


@pytest.mark.parametrize("path", [EAST, example("simulation")])
def test_the_present_state_is_that_of_the_first_simulated_year(path):
    plan = planned(path, replicates=20, limit_depletion=0.42)
    (fit,), first = plan.conditioning, looped(plan)[0].managed("depletion")[:, 0]
    assert fit.current_depletion == approx(np.quantile(first, [0.05, 0.5, 0.95]))
    assert 0 < fit.chance_under_limit == (first < 0.42).mean() < 1


@pytest.mark.parametrize(
    ("median", "years"),
    [([0.1, 0.2, 0.21, 0.1], 3), ([0.2, 0.3], 2), ([0.21, 0.1, 0.3], np.nan), ([0.1, 0.15], np.nan)],
)
def test_years_to_rebuild(median, years):
    depletion = np.array([[0.5, *median]]) * np.array([[0.1], [1], [3]])
    replicates = Replicates(np.arange(len(median) + 1), 1, {"depletion": depletion}, {}, {})
    assert STATISTICS["years_to_rebuild"].formula(replicates, Settings({})).value == approx(
        years, nan_ok=True
    )


def baselines(plan):
    runs = with_baselines(plan).baselines
    return [run(trial.model, [trial.settings], plan.seed, plan.replicates, trial.course)[0] for trial in runs]


def test_with_no_process_error_no_fishing_follows_the_production_equation():
    """The TAC of 72 t, 5 t of State catch and 3 t of research are landed, with one tonne in five discarded."""
    rows = table({"Catch": 80, "Discards": 20, "State": 5, "CPUE": 1.2, "TAC": 72})
    plan = planned(stock_book("stock.xlsx", rows), process_sd=0, research_allowance=3, simulation_years=8)
    closed, _ = baselines(plan)
    stock = plan.trials[0].model.of(range(4)).population
    biomass, by_hand = closed.managed("depletion")[:, 0] * stock.capacity, []
    for removals in [100, 0, 0, 0, 0, 0, 0, 0]:
        by_hand.append(biomass / stock.capacity)
        biomass = biomass + stock.r * biomass * (1 - biomass / stock.capacity) - removals
    assert closed.managed("depletion") == approx(np.transpose(by_hand), rel=1e-12)
    assert closed.managed("catch") == approx(np.tile([80] + [0] * 7, (4, 1)), abs=1e-12)


@pytest.mark.parametrize(("lag", "held"), [(0, 85), (1, 70), (2, 70)])
def test_the_baselines_meet_the_draws_of_the_first_scenario(lag, held):
    """With no lag, the first year's TAC is the rule's: 100 t less the discount."""
    path = stock_book("stock.xlsx", table({"Catch": 100, "CPUE": 1.2, "TAC": 70}))
    plan = planned(path, advice_lag=lag)
    (closed, constant), advised = baselines(plan), looped(plan)[0]
    assert constant.managed("catch") == approx(np.full((4, 4), held))
    for baseline in (closed, constant):
        assert (
            baseline.managed("depletion")[:, : lag + 1] == advised.managed("depletion")[:, : lag + 1]
        ).all()
    assert (closed.managed("depletion")[:, lag + 1] > advised.managed("depletion")[:, lag + 1]).all()


def test_the_baselines_of_an_effort_rule_stop_and_hold_its_effort():
    stock = read_stock(example("simulation"), settings={"simulation_years": 3})
    closed, constant = baselines(plan_stock(stock, Request(["lbspr"], [ASSUMED], 4)))
    assert closed.managed("effort") == approx(np.tile([1, 0, 0], (4, 1)))
    assert constant.managed("effort") == approx(np.ones((4, 3)))


def test_a_baseline_has_the_keys_of_a_scenario(tier4):
    record = tier4(*command(EAST, "--scenario", ASSUMED, "--json")).json
    assert [baseline["name"] for baseline in record["baselines"]] == ["no-fishing", "constant-tac"]
    assert all(baseline.keys() == record["scenarios"][0].keys() for baseline in record["baselines"])


@pytest.mark.parametrize(("scenario", "process_sd"), [("steady-stock", 0.04), ("variable-stock", 0.18)])
def test_a_stress_of_the_stocks_variation_is_its_own_run(tier4, scenario, process_sd):
    stressed = tier4(*command(EAST, "--scenario", scenario, "--json", process_sd=0.12)).json
    stated = tier4(*command(EAST, "--scenario", ASSUMED, "--json", process_sd=process_sd)).json
    assert stressed["scenarios"][0]["statistics"] == stated["scenarios"][0]["statistics"]
    assert "unused-setting" not in codes(stressed)


def test_a_stock_with_ages_has_no_such_stress(tier4):
    assert "no scenario" in tier4(*command(example("simulation"), "--scenario", "steady-stock"), status=1).err


def test_a_limit_that_is_given_to_the_rule_changes_its_advice_and_not_the_measure_of_risk(tier4):
    asked = command(depleted(), "--scenario", ASSUMED, "--json", simulation_years=20)
    usual = tier4(*asked, "--vary", "tier4.limit_depletion=0.02").json
    bold = tier4(*asked, "--set", "tier4.limit_depletion=0.02").json
    assert bold["baselines"][0]["statistics"] == usual["baselines"][0]["statistics"]
    assert usual["options"][0]["risk"] == bold["risk"] > usual["risk"] > 0
