"""A committee can change the paper's sentences, and is told where a mistake in them is."""

import re
from pathlib import Path

import pytest

import tier4cli
from tests.documents import html_between, lines_of, text_of
from tests.support import ROOT, stock_book, write_text
from tier4cli.base.resources import WORDS
from tier4cli.report.document import Strong
from tier4cli.report.words import Words
from tier4cli.report.words.files import edited_passages, passages_in

FORMATS = ("html", "docx", "pdf")
PAPER = "tier4-results/meeting-paper.html"


def words_file(name, source, encoding="utf-8"):
    Path("ours/words").mkdir(parents=True, exist_ok=True)
    return write_text(f"ours/words/{name}", source, encoding)


def mistake(name, source):
    words_file(name, source)
    with pytest.raises(tier4cli.InputError) as caught:
        Words(Path("ours")).say("summary.accepted", names="Ling")
    return str(caught.value)


def test_one_sentence_changed_in_a_copy_is_in_every_format_and_nothing_else_moves(tier4):
    tier4("new", "ours", "--templates")
    file = Path("ours/words/introduction.jinja")
    old, new = "These stocks lack the data for a full stock assessment", "We know little of these stocks"
    write_text(file, file.read_text("utf-8").replace(old, new))
    advice = tier4cli.Project(stock_book("ling.xlsx")).assess()
    advice.write("theirs", formats=FORMATS)
    tier4("batch", "ling.xlsx", "--templates", "ours", "--format", ",".join(FORMATS))
    for ending in FORMATS:
        paper = text_of(f"tier4-results/meeting-paper.{ending}")
        assert new in paper
        assert paper == text_of(f"theirs/meeting-paper.{ending}").replace(old, new)


def test_new_copies_every_template_and_never_overwrites(tier4):
    written = {path.relative_to("ours").as_posix() for path in tier4cli.new_templates("ours").paths}
    assert {"report.css", "report.html", "blocks.html", "report.typ", "report.docx"} < written
    assert {f"words/{file.name}" for file in WORDS.iterdir()} < written
    write_text("ours/report.css", "mine")
    assert "already exists" in tier4("new", "ours", "--templates", status=1).said
    assert Path("ours/report.css").read_text("utf-8") == "mine"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_needs_only_the_passages_that_it_changes(encoding):
    passage = "<b>Agreed</b> – {{ names }}\r\n  , at last.\r\n\r\nR&D < 5"
    source = "{% macro accepted(names) %}\r\n" + passage + "\r\n{% endmacro %}"
    Path("ours/words").mkdir(parents=True)
    Path("ours/words/summary.jinja").write_bytes(source.encode(encoding))
    words = Words(Path("ours"))
    assert words.say("summary.accepted", names="Ling").paragraphs == (
        (Strong("Agreed"), " – Ling, at last."),
        ("R&D < 5",),
    )
    assert words.line("summary.heading") == "Executive summary"


def test_a_value_is_never_read_as_markup():
    name = "<b>x</b><p><ref 0> &amp; {{ 7 * 7 }} 'a'\n\n\"b\""
    assert Words().say("summary.accepted", names=name).paragraphs == (
        (Strong("Accepted:"), f" {' '.join(name.split())}."),
    )


@pytest.mark.parametrize(
    ("source", "line", "cause"),
    [
        ("{% macro accepted(names) %}\n{{ names }\n{% endmacro %}", 2, "Unexpected '}'"),
        (
            "{% macro no_rbc(names) %}\n{% if 0 %}\n{{ nmaes }}{% endif %}{% endmacro %}",
            3,
            "It is given names",
        ),
        ("{% macro no_rbc(names, rbc) %}\n{{ rbc }}{% endmacro %}", 2, '"rbc" is not known in no_rbc'),
        ("{% macro no_rbc(names) %}\n{{ names | shout }}{% endmacro %}", 2, "No filter named 'shout'"),
        ("{% macro accepted(names) %}\n\n{{ names + 1 }}{% endmacro %}", 3, "concatenate"),
        ("\n{% macro acepted(names) %}{% endmacro %}", 2, "Did you mean accepted?"),
        ("{% macro heading() %}{% endmacro %}\n{% macro heading() %}{% endmacro %}", 2, "here twice"),
        ("{% macro heading() %}{% endmacro %}\n\nOne more sentence.\n", 3, "would not be printed"),
    ],
)
def test_a_mistake_gets_its_file_and_line(source, line, cause):
    said = mistake("summary.jinja", source)
    assert f"summary.jinja: 1 problem\n  line {line}  " in said
    assert cause in said


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("sumary.jinja", "Call it"),
        ("summary.jinja.txt", "Call it"),
        ("../summary.jinja", 'folder called "words"'),
    ],
)
def test_a_file_that_would_not_be_read_is_refused(name, remedy):
    assert remedy in mistake(name, "")


def test_a_mistake_stops_the_run_before_any_work(tier4):
    words_file("tier4.jinja", "{% macro cap(value) %}{{ valeu }}{% endmacro %}")
    outcome = tier4("batch", stock_book("ling.xlsx"), "--templates", "ours", status=1)
    assert "tier4.jinja: 1 problem line 1 " in outcome.said
    assert not outcome.out
    assert not Path("tier4-results").exists()


@pytest.mark.parametrize("file", sorted(WORDS.iterdir()), ids=lambda file: file.stem)
def test_the_bundled_words_have_no_mistake_and_only_the_documented_names(file):
    passages = passages_in(file)
    assert edited_passages(file, passages)[1] == []
    manual = (
        (ROOT / "docs" / "reports.md")
        .read_text("utf-8")
        .partition("| Name | Holds |")[2]
        .partition("\n\n")[0]
    )
    documented = set(re.findall(r"`(\w+)`", manual))
    assert {name for passage in passages.values() for name in passage.names} <= documented


def test_the_author_can_add_an_opening_and_recommendations(tier4):
    stock_book("in/ling.xlsx")
    write_text(
        "in/meeting.toml",
        'opening = """A quiet\nyear.\n\nNo <b>survey</b> ran."""\nrecommendations = ["Keep {{ it }}.", "Fund one."]\n',
    )
    tier4("batch", "in")
    _, request, *lines = lines_of(html_between(PAPER, "Executive summary", "Introduction"))
    assert request.startswith("The meeting is asked to agree")
    assert lines[:4] == [
        "A quiet year.",
        "No <b>survey</b> ran.",
        "Recommendation 1. Keep {{ it }}.",
        "Recommendation 2. Fund one.",
    ]
