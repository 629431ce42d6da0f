"""A Word file that is made to be edited: real styles, fields, tables and equations."""

import io
import math
import zipfile
from collections.abc import Sequence
from typing import Any

from docx.shared import Mm, Pt

from tier4cli.base.version import __version__
from tier4cli.report.document import Block, Document, Figure, Heading, Paragraph, Table, Tiles
from tier4cli.report.formats import Images, Templates, equations, word_styles
from tier4cli.report.formats import word_xml as xml
from tier4cli.report.formats.typesetter import as_pngs
from tier4cli.report.formats.word_template import blank_from
from tier4cli.rules.shared.description import Equation

_STYLES = {"body": "Normal", "note": "Note", "callout": "Callout", "bullet": "List Bullet"}
_HEADER_FILL, _SHADE_FILL = "E3ECF4", "F0F0F0"
_LONGEST_PROPERTY = 255
_KEY_DIGIT, _CELL_MARGINS = Pt(9.3), Pt(11)
"""Widths: of a character of a tile's figure in a wide font, and of the space beside it."""


def render(document: Document, images: Images, templates: Templates) -> bytes:
    word = blank_from(templates)
    writer = _Writer(word, document, images)
    writer.front()
    for block in document.blocks:
        writer.add(block)
    properties = word.core_properties
    properties.title = document.title[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = ", ".join(document.meeting.authors)[:_LONGEST_PROPERTY]
    properties.comments = f"Written by tier4 {__version__}"
    properties.created = properties.modified = document.meeting.timestamp
    stream = io.BytesIO()
    word.save(stream)
    return _undated(stream)


def _undated(stream: io.BytesIO) -> bytes:
    """The same archive without the time of day on its members."""
    fixed = io.BytesIO()
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(fixed, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return fixed.getvalue()


class _Writer:
    def __init__(self, word: Any, document: Document, images: Images) -> None:
        self._word, self._document = word, document
        self._pictures = dict(zip(images, as_pngs(list(images.values())), strict=True))
        self._width = word_styles.text_width(word)
        self._style_ids = {style.name: style.style_id for style in word.styles}
        self._follows_table = False

    def _paragraph(self, style: str, text: str = "") -> Any:
        paragraph = self._word.add_paragraph(text)
        paragraph._p.style = self._style_ids[style]  # by name, python-docx searches every style each time
        if self._follows_table and style in _STYLES.values() and style != "Note":
            paragraph.paragraph_format.space_before = Pt(9)
        self._follows_table = False
        return paragraph

    def front(self) -> None:
        document, section = self._document, self._word.sections[-1]
        title = self._paragraph("Title", document.title)
        self._paragraph("Subtitle", document.subtitle)
        for line in document.byline if document.is_paper else [" · ".join(document.byline)]:
            self._paragraph("Byline", line)
        if section.footer.is_linked_to_previous:
            footer = section.footer.paragraphs[0]
            footer.add_run(style=word_styles.RUNNING_TITLE)
            footer.add_run("\t")
            xml.add_field(footer, "PAGE", "1")
        # A template that was once a report has that report's title here.
        for line in section.footer.paragraphs:
            for at, run in enumerate(run for run in line.runs if run.style.name == word_styles.RUNNING_TITLE):
                run.text = "" if at else document.title[:90]
        if document.is_paper:
            title.paragraph_format.space_before = Mm(70)
            section.different_first_page_header_footer = True
            self._contents()

    def _contents(self) -> None:
        """Only Word knows where pages break. Until it updates the field, the entries are links with no leaders."""
        document = self._document
        self._paragraph("TOC Heading", "Contents").paragraph_format.page_break_before = True
        depth = max(heading.level for heading in document.contents)
        for heading in document.contents:
            line = self._paragraph(f"toc {heading.level}")
            if heading is document.contents[0]:
                xml.begin_field(line, rf'TOC \o "1-{depth}" \h \z')
            xml.add_link(line, self._numbered(heading), document.anchor(heading))
        xml.end_field(line)
        xml.update_fields_on_opening(self._word)

    def _numbered(self, heading: Heading) -> str:
        return "\u2002".join(filter(None, [self._document.number(heading), heading.text]))

    def add(self, block: Block) -> None:
        match block:
            case Heading():
                paragraph = self._paragraph(f"Heading {block.level}")
                paragraph.paragraph_format.page_break_before = block.new_page or None
                if word_styles.is_numbered(self._word, f"Heading {block.level}"):
                    xml.leave_unnumbered(paragraph)
                with xml.bookmarked(paragraph, self._document.anchor(block)):
                    paragraph.add_run(self._numbered(block))
            case Paragraph():
                paragraph = self._paragraph(_STYLES[block.style])
                for piece in self._document.pieces(block):
                    if piece.anchor:
                        xml.add_field(
                            paragraph, rf"REF {xml.bookmark_name(piece.anchor)} \h \* MERGEFORMAT", piece.text
                        )
                    else:
                        paragraph.add_run(piece.text).bold = piece.is_strong or None
            case Table():
                self._table(block)
            case Figure():
                number = int(self._document.number(block))
                xml.add_picture(
                    self._paragraph("Figure"), self._pictures[block], self._width, number, block.caption
                )
                self._caption(block)
            case Equation():
                xml.add_equation(self._paragraph("Normal"), equations.omml(block.latex))
            case Tiles():
                self._tiles(block)

    def _caption(self, block: Table | Figure) -> Any:
        paragraph, kind = self._paragraph("Caption"), type(block).__name__
        with xml.bookmarked(paragraph, self._document.anchor(block)):
            paragraph.add_run(f"{kind} ")
            xml.add_field(paragraph, rf"SEQ {kind} \* ARABIC", self._document.number(block))
        paragraph.add_run(f". {self._document.typeset(block.caption)}")
        return paragraph

    def _grid(self, widths: Sequence[float]) -> Any:
        table = self._word.add_table(0, len(widths))
        table._tbl.tblStyle_val = self._style_ids[word_styles.TABLE_STYLE]
        table.autofit = False
        for column, share in zip(table.columns, widths, strict=True):
            column.width = int(share * self._width)
        self._follows_table = True
        return table

    def _table(self, block: Table) -> None:
        self._caption(block).paragraph_format.keep_with_next = True
        table, style = self._grid(block.widths), self._style_ids["Table Text"]
        last = len(block.rows) - 1
        for at, row in enumerate([block.headings, *block.rows], -1):
            bold = at < 0 or at in block.strong
            keep = bool(block.note) if at == last else block.is_short or at < 1
            cells = [
                xml.cell_paragraph(
                    self._document.typeset(cell), style, right=right, indented=indented, bold=bold, keep=keep
                )
                for cell, right, indented in zip(row, block.is_right, block.is_indented, strict=True)
            ]
            fill = _HEADER_FILL if at < 0 else _SHADE_FILL if at in block.shaded else ""
            xml.add_row(table, cells, fill=fill, is_header=at < 0)
        if block.note:
            self._paragraph("Note", self._document.typeset(block.note))

    def _tiles(self, block: Tiles) -> None:
        """In as many rows as keep each number on one line with its units."""
        small, large = self._style_ids["Table Text"], self._style_ids["Key Figure"]
        cells = [
            "".join(map(xml.cell_paragraph, map(self._document.typeset, tile), (small, large, small)))
            for tile in block.tiles
        ]
        longest = max((len(tile.value) for tile in block.tiles if not tile.value[:1].isalpha()), default=1)
        fitting = max(1, self._width // (longest * _KEY_DIGIT + _CELL_MARGINS))
        across = math.ceil(len(cells) / math.ceil(len(cells) / fitting))
        blank = xml.cell_paragraph("", small)
        cells += [blank] * (-len(cells) % across)
        table = self._grid([1 / across] * across)
        for first in range(0, len(cells), across):
            if first:
                xml.add_row(table, [blank] * across, fill="")
            xml.add_row(table, cells[first : first + across], fill=_HEADER_FILL)
