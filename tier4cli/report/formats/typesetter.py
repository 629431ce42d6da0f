"""Running Typst, which makes the PDF, and turns figures into pictures for Word."""

import json
from collections.abc import Sequence
from pathlib import Path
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


def compiled(
    source: str | bytes, document: object, font_folder: Path | None = None, **options: Any
) -> tuple[Any, list[str]]:
    """Typst's output for `source`, which is a file's name or its contents, and its warnings.

    The output is a PDF, unless `options` say otherwise. The document reaches the source as JSON data, and never as
    markup. A user's template may name any font in its `font_folder` or on the computer. Ours are spared that search.
    """
    data = json.dumps(document, ensure_ascii=False)
    has_bundled_characters = data.isascii() or max(data) <= _LAST_BUNDLED_CHARACTER
    output, warnings = typst.compile_with_warnings(  # type: ignore[misc]
        source,
        sys_inputs={"document": data},
        font_paths=[FONTS, font_folder] if font_folder else [FONTS],
        ignore_system_fonts=has_bundled_characters and not font_folder,
        **options,
    )
    return output, list(dict.fromkeys(warning.message for warning in warnings))


def as_pngs(svgs: Sequence[bytes]) -> list[bytes]:
    """Each SVG picture as a PNG, from one run of Typst."""
    if not svgs:
        return []
    pages, _ = compiled(
        _PAGE_FOR_EACH_SVG, [svg.decode("utf-8") for svg in svgs], format="png", ppi=_DOTS_PER_INCH
    )
    return [pages] if isinstance(pages, bytes) else list(pages)
