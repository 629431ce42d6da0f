"""Why a year has more rows than a series can take, and which `select` would choose among them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from tier4cli.base import text
from tier4cli.base.errors import Problem
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Value
from tier4cli.inputs.columns.totals import Labels
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import quoted, select_adding
from tier4cli.inputs.layout.table import Column, Dimension
from tier4cli.inputs.layout.withholding import is_harmless
from tier4cli.inputs.values.labels import BLANK, Label, label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_WEIGHTS, LABELS

_ROWS_A_LABEL = 3
"""Numbers are taken for labels if each stands, on average, on at least this many rows."""
_MOST_RUNS = 3
"""A choice whose years come in more runs than this is described by its first and last."""

_Figures: TypeAlias = dict[int, Value]
"""The cells that one choice of rows would give, by year."""


class Repeats:
    """The rows of one column, with their `labels`, as those of the series `name`."""

    def __init__(
        self, column: Column, name: str, rows: list[Row], dimensions: list[Dimension], settings: Settings
    ) -> None:
        self._column, self._name, self._rows = column, name, rows
        self._dimensions, self._settings = dimensions, settings
        columns = [dimension.column.labels(rows) for dimension in dimensions]
        self._keys = [[row.year for row in rows], *columns]
        """Each row's year, and its label in each dimension. No two rows should agree in them all."""
        by_key = dict(zip(self._each_key(), rows, strict=True))
        self._repeats = len(rows) - len(by_key)
        self.labels: dict[Row, Labels] = {row: key[1:] for key, row in by_key.items()}
        """The labels of each row that is to be read. Of rows that repeat each other, only the last is."""

    def _each_key(self, *more: Sequence[Label]) -> Iterator[tuple[Label, ...]]:
        return zip(*self._keys, *more, strict=True)

    def problems(self) -> Iterator[tuple[Problem, int | None]]:
        """The column that would tell repeated rows apart; or else a problem, with its year, for each that has any."""
        if not self._repeats:
            return
        if telling := self._telling_column():
            yield Problem(telling.place, self._told_apart(telling)), None
            return
        years = self._column.table.years
        names = text.listed(dimension.name for dimension in self._dimensions)
        remedy = f" with the same {names}. Keep one." if names else ". Keep one row a year."
        times = Counter(self._each_key())
        unreported = {key[0] for key, count in times.items() if count > 1}
        first_rows: dict[Hashable, Row] = {}
        for row, key in zip(self._rows, self._each_key(), strict=True):
            if row.year in unreported and (first := first_rows.setdefault(key, row)) is not row:
                often = "twice" if times[key] == 2 else f"{times[key]:,} times"
                message = f"{row.year} appears {often} (also {years.place_of(first).cell}){remedy}"
                yield Problem(years.place_of(row), message), row.year
                unreported.remove(row.year)
                if not unreported:
                    return

    def _telling_column(self) -> Column | None:
        """A column of labels, with no known heading, that tells repeated rows apart. One repeat is only a slip."""
        for column in self._column.table.columns if self._repeats > 1 else ():
            heading = column.heading
            if heading.series or column.place == self._column.place or vocabulary.is_notes(heading.name):
                continue
            labels = column.labels(self._rows)
            are_labels = not column.is_quantity or len(set(labels)) <= len(labels) / _ROWS_A_LABEL
            if are_labels and len(set(self._each_key(labels))) > len(self.labels):
                return column
        return None

    def _told_apart(self, telling: Column) -> str:
        heading = telling.heading.text
        if telling.table.secrets and not is_harmless(heading):
            return (
                f'Rows of the same year differ only in "{heading}". If this is a logbook, give it to tier4 '
                'standardise, or name it in a stock\'s logbook setting. Otherwise head that column "Fleet" to add the '
                "rows, or choose one with select."
            )
        shown = telling.shown_labels(self._rows)
        choices = self._figures_by([(label,) for label in telling.labels(self._rows)], self._rows)
        own_name = (label_of(self._settings.about.stock),)
        (likeliest,) = own_name if choices.get(own_name) else _fullest(choices)
        select = select_adding(self._settings.reading.select, {heading: quoted(shown[likeliest])})
        adding = 'If they are parts of the catch, to be added, head it "Fleet". '
        return (
            f'Rows of the same year differ only in "{heading}", which has {_listing(choices, [shown])}. '
            f"{adding if self._name in CATCH_WEIGHTS else ''}To use only {shown[likeliest]}, set {select}"
        )

    def several_series(self, rows: list[Row]) -> str:
        """The refusal of a series that is never added, whose figures are on these rows under several labels."""
        varying = [
            index
            for index in range(len(self._dimensions))
            if len({self.labels[row][index] for row in rows}) > 1
        ]
        dimensions = [self._dimensions[index] for index in varying]
        names = text.listed(dimension.name for dimension in dimensions)
        cause = f"{LABELS[self._name]} is given for more than one {names}, and is never added, averaged or joined."
        if any(dimension.column is self._column.table.years for dimension in dimensions):
            return f"{cause} Give one value a year."
        choices = self._figures_by(
            [tuple(self.labels[row][index] for index in varying) for row in rows], rows
        )
        fullest = zip(dimensions, _fullest(choices), strict=True)
        example = {dimension.name: quoted(dimension.shown[label]) for dimension, label in fullest}
        prefix = LABELS.get(family(self._name) or "", "") if self._shares_a_dimension(example) else ""
        return (
            f"{cause} There are {_listing(choices, [dimension.shown for dimension in dimensions])}. Choose one, as "
            f"with {select_adding(self._settings.reading.select, example, prefix)}"
        )

    def _figures_by(self, labels: list[Labels], rows: list[Row]) -> dict[Labels, _Figures]:
        choices: dict[Labels, _Figures] = {}
        for choice, row, cell in zip(labels, rows, self._column.cells(rows), strict=True):
            figures = choices.setdefault(choice, {})
            if cell is not None and not is_missing(cell):
                figures[row.year] = cell
        return choices

    def _shares_a_dimension(self, names: Iterable[str]) -> bool:
        """Whether `select` would also cut the catch, unless it is limited to this series."""
        table = self._column.table
        has_weights = any(column.heading.series in CATCH_WEIGHTS for column in table.columns)
        return has_weights or any(text.key(name) in table.dimensions_elsewhere for name in names)


def _fullest(choices: Mapping[Labels, _Figures]) -> Labels:
    """The choice to give as an example: the one with the most different figures, since placeholders repeat one."""
    return max(
        choices,
        key=lambda labels: (BLANK not in labels, len(set(choices[labels].values())), len(choices[labels])),
    )


def _listing(choices: Mapping[Labels, _Figures], shown: Sequence[Mapping[Label, str]]) -> str:
    """Each choice with its years, fullest first, as in 'Trawl (1986-2024) and Hook (2002-2024)'."""
    ordered = sorted(choices, key=lambda labels: -len(choices[labels]))
    names = (
        " / ".join(texts[label] or "blank" for texts, label in zip(shown, labels, strict=True))
        for labels in ordered
    )
    return text.some_of(
        f"{name} ({_years(choices[labels])})" for name, labels in zip(names, ordered, strict=True)
    )


def _years(figures: _Figures) -> str:
    if not figures:
        return "no figures"
    runs = sum(year - 1 not in figures for year in figures)
    return (
        text.year_runs(figures)
        if runs <= _MOST_RUNS
        else f"{len(figures)} years of {min(figures)}-{max(figures)}"
    )
