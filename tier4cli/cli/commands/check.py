"""`tier4 check`."""

from dataclasses import replace
from typing import Annotated

import typer

from tier4cli.base.errors import InputError
from tier4cli.cli import console, options
from tier4cli.cli.progress import ProgressBar
from tier4cli.workflow.results.check import Check


def check(
    stocks: options.Stocks = None,
    *,
    inputs: options.ProjectOptions,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
    printing: options.PrintOptions,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show the cells, columns and settings behind every stock.")
    ] = False,
) -> None:
    """Show what was read, and every problem and warning that batch would meet."""
    try:
        with ProgressBar() as progress:
            found = inputs.project(stocks, previous, sensitivities).check(progress=progress)
    except InputError as error:  # a mistyped setting is a finding too
        found = Check(None, error.problems)
    if found.advice is not None:
        console.tell(*found.advice.baseline.notices)
    found.is_verbose = verbose
    console.show(found, replace(printing, strict=False), found.failures)
    console.tell("", found.verdict)
    if found.failures:
        raise typer.Exit(1)
    if printing.strict:
        console.enforce_strict(found.warnings)
        raise typer.Exit(1 if found.problems else 0)
