"""When advice takes effect, and that the first advice is that of `assess`."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.simulation.support import ASSUMED, BIOLOGY, command, looped, planned
from tests.support import EAST, SAMPLES, assessed, example, message, stock_book, table, write_text
from tier4cli import Project
from tier4cli.rules import RULES
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run_batch
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request

CPUE = [2.0, 2.1, 1.9, 2.0, 1.9, 1.8, 1.9, 1.7, 1.6, 1.7, 1.5, 1.6, 1.4, 1.5]
SETTINGS = {
    "tier4": {},
    "cpue-slope": {"smoother": "state-space"},
    "slope-to-target": {"cpue_target": 1.8, "smoother": "loess"},
    "decision-tree": {"cpue_target": 0.9},
    "survey-trend": {"tac_years": 2},
    "recent-catch": {"catch_years": "2000-2004", "b_msy": 600, "b_threshold": 300},
    "msy": {"f_msy": 0.2, "b_msy": 1000},
    "forty-ten": {"f_msy": 0.2, "unfished_biomass": 2000},
    "f-ramp": {"biomass_low": 100, "f_low": 0.01, "biomass_high": 1000, "f_high": 0.2},
    "lbspr": {},
    "ices-rfb": {},
    "ices-rb": {"index_trigger": 1.6},
    "ices-chr": {"target_harvest_rate": 120},
    "dynamic-tier4": {"production_r": 0.8},
}


def full_stock():
    """It has every series that any rule reads, and the TAC of the year after its data."""
    index = dict(zip(range(2000, 2014), CPUE, strict=True))
    columns = {"Catch": dict.fromkeys(index, 100), "Discards": dict.fromkeys(index, 10), "CPUE": index}
    for name, scale in {"Biomass": 300, "CPUE recruits": 0.2, "CPUE prime": 0.5, "CPUE old": 0.3}.items():
        columns[name] = {year: scale * value for year, value in index.items()}
    columns |= {"Proportion old": dict.fromkeys(index, 0.25), "TAC": {2014: 90, "else": 110}}
    path = stock_book("stock.xlsx", table(columns, range(2000, 2015)), **BIOLOGY)
    book = openpyxl.load_workbook(path)
    lengths = book.create_sheet("Lengths")
    lengths.append(["Length", 2012, 2013])
    for length in range(21, 60, 2):
        fish = round(400 * np.exp(-max(length - 31, 0) / 7) / (1 + np.exp((27 - length) / 1.5)))
        lengths.append([length, fish, fish])
    book.save(path)
    return path


def test_every_rule_that_can_be_simulated_is_tried():
    assert set(SETTINGS) == {name for name, rule in RULES.items() if not list(rule().simulation_conflicts())}


@pytest.mark.parametrize("rule", SETTINGS)
def test_the_first_simulated_advice_is_that_of_assess(rule):
    path, settings = full_stock(), {"rule": rule, **SETTINGS[rule]}
    record, replicates = assessed(path, **settings), looped(planned(path, **settings))[0]
    if record["tac"] is None:
        assert replicates.managed("effort")[:, :2] == approx(
            np.tile([1, record["result"]["effort_multiplier"]], (4, 1))
        )
    else:
        assert replicates.advice["rbc"][:, 1] == approx(record["result"]["rbc"])
        assert replicates.managed("catch")[:, :2] == approx(
            np.tile([90, record["tac"]["recommended"]], (4, 1))
        )
    assert not replicates.advice["no_answer"].any()


@pytest.mark.parametrize("rule", ["tier4", "survey-trend", "dynamic-tier4"])
@pytest.mark.parametrize("lag", [1, 2])
def test_later_advice_is_that_of_assess_on_the_data_of_its_time(rule, lag):
    settings = {"rule": rule, **SETTINGS[rule], "reference_years": "2000-2004"}
    path = stock_book("stock.xlsx", table({"Catch": 100, "CPUE": CPUE, "TAC": 110}))
    replicates, history = looped(planned(path, advice_lag=lag, simulation_years=6, **settings))
    known = {
        name: dict(zip(range(2000, 2017), history[name][2], strict=False)) for name in ("landings", "cpue")
    }
    tacs = dict(zip(range(2000, 2017 + lag), history["tac"][2], strict=False))
    record = assessed(table(known | {"TAC": tacs}, range(2000, 2017 + lag)), **settings)
    assert replicates.advice["tac"][2, 3 + lag] == approx(record["tac"]["recommended"])


@pytest.mark.parametrize(
    ("path", "settings", "catches"),
    [
        (example("simulation"), {}, [46.793, 183.17]),
        (example("simulation"), {"advice_lag": 0}, [183.17]),
        (example("simulation"), {"previous_tac": 100, "advice_lag": 2}, [100.01, 100.01, 150.01]),
        (EAST, {}, [46.793, 183.17]),  # the TAC of 129 t is its quota group's
    ],
)
def test_the_years_before_the_advice_are_fished_as_was_already_settled(path, settings, catches):
    landed = looped(planned(path, **settings))[0].managed("catch")
    assert landed[:, : len(catches)] == approx(np.tile(catches, (4, 1)), abs=0.02)


def test_a_multi_year_tac_stands_until_the_next_assessment():
    tac = looped(planned(EAST, assess_every=3, simulation_years=10, small_change="off"))[0].advice["tac"]
    assert (np.diff(tac) != 0).all(axis=0).tolist() == [True, False, False] * 3
    assert (np.diff(tac) != 0).any(axis=0).tolist() == [True, False, False] * 3


def campbell(tier4, lines):
    study = (SAMPLES / "studies" / "campbell-production.toml").read_text("utf-8")
    path = write_text("mine.toml", study.replace("[settings]\n", f"[settings]\n{lines}\n"))
    return tier4("simulate", "--study", path, "--scenario", "cpue-slope", "--replicates", 5, "--json").json


def test_a_studys_stated_tac_is_fished_and_limits_the_next(tier4):
    record = campbell(tier4, "previous_tac = 500\nadvice_lag = 1\nlarge_change = 0.001")
    assert record["scenarios"][0]["trajectories"]["catch"]["median"][:2] == approx([500, 499.5])


def test_a_study_is_told_of_settings_that_are_for_a_real_stock(tier4):
    assert "no use of cpue_power." in message(campbell(tier4, "cpue_power = 0.5"), "unused-setting")


@pytest.mark.parametrize(
    ("rule", "setting"),
    [("slope-to-target", "cpue_target"), ("ices-rb", "index_trigger"), ("ices-chr", "target_harvest_rate")],
)
def test_a_figure_in_the_units_of_a_missing_series_is_refused(tier4, rule, setting):
    path = stock_book("stock.xlsx", table({"Catch": 100}))
    said = tier4(*command(path, "--rule", rule, **{setting: 2}), status=1).said
    assert f"{setting} depends on the units of CPUE" in said


FORTY_TEN = {"rule": "forty-ten", "f_msy": 0.2, "m": 0.2, "unfished_biomass": 5}


def test_simulated_biomass_goes_on_in_the_units_of_the_stocks_own():
    plan = planned(
        stock_book("stock.xlsx", table({"Catch": 100, "CPUE": CPUE, "Biomass": 2})),
        replicates=40,
        **FORTY_TEN,
    )
    assert np.median(looped(plan)[1]["biomass"][:, 14]) == approx(2, rel=0.2)
    assert "underestimated" in dict(plan.warnings)["model-misses-biomass"]


def test_with_no_biomass_column_a_stated_unfished_biomass_sets_the_scale():
    stock = Project(
        stock_book("stock.xlsx", table({"Catch": 100, "CPUE": CPUE})), settings=FORTY_TEN
    ).only_stock()
    (trial,) = plan_stock(stock, Request([], [ASSUMED], 2)).trials
    replicates, history = run_batch(trial.model, trial.settings.changed(cpue_cv=1e-6), Draws(1, range(2)))
    assert history["biomass"] == approx(5 * replicates.series["depletion"], rel=1e-4)


def test_cpue_ratio_is_1_for_a_stock_that_is_held_at_its_target():
    """Independently of the search for that state: a century of steady fishing, with recruitment on its curve."""
    model = planned(example("simulation"), rule="cpue-slope", replicates=1).trials[0].model
    stock, state = model.population, model.state
    for _ in range(100):
        state, year = stock.advance(state, 1.0, f=np.array([0.2]))
    depletion = float(year.spawning_biomass[0] / stock.unfished_biomass[0])
    assert model.cpue_at(depletion) == approx(model.index("cpue", year), rel=1e-5)
    assert model.cpue_at(depletion) > 1.03 * depletion
