"""Years as people write them."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs.cells import Percent, Value
from tier4cli.inputs.vocabulary import HARMLESS_REMARKS, YEAR_STATUS

_STATUS = rf"(?:{'|'.join(sorted(YEAR_STATUS, key=len, reverse=True))})\.?"
_HARMLESS = rf"(?:{'|'.join(sorted(HARMLESS_REMARKS))}|[a-z]|\d)\b"
_REMARK = rf"[(\[](?:{_HARMLESS}[ .,]*|[*†‡§#])+[)\]]"
_FOOTNOTE = rf"(?:\s*(?:{_STATUS}|\^?[a-rt-z](?:,[a-z])*))?(?:\s*(?:[*†‡§#^¹²³⁰⁴-⁹ᵃ-ᵛᶜ]|{_REMARK}))*"
"""A mark, or words that are known to leave the figures a whole year's. '2023 (to 31 March)' is no year."""
_SEASON = r"(?:\s*[-‐-―−/_]\s*(?P<next>\d{4}|\d{2}))?"
_YEAR = re.compile(
    rf"'?(?:FY ?|X)?(?P<year>\d[,\u00a0\u202f ]?\d{{3}})(?:[.,]0+|(?<=\d{{4}})[.,]\d+)?{_SEASON}{_FOOTNOTE}",
    re.ASCII | re.IGNORECASE,
)
"""1996, FY1996, R's X1996, 1,996, 1996.0 or the season 1996/97, with any footnote."""
_TIME = r"(?:[ T]\d{1,2}:\d{2}[\d:.+Z APM-]*)?"
_DATES = (
    re.compile(rf"(\d{{4}})[-/.]\d{{1,2}}[-/.]\d{{1,2}}{_TIME}", re.ASCII),
    re.compile(rf"(?:\d{{1,2}}[-/. ])?(?:[A-Za-z]{{3,9}})[-/. ](?:\d{{1,2}}, )?(\d{{4}}){_TIME}", re.ASCII),
    re.compile(rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.](\d{{4}}){_TIME}", re.ASCII),
)
"""2024-06-30; 30 June 2024, June 30, 2024 or June 2024; and 30/06/2024. Each captures the year."""
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"{'|'.join(_MONTHS)}|^[^a-z]*(?:t\d.*)?$|[ap]m$")
"""Shows that the word in a date, if there is one, is a month. 'Total 2024' is no date."""
_LONGEST = 40
"""In characters. Longer text is not tried as a year."""


def parse_year(value: Value | None) -> int | None:
    """The year that a cell means, or None. Of a season such as 1996/97, the first year counts; 2005.5 is 2005."""
    if isinstance(value, str):
        return _year_in_text(value) if len(value) <= _LONGEST else None
    if isinstance(value, datetime.date):
        return _if_plausible(value.year)
    if isinstance(value, float) and not isinstance(value, Percent):
        return _if_plausible(value)
    return None


def are_consecutive(years: Sequence[int | None]) -> bool:
    """Whether these are three or more years that rise or fall by one, as no catches would."""
    known = [year for year in years if year is not None]
    if len(known) < len(years) or len(known) < 3:
        return False
    steps = {following - year for year, following in pairwise(known)}
    return steps in ({1}, {-1})


def is_season(value: Value | None) -> bool:
    """Whether a cell names two years, as 1996/97 does."""
    match = _YEAR.fullmatch(value) if isinstance(value, str) else None
    return match is not None and match["next"] is not None


def is_date(value: Value | None) -> bool:
    """Whether a cell is a date, as a spreadsheet stores one or as text."""
    is_text = isinstance(value, str) and any(pattern.fullmatch(value) for pattern in _DATES)
    return is_text or isinstance(value, datetime.date)


def year_among_words(label: str) -> int | None:
    """The year of a label that starts with one and says more, such as '2023 (Q1)'."""
    match = re.match(r"(\d{4}(?:[-/]\d{2,4})?)[ (\[]", label)
    return parse_year(match[1]) if match else None


def _if_plausible(year: float) -> int | None:
    return int(year) if EARLIEST_YEAR <= year < LATEST_YEAR + 1 else None


@lru_cache(maxsize=16_384)
def _year_in_text(text: str) -> int | None:
    """The year of a text that is a year, a season of two consecutive years, or a date."""
    if match := _YEAR.fullmatch(text):
        year = int(re.sub(r"\D", "", match["year"]))
        following = match["next"]
        return _if_plausible(year) if following is None or str(year + 1).endswith(following) else None
    for pattern in _DATES:
        if (match := pattern.fullmatch(text)) and _MONTH.search(text.lower()):
            return _if_plausible(int(match[1]))
    return None
