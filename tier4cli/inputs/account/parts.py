"""A series that is a sum, set out as a weight for each part of the catch in each year."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from tier4cli.base.text import key
from tier4cli.inputs.columns.adding import Addition
from tier4cli.inputs.columns.series import ColumnReading
from tier4cli.inputs.columns.totals import Labels
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column
from tier4cli.inputs.values.labels import Label

LARGE = 0.1
"""An absent row is missed if its part had more than this share of the catch in the years around it."""
_STANDS_IN = 0.25
"""Rows under other labels stand in for a part if they have at least this much of its usual share of the year."""


class Tag(NamedTuple):
    """One label in one dimension, such as Zone 10. Where columns are added up, each one's heading is a tag too."""

    heading: str
    label: Label
    shown: str
    is_period: bool = False

    def __str__(self) -> str:
        return f'{self.heading} "{self.shown}"' if self.shown else f"a blank {self.heading}"


Part: TypeAlias = tuple[Tag, ...]
"""The rows that have all of these tags. With none, it is the whole series."""
Weights: TypeAlias = dict[int, float]


class Blank(NamedTuple):
    """A row that would have been added, but has no figure."""

    part: Part
    column: Column
    row: Row
    is_marked: bool
    """Whether its cell says NA or the like, and is not merely empty."""


class Parts:
    """The weights of one series by part and year, through `last_year`.

    With `of_states`, the series is only the rows that are labelled as a State's.
    """

    def __init__(
        self, readings: Sequence[ColumnReading], last_year: float, *, of_states: bool = False
    ) -> None:
        self.column = readings[0].column
        self.are_columns_parts = len(readings) > 1
        self.finest: dict[Part, Weights] = {}
        """The weights of each set of labels that any row has."""
        self.blanks: list[Blank] = []
        self.with_totals: set[int] = set()
        """The years in which a total was added, for want of its parts."""
        for reading in readings:
            if reading.addition:
                self._add(reading.addition, last_year, of_states)
        self.whole = self.weights(())

    def _add(self, addition: Addition, last_year: float, of_states: bool) -> None:
        by_labels: dict[Labels, Weights] = {}
        for year, rows in (addition.of_states() if of_states else addition.by_year).items():
            if year <= last_year:
                for row in rows:
                    by_labels.setdefault(row.labels, {})[year] = row.figure.value
        for labels, weights in by_labels.items():
            _add_into(self.finest.setdefault(self._part(addition, labels), {}), weights)
            if addition.totals.may_be_total(labels):
                self.with_totals.update(weights)
        self.blanks += [
            Blank(self._part(addition, labels), addition.column, row, is_marked)
            for labels, row, is_marked in addition.blanks
            if row.year <= last_year and (not of_states or addition.is_of_state(labels))
        ]

    def _part(self, addition: Addition, labels: Labels) -> Part:
        """A row's tags. A date is none, since no other year has it."""
        column = addition.column
        tags = [
            Tag(dimension.name, label, dimension.shown[label], dimension.kind == "period")
            for dimension, label in zip(addition.dimensions, labels, strict=True)
            if dimension.column is not column.table.years and dimension.kind != "series"
        ]
        heading = column.heading.text
        return (Tag("column", key(heading), heading), *tags) if self.are_columns_parts else tuple(tags)

    def weights(self, part: Part) -> Weights:
        """The weight of any part, in each year that has a figure for it."""
        return added_up(weights for finest, weights in self.finest.items() if set(part) <= set(finest))

    @cached_property
    def broken(self) -> dict[Part, Weights]:
        """The parts that lack some year of the series, broadest first: single labels, and then their combinations."""
        parts: dict[Part, Weights] = {}
        if all(len(weights) == len(self.whole) for weights in self.finest.values()):
            return parts
        for finest, weights in self.finest.items():
            for part in dict.fromkeys([*((tag,) for tag in finest), all_year(finest), finest]):
                _add_into(parts.setdefault(part, {}), weights)
        return {part: parts[part] for part in sorted(parts, key=len) if len(parts[part]) < len(self.whole)}

    def share(self, weights: Weights, year: int) -> float:
        """A part's share of one year's weight."""
        return weights.get(year, 0.0) / (self.whole.get(year) or 1.0)

    def has_stand_in(self, part: Part, weights: Weights, year: int) -> bool:
        """Whether a year has a part's weight under labels that no year with that part uses.

        So it has where a fleet is renamed, two zones are joined, or only a total is given.
        """
        headings = {tag.heading for tag in part}
        usual = {tag for finest, other in self.finest.items() if other.keys() & weights for tag in finest}
        unusual = sum(
            self.share(other, year)
            for finest, other in self.finest.items()
            if year in other and any(tag.heading in headings and tag not in usual for tag in finest)
        )
        return unusual > _STANDS_IN * min(self.share(weights, beside) for beside in neighbours(weights, year))


def _add_into(total: Weights, weights: Weights) -> None:
    for year, weight in weights.items():
        total[year] = total.get(year, 0.0) + weight


def added_up(parts: Iterable[Weights]) -> Weights:
    total: Weights = {}
    for weights in parts:
        _add_into(total, weights)
    return total


def all_year(part: Part) -> Part:
    """The same fleet or zone, in every part of the year."""
    return tuple(tag for tag in part if not tag.is_period)


def neighbours(weights: Weights, year: int) -> list[int]:
    """The nearest year with a figure on each side of one that has none: two, one or none."""
    before = max((other for other in weights if other < year), default=None)
    after = min((other for other in weights if other > year), default=None)
    return [other for other in (before, after) if other is not None]


def described(part: Part) -> str:
    return ", ".join(map(str, part))
