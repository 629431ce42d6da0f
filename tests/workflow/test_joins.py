"""Every way from files to advice gives the same figures and warnings."""

import csv
import random
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.documents import lines_of
from tests.support import codes, steady, stock_book, table, write_book, write_text
from tier4cli import Project
from tier4cli.explore.app import Explorer


def random_fishery(folder, seed, last_year):
    """Some stocks in a long table and some in files of their own, with groups, other rules and mistakes."""
    chance, years = random.Random(seed), range(2000, last_year + 1)
    listed, data = [], []
    for number in range(chance.randint(4, 7)):
        settings = {
            "stock": chance.choice([f"Stock {number}"] * 7 + ["Twin"]) if number > 2 else f"Stock {number}",
            "rule": chance.choice(["tier4", "tier4", "tier4", "cpue-slope", "ices-rb"]),
            "quota_group": chance.choice([None, None, "North", "South"]),
            "previous_tac": chance.choice([None, 150, 150, 150, 90]),
        }
        columns = {
            "Catch": [round(chance.uniform(60, 140), 1) for _ in range(20)],
            "Discards": [round(chance.uniform(0, 20), 1) for _ in range(20)],
            "CPUE": [round(chance.uniform(0.8, 1.2) * (1 - year * number / 150), 3) for year in range(20)],
        }
        if chance.random() < 0.12:
            columns["Catch"][5] = "lost"
        rows = table(columns, years)
        if number > 2:
            stock_book(
                f"{folder}/stock {number}.xlsx",
                rows,
                **{name: value for name, value in settings.items() if value},
            )
        else:
            listed.append(list(settings.values()))
            data += [[settings["stock"], *row] for row in rows[1:]]
    write_book(
        f"{folder}/fishery.xlsx",
        Stocks=[list(settings), *listed],
        Settings=[("reference_years", "2000-2004")],
        Data=[["Species", *rows[0]], *data],
    )


@pytest.mark.parametrize("seed", range(8))
def test_check_batch_export_the_live_page_and_python_agree(tier4, seed):
    random_fishery("last", seed, 2013)
    random_fishery("now", seed, 2014)
    previous = "last" if seed % 2 else None
    project = Project("now", previous=previous, settings={"discount": 0.1})
    advice, found = project.assess(), project.check()
    arguments = ["now", "--set", "discount=0.1", "--json", *(["--previous", previous] if previous else [])]
    status = int(bool(advice.failed))

    batch = tier4("batch", *arguments, status=status).json
    assert advice.to_dict() == batch == tier4("export", *arguments, "--to", "table.csv", status=status).json
    rows = batch["table"]
    assert advice.table.astype(object).where(advice.table.notna(), None).to_dict("records") == rows
    with Path("table.csv").open(encoding="utf-8-sig", newline="") as stream:
        as_text = [{name: "" if value is None else str(value) for name, value in row.items()} for row in rows]
        assert list(csv.DictReader(stream)) == as_text
    advice.export("table.xlsx")
    headings, *saved = openpyxl.load_workbook("table.xlsx", data_only=True)["RBC table"].values
    for column in ("rbc", "tac", "warnings"):
        assert [line[headings.index(column)] or None for line in saved] == approx(
            [row[column] or None for row in rows]
        )

    check = tier4("check", *arguments, status=status).json
    assert check == found.to_dict()
    assert (check["table"], check["quota_groups"]) == (rows, batch["quota_groups"])
    assessed = [file for file in check["files"] if not file["problems"]]
    for checked, stock in zip(assessed, batch["stocks"], strict=True):
        assert [
            one for one in checked["warnings"] if one["code"] != "shared-tac" or one in stock["warnings"]
        ] == stock["warnings"]
    assert found.warnings == advice.warnings
    without_tac = [group for group in batch["quota_groups"] if group["reason"]]
    assert len(found.problems) == len(advice.failed) + len(without_tac)

    explorer = Explorer(project)
    explorer.host = "127.0.0.1:1"
    assert explorer.sitting.now().snapshot.batch.to_dict()["stocks"] == batch["stocks"]
    page = " ".join(lines_of(explorer.app.test_client().get(explorer.address).text))
    for row in rows:
        assert all(f"{figure:,.2f}" in page for figure in (row["rbc"], row["tac"]) if figure and figure >= 1)


def test_check_calls_a_group_with_no_tac_a_problem_and_keeps_its_status(tier4):
    stock_book("east.xlsx", quota_group="Dory", previous_tac=100)
    stock_book("west.xlsx", quota_group="Dory", previous_tac=200)
    outcome = tier4("check", ".")
    assert "disagree on the previous TAC" in outcome.said
    assert outcome.err.splitlines()[-1] == "2 stocks checked; 1 quota group with a problem, and no TAC: Dory."
    tier4("check", ".", "--strict", status=1)
    assert "disagree on the previous TAC" in str(Project(".").check())


def test_check_finds_duplicates_and_what_changed(tier4):
    stock_book("last/ling.xlsx"), stock_book("last/oreo.xlsx")
    for name in ("ling", "copy"):
        stock_book(f"now/{name}.xlsx", steady(Catch={2003: 90, "else": 100}), stock="ling")
    found = tier4("check", "now", "--previous", "last", "--json").json
    assert codes(found["files"][0]) == {"duplicate-stock", "no-new-year"}
    assert (found["missing"], found["revisions"][0]["cells"][0]["now"]) == (["oreo"], 90)
    assert "Missing: oreo" in tier4("check", "now", "--previous", "last").said


@pytest.mark.parametrize("arguments", [("--set", "discont=1"), ("--previous", "absent.json"), ()])
def test_check_reports_what_would_stop_the_whole_run(tier4, arguments):
    stock_book("ling.xlsx")
    write_text("meeting.toml", "" if arguments else "titel = 'Dory'")
    tier4("batch", ".", *arguments, status=1)
    *stocks, file = tier4("check", ".", *arguments, "--json", status=1).json["files"]
    assert len(file["problems"]) == 1
    assert [stock["stock"] for stock in stocks] == ([] if arguments else ["ling"])
