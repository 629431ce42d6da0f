"""What a stock is: its series as they were read, its settings, and where each came from."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from tier4cli.base import frames
from tier4cli.base.errors import CodedWarning, InputError, Place, Problem
from tier4cli.base.series import Correlation, LengthSamples
from tier4cli.base.text import name_key
from tier4cli.model.rows import RowEntry
from tier4cli.model.settings import Settings, Stated, build_settings, in_effect, layered

if TYPE_CHECKING:
    from tier4cli.model.logbook import StandardisedLogbook

LABELS = {
    "landings": "Landings",
    "commonwealth": "Commonwealth",
    "trawl": "Trawl",
    "non_trawl": "Non trawl",
    "sef2": "SEF2",
    "discards": "Discards",
    "discard_rate": "Discard rate",
    "discard_cv": "Discard CV",
    "discard_valid": "Discards valid",
    "total": "Total removals",
    "state": "State",
    "cpue": "CPUE",
    "cpue_cv": "CPUE CV",
    "cpue_se": "CPUE SE",
    "geomean": "GeoMean",
    "tac": "TAC",
    "biomass": "Biomass",
    "cpue_recruits": "CPUE recruits",
    "cpue_prime": "CPUE prime",
    "cpue_old": "CPUE old",
    "proportion_old": "Proportion old",
}
"""Every series that can be read, with the heading that the product itself writes for it."""
METRIC_UNITS = ("t", "kg", "kt")
OUR_HEADINGS = [
    *LABELS.values(),
    *(f"{label} ({units})" for label in LABELS.values() for units in METRIC_UNITS),
]

COLUMN_SETTINGS = {
    "landings": "catch_column",
    "discards": "discards_column",
    "state": "state_column",
    "tac": "tac_column",
    "cpue": "cpue_column",
}

PARTS = ("commonwealth", "trawl", "non_trawl", "sef2")
"""Series that add up, with State, to landings."""
CATCH_SOURCES = ("landings", "total", *PARTS)
"""The series of which any one gives a stock its catch."""
DISCARD_NOTES = ("discard_cv", "discard_valid")
"""The series that say how good each estimate of discards is. `discard_valid` is 1 for yes and 0 for no."""
CATCH_SERIES = ("landings", *PARTS, "discards", "discard_rate", *DISCARD_NOTES, "total", "state")
WEIGHTS = frozenset({*CATCH_SERIES, "removals", "tac", "biomass"} - {"discard_rate", *DISCARD_NOTES})
CATCH_WEIGHTS = WEIGHTS.intersection(CATCH_SERIES)
"""The series that add up over a long table's rows. A TAC or a biomass is repeated on each, or else is several."""
SIZE_CLASSES = ("cpue_recruits", "cpue_prime", "cpue_old")
CPUE_SERIES = ("cpue", "cpue_used", *SIZE_CLASSES)

NO_ROWS = "no rows of this stock"

_DERIVED_LABELS = {"removals": "Catch", "cpue_used": "CPUE", "lengths": "Lengths", "spr": "SPR"}


def label(series: str) -> str:
    """What a message calls a series, whether it was read or derived."""
    return LABELS.get(series) or _DERIVED_LABELS.get(series) or series.replace("_", " ").capitalize()


def as_typed(series: str, figure: float) -> float | bool:
    """A figure of a series as a user would give it: a flag is yes or no."""
    return bool(figure) if series == "discard_valid" else figure


class Reading(NamedTuple):
    """One year of one series."""

    value: float
    rounding: float
    """Half a unit in the value's last digit."""
    place: Place


@dataclass(frozen=True)
class Source:
    """The cells that fed a series."""

    place: Place
    heading: str
    units: str = ""
    rows: str = ""
    """Which rows of a long table, as `select` would choose them."""


class Incomplete(NamedTuple):
    """The years of a sum that lack one of its parts: the `weights` of the other parts, and a `warning` of where."""

    weights: Mapping[int, float]
    warning: CodedWarning


@dataclass(frozen=True)
class Series:
    """A series as it was read, by year, with the cells that fed it."""

    readings: Mapping[int, Reading]
    sources: tuple[Source, ...]
    is_by_season: bool = False
    """Whether its years were labelled as 2001-02 is."""
    is_unstandardised: bool = False
    """Whether it is a CPUE that is only catch over effort."""
    incomplete: Incomplete | None = None
    """The years that have no reading for want of a part."""


@dataclass(frozen=True)
class Lengths(LengthSamples):
    """A stock's own length samples."""

    source: Source


class SeriesProblem(NamedTuple):
    """A problem that matters only to a rule that uses this series."""

    series: str
    problem: Problem
    year: int | None = None


class SeriesWarning(NamedTuple):
    """A warning from the reader. If it names a series, it matters only to a rule that uses that."""

    series: str | None
    warning: CodedWarning


class Fate(StrEnum):
    """What can become of a column."""

    USED = "used"
    CHECKED = "checked"
    DIMENSION = "a dimension"
    BESIDE_THE_POINT = "beside the point"
    COULD_MATTER = "could change the advice"
    NOT_READ = "not read"


class ColumnFate(NamedTuple):
    """What became of one column of a table that was used."""

    place: Place
    heading: str
    fate: Fate
    detail: str = ""
    series: tuple[str, ...] = ()
    """The series that it fed, if it was used for any."""

    def __str__(self) -> str:
        return self.place.naming(self.heading)


class InputFile(NamedTuple):
    """A file that was read, and its checksum."""

    name: str
    sha256: str

    @property
    def local(self) -> "InputFile":
        return self._replace(name=Place(self.name).local.file)


class WhatIf(NamedTuple):
    """Settings to try beside the base case."""

    name: str
    changes: Mapping[str, Stated]
    stock: str = ""
    """The name of the one stock that it is asked of; blank for every stock."""

    def is_for(self, stock: str) -> bool:
        return not self.stock or name_key(self.stock) == name_key(stock)


@dataclass(frozen=True, repr=False)
class Stock:
    """A stock's data and settings, as `read_stock` found them.

    Give it to `assess`, `compare`, `simulate` or a `Project`. Only `name` is public.
    """

    files: tuple[InputFile, ...]
    stated: Mapping[str, Stated]
    """Every setting that was given, those for single rules included."""
    settings: Settings
    series: Mapping[str, Series]
    lengths: Lengths | None = None
    series_problems: tuple[SeriesProblem, ...] = ()
    series_warnings: tuple[SeriesWarning, ...] = ()
    fates: tuple[ColumnFate, ...] = ()
    rows: tuple[RowEntry, ...] = ()
    """What became of every row of the tables that were used."""
    skipped: tuple[str, ...] = ()
    """The sheets and lines that were passed over."""
    headings: tuple[str, ...] = ()
    """Every column heading seen, for the message about a series that is missing."""
    overridden: Mapping[str, object] = field(default_factory=dict)
    """For each setting that was changed for this run, the value that the files give or imply."""
    what_ifs: tuple[tuple[WhatIf, "Stock | InputError"], ...] = ()
    """Each what-if with the stock as it reads under it, since a setting may choose other columns or rows."""
    resolved: Mapping[str, object] = field(default_factory=dict)
    """What the settings of its logbook came to: the columns that were found, and the terms that it has."""
    cpue_correlation: Correlation | None = None
    """The correlation between the errors of CPUE in different years, if a logbook gave it."""
    logbook: "StandardisedLogbook | None" = field(default=None, compare=False)
    """What was made of its logbook, if that gave its CPUE."""
    read_again: "Callable[..., Stock] | None" = field(default=None, compare=False)
    """For a stock from `read_stock`: reads the same files under more settings, and with any more what-ifs."""

    def __repr__(self) -> str:
        return f"Stock(name={self.name!r}, rule={self.settings.rule.name!r}, series={list(self.series)})"

    def _repr_html_(self) -> str:
        by_series = {
            name: {year: reading.value for year, reading in series.readings.items()}
            for name, series in self.series.items()
        }
        return frames.as_html(self, frames.by_year(by_series))

    @property
    def name(self) -> str:
        """The `stock` setting, or else the name of the stock's file."""
        return self.settings.about.stock or ""

    @property
    def place(self) -> Place:
        return Place(self.files[0].name)

    @cached_property
    def in_effect(self) -> dict[str, Stated]:
        """The stated settings that hold under the stock's rule, by plain name."""
        return in_effect(self.stated, self.settings.rule.name)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """The reader's warnings that bear on the stock's rule."""
        return self.warnings_about(self.settings.rule.series())

    def warnings_about(self, needs: tuple[str, ...]) -> tuple[CodedWarning, ...]:
        """The reader's warnings that bear on these series."""
        used = {None, "tac", *self._drawn_on(needs)}
        return tuple(warning for series, warning in self.series_warnings if series in used)

    @property
    def incomplete_discards(self) -> Incomplete | None:
        return self.series["discards"].incomplete if "discards" in self.series else None

    @property
    def has_unstandardised_cpue(self) -> bool:
        return "cpue" in self.series and self.series["cpue"].is_unstandardised

    @property
    def not_read(self) -> list[ColumnFate]:
        return [column for column in self.fates if column.fate is Fate.NOT_READ]

    @property
    def passed_over(self) -> list[str]:
        """The columns, sheets and lines that fed no series and chose no rows, in words."""
        unused = (column for column in self.fates if column.fate not in (Fate.USED, Fate.DIMENSION))
        return [*(f"Column {column}: {column.detail or column.fate}" for column in unused), *self.skipped]

    def sources(self) -> list[tuple[str, Source]]:
        """Each series' name with the cells that fed it."""
        sources = [(name, source) for name, series in self.series.items() for source in series.sources]
        return sources + ([("lengths", self.lengths.source)] if self.lengths else [])

    def years_of(self, series: str) -> tuple[int, ...]:
        return (
            self.lengths.years
            if series == "lengths" and self.lengths
            else tuple(self.series[series].readings)
        )

    def place_of(self, setting: str) -> Place:
        """Where a setting was stated, or the lengths were read; or else the stock's own file."""
        if setting == "lengths" and self.lengths:
            return self.lengths.source.place
        return self.in_effect[setting].place if setting in self.in_effect else self.place

    def restated(self, changes: Mapping[str, Stated]) -> "Stock":
        """The same data under some other settings."""
        stated = layered(self.stated, changes)
        return replace(self, stated=stated, settings=build_settings(stated), what_ifs=())

    def without(self, names: Collection[str]) -> "Stock":
        """The same data, as if these settings had not been given."""
        stated = {name: setting for name, setting in self.stated.items() if name not in names}
        return replace(self, stated=stated, settings=build_settings(stated), what_ifs=())

    def through(self, year: int | None) -> "Stock":
        """The stock as it would have been read with no data after this year."""
        if year is None:
            return self
        series = {
            name: replace(by_year, readings=kept)
            for name, by_year in self.series.items()
            if (kept := {when: reading for when, reading in by_year.readings.items() if when <= year})
        }
        lengths = self.lengths
        if lengths is not None:
            years = tuple(when for when in lengths.years if when <= year)
            lengths = replace(lengths, years=years, counts=lengths.counts[: len(years)]) if years else None
        series_problems = tuple(
            series_problem
            for series_problem in self.series_problems
            if series_problem.year is None or series_problem.year <= year
        )
        return replace(self, series=series, lengths=lengths, series_problems=series_problems)

    def with_tacs_before(self, year: int) -> "Stock":
        """The stock without the figures that its TAC column has for this year and later."""
        series = {name: by_year for name, by_year in self.series.items() if name != "tac"}
        if "tac" in self.series:
            series |= replace(self, series={"tac": self.series["tac"]}).through(year - 1).series
        return replace(self, series=series)

    def has(self, series: str) -> bool:
        """Whether a series was read. Any source of catch gives "removals"."""
        if series == "lengths":
            return self.lengths is not None
        names = CATCH_SOURCES if series == "removals" else (series,)
        return any(name in self.series for name in names)

    def data_year(self, needs: tuple[str, ...]) -> int:
        """The last year with removals; for a rule that needs none, the last of the series that it needs."""
        first = "removals" if "removals" in needs else needs[0]
        if first == "lengths" and self.lengths:
            return self.lengths.years[-1]
        names = CATCH_SOURCES if first == "removals" else (first,)
        return max((max(self.series[name].readings) for name in names if name in self.series), default=0)

    def problems(self) -> list[Problem]:
        """What stops the stock's rule from using its data."""
        rule = self.settings.rule
        return self.problems_with(rule.series(), f"The {rule.name} rule")

    def problems_with(self, needs: tuple[str, ...], user: str) -> list[Problem]:
        """What stops these series from being used by `user`. A problem in any other series stops nothing."""
        stock, used = self.through(self.settings.data.through), self._drawn_on(needs)
        faults = [
            fault
            for fault in stock.series_problems
            if fault.series in used or stock._hides_previous_tac(fault, needs)
        ]
        explained = {"removals" if fault.series in CATCH_SOURCES else fault.series for fault in faults}
        if self.settings.scales_shared_tac:
            explained.add("tac")  # another stock of its group may give it
        absent = [name for name in needs if not stock.has(name) and name not in explained]
        return [*(fault.problem for fault in faults), *(self._absence(name, user) for name in absent)]

    def _hides_previous_tac(self, fault: SeriesProblem, needs: tuple[str, ...]) -> bool:
        """Whether a fault is in a cell of the TAC column that would have given the TAC now in force."""
        is_wanted = self.settings.tac.previous_tac is None and self.settings.rule.advises != "effort"
        return (
            fault.series == "tac"
            and is_wanted
            and (fault.year is None or fault.year >= self.data_year(needs))
        )

    def _drawn_on(self, needs: tuple[str, ...]) -> set[str]:
        """The series that are needed, and those that they are made from or come with."""
        used = set(needs)
        if "removals" in needs or self.settings.uses_catches:
            used |= {"removals", *CATCH_SERIES}
        if "cpue" in needs:
            used |= {"cpue_cv", "cpue_se"}
        return used

    def _absence(self, series: str, user: str) -> Problem:
        if self.has(series):
            cause = f"There is no {label(series)} up to {self.settings.data.through}. Give a later --through."
            return Problem(self.place_of("through"), cause, "through")
        if series == "lengths":
            return Problem(self.place, f"{user} needs lengths. Add a Lengths sheet or --lengths FILE.")
        seen = f"The columns found are: {', '.join(self.headings)}." if self.headings else ""
        setting = COLUMN_SETTINGS.get("landings" if series == "removals" else series)
        remedy = f'Head a column "{label(series)}"' + (f", or name it with {setting}." if setting else ".")
        cause = f"{user} needs {label(series)}, and no column of it has values."
        return Problem(self.place, " ".join(filter(None, [cause, seen, remedy])))
