"""The page set-up, headers and footers that a report takes from a Word template's sections.

Word calls a header or a footer a story. A report has one section, with stories for its first page and for the rest.
"""

from copy import deepcopy
from itertools import count
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE as RELATIONSHIP
from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from tier4cli.report.document import Document
from tier4cli.report.formats import word_styles
from tier4cli.report.formats import word_xml as xml

REFERENCES = "w:headerReference | w:footerReference"
_STORIES = {"header": RELATIONSHIP.HEADER, "footer": RELATIONSHIP.FOOTER}
_LONGEST_RUNNING_TITLE = 90
_PARAGRAPH_ID = "{http://schemas.microsoft.com/office/word/2010/wordml}paraId"

_Stories = dict[tuple[str, str], str]
"""The id of the relationship to each story, by "header" or "footer" and by its pages: "first", "even" or "default"."""


def keep_one_section(word: Any, *, has_title_page: bool) -> None:
    """Give the last section, which alone survives, the main one's set-up and stories, and the first page's stories."""
    sections = list(word.sections)
    position = _main_position(sections)
    main, stories = deepcopy(sections[position]._sectPr), _stories_of(sections[: position + 1])
    opening = sections[: 1 if has_title_page else position + 1]
    opening_pages = "first" if opening[-1].different_first_page_header_footer else "default"
    for kind in _STORIES:
        stories.pop((kind, "first"), None)
        # A blank first page takes what the others have, which may be a protective marking.
        choices = (_stories_of(opening).get((kind, opening_pages)), stories.get((kind, "default")))
        for relation in filter(None, choices):
            if _is_letterhead(word, relation):
                stories[kind, "first"] = _copy_of(word, kind, relation)
                break
    main.titlePg_val = has_title_page or opening_pages == "first"
    if not has_title_page:  # a report's first page is numbered like the rest
        for kind in _STORIES:
            if (kind, "first") not in stories and (kind, "default") in stories:
                stories[kind, "first"] = _copy_of(word, kind, stories[kind, "default"])
    for reference in main.xpath(REFERENCES):
        main.remove(reference)
    for (kind, pages), relation in stories.items():
        if pages != "first" or main.titlePg_val:
            main.insert(0, OxmlElement(f"w:{kind}Reference", {qn("w:type"): pages, qn("r:id"): relation}))
    word.element.body.replace(sections[-1]._sectPr, main)


def _main_position(sections: list[Any]) -> int:
    """The position of the longest section that is neither a cover nor a landscape appendix.

    A cover comes first, has no heading, and is followed by pages that are the same way up.
    """
    contents = [list(section.iter_inner_content()) for section in sections]
    positions = range(len(sections))
    if len(sections) > 1 and _is_landscape(sections[0]) == _is_landscape(sections[1]):
        styles = (block.style.name for block in contents[0] if block.style is not None)
        if not any(name.startswith("Heading") for name in styles):
            positions = positions[1:]
    upright = [position for position in positions if not _is_landscape(sections[position])]
    candidates = positions if _is_landscape(sections[0]) else upright
    return max(candidates, key=lambda position: len(contents[position]))


def _is_landscape(section: Any) -> bool:
    return bool((section.page_width or 0) > (section.page_height or 0))


def _stories_of(sections: list[Any]) -> _Stories:
    """The stories of the last of these sections. It inherits from the earlier ones any that it lacks."""
    stories = {}
    for section in sections:
        for reference in section._sectPr.xpath(REFERENCES):
            kind = "header" if reference.tag == qn("w:headerReference") else "footer"
            stories[kind, reference.get(qn("w:type"))] = reference.get(qn("r:id"))
    return stories


def _is_letterhead(word: Any, relation: str) -> bool:
    """Whether a story shows more than a report's own title and a page number."""
    story = word.part.related_parts[relation].element
    title_runs = _running_title_runs(word, story)
    words = "".join(run.text for run in story.iter(qn("w:r")) if run not in title_runs)
    codes = " ".join(story.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr")).upper().split()
    has_other_fields = bool(set(codes) - {"PAGE", "\\*", "MERGEFORMAT"})
    return any(map(str.isalpha, words)) or has_other_fields or bool(story.xpath(".//w:drawing | .//w:pict"))


def _running_title_runs(word: Any, story: Any) -> list[Any]:
    """The runs in which a template that was once a report has that report's title."""
    if word_styles.RUNNING_TITLE not in word.styles:
        return []
    style_id = word.styles[word_styles.RUNNING_TITLE].style_id
    return [run for run in story.iter(qn("w:r")) if run.style == style_id]


def _copy_of(word: Any, kind: str, relation: str) -> str:
    """Copy a story, with its links to pictures, and return the id of the relationship to the copy."""
    source, package = word.part.related_parts[relation], word.part.package
    story = deepcopy(source.element)
    for paragraph in story.iter(qn("w:p")):
        paragraph.attrib.pop(_PARAGRAPH_ID, None)  # no two may be the same
    copy = type(source)(package.next_partname(f"/word/{kind}%d.xml"), source.content_type, story, package)
    for name, link in source.rels.items():
        target = link.target_ref if link.is_external else link.target_part
        copy.load_rel(link.reltype, target, name, link.is_external)
    return str(word.part.relate_to(copy, _STORIES[kind]))


def stories_in(word: Any) -> list[Any]:
    """The XML of every header and footer."""
    relations = word.part.rels.values()
    return [relation.target_part.element for relation in relations if relation.reltype in _STORIES.values()]


def add_running_title(word: Any, document: Document) -> None:
    """Put the document's title where the template has one. Pages with no footer get it, and their number."""
    section = word.sections[-1]
    footers = [section.footer]
    if word.settings.odd_and_even_pages_header_footer:
        footers.append(section.even_page_footer)
    for footer in footers:
        if footer.is_linked_to_previous:
            line = footer.paragraphs[0]
            line.add_run(style=word_styles.RUNNING_TITLE)
            line.add_run("\t")
            xml.add_field(line, "PAGE", "1")
    for story in stories_in(word):
        for position, run in enumerate(_running_title_runs(word, story)):
            run.text = "" if position else document.title[:_LONGEST_RUNNING_TITLE]


def renumber(word: Any, first_id: int) -> None:
    """Number the stories' pictures from `first_id`, and drop their bookmarks.

    Word takes a file for damaged if two pictures, or two bookmarks, have one id anywhere in it.
    """
    ids = count(first_id)
    for story in stories_in(word):
        for picture in story.iter(qn("wp:docPr")):
            picture.set("id", str(next(ids)))
        for bookmark in story.xpath(".//w:bookmarkStart | .//w:bookmarkEnd"):
            bookmark.getparent().remove(bookmark)
