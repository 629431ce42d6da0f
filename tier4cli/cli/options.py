"""The options that several commands share, and what is made of them."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.base import text
from tier4cli.model.settings import setting_name
from tier4cli.report.formats import FORMATS

DEFAULT_OUT = Path("tier4-results")


def path_option(name: str, metavar: str, meaning: str) -> typer.models.OptionInfo:
    """Whether the path can be read is left to the reader, whose message says what to do about it."""
    return typer.Option(name, metavar=metavar, help=meaning, readable=False)


StockFile = Annotated[
    Path | None, typer.Argument(metavar="[STOCK]", help="A stock's workbook or CSV file.", readable=False)
]
Stocks = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[FOLDER|FILE]...", help="Stocks' or fisheries' files, or folders of them.", readable=False
    ),
]
StockList = Annotated[
    Path | None, path_option("--stocks", "FILE", "A fishery's stocks and their settings, a row each.")
]
Catch = Annotated[Path | None, path_option("--catch", "FILE", "Catch, in a file of its own.")]
Discards = Annotated[Path | None, path_option("--discards", "FILE", "Discards, in a file of their own.")]
State = Annotated[Path | None, path_option("--state", "FILE", "State catch, in a file of its own.")]
Cpue = Annotated[Path | None, path_option("--cpue", "FILE", "CPUE, in a file of its own.")]
Lengths = Annotated[Path | None, path_option("--lengths", "FILE", "Lengths, in a file of their own.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeat for more.")
]
Sensitivities = Annotated[
    list[str] | None,
    typer.Option(
        "--sensitivity", metavar="KEY=VALUE", help="Show the RBC under another setting too. Repeat for more."
    ),
]
ReferenceYears = Annotated[
    str | None, typer.Option(metavar="FIRST-LAST", help="The years that set the targets, such as 1986-1995.")
]
Through = Annotated[int | None, typer.Option(metavar="YEAR", help="Ignore data after this year.")]
Previous = Annotated[
    Path | None,
    path_option("--previous", "PATH", "Last year's workbook, folder or JSON, to list what was revised."),
]
Out = Annotated[Path | None, path_option("--out", "DIR", f"Where to write. Default: {DEFAULT_OUT}.")]
Format = Annotated[
    str | None, typer.Option("--format", metavar="LIST", help=f"Any of {','.join(FORMATS)}. Default: html.")
]
TemplateFolder = Annotated[
    Path | None, path_option("--templates", "DIR", "Your own templates, in place of the bundled ones.")
]
Title = Annotated[str | None, typer.Option(help="The paper's title.")]
MeetingName = Annotated[str | None, typer.Option(help="The meeting that it is for.")]
Authors = Annotated[list[str] | None, typer.Option("--author", help="An author. Repeat for more.")]
Date = Annotated[
    str | None,
    typer.Option(metavar="TEXT", help="The date shown, as 2026-09-24 or in words. Default: today."),
]
Json = Annotated[
    bool, typer.Option("--json", help="Print the result as JSON, and write only what is asked for.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Fail on any warning, and write nothing.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many processes to use. Default: as the work needs."),
]


def typed_settings(pairs: list[str] | None, **options: object) -> dict[str, object]:
    """The settings on the command line: each --set, and the options that stand for one."""
    given = [(name, value) for name, value in options.items() if value is not None]
    given += split_pairs(pairs, "--set")
    return {setting_name(name) or name: value for name, value in given}  # the last one given stands


def split_pairs(pairs: list[str] | None, option: str) -> list[tuple[str, str]]:
    split = []
    for pair in pairs or []:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            message = f'"{text.printable(pair)}" is not KEY=VALUE. For example: {option} discount=0.1'
            raise typer.BadParameter(message, param_hint=option)
        split.append((name.strip(), value.strip()))
    return split


def series_files(stock: Path | None, /, **files: Path | None) -> dict[str | None, Path]:
    """A stock's files, keyed by the series that each is for."""
    paths: dict[str | None, Path] = {role: path for role, path in ((None, stock), *files.items()) if path}
    if not paths:
        raise typer.BadParameter("name a stock's workbook, or give --catch and --cpue.", param_hint="STOCK")
    return paths


def formats_wanted(typed: str | None, out: Path | None, as_json: bool) -> list[str]:
    """None at all for --json alone."""
    if typed is None:
        return [] if as_json and out is None else ["html"]
    names = list(dict.fromkeys(name.strip(" .").lower() for name in typed.split(",")))
    if not set(names) <= FORMATS.keys():
        message = (
            f'"{text.printable(typed)}" is not a list of {text.listed(FORMATS, "or")}, such as html,pdf.'
        )
        raise typer.BadParameter(message, param_hint="--format")
    return names
