"""A CPUE index that was made from a logbook."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.advice.indices import StockIndex
from tier4cli.base import frames
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.inputs.frames import TableLike, path_or_frame
from tier4cli.inputs.meeting import meeting_from
from tier4cli.model.settings import build_settings, state
from tier4cli.report.document import Block
from tier4cli.workflow.indices import is_fishery, landings_beside
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.indices import CpueIndices
from tier4cli.workflow.results.reports import Location, Result, report_files
from tier4cli.workflow.writing.names import DEFAULT_FOLDER, slug, with_endings
from tier4cli.workflow.writing.outputs import Written, write_outputs

if TYPE_CHECKING:
    import pandas

    from tier4cli.model.logbook import StandardisedLogbook
    from tier4cli.workflow.workers import Progress


def standardise(
    logbook: TableLike, *, settings: Mapping[str, object] | None = None, progress: "Progress | None" = None
) -> "CpueIndex | CpueIndices":
    """Make a CPUE index from a logbook, as `tier4 standardise` does.

    Args:
        logbook: A file or DataFrame with a row for each shot, or the file of a stock that names one. A fishery's
            file, or a folder of stocks, gives what `Project.standardise` does.
        settings: Values by name, such as `terms` and `distribution`. They outrank those in the files.
        progress: A function to call with what is being done, and the share of it that is finished.

    Raises:
        InputError: If the records or the settings cannot be used.
    """
    from tier4cli.inputs.logbooks.standalone import read_logbook  # pandas is slow to import

    source, overrides = path_or_frame(logbook), state(settings or {})
    build_settings(overrides)  # before a long file is read
    if isinstance(source, Path) and os.path.isdir(source):  # noqa: PTH112, since Path raises for a long name
        return Project(source, settings=settings).standardise(progress=progress)
    try:
        standardised = read_logbook(
            source, overrides, partial(progress, "Reading and fitting") if progress else None
        )
    except InputError:
        if isinstance(source, Path) and is_fishery(source, overrides):
            return Project(source, settings=settings).standardise(progress=progress)
        raise
    is_stock = isinstance(source, Path) and standardised.settings.states("logbook")
    landings = partial(landings_beside, Path(str(source)), overrides) if is_stock else dict
    return CpueIndex(standardised, Path(str(source)).stem, landings)


class CpueIndex(Result):
    """A standardised CPUE index. Public are `index`, `models`, `warnings`, `to_dict()` and `write()`."""

    def __init__(
        self, logbook: "StandardisedLogbook", file_stem: str, landings: Callable[[], Mapping[int, float]]
    ) -> None:
        self._logbook, self._file_stem = logbook, file_stem
        self._landings = landings  # read only for a report

    def __repr__(self) -> str:
        index = self._logbook.index
        return f"CpueIndex(name={self._logbook.name!r}, years={len(index.years)}, model={index.model!r})"

    @property
    def index(self) -> "pandas.DataFrame":
        """A row for each `year`: its `cpue`, `cv`, `se_log`, `geomean` and `records`. It can be given as `cpue`."""
        return frames.of_rows(self.to_dict()["index"])

    @property
    def models(self) -> "pandas.DataFrame":
        """A row for each model that was fitted, with the columns of `models` in the JSON."""
        return frames.of_rows(self.to_dict()["models"])

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """Every warning, each with a `code` and a `message`."""
        return self._logbook.reviewed.open

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 standardise --json` prints."""
        return self._logbook.to_dict()

    def write(
        self,
        folder: Location = DEFAULT_FOLDER,
        *,
        formats: str | Iterable[str] = "html",
        templates: Location | None = None,
        date: Any = None,
    ) -> Written:
        """Write the report, the JSON and the index as CSV. The arguments are those of `Advice.write`."""
        from tier4cli.report.papers.standardisation import paper, tables

        logbook = self._logbook
        stem = Path(folder, "-".join([*dict.fromkeys([slug(self._file_stem), slug(logbook.name)]), "cpue"]))
        report = paper.report(StockIndex(logbook, self._landings()), meeting_from(None, date=date))
        files = report_files(report, stem, formats, templates)
        files |= with_endings(stem, {"json": self._json(), "csv": tables.index_csv(logbook)})
        return write_outputs(files, [Path(file.name) for file in logbook.files])

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.standardisation import paper  # `--json` does not wait for it

        return paper.summary(self._logbook)

    def _main_table(self) -> "pandas.DataFrame":
        return self.index
