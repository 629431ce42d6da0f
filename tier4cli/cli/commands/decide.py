"""`tier4 decide`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.workflow.deciding.deciding import drafting
from tier4cli.workflow.deciding.ruling import Ruling


def _share(typed: str) -> float:
    return float(typed.removesuffix("%")) / (100 if typed.endswith("%") else 1)


@dataclass
class RulingOptions:
    """What the meeting decided."""

    rest: Annotated[bool, typer.Option("--rest", help="Accept the rule's figures for all that are due.")] = (
        False
    )
    rule: Annotated[str | None, typer.Option(metavar="NAME", help="Which, for a stock under two rules.")] = (
        None
    )
    years: Annotated[int | None, typer.Option(metavar="N", help="How many years the TAC stands for.")] = None
    step_down: Annotated[
        float | None,
        typer.Option(metavar="SHARE", parser=_share, help="The share taken off in each later year."),
    ] = None
    rbc: Annotated[float | None, typer.Option(metavar="WEIGHT", help="The RBC, in place of the rule's.")] = (
        None
    )
    tac: Annotated[float | None, typer.Option(metavar="WEIGHT", help="The TAC, in place of the rule's.")] = (
        None
    )
    roll_over: Annotated[bool, typer.Option("--roll-over", help="Repeat last year's RBC and TAC.")] = False
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Adopt this sensitivity.")] = None
    reason: Annotated[str | None, typer.Option(help="Why. A departure from the rule needs it.")] = None
    meeting: Annotated[str | None, typer.Option(help="Who decided. Default: that of meeting.toml.")] = None
    replace: Annotated[
        bool, typer.Option("--replace", help="Change a decision that stands for this year.")
    ] = False


def decide(
    stocks: options.Stocks = None,
    *,
    names: Annotated[
        list[str] | None, typer.Option("--stock", metavar="NAME", help="A stock or a quota group.")
    ] = None,
    ruling: RulingOptions,
    inputs: options.ProjectOptions,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
    printing: options.PrintOptions,
) -> None:
    """Record what the meeting decided, in decisions.csv. With no figures, the rule's are accepted."""
    if names and len(names) > 1:
        raise typer.BadParameter(
            "decide one stock at a time, or all that are due with --rest.", param_hint="--stock"
        )
    project = inputs.project(stocks, previous, sensitivities)
    with drafting(project, Ruling(names[0] if names else None, **vars(ruling))) as decided:
        if printing.strict and decided.warnings:
            console.show(decided, printing)  # which ends the command, before anything is written
    console.show(decided, printing, decided.failed)
    console.tell("", decided)
    if not decided.is_complete:
        raise typer.Exit(1)
