"""The edges of the steps to a TAC. The steady stock's RBC is 100 t, and its calculated TAC 85 t."""

import numpy as np
import pytest
from pytest import approx

from tests.support import assessed, steady
from tier4cli.advice.tac.steps import Basis, set_tac
from tier4cli.model.settings.groups import TacSettings


@pytest.mark.parametrize(
    ("recent", "settings", "recommended", "limit"),
    [
        (1.2, {"previous_tac": 85}, 85, "small-change"),
        (1.2, {"previous_tac": 85.5, "small_change": "off"}, 85, "none"),
        (1.2, {"previous_tac": 90, "small_change_tonnes": 5.1}, 90, "small-change"),
        (1.2, {"previous_tac": 100, "small_change_tonnes": 50}, 85, "none"),  # small in tonnes alone
        (1.2, {"previous_tac": 100, "discount": 0.099}, 100, "small-change"),
        (1.2, {"previous_tac": 60, "discount": 0.1}, 90, "none"),  # exactly 50% up
        (1.2, {"bycatch_tac": 95}, 85, "none"),  # the stock is above its limit
        (0.5, {}, 0, "below-limit"),
        (0.5, {"bycatch_tac": 0.5}, 0.5, "below-limit"),
    ],
)
def test_the_edges_of_the_constraints(recent, settings, recommended, limit):
    tac = assessed(steady(recent), **settings)["tac"]
    assert (tac["recommended"], tac["limit"]) == (approx(recommended), limit)


def test_the_four_years_of_each_deduction_end_with_its_own_last_year():
    rows = steady(Catch=None, CPUE=None, Biomass=1000, Discards={2008: 80, 2009: 40, 2010: 20, 2011: 10})
    result = assessed(rows, rule="msy", f_msy=0.2, b_msy=1000, m=0.2)["result"]
    projected = [result[f"weighted_{name}"] for name in ("discards", "discard_rate", "state")]
    assert projected == [approx(40 / 1.875), None, 0]


def member(rbc, *, previous=np.nan, low=False, lifted=False, **settings):
    """A stock with nothing to deduct. Any figure may be a list, one value a replicate."""
    settings = TacSettings(small_change=0.1, large_change=0.5, **settings)
    rbc = np.array(rbc, dtype=float)
    return Basis(settings, rbc, rbc, None, np.array(previous, dtype=float), np.array(low), np.array(lifted))


@pytest.mark.parametrize(
    ("rbc", "bycatch", "recommended", "limit"),
    [
        (200, None, 150, "large-increase"),
        (200, 150, 150, "large-increase"),
        (200, 160, 160, "below-limit"),
        (105, None, 100, "small-change"),
        (120, None, 120, "below-limit"),
        (95, None, 95, "below-limit"),
        (20, None, 20, "below-limit"),
        (20, 50, 50, "below-limit"),
    ],
)
def test_with_one_stock_below_its_limit_a_constraint_can_only_hold_the_tac_down(
    rbc, bycatch, recommended, limit
):
    figures = set_tac([member(rbc, previous=100), member(0, low=True, bycatch_tac=bycatch)])
    assert (figures.recommended, figures.limit) == (approx(recommended), limit)


def test_each_replicate_meets_the_constraints_by_itself():
    rbcs = [20, 20, 20, 95]
    figures = set_tac(
        [member(rbcs, previous=100, low=[True, False, False, False], lifted=[False, True, False, False])]
    )
    assert figures.is_small.tolist() == [False, False, False, True]
    assert figures.held == approx([50, 20, 50, 100])
    assert figures.recommended == approx([20, 20, 50, 100])
    assert figures.limit.tolist() == ["below-limit", "none", "large-decrease", "small-change"]


def test_one_stock_that_lifts_the_constraints_lifts_them_for_its_group():
    figures = set_tac([member(10, previous=100), member(10, lifted=True)])
    assert (figures.previous, figures.recommended, figures.limit) == (100, 20, "none")


def test_a_rule_that_scales_a_tac_has_nothing_deducted():
    record = assessed(steady(Discards=25, State=10), rule="cpue-slope", previous_tac=80)
    assert record["tac"]["calculated"] == approx(80)


@pytest.mark.parametrize(("biomass", "limit"), [(999, "none"), (1000, "large-decrease")])
def test_a_rule_may_lift_the_constraints(biomass, limit):
    ramp = {"rule": "f-ramp", "biomass_low": 0, "f_low": 0, "biomass_high": 1000, "f_high": 0.2, "m": 0.2}
    record = assessed(steady(Biomass=biomass), **ramp, previous_tac=900, large_change=0.1)
    assert record["tac"]["limit"] == limit


def test_the_discard_rate_is_weighted_over_the_last_four_years_of_the_catch():
    rows = steady(Catch=[100] * 10 + [20, 60, 80, 90], Discards=[0] * 10 + [80, 40, 20, 10])
    assert assessed(rows)["result"]["weighted_discard_rate"] == approx((0.8 + 0.8 + 0.8 + 0.8) / 15)


def test_state_catch_is_weighted_towards_its_last_year():
    rows = steady(State=[0] * 10 + [40, 20, 10, 5])
    assert assessed(rows)["result"]["weighted_state"] == approx((40 + 2 * 20 + 4 * 10 + 8 * 5) / 15)
