"""Find units in a heading and in the text around a table, and convert between units of weight."""

import re

from tier4cli.base.text import key
from tier4cli.inputs.vocabulary import EFFORT, OTHER_UNITS, PERCENT, TONNES_PER, has_any

_WHOLE_FISH = re.compile(r"\b(?:live|whole|green|wet)[ -]?(?:weight|wt)\b", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]](?:[\s*†‡¹²³]|\[\w\]|\w$)*", re.DOTALL)
"""A name, and then a unit in brackets, which a footnote's mark may follow."""
_LAST_WORD = re.compile(r"(.*?)(?:^|[\s_,./-]+)(?:in[\s_.])?([A-Za-z]+)[\s.*]*", re.DOTALL)
"""A name, and then its last word, which may be a unit."""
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
"""A unit such as kg or '000 t, unless it starts a rate such as kg/hr or 'kg per shot'."""
_MENTIONED = re.compile(_NOT_TONNES, re.IGNORECASE)
_DECLARED = re.compile(rf"(?:\bin |\(|\bunits?\W+|^)['’]?{_NOT_TONNES}", re.IGNORECASE)
_IN_TONNES = re.compile(r"\btonnes\b(?<!000 tonnes)(?<!of tonnes)|\(t\)", re.IGNORECASE)
_OTHER_SUBJECT = re.compile("cpue|limit|price|mean weight", re.IGNORECASE)
"""A unit that follows one of these is not that of the catch."""
_INITIALS = re.compile(r"(?:[A-Z]\.)+[A-Z]?")
LONGEST = 200
"""Longer text is prose, and is neither a heading nor a note of units."""


def tonnes_per(unit: str) -> float | None:
    """How many tonnes one of this unit is, or None if that is not known. 'kg live weight' counts as kg."""
    return TONNES_PER.get(key(_WHOLE_FISH.sub("", unit)))


def factor(unit: str, wanted: str) -> float | None:
    """What a figure in `unit` is multiplied by to be in the `wanted` unit, or None if it cannot be converted."""
    if key(unit) == key(wanted):
        return 1.0
    have, want = tonnes_per(unit), tonnes_per(wanted)
    return have / want if have and want else None


def is_unit(text: str) -> bool:
    """Whether a text is any unit of catch, even one that cannot be converted."""
    return tonnes_per(text) is not None or key(text) in OTHER_UNITS


def is_not_of_catch(unit: str) -> bool:
    """Whether a unit is that of an index, such as kg/hr, or of effort, such as hooks."""
    return "/" in unit or has_any(unit, EFFORT | {"per"})


def is_converted(unit: str) -> bool:
    """Whether a unit is a known weight other than tonnes, so that its figures are converted."""
    return tonnes_per(unit) not in (None, 1.0)


def trailing_unit(text: str) -> tuple[str, str]:
    """Split a heading into its name and its unit, which is empty if it has none.

    'Catch (kg)', 'catch_kg' and R's 'Catch..kg.' all have the unit 'kg'.
    """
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
    """The unit other than tonnes that a text gives to the catch, if any.

    If it must be `declared`, only a statement such as 'All weights in kg' counts. Otherwise any mention does.
    """
    text = text[:LONGEST].replace("_", " ")
    match = (_DECLARED if declared else _MENTIONED).search(text)
    if not match or _IN_TONNES.search(text) or _OTHER_SUBJECT.search(text[: match.start()]):
        return None
    return match["unit"]
