"""`tier4 simulate`."""

from typing import Annotated

import typer

from tier4cli.base import resources
from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.model.study import MOST_REPLICATES
from tier4cli.simulation.plan import Request
from tier4cli.workflow.results.simulation import faults_of, run_simulation
from tier4cli.workflow.workers import Workers


def simulate(
    stock: options.StockFile = None,
    study: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help=f"A study file, or one of {', '.join(resources.studies())}."),
    ] = None,
    scenarios: Annotated[
        list[str] | None, typer.Option("--scenario", metavar="NAME", help="Run only this. Repeat for more.")
    ] = None,
    rules: Annotated[
        list[str] | None, typer.Option("--rule", metavar="NAME", help="The rule to test. Repeat to compare.")
    ] = None,
    stress: Annotated[
        bool, typer.Option("--stress", help="Also break each of Tier 4's assumptions in turn, on your stock.")
    ] = False,
    replicates: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help=f"How many futures to simulate; at most {MOST_REPLICATES:,}."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="The seed of the random draws.")
    ] = None,
    *,
    setting_options: options.SettingOptions,
    jobs: options.Jobs = None,
    report: options.ReportOptions,
) -> None:
    """Test rules by simulation, on your stock or in a study."""
    settings, request = (
        setting_options.settings(),
        Request(rules or (), scenarios or (), replicates, seed, stress),
    )
    if faults := faults_of(request, stock is not None, study, settings):
        raise typer.BadParameter(faults[0])
    with ProgressBar() as progress:
        simulation = run_simulation(stock, study, request, settings, Workers(jobs, progress))
    console.show(simulation, report)
    if report.is_wanted:
        console.tell_written(simulation.write(**report.arguments))
