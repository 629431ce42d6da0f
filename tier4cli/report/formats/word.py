"""A Word file that is made to be edited: real styles, fields, tables and equations."""

import io
import math
import zipfile
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from docx.shared import Mm, Pt

from tier4cli.base.version import __version__
from tier4cli.report.document import Block, Document, Figure, Heading, Paragraph, Table, Tile, Tiles
from tier4cli.report.formats import Images, Templates, equations, word_styles
from tier4cli.report.formats import word_xml as xml
from tier4cli.report.formats.typesetter import as_pngs
from tier4cli.report.formats.word_template import blank_from
from tier4cli.rules.shared.description import Equation

_STYLES = {"body": "Normal", "note": "Note", "callout": "Callout", "bullet": "List Bullet"}
_HEADER_FILL, _SHADE_FILL = "E3ECF4", "F0F0F0"
_LONGEST_PROPERTY = 255
"""The most characters that Word allows in a file's title or its author."""
_LONGEST_RUNNING_TITLE = 90
_KEY_DIGIT = Pt(9.3)
"""The width of a character of a tile's figure, in a wide font."""
_CELL_MARGINS = Pt(11)
"""The width of the space on both sides of a tile's figure."""


def render(document: Document, images: Images, templates: Templates) -> bytes:
    """The document as a Word file, in the styles of the user's report.docx if there is one."""
    word = blank_from(templates)
    writer = _Writer(word, document, images)
    writer.add_front_matter()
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
    """The archive without the time of day on its members, so that one document always gives the same bytes."""
    fixed = io.BytesIO()
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(fixed, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return fixed.getvalue()


class _Writer:
    """Adds a document's parts, in order, to the end of a python-docx document."""

    def __init__(self, word: Any, document: Document, images: Images) -> None:
        self._word, self._document = word, document
        self._pictures = dict(zip(images, as_pngs(list(images.values())), strict=True))
        self._width = word_styles.text_width(word)
        self._style_ids = {style.name: style.style_id for style in word.styles}
        self._is_numbered = cache(partial(word_styles.is_numbered, word))  # each look-up searches every style
        self._follows_table = False

    def _paragraph(self, style: str, text: str = "") -> Any:
        """Add a paragraph in the named style, with extra space above it if it is prose that follows a table."""
        paragraph = self._word.add_paragraph(text)
        paragraph._p.style = self._style_ids[style]  # by name, python-docx searches every style each time
        if self._follows_table and style in _STYLES.values() and style != "Note":
            paragraph.paragraph_format.space_before = Pt(9)
        self._follows_table = False
        return paragraph

    def add_front_matter(self) -> None:
        """Add the title, the byline and the footer. A paper has them on a title page, followed by its contents."""
        document, section = self._document, self._word.sections[-1]
        title = self._paragraph("Title", document.title)
        self._paragraph("Subtitle", document.subtitle)
        byline = document.byline if document.is_paper else [" · ".join(document.byline)]
        for line in byline:
            self._paragraph("Byline", line)
        self._fill_footer(section.footer)
        if document.is_paper:
            title.paragraph_format.space_before = Mm(70)
            section.different_first_page_header_footer = True
            self._contents()

    def _fill_footer(self, footer: Any) -> None:
        """Put the document's title in the footer, which is made, with a page number, if the template has none."""
        if footer.is_linked_to_previous:
            line = footer.paragraphs[0]
            line.add_run(style=word_styles.RUNNING_TITLE)
            line.add_run("\t")
            xml.add_field(line, "PAGE", "1")
        # A template that was once a report has that report's title here, perhaps split into several runs.
        for line in footer.paragraphs:
            title_runs = [run for run in line.runs if run.style.name == word_styles.RUNNING_TITLE]
            for position, run in enumerate(title_runs):
                run.text = self._document.title[:_LONGEST_RUNNING_TITLE] if position == 0 else ""

    def _contents(self) -> None:
        """Add the list of contents, as a field.

        Only Word knows where pages break. Until it updates the field, the entries are links with no leaders.
        """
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
        """A heading's text, after its number if it has one."""
        number = self._document.number(heading)
        return f"{number}\u2002{heading.text}" if number else heading.text

    def add(self, block: Block) -> None:
        match block:
            case Heading():
                self._heading(block)
            case Paragraph():
                self._prose(block)
            case Table():
                self._table(block)
            case Figure():
                self._figure(block)
            case Equation():
                xml.add_equation(self._paragraph("Normal"), equations.omml(block.latex))
            case Tiles():
                self._tiles(block)

    def _heading(self, block: Heading) -> None:
        style = f"Heading {block.level}"
        paragraph = self._paragraph(style)
        paragraph.paragraph_format.page_break_before = block.new_page or None  # None leaves it to the style
        if self._is_numbered(style):
            xml.leave_unnumbered(paragraph)
        with xml.bookmarked(paragraph, self._document.anchor(block)):
            paragraph.add_run(self._numbered(block))

    def _prose(self, block: Paragraph) -> None:
        paragraph = self._paragraph(_STYLES[block.style])
        for piece in self._document.pieces(block):
            if piece.anchor:
                reference = rf"REF {xml.bookmark_name(piece.anchor)} \h \* MERGEFORMAT"
                xml.add_field(paragraph, reference, piece.text)
            else:
                paragraph.add_run(piece.text).bold = piece.is_strong or None  # None leaves it to the style

    def _figure(self, block: Figure) -> None:
        number = int(self._document.number(block))
        xml.add_picture(self._paragraph("Figure"), self._pictures[block], self._width, number, block.caption)
        self._caption(block)

    def _caption(self, block: Table | Figure) -> Any:
        """Add a caption whose number is a field, with a bookmark for references to it."""
        paragraph, kind = self._paragraph("Caption"), type(block).__name__
        with xml.bookmarked(paragraph, self._document.anchor(block)):
            paragraph.add_run(f"{kind} ")
            xml.add_field(paragraph, rf"SEQ {kind} \* ARABIC", self._document.number(block))
        paragraph.add_run(f". {self._document.typeset(block.caption)}")
        return paragraph

    def _grid(self, widths: Sequence[float]) -> Any:
        """Add a table with no rows yet, whose columns have these shares of the page's width."""
        table = self._word.add_table(0, len(widths))
        table._tbl.tblStyle_val = self._style_ids[word_styles.TABLE_STYLE]
        table.autofit = False
        for column, share in zip(table.columns, widths, strict=True):
            column.width = int(share * self._width)
        self._follows_table = True
        return table

    def _table(self, block: Table) -> None:
        self._caption(block).paragraph_format.keep_with_next = True
        table = self._grid(block.widths)
        keeps_headings = bool(block.rows or block.note)
        headings = self._cells(block, block.headings, bold=True, keep=keeps_headings)
        xml.add_row(table, headings, fill=_HEADER_FILL, is_header=True)
        for position, row in enumerate(block.rows):
            cells = self._cells(
                block, row, bold=position in block.strong, keep=_stays_with_next(block, position)
            )
            xml.add_row(table, cells, fill=_SHADE_FILL if position in block.shaded else "")
        if block.note:
            self._paragraph("Note", self._document.typeset(block.note))

    def _cells(self, block: Table, row: Sequence[str], *, bold: bool, keep: bool) -> list[str]:
        """The XML of the paragraph in each cell of a row."""
        style = self._style_ids["Table Text"]
        return [
            xml.cell_paragraph(
                self._document.typeset(cell), style, right=right, indented=indented, bold=bold, keep=keep
            )
            for cell, right, indented in zip(row, block.is_right, block.is_indented, strict=True)
        ]

    def _tiles(self, block: Tiles) -> None:
        """Add tiles as the shaded cells of a table, with an empty row between their rows."""
        columns = _tiles_in_a_row(block.tiles, self._width)
        blank = xml.cell_paragraph("", self._style_ids["Table Text"])
        table = self._grid([1 / columns] * columns)
        for start in range(0, len(block.tiles), columns):
            if start > 0:
                xml.add_row(table, [blank] * columns)
            cells = [self._tile(tile) for tile in block.tiles[start : start + columns]]
            cells += [blank] * (columns - len(cells))
            xml.add_row(table, cells, fill=_HEADER_FILL)

    def _tile(self, tile: Tile) -> str:
        """The XML of a tile's three paragraphs."""
        lines = ((tile.label, "Table Text"), (tile.value, "Key Figure"), (tile.note, "Table Text"))
        return "".join(
            xml.cell_paragraph(self._document.typeset(words), self._style_ids[style])
            for words, style in lines
        )


def _stays_with_next(table: Table, position: int) -> bool:
    """Whether a page may not break after this row: within a short table, after the first row, or before a note."""
    if position == len(table.rows) - 1:
        return bool(table.note)
    return table.is_short or position == 0


def _tiles_in_a_row(tiles: Sequence[Tile], width: int) -> int:
    """How many tiles to put in each row, so that the rows are even and each number is on one line with its units."""
    numbers = [tile.value for tile in tiles if not tile.value[:1].isalpha()]
    tile_width = max(map(len, numbers), default=1) * _KEY_DIGIT + _CELL_MARGINS
    most_that_fit = max(1, width // tile_width)
    rows = math.ceil(len(tiles) / most_that_fit)
    return math.ceil(len(tiles) / rows)
