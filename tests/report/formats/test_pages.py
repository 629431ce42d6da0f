"""How tables fall on the pages of the PDF and of Word, which LibreOffice lays out."""

import re
import shutil
from pathlib import Path

import docx
import pypdf
import pytest

from tests.report.formats import letterheads
from tests.support import saved_by_libreoffice
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document, Heading, Paragraph, Table, Tile, Tiles
from tier4cli.report.formats import Templates, render

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def pages_of(blocks, ending, folder, *, templates=None):
    path = Path(folder, f"paper.{ending}")
    document = Document("Title", "", Meeting("2026-01-01"), blocks)
    path.write_bytes(render(document, [ending], Templates(templates))[ending])
    if ending == "docx":
        (path,) = saved_by_libreoffice([path], "pdf", folder / "laid-out")
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


@pytest.mark.parametrize("ending", ["pdf", pytest.param("docx", marks=needs_libreoffice)])
def test_a_chapters_last_table_is_whole_or_turns_the_page_with_eight_rows(tmp_path, ending):
    lengths = [*range(38, 51, 3), *range(54, 68)]  # the page ends near the last row of some
    blocks = []
    for length in lengths:
        rows = [(f"row{length}x{row}", "1.0") for row in range(length)]
        blocks += [Heading("Ling", new_page=True), *(Paragraph("Words.") for _ in range(8 * (length <= 50)))]
        blocks += [Heading("The data", 2), Table("Data.", ["Year", "Catch"], rows, "lr", f"note{length}.")]
    pages = pages_of(blocks, ending, tmp_path)
    for length in lengths:
        counts = [count for page in pages if (count := page.count(f"row{length}x"))]
        assert sum(counts) == length
        assert len(counts) == 1 if length <= 47 else counts[-1] >= (8 if length <= 52 else 24)
        (last,) = (page for page in pages if f"note{length}." in page)
        assert f"row{length}x{length - 1}" in last
        (first,) = (page for page in pages if f"row{length}x0" in page)
        assert "The data" in first


@pytest.mark.parametrize("ending", ["pdf", pytest.param("docx", marks=needs_libreoffice)])
def test_references_turn_the_page_together(tmp_path, ending):
    lengths = range(20, 48, 3)  # the page ends among the references after some
    blocks = []
    for length in lengths:
        blocks += [Heading("Appendix", new_page=True), *(Paragraph("Words.") for _ in range(length))]
        blocks += [Heading("References"), *(Paragraph(f"source{length}.", style="note") for _ in range(6))]
    pages = pages_of(blocks, ending, tmp_path)
    for length in lengths:
        (page,) = (page for page in pages if f"source{length}." in page)
        assert "References" in page


@needs_libreoffice
@pytest.mark.parametrize("template", [None, letterheads.marked])
def test_no_word_or_number_is_broken_in_a_word_cell(tmp_path, template):
    if template:
        template().save(tmp_path / "report.docx")
    headings = ["Stock", "Recommended", "Standardised", *["RBC"] * 4, "Why"]
    row = ["Wobbegong", *["10,064.22"] * 5, "88,888.88 t", "Overwhelmingly uncertain, and more words besides"]
    blocks = [
        Tiles([Tile("Status", "Undetermined"), *[Tile("RBC", "9 t")] * 4]),
        Table("Wide.", headings, [row, row], "lrrrrrrl", strong=[1]),
    ]
    (page,) = pages_of(blocks, "docx", tmp_path, templates=template and tmp_path)
    parts = 1 + page.count("further columns")
    assert (page.count("Wobbegong"), page.count("Overwhelmingly")) == (2 * parts, 2)
    assert all(word in page for word in ("Recommended", "Standardised", "Undetermined"))
    assert (page.count("10,064.22"), len(re.findall("88,888.88[ \u00a0]t", page))) == (10, 2)


def test_a_table_too_wide_for_word_goes_on_below_with_its_first_column(tmp_path):
    figures = [f"1,0{column:02}.00" for column in range(15)]
    table = Table("Wide.", ["Stock", *figures], [["Ling", *figures]], "lr")
    document = Document("Title", "", Meeting("2026-01-01"), [table])
    (tmp_path / "paper.docx").write_bytes(render(document, ["docx"], Templates())["docx"])
    rows = [
        [cell.text for cell in part.rows[1].cells] for part in docx.Document(tmp_path / "paper.docx").tables
    ]
    assert rows == [["Ling", *figures[:7]], ["Ling", *figures[7:]]]


def test_a_name_links_to_its_chapter_unless_two_have_that_name(tmp_path):
    table = Table(
        "Advice.", ["Stock"], [["Ling (kg)"], ["Dory"], ["Oreo"]], "l", chapters=["Ling", "Dory", "Oreo"]
    )
    document = Document("Title", "", Meeting("2026-01-01"), [table, *map(Heading, ["Dory", "Ling", "Dory"])])
    files = render(document, ["html", "docx"], Templates())
    assert re.findall(r'<a href="#(\w+)">(.*?)<', files["html"].decode()) == [("b2", "Ling (kg)")]
    (tmp_path / "paper.docx").write_bytes(files["docx"])
    word = docx.Document(tmp_path / "paper.docx")
    assert word.element.xpath(".//w:hyperlink/@w:anchor") == ["_Ref2"]
    assert not word.element.xpath(".//w:tbl//w:sz")  # a table with room keeps its style's type
