"""A simulation starts from data of one time, which pass the checks that the rule makes in `assess`."""

import pytest
from pytest import approx

from tests.support import codes, example, message, refusal, stock_book, table, typed
from tier4cli import read_stock
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run_batch
from tier4cli.simulation.own_data import observed_past
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request

DORY = example("simulation")
QUICK = ("--replicates", 2, "--jobs", 1, *typed(simulation_years=2, advice_lag=0))
BIOLOGY = {"m": 0.15, "steepness": 0.75, "sigma_r": 0.5, "linf": 120, "k": 0.12}
BIOLOGY |= {"l50": 70, "l95": 85, "sl50": 60, "sl95": 75}


def stock(cpue_to=2016, tac_to=2016, **settings):
    """Catches of 100 t end in 2016. The TAC is 120 t to then, and 400 t afterwards."""
    columns = {
        "Catch": dict.fromkeys(range(2000, 2017), 100),
        "CPUE": dict.fromkeys(range(2000, cpue_to + 1), 1),
        "TAC": {year: 120 if year <= 2016 else 400 for year in range(2000, tac_to + 1)},
    }
    rows = table(columns, range(2000, max(2016, cpue_to, tac_to) + 1))
    return stock_book("stock.xlsx", rows, **BIOLOGY | settings)


def simulated(tier4, path, rule, **settings):
    asked = ("--rule", rule, "--scenario", "reference-0.48", *typed(**settings))
    return tier4("simulate", path, *asked, *QUICK, "--json").json


def trial_of(path, rule, **settings):
    plan = plan_stock(read_stock(path, settings=settings), Request([rule], ["reference-0.48"], 2))
    return plan.trials[0]


@pytest.mark.parametrize("rule", ["tier4", "cpue-slope", "survey-trend", "ices-rb", "ices-rfb"])
def test_an_index_that_assess_refuses_as_stale_is_refused(tier4, rule):
    path, words = stock(tac_to=2024), "ends in 2016, but TACs run to 2024"
    assert words in refusal(path, rule=rule, length_ratio=1)
    assert words in tier4("simulate", path, "--rule", rule, *QUICK, status=1).err


@pytest.mark.parametrize(
    ("years", "settings", "start", "left_out"),
    [
        ({"tac_to": 2018}, {}, 400, ""),
        ({"tac_to": 2019}, {}, 120, "TAC"),
        ({"tac_to": 2019}, {"previous_tac": 90}, 90, "TAC"),
        ({"tac_to": 2024}, {"through": 2016}, 120, ""),
        ({"tac_to": 2024, "cpue_to": 2024}, {}, 120, "CPUE and TAC"),
        ({"cpue_to": 2017}, {}, 120, "CPUE"),
    ],
)
def test_the_first_tac_is_of_the_catches_time(tier4, years, settings, start, left_out):
    """With a flat index, cpue-slope keeps the TAC."""
    record = simulated(tier4, stock(**years), "cpue-slope", **settings)
    assert record["scenarios"][0]["trajectories"]["catch"]["median"][0] == approx(start)
    said = message(record, "stale-catch")
    assert f"later years of {left_out}." in said if left_out else not said


def test_an_index_a_little_behind_warns(tier4):
    assert "ends in 2015" in message(simulated(tier4, stock(cpue_to=2015), "cpue-slope"), "stale-cpue")


@pytest.mark.parametrize(
    "source", [(DORY, "--scenario", "reference-0.48"), ("--study", "hordyk-2015", "--scenario", "I-1")]
)
@pytest.mark.parametrize("settings", [{"reference_length": 38_000}, {"first_capture_length": 0.3}])
def test_a_length_in_other_units_is_refused(tier4, source, settings):
    said = tier4("simulate", *source, "--rule", "ices-rfb", *typed(k=0.2, **settings), *QUICK, status=1).err
    assert "same units" in said
    assert next(iter(settings)) in said


@pytest.mark.parametrize(
    ("rule", "settings", "code"),
    [
        ("ices-chr", {"harvest_years": "2000-2004"}, "growth-out-of-range"),
        ("ices-chr", {"harvest_years": "2000-2004", "target_harvest_rate": 100}, "unused-setting"),
        ("ices-rb", {"previous_rbc": 0}, "no-previous-rbc"),
        ("ices-rfb", {"length_sample": 50}, "small-sample"),
        ("tier4", {"catch_years": "recent"}, "moving-catch-target"),
        ("tier4", {"discards_in_cpue": "yes"}, "no-discard-data"),
    ],
)
def test_a_rules_warnings_are_given(tier4, rule, settings, code):
    assert code in codes(simulated(tier4, stock(), rule, **settings))


def test_a_sound_stock_gets_no_warning(tier4):
    assert codes(simulated(tier4, stock(), "tier4", limit_depletion=0.25, limit_ratio=0.4)) == set()


def test_default_reference_years_are_mentioned_once(tier4):
    record = simulated(tier4, DORY, "tier4", reference_years="off")
    assert [warning["code"] for warning in record["warnings"]].count("default-reference-years") == 1


def test_a_study_is_warned_of_its_settings_and_not_of_its_made_up_data(tier4):
    asked = ("--scenario", "I-1", "--rule", "ices-chr", *typed(k=0.2, target_harvest_rate=1))
    record = tier4("simulate", "--study", "hordyk-2015", *asked, *QUICK, "--json").json
    assert codes(record) & {"growth-out-of-range", "no-previous-rbc"} == {"growth-out-of-range"}


@pytest.mark.parametrize(
    ("rule", "settings", "target"),
    [
        ("tier4", {}, 100),
        ("tier4", {"catch_years": "recent"}, None),
        ("tier4", {"catch_target": 80}, None),
        ("recent-catch", {"catch_years": "2000-2004", "stock_status": "above-msy"}, None),
    ],
)
def test_only_a_catch_that_the_rule_aims_at_is_a_target(rule, settings, target):
    assert trial_of(stock(), rule, **settings).catch_target == target


def test_tier_4s_discards_in_cpue_lands_nothing_under_another_rule():
    trial = trial_of(stock(), "cpue-slope", previous_tac=0, discards_in_cpue="yes", simulation_years=2)
    assert not run_batch(trial.model, trial.settings, Draws(1, range(2)))[0].managed("catch").any()


@pytest.mark.parametrize(("later", "expected"), [(400, ["stale-catch"]), (150, []), (None, [])])
def test_a_tac_that_the_first_year_passes_over_is_reported(later, expected):
    past = {2014: None, 2015: None, "else": 100}
    rows = table({"Catch": past, "CPUE": past, "TAC": {2014: 150, 2015: later}}, range(2000, 2016))
    _, warnings = observed_past(read_stock(stock_book("a.xlsx", rows)))
    assert [warning.code for warning in warnings] == expected
