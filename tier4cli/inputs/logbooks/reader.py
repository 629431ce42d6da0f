"""A logbook and its settings -> its index."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, InputError, SettingError, UnusedSetting, placing_errors, refuse
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks import losses, plausibility, syntax
from tier4cli.inputs.logbooks.catches import catches_of
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.evidence import spare_terms
from tier4cli.inputs.logbooks.opening import open_records
from tier4cli.inputs.logbooks.request import LogbookRequest
from tier4cli.inputs.logbooks.selection import Filter, Sieve, filters_of, is_record, stock_filter
from tier4cli.inputs.logbooks.sizes import landed_fish, reused_trips
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.inputs.logbooks.terms import LogbookTerm, TermReader
from tier4cli.inputs.logbooks.text_files import Progress
from tier4cli.inputs.logbooks.values import figures_of, has_dates, levels_of, years_of
from tier4cli.inputs.logbooks.withholding import without_vessels
from tier4cli.model.logbook import FISH, StandardisedLogbook
from tier4cli.standardisation.checks import Evidence
from tier4cli.standardisation.index import standardise
from tier4cli.standardisation.records import DELTA_MODELS, YEAR, Drop, Factor, Records
from tier4cli.standardisation.repeats import CodedColumn
from tier4cli.standardisation.results import Check
from tier4cli.standardisation.sizes import size_classes


def standardised(request: LogbookRequest, progress: Progress | None = None) -> StandardisedLogbook:
    """Read the logbook that a request names, and make its index and any size classes.

    Raises `InputError`. A fault in the size classes alone is kept in the result, since a rule may not need
    them.
    """
    table = open_records(request.path, progress, request.settings.logbook.logbook_sheet)
    with _placed_and_withheld(request, table):
        shots = _Shots(request, ColumnFinder(table))
        logbook = shots.standardised()
    if request.sizes is None:
        return logbook
    try:
        with _placed_and_withheld(request, table):
            return shots.with_sizes(logbook, request.sizes, progress)
    except InputError as error:
        return replace(logbook, size_problems=error.problems)


@contextmanager
def _placed_and_withheld(request: LogbookRequest, table: RecordTable) -> Iterator[None]:
    """Give any refusal the place of its setting, and take the names of vessels out of it."""
    try:
        with placing_errors(lambda name: request.place_of(name) or table.sheet.whole):
            yield
    except InputError as error:
        raise without_vessels(error, table) from None


class _Shots:
    """A logbook's records, sieved in the order that the report gives."""

    def __init__(self, request: LogbookRequest, finder: ColumnFinder) -> None:
        self.request, self.finder = request, finder
        table, settings, stated = finder.table, request.settings, request.settings.logbook
        self.years = years_of(table, finder.required(YEAR, stated.logbook_year, "logbook_year"))
        self.catch = figures_of(
            table, finder.required("Catch", stated.logbook_catch, "logbook_catch"), settings
        )
        self.effort = figures_of(
            table, finder.required("Effort", stated.logbook_effort, "logbook_effort"), settings
        )
        self.is_record = is_record(table, self.years, self.catch, self.effort)
        self.filters = self._filters()
        self.catches = catches_of(finder, self.catch, self._passing(self.filters))
        self.sieve = Sieve(self.is_record, np.nan_to_num(self.catches.values))
        self._select()
        self.selected = self.sieve.kept
        self.selecting_steps = len(self.sieve.drops)
        self.term_reader = TermReader(finder, settings, self.years.column)
        self.terms = self._drop_incomplete()
        self.formula = self.term_reader.formula(self.terms)
        self.records = self._records()
        rows, in_use = (
            np.flatnonzero(self.sieve.kept),
            (self.years.column, self.catch.column, self.effort.column),
        )
        self.spare = {
            column: column.among(rows) for column in table.columns if column.name and column not in in_use
        }

    def _passing(self, filters: Sequence[Filter]) -> Array:
        """Return whether each line is a record that all these filters want."""
        return np.logical_and.reduce([self.is_record, *(record_filter.wanted for record_filter in filters)])

    def _filters(self) -> list[Filter]:
        """Return the filters of `logbook_select`, after the one that the stock's name implies, if any."""
        request = self.request
        stated = request.stated["logbook_select"] if request.settings.states("logbook_select") else None
        filters = list(filters_of(self.finder, stated))
        by_name = stock_filter(
            self.finder, filters, request.names, self._passing(filters), must_match=request.is_shared
        )
        self.is_chosen_by_name = by_name is not None
        return [by_name, *filters] if by_name else filters

    def _select(self) -> None:
        """Drop the records outside `logbook_select`, `through` and `depth_range`."""
        sieve, settings = self.sieve, self.request.settings
        for record_filter in self.filters:
            sieve.keep(record_filter.wanted, record_filter.reason_to_drop)
        if (through := settings.data.through) is not None:
            is_later = self.years.values > through  # a blank year is not, and is dropped under its own reason
            sieve.keep(~is_later, f"After {through}")
        if bounds := syntax.bounds_in(settings.logbook.depth_range, "depth_range", "0-600"):
            column = self.finder.use(self.finder.named("Depth", "depth_range"), "the selection")
            depths = figures_of(self.finder.table, column, settings)
            least, most = bounds
            refuse(depths.problems(sieve.kept))
            is_within = (depths.values >= least) & (depths.values <= most)
            sieve.keep(is_within, f"{column.name} is not from {least:g} to {most:g}")

    def _drop_incomplete(self) -> list[LogbookTerm]:
        """Drop the records that lack an effort, a catch, a year or a term. Return the model's terms."""
        sieve = self.sieve
        refuse(
            problem
            for figures in (self.years, self.catch, self.effort)
            for problem in figures.problems(sieve.kept)
        )
        sieve.keep(self.effort.values > 0, "No positive effort")
        sieve.keep(~np.isnan(self.catch.values), "A blank catch")
        sieve.keep(~np.isnan(self.years.values), f"No {YEAR}")
        self._check_any_left()
        terms = self.term_reader.terms(sieve.kept)
        for term in terms:
            sieve.keep(term.levels.codes >= 0, f"No {term.name}")
        self._check_any_left()
        return terms

    def _check_any_left(self) -> None:
        if not self.sieve.kept.any():
            lost = "; ".join(f"{drop.reason}: {drop.records:,}" for drop in self.sieve.drops if drop.records)
            raise SettingError(
                "logbook_select", f"No record is left. Those dropped were: {lost or 'all notes'}."
            )

    def _records(self) -> Records:
        kept = np.flatnonzero(self.sieve.kept)
        since_earliest = np.where(self.sieve.kept, self.years.values - EARLIEST_YEAR, 0).astype(np.intp)
        year = Factor(YEAR, since_earliest, np.arange(EARLIEST_YEAR, LATEST_YEAR + 1)).among(kept)
        factors = self.term_reader.with_areas([term.factor(kept) for term in self.terms], self.formula)
        return Records(
            year, self.catches.values[kept], self.effort.values[kept], tuple(factors), self._vessel(factors)
        )

    def _vessel(self, factors: list[Factor]) -> Factor | None:
        """Return each record's vessel, by which errors are clustered even if it is no term.

        The records with no vessel are then taken for one more.
        """
        for factor in factors:
            if vocabulary.logbook_rank(factor.name, "Vessel") is not None:
                return factor
        for column in self.finder.of_kind("Vessel"):
            levels = levels_of(column)
            if levels.among(self.sieve.kept):
                self.finder.use(column, "the clusters")
                vessel = Factor(column.name, levels.codes + 1, np.arange(len(levels.labels) + 1))
                return vessel.among(self.sieve.kept)
        return None

    def standardised(self) -> StandardisedLogbook:
        """Fit the model, and return its index with the account of the records."""
        request, table, records = self.request, self.finder.table, self.records
        if self.formula.distribution in DELTA_MODELS and records.catch.all() and request.sizes is None:
            raise SettingError(
                "distribution",
                "A delta model needs the shots that caught nothing, but no record has a catch of zero. Add those "
                "shots, or set distribution to lognormal.",
            )
        index = standardise(records, self.formula, self._evidence())
        return StandardisedLogbook(
            name=request.names[0],
            files=(table.file, *request.files),
            place=table.sheet.whole,
            catch=self.catch.column.place,
            rate=f"{self.catch.column.name} / {self.effort.column.name}",
            stated=request.stated,
            settings=request.settings,
            resolved=self._resolved_settings(),
            units=self.catches.units,
            read=Drop("Read", int(self.is_record.sum()), float(self.sieve.catch[self.is_record].sum())),
            drops=(*self.sieve.drops, *index.drops),
            other_lines=int(table.is_filled.sum() - self.is_record.sum()),
            duplicates=table.duplicates(self.sieve.kept),
            left_out=self.term_reader.left_out,
            is_chosen_by_name=self.is_chosen_by_name,
            fates=tuple(self.finder.fates()),
            other_sheets=tuple(sheet.name for sheet in table.other_sheets),
            index=index,
            is_by_date=has_dates(self.years.column),
            warnings=(
                *self._losses(),
                *self._doubts(index.checks),
                *self._unmatched_select(),
                *self.term_reader.warnings,
                *index.warnings,
            ),
        )

    def _evidence(self) -> Evidence:
        records, in_model = self.records, [term.column for term in self.terms]
        kinds = ("Vessel", "Date", "Month", "Zone", "Depth")
        of_a_shot = [column for kind in kinds for column in self.finder.of_kind(kind) if column in self.spare]
        caught = np.bincount(records.year.codes, records.catch > 0) / np.bincount(records.year.codes)
        return Evidence(
            spare_terms([spare for column, spare in self.spare.items() if column not in in_model], records),
            [CodedColumn(spare.name, spare.distinct[0]) for spare in self.spare.values()],
            [self.spare[column].distinct[0] for column in of_a_shot],
            dict(zip(records.year.labels.tolist(), caught.tolist(), strict=True)),
        )

    def _resolved_settings(self) -> dict[str, object]:
        """Return what the settings with defaults came to, for this logbook."""
        return {
            "logbook_year": self.years.column.name,
            "logbook_catch": self.catch.column.name,
            "logbook_effort": self.effort.column.name,
            "terms": ", ".join(term.name for term in self.terms) or None,
            "interactions": ", ".join(map(":".join, self.formula.interactions)) or None,
            "classes": "; ".join(f"{name}: {width:g}" for name, width in self.term_reader.widths.items())
            or None,
        }

    def _losses(self) -> Iterator[CodedWarning]:
        dropped_years = self.years.values[self.selected & ~self.sieve.kept]
        return losses.incomplete_records(
            self.records, dropped_years, self.sieve.drops[self.selecting_steps :]
        )

    def _doubts(self, checks: Sequence[Check]) -> Iterator[CodedWarning]:
        """Warn of records and settings that can be used, but may not be what was meant."""
        finder, kept, request = self.finder, self.sieve.kept, self.request
        yield from plausibility.odd_figures(self.records, self.catch, self.effort, kept)
        if not request.settings.states("terms"):
            yield from plausibility.uncleared_terms(
                [spare for column, spare in self.spare.items() if column not in finder.uses],
                self.term_reader.absent,
                checks,
            )
        if not any(column in finder.uses for column in finder.of_species):
            is_named = "stock" in request.stated and not request.stated["stock"].implied
            names = request.names if is_named else []
            yield from plausibility.doubtful_species(finder.of_species, kept & (self.sieve.catch > 0), names)
        if request.settings.states("size_cuts") and request.sizes is None:
            yield UnusedSetting.about(
                ["size_cuts", "sizes"], "size_cuts was not used, because sizes names no file of fish."
            )

    def _unmatched_select(self) -> Iterator[CodedWarning]:
        """Warn if `select` narrows the stock's own tables by a column that does not narrow the logbook.

        East's catch with the whole coast's CPUE is seldom meant.
        """
        chosen = {record_filter.column for record_filter in self.filters}
        for clause in self.request.clauses:
            for column in self.finder.table.columns:
                if text.key(column.name) != text.key(clause.column) or column in chosen or clause.family:
                    continue
                if not levels_of(column).has(clause.labels)[self.sieve.kept].all():
                    yield CodedWarning(
                        "assumed-column",
                        f"select narrows only a stock's own tables by {column.name}, so CPUE is from every "
                        f"{column.name} of the logbook. State the {column.name} that is meant in logbook_select.",
                    )

    def with_sizes(
        self, logbook: StandardisedLogbook, path: Path, progress: Progress | None
    ) -> StandardisedLogbook:
        """Return the logbook's result with its size classes, from the file of fish at `path`."""
        settings, table = self.request.settings, open_records(path, progress)
        cuts = syntax.bounds_in(settings.logbook.size_cuts, "size_cuts", "20, 68")
        landed = landed_fish(self.finder, self.sieve.kept, table, self.filters, logbook.name, settings)
        classes = size_classes(
            self.records, landed.trip, landed.fish, self.formula, cuts, logbook.units == FISH
        )
        warnings = [*reused_trips(self.records, landed), *classes.warnings]
        if not logbook.units:
            message = (
                f'"{self.catch.column.name}" was taken for a weight, and split among the size classes by weight. '
                'Head it "Catch (kg)" if it is one, or "Catch (number)" if it is a count.'
            )
            warnings.append(CodedWarning("assumed-column", message))
        return replace(
            logbook,
            files=(*logbook.files, table.file),
            fates=(*self.finder.fates(), *landed.fates),
            sizes=classes,
            unweighed=landed.unweighed,
            size_warnings=tuple(warning for warning in warnings if warning not in logbook.warnings),
        )
