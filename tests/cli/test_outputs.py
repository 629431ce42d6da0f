"""Outputs on a desk where other programs hold files, pipes close early and drives number no files."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.test_commands import files
from tests.support import ROOT, stock_book, write_text
from tier4cli.cli import patterns
from tier4cli.workflow.writing import replacing

RESULTS = Path("tier4-results")
on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows does this")


def start(*arguments, **streams):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, "-m", "tier4cli", *arguments], env=environment, **streams)


@pytest.fixture
def hold(monkeypatch):
    """Make a file refuse to be replaced so many times, as Windows does while it is open."""
    monkeypatch.setattr(replacing, "_PAUSES", (0, 0, 0))
    replace, refusals = Path.replace, {}

    def replace_unless_held(source, target):
        if refusals.get(target.name) and (error := refusals[target.name].pop(0)):
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    return refusals


DENIED = PermissionError(13, "Access is denied")


@pytest.mark.parametrize("name", ["meeting-paper.html", "rbc-table.csv", "results.json"])
def test_a_file_that_stays_open_is_named_and_no_output_changes(tier4, hold, name):
    tier4("batch", stock_book("ling.xlsx"))
    (RESULTS / "rbc-table.xlsx").unlink()
    before, hold[name] = files(), [DENIED] * 99
    error = tier4("batch", "ling.xlsx", "--set", "discount=0", status=1).err
    assert name in error and "close it" in error
    assert files() == before


def test_a_file_that_is_soon_let_go_is_replaced(tier4, hold):
    tier4("export", stock_book("ling.xlsx"), "--to", "rbc.json")
    hold["rbc.json"] = [DENIED] * 2
    tier4("export", "ling.xlsx", "--to", "rbc.json", "--set", "discount=0")
    assert json.loads(Path("rbc.json").read_bytes())["table"][0]["tac"] == 100
    assert files().keys() == {"ling.xlsx", "rbc.json"}


def test_ctrl_c_between_two_outputs_puts_the_first_back(tier4, hold):
    tier4("assess", stock_book("ling.xlsx"))
    before, hold["ling.json"] = files(), [KeyboardInterrupt()]
    tier4("assess", "ling.xlsx", "--set", "discount=0", status=130)
    assert files() == before


def test_an_old_output_that_cannot_go_back_is_kept_and_named(tier4, hold):
    tier4("assess", stock_book("ling.xlsx"))
    report = (RESULTS / "ling.html").read_bytes()
    hold |= {"ling.html": [None, *[DENIED] * 99], "ling.json": [DENIED] * 99}
    error = tier4("assess", "ling.xlsx", "--set", "discount=0", status=1).err
    (copy,) = RESULTS.glob("*.old")
    assert copy.name in error and copy.read_bytes() == report


@on_windows
def test_every_file_that_is_really_open_is_named(tier4):
    tier4("batch", stock_book("ling.xlsx"))
    before = files()
    with (RESULTS / "rbc-table.csv").open("rb"), (RESULTS / "results.json").open("rb"):
        error = tier4("batch", "ling.xlsx", "--set", "discount=0", status=1).err
    assert "rbc-table.csv" in error and "results.json" in error
    assert files() == before


@pytest.mark.parametrize("mine", ['{"notes": 1}', '{"format": 1, "stocks": []}', "[1]", "not JSON"])
def test_export_leaves_json_that_it_did_not_write(tier4, mine):
    write_text("mine.json", mine)
    assert "left as it is" in tier4("export", stock_book("ling.xlsx"), "--to", "mine.json", status=1).err
    assert Path("mine.json").read_text("utf-8") == mine


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_stops_no_file(options):
    stock_book("ling.xlsx")
    read, write = os.pipe()
    os.close(read)
    process = start("export", "ling.xlsx", "--to", "rbc.csv", *options, stdout=write, stderr=write)
    os.close(write)
    assert process.wait(60) == 0
    assert "ling" in Path("rbc.csv").read_text("utf-8")


def test_a_drive_that_numbers_no_files_still_tells_them_apart(tier4, monkeypatch):
    stat = Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", unnumbered)
    for _ in range(2):
        tier4("assess", stock_book("ling.xlsx"), "--out", ".")
    error = tier4(
        "assess", "ling.xlsx", "--previous", Path("ling.json").absolute(), "--out", ".", status=1
    ).err
    assert "one of the inputs" in error


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("dory[1].xlsx", ["dory[1].xlsx"]),
        ("dory[2].xlsx", ["dory[2].xlsx"]),
        ("dory[12].xlsx", ["dory1.xlsx", "dory2.xlsx"]),
        ("*.xlsx", ["dory1.xlsx", "dory2.xlsx", "dory[1].xlsx"]),
        ("data [old]/*.csv", ["data [old]/ling.csv"]),
        ("$DORY.xlsx", ["dory[1].xlsx"]),
        ("*.ods", ["*.ods"]),
        ("discount=15%", ["discount=15%"]),
        ("stock=$DORY", ["stock=$DORY"]),
        ("data [old]/$DORY.csv", ["data [old]/dory[1].csv"]),
    ],
)
def test_a_name_is_a_pattern_only_if_it_cannot_be_a_name(monkeypatch, typed, names):
    monkeypatch.setenv("DORY", "dory[1]")
    Path("data [old]").mkdir()
    for name in ("dory1.xlsx", "dory2.xlsx", "dory[1].xlsx", "data [old]/ling.csv"):
        Path(name).touch()
    assert [Path(name).as_posix() for name in patterns.expanded([typed])] == names


@on_windows
@pytest.mark.parametrize(
    ("typed", "stocks"), [("dory[1].xlsx", ["dory[1]"]), ("*.xlsx", ["dory1", "dory[1]"])]
)
def test_the_command_expands_patterns_itself(typed, stocks):
    stock_book("dory1.xlsx"), stock_book("dory[1].xlsx")
    printed, _ = start("batch", typed, "--json", stdout=subprocess.PIPE).communicate()
    assert [stock["stock"] for stock in json.loads(printed)["stocks"]] == stocks
