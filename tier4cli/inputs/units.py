"""Units, in a heading and in the text around a table."""

import re

from tier4cli.text import key

_TONNES = {
    **dict.fromkeys(["t", "tonne", "tonnes", "mt", "metrictons", "metrictonnes"], 1.0),
    **dict.fromkeys(["kg", "kgs", "kilogram", "kilograms", "kilos"], 0.001),
    **dict.fromkeys(["kt", "000t", "1000t", "x1000t", "000tonnes", "thousandtonnes"], 1000.0),
}
_WHOLE_FISH = re.compile(r"\b(?:live|whole|green|wet)[ -]?(?:weight|wt)\b", re.IGNORECASE)
_PERCENT = frozenset({"percent", "percentage", "pct", "perc"})
_OTHER_UNITS = frozenset({"lb", "lbs", "pounds", "ton", "tons", "g", "fish", "number", "numbers", "boxes"})
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]](?:[\s*†‡¹²³]|\[\w\]|\w$)*", re.DOTALL)
_LAST_WORD = re.compile(r"(.*?)(?:^|[\s_,./-]+)(?:in[\s_.])?([A-Za-z]+)[\s.*]*", re.DOTALL)
_CAMEL_HUMP = re.compile("(?<=[a-z])(?=[A-Z])")
_NOT_TONNES = (
    r"(?P<unit>\b(?:kgs?|kilograms?|kilos|lbs?|pounds|kt)|(?:(?<![\d ,])000s?|\bthousands?(?: of)?) ?(?:t|tonnes))\b"
    r"(?!\s*(?:/|per\b(?! year| annum)|[.·]?\s?(?:h|shot|day|[a-z]+\s?[-⁻])))"
)
_MENTIONED = re.compile(_NOT_TONNES, re.IGNORECASE)
_DECLARED = re.compile(rf"(?:\bin |\(|\bunits?\W+|^)['’]?{_NOT_TONNES}", re.IGNORECASE)
_IN_TONNES = re.compile(r"\btonnes\b(?<!000 tonnes)(?<!of tonnes)|\(t\)", re.IGNORECASE)
_OTHER_SUBJECT = re.compile("cpue|limit|price|mean weight", re.IGNORECASE)
_INITIALS = re.compile(r"(?:[A-Z]\.)+[A-Z]?")
LONGEST = 200
"""Longer text is prose, and is neither a heading nor a note of units."""


def tonnes_per(unit: str) -> float | None:
    return _TONNES.get(key(_WHOLE_FISH.sub("", unit)))


def is_converted(unit: str) -> bool:
    """Whether it is a known unit other than tonnes."""
    return tonnes_per(unit) not in (None, 1.0)


def trailing_unit(text: str) -> tuple[str, str]:
    """'Catch (kg)', 'catch_kg' and R's 'Catch..kg.' all give the name and 'kg'."""
    if "%" in text or text.endswith("...."):  # R's make.names turns " (%)" into four dots
        return re.sub(r"[(\[][^()\[\]]*%[^()\[\]]*[)\]]|%", "", text).strip(), "%"
    if match := _BRACKETED.fullmatch(text):
        name, unit = match[1].strip(), re.sub(r"^in ", "", match[2].strip())
        return name, "%" if key(unit) in _PERCENT else unit
    if key(text) in _TONNES:
        return "", text
    if not _INITIALS.fullmatch(text) and (match := _LAST_WORD.fullmatch(_CAMEL_HUMP.sub(" ", text))):
        if key(match[2]) in _PERCENT:
            return match[1], "%"
        if key(match[2]) in _TONNES or key(match[2]) in _OTHER_UNITS:
            return match[1], match[2]
    return text, ""


def other_unit_in(text: str, *, declared: bool) -> str | None:
    """A unit of weight other than tonnes that text mentions, or has `declared`: 'All weights in kg'."""
    text = text[:LONGEST]
    match = (_DECLARED if declared else _MENTIONED).search(text)
    if not match or _IN_TONNES.search(text) or _OTHER_SUBJECT.search(text[: match.start()]):
        return None
    return match["unit"]
