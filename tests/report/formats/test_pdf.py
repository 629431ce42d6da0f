"""The PDF is PDF/UA-1 or says why it is not, and a user's template gets the fonts that it names."""

import io
import shutil
import subprocess
from pathlib import Path

import pypdf
import pytest
import typst
from fontTools.ttLib import TTFont

from tests.support import ROOT, stock_book
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document, Heading, Paragraph
from tier4cli.report.drawing.lettering import FONTS
from tier4cli.report.formats import Templates, render

REPORT = Path("tier4-results/ling.pdf")


def claims_the_standard(pdf):
    return b"<pdfuaid:part>1<" in pypdf.PdfReader(io.BytesIO(pdf)).root_object["/Metadata"].get_data()


def tags_under(node):
    node = node.get_object()
    if isinstance(node, dict):
        yield node
    for child in (
        node if isinstance(node, list) else [node["/K"]] if isinstance(node, dict) and "/K" in node else []
    ):
        yield from tags_under(child)


def in_font(family, folder):
    template = (ROOT / "templates" / "report.typ").read_text("utf-8")
    (folder / "report.typ").write_text(template.replace("Libertinus Serif", family), "utf-8")
    document = Document("Title", "", Meeting("2026-01-01"), [Heading("Ling"), Paragraph("Plain words.")])
    return render(document, ["pdf"], Templates(folder))["pdf"]


def fonts_of(pdf):
    fonts = pypdf.PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/Font"]
    return " ".join(font.get_object()["/BaseFont"] for font in fonts.values())


def test_a_report_is_pdf_ua_with_words_for_each_figure_and_equation(tier4):
    run = tier4("assess", stock_book("ling.xlsx"), "--format", "pdf")
    assert claims_the_standard(REPORT.read_bytes())
    assert "plain PDF" not in run.err
    tags = list(tags_under(pypdf.PdfReader(REPORT).root_object["/StructTreeRoot"]))
    for kind, words in (("/Formula", "equals"), ("/Figure", "CPUE")):
        assert any(words in alt for alt in [tag["/Alt"] for tag in tags if tag.get("/S") == kind])


@pytest.mark.skipif(not shutil.which("verapdf"), reason="veraPDF is not installed")
def test_verapdf_passes_a_paper(tier4):
    tier4("batch", *(ROOT / "sample_data").glob("mirror_dory_*.xlsx"), "--format", "pdf")
    command = [shutil.which("verapdf"), "-f", "ua1", "--format", "text", "tier4-results/meeting-paper.pdf"]
    assert subprocess.run(command, capture_output=True, check=False).stdout.startswith(b"PASS")


def test_a_template_that_prevents_the_standard_gives_a_plain_pdf_and_a_notice(tier4):
    released = ROOT / "tests/data/format_1/release_1_1/templates"
    run = tier4("assess", stock_book("ling.xlsx"), "--format", "pdf", "--templates", released)
    assert not claims_the_standard(REPORT.read_bytes())
    told = " ".join(run.err.split())
    assert all(words in told for words in ("ling.pdf: This is a plain PDF", "missing alt text"))


def test_a_font_beside_the_template_is_used(tmp_path):
    font = TTFont(FONTS / "DejaVuSerif.ttf")
    for record in font["name"].names:
        if record.nameID in (1, 4, 6, 16):  # the family's names
            record.string = "Madeup"
    font.save(tmp_path / "madeup.ttf")
    pdf = in_font("Madeup", tmp_path)
    assert "Madeup" in fonts_of(pdf)
    assert not pdf.notices


def test_a_font_on_the_computer_is_used(tmp_path):
    bundled = typst.Fonts(include_system_fonts=False, font_paths=[FONTS]).families()
    installed = sorted(set(typst.Fonts().families()) - set(bundled))
    if not installed:
        pytest.skip("The computer has no fonts of its own")
    assert not any("font" in notice for notice in in_font(installed[0], tmp_path).notices)


def test_a_font_that_is_nowhere_is_named(tmp_path):
    (notice,) = in_font("Nowhere Sans", tmp_path).notices
    assert "nowhere sans" in notice.lower()
