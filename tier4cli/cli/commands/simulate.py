"""`tier4 simulate`."""

from typing import Annotated

import typer

from tier4cli.base import resources
from tier4cli.base.errors import COMMAND_LINE
from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.model.study import MOST_REPLICATES
from tier4cli.simulation.options import combinations
from tier4cli.simulation.plan import Request
from tier4cli.workflow.results.simulated import FisherySimulation
from tier4cli.workflow.results.simulation import faults_of, simulate_project, simulate_study


def simulate(
    stocks: options.Stocks = None,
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
        bool, typer.Option("--stress", help="Also break each of the assumptions in turn, on your stock.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B", help="Compare these values of a setting. Repeat for every combination."
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help=f"How many futures to simulate; at most {MOST_REPLICATES:,}."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="The seed of the random draws.")
    ] = None,
    *,
    inputs: options.ProjectOptions,
    previous: options.Previous = None,
    jobs: options.Jobs = None,
    report: options.ReportOptions,
) -> None:
    """Say whether advice is safe, and which settings would be: for a stock, a fishery or a study."""
    settings, varied = inputs.settings(), combinations(options.split_pairs(vary, "--vary"), COMMAND_LINE)
    request = Request(rules or (), scenarios or (), replicates, seed, stress, options=varied)
    has_stock = bool(stocks or inputs.names_tables or (study and (inputs.decisions or previous)))
    if faults := faults_of(request, has_stock, study, settings):
        raise typer.BadParameter(faults[0])
    with ProgressBar() as progress:
        simulation = (
            simulate_project(inputs.project(stocks, previous), request, jobs, progress)
            if study is None
            else simulate_study(study, request, settings, jobs, progress)
        )
    failed = simulation.failed if isinstance(simulation, FisherySimulation) else ()
    console.tell(*simulation.notices)
    console.show(simulation, report, failed)
    if report.is_wanted and simulation:  # a fishery may have no stock that could be simulated
        console.tell_written(simulation.write(**report.arguments))
    if failed:
        console.tell(f"\n{len(failed)} could not be simulated: see above.")
        raise typer.Exit(1)
