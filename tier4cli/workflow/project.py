"""The one way from files to advice."""

import copy
import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.batch import combine
from tier4cli.advice.procedure import with_idle_settings_marked
from tier4cli.advice.revisions import previous_results
from tier4cli.base import frames, text
from tier4cli.base.errors import InputError, Place, Problem
from tier4cli.inputs.decisions import read_record
from tier4cli.inputs.files import paths_of
from tier4cli.inputs.frames import TableLike
from tier4cli.inputs.logbooks.ahead import fit_ahead
from tier4cli.inputs.meeting import MEETING_FILE, advice_year_in, meeting_from
from tier4cli.inputs.sensitivities import checked_what_ifs
from tier4cli.inputs.sensitivities import named_runs as named_runs
from tier4cli.model.decisions import DecisionRecord
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import Stated, build_settings, layered
from tier4cli.model.settings import state as state_settings
from tier4cli.model.stock import Stock, WhatIf
from tier4cli.workflow.baseline import Baseline, baseline_at
from tier4cli.workflow.cases import Assessor, StockCase, check_named
from tier4cli.workflow.results.advice import Advice, StockAdvice
from tier4cli.workflow.results.check import Check
from tier4cli.workflow.sources import Source, sources_of

if TYPE_CHECKING:
    from tier4cli.workflow.results.decided import Decided
    from tier4cli.workflow.results.indices import CpueIndices
    from tier4cli.workflow.results.simulated import FisherySimulation
    from tier4cli.workflow.rollover.rolling import RolledForward
    from tier4cli.workflow.workers import Progress

StockLike: TypeAlias = "TableLike | Stock"
"""What Python's callers may give for a stock."""
_SECONDS_A_SOURCE = 0.06


class Project:
    """A fishery's stocks, their settings, the decisions on record, and last year's results.

    Nothing is read until it is needed, and then it is read afresh, so a project follows its files as they change.

    Args:
        stocks: A folder of stocks, a stock's or a fishery's file, a DataFrame or a `Stock`; or a list of those.
        catch, discards, state, cpue, lengths: A file or DataFrame of that series alone.
        stock_list: A file or DataFrame with a row for each stock of a fishery, and a column for each setting.
        decisions: The record of decisions, as a file or DataFrame. By default, any decisions.csv beside the stocks.
        previous: Last year's results, as their folder, JSON file or `Advice`; or else last year's stocks.
        settings: Values by name, for every stock. They outrank those in the files.
        sensitivities: What-ifs to show beside the base case: for each name, the settings that it changes.

    Raises:
        InputError: If a setting is unknown, or its value is not allowed.
    """

    def __init__(
        self,
        stocks: "StockLike | Iterable[StockLike] | None" = None,
        *,
        catch: "TableLike | None" = None,
        discards: "TableLike | None" = None,
        state: "TableLike | None" = None,
        cpue: "TableLike | None" = None,
        lengths: "TableLike | None" = None,
        stock_list: "TableLike | None" = None,
        decisions: "TableLike | None" = None,
        previous: str | PathLike[str] | Advice | None = None,
        settings: Mapping[str, object] | None = None,
        sensitivities: Mapping[str, Mapping[str, object]] | None = None,
    ) -> None:
        shared = paths_of(
            None, catch=catch, discards=discards, state=state, cpue=cpue, lengths=lengths, stocks=stock_list
        )
        self.sources = sources_of(stocks, shared, decisions)
        if not isinstance(previous, str | PathLike | Advice | None):
            raise InputError.at(Place("previous"), "Give last year's results as a path, or as an Advice.")
        self.previous = Path(previous) if isinstance(previous, str | PathLike) else previous
        self.overrides = state_settings(settings or {})
        self.what_ifs = checked_what_ifs(sensitivities or {})
        self._by_stock: Mapping[str, Mapping[str, Stated]] = {}
        build_settings(self.overrides)  # a mistyped setting is then one fault, and not one for each stock

    def __repr__(self) -> str:
        named = [source.name if isinstance(source, Stock) else str(source) for source in self.sources.named]
        named += map(str, self.sources.shared.values())
        return f"Project({', '.join(map(repr, named[:3]))}{', ...' if len(named) > 3 else ''})"

    def _repr_html_(self) -> str:
        rows = [{"setting": name, "value": stated.value} for name, stated in self.overrides.items()]
        return frames.as_html(self, frames.of_rows(rows, ["setting", "value"]))

    def with_settings(self, settings: Mapping[str, object]) -> "Project":
        """A copy of the project with more settings, which outrank its own. Raises `InputError` for a bad one."""
        project = copy.copy(self)
        project.overrides = layered(self.overrides, state_settings(settings))
        build_settings(project.overrides)
        return project

    def assess(
        self, *, risk: bool = False, jobs: int | None = 1, progress: "Progress | None" = None
    ) -> Advice:
        """Assess every stock and quota group, as `tier4 batch` does.

        A stock that cannot be assessed stops no other: it is in the advice's `failed`, and in its table.

        Args:
            risk: Also simulate each stock's first scenario, for `chance_under_limit` and `risk` in the table.
            jobs: How many processes to use; None for as many as the work is worth. With more than one, a script
                must call this under `if __name__ == "__main__":`.
            progress: A function to call with what is being done, and the share of it that is finished.

        Raises:
            InputError: If there is no stock's file, or the record or last year's results cannot be read.
        """
        baseline = self.baseline()
        assessor = self.assessor(baseline)
        advice = self._advice(self._cases(assessor, jobs, progress), baseline, assessor.record)
        if not risk:
            return advice
        from tier4cli.workflow.risks import with_risks  # an assessment does not wait for it

        return Advice(self, advice.cases, with_risks(advice.batch, jobs, progress), baseline)

    def simulate(
        self,
        *,
        rules: str | Sequence[str] = (),
        scenarios: str | Sequence[str] = (),
        stress: bool = False,
        vary: Mapping[str, object] | None = None,
        replicates: int | None = None,
        seed: int | None = None,
        jobs: int | None = 1,
        progress: "Progress | None" = None,
    ) -> "FisherySimulation":
        """Simulate every stock, as `tier4 simulate` does for a folder. The arguments are those of `simulate`.

        A stock that cannot be simulated stops no other: it is in the result's `failed`.

        Raises:
            InputError: If the request is impossible, or as `assess` does.
        """
        from tier4cli.workflow.results.simulation import request_of, simulate_fishery

        request = request_of(rules, scenarios, stress=stress, vary=vary, replicates=replicates, seed=seed)
        return simulate_fishery(self, request, jobs, progress)

    def check(self, *, progress: "Progress | None" = None) -> Check:
        """Find every problem and warning that `assess` would meet, as `tier4 check` does. It raises none.

        Args:
            progress: A function to call with what is being done, and the share of it that is finished.
        """
        refusal: list[Problem] = []
        try:
            self.meeting()
        except InputError as error:  # it would stop the paper, but hides nothing of the stocks
            refusal += error.problems
        try:
            return Check(self.assess(progress=progress), refusal)
        except InputError as error:
            return Check(None, list(dict.fromkeys([*error.problems, *refusal])))

    def standardise(self, *, progress: "Progress | None" = None) -> "CpueIndices":
        """Make the CPUE index of every stock that names a logbook, as `tier4 standardise` does for a fishery.

        A stock whose index cannot be made stops no other: it is in the result's `failed`.

        Args:
            progress: A function to call with what is being done, and the share of it that is finished.

        Raises:
            InputError: If no stock names a logbook.
        """
        from tier4cli.workflow.results.indices import indices_of

        return indices_of(self, progress)

    def decide(
        self,
        stock: str | None = None,
        *,
        rest: bool = False,
        rule: str | None = None,
        years: int | None = None,
        step_down: float | None = None,
        rbc: float | None = None,
        tac: float | None = None,
        roll_over: bool = False,
        case: str | None = None,
        reason: str | None = None,
        meeting: str | None = None,
        replace: bool = False,
    ) -> "Decided":
        """Add what a meeting decided to the record, as `tier4 decide` does. With no figures, the rule's are accepted.

        Args:
            stock: A stock or a quota group, in any capitals.
            rest: In place of `stock`, accept the rule's figures for every stock that is due.
            rule: Which rule it is for, if the stock is run under two.
            years, step_down: How long the TAC stands, and the share of it that is taken off in each later year.
            rbc, tac: The agreed figures, in the stock's units.
            roll_over: Repeat last year's RBC and TAC.
            case: The name of a sensitivity to adopt.
            reason: Why. Anything but acceptance needs it.
            meeting: Who decided. By default, the `meeting` of meeting.toml.
            replace: Allow a decision that stands for this year to be changed.

        Returns:
            The rows that were written, as `table`, and the record's `path`.

        Raises:
            InputError: If the decision cannot be recorded. The record is then as it was.
        """
        from tier4cli.workflow.deciding.deciding import drafting  # an assessment does not wait for it
        from tier4cli.workflow.deciding.ruling import Ruling

        ruling = Ruling(
            stock, rest, rule, years, step_down, rbc, tac, roll_over, case, reason, meeting, replace
        )
        with drafting(self, ruling) as decided:
            return decided

    def roll_forward(self, target: str | PathLike[str]) -> "RolledForward":
        """Write next year's workbooks from a project of one folder or file, as `tier4 new --from` does.

        Args:
            target: Next year's folder; or for one file, next year's workbook. No file is ever replaced.

        Returns:
            What was written, as `paths`. Its text also has what was left behind, and a checklist.
        """
        from tier4cli.workflow.rollover.rolling import roll_forward  # XlsxWriter is slow to import

        return roll_forward(self, Path(target))

    # The rest is private to the package.

    def assess_with_open_files(self) -> Advice:
        """Assess as `assess` does, in this process, so that each case keeps what it was read from."""
        baseline = self.baseline()
        assessor, sources = self.assessor(baseline), self.sources.find(self.overrides)
        self.fit_logbooks(sources)
        cases = [case for source in sources for case in assessor.cases(source)]
        return self._advice(cases, baseline, assessor.record)

    def fit_logbooks(self, sources: Iterable[Source], progress: "Progress | None" = None) -> bool:
        """Standardise any long logbooks for all the stocks of these sources at once. Return whether there were any."""
        files = (source for source in sources if not isinstance(source, Stock))
        return fit_ahead(files, self.overrides, self.what_ifs, progress)

    def assess_alone(self, *, progress: "Progress | None" = None) -> StockAdvice:
        """Assess the project's one stock apart from any quota group, as `tier4 assess` does. Raises `InputError`."""
        stock, baseline = self.only_stock(progress), self.baseline()
        assessor = self.assessor(baseline)
        assessment = assessor.assess(stock, is_alone=True)
        return StockAdvice(with_idle_settings_marked([assessment])[0], assessor.record, baseline)

    def only_stock(self, progress: "Progress | None" = None) -> Stock:
        """The one stock that the project's file and settings call for. Raises `InputError`."""
        if len(self.sources.named) > 1:
            raise InputError.at(Place("stock"), "Several stocks were given. Give one.")
        source = self.sources.only()
        if progress:
            self.fit_logbooks([source], progress)
        return Assessor(self.overrides, self.what_ifs).read_only(source)

    def readable_stocks(self) -> Iterator[Stock]:
        """Each stock that can be read, without assessing it."""
        sources = self.sources.find(self.overrides)
        self.fit_logbooks(sources)
        for source in sources:
            for read in Assessor(self.overrides).reads(source):
                if isinstance(read.result, Stock):
                    yield read.result

    def baseline(self) -> Baseline:
        """Last year's results. Raises `InputError`."""
        if isinstance(self.previous, Advice):
            return Baseline(None, tuple(previous_results(self.previous.to_dict(), Place("previous"))))
        return baseline_at(self.previous, self) if self.previous else Baseline()

    def meeting(self, **title_page: Any) -> Meeting:
        """The title page, from any meeting.toml and from these values, which outrank it. Raises `InputError`."""
        return meeting_from(self.sources.beside(MEETING_FILE), **title_page)

    def record(self) -> DecisionRecord:
        """The decisions on record, with any year that meeting.toml advises on. Raises `InputError`."""
        advice_year = advice_year_in(self.sources.beside(MEETING_FILE))
        return dataclasses.replace(read_record(self.sources.records()), advice_year=advice_year)

    def before_first_decision(self) -> "Project":
        """A copy that does not mind if the record that was named is yet to be made."""
        project = copy.copy(self)
        project.sources = dataclasses.replace(self.sources, may_lack_record=True)
        return project

    def with_settings_by_stock(self, by_stock: Mapping[str, Mapping[str, Stated]]) -> "Project":
        """A copy whose `assess` gives some stocks, by name, settings of their own. Raises `InputError`."""
        project = copy.copy(self)
        project._by_stock = by_stock
        for settings in by_stock.values():
            build_settings(settings)
        return project

    def with_what_ifs(self, what_ifs: Iterable[WhatIf]) -> "Project":
        """A copy with more sensitivities, each of which replaces any namesake."""
        project = copy.copy(self)
        project.what_ifs = [*self.what_ifs, *what_ifs]
        return project

    def assessor(self, baseline: Baseline) -> Assessor:
        by_stock: dict[str, dict[str, Stated]] = {}
        for name, settings in self._by_stock.items():
            by_stock.setdefault(text.name_key(name), {}).update(settings)
        return Assessor(self.overrides, self.what_ifs, baseline.results or (), self.record(), by_stock)

    def _advice(self, cases: list[StockCase], baseline: Baseline, record: DecisionRecord) -> Advice:
        batch = combine([case.outcome for case in cases], baseline.results, record)
        return Advice(self, cases, batch, baseline)

    def _cases(self, assessor: Assessor, jobs: int | None, progress: "Progress | None") -> list[StockCase]:
        from tier4cli.workflow.workers import Workers  # one stock need not wait for multiprocessing

        sources = self.sources.find(self.overrides)
        if self.fit_logbooks(sources, progress):
            jobs = 1  # another process would have to read the logbook again
        with Workers(jobs, progress) as workers:
            by_source = workers.map(
                assessor.portable_cases, sources, "Assessing", _SECONDS_A_SOURCE * len(sources)
            )
        cases = [case for of_source in by_source for case in of_source]
        check_named(self._by_stock, cases)
        return cases


def assess(stock: Stock) -> Assessment:
    """Apply a stock's harvest rule and the steps to its TAC, and run its sensitivities, as `tier4 assess` does.

    The stock is assessed alone, under any decisions.csv beside its file. For a quota group's TAC, another record of
    decisions, or to compare with last year, use a `Project`.

    Raises:
        InputError: If the stock's data and settings do not allow its rule to be applied.
    """
    return Project(stock).assess_alone().assessment
