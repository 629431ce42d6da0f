"""`tier4 standardise`."""

from pathlib import Path
from typing import Annotated

from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.workflow.results import index


def standardise(
    logbook: Annotated[
        Path, options.path_argument("LOGBOOK|STOCK", "A file of shots, or a stock that names one.")
    ],
    *,
    pairs: options.Set = None,
    through: options.Through = None,
    report: options.ReportOptions,
) -> None:
    """Make a CPUE index from a logbook: a summary here, a report, and a CSV for assess --cpue."""
    with ProgressBar() as progress:
        cpue = index.standardise(
            logbook, settings=options.typed_settings(pairs, through=through), progress=progress
        )
    console.show(cpue, report)
    if report.is_wanted:
        console.tell_written(cpue.write(**report.arguments))
