"""Running Typst, which makes the PDF, and turns figures into pictures for Word."""

import json
from collections.abc import Sequence
from typing import Any

import typst

from tier4cli.report.drawing.lettering import FONTS

_LAST_COVERED = "\u2bff"
"""The bundled fonts have Latin, Greek, Cyrillic and symbols. Other scripts need the computer's own."""
_DOTS_PER_INCH = 200
_PAGE_EACH = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.document)) { page(image(bytes(svg), format: "svg")) }
"""


def compiled(source: str | bytes, document: object, **options: Any) -> Any:
    """`source` is a file's name or its contents. The document reaches it as data, and never as markup."""
    data = json.dumps(document, ensure_ascii=False)
    return typst.compile(  # type: ignore[misc]
        source,
        sys_inputs={"document": data},
        font_paths=[FONTS],
        ignore_system_fonts=data.isascii() or max(data) <= _LAST_COVERED,
        **options,
    )


def as_pngs(svgs: Sequence[bytes]) -> list[bytes]:
    if not svgs:
        return []
    pages = compiled(_PAGE_EACH, [svg.decode("utf-8") for svg in svgs], format="png", ppi=_DOTS_PER_INCH)
    return [pages] if isinstance(pages, bytes) else list(pages)
