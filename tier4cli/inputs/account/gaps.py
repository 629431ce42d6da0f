"""Sums that hold too little: a part of the catch, the discards or the State catch has no figure for a year."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from tier4cli.advice.tac.steps import PROJECTION_WEIGHTS
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs.account.findings import RowFinding
from tier4cli.inputs.account.parts import (
    LARGE,
    Blank,
    Part,
    Parts,
    Weights,
    added_up,
    all_year,
    described,
    neighbours,
)
from tier4cli.inputs.account.unfinished import late_parts, late_periods
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.ratio import CatchOverEffort
from tier4cli.model.rows import RowFate
from tier4cli.model.settings import Settings
from tier4cli.model.stock import PARTS

_NOTABLE = 0.01
"""A part with less than this share of the discards, or of the catch for a State's, is missed only from a deduction."""
_NOUNS = {"cpue": "figure", "discards": "discards", "state": "State catch"}
_MOST_NAMED = 3


class Gap(NamedTuple):
    """A part with no figure for a year. Its row is `blank`, or else absent."""

    part: Part
    year: int
    blank: Blank | None = None

    def holds(self, other: "Gap") -> bool:
        return self.year == other.year and set(self.part) <= set(other.part)


def gaps(choice: Choice, settings: Settings) -> Iterator[RowFinding]:
    """The rows that are blank or absent in each series that is a sum, in the years that are assessed."""
    last_year = settings.data.through or inf
    readings = {name: candidate.column_readings for name, candidate in choice.chosen.items()}
    whole = [name for name in ("landings", "total") if name in readings][:1]
    catches = {name: Parts(readings[name], last_year) for name in whole or PARTS if name in readings}
    told: list[Gap] = []
    for name, parts in catches.items():
        told += (found := _in_catch(parts))
        yield from _taken_as_zero(name, parts, found)
        yield from late_parts(name, parts)
    if (
        "total" in readings and "total" not in catches
    ):  # it stands for the removals, whatever the landings are
        totals = Parts(readings["total"], last_year)
        yield from _taken_as_zero("total", totals, _in_catch(totals))
    for name, of_series in readings.items():
        for addition in filter(None, (reading.addition for reading in of_series)):
            yield from late_periods(name, addition, last_year)
    if "discards" in readings:
        yield from _of_discards(Parts(readings["discards"], last_year), list(catches.values()), told)
    if isinstance(choice.chosen.get("cpue"), CatchOverEffort):
        yield from _of_ratio(*(Parts([reading], last_year) for reading in readings["cpue"]), told=told)
    catch = added_up(parts.whole for parts in catches.values())
    if "state" in readings:
        states = Parts(readings["state"], last_year)
        is_added = bool(catches) and not (whole and settings.data.catch_includes_state)
        yield from _taken_as_zero("state", states, _in_deduction(states, catch, is_added=is_added))
    elif whole:
        states = Parts(readings[whole[0]], last_year, of_states=True)
        yield from _taken_as_zero(
            "state", states, _untold(_in_deduction(states, catch, is_added=False), told)
        )


def _of_discards(parts: Parts, catches: list[Parts], told: list[Gap]) -> Iterator[RowFinding]:
    """A notable part's gap makes its year unknown. A small one's counts as 0, and is missed only from the deduction."""
    absent_catch = [gap for gap in told if not gap.blank]
    notable = _untold(_in_discards(parts, catches), absent_catch)
    unknown = {gap.year for gap in notable}
    small = [
        gap
        for gap in _in_deduction(parts, added_up(catch.whole for catch in catches), is_added=False)
        if gap.year in parts.whole.keys() - unknown and _caught(gap.part, gap.year, catches)
    ]
    yield from _left_unknown(parts, notable)
    yield from _taken_as_zero("discards", parts, _untold(small, absent_catch))


def _of_ratio(catch: Parts, effort: Parts, *, told: list[Gap]) -> Iterator[RowFinding]:
    """The rows that one year's CPUE goes without, since they have only a catch or only an effort."""
    for parts, other in ((catch, effort), (effort, catch)):
        lone = [
            gap
            for gap in _blank_gaps(parts)
            if gap.year in parts.whole and other.finest.get(gap.part, {}).get(gap.year)
        ]
        if found := _untold(lone, told):
            message = f"{_cause('cpue', parts, found)}, so CPUE is that of the other rows alone. Enter it."
            yield from _findings("cpue", parts, found, CodedWarning("blank-catch-part", message))


def _untold(found: list[Gap], told: list[Gap]) -> list[Gap]:
    """The gaps of some series, without those that come of a gap in the catch, which is reported."""
    return [gap for gap in found if not any(other.holds(gap) or gap.holds(other) for other in told)]


def _blank_gaps(parts: Parts) -> list[Gap]:
    """The blank rows, but for those of a part that is blank year after year, as a row that is there for CPUE is."""
    times_blank = Counter(blank.part for blank in parts.blanks)
    return [
        Gap(blank.part, blank.row.year, blank)
        for blank in parts.blanks
        if blank.is_marked or blank.part in parts.finest or times_blank[blank.part] == 1
        if blank.row.year not in parts.with_totals or not _is_covered(parts, blank.part, blank.row.year)
    ]


def _is_covered(parts: Parts, part: Part, year: int) -> bool:
    weights = parts.finest.get(part)
    return not weights or (year not in weights and parts.has_stand_in(part, weights, year))


def _with_absent(blank: list[Gap], parts: Parts, absent: Iterable[tuple[Part, Weights, int]]) -> list[Gap]:
    """The blank gaps, and those absent ones that no other gap explains and no other rows stand in for."""
    by_year: dict[int, list[Gap]] = {}
    for gap in blank:
        by_year.setdefault(gap.year, []).append(gap)
    for part, weights, year in absent:
        gap, known = Gap(part, year), by_year.setdefault(year, [])
        is_explained = any(gap.holds(other) or other.holds(gap) for other in known)
        if not (is_explained or parts.has_stand_in(part, weights, year)):
            known.append(gap)
    return [gap for year in sorted(by_year) for gap in by_year[year]]


def _absences(parts: Parts) -> Iterator[tuple[Part, Weights, int]]:
    """Each part and year that has no figure, where other parts have."""
    for part, weights in parts.broken.items():
        for year in parts.whole.keys() - weights.keys():
            yield part, weights, year


def _is_large_around(weights: Weights, year: int, whole: Weights) -> bool:
    """Whether a year lies between two in which a part was a large share of the whole."""
    nearest = neighbours(weights, year)
    return len(nearest) == 2 and all(weights[other] > LARGE * whole.get(other, inf) for other in nearest)


def _in_catch(parts: Parts) -> list[Gap]:
    """Every blank row, and the absent rows of large parts. A year with no figure at all is simply missing."""
    blank = [gap for gap in _blank_gaps(parts) if gap.year in parts.whole]
    absent = (
        (part, weights, year)
        for part, weights, year in _absences(parts)
        if _is_large_around(weights, year, parts.whole)
    )
    return _with_absent(blank, parts, absent)


def _in_discards(parts: Parts, catches: list[Parts]) -> list[Gap]:
    """The gaps of any part that has notable discards in other years, unless it caught nothing in that one."""

    def is_notable(weights: Weights, year: int) -> bool:
        is_usually = sum(weights.values()) > _NOTABLE * sum(parts.whole.values())
        return is_usually or any(parts.share(weights, beside) > _NOTABLE for beside in (year - 1, year + 1))

    def is_missed(part: Part, weights: Weights, year: int) -> bool:
        if not is_notable(weights, year):
            return False
        caught = _caught(part, year, catches)
        if caught != 0 and _is_large_around(weights, year, parts.whole):
            return True
        return part == all_year(part) and bool(caught)

    blank = [
        gap
        for gap in _blank_gaps(parts)
        if gap.year in parts.whole
        and is_notable(parts.finest.get(gap.part, {}), gap.year)
        and _caught(gap.part, gap.year, catches) != 0
    ]
    return _with_absent(blank, parts, (absence for absence in _absences(parts) if is_missed(*absence)))


def _caught(part: Part, year: int, catches: list[Parts]) -> float | None:
    """A part's catch in a year, as closely as the catch's own labels tell; None if it has no row.

    With no catch to tell by, it is infinite.
    """
    weights = []
    for catch in catches:
        tags = {(text.key(tag.heading), tag.label): tag for finest in catch.finest for tag in finest}
        shared = (tags.get((text.key(tag.heading), tag.label)) for tag in part)
        weights.append(catch.weights(tuple(filter(None, shared))).get(year))
    return max((weight for weight in weights if weight is not None), default=None if catches else inf)


def _in_deduction(parts: Parts, catch: Weights, *, is_added: bool) -> list[Gap]:
    """The gaps in the years that a deduction is projected from; and large ones in any year, if it `is_added`."""
    years = catch.keys() or range(min(parts.whole, default=0), max(parts.whole, default=-1) + 1)
    first_projected = max(years, default=0) - len(PROJECTION_WEIGHTS) + 1
    blanks = _blank_gaps(parts)
    times_blank = Counter(gap.part for gap in blanks)

    def is_missed(part: Part, weights: Weights, year: int, *, is_blank: bool = False) -> bool:
        nearest = neighbours(weights, year)
        if not nearest or year not in years:
            return False
        shares = [weights[other] / (catch.get(other) or parts.whole[other] or 1.0) for other in nearest]
        is_between, is_lone_blank = len(nearest) == 2, is_blank and times_blank[part] == 1
        if year < first_projected:
            return is_added and min(shares) > LARGE and (is_between or is_lone_blank)
        if part != all_year(part):  # a State need not land fish in every month
            return max(shares) > _NOTABLE and (is_blank or (is_between and min(shares) > _NOTABLE))
        if is_between:
            return max(shares) > 0
        if year > max(parts.whole):  # the whole series ends early, which has a warning of its own
            return False
        return shares[0] > _NOTABLE and (is_lone_blank or first_projected - 1 <= nearest[0] < year)

    blank = [
        gap for gap in blanks if is_missed(gap.part, parts.finest.get(gap.part, {}), gap.year, is_blank=True)
    ]
    every = [((), parts.whole, year) for year in years if year not in parts.whole]
    return _with_absent(
        blank, parts, (absence for absence in (*every, *_absences(parts)) if is_missed(*absence))
    )


def _findings(name: str, parts: Parts, found: list[Gap], warning: CodedWarning) -> Iterator[RowFinding]:
    """The findings for a series' gaps: one for each table with blank rows, and one for the rows that are absent."""
    blanks = [(gap, gap.blank) for gap in found if gap.blank]
    for table in dict.fromkeys(blank.column.table for _, blank in blanks):
        of_table = {gap: blank.row for gap, blank in blanks if blank.column.table is table}
        detail = f"{parts.column.heading.text}, for {_in_words(list(of_table))}"
        yield RowFinding(table, RowFate.BLANK, detail, list(of_table.values()), 0, name, warning)
    if absent := [gap for gap in found if not gap.blank]:
        detail = f"{parts.column.heading.text}, for {_in_words(absent)}"
        yield RowFinding(parts.column.table, RowFate.ABSENT, detail, series=name, warning=warning)


def _in_words(found: list[Gap]) -> str:
    """Some gaps, as in 'Zone "West" in 2007-2008 (first at C7)'."""
    by_part: dict[Part, list[Gap]] = {}
    for gap in found:
        by_part.setdefault(gap.part, []).append(gap)
    phrases = []
    for part, of_part in by_part.items():
        years = text.year_runs(gap.year for gap in of_part)
        blank = next((gap.blank for gap in of_part if gap.blank), None)
        cell = f" (first at {blank.column.place_of(blank.row).cell})" if blank else ""
        phrases.append(f"{described(part)} in {years}{cell}" if part else f"{years}{cell}")
    return text.some_of(phrases, "or", _MOST_NAMED)


def _cause(name: str, parts: Parts, found: list[Gap]) -> str:
    subject = f"The sum that starts with {parts.column}" if parts.are_columns_parts else str(parts.column)
    return f"{subject} has no {_NOUNS.get(name, 'catch')} for {_in_words(found)}"


def _taken_as_zero(name: str, parts: Parts, found: list[Gap]) -> Iterator[RowFinding]:
    if found:
        message = f"{_cause(name, parts, found)}. That was taken as 0. Enter 0 if it was."
        yield from _findings(name, parts, found, CodedWarning("blank-catch-part", message))


def _left_unknown(parts: Parts, found: list[Gap]) -> Iterator[RowFinding]:
    """The findings that make these years' discards unknown, unless no year would be left to fill them from."""
    years = {gap.year for gap in found}
    if not years or years >= parts.whole.keys():
        yield from _taken_as_zero("discards", parts, found)
        return
    message = f"{_cause('discards', parts, found)}. Enter 0 for a part that had none."
    for finding in _findings("discards", parts, found, CodedWarning("discards-filled", message)):
        yield finding._replace(unknown_years=years)
