"""Years as people write them, and the headings that stand over them."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

from tier4cli.inputs.cells import Percent, Value
from tier4cli.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.text import key

_HEADINGS = frozenset(
    {"year", "years", "yr", "yrs", "season", "fishingyear", "fishingseason", "fishyear", "calendaryear"}
    | {"financialyear", "quotayear", "fyear", "fishingyr", "fishyr", "finyear", "calyear", "rowlabels"}
)
_STATUS = r"(?:provisional|prov|preliminary|prelim|estimated|est|revised|final)\.?"
_NOT_DATA = (
    r"\b(?:mean|average|avg|total|projected|projection|forecast|scenario|ytd|to date|part|partial"
    r"|jan\w*[-–](?!dec)\w+)\b"
)
_REMARK = rf"[(\[](?![^)\]]*{_NOT_DATA})[^()\[\]]*[)\]]"
_FOOTNOTE = rf"(?:\s*(?:{_STATUS}|\^?[a-rt-z](?:,[a-z])*))?(?:\s*(?:[*†‡§#^¹²³⁰⁴-⁹ᵃ-ᵛᶜ]|{_REMARK}))*"
"""A mark, or words that leave the figures as data. '2023 projected' and '2023 (mean)' are no years."""
_SEASON = r"(?:\s*[-‐-―−/_]\s*(?P<next>\d{4}|\d{2}))?"
_YEAR = re.compile(
    rf"'?(?:FY ?|X)?(?P<year>\d[,\u00a0\u202f ]?\d{{3}})(?:[.,]0+)?{_SEASON}{_FOOTNOTE}",
    re.ASCII | re.IGNORECASE,
)
_TIME = r"(?:[ T]\d{1,2}:\d{2}[\d:.+Z APM-]*)?"
_DATES = (
    re.compile(rf"(\d{{4}})[-/.]\d{{1,2}}[-/.]\d{{1,2}}{_TIME}", re.ASCII),
    re.compile(rf"(?:\d{{1,2}}[-/. ])?(?:[A-Za-z]{{3,9}})[-/. ](?:\d{{1,2}}, )?(\d{{4}}){_TIME}", re.ASCII),
    re.compile(rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.](\d{{4}}){_TIME}", re.ASCII),
)
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|^[^a-z]*(?:t\d.*)?$|[ap]m$")
_LONGEST = 40


def is_year_heading(text: str) -> bool:
    """Whether this heads years: 'Year', 'Fishing year (May-April)'."""
    return len(text) <= _LONGEST and key(re.sub(r"[(\[].*", "", text)) in _HEADINGS


def parse_year(value: Value | None) -> int | None:
    """The year that a cell means, or None. Of a season such as 1996/97, the first year counts."""
    year: float | None = None
    if isinstance(value, datetime.date):
        year = value.year
    elif isinstance(value, float) and not isinstance(value, Percent):
        year = value if value.is_integer() else None
    elif isinstance(value, str) and len(value) <= _LONGEST:
        year = _from_text(value)
    return int(year) if year is not None and EARLIEST_YEAR <= year <= LATEST_YEAR else None


def are_consecutive(years: Sequence[int | None]) -> bool:
    """Three or more, rising or falling by one, which no catches would."""
    known = [year for year in years if year]
    return len(known) == len(years) > 2 and {b - a for a, b in pairwise(known)} in ({1}, {-1})


def _from_text(text: str) -> int | None:
    if match := _YEAR.fullmatch(text):
        year = int(re.sub(r"\D", "", match["year"]))
        following = match["next"]
        return year if following is None or str(year + 1).endswith(following) else None
    dates = (match for pattern in _DATES if (match := pattern.fullmatch(text)))
    return next((int(match[1]) for match in dates if _MONTH.search(text.lower())), None)
