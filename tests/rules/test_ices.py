"""The three ICES rules. Expected values are worked by hand, or are those of the cat3advice package."""

import csv

import numpy as np
import pytest
from pytest import approx

from tests.support import (
    PUBLIC,
    assessed,
    codes,
    column,
    example,
    message,
    needs_public,
    refusal,
    table,
    typed,
    write_book,
    write_csv,
)
from tier4cli import read_stock
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run_batch
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request

YEARS = range(2015, 2021)
INDEX = [0.5, 0.9, 1.0, 1.1, 1.0, 1.2]
"""r is 1.1 / 1.0, and the default trigger is 0.7."""
LENGTHS = [
    ["Length", 2015, 2016, 2019, 2020],
    [10, 9000, 20, 20, 50],
    [20, 0, 200, 50, 50],
    [30, 0, 100, 400, 100],
    [40, 0, 0, 200, 50],
]
"""Pooled over 2016-2020 the classes hold 90, 300, 600 and 250, so Lc is 20. Mean lengths from there up are
23.3 in 2016, 32.3 in 2019 and 30 in 2020."""


def advice(rule, index=INDEX, catch=100, **settings):
    return assessed(
        table({"Catch": catch, "Index": index}, YEARS), rule=rule, **{"previous_rbc": 200} | settings
    )


def with_lengths(lengths=LENGTHS, catch=100):
    return write_book("stock.xlsx", Data=table({"Catch": catch, "Index": INDEX}, YEARS), Lengths=lengths)


@pytest.mark.parametrize(
    ("rule", "settings", "raw", "rbc"),
    [
        ("ices-rb", {}, 200 * 1.1 * 0.5, 140),
        ("ices-rb", {"precaution": 0.8}, 176, 176),
        ("ices-rb", {"index_trigger": 1.2}, 110, 140),  # on the trigger is not under it
        ("ices-rb", {"index_trigger": 1.5}, 110 * 0.8, 88),
        ("ices-rfb", {"length_ratio": 1}, 220 * 0.9, 198),
        ("ices-rfb", {"length_ratio": 1, "k": 0.2}, 220 * 0.9, 198),
        ("ices-rfb", {"length_ratio": 1, "k": 0.19}, 220 * 0.95, 209),
        ("ices-rfb", {"length_ratio": 1.5}, 297, 240),
        ("ices-rfb", {"length_ratio": 2, "index_trigger": 1.5}, 316.8, 316.8),
        ("ices-chr", {"target_harvest_rate": 300}, 180, 180),
        ("ices-chr", {"target_harvest_rate": 500}, 300, 240),
        ("ices-chr", {"target_harvest_rate": 500, "previous_rbc": 0}, 300, 300),
        ("ices-chr", {"harvest_years": "2015-2016"}, 1.2 * (200 + 100 / 0.9) / 2 * 0.5, 140),
    ],
)
def test_the_raw_advice_and_its_cap(rule, settings, raw, rbc):
    record = advice(rule, **settings)
    assert (record["result"]["raw_advice"], record["result"]["rbc"]) == approx((raw, rbc))
    assert (record["tac"]["recommended"], codes(record)) == (approx(rbc), set())


def test_the_result_has_each_factor_that_applies():
    rb, chr_ = (
        advice("ices-rb", [1, 1, 1, 1, 0.6, 0.4])["result"],
        advice("ices-chr", target_harvest_rate=1)["result"],
    )
    assert (rb["r"], rb["b"], rb["m"], rb["index_trigger"]) == approx((0.5, 1 / 1.4, 0.5, 0.56))
    assert ("f" in rb, "r" in chr_) == (False, False)


def test_the_trend_follows_the_calendar():
    record = advice("ices-rb", [0.5, 0.9, None, 1.3, None, 1.2])
    assert record["result"]["r"] == approx(1.2 / 1.1)
    assert "2017" in message(record, "missing-years")


def test_with_no_previous_rbc_three_years_of_removals_stand_in():
    record = advice("ices-rb", catch=[900, 900, 900, 80, 100, 120], previous_rbc=None)
    assert (record["result"]["previous_advice"], record["result"]["rbc"]) == approx((100, 70))
    assert "2018-2020, 100.00 t" in message(record, "no-previous-rbc")


def test_a_previous_rbc_of_zero_is_said_to_keep_the_fishery_closed():
    assert "only advise 0" in message(advice("ices-rb", previous_rbc=0), "no-previous-rbc")


def test_discards_are_deducted_from_the_advice():
    record = assessed(
        table({"Catch": 100, "Discards": 15, "Index": INDEX}, YEARS), rule="ices-rb", previous_rbc=200
    )
    assert record["tac"]["calculated"] == approx(125)


@pytest.mark.parametrize(
    ("settings", "first_capture", "f"),
    [
        ({"linf": 60}, 20, 30 / 30),
        ({"reference_length": 25}, 20, 30 / 25),
        ({"linf": 50, "first_capture_length": 30}, 30, (5000 / 150) / 35),
    ],
)
def test_the_length_ratio(settings, first_capture, f):
    record = assessed(with_lengths(), rule="ices-rfb", previous_rbc=200, **settings)
    assert (record["settings"]["first_capture_length"], record["result"]["f"]) == approx((first_capture, f))
    assert (record["result"]["raw_advice"], codes(record)) == (approx(220 * f * 0.9), set())


def test_single_fish_are_classed_first():
    fish = [["Year", "Length"], *([2020, length] for length in [20] * 10 + [31] * 60 + [32] * 50 + [41] * 20)]
    result = assessed(with_lengths(fish), rule="ices-rfb", previous_rbc=200, linf=45)["result"]
    assert result["mean_length"] == approx((31 * 60 + 32 * 50 + 41 * 20) / 130, abs=0.5)


def test_the_harvest_rate_comes_from_the_years_with_long_fish():
    record = assessed(with_lengths(), rule="ices-chr", previous_rbc=200, linf=60)
    assert record["result"]["target_harvest_rate"] == approx((100 / 1.0 + 100 / 1.2) / 2)
    assert column(record, "mean_length")[-2:] == approx([21000 / 650, 30])


def test_old_or_few_lengths_warn():
    old = [["Length", 2019], [20, 30], [30, 30], [40, 30]]
    assert codes(assessed(with_lengths(old), rule="ices-rfb", previous_rbc=200, linf=60)) >= {
        "stale-data",
        "small-sample",
    }


@pytest.mark.parametrize(
    ("k", "warns"), [(0.31, True), (0.32, False), (0.45, False), (0.46, True), (None, False)]
)
def test_chr_warns_outside_the_growth_that_it_is_for(k, warns):
    assert ("growth-out-of-range" in codes(advice("ices-chr", target_harvest_rate=300, k=k))) == warns


def test_a_setting_that_another_displaces_is_reported():
    record = advice("ices-chr", target_harvest_rate=300, harvest_years="2015-2016")
    assert "harvest_years was not used" in message(record, "unused-setting")


@pytest.mark.parametrize(
    ("rule", "columns", "settings", "words"),
    [
        ("ices-rfb", {}, {"length_ratio": 1, "k": 0.32}, "k under 0.32"),
        ("ices-chr", {}, {"harvest_years": "2000-2005"}, "change harvest_years"),
        ("ices-chr", {"Catch": 0}, {"harvest_years": "2015-2016"}, "no harvest rate"),
        ("ices-rb", {"Catch": None}, {"previous_rbc": None}, "Set previous_rbc"),
        ("ices-rb", {"Index": [0, 1, 1, 1, 1, 1]}, {}, "0 in 2015"),
        ("ices-rb", {"Index": [1, 0, 0, 0, 1, 1]}, {"index_trigger": 1}, "0 throughout 2016-2018"),
        ("ices-rb", {"Index": [None, None, None, 1, 1, 1]}, {}, "1 of the 3 years 2016-2018"),
        ("ices-rb", {"Index": [1, 1, None, None, None, None]}, {}, "ends in 2016"),
    ],
)
def test_what_is_refused(rule, columns, settings, words):
    rows = table({"Catch": 100, "Index": INDEX} | columns, YEARS)
    assert words in refusal(rows, rule=rule, **{"previous_rbc": 200} | settings)


@pytest.mark.parametrize(
    ("lengths", "settings", "words"),
    [
        (LENGTHS, {"linf": 600}, "same units"),
        (LENGTHS, {"reference_length": 300}, "same units"),
        (LENGTHS, {"linf": 60, "first_capture_length": 45}, "No fish of 2020"),
        ([row[:3] for row in LENGTHS], {"linf": 60}, "lengths end in 2016"),
        (LENGTHS, {"rule": "ices-chr", "reference_length": 40}, "no harvest rate"),
    ],
)
def test_lengths_that_are_refused(lengths, settings, words):
    assert words in refusal(with_lengths(lengths), **{"rule": "ices-rfb", "previous_rbc": 200} | settings)


@pytest.mark.parametrize(
    ("settings", "kept", "told"),
    [
        ({"rule": "ices-rfb", "linf": 60}, {"first_capture_length": 20}, "first_capture_length"),
        (
            {"rule": "ices-chr", "harvest_years": 2015},
            {"target_harvest_rate": 200, "harvest_years": None},
            "replaces",
        ),
    ],
)
def test_next_years_workbook_keeps_what_the_data_set(tier4, settings, kept, told):
    said = tier4("new", "next.xlsx", "--from", with_lengths(), *typed(previous_rbc=200, **settings)).said
    stated = read_stock("next.xlsx").settings
    assert {name: stated[name] for name in (*kept, "index_trigger")} == approx(kept | {"index_trigger": 0.7})
    assert told in said
    assert "unused-setting" not in codes(assessed("next.xlsx"))


def test_a_stated_length_ratio_is_not_carried_into_next_year(tier4):
    path = write_csv("stock.csv", table({"Catch": 100, "Index": INDEX}, YEARS))
    said = tier4("new", "next.xlsx", "--from", path, *typed(rule="ices-rfb", length_ratio=1.1)).said
    assert "Enter length_ratio for 2021" in said
    assert "needs lengths" in refusal("next.xlsx")


@pytest.mark.parametrize(("rule", "other_way"), [("ices-rfb", "length_ratio"), ("ices-chr", "harvest_years")])
def test_a_stock_with_no_lengths_is_told_the_other_way(tier4, rule, other_way):
    path = write_csv("stock.csv", table({"Catch": 100, "Index": INDEX}, YEARS))
    assert other_way in tier4("assess", path, *typed(rule=rule), status=1).err


def simulated(rule, **settings):
    stock = read_stock(example("simulation"), settings={"simulation_years": 12, "advice_lag": 0} | settings)
    (trial,) = plan_stock(stock, Request([rule], ["reference-0.48"], 6)).trials
    return run_batch(trial.model, trial.settings, Draws(1, range(6)))


@pytest.mark.parametrize("rule", ["ices-rfb", "ices-rb"])
def test_the_trend_rules_are_simulated_every_second_year(rule):
    rbc = simulated(rule)[0].advice["rbc"]
    assert (rbc[:, ::2] == rbc[:, 1::2]).all()
    assert (np.diff(rbc[:, ::2]) != 0).all()


def test_a_simulation_keeps_the_first_trigger_and_harvest_rate():
    replicates, history = simulated("ices-chr", harvest_years="1986-1995", cpue_cv=0.8)
    past, index = replicates.years_before, history["cpue"]
    trigger = 1.4 * index[:, :past].min(axis=1)
    rate = (history["removals"] / index)[:, :10].mean(axis=1)
    assert (index[:, past:-1].min(axis=1) < trigger / 1.4).any()
    for ahead in range(1, 12):
        latest, previous = index[:, past + ahead - 1], replicates.advice["rbc"][:, ahead - 1]
        raw = latest * rate * np.minimum(latest / trigger, 1) * 0.5
        expected = np.where(latest < trigger, raw, np.clip(raw, 0.7 * previous, 1.2 * previous))
        assert replicates.advice["rbc"][:, ahead] == approx(expected)


def test_a_simulation_keeps_the_first_length_at_capture():
    replicates, history = simulated("ices-rfb")
    by_year = history["first_capture_length"][:, replicates.years_before - 5 :]
    assert (by_year == by_year[:, :1]).all()


def test_compare_and_batch_take_them(tier4):
    compared = tier4("compare", example("ices-rfb"), "--json").json
    assert {"ices-rfb", "ices-rb", "ices-chr"} <= {record["rule"] for record in compared["rules"]}
    batch = tier4("batch", *map(example, ["ices-rfb", "ices-rb", "ices-chr"]), "--json", "--strict").json
    assert batch["table"][1]["tac"] == approx(0.7 * 300)


@needs_public
def test_all_360_answers_of_cat3advice():
    rows = list(csv.DictReader((PUBLIC / "cat3_results.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 120
    for row in ({name: float(value) for name, value in row.items()} for row in rows):
        stock = table({"Index": [row[f"i{year}"] for year in range(1, 9)]}, range(2011, 2019))
        own = {
            "rfb": {"length_ratio": row["f"], "k": row["k"]},
            "rb": {},
            "chr": {"target_harvest_rate": row["hr"]},
        }
        for rule, settings in own.items():
            settings |= {
                "rule": f"ices-{rule}",
                "previous_rbc": row["previous"],
                "index_trigger": row["trigger"],
            }
            assert assessed(stock, **settings)["result"]["rbc"] == approx(row[rule], rel=1e-9)


@needs_public
def test_the_plaice_of_cat3advices_vignette(tier4):
    files = PUBLIC / "ple7e_index.csv", "--lengths", PUBLIC / "ple7e_lengths.csv"
    settings = typed(rule="ices-rfb", previous_rbc=1742, k=0.1, reference_length=344.25)
    record = tier4("assess", *files, *settings, "--json").json
    figures = [record["result"][name] for name in ("r", "index_trigger", "mean_length", "raw_advice", "rbc")]
    assert figures == approx([0.73871806, 0.39247212, 319.1974, 1133.537, 1219.4], rel=1e-6)
    assert record["settings"]["first_capture_length"] == 260
