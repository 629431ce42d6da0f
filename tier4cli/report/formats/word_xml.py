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
"""python-docx gives widths in English Metric Units, but a cell's XML has them in twentieths of a point."""


def _field_mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


def begin_field(paragraph: Any, code: str) -> None:
    """Open a field with Word's `code` for it. What is added from here to `end_field` is shown as its value."""
    _field_mark(paragraph, "begin")
    instruction = f'<w:instrText {nsdecls("w")} xml:space="preserve"> {escape(code)} </w:instrText>'
    paragraph.add_run()._r.append(parse_xml(instruction))
    _field_mark(paragraph, "separate")


def end_field(paragraph: Any) -> None:
    _field_mark(paragraph, "end")


def add_field(paragraph: Any, code: str, shown: str) -> None:
    """Add a value that Word keeps up to date, and that reads as `shown` until it does."""
    begin_field(paragraph, code)
    paragraph.add_run(shown).bold = None  # None leaves it to the style
    end_field(paragraph)


def bookmark_name(anchor: str) -> str:
    """The name in Word of one of `Document.anchor`'s anchors. Word hides a name that starts with an underscore."""
    return f"_Ref{_bookmark_id(anchor)}"


def _bookmark_id(anchor: str) -> str:
    return anchor.removeprefix("b")


@contextmanager
def bookmarked(paragraph: Any, anchor: str) -> Iterator[None]:
    """Put a bookmark around whatever is added to the paragraph within the `with` block."""
    number = {qn("w:id"): _bookmark_id(anchor)}
    paragraph._p.append(OxmlElement("w:bookmarkStart", number | {qn("w:name"): bookmark_name(anchor)}))
    yield
    paragraph._p.append(OxmlElement("w:bookmarkEnd", number))


def add_link(paragraph: Any, words: str, anchor: str) -> None:
    link = OxmlElement("w:hyperlink", {qn("w:anchor"): bookmark_name(anchor), qn("w:history"): "1"})
    link.append(paragraph.add_run(words)._r)
    paragraph._p.append(link)


def leave_unnumbered(paragraph: Any) -> None:
    """Turn off the number that a heading's style would add, since the heading has one in its text."""
    paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0


def add_equation(paragraph: Any, omml: str) -> None:
    paragraph._p.append(parse_xml(f"<m:oMathPara {nsdecls('m')}><m:oMath>{omml}</m:oMath></m:oMathPara>"))


def add_picture(paragraph: Any, png: bytes, width: int, number: int, description: str) -> None:
    """Add a picture, scaled to `width` in EMU, with a `description` for those who cannot see it.

    `number` must be unique to it. python-docx would search the whole document for an unused one, for every picture.
    """
    relation, image = paragraph.part.get_or_add_image(io.BytesIO(png))
    inline = CT_Inline.new_pic_inline(number, relation, image.filename, *image.scaled_dimensions(width))
    inline.docPr.set("descr", description)
    paragraph.add_run()._r.add_drawing(inline)


def update_fields_on_opening(word: Any) -> None:
    """Ask Word to update the contents and the other fields when the file is opened."""
    must_follow = ("w:hdrShapeDefaults", "w:footnotePr", "w:endnotePr", "w:compat", "w:docVars", "w:rsids")
    word.settings.element.insert_element_before(
        OxmlElement("w:updateFields", {qn("w:val"): "true"}), *must_follow
    )


def cell_paragraph(
    text: str,
    style: str,
    *,
    right: bool = False,
    indented: bool = False,
    bold: bool = False,
    keep: bool = False,
) -> str:
    """The XML of a paragraph in a table's cell. `keep` holds it on the same page as the next."""
    keep_with_next = "<w:keepNext/>" if keep else ""
    indent = '<w:ind w:left="160"/>' if indented else ""
    alignment = '<w:jc w:val="right"/>' if right else ""
    font = "<w:rPr><w:b/></w:rPr>" if bold else ""
    return (
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{keep_with_next}{indent}{alignment}</w:pPr><w:r>{font}'
        f'<w:t xml:space="preserve">{escape(text)}</w:t></w:r></w:p>'
    )


def add_row(table: Any, cells: Sequence[str], *, fill: str = "", is_header: bool = False) -> None:
    """Add a row to a table, from the XML of its cells' paragraphs.

    The row is parsed in one piece. Built cell by cell with python-docx, a large paper would take minutes.
    """
    shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    bottom = '<w:vAlign w:val="bottom"/>' if is_header else ""
    inner = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{column.w // _EMU_PER_TWIP}" w:type="dxa"/>{shading}{bottom}</w:tcPr>{cell}</w:tc>'
        for column, cell in zip(table._tbl.tblGrid, cells, strict=True)
    )
    properties = f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_header else ''}</w:trPr>"
    table._tbl.append(parse_xml(f"<w:tr {nsdecls('w')}>{properties}{inner}</w:tr>"))
