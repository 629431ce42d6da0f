"""The live page in a real browser. With `steady`, each 0.07 of recent CPUE is worth 10 t."""

import json
import random
import shlex
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.documents import text_of
from tests.support import EAST, SAMPLES, assessed, rbc, stock_book, table, write_text

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

FALLING = table({"Catch": 100, "CPUE": [1.2] * 12 + [0.85, 0.85]})


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=20_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


@pytest.fixture
def open_stock(browser, serve):
    """No test may draw a script's error, or a request to anywhere else."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", faults.append)

    def at(name, *arguments):
        address = serve(*arguments).address
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address)
        page.get_by_role("link", name=name, exact=True).click()
        page.wait_for_load_state()
        return page

    yield at
    page.close()
    assert faults == []


def shown_rbc(page, side="what-if"):
    expect(page.locator("#answer")).not_to_have_attribute("aria-busy", "true")
    return float(page.locator(f"#{side}").get_attribute("data-rbc"))


def keep(page, name):
    page.get_by_label("Keep this what-if as").fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("#comparison")).to_contain_text(name)


def point_of(page, year):
    plot = page.locator("#dragged")
    (low, high, start, end), box = json.loads(plot.get_attribute("data-scale")), plot.bounding_box()
    across = (start + (year - low) * (end - start) / (high - low)) / float(
        plot.get_attribute("viewBox").split()[2]
    )
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*point_of(page, start))
    page.mouse.down()
    page.mouse.move(*point_of(page, end), steps=4)
    page.mouse.up()
    shown_rbc(page)
    return page.get_by_label("Reference years", exact=True).input_value()


def test_the_reference_years_are_dragged_or_moved_by_keys(open_stock):
    page = open_stock("Mirror Dory East", SAMPLES)
    assert drag(page, 1990, 1994) == "1990-1999"
    assert shown_rbc(page) == approx(rbc(assessed(EAST, reference_years="1990-1999")))
    assert shown_rbc(page, "base") == approx(269.896, abs=1e-3)
    assert drag(page, 1999.5, 2002.5) == "1990-2002"
    assert drag(page, 2012, 2006) == "2006-2012"
    assert drag(page, 2009, 1970) == "1986-1992"
    page.get_by_role("slider", name="Last reference year").focus()
    for key in ("ArrowRight", "Shift+ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert shown_rbc(page) == approx(rbc(assessed(EAST, reference_years="1987-1995")))
    expect(page.get_by_role("slider", name="Last reference year")).to_be_focused()


def test_a_groups_tac_follows_a_switch(open_stock):
    page = open_stock("Mirror Dory East", SAMPLES)
    page.get_by_role("switch", name="Discards in CPUE").press("Space")
    assert shown_rbc(page) == approx(97.78, abs=0.005)
    expect(page.locator("#base .tiles")).to_contain_text("193.50")
    expect(page.locator("#what-if .tiles")).to_contain_text("101.7")  # (97.78 + 76.32 - 54.41) x 0.85


def test_a_bad_value_is_explained_beside_its_control_and_the_answer_goes_stale(open_stock, tier4):
    page = open_stock("ling", stock_book("ling.xlsx", FALLING))
    page.get_by_label("Recent years").fill("2")
    assert shown_rbc(page) == approx(50)
    for name, value in (("discount", "15"), ("reference_years", "1950-1960")):
        before = page.locator(f"#set-{name}").input_value()
        page.locator(f"#set-{name}").fill(value)
        for _ in ("typed", "loaded again"):
            assert shown_rbc(page) == approx(50)
            message = page.locator(f"#problem-{name}").inner_text()
            assert (
                message and message in tier4("assess", "ling.xlsx", "--set", f"{name}={value}", status=1).said
            )
            expect(page.locator("#what-if h2")).to_contain_text("Stale")
            page.reload()
        page.locator(f"#set-{name}").fill(before)
        expect(page.locator("#what-if h2")).not_to_contain_text("Stale")


@pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for another shell")
def test_what_is_kept_survives_a_reload_and_can_be_repeated_and_downloaded(open_stock, tier4):
    name = "<b>x</b>"
    page = open_stock(name, stock_book("my ling.xlsx", FALLING, stock=name), "--set", "discount=0.2")
    page.get_by_label("Recent years").fill("2")
    keep(page, "=Short <i>")
    page.get_by_label("Recent years").press("ArrowDown")
    page.get_by_label("Discount", exact=True).fill("0")
    keep(page, "Shortest")
    page.reload()
    expect(page.get_by_label("Recent years")).to_have_value("1")
    expect(page.locator("h1")).to_have_text(name)
    assert page.locator("i, h1 b, td b, p:not(.caption) b").count() == 0
    commands = page.locator("#comparison code").all_inner_texts()
    repeated = [tier4(*shlex.split(command)[1:], "--json").json["tac"]["calculated"] for command in commands]
    assert repeated == approx([60, 40, 50])
    for link, file in (("Sensitivities rows", "rows.xlsx"), ("HTML", "paper.html")):
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        download.value.save_as(file)
    assert list(openpyxl.load_workbook("rows.xlsx")["Sensitivities"].values) == [
        ("Name", "Setting", "Value"),
        ("=Short <i>", "recent_years", "2"),
        ("Shortest", "recent_years", "1"),
        ("Shortest", "discount", "0"),
    ]
    assert "=Short <i>. Recent years: 2 Below target 50.00 -33% 40.00" in text_of("paper.html")
    page.get_by_role("button", name="Remove Shortest").click()
    expect(page.locator("#comparison")).not_to_contain_text("Shortest")


def test_another_rule_brings_its_own_controls(open_stock):
    page = open_stock("ling", stock_book("ling.xlsx", FALLING, previous_tac=100))
    page.get_by_label("Rule", exact=True).select_option("cpue-slope")
    assert shown_rbc(page) == approx(100 * (1 - 0.105 / 1.2))  # the slope of the last five years
    expect(page.get_by_label("Discount", exact=True)).to_have_value("0")
    page.get_by_label("Rule", exact=True).select_option("forty-ten")
    expect(page.locator("#problem-f_msy")).to_contain_text("needs the setting f_msy")
    page.get_by_label("Rule", exact=True).select_option("tier4")
    assert shown_rbc(page) == approx(75)


def test_a_saved_workbook_is_read_again(open_stock):
    page = open_stock("ling", stock_book("in/ling.xlsx", FALLING).parent)
    page.get_by_label("Recent years").fill("2")
    assert shown_rbc(page) == approx(50)
    write_text("in/ling.xlsx", "half saved")
    expect(page.get_by_role("alert")).to_contain_text("cannot be read now")
    saved = stock_book("in/ling.xlsx", FALLING, catch_target=200).read_bytes()
    expect(page.locator("#base .tiles")).to_contain_text("150.00")
    assert shown_rbc(page) == approx(100)
    assert [path.read_bytes() for path in Path("in").iterdir()] == [saved]


def test_random_what_ifs_agree_with_assess(open_stock, tier4):
    page, chance = open_stock("Mirror Dory East", SAMPLES), random.Random(1)
    page.get_by_text("Tier 4", exact=True).and_(page.locator("summary")).click()
    for _ in range(6):
        first = chance.randrange(1986, 2005)
        settings = {
            "reference_years": f"{first}-{first + chance.randrange(3, 12)}",
            "recent_years": str(chance.randrange(1, 8)),
            "reference_depletion": f"{chance.uniform(0.3, 0.7):.2f}",
        }
        for name, value in settings.items():
            page.locator(f"#set-{name}").fill(value)
        page.get_by_role("switch", name="Discards in CPUE").set_checked(is_on := chance.random() < 0.5)
        assert shown_rbc(page) == rbc(assessed(EAST, discards_in_cpue=is_on, **settings))
