"""Find a table's dimensions, the columns that say what each row is about; and unstack series that share a column."""

from collections import Counter
from dataclasses import replace

from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.layout.headings import ColumnHeading, series_headed
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column, Dimension, YearTable
from tier4cli.inputs.values.labels import BLANK, Label
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.inputs.vocabulary import DimensionKind
from tier4cli.model.stock import PARTS

_MOST_NUMBERED = 4
"""In a table with a row a year, more numbers than this under a heading such as Fleet are a count, and not labels."""
_MOST_STACKED = 9
"""A column with more distinct labels than this is not taken for the names of stacked series."""


def set_dimensions_apart(table: YearTable) -> None:
    """Move a table's columns of labels from its `columns` to its `dimensions`."""
    rows_a_year = Counter(row.year for row in table.rows)
    has_repeats = len(rows_a_year) < len(table.rows)
    kinds = {column: _kind(column, has_repeats) for column in table.columns}
    table.dimensions = [Dimension(kind, column) for column, kind in kinds.items() if kind]
    table.columns = [column for column, kind in kinds.items() if not kind]
    if has_repeats and _has_dated_parts(table, len(rows_a_year)):
        table.dimensions.append(Dimension("period", table.years))
    if not _value_column(table):  # with no figures to unstack, a column of series' names is an ordinary one
        table.columns += [dimension.column for dimension in table.of_kind("series")]
        table.dimensions = [dimension for dimension in table.dimensions if dimension.kind != "series"]


def _has_dated_parts(table: YearTable, year_count: int) -> bool:
    """Whether at least half of the years are written as several dates. One odd label is only a year given twice."""
    dates = set(zip((row.year for row in table.rows), table.years.labels(table.rows), strict=True))
    dates_a_year = Counter(year for year, _ in dates)
    return sum(count > 1 for count in dates_a_year.values()) >= year_count / 2


def _kind(column: Column, has_repeats: bool) -> DimensionKind | None:
    """The kind of dimension that a column is, or None if it is none. `has_repeats` is whether any year has two rows."""
    kind = None if column.heading.unit else vocabulary.dimension_headed(column.heading.name)
    if kind is None:
        is_stacked = has_repeats and not column.heading.series and _names_series(column)
        return "series" if is_stacked else None
    shown = column.shown_labels(column.rows)
    labels = [label for label, text in shown.items() if label != BLANK and not is_missing(text)]
    numbers = [label for label in labels if isinstance(label, float)]
    if not labels or (kind == "period" and not has_repeats):
        return None
    if numbers and column.heading.series:  # State catch, and not the name of a State
        return None
    if len(numbers) == len(labels) and not has_repeats:
        is_few = len(numbers) <= min(_MOST_NUMBERED, len(column.rows) / 3) and all(
            map(float.is_integer, numbers)
        )
        return kind if is_few else None
    if column.heading.series and not any(map(_is_jurisdiction, shown.values())):
        return None
    return kind


def _is_jurisdiction(label: str) -> bool:
    return vocabulary.is_state(label) or vocabulary.is_commonwealth(label)


def _names_series(column: Column) -> bool:
    """Whether a column's labels are names of series, such as Landings and Discards, whatever it is headed."""
    cells = set(column.cells(column.rows)) - {None}
    if not 1 < len(cells) <= _MOST_STACKED or not all(isinstance(cell, str) for cell in cells):
        return False
    names = {series_headed(as_text(cell)) for cell in cells}
    return len(names - {None, "total", "state", *PARTS}) > 1


def _value_column(table: YearTable) -> Column | None:
    """The column that holds the figures of stacked series: one headed such as Value, or else the only figures."""
    for column in table.columns:
        if vocabulary.has_only(column.heading.name, vocabulary.PLAIN):
            return column
    if not table.of_kind("series"):
        return None
    quantities = [column for column in table.columns if column.is_quantity]
    return quantities[0] if len(quantities) == 1 else None


def spread(table: YearTable) -> None:
    """Give each stacked series a column of its own, headed by its label and by the unit of its rows."""
    values, stacked = _value_column(table), table.of_kind("series")
    if not stacked or values is None:
        return
    names = stacked[0].column
    by_label: dict[Label, list[Row]] = {}
    for row, label in zip(table.rows, names.labels(table.rows), strict=True):
        by_label.setdefault(label, []).append(row)
    shown = names.shown_labels(table.rows)
    columns = [
        replace(
            values,
            heading=_stacked_heading(shown[label], _shared_unit(table, rows), values.heading.unit),
            rows=rows,
            described=f"{stacked[0].name}: {shown[label]}",
        )
        for label, rows in by_label.items()
    ]
    cpue = next((column for column in columns if column.heading.series == "cpue"), None)
    for column in table.columns:
        if cpue and column.heading.series in ("cpue_cv", "cpue_se"):  # on other rows, they are other series'
            column.rows = cpue.rows
    index = table.columns.index(values)
    table.columns[index : index + 1] = columns


def _shared_unit(table: YearTable, rows: list[Row]) -> str:
    """The unit that a Unit column gives to all of these rows; empty if there is no one such unit."""
    for dimension in table.of_kind("unit"):
        units = list(dimension.column.shown_labels(rows).values())
        if len(units) == 1:
            return units[0]
    return ""


def _stacked_heading(label: str, row_unit: str, column_unit: str) -> ColumnHeading:
    heading = ColumnHeading.read([label], f"({row_unit or column_unit})")
    if (
        row_unit not in ("", "%") and heading.unit == row_unit
    ):  # it will be read from the rows, and checked there
        heading = replace(heading, unit="")
    if heading.series == "discards" and vocabulary.has_any(row_unit, vocabulary.RATES):
        heading = replace(heading, series="discard_rate")
    return heading
