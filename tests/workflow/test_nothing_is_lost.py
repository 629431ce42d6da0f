"""No run destroys another's file or an edit to one of ours, and none leaves half a pack."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import docx
import openpyxl
import pypdf
import pytest

from tests.cli.test_commands import files
from tests.logbooks import shot_rows
from tests.support import (
    DATA,
    ROOT,
    needs_libreoffice,
    saved_by_libreoffice,
    stock_book,
    write_book,
    write_csv,
    write_text,
)
from tier4cli import InputError, Project
from tier4cli.workflow.writing.locking import locked

EVERY_FORMAT = ("--format", "html,docx,pdf")
PACK = [
    "meeting-paper.html",
    "meeting-paper.docx",
    "meeting-paper.pdf",
    "rbc-table.xlsx",
    "rbc-table.csv",
    "results.json",
]


def users_file(path):
    path = Path(path)
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".docx":
        docx.Document().save(path)
    elif path.suffix == ".xlsx":
        write_book(path, Notes=[["Mine"]])
    else:
        write_text(path, '{"mine": 1}')


@pytest.mark.parametrize("name", PACK)
def test_batch_writes_nothing_if_a_users_file_is_in_the_way(tier4, name):
    users_file(f"out/{name}")
    stock_book("ling.xlsx")
    before = files()
    error = tier4("batch", "ling.xlsx", "--out", "out", *EVERY_FORMAT, status=1).err
    assert name in error and "did not write" in error
    assert files() == before


def test_a_users_report_beside_our_own_is_left(tier4):
    tier4("assess", stock_book("ling.xlsx"), "--out", ".")
    users_file("ling.docx")
    before = files()
    assert "ling.docx" in tier4("assess", "ling.xlsx", "--out", ".", *EVERY_FORMAT, status=1).err
    assert files() == before


def test_a_users_index_is_left_although_it_has_our_headings(tier4):
    write_csv("ling.csv", shot_rows())
    write_csv(
        "ling-cpue.csv", [["Year", "CPUE", "CV", "GeoMean"], [2000, 1.0, 0.1, 0.9]], encoding="utf-8-sig"
    )
    before = files()
    assert "ling-cpue.csv" in tier4("standardise", "ling.csv", "--out", ".", status=1).err
    assert files() == before


@pytest.mark.parametrize(
    "command",
    [
        ("batch", "ling.xlsx", "--out", "out", *EVERY_FORMAT),
        ("batch", "ling.xlsx", "--out", "out", "--templates", "bare", "--format", "html,pdf"),
        ("export", "ling.xlsx", "--to", "out/table.csv"),
        ("standardise", "shots.csv", "--out", "out"),
        ("simulate", "--study", "apostolaki-2009", "--replicates", 2, "--out", "out"),
    ],
)
def test_our_own_outputs_are_replaced_without_a_word(tier4, command):
    stock_book("ling.xlsx")
    write_csv("shots.csv", shot_rows())
    Path("bare").mkdir()
    write_text("bare/report.html", "<h1>{{ title }}</h1>")
    write_text("bare/report.typ", "Hello")
    tier4(*command)
    names = files().keys()
    assert "moved aside" not in tier4(*command).err
    assert files().keys() == names


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_releases_outputs_count_as_ours(tier4, release):
    with zipfile.ZipFile(DATA / "format_1" / f"outputs-{release}.zip") as archive:
        archive.extractall("out")
    stock_book("ling.xlsx")
    write_csv("shots.csv", shot_rows())
    before = files()
    tier4("batch", "ling.xlsx", "--out", "out", *EVERY_FORMAT, "--set", "discount=0.2")
    tier4("standardise", "shots.csv", "--out", "out")
    assert all(files()[f"out/{name}"] != before[f"out/{name}"] for name in PACK)
    assert not [name for name in files() if "edited" in name]


def edit(path):
    match path.suffix:
        case ".docx":
            document = docx.Document(path)
            document.add_paragraph("The meeting disagreed.")
            document.save(path)
        case ".xlsx":
            book = openpyxl.load_workbook(path)
            book["Summary"]["A40"] = "Checked"
            book.save(path)
        case ".csv":
            path.write_bytes(path.read_bytes().replace(b",85.0,", b",80.0,"))
        case ".html":
            path.write_bytes(path.read_bytes().replace(b"Executive summary", b"In brief"))
        case ".pdf":
            writer = pypdf.PdfWriter(path, incremental=True)
            writer.add_metadata({"/Subject": "Read"})
            writer.write(path)


@pytest.mark.parametrize("name", PACK[:-1])
def test_an_edited_output_is_moved_aside_each_time(tier4, name):
    path, formats = Path(name), ("--format", "html" if "table" in name else name.partition(".")[2])
    tier4("batch", stock_book("ling.xlsx"), "--out", ".", *formats)
    as_written = path.read_bytes()
    for label in ("edited", "edited 2"):
        edit(path)
        edited, aside = path.read_bytes(), path.with_stem(f"{path.stem} ({label})")
        assert aside.name in tier4("batch", ".", "--out", ".", *formats).err
        assert (aside.read_bytes(), path.read_bytes()) == (edited, as_written)


def with_windows_line_ends(path):
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))


def without_its_last_line_end(path):
    path.write_bytes(path.read_bytes().replace(b"ling", b"Pink ling").rstrip())


def written_afresh(path):
    pypdf.PdfWriter(clone_from=path).write(path)


@pytest.mark.parametrize(
    ("ending", "save"),
    [("html", with_windows_line_ends), ("html", without_its_last_line_end), ("pdf", written_afresh)],
)
def test_an_output_whose_seal_was_spoilt_in_saving_is_moved_aside(tier4, ending, save):
    command, path = (
        ("assess", stock_book("ling.xlsx"), "--out", ".", "--format", ending),
        Path(f"ling.{ending}"),
    )
    tier4(*command)
    save(path)
    saved = path.read_bytes()
    tier4(*command)
    assert Path(f"ling (edited).{ending}").read_bytes() == saved


def test_a_page_of_a_release_that_seals_them_is_moved_aside_if_it_has_no_seal(tier4):
    page = '<meta name="generator" content="tier4 1.2.0"><p>Mine</p>'
    write_text("ling.html", page)
    tier4("assess", stock_book("ling.xlsx"), "--out", ".")
    assert Path("ling (edited).html").read_text(encoding="utf-8") == page


def test_a_users_copy_of_our_template_is_no_output():
    template = (ROOT / "templates" / "report.html").read_bytes()
    Path("report.html").write_bytes(template)
    with pytest.raises(InputError, match="did not write"):
        Project(stock_book("ling.xlsx")).assess().write_paper("report.html", templates=".")
    assert Path("report.html").read_bytes() == template


def test_a_file_that_is_saved_while_a_run_waits_its_turn_is_moved_aside():
    advice, path = Project(stock_book("ling.xlsx")).assess(), Path("table.csv")
    advice.export(path)
    waiting = threading.Thread(target=advice.export, args=[path])
    with locked(Path()):
        waiting.start()
        waiting.join(0.3)
        saved = re.sub(rb"\.0\b", b"", path.read_bytes())
        path.write_bytes(saved)
    waiting.join()
    assert Path("table (edited).csv").read_bytes() == saved


@needs_libreoffice
def test_a_workbook_and_a_table_that_a_spreadsheet_saved_are_moved_aside(tier4):
    stock_book("ling.xlsx")
    for ending in ("xlsx", "csv"):
        tier4("export", "ling.xlsx", "--to", f"table.{ending}")
        (saved,) = saved_by_libreoffice([f"table.{ending}"], ending, "saved")
        shutil.copyfile(saved, saved.name)
        tier4("export", "ling.xlsx", "--to", saved.name)
        assert Path(f"table (edited).{ending}").read_bytes() == saved.read_bytes()


def test_a_table_as_excel_saves_it_is_moved_aside(tier4):
    tier4("export", stock_book("ling.xlsx"), "--to", "table.csv")
    saved = re.sub(rb"\.0\b", b"", Path("table.csv").read_bytes())
    Path("table.csv").write_bytes(saved)
    tier4("export", "ling.xlsx", "--to", "table.csv")
    assert Path("table (edited).csv").read_bytes() == saved


def test_a_sealed_pdf_is_still_strictly_valid(tier4):
    tier4("assess", stock_book("ling.xlsx"), "--format", "pdf", "--out", ".")
    assert Path("ling.pdf").read_bytes().rstrip().endswith(b"%%EOF")
    assert "100.00" in pypdf.PdfReader("ling.pdf", strict=True).pages[0].extract_text()


_STOPPED_RUN = """
import os, pathlib, sys
from tier4cli.cli import main

method, calls, number = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
original = getattr(pathlib.Path, method)

def stopping(*arguments):
    global calls
    calls -= 1
    if calls == 0:
        os.kill(os.getpid(), number)
    return original(*arguments)

setattr(pathlib.Path, method, stopping)
main(["batch", "ling.xlsx", "--out", "out", "--set", "discount=0", "--date", "2024-01-01"])
"""
on_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")


@pytest.fixture
def packs(tier4):
    """What is on the disk after a run with no discount, and then after the usual one."""
    stock_book("ling.xlsx")
    tier4("batch", "ling.xlsx", "--out", "out", "--set", "discount=0", "--date", "2024-01-01")
    new = files()
    tier4("batch", "ling.xlsx", "--out", "out", "--date", "2024-01-01")
    return files(), new


def stop_a_run(method, call, number):
    command = [sys.executable, "-c", _STOPPED_RUN, method, str(call), str(int(number))]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True).returncode


@on_posix
@pytest.mark.parametrize(
    ("method", "name"), [("write_bytes", "SIGTERM"), ("replace", "SIGTERM"), ("replace", "SIGHUP")]
)
def test_a_run_that_is_terminated_as_it_writes_leaves_one_whole_pack(packs, method, name):
    assert stop_a_run(method, 2, getattr(signal, name)) == -getattr(signal, name)
    assert files() in packs


@on_posix
@pytest.mark.parametrize(("method", "is_finished"), [("write_bytes", False), ("replace", True)])
def test_the_next_run_mends_what_a_kill_left(tier4, packs, method, is_finished):
    stop_a_run(method, 3, signal.SIGKILL)
    assert files() not in packs
    said = tier4("assess", "ling.xlsx", "--previous", "out", "--json").err
    assert ("was stopped" in said) == is_finished
    assert files() == packs[is_finished]


@on_posix
def test_mending_replaces_no_file_that_was_edited_after_the_kill(tier4, packs):
    stop_a_run("replace", 2, signal.SIGKILL)
    edit(Path("out/rbc-table.xlsx"))
    edited = Path("out/rbc-table.xlsx").read_bytes()
    tier4("batch", "ling.xlsx", "--out", "out")
    assert Path("out/rbc-table (edited).xlsx").read_bytes() == edited


@on_posix
def test_a_kill_before_the_drafts_are_whole_leaves_no_empty_archive(tier4):
    tier4("batch", stock_book("ling.xlsx"), "--out", "out", "--through", 2012)
    last_years = Path("out/results.json").read_bytes()
    assert stop_a_run("write_bytes", 2, signal.SIGKILL) == -signal.SIGKILL
    tier4("batch", "ling.xlsx", "--out", "out")
    assert Path("out/earlier-1/results.json").read_bytes() == last_years
