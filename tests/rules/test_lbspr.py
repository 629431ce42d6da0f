"""LB-SPR: the models against an independent one, the fits against the truth, and the reading of lengths."""

import csv

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import norm

from tests.support import PUBLIC, assessed, codes, needs_public, refusal, write_book, write_csv
from tier4cli.base.series import History, LengthSamples
from tier4cli.population.length_fit import fit
from tier4cli.population.length_information import intervals
from tier4cli.population.length_models import AgeModel
from tier4cli.rules.lbspr.rule import Lbspr

LIFE = {"linf": 500, "m_k": 1.5, "l50": 280, "l95": 310}
EDGES = np.arange(0, 751, 10.0)
MIDPOINTS = EDGES[:-1] + 5


def by_the_paper(sl50, sl95, f_m, m_k=1.5):
    """The age model written out age by age: the shares of the catch, and SPR."""

    def curve(half, most):
        return 1 / (1 + np.exp(-np.log(19) * (MIDPOINTS - half) / (most - half)))

    catch, selected, fished, unfished = np.zeros(len(MIDPOINTS)), [], 0.0, 0.0
    for age in range(101):
        size = 1 - 0.01 ** (age / (100 * m_k))
        key = np.diff([0, *norm.cdf(EDGES[1:-1], 500 * size, 50 * size + 1e-9), 1])
        selected.append(key @ curve(sl50, sl95))
        alive = (1 - size) ** (m_k * (1 + f_m * np.mean(selected)))
        catch += alive * key * curve(sl50, sl95)
        eggs = size**3 * (key @ curve(280, 310))
        fished, unfished = fished + alive * eggs, unfished + (1 - size) ** m_k * eggs
    return catch / catch.sum(), fished / unfished


def age_model(m_k=1.5):
    return AgeModel(500, m_k, 0.1, 280, 310, 0, 10, len(MIDPOINTS))


SHARES, SPR = by_the_paper(200, 250, 1)
COUNTS = (SHARES * 20_000).round().astype(int).tolist()
CLASSES = [["Length", 2020], *zip(MIDPOINTS, COUNTS, strict=True)]


def estimated(rule, midpoints, counts):
    return rule.estimate(LengthSamples((2020,), midpoints, counts[None], classed=True))


@pytest.mark.parametrize("m_k", [0.3, 1.5, 3])
@pytest.mark.parametrize("truth", [(200, 250, 0.25), (300, 340, 1), (150, 260, 3)])
def test_the_age_model_recovers_noise_free_samples(truth, m_k):
    shares, spr = by_the_paper(*truth, m_k)
    fits = estimated(Lbspr(**LIFE | {"m_k": m_k}), MIDPOINTS, 1000 * shares)
    assert fits.series["spr"] == approx([spr], abs=0.001)
    assert fits.model.natural(fits.theta[0]) == approx(truth, rel=0.02)


@pytest.mark.parametrize("truth", [(200, 250, 0.5), (260, 320, 2)])
def test_95_percent_intervals_cover_the_truth(truth):
    shares, spr = by_the_paper(*truth)
    samples = np.random.default_rng(1).multinomial(1000, shares, 500)
    found = intervals(age_model(), fit(age_model(), samples).theta, np.full(500, 1000.0))
    for name, value in zip(("sl50", "sl95", "f_m", "spr"), (*truth, spr), strict=True):
        low, high = found[name]
        assert 0.90 <= np.mean((low <= value) & (value <= high)) <= 0.99, name


def test_the_batch_agrees_with_nelder_mead():
    model, samples = age_model(), np.random.default_rng(2).multinomial(1000, SHARES, 6)

    def misfit(theta, counts):
        return -counts @ np.log(model.composition(theta))

    best = [minimize(misfit, model.theta(200, 250, 1), (each,), "Nelder-Mead").x for each in samples]
    assert model.spr(fit(model, samples).theta) == approx(model.spr(np.array(best)), abs=0.001)


@needs_public
@pytest.mark.parametrize(("theirs", "ours", "within"), [("GTG", "gtg", 0.002), ("absel", "age", 0.04)])
def test_against_the_lbspr_package(theirs, ours, within):
    def rows(name):
        return list(csv.DictReader((PUBLIC / f"lbspr_{name}.csv").read_text("utf-8").splitlines()))

    species, samples = {row["species"]: row for row in rows("species")}, rows("samples")
    for row in (row for row in rows("fits") if row["modtype"] == theirs):
        life = species[row["species"]]
        linf, m_k, l50, l95 = (float(life[name]) for name in ("Linf", "MK", "L50", "L95"))
        rule = Lbspr(linf=linf, m_k=m_k, l50=l50, l95=l95, lbspr_model=ours)
        sample = [(each["length_mid"], each["count"]) for each in samples if each["sample"] == row["sample"]]
        fits = estimated(rule, *np.array(sample, dtype=float).T)
        assert fits.series["spr"][0] == approx(float(row["SPR"]), abs=within), row["sample"]


def fitted(rows, **settings):
    return assessed(write_csv("lengths.csv", rows), rule="lbspr", **LIFE | settings)


def test_the_group_model_is_near_the_age_model_and_warns_at_low_m_k():
    assert fitted(CLASSES, lbspr_model="gtg")["result"]["spr"] == approx(SPR, abs=0.04)
    assert "gtg-bias" in codes(fitted(CLASSES, lbspr_model="gtg", m_k=0.4))


FISH = np.repeat(MIDPOINTS, COUNTS)[::4] + np.resize(
    [-5, -3, -1, 1, 3, -4, -2, 0, 2, 4], len(np.repeat(MIDPOINTS, COUNTS)[::4])
)
LAYOUTS = {
    "classes": (CLASSES, {}),
    "classes with fish only": ([CLASSES[0], *(row for row in CLASSES[1:] if 100 < row[0] < 600)], {}),
    "long": ([["Year", "Length", "Count"], *([2020, *row] for row in CLASSES[1:] if row[1])], {}),
    "long, as Access names it": ([["Year", "Length", "NumFish"], *([2020, *row] for row in CLASSES[1:])], {}),
    "R's ranges": ([CLASSES[0], *([f"({mid - 5:g},{mid + 5:g}]", count] for mid, count in CLASSES[1:])], {}),
    "single fish": ([[2020], *([fish] for fish in FISH)], {"lengths_rounded": "down"}),
    "numbered fish": (
        [["Year", "No.", "Length"], *([2020, at, fish] for at, fish in enumerate(FISH, 101))],
        {"lengths_rounded": "down"},
    ),
    "openMSE": ([["Year", 2020], ["CAL_bins", *EDGES], ["CAL 2020", *COUNTS]], {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_of_lengths(layout):
    rows, settings = LAYOUTS[layout]
    (year,) = fitted(rows, **settings)["result"]["years"]
    assert (year["year"], year["spr"], year["sl50"]) == (2020, approx(SPR, abs=0.005), approx(200, abs=1.5))


def test_a_lengths_sheet():
    path = write_book("stock.xlsx", Lengths=CLASSES, Settings=[("Rule", "lbspr"), *LIFE.items()])
    assert assessed(path)["result"]["spr"] == approx(SPR, abs=0.001)


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (CLASSES, {"linf": 50, "l50": 28, "l95": 31}, "same units"),
        (CLASSES, {"l50": 520, "l95": 540}, "linf"),
        ([row for row in CLASSES if row[0] != 305], {}, "unequal"),
        ([["Year", "Length", "Males"], *([2020, *row] for row in CLASSES[1:])], {}, '"Count"'),
        ([["Length (lower bound)", 2020], *CLASSES[1:]], {}, "midpoints"),
        ([["Length", 2020, "Length", 2021], *(row * 2 for row in CLASSES[1:])], {}, "second table"),
        ([["Length", 2020, "2021 season"], *([*row, 9] for row in CLASSES[1:])], {}, "not a year"),
    ],
)
def test_what_is_refused(rows, settings, words):
    assert words in refusal(write_csv("lengths.csv", rows), rule="lbspr", **LIFE | settings)


def test_small_samples_and_unlikely_fits_warn():
    def sample(shares, fish):
        return [CLASSES[0], *zip(MIDPOINTS, (shares * fish).round(), strict=True)]

    assert "small-sample" in codes(fitted(sample(SHARES, 80)))
    assert "poor-fit" in codes(fitted(sample(by_the_paper(200, 250, 8)[0], 5000)))


def test_a_fit_that_fails_gives_no_number():
    rows = [["Length", 2020, 2021], *([*row, 500 * (row[0] == 305)] for row in CLASSES[1:])]
    found = fitted(rows)
    assert (found["result"]["spr"], found["result"]["effort_multiplier"]) == (None, None)
    assert "poor-fit" in codes(found)


@pytest.mark.parametrize(
    ("spr", "multiplier"),
    [
        ([0.4], 1),
        ([0.2], 1 - 0.2 / 8 - 0.05 / 2),
        ([0.8], 1.25),
        ([1.0], 1.3),
        ([0.9, 0.9, 0.9, 0.4], 1),  # not yet smoothed
        ([0.2, 0.2, 0.2, 0.2, 0.5875], 1),  # (16 x 0.5875 + 15 x 0.2) / 31 = 0.4
    ],
)
def test_the_effort_rule(spr, multiplier):
    history = History(np.arange(2000, 2000 + len(spr)), {"spr": np.array(spr), "lengths": np.ones(len(spr))})
    assert Lbspr(**LIFE).apply(history).effort_multiplier == approx(multiplier)
