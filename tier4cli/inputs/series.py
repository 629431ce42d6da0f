"""A table's column -> a yearly series in tonnes or shares, with every flaw found on the way."""

from dataclasses import dataclass, field

from tier4cli.errors import Place, Problem
from tier4cli.inputs import numbers
from tier4cli.inputs.cells import Cell, as_text
from tier4cli.inputs.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.numbers import Number
from tier4cli.inputs.rows import Row
from tier4cli.inputs.tables import Column, Run
from tier4cli.inputs.units import other_unit_in, tonnes_per
from tier4cli.settings import Settings
from tier4cli.stock import LABELS, WEIGHTS, Reading, Series, SeriesProblem, Source
from tier4cli.text import key

_SHARES = {"discard_rate", "proportion_old", "cpue_cv"}
_LOG_SCALE = {"log", "ln", "log10", "logscale", "logged"}


@dataclass
class ColumnReading:
    """One column, read as one series."""

    column: Column
    name: str
    settings: Settings
    readings: dict[int, Reading] = field(default_factory=dict)
    series_problems: list[SeriesProblem] = field(default_factory=list)

    def __post_init__(self) -> None:
        figures = self._figures()
        if self.name == "discards" and figures and all(number.is_percent for _, number in figures.values()):
            self.name = "discard_rate"
        scale = self._scale([number for _, number in figures.values()]) if figures else 1.0
        for year, (cell, number) in sorted(figures.items()):
            factor = 1.0 if number.is_percent else scale
            if message := self._objection(number, number.value * factor):
                self._flaw(cell.place, f"{LABELS[self.name]} for {year} {message}", year)
            else:
                self.readings[year] = Reading(number.value * factor, number.rounding * factor, cell.place)

    @property
    def series(self) -> Series:
        heading = self.column.heading
        units = heading.unit or (self.settings.units if self.name in WEIGHTS else "")
        sources = (Source(run.place, heading.text, units) for run in self.column.runs if run.body.rows)
        return Series(self.readings, tuple(sources))

    def _flaw(self, place: Place, message: str, year: int | None = None) -> None:
        self.series_problems.append(SeriesProblem(self.name, Problem(place, message), year))

    def _figures(self) -> dict[int, tuple[Cell, Number]]:
        table = self.column.table
        neighbours = (value for column in table.columns for value in column.values)
        reader = NumberReader(self.column.values, neighbours, table.sheet, self.settings)
        if self.column.rival_years:
            self.series_problems.append(SeriesProblem(self.name, self.column.rival_years))
        figures: dict[int, tuple[Cell, Number]] = {}
        seen: dict[int, Row] = {}
        for run in self.column.runs:
            for row in run.body.rows:
                if (earlier := seen.setdefault(row.year, row)) is not row:
                    message = f"{row.year} appears twice (also {earlier.place.cell}). Keep one row a year."
                    self._flaw(row.place, message, row.year)
                if run.grid.is_ragged(row.line, run.position):
                    self._flaw(row.place, _RAGGED.format(year=row.year), row.year)
                elif (cell := run.cell(row.line)) and not numbers.is_missing(cell.value):
                    try:
                        figures[row.year] = (
                            cell,
                            reader.read(cell.value, f"{LABELS[self.name]} for {row.year}"),
                        )
                    except BadNumberError as error:
                        self._flaw(cell.place, str(error), row.year)
        for run in self.column.runs:
            self._check_strays(run, reader, [number for _, number in figures.values()])
        return figures

    def _check_strays(self, run: Run, reader: NumberReader, figures: list[Number]) -> None:
        total, slack = sum(each.value for each in figures), sum(each.rounding for each in figures)
        for stray in run.body.strays:
            cell = run.cell(stray.line)
            if cell is None or numbers.is_missing(cell.value):
                continue
            number = numbers.parse(cell.value, reader.mark or numbers.POINT)
            if not (stray.may_be_total and number) or all(
                abs(number.value - total / count) > number.rounding + slack / count
                for count in (1, len(figures) or 1)
            ):
                self._flaw(stray.place, stray.message)

    def _scale(self, figures: list[Number]) -> float:
        """What a figure with no % sign is multiplied by, to make it tonnes or a share."""
        heading = self.column.heading
        if self.name in WEIGHTS:
            return self._weight_scale()
        if self.name != "cpue_se" and key(heading.unit) in _LOG_SCALE:
            self._flaw(
                self.column.place, f'"{heading.text}" is on the log scale. Give the figures themselves.'
            )
        if self.name not in _SHARES or heading.unit != "%":
            return 1.0
        plain = [number.value for number in figures if not number.is_percent]
        if plain and 0 < max(plain) < 1:
            self._flaw(
                self.column.place,
                f'"{heading.text}" is in per cent, but every figure is under 1, so they could be proportions. '
                f'Head the column "{LABELS[self.name]}" if they are; otherwise put % after each.',
            )
        return 0.01

    def _weight_scale(self) -> float:
        heading, units = self.column.heading, self.settings.units
        for run in self.column.runs:
            for cell in run.cells_between_years():
                unit = other_unit_in(as_text(cell.value), declared=True)
                if unit and tonnes_per(unit) != tonnes_per(heading.unit or units):
                    self._flaw(
                        cell.place, f'The unit of "{heading.text}" changes here. Give every year in one unit.'
                    )
        if not heading.unit:
            if (other := self.column.table.declared_unit) and not self.settings.states("units"):
                self._flaw(
                    self.column.place,
                    f'"{heading.text}" has no unit, and {other.place.cell} speaks of {other.value}. '
                    "Put (kg) or (t) in the heading, or set units.",
                )
            return 1.0
        if key(heading.unit) == key(units):
            return 1.0
        found, wanted = tonnes_per(heading.unit), tonnes_per(units)
        if found and wanted:
            return found / wanted
        self._flaw(
            self.column.place,
            f'The unit of "{heading.text}" is "{heading.unit}", which cannot be converted to {units}. '
            "Give the weights in t or kg, or set units to what they are all in.",
        )
        return 1.0

    def _objection(self, number: Number, value: float) -> str | None:
        if number.is_percent and self.name not in _SHARES:
            return "is a percentage, which this series cannot be. Retype it, or change the cell's format."
        if self.name == "discard_rate" and value >= 1:
            return f"is {value:g}, and a proportion must be below 1. For percentages, put (%) in the heading."
        if self.name == "proportion_old" and value > 1:
            return f"is {value:g}, which is more than the whole. For percentages, put (%) in the heading."
        return None


_RAGGED = (
    "The values for {year} do not line up with the headings. Put quotation marks around numbers such as "
    "1,077, write NA for a missing value, and give every column a heading."
)


def summed(parts: list[Series]) -> Series:
    """Columns added up year by year, such as one a jurisdiction. A blank beside a figure is 0."""
    readings = {}
    for year in sorted({year for part in parts for year in part.readings}):
        found = [part.readings[year] for part in parts if year in part.readings]
        total, rounding = sum(each.value for each in found), sum(each.rounding for each in found)
        readings[year] = Reading(total, rounding, found[0].place)
    return Series(readings, tuple(source for part in parts for source in part.sources))
