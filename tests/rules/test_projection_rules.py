"""The two projection rules. Each answer is projected again, with fresh draws."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.documents import text_of
from tests.support import YEARS, assessed, codes, example, message, table
from tier4cli.population.life_history import build
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.projection.search import Trials, bisect

LIFE = {"m": 0.3, "steepness": 0.75, "linf": 100, "k": 0.2, "l50": 55, "l95": 65, "sl50": 50, "sl95": 60}
BIOLOGY = LIFE | {"unfished_biomass": 10_000, "sigma_r": 0.6}
CATCH = 900.0


def advice(rule, **settings):
    return assessed(table({"Catch": CATCH}), rule=rule, **BIOLOGY | settings)


def afresh(first, later, years, **changes):
    """The chance of going under a fifth of unfished or of not supplying the catch, and the final median.

    It steps the simulation's population, and shares no code with the rules' own projection.
    """
    stock = build(BiologySettings(**LIFE | changes).life_history()).sized(10_000, 0.75)
    generator, state = np.random.default_rng(9), stock.equilibrium().repeated(3000)
    biomass, short = [], False
    for catch in [*[0] * 20, *[CATCH] * len(YEARS), first, *[later] * years]:
        error = np.exp(0.6 * generator.standard_normal(3000) - 0.18)
        state, year = stock.advance(state, error, landings=np.array([catch], dtype=float))
        short |= len(biomass) >= 20 + len(YEARS) and year.landings[:, 0] < 0.999 * catch
        biomass.append(year.spawning_biomass)
    depletion = np.array(biomass[-years:]) / np.median(biomass[19])
    return np.mean(short | (depletion.min(axis=0) < 0.2)), np.median(depletion[-1])


@pytest.mark.parametrize(("escapement", "years"), [(0.5, 35), (0.75, 20)])
def test_ccamlr_meets_both_criteria(escapement, years):
    found = advice("ccamlr", escapement=escapement, projection_years=years)["result"]
    by_risk, by_escapement = found["catch_by_risk"], found["catch_by_escapement"]
    assert found["rbc"] == min(by_risk, by_escapement)
    assert afresh(by_risk, by_risk, years)[0] == approx(0.1, abs=0.03)
    assert afresh(by_escapement, by_escapement, years)[1] == approx(escapement, abs=0.03)


def test_catch_bounds_gives_the_greatest_if_that_is_safe():
    found = advice("catch-bounds", least_catch=100, greatest_catch=500)["result"]
    assert (found["branch"], found["rbc"]) == ("greatest", 500)


def test_catch_bounds_gives_the_least_and_warns_if_nothing_is_safe():
    found = advice("catch-bounds", least_catch=2500, greatest_catch=3000)
    assert (found["result"]["branch"], found["result"]["rbc"]) == ("least", 2500)
    assert "floor-at-risk" in codes(found)


def test_catch_bounds_otherwise_gives_the_catch_at_the_edge_of_safety():
    found = advice("catch-bounds", least_catch=300, greatest_catch=9000)["result"]
    assert found["branch"] == "between"
    assert afresh(found["rbc"], 300, 20)[0] == approx(0.1, abs=0.03)


def test_a_stock_too_small_for_its_past_catches_warns():
    found = advice("catch-bounds", least_catch=1, greatest_catch=2, unfished_biomass=1500)
    assert "catch-not-supplied" in codes(found)


LATE_GEAR = {"sl50": 80, "sl95": 88}
"""It takes few spawners, so that even its greatest effort leaves the stock above the floor."""


@pytest.mark.parametrize(
    ("rule", "settings", "years"),
    [
        ("catch-bounds", {"least_catch": 100, "greatest_catch": 30_000}, 20),
        ("ccamlr", {"escapement": 0.2}, 35),
    ],
)
def test_a_catch_that_cannot_be_supplied_is_a_breach(rule, settings, years):
    result = advice(rule, **LATE_GEAR | settings)["result"]
    later = settings.get("least_catch", result["rbc"])
    assert result["rbc"] < 10_000
    assert afresh(result["rbc"], later, years, **LATE_GEAR)[0] == approx(0.1, abs=0.03)


def test_a_huge_greatest_catch_does_not_blur_the_answer():
    near, far = (
        advice("catch-bounds", least_catch=300, greatest_catch=most)["result"] for most in (9000, 1e12)
    )
    assert far["rbc"] == approx(near["rbc"], rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "settings"), [("catch-bounds", {"least_catch": 300, "greatest_catch": 9000}), ("ccamlr", {})]
)
def test_the_monte_carlo_error_is_the_spread_over_seeds(rule, settings):
    quick = settings | {"projection_draws": 301, "projection_years": 6, "m": 0.5}
    results = [advice(rule, projection_seed=seed, **quick)["result"] for seed in range(25)]
    spread = np.std([result["rbc"] for result in results], ddof=1)
    assert np.mean([result["rbc_error"] for result in results]) == approx(spread, rel=0.4)


@pytest.mark.slow
def test_a_noisy_rbc_is_given_with_its_error_and_warns(tier4):
    record = tier4("assess", example("catch-bounds"), "--json", "--out", "out").json
    assert record["result"]["rbc_error"] > 0.05 * record["result"]["rbc"]
    assert "projection_draws" in message(record, "few-draws")
    assert "(RBC) is 339.06 t (Monte Carlo error" in text_of(next(Path("out").glob("*.html")))
    assert "few-draws" not in codes(assessed(example("ccamlr")))


@pytest.mark.slow
def test_a_young_plus_group_warns_with_both_rbcs():
    record, usual = assessed(example("ccamlr"), max_age=10), assessed(example("ccamlr"))
    assert record["result"]["rbc"] > 1.1 * usual["result"]["rbc"]
    for result in (record["result"], usual["result"]):
        assert f"{result['rbc']:.2f} t" in message(record, "young-plus-group")


def test_an_old_plus_group_does_not_warn_for_meeting_other_draws():
    record = assessed(example("catch-bounds"), max_age=33)
    assert abs(record["result"]["rbc"] / 339.06 - 1) > 0.1
    assert "young-plus-group" not in codes(record)


def test_a_search_runs_each_draw_only_while_its_fate_is_open():
    turning_points, runs = np.random.default_rng(1).uniform(0, 1000, 4000), []

    def fails(catch, draws):
        runs.append(len(draws))
        return catch > turning_points[draws]

    trials = Trials(fails, 4000)
    answer = bisect(lambda catch: trials.failing(catch) <= 0.1, 0, 1000)
    assert answer == approx(np.sort(turning_points)[400], abs=1000 / 2**14)
    assert sum(runs) < 2.1 * 4000
