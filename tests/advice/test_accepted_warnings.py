"""Warnings that have been reviewed, and how the terminal and the paper give the others."""

import re
from pathlib import Path

import pytest

from tests import surface
from tests.documents import text_of
from tests.support import (
    REFERENCE,
    ROOT,
    SAMPLES,
    assessed,
    codes,
    refusal,
    steady,
    stock_book,
    table,
    write_csv,
    write_text,
)
from tier4cli.base.warning_codes import CODES

FILLED = steady(Discards={2003: None, "else": 5})
"""A stock whose one warning is discards-filled."""
ACCEPTING = {"accepted_warnings": "discards-filled"}


def accepted(record):
    return {warning["code"] for warning in record["accepted_warnings"]}


def test_the_known_codes_are_those_of_the_manual_and_the_source():
    rows = re.findall(r"^\| (`.+?`) \|", (ROOT / "docs" / "warnings.md").read_text("utf-8"), re.MULTILINE)
    assert set(re.findall(r"[a-z-]+", " ".join(rows))) | surface.warning_codes() == CODES


def test_an_accepted_warning_moves_is_counted_and_passes_strict(tier4):
    tier4("assess", stock_book("a.xlsx", FILLED), "--strict", status=1)
    path = stock_book("a.xlsx", FILLED, **ACCEPTING)
    record = tier4("assess", path, "--strict", "--json").json
    assert (codes(record), accepted(record)) == (set(), {"discards-filled"})
    for command in ("assess", "batch", "check"):
        said = tier4(command, path, "--strict").said
        assert "1 accepted warning: discards-filled." in said and "Discards are blank" not in said
    assert "Reviewed and accepted: Discards are blank for 2003" in text_of(
        Path("tier4-results/meeting-audit.html")
    )


@pytest.mark.parametrize("typed", ['"[Discards_Filled]; outlier"', '["outlier", "discards-filled"]'])
def test_the_codes_may_be_text_or_a_list(typed):
    write_text("a.toml", f"accepted_warnings = {typed}")
    assert accepted(assessed(write_csv("a.csv", FILLED), **REFERENCE)) == {"discards-filled"}


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("discard-filled", "Did you mean discards-filled?"),
        ("below-limit", "cannot be accepted"),
        ("review-triggered", "cannot be accepted"),
    ],
)
def test_a_code_that_is_unknown_or_reports_the_advice_is_refused(code, words):
    refused = refusal(stock_book("a.xlsx", accepted_warnings=f"outlier, {code}"))
    assert "B2  accepted_warnings" in refused and words in refused


@pytest.mark.parametrize("accepting", [2, 3])
def test_a_groups_own_warning_is_accepted_only_by_all_its_stocks(tier4, accepting):
    for number in range(3):
        listed = {"accepted_warnings": "large-group"} if number < accepting else {}
        stock_book(f"stocks/{number}.xlsx", quota_group="G", **listed)
    (group,) = tier4("batch", "stocks", "--json", "--strict", status=int(accepting < 3)).json["quota_groups"]
    assert (accepted if accepting == 3 else codes)(group) == {"large-group"}


def test_a_sensitivity_gives_only_what_the_base_case_lacks_accepted_or_not(tier4):
    path = stock_book("a.xlsx", FILLED, accepted_warnings="discards-filled, reference-overlaps-recent")
    record = tier4("assess", path, "--json", "--strict", "--sensitivity", "reference_years=2008-2012").json
    assert codes(record["sensitivities"][0]) == {"reference-overlaps-recent"}


def test_next_year_keeps_the_list_and_asks_for_its_review(tier4):
    said = tier4("new", "next.xlsx", "--from", stock_book("a.xlsx", FILLED, **ACCEPTING)).said
    assert "accepted_warnings is last year's" in said
    assert accepted(assessed("next.xlsx")) == {"discards-filled"}


def test_a_simulation_accepts_the_stocks_warnings(tier4):
    path = stock_book("a.xlsx", FILLED, simulation_years=2, **ACCEPTING)
    record = tier4("simulate", path, "--json", "--replicates", "4").json
    assert accepted(record) == {"discards-filled"} and "discards-filled" not in codes(record)


@pytest.mark.parametrize("command", ["batch", "check"])
def test_the_terminal_gives_a_shared_warning_once_with_each_stocks_figures(tier4, command):
    stock_book("stocks/ling.xlsx", FILLED)
    stock_book("stocks/dory.xlsx", FILLED)
    stock_book("stocks/oreo.xlsx", steady(Discards={2003: None, 2009: None, "else": 25}))
    said = tier4(command, "stocks").said
    assert said.count("[discards-filled]") == 1
    assert "3 warnings - dory and ling: Discards are blank for 2003, and were taken as 4.8%" in said
    assert "Likewise oreo (2003 and 2009; 20.0%)." in said


def test_so_it_does_one_that_their_sensitivities_share(tier4):
    for name in ("ling", "dory"):
        stock_book(f"stocks/{name}.xlsx")
    said = tier4("batch", "stocks", "--strict", "--sensitivity", "reference_years=2008-2012").said
    assert "2 warnings in the sensitivities alone - dory (" in said
    assert said.count("[reference-overlaps-recent]") == 1


def test_check_fits_the_example_fishery_on_a_screen(tier4):
    brief, full = (tier4("check", SAMPLES / "fishery", *flags) for flags in ([], ["--verbose"]))
    assert len((brief.out + brief.err).splitlines()) <= 60
    assert "Kelp Boarfish" in brief.out
    assert ["what became of each column" in outcome.out for outcome in (brief, full)] == [False, True]


def test_the_paper_says_what_a_query_is_about_and_asks_for_no_review(tier4):
    rows = steady(Catch=[100] * 5 + [25] * 9, CPUE=[1.2] * 5 + [0.7] * 9, Recreational=5)
    tier4("batch", stock_book("a.xlsx", rows))
    paper = text_of(Path("tier4-results/meeting-paper.html"))
    assert "A query is open about a column of data that was not used." in paper
    assert "inconsistent-targets" in text_of(Path("tier4-results/meeting-audit.html"))
    assert not re.search("review the reference", paper, re.IGNORECASE)


@pytest.mark.parametrize(("tac", "is_doubtful"), [(120, False), (2000, False), (120_000, True), (0.12, True)])
def test_a_tac_with_no_unit_is_doubted_only_if_tonnes_are_implausible(tac, is_doubtful):
    record = assessed(table({"Catch (kg)": 100_000, "CPUE": 1, "TAC": tac}))
    assert ("assumed-units" in codes(record)) == is_doubtful
