"""The closed loop's invariants, and a user's own stock."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import EAST, SAMPLES, assessed, codes, example, table, typed, write_text
from tier4cli import read_stock
from tier4cli.inputs.study import find_study, read_study
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run, run_batch
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request
from tier4cli.simulation.statistics import mean_of, median_of
from tier4cli.simulation.studies import plan_study

STOCK = example("simulation")
QUICK = ("--replicates", 5, "--set", "simulation_years=8")


def trial_of(study, scenario):
    (trial,) = plan_study(read_study(find_study(study)), Request(scenarios=[scenario]), {}).trials
    return trial


@pytest.mark.parametrize(("study", "scenario"), [("little-2011", "1"), ("hordyk-2015", "I-1")])
def test_replicate_1_is_the_same_with_1_or_50_replicates(study, scenario):
    trial = trial_of(study, scenario)
    alone, among = (run(trial.model, [trial.settings], 7, count)[0] for count in (1, 50))
    for name, values in alone.series.items():
        assert among.series[name][0] == approx(values[0], rel=1e-6, nan_ok=True), name
    assert among.series["catch"][1] != approx(among.series["catch"][0])


def test_a_tuning_is_the_same_alone_or_in_one_batch_with_others(tier4):
    def last(scenario):
        found = tier4("simulate", "--study", "hordyk-2015-rules", "--scenario", scenario, *QUICK, "--json")
        return found.json["scenarios"][-1]

    among = last("II-1")
    assert last(among["name"])["trajectories"]["catch"]["high"] == approx(
        among["trajectories"]["catch"]["high"]
    )


def test_the_catch_is_the_tac():
    trial = trial_of("little-2011", "1")
    (found,) = run(trial.model, [trial.settings], 1, 10)
    assert found.managed("catch") == approx(found.advice["tac"], rel=1e-8)


@pytest.mark.parametrize("ahead", [0, 1, 30])
def test_a_simulated_year_has_the_rbc_and_tac_of_assess(ahead):
    trial = trial_of("little-2011", "1")
    found, history = run_batch(trial.model, trial.settings, Draws(1, range(3)))
    known = history.through(int(found.years[found.years_before + ahead - 1]))
    rows = table({name: known[name][2].tolist() for name in ("landings", "discards", "cpue")}, known.years)
    settings = {name: trial.settings[name] for name in ("reference_years", "catch_years", "discount")}
    advice = assessed(rows, **settings, previous_tac=found.advice["previous_tac"][2, ahead])
    assert advice["result"]["rbc"] == approx(found.advice["rbc"][2, ahead])
    assert advice["tac"]["recommended"] == approx(found.advice["tac"][2, ahead])


def test_rules_under_comparison_meet_the_same_draws():
    plan = plan_stock(read_stock(STOCK), Request(["tier4", "cpue-slope"], ["reference-0.48"], 4))
    errors = []
    for trial in plan.trials:
        found, history = run_batch(
            trial.model, trial.settings.changed(simulation_years=5), Draws(1, range(4))
        )
        errors.append(found.managed("depletion")[:, 0])
        errors.append(history["cpue"][:, found.years_before])
    assert np.array(errors[:2]) == approx(np.array(errors[2:]))


@pytest.mark.parametrize(
    ("rule", "settings"),
    [
        ("decision-tree", {}),
        ("msy", {"f_msy": 0.2, "b_msy": 1000}),
        ("lbspr", {}),
        ("survey-trend", {"tac_years": 2}),
    ],
)
def test_a_series_that_the_stock_lacks_is_simulated(tier4, rule, settings):
    asked = ("--rule", rule, "--scenario", "reference-0.48", *typed(**settings))
    (scenario,) = tier4("simulate", STOCK, *asked, *QUICK, "--json").json["scenarios"]
    assert (scenario["rule"], scenario["statistics"]["no_answer"]["value"]) == (rule, 0)
    assert scenario["statistics"]["mean_catch"]["value"] > 0


def test_estimates_from_a_steady_stock_have_almost_no_error(tier4):
    steady = typed(sigma_r=0, catchability_sd=0, phi1=0, phi2=0, start_spr=0.4, length_sample=100_000)
    asked = ("--study", "hordyk-2015", "--scenario", "II-1", *QUICK, *steady)
    errors = tier4("simulate", *asked, "--json").json["scenarios"][0]["estimate_errors"]
    medians = {name: spread["median"] for name, spread in errors.items()}
    assert medians == approx(dict.fromkeys(["f_m", "spr", "sl50", "sl95"], 0), abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((EAST, "--rule", "ices-rfb"), "Biology sheet"),
        ((EAST, *typed(advice_lag=8, simulation_years=8)), "no advice would ever take effect"),
        ((STOCK, "--rule", "teir4"), "tier4"),
        ((STOCK, "--rule", "ccamlr"), "tier4 assess"),
        ((STOCK, "--set", "steepness=0.1"), "above 0.2"),
        ((STOCK, "--set", "l50=500"), "l50"),
        ((STOCK, "--replicates", 10_001), "limit is 10,000"),
        (("--study", "hordyk-2015-rules", "--replicates", 1000), "--replicates 370"),
        (("--study", "little-2011", "--scenario", "11"), 'no scenario "11"'),
        (("--study", "litle-2011"), "little-2011"),
    ],
)
def test_what_is_refused_before_anything_runs(tier4, arguments, words):
    assert words in tier4("simulate", *arguments, status=1).err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("r = 0.5", "r = -1", "stocks.schaefer.r"),
        ("capacity =", "capasity =", "capasity"),
        ('stock = "schaefer"', 'stock = "other"', "other"),
        ("format = 1", "format = 2", "later release"),
    ],
)
def test_a_fault_in_a_study_file_is_placed(tier4, old, new, words):
    text = (SAMPLES / "studies" / "campbell-production.toml").read_text("utf-8")
    path = write_text("mine.toml", text.replace(old, new))
    message = tier4("simulate", "--study", path, status=1).err
    assert "mine.toml" in message
    assert words in message


def test_a_setting_that_changes_nothing_warns(tier4):
    assert "unused-setting" in codes(tier4("simulate", EAST, *QUICK, "--set", "phi1=0.3", "--json").json)


def test_monte_carlo_errors():
    values = np.random.default_rng(1).normal(5, 2, 40_000)
    assert mean_of(values).error == approx(2 / 200, rel=0.02)
    assert median_of(values).error == approx(1.2533 * 2 / 200, rel=0.15)


def test_the_report_and_the_results_are_written(tier4):
    tier4("simulate", "--study", "campbell-production", "--format", "html,docx,pdf", "--out", "out")
    found = tier4("simulate", "--study", "campbell-production", "--json").json["scenarios"][0]
    endings = [".docx", ".html", ".json", ".pdf", "-statistics.csv", "-trajectories.csv"]
    assert {path.name for path in Path("out").iterdir()} == {
        f"campbell_production-simulation{each}" for each in endings
    }
    lines = Path("out/campbell_production-simulation-statistics.csv").read_text("utf-8-sig").splitlines()
    row = next(row for row in csv.DictReader(lines) if row["statistic"] == "mean_catch")
    assert float(row["value"]) == approx(found["statistics"]["mean_catch"]["value"])
