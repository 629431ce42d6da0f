"""Discards as estimates: those that are rejected, the ways to fill them, whose rate it is, and the interval."""

from statistics import NormalDist

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.documents import recalculated
from tests.support import (
    assessed,
    codes,
    column,
    message,
    needs_libreoffice,
    rbc,
    refusal,
    steady,
    stock_book,
    table,
)

NO_IN_2012 = {2012: "no", "else": "yes"}
RATES = {2011: 0.5, 2012: 0.9, "else": 0.2}
"""Beside landings of 100 t, these are discards of 100 t, 900 t and 25 t."""
FILL_YEARS = {"discard_fill_years": "2000-2004"}


def flagged(**columns):
    return steady(**{"Discard rate": RATES, "Discards valid": NO_IN_2012} | columns)


def last_discards(record):
    return column(record, "discards")[-3:]


def test_a_rejected_estimate_is_filled_and_called_rejected():
    record = assessed(flagged(), **FILL_YEARS)
    assert last_discards(record) == approx([100, 25, 25])
    assert column(record, "discards_filled")[-3:] == [False, True, False]
    said = message(record, "discards-filled")
    assert "rejected for 2012" in said and "blank" not in said and "Enter 0" not in said


@pytest.mark.parametrize(("most", "expected"), [(1, 25), (1.4, 900), ("139%", 25)])
def test_an_estimate_is_rejected_only_if_its_cv_is_greater(most, expected):
    rows = steady(**{"Discard rate": RATES, "Discard CV": {2012: 1.4, 2011: None, "else": 0.3}})
    assert last_discards(assessed(rows, discard_max_cv=most, **FILL_YEARS)) == approx([100, expected, 25])


def test_a_limit_with_no_cv_to_test_is_told():
    assert "no CV" in message(assessed(steady(Discards=5), discard_max_cv=1), "unused-setting")


def test_percentages_are_not_taken_for_cvs():
    rows = steady(**{"Discards": 5, "Discard CV": 30})
    assert "mostly above 2" in refusal(rows, discard_max_cv=1)
    record = assessed(rows)
    assert (record["diagnostics"]["interval"], codes(record)) == (None, set())


def test_the_last_valid_rate_is_carried_forward_and_earlier_years_take_the_mean():
    rates = {2000: None, 2001: 0.1, 2002: 0.3, 2013: None} | RATES
    record = assessed(flagged(**{"Discard rate": rates}), discard_fill="last", discard_fill_years="2001-2002")
    assert last_discards(record) == approx([100, 100, 100])
    assert column(record, "discards")[0] == approx(25)
    said = message(record, "discards-filled")
    assert "50.0% in 2011" in said and "in 2000, as 20.0%" in said


@pytest.mark.parametrize(
    "columns",
    [
        {"Catch": 100, "Total": {2012: 1000, "else": 125}, "Discards": {2012: 900, "else": 25}},
        {"Catch": 100, "Total": {2012: 1000, "else": 125}, "Discards": {2012: None, "else": 25}},
        {"Total": {2012: 1000, "else": 125}, "Discard rate": {2012: 0.9, "else": 0.2}},
    ],
)
def test_a_total_does_not_bring_back_a_rejected_estimate(columns):
    record = assessed(table(columns | {"Discards valid": NO_IN_2012, "CPUE": 1}))
    assert column(record, "landings") == approx([100] * 14)
    assert column(record, "removals") == approx([125] * 14)


def test_with_every_estimate_rejected_there_is_no_answer():
    assert "none is left to fill them" in refusal(flagged(**{"Discards valid": "no"}))


@pytest.mark.parametrize("catch", [{"Catch": 100}, {"Commonwealth": 60}, {"Total": 115}])
def test_a_commonwealth_rate_leaves_out_state_catch_and_so_does_a_filled_one(catch):
    rows = table(catch | {"State": 40, "Discard rate": {2013: None, "else": 0.2}, "CPUE": 1})
    record = assessed(rows, discard_rate_of="commonwealth", catch_includes_state="yes")
    assert column(record, "discards") == approx([15] * 14)
    assert rbc(record) == approx(115)


@pytest.mark.parametrize("fill", ["mean", "last"])
def test_a_year_with_no_landings_has_no_rate(fill):
    rows = steady(Catch={2011: 0, "else": 100}, Discards={2012: None, "else": 25})
    record = assessed(rows, discard_fill=fill, discard_fill_years="2010-2013")
    assert last_discards(record) == approx([25, 25, 25])
    assert record["result"]["weighted_discard_rate"] == approx(0.2)


def test_a_rule_with_no_catch_does_not_deduct_a_rejected_estimate():
    rows = table({"Biomass": 1000, "Discards": {2012: 900, "else": 10}, "Discards valid": NO_IN_2012})
    record = assessed(rows, rule="msy", f_msy=0.2, b_msy=1000, m=0.2)
    assert record["result"]["weighted_discards"] == approx(10)
    assert "rejected for 2012" in message(record, "missing-years")


def test_the_interval_of_one_years_discards_is_a_lognormal_s():
    """With one reference year and CPUE on target, the RBC is 100 t of landings plus that year's 50 t of discards."""
    rows = steady(**{"Discards": 50, "Discard CV": {2000: None, 2001: 0.4, 2002: 0.8}})
    interval = assessed(rows, reference_years="2000")["diagnostics"]["interval"]
    sigma = np.sqrt(np.log(1 + 0.6**2))
    low, high = (50 * np.exp(sigma * NormalDist().inv_cdf(p) - sigma**2 / 2) for p in (0.05, 0.95))
    assert [interval["low"], interval["high"]] == approx([100 + low, 100 + high], rel=0.015)
    assert interval["covers"] == "sampling error in discards only"


def test_a_rejected_cv_is_left_out_of_the_interval():
    def interval(cv):
        rows = flagged(**{"Discard CV": {2012: cv, "else": 0.3}, "CPUE CV": 0.1})
        return assessed(rows, discards_in_cpue="yes")["diagnostics"]["interval"]

    assert interval(1.9) == interval(None)
    assert interval(None)["covers"] == "sampling error in CPUE and discards"


def test_the_draws_do_not_move_automatic_reference_years():
    rows = steady(**{"Catch": 90, "Discards": 20, "Discard CV": 0.5})
    auto, stated = (assessed(rows, reference_years=years)["diagnostics"] for years in ("auto", "2000-2009"))
    assert auto["interval"] == stated["interval"]


def test_the_paper_marks_a_rejected_estimate_apart_from_a_blank(tier4, tmp_path):
    rows = flagged(**{"Discard rate": RATES | {2013: None}, "Discard CV": 0.3})
    tier4("assess", stock_book("a.xlsx", rows, **FILL_YEARS), "--out", "out", "--detail", "full")
    paper = next((tmp_path / "out").glob("*.html")).read_text(encoding="utf-8")
    for words in ("†25", "*25", "† The estimate of discards was rejected", "From discards alone"):
        assert words in paper


@needs_libreoffice
def test_the_managers_formulas_fill_a_rejected_estimate(tier4):
    settings = {"discard_fill": "last", "discard_rate_of": "commonwealth", "catch_includes_state": "yes"}
    tier4("export", stock_book("a.xlsx", flagged(State=20), **settings), "--to", "rbc.xlsx")
    book = openpyxl.load_workbook(recalculated(openpyxl.load_workbook("rbc.xlsx")), data_only=True)
    row = dict(zip(*book["RBC table"].values, strict=True))
    assert (row["rbc"], row["discards"]) == approx((120, (8 * 20 + 6 * 80 + 20) / 15))


@needs_libreoffice
def test_the_managers_formulas_keep_the_recorded_part_of_an_incomplete_year(tier4):
    parts = {"Trawl discards": {2013: 80, "else": 15}, "Hook discards": {2012: None, 2013: None, "else": 10}}
    path = stock_book("a.xlsx", steady(**parts), discards_column="Trawl discards + Hook discards")
    tier4("export", path, "--to", "rbc.xlsx")
    book = openpyxl.load_workbook(recalculated(openpyxl.load_workbook("rbc.xlsx")), data_only=True)
    row = dict(zip(*book["RBC table"].values, strict=True))
    assert (row["rbc"], row["discards"]) == approx((125, (8 * 80 + 7 * 25) / 15))
