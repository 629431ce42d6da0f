"""`tier4 new`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.base import resources, text
from tier4cli.base.errors import COMMAND_LINE, InputError, Place, placing_errors
from tier4cli.cli import console, options
from tier4cli.inputs.formats import ENDINGS, file_name
from tier4cli.model.additions import Additions
from tier4cli.model.settings import build_settings, check_typed, state
from tier4cli.report.workbooks.next_year import Contents
from tier4cli.rules import RULES
from tier4cli.workflow import output


def new(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="The workbook to create, such as ling.xlsx; or with --from, a folder.",
            readable=False,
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
    pairs: options.Set = None,
) -> None:
    """Create a workbook to fill in, or next year's folder of them. It never overwrites."""
    if sum(option is not None for option in (example, last, rule)) > 1 or (example and pairs):
        raise typer.BadParameter(
            "give only one of --example, --from and --rule, and no --set with --example."
        )
    if example is not None:
        _copy_example(file, _bundled(example))
    elif last:
        _roll_forward(file, last, options.typed_settings(pairs))
    else:
        _write_blank(file, options.typed_settings(pairs, rule=rule))


def _require_ending(file: Path, ending: str) -> None:
    if file.suffix.lower() != ending:
        raise typer.BadParameter(f"the file's name must end in {ending}.", param_hint="FILE")


def _copy_example(file: Path, source: Path) -> None:
    _require_ending(file, source.suffix)
    output.write_new({file: source.read_bytes()})
    command = {"studies": "simulate --study", "fishery": "batch"}.get(source.parent.name, "assess")
    console.tell(f"Wrote {file}. Next: tier4 {command} {file}")


def _write_blank(file: Path, settings: dict[str, object]) -> None:
    from tier4cli.report.workbooks.stock_workbook import stock_workbook  # XlsxWriter is slow to import

    _require_ending(file, ".xlsx")
    stated = state(settings)
    with placing_errors(lambda _: COMMAND_LINE):
        workbook = stock_workbook(Contents(build_settings(stated), {"rule", *stated}), Additions())
    output.write_new({file: workbook})
    console.tell(f"Wrote {file}.\nFill in its Data and Settings.\nThen: tier4 check {file}")


def _roll_forward(target: Path, last: Path, settings: dict[str, object]) -> None:
    from tier4cli.workflow.rollover import checklist, rolling  # XlsxWriter is slow to import

    if target.suffix.lower() in (*ENDINGS, ".toml"):
        if last.is_dir():
            raise typer.BadParameter("--from is a folder, so name next year's folder.", param_hint="FILE")
        _require_ending(target, ".xlsx")
    elif output.is_same_file(target, last if last.is_dir() else last.parent):
        raise typer.BadParameter("that is last year's folder. Name a new one.", param_hint="FILE")
    check_typed(settings)
    rollover = rolling.roll(last, target, settings)
    console.tell_failures(rollover.failed)
    if not rollover.workbooks:
        raise InputError.at(
            Place(file_name(last)),
            "Nothing was written, since a file is rolled forward whole or not at all. Mend the faults above.",
        )
    output.write_new(rollover.workbooks | rollover.copies)
    console.tell("\n".join(checklist.account(rollover, last, target)))
    if rollover.failed:
        raise typer.Exit(1)


def _bundled(name: str) -> Path:
    known = resources.examples() | resources.studies()
    wanted = text.key(name.removesuffix(".xlsx").removesuffix(".toml"))
    keys = {text.key(bundled): path for bundled, path in known.items()}
    endings = {
        path: [rule for rule in map(text.key, RULES) if key.endswith(rule)] for key, path in keys.items()
    }
    by_rule = {max(rules, key=len): path for path, rules in endings.items() if rules}
    if match := (by_rule | keys).get(wanted):
        return match
    raise InputError.at(
        COMMAND_LINE,
        f'There is no example called "{text.printable(name)}".{text.suggestion(name, known)} The stocks are '
        f"{text.listed(resources.examples())}. The studies are {text.listed(resources.studies())}.",
    )
