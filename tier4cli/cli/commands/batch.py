"""`tier4 batch` and `tier4 export`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.advice import TABLE_ENDINGS, Advice


def batch(
    stocks: options.Stocks = None,
    *,
    inputs: options.ProjectOptions,
    set_for: options.SetFor = None,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
    risk: Annotated[
        bool, typer.Option("--risk", help="Also simulate each stock, for its risk of being under its limit.")
    ] = False,
    title_page: options.TitleOptions,
    jobs: options.Jobs = None,
    detail: options.Detail = "brief",
    report: options.ReportOptions,
) -> None:
    """Assess every stock: one paper, its audit, and the managers' table.

    The title page comes from the options, or from a meeting.toml beside the stocks.
    """
    project = inputs.project(stocks, previous, sensitivities)
    project = project.with_settings_by_stock(options.settings_by_stock(set_for))
    advice = _assess_and_show(project, jobs, report, risk=risk)
    if report.is_wanted and len(advice):
        console.tell_written(advice.write(**report.arguments, detail=detail, **vars(title_page)))
    _exit_if_any_failed(advice)


def export(
    stocks: options.Stocks = None,
    *,
    to: Annotated[Path, options.path_option("--to", "FILE", "The table's file: .xlsx, .csv or .json.")],
    inputs: options.ProjectOptions,
    previous: options.Previous = None,
    date: options.Date = None,
    jobs: options.Jobs = None,
    printing: options.PrintOptions,
) -> None:
    """Write the managers' table of RBCs and TACs, alone."""
    if to.suffix.lower() not in TABLE_ENDINGS:
        raise typer.BadParameter("the file's name must end in .xlsx, .csv or .json.", param_hint="--to")
    advice = _assess_and_show(inputs.project(stocks, previous), jobs, printing)
    if len(advice):
        console.tell_written(advice.export(to, date=date))
    _exit_if_any_failed(advice)


def _assess_and_show(
    project: Project, jobs: int | None, printing: options.PrintOptions, *, risk: bool = False
) -> Advice:
    with ProgressBar() as progress:
        advice = project.assess(risk=risk, jobs=jobs, progress=progress)
    console.tell(*advice.baseline.notices)
    console.show(advice, printing, advice.failed)
    return advice


def _exit_if_any_failed(advice: Advice) -> None:
    if advice.failed:
        total = len(advice.failed) + len(advice)
        console.tell(f"\n{len(advice.failed)} of {total} could not be assessed: see above.")
        raise typer.Exit(1)
