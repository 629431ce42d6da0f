"""`tier4 standardise` on a fishery or a folder, and what the meeting paper says of an index. All data are made up."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

import tier4cli
from tests.documents import text_of
from tests.logbooks import changed, index_of, shot_rows, standardised
from tests.report.test_standardisation import SECRETS, everything_in
from tests.support import table, typed, write_book, write_csv

YEARS = range(2000, 2010)
LING = changed(shot_rows(), "Species", lambda record: "Ling")
DORY = changed(shot_rows(seed=2), "Species", lambda record: "Dory")
DORY = changed(
    DORY, "catch_kg", lambda shot: 0 if shot["Year"] > 2005 and shot["Trip"] % 2 else shot["catch_kg"]
)
"""Half of the dory's trips catch nothing from 2006."""


def tonnes(rows, year):
    return sum(row[8] for row in rows[1:] if row[0] == year) / 1000


def fishery(*more_stocks, ling_landed=2.0):
    """The ling's landings are `ling_landed` times its catch in the logbook."""
    write_csv("shots.csv", [*LING, *DORY[1:]])
    stocks = [("Ling", "shots.csv"), ("Dory", "shots.csv"), *more_stocks]
    catches = [
        (name, year, ling_landed * tonnes(LING, year) if name == "Ling" else 1000)
        for name, _ in stocks
        for year in YEARS
    ]
    return write_book(
        "fishery.xlsx",
        Stocks=[("Stock", "logbook"), *stocks],
        Catch=[("Species", "Year", "Catch"), *catches],
        Settings=[("reference_years", "2000-2003")],
    )


def test_each_stock_has_the_index_that_it_has_alone(tier4):
    record = tier4("standardise", fishery(("Oreo", None), ("Gemfish", "shots.csv")), "--json", status=1).json
    assert [stock["stock"] for stock in record["stocks"]] == ["Dory", "Ling"]
    assert [failure["stock"] for failure in record["failed"]] == ["Gemfish"]
    assert record["without_logbook"] == ["Oreo"]
    assert (
        tier4("standardise", "fishery.xlsx", "--json", *typed(stock="Ling")).json["index"]
        == record["stocks"][1]["index"]
    )
    result = tier4cli.Project("fishery.xlsx").standardise()
    assert result.to_dict() == record == tier4cli.standardise("fishery.xlsx").to_dict()
    assert list(result.index.query("stock == 'Ling'").cpue) == approx(index_of(standardised(LING)))


def test_the_summary_says_which_deserve_a_second_look_and_no_output_names_a_vessel(tier4):
    path = fishery(("Gemfish", "shots.csv"))
    selection = typed(
        logbook_select="Vessel: Petrel, Kestrel, Tern, Halcyon, Albacore", logbook_exclude="Vessel: Tern"
    )
    said = tier4("standardise", path, "--format", "html,docx,pdf", "--out", "out", *selection, status=1).said
    files = sorted(Path("out").iterdir())
    assert [file.name for file in files] == [
        "cpue-dory.csv",
        "cpue-ling.csv",
        *(f"cpue-paper.{ending}" for ending in ("docx", "html", "json", "pdf")),
    ]
    for ending in ("html", "docx", "pdf"):
        words = text_of(f"out/cpue-paper.{ending}")
        assert "Of the 2 indices, 1 deserves a second look" in words
        assert re.search(r"Dory: ?shots with no catch are left out \(-\d\d%\)", words)
        assert "No index could be made for Gemfish" in words
    texts = [text_of(file) if file.suffix == ".pdf" else everything_in(file) for file in files]
    texts.append(Path("out/cpue-paper.html").read_text("utf-8"))
    assert [leak for words in (said, *texts) for leak in SECRETS.findall(words)] == []


def test_the_catch_is_set_against_the_landings(tier4):
    assert (
        "Ling: its records hold 250% of the landings" in tier4("standardise", fishery(ling_landed=0.4)).said
    )
    tier4("standardise", "fishery.xlsx", *typed(stock="Ling"))
    for name in ("cpue-paper", "fishery-ling-cpue"):
        assert f"{tonnes(LING, 2003):.1f} 250% 0.0%" in text_of(f"tier4-results/{name}.html")


def stock_in_folder(name, logbook=None, **settings):
    Path("stocks").mkdir(exist_ok=True)
    write_csv(f"stocks/{name}.csv", table({"Catch": 100}, YEARS))
    settings |= {"reference_years": "2000-2003"} | ({"logbook": f"{name}_shots.csv"} if logbook else {})
    Path(f"stocks/{name}.toml").write_text("\n".join(f'{key} = "{value}"' for key, value in settings.items()))
    if logbook:
        write_csv(f"stocks/{name}_shots.csv", logbook)


def test_a_folder_is_written_again_and_an_index_that_is_left_stale_is_named(tier4):
    stock_in_folder("ling", LING)
    stock_in_folder("dory", DORY)
    stock_in_folder("oreo")
    tier4("standardise", "stocks")
    assert json.loads(Path("tier4-results/cpue-paper.json").read_text())["without_logbook"] == ["oreo.csv"]
    stock_in_folder("dory", DORY, terms="Moon")
    said = tier4("standardise", "stocks", "--through", "2008", status=1).said
    assert "moved aside" not in said and re.search(r"from an earlier run: \S+cpue-dory.csv", said)
    stock = tier4cli.read_stock(catch="stocks/oreo.csv", cpue="tier4-results/cpue-ling.csv")
    assert list(stock.series["cpue"].readings) == list(YEARS[:-1])


def test_a_year_with_no_catch_is_a_zero_with_no_error(tier4):
    rows = changed(DORY, "catch_kg", lambda shot: shot["catch_kg"] * (shot["Year"] < 2009))
    stock_in_folder("dory", rows, distribution="delta-gamma")
    tier4("standardise", "stocks")
    assert Path("tier4-results/cpue-dory.csv").read_text("utf-8").splitlines()[-1] == "2009,0.0,,"
    assert "the index is 0, since nothing was caught" in text_of("tier4-results/cpue-paper.html")


def test_two_stocks_of_one_name_keep_their_own_files():
    stock_in_folder("east", LING, stock="Ling")
    stock_in_folder("west", LING, stock="Ling", depth_range="100-180")
    stock_in_folder("east_again", LING, stock="Ling")
    paths = tier4cli.standardise("stocks").write().paths
    assert [path.name for path in paths if path.suffix == ".csv"] == ["cpue-ling.csv", "cpue-ling-2.csv"]


def test_with_no_index_nothing_is_written(tier4):
    stock_in_folder("oreo")
    assert "No stock here names a logbook" in tier4("standardise", "stocks", status=1).err
    stock_in_folder("ling", LING, terms="Moon")
    assert "Moon" in tier4("standardise", "stocks", status=1).err
    with pytest.raises(tier4cli.InputError, match="Moon"):
        tier4cli.standardise("stocks").write()
    assert not Path("tier4-results").exists()


def test_the_meeting_paper_says_how_each_index_was_made(tier4):
    tier4("batch", fishery())
    words = text_of("tier4-results/meeting-paper.html")
    assert "600 of the 1,200 in shots.csv, 2000-2009" in words
    assert "Lognormal, of catch_kg / Effort, with Year, Vessel" in words
    assert "check found that shots with no catch are left out" in words and "passed all four checks" in words
