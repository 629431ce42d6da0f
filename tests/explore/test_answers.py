"""What the live page answers, without a browser."""

import io
import re
import sys
from functools import partial
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.decisions import dory, record, stock
from tests.documents import lines_of
from tests.explore.visitor import Visitor
from tests.support import (
    SAMPLES,
    assessed,
    example,
    rbc,
    steady,
    stock_book,
    table,
    write_text,
)
from tier4cli.rules import RULES


def test_the_first_page_is_complete_as_served():
    write_text("broken.csv", "Year,Catch\n2000,x\n")
    page = " ".join(lines_of(Visitor(SAMPLES, "broken.csv").get().text))
    assert "Mirror Dory East Below target 269.90 +96%" in page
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
    assert "Amber Dory East:select=" in unescape(answer)


def test_a_setting_of_a_groups_tac_is_changed_for_all_of_its_stocks():
    visitor = Visitor(SAMPLES)
    visitor.keep("Mirror Dory East", "Slower", large_change="0.2")
    assert "154.80" in visitor.comparison("Mirror Dory West")  # 129 t x 1.2
    book = openpyxl.load_workbook(io.BytesIO(visitor.get("sensitivities.xlsx").data))
    assert {sheet.title: list(sheet.values)[1:] for sheet in book} == {
        f"Sensitivities mirror_dory_{side}": [
            ("Slower", "large_change", "0.2", f"Mirror Dory {side.title()}")
        ]
        for side in ("east", "west")
    }


def test_cases_of_one_name_are_run_together_as_in_the_paper():
    visitor = Visitor(SAMPLES)
    visitor.keep("Mirror Dory West", "Waived", discount="0", recent_years="8")
    visitor.keep("Mirror Dory East", "Waived", discount="0", discards_in_cpue="no")
    assert "(held; calculated 127.29) 129.00" in visitor.comparison(
        "Mirror Dory East"
    )  # 97.78 + 83.92 - 54.41 is within 10% of that
    assert "-48% 127.29 129.00" in " ".join(lines_of(visitor.get("meeting-paper.html").text))
    assert "SHA-256" in visitor.get("meeting-audit.html").text


def test_a_groups_limits_stay_when_one_of_its_stocks_takes_another_rule():
    visitor = Visitor(SAMPLES)
    answer = visitor.get(visitor.page_of("Mirror Dory West") + "/answer", rule="cpue-slope").json
    assert "least change in the TAC: 10%; greatest change in the TAC: 50%" in answer["answer"]
    assert "No TAC can be given" not in answer["answer"]


def test_a_warning_that_the_base_case_lacks_is_set_apart():
    visitor = Visitor(stock_book("ling.xlsx"))
    news = partial(visitor.get, visitor.page_of("ling") + "/answer")
    assert "overlap the recent years" in news(reference_years="2008-2012").json["news"]
    assert not news(discount="0").json["news"].strip()


def test_only_a_sound_what_if_with_a_new_name_is_kept():
    visitor = Visitor(stock_book("ling.xlsx"))
    assert visitor.keep("ling", "A", discount="0").status_code == 200
    assert visitor.keep("ling", "A", discount="0").status_code == 200
    assert "already has another case" in visitor.keep("ling", "a", discount="0.1").text
    assert "is the base case" in visitor.keep("ling", "B", reference_years="2000-04").text
    assert "no answer" in visitor.keep("ling", "B", discount="x").text
    assert len(visitor.explorer.sitting.commands()) == 1


def test_a_file_that_joins_the_folder_is_read():
    visitor = Visitor(stock_book("in/ling.xlsx").parent)
    stock_book("in/oreo.xlsx", steady(0.85))
    assert "oreo Below target 50.00 42.50 Due" in " ".join(lines_of(visitor.get().text))


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for another shell")


@posix_only
def test_the_page_the_kept_case_and_the_line_take_a_kept_setting_afresh_on_another_scale(tier4):
    rows = table({"Catch": 100, "CPUE": 10, "Survey": 1})
    stock(rows=rows, rule="ices-rb", index_trigger=5, cpue_column="CPUE", previous_rbc=100)
    visitor = Visitor("stocks")
    figure, line = visitor.figure_and_line("ling", cpue_column="Survey")
    assert figure == approx(100 * 0.5 / 1.4)  # the trigger is 1.4 times the survey's lowest value, and not 5
    assert rbc(tier4(*line, "--json").json) == approx(figure)
    visitor.keep("ling", "Survey", cpue_column="Survey")
    assert "35.71" in visitor.comparison("ling")


@posix_only
def test_the_line_for_earlier_data_keeps_the_year_advised_on(tier4):
    stock(rule="cpue-slope", previous_tac=70)
    record("ling,2013,1,50,50", "ling,2014,1,80,80")
    figure, line = Visitor("stocks").figure_and_line("ling", through="2012")
    assert figure == rbc(tier4(*line, "--json").json) == approx(80)


@posix_only
def test_the_line_for_another_rule_keeps_last_years_figures(tier4):
    stock(previous_tac=70)
    record("ling,2014,1,80,80,tier4", headings="Stock,Year,Years,RBC,TAC,Rule")
    figure, line = Visitor("stocks").figure_and_line("ling", rule="cpue-slope")
    assert figure == rbc(tier4(*line, "--json").json) == approx(80)


@posix_only
def test_the_line_gives_a_stocks_share_of_its_groups_tac(tier4):
    dory(previous_tac=300)
    figure, line = Visitor("stocks").figure_and_line("east", rule="cpue-slope")
    assert (
        [rbc(stock) for stock in tier4(*line, "--json").json["stocks"]] == approx([figure, 100]) == [150, 100]
    )


def test_a_setting_for_one_stock_is_declared_in_the_paper_and_needs_that_stock(tier4):
    dory()
    tier4("batch", "stocks", "--set-for", "EAST:discount=0")
    assert "Discount for east: 0%, in place of 15%" in " ".join(
        lines_of(Path("tier4-results/meeting-paper.html").read_text("utf-8"))
    )
    assert "Did you mean east?" in tier4("batch", "stocks", "--set-for", "easst:discount=0", status=1).said
    assert "STOCK:KEY=VALUE" in tier4("batch", "stocks", "--set-for", "discount=0", status=2).said


@pytest.mark.parametrize(
    "settings",
    [{"rule": rule} for rule in RULES]
    + [{"recent_years": " "}, {"large_change": "x"}, {"through": "1990"}, {"reference_years": "1950-1960"}],
    ids=str,
)
def test_messages_speak_of_the_controls(settings):
    visitor = Visitor(stock_book("ling.xlsx", recent_years=3))
    said = " ".join(lines_of(visitor.get(visitor.page_of("ling") + "/answer", **settings).json["news"]))
    assert not re.search(r"--set|--through|\boff\b|[a-z]_[a-z]", said)
