"""The HTML paper on a screen 390 pixels wide."""

import shutil

import pytest

from tests.support import ROOT
from tier4cli import Project

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
WIDTH = 390


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("phone") / "paper.html"
    Project(ROOT / "sample_data" / "fishery").assess().write_paper(path)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 800})
        page.goto(path.as_uri())
        yield page


def test_figures_fit_and_are_not_shrunk_past_reading(page):
    assert page.evaluate("document.documentElement.scrollWidth") == WIDTH
    images = page.locator("img").evaluate_all(
        "all => all.map(image => [image.getBoundingClientRect().right, image.width / image.naturalWidth])"
    )
    assert len(images) > 12
    assert all(right <= WIDTH and scale > 0.9 for right, scale in images)


def test_small_tables_fit_and_only_the_wide_say_that_they_scroll(page):
    tables = page.locator(".scroller").evaluate_all(
        """all => all.map(box => [box.querySelectorAll('th').length, box.scrollWidth - box.clientWidth,
            box.querySelector('table').getBoundingClientRect().top - box.getBoundingClientRect().top])"""
    )
    assert {hidden for columns, hidden, _ in tables if columns <= 3} == {0}
    assert {hint > 10 for _, hidden, hint in tables if hidden > 2} == {True}
    assert {hint for _, hidden, hint in tables if hidden == 0} == {0}


def test_a_stocks_name_stays_in_view_and_leads_to_its_chapter(page):
    name = page.locator("td a", has_text="Banded Ling").first
    before = name.bounding_box()["x"]
    assert name.evaluate(
        "link => { const box = link.closest('.scroller'); box.scrollLeft = 999; return box.scrollLeft }"
    )
    assert name.bounding_box()["x"] == pytest.approx(before, abs=1)
    name.click()
    assert page.locator("h2:target").inner_text().endswith("Banded Ling")
