"""The command line: exit statuses, streams, what is written and what is left alone."""

import subprocess
import sys
from pathlib import Path

import docx
import openpyxl
import pytest
from pytest import approx

from tests.documents import text_of
from tests.support import (
    EAST,
    ROOT,
    SAMPLES,
    WEST,
    assessed,
    codes,
    steady,
    stock_book,
    table,
    write_csv,
    write_text,
)
from tier4cli import __version__
from tier4cli.rules import RULES


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_summary_has_what_a_meeting_asks_for(tier4):
    said = tier4("assess", WEST, "--set", "quota_group=", "--set", "Previous TAC=40").said
    expected = ["76.32 t, up 27.60 t (57%)", "below the target of 1.0219", "Discount of 15% -11.45", "60.00"]
    assert [each for each in [*expected, "[rbc-change-limited]"] if each not in said] == []


def test_json_alone_writes_nothing_and_has_the_promised_keys(tier4):
    found = tier4("assess", EAST, "--json").json
    assert files() == {}
    assert found["format"] == 1
    assert {"stock", "rule", "data_year", "result", "tac", "diagnostics", "series"} < found.keys()
    assert {"warnings", "settings", "provenance"} < found.keys()
    assert {"steps", "calculated", "previous", "recommended", "limit"} < found["tac"].keys()
    assert {"label", "tonnes"} < found["tac"]["steps"][0].keys()


def test_options_outrank_the_workbook(tier4):
    found = tier4("assess", WEST, "--reference-years", "1986-1995", "--through", 2021, "--json").json
    assert (found["settings"]["reference_years"], found["data_year"]) == ("1986-1995", 2021)


def test_strict_fails_on_a_warning_and_writes_nothing(tier4):
    assert "high-discards" in tier4("assess", EAST, "--strict", status=1).err
    assert files() == {}
    tier4("assess", stock_book("ling.xlsx"), "--strict")


@pytest.mark.parametrize(
    "arguments",
    [
        ("assess",),
        ("assess", EAST, "--set", "discount"),
        ("assess", EAST, "--format", "rtf"),
        ("export", EAST, "--to", "table.doc"),
        ("new", "a.csv"),
        ("simulate",),
    ],
)
def test_wrong_usage_is_status_2(tier4, arguments):
    assert tier4(*arguments, status=2).out == ""


@pytest.mark.parametrize(
    ("pair", "words"),
    [("discont=0.1", "discount"), ("discount=15", "0.15 or 15%"), ("recent_years=2.5", "whole number")],
)
def test_a_bad_setting_names_the_remedy(tier4, pair, words):
    assert words in tier4("assess", EAST, "--set", pair, status=1).err


def test_bad_input_leaves_the_last_report_and_the_input_alone(tier4):
    tier4("assess", stock_book("ling.xlsx"))
    stock_book("ling.xlsx", steady("#REF!"))
    before = files()
    assert tier4("assess", "ling.xlsx", status=1).out == ""
    assert files() == before


@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt(), 130), (PermissionError(13, "Denied"), 1)]
)
def test_a_run_that_stops_while_writing_leaves_earlier_outputs_whole(tier4, monkeypatch, failure, status):
    tier4("batch", stock_book("ling.xlsx"))
    before, write = files(), Path.write_bytes

    def write_or_fail(path, data):
        write(path, data[:10])
        if data.startswith(b"PK"):
            raise failure

    monkeypatch.setattr(Path, "write_bytes", write_or_fail)
    outcome = tier4("batch", "ling.xlsx", "--set", "discount=0", status=status)
    assert files() == before
    assert ("open in Excel" in outcome.err) == (status == 1)


def test_two_stocks_never_write_to_one_file(tier4):
    for folder in ("east", "west"):
        tier4("assess", stock_book(f"{folder}/ling.xlsx"))
    assert len(list(Path("tier4-results").glob("*.html"))) == 2


def test_batch_passes_over_lock_files_subfolders_and_its_own_outputs(tier4):
    stock_book("ling.xlsx")
    stock_book("old/ling.xlsx")
    write_text("~$ling.xlsx", "lock")
    tier4("batch", ".", "--out", ".")
    tier4("export", ".", "--to", "renamed.csv")
    assert [each["stock"] for each in tier4("batch", ".", "ling.xlsx", "--json").json["stocks"]] == ["ling"]


def test_a_bad_stock_stops_only_itself(tier4):
    stock_book("good.xlsx")
    stock_book("bad.xlsx", steady(CPUE={2003: "#N/A", "else": 1}))
    assert "C5" in tier4("batch", ".", "--jobs", 2, status=1).err
    text = text_of("tier4-results/meeting-paper.html")
    assert all(words in text for words in ("bad.xlsx could not be assessed", "C5", "100.00 t"))


def test_check_shows_the_cells_and_every_problem_and_writes_nothing(tier4):
    stock_book("good.xlsx", steady(Effort=5))
    stock_book("bad.xlsx", steady(CPUE={2003: "#N/A", 2005: "<1", "else": 1}))
    before = files()
    said = tier4("check", ".", "--verbose", status=1).said
    assert all(words in said for words in ("Data!B2:B15 2000-2013", "Effort", "C5", "C7"))
    assert files() == before


def test_a_blank_workbook_can_be_filled_in(tier4):
    tier4("new", "ling.xlsx")
    book = openpyxl.load_workbook("ling.xlsx")
    at = {cell.value: cell.column for cell in book["Data"][1]}
    for row, values in enumerate(steady(0.85)[1:], 2):
        for heading, value in zip(("Year", "Landings (t)", "CPUE"), values, strict=True):
            book["Data"].cell(row, at[heading], value)
    settings = {row[0].value: row[1] for row in book["Settings"].iter_rows()}
    settings["reference_years"].value = "2000-2004"
    book.save("ling.xlsx")
    assert assessed("ling.xlsx")["result"]["rbc"] == approx(50)
    lists = [each for each in book["Settings"].data_validations.dataValidation if each.type == "list"]
    assert any(settings["discard_projection"].coordinate in each for each in lists)
    assert "Biology" in book.sheetnames


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_has_a_blank_workbook(tier4, rule):
    tier4("new", "blank.xlsx", "--rule", rule)
    assert ("rule", rule) in [row[:2] for row in openpyxl.load_workbook("blank.xlsx")["Settings"].values]
    assert "blank.xlsx" in tier4("check", "blank.xlsx", status=1).err


def test_new_never_overwrites(tier4):
    tier4("new", "east.xlsx", "--example", "mirror_dory_east")
    assert "already exists" in tier4("new", "east.xlsx", status=1).err
    assert files() == {"east.xlsx": EAST.read_bytes()}


def test_next_years_workbook_carries_the_data_and_the_rbc(tier4):
    tier4("new", "next.xlsx", "--from", EAST)
    last, found = assessed(EAST), assessed("next.xlsx")
    assert found["inputs"] == last["inputs"]
    assert found["settings"] == last["settings"] | {"previous_rbc": approx(269.896, abs=0.001)}
    assert 2023 in [row[0] for row in openpyxl.load_workbook("next.xlsx")["Data"].values]


def test_compare_runs_what_it_can_and_says_what_the_rest_lack(tier4):
    path = write_csv("ling.csv", table({"Catch": 100, "CPUE": 1, "TAC": 90}))
    said = tier4("compare", path, "--reference-years", "2000-2004", "--verbose").said
    expected = [
        "not a menu of TACs",
        "tier4 At target 100.00 t",
        "1.000 90.00 t",
        "msy Biomass data; msy.f_msy; msy.b_msy",
    ]
    assert [each for each in expected if each not in said] == []


def test_rules_lists_every_rule(tier4):
    assert [each["name"] for each in tier4("rules", "--json").json["rules"]] == list(RULES)


def test_version(tier4):
    assert tier4("--version").out == f"tier4 {__version__}\n"


@pytest.mark.parametrize("arguments", [["--help"], ["assess", str(EAST), "--json"]])
def test_slow_libraries_are_not_loaded_without_need(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "tier4cli", *arguments]
    log = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, encoding="utf-8").stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "matplotlib", "scipy"}


def test_assess_json_loads_no_other_command_and_no_report():
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); "
    program += "from tier4cli.cli import main; main()"
    command = [sys.executable, "-c", program, "assess", str(EAST), "--json"]
    log = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, encoding="utf-8").stderr
    loaded = set(log.split())
    assert "tier4cli.cli.commands.assess" in loaded
    assert not loaded & {"rich", "tier4cli.report.papers", "tier4cli.simulation", "tier4cli.model.study"}


def test_previous_warns_of_another_stock(tier4):
    assert "previous-other-stock" in codes(tier4("assess", WEST, "--previous", EAST, "--json").json)


def test_previous_takes_a_folder_of_results_or_of_stocks_with_a_bad_one(tier4):
    stock_book("old/ling.xlsx", steady(0.85))
    write_text("old/bad.csv", "Year,Catch\n2000,x\n")
    tier4("batch", "old", "--out", "results", status=1)
    for folder in ("old", "results"):
        found = tier4("batch", stock_book("ling.xlsx"), "--previous", folder, "--json").json
        assert found["table"][0]["previous_rbc"] == approx(50)


def test_a_copy_of_a_stock_is_pointed_out(tier4):
    found = tier4("batch", *(stock_book(name, stock="Ling") for name in ("a.xlsx", "b.xlsx")), "--json").json
    assert all("duplicate-stock" in codes(each) for each in found["stocks"])


def test_a_report_left_from_an_earlier_run_is_named(tier4):
    tier4("assess", stock_book("ling.xlsx"), "--out", ".", "--format", "pdf")
    write_text("ling.docx", "The user's own")
    said = tier4("assess", "ling.xlsx", "--out", ".").said
    assert "earlier run: ling.pdf" in said and "ling.docx" not in said


def test_a_report_used_as_a_word_template_gives_up_its_title(tier4):
    tier4("assess", stock_book("report.xlsx"), "--format", "docx", "--out", "own")
    tier4("assess", stock_book("ling.xlsx"), "--format", "docx", "--templates", "own")
    assert docx.Document("tier4-results/ling.docx").sections[0].footer.paragraphs[0].text == "ling\t1"


def test_a_studys_entry_that_is_called_after_a_rule_runs_it(tier4):
    study = (SAMPLES / "studies" / "campbell-production.toml").read_text("utf-8")
    path = write_text("study.toml", f'{study}\n[[rules]]\nname = "survey-trend"\n')
    found = tier4("simulate", "--study", path, "--replicates", 2, "--json").json
    assert {each["rule"] for each in found["scenarios"]} == {"survey-trend"}
