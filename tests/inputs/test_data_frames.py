"""R's files and Parquet, as stocks and as logbooks. tests/data/r/make.R wrote the R files, whose data are made up."""

import datetime
import gzip
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pandas
import pytest
from pytest import approx

import tier4cli
from tests.logbooks import index_of, refused, shot_rows, standardised, worked_rows
from tests.support import write_csv
from tier4cli.inputs.formats import limits, open_file

needs_pyarrow = pytest.mark.skipif(not find_spec("pyarrow"), reason="the extra `parquet` is not installed")
R_FILES = Path(__file__).parents[1] / "data" / "r"
WORKED_INDEX = [1.441736, 0.955103, 0.603160]
REFERENCE = {"reference_years": "2001-2002"}
ANNUAL = [["Year", "Catch", "CPUE"], [2001, 100, 2], [2002, 100, 2], [2003, 80, 1.5], [2004, 60, 1]]


def frame_of(rows):
    return pandas.DataFrame(rows[1:], columns=rows[0])


@pytest.mark.parametrize("name", ["shots.rds", "shots_as_text.rds", "shots_version_2.rda"])
def test_a_logbook_in_each_of_rs_formats(name):
    assert index_of(standardised(R_FILES / name)) == approx(WORKED_INDEX, abs=1e-6)


def test_each_kind_of_column_is_what_r_would_print():
    (sheet,) = open_file(R_FILES / "kinds.rds")[1]
    columns = {
        heading: [sheet.rows[row].get(number) for row in (2, 3, 4)]
        for number, heading in sheet.rows[1].items()
    }
    assert columns == {
        "descending": [2003, 2002, 2001],
        "deferred": [100_000, None, 7],
        "text": ["Sjöfn", None, "Māori"],
        "factor": ["b", None, "a"],
        "years": ["2002", "2001", "2002"],
        "logical": ["TRUE", None, "FALSE"],
        "whole": [1, None, 3],
        "long": ["12345678901234567", None, "5"],
        "idate": [datetime.datetime(2021, 5, 30), None, datetime.datetime(1969, 12, 31)],
        "hobart": [datetime.datetime(2021, 1, 1, 0, 30), None, datetime.datetime(2021, 7, 1, 0, 30)],
        "hours": [1.5, None, 2],
        "list": ["(not a plain column)"] * 3,
    }


def test_a_workspace_gives_its_data_frames_and_nothing_else():
    assert [sheet.name for sheet in open_file(R_FILES / "workspace.RData")[1]] == [
        "shots",
        "fleet",
        "more[[1]]",
    ]


def test_of_two_logbooks_neither_is_preferred_for_having_more_columns():
    message = refused(R_FILES / "workspace.RData")
    assert '"shots" and "more[[1]]". Name one with data_sheet' in message
    record = standardised(R_FILES / "workspace.RData", data_sheet="shots")
    assert index_of(record) == approx(WORKED_INDEX, abs=1e-6)
    assert "unused-setting" not in [warning["code"] for warning in record["warnings"]]
    assert len(standardised(R_FILES / "workspace.RData", data_sheet="more[[1]]")["index"]) == 2
    assert 'No one sheet is called "shot"' in refused(R_FILES / "workspace.RData", data_sheet="shot")


def test_a_stock_names_the_data_frame_of_its_logbook():
    path = write_csv("ling.csv", [row[:2] for row in ANNUAL])
    record = standardised(path, logbook=str(R_FILES / "workspace.RData"), logbook_sheet="shots")
    assert index_of(record) == approx(WORKED_INDEX, abs=1e-6)


@needs_pyarrow
def test_a_stock_with_its_years_as_row_names():
    frame_of(ANNUAL).to_parquet("annual.parquet")
    for path in (R_FILES / "annual.rds", "annual.parquet"):
        (result,) = tier4cli.Project(path, settings=REFERENCE).assess()
        assert result.rbc == approx(100 * (6.5 / 4 - 2 * 20 / 48) / (2 - 2 * 20 / 48))


def test_stray_files_in_a_folder_of_stocks_are_passed_over():
    Path("stocks").mkdir()
    write_csv("stocks/ling.csv", ANNUAL)
    Path("stocks/ling.toml").write_text("")
    for name in (".RData", "old.RData", "ling.rds", "cache.parquet"):
        shutil.copy(R_FILES / "no_table.rda", Path("stocks", name))
    shutil.copy(R_FILES / "annual.rds", "stocks/dory.rds")

    def assessed():
        advice = tier4cli.Project("stocks", settings=REFERENCE).assess()
        assert not advice.failed
        return [result.stock.name for result in advice]

    assert assessed() == ["ling"]
    Path("stocks/dory.toml").write_text("")
    assert assessed() == ["dory", "ling"]


def test_a_folder_of_nothing_but_r_files_is_read_and_rolled_forward():
    Path("stocks").mkdir()
    shutil.copy(R_FILES / "annual.rds", "stocks/dory.rds")
    project = tier4cli.Project("stocks", settings=REFERENCE)
    project.roll_forward("next")
    assert tier4cli.Project("next").assess()["dory"].rbc == approx(project.assess()["dory"].rbc)


@needs_pyarrow
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(monkeypatch):
    assert "has no data frame" in refused(R_FILES / "no_table.rda")
    for name in ("text.rds", "text.parquet"):
        Path(name).write_text("Year,Catch\n")
        assert "Check its ending" in refused(name)
    whole = gzip.decompress((R_FILES / "shots.rds").read_bytes())
    for length in range(2, len(whole), 7):
        Path(f"{length}.rds").write_bytes(whole[:length])
        assert "damaged" in refused(f"{length}.rds")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    assert "unpacks to more than the limit" in refused(shutil.copy(R_FILES / "shots.rds", "large.rds"))


@needs_pyarrow
def test_parquet_gives_the_index_of_the_same_records_as_text():
    rows = shot_rows()
    frame = frame_of(rows).astype({"Effort": "float32", "Zone": "category", "Depth": "Int16"})
    frame["Vessel"] = 10**17 + frame["Vessel"].factorize()[0]
    frame["Date"] = [datetime.date(year, month, 1) for year, month, *_ in rows[1:]]
    frame["Tags"] = [[1, 2]] * len(frame)
    frame.drop(columns=["Year", "Month"]).to_parquet("shots.parquet")
    assert index_of(standardised("shots.parquet")) == approx(index_of(standardised(rows)))


@needs_pyarrow
def test_parquet_without_pyarrow_says_what_to_install(monkeypatch):
    frame_of(worked_rows()).to_parquet("shots.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install pyarrow" in refused("shots.parquet")
