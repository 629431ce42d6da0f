"""An assessment's record, and the comparison of rules."""

import hashlib

import pytest
from pytest import approx

import tier4cli
from tests.support import assessed, codes, column, example, refusal, steady, stock_book, table, write_csv
from tier4cli.rules import RULES


def test_the_series_run_over_the_years_with_anything_but_a_tac():
    record = assessed([*steady(TAC=70), [1999, None, None, 60], [2014, None, None, 80]])
    assert column(record, "year") == list(range(2000, 2014))
    assert record["series"][0] == {
        "year": 2000,
        "landings": 100,
        "discards": None,
        "removals": 100,
        "state": None,
        "cpue": 1.2,
        "cpue_used": 1.2,
        "tac": 70,
        "discards_filled": False,
    }


def test_the_record_says_what_was_read_and_from_where():
    path = stock_book("a.xlsx", table({"Catch (kg)": 100_000, "CPUE": {2007: None, "else": 1.2}}))
    record = assessed(path)
    assert record["inputs"]["landings"] == approx({str(year): 100 for year in range(2000, 2014)})
    assert record["settings"]["reference_years"] == "2000-2004"
    assert record["provenance"]["files"] == [
        {"name": "a.xlsx", "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    ]
    assert [tuple(source.values()) for source in record["provenance"]["series"]] == [
        ("landings", "a.xlsx", "Data", "B2:B15", "Catch (kg)", "kg", "2000-2013"),
        ("cpue", "a.xlsx", "Data", "C2:C15", "CPUE", None, "2000-2006 and 2008-2013"),
    ]


def test_a_rule_on_lengths_has_a_row_for_each_sample_and_no_tac():
    record = assessed(example("lbspr"))
    by_sample = {sample["year"]: sample["spr"] for sample in record["result"]["years"]}
    assert {row["year"]: row["spr"] for row in record["series"]} == by_sample
    assert (record["data_year"], record["tac"], record["result"]["rbc"]) == (max(by_sample), None, None)


def test_a_rule_with_no_answer_is_refused():
    rows = table(
        {"CPUE": [1] * 9 + [1, 11, 21, 31, 41], "TAC": 100}
    )  # slopes of 10 and -8: past a right angle
    refused = refusal(rows, rule="slope-to-target", cpue_target=1)
    assert refused.startswith("stock.csv")
    assert "no answer" in refused


@pytest.mark.parametrize(("previous_rbc", "revisions"), [(100, -75), (10, 15)])
def test_last_year_is_the_year_before_the_data_year(previous_rbc, revisions):
    change = assessed(steady(0.5), previous_rbc=previous_rbc)["diagnostics"]["change"]
    assert change["data_revisions"] == approx(revisions)  # the data to 2012 give 25 t


def test_an_earlier_year_is_rerun_only_if_it_had_every_series_and_its_cpue_was_current():
    rows = steady(Catch=[None] * 5 + [100] * 9, CPUE=[1.2] * 5 + [None] * 5 + [1.2] * 4)
    retrospective = assessed(rows, catch_target=80)["diagnostics"]["retrospective"]
    assert [past["year"] for past in retrospective] == [2005, 2006, 2007, 2011, 2012, 2013]


def test_a_comparison_runs_each_rule_that_it_can_and_says_what_the_others_lack():
    path = write_csv("ling.csv", steady(TAC=90, Biomass={2001: "<5", "else": 900}))
    settings = {"reference_years": "2000-2004", "m": 0.2, "f_msy": 0.2, "unfished_biomass": 1000}
    record = tier4cli.compare(tier4cli.read_stock(path, settings=settings)).to_dict()
    answers = {entry["rule"]: entry for entry in record["rules"]}
    lacks = {entry["rule"]: entry["lacks"] for entry in record["unavailable"]}
    assert (record["stock"], sorted([*answers, *lacks])) == ("ling", sorted(RULES))
    assert [answers[rule]["result"]["rbc"] for rule in ("tier4", "cpue-slope")] == approx([100, 90])
    assert codes(answers["tier4"]) & {"unused-setting"} == set()
    assert (lacks["msy"], lacks["lbspr"][0]) == (["b_msy"], "Lengths data")
    (fault,) = lacks["forty-ten"]
    assert fault.startswith("E3 ")
    assert "not a number" in fault
