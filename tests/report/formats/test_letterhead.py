"""A Word template's logos, markings and fields reach every page, and nothing is left for Word to repair."""

import io
import re
import zipfile

import docx
import pytest
from docx.oxml.ns import qn

from tests.report.formats import letterheads
from tests.report.formats.letterheads import MARKING, add_xml, field, simple_field
from tier4cli.model.meeting import Meeting
from tier4cli.report.chart import Chart, Line, Panel
from tier4cli.report.document import Document, Figure, Heading
from tier4cli.report.formats import Templates, render


@pytest.fixture
def on(tmp_path):
    def write(template, *, is_paper=True, figures=0):
        template.save(tmp_path / "report.docx")
        chart = Chart([Panel([Line([1, 2], [1, 2])])], panel_height=1)
        blocks = [Heading("Ling"), *(Figure("Catch.", chart) for _ in range(figures))]
        document = Document("This year", "Two stocks", Meeting("2026-01-01"), blocks, is_paper=is_paper)
        return io.BytesIO(render(document, ["docx"], Templates(tmp_path))["docx"])

    return write


def xml_of(file):
    with zipfile.ZipFile(file) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))


def first_page(file):
    (section,) = docx.Document(file).sections
    if section.different_first_page_header_footer:
        return section.first_page_header, section.first_page_footer
    return section.header, section.footer


def words(story):
    return "".join(story._element.xpath(".//w:t/text()"))


def codes(story):
    return " ".join("".join(story._element.xpath(".//w:instrText/text()")).split())


@pytest.mark.parametrize("template", [letterheads.marked, letterheads.with_cover])
def test_no_two_pictures_or_bookmarks_share_an_id(on, template):
    xml = xml_of(on(template(), figures=2))
    pictures = re.findall(r'<wp:docPr id="(\d+)"', xml)
    assert len(pictures) == len(set(pictures)) == 6  # two figures; a header and a footer, first and later
    bookmarks = re.findall(r'<w:bookmarkStart w:id="(\d+)"', xml)
    assert len(bookmarks) == len(set(bookmarks)) == 3


@pytest.mark.parametrize("is_paper", [True, False])
@pytest.mark.parametrize("has_blank_first_page", [True, False])
def test_the_first_page_has_the_marking_and_the_logos(on, is_paper, has_blank_first_page):
    template = letterheads.marked()
    template.sections[0].different_first_page_header_footer = has_blank_first_page
    for story in first_page(on(template, is_paper=is_paper)):
        assert MARKING in words(story)
        (logo,) = story._element.xpath(".//a:blip/@r:embed")
        assert story.part.related_parts[logo].blob.startswith(b"\x89PNG")


@pytest.mark.parametrize(("is_shown", "expected"), [(True, "Own banner"), (False, MARKING)])
def test_a_first_page_header_is_used_only_if_the_template_shows_it(on, is_shown, expected):
    template = letterheads.marked()
    template.sections[0].first_page_header.paragraphs[0].text = "Own banner"
    template.sections[0].different_first_page_header_footer = is_shown
    assert words(first_page(on(template))[0]).startswith(expected)


def test_a_cover_gives_the_title_page_and_the_body_gives_the_rest(on):
    file = on(letterheads.with_cover())
    (section,) = docx.Document(file).sections
    assert "Made-up Agency" in words(first_page(file)[0])
    assert words(section.header) == f"{MARKING}This year"
    assert round(section.page_width.mm) == 210


def test_a_former_paper_with_a_marking_added_keeps_its_title_page_unnumbered(on):
    former = docx.Document(on(docx.Document()))
    former.sections[0].header.paragraphs[0].text = MARKING
    assert list(map(words, first_page(on(former)))) == [MARKING, ""]
    assert list(map(words, first_page(on(former, is_paper=False)))) == [MARKING, "This year1"]


def test_only_the_properties_that_fields_name_are_kept(on):
    xml = xml_of(on(letterheads.marked()))
    assert re.findall(r'<property [^>]*name="([^"]*)"', xml) == ["Protective Marking"]
    assert "SECRET" not in xml
    assert "UNOFFICIAL" not in xml


@pytest.mark.parametrize("form", [field, simple_field])
@pytest.mark.parametrize(
    ("code", "shown", "is_live"),
    [
        ('DOCPROPERTY "protective marking"', MARKING, True),
        ("DOCPROPERTY Title", "This year", True),
        ("TITLE", "This year", True),
        ("STYLEREF 1", "Ling", True),
        ("NUMPAGES", "as saved", True),
        ("DOCPROPERTY Company", "as saved", False),
        ("DOCVARIABLE Marking", "as saved", False),
        (r"REF cover_marking \h", "as saved", False),
        ("STYLEREF Classification", MARKING, False),
        ("STYLEREF Unused", "as saved", False),
        (r'STYLEREF "Heading 1" \n', "", False),
    ],
)
def test_a_field_has_its_source_or_becomes_words(on, form, code, shown, is_live):
    template = letterheads.marked()
    header = template.sections[0].header
    header._element.clear()
    add_xml(header.add_paragraph(), form(code, "as saved"))
    header = docx.Document(on(template)).sections[0].header
    assert (words(header), codes(header)) == (shown, code if is_live else "")
    assert len(header._element.xpath(".//w:fldChar")) == (3 if is_live else 0)


def test_a_field_within_a_test_and_one_that_was_never_calculated(on):
    template = letterheads.marked()
    footer = template.sections[0].footer
    footer._element.clear()
    add_xml(
        footer.add_paragraph(), field(["IF ", field("DOCVARIABLE Stage", "1"), ' = 1 "Draft "'], "Draft ")
    )
    marks = '<w:fldChar w:fldCharType="begin"/>{}<w:fldChar w:fldCharType="end"/>'
    add_xml(footer.add_paragraph(), f"<w:r>{marks.format('<w:instrText>TITLE</w:instrText>')}</w:r>")
    footer = docx.Document(on(template)).sections[0].footer
    assert (words(footer), codes(footer)) == ("Draft This year", 'IF 1 = 1 "Draft "TITLE')


@pytest.mark.parametrize(
    ("path", "shown", "bindings"),
    [("/ns1:coreProperties[1]/ns0:title[1]", "This year", 1), ("/ns0:label[1]", "as saved", 0)],
)
def test_a_content_control_is_not_left_bound_to_nothing(on, path, shown, bindings):
    template = docx.Document()
    add_xml(
        template.sections[0].header.paragraphs[0],
        f'<w:sdt><w:sdtPr><w:dataBinding w:xpath="{path}"/></w:sdtPr>'
        "<w:sdtContent><w:r><w:t>as saved</w:t></w:r></w:sdtContent></w:sdt>",
    )
    header = docx.Document(on(template)).sections[0].header
    assert (words(header), len(list(header._element.iter(qn("w:dataBinding"))))) == (shown, bindings)
