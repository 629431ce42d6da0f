"""The model that the settings ask for: its terms among a logbook's columns, and their interactions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, InputError, SettingError, UnusedSetting, refuse
from tier4cli.base.text import counted, key, listed, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks import syntax
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.dates import Dates, dates_of, has_dates, starts_with_dates
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Levels, classes_of, figures_of, is_of_dates, levels_of
from tier4cli.inputs.values.labels import label_of
from tier4cli.inputs.values.number_cells import shape_of
from tier4cli.model.settings import Settings
from tier4cli.model.settings.confidential import WITHHELD, is_public
from tier4cli.standardisation.design import MOST_COLUMNS, Design, interaction_terms
from tier4cli.standardisation.records import YEAR, Factor, ModelFormula, Records, Role

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_PLACES = frozenset({"zone", "area", "subarea", "region", "division", "stratum"})
_MOST_MEASURED_LEVELS = 50
"""A measurement with more different values than this was surely meant to be cut into classes."""


class LogbookTerm(NamedTuple):
    """A term of the model, with the column that it comes from and each record's level."""

    name: str
    column: RecordColumn
    levels: Levels

    def factor(self, kept: Array) -> Factor:
        """Return the term for the records that are kept. Confidential labels are withheld."""
        labels = (
            self.levels.shown if self._role or is_public(self.name) else [WITHHELD] * len(self.levels.shown)
        )
        return Factor(self.name, self.levels.codes, np.array(labels, dtype=object), role=self._role).among(
            kept
        )

    @property
    def _role(self) -> Role:
        """What a report may take the term for: its zones, or its depths if they are all numbers."""
        if vocabulary.logbook_rank(self.name, "Depth") is not None:
            return "depth" if all(map(_NUMBER.fullmatch, self.levels.shown)) else None
        return "zone" if is_public(self.name) and vocabulary.has_any(self.name, _PLACES) else None


@dataclass
class TermReader:
    """Finds the model's terms among a logbook's columns, and keeps account of any that it does without."""

    finder: ColumnFinder
    settings: Settings
    year: RecordColumn
    left_out: dict[str, str] = field(default_factory=dict)
    """Why each term was left out, by its name."""
    widths: dict[str, float] = field(default_factory=dict)
    """The width of the classes of each term that was cut into them, by its name."""
    constant: list[LogbookTerm] = field(default_factory=list)
    """The terms that were left out for having under two levels."""
    absent: list[str] = field(default_factory=list)
    """The default terms that the logbook has no column for."""
    warnings: list[CodedWarning] = field(default_factory=list)

    def terms(self, among: Array) -> list[LogbookTerm]:
        """Return the terms of the settings that the logbook has, and that vary among these records."""
        stated, widths = self.settings.logbook, self._class_widths()
        terms: list[LogbookTerm] = []
        for name in syntax.names_in(stated.terms):
            if key(name) == key(YEAR):
                continue
            if (term := self._term(name, widths, among)) is None:
                self.left_out[name] = "not in the logbook"
                self.absent.append(name)
            elif any(term.column is other.column for other in terms):
                raise SettingError("terms", f"terms names {term.name} twice. Keep one.")
            elif not term.levels.has_at_least(2, among):
                present = term.levels.among(among)
                self.left_out[term.name] = "only one level" if present else "blank"
                self.constant.append(term)
                if not present:
                    self.warnings.append(_blank_term(term.name))
            else:
                self.finder.use(term.column, "a term")
                terms.append(term)
                if term.column not in widths:
                    self.warnings += _unclassed_measurement(term, among)
        if stated.states("classes"):
            self.warnings += _unused_setting(
                "classes", [column.name for column in widths if column.name not in self.widths]
            )
        return terms

    def _class_widths(self) -> dict[RecordColumn, float]:
        """Return the width of classes that `classes` gives each column. Only a stated column must be there."""
        stated = self.settings.logbook
        widths = syntax.named_numbers_in(stated.classes, "classes", "Depth: 25; Temperature: 2")
        if stated.states("classes"):
            return {self.finder.named(name, "classes"): width for name, width in widths}
        return {column: width for name, width in widths for column in self.finder.of_kind(name)}

    def _term(self, name: str, widths: dict[RecordColumn, float], among: Array) -> LogbookTerm | None:
        """Return the term of this name, or None if it is a default that the logbook lacks."""
        column = self.finder.find(name, "terms")
        if column is None and key(name) == "month" and (month := self._month(among)):
            return month
        if column is None and not self.settings.states("terms"):
            return None
        column = self.finder.named(name, "terms")
        if "Catch" in self.finder.uses.get(column, ()):
            raise SettingError(
                "terms", f"{column.name} is the catch, and cannot explain itself. Take it out of terms."
            )
        if column not in widths:
            return LogbookTerm(column.name, column, levels_of(column))
        is_depth = vocabulary.logbook_rank(column.name, "Depth") is not None
        figures = figures_of(self.finder.table, column, self.settings, signed=not is_depth)
        refuse(figures.problems(among))
        self.widths[column.name] = widths[column]
        return LogbookTerm(column.name, column, classes_of(figures.values, among, widths[column]))

    def _month(self, rows: Array) -> LogbookTerm | None:
        """Return the month of each record's date, or None if no column gives one.

        Dates under an unknown heading may be those of something else, and are used only if Month is stated.
        """
        headed = [column for column in self.finder.of_kind("Date") if column is not self.year]
        column = self.year if is_of_dates(self.year) else next(filter(has_dates, headed), None)
        if column is None and self.settings.states("terms"):
            column = next(filter(starts_with_dates, self.finder.table.columns), None)
        if column is None:
            for unread in headed[:1]:
                self.warnings += self._unread_dates(unread, rows, "so the model has no Month")
            return None
        dates = self.dates_in(column)
        if dates.is_mixed:
            raise InputError.at(
                column.place,
                f"The dates of {column.name} have no one order of day and month. Write them as 2024-03-31, or add a "
                "Month column.",
            )
        if dates.is_month_assumed:
            message = (
                f"No date of {column.name} shows whether the day or the month is first. The day was taken."
            )
            self.warnings.append(CodedWarning("assumed-column", f"{message} Add a Month column."))
        self.warnings += self._unread_dates(column, rows[dates.months[rows] == 0], "which were dropped")
        return LogbookTerm("Month", column, Levels.of_numbers(dates.months - 1, range(1, 13)))

    def dates_in(self, column: RecordColumn) -> Dates:
        """Read a column as dates, whose order a column of plain years helps to settle."""
        return dates_of(column, None if is_of_dates(self.year) else self.year)

    def _unread_dates(self, column: RecordColumn, undated: Array, outcome: str) -> Iterator[CodedWarning]:
        """Warn of those of some records with no date whose cells are not blank."""
        unread = undated[levels_of(column.among(undated)).codes >= 0]
        if len(unread):
            shape = shape_of(column.cell(unread[0]) or 0.0)
            yield CodedWarning(
                "column-passed-over",
                f"{column.name} cannot be read as a date in {counted(len(unread), 'record')}, {outcome}. Row "
                f"{self.finder.table.rows[unread[0]]} is written like {shape}. Write them as 2024-03-31, or add a "
                "Month column.",
            )

    def formula(self, terms: list[LogbookTerm]) -> ModelFormula:
        """Return the distribution and the interactions that the settings ask for.

        An interaction is left out if one of its terms was. Only the lognormal has any by default.
        """
        stated = self.settings.logbook
        is_stated = stated.states("interactions")
        pairs = (
            syntax.pairs_in(stated.interactions) if is_stated or stated.distribution == "lognormal" else []
        )
        interactions: dict[frozenset[str | None], tuple[str, str]] = {}
        for pair in pairs:
            left, right = (self._term_called(name, terms, is_stated) for name in pair)
            if left and left == right:
                raise SettingError("interactions", f"{left} cannot interact with itself. Name two terms.")
            if left and right:
                interactions.setdefault(frozenset((left, right)), (left, right))
            elif is_stated:
                self.left_out[":".join(pair)] = "a term is left out"
        return ModelFormula(stated.distribution, tuple(interactions.values()))

    def within_limit(self, formula: ModelFormula, records: Records) -> ModelFormula:
        """Return the formula without any default interaction that would give the model too many columns."""
        sizes = {term.name: term.size for term in records.terms}
        room = MOST_COLUMNS - records.year.size - sum(sizes.values())
        if self.settings.states("interactions") or all(
            sizes[left] * sizes[right] <= room for left, right in formula.interactions
        ):
            return formula
        caught, kept = records.among(records.catch > 0), []
        room = MOST_COLUMNS - Design.main_effects(caught).width
        for pair, term in zip(
            formula.interactions, interaction_terms(caught, formula.interactions), strict=True
        ):
            if term.size <= room:
                kept.append(pair)
                continue
            self.left_out[term.name] = "too many levels"
            message = (
                f"{term.name} was left out, since it has {term.size:,} levels. Set interactions without it."
            )
            self.warnings.append(CodedWarning("column-passed-over", message))
        return formula._replace(interactions=tuple(kept))

    def _term_called(self, name: str, terms: list[LogbookTerm], is_stated: bool) -> str | None:
        """Return the term that one side of an interaction names, or None if that term was left out."""
        if key(name) == key(YEAR) or key(name) == key(self.year.name):
            return YEAR
        column = self.finder.find(name, "interactions") if is_stated else None
        for term in terms:
            is_of_kind = not is_stated and vocabulary.logbook_rank(term.name, name) is not None
            if is_of_kind or key(term.name) == key(name) or term.column is column:
                return term.name
        if is_stated and not (column and column.name in self.left_out):
            raise SettingError(
                "interactions",
                f'interactions names "{name[:60]}", which is not a term. The terms are '
                f"{listed([YEAR, *(term.name for term in terms)])}. Add it to terms, or take it out.",
            )
        return None

    def with_areas(self, factors: list[Factor], formula: ModelFormula) -> list[Factor]:
        """Return the factors, giving the one that interacts with Year the area of each of its levels."""
        stated_areas = syntax.named_numbers_in(self.settings.logbook.areas, "areas", "10: 8520; 20: 7596")
        partners = [name for pair in formula.interactions if YEAR in pair for name in pair if name != YEAR]
        if not partners:
            if stated_areas:
                self.warnings += _unused_setting("areas", ["an interaction with Year"])
            return factors
        if len(partners) > 1 or not is_public(partners[0]):
            raise SettingError(
                "interactions",
                f"Year may interact with one term that has areas, such as Zone, and not with {listed(partners)}.",
            )
        zones = next(factor for factor in factors if factor.name == partners[0])
        weighted = replace(zones, areas=_areas_of(zones, stated_areas))
        fished = set(map(label_of, zones.labels))
        unfished = [f"{zones.name} {label}" for label, _ in stated_areas if label_of(label) not in fished]
        self.warnings += _unused_setting("areas", unfished)
        return [weighted if factor is zones else factor for factor in factors]


def _areas_of(zones: Factor, stated_areas: list[tuple[str, float]]) -> Array:
    """Return the area of each zone. Raises `SettingError` if a zone has none, or two."""
    areas: dict[object, float] = {}
    for label, area in stated_areas:
        if areas.setdefault(label_of(label), area) != area:
            raise SettingError("areas", f"areas has {zones.name} {label} twice. Keep one.")
    if lacking := [label for label in zones.labels if label_of(label) not in areas]:
        raise SettingError(
            "areas",
            f"With Year:{zones.name}, the index adds up the levels of {zones.name} by area, but areas has none "
            f"for {some_of(lacking)}. Give them all, as in areas = {lacking[0]}: 8520; ...",
        )
    return np.array([areas[label_of(label)] for label in zones.labels])


def _blank_term(name: str) -> CodedWarning:
    return CodedWarning(
        "column-passed-over",
        f"{name} is blank in every record that was selected, so the model does without it. Fill it in, or set terms.",
    )


def _unused_setting(setting: str, subjects: list[str]) -> Iterator[CodedWarning]:
    if subjects:
        yield UnusedSetting.about(
            [setting], f"{setting} is for {some_of(subjects)}, which the model does not have."
        )


def _unclassed_measurement(term: LogbookTerm, rows: Array) -> Iterator[CodedWarning]:
    """Warn of a term that looks like a measurement, but whose every value is a level of its own."""
    if sum(isinstance(label, float) for label in term.levels.labels) <= _MOST_MEASURED_LEVELS:
        return
    labels = [term.levels.labels[level] for level in term.levels.among(rows)]
    figures = [label for label in labels if isinstance(label, float)]
    is_measured = vocabulary.has_any(term.name, vocabulary.POSITION | {"depth"})
    if len(figures) > _MOST_MEASURED_LEVELS and (is_measured or not all(map(float.is_integer, figures))):
        yield CodedWarning(
            "assumed-column",
            f"Each of the {len(figures):,} values of {term.name} was fitted as a level of its own. If it is a "
            "measurement, give it a width in classes.",
        )
