"""A Word file takes only its look from a template, and looks finished before Word has updated it."""

import io
import re
import zipfile
from pathlib import Path

import docx
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.shared import Mm, Pt
from PIL import Image

from tests.support import stock_book

PAPER = "tier4-results/meeting-paper.docx"


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def picture(colour):
    stream = io.BytesIO()
    Image.new("RGB", (4, 4), colour).save(stream, "png")
    return stream


@pytest.fixture
def paper(tier4):
    def write(*arguments):
        tier4("batch", stock_book("in/ling.xlsx"), "--format", "docx", *arguments)
        return parts_of(PAPER)

    return write


def test_last_years_paper_gives_its_look_and_nothing_else(paper):
    paper()
    old = docx.Document(PAPER)
    old.add_comment(old.paragraphs[0].runs, "SECRET comment")
    figure, logo = picture("red"), picture("blue")
    old.add_picture(figure)
    old.core_properties.keywords = "SECRET"
    old.styles["Normal"].font.size = Pt(13)
    old.sections[0].left_margin = Mm(35)
    old.sections[0].header.paragraphs[0].add_run("Our RAG").add_picture(logo)
    old.add_section()
    old.save("report.docx")
    parts = paper("--templates", ".")
    assert not [name for name, data in parts.items() if b"SECRET" in data or data == figure.getvalue()]
    assert logo.getvalue() in parts.values()
    assert parts["word/settings.xml"].count(b"updateFields") == 1
    new = docx.Document(PAPER)
    assert sum("media/" in name for name in parts) == len(new.inline_shapes) + 1
    assert (new.styles["Normal"].font.size, round(new.sections[0].left_margin.mm)) == (Pt(13), 35)
    assert new.sections[0].header.paragraphs[0].text == "Our RAG"


def test_a_template_with_no_bullets_gains_them(paper):
    bare = docx.Document()
    bare.styles["List Bullet"].delete()
    del bare.part.rels[
        next(name for name, to in bare.part.rels.items() if to.reltype == RELATIONSHIP_TYPE.NUMBERING)
    ]
    bare.save("report.docx")
    paper("--templates", ".")
    word = docx.Document(PAPER)
    (number,) = word.styles["List Bullet"].element.xpath(".//w:numId/@w:val")
    numbering = word.part.numbering_part.element
    (definition,) = numbering.xpath(f'w:num[@w:numId="{number}"]/w:abstractNumId/@w:val')
    assert numbering.xpath(f'w:abstractNum[@w:abstractNumId="{definition}"]//w:numFmt/@w:val') == ["bullet"]


def test_it_is_a_current_document_whose_contents_need_no_update(paper):
    parts = paper()
    assert re.findall(rb'compatibilityMode"[^>]*w:val="(\d+)"', parts["word/settings.xml"]) == [b"15"]
    entries = [line for line in docx.Document(PAPER).paragraphs if line.style.name.startswith("toc")]
    assert entries[0].text == "Executive summary"
    assert not any("\t" in entry.text for entry in entries)
    targets = {link.fragment for entry in entries for link in entry.hyperlinks}
    assert targets <= set(
        re.findall(r'bookmarkStart[^>]*w:name="(\w+)"', parts["word/document.xml"].decode())
    )
    assert len(targets) == len(entries)


def test_a_number_is_tied_to_its_unit(tier4):
    tier4("assess", stock_book("ling.xlsx", units="boxes", previous_tac=50), "--format", "html,docx")
    pages = (
        parts_of("tier4-results/ling.docx")["word/document.xml"],
        Path("tier4-results/ling.html").read_bytes(),
    )
    for page in map(bytes.decode, pages):
        assert "100.00\u00a0boxes" in page
        assert not re.search(r"\d boxes", page)


def test_a_landscape_appendix_does_not_turn_the_whole_paper(paper):
    paper()
    old = docx.Document(PAPER)
    wide = old.add_section()
    wide.page_width, wide.page_height = Mm(297), Mm(210)
    old.add_paragraph("A wide table")
    Path("own").mkdir()
    old.save("own/report.docx")
    paper("--templates", "own")
    assert [round(section.page_width.mm) for section in docx.Document(PAPER).sections] == [210]
