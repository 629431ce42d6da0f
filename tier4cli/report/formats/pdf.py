"""PDF, from a Typst template. It is written as PDF/UA-1, the standard for screen readers, wherever it can be."""

from typst import TypstError

from tier4cli.report.document import Document
from tier4cli.report.formats import FileWithNotices, Images, Templates, equations
from tier4cli.report.formats.outline import outline
from tier4cli.report.formats.typesetter import compiled


def render(document: Document, images: Images, templates: Templates) -> bytes:
    """The document as a PDF. Raises `InputError` if the template cannot be compiled."""
    values = outline(document, lambda figure: images[figure].decode("utf-8"), equations.typst)
    template = templates.path("report.typ")
    font_folder = template.parent if templates.is_users("report.typ") else None
    notices = []
    try:
        try:
            pdf, warnings = compiled(str(template), values, font_folder, pdf_standards=["ua-1"])
        except TypstError as obstacle:
            pdf, warnings = compiled(str(template), values, font_folder)
            notices.append(_why_plain(obstacle, templates))
    except (RuntimeError, OSError) as error:
        raise templates.fault("report.typ", error) from None
    if font_folder and warnings:
        notices.append(f"Of {template}, Typst says: {'; '.join(warnings)}.")
    return FileWithNotices(pdf, notices)


def _why_plain(obstacle: TypstError, templates: Templates) -> str:
    """The notice for a PDF that could be written only without the standard."""
    notice = f"This is a plain PDF, which may not suit screen readers. Typst says: {obstacle.message}."
    if templates.is_users("report.typ"):
        notice += (
            f" Compare {templates.path('report.typ')} with the bundled template, which gives PDF/UA-1. "
            "Each picture and equation needs `alt` text."
        )
    return notice
