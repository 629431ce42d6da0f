"""Stocks and fisheries that get their CPUE from a logbook."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.logbooks import changed, index_of, shot_rows, standardised, without
from tests.support import (
    SAMPLES,
    assessed,
    codes,
    column,
    message,
    rbc,
    refusal,
    table,
    write_book,
    write_csv,
)
from tier4cli import read_stock
from tier4cli.inputs.logbooks import text_files
from tier4cli.rules.tier4.diagnostics import INTERVAL_LEVEL
from tier4cli.simulation.own_data import observed_past

ROWS, YEARS = shot_rows(), range(2000, 2010)
SETTINGS = {"logbook": "shots.csv", "reference_years": "2000-2003"}


def stock(folder=".", rows=ROWS, columns=None, **settings):
    write_csv(Path(folder, "shots.csv"), rows)
    data = table({"Catch": 100, **(columns or {})}, YEARS)
    return write_book(Path(folder, "ling.xlsx"), Data=data, Settings=(SETTINGS | settings).items())


def by_hand(cpue):
    target, recent = np.mean(cpue[..., :4], axis=-1), np.mean(cpue[..., -4:], axis=-1)
    return 100 * (recent - target * 20 / 48) / (target * 28 / 48)


def test_the_rbc_comes_from_the_logbook_beside_the_stock():
    record, index = assessed(stock("elsewhere")), standardised(ROWS)
    assert column(record, "cpue") == approx(index_of(index))
    assert column(record, "cpue_se") == approx(index_of(index, "se_log"))
    assert rbc(record) == approx(by_hand(np.array(index_of(index))))
    assert [file["name"] for file in record["provenance"]["files"]] == ["ling.xlsx", "shots.csv"]
    assert record["settings"]["terms"] == "Vessel, Depth, Month, Zone"
    assert standardised("elsewhere/ling.xlsx")["index"] == index["index"]


def test_the_csv_gives_the_same_rbc(tier4):
    tier4("standardise", stock(), "--out", "out")
    write_csv("catch.csv", table({"Catch": 100}, YEARS))
    arguments = "--catch", "catch.csv", "--cpue", "out/ling-cpue.csv", "--reference-years", "2000-2003"
    record, direct = json.loads(tier4("assess", *arguments, "--json").out), assessed("ling.xlsx")
    assert rbc(record) == approx(rbc(direct))
    assert column(record, "cpue_se") == approx(column(direct, "cpue_se"))
    assert codes(record) == codes(direct)


def test_the_interval_allows_for_years_that_err_together():
    """Two fleets are joined by a few shots, so all the early years stand or fall together."""
    rows = changed(
        ROWS, "Vessel", lambda shot: shot["Vessel"] + " II" * (shot["Year"] > 2004 and shot["Trip"] != 80)
    )
    interval, index = assessed(stock(rows=rows))["diagnostics"]["interval"], standardised(rows)
    covariance, random = np.array(index["covariance"]), np.random.default_rng(5)

    def width(covariance):
        errors = random.multivariate_normal(-np.diag(covariance) / 2, covariance, 100_000)
        tails = [(1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2]
        return np.ptp(np.quantile(by_hand(np.array(index_of(index)) * np.exp(errors)), tails))

    assert interval["high"] - interval["low"] == approx(width(covariance), rel=0.03)
    assert width(covariance) > 1.8 * width(np.diag(np.diag(covariance)))


def test_through_fits_only_the_records_of_the_time():
    earlier = standardised([ROWS[0], *(row for row in ROWS[1:] if row[0] <= 2007)])
    assert column(assessed(stock(), through=2007), "cpue") == approx(index_of(earlier))


def test_a_cpue_column_gives_way_with_a_warning():
    record = assessed(stock(columns={"CPUE": 1.0, "CV": 0.9}))
    assert column(record, "cpue_se") == approx(index_of(standardised(ROWS), "se_log"))
    assert "made from the logbook" in message(record, "column-passed-over")
    assert rbc(assessed("ling.xlsx", logbook="off")) == approx(100)


def test_a_fault_in_the_logbook_stops_only_a_rule_that_needs_it():
    path = stock(logbook="absent.csv")
    assert "absent.csv: 1 problem\n  There is no such file" in refusal(path)
    assert rbc(assessed(path, rule="recent-catch", catch_years="2000-2003", stock_status="above-msy")) > 0
    assert rbc(assessed(stock(sizes="absent.csv"))) > 0
    assert 'sheet "Settings": 1 problem\n  B3  terms names "Moon"' in refusal(stock(terms="Moon"))


def test_a_logbook_that_calls_itself_one_is_no_stock():
    rows = changed(ROWS, "Species", lambda shot: "Ling" if shot["Trip"] % 5 else "Dory")
    path = write_book("shots.xlsx", Shots=[["Logbook"], *rows])
    assert standardised(path, logbook_select="Species: Ling")["records"] == 480


def test_a_stock_with_no_logbook_has_none_of_its_settings():
    record = assessed(table({"Catch": 100, "CPUE": 1.0}), terms="Zone")
    assert "terms" not in record["settings"] and "terms" in message(record, "unused-setting")


@pytest.mark.parametrize("how", ["sheet", "toml", "command line"])
def test_a_batch_does_not_take_the_logbook_for_a_stock(tier4, how):
    stock("meeting", sizes="fish.csv", **{} if how == "sheet" else {"logbook": None})
    write_csv("meeting/fish.csv", [["Trip", "Weight"], *([at % 150, 1 + at % 7] for at in range(2000))])
    if how == "toml":
        Path("meeting/ling.toml").write_text('logbook = "shots.csv"')
    typed = ["--set", "logbook=meeting/shots.csv"] if how == "command line" else []
    files = json.loads(tier4("check", "meeting", "--json", *typed).out)["files"]
    assert [file["stock"] for file in files] == ["ling"]


def fishery(stocks, rows):
    write_csv("shots.csv", rows)
    catches = [["Stock", "Year", "Catch"], *([row[0], year, 100] for row in stocks[1:] for year in YEARS)]
    return write_book("fishery.xlsx", Stocks=stocks, Catch=catches, Settings=SETTINGS.items())


def test_a_logbook_that_serves_many_stocks_is_read_once(tier4, monkeypatch):
    ling, dory = (
        changed(shot_rows(seed=seed), "Species", lambda _, name=name: name)
        for seed, name in enumerate(["Ling", "Dory"])
    )
    stocks = [
        ["Stock", "logbook_select"],
        ["Ling"],
        ["Dory"],
        ["East", "Species: Dory; Zone: 10"],
        ["Warehou"],
    ]
    path, reads, read = fishery(stocks, ling + dory[1:]), [], text_files.read
    monkeypatch.setattr(text_files, "read", lambda *arguments: reads.append(1) or read(*arguments))
    batch = json.loads(tier4("batch", ".", "--json", status=1).out)
    assert len(reads) == 1
    expected = standardised(ling), standardised(dory), standardised(dory, logbook_select="Zone: 10")
    assert [column(one, "cpue") for one in batch["stocks"]] == [approx(index_of(one)) for one in expected]
    write_csv("shots.csv", ling)
    assert 'has Species Ling, and none is "Dory"' in refusal(path, stock="Dory")


def test_one_index_for_every_stock_draws_a_warning():
    path = fishery([["Stock", "logbook_select"], ["Ling"], ["Dory", "Zone: 10"]], ROWS)
    assert "every stock is given the same" in message(assessed(path, stock="Ling"), "assumed-column")
    assert "assumed-column" not in codes(assessed(path, stock="Dory"))


def test_select_does_not_reach_the_logbook_in_silence():
    path = stock(columns={"Zone": 10}, select="Zone: 10")
    assert "logbook_select" in message(assessed(path), "assumed-column")
    assert "assumed-column" not in codes(assessed(path, logbook_select="Zone: 10, 20"))


def test_a_sensitivity_may_change_the_model(tier4):
    record = json.loads(tier4("assess", stock(), "--sensitivity", "terms=Zone", "--json").out)
    assert record["sensitivities"][0]["rbc"] == approx(
        by_hand(np.array(index_of(standardised(ROWS, terms="Zone"))))
    )


def test_the_size_classes_feed_the_decision_tree():
    path = SAMPLES / "logbook" / "made_up_ling.csv"
    record, sizes = assessed(path, rule="decision-tree", reference_depletion=1), standardised(path)["sizes"]
    for name in ("recruits", "prime", "old"):
        assert column(record, f"cpue_{name}") == approx(index_of(sizes[name]))
    assert record["result"]["proportion_old"] == approx(sizes["proportion_old"][-1]["proportion"])
    assert "made_up_sizes.csv" in [file["name"] for file in record["provenance"]["files"]]


def test_the_example_is_small_labelled_and_clean():
    files = list((SAMPLES / "logbook").glob("made_up_*"))
    assert sum(file.stat().st_size for file in files) < 1_000_000
    assert all("made up" in file.read_text("utf-8")[:200].lower().replace("-", " ") for file in files)
    assert codes(assessed(SAMPLES / "logbook" / "made_up_ling.csv")) == set()


def test_catches_by_season_beside_shots_by_date():
    dated = without(changed(ROWS, "Date", lambda shot: f"{shot['Year']}-0{shot['Month']}-15"), "Year")
    write_csv("shots.csv", dated)
    seasons = [["Season", "Catch"], *([f"{year}/{year + 1}", 100] for year in YEARS)]
    assert "year-labels-differ" in codes(assessed(seasons, **SETTINGS))
    assert "year-labels-differ" not in codes(assessed(table({"Catch": 100}, YEARS), **SETTINGS))


def test_cpue_cv_is_the_least_error_that_a_simulation_gives_a_logbooks_index():
    observed, _ = observed_past(read_stock(stock(cpue_cv=0.3)))
    assert observed["cpue_se"] == approx([np.sqrt(np.log(1.09))] * 10)
