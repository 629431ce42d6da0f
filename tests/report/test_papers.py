"""The reports: their numbers in each format, their wording in each case, and users' text in them."""

import hashlib
import re
from pathlib import Path

import docx
import pypdf
import pytest

from tests.documents import tags_of, text_of
from tests.support import EAST, SAMPLES, steady, stock_book, write_text
from tier4cli.cli import main
from tier4cli.rules import RULES

FORMATS = ("html", "docx", "pdf")
ALL = ("--format", ",".join(FORMATS))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    with pytest.raises(SystemExit, match="0"):
        main(
            [
                "batch",
                str(SAMPLES),
                *ALL,
                "--out",
                str(out),
                "--author",
                "First Author",
                "--date",
                "2023-09-26",
            ]
        )
    return out / "meeting-paper"


@pytest.mark.parametrize("ending", FORMATS)
def test_the_paper_has_the_published_numbers(paper, ending):
    text = text_of(paper.with_suffix(f".{ending}"))
    expected = [
        "Mirror Dory East Below target 137.77 269.90 +96%",
        "Mirror Dory West Below target 48.72 76.32 +57%",
        "it would be 206.66 t",
        "it would be 73.08 t",
        "186.49 346.21 +86% 129.00 248.03 193.50",
        "269.90 t with discards in CPUE, and 97.78 t without",
        "above the target for the first time since 2011",
        "Target CPUE 1.1686",
        "Weighted discards 54.399 t",
        "2022 46.793 66.361 113.154 0.023 2.418 0.7316 1.3799 129",
        "First Author",
        "26 September 2023",
    ]
    assert [each for each in expected if each not in text] == []


def test_full_detail_has_the_other_readings_and_the_audit_has_the_checksum(tier4):
    tier4("batch", SAMPLES, "--detail", "full")
    assert all(tac in text_of("tier4-results/meeting-paper.html") for tac in ("191.52", "188.31"))
    assert hashlib.sha256(EAST.read_bytes()).hexdigest() in text_of("tier4-results/meeting-audit.html")


def test_the_html_needs_nothing_else_and_its_links_resolve(paper):
    tags = tags_of(paper.with_suffix(".html"))
    anchors = {f"#{attributes['id']}" for _, attributes in tags if "id" in attributes}
    assert {attributes["href"] for _, attributes in tags if "href" in attributes} <= anchors
    assert {attributes["src"][:5] for _, attributes in tags if "src" in attributes} == {"data:"}
    assert "math" in dict(tags)


def test_the_word_file_is_made_for_editing(paper):
    word = docx.Document(str(paper.with_suffix(".docx")))
    styles = {each.text: each.style.name for each in word.paragraphs}
    assert styles["2\u2002Mirror Dory East"] == "Heading 1"
    assert {style for text, style in styles.items() if re.match(r"(Table|Figure) \d+\. ", text)} == {
        "Caption"
    }
    assert word.tables[0].cell(1, 3).text == "269.90"
    assert word.tables[0]._tbl.xpath("w:tr[1]//w:tblHeader")
    assert word.element.xpath("//m:oMath//m:f")
    assert "PAGE" in word.sections[0].footer._element.xml
    assert (round(word.sections[0].page_width.mm), word.core_properties.author) == (210, "First Author")


def test_the_pdf_is_a4_and_a_chapter_opens_with_its_answer(paper):
    pages = pypdf.PdfReader(paper.with_suffix(".pdf")).pages
    assert round(pages[0].mediabox.height * 25.4 / 72) == 297
    texts = (" ".join(page.extract_text().split()) for page in pages)
    opening = next(text for text in texts if "Figure 2." in text)
    assert all(words in opening for words in ("2 Mirror Dory East", "would be 97.78 t", "Scaling factor"))


def test_the_same_input_gives_the_same_bytes(tier4):
    for out in ("one", "two"):
        tier4("assess", EAST, *ALL, "--out", out, "--date", "2023-09-26")
    one, two = ({path.name: path.read_bytes() for path in Path(out).iterdir()} for out in ("one", "two"))
    assert len(one) == 4
    assert one == two


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (steady(), {}, ["No previous RBC was given", "at the target of 1.2000"]),
        (steady(), {"previous_rbc": 80}, ["up 20.00 t (25%) on the previous RBC"]),
        (steady(), {"previous_rbc": 125}, ["down 25.00 t (20%) on the previous RBC"]),
        (steady(), {"previous_rbc": 100}, ["the same as the previous RBC"]),
        (steady(), {"previous_rbc": 0}, ["up 100.00 t on the previous RBC"]),
        (steady(), {"previous_tac": 90}, ["is 90.00 t, as before", "85.00 t is within 10%"]),
        (steady(), {"previous_tac": 200}, ["held to 50% below the previous 200.00 t"]),
        (
            steady(0.3),
            {"previous_tac": 80},
            ["is 0.00 t", "below the limit of 0.5000", "every year with data from 2010"],
        ),
        (steady(CPUE=[1.2] * 13 + [2]), {}, ["above the target for the first time in the series"]),
    ],
)
def test_the_summary_is_true_in_each_case(tier4, rows, settings, words):
    said = tier4("assess", stock_book("ling.xlsx", rows, **settings)).said
    report = text_of("tier4-results/ling.html")
    assert [each for each in words if each not in said or each not in report] == []


def test_filled_discards_are_marked(tier4):
    tier4("assess", stock_book("ling.xlsx", steady(Discards={2000: None, "else": 25})))
    text = text_of("tier4-results/ling.html")
    assert "2000 100 *25 125" in text
    assert "2001 100 25 125" in text


def test_every_rule_has_an_example_and_a_chapter_in_each_format(tier4):
    found = tier4(
        "batch", EAST, SAMPLES / "other_rules", *ALL, "--json", "--jobs", 1, "--detail", "full"
    ).json["stocks"]
    assert {stock["rule"] for stock in found} == set(RULES)
    rbcs = [stock["result"]["rbc"] for stock in found]
    for ending in FORMATS:
        text = text_of(f"tier4-results/meeting-paper.{ending}")
        assert all(f"{rbc:,.2f}" in text for rbc in rbcs if rbc)
        assert not re.search(r"\b(nan|None|inf)\b", text)


def test_users_text_stays_text(tier4):
    name = r"=<b>[red]$\x$ #a _*@ {{ 7*7 }} ../&amp;"
    commentary = "<script>alert(1)</script> #pagebreak()"
    stock_book("in/a.xlsx", stock=name, commentary=commentary, units="$^$")
    assert name in tier4("assess", "in/a.xlsx", *ALL, "--out", "out").out
    written = {path.suffix[1:]: path for path in Path().rglob("*.*") if path.parts[0] != "in"}
    assert {path.parent.name for path in written.values()} == {"out"}
    for ending in FORMATS:
        assert name in text_of(written[ending])
        assert commentary in text_of(written[ending])


def test_the_title_page_comes_from_options_before_meeting_toml(tier4):
    stock_book("in/a.xlsx")
    write_text("in/meeting.toml", 'title = "Old"\nmeeting = "Second RAG meeting"\ndate = 2024-10-01\n')
    tier4("batch", "in", "--title", "Ling in 2024")
    text = text_of("tier4-results/meeting-paper.html")
    assert all(words in text for words in ("Ling in 2024", "Second RAG meeting", "1 October 2024"))
    assert "Old" not in text


def test_own_templates(tier4):
    stock_book("ling.xlsx")
    write_text("report.html", "<p>{{ title }} for our RAG</p>")
    tier4("assess", "ling.xlsx", "--templates", ".")
    assert text_of("tier4-results/ling.html") == "ling for our RAG"
    write_text("report.html", "{% if %}")
    assert "report.html" in tier4("assess", "ling.xlsx", "--templates", ".", status=1).err
    assert text_of("tier4-results/ling.html") == "ling for our RAG"
