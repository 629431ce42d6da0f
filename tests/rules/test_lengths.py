"""Single fish put into classes, the check of their units, and what LB-SPR says of each sample."""

import numpy as np
import pytest
from pytest import approx

from tests.rules.cases import unexplained
from tests.rules.test_lbspr import CLASSES, LIFE, MIDPOINTS, SHARES, SPR, by_the_paper, estimated, fitted
from tests.support import codes, message
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, LengthSamples
from tier4cli.rules.lbspr.rule import Lbspr
from tier4cli.rules.shared.lengths import LengthSettings, check_units


def sample(lengths, counts):
    return LengthSamples((2020,), np.array(lengths, dtype=float), np.array([counts]), classed=False)


@pytest.mark.parametrize(
    ("lengths", "linf", "rounded", "midpoints", "counts"),
    [
        ([1, 2, 3], 60, "nearest", [0.5, 2.5], [1, 6]),  # classes of 2, from -0.5
        ([1, 2, 3], 60, "down", [1, 3], [1, 6]),
        ([5, 10, 15], 30, "nearest", [0, 5, 10, 15], [0, 1, 2, 4]),  # never narrower than the board's step
        ([0.1, 0.2, 0.3], 30, "down", [0.5, 1.5], [7, 0]),
    ],
)
def test_single_fish_go_into_classes_of_about_a_thirtieth_of_linf(lengths, linf, rounded, midpoints, counts):
    classes = LengthSettings(lengths_rounded=rounded).in_classes(sample(lengths, [1, 2, 4]), linf)
    assert (classes[0], classes[1][0]) == (approx(midpoints), approx(counts))


@pytest.mark.parametrize(
    ("linf", "counts", "longest"),
    [
        (30, [1, 1, 1, 0], None),
        (29, [1, 1, 1, 0], 60),
        (200, [1, 1, 1, 0], None),
        (201, [1, 1, 1, 0], 60),
        (200, [500, 495, 5, 0], 60),  # under 1% of the fish are long enough
    ],
)
def test_the_longest_fish_must_be_from_three_tenths_of_linf_to_twice_it(linf, counts, longest):
    fish = sample([20, 40, 60, 900], counts)
    if longest is None:
        assert check_units(fish, "linf", linf) is None
    else:
        with pytest.raises(SettingError, match=f"lengths.*up to {longest} long .*but linf is {linf}"):
            check_units(fish, "linf", linf)


def test_each_sample_has_its_fish_its_estimates_and_their_intervals():
    result = fitted(CLASSES, m_k=None, m=0.3, k=0.2)["result"]
    (year,) = result["years"]
    assert year["fish"] == sum(count for _, count in CLASSES[1:])
    for name, truth in {"sl50": 200, "sl95": 250, "f_m": 1, "spr": SPR}.items():
        assert 0.8 * truth < year[f"{name}_low"] < truth < year[f"{name}_high"] < 1.2 * truth, name
    assert (year["spr_smoothed"], result["spr_smoothed"]) == approx((SPR, SPR), abs=0.001)


def test_the_explanation_gives_spr_and_its_target():
    facts = [f"2020 is estimated at {SPR:.2f},", f"acts on {SPR:.2f} ", "target of 0.40.", "a cut of"]
    assert unexplained(facts, CLASSES, rule="lbspr", **LIFE) == []


@pytest.mark.parametrize(
    ("truth", "words"),
    [
        ((200, 250, 5.5), "F/M is above 5 in 2020"),
        ((440, 480, 1), "85% of Linf in 2020"),
        ((410, 450, 4.5), ""),
    ],
)
def test_a_fit_is_poor_past_either_extreme(truth, words):
    rows = [CLASSES[0], *zip(MIDPOINTS, (by_the_paper(*truth)[0] * 1e6).round(), strict=True)]
    warning = message(fitted(rows), "poor-fit")
    assert (words in warning, bool(warning)) == (True, bool(words))


@pytest.mark.parametrize("failed", [2020, 2021])
def test_a_failed_fit_stops_the_advice_only_in_the_last_year(failed):
    rows = [
        ["Length", failed, 4041 - failed],
        *([mid, 500 * (mid == 305), fish] for mid, fish in CLASSES[1:]),
    ]
    record = fitted(rows)
    assert f"No fit was found for {failed}." in message(record, "poor-fit")
    assert ("no advice" in message(record, "poor-fit")) == (failed == 2021)
    assert record["result"]["spr"] == (None if failed == 2021 else approx(SPR, abs=0.001))


@pytest.mark.parametrize(("model", "m_k"), [("gtg", 0.5), ("age", 0.4)])
def test_only_the_group_model_is_biased_and_only_under_half(model, m_k):
    assert "gtg-bias" not in codes(fitted(CLASSES, lbspr_model=model, m_k=m_k))


@pytest.mark.parametrize(
    ("model", "last_class", "classes"),
    [("age", 445, 75), ("age", 545, 75), ("gtg", 445, 75), ("gtg", 495, 50), ("gtg", 545, 55)],
)
def test_classes_are_extended_down_to_zero_and_up_as_far_as_the_model_needs(model, last_class, classes):
    """That is 1.5 Linf, unless the group model's classes reach Linf already."""
    sampled = slice(10, last_class // 10 + 1)
    fits = estimated(Lbspr(**LIFE, lbspr_model=model), MIDPOINTS[sampled], 1000 * SHARES[sampled])
    counts = np.zeros(classes)
    counts[sampled] = 1000 * SHARES[sampled]
    assert fits.counts[0] == approx(counts)


def test_each_replicate_is_smoothed_from_its_own_fifth_year_and_no_cut_passes_the_limit():
    spr = np.array([[0.2, 0.2, 0.2, 0.2, 0.5875], [np.nan, 0.9, 0.9, 0.9, 0.04]])
    history = History(np.arange(2000, 2005), {"spr": spr, "lengths": np.ones(5)})
    workings = Lbspr(**LIFE, effort_change=0.1).apply(history)
    assert (workings.spr_smoothed, workings.effort_multiplier) == (approx([0.4, 0.04]), approx([1, 0.9]))
