"""A Word file that is made to be edited: real styles, fields, tables and equations."""

import io
import math
import zipfile
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from docx.oxml import OxmlElement
from docx.shared import Emu, Mm, Pt
from docx.text.paragraph import Paragraph as WordParagraph

from tier4cli.base.version import __version__
from tier4cli.report.document import Block, Document, Figure, Heading, Paragraph, Table, Tile, Tiles
from tier4cli.report.drawing.lettering import width_of
from tier4cli.report.formats import Images, Templates, equations, word_styles
from tier4cli.report.formats import word_xml as xml
from tier4cli.report.formats.typesetter import as_pngs
from tier4cli.report.formats.word_columns import Part, parts_of
from tier4cli.report.formats.word_template import blank_from
from tier4cli.rules.shared.description import Equation

_STYLES = {"body": "Normal", "note": "Note", "callout": "Callout", "bullet": "List Bullet"}
_HEADER_FILL, _SHADE_FILL = "E3ECF4", "F0F0F0"
_LONGEST_PROPERTY = 255
"""The most characters that Word allows in a file's title or its author."""
_CELL_MARGINS = 9
"""The width of the space on both sides of a tile's figure, in points."""


def render(document: Document, images: Images, templates: Templates) -> bytes:
    """The document as a Word file, in the styles of the user's report.docx if there is one."""
    word = blank_from(templates, document)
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
        self._type_size = cache(partial(word_styles.type_size, word))
        self._end = (
            word.element.body.sectPr
        )  # python-docx would search the whole body for it at each addition
        self._follows_table = False

    def _paragraph(self, style: str, text: str = "") -> Any:
        """Add a paragraph in the named style, with extra space above it if it would crowd a table."""
        paragraph = WordParagraph(OxmlElement("w:p"), self._word)
        self._end.addprevious(paragraph._p)
        if text:
            xml.add_text(paragraph, text)
        paragraph._p.style = self._style_ids[style]  # by name, python-docx searches every style each time
        if self._follows_table and style in (*_STYLES.values(), "Caption") and style != "Note":
            paragraph.paragraph_format.space_before = Pt(7)
        self._follows_table = False
        return paragraph

    def add_front_matter(self) -> None:
        """Add the title and the byline. A paper has them on a title page, followed by its contents."""
        document = self._document
        title = self._paragraph("Title", document.title)
        self._paragraph("Subtitle", document.subtitle)
        byline = document.byline if document.is_paper else [" · ".join(document.byline)]
        for line in byline:
            self._paragraph("Byline", line)
        if document.is_paper:
            title.paragraph_format.space_before = Mm(70)
            self._contents()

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
            xml.add_text(paragraph, self._numbered(block))

    def _prose(self, block: Paragraph) -> None:
        paragraph = self._paragraph(_STYLES[block.style])
        if id(block) in self._document.notes_before_notes:
            paragraph.paragraph_format.keep_with_next = True
        for piece in self._document.pieces(block):
            if piece.anchor:
                reference = rf"REF {xml.bookmark_name(piece.anchor)} \h \* MERGEFORMAT"
                xml.add_field(paragraph, reference, piece.text)
            else:
                xml.add_text(paragraph, piece.text, bold=piece.is_strong)

    def _figure(self, block: Figure) -> None:
        number = int(self._document.number(block))
        xml.add_picture(self._paragraph("Figure"), self._pictures[block], self._width, number, block.caption)
        self._caption(block)

    def _caption(self, block: Table | Figure) -> Any:
        """Add a caption whose number is a field, with a bookmark for references to it."""
        paragraph, kind = self._paragraph("Caption"), type(block).__name__
        with xml.bookmarked(paragraph, self._document.anchor(block)):
            xml.add_text(paragraph, f"{kind} ")
            xml.add_field(paragraph, rf"SEQ {kind} \* ARABIC", self._document.number(block))
        xml.add_text(paragraph, f". {self._document.typeset(block.caption)}")
        return paragraph

    def _grid(self, widths: Sequence[float]) -> Any:
        """Add a table with no rows yet, whose columns have these shares of the page's width."""
        style = self._style_ids[word_styles.TABLE_STYLE]
        table = xml.empty_table(style, [int(share * self._width) for share in widths])
        self._end.addprevious(table)
        self._follows_table = True
        return table

    def _table(self, block: Table) -> None:
        self._caption(block).paragraph_format.keep_with_next = True
        parts = parts_of(
            block, self._document.typeset, Emu(self._width).pt, self._type_size(_style_of(block))
        )
        for part in parts:
            if part is not parts[0]:
                continued = self._paragraph(
                    "Caption", f"Table {self._document.number(block)}, further columns."
                )
                continued.paragraph_format.keep_with_next = True
            self._table_part(block, part, has_note=bool(block.note) and part is parts[-1])
        if block.note:
            self._paragraph("Note", self._document.typeset(block.note))

    def _table_part(self, block: Table, part: Part, *, has_note: bool) -> None:
        table = self._grid(part.widths)
        headings = self._cells(block, part, block.headings, bold=True, keep=bool(block.rows) or has_note)
        xml.add_row(table, headings, fill=_HEADER_FILL, is_header=True)
        keeps = self._stays_with_next(block, has_note=has_note)
        for position, (row, link) in enumerate(zip(block.rows, self._document.links(block), strict=True)):
            cells = self._cells(block, part, row, link, bold=position in block.strong, keep=keeps[position])
            xml.add_row(table, cells, fill=_SHADE_FILL if position in block.shaded else "")

    def _stays_with_next(self, table: Table, *, has_note: bool) -> list[bool]:
        """For each row, whether a page may not break after it."""
        is_whole = table.is_short or (table.fits_a_page and self._document.ends_page(table))
        first_of_last = 0 if is_whole else len(table.rows) - table.last_rows
        within = [position == 0 or position >= first_of_last for position in range(len(table.rows) - 1)]
        return [*within, has_note]

    def _cells(
        self, block: Table, part: Part, row: Sequence[str], link: str = "", *, bold: bool, keep: bool
    ) -> list[str]:
        """The XML of the paragraph in each cell of a row. The first leads to the anchor `link`, if any."""
        style = self._style_ids[_style_of(block)]
        return [
            xml.cell_paragraph(
                self._document.typeset(row[column]),
                style,
                right=block.is_right[column],
                indented=block.is_indented[column],
                link="" if column else link,
                bold=bold,
                keep=keep,
                size=part.type_size if part.type_size < self._type_size(_style_of(block)) else None,
            )
            for column in part.columns
        ]

    def _tiles(self, block: Tiles) -> None:
        """Add tiles as the shaded cells of a table, with an empty row between their rows."""
        columns = _tiles_in_a_row(block.tiles, Emu(self._width).pt, self._type_size("Key Figure"))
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


def _style_of(table: Table) -> str:
    return "Dense Table Text" if table.is_dense else "Table Text"


def _tiles_in_a_row(tiles: Sequence[Tile], width: float, type_size: float) -> int:
    """How many tiles to put in each row, so that the rows are even and no word, or number with its units, is broken.

    The row's `width` and the size of the figures' type are in points.
    """
    unbroken = [
        word for tile in tiles for word in (tile.value.split() if tile.value[:1].isalpha() else [tile.value])
    ]
    tile_width = (
        max((width_of(word, type_size, is_bold=True) for word in unbroken), default=0) + _CELL_MARGINS
    )
    most_that_fit = max(1, width // tile_width)
    rows = math.ceil(len(tiles) / most_that_fit)
    return math.ceil(len(tiles) / rows)
