"""What was made of a logbook: its index, the fate of every record, and their form in the JSON."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, Place, Problem
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT, __version__
from tier4cli.base.warning_codes import Reviewed, reviewed
from tier4cli.model.settings import Settings, Stated
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import SIZE_CLASSES, ColumnFate, Fate, InputFile
from tier4cli.standardisation.records import Drop
from tier4cli.standardisation.results import Standardisation
from tier4cli.standardisation.sizes import SizeClasses

FISH = "fish"
"""The unit of a catch that is a count."""
INDEX_SERIES = ("cpue", "cpue_se", "geomean")
SIZE_SERIES = (*SIZE_CLASSES, "proportion_old")
INDEX_SETTINGS = ("stock", "through", "decimal_mark", *LogbookSettings.names())
"""The settings that bear on an index."""


class SelectionStep(NamedTuple):
    """The records and the catch that one step of the selection dropped, and those that it left."""

    step: str
    records_dropped: int
    catch_dropped: float
    records: int
    catch: float


class MadeSeries(NamedTuple):
    """A yearly series that was made from a logbook, with a few words on how."""

    by_year: dict[int, float]
    method: str

    @classmethod
    def of(cls, years: Array, values: Array, method: str) -> "MadeSeries":
        by_year = zip(years.tolist(), values.tolist(), strict=True)
        return cls({year: value for year, value in by_year if not math.isnan(value)}, method)

    @classmethod
    def of_index(cls, index: Standardisation) -> "MadeSeries":
        return cls.of(
            index.years,
            index.cpue,
            f"{index.records.sum():,} records, {index.distribution}: {' + '.join(index.terms)}",
        )


@dataclass(frozen=True, eq=False)
class StandardisedLogbook:
    """A logbook's index, with the settings that made it and the fate of its records and columns.

    Only a setting that is `Withheld` can hold a vessel's name or a position.
    """

    name: str
    files: tuple[InputFile, ...]
    place: Place
    catch: Place
    """Where the heading of the catches is."""
    rate: str
    """The headings of its catch and its effort."""
    stated: Mapping[str, Stated]
    settings: Settings
    resolved: Mapping[str, object]
    """What the settings with defaults came to for this logbook, such as the columns that were found."""
    units: str
    """The unit of the catch; blank if the logbook does not say."""
    read: Drop
    """All the records and their catch, before any was dropped."""
    drops: tuple[Drop, ...]
    other_lines: int
    """How many lines were notes, totals or repeated headings."""
    duplicates: int
    left_out: Mapping[str, str]
    """The terms that the model does without, each with the reason."""
    is_chosen_by_stock: bool
    """Whether the stock's own name or `select` gave it its records."""
    fates: tuple[ColumnFate, ...]
    other_sheets: tuple[str, ...]
    index: Standardisation
    is_by_date: bool
    """Whether its years are the calendar years of dates."""
    warnings: tuple[CodedWarning, ...]
    sizes: SizeClasses | None = None
    unweighed: int = 0
    """How many of the fish had no weight."""
    size_warnings: tuple[CodedWarning, ...] = ()
    size_problems: tuple[Problem, ...] = ()
    """Why there are no size classes. They stop only a rule that needs the classes."""

    @property
    def settings_used(self) -> dict[str, object]:
        """The value of each setting that bears on the index."""
        used = {name: self.settings[name] for name in INDEX_SETTINGS}
        return used | dict(self.resolved)

    @property
    def every_warning(self) -> tuple[CodedWarning, ...]:
        """All the warnings, with one for any setting on the command line that the index does not use."""
        unused = [
            name
            for name, stated in self.stated.items()
            if stated.place.is_typed
            and name not in (*self.settings_used, "select", "data_source", "accepted_warnings")
        ]
        warnings = [*self.warnings, *self.size_warnings]
        if unused:
            warnings.append(
                CodedWarning("unused-setting", f"The index does not use {text.listed(unused, 'or')}.")
            )
        return tuple(warnings)

    @property
    def reviewed(self) -> Reviewed:
        """Its warnings, divided by the `accepted_warnings` setting."""
        return reviewed(self.every_warning, [self.settings.about.accepted_warnings])

    @property
    def not_read(self) -> list[str]:
        """The headings of the columns that were not read."""
        return [column.heading for column in self.fates if column.fate is Fate.NOT_READ]

    def selection(self) -> Iterator[SelectionStep]:
        """Yield each step of the selection in order, starting with all that was read."""
        _, records, catch = self.read
        yield SelectionStep(self.read.reason, 0, 0.0, records, catch)
        for drop in self.drops:
            records, catch = records - drop.records, catch - drop.catch
            yield SelectionStep(*drop, records, catch)

    def series(self) -> dict[str, MadeSeries]:
        """Return each series that the logbook gives a stock, by the stock's name for it."""
        index = self.index
        series = {
            "cpue": MadeSeries.of_index(index),
            "cpue_se": MadeSeries.of(
                index.years, index.se_log, "clustered" if index.is_clustered else "not clustered"
            ),
            "geomean": MadeSeries.of(index.years, index.geomean, "Year alone"),
        }
        if sizes := self.sizes:
            for name, class_index in zip(SIZE_CLASSES, sizes.indices.values(), strict=True):
                series[name] = MadeSeries.of_index(class_index)
            series["proportion_old"] = MadeSeries.of(sizes.years, sizes.proportion_old, f"by {sizes.basis}")
        return series

    def to_dict(self) -> dict[str, Any]:
        """Return what `tier4 standardise --json` prints."""
        return {
            "format": FORMAT,
            "stock": self.name,
            **_index_json(self.index),
            "checks": plain(self.index.checks),
            "selection": plain(list(self.selection())),
            "catch_units": self.units or None,
            "duplicates": self.duplicates,
            "sizes": _sizes_json(self.sizes) if self.sizes else None,
            "warnings": plain(self.reviewed.open),
            "accepted_warnings": plain(self.reviewed.accepted),
            "settings": plain(self.settings_used),
            "provenance": {
                "version": __version__,
                "files": plain([file.local for file in self.files]),
                "not_read": self.not_read,
                "terms_left_out": dict(self.left_out),
                "other_lines": self.other_lines,
            },
        }


def _rows(**columns: Array) -> list[dict[str, Any]]:
    """Turn named columns into a list of rows, each with those names as its keys."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]


def _index_json(index: Standardisation) -> dict[str, Any]:
    return {
        "records": int(index.records.sum()),
        "model": index.model,
        "models": plain(index.models),
        "influence": plain(index.influence),
        "index": _rows(
            year=index.years,
            cpue=index.cpue,
            cv=index.cv,
            se_log=index.se_log,
            geomean=index.geomean,
            records=index.records,
        ),
        "covariance": plain(index.covariance),
    }


def _sizes_json(sizes: SizeClasses) -> dict[str, Any]:
    return {
        "cuts": plain(sizes.cuts),
        "by": sizes.basis,
        "fish": sizes.fish,
        "trips": sizes.trips,
        "trips_unsized": sizes.trips_unsized,
        **{name: _index_json(index) for name, index in sizes.indices.items()},
        "proportion_old": _rows(year=sizes.years, proportion=sizes.proportion_old),
    }
