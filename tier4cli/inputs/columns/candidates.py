"""Which series each table could supply, given its headings and what its sheet or file is named for."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Value
from tier4cli.inputs.columns.series import ColumnReading, agree, summed
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.values.numbers import counts_rows
from tier4cli.inputs.values.units import is_not_of_catch
from tier4cli.inputs.vocabulary import DERIVED, series_named
from tier4cli.model.settings import Settings
from tier4cli.model.stock import Series, SeriesProblem

_UNQUALIFIED = ("landings", "total", "trawl", "non_trawl")
"""Names for a weight that take their meaning from a sheet or heading: Total under State is State catch."""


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
        """Its series once the cells are seen: a Discards column of percentages is a rate."""
        return self.column_readings[0].name

    @cached_property
    def series(self) -> Series:
        return summed([reading.series for reading in self.column_readings])

    @property
    def last_label(self) -> tuple[Value | None, int]:
        """Its last year: as it was written, and as it was read."""
        year = max(self.series.readings)
        row = next((row for row in self.columns[0].rows if row.year == year), None)
        return self.table.years.at(row.line, row.block) if row else None, year

    @property
    def series_problems(self) -> list[SeriesProblem]:
        return [series_problem for reading in self.column_readings for series_problem in reading.problems]

    def repeats(self, other: "Candidate") -> bool:
        """Whether it only copies some years of another candidate, to within their rounding."""
        theirs = other.series.readings
        return not self.series_problems and all(
            agree(mine, theirs.get(year)) for year, mine in self.series.readings.items()
        )

    def __str__(self) -> str:
        return " + ".join(map(str, self.columns))


def candidates_of(table: YearTable, role: str | None, rank: Rank, settings: Settings) -> Iterator[Candidate]:
    """`role` is the family that the table's sheet or file is named for, and `rank` applies to that family."""
    columns = [
        column
        for column in table.columns
        if column.values and column.heading.series != DERIVED and not _numbers_rows(column)
    ]
    offered: list[tuple[str, list[Column]]] = []
    for group in ("state", "discards", "cpue"):
        if spanned := _spanned(columns, group, settings):
            offered += _by_role(spanned, group, settings)
            columns = [column for column in columns if column not in spanned]
    offered += _by_role(columns, role, settings)
    catches = {name for name, _ in offered if family(name) == "catch"}
    loose = [column for column in columns if not column.heading.series and _could_be(column, "catch")]
    loose = [column for column in loose if role == "catch" or _may_be_catch(column)]
    if role in (None, "catch") and catches == {"trawl"} and _kind_of_parts(loose) == "gears":
        offered.append(("non_trawl", loose))
    elif role is None and not catches and len(loose) > 1 and _kind_of_parts(loose):
        yield Candidate("landings", loose, Rank.GUESSED, settings)
    for name, chosen in offered:
        yield Candidate(name, chosen, rank if role in (None, family(name)) else Rank.ELSEWHERE, settings)


def _may_be_catch(column: Column) -> bool:
    """Whatever its heading, unless that is of another series."""
    words = vocabulary.DISCARD_WORDS | vocabulary.QUOTA_WORDS
    return not (vocabulary.has_any(column.heading.name, words) or is_index(column))


def is_index(column: Column) -> bool:
    """By its heading or its unit."""
    heading = column.heading
    return vocabulary.has_any(heading.name, vocabulary.INDEX_WORDS) or is_not_of_catch(heading.unit)


def may_be_weight(column: Column) -> bool:
    return not (vocabulary.is_other_quantity(column.heading.name) or is_index(column)) and column.is_quantity


def _kind_of_parts(columns: list[Column], *, of_discards: bool = False) -> str | None:
    """'sectors', 'gears' or 'zones', if the columns are all of that kind, and so cannot overlap."""
    names = [column.heading.name for column in columns]
    kinds = {vocabulary.part_named(name) for name in names}
    is_mixed = not of_discards and any(vocabulary.has_any(name, vocabulary.DISCARD_WORDS) for name in names)
    is_distinct = len({vocabulary.part_words(name) for name in names}) == len(names)
    return kinds.pop() if len(kinds) == 1 and is_distinct and not is_mixed else None


def _numbers_rows(column: Column) -> bool:
    return key(column.heading.name) == "index" and counts_rows(column.values)


def is_sum(whole: Column, parts: list[Column], settings: Settings) -> bool:
    total, added = (Candidate("total", columns, Rank.DATA, settings) for columns in ([whole], parts))
    return bool(total.series.readings) and total.repeats(added)


def _spanned(columns: list[Column], group: str, settings: Settings) -> list[Column]:
    """The columns under a heading such as State.

    A file need not say how far such a heading reaches. So it ends at the first column with a meaning of its
    own, and takes in a Total only if that is the sum of the others.
    """
    spanned: list[Column] = []
    for column in (column for column in columns if column.heading.group == group):
        name = column.heading.series
        says_total = key(column.heading.name) == "total"
        if says_total and spanned and group != "cpue":
            return [*spanned, column] if is_sum(column, spanned, settings) else spanned
        if not (
            name is None or family(name) == group or (name in ("trawl", "non_trawl") and group != "cpue")
        ):
            break
        spanned.append(column)
    return spanned


def _by_role(columns: list[Column], role: str | None, settings: Settings) -> list[tuple[str, list[Column]]]:
    named = [(column.heading.series, [column]) for column in columns if column.heading.series]
    if role is None:
        return _landings_and_total(named)
    if role == "discards":
        named += [("discard_rate", [column]) for column in columns if _is_rate(column)]
    core = [name for name, _ in named if family(name) == role and (role != "cpue" or name == "cpue")]
    qualifies = {"state": _UNQUALIFIED, "discards": _UNQUALIFIED[1:]}.get(role, ())
    others = _landings_and_total(
        [offer for offer in named if offer[0] not in qualifies or (core and role != "state")]
    )
    if core:
        return others
    pool = [
        column
        for column in columns
        if column.heading.series in (None, *qualifies) and _could_be(column, role)
    ]
    if totals := [column for column in pool if qualifies and _is_total(column, pool, settings)]:
        pool = totals
    elif pool and (role == "state" or (qualifies and all(column.heading.series for column in pool))):
        return [*others, (role, pool)]
    name = "landings" if role == "catch" else role
    are_weights = role in ("catch", "discards") and not any(map(_is_share, pool))
    if are_weights and len(pool) > 1 and _kind_of_parts(pool, of_discards=role == "discards"):
        return [*others, (name, pool)]
    return others + [
        ("discard_rate" if name == "discards" and _is_share(column) else name, [column]) for column in pool
    ]


def _is_rate(column: Column) -> bool:
    """Rate or Proportion, and no more."""
    name = column.heading.name
    return (
        not column.heading.series
        and vocabulary.has_any(name, vocabulary.RATES)
        and vocabulary.has_only(name, vocabulary.RATES | vocabulary.PLAIN)
    )


def _is_share(column: Column) -> bool:
    return column.heading.unit == "%" or (
        not column.heading.unit and series_named(column.table.sheet.name) == "discard_rate"
    )


def _could_be(column: Column, role: str) -> bool:
    name = column.heading.name
    return (
        column.is_quantity
        and not vocabulary.is_other_quantity(name)
        and not (role == "state" and vocabulary.is_commonwealth(name))
        and (role == "discards" or column.heading.unit != "%")
    )


def _is_total(column: Column, pool: list[Column], settings: Settings) -> bool:
    """By its heading, unless that names a State; or, for the last of several, by its figures."""
    name = column.heading.name
    if vocabulary.names_a_state(name, by_name=True):
        return False
    return vocabulary.is_total(name) or (
        column is pool[-1] and len(pool) > 2 and is_sum(column, pool[:-1], settings)
    )


def _landings_and_total(named: list[tuple[str, list[Column]]]) -> list[tuple[str, list[Column]]]:
    """With both Landings and Catch present, Catch is the total, as ICES uses the words."""
    landings = [chosen for name, chosen in named if name == "landings"]
    catches = [chosen for chosen in landings if key(chosen[0].heading.name) in vocabulary.BARE_CATCH]
    if len(catches) == len(landings):
        return named
    return [("total" if chosen in catches else name, chosen) for name, chosen in named]
