"""Draw a document as HTML, Word or PDF."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Literal, TypeAlias

from tier4cli.errors import InputError, Place
from tier4cli.report.chart import Chart
from tier4cli.report.document import Document, Figure
from tier4cli.resources import TEMPLATES

ImageKind: TypeAlias = Literal["svg", "png"]
Images: TypeAlias = Mapping[Figure, bytes]
Drawing: TypeAlias = tuple[Chart, ImageKind]

FORMATS: dict[str, tuple[str, ImageKind]] = {
    "html": ("web", "svg"),
    "docx": ("word", "png"),
    "pdf": ("pdf", "svg"),
}
"""For each: the module with its `render(document, images, templates)`, and the pictures that it takes."""
TEMPLATE_NAMES = ("report.html", "report.css", "report.typ", "report.docx")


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


def draw_one(drawing: Drawing) -> bytes:
    from tier4cli.report.formats.charts import draw  # matplotlib is slow to import

    return draw(*drawing)


def render(
    document: Document,
    formats: Sequence[str],
    templates: Templates,
    draw_all: Callable[[list[Drawing]], list[bytes]] = lambda drawings: list(map(draw_one, drawings)),
) -> dict[str, bytes]:
    """Each format's file. `draw_all` may spread the figures over several processes."""
    wanted = [
        (figure, kind)
        for kind in sorted({FORMATS[name][1] for name in formats})
        for figure in document.figures
    ]
    drawn = dict(zip(wanted, draw_all([(figure.chart, kind) for figure, kind in wanted]), strict=True))
    files = {}
    for name in formats:
        module, kind = FORMATS[name]
        images = {figure: drawn[figure, kind] for figure in document.figures}
        files[name] = import_module(f"{__name__}.{module}").render(document, images, templates)
    return files
