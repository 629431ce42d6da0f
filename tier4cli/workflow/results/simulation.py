"""A test of rules by simulation: on one stock, on a whole fishery, or in a study."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from tier4cli.advice.groups import Failure
from tier4cli.base.errors import SETTINGS_ARGUMENT, InputError, Place, Problem, refuse
from tier4cli.inputs.study import find_study, read_study
from tier4cli.model.settings import Stated, state
from tier4cli.simulation.options import combinations
from tier4cli.simulation.plan import Request
from tier4cli.simulation.results import results_of
from tier4cli.simulation.studies import plan_study
from tier4cli.workflow.project import Project, StockLike
from tier4cli.workflow.results.advice import Advice
from tier4cli.workflow.results.reports import Location
from tier4cli.workflow.results.simulated import FisherySimulation, Simulation
from tier4cli.workflow.simulating import simulate_each, simulate_stock, subjects_of
from tier4cli.workflow.workers import Progress, Workers
from tier4cli.workflow.writing.names import slug, stem_for

if TYPE_CHECKING:
    from tier4cli.inputs.frames import TableLike


def simulate(
    stock: "StockLike | Sequence[StockLike] | None" = None,
    *,
    study: Location | None = None,
    rules: str | Sequence[str] = (),
    scenarios: str | Sequence[str] = (),
    stress: bool = False,
    vary: Mapping[str, object] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    decisions: "TableLike | None" = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Simulation | FisherySimulation:
    """Test rules by simulation, as `tier4 simulate` does. The same seed gives the same results.

    Args:
        stock: A `Stock`, or its file or DataFrame; or a folder, a fishery or a list of stocks. Give this or `study`.
        study: The name of a bundled study, or a study's file.
        rules: The rules to test. By default, the stock's or the study's own.
        scenarios: The scenarios to run, if not all.
        stress: Also break each of the assumptions in turn. Not for a study.
        vary: Settings of the rule and the TAC steps, each with a list of values. Every combination is an option.
        replicates: How many futures to simulate. By default 200 for a stock, or as the study says.
        seed: The seed of the random draws.
        settings: Values by name, which outrank those in the files.
        decisions: The record of decisions. By default, any decisions.csv beside the stock.
        jobs, progress: As for `Project.assess`.

    Returns:
        What was found. For a folder or several stocks, it is what `Project.simulate` gives.

    Raises:
        InputError: If the stock or study cannot be simulated as asked.
    """
    request = request_of(rules, scenarios, stress=stress, vary=vary, replicates=replicates, seed=seed)
    overrides = state(settings or {})
    has_stock = stock is not None or decisions is not None
    refuse(Problem(request.place, fault) for fault in faults_of(request, has_stock, study, overrides))
    if study is not None:
        return simulate_study(study, request, overrides, jobs, progress)
    return simulate_project(Project(stock, decisions=decisions, settings=overrides), request, jobs, progress)


def request_of(
    rules: str | Sequence[str],
    scenarios: str | Sequence[str],
    *,
    stress: bool,
    vary: Mapping[str, object] | None,
    replicates: int | None,
    seed: int | None,
) -> Request:
    """What a caller in Python asks for. Raises `InputError` for a setting that cannot be varied."""
    if not isinstance(vary, Mapping | None):
        raise InputError.at(
            Place("vary"), 'Give each setting with its values, as in {"discount": [0, 0.15]}.'
        )
    options = combinations((vary or {}).items(), SETTINGS_ARGUMENT)
    return Request(_as_list(rules), _as_list(scenarios), replicates, seed, stress, SETTINGS_ARGUMENT, options)


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def faults_of(
    request: Request, has_stock: bool, study: Location | None, settings: Mapping[str, object]
) -> list[str]:
    """What is contradictory or impossible in a request, whatever the data are."""
    faults = {
        "Name a stock or a study; one of the two.": has_stock == (study is not None),
        "Name the rules to test, or give the setting rule, but not both.": bool(request.rules)
        and "rule" in settings,
        "Stress tests are for your own stock. A study states its own scenarios.": request.stress
        and not has_stock,
        "Options are for your own stock. A study states its own, as rules.": bool(request.options)
        and not has_stock,
        "Vary the settings of one rule at a time.": bool(request.options) and len(request.variants()) > 1,
        "replicates must be a whole number, at least 1.": not _is_whole(request.replicates, 1),
        "seed must be a whole number, at least 0.": not _is_whole(request.seed, 0),
    }
    return [fault for fault, is_so in faults.items() if is_so]


def _is_whole(number: object, least: int) -> bool:
    return number is None or (isinstance(number, Integral) and int(number) >= least)


def simulate_study(
    study: Location,
    request: Request,
    overrides: Mapping[str, Stated],
    jobs: int | None,
    progress: Progress | None,
) -> Simulation:
    """Plan and run a study. Raises `InputError`."""
    path = find_study(str(study), request.place)
    plan = plan_study(read_study(path), request, overrides)
    with Workers(jobs, progress) as workers:
        return Simulation(results_of(plan, workers.map), _stem(slug(path.stem), request))


def simulate_project(
    project: Project, request: Request, jobs: int | None, progress: Progress | None
) -> Simulation | FisherySimulation:
    """The simulation of a project's one stock; or of each, if it has a folder or several. Raises `InputError`."""
    advice = project.assess(jobs=jobs, progress=progress)
    has_folder = any(isinstance(source, Path) and source.is_dir() for source in project.sources.named)
    if has_folder or len(advice.cases) > 1:
        return _of_each(advice, request, jobs, progress)
    (subject,) = subjects_of(advice, request)
    if isinstance(subject, Failure):
        raise InputError(subject.problems)
    with Workers(jobs, progress) as workers:
        results = simulate_stock(subject, request, workers.map)
    return Simulation(results, _stem(stem_for(subject.start.stock), request), advice.baseline.notices)


def simulate_fishery(
    project: Project, request: Request, jobs: int | None, progress: Progress | None
) -> FisherySimulation:
    """The simulation of each of a project's stocks, however few it has. Raises `InputError`."""
    faults = faults_of(request, has_stock=True, study=None, settings=project.overrides)
    refuse(Problem(request.place, fault) for fault in faults)
    return _of_each(project.assess(jobs=jobs, progress=progress), request, jobs, progress)


def _of_each(
    advice: Advice, request: Request, jobs: int | None, progress: Progress | None
) -> FisherySimulation:
    with Workers(jobs, progress) as workers:
        fishery = simulate_each(advice, request, workers)
    return FisherySimulation(advice.project, fishery, _stem("fishery", request), advice.baseline.notices)


def _stem(subject: str, request: Request) -> str:
    return "-".join([subject, *(variant.name for variant in request.variants()), "simulation"])
