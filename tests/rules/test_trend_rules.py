"""The rules of Campbell et al., and their smoothers."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.support import DATA, assessed, codes, example, published, refusal, table, write_book
from tier4cli.rules.shared import smoothers
from tier4cli.rules.slope_to_target import slope_between

FALLING = [2] * 9 + [2, 1.8, 1.6, 1.4, 1.2]  # over its first years: 1 down to 0.6, by 0.1 a year


def result(cpue, rule="cpue-slope", **settings):
    return assessed(table({"CPUE": cpue, "TAC": 200}), rule=rule, **settings)["result"]


@pytest.mark.parametrize(
    ("settings", "multiplier"),
    [
        ({}, 0.9),
        ({"gain": 2}, 0.8),
        ({"gain": 10}, 0),
        ({"trend_years": 9}, 0.95),  # -3 / 60
        ({"reference_years": "2011"}, 1 - 0.2 / 1.6),
        ({"limit_cut": "yes", "cpue_target": 1.92}, 0.9 * (1.2 - 0.8) / (1.92 - 0.8)),
    ],
)
def test_cpue_slope(settings, multiplier):
    found = result(FALLING, **settings)
    assert (found["multiplier"], found["rbc"]) == approx((multiplier, 200 * multiplier))


@pytest.mark.parametrize(
    ("settings", "target"), [({"cpue_target": 2.2}, 1.1), ({"reference_depletion": 1}, 0.48)]
)
def test_slope_to_target(settings, target):
    a, b = -0.1, (target - 0.6) / 5
    assert result(FALLING, "slope-to-target", **settings)["multiplier"] == approx(1 + (a - b) / (1 + a * b))


def test_past_a_right_angle_a_shortfall_does_not_turn_into_a_rise():
    assert slope_between(np.array(-2.0), np.array(2.0)) == -math.inf


def test_the_target_has_no_default():
    message = refusal(table({"CPUE": 1}), rule="slope-to-target")
    assert "cpue_target" in message
    assert "reference_depletion" in message


@pytest.mark.parametrize("smoother", ["none", "moving-average", "exponential", "loess", "state-space"])
def test_the_units_of_cpue_do_not_matter(smoother):
    def multiplier(units):
        rows = table({"CPUE": [each * units for each in FALLING], "Catch": list(range(50, 190, 10))})
        found = assessed(rows, rule="slope-to-target", cpue_target=1.5 * units, smoother=smoother)
        return found["result"]["multiplier"]

    assert multiplier(1000) == approx(multiplier(1))


def test_with_no_previous_tac_the_multiplier_still_stands():
    found = assessed(table({"CPUE": FALLING}), rule="cpue-slope")
    assert (found["result"]["rbc"], found["result"]["multiplier"]) == (None, approx(0.9))
    assert "no-previous-tac" in codes(found)


@pytest.mark.parametrize(
    ("settings", "tac"), [({}, 180), ({"small_change": 0.15}, 200), ({"large_change": 0.05}, 190)]
)
def test_change_is_limited_only_if_asked(settings, tac):
    found = assessed(table({"CPUE": FALLING, "TAC": 200}), rule="cpue-slope", **settings)
    assert found["tac"]["recommended"] == approx(tac)


def test_past_multipliers_use_no_later_data():
    def past(cpue):
        return {each["name"]: each["years"][:-1] for each in result(cpue)["smoothers"]}

    assert past(FALLING) == past([*FALLING[:-1], 3])
    assert past(FALLING)["none"][-1] == approx({"year": 2012, "multiplier": 0.92})


def test_the_simple_smoothers_and_their_measures():
    values = np.array([9.0, 18, 0, 9])
    average = smoothers.trailing_mean(values, smoothers.MOVING_AVERAGE_WEIGHTS)
    assert average[2:] == approx([7, 7])
    smooth = smoothers.exponential(values, 0.5)
    assert smooth == approx([13.5, 15.75, 7.875, 8.4375])
    assert smoothers.distance(smooth, values) == approx(4.5 + 2.25 + 7.875 + 0.5625)
    assert smoothers.roughness(values) == approx(27 + 27)


def test_loess_reproduces_the_nist_example():
    x, y, fitted = np.array([[float(each) for each in row.values()] for row in published("loess_nist")]).T
    assert smoothers.loess(x, y, 7) == approx(fitted, abs=1e-5)


def test_the_kalman_filter_keeps_a_clean_trend_and_damps_noise():
    truth, catch = np.exp(-0.05 * np.arange(40)), np.full(40, 100.0)
    assert smoothers.state_space(truth, catch) == approx(truth)
    seen = truth * np.exp(np.random.default_rng(1).normal(0, 0.2, (200, 40)))
    assert np.log(smoothers.state_space(seen, catch) / truth).std() < 0.15


@pytest.mark.parametrize("file", [example("decision-tree"), DATA / "swordfish.csv"])
def test_swordfish(file):
    found = assessed(file, rule="decision-tree", cpue_target=0.8116)
    worked = found["result"]
    assert (worked["prime_trend"], worked["recruit_trend"]) == approx((0.025, -0.046), abs=5e-4)
    assert (worked["leaf"], worked["reductions"]) == ("stable-B", 1)
    assert (worked["recruitment_high"], worked["recruitment_declining"]) == (True, False)
    assert (worked["primary_multiplier"], worked["multiplier"]) == approx((1.039, 0.987), abs=5e-4)
    assert "unconfirmed-leaf" not in codes(found)


TREE = {
    "rising": {"A": (0, 1), "B": (0, 1), "C": (0, 0), "D": (0, 1)},
    "stable": {"A": (0, 0), "B": (2, 1), "C": (1, 0), "D": (2, 1)},
    "falling": {"A": (2, 1), "B": (0, 0), "C": (2, 2), "D": (3, 2)},
}


def indicators(limb, case, answer):
    def ending(step):
        return [1] * 10 + [1 + step * year for year in range(1, 5)]

    recruits_fall = answer != (limb == "rising")  # to 0.4, which is both declining and not high
    return table(
        {
            "CPUE prime": ending({"rising": 0.1, "stable": 0, "falling": -0.1}[limb]),
            "CPUE recruits": ending(-0.15 if recruits_fall else 0),
            "CPUE old": ending(0 if case in "AB" else -0.15),
            "Proportion old": 0.3 if case in "AC" else 0.1,
        }
    )


@pytest.mark.parametrize("answer", [True, False])
@pytest.mark.parametrize("case", "ABCD")
@pytest.mark.parametrize("limb", TREE)
def test_each_leaf(limb, case, answer):
    found = assessed(indicators(limb, case, answer), rule="decision-tree", cpue_target=1)
    worked, reductions = found["result"], TREE[limb][case][not answer]
    assert (worked["leaf"], worked["reductions"]) == (f"{limb}-{case}", reductions)
    assert worked["multiplier"] == approx(worked["primary_multiplier"] * 0.95**reductions)
    assert ("unconfirmed-leaf" in codes(found)) == ((limb, case, answer) != ("stable", "B", False))


def test_a_tree_sheet_replaces_a_leaf():
    tree = [["Leaf", "Yes", "No"], ["stable-A", 4, 3]]
    path = write_book("stock.xlsx", Data=indicators("stable", "A", False), Tree=tree)
    found = assessed(path, rule="decision-tree", cpue_target=1)
    assert found["result"]["multiplier"] == approx(0.95**3)
    assert "unconfirmed-leaf" not in codes(found)
