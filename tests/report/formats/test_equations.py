"""An equation is drawn whole in every format, or refused."""

import pytest

from tests.documents import text_of
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document
from tier4cli.report.formats import Templates, equations, render
from tier4cli.rules import RULES
from tier4cli.rules.shared.description import Equation


@pytest.mark.parametrize(
    ("latex", "in_word", "in_typst"),
    [
        (r"\bar{x}", '<m:chr m:val="\u0305"/>', "overline(x)"),
        (r"\hat{x}", '<m:chr m:val="\u0302"/>', "hat(x)"),
        (r"\sqrt{x}", "<m:rad>", "sqrt(x)"),
        (r"\sum_{i}^{x}", "<m:limUpp>", "t: x"),
    ],
)
def test_marks_and_roots_reach_word_and_the_pdf(tmp_path, latex, in_word, in_typst):
    assert in_word in equations.omml(latex)
    assert ">x</m:t>" in equations.omml(latex)
    assert in_typst in equations.typst(latex)
    files = render(
        Document("Title", "", Meeting("2026-01-01"), [Equation(latex)]), ["docx", "pdf"], Templates()
    )
    (tmp_path / "equation.pdf").write_bytes(files["pdf"])
    assert "\N{MATHEMATICAL ITALIC SMALL X}" in text_of(tmp_path / "equation.pdf")


@pytest.mark.parametrize(
    ("latex", "words"),
    [
        (
            r"\text{RBC} = C^* \times \frac{a - b}{c}",
            "RBC equals C star times fraction (a minus b) over c end fraction",
        ),
        (r"\bar{I}_{y+1} + e^{-F}", "I bar sub (y plus 1) plus e to the power (minus F)"),
    ],
)
def test_an_equation_is_put_in_words(latex, words):
    assert equations.spoken(latex) == words


@pytest.mark.parametrize("draw", [equations.mathml, equations.omml, equations.typst, equations.spoken])
@pytest.mark.parametrize(
    "latex", [r"\unheard{x}", r"\sqrt[3]{x}", r"\vec{x}", r"\begin{matrix} a \end{matrix}"]
)
def test_an_unknown_construct_is_refused_in_every_format(draw, latex):
    with pytest.raises(ValueError, match="cannot draw"):
        draw(latex)


@pytest.mark.parametrize("rule", RULES)
def test_every_rules_equations_can_be_drawn(rule):
    for part in RULES[rule].method:
        assert isinstance(part, str) or equations.mathml(part.latex).startswith("<math")
