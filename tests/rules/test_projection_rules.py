"""The two projection rules. Each answer is projected again, with fresh draws."""

import numpy as np
import pytest
from pytest import approx

from tests.support import YEARS, assessed, codes, table
from tier4cli.rules.shared.projection import Futures, ProjectionSettings
from tier4cli.series import History

BIOLOGY = {"unfished_biomass": 10_000, "m": 0.3, "steepness": 0.75, "sigma_r": 0.6, "linf": 100, "k": 0.2}
BIOLOGY |= {"l50": 55, "l95": 65, "sl50": 50, "sl95": 60}
CATCH = 900.0


def advice(rule, **settings):
    return assessed(table({"Catch": CATCH}), rule=rule, **BIOLOGY | settings)


def afresh(first, later, years):
    """The chance of going under a fifth of unfished, and the final median."""
    settings = ProjectionSettings(**BIOLOGY, projection_years=years, projection_seed=9, projection_draws=4000)
    history = History(np.array(YEARS), {"removals": np.full(len(YEARS), CATCH)})
    depletion = Futures(history, settings).depletion(first, later)
    return np.mean(depletion[:, 1:].min(axis=1) < 0.2), np.median(depletion[:, -1])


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
