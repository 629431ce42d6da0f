"""Read the cells of a column as checked figures, one a row, in the stock's units or as shares."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tier4cli.base.errors import Place, Problem, gist
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Formatted, Value, as_text
from tier4cli.inputs.columns.footers import is_footer
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column, Dimension
from tier4cli.inputs.values import numbers, units
from tier4cli.inputs.values.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.values.numbers import Number
from tier4cli.inputs.values.years import is_season
from tier4cli.model.settings import Settings
from tier4cli.model.stock import LABELS, WEIGHTS, SeriesProblem

_SHARES = {"discard_rate", "discard_cv", "proportion_old", "cpue_cv"}
_RAGGED = (
    "The values for {year} do not line up with the headings. Put quotation marks around numbers such as "
    "1,077, write NA for a missing value, and give every column a heading."
)


class RowValue(NamedTuple):
    """The figure on one row, after any conversion of its unit."""

    row: Row
    value: float
    rounding: float
    """Half a unit in the last digit that was written."""


@dataclass
class ColumnFigures:
    """Some rows of one column, read as figures of one series."""

    column: Column
    rows: list[Row]
    name: str
    """The series. Discards that are all percentages become discard_rate."""
    settings: Settings
    is_added: bool = False
    """Whether the figures will be added up although they are of no weight, and so must be in one unit."""
    figures: list[RowValue] = field(default_factory=list)
    row_units: set[str] = field(default_factory=set)
    """The units that its rows give for themselves, in a Unit column or a number format."""
    _problems: dict[tuple[str, int | None], SeriesProblem] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cells = self.column.cells(self.rows)
        read = self._numbers(cells)
        if self.name == "discards" and read and all(number.is_percent for _, number in read):
            self.name = "discard_rate"
        if not read:
            return
        self._check_merges(cells)
        rows = self.rows if len(read) == len(self.rows) else [row for row, _ in read]
        factors = (
            self._weight_factors(rows) if self.name in WEIGHTS else [self._share_factor(read)] * len(read)
        )
        if self.is_added:
            self._check_one_unit(rows)
        is_share = self.name in _SHARES
        for (row, number), scale in zip(read, factors, strict=True):
            factor = 1.0 if number.is_percent else scale
            if (is_share or number.is_percent) and (message := self._objection(number.value * factor)):
                self.report(
                    self.column.place_of(row), f"{LABELS[self.name]} for {row.year} {message}", row.year
                )
            else:
                self.figures.append(RowValue(row, number.value * factor, number.rounding * factor))

    @property
    def problems(self) -> list[SeriesProblem]:
        """What is wrong with the cells, as problems of the series that they were finally read as."""
        return [series_problem._replace(series=self.name) for series_problem in self._problems.values()]

    def report(self, place: Place, message: str, year: int | None = None) -> None:
        """Keep the first problem of each kind in each year. A long table may repeat one thousands of times."""
        kind = gist(message) if self.column.table.dimensions else f"{place.cell} {message}"
        self._problems.setdefault((kind, year), SeriesProblem(self.name, Problem(place, message), year))

    def _numbers(self, cells: list[Value | None]) -> list[tuple[Row, Number]]:
        """Each row that holds a usable number, with that number as it is written. Faulty cells are reported."""
        column, table = self.column, self.column.table
        neighbours = (value for other in table.columns for value in other.values)
        reader = NumberReader.of(column.values, neighbours, table.sheet, self.settings)
        reader = replace(reader, is_confidential=table.secrets is not None)
        if column.rival_years:
            self.report(column.rival_years.place, column.rival_years.message)
        may_be_ragged = bool(table.sheet.ragged)
        read = []
        for row, cell in zip(self.rows, cells, strict=True):
            if may_be_ragged and self._is_ragged(row):
                self.report(table.years.place_of(row), _RAGGED.format(year=row.year), row.year)
            elif number := reader.read_plain(cell):
                read.append((row, number))
            elif cell is not None and not numbers.is_missing(cell):
                try:
                    read.append((row, reader.read(cell, f"{LABELS[self.name]} for {row.year}")))
                except BadNumberError as error:
                    self.report(column.place_of(row), str(error), row.year)
        if table.strays:
            self._check_strays(reader, [number for _, number in read])
        return read

    def _is_ragged(self, row: Row) -> bool:
        grid = self.column.table.blocks[row.block].grid
        return grid.is_ragged(row.line, self.column.positions[row.block])

    def _check_strays(self, reader: NumberReader, read: list[Number]) -> None:
        """Report each line with no year that has a figure in this column, unless that is the column's sum or mean."""
        for block, stray in self.column.table.strays:
            cell = self.column.at(stray.line, block)
            if cell is None or numbers.is_missing(cell):
                continue
            number = numbers.parse(cell, reader.mark or numbers.POINT)
            if not (
                stray.may_be_total
                and number
                and is_footer(number, read, self.column.table, stray.line, block)
            ):
                self.report(stray.place, stray.message, stray.year)

    def _check_merges(self, cells: list[Value | None]) -> None:
        """Report a figure whose cell is merged over the rows of more than one year."""
        column, table = self.column, self.column.table
        if not table.sheet.merged:
            return
        by_line = {(row.block, row.line): row for row in self.rows}
        for row, cell in zip(self.rows, cells, strict=True):
            position = column.positions[row.block]
            origin = table.blocks[row.block].grid.merged_from(row.line, position)
            if cell is not None or origin is None:
                continue
            origin_line, origin_position = origin
            top = by_line.get((row.block, origin_line)) if origin_position == position else None
            if top and top.year != row.year and not numbers.is_missing(column.at(top.line, top.block)):
                self.report(
                    column.place_of(top),
                    f"{LABELS[self.name]} is merged over {top.year} and {row.year}. Unmerge the cells, and "
                    "give each year its own figure.",
                    top.year,
                )

    def _check_one_unit(self, rows: list[Row]) -> None:
        """Report rows that give different units, in a column that is read as it is written."""
        row_units, place_of = self._units_of_rows(rows)
        for row, unit in zip(rows, row_units, strict=True):
            if key(unit) != key(row_units[0]) and units.factor(unit, row_units[0]) != 1:
                message = (
                    f'The unit of "{self.column.heading.text}" changes here. Give every row in one unit.'
                )
                self.report(place_of(row), message)
                return

    def _share_factor(self, read: list[tuple[Row, Number]]) -> float:
        """What a figure with no % sign is multiplied by, in a series that is no weight: 0.01 under a heading in %."""
        heading = self.column.heading
        if self.name != "cpue_se" and key(heading.unit) in vocabulary.LOG_SCALE:
            self.report(
                self.column.place, f'"{heading.text}" is on the log scale. Give the figures themselves.'
            )
        if self.name not in _SHARES or heading.unit != "%":
            return 1.0
        plain = [number.value for _, number in read if not number.is_percent]
        if plain and 0 < max(plain) < 1:
            self.report(
                self.column.place,
                f'"{heading.text}" is in per cent, but every figure is under 1, so they could be proportions. '
                f'Head the column "{LABELS[self.name]}" if they are; otherwise put % after each.',
            )
        return 0.01

    def _weight_factors(self, rows: list[Row]) -> list[float]:
        """What each row's weight is multiplied by, to be in the stock's `units`."""
        self._check_spans(rows)
        self._check_unit_changes()
        row_units, place_of = self._units_of_rows(rows)
        # Going backwards leaves each unit with its first row, where any problem is reported.
        first_rows = dict(zip(reversed(row_units), reversed(rows), strict=True))
        factors = {unit: self._row_factor(unit, place_of(row)) for unit, row in first_rows.items() if unit}
        if "" in first_rows:
            factors[""] = self._heading_factor()
            if not self.column.heading.unit and any(map(units.is_converted, self.row_units)):
                message = (
                    f'"{self.column.heading.text}" has no unit here, though other rows have one. Give it.'
                )
                self.report(place_of(first_rows[""]), message)
        return [factors[unit] for unit in row_units]

    def _units_of_rows(self, rows: list[Row]) -> tuple[list[str], Callable[[Row], Place]]:
        """The unit that each row gives for itself, empty if none; and a function that says where a row gives it."""
        for dimension in self._unit_columns():
            cells = dimension.column.label_cells(rows)
            texts = {
                cell: self._unit_if_applicable(dimension.column.showable(as_text(cell)))
                for cell in set(cells)
            }
            if any(texts.values()):
                return [texts[cell] for cell in cells], dimension.column.place_of
        cells = self.column.cells(rows)
        return [cell.unit if isinstance(cell, Formatted) else "" for cell in cells], self.column.place_of

    def _unit_columns(self) -> list[Dimension]:
        """The Unit columns that apply to this column.

        A lone one serves the whole table. Of several, each is for the figures next to it: on its left if the
        table starts with figures, and otherwise on its right.
        """
        table = self.column.table
        unit_columns = table.of_kind("unit")
        if len(unit_columns) < 2:
            return unit_columns
        # This column may not count as a quantity: weights of 1, 2, 3 and so on look like row numbers.
        of_figures = [self.column, *(column for column in table.columns if column.is_quantity)]
        first_figures = min(column.positions[0] for column in of_figures)
        units_follow = unit_columns[0].column.positions[0] > first_figures
        position = self.column.positions[0] + (1 if units_follow else -1)
        return [dimension for dimension in unit_columns if dimension.column.positions[0] == position]

    def _unit_if_applicable(self, unit: str) -> str:
        """The text of a Unit cell, or nothing if it seems meant for another column.

        It may be the index's unit, or that of another weight whose heading has none.
        """
        if numbers.is_missing(unit) or units.is_not_of_catch(unit):
            return ""
        has_weight_without_unit = any(
            other.heading.series in WEIGHTS and not other.heading.unit for other in self.column.table.columns
        )
        if self.column.heading.unit and (has_weight_without_unit or not units.is_unit(unit)):
            return ""
        return unit

    def _row_factor(self, unit: str, place: Place) -> float:
        """The factor for rows that give their own unit, which must agree with any in the heading."""
        heading = self.column.heading
        self.row_units.add(unit)
        if heading.unit and units.factor(unit, heading.unit) != 1:
            self.report(
                place, f'The unit here is "{unit[:30]}", but the heading is "{heading.text}". Correct one.'
            )
        return self._conversion_factor(unit, place)

    def _heading_factor(self) -> float:
        """The factor for rows with no unit of their own. A unit that only a title gives is reported, not applied."""
        heading = self.column.heading
        if heading.unit:
            return self._conversion_factor(heading.unit, self.column.place)
        declared = next(
            (block.declared_unit for block in self.column.table.blocks if block.declared_unit), None
        )
        if declared and not self.settings.states("units"):
            self.report(
                self.column.place,
                f'"{heading.text}" has no unit, and {declared.place.cell} speaks of {declared.value}. '
                "Put (kg) or (t) in the heading, or set units.",
            )
        return 1.0

    def _conversion_factor(self, unit: str, place: Place) -> float:
        if factor := units.factor(unit, self.settings.units):
            return factor
        self.report(
            place,
            f'The unit of "{self.column.heading.text}" is "{unit[:30]}", which cannot be converted to '
            f"{self.settings.units}. Give the weights in t or kg, or set units to what they are all in.",
        )
        return 1.0

    def _check_unit_changes(self) -> None:
        """Report a note among the years, such as '(kg)', that gives the later years another unit."""
        heading = self.column.heading
        for block, position in zip(self.column.table.blocks, self.column.positions, strict=True):
            for line in block.lines_between_years:
                unit = units.other_unit_in(as_text(block.grid.at(line, position)), declared=True)
                if unit and units.factor(unit, heading.unit or self.settings.units) != 1:
                    message = f'The unit of "{heading.text}" changes here. Give every year in one unit.'
                    self.report(block.grid.place(line, position), message)

    def _check_spans(self, rows: list[Row]) -> None:
        """Report a row that seems to hold two years' catch.

        2001-2002 is a season beside 2002-2003, but two years beside 2003-2004.
        """
        labels = self.column.table.years
        by_year = {row.year: row for row in rows}
        seasons = {year: row for year, row in by_year.items() if is_season(labels.at(row.line, row.block))}
        if any(year + 1 in seasons for year in seasons):
            return
        for year, row in seasons.items():
            if year + 1 not in by_year and year + 2 in by_year:
                self.report(
                    labels.place_of(row),
                    f'"{as_text(labels.at(row.line, row.block))}" is followed by {year + 2}, so it seems to hold two '
                    "years. Give each year a row; or, if it is one season, label it with its first year alone.",
                )
                return

    def _objection(self, value: float) -> str | None:
        """Why a share, or a figure with a % sign, cannot be of this series; None if it can."""
        if self.name not in _SHARES:
            return "is a percentage, which this series cannot be. Retype it, or change the cell's format."
        if self.name == "discard_rate" and value >= 1:
            return f"is {value:g}, and a proportion must be below 1. For percentages, put (%) in the heading."
        if self.name == "proportion_old" and value > 1:
            return f"is {value:g}, which is more than the whole. For percentages, put (%) in the heading."
        return None
