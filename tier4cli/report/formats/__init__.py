"""Draw a document as HTML, Word or PDF.

Every command loads this module for its options, so it imports what draws a document only when one is asked for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from tier4cli.base.errors import InputError, Place
from tier4cli.base.resources import TEMPLATES, WORDS

if TYPE_CHECKING:
    from tier4cli.report.document import Document, Figure

Images: TypeAlias = Mapping["Figure", bytes]
"""Each figure as SVG."""

FORMATS = {"html": "web", "docx": "word", "pdf": "pdf"}
"""For each format's file extension, the module that has its `render(document, images, templates)`."""
TEMPLATE_NAMES = ("report.html", "blocks.html", "report.css", "report.typ", "report.docx")


class FileWithNotices(bytes):
    """A file's contents, and what its user is to be told when it is written."""

    notices: Sequence[str]

    def __new__(cls, contents: bytes, notices: Sequence[str] = ()) -> "FileWithNotices":
        file = super().__new__(cls, contents)
        file.notices = notices
        return file


@dataclass(frozen=True)
class Templates:
    """The bundled templates, with any of the user's own in their place."""

    folder: Path | None = None

    def __post_init__(self) -> None:
        names = (*TEMPLATE_NAMES, WORDS.name)
        if self.folder and not any((self.folder / name).exists() for name in names):
            raise InputError.at(
                Place(str(self.folder)),
                f"This is not a folder with any of {', '.join(names)}. To start one: tier4 new FOLDER --templates",
            )

    def path(self, name: str) -> Path:
        """The user's template of this name if there is one, and otherwise the bundled one."""
        if self.folder and (self.folder / name).is_file():
            return self.folder / name
        return TEMPLATES / name

    def is_users(self, name: str) -> bool:
        """Whether the user has a template of this name."""
        return self.path(name) != TEMPLATES / name

    def fault(self, name: str, cause: object) -> InputError:
        """The error to raise when the template of this name cannot be used."""
        message = f"This template cannot be used: {cause}. Correct it, or remove it to use the bundled one."
        return InputError.at(Place(str(self.path(name))), message)


def render(document: "Document", formats: Sequence[str], templates: Templates) -> dict[str, bytes]:
    """The contents of the document's file in each of the formats. A figure is drawn once for all of them."""
    from concurrent.futures import ThreadPoolExecutor

    from tier4cli.report.drawing.printed import draw

    images = {figure: draw(figure.chart) for figure in document.figures}
    modules = {name: import_module(f"{__name__}.{FORMATS[name]}") for name in formats}

    def rendered(name: str) -> bytes:
        return modules[name].render(document, images, templates)

    with ThreadPoolExecutor(1) as background:  # Typst runs outside Python, so the other formats need not wait
        pdf = background.submit(rendered, "pdf") if "pdf" in modules else None
        files = {name: rendered(name) for name in modules if name != "pdf"}
        if pdf is not None:
            files["pdf"] = pdf.result()
    return {name: files[name] for name in formats}
