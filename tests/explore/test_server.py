"""The live page's guards, and how it starts and stops."""

import http.client
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.explore.visitor import Visitor
from tests.support import (
    EAST,
    stock_book,
)


def test_port_80_needs_no_port_in_the_host_and_a_change_needs_the_pages_own_origin():
    visitor = Visitor(stock_book("ling.xlsx"))
    visitor.explorer.host = "127.0.0.1:80"
    page = f"http://127.0.0.1/{visitor.explorer.key}/{visitor.page_of('ling')}"
    for origin, status in (("http://127.0.0.1", 200), ("http://127.0.0.1:81", 403), ("null", 403)):
        assert (
            visitor.client.post(f"{page}/keep?discount=0", headers={"Origin": origin}).status_code == status
        )
    for action in ("decision", "undo"):
        assert (
            visitor.client.post(f"{page}/{action}", headers={"Host": "elsewhere.invalid"}).status_code == 403
        )
        assert visitor.client.post(f"{page}/{action}".replace(visitor.explorer.key, "x")).status_code == 403


def test_a_busy_port_is_explained_on_windows(tier4, monkeypatch):
    def refuse(address):
        raise OSError(10048, "Only one usage of each socket address is normally permitted")

    monkeypatch.setattr(socket, "create_server", refuse)
    assert "(another program is using it)" in tier4("explore", EAST, "--no-browser", status=1).said


def status_of(address, path, host=None):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=20)
    connection.request("GET", path, headers={"Host": host} if host else {})
    response = connection.getresponse()
    assert response.status == 200 or b"Dory" not in response.read()
    return response.status


def test_nothing_is_served_without_the_key_or_to_another_host_or_by_its_path(serve):
    address = serve(EAST).address
    _, host, key, *_ = urlsplit(address)
    assert host.startswith("127.0.0.1:")
    assert status_of(address, key) == 200
    assert {
        status_of(address, path)
        for path in ("/", key[:-2] + "/", "/version", "/%C3%A9/", "/assets/explore.js")
    } == {403}
    assert {
        status_of(address, key, other)
        for other in ("elsewhere.invalid", host.replace("127.0.0.1", "localhost"))
    } == {403}
    files = (
        "assets/stock.html",
        "assets/../app.py",
        "assets/..%2fapp.py",
        "static/explore.js",
        EAST.name,
        "meeting-paper.json",
    )
    assert {status_of(address, key + file) for file in files} == {404}


@pytest.mark.skipif(sys.platform == "win32", reason="one process cannot send another Ctrl-C alone")
def test_ctrl_c_stops_it_cleanly_and_prints_what_was_kept(serve):
    served = serve(stock_book("ling.xlsx"))
    _, host, key, *_ = urlsplit(served.address)
    connection = http.client.HTTPConnection(host, timeout=20)
    connection.request("GET", key)
    page = re.search(r'href="([^"]*/stock/\w+)"', connection.getresponse().read().decode())[1]
    connection.request("POST", f"{page}/keep?discount=0")
    assert connection.getresponse().status == 200
    _, said = served.interrupt()
    assert served.process.returncode == 0
    assert said.endswith("tier4 assess ling.xlsx --set discount=0\n")
    assert "Traceback" not in said


def test_it_says_why_it_cannot_start(tier4):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = tier4("explore", EAST, "--no-browser", "--port", taken.getsockname()[1], status=1).said
    assert "Give another, or leave out --port" in said
    assert "absent.xlsx" in tier4("explore", "absent.xlsx", status=1).said


def test_other_commands_do_not_import_the_server():
    program = (
        "import sys; from tier4cli.cli.app import build_app; build_app(); print({'flask', 'waitress'} & "
        "{*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
