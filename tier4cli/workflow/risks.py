"""Add each stock's risk to its advice, from the simulation of its first scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.risk import Outlook
from tier4cli.advice.setting_checks import not_used_by
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, UnusedSetting, internal_error
from tier4cli.model.settings.groups import STUDY_ONLY, SimulationSettings
from tier4cli.simulation.agreed import Start, start_from
from tier4cli.simulation.own_stock import NoFitError, first_scenario, plan_stock
from tier4cli.simulation.plan import DEFAULT_REPLICATES, Request
from tier4cli.simulation.results import results_of
from tier4cli.workflow.simulating import SECONDS_A_REPLICATE
from tier4cli.workflow.workers import Progress, Workers


class _Finding(NamedTuple):
    """All that is kept of one stock's simulation."""

    outlook: Outlook | None
    warnings: Sequence[CodedWarning]
    settings_used: frozenset[str] = frozenset(SimulationSettings.names()) - set(STUDY_ONLY)


def with_risks(batch: Batch, jobs: int | None, progress: Progress | None) -> Batch:
    """The run with an outlook for each stock. One that cannot be simulated keeps its advice, and gets a warning."""
    starts = [start_from(stock, batch.group_of(stock)) for stock in batch.stocks]
    seconds = SECONDS_A_REPLICATE * DEFAULT_REPLICATES * len(starts)
    with Workers(jobs, progress) as workers:
        findings = workers.map(_finding, starts, "Simulating", seconds)
    return batch.with_stocks(
        [
            replace(stock, outlook=finding.outlook, every_warning=tuple(_warnings(stock, finding)))
            for stock, finding in zip(batch.stocks, findings, strict=True)
        ]
    )


def _finding(start: Start) -> _Finding:
    try:
        plan = plan_stock(start.stock, Request(scenarios=[first_scenario(start.stock)]), agreed=start.agreed)
        results = results_of(plan)
    except NoFitError as error:
        return _Finding(None, error.refusals)
    except InputError as error:
        return _not_simulated(text.sentences(*(problem.message for problem in error.problems)))
    except Exception as error:
        return _not_simulated(internal_error(error))
    (trial,) = plan.trials
    warnings = [*plan.warnings, *start.warnings, *results.lapse_warnings()]
    return _Finding(results.outlook, warnings, frozenset(trial.settings_used()))


def _not_simulated(why: str) -> _Finding:
    return _Finding(None, [Caveat("risk-not-simulated", "The risk could not be simulated.", why)])


def _warnings(stock: Assessment, finding: _Finding) -> Iterator[CodedWarning]:
    """A stock's warnings, less any that calls a setting of its simulation unused; and then the simulation's."""
    only_simulated = finding.settings_used - set(stock.settings.relevant())
    for warning in stock.every_warning:
        if not (isinstance(warning, UnusedSetting) and warning.settings & only_simulated):
            yield warning
        elif idle := warning.settings - only_simulated:
            yield not_used_by(stock.rule, sorted(idle))
    is_default_told = any(warning.code == "default-reference-years" for warning in stock.every_warning)
    for warning in finding.warnings:
        if not (
            warning in stock.every_warning or (is_default_told and warning.code == "default-reference-years")
        ):
            yield warning
