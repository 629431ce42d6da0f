"""Simulate the stocks of a project, each from what stands for it. One that cannot be simulated stops no other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tier4cli.advice.groups import Failure
from tier4cli.base.errors import InputError
from tier4cli.inputs.decisions import record_for
from tier4cli.inputs.reader import StockRead
from tier4cli.model.settings import Stated
from tier4cli.simulation.agreed import Start, start_from
from tier4cli.simulation.fishery import FisheryResults
from tier4cli.simulation.options import error_in_option, with_options
from tier4cli.simulation.own_stock import plan_stock, with_baselines
from tier4cli.simulation.plan import Request, Spread, in_turn
from tier4cli.simulation.results import Results, results_of
from tier4cli.simulation.stock_warnings import unused_setting_warnings
from tier4cli.workflow.cases import StockCase, failure_of
from tier4cli.workflow.results.advice import Advice
from tier4cli.workflow.workers import Workers

SECONDS_A_REPLICATE = 0.002
"""Roughly what it costs to fit and run one replicate of one scenario."""


class Subject(NamedTuple):
    """A stock that is ready to be simulated."""

    file: str
    member: str | None
    """The stock's name, if it is one of a fishery's."""
    start: Start
    under_options: Sequence[Start]

    def failure(self, error: Exception) -> Failure:
        stock = self.start.stock
        return failure_of(StockRead(self.file, self.member, stock.settings.about.quota_group, stock), error)


def subjects_of(advice: Advice, request: Request) -> list[Subject | Failure]:
    """Each stock of a project as it was assessed, or what stops its simulation."""
    starts = list(_starts(advice))
    under_options = [_starts_under(option, advice, starts) for option in request.options]
    subjects: list[Subject | Failure] = []
    for case, start, *of_options in zip(advice.cases, starts, *under_options, strict=True):
        if isinstance(start, Failure):
            subjects.append(start)
            continue
        subject = Subject(case.file, case.member, start, of_options)
        errors = (
            error_in_option(outcome.problems, option)
            for outcome, option in zip(of_options, request.options, strict=True)
            if isinstance(outcome, Failure)
        )
        subjects.append(next(map(subject.failure, errors), subject))
    return subjects


def _starts(advice: Advice) -> Iterator[Start | Failure]:
    """Where each case's simulation starts. One that needs no assessment may have a rule whose data it lacks."""
    members = iter(advice)
    for case in advice.cases:
        if not isinstance(case.outcome, Failure):
            member = next(members)
            yield start_from(member, advice.batch.group_of(member))
        elif case.stock is None or _has_precedents(case, advice):
            yield case.outcome
        else:
            yield Start(case.stock)


def _has_precedents(case: StockCase, advice: Advice) -> bool:
    """Whether decisions or last year's results bear on a stock, so that it takes an assessment to say what stands."""
    if case.stock is None:
        return False
    try:
        record = record_for(case.stock, advice.batch.record)
    except InputError:
        return True
    return bool(record.of_stock or record.of_group or advice.baseline.results)


def _starts_under(
    option: Mapping[str, Stated], advice: Advice, starts: Sequence[Start | Failure]
) -> list[Start | Failure]:
    """Where each case starts under an option. What is inherited or agreed may depend on it, as a TAC on a discount."""
    if any(_has_precedents(case, advice) for case in advice.cases):
        return list(_starts(advice.project.with_settings(option).assess()))
    return [start if isinstance(start, Failure) else Start(start.stock.restated(option)) for start in starts]


def simulate_stock(subject: Subject, request: Request, spread: Spread = in_turn) -> Results:
    """Fit one stock, and run its scenarios, its baselines and any options. Raises `InputError`."""
    start = subject.start
    plan = with_baselines(plan_stock(start.stock, request, spread, start.agreed))
    if request.options:
        plan = with_options(plan, request, subject.under_options)
    warnings = [*plan.warnings, *start.warnings, *unused_setting_warnings(start, plan)]
    return results_of(replace(plan, warnings=warnings), spread)


def simulate_each(advice: Advice, request: Request, workers: Workers) -> FisheryResults:
    """Simulate each stock of a project, a stock to a process."""
    subjects = subjects_of(advice, request)
    replicates, seed = request.size_and_seed()
    seconds = SECONDS_A_REPLICATE * replicates * len(subjects) * (3 + len(request.options))
    outcomes = workers.map(partial(_outcome, request), subjects, "Simulating", seconds)
    simulated = [outcome for outcome in outcomes if isinstance(outcome, Results)]
    failed = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    return FisheryResults(simulated, failed, replicates, seed, advice.batch.run_warnings)


def _outcome(request: Request, subject: Subject | Failure) -> Results | Failure:
    if isinstance(subject, Failure):
        return subject
    try:
        return simulate_stock(subject, request)
    except Exception as error:
        return subject.failure(error)
