"""A CPUE index that was made from a logbook."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.base import frames
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs.frames import TableLike, path_or_frame
from tier4cli.inputs.meeting import meeting_from
from tier4cli.model.settings import build_settings, state
from tier4cli.report.document import Block
from tier4cli.workflow.results.reports import Location, Result, report_files
from tier4cli.workflow.writing.names import DEFAULT_FOLDER, slug, with_endings
from tier4cli.workflow.writing.outputs import Written, write_outputs

if TYPE_CHECKING:
    import pandas

    from tier4cli.model.logbook import StandardisedLogbook
    from tier4cli.workflow.workers import Progress


def standardise(
    logbook: TableLike, *, settings: Mapping[str, object] | None = None, progress: "Progress | None" = None
) -> "CpueIndex":
    """Make a CPUE index from a logbook, as `tier4 standardise` does.

    Args:
        logbook: A file or DataFrame with a row for each shot, or the file of a stock that names one.
        settings: Values by name, such as `terms` and `distribution`. They outrank those in the files.
        progress: A function to call with what is being done, and the share of it that is finished.

    Raises:
        InputError: If the records or the settings cannot be used.
    """
    from tier4cli.inputs.logbooks.standalone import read_logbook  # pandas is slow to import

    source, overrides = path_or_frame(logbook), state(settings or {})
    build_settings(overrides)  # before a long file is read
    standardised = read_logbook(
        source, overrides, partial(progress, "Reading and fitting") if progress else None
    )
    return CpueIndex(standardised, Path(str(source)).stem)


class CpueIndex(Result):
    """A standardised CPUE index. Public are `index`, `models`, `warnings`, `to_dict()` and `write()`."""

    def __init__(self, logbook: "StandardisedLogbook", file_stem: str) -> None:
        self._logbook, self._file_stem = logbook, file_stem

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
        return self._logbook.every_warning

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
        files = report_files(paper.report(logbook, meeting_from(None, date=date)), stem, formats, templates)
        files |= with_endings(stem, {"json": self._json(), "csv": tables.index_csv(logbook)})
        return write_outputs(files, [Path(file.name) for file in logbook.files])

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers.standardisation import paper  # `--json` does not wait for it

        return paper.summary(self._logbook)

    def _main_table(self) -> "pandas.DataFrame":
        return self.index
