"""What the browser tests do to a page. With `steady`, each 0.07 of recent CPUE is worth 10 t."""

import shlex
import time

import pytest

from tests.support import table

expect = pytest.importorskip("playwright.sync_api").expect

FALLING = table({"Catch": 100, "CPUE": [1.2] * 12 + [0.85, 0.85]})
"""Its RBC is 75 t, and 50 t from the last two years or the last one."""


def settled(page):
    expect(page.locator("#answer")).not_to_have_attribute("aria-busy", "true")


def shown_rbc(page, side="what-if"):
    settled(page)
    return float(page.locator(f"#{side}").get_attribute("data-rbc"))


def shown_tac(page):
    settled(page)
    return float(page.locator("#what-if").get_attribute("data-tac"))


def is_stale(page):
    return "Stale" in page.locator("#what-if h2").inner_text()


def control(page, setting):
    """A setting's control, with its fold opened."""
    found = page.locator(f"#set-{setting}")
    found.evaluate("field => field.closest('details')?.setAttribute('open', '')")
    return found


def keep(page, name):
    page.get_by_label("Keep this what-if as").fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("#keep-said")).to_contain_text(f"Kept as “{name}”")


def go_to(page, link, heading):
    page.get_by_role("link", name=link, exact=True).first.click()
    expect(page.locator("h1")).to_contain_text(heading)
    page.wait_for_load_state()


def repeated(tier4, command):
    """The JSON from a line that the page gave."""
    return tier4(*shlex.split(command)[1:], "--json").json


class Delay:
    """Holds back the server's replies to a page, until each is let through."""

    def __init__(self, page, pattern="**/answer?*"):
        self._page, self._held = page, []
        page.route(pattern, lambda route: self._held.append(route))

    def wait_for(self, count):
        deadline = time.monotonic() + 30
        while len(self._held) < count:
            assert time.monotonic() < deadline
            self._page.evaluate("new Promise(requestAnimationFrame)")

    def release(self, number):
        """Let through the reply to a request, counting from 1, and wait until the page has had it."""
        self.wait_for(number)
        route = self._held[number - 1]
        with self._page.expect_request_finished(lambda request: request is route.request):
            route.continue_()
        self._page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
