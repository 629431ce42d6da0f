"""`tier4 rules` and `tier4 compare`."""

import typer

from tier4cli.advice import comparison
from tier4cli.base.version import FORMAT
from tier4cli.cli import console, options
from tier4cli.inputs.reader import load
from tier4cli.report.formats import terminal
from tier4cli.report.papers import summaries


def rules(as_json: options.Json = False) -> None:
    """List each harvest rule, and what it needs."""
    if as_json:
        console.print_json({"format": FORMAT, "rules": summaries.rule_records()})
    else:
        terminal.show(summaries.rules_summary())


def compare(
    stock: options.StockFile = None,
    catch: options.Catch = None,
    discards: options.Discards = None,
    state: options.State = None,
    cpue: options.Cpue = None,
    lengths: options.Lengths = None,
    stock_list: options.StockList = None,
    pairs: options.Set = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Cross-check a stock with every rule that its data allow."""
    paths = options.series_files(
        stock, catch=catch, discards=discards, state=state, cpue=cpue, lengths=lengths, stocks=stock_list
    )
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    compared = comparison.compare(load(paths, settings))
    if as_json:
        console.print_json(compared.to_dict())
    else:
        terminal.show(summaries.comparison_summary(compared))
    if not compared.assessments:
        console.tell("No rule could run on these data. `tier4 check` shows what was read.")
        raise typer.Exit(1)
    if strict:
        console.enforce_strict(
            [warning for assessment in compared.assessments for warning in assessment.warnings]
        )
