"""`tier4 new`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli import resources, text
from tier4cli.cli import console, options, output
from tier4cli.cli.stocks import assess_together
from tier4cli.errors import COMMAND_LINE, InputError, placing_errors
from tier4cli.report.workbooks.next_year import Contents, next_year
from tier4cli.rules import RULES
from tier4cli.settings import build_settings, state


def new(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The workbook to create, such as ling.xlsx.", readable=False),
    ],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Copy a bundled stock, such as mirror_dory_east; a rule's; or a study."
        ),
    ] = None,
    last: Annotated[
        Path | None, options.path_option("--from", "LAST", "Start next year's workbook from this one.")
    ] = None,
    rule: Annotated[str | None, typer.Option(metavar="NAME", help="A blank workbook for this rule.")] = None,
    pairs: options.Set = None,
) -> None:
    """Create a workbook to fill in. It never overwrites."""
    if sum(option is not None for option in (example, last, rule)) > 1 or (example and pairs):
        raise typer.BadParameter(
            "give only one of --example, --from and --rule, and no --set with --example."
        )
    source = None if example is None else _bundled(example)
    ending = source.suffix if source else ".xlsx"
    if file.suffix.lower() != ending:
        raise typer.BadParameter(f"the file's name must end in {ending}.", param_hint="FILE")
    if source:
        output.write_new({file: source.read_bytes()})
        command = {"studies": "simulate --study", "fishery": "batch"}.get(source.parent.name, "assess")
        console.tell(f"Wrote {file}. Next: tier4 {command} {file}")
        return

    # XlsxWriter is slow to import.
    from tier4cli.report.workbooks.fishery_workbook import fishery_workbook
    from tier4cli.report.workbooks.stock_workbook import stock_workbook

    settings = options.typed_settings(pairs, rule=rule)
    if last:
        stocks = [next_year(assessment) for assessment in assess_together({None: last}, settings)]
    else:
        stated = state(settings)
        stocks = [
            Contents(build_settings(stated), {"rule", *stated}, to_do=["Fill in its Data and Settings."])
        ]
    with placing_errors(lambda _: COMMAND_LINE):
        output.write_new({file: fishery_workbook(stocks) if stocks[1:] else stock_workbook(stocks[0])})
    console.tell("\n".join([f"Wrote {file}.", *_to_do(stocks), f"Then: tier4 check {file}"]))


def _to_do(stocks: list[Contents]) -> list[str]:
    """What holds for every stock is said once."""
    common = [task for task in stocks[0].to_do if all(task in contents.to_do for contents in stocks)]
    return common + [
        f"{contents.settings.about.stock}: {' '.join(own)}"
        for contents in stocks
        if (own := [task for task in contents.to_do if task not in common])
    ]


def _bundled(name: str) -> Path:
    known = resources.examples() | resources.studies()
    wanted = text.key(name.removesuffix(".xlsx").removesuffix(".toml"))
    keys = {text.key(bundled): path for bundled, path in known.items()}
    by_rule = {
        text.key(rule): path for rule in RULES for key, path in keys.items() if key.endswith(text.key(rule))
    }
    if match := (by_rule | keys).get(wanted):
        return match
    raise InputError.at(
        COMMAND_LINE,
        f'There is no example called "{text.printable(name)}".{text.suggestion(name, known)} The stocks are '
        f"{text.listed(resources.examples())}. The studies are {text.listed(resources.studies())}.",
    )
