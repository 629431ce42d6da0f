"""What a passage says, as paragraphs of plain runs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tier4cli.report.document import Block, Figure, Inline, Paragraph, ParagraphStyle, Strong, Table

NEW_PARAGRAPH = "<p>"
_TAG = re.compile(r"(</?b>|<ref \d+>)")
_BREAK_BEFORE_PUNCTUATION = re.compile(r"[ \t\n]*\n[ \t]*(?=[,.;:)])")
_SPACES = re.compile(r"[ \t\n]+")
_ESCAPES = {"&lt;": "<", "&gt;": ">", "&#39;": "'", "&#34;": '"', "&amp;": "&"}
_ESCAPE = re.compile("|".join(_ESCAPES))


@dataclass(frozen=True)
class Prose:
    """Paragraphs, none of which is empty. As a `str`, they are one line without bold or references."""

    paragraphs: tuple[tuple[Inline, ...], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.paragraphs)

    def __str__(self) -> str:
        return " ".join("".join(map(_plain, runs)) for runs in self.paragraphs)

    def blocks(self, style: ParagraphStyle = "body") -> list[Block]:
        return [Paragraph(*runs, style=style) for runs in self.paragraphs]


def _plain(run: Inline) -> str:
    if isinstance(run, Strong):
        return run.text
    return run if isinstance(run, str) else ""


def joined(*parts: Prose | str) -> Prose:
    """The parts that are not empty, each running on from the last paragraph of the one before."""
    paragraphs: list[tuple[Inline, ...]] = []
    for part in filter(None, parts):
        first, *rest = ((part,),) if isinstance(part, str) else part.paragraphs
        paragraphs += [(*paragraphs.pop(), " ", *first) if paragraphs else first, *rest]
    return Prose(tuple(paragraphs))


def reference_to(position: int) -> str:
    """The tag that stands for a table or a figure until a passage has been rendered."""
    return f"<ref {position}>"


def parsed(rendered: str, referred_to: Sequence[Table | Figure]) -> Prose:
    """A rendered passage as prose. Its values were escaped, so every tag in it is the template's own."""
    paragraphs = (
        _runs(_SPACES.sub(" ", _BREAK_BEFORE_PUNCTUATION.sub("", paragraph)).strip(" "), referred_to)
        for paragraph in rendered.split(NEW_PARAGRAPH)
    )
    return Prose(tuple(filter(None, paragraphs)))


def _runs(paragraph: str, referred_to: Sequence[Table | Figure]) -> tuple[Inline, ...]:
    references = {reference_to(position): block for position, block in enumerate(referred_to)}
    runs: list[Inline] = []
    is_bold = False
    for piece in filter(None, _TAG.split(paragraph)):
        if piece in ("<b>", "</b>"):
            is_bold = piece == "<b>"
        elif piece in references:
            runs.append(references[piece])
        else:
            words = _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], piece)
            runs.append(Strong(words) if is_bold else words)
    return tuple(runs)
