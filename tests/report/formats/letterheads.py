"""Made-up letterheads for Word, built as agencies build theirs."""

import io

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt
from PIL import Image

MARKING = "OFFICIAL: Sensitive"
_RED = '<w:rPr><w:b/><w:color w:val="C00000"/></w:rPr>'


def add_xml(paragraph, xml):
    paragraph._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{xml}</w:p>"))


def field(code, shown):
    """A field as Word saves it, with its code split between runs. Part of the code may be another field."""
    parts = [code[:5], code[5:]] if isinstance(code, str) else code
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    runs = "".join(
        part.replace("w:t>", "w:instrText>")
        if part.startswith("<")
        else f'<w:r><w:instrText xml:space="preserve">{part}</w:instrText></w:r>'
        for part in parts
    )
    return f"{begin}{runs}{separate}<w:r>{_RED}<w:t>{shown}</w:t></w:r>{end}"


def simple_field(code, shown):
    return f"<w:fldSimple w:instr='{code}'><w:r>{_RED}<w:t>{shown}</w:t></w:r></w:fldSimple>"


def add_logo(paragraph, colour, width=30):
    stream = io.BytesIO()
    Image.new("RGB", (120, 30), colour).save(stream, "png")
    paragraph.add_run().add_picture(stream, width=Mm(width))


def give_properties(word, properties):
    entries = "".join(
        f'<property fmtid="{{D5CDD505-2E9C-101B-9397-08002B2CF9AE}}" pid="{number}" name="{name}">'
        f"<vt:lpwstr>{value}</vt:lpwstr></property>"
        for number, (name, value) in enumerate(properties.items(), 2)
    )
    schemas = "http://schemas.openxmlformats.org/officeDocument/2006"
    xml = f'<Properties xmlns="{schemas}/custom-properties" xmlns:vt="{schemas}/docPropsVTypes">{entries}</Properties>'
    package = word.part.package
    part = Part(PackURI("/docProps/custom.xml"), CONTENT_TYPE.OFC_CUSTOM_PROPERTIES, xml.encode(), package)
    package.relate_to(part, RELATIONSHIP_TYPE.CUSTOM_PROPERTIES)


def marked():
    """One section, with wide margins and wide type, and a logo and a marking in its header and its footer."""
    word = docx.Document()
    word.styles["Normal"].font.name, word.styles["Normal"].font.size = "Verdana", Pt(10)
    word.styles.add_style("Classification", 1)
    word.add_paragraph(MARKING, "Classification")
    word.add_paragraph("SECRET title of last year", "Title")
    give_properties(word, {"Protective Marking": MARKING, "Drafter": "SECRET"})
    section = word.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm(28)
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    add_logo(header, "teal")
    add_xml(
        header, '<w:bookmarkStart w:id="0" w:name="_GoBack"/><w:bookmarkEnd w:id="0"/><w:r><w:tab/></w:r>'
    )
    add_xml(header, field(r' DOCPROPERTY "Protective Marking" \* MERGEFORMAT ', "UNOFFICIAL"))
    add_xml(section.header.add_paragraph(), field("STYLEREF Title", "SECRET title of last year"))
    add_logo(footer, "orange", 15)
    add_xml(footer, "<w:r><w:tab/></w:r>" + simple_field('STYLEREF "Classification"', "UNOFFICIAL"))
    add_xml(footer, "<w:r><w:tab/></w:r>" + field("PAGE", "1"))
    return word


def with_cover():
    """A cover of many empty lines under its own banner, a short body with `marked`'s header, and a wide appendix."""
    word = marked()
    for _ in range(20):
        word.add_paragraph()
    body = word.add_section()
    for reference in word.sections[0]._sectPr.xpath("w:headerReference"):
        body._sectPr.insert(0, reference)
    banner = word.sections[0].header.paragraphs[0]
    add_logo(banner, "navy", 100)
    banner.add_run(f" Made-up Agency {MARKING}")
    word.add_heading("Heading here")
    appendix = word.add_section()
    appendix.page_width, appendix.page_height = Mm(297), Mm(210)
    for _ in range(5):
        word.add_paragraph("A wide table")
    return word
