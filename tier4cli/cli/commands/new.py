"""`tier4 new`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.workflow.project import Project
from tier4cli.workflow.starting import bundled, new_templates, new_workbook


def new(
    file: Annotated[
        Path,
        options.path_argument(
            "FILE", "The workbook to create, such as ling.xlsx; or a folder, with --from or --templates."
        ),
    ],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Copy a bundled stock, such as mirror_dory_east; a rule's; or a study."
        ),
    ] = None,
    last: Annotated[
        Path | None,
        options.path_option("--from", "LAST", "Roll last year's folder, fishery or stock forward a year."),
    ] = None,
    rule: Annotated[str | None, typer.Option(metavar="NAME", help="A blank workbook for this rule.")] = None,
    templates: Annotated[
        bool, typer.Option("--templates", help="Copy the reports' templates and words, to edit.")
    ] = False,
    pairs: options.Set = None,
    decisions: options.Decisions = None,
) -> None:
    """Create a workbook to fill in, or next year's folder of them. It never overwrites."""
    if templates:
        if example or last or rule or pairs or decisions:
            raise typer.BadParameter("it takes a folder, and no other option.", param_hint="--templates")
        console.tell(new_templates(file))
        return
    if sum(option is not None for option in (example, last, rule)) > 1 or (example and pairs):
        raise typer.BadParameter(
            "give only one of --example, --from and --rule, and no --set with --example."
        )
    if last:
        _roll_forward(last, file, pairs, decisions)
        return
    if decisions:
        raise typer.BadParameter("it is for --from alone.", param_hint="--decisions")
    ending = ".xlsx" if example is None else bundled(example).suffix
    if file.suffix.lower() != ending:
        raise typer.BadParameter(f"the file's name must end in {ending}.", param_hint="FILE")
    console.tell(new_workbook(file, example=example, settings=options.typed_settings(pairs, rule=rule)))


def _roll_forward(last: Path, target: Path, pairs: list[str] | None, decisions: Path | None) -> None:
    from tier4cli.workflow.rollover.rolling import fault_in_target  # XlsxWriter is slow to import

    if fault := fault_in_target(last, target):
        raise typer.BadParameter(fault, param_hint="FILE")
    rolled = Project(last, decisions=decisions, settings=options.typed_settings(pairs)).roll_forward(target)
    console.tell_failures(rolled.failed)
    console.tell(rolled)
    if rolled.failed:
        raise typer.Exit(1)
