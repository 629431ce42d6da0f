"""One self-contained HTML file."""

import base64

import jinja2
from markupsafe import Markup

from tier4cli.report.document import Document
from tier4cli.report.drawing.printed import draw_narrow
from tier4cli.report.formats import Images, Templates, equations
from tier4cli.report.formats.outline import outline


def render(document: Document, images: Images, templates: Templates) -> bytes:
    """The document as HTML, with its style sheet and figures inside the file."""

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: templates.path(name).read_text(encoding="utf-8-sig")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    values = outline(
        document, lambda figure: _address_of(images[figure]), lambda latex: Markup(equations.mathml(latex))
    )
    figures = (block for block in values["blocks"] if block["kind"] == "figure")
    for block, figure in zip(figures, document.figures, strict=True):
        block["narrow_image"] = _address_of(draw_narrow(figure.chart))
        block["is_restacked"] = figure.chart.columns > 1
    try:
        values["css"] = Markup(templates.path("report.css").read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError) as error:
        raise templates.fault("report.css", error) from None
    try:
        return environment.get_template("report.html").render(values).encode("utf-8")
    except Exception as error:  # a user's template can fail in any way that Python can
        line = f"line {error.lineno}, " if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise templates.fault("report.html", f"{line}{error}") from None


def _address_of(svg: bytes) -> str:
    """An address that holds the picture itself."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode('ascii')}"
