import logging
import shutil
import signal
import subprocess
import sys
import threading

import pytest
from werkzeug.serving import make_server

from tests.support import ROOT
from tier4cli import Project
from tier4cli.explore.app import Explorer

_PROGRAM = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell turns it off for what it runs in the background
sys.path.insert(0, {str(ROOT)!r})
from tier4cli.cli import main
main()
"""


class Served:
    """`tier4 explore` in a process of its own."""

    def __init__(self, *arguments):
        command = [sys.executable, "-c", _PROGRAM, "explore", *map(str, arguments), "--no-browser"]
        self.process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.communicate()[1]

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=10)


@pytest.fixture
def serve():
    started = []

    def start(*arguments):
        started.append(Served(*arguments))
        return started[-1]

    yield start
    for served in started:
        served.process.kill()
        served.process.communicate()


@pytest.fixture
def address_of():
    """Serve a project from this process, which is quicker and lets a test hold up an answer."""
    servers = []

    def start(*stocks, **arguments):
        explorer = Explorer(Project(stocks, **arguments))
        servers.append(make_server("127.0.0.1", 0, explorer.app, threaded=True))
        explorer.host = f"127.0.0.1:{servers[-1].port}"
        threading.Thread(target=servers[-1].serve_forever, args=[0.02], daemon=True).start()
        return explorer.address

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    yield start
    for server in servers:
        server.shutdown()


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("Chromium is not installed")
    playwright.expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


@pytest.fixture
def window(browser, address_of):
    """Open an address, and then any stock. No test may draw a script's error, or a request to anywhere else."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("weberror", lambda fault: faults.append(fault.error))

    def open_at(address, stock=None):
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address)
        if stock:
            page.get_by_role("link", name=stock, exact=True).click()
            page.wait_for_url("**/stock/*")
        return page

    yield open_at
    context.close()
    assert faults == []


@pytest.fixture
def open_stock(window, address_of):
    return lambda name, *stocks, **arguments: window(address_of(*stocks, **arguments), name)
