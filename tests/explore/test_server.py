"""The live page's guards, and what it answers without a browser."""

import http.client
import io
import re
import socket
import subprocess
import sys
from functools import partial
from html import unescape
from urllib.parse import urlsplit

import openpyxl
import pytest
from pytest import approx

from tests.documents import lines_of
from tests.support import EAST, SAMPLES, assessed, example, rbc, steady, stock_book, write_text
from tier4cli import Project
from tier4cli.explore.app import Explorer
from tier4cli.model.meeting import Meeting
from tier4cli.report.formats import Templates
from tier4cli.rules import RULES


class Visitor:
    def __init__(self, *named):
        self.explorer = Explorer(Project(named), Meeting("2024-01-01"), Templates())
        self.explorer.host = "127.0.0.1:1"
        self.client = self.explorer.app.test_client()

    def get(self, path="", **query):
        return self.client.get(self.explorer.address + path, query_string=query)

    def page_of(self, name):
        return next(
            f"stock/{key}" for key, case in self.explorer.workspace.cases.items() if case.name == name
        )

    def keep(self, stock, name, **changes):
        return self.client.post(
            f"{self.explorer.address}{self.page_of(stock)}/keep", query_string=changes, data={"name": name}
        )


def test_the_first_page_is_complete_as_served():
    write_text("broken.csv", "Year,Catch\n2000,x\n")
    page = " ".join(lines_of(Visitor(SAMPLES, "broken.csv").get().text))
    assert "Mirror Dory East Below target 137.77 269.90 +96%" in page
    assert "broken.csv" in page
    assert "193.50" in " ".join(lines_of(Visitor(SAMPLES).get().text))


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "tier4"])
def test_every_rule_has_a_page_with_a_control_for_each_of_its_settings(rule):
    visitor = Visitor(example(rule))
    page = visitor.get(visitor.page_of(assessed(example(rule))["stock"]))
    assert page.status_code == 200
    assert set(RULES[rule].names()) <= set(re.findall(r'id="set-(\w+)"', page.text))
    assert not re.search(r"\b(nan|inf)\b|[ML]nan", page.text)


def test_a_what_if_may_choose_other_rows_and_its_command_names_the_stock():
    fishery, rows = example("made_up_fishery"), "Species: Amber Dory; Zone: 10"
    visitor = Visitor(fishery)
    answer = visitor.get(visitor.page_of("Amber Dory East") + "/answer", select=rows).json["answer"]
    expected = rbc(assessed(fishery, stock="Amber Dory East", select=rows))
    assert float(re.findall(r'data-rbc="(.*?)"', answer)[1]) == approx(expected)
    assert "stock=Amber Dory East" in unescape(answer)


def test_a_setting_of_a_groups_tac_is_changed_for_all_of_its_stocks():
    visitor = Visitor(SAMPLES)
    assert "154.80" in visitor.keep("Mirror Dory East", "Slower", large_change="0.2").text  # 129 t x 1.2
    book = openpyxl.load_workbook(io.BytesIO(visitor.get("sensitivities.xlsx").data))
    assert {sheet.title: list(sheet.values)[1:] for sheet in book} == {
        f"Sensitivities mirror_dory_{side}": [("Slower", "large_change", "0.2")] for side in ("east", "west")
    }


def test_cases_of_one_name_are_run_together_as_in_the_paper():
    visitor = Visitor(SAMPLES)
    visitor.keep("Mirror Dory West", "Waived", discount="0", recent_years="8")
    shown = visitor.keep("Mirror Dory East", "Waived", discount="0", discards_in_cpue="no").text
    assert "129.00" in shown  # 97.78 + 83.92 - 54.41 is within 10% of that
    assert "-48% 127.29 129.00" in " ".join(lines_of(visitor.get("meeting-paper.html").text))
    assert "SHA-256" in visitor.get("meeting-audit.html").text


def test_a_groups_limits_stay_when_one_of_its_stocks_takes_another_rule():
    visitor = Visitor(SAMPLES)
    answer = visitor.get(visitor.page_of("Mirror Dory West") + "/answer", rule="cpue-slope").json
    assert answer["changes"] == {"small_change": "0.1", "large_change": "0.5", "rule": "cpue-slope"}
    assert "No TAC can be given" not in answer["answer"]


def test_a_warning_that_the_base_case_lacks_is_set_apart():
    visitor = Visitor(stock_book("ling.xlsx"))
    news = partial(visitor.get, visitor.page_of("ling") + "/answer")
    assert "overlap the recent years" in news(reference_years="2008-2012").json["news"]
    assert not news(discount="0").json["news"].strip()


def test_only_a_sound_what_if_with_a_new_name_is_kept():
    visitor = Visitor(stock_book("ling.xlsx"))
    assert visitor.keep("ling", "A", discount="0").status_code == 200
    assert "already a case" in visitor.keep("ling", "a", discount="0.1").text
    assert "is the base case" in visitor.keep("ling", "B", discount="0.15").text
    assert "no answer" in visitor.keep("ling", "B", discount="x").text
    assert len(visitor.explorer.minutes.commands()) == 1


def test_a_file_that_joins_the_folder_is_read():
    visitor = Visitor(stock_book("in/ling.xlsx").parent)
    stock_book("in/oreo.xlsx", steady(0.85))
    assert "oreo Below target 50.00" in " ".join(lines_of(visitor.get().text))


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
