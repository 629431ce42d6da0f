"""Running Typst, which makes the PDF, and turns figures into pictures for Word."""

import json
from collections.abc import Sequence
from typing import Any

import typst

from tier4cli.report.drawing.lettering import FONTS

_LAST_BUNDLED_CHARACTER = "\u2bff"
"""The bundled fonts have Latin, Greek, Cyrillic and symbols. Other scripts need the computer's own."""
_DOTS_PER_INCH = 200
_PAGE_FOR_EACH_SVG = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.document)) { page(image(bytes(svg), format: "svg")) }
"""


def compiled(source: str | bytes, document: object, **options: Any) -> Any:
    """Typst's output for `source`, which is a file's name or its contents: a PDF, unless `options` say otherwise.

    The document reaches the source as JSON data, and never as markup.
    """
    data = json.dumps(document, ensure_ascii=False)
    return typst.compile(  # type: ignore[misc]
        source,
        sys_inputs={"document": data},
        font_paths=[FONTS],
        ignore_system_fonts=data.isascii() or max(data) <= _LAST_BUNDLED_CHARACTER,
        **options,
    )


def as_pngs(svgs: Sequence[bytes]) -> list[bytes]:
    """Each SVG picture as a PNG, from one run of Typst."""
    if not svgs:
        return []
    pages = compiled(
        _PAGE_FOR_EACH_SVG, [svg.decode("utf-8") for svg in svgs], format="png", ppi=_DOTS_PER_INCH
    )
    return [pages] if isinstance(pages, bytes) else list(pages)
