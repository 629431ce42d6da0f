"""The smoothers over gaps and replicates, and the Kalman filter against one written out year by year."""

import math
from itertools import pairwise
from statistics import fmean, linear_regression

import numpy as np
import pytest
from pytest import approx

from tests.support import assessed, table
from tier4cli.rules.shared import smoothers

CPUE = [1.0, 1.3, 0.9, 1.0, 1.2, 0.8, 0.6, 0.9, 0.8, 0.5, 0.6, 0.7]
CATCH = [50.0, 90, 80, 40, 70, 120, 60, 50, 80, 90, 30, 60]


def filtered(cpue, catch):
    """The model in the docstring of `state_space`, for one series."""
    seen = [math.log(value) if value > 0 else None for value in cpue]
    effort = [math.log(value) for value in catch]
    changes = {at: now - last for at, (last, now) in enumerate(pairwise(seen)) if None not in (last, now)}
    efforts = [effort[at] for at in changes]
    response = min(linear_regression(efforts, [*changes.values()]).slope, 0)
    drift = [fmean(changes.values()) + response * (value - fmean(efforts)) for value in effort]
    residuals = {at: change - drift[at] for at, change in changes.items()}
    lagged = fmean(residuals[at] * residuals[at + 1] for at in residuals if at + 1 in residuals)
    correlation = lagged / fmean(residual**2 for residual in residuals.values())
    q = min(max(-1 / correlation - 2, 0.1), 10) if correlation < 0 else 10
    level, variance, smooth = None, 1, []
    for at, value in enumerate(seen):
        if level is None:
            level = value
        else:
            level, variance = level + drift[at - 1], variance + q
            if value is not None:
                level, variance = (level + variance * value) / (variance + 1), variance / (variance + 1)
        smooth.append(cpue[at] if value is None else math.exp(level))
    return smooth


@pytest.mark.parametrize("catch", [CATCH, [1 / value for value in CATCH]])
def test_the_kalman_filter_follows_its_model(catch):
    replicates = [
        CPUE,
        [math.nan, *CPUE[1:5], math.nan, *CPUE[6:]],
        [*CPUE[:8], 0, *CPUE[9:]],
        [1.0, 2.0] * 6,
        [math.exp(-0.02 * year**2) for year in range(12)],
    ]
    by_hand = np.array([filtered(cpue, catch) for cpue in replicates])
    assert smoothers.state_space(np.array(replicates), np.array(catch)) == approx(by_hand, nan_ok=True)


SMOOTHERS = {
    "moving-average": (
        lambda values: smoothers.trailing_mean(values, (1, 3, 5)),
        [1, 13 / 8, 22 / 6, 37 / 8],
    ),
    "exponential": (lambda values: smoothers.exponential(values, 0.25), [1.5, 1.625, 2.21875, 2.9140625]),
    "loess": (lambda values: smoothers.loess(np.arange(5), values, 6), [1, 2, 4, 5]),  # a line stays a line
}


@pytest.mark.parametrize("name", SMOOTHERS)
def test_a_gap_stays_a_gap_and_replicates_do_not_mix(name):
    smooth, by_hand = SMOOTHERS[name]
    scales = np.array([[1.0], [10], [100]])
    expected = scales * np.insert(np.array(by_hand, dtype=float), 2, np.nan)
    assert smooth(scales * np.array([1, 2, np.nan, 4, 5])) == approx(expected, nan_ok=True)


def test_the_measures_are_taken_for_each_replicate():
    values = np.array([[0.0, 1, 0], [0, 0, 3]])
    assert smoothers.distance(values, np.zeros(3)) == approx([1, 3])
    assert smoothers.roughness(values) == approx([2, 3])


@pytest.mark.parametrize(
    ("settings", "first"), [({}, 2004), ({"trend_years": 7}, 2006), ({"reference_years": "2000-2008"}, 2008)]
)
@pytest.mark.parametrize("catch", [None, 100])
def test_smoothers_are_compared_from_the_first_year_that_the_rule_could_have_run(settings, first, catch):
    rows = table({"Catch": catch, "CPUE": [2] * 13 + [3.8]})
    compared = assessed(rows, rule="cpue-slope", **settings)["result"]["smoothers"]
    by_name = {smoother["name"]: smoother for smoother in compared}
    assert ("state-space" in by_name) == bool(catch)
    assert [past["year"] for past in by_name["none"]["years"]] == list(range(first, 2014))
    measures = [by_name[name][measure] for name in ("none", "moving-average") for measure in ("u1", "u2")]
    assert measures == approx([0, 0.9, 0.4, 0.5])
