"""In a real browser, nothing is lost, and the page recovers by itself."""

import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.decisions import record, stock
from tests.documents import text_of
from tests.explore.pages import FALLING, control, expect, go_to, is_stale, keep, repeated, shown_rbc
from tests.support import ROOT, stock_book, write_text

KEPT = Path("tier4-results/what-ifs.csv")


def downloaded(page, link, file):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    download.value.save_as(file)
    return file


@pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for another shell")
def test_what_is_kept_survives_a_kill_and_can_be_repeated_and_downloaded(window, serve, tier4):
    name = "<b>x</b>"
    arguments = (
        stock_book("in/my ling.xlsx", FALLING, stock=name).parent,
        "--set",
        "discount=0.2",
        "--out",
        "in",
    )
    served = serve(*arguments)
    page = window(served.address, name)
    control(page, "recent_years").fill("2")
    keep(page, "=Short <i>")
    control(page, "recent_years").press("ArrowDown")
    control(page, "discount").fill("0")
    keep(page, "Shortest")
    served.process.kill()
    expect(page.get_by_role("alert")).to_contain_text("is not answering")
    assert Path("in/what-ifs.csv").read_text("utf-8-sig").splitlines() == [
        "Stock,Name,Setting,Value",
        "<b>x</b>,'=Short <i>,recent_years,2",
        "<b>x</b>,Shortest,recent_years,1",
        "<b>x</b>,Shortest,discount,0",
    ]
    assert tier4("batch", "in", "--json").json["failed"] == []  # it is not taken for a stock

    page = window(serve(*arguments).address, name)
    assert page.locator("i, h1 b, td b, p:not(.caption) b").count() == 0
    commands = page.locator("#comparison code").all_inner_texts()
    assert [repeated(tier4, command)["tac"]["calculated"] for command in commands] == approx([60, 40, 50])
    assert list(
        openpyxl.load_workbook(downloaded(page, "Sensitivities rows", "rows.xlsx")).active.values
    ) == [
        ("Name", "Setting", "Value", "Stock"),
        ("=Short <i>", "recent_years", "2", name),
        ("Shortest", "recent_years", "1", name),
        ("Shortest", "discount", "0", name),
    ]
    assert "=Short <i>. Recent years: 2 Below target 50.00" in text_of(downloaded(page, "HTML", "paper.html"))
    page.get_by_role("button", name="Remove Shortest").click()
    expect(page.locator("#comparison")).not_to_contain_text("Shortest")


def test_a_download_shows_its_notice_or_why_it_failed(window, serve):
    shutil.copytree(ROOT / "tests/data/format_1/release_1_1/templates", "mine", copy_function=shutil.copy)
    page = window(serve(stock_book("ling.xlsx"), "--templates", "mine").address)
    assert Path(downloaded(page, "PDF", "paper.pdf")).read_bytes().startswith(b"%PDF")
    expect(page.locator("#said")).to_contain_text("This is a plain PDF")
    write_text("mine/report.typ", "#no-such-function()")
    go_to(page, "ling", "ling")
    page.get_by_role("link", name="PDF").click()
    expect(page.locator("#keep-said")).to_contain_text("This template cannot be used")


def test_a_double_click_keeps_once_and_other_tabs_follow(window, address_of):
    address = address_of(stock_book("ling.xlsx", FALLING))
    agenda, second, first = window(address), window(address, "ling"), window(address, "ling")
    control(first, "recent_years").fill("2")
    first.get_by_label("Keep this what-if as").fill("Short")
    first.get_by_role("button", name="Keep").dblclick(delay=50)
    expect(first.locator("#keep-said")).to_have_text("Kept as “Short”.")
    expect(second.locator("#comparison")).to_contain_text("Short")
    expect(agenda.locator("tbody")).to_contain_text("Short 50.00 42.50")
    assert KEPT.read_text("utf-8-sig").splitlines()[1:] == ["ling,Short,recent_years,2"]


def test_a_case_whose_stock_was_renamed_is_marked_and_can_be_given_to_another(open_stock):
    page = open_stock("ling", stock_book("in/ling.xlsx", FALLING).parent)
    control(page, "recent_years").fill("2")
    keep(page, "Short")
    go_to(page, "← Agenda", "Agenda")
    Path("in/ling.xlsx").rename("in/Pink Ling.xlsx")
    expect(page.locator(".stray")).to_contain_text(
        "Stock not found “Short” (Recent years: 2) was kept for ling"
    )
    assert "The paper lacks “Short” of ling" in text_of(downloaded(page, "HTML", "paper.html"))
    book = openpyxl.load_workbook(downloaded(page, "Sensitivities rows", "rows.xlsx"))
    assert list(book["Stock not found"].values)[1:] == [("Short", "recent_years", "2", "ling")]
    page.get_by_label("Give it to").select_option(label="Pink Ling")
    page.get_by_role("button", name="Give").click()
    expect(page.locator("tbody")).to_contain_text("Short 50.00 42.50")
    assert KEPT.read_text("utf-8-sig").splitlines()[1:] == ["Pink Ling,Short,recent_years,2"]


def test_the_page_recovers_from_a_bad_save_and_a_reload_and_keeps_half_typed_text(open_stock):
    page = open_stock("ling", stock_book("in/ling.xlsx", FALLING).parent)
    control(page, "recent_years").fill("2")
    assert shown_rbc(page) == approx(50)
    write_text("in/ling.xlsx", "half saved")
    expect(page.get_by_role("alert")).to_contain_text("cannot be read now")
    assert is_stale(page)
    page.reload()
    expect(page.locator("main")).to_contain_text("cannot be read now")
    stock_book("in/ling.xlsx", FALLING, catch_target=200)
    expect(page.locator("#base .tiles")).to_contain_text("150.00")
    page.wait_for_load_state()
    assert shown_rbc(page) == approx(100)

    page.get_by_label("Keep this what-if as").fill("Half a na")
    control(page, "reference_years").fill("2001-20")
    saved = stock_book("in/ling.xlsx", FALLING, catch_target=400).read_bytes()
    expect(page.locator("#base .tiles")).to_contain_text("300.00")
    expect(page.get_by_label("Keep this what-if as")).to_have_value("Half a na")
    page.keyboard.type("05")
    expect(control(page, "reference_years")).to_have_value("2001-2005")
    assert shown_rbc(page) == approx(200)
    assert [path.read_bytes() for path in Path("in").iterdir()] == [saved]


def test_the_page_recovers_from_a_lock_and_from_failed_requests(open_stock, monkeypatch):
    page = open_stock("ling", stock_book("ling.xlsx", FALLING))
    opening = Path.open

    def locked(path, *arguments, **options):
        if path.name == "ling.xlsx":
            raise PermissionError(13, "Permission denied")
        return opening(path, *arguments, **options)

    with monkeypatch.context() as lock:
        lock.setattr(Path, "open", locked)
        stock_book("saved.xlsx", FALLING, catch_target=200).replace("ling.xlsx")
        expect(page.get_by_role("alert")).to_contain_text("Permission denied")
    expect(page.locator("#base .tiles")).to_contain_text("150.00")

    for years, expected, failing in (("2", 100, "**/version"), ("10", 180, "**/answer?*")):
        page.route(failing, lambda route: route.abort())
        control(page, "recent_years").fill(years)
        expect(page.get_by_role("alert")).to_contain_text("is not answering")
        page.unroute(failing)
        expect(page.locator("#trouble")).to_be_hidden()
        assert (shown_rbc(page), is_stale(page)) == (approx(expected), False)


def test_the_meetings_file_and_the_record_are_followed(window, address_of):
    stock()
    page = window(address_of("stocks"))
    write_text("stocks/meeting.toml", 'title = "Spring meeting"')
    expect(page.locator("h1")).to_have_text("Spring meeting")
    write_text("stocks/decisions.csv", "Not,a\nrecord,yet\n")
    expect(page.get_by_role("alert")).to_contain_text("decisions.csv")
    record("ling,2014,2,100,95")
    expect(page.locator("tbody")).to_contain_text("95.00 In force: year 2 of 2")
    expect(page.locator("#trouble")).to_be_hidden()
