"""`tier4 standardise`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.workflow.project import Project
from tier4cli.workflow.results import index
from tier4cli.workflow.results.indices import CpueIndices


def standardise(
    logbook: Annotated[
        Path,
        options.path_argument(
            "LOGBOOK|STOCK|FOLDER",
            "A file of shots; or a stock, a fishery or a folder of stocks that name one.",
        ),
    ],
    *,
    pairs: options.Set = None,
    through: options.Through = None,
    stock_list: Annotated[
        Path | None,
        options.path_option("--stocks", "FILE", "A fishery's stocks and their settings, a row each."),
    ] = None,
    report: options.ReportOptions,
) -> None:
    """Make CPUE indices from logbooks: a summary here, a report, and a CSV of each for assess --cpue."""
    settings = options.typed_settings(pairs, through=through)
    with ProgressBar() as progress:
        cpue = (
            Project(logbook, stock_list=stock_list, settings=settings).standardise(progress=progress)
            if stock_list
            else index.standardise(logbook, settings=settings, progress=progress)
        )
    failed = cpue.failed if isinstance(cpue, CpueIndices) else ()
    console.show(cpue, report, failed)
    if report.is_wanted and cpue:  # a fishery may have no index at all
        console.tell_written(cpue.write(**report.arguments))
    if failed:
        console.tell(f"\n{len(failed)} could not be standardised: see above.")
        raise typer.Exit(1)
