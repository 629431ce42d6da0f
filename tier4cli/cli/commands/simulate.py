"""`tier4 simulate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tier4cli.base import resources
from tier4cli.cli import console, options
from tier4cli.inputs.meeting import meeting_from
from tier4cli.inputs.reader import load
from tier4cli.inputs.study import find_study, read_study
from tier4cli.model.settings import state
from tier4cli.model.study import MOST_REPLICATES
from tier4cli.report.formats import Templates, render, terminal
from tier4cli.report.papers.simulation import paper, tables
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request
from tier4cli.simulation.results import Results, outcomes_of
from tier4cli.simulation.studies import plan_study
from tier4cli.workflow import output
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
    pairs: options.Set = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    out: options.Out = None,
    formats: options.Format = None,
    templates: options.TemplateFolder = None,
    date: options.Date = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Test rules by simulation, on your stock or in a study."""
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    if rules and "rule" in settings:
        raise typer.BadParameter("give --rule or --set rule=, not both.")
    wanted, own_templates = options.formats_wanted(formats, out, as_json), Templates(templates)
    request = Request(rules or (), scenarios or (), replicates, seed, stress)
    if bool(stock) == (study is not None):
        raise typer.BadParameter("name a stock's workbook, or give --study; one of the two.")
    if stress and not stock:
        raise typer.BadParameter("--stress is for your own stock. A study states its own scenarios.")
    with Workers(jobs) as workers:
        if stock:
            read = load({None: stock}, settings)
            plan, stem = plan_stock(read, request, workers.map), output.stem_for(read)
        else:
            path = find_study(study or "")
            plan, stem = plan_study(read_study(path), request, state(settings)), output.slug(path.stem)
        one = partial(outcomes_of, seed=plan.seed, replicates=plan.replicates, band=plan.band)
        outcomes = workers.map(one, plan.bundles(), "Simulating", plan.seconds)
    results = Results(plan, [outcome for bundle in outcomes for outcome in bundle])
    if as_json:
        console.print_json(results.to_dict())
    else:
        terminal.show(paper.summary(results))
    if strict:
        console.enforce_strict(results.warnings)
    if wanted:
        base = (out or options.DEFAULT_OUT) / "-".join(
            [stem, *(variant.name for variant in request.variants()), "simulation"]
        )
        reports = render(paper.report(results, meeting_from(None, date=date)), wanted, own_templates)
        files = output.named(base, reports | {"json": console.as_json(results.to_dict()).encode()})
        files[base.with_name(f"{base.name}-statistics.csv")] = tables.statistics_csv(results)
        files[base.with_name(f"{base.name}-trajectories.csv")] = tables.trajectories_csv(results)
        output.write_all(files, [Path(file.name) for file in plan.files])
        console.tell_written(files)
