"""Which columns of a table say what each row is about; and series that are stacked under one column."""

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


def set_dimensions_apart(table: YearTable) -> None:
    rows_a_year = Counter(row.year for row in table.rows)
    has_repeats = len(rows_a_year) < len(table.rows)
    kinds = {column: _kind(column, has_repeats) for column in table.columns}
    table.dimensions = [Dimension(kind, column) for column, kind in kinds.items() if kind]
    table.columns = [column for column, kind in kinds.items() if not kind]
    if has_repeats and _has_dated_parts(table, len(rows_a_year)):
        table.dimensions.append(Dimension("period", table.years))
    if not value_column(table):
        table.columns += [dimension.column for dimension in table.of_kind("series")]
        table.dimensions = [dimension for dimension in table.dimensions if dimension.kind != "series"]


def _has_dated_parts(table: YearTable, years: int) -> bool:
    """Whether the years are written as several dates in each. One odd label is a year twice."""
    dates = set(zip((row.year for row in table.rows), table.years.labels(table.rows), strict=True))
    return sum(count > 1 for count in Counter(year for year, _ in dates).values()) >= years / 2


def _kind(column: Column, has_repeats: bool) -> DimensionKind | None:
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
    return None if column.heading.series and not any(map(_is_jurisdiction, shown.values())) else kind


def _is_jurisdiction(label: str) -> bool:
    return vocabulary.is_state(label) or vocabulary.is_commonwealth(label)


def _names_series(column: Column) -> bool:
    """Whether its labels are such as Landings and Discards, whatever it is headed."""
    cells = set(column.cells(column.rows)) - {None}
    if not 1 < len(cells) < 10 or not all(isinstance(cell, str) for cell in cells):
        return False
    names = {series_headed(as_text(cell)) for cell in cells}
    return len(names - {None, "total", "state", *PARTS}) > 1


def value_column(table: YearTable) -> Column | None:
    """That which holds the figures of stacked series."""
    plain = [column for column in table.columns if vocabulary.has_only(column.heading.name, vocabulary.PLAIN)]
    others = (
        [column for column in table.columns if column.is_quantity]
        if table.of_kind("series") and not plain
        else []
    )
    return next(iter(plain or (others if len(others) == 1 else [])), None)


def spread(table: YearTable) -> None:
    """Give each stacked series a column of its own, headed by its label and by the unit of its rows."""
    values, stacked = value_column(table), table.of_kind("series")
    if not stacked or values is None:
        return
    names = stacked[0].column
    by_label: dict[Label, list[Row]] = {}
    for row, label in zip(table.rows, names.labels(table.rows), strict=True):
        by_label.setdefault(label, []).append(row)
    at, shown, columns = table.columns.index(values), names.shown_labels(table.rows), []
    for label, rows in by_label.items():
        units = [dimension.column.shown_labels(rows) for dimension in table.of_kind("unit")]
        unit = next((text for shared in units if len(shared) == 1 for text in shared.values()), "")
        heading = ColumnHeading.read([shown[label]], f"({unit or values.heading.unit})")
        heading = replace(heading, unit="") if unit and heading.unit == unit != "%" else heading
        if heading.series == "discards" and vocabulary.has_any(unit, vocabulary.RATES):
            heading = replace(heading, series="discard_rate")
        described = f"{stacked[0].name}: {shown[label]}"
        columns.append(replace(values, heading=heading, rows=rows, described=described))
    index = next((column for column in columns if column.heading.series == "cpue"), None)
    for column in table.columns:
        if index and column.heading.series in ("cpue_cv", "cpue_se"):  # on other rows, they are other series'
            column.rows = index.rows
    table.columns[at : at + 1] = columns
