"""`tier4 rules` and `tier4 compare`."""

from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.report.papers import summaries
from tier4cli.workflow.results.comparison import Comparison, rules_record


def rules(as_json: options.Json = False) -> None:
    """List each harvest rule, and what it needs."""
    if as_json:
        console.print_json(rules_record())
    else:
        console.print_blocks(summaries.rules_summary())


def compare(
    stock: options.StockFile = None,
    *,
    inputs: options.ProjectOptions,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Say what each rule that could not run lacks.")
    ] = False,
    printing: options.PrintOptions,
) -> None:
    """Cross-check a stock with every rule that its data allow."""
    comparison = Comparison(inputs.project(stock), is_verbose=verbose)
    console.show(comparison, printing)
    if not comparison.cross_check.assessments:
        console.tell("No rule could run on these data. `tier4 check` shows what was read.")
        raise typer.Exit(1)
