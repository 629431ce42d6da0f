"""What a simulation returns: that of one stock or a study, and that of a fishery."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.advice.groups import Failure
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.inputs.meeting import meeting_from
from tier4cli.report.document import Block, Document
from tier4cli.simulation.fishery import FisheryResults
from tier4cli.simulation.results import Results
from tier4cli.workflow.results.reports import Location, Result, report_files
from tier4cli.workflow.writing.names import DEFAULT_FOLDER, slug, with_endings
from tier4cli.workflow.writing.outputs import Written, write_outputs

if TYPE_CHECKING:
    import pandas

    from tier4cli.workflow.project import Project

# The report's modules are imported where they are used, so that `--json` does not wait for them.

Rows = list[dict[str, Any]]


class _Simulated(Result):
    """The tables and files that every simulation has. A fishery's tables begin with a column for the `stock`."""

    def __init__(self, stocks: Sequence[Results], stem: str, notices: Sequence[str]) -> None:
        self._stocks, self._stem = stocks, stem
        self.notices = notices
        """Anything to be said of how last year's results were found."""

    @abstractmethod
    def _rows(self, rows_of: Callable[[Results], Rows]) -> Rows: ...

    @abstractmethod
    def _report(self, date: Any) -> Document: ...

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each stock: its present state, its `risk` and its `verdict`. It is empty for a study."""
        return frames.of_rows(results.verdict_row() for results in self._stocks if results.plan.conditioning)

    @property
    def statistics(self) -> "pandas.DataFrame":
        """A row for each `scenario` and `statistic`, with its `value` and Monte Carlo `error`."""
        return frames.of_rows(self._rows(Results.statistics_rows))

    @property
    def baselines(self) -> "pandas.DataFrame":
        """The same columns as `statistics`, for `no-fishing` and `constant-tac`."""
        return frames.of_rows(self._rows(lambda results: results.statistics_rows(results.plan.baselines)))

    @property
    def options(self) -> "pandas.DataFrame":
        """A row for each option: a column for each setting that was varied, and then the JSON's other keys."""
        return frames.of_rows(self._rows(_option_rows))

    @property
    def trajectories(self) -> "pandas.DataFrame":
        """A row for each `scenario`, `trajectory` and projected `year`, with its `median`, `low` and `high`."""
        return frames.of_rows(self._rows(Results.trajectory_rows))

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """Every warning, each with a `code` and a `message`."""
        return tuple(warning for results in self._stocks for warning in results.warnings)

    def write(
        self,
        folder: Location = DEFAULT_FOLDER,
        *,
        formats: str | Iterable[str] = "html",
        templates: Location | None = None,
        date: Any = None,
    ) -> Written:
        """Write the report, the JSON and the two tables as CSV. The arguments are those of `Advice.write`."""
        from tier4cli.report.workbooks.delimited import csv_bytes

        stem = Path(folder, self._stem)
        files = report_files(self._report(date), stem, formats, templates)
        files |= with_endings(stem, {"json": self._json()})
        tables = {
            "statistics": self._rows(Results.statistics_rows),
            "trajectories": self._rows(Results.trajectory_rows),
        }
        for name, rows in tables.items():
            files[Path(f"{stem}-{name}.csv")] = csv_bytes(list(rows[0]), (row.values() for row in rows))
        return write_outputs(
            files, [Path(file.name) for results in self._stocks for file in results.plan.files]
        )


def _option_rows(results: Results) -> Rows:
    return [record.pop("settings") | record for record in results.option_records()]


class Simulation(_Simulated):
    """What the simulation of one stock, or a study, found.

    Public are `table`, `statistics`, `baselines`, `options`, `trajectories`, `warnings`, `to_dict()` and `write()`.
    """

    def __init__(self, results: Results, stem: str, notices: Sequence[str] = ()) -> None:
        super().__init__([results], stem, notices)
        self._results = results

    def __repr__(self) -> str:
        plan = self._results.plan
        return f"Simulation(title={plan.title!r}, scenarios={len(plan.trials)}, replicates={plan.replicates})"

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints."""
        return self._results.to_dict()

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.simulation import paper

        return paper.summary(self._results)

    def _rows(self, rows_of: Callable[[Results], Rows]) -> Rows:
        return rows_of(self._results)

    def _report(self, date: Any) -> Document:
        from tier4cli.report.papers.simulation import paper

        return paper.report(self._results, meeting_from(None, date=date))

    def _main_table(self) -> "pandas.DataFrame":
        return self.statistics


class FisherySimulation(_Simulated):
    """What the simulation of each of a project's stocks found.

    `simulation["Pink Ling"]` is one stock's, and iterating gives each in turn. Public too are `table`, `statistics`,
    `baselines`, `options`, `trajectories`, `warnings`, `failed`, `to_dict()` and `write()`.
    """

    def __init__(
        self, project: "Project", fishery: FisheryResults, stem: str, notices: Sequence[str]
    ) -> None:
        super().__init__(fishery.stocks, stem, notices)
        self._project, self._fishery = project, fishery

    def __repr__(self) -> str:
        counts = f"stocks={len(self)}, failed={len(self.failed)}, replicates={self._fishery.replicates}"
        return f"FisherySimulation({counts})"

    def __len__(self) -> int:
        return len(self._stocks)

    def __iter__(self) -> Iterator[Simulation]:
        return (Simulation(results, f"{slug(results.plan.title)}-simulation") for results in self._stocks)

    def __getitem__(self, name: str) -> Simulation:
        """One stock's simulation, by its name in any capitals."""
        names, wanted = [results.plan.title for results in self._stocks], text.name_key(name)
        found = [stock for title, stock in zip(names, self, strict=True) if text.name_key(title) == wanted]
        if len(found) == 1:
            return found[0]
        if found:
            raise KeyError(f"{name} was simulated {len(found)} times. Iterate to get each.")
        for failure in self.failed:
            if text.name_key(failure.name) == wanted:
                raise KeyError(f"{name} could not be simulated. {failure.message}")
        raise KeyError(f"No stock is called {name}.{text.suggestion(name, names)}")

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings of every stock, and then of the whole run, each with a `code` and a `message`."""
        return (*super().warnings, *self._fishery.warnings)

    @property
    def failed(self) -> Sequence[Failure]:
        """What could not be simulated, each with its `file`, its `stock` if that is a fishery's, and a `message`."""
        return self._fishery.failed

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints for a folder."""
        return self._fishery.to_dict()

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.simulation import fishery

        return fishery.summary(self._fishery)

    def _rows(self, rows_of: Callable[[Results], Rows]) -> Rows:
        return [{"stock": results.plan.title, **row} for results in self._stocks for row in rows_of(results)]

    def _report(self, date: Any) -> Document:
        from tier4cli.report.papers.simulation import fishery

        if not self._stocks:
            raise InputError(problem for failure in self.failed for problem in failure.problems)
        return fishery.paper(self._fishery, self._project.meeting(date=date))

    def _main_table(self) -> "pandas.DataFrame":
        return self.table
