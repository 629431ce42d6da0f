"""The CPUE indices of a whole fishery, and their paper."""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.advice.groups import Failure
from tier4cli.advice.indices import FisheryIndices
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning, InputError, Place
from tier4cli.report.document import Block
from tier4cli.workflow.indices import gathered, outcomes_of
from tier4cli.workflow.results.reports import Location, Result, report_files
from tier4cli.workflow.workers import Progress, Workers
from tier4cli.workflow.writing.names import CPUE_PAPER_STEM, CPUE_PREFIX, DEFAULT_FOLDER, slug, with_endings
from tier4cli.workflow.writing.outputs import Written, write_outputs

if TYPE_CHECKING:
    import pandas

    from tier4cli.workflow.project import Project


def indices_of(project: "Project", progress: Progress | None) -> "CpueIndices":
    """Standardise each stock of a project. One process does so, since it then reads a shared logbook once."""
    with Workers(1, progress) as workers:
        sources = project.sources.find(project.overrides)
        project.fit_logbooks(sources, progress)
        by_source = workers.map(partial(outcomes_of, project.overrides), sources, "Standardising", 0)
    place = Place(text.printable(text.listed(project.sources.paths)) or "stocks")
    return CpueIndices(project, gathered([outcome for each in by_source for outcome in each], place))


class CpueIndices(Result):
    """The standardised CPUE of each stock that names a logbook.

    Public are `index`, `models`, `warnings`, `failed`, `to_dict()` and `write()`.
    """

    def __init__(self, project: "Project", indices: FisheryIndices) -> None:
        self._project, self._indices = project, indices

    def __repr__(self) -> str:
        return f"CpueIndices(stocks={len(self)}, failed={len(self.failed)}, warnings={len(self.warnings)})"

    def __len__(self) -> int:
        return len(self._indices.stocks)

    @property
    def index(self) -> "pandas.DataFrame":
        """A row for each `stock` and `year`: its `cpue`, `cv`, `se_log`, `geomean` and `records`."""
        return self._stacked("index")

    @property
    def models(self) -> "pandas.DataFrame":
        """A row for each `stock` and each model that was fitted, with the columns of `models` in the JSON."""
        return self._stacked("models")

    def _stacked(self, key: str) -> "pandas.DataFrame":
        records = self.to_dict()["stocks"]
        return frames.of_rows(
            [{"stock": record["stock"], **row} for record in records for row in record[key]]
        )

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings of every stock, each with a `code` and a `message`. `to_dict()` says whose they are."""
        return [warning for logbook in self._indices for warning in logbook.reviewed.open]

    @property
    def failed(self) -> Sequence[Failure]:
        """What has no index, each with its `file`, its `stock` if that is a fishery's, and a `message`."""
        return self._indices.failed

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 standardise --json` prints."""
        return self._indices.to_dict()

    def write(
        self,
        folder: Location = DEFAULT_FOLDER,
        *,
        formats: str | Iterable[str] = "html",
        templates: Location | None = None,
        date: Any = None,
    ) -> Written:
        """Write the paper, the JSON, and each stock's index as CSV. The arguments are those of `Advice.write`."""
        from tier4cli.report.papers.standardisation import fishery, tables

        if not len(self):
            raise InputError(problem for failure in self.failed for problem in failure.problems)
        stem, paper = (
            Path(folder, CPUE_PAPER_STEM),
            fishery.paper(self._indices, self._project.meeting(date=date)),
        )
        files = report_files(paper, stem, formats, templates) | with_endings(stem, {"json": self._json()})
        for logbook in self._indices:
            names = (_csv_path(folder, logbook.name, number) for number in count(1))
            files[next(path for path in names if path not in files)] = tables.index_csv(logbook)
        inputs = {Path(file.name) for logbook in self._indices for file in logbook.files}
        failed = (failure.name for failure in self.failed)
        stale = [
            path for name in failed if os.path.lexists(path := _csv_path(folder, name)) and path not in files
        ]
        return write_outputs(files, inputs).noting(
            *(f"Not updated, and from an earlier run: {path}" for path in stale)
        )

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.standardisation import fishery  # `--json` does not wait for it

        return fishery.summary(self._indices)

    def _main_table(self) -> "pandas.DataFrame":
        return self.index


def _csv_path(folder: Location, stock: str, number: int = 1) -> Path:
    """Where a stock's index goes. A second stock of the same name is numbered."""
    return Path(folder, f"{CPUE_PREFIX}{slug(stock)}{f'-{number}' if number > 1 else ''}.csv")
