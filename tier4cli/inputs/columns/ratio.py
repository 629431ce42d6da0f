"""CPUE as a table's catch over its effort, for a stock that has no standardised index."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum

from tier4cli.base.errors import Problem
from tier4cli.inputs.columns.candidates import Candidate
from tier4cli.inputs.columns.figures import RowValue
from tier4cli.inputs.columns.series import ColumnReading
from tier4cli.inputs.layout.table import Column
from tier4cli.model.stock import Reading, Series, SeriesProblem


@dataclass(eq=False)
class CatchOverEffort(Candidate):
    """Each year's catch over its effort, both summed over the rows that have both. `columns` has only the effort."""

    catch: Column

    @cached_property
    def column_readings(self) -> list[ColumnReading]:
        return [
            ColumnReading(column, "cpue", self.settings, is_added=True)
            for column in (self.catch, *self.columns)
        ]

    @cached_property
    def _pairs(self) -> dict[int, list[tuple[RowValue, RowValue]]]:
        """The catch and the effort of each row that has both, by year."""
        catches, efforts = (reading.counted for reading in self.column_readings)
        effort_of = {effort.row: effort for effort in efforts}
        pairs: dict[int, list[tuple[RowValue, RowValue]]] = {}
        for catch in catches:
            if effort := effort_of.get(catch.row):
                pairs.setdefault(catch.row.year, []).append((catch, effort))
        return pairs

    @cached_property
    def series(self) -> Series:
        readings = {}
        for year, pairs in sorted(self._pairs.items()):
            catch, effort = (fsum(figure.value for figure in figures) for figures in zip(*pairs, strict=True))
            if effort:
                place = self.columns[0].place_of(*(figure.row for _, figure in pairs))
                readings[year] = Reading(catch / effort, 0.0, place)
        sources = (
            replace(source, heading=f"{source.heading}, as {role}")
            for reading, role in zip(self.column_readings, ("catch", "effort"), strict=True)
            for source in reading.series.sources
        )
        return Series(readings, tuple(sources), is_unstandardised=True)

    @property
    def series_problems(self) -> list[SeriesProblem]:
        return [*super().series_problems, *self._without_effort()]

    def _without_effort(self) -> Iterator[SeriesProblem]:
        """A problem for each year that has a catch, and an effort of 0."""
        for year, pairs in self._pairs.items():
            if year not in self.series.readings and any(catch.value for catch, _ in pairs):
                place = self.columns[0].place_of(pairs[0][1].row)
                message = f"{year} has a catch, but its effort is 0. Correct it, or clear the cell if it is unknown."
                yield SeriesProblem("cpue", Problem(place, message), year)

    def __str__(self) -> str:
        return f"{self.catch} / {self.columns[0]}"
