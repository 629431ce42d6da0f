"""Landings, discards, State catch and Total, in each combination that a file may give."""

import math

import pytest
from pytest import approx

from tests.support import assessed, codes, column, published, refusal, steady, table


def first_year(**columns):
    settings = columns.pop("settings", {})
    found = assessed(table({**columns, "CPUE": 1}), **settings)
    row = found["series"][0]
    return (row["landings"], row["discards"], row["removals"]), codes(found) - {"removals-above-rbc"}


@pytest.mark.parametrize(
    ("columns", "figures", "warnings"),
    [
        ({"Catch": 80}, (80, None, 80), set()),
        ({"Catch": 80, "Discards": None}, (80, None, 80), set()),
        ({"Catch": 80, "Discards": 0}, (80, 0, 80), set()),
        ({"Catch": 80, "Discards": 20}, (80, 20, 100), set()),
        ({"Catch": 80, "Discard rate": 0.2}, (80, 20, 100), set()),
        ({"Catch": 80, "Discards (%)": 20}, (80, 20, 100), set()),
        ({"Total": 100, "Discard rate": 0.2}, (80, 20, 100), set()),
        ({"Total": 100, "Discards": 20}, (80, 20, 100), set()),
        ({"Landings": 80, "Discards": 20, "Catch": 100}, (80, 20, 100), set()),
        ({"Catch": 80, "Discards": 20, "Total": 100.4}, (80.4, 20, 100.4), set()),
        ({"Catch": 80, "Discards": 20, "Total": 110}, (90, 20, 110), {"total-mismatch"}),
        ({"Catch": 80, "Discards": 20, "Discard rate": 0.41}, (80, 20, 100), {"discards-mismatch"}),
        ({"Trawl": 50, "Non trawl": 20, "State": 10}, (80, None, 80), set()),
        (
            {"Catch": 95, "Commonwealth": 70, "State": 10},
            (95, None, 95),
            {"parts-mismatch", "assumed-state-in-catch"},
        ),
        ({"Catch": 80, "State": 10}, (80, None, 80), {"assumed-state-in-catch"}),
        ({"Catch": 80, "State": 10, "Total": 80}, (80, None, 80), set()),
        ({"Catch": 80, "State": 10, "settings": {"catch_includes_state": "yes"}}, (80, None, 80), set()),
        ({"Catch": 80, "State": 10, "settings": {"catch_includes_state": "no"}}, (90, None, 90), set()),
        ({"Catch (kg)": 80_000}, (80, None, 80), set()),
    ],
)
def test_each_combination(columns, figures, warnings):
    assert first_year(**columns) == (approx(figures), warnings)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"State": 150}, "catch_includes_state = no"),
        ({"Total": 100, "Discards": 120}, "more than the Total"),
        ({"Discard rate": 1}, "D2"),
    ],
)
def test_contradictions_are_refused(columns, words):
    assert words in refusal(steady(**columns))


def test_parts_that_may_overlap_are_refused():
    message = refusal(table({"Commonwealth": 70, "Trawl": 50, "CPUE": 1}))
    assert "Commonwealth" in message
    assert "Trawl" in message


def test_a_blank_discard_takes_the_mean_of_the_yearly_proportions():
    discards = {2000: None, 2001: 25, 2002: 150, "else": 0}  # proportions 0.2 and 0.6
    found = assessed(steady(Discards=discards), discard_fill_years="2001-2002")
    assert column(found, "discards")[0] == approx(100 * 0.4 / 0.6)
    assert column(found, "discards_filled") == [True] + [False] * 13
    assert "discards-filled" in codes(found)


def test_a_blank_discard_beside_a_total_is_their_difference():
    found = assessed(steady(Discards={2000: None, "else": 30}, Total=130))
    assert column(found, "discards")[0] == approx(30)
    assert "discards-filled" not in codes(found)


def test_refilling_the_east_by_the_papers_text():
    printed = published("mirror_dory_east")
    was_filled = [abs(float(row["(D/C)+1"]) - 1.237) < 1e-9 for row in printed]
    rows = [
        [
            row["Year"],
            float(row["Total"]) - float(row["Discards"]),
            "" if filled else row["Discards"],
            row["CE"],
        ]
        for row, filled in zip(printed, was_filled, strict=True)
    ]
    found = assessed(
        [["Year", "Catch", "Discards", "CE"], *rows], reference_years="1986-1995", discards_in_cpue="yes"
    )
    assert found["result"]["rbc"] == approx(267.08, abs=0.005)


def test_recent_years_are_weighted_by_halves():
    recent = [0] * 10 + [80, 40, 20, 10]
    found = assessed(steady(Discards=recent, State=recent), catch_includes_state="yes")["result"]
    assert (found["weighted_discards"], found["weighted_state"]) == approx((40 / 1.875, 40 / 1.875))
    rates = 10 / 110 + 20 / 120 / 2 + 40 / 140 / 4 + 80 / 180 / 8
    assert found["weighted_discard_rate"] == approx(rates / 1.875)


def test_a_missing_year_gives_up_its_weight():
    found = assessed([row for row in steady(Discards=[0] * 10 + [80, 40, 20, 10]) if row[0] != 2012])
    assert found["result"]["weighted_discards"] == approx(30 / 1.375)
    assert "missing-years" in codes(found)


def test_state_catch_that_stops_early_is_pointed_out():
    found = assessed(steady(State=[30] * 12 + [None] * 2), catch_includes_state="yes")
    assert "state-ends-early" in codes(found)


MSY = {"rule": "msy", "f_msy": 0.2, "b_msy": 1000, "m": 0.2}
MSY_RBC = 1000 * 0.5 * (1 - math.exp(-0.4))
TO_2005 = dict.fromkeys(range(2000, 2006), 200)


@pytest.mark.parametrize(
    ("columns", "settings", "deducted", "warnings"),
    [
        ({"State": 50}, {}, 50, set()),
        ({"State": {2013: 15, 2012: 30}}, {}, (8 * 15 + 4 * 30) / 15, set()),
        ({"State": {2012: 30}}, {}, 4 * 30 / 15, {"state-ends-early"}),
        ({"Discards": 20, "State": 50}, {}, 70, set()),
        ({"Discards": {2013: 9, 2010: 18}}, {}, (8 * 9 + 18) / 9, {"missing-years"}),
        ({"Discards": 20}, {"discard_projection": "rate"}, 20, {"unused-setting"}),
        ({"Discards": dict.fromkeys(range(2000, 2006), 20)}, {}, 20, {"stale-catch"}),
        ({"Discard rate": 0.2}, {}, 0, {"no-discard-data"}),
        (
            {"Catch": TO_2005, "State": {2013: 75, "else": 0}},
            {"catch_includes_state": "yes"},
            40,
            {"stale-catch"},
        ),
    ],
)
def test_state_catch_and_discards_are_deducted_without_a_catch(columns, settings, deducted, warnings):
    record = assessed(table({"Biomass": 1000, **columns}), **MSY | settings)
    assert record["tac"]["calculated"] == approx(MSY_RBC - deducted)
    assert codes(record) == warnings
