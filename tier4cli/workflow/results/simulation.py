"""A test of rules by simulation, on a user's own stock or in a study."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.base import frames
from tier4cli.base.errors import SETTINGS_ARGUMENT, CodedWarning, Problem, refuse
from tier4cli.inputs.meeting import meeting_from
from tier4cli.inputs.study import find_study, read_study
from tier4cli.model.settings import state
from tier4cli.report.document import Block
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request
from tier4cli.simulation.results import Results, outcomes_of
from tier4cli.simulation.studies import plan_study
from tier4cli.workflow.project import Project, StockLike
from tier4cli.workflow.results.reports import Location, Result, report_files
from tier4cli.workflow.workers import Progress, Workers
from tier4cli.workflow.writing.names import DEFAULT_FOLDER, slug, stem_for, with_endings
from tier4cli.workflow.writing.outputs import Written, write_outputs

if TYPE_CHECKING:
    import pandas


def simulate(
    stock: "StockLike | None" = None,
    *,
    study: Location | None = None,
    rules: str | Sequence[str] = (),
    scenarios: str | Sequence[str] = (),
    stress: bool = False,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> "Simulation":
    """Test rules by simulation, as `tier4 simulate` does. The same seed gives the same results.

    Args:
        stock: A `Stock`, or its file or DataFrame. Give this or `study`.
        study: The name of a bundled study, or a study's file.
        rules: The rules to test. By default, the stock's or the study's own.
        scenarios: The scenarios to run, if not all.
        stress: Also break each of Tier 4's assumptions in turn. For a stock only.
        replicates: How many futures to simulate. By default 200 for a stock, or as the study says.
        seed: The seed of the random draws.
        settings: Values by name, which outrank those in the files.
        jobs, progress: As for `Project.assess`.

    Raises:
        InputError: If the stock or study cannot be simulated as asked.
    """
    request = Request(_as_list(rules), _as_list(scenarios), replicates, seed, stress, SETTINGS_ARGUMENT)
    return run_simulation(stock, study, request, settings or {}, Workers(jobs, progress))


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def run_simulation(
    stock: "StockLike | None",
    study: Location | None,
    request: Request,
    settings: Mapping[str, object],
    workers: Workers,
) -> "Simulation":
    """Plan and run a simulation. Raises `InputError`."""
    overrides = state(settings)
    refuse(Problem(request.place, fault) for fault in faults_of(request, stock is not None, study, overrides))
    with workers:
        if stock is None:
            path = find_study(str(study), request.place)
            plan, stem = plan_study(read_study(path), request, overrides), slug(path.stem)
        else:
            read = Project(stock, settings=overrides).only_stock()
            plan, stem = plan_stock(read, request, workers.map), stem_for(read)
        run_bundle = partial(outcomes_of, seed=plan.seed, replicates=plan.replicates, band=plan.band)
        bundles = workers.map(run_bundle, plan.bundles(), "Simulating", plan.seconds)
    results = Results(plan, [outcome for bundle in bundles for outcome in bundle])
    return Simulation(
        results, "-".join([stem, *(variant.name for variant in request.variants()), "simulation"])
    )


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
        "replicates must be a whole number, at least 1.": not _is_whole(request.replicates, 1),
        "seed must be a whole number, at least 0.": not _is_whole(request.seed, 0),
    }
    return [fault for fault, is_so in faults.items() if is_so]


def _is_whole(number: object, least: int) -> bool:
    return number is None or (isinstance(number, Integral) and int(number) >= least)


class Simulation(Result):
    """What a simulation found. Public are `statistics`, `trajectories`, `warnings`, `to_dict()` and `write()`."""

    def __init__(self, results: Results, stem: str) -> None:
        self._results, self._stem = results, stem

    def __repr__(self) -> str:
        plan = self._results.plan
        return f"Simulation(title={plan.title!r}, scenarios={len(plan.trials)}, replicates={plan.replicates})"

    @property
    def statistics(self) -> "pandas.DataFrame":
        """A row for each `scenario` and `statistic`, with its `value` and Monte Carlo `error`."""
        return frames.of_rows(self._results.statistics_rows())

    @property
    def trajectories(self) -> "pandas.DataFrame":
        """A row for each `scenario`, `trajectory` and projected `year`, with its `median`, `low` and `high`."""
        return frames.of_rows(self._results.trajectory_rows())

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """Every warning, each with a `code` and a `message`."""
        return self._results.warnings

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints."""
        return self._results.to_dict()

    def write(
        self,
        folder: Location = DEFAULT_FOLDER,
        *,
        formats: str | Iterable[str] = "html",
        templates: Location | None = None,
        date: Any = None,
    ) -> Written:
        """Write the report, the JSON and the two tables as CSV. The arguments are those of `Advice.write`."""
        from tier4cli.report.papers.simulation import paper
        from tier4cli.report.workbooks.delimited import csv_bytes

        results, stem = self._results, Path(folder, self._stem)
        files = report_files(paper.report(results, meeting_from(None, date=date)), stem, formats, templates)
        files |= with_endings(stem, {"json": self._json()})
        for name, rows in (
            ("statistics", results.statistics_rows()),
            ("trajectories", results.trajectory_rows()),
        ):
            files[Path(f"{stem}-{name}.csv")] = csv_bytes(list(rows[0]), (row.values() for row in rows))
        return write_outputs(files, [Path(file.name) for file in results.plan.files])

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.simulation import paper  # `--json` does not wait for it

        return paper.summary(self._results)

    def _main_table(self) -> "pandas.DataFrame":
        return self.statistics
