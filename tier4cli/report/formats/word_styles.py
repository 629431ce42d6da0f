"""The page and the styles of a Word file, where no report.docx template supplies them."""

from typing import Any, NamedTuple

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

NAVY, GREY, INK = "12395B", "555555", "1A1A1A"
RUNNING_TITLE = "Running Title"
TABLE_STYLE = "Report Table"
_WORDS_OWN_SIZE = 10
"""The size of type, in points, where a file gives none."""


class _Look(NamedTuple):
    """A paragraph style. Its type's `size`, and the space `before` and `after` it, are in points."""

    size: float
    before: float = 0
    after: float = 6
    colour: str = INK
    is_bold: bool = False
    keeps_with_next: bool = False


_LOOKS = {
    "Normal": _Look(10, 0, 5),
    "Title": _Look(24, 0, 4, NAVY, is_bold=True),
    "Subtitle": _Look(13, 0, 6, GREY),
    "Byline": _Look(10.5, 0, 4, GREY),
    "Heading 1": _Look(16, 12, 6, NAVY, is_bold=True, keeps_with_next=True),
    "Heading 2": _Look(12, 9, 3, NAVY, is_bold=True, keeps_with_next=True),
    "Heading 3": _Look(11, 10, 4, NAVY, is_bold=True, keeps_with_next=True),
    "TOC Heading": _Look(16, 0, 8, NAVY, is_bold=True, keeps_with_next=True),
    "toc 1": _Look(10.5, 5, 1, is_bold=True),
    "toc 2": _Look(10.5, 0, 0),
    "Caption": _Look(9, 5, 3),
    "List Bullet": _Look(10, 0, 2),
    "Callout": _Look(10, 4, 5),
    "Note": _Look(8.5, 3, 8, GREY),
    "Figure": _Look(10, 4, 0, keeps_with_next=True),
    "Table Text": _Look(9, 0, 0),
    "Dense Table Text": _Look(7.5, 0, 0),
    "Key Figure": _Look(15, 0, 0, NAVY, is_bold=True),
    "Footer": _Look(8.5, 0, 0, GREY),
}
_CUSTOM_STYLES = ("Byline", "Callout", "Note", "Figure", "Table Text", "Dense Table Text", "Key Figure")
"""The styles among `_LOOKS` that are not built into Word."""


def text_width(word: Any) -> int:
    """The width between the page's margins, in Word's English Metric Units (EMU)."""
    section = word.sections[-1]
    return int(section.page_width - section.left_margin - section.right_margin)


def type_size(word: Any, name: str) -> float:
    """The size of a style's type in points, which it may inherit."""
    style, seen = word.styles[name], set()
    while style is not None and style.style_id not in seen:
        if style.font.size:
            return float(style.font.size.pt)
        seen.add(style.style_id)
        style = style.base_style
    half_points = word.styles.element.xpath("w:docDefaults//w:sz/@w:val")
    return float(half_points[0]) / 2 if half_points else _WORDS_OWN_SIZE


def is_numbered(word: Any, style: str) -> bool:
    """Whether Word numbers the paragraphs of this style by itself."""
    return bool(word.styles[style].element.xpath("w:pPr/w:numPr"))


def set_page_and_styles(word: Any, *, is_users_template: bool) -> None:
    """Give a document the report's page and styles. A user's template keeps its own, and gains those that it lacks."""
    if not is_users_template:
        _set_page_and_language(word)
    styles, width = word.styles, text_width(word)
    for name, look in _LOOKS.items():
        if name not in styles:
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name not in _CUSTOM_STYLES)
            style.base_style = styles["Normal"]
            _apply_look(style, look, width)
        elif not is_users_template:
            _apply_look(styles[name], look, width)
    if RUNNING_TITLE not in styles:
        styles.add_style(RUNNING_TITLE, WD_STYLE_TYPE.CHARACTER)
    if TABLE_STYLE not in styles:
        styles.element.append(parse_xml(_TABLE_STYLE_XML))


def _set_page_and_language(word: Any) -> None:
    """Make the page A4, and the language Australian English."""
    section = word.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.bottom_margin = Mm(20)
    section.top_margin, section.footer_distance = Mm(18), Mm(10)
    for language in word.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-AU")


def _apply_look(style: Any, look: _Look, width: int) -> None:
    """Replace a style's type, borders, spacing and tabs. `width` is the text's, where a right tab stands."""
    for old in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"):
        old.getparent().remove(old)
    font, paragraph = style.font, style.paragraph_format
    font.name, font.size, font.bold = "Calibri", Pt(look.size), look.is_bold
    font.color.rgb = RGBColor.from_string(look.colour)
    if style.name == "Callout":
        border = '<w:left w:val="single" w:sz="24" w:space="6" w:color="E69F00"/>'
        style.element.get_or_add_pPr().append(parse_xml(f"<w:pBdr {nsdecls('w')}>{border}</w:pBdr>"))
        style.element.pPr.append(
            parse_xml(f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="FDF4E0"/>')
        )
        paragraph.left_indent = Mm(3)
    paragraph.space_before, paragraph.space_after = Pt(look.before), Pt(look.after)
    paragraph.line_spacing, paragraph.keep_with_next = 1.0, look.keeps_with_next
    if style.name.startswith("toc"):
        paragraph.left_indent = Mm(6 if style.name == "toc 2" else 0)
        paragraph.tab_stops.add_tab_stop(width, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    elif style.name == "Footer":
        paragraph.tab_stops.add_tab_stop(width, WD_TAB_ALIGNMENT.RIGHT)


_TABLE_STYLE_XML = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="{TABLE_STYLE}"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top w:val="single" w:sz="8" w:space="0" w:color="{NAVY}"/>
      <w:bottom w:val="single" w:sz="8" w:space="0" w:color="{NAVY}"/>
      <w:insideH w:val="single" w:sz="2" w:space="0" w:color="D0D0D0"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
</w:style>"""
