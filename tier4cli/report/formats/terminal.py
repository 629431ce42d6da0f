"""Draw a document's blocks in the terminal. Nothing is read as markup."""

from collections.abc import Iterable

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table, keeping_units
from tier4cli.report.formats.terminal_tables import drawn_table

_WIDEST = 120
_TIE = "\ue000"
"""Stands for the space in a weight until lines are broken, since rich breaks at every kind of space."""


def show(blocks: Iterable[Block]) -> None:
    """Print headings, paragraphs and tables, with a blank line before each but the first and the bullets."""
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    for position, block in enumerate(blocks):
        is_bullet = isinstance(block, Paragraph) and block.style == "bullet"
        if position > 0 and not is_bullet:
            console.print()
        for line in console.render_lines(_drawn(block, console.width), pad=False):
            shown = Text.assemble(
                *((segment.text.replace(_TIE, " "), segment.style or "") for segment in line)
            )
            shown.rstrip()  # tables pad their lines, which would wrap if pasted into an email
            console.print(shown, soft_wrap=True)


def _drawn(block: Block, width: int) -> RenderableType:
    match block:
        case Heading():
            return Text(block.text, style="bold underline" if block.level == 1 else "bold")
        case Paragraph():
            return _paragraph(block)
        case Table():
            return drawn_table(block, width)
    raise TypeError(f"the terminal cannot show a {type(block).__name__}")


def _paragraph(paragraph: Paragraph) -> RenderableType:
    runs = [
        (run.text, "bold") if isinstance(run, Strong) else keeping_units(str(run), space=_TIE)
        for run in paragraph.runs
    ]
    line = Text.assemble(*runs)
    if paragraph.style == "bullet":
        grid = RichTable.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        grid.add_row(" -", line)
        return grid
    return Padding(line, (0, 2), expand=False) if paragraph.style == "callout" else line
