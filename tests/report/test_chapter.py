"""A chapter can be followed from top to bottom, and says only what is so."""

import re
from pathlib import Path
from string import Formatter

import docx
import pytest

from tests.documents import text_of
from tests.rules.cases import assessment_of
from tests.support import SAMPLES, example, typed
from tier4cli.report.drawing.scales import x_limits, y_limits
from tier4cli.report.papers.answer import stock_answer
from tier4cli.report.papers.calculation import workings_table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.tac import tac_method
from tier4cli.report.rules import section_for
from tier4cli.rules.shared.description import Equation


def calculation(rule, **settings):
    rows = workings_table(assessment_of(example(rule), **settings)).rows
    return {name: value for name, value in [*(row[:2] for row in rows), *(row[2:] for row in rows)] if name}


@pytest.mark.parametrize("path", sorted((SAMPLES / "other_rules").glob("*.xlsx")), ids=lambda path: path.stem)
def test_the_explanation_names_its_subject_and_no_working_precedes_its_parts(path):
    assessment = assessment_of(path)
    assert not re.search(r"was given\. (That|It|This) ", "".join(next(stock_answer(Entry(assessment))).runs))
    steps = [name for name, _, _ in assessment.workings.steps()]
    for position, name in enumerate(steps):
        read = {field for _, field, *_ in Formatter().parse(assessment.rule.formulas().get(name, ""))}
        assert not read & set(steps[position + 1 :]), name


def test_the_tac_equation_takes_no_letter_from_a_rule():
    *_, tac = (block.latex for block in tac_method() if isinstance(block, Equation))
    assert not re.search("[A-Za-z]", re.sub(r"\\text\{.*?\}|\\[a-z]+", "", tac))


def test_the_cap_is_shown_only_where_it_applies():
    assert list(calculation("ices-rb").items())[-4:] == [
        ("Raw advice", "165.291 t"),
        ("Lower cap, 0.7 A", "210.000 t"),
        ("Upper cap, 1.2 A", "360.000 t"),
        ("RBC", "210.000 t"),
    ]
    assert list(calculation("ices-rb", index_trigger=2))[-2:] == ["Raw advice", "RBC"]


def test_the_limited_rbc_is_shown_only_if_there_is_a_limit(tier4):
    assert "Limited" not in tier4("export", example("ices-rb"), "--to", "table.csv").said
    assert calculation("ices-rb", rbc_change=0.1)["Limited RBC"] == "270.000 t"


def test_the_monte_carlo_error_follows_the_rbc():
    assert list(calculation("catch-bounds"))[-2:] == ["RBC", "Monte Carlo error"]


def test_the_lengths_shown_give_f():
    shown = calculation("ices-rfb")
    f = float(shown["Mean length"]) / float(shown["Reference length"])
    assert f == pytest.approx(float(shown["Length ratio f"]), abs=6e-5)


def test_lengths_fill_their_panel_over_the_same_years_as_the_index():
    index, lengths = section_for(assessment_of(example("ices-rfb"))).figure().chart.panels
    assert x_limits(index) == x_limits(lengths)
    assert y_limits(index)[0] == 0
    assert y_limits(lengths)[0] > 25


def test_chr_claims_no_more_than_it_knows(tier4):
    Path("last.json").write_text(tier4("assess", example("ices-chr"), "--json").out, encoding="utf-8")
    tier4("assess", example("ices-chr"), "--previous", "last.json", *typed(precaution=0.8), "--out", "out")
    report = text_of(next(Path("out").glob("*.html")))
    assert "371.48, kept from the previous assessment" in report
    assert "maximum sustainable yield. The data cannot test this." in report
    assert not re.search("as stated|is half|m is 0.5|reference_years", report)


def test_six_tiles_take_two_rows_in_word(tier4):
    tier4("assess", example("ices-rfb"), "--format", "docx", "--out", "out")
    tiles = docx.Document(str(next(Path("out").glob("*.docx")))).tables[0]
    assert [sum(bool(cell.text) for cell in row.cells) for row in tiles.rows] == [3, 0, 3]
