"""A page in each of a report's Word styles, for a user to restyle and give back as report.docx."""

from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Table, Tile, Tiles
from tier4cli.report.formats import Templates, render


def word_specimen() -> bytes:
    """The Word file. Only its styles, page set-up, headers and footers reach a report."""
    blocks: list[Block] = [
        Heading("Heading 1"),
        Tiles([Tile("Table Text", "Key Figure")]),
        Paragraph(
            "This is the Normal style. Change any style, the page set-up, the header or the footer, and save the "
            "file. Its text is never used."
        ),
        Heading("Heading 2", 2),
        Paragraph("Callout", style="callout"),
        Paragraph("List Bullet", style="bullet"),
        Table("Caption", ["Style"], [["Table Text"]], "l", "Note"),
        Table("Caption", ["Style"], [["Dense Table Text"]], "l", is_dense=True),
    ]
    return render(Document("Title", "Subtitle", Meeting("Byline"), blocks), ["docx"], Templates())["docx"]
