"""PDF, from a Typst template."""

from typst import TypstError

from tier4cli.report.document import Document
from tier4cli.report.formats import Images, Templates, equations
from tier4cli.report.formats.outline import outline
from tier4cli.report.formats.typesetter import compiled


def render(document: Document, images: Images, templates: Templates) -> bytes:
    """The document as a PDF. Raises `InputError` if the template cannot be compiled."""
    values = outline(document, lambda figure: images[figure].decode("utf-8"), equations.typst)
    try:
        return compiled(str(templates.path("report.typ")), values)
    except (TypstError, RuntimeError, OSError) as error:
        raise templates.fault("report.typ", error) from None
