"""The fields in a template's headers and footers, whose sources are left behind with its text and properties.

Word would show each as an error. So a field either gets a source in the new file, or becomes the words that it showed.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from docx.opc.constants import CONTENT_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE as RELATIONSHIP
from docx.opc.oxml import serialize_part_xml
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn

from tier4cli.report.document import Document, Heading

_NAMING_A_PROPERTY = ("docproperty", "info")
_OF_THE_NEW_FILE = (
    *("page", "numpages", "section", "sectionpages", "numwords", "numchars"),
    *("date", "time", "createdate", "savedate", "printdate", "filename", "filesize"),
    *("if", "=", "compare", "quote", "symbol", "hyperlink", "includepicture"),
)
"""The kinds of field that need nothing from the template."""
_NUMBER_SWITCHES = {r"\n", r"\r", r"\w"}
"""With these, STYLEREF shows the number that Word gave a heading. A report's headings have theirs as text."""
_BOUND_PROPERTY = re.compile(r"coreProperties\S*/\w+:(title|creator)\b")


@dataclass
class _WordField:
    """A field's elements: its `marks` and the `code` between the first two, and then the text that is `shown`."""

    is_in_code: bool
    """Whether it is within another field's code, as the test of an IF is."""
    marks: list[Any] = field(default_factory=list)
    code: list[Any] = field(default_factory=list)
    shown: list[Any] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        """The words of its code in lower case, a quoted name being one."""
        code = "".join(piece.text or "" for piece in self.code).casefold()
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s"]+', code)]

    def show(self, text: str) -> None:
        if len(self.marks) == 2:
            self.marks.insert(1, _mark("separate"))
            self.marks[-1].addprevious(self.marks[1])
        if not self.shown:
            self.shown.append(OxmlElement("w:instrText" if self.is_in_code else "w:t"))
            self.marks[-1].addprevious(self.shown[0])
        _replace_text(self.shown, text)

    def make_plain(self) -> None:
        """Leave only the words that it shows, in their own formatting."""
        for element in (*self.marks, *self.code):
            element.getparent().remove(element)


class FieldSources:
    """What a template's fields draw on. Make it before the template is emptied, and then `settle` the fields."""

    def __init__(self, word: Any, document: Document) -> None:
        self._word = word
        self._custom = _custom_properties(word)
        self._template_styles = _first_text_by_style(word)
        self._properties = {"title": document.title, "author": ", ".join(document.meeting.authors)}
        self._styles = {"title": document.title, "subtitle": document.subtitle}
        for block in document.blocks:
            if isinstance(block, Heading):
                self._styles.setdefault(f"heading {block.level}", block.text)

    def settle(self, stories: list[Any]) -> None:
        """Settle every field in these headers and footers, and keep the custom properties that they name."""
        named = set()
        for story in stories:
            for found in list(_fields_in(story)):
                named.add(self._settle(found))
            self._settle_controls(story)
        kept = [each for each in self._custom if each.get("name", "").casefold() in named]
        if kept:
            self._custom[:] = kept
            package, name = self._word.part.package, PackURI("/docProps/custom.xml")
            part = Part(name, CONTENT_TYPE.OFC_CUSTOM_PROPERTIES, serialize_part_xml(self._custom), package)
            package.relate_to(part, RELATIONSHIP.CUSTOM_PROPERTIES)

    def _settle(self, found: _WordField) -> str | None:
        """Settle one field, and return the name of the property that it needs, if any."""
        kind, name, *switches = [*found.words, "", ""]
        if kind == "styleref":
            self._settle_style_reference(found, f"heading {name}" if name.isdigit() else name, switches)
        elif kind in self._properties:
            found.show(self._properties[kind])
        elif kind in _NAMING_A_PROPERTY and name in self._properties:
            found.show(self._properties[name])
        elif kind in _NAMING_A_PROPERTY and name in (custom := self._custom_values()):
            found.show(custom[name])
            return name
        elif kind not in _OF_THE_NEW_FILE and not kind.startswith("="):
            found.make_plain()
        return None

    def _custom_values(self) -> Mapping[str, str]:
        return {each.get("name", "").casefold(): "".join(each.itertext()).strip() for each in self._custom}

    def _settle_style_reference(self, found: _WordField, style: str, switches: list[str]) -> None:
        is_number = bool(_NUMBER_SWITCHES.intersection(switches))
        if style in self._styles and not is_number:
            found.show(self._styles[style])
            return
        if is_number or style.startswith("heading "):
            found.show("")
        elif style in self._template_styles:
            found.show(self._template_styles[style])
        found.make_plain()

    def _settle_controls(self, story: Any) -> None:
        """A content control that is bound to the title or the author shows the report's. Any other is unbound."""
        for binding in list(story.iter("{*}dataBinding")):
            properties = binding.getparent()
            if bound := _BOUND_PROPERTY.search(binding.get(qn("w:xpath"), "")):
                text = self._properties["title" if bound[1] == "title" else "author"]
                _replace_text(list(properties.getparent().iter(qn("w:t"))), text)
                for placeholder in properties.findall(qn("w:showingPlcHdr")):
                    properties.remove(placeholder)
            else:
                properties.remove(binding)


def _custom_properties(word: Any) -> Any:
    """The XML element whose children are a file's custom properties, or an empty list if it has none."""
    for relation in word.part.package.rels.values():
        if relation.reltype == RELATIONSHIP.CUSTOM_PROPERTIES:
            return parse_xml(relation.target_part.blob)
    return []


def _first_text_by_style(word: Any) -> dict[str, str]:
    """The first words in each paragraph style and character style, by its name in lower case."""
    texts: dict[str, str] = {}
    for use in word.element.body.iter(qn("w:pStyle"), qn("w:rStyle")):
        style_id = use.get(qn("w:val"))
        if not texts.get(style_id):
            texts[style_id] = "".join(text.text or "" for text in use.getparent().getparent().iter(qn("w:t")))
    styles = word.styles if texts else ()
    return {style.name.casefold(): texts[style.style_id] for style in styles if texts.get(style.style_id)}


def _fields_in(story: Any) -> Iterator[_WordField]:
    """Each field of a header or footer, an inner one before the one that holds it."""
    for simple in list(story.iter(qn("w:fldSimple"))):
        _spell_out(simple)
    opened: list[_WordField] = []
    for element in story.iter(qn("w:fldChar"), qn("w:instrText"), qn("w:t")):
        mark = element.get(qn("w:fldCharType"))
        if mark == "begin":
            opened.append(_WordField(is_in_code=any(len(outer.marks) == 1 for outer in opened)))
        if not opened:
            continue
        innermost = opened[-1]
        if mark:
            innermost.marks.append(element)
        else:
            (innermost.code if len(innermost.marks) == 1 else innermost.shown).append(element)
        if mark == "end":
            yield opened.pop()


def _spell_out(simple: Any) -> None:
    """Rewrite a field that is one element in Word's other form: runs between marks."""
    code = OxmlElement("w:instrText")
    _replace_text([code], simple.get(qn("w:instr"), ""))
    opening = [_run_of(part) for part in (_mark("begin"), code, _mark("separate"))]
    for element in (*opening, *simple, _run_of(_mark("end"))):
        simple.addprevious(element)
    simple.getparent().remove(simple)


def _mark(kind: str) -> Any:
    return OxmlElement("w:fldChar", {qn("w:fldCharType"): kind})


def _run_of(element: Any) -> Any:
    run = OxmlElement("w:r")
    run.append(element)
    return run


def _replace_text(pieces: list[Any], text: str) -> None:
    """Put the text in the first of the elements, and empty the rest."""
    for position, piece in enumerate(pieces):
        piece.text = "" if position else text
        piece.set(qn("xml:space"), "preserve")
