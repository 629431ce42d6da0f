"""A logbook's table and settings -> the records that the model is given."""

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError, refuse
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks import selection, syntax
from tier4cli.inputs.logbooks.catches import catches_of
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.merging import ShotKey
from tier4cli.inputs.logbooks.request import LogbookRequest
from tier4cli.inputs.logbooks.selection import Filter
from tier4cli.inputs.logbooks.sieve import Sieve, record_rows
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.inputs.logbooks.terms import LogbookTerm, TermReader
from tier4cli.inputs.logbooks.values import Figures, figures_of, levels_of, years_of
from tier4cli.model.settings.logbook import OFF, SAME
from tier4cli.standardisation.records import DELTA_MODELS, YEAR, Drop, Factor, Records


class Shots:
    """A logbook's records, sieved in the order that the report gives. Raises `SettingError` or `InputError`."""

    def __init__(self, request: LogbookRequest, table: RecordTable) -> None:
        self.request, self.settings, self.finder = request, request.settings.logbook, ColumnFinder(table)
        self.is_delta = self.settings.distribution in DELTA_MODELS
        self.years = years_of(table, self.finder.required(YEAR, self.settings.logbook_year, "logbook_year"))
        self.catch = self._figures("Catch", "logbook_catch")
        self.effort = (
            None if self.settings.logbook_effort == OFF else self._figures("Effort", "logbook_effort")
        )
        self.columns = [figures.column for figures in (self.years, self.catch, self.effort) if figures]
        rows = record_rows(table, *self.columns)
        self.filters = self._filters(rows)
        self.catches = catches_of(self.finder, self.catch, rows, self.filters)
        self.sieve = Sieve(rows, self.catches.values)
        self.read = Drop("Read", len(rows), self.sieve.total_left)
        typed_key = self.settings.logbook_shot
        self.key = ShotKey.of(self.finder, typed_key, self.years.column) if typed_key else None
        self.term_reader = TermReader(self.finder, request.settings, self.years.column)
        self.terms = self._sifted_terms()
        self.complete = self.rows
        """The positions of the records that were selected, and that lack nothing."""
        self.share_caught = self._keep_large_and_core()
        self.records = self._records()

    @property
    def rows(self) -> Array:
        """The position in the table of each record that is left."""
        return self.sieve.rows

    def _figures(self, kind: str, setting: str) -> Figures:
        settings = self.request.settings
        column = self.finder.required(kind, settings[setting], setting)
        return figures_of(self.finder.table, column, settings, timed=kind == "Effort")

    def _filters(self, rows: Array) -> list[Filter]:
        """Return the filters of `logbook_select`, after the one that the stock's name implies, if any."""
        request = self.request
        filters = selection.filters_of(self.finder, request, selection.SELECT, self.years)
        by_name = selection.stock_filter(
            self.finder, filters, request.names, rows, must_match=request.is_shared
        )
        self.is_chosen_by_stock = bool(by_name or (filters and self.settings.logbook_select == SAME))
        if by_name is None:
            return filters
        selection.check_one_species(by_name, request)
        return [by_name, *filters]

    def _sifted_terms(self) -> list[LogbookTerm]:
        """Leave one complete record for each shot that is selected. Return the model's terms."""
        key = self.key
        of_rows = [
            chosen for chosen in self.filters if key and self.is_delta and key.is_of_rows(chosen.column)
        ]
        self._select([chosen for chosen in self.filters if not any(chosen is other for other in of_rows)])
        problems = [
            *self.years.problems(self.rows),
            *self.catch.problems(selection.matching(of_rows, self.rows)),
        ]
        refuse([*problems, *(self.effort.problems(self.rows) if self.effort else ())])
        if key is None:
            return self._drop_incomplete()
        merged_rows = self._merge(key, of_rows)
        terms = self._drop_incomplete()
        if self.settings.shot_rows == "add":
            for term in (*terms, *self.term_reader.constant):
                remedy = f"Add {term.name} to logbook_shot, or leave it out of terms."
                key.check_alike(merged_rows, term.name, term.levels.codes[merged_rows], remedy)
        return terms

    def _select(self, filters: list[Filter]) -> None:
        """Drop the records outside these filters, `through` and `depth_range`, and those of `logbook_exclude`."""
        sieve, settings = self.sieve, self.request.settings
        for chosen in filters:
            sieve.keep(chosen.matches[self.rows], chosen.in_words("is not"))
        if (through := settings.data.through) is not None:
            is_later = self.years.values[self.rows] > through  # a blank year is dropped under its own reason
            sieve.keep(~is_later, f"After {through}")
        if bounds := syntax.bounds_in(self.settings.depth_range, "depth_range", "0-600"):
            column = self.finder.use(self.finder.named("Depth", "depth_range"), "the selection")
            figures = figures_of(self.finder.table, column, settings)
            refuse(figures.problems(self.rows))
            (least, most), depths = bounds, figures.values[self.rows]
            sieve.keep(
                (depths >= least) & (depths <= most), f"{column.name} is not from {least:g} to {most:g}"
            )
        for excluded in selection.filters_of(self.finder, self.request, selection.EXCLUDE, self.years):
            sieve.keep(~excluded.matches[self.rows], excluded.in_words("is"))

    def _merge(self, key: ShotKey, of_rows: list[Filter]) -> Array:
        """Leave one record for each shot, and return the positions of the rows that those stand for.

        `of_rows` are the filters that choose among a shot's rows, and that a shot may miss without being dropped.
        """
        self.sieve.require(key.codes[self.rows] >= 0, f"No {YEAR} or {key.name}")
        self.sieve.check_any_left()
        key.check(self.rows, self.effort)
        if of_rows:
            key.count_misses(self.sieve, of_rows)
        rows = self.rows
        key.merge(self.sieve, self.effort, adds=self.settings.shot_rows == "add")
        return rows

    def _drop_incomplete(self) -> list[LogbookTerm]:
        """Drop the records that lack an effort, a catch, a year or a term. Return the model's terms."""
        sieve = self.sieve
        if self.effort:
            sieve.require(self.effort.values[self.rows] > 0, "No positive effort")
        sieve.require(~np.isnan(sieve.catch), "A blank catch")
        sieve.require(~np.isnan(self.years.values[self.rows]), f"No {YEAR}")
        sieve.check_any_left()
        terms = self.term_reader.terms(self.rows)
        for term in terms:
            sieve.require(term.levels.codes[self.rows] >= 0, f"No {term.name}")
        sieve.check_any_left()
        return terms

    def _keep_large_and_core(self) -> dict[int, float]:
        """Apply `min_catch`, and then keep the core fleet.

        Return each year's share of that fleet's shots with any catch, which `min_catch` must not hide.
        """
        is_caught = self.sieve.catch > 0
        if least := self.settings.min_catch:
            self._drop_small(least)
        is_counted = np.ones(len(self.complete), dtype=bool)
        if self.settings.core_years or self.settings.states("core_records"):
            is_counted = self._keep_core()[self.complete]
        year = self._year(self.complete[is_counted])
        shares = np.bincount(year.codes, is_caught[is_counted]) / np.bincount(year.codes)
        return dict(zip(year.labels.tolist(), shares.tolist(), strict=True))

    def _drop_small(self, least: float) -> None:
        if self.is_delta:
            raise SettingError(
                "min_catch",
                "min_catch would drop the shots with no catch, which a delta model needs. Turn it off, or set "
                "distribution to lognormal or gamma.",
            )
        if self.catches.factor is None:
            raise SettingError(
                "min_catch",
                f"min_catch is in the unit of {self.catch.column.name}, which has several. Convert them to one.",
            )
        is_large = self.sieve.catch >= least * self.catches.factor * (1 - 1e-12)  # added catches are rounded
        self.sieve.keep(is_large, f"{self.catch.column.name} is under {least:g}")
        self.sieve.check_any_left("min_catch")

    def _keep_core(self) -> Array:
        """Keep the vessels with enough records in enough years. Return whether each line is of one of them."""
        years, records = self.settings.core_years or 1, self.settings.core_records
        setting = "core_years" if self.settings.core_years else "core_records"
        if (column := self.finder.find("Vessel", setting)) is None:
            raise SettingError(setting, f'{setting} needs a column of vessels. Head it "Vessel".')
        vessels = levels_of(self.finder.use(column, "the selection"))
        is_fitted = (self.is_delta | (self.sieve.catch > 0)) & (vessels.codes[self.rows] >= 0)
        year, count = self._year(self.rows[is_fitted]), len(vessels.labels)
        cells = year.codes * count + vessels.codes[self.rows[is_fitted]]
        counts = np.bincount(cells, minlength=year.size * count).reshape(year.size, count)
        is_core = np.append((counts >= records).sum(axis=0) >= years, False)[vessels.codes]  # a blank is -1
        reason = f"Not a core vessel, with {text.counted(records, 'record')} in each of {text.counted(years, 'year')}"
        self.sieve.keep(is_core[self.rows], reason)
        self.sieve.check_any_left(setting)
        return is_core

    def _year(self, rows: Array) -> Factor:
        since_earliest = (self.years.values[rows] - EARLIEST_YEAR).astype(np.intp)
        return Factor(YEAR, since_earliest, np.arange(EARLIEST_YEAR, LATEST_YEAR + 1)).among(slice(None))

    def _records(self) -> Records:
        rows = self.rows
        self.formula = self.term_reader.formula(self.terms)
        factors = self.term_reader.with_areas([term.factor(rows) for term in self.terms], self.formula)
        effort = self.effort.values[rows] if self.effort else np.ones(len(rows))
        records = Records(self._year(rows), self.sieve.catch, effort, tuple(factors), self._vessel(factors))
        self.formula = self.term_reader.within_limit(self.formula, records)
        return records

    def _vessel(self, factors: list[Factor]) -> Factor | None:
        """Return each record's vessel, by which errors are clustered even if it is no term.

        The records with no vessel are then taken for one more.
        """
        for factor in factors:
            if vocabulary.logbook_rank(factor.name, "Vessel") is not None:
                return factor
        for column in self.finder.of_kind("Vessel"):
            levels = levels_of(column)
            if levels.among(self.rows):
                self.finder.use(column, "the clusters")
                return Factor(column.name, levels.codes + 1, np.arange(len(levels.labels) + 1)).among(
                    self.rows
                )
        return None
