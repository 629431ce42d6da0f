"""Decisions over several years: in one folder, as the manual teaches, and rolled forward."""

import csv
import random
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.decisions import advised, record, stock, to_year
from tests.support import ROOT, SAMPLES, codes, table, write_csv, write_text
from tier4cli import Project

RECORD = Path("stocks/decisions.csv")
ABOUT_DECISIONS = {
    "decision-differs",
    "decision-lapsed",
    "decision-unused",
    "stale-setting",
    "changed-since-decision",
}


def add_a_year(path):
    """Repeat the last year of each table, and clear the settings that the record now gives."""
    book = openpyxl.load_workbook(path)
    for sheet in (book[name] for name in ("Catch", "Discards", "State", "CPUE")):
        rows = list(sheet.iter_rows(min_row=2, values_only=True))
        last = max(row[1] for row in rows)
        for row in (row for row in rows if row[1] == last):
            sheet.append([row[0], last + 1, *row[2:]])
    for row in book["Stocks"]["E2:F13"]:
        for cell in row:
            cell.value = None
    book.save(path)


def test_the_manuals_year_can_be_followed_for_three(tier4):
    page = (ROOT / "docs" / "year.md").read_text("utf-8")
    assert len(page.split()) < 400
    start, *commands = (shlex.split(line) for line in re.findall(r"^    tier4 (.*)", page, re.MULTILINE))
    tier4(*start)
    tables = []
    for year in (2026, 2027, 2028):
        for command in commands:
            is_in_force = "Jade Flathead" in command and year > 2026
            only_json = ["--json"] if command[0] == "batch" and year != 2027 else []  # one paper is enough
            tier4(*(command[:2] + only_json if only_json else command), status=1 if is_in_force else 0)
        headings, *rows = openpyxl.load_workbook("rbc.xlsx", data_only=True)["RBC table"].values
        tables.append({row[1]: dict(zip(headings, row, strict=True)) for row in rows})
        assert {row["advice_year"] for row in tables[-1].values()} == {year}
        assert not any(
            code in (row["warnings"] or "") for row in tables[-1].values() for code in ABOUT_DECISIONS
        )
        add_a_year("stocks/fishery.xlsx")

    def over_years(name, column):
        return [rows[name][column] for rows in tables]

    assert over_years("Jade Flathead", "standing") == ["decided", "in-force", "in-force"]
    assert over_years("Jade Flathead", "tac") == approx([tables[0]["Jade Flathead"]["rule_tac"]] * 3)
    assert (
        over_years("Ivory Trevalla", "rbc") == [156.86] * 3
        and over_years("Ivory Trevalla", "tac") == [155] * 3
    )
    for name in ("Amber Dory", "Copper Perch"):
        assert over_years(name, "previous_tac")[1:] == approx(over_years(name, "tac")[:2])
        assert over_years(name, "previous_rbc")[1:] == approx(over_years(name, "rbc")[:2])


def test_the_sample_with_a_history():
    rows = Project(SAMPLES / "decisions").assess().table.set_index("name")
    with (SAMPLES / "decisions" / "decisions.csv").open(encoding="utf-8-sig") as stream:
        agreed = {(row["Stock"], row["Year"]): row["TAC"] for row in csv.DictReader(stream)}
    in_force = rows[(rows.standing == "in-force") & rows.tac.notna()]
    assert dict(in_force.tac) == approx(
        {
            "Jade Flathead": float(agreed["Jade Flathead", "2024"]),
            "Copper Perch": 0.95 * float(agreed["Copper Perch", "2025"]),
            "Amber Dory": float(agreed["Amber Dory", "2025"]),
        }
    )
    assert list(rows.index[rows.review == "overcatch"]) == ["Amber Dory"]


STOCKS = {
    "ling": {},
    "oreo": {"rule": "ices-rb", "precaution": 0.9},
    "perch": {"rule": "cpue-slope", "reference_years": "2000-2004", "small_change": 0.02},
    "east": {"quota_group": "Dory"},
    "west": {"quota_group": "Dory"},
}
HOLDERS = ("ling", "oreo", "perch", "Dory")


def random_ruling(chance, name):
    term = chance.choice([{}, {"years": 2}, {"years": 3, "step_down": 0.1}])
    figures = [{}, {"roll_over": True}, {"tac": chance.randint(40, 160)}]
    figures += [{"rbc": chance.randint(40, 160)}] if name != "Dory" else []
    return term | chance.choice(figures) | {"reason": "Made up", "replace": True}


def figures_of(result):
    return [
        {name: approx(value) for name, value in row.items() if name != "notes"} for row in result["table"]
    ]


@pytest.mark.parametrize("seed", range(3))
def test_five_years_of_random_decisions(seed):
    """`agreed` follows the same years by hand: each ruling's TAC for each of its years, until a later one ends it."""
    chance = random.Random(seed)
    cpue = {name: [1.2] * 10 + [round(chance.uniform(0.8, 1.5), 2) for _ in range(9)] for name in STOCKS}
    record(
        *(f"{name},2014,,100,{'' if name in ('east', 'west') else 90}" for name in STOCKS), "Dory,2014,,,90"
    )
    agreed = {name: {2014: (2014, 90)} for name in HOLDERS}
    for year in range(2015, 2020):
        for name, settings in STOCKS.items():
            years = range(2000, year - 1)
            stock(name, table({"Catch": 100, "CPUE": cpue[name][: len(years)]}, years), **settings)
        before = {row["name"]: row for row in advised()["table"]}
        for name in HOLDERS:
            assert before[name]["standing"] == ("in-force" if year in agreed[name] else "due")
            assert before[name]["previous_tac"] == approx(agreed[name][year - 1][1])
            if year not in agreed[name] or chance.random() < 0.2:
                ruling = random_ruling(chance, name)
                *_, written = Project("stocks").decide(name, **ruling).to_dict()["decisions"]
                tac = before[name]["previous_tac"] if "roll_over" in ruling else ruling.get("tac")
                if "rbc" not in ruling:
                    assert written["tac"] == approx(tac or before[name]["rule_tac"])
                agreed[name] = {past: figures for past, figures in agreed[name].items() if past < year}
                for later in range(ruling.get("years", 1)):
                    agreed[name][year + later] = (
                        year,
                        written["tac"] * (1 - later * ruling.get("step_down", 0)),
                    )

        after = advised()
        rows = {row["name"]: row for row in after["table"]}
        for name in HOLDERS:
            first_year, tac = agreed[name][year]
            assert (rows[name]["standing"], rows[name]["tac"]) == (
                "decided" if first_year == year else "in-force",
                approx(tac),
            )
            assert rows[name]["rule_tac"] == approx(before[name]["rule_tac"])
        assert rows["east"]["standing"] == rows["west"]["standing"] == rows["Dory"]["standing"]
        assert not any(
            codes(each) & ABOUT_DECISIONS for each in (after, *after["stocks"], *after["quota_groups"])
        )

        headings, *lines = RECORD.read_text("utf-8-sig").splitlines()
        record(*chance.sample(lines, len(lines)), headings=headings)
        assert advised()["table"] == after["table"]

    Project("stocks").roll_forward("rolled")
    for name, settings in STOCKS.items():
        stock(name, table({"Catch": 100, "CPUE": cpue[name]}, range(2000, 2019)), **settings)
        book = openpyxl.load_workbook(f"rolled/{name}.xlsx")
        headings = {
            cell.value: cell.column
            for cell in next(row for row in book["Data"].rows if row[0].value == "Year")
        }
        new_row = next(row[0].row for row in book["Data"].rows if row[0].value == 2018)
        (
            book["Data"].cell(new_row, headings["Landings (t)"], 100),
            book["Data"].cell(new_row, headings["CPUE"], cpue[name][-1]),
        )
        book.save(f"rolled/{name}.xlsx")
    assert figures_of(Project("rolled").assess().to_dict()) == figures_of(advised())


def test_rolling_forward_carries_the_record_and_states_nothing_that_it_gives(tier4):
    stock(advice_year=2015), stock("oreo"), record("ling,2015,,90,70")
    write_text("stocks/meeting.toml", 'title = "Kept"\nadvice_year = 2015\n')
    said = tier4("new", "next", "--from", "stocks").said
    assert Path("next/decisions.csv").read_bytes() == RECORD.read_bytes() and "decisions.csv:" not in said
    assert Path("next/meeting.toml").read_text("utf-8") == 'title = "Kept"\n'
    Path("next/decisions.csv").unlink()
    ling, oreo = (each["settings"] for each in tier4("batch", "next", "--json").json["stocks"])
    assert (ling["previous_rbc"], ling["advice_year"], oreo["previous_rbc"]) == (None, None, approx(100))


def test_a_named_record_is_carried_and_one_that_differs_is_left(tier4):
    stock(), record("ling,2015,,90,70", path="agreed.csv")
    tier4("new", "next/ling.xlsx", "--from", "stocks/ling.csv", "--decisions", "agreed.csv")
    assert Path("next/decisions.csv").read_bytes() == Path("agreed.csv").read_bytes()
    record("ling,2015,,90,60")
    assert (
        "was left as it is, and differs" in tier4("new", "next/again.xlsx", "--from", "stocks/ling.csv").said
    )


def test_last_years_folder_is_assessed_under_its_own_record(tier4):
    stock(rule="ices-rb", precaution=1, index_trigger=1), record("ling,2014,,70,70")
    shutil.move("stocks", "last")
    stock(rows=to_year(2014), rule="ices-rb", precaution=1, index_trigger=1)
    assert tier4("batch", "stocks", "--previous", "last", "--json").json["table"][0][
        "previous_rbc"
    ] == approx(70)


def test_compare_and_check_follow_the_record(tier4):
    stock(), record("ling,2014,,100,60", "gone,2015,,5,5")
    by_rule = {each["rule"]: each for each in tier4("compare", "stocks/ling.csv", "--json").json["rules"]}
    assert by_rule["cpue-slope"]["result"]["rbc"] == approx(60)
    assert codes(tier4("check", "stocks", "--json").json) == {"decision-unused"}
    assert "decision-unused" in tier4("check", "stocks", "--strict", status=1).said


def test_the_live_page_follows_the_record():
    from tier4cli.workflow.what_ifs.workspace import Workspace

    write_csv("stocks/ling.csv", to_year(2013))
    workspace = Workspace(Project("stocks", settings={"reference_years": "2000-2004"}))
    record("ling,2014,2,100,60")
    assert workspace.now().snapshot.batch.stocks[0].stands.tac == 60
