"""Shots of several rows, and the records that a meeting asks to do without.

Each answer is that of a plain logbook which has just the records that are meant.
"""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import tier4cli
from tests.logbooks import changed, index_of, refused, shot_rows, standardised, without
from tests.support import assessed, codes, column, message, refusal, write_book, write_csv
from tier4cli.inputs.logbooks import ahead, reader, text_files

YEARS = range(2000, 2010)
DELTA = {"distribution": "delta-gamma", "terms": "Vessel"}


def numbered(rows):
    """Hauls are numbered afresh each year."""
    hauls = Counter()
    return changed(rows, "Haul", lambda shot: hauls.update([shot["Year"]]) or hauls[shot["Year"]])


ROWS, WITH_ZEROS = numbered(shot_rows()), numbered(shot_rows(zeros=0.3))


def where(rows, test):
    return [rows[0], *(row for row in rows[1:] if test(dict(zip(rows[0], row, strict=True))))]


def having(rows, **values):
    for heading, value in values.items():
        rows = changed(rows, heading, value if callable(value) else lambda _, value=value: value)
    return rows


def assert_same(record, rows, **settings):
    plain = standardised(rows, **settings)
    assert index_of(record) == approx(index_of(plain))
    assert record["records"] == record["selection"][-1]["records"] == plain["records"]
    assert record["selection"][-1]["catch"] == approx(plain["selection"][-1]["catch"])


def by_sex(rows, **of_males):
    females = having(rows, Sex="F", catch_kg=lambda shot: shot["catch_kg"] * 0.75)
    return females + having(rows, Sex="M", catch_kg=lambda shot: shot["catch_kg"] / 4, **of_males)[1:]


def test_the_rows_of_a_shot_are_added():
    assert_same(standardised(by_sex(ROWS), logbook_shot="Haul"), ROWS)
    header, *rows = by_sex(ROWS, Effort=None)
    assert_same(standardised([header, *reversed(rows)], logbook_shot="Haul"), ROWS)


def test_the_first_row_of_a_shot_is_taken():
    again = ROWS + where(ROWS, lambda shot: shot["Year"] > 2006 and shot["catch_kg"] > 5000)[1:]
    assert "shot_rows = first" in message(standardised(again), "repeated-shots")
    assert_same(standardised(again, logbook_shot="Haul", shot_rows="first"), ROWS)
    assert "shot_rows" in message(standardised(ROWS, shot_rows="first"), "unused-setting")


def test_a_key_that_is_too_coarse_is_refused_with_the_column_to_add():
    rows = by_sex(without(having(ROWS, Shot=lambda shot: (shot["Haul"] - 1) % 4), "Haul"))
    assert "differ in Vessel, so they are not one shot. Add Vessel to" in refused(rows, logbook_shot="Shot")
    assert "Rows 2 and 3 have the same year and Trip, but differ in Effort" in refused(
        rows, logbook_shot="Trip"
    )
    assert "Add Shot to logbook_shot" in refused(rows, logbook_shot="Trip")
    assert "Add Sex to logbook_shot, or leave it" in refused(rows, logbook_shot="Trip, Shot", terms="Sex")
    assert_same(standardised(rows, logbook_shot="Trip, Shot"), ROWS)


def test_rows_with_no_key_are_dropped_and_counted():
    rows = having(ROWS, Haul=lambda shot: shot["Haul"] if shot["Haul"] > 20 else None)
    assert '"No Year or Haul" (200)' in message(standardised(rows, logbook_shot="Haul"), "records-dropped")


@pytest.mark.parametrize("heading", ["Species", "Art"])
def test_a_shot_with_no_row_of_the_species_is_a_zero(heading):
    ling = where(having(WITH_ZEROS, **{heading: "Ling"}), lambda shot: shot["catch_kg"])
    rows = ling + having(WITH_ZEROS, **{heading: "Dory"}, catch_kg=7)[1:]
    settings = {"logbook_shot": "Haul", "logbook_select": f"{heading}: Ling; Zone: 10, 20"}
    in_zones = where(WITH_ZEROS, lambda shot: shot["Zone"] < 30)
    assert_same(standardised(rows, **settings, **DELTA), in_zones, **DELTA)
    assert_same(standardised(rows, **settings), in_zones)


def test_a_year_with_no_catch_is_a_zero_under_a_delta_model():
    """With Year alone, the delta-gamma index is each year's mean catch rate."""
    rows = having(WITH_ZEROS, catch_kg=lambda shot: shot["catch_kg"] * (shot["Year"] != 2008))
    rates = np.array([np.mean([row[8] / row[7] for row in rows[1:] if row[0] == year]) for year in YEARS])
    settings = {"distribution": "delta-gamma", "terms": "off"}
    record = standardised(rows, **settings)
    assert index_of(record) == approx(rates / rates.mean())
    assert record["index"][8] == {"year": 2008, "cpue": 0, "records": 60} | dict.fromkeys(
        ["cv", "se_log", "geomean"]
    )
    assert record["records"] == record["selection"][-1]["records"] == 600
    assert "2008" in message(record, "zero-cpue") and "year-left-out" not in codes(record)
    assessment = assessed(stock(rows), **settings)
    assert column(assessment, "cpue") == approx(index_of(record))
    assert assessment["diagnostics"]["interval"]["low"] < assessment["result"]["rbc"]
    written = tier4cli.standardise("shots.csv", settings=DELTA).write(formats="html,docx")
    assert not any(
        "nan" in path.read_text("utf-8").split() for path in written.paths if path.suffix == ".csv"
    )


def test_without_a_vessel_and_a_year():
    kept = where(ROWS, lambda shot: shot["Vessel"] != "Tern" and shot["Year"] != 2004)
    dated = without(having(ROWS, Date=lambda shot: f"{shot['Year']}-0{shot['Month']}-15"), "Year")
    for rows in (ROWS, dated):
        record = standardised(rows, logbook_exclude="Vessel: tern; Year: 2004")
        assert_same(record, kept)
        assert [step["step"] for step in record["selection"][1:3]] == ["Vessel is [withheld]", "Year is 2004"]
    assert "No record has value number 2" in refused(ROWS, logbook_exclude="Vessel: Tern, Turn")


def test_without_small_catches():
    least = sorted(row[8] for row in ROWS[1:])[100]
    assert_same(standardised(ROWS, min_catch=least), where(ROWS, lambda shot: shot["catch_kg"] >= least))
    halves = standardised(by_sex(ROWS), logbook_shot="Haul", min_catch=least)
    assert halves["records"] == 500
    assert "which a delta model needs" in refused(WITH_ZEROS, min_catch=1, **DELTA)


def test_min_catch_does_not_hide_the_zeros():
    rows = having(ROWS, catch_kg=lambda shot: shot["catch_kg"] * (shot["Year"] < 2007 or shot["Haul"] % 2))
    assert "zeros-dropped" in codes(standardised(rows, min_catch=30))


def test_the_core_fleet_is_counted_among_the_records_that_are_fitted():
    def visitor(name, years, catches):
        return [[year, 1, name, 0, 10, 150, -38, 2, catch, 0] for year in years for catch in catches]

    core = ROWS + visitor("Just", YEARS[:3], [5, 6])
    strays = (
        visitor("Brief", YEARS[:2], [5, 6, 7]) + visitor("Rare", YEARS, [5]) + visitor("Idle", YEARS, [5, 0])
    )
    assert_same(standardised(core + strays, core_years=3, core_records=2), core)
    assert "needs a column of vessels" in refused(without(ROWS, "Vessel"), core_years=2)
    assert "No record is left" in refused(ROWS, core_years=11)


def stock(rows, **settings):
    write_csv("shots.csv", rows)
    parts = [[name, zone, "Cwth"] for name in ("Ling", "Dory") for zone in (10, 20)]
    data = [
        ["Year", "Species", "Zone", "Sector", "Catch"],
        *([year, *part, 50] for year in YEARS for part in parts),
    ]
    stated = {"logbook": "shots.csv", "reference_years": "2000-2003", "select": "Species: Ling"} | settings
    return write_book("mixed.xlsx", Data=data, Settings=stated.items())


TWO_SPECIES = having(ROWS, Species="Ling") + having(numbered(shot_rows(seed=2)), Species="Dory")[1:]


@pytest.mark.parametrize("name", ["Basket", "Ling"])
def test_a_basket_must_say_whose_records_give_its_cpue(name):
    path = stock(TWO_SPECIES, select="Species: Ling, Dory", stock=name)
    assert "logbook_select = Species: Ling; or list them all" in refusal(path)
    assert column(assessed(path, logbook_select="same"), "cpue") == approx(
        index_of(standardised(without(TWO_SPECIES, "Species")))
    )


def test_same_takes_the_parts_of_select_that_the_logbook_has():
    path = stock(TWO_SPECIES, select="Species: Ling; Zone: 10; Sector: Cwth", logbook_select="Same")
    record = assessed(path)
    assert column(record, "cpue") == approx(
        index_of(standardised(where(ROWS, lambda shot: shot["Zone"] == 10)))
    )
    assert record["settings"]["logbook_select"] == "Species: Ling; Zone: 10"
    tier4cli.Project(path).roll_forward("next.xlsx")
    assert column(assessed("next.xlsx"), "cpue")[:10] == approx(column(record, "cpue"))


def test_a_fit_is_made_again_only_if_the_file_or_its_settings_change(monkeypatch):
    fits, fit = [], reader.standardise
    monkeypatch.setattr(reader, "standardise", lambda *arguments: fits.append(1) or fit(*arguments))
    runs = {
        "a": {"discount": 0.2},
        "b": {"logbook_exclude": "Vessel: Tern"},
        "c": {"logbook_exclude": "Vessel: Petrel"},
    }
    project = tier4cli.Project(stock(ROWS), sensitivities=runs)
    (first,) = project.assess().to_dict()["stocks"]
    assert len(fits) == len({run["rbc"] for run in first["sensitivities"]}) == 3
    assert project.assess().to_dict()["stocks"] == [first] and len(fits) == 3
    write_csv("shots.csv", shot_rows(seed=2))
    assert project.assess().to_dict()["stocks"][0]["result"]["rbc"] != first["result"]["rbc"]


def test_the_stocks_of_a_long_logbook_are_fitted_ahead_with_the_same_results(monkeypatch):
    write_csv("in/shots.csv", TWO_SPECIES)
    stocks = [["Stock", "terms"], ["Ling"], ["Dory", "Zone"], ["Warehou"]]
    catches = [["Stock", "Year", "Catch"], *([row[0], year, 100] for row in stocks[1:] for year in YEARS)]
    settings = {"logbook": "shots.csv", "reference_years": "2000-2003"}
    write_book("in/fishery.xlsx", Stocks=stocks, Catch=catches, Settings=settings.items())
    project = tier4cli.Project("in", sensitivities={"a": {"discount": 0.2}, "b": {"min_catch": 2000}})
    one_by_one = project.assess().to_dict()
    reader._fits.clear()
    monkeypatch.setattr(ahead, "_LONG_BYTES", 0)
    fits, fit, told = [], reader.standardise, []
    monkeypatch.setattr(reader, "standardise", lambda *arguments: fits.append(len(told)) or fit(*arguments))
    assert project.assess(progress=lambda *step: told.append(step)).to_dict() == one_by_one
    assert len(fits) == 4 and max(fits) <= told.index(("Standardising", 1))
    assert [failure["stock"] for failure in one_by_one["failed"]] == ["Warehou"]


def test_one_stock_tells_its_progress_through_a_long_logbook(monkeypatch):
    monkeypatch.setattr(ahead, "_LONG_BYTES", 0)
    told = []
    tier4cli.Project(stock(ROWS)).assess_alone(progress=lambda *step: told.append(step))
    assert told == [("Reading the logbook", 1), ("Standardising", 1)]


def test_a_faulty_logbook_is_read_once_too(monkeypatch):
    reads, read = [], text_files.read
    monkeypatch.setattr(text_files, "read", lambda *arguments: reads.append(1) or read(*arguments))
    path = stock([*ROWS, [*ROWS[1], "stray"]])
    assert refusal(path) == refusal(path) and len(reads) == 1
    assert assessed(stock(ROWS))["result"]["rbc"] > 0
