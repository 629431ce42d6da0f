"""What was made of a logbook: its index, the fate of every record, and their form in the JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import COMMAND_LINE, CodedWarning, Place, Problem
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT, __version__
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
_OTHER_SETTINGS = ("stock", "through", "decimal_mark")


class SelectionStep(NamedTuple):
    """What one step dropped, and what it left."""

    step: str
    records_dropped: int
    catch_dropped: float
    records: int
    catch: float


class MadeSeries(NamedTuple):
    by_year: dict[int, float]
    method: str

    @classmethod
    def of(cls, years: Array, values: Array, method: str) -> "MadeSeries":
        return cls(dict(zip(years.tolist(), values.tolist(), strict=True)), method)

    @classmethod
    def of_index(cls, index: Standardisation) -> "MadeSeries":
        return cls.of(
            index.years,
            index.cpue,
            f"{index.records.sum():,} records, {index.distribution}: {' + '.join(index.terms)}",
        )


@dataclass(frozen=True, eq=False)
class StandardisedLogbook:
    """Only `stated` can hold a vessel's name or a position, as the `confidential` part of a setting."""

    name: str
    files: tuple[InputFile, ...]
    place: Place
    catch: Place
    """The heading of its catches."""
    rate: str
    """The headings of its catch and its effort."""
    stated: Mapping[str, Stated]
    settings: Settings
    resolved: Mapping[str, object]
    units: str
    """Of the catch; blank if the logbook does not say."""
    read: Drop
    drops: tuple[Drop, ...]
    other_lines: int
    """Notes, totals and repeated headings."""
    duplicates: int
    left_out: Mapping[str, str]
    """Terms, each with the reason."""
    is_chosen_by_name: bool
    """Whether a column of species gave the stock its records."""
    fates: tuple[ColumnFate, ...]
    other_sheets: tuple[str, ...]
    index: Standardisation
    is_by_date: bool
    """Whether its years are the calendar years of dates."""
    warnings: tuple[CodedWarning, ...]
    sizes: SizeClasses | None = None
    unweighed: int = 0
    """Fish with no weight."""
    size_warnings: tuple[CodedWarning, ...] = ()
    size_problems: tuple[Problem, ...] = ()

    @property
    def settings_used(self) -> dict[str, object]:
        used = {name: self.settings[name] for name in (*_OTHER_SETTINGS, *LogbookSettings.names())}
        return used | dict(self.resolved)

    @property
    def every_warning(self) -> tuple[CodedWarning, ...]:
        """With that of any setting on the command line which has no bearing on an index."""
        idle = [
            name
            for name, stated in self.stated.items()
            if stated.place == COMMAND_LINE and name not in (*self.settings_used, "select", "data_source")
        ]
        unused = (
            [CodedWarning("unused-setting", f"The index does not use {text.listed(idle, 'or')}.")]
            if idle
            else []
        )
        return (*self.warnings, *self.size_warnings, *unused)

    @property
    def not_read(self) -> list[str]:
        return [column.heading for column in self.fates if column.fate is Fate.NOT_READ]

    def selection(self) -> Iterator[SelectionStep]:
        _, records, catch = self.read
        yield SelectionStep(self.read.reason, 0, 0.0, records, catch)
        for drop in self.drops:
            records, catch = records - drop.records, catch - drop.catch
            yield SelectionStep(*drop, records, catch)

    def series(self) -> dict[str, MadeSeries]:
        """Each that it gives a stock."""
        index = self.index
        series = {
            "cpue": MadeSeries.of_index(index),
            "cpue_se": MadeSeries.of(
                index.years, index.se_log, "clustered" if index.is_clustered else "not clustered"
            ),
            "geomean": MadeSeries.of(index.years, index.geomean, "Year alone"),
        }
        if sizes := self.sizes:
            series |= zip(SIZE_CLASSES, map(MadeSeries.of_index, sizes.indices.values()), strict=True)
            series["proportion_old"] = MadeSeries.of(sizes.years, sizes.proportion_old, f"by {sizes.basis}")
        return series

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 standardise --json` prints."""
        return {
            "format": FORMAT,
            "stock": self.name,
            **_index_record(self.index),
            "selection": plain(list(self.selection())),
            "catch_units": self.units or None,
            "duplicates": self.duplicates,
            "sizes": self.sizes and _sizes_record(self.sizes),
            "warnings": plain(self.every_warning),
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
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]


def _index_record(index: Standardisation) -> dict[str, Any]:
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


def _sizes_record(sizes: SizeClasses) -> dict[str, Any]:
    return {
        "cuts": plain(sizes.cuts),
        "by": sizes.basis,
        "fish": sizes.fish,
        "trips": sizes.trips,
        "trips_unsized": sizes.trips_unsized,
        **{name: _index_record(index) for name, index in sizes.indices.items()},
        "proportion_old": _rows(year=sizes.years, proportion=sizes.proportion_old),
    }
