"""The terminal. Results go to standard output and messages to standard error. Nothing is read as markup."""

import json
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import typer
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from tier4cli import text
from tier4cli.cli.tables import drawn_table
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table
from tier4cli.report.formats import FORMATS
from tier4cli.rules.base import Notice

_WIDEST = 120


def show(blocks: Iterable[Block]) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    for at, block in enumerate(blocks):
        if at and not (isinstance(block, Paragraph) and block.style == "bullet"):
            console.print()
        for line in console.render_lines(_drawn(block, console.width), pad=False):
            shown = Text.assemble(*((each.text, each.style or "") for each in line))
            shown.rstrip()  # tables pad their lines, which would wrap if pasted into an email
            console.print(shown, soft_wrap=True)


def as_json(record: object) -> str:
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def print_json(record: object) -> None:
    sys.stdout.write(as_json(record))


def tell(message: str) -> None:
    sys.stdout.flush()
    print(text.printable(message), file=sys.stderr)


def tell_written(paths: Collection[Path]) -> None:
    """Also names any report in another format, which now says something else under the same name."""
    reports = [path for path in paths if path.suffix[1:] in FORMATS]
    others = dict.fromkeys(path.with_suffix(f".{ending}") for path in reports for ending in FORMATS)
    lines = [f"Wrote {path}" for path in paths]
    lines += [
        f"Not updated, and from an earlier run: {path}"
        for path in others
        if path not in paths and path.exists()
    ]
    tell("\n".join(["", *lines]))


def enforce_strict(notices: Sequence[Notice]) -> None:
    if notices:
        codes = text.listed(dict.fromkeys(each.code for each in notices))
        tell(
            f"Stopped by --strict, on {text.counted(len(notices), 'warning')}: {codes}. Nothing was written."
        )
        raise typer.Exit(1)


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
    runs = [(run.text, "bold") if isinstance(run, Strong) else str(run) for run in paragraph.runs]
    line = Text.assemble(*runs)
    if paragraph.style == "bullet":
        grid = RichTable.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        grid.add_row(" -", line)
        return grid
    return Padding(line, (0, 2), expand=False) if paragraph.style == "callout" else line
