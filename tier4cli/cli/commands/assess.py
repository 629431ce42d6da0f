"""`tier4 assess`."""

from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar


def assess(
    stock: options.StockFile = None,
    *,
    inputs: options.ProjectOptions,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
    detail: options.Detail = "brief",
    report: options.ReportOptions,
) -> None:
    """Assess one stock: a summary here, and a report."""
    with ProgressBar() as progress:
        advice = inputs.project(stock, previous, sensitivities).assess_alone(progress=progress)
    console.tell(*advice.baseline.notices)
    console.show(advice, report)
    if report.is_wanted:
        console.tell_written(advice.write(**report.arguments, detail=detail))
