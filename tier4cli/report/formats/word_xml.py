"""The parts of a Word file that python-docx has no methods for: fields, bookmarks, equations, table rows."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline

_EMU_PER_TWIP = 635


def _field_mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


def begin_field(paragraph: Any, code: str) -> None:
    _field_mark(paragraph, "begin")
    instruction = f'<w:instrText {nsdecls("w")} xml:space="preserve"> {escape(code)} </w:instrText>'
    paragraph.add_run()._r.append(parse_xml(instruction))
    _field_mark(paragraph, "separate")


def end_field(paragraph: Any) -> None:
    _field_mark(paragraph, "end")


def add_field(paragraph: Any, code: str, shown: str, *, bold: bool | None = None) -> None:
    """A value that Word keeps up to date, showing `shown` until it does."""
    begin_field(paragraph, code)
    paragraph.add_run(shown).bold = bold
    end_field(paragraph)


def bookmark_name(anchor: str) -> str:
    return f"_Ref{anchor[1:]}"


@contextmanager
def bookmarked(paragraph: Any, anchor: str) -> Iterator[None]:
    number = {qn("w:id"): anchor[1:]}
    paragraph._p.append(OxmlElement("w:bookmarkStart", number | {qn("w:name"): bookmark_name(anchor)}))
    yield
    paragraph._p.append(OxmlElement("w:bookmarkEnd", number))


def add_link(paragraph: Any, words: str, anchor: str) -> None:
    link = OxmlElement("w:hyperlink", {qn("w:anchor"): bookmark_name(anchor), qn("w:history"): "1"})
    link.append(paragraph.add_run(words)._r)
    paragraph._p.append(link)


def leave_unnumbered(paragraph: Any) -> None:
    """For a heading that has its number in its text, in a style that would add another."""
    paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0


def add_equation(paragraph: Any, omml: str) -> None:
    paragraph._p.append(parse_xml(f"<m:oMathPara {nsdecls('m')}><m:oMath>{omml}</m:oMath></m:oMathPara>"))


def add_picture(paragraph: Any, png: bytes, width: int, number: int, description: str) -> None:
    """python-docx would search the whole document for an unused number, for every picture."""
    relation, image = paragraph.part.get_or_add_image(io.BytesIO(png))
    inline = CT_Inline.new_pic_inline(number, relation, image.filename, *image.scaled_dimensions(width))
    inline.docPr.set("descr", description)
    paragraph.add_run()._r.add_drawing(inline)


def update_fields_on_opening(word: Any) -> None:
    later = ("w:hdrShapeDefaults", "w:footnotePr", "w:endnotePr", "w:compat", "w:docVars", "w:rsids")
    word.settings.element.insert_element_before(OxmlElement("w:updateFields", {qn("w:val"): "true"}), *later)


def cell_paragraph(
    text: str,
    style: str,
    *,
    right: bool = False,
    indented: bool = False,
    bold: bool = False,
    keep: bool = False,
) -> str:
    layouts = {"<w:keepNext/>": keep, '<w:ind w:left="160"/>': indented, '<w:jc w:val="right"/>': right}
    layout = "".join(element for element, applies in layouts.items() if applies)
    return (
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr><w:r>{"<w:rPr><w:b/></w:rPr>" if bold else ""}'
        f'<w:t xml:space="preserve">{escape(text)}</w:t></w:r></w:p>'
    )


def add_row(table: Any, cells: Sequence[str], *, fill: str = "", is_header: bool = False) -> None:
    """A row from its cells' paragraphs, in one piece: cell by cell, a large paper would take minutes."""
    shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    bottom = '<w:vAlign w:val="bottom"/>' if is_header else ""
    inner = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{column.w // _EMU_PER_TWIP}" w:type="dxa"/>{shading}{bottom}</w:tcPr>{cell}</w:tc>'
        for column, cell in zip(table._tbl.tblGrid, cells, strict=True)
    )
    properties = f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_header else ''}</w:trPr>"
    table._tbl.append(parse_xml(f"<w:tr {nsdecls('w')}>{properties}{inner}</w:tr>"))
