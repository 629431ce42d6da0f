"""An empty Word file with a template's styles, page set-up, headers and footers, and nothing else of it.

A template is often last year's paper, whose figures, comments and properties must not reach this year's.
"""

from typing import Any

import docx
from docx.opc.constants import CONTENT_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE as RELATIONSHIP
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart

from tier4cli.report.document import Document
from tier4cli.report.formats import Templates, word_fields, word_letterhead, word_styles

_PARTS_OF_THE_LOOK = (
    RELATIONSHIP.STYLES,
    RELATIONSHIP.THEME,
    RELATIONSHIP.NUMBERING,
    RELATIONSHIP.FONT_TABLE,
)
_PAGE_SETTINGS = (
    "w:mirrorMargins",
    "w:gutterAtTop",
    "w:defaultTabStop",
    "w:evenAndOddHeaders",
    "w:clrSchemeMapping",
)
_CURRENT_WORD = f"""
<w:compat {nsdecls("w")}>
  <w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>
</w:compat>"""
_BULLETS = f"""
<w:abstractNum {nsdecls("w")} w:abstractNumId="{{id}}">
  <w:multiLevelType w:val="singleLevel"/>
  <w:lvl w:ilvl="0">
    <w:start w:val="1"/><w:numFmt w:val="bullet"/><w:lvlText w:val="•"/><w:lvlJc w:val="left"/>
    <w:pPr><w:ind w:left="284" w:hanging="284"/></w:pPr>
  </w:lvl>
</w:abstractNum>"""


def blank_from(templates: Templates, document: Document) -> Any:
    """An empty python-docx document with the styles and letterhead for a report.

    Raises `InputError` for a damaged template.
    """
    path = templates.path("report.docx")
    try:
        word = docx.Document(str(path) if path.is_file() else None)
        sources = word_fields.FieldSources(word, document)
        word_letterhead.keep_one_section(word, has_title_page=document.is_paper)
        _empty(word)
        word_styles.set_page_and_styles(word, is_users_template=path.is_file())
        _give_bullets(word)
        sources.settle(word_letterhead.stories_in(word))
        word_letterhead.add_running_title(word, document)
        word_letterhead.renumber(word, first_id=len(document.figures) + 1)
    except Exception:  # python-docx fails on a damaged file in many ways
        raise templates.fault("report.docx", "it is not a whole Word document") from None
    return word


def _empty(word: Any) -> None:
    """Remove everything from a document but its look."""
    word.element.body.clear_content()
    section = word.sections[-1]._sectPr
    for extra in section.xpath("w:sectPrChange | w:footnotePr | w:endnotePr | w:printerSettings"):
        section.remove(extra)
    for backdrop in word.element.xpath("w:background"):
        word.element.remove(backdrop)
    settings = word.settings.element
    _drop_other_parts(word, section)
    page_settings = {qn(name) for name in _PAGE_SETTINGS}
    settings[:] = [setting for setting in settings if setting.tag in page_settings]
    settings.insert_element_before(parse_xml(_CURRENT_WORD), "w:clrSchemeMapping")


def _drop_other_parts(word: Any, section: Any) -> None:
    """Drop every part of the file but its look, its settings, and the section's headers and footers.

    A part that nothing refers to is not saved, so it is enough to delete the relationships that lead to it.
    """
    in_use = {reference.get(qn("r:id")) for reference in section.xpath(word_letterhead.REFERENCES)}
    for name, relation in list(word.part.rels.items()):
        if relation.reltype == RELATIONSHIP.SETTINGS:
            relation.target_part.rels.clear()
        elif relation.reltype not in _PARTS_OF_THE_LOOK and name not in in_use:
            del word.part.rels[name]
    package = word.part.package
    for name, relation in list(package.rels.items()):
        if relation.reltype != RELATIONSHIP.OFFICE_DOCUMENT:
            del package.rels[name]


def _give_bullets(word: Any) -> None:
    """Make the style "List Bullet" show a bullet, unless it already does."""
    numbering, style = _numbering_of(word), word.styles["List Bullet"].element
    for number in style.xpath("w:pPr/w:numPr/w:numId/@w:val"):
        for definition in numbering.xpath(f'w:num[@w:numId="{int(number)}"]/w:abstractNumId/@w:val'):
            if numbering.xpath(
                f'w:abstractNum[@w:abstractNumId="{int(definition)}"]//w:numFmt[@w:val="bullet"]'
            ):
                return
    unused_id = max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0) + 1
    numbering.insert_element_before(parse_xml(_BULLETS.format(id=unused_id)), "w:num", "w:numIdMacAtCleanup")
    style.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = numbering.add_num(unused_id).numId


def _numbering_of(word: Any) -> Any:
    """The XML that defines a document's lists. It is added if it is missing, which python-docx cannot do."""
    if not any(relation.reltype == RELATIONSHIP.NUMBERING for relation in word.part.rels.values()):
        empty = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        part = NumberingPart(
            PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, empty, word.part.package
        )
        word.part.relate_to(part, RELATIONSHIP.NUMBERING)
    return word.part.numbering_part.element
