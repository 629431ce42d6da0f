"""Units, in a heading and in the text around a table."""

import re

from tier4cli.base.text import key
from tier4cli.inputs.vocabulary import EFFORT, OTHER_UNITS, PERCENT, TONNES_PER, has_any

_WHOLE_FISH = re.compile(r"\b(?:live|whole|green|wet)[ -]?(?:weight|wt)\b", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]](?:[\s*†‡¹²³]|\[\w\]|\w$)*", re.DOTALL)
_LAST_WORD = re.compile(r"(.*?)(?:^|[\s_,./-]+)(?:in[\s_.])?([A-Za-z]+)[\s.*]*", re.DOTALL)
_CAMEL_HUMP = re.compile("(?<=[a-z])(?=[A-Z])")
_WEIGHT_WORDS = "|".join(
    sorted(
        unit for unit in (*TONNES_PER, "lb", "lbs", "pounds") if unit.isalpha() and TONNES_PER.get(unit) != 1
    )
)
_NOT_TONNES = (
    rf"(?P<unit>\b(?:{_WEIGHT_WORDS}|(?<=in )numbers(?! of (?!fish)))"
    r"|(?:(?<![\d ,])000s?|\bthousands?(?: of)?) ?(?:metric )?(?:t|mt|tons|tonnes))\b"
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
    return TONNES_PER.get(key(_WHOLE_FISH.sub("", unit)))


def factor(unit: str, wanted: str) -> float | None:
    """What turns one unit into the other, if anything does."""
    if key(unit) == key(wanted):
        return 1.0
    have, want = tonnes_per(unit), tonnes_per(wanted)
    return have / want if have and want else None


def is_unit(text: str) -> bool:
    """Whether it is any unit of catch, even one that cannot be converted."""
    return tonnes_per(text) is not None or key(text) in OTHER_UNITS


def is_not_of_catch(unit: str) -> bool:
    """A rate such as kg/hr is an index's, and hooks are effort."""
    return "/" in unit or has_any(unit, EFFORT | {"per"})


def is_converted(unit: str) -> bool:
    """Whether it is a known unit other than tonnes."""
    return tonnes_per(unit) not in (None, 1.0)


def trailing_unit(text: str) -> tuple[str, str]:
    """'Catch (kg)', 'catch_kg' and R's 'Catch..kg.' all give the name and 'kg'."""
    if "%" in text or text.endswith("...."):  # R's make.names turns " (%)" into four dots
        return re.sub(r"[(\[][^()\[\]]*%[^()\[\]]*[)\]]|%", "", text).strip(), "%"
    if match := _BRACKETED.fullmatch(text):
        name, unit = match[1].strip(), re.sub(r"^in ", "", match[2].strip())
        return name, "%" if key(unit) in PERCENT else unit
    if key(text) in TONNES_PER:
        return "", text
    if not _INITIALS.fullmatch(text) and (match := _LAST_WORD.fullmatch(_CAMEL_HUMP.sub(" ", text))):
        if key(match[2]) in PERCENT:
            return match[1], "%"
        if key(match[2]) in TONNES_PER or key(match[2]) in OTHER_UNITS:
            return match[1], match[2]
    return text, ""


def other_unit_in(text: str, *, declared: bool) -> str | None:
    """A unit of weight other than tonnes that text mentions, or has `declared`: 'All weights in kg'."""
    text = text[:LONGEST].replace("_", " ")
    match = (_DECLARED if declared else _MENTIONED).search(text)
    if not match or _IN_TONNES.search(text) or _OTHER_SUBJECT.search(text[: match.start()]):
        return None
    return match["unit"]
