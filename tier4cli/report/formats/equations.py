"""Our equations, written once in LaTeX, as MathML, Word's OMML, Typst and words. What one lacks is refused."""

import json
from functools import cache
from html import escape
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from latex2mathml.converter import convert


class _Accent(NamedTuple):
    word_character: str
    typst_function: str
    spoken: str


_OMML_PARTS = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
    "munder": ("limLow", "e", "lim"),
}
"""For a MathML element: Word's element, and then the element that wraps each of its children."""
_TYPST_FORMS = {
    "mfrac": "frac({}, {})",
    "msub": "attach({}, br: {})",
    "msup": "attach({}, tr: {})",
    "msubsup": "attach({}, br: {}, tr: {})",
    "munder": "attach(limits({}), b: {})",
    "munderover": "attach(limits({}), b: {}, t: {})",
    "msqrt": "sqrt({})",
}
"""For a MathML element: Typst's function, with a place for each of its children."""
_ACCENTS = {
    "¯": _Accent("\u0305", "overline", "bar"),
    "―": _Accent("\u0305", "overline", "bar"),
    "^": _Accent("\u0302", "hat", "hat"),
    "~": _Accent("\u0303", "tilde", "tilde"),
}
"""The marks that MathML may put over a symbol."""
_SPOKEN_FORMS = {
    "mfrac": "fraction {} over {} end fraction",
    "msub": "{} sub {}",
    "msup": "{} to the power {}",
    "msubsup": "{} sub {} to the power {}",
    "munder": "{} over all {} of",
    "munderover": "{} from {} to {} of",
    "msqrt": "the square root of {}",
}
"""For a MathML element: how it is read aloud, with a place for each of its children."""
_SPOKEN_SIGNS = {"=": "equals", "+": "plus", "−": "minus", "×": "times", "/": "over", "∑": "the sum"}
_SPOKEN_SIGNS |= {"∝": "is proportional to", "<": "is less than", ">": "is more than", "*": "star"}
_GROUPS = ("math", "mrow", "mstyle")
_LEAVES = ("mi", "mn", "mo", "mtext", "mspace")


@cache
def mathml(latex: str) -> str:
    """An equation as MathML.

    Raises `ValueError` unless every format can draw it, so that none loses a part in silence.
    """
    markup = convert(latex, display="block")
    for node in fromstring(markup).iter():
        is_known = _tag(node) in (*_GROUPS, *_LEAVES, *_TYPST_FORMS) or _is_accented(node)
        if not is_known or "\\" in (node.text or ""):
            raise ValueError(f"the reports cannot draw {node.text or _tag(node)} in the equation {latex}")
    return markup


def omml(latex: str) -> str:
    """An equation in Word's markup, as the contents of an m:oMath element."""
    return _omml(fromstring(mathml(latex)))


def typst(latex: str) -> str:
    """An equation in Typst's markup for mathematics."""
    return _typst(fromstring(mathml(latex)))


def spoken(latex: str) -> str:
    """An equation in words, for a screen reader."""
    return " ".join(_spoken(fromstring(mathml(latex))).split())


def _tag(node: Element) -> str:
    """An element's name, without its namespace."""
    return node.tag.rpartition("}")[2]


def _is_word(node: Element) -> bool:
    """Whether an element is set upright as a word, and not in italics as a symbol."""
    return _tag(node) == "mtext" or len(node.text or "") > 1 or node.get("mathvariant") == "normal"


def _is_accented(node: Element) -> bool:
    return _tag(node) == "mover" and node[1].text in _ACCENTS


def _accent_of(node: Element) -> _Accent:
    _symbol, mark = node
    return _ACCENTS[str(mark.text)]


def _is_fenced(node: Element) -> bool:
    """Whether an element's first and last children are brackets that grow with what they hold."""
    return len(node) > 2 and node[0].get("fence") == node[-1].get("fence") == "true"


def _omml(node: Element) -> str:
    tag, children = _tag(node), [_omml(child) for child in node]
    if _is_fenced(node):
        ends = f'<m:begChr m:val="{node[0].text}"/><m:endChr m:val="{node[-1].text}"/>'
        return f"<m:d><m:dPr>{ends}</m:dPr><m:e>{''.join(children[1:-1])}</m:e></m:d>"
    if tag in _GROUPS:
        return "".join(children)
    if _is_accented(node):
        mark = _accent_of(node).word_character
        return f'<m:acc><m:accPr><m:chr m:val="{mark}"/></m:accPr><m:e>{children[0]}</m:e></m:acc>'
    if tag == "msqrt":
        return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{children[0]}</m:e></m:rad>'
    if tag == "munderover":
        lower = f"<m:limLow><m:e>{children[0]}</m:e><m:lim>{children[1]}</m:lim></m:limLow>"
        return f"<m:limUpp><m:e>{lower}</m:e><m:lim>{children[2]}</m:lim></m:limUpp>"
    if tag in _OMML_PARTS:
        outer, *parts = _OMML_PARTS[tag]
        filled = "".join(
            f"<m:{part}>{content}</m:{part}>" for part, content in zip(parts, children, strict=True)
        )
        return f"<m:{outer}>{filled}</m:{outer}>"
    text = "\u2003" if tag == "mspace" else node.text or ""
    upright = "<m:rPr><m:nor/></m:rPr>" if tag == "mspace" or (_is_word(node) and tag != "mn") else ""
    return f'<m:r>{upright}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def _typst(node: Element) -> str:
    tag, children, text = _tag(node), [_typst(child) for child in node], node.text or ""
    if _is_fenced(node):
        return f"lr({' '.join(children)})"
    if tag in _GROUPS:
        return " ".join(children)
    if _is_accented(node):
        return f"{_accent_of(node).typst_function}({children[0]})"
    if tag in _TYPST_FORMS:
        return _TYPST_FORMS[tag].format(*children)
    if tag == "mspace":
        return "quad"
    if _is_word(node) and tag != "mn":
        return f"op({json.dumps(text, ensure_ascii=False)})"
    return text if text[0].isalnum() else f"\\{text}"


def _spoken(node: Element) -> str:
    tag, children, text = _tag(node), [_spoken(child) for child in node], node.text or ""
    if tag in _GROUPS:
        return " ".join(children)
    if _is_accented(node):
        return f"{children[0]} {_accent_of(node).spoken}"
    if tag in ("msup", "msubsup") and children[-1] == "star":
        return " sub ".join(children[:-1]) + " star"
    if tag in _SPOKEN_FORMS:
        parts = [
            f"({words})" if _tag(part) in _GROUPS and len(part) > 1 else words
            for part, words in zip(node, children, strict=True)
        ]
        return _SPOKEN_FORMS[tag].format(*parts)
    return ";" if tag == "mspace" else _SPOKEN_SIGNS.get(text, text)
