"""A document as plain data, which is what the HTML and PDF templates are given. See docs/reports.md."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from tier4cli.base.version import __version__
from tier4cli.report.document import Block, Document, Figure, Heading, Paragraph, Table, Tile, Tiles
from tier4cli.report.formats import equations
from tier4cli.rules.shared.description import Equation


def outline(
    document: Document, image: Callable[[Figure], str], equation: Callable[[str], str]
) -> dict[str, Any]:
    """The document as dictionaries and lists, with each run of bullets gathered into one list.

    `image` and `equation` turn a figure and an equation's LaTeX into what the format's template can draw.
    """

    def entry(block: Block) -> dict[str, Any]:
        common = {
            "kind": type(block).__name__.lower(),
            "anchor": document.anchor(block),
            "number": document.number(block),
        }
        match block:
            case Heading():
                return common | {"text": block.text, "level": block.level, "new_page": block.new_page}
            case Paragraph():
                return common | {
                    "style": block.style,
                    "pieces": [piece._asdict() for piece in document.pieces(block)],
                }
            case Table():
                return common | _table(block, document)
            case Figure():
                return common | {"caption": document.typeset(block.caption), "image": image(block)}
            case Equation():
                return common | {"math": equation(block.latex), "alt": equations.spoken(block.latex)}
            case Tiles():
                return common | {
                    "tiles": [Tile(*map(document.typeset, tile))._asdict() for tile in block.tiles]
                }

    blocks: list[dict[str, Any]] = []
    for is_list, run in groupby(map(entry, document.blocks), key=lambda item: item.get("style") == "bullet"):
        entries = list(run)
        blocks += [{"kind": "list", "paragraphs": entries}] if is_list else entries
    return {
        "title": document.title,
        "subtitle": document.subtitle,
        "byline": document.byline,
        "authors": list(document.meeting.authors),
        "is_paper": document.is_paper,
        "version": __version__,
        "contents": [entry(heading) for heading in document.contents],
        "blocks": blocks,
    }


def _table(table: Table, document: Document) -> dict[str, Any]:
    typeset, links = document.typeset, document.links(table)
    columns = zip(table.headings, table.is_right, table.widths, strict=True)
    return {
        "caption": typeset(table.caption),
        "note": typeset(table.note),
        "is_short": table.is_short,
        "is_dense": table.is_dense,
        "type_scale": table.type_scale,
        "ends_page": document.ends_page(table),
        "last_rows": table.last_rows,
        "columns": [
            {"heading": heading, "is_right": right, "width": width} for heading, right, width in columns
        ],
        "rows": [
            {
                "cells": list(map(typeset, row)),
                "link": links[position],
                "is_strong": position in table.strong,
                "is_shaded": position in table.shaded,
            }
            for position, row in enumerate(table.rows)
        ],
    }
