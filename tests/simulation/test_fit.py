"""The operating model that is fitted to a user's own stock."""

import numpy as np
import pytest
from pytest import approx

from tests.simulation.support import ASSUMED, BIOLOGY, command, looped, planned
from tests.support import EAST, WEST, codes, example, message, stock_book, table
from tier4cli.base.series import History, Span
from tier4cli.model.settings import Settings
from tier4cli.simulation.conditioning import NoFit, condition
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run, run_batch
from tier4cli.simulation.scenarios import Truth

WITH_BIOLOGY = example("simulation")
FALLING = np.linspace(2, 1, 14).tolist()


@pytest.mark.parametrize(
    ("path", "scenario", "band"),
    [
        (EAST, "reference-0.48", (0.27, 0.33, 0.39)),
        (EAST, "reference-0.35", (0.20, 0.24, 0.29)),
        (WEST, "reference-0.60", (0.37, 0.45, 0.55)),
        (WITH_BIOLOGY, "reference-0.48", (0.31, 0.36, 0.43)),
    ],
)
def test_recent_depletion_is_that_of_independent_samplers(path, scenario, band):
    (fit,) = planned(path, scenario, 200).conditioning
    assert fit.recent_depletion == approx(band, abs=0.04 if path == WITH_BIOLOGY else 0.025)
    assert fit.cpue_ratio == approx(1, abs=0.1)


def drawn_from_the_priors(generator, removals):
    """Depletion and CPUE from the equations in docs/simulation.md, with the limit on harvest rate by rejection."""
    while True:
        capacity = max(removals) * np.exp(2.5 + generator.normal())
        r, biomass, strain = 0.3 * np.exp(0.5 * generator.normal()), [capacity], 0.0
        for catch in [np.mean(removals[:5])] * 20 + removals:
            now = biomass[-1]
            strain += (max(catch / now - 0.7, 0) / 0.05) ** 2 / 2
            left = max(now + r * now * (1 - now / capacity) - min(catch, 0.85 * now), 0.001 * capacity)
            biomass.append(left * np.exp(0.15 * generator.normal() - 0.15**2 / 2))
        if strain < generator.exponential():
            depletion = np.array(biomass[20:]) / capacity
            errors = np.sqrt(np.log(1 + 0.2**2)) * generator.normal(size=len(removals))
            return depletion[:-1], (depletion[:-1] + depletion[1:]) / 2 * np.exp(errors)


def coverage(stocks, replicates):
    """The share of such stocks whose band holds the truth. One that is refused counts as a miss."""
    generator, removals = np.random.default_rng(1), [40.0, 50, 60, 70, 80, 100, 100, 90, 90, 80, 70, 60]
    covered = 0
    for seed in range(stocks):
        depletion, cpue = drawn_from_the_priors(generator, removals)
        truth = Truth("", "", "", depletion[:4].mean() * np.exp(0.05 * generator.normal()), {}, "")
        series = {"removals": np.array(removals), "landings": np.array(removals), "cpue": cpue}
        observed = History(np.arange(2000, 2012), series)
        fit = condition(truth, observed, Settings({}), Span(2000, 2003), seed, replicates)
        if not isinstance(fit, NoFit):
            covered += fit.recent_depletion.low <= depletion[-4:].mean() <= fit.recent_depletion.high
    return covered / stocks


def test_the_band_covers_the_truth_on_stocks_drawn_from_the_priors():
    assert 0.85 <= coverage(120, replicates=100) <= 0.95


@pytest.mark.parametrize(
    ("scenario", "settings", "power", "creep"),
    [
        (ASSUMED, {}, 1, 1),
        (ASSUMED, {"discards_in_cpue": "no"}, 1, 1),
        ("hyperstable", {}, 0.5, 1),
        ("effort-creep", {}, 1, 1.01),
        ("unreported-catch", {}, 1, 1),
    ],
)
def test_cpue_does_not_jump_where_the_future_begins(scenario, settings, power, creep):
    """With no sampling error, the rule's CPUE for 2023 is the fitted one of 2022, moved only as the stock moves."""
    (trial,) = planned(EAST, scenario, **settings).trials
    exact, likelihood = trial.settings.changed(cpue_cv=1e-6), trial.model.likelihood
    replicates, history = run_batch(trial.model, exact, Draws(1, range(4)), trial.course)
    seen = exact.rule.prepare(history)["cpue_used"]
    fitted = likelihood.past(trial.model.unknowns).cpue[:, -1] / likelihood.cpue[0]
    before, now, after = replicates.series["depletion"][:, 36:39].T
    assert seen[:, 37] / seen[:, 0] == approx(
        fitted * ((now + after) / (before + now)) ** power * creep, rel=1e-4
    )


@pytest.mark.parametrize("biology", [{}, BIOLOGY], ids=["production", "age"])
def test_a_steady_stock_with_many_discards_keeps_its_cpue(biology):
    rows = table({"Catch": 50, "Discards": 50, "CPUE": 3})
    history = looped(
        planned(stock_book("stock.xlsx", rows, discards_in_cpue="yes", **biology), replicates=100)
    )[1]
    assert np.median(history["cpue"][:, 14]) == approx(3, rel=0.1)
    assert history["discards"][:, 14] == approx(50)


def test_the_future_starts_from_the_stocks_that_were_fitted():
    plan = planned(WITH_BIOLOGY, "unreported-catch")
    (fit,) = plan.conditioning
    assert looped(plan)[0].series["depletion"][:, :37] == approx(
        fit.model.likelihood.past(fit.model.unknowns).depletion
    )


@pytest.mark.parametrize("path", [EAST, WITH_BIOLOGY])
def test_replicate_1_is_the_same_for_any_number_of_replicates(path):
    alone, among = (looped(planned(path, replicates=count))[0] for count in (1, 40))
    for name, values in alone.series.items():
        assert among.series[name][0] == approx(values[0], rel=1e-6, nan_ok=True), name
    assert among.series["depletion"][1, :37] != approx(among.series["depletion"][0, :37])


def test_a_replicate_keeps_its_past_in_a_later_batch(monkeypatch):
    (trial,) = planned(EAST, replicates=5).trials
    (whole,) = run(trial.model, [trial.settings], 1, 5, trial.course)
    monkeypatch.setattr("tier4cli.simulation.loop.BATCH", 2)
    (parts,) = run(trial.model, [trial.settings], 1, 5, trial.course)
    assert parts.series["depletion"] == approx(whole.series["depletion"])


def test_the_results_are_the_same_with_1_or_2_jobs(tier4):
    one, two = (tier4(*command(EAST, "--json", "--jobs", jobs)).out for jobs in (1, 2))
    assert one == two


def test_stress_breaks_each_assumption_in_the_fit_too(tier4):
    record = tier4(*command(EAST, "--stress", "--json", "--replicates", 40)).json
    fits = {fit["scenario"]: fit for fit in record["conditioning"]["fits"]}
    used = {scenario["name"]: scenario["settings"] for scenario in record["scenarios"]}
    assert list(used) == [
        ASSUMED,
        "reference-0.35",
        "reference-0.60",
        "hyperstable",
        "effort-creep",
        "unreported-catch",
        "steady-stock",
        "variable-stock",
    ]
    assert (used["hyperstable"]["cpue_power"], used[ASSUMED]["cpue_power"]) == (0.5, 1)
    recent = {name: fit["recent_depletion"]["median"] for name, fit in fits.items()}
    assert recent["effort-creep"] == approx(
        recent[ASSUMED] / 1.01**30, rel=0.1
    )  # 30 years between the periods
    assert recent["hyperstable"] < recent[ASSUMED] - 0.04
    assert fits["unreported-catch"]["unfished_biomass"] > 1.05 * fits[ASSUMED]["unfished_biomass"]


def test_unreported_catch_leaves_the_stock_and_never_reaches_the_data():
    plan = planned(stock_book("stock.xlsx", table({"Catch": 100, "CPUE": FALLING})), "unreported-catch")
    assert plan.conditioning[0].model.likelihood.removals.tolist() == [100] * 25 + [125] * 9
    replicates, history = looped(plan)
    assert history["removals"][:, :15] == approx(100)
    capacity = plan.trials[0].model.of(range(4)).population.unfished_biomass
    before, now = replicates.series["depletion"][:, 13:15].T * capacity
    assert replicates.series["effort"][:, 14] == approx(np.log1p(-125 / now) / np.log1p(-125 / before))


def test_stress_is_not_for_a_study(tier4):
    assert "your own stock" in tier4("simulate", "--study", "little-2011", "--stress", status=2).said


@pytest.mark.parametrize(("settings", "r"), [({}, 0.3), ({"m": 0.1}, 0.174), ({"m": 0.1, "f_msy": 0.2}, 0.4)])
def test_the_prior_of_r_follows_what_is_stated(settings, r):
    likelihood = planned(EAST, **settings).conditioning[0].model.likelihood
    assert likelihood.stock(np.zeros((1, likelihood.unknown_count))).r == approx(r)


def test_part_of_the_biology_gives_the_production_model_and_a_warning(tier4):
    record = tier4(*command(WITH_BIOLOGY, "--scenario", ASSUMED, "--json", steepness="off", sl95="off")).json
    assert record["conditioning"]["model"] == "production"
    assert "add steepness and sl95." in message(record, "partial-biology")


@pytest.mark.parametrize(
    ("cpue", "settings", "reason"),
    [
        ([*FALLING[:7], 90, *FALLING[8:]], {}, "no stock comes near the CPUE of 2007"),
        ([*FALLING[:10], 9, 9, 9, 9], {}, "times the observed"),
        ([1, 1.6] * 7, {"cpue_cv": 0.05}, "times as far from the model"),
        (FALLING, {"prior_catch": 1e6}, "far larger than its catches suggest"),
    ],
)
def test_a_stock_that_cannot_be_fitted_is_refused_with_the_reason(tier4, cpue, settings, reason):
    path = stock_book("stock.xlsx", table({"Catch": 100, "CPUE": cpue}))
    outcome = tier4(*command(path, "--json", "--scenario", ASSUMED, **settings), status=1)
    assert reason in outcome.said


def test_a_scenario_that_cannot_be_fitted_is_left_out_and_said_to_be(tier4):
    """With no deviations, a fished stock cannot have been unfished."""
    path = stock_book("stock.xlsx", table({"Catch": 100, "CPUE": 1}), process_sd=0, reference_depletion=0.02)
    record = tier4(*command(path, "--json")).json
    assert "at 2% of unfished, so that scenario is not run" in message(record, "irreconcilable-catches")
    assert "reference-0.02" not in [scenario["name"] for scenario in record["scenarios"]]


@pytest.mark.parametrize(
    ("columns", "settings", "code"),
    [
        ({}, {}, "no-cpue-to-fit"),
        ({"CPUE": [*FALLING[:7], 0, *FALLING[8:]]}, {}, "zero-cpue"),
        ({"CPUE": [1, 1.3] * 7}, {"cpue_cv": 0.06}, "model-misses-cpue"),
    ],
)
def test_a_doubtful_fit_warns(tier4, columns, settings, code):
    path = stock_book("stock.xlsx", table({"Catch": 100, **columns}))
    assert code in codes(tier4(*command(path, "--json", "--scenario", ASSUMED, **settings)).json)


def test_cpue_from_before_the_catches_is_fitted():
    rows = table({"Catch": {2000: None, 2001: None, "else": 100}, "CPUE": FALLING})
    likelihood = planned(stock_book("stock.xlsx", rows)).conditioning[0].model.likelihood
    assert likelihood.cpue.tolist() == approx(FALLING)
    assert likelihood.removals == approx(100)
