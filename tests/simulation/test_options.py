"""Options side by side."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tier4cli
from tests.simulation.support import ASSUMED, command, depleted
from tests.support import EAST, message, stock_book, table, write_csv

QUICK = {"replicates": 6, "scenarios": [ASSUMED, "reference-0.35"]}
YEARS = {"simulation_years": 12}


def assert_each_is_its_own_run(path, vary, **settings):
    settings = YEARS | settings
    varied = tier4cli.simulate(path, vary=vary, settings=settings, **QUICK).to_dict()
    assert len(varied["options"]) == np.prod([len(values) for values in vary.values()])
    assert len({option["mean_catch"] for option in varied["options"]}) > 1
    for option in varied["options"]:
        alone = tier4cli.simulate(path, settings=settings | option["settings"], **QUICK).to_dict()
        expected = {
            name: alone["scenarios"][0]["statistics"][name]["value"]
            for name in ("mean_catch", "catch_change")
        }
        expected |= {name: alone[name] for name in ("risk", "worst_risk", "meets_risk_limit")}
        assert {name: option[name] for name in expected} == approx(expected, rel=1e-12)
    return varied


def test_each_option_equals_its_own_run():
    path, vary = depleted(), {"discount": [0, 0.3], "assess_every": [1, 3]}
    varied = assert_each_is_its_own_run(path, vary, yearly_review="yes")
    base = tier4cli.simulate(path, settings=YEARS | {"yearly_review": "yes"}, **QUICK).to_dict()
    assert varied["scenarios"] == base["scenarios"]


def test_recent_years_also_moves_the_level_that_a_biomass_goes_on_from():
    biomass = [900] * 10 + [800, 700, 500, 400]
    path = stock_book("stock.xlsx", table({"Catch": 100, "CPUE": 1.2, "Biomass": biomass}))
    assert_each_is_its_own_run(path, {"recent_years": [1, 4]}, rule="msy", f_msy=0.2, m=0.2, b_msy=1000)


def test_a_setting_for_one_rule_leaves_the_fit_alone():
    assert_each_is_its_own_run(depleted(), {"tier4.reference_depletion": [0.4, 0.6]})


def test_a_tac_that_follows_from_an_agreed_rbc_follows_the_option_too():
    write_csv("decisions.csv", [["Stock", "Year", "RBC"], ["depleted", 2015, 80]])
    assert_each_is_its_own_run(depleted(), {"discount": [0, 0.5]})


def test_options_are_the_same_for_any_jobs(tier4):
    asked = command(EAST, "--vary", "discount=0,15%,0.15", "--vary", "Large change=off,0.2", "--json")
    record = tier4(*asked).json
    assert [list(option["settings"].items()) for option in record["options"]] == [
        [("discount", discount), ("large_change", change)] for discount in (0, 0.15) for change in (None, 0.2)
    ]
    assert tier4(*asked, "--jobs", 2).json == record


def test_python_has_them_as_a_table():
    options = tier4cli.simulate(EAST, vary={"discount": np.array([0, 0.5])}, settings=YEARS, **QUICK).options
    assert options["discount"].tolist() == [0, 0.5]
    assert options["mean_catch"].is_monotonic_decreasing


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        (["process_sd=0.1,0.2"], "--set process_sd=VALUE"),
        (["reference_depletion=0.4,0.5"], "write tier4.reference_depletion"),
        (["limit_depletion=0.1,0.2"], "write tier4.limit_depletion"),
        (["discards_in_cpue=yes,no"], "fitted stock"),
        (["previous_tac=10,20"], "--set previous_tac"),
        (["simulation_years=5,10"], "no setting of a rule"),
        (["rule=tier4,msy"], "repeat --rule"),
        (["discont=0"], "Did you mean discount?"),
        (["discount=0,15"], "0.15 or 15%"),
        (["discount=0,,0.1"], "is blank"),
        (["discount=0", "discount=0.1"], "varied twice"),
        (["small_change=0.1,0.6"], "With small_change = 0.6: small_change is above large_change"),
        (
            [f"{name}={','.join(map(str, range(1, 16)))}" for name in ("assess_every", "recent_years")],
            "225 options",
        ),
    ],
)
def test_what_cannot_be_varied(tier4, varied, words):
    arguments = [word for pair in varied for word in ("--vary", pair)]
    assert words in tier4(*command(EAST, "--scenario", ASSUMED, *arguments), status=1).err
    assert not list(Path().iterdir())


def test_options_count_towards_the_size_of_a_run(tier4):
    terms = ",".join(map(str, range(1, 20)))
    asked = ("simulate", EAST, "--replicates", 10_000, "--vary", f"assess_every={terms}")
    assert "needs 30,000,000 simulated years" in tier4(*asked, status=1).err


@pytest.mark.parametrize(
    "asked", [("--study", "little-2011"), (EAST, "--rule", "tier4", "--rule", "cpue-slope")]
)
def test_options_are_for_one_rule_on_a_real_stock(tier4, asked):
    assert "rule" in tier4("simulate", *asked, "--vary", "discount=0,0.1", status=2).err


def test_varying_what_no_trial_uses_warns(tier4):
    asked = ("--scenario", ASSUMED, "--vary", "phi1=0.1,0.2", "--vary", "review_fall=0.1,0.5", "--json")
    assert "no use of phi1 or review_fall" in message(tier4(*command(EAST, *asked)).json, "unused-setting")
