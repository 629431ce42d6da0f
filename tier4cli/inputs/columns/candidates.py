"""Which series each table could supply, given its headings and what its sheet or file is named for."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import TypeAlias

from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Value
from tier4cli.inputs.columns.series import ColumnReading, agree, summed
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.values.numbers import counts_rows
from tier4cli.inputs.values.units import is_not_of_catch
from tier4cli.inputs.values.verdicts import are_yes_or_no
from tier4cli.inputs.vocabulary import DERIVED, series_named
from tier4cli.model.settings import Settings
from tier4cli.model.stock import DISCARD_NOTES, Series, SeriesProblem

_Offer: TypeAlias = tuple[str, list[Column]]
"""A series, and the column or the sum of columns that could give it."""

_TAKE_THEIR_MEANING = {
    "state": ("landings", "total", "trawl", "non_trawl"),
    "discards": ("total", "trawl", "non_trawl"),
}
"""The names that take their meaning from a sheet or a spanning heading: Total under State is State catch."""


class Rank(IntEnum):
    """Where a series was found. The best place wins; two candidates from equal places are ambiguous."""

    NAMED = 0
    """By a setting such as cpue_column."""
    OWN_FILE = 1
    DATA = 2
    """On its own sheet, or in the main table."""
    ELSEWHERE = 3
    """On the sheet or in the file of another series."""
    GUESSED = 4
    """Sectors, gears or zones in a table that does not say that they are catches."""


@dataclass(eq=False)
class Candidate:
    """A column, or several to be added up, that could be a series."""

    name: str
    """The series that it could be."""
    columns: list[Column]
    rank: Rank
    settings: Settings

    @property
    def table(self) -> YearTable:
        return self.columns[0].table

    @cached_property
    def column_readings(self) -> list[ColumnReading]:
        return [ColumnReading(column, self.name, self.settings) for column in self.columns]

    @property
    def read_as(self) -> str:
        """The series that the candidate proves to be once its cells are seen: Discards in percentages are a rate."""
        return self.column_readings[0].name

    @cached_property
    def series(self) -> Series:
        return summed([reading.series for reading in self.column_readings])

    @property
    def last_label(self) -> tuple[Value | None, int]:
        """The candidate's last year: as it was written, and as it was read."""
        year = max(self.series.readings)
        row = next((row for row in self.columns[0].rows if row.year == year), None)
        written = self.table.years.at(row.line, row.block) if row else None
        return written, year

    @property
    def series_problems(self) -> list[SeriesProblem]:
        return [series_problem for reading in self.column_readings for series_problem in reading.problems]

    def repeats(self, other: "Candidate") -> bool:
        """Whether this candidate only copies some years of another, to within their rounding."""
        return not self.series_problems and all(
            agree(reading, other.series.readings.get(year)) for year, reading in self.series.readings.items()
        )

    def __str__(self) -> str:
        return " + ".join(map(str, self.columns))


def candidates_of(table: YearTable, role: str | None, rank: Rank, settings: Settings) -> Iterator[Candidate]:
    """Every series that a table could supply.

    `role` is the family that the table's sheet or file is named for. `rank` applies to that family, and any other
    series is `Rank.ELSEWHERE`.
    """
    columns = [column for column in table.columns if _may_supply(column)]
    offered: list[_Offer] = []
    for group in ("state", "discards", "cpue"):
        if spanned := _spanned(columns, group, settings):
            offered += _offers(spanned, group, settings)
            columns = [column for column in columns if column not in spanned]
    offered += _offers(columns, role, settings)
    catches = {name for name, _ in offered if family(name) == "catch"}
    unnamed = [column for column in columns if not column.heading.series and _could_be(column, "catch")]
    unnamed = [column for column in unnamed if role == "catch" or _may_be_catch(column)]
    weights = [column for column in columns if column in unnamed or column.heading.series == "trawl"]
    unnamed = [column for column in unnamed if not _is_sum_of_others(column, weights, settings)]
    if role in (None, "catch") and catches == {"trawl"} and _kind_of_parts(unnamed) == "gears":
        offered.append(("non_trawl", unnamed))
    elif role is None and not catches and len(unnamed) > 1 and _kind_of_parts(unnamed):
        yield Candidate("landings", unnamed, Rank.GUESSED, settings)
    for name, added in offered:
        yield Candidate(name, added, rank if role in (None, family(name)) else Rank.ELSEWHERE, settings)


def _may_supply(column: Column) -> bool:
    """Whether a column has figures of its own. A flag or a CV of the discards is read once they have been chosen."""
    if not column.values or column.heading.series in (DERIVED, *DISCARD_NOTES) or _is_row_numbers(column):
        return False
    return not (vocabulary.heads_validity(column.heading.name) and are_yes_or_no(column.values))


def _may_be_catch(column: Column) -> bool:
    """Whether nothing in a column's heading speaks of discards, a quota or an index."""
    words = vocabulary.DISCARD_WORDS | vocabulary.QUOTA_WORDS
    return not (vocabulary.has_any(column.heading.name, words) or is_index(column))


def is_index(column: Column) -> bool:
    """Whether a column's heading or unit says that it holds an index of abundance."""
    heading = column.heading
    return vocabulary.has_any(heading.name, vocabulary.INDEX_WORDS) or is_not_of_catch(heading.unit)


def may_be_weight(column: Column) -> bool:
    """Whether a column holds figures, and its heading does not say that they are something other than weights."""
    return not (vocabulary.is_other_quantity(column.heading.name) or is_index(column)) and column.is_quantity


def _kind_of_parts(columns: list[Column], *, of_discards: bool = False) -> str | None:
    """'sectors', 'gears' or 'zones', if the columns are all of that kind, and so cannot overlap."""
    names = [column.heading.name for column in columns]
    kinds = {vocabulary.part_named(name) for name in names}
    is_mixed = not of_discards and any(vocabulary.has_any(name, vocabulary.DISCARD_WORDS) for name in names)
    is_distinct = len({vocabulary.part_words(name) for name in names}) == len(names)
    return kinds.pop() if len(kinds) == 1 and is_distinct and not is_mixed else None


def _is_row_numbers(column: Column) -> bool:
    return key(column.heading.name) == "index" and counts_rows(column.values)


def is_sum(whole: Column, parts: list[Column], settings: Settings) -> bool:
    """Whether one column is the sum of some others in every year that it has, to within their rounding."""
    total = Candidate("total", [whole], Rank.DATA, settings)
    added = Candidate("total", parts, Rank.DATA, settings)
    return bool(total.series.readings) and total.repeats(added)


def _is_sum_of_others(column: Column, columns: list[Column], settings: Settings) -> bool:
    """Whether a column is headed as a whole, as All is, and is the sum of the rest."""
    others = [other for other in columns if other is not column]
    return vocabulary.is_whole(column.heading.name) and len(others) > 1 and is_sum(column, others, settings)


def parts_of_margin(margin: Column, columns: list[Column], settings: Settings) -> list[Column]:
    """Those of the columns that another totals, as a pivot table's All does; none if it is no total.

    They are the ones before it, by its heading or, if it is last, by its figures; or the ones after it, by both.
    """
    order = margin.table.columns
    position = order.index(margin)
    before, after = (
        [column for column in side if column in columns] for side in (order[:position], order[position + 1 :])
    )
    is_whole = vocabulary.is_whole(margin.heading.name)
    if len(before) > 1 and (is_whole or (not after and is_sum(margin, before, settings))):
        return before
    return after if _is_sum_of_others(margin, after, settings) else []


def without_overlap(columns: list[Column], settings: Settings) -> list[Column]:
    """The columns that may be added up: a total stands for its parts."""
    parts = {part for column in columns for part in parts_of_margin(column, columns, settings)}
    return [column for column in columns if column not in parts]


def _spanned(columns: list[Column], group: str, settings: Settings) -> list[Column]:
    """The columns under a heading such as State.

    A file need not say how far such a heading reaches. So it ends at the first column with a meaning of its
    own, and takes in a Total only if that is the sum of the others.
    """
    spanned: list[Column] = []
    for column in columns:
        if column.heading.group != group:
            continue
        name = column.heading.series
        says_total = key(column.heading.name) == "total"
        if says_total and spanned and group != "cpue":
            return [*spanned, column] if is_sum(column, spanned, settings) else spanned
        is_fleet = name in ("trawl", "non_trawl") and group != "cpue"
        if name is not None and family(name) != group and not is_fleet:
            break
        spanned.append(column)
    return spanned


def _offers(columns: list[Column], role: str | None, settings: Settings) -> list[_Offer]:
    """What some columns could supply, on a sheet or under a heading that is named for the family `role`.

    If no column is headed as that family, the columns with no meaning of their own are offered for it.
    """
    headed = [(column.heading.series, [column]) for column in columns if column.heading.series]
    if role is None:
        return _with_catch_as_total(headed)
    if role == "discards":
        headed += [("discard_rate", [column]) for column in columns if _is_rate(column)]
    is_supplied = any(family(name) == role and (role != "cpue" or name == "cpue") for name, _ in headed)
    borrowed = _TAKE_THEIR_MEANING.get(role, ())
    if role == "state" or not is_supplied:
        headed = [(name, added) for name, added in headed if name not in borrowed]
    if is_supplied:
        return _with_catch_as_total(headed)
    pool = [
        column for column in columns if column.heading.series in (None, *borrowed) and _could_be(column, role)
    ]
    return _with_catch_as_total(headed) + _offers_by_place(pool, role, settings)


def _offers_by_place(pool: list[Column], role: str, settings: Settings) -> list[_Offer]:
    """Offer columns that only their place assigns to a family: their total, or their sum, or else each alone."""
    if pool and role in _TAKE_THEIR_MEANING:
        if totals := [column for column in pool if _is_total(column, pool, settings)]:
            pool = totals
        elif role == "state" or all(column.heading.series for column in pool):
            return [(role, pool)]
    name = "landings" if role == "catch" else role
    are_weights = role in ("catch", "discards") and not any(map(_is_share, pool))
    if are_weights and len(pool) > 1 and _kind_of_parts(pool, of_discards=role == "discards"):
        return [(name, pool)]
    return [
        ("discard_rate" if name == "discards" and _is_share(column) else name, [column]) for column in pool
    ]


def _is_rate(column: Column) -> bool:
    """Whether a column is headed Rate or Proportion, and no more."""
    name = column.heading.name
    return (
        not column.heading.series
        and vocabulary.has_any(name, vocabulary.RATES)
        and vocabulary.has_only(name, vocabulary.RATES | vocabulary.PLAIN)
    )


def _is_share(column: Column) -> bool:
    """Whether a column of discards is in per cent, or has no unit on a sheet that is named for the discard rate."""
    return column.heading.unit == "%" or (
        not column.heading.unit and series_named(column.table.sheet.name) == "discard_rate"
    )


def _could_be(column: Column, role: str) -> bool:
    """Whether nothing rules a column out of the family `role`."""
    name = column.heading.name
    return (
        column.is_quantity
        and not vocabulary.is_other_quantity(name)
        and not (role == "state" and vocabulary.is_commonwealth(name))
        and (role == "discards" or column.heading.unit != "%")
    )


def _is_total(column: Column, pool: list[Column], settings: Settings) -> bool:
    """Whether a column totals the pool: by a heading that names no State, or, if it is last, by its figures."""
    name = column.heading.name
    if vocabulary.names_a_state(name, by_name=True):
        return False
    return vocabulary.is_total(name) or (
        column is pool[-1] and len(pool) > 2 and is_sum(column, pool[:-1], settings)
    )


def _with_catch_as_total(offers: list[_Offer]) -> list[_Offer]:
    """The same offers; but where there are both Landings and Catch, Catch is the total, as ICES uses the words."""
    landings = [columns for name, columns in offers if name == "landings"]
    catches = [columns for columns in landings if key(columns[0].heading.name) in vocabulary.BARE_CATCH]
    if len(catches) == len(landings):
        return offers
    return [("total" if columns in catches else name, columns) for name, columns in offers]
