"""Draw a document as HTML, Word or PDF."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from tier4cli.base.errors import InputError, Place
from tier4cli.base.resources import TEMPLATES
from tier4cli.report.document import Document, Figure

Images: TypeAlias = Mapping[Figure, bytes]
"""Each figure as SVG."""

FORMATS = {"html": "web", "docx": "word", "pdf": "pdf"}
"""For each, the module with its `render(document, images, templates)`."""
TEMPLATE_NAMES = ("report.html", "blocks.html", "report.css", "report.typ", "report.docx")


@dataclass(frozen=True)
class Templates:
    """The bundled templates, with any of the user's own in their place."""

    folder: Path | None = None

    def __post_init__(self) -> None:
        if self.folder and not any((self.folder / name).is_file() for name in TEMPLATE_NAMES):
            raise InputError.at(
                Place(str(self.folder)),
                f"This is not a folder with any of {', '.join(TEMPLATE_NAMES)}. Copy those to change from "
                f"{TEMPLATES}.",
            )

    def path(self, name: str) -> Path:
        own = self.folder / name if self.folder else None
        return own if own and own.is_file() else TEMPLATES / name

    def fault(self, name: str, cause: object) -> InputError:
        message = f"This template cannot be used: {cause}. Correct it, or remove it to use the bundled one."
        return InputError.at(Place(str(self.path(name))), message)


def render(document: Document, formats: Sequence[str], templates: Templates) -> dict[str, bytes]:
    """Each format's file. A figure is drawn once for all of them."""
    from tier4cli.report.drawing.printed import draw  # matplotlib is slow to import

    images = {figure: draw(figure.chart) for figure in document.figures}
    renderers: dict[str, Callable[[], bytes]] = {
        name: partial(import_module(f"{__name__}.{FORMATS[name]}").render, document, images, templates)
        for name in formats
    }
    with ThreadPoolExecutor(1) as background:  # Typst runs outside Python, so the other formats need not wait
        if "pdf" in renderers:
            renderers["pdf"] = background.submit(renderers.pop("pdf")).result
        files = {name: renderer() for name, renderer in renderers.items()}
    return {name: files[name] for name in formats}
