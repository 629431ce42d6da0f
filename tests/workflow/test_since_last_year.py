"""This year against last: the account, the warnings, and the safety of last year's results."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from tests.cli.test_commands import files
from tests.documents import text_of
from tests.support import REFERENCE, codes, example, message, stock_book, table, write_csv
from tier4cli import Project
from tier4cli.report.document import Table
from tier4cli.report.papers import since_last_year


def stock(path, last_year, /, catch=100, **settings):
    """Its CPUE stays at the target, so its RBC is its catch."""
    years = range(2000, last_year + 1)
    return stock_book(path, table({"Catch": catch, "CPUE": 1.2}, years), **settings)


def previous_rbcs(outcome):
    return {row["name"]: row["previous_rbc"] and approx(row["previous_rbc"]) for row in outcome.json["table"]}


@pytest.fixture
def two_years(tier4):
    stock("2014/ling.xlsx", 2013, commentary="Catches were steady.\nThe survey was late.")
    stock("2014/dory.xlsx", 2013, commentary="Nothing to add.")
    stock("2014/oreo.xlsx", 2013)
    tier4("batch", "2014", "--out", "results")
    revised = {2003: 105, 2004: 90, "else": 100}
    stock("2015/ling.xlsx", 2014, revised, commentary="Catches  were steady.\nIt was on time.", discount=0.1)
    stock("2015/dory.xlsx", 2013, commentary="Nothing to add.")
    stock("2015/perch.xlsx", 2014)


@pytest.mark.parametrize("previous", ["results", "2014"])
def test_the_terminal_gives_the_account(tier4, two_years, previous):
    account = tier4("batch", "2015", "--previous", previous).said.partition("Since last year")[2]
    expected = [
        "Added: perch.",
        "Missing: oreo.",
        "No new year of data: dory.",
        "word for word last year's: dory and ling (1 of 2 paragraphs).",
        "ling Landings 2003-2004 2004 100 90",
        "discount 0.15 0.1 ling",
    ]
    assert [words for words in expected if words not in account] == []


def test_the_record_has_the_account_only_with_previous(two_years):
    batch = Project("2015/ling.xlsx", previous="results").assess().batch
    for assessed, tables in ((batch, 3), (replace(batch, previous=None), 2)):
        blocks = since_last_year.in_record(assessed, lists_every_revision=True)
        assert sum(isinstance(block, Table) for block in blocks) == tables
    assert (
        since_last_year.in_record(Project("2015/ling.xlsx").assess().batch, lists_every_revision=True) == []
    )


def test_the_audit_has_the_account(tier4, two_years):
    tier4("batch", "2015", "--previous", "results")
    account = text_of("tier4-results/meeting-audit.html").rpartition("Since last year")[2]
    assert all(words in account for words in ("perch", "oreo", "word for word", "ling: revised data"))


def test_only_a_stock_with_no_new_year_warns(tier4, two_years):
    stocks = tier4("batch", "2015", "--previous", "results", "--json").json["stocks"]
    assert {one["stock"]: codes(one) for one in stocks} == {
        "dory": {"no-new-year"},
        "ling": set(),
        "perch": set(),
    }


@pytest.mark.parametrize(
    ("then", "now", "warns"),
    [
        ({"previous_tac": 62.5}, {}, True),
        ({"lapsed_tac": 62.5}, {}, True),
        ({"previous_tac": 62.5}, {"previous_tac": 62.5}, False),
        ({"previous_tac": 62.5}, {"small_change": "off", "large_change": "off"}, False),
        ({}, {}, False),
    ],
)
def test_a_tac_that_is_no_longer_given_warns(tier4, then, now, warns):
    tier4("assess", stock("old/ling.xlsx", 2013, stock="Ling", **then), "--out", "old")
    for previous in ("old/ling.json", "old/ling.xlsx"):
        record = tier4(
            "assess", stock("ling.xlsx", 2014, stock="Ling", **now), "--previous", previous, "--json"
        )
        assert ("no-previous-tac" in codes(record.json)) == warns


def test_a_group_warns_until_one_of_its_stocks_gives_the_tac(tier4):
    stock("old/east.xlsx", 2013, quota_group="Dory", previous_tac=400)
    stock("old/west.xlsx", 2013, quota_group="Dory")
    stock("new/east.xlsx", 2014, quota_group="Dory")
    for given, expected_tac in (({}, 170), ({"previous_tac": 400}, 200)):
        stock("new/west.xlsx", 2014, quota_group="Dory", **given)
        batch = tier4("batch", "new", "--previous", "old", "--json").json
        warned = ["no-previous-tac" in codes(part) for part in (*batch["stocks"], *batch["quota_groups"])]
        assert warned == [not given] * 3
        assert batch["quota_groups"][0]["tac"]["recommended"] == approx(expected_tac)


def test_previous_takes_a_fishery_in_separate_files(tier4):
    for folder, catch, last in (("old", 40, 2013), ("new", 70, 2014)):
        rows = [(name, year) for name in ("Ling", "Dory") for year in range(2000, last + 1)]
        write_csv(f"{folder}/catch.csv", [["Stock", "Year", "Catch"], *((*row, catch) for row in rows)])
        write_csv(f"{folder}/cpue.csv", [["Stock", "Year", "CPUE"], *((*row, 1) for row in rows)])
    options = ["--catch", "new/catch.csv", "--cpue", "new/cpue.csv", "--reference-years", *REFERENCE.values()]
    assert previous_rbcs(tier4("batch", *options, "--previous", "old", "--json")) == {"Ling": 40, "Dory": 40}


def in_place(tier4, *command):
    return tier4(*(command or ("batch", "stocks", "--out", "results")), "--previous", "results", "--json")


def test_one_results_folder_serves_year_after_year(tier4):
    stock("stocks/ling.xlsx", 2013, catch=10)
    tier4("batch", "stocks", "--out", "results")
    for number, (year, catch) in enumerate([(2014, 20), (2015, 30)], 1):
        last_years = {path.name: path.read_bytes() for path in Path("results").glob("*.*")}
        stock("stocks/ling.xlsx", year, catch=catch)
        first, written = in_place(tier4), files()
        assert previous_rbcs(first) == {"ling": catch - 10}
        assert {
            path.name: path.read_bytes() for path in Path(f"results/earlier-{number}").iterdir()
        } == last_years
        assert in_place(tier4).json == first.json
        assert files() == written
        assert in_place(tier4, "assess", "stocks/ling.xlsx").json == first.json["stocks"][0]


def test_a_trial_run_before_the_new_year_is_filled_in_is_no_baseline(tier4):
    stock("stocks/ling.xlsx", 2013, catch=10)
    tier4("batch", "stocks", "--out", "results")
    for year, catch in ((2013, 15), (2014, 20), (2014, 25)):
        stock("stocks/ling.xlsx", year, catch=catch)
        assert previous_rbcs(in_place(tier4)) == {"ling": 10}
    this_years = Path("results/results.json").read_bytes()
    stock("stocks/ling.xlsx", 2014, catch=25, previous_rbc=25)  # rolled forward, and not yet filled in
    assert codes(in_place(tier4).json["stocks"][0]) == {"no-new-year"}
    assert Path("results/earlier-2/results.json").read_bytes() == this_years


@pytest.mark.parametrize("name", ["results.json", "rbc-table.csv"])
def test_export_into_last_years_folder_loses_nothing(tier4, name):
    tier4("batch", stock("stocks/ling.xlsx", 2013, catch=10), "--out", "results")
    last_years = Path("results", name).read_bytes()
    stock("stocks/ling.xlsx", 2014, catch=20)
    for _ in range(2):
        assert previous_rbcs(in_place(tier4, "export", "stocks", "--to", f"results/{name}")) == {"ling": 10}
    assert Path("results/earlier-1", name).read_bytes() == last_years


def test_results_written_among_last_years_workbooks_are_not_taken_for_last_years(tier4):
    stock("results/ling.xlsx", 2013, catch=10)
    stock("stocks/ling.xlsx", 2014, catch=20)
    assert [previous_rbcs(in_place(tier4)) for _ in range(2)] == [{"ling": 10}] * 2


def test_a_report_among_last_years_workbooks_is_kept_once(tier4):
    tier4("assess", stock("results/ling.xlsx", 2013, catch=10, stock="Ling"), "--out", "results")
    last_years = Path("results/ling.json").read_bytes()
    for _ in range(2):
        in_place(tier4, "assess", stock("ling.xlsx", 2014, stock="Ling"), "--out", "results")
    assert [path.read_bytes() for path in Path("results").glob("*/ling.json")] == [last_years]


def test_a_baseline_that_is_named_as_a_file_is_never_written_over(tier4):
    tier4("batch", stock("ling.xlsx", 2013), "--out", "results")
    before = files()
    error = tier4(
        "batch", "ling.xlsx", "--previous", "results/results.json", "--out", "results", status=1
    ).err
    assert "one of the inputs" in error and files() == before


@pytest.mark.parametrize("previous", [(), ("--previous", "2014"), ("--previous", "copy.json")])
def test_last_years_results_are_kept_although_previous_does_not_name_them(tier4, previous):
    tier4("batch", stock("2014/ling.xlsx", 2013, catch=10), "--out", "results")
    last_years = {path.name: path.read_bytes() for path in Path("results").iterdir()}
    Path("copy.json").write_bytes(last_years["results.json"])
    stock("stocks/ling.xlsx", 2014, catch=20)
    for _ in range(2):
        tier4("batch", "stocks", "--out", "results", *previous)
    assert {path.name: path.read_bytes() for path in Path("results").glob("*/*")} == last_years
    assert previous_rbcs(in_place(tier4)) == {"ling": 10}


@pytest.mark.parametrize(
    ("tacs", "settings", "previous", "expected"),
    [({}, {}, 100, {"no-previous-tac"}), ({2015: 95}, {}, 95, set()), ({}, {"previous_tac": 95}, 95, set())],
)
def test_a_tac_column_that_runs_a_year_ahead_must_gain_a_year_too(tier4, tacs, settings, previous, expected):
    def book(path, last, tacs, **settings):
        to_last = dict.fromkeys(range(2000, last + 1), 1)
        columns = {"Catch": dict.fromkeys(to_last, 100), "CPUE": to_last, "TAC": {2014: 100} | tacs}
        stock_book(path, table(columns, range(2000, 2016)), small_change=0, **settings)

    book("old/ling.xlsx", 2013, {})
    book("new/ling.xlsx", 2014, tacs, **settings)
    (ling,) = tier4("batch", "new", "--previous", "old", "--json").json["stocks"]
    assert (ling["tac"]["previous"], codes(ling)) == (previous, expected)


@pytest.mark.parametrize(
    ("tac", "is_odd"), [(0.1, True), (100_000, True), (2, False), (0, False), (900, False)]
)
def test_a_previous_tac_in_other_units_is_pointed_out(tier4, tac, is_odd):
    assert (
        "outlier" in codes(tier4("assess", stock("a.xlsx", 2013, previous_tac=tac), "--json").json)
    ) == is_odd


@pytest.mark.parametrize(
    ("settings", "expected"), [({}, {"group-changed"}), ({"quota_group_size": 2}, set())]
)
def test_a_group_that_has_lost_a_stock_says_so(tier4, settings, expected):
    for name in "abc":
        stock(f"old/{name}.xlsx", 2013, quota_group="G")
    for name in "ab":
        stock(f"new/{name}.xlsx", 2014, quota_group="G", **settings)
    (group,) = tier4("batch", "new", "--previous", "old", "--json").json["quota_groups"]
    assert (group["rbc"], codes(group)) == (approx(200), expected)


def test_a_new_year_of_cpue_alone_is_not_called_no_new_data(tier4):
    stock("old/ling.xlsx", 2013)
    stock("new/ling.xlsx", 2014, catch={2014: None, "else": 100})
    (ling,) = tier4("batch", "new", "--previous", "old", "--json").json["stocks"]
    assert "no new year of data on catch: they end in 2013" in message(ling, "no-new-year")


def test_a_setting_that_rolling_forward_replaced_with_its_value_has_not_changed(tier4):
    tier4("new", "next.xlsx", "--from", example("ices-chr"))
    record = tier4("assess", "next.xlsx", "--previous", example("ices-chr"), "--json").json
    assert record["settings"]["harvest_years"] is None
    assert record["diagnostics"]["revisions"]["settings"] == []


def test_running_an_earlier_year_again_keeps_the_later_results(tier4):
    tier4("batch", stock("stocks/ling.xlsx", 2013), "--out", "results")
    for year in (2014, 2015):
        stock("stocks/ling.xlsx", year)
        in_place(tier4)
    latest = Path("results/results.json").read_bytes()
    stock("stocks/ling.xlsx", 2014)
    in_place(tier4)
    assert Path("results/data-to-2015/results.json").read_bytes() == latest


def test_last_years_pack_is_kept_when_previous_is_its_advice():
    last_year = Project(stock("2014/ling.xlsx", 2013)).assess()
    last_year.write("results")
    paper = Path("results/meeting-paper.html").read_bytes()
    Project(stock("2015/ling.xlsx", 2014), previous=last_year).assess().write("results")
    assert Path("results/earlier-1/meeting-paper.html").read_bytes() == paper
