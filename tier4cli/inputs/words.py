"""What the words of a heading suggest, when the whole of it is not the name of a series."""

import re

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_INITIALS_POINT = re.compile(r"(?<=\b[A-Z])\.")


def _each(text: str) -> frozenset[str]:
    return frozenset(text.split())


FILLERS = _each("annual by data estimate estimated estimates history per series table time year yearly")
PLAIN = FILLERS | _each(
    "agreed amount catch catches index standardised standardized state states total value values weight wt"
)
"""They add nothing to the name of the sheet or file."""
RATES = _each("fraction prop proportion rate rates")
TOTALS = _each("all combined sum total totals")
JURISDICTIONS = _each(
    "act nsw nt qld queensland sa tas tasmania vic victoria wa "
    "australia northern other territory wales western"
)
COMMONWEALTH = _each("commonwealth cth cwlth")
QUALIFIERS = _each(
    "advice advised cumulative fraction geometric lower pct percent previous prop proportion recreational share "
    "uncaught upper"
)
"""Above a series' name, any one of these makes it something else."""
OTHER_QUANTITIES = (QUALIFIERS - RATES) | _each(
    "boats ci code count cv days depth effort hauls hooks hours id n nominal number "
    "raw rbc records samples sd se shots trips unstandardised unstandardized vessels"
)
"""A column with any one of these is not the series that its sheet or file is named for."""


def words_of(text: str) -> list[str]:
    """'NSW catch', 'nsw_catch', 'N.S.W. catch' and 'NSWCatch' have the same."""
    return [word.lower() for word in _WORD.findall(_INITIALS_POINT.sub("", text))]


def is_other_quantity(name: str) -> bool:
    """Hooks is; 'kg per 1000 hooks' and 'SA Upper Gulf' are not."""
    return has_any(name.partition(" per ")[0], OTHER_QUANTITIES) and not has_any(name, JURISDICTIONS)


def has_any(text: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(text))


def has_only(text: str, words: frozenset[str]) -> bool:
    return words.issuperset(words_of(text))
