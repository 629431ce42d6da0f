"""PDF, through Typst. The document reaches it as data, so a user's text is never read as markup."""

import json
from importlib.util import find_spec
from pathlib import Path

import typst

from tier4cli.report.document import Document
from tier4cli.report.formats import Images, Templates, equations
from tier4cli.report.formats.outline import outline

_LAST_COVERED = "\u2bff"
"""The bundled fonts have Latin, Greek, Cyrillic and symbols. Other scripts need the computer's own."""


def render(document: Document, images: Images, templates: Templates) -> bytes:
    values = outline(document, lambda figure: images[figure].decode("utf-8"), equations.typst)
    data = json.dumps(values, ensure_ascii=False)
    try:
        return typst.compile(
            str(templates.path("report.typ")),
            sys_inputs={"document": data},
            font_paths=_figure_fonts(),
            ignore_system_fonts=max(data) <= _LAST_COVERED,
        )
    except (typst.TypstError, RuntimeError, OSError) as error:
        raise templates.fault("report.typ", error) from None


def _figure_fonts() -> list[str]:
    """matplotlib's, found without the cost of importing it."""
    spec = find_spec("matplotlib")
    return [str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf")] if spec and spec.origin else []
