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
_WIDTH = qn("w:w")


def _run(text: str, *, bold: bool = False, size: float | None = None) -> str:
    """The XML of a run. Its weight and its size in points are its style's, unless they are given."""
    font = ("<w:b/>" if bold else "") + (f'<w:sz w:val="{round(2 * size)}"/>' if size else "")
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r>{f'<w:rPr>{font}</w:rPr>' if font else ''}{'<w:br/>'.join(lines)}</w:r>"


def _add_runs(paragraph: Any, runs: str) -> None:
    """Add runs from their XML. python-docx would build their text a letter at a time."""
    paragraph._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{runs}</w:p>"))


def add_text(paragraph: Any, text: str, *, bold: bool = False) -> None:
    _add_runs(paragraph, _run(text, bold=bold))


def _field_mark(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def begin_field(paragraph: Any, code: str) -> None:
    """Open a field with Word's `code` for it. What is added from here to `end_field` is shown as its value."""
    instruction = f'<w:r><w:instrText xml:space="preserve"> {escape(code)} </w:instrText></w:r>'
    _add_runs(paragraph, _field_mark("begin") + instruction + _field_mark("separate"))


def end_field(paragraph: Any) -> None:
    _add_runs(paragraph, _field_mark("end"))


def add_field(paragraph: Any, code: str, shown: str) -> None:
    """Add a value that Word keeps up to date, and that reads as `shown` until it does."""
    begin_field(paragraph, code)
    add_text(paragraph, shown)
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


def _link(run: str, anchor: str) -> str:
    return f'<w:hyperlink w:anchor="{bookmark_name(anchor)}" w:history="1">{run}</w:hyperlink>'


def add_link(paragraph: Any, words: str, anchor: str) -> None:
    _add_runs(paragraph, _link(_run(words), anchor))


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
    size: float | None = None,
    link: str = "",
) -> str:
    """The XML of a paragraph in a table's cell. `keep` holds it on the same page as the next."""
    keep_with_next = "<w:keepNext/>" if keep else ""
    indent = '<w:ind w:left="160"/>' if indented else ""
    alignment = '<w:jc w:val="right"/>' if right else ""
    run = _run(text, bold=bold, size=size)
    return (
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{keep_with_next}{indent}{alignment}</w:pPr>'
        f"{_link(run, link) if link else run}</w:p>"
    )


def empty_table(style: str, widths: Sequence[int]) -> Any:
    """A table with no rows, whose columns are fixed at these widths in EMU."""
    columns = "".join(f'<w:gridCol w:w="{width // _EMU_PER_TWIP}"/>' for width in widths)
    return parse_xml(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:type="auto" w:w="0"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="04A0" w:firstRow="1" w:firstColumn="1" w:noVBand="1"/>'
        f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid></w:tbl>"
    )


def add_row(table: Any, cells: Sequence[str], *, fill: str = "", is_header: bool = False) -> None:
    """Add a row to a table, from the XML of its cells' paragraphs.

    The row is parsed in one piece. Built cell by cell with python-docx, a large paper would take minutes.
    """
    shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    bottom = '<w:vAlign w:val="bottom"/>' if is_header else ""
    inner = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{column.get(_WIDTH)}" w:type="dxa"/>{shading}{bottom}</w:tcPr>{cell}</w:tc>'
        for column, cell in zip(table.tblGrid, cells, strict=True)
    )
    properties = f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_header else ''}</w:trPr>"
    table.append(parse_xml(f"<w:tr {nsdecls('w')}>{properties}{inner}</w:tr>"))
