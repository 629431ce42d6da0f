"""The options that several commands share. A command takes a whole group of them as one argument."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from tier4cli.base import text
from tier4cli.base.errors import COMMAND_LINE, InputError
from tier4cli.model.settings import Stated, setting_name, state
from tier4cli.report.formats import FORMATS, Templates
from tier4cli.workflow.project import Project, named_runs
from tier4cli.workflow.results.reports import checked_detail, checked_formats, edition_of
from tier4cli.workflow.writing.names import DEFAULT_FOLDER


def path_option(name: str, metavar: str, meaning: str) -> typer.models.OptionInfo:
    """An option that takes a path. Whether that can be read is left to the reader, whose message has a remedy."""
    return typer.Option(name, metavar=metavar, help=meaning, readable=False)


def path_argument(metavar: str, meaning: str) -> typer.models.ArgumentInfo:
    return typer.Argument(metavar=metavar, help=meaning, readable=False)


def pairs_option(name: str, meaning: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar="KEY=VALUE", help=f"{meaning} Repeat for more.")


StockFile = Annotated[Path | None, path_argument("[STOCK]", "A stock's workbook or CSV file.")]
Stocks = Annotated[
    list[Path] | None, path_argument("[FOLDER|FILE]...", "Stocks' or fisheries' files, or folders of them.")
]
Set = Annotated[list[str] | None, pairs_option("--set", "Change a setting; as RULE.KEY, for one rule.")]
SetFor = Annotated[
    list[str] | None,
    typer.Option(
        "--set-for", metavar="STOCK:KEY=VALUE", help="Change a setting of one stock. Repeat for more."
    ),
]
Sensitivities = Annotated[
    list[str] | None, pairs_option("--sensitivity", "Show the RBC under another setting too.")
]
Through = Annotated[int | None, typer.Option(metavar="YEAR", help="Ignore data after this year.")]
Previous = Annotated[
    Path | None,
    path_option("--previous", "PATH", "Last year's workbook, folder or JSON, to list what was revised."),
]
Decisions = Annotated[
    Path | None,
    path_option("--decisions", "FILE", "The record of decisions. Default: decisions.csv, beside the stocks."),
]
TemplateFolder = Annotated[
    Path | None, path_option("--templates", "DIR", "Your own templates, in place of the bundled ones.")
]


def _known_detail(detail: str) -> str:
    try:
        return checked_detail(detail)
    except InputError as error:
        raise typer.BadParameter(error.problems[0].message) from None


Detail = Annotated[
    str,
    typer.Option(
        metavar="LEVEL", callback=_known_detail, help="brief, or full to add each stock's diagnostics."
    ),
]
Date = Annotated[
    str | None,
    typer.Option(metavar="TEXT", help="The date shown, as 2026-09-24 or in words. Default: today."),
]
Json = Annotated[
    bool, typer.Option("--json", help="Print the result as JSON, and write only what is asked for.")
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many processes to use. Default: as the work needs."),
]


@dataclass
class SettingOptions:
    """The options that give settings."""

    pairs: Set = None
    reference_years: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="The years that set the targets, such as 1986-1995."),
    ] = None
    through: Through = None

    def settings(self) -> dict[str, Stated]:
        return typed_settings(self.pairs, reference_years=self.reference_years, through=self.through)


@dataclass
class ProjectOptions(SettingOptions):
    """The options that give settings, the files for each series, and the record of decisions."""

    catch: Annotated[Path | None, path_option("--catch", "FILE", "Catch, in a file of its own.")] = None
    discards: Annotated[
        Path | None, path_option("--discards", "FILE", "Discards, in a file of their own.")
    ] = None
    state: Annotated[Path | None, path_option("--state", "FILE", "State catch, in a file of its own.")] = None
    cpue: Annotated[Path | None, path_option("--cpue", "FILE", "CPUE, in a file of its own.")] = None
    lengths: Annotated[Path | None, path_option("--lengths", "FILE", "Lengths, in a file of their own.")] = (
        None
    )
    stock_list: Annotated[
        Path | None, path_option("--stocks", "FILE", "A fishery's stocks and their settings, a row each.")
    ] = None
    decisions: Decisions = None

    @property
    def series(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("catch", "discards", "state", "cpue", "lengths")}

    @property
    def names_tables(self) -> bool:
        """Whether any table was named from which stocks can be read."""
        return bool(self.stock_list or any(self.series.values()))

    def project(
        self,
        stocks: Path | list[Path] | None,
        previous: Path | None = None,
        sensitivities: list[str] | None = None,
    ) -> Project:
        if not (stocks or self.names_tables):
            raise typer.BadParameter(
                "name a stock's workbook, or give --catch and --cpue.", param_hint="STOCK"
            )
        runs = named_runs(split_pairs(sensitivities, "--sensitivity"), COMMAND_LINE)
        return Project(
            stocks,
            **self.series,
            stock_list=self.stock_list,
            decisions=self.decisions,
            previous=previous,
            settings=self.settings(),
            sensitivities=runs,
        )


@dataclass
class PrintOptions:
    """The options for how a result is shown."""

    as_json: Json = False
    strict: Annotated[bool, typer.Option("--strict", help="Fail on any warning, and write nothing.")] = False


@dataclass
class ReportOptions(PrintOptions):
    """The options for how a result is shown and written. They are checked before any work is done."""

    out: Annotated[
        Path | None, path_option("--out", "DIR", f"Where to write. Default: {DEFAULT_FOLDER}.")
    ] = None
    formats: Annotated[
        str | None,
        typer.Option("--format", metavar="LIST", help=f"Any of {','.join(FORMATS)}. Default: html."),
    ] = None
    templates: TemplateFolder = None
    date: Date = None

    def __post_init__(self) -> None:
        if Templates(self.templates).folder:
            edition_of(self.templates, "brief")
        try:
            checked_formats(self.arguments["formats"])
        except InputError as error:
            raise typer.BadParameter(error.problems[0].message, param_hint="--format") from None

    @property
    def is_wanted(self) -> bool:
        """Whether to write files, which --json alone does not."""
        return not self.as_json or self.out is not None or self.formats is not None

    @property
    def arguments(self) -> dict[str, Any]:
        """What a result's `write` is given."""
        formats = "html" if self.formats is None else self.formats
        return {
            "folder": self.out or DEFAULT_FOLDER,
            "formats": formats,
            "templates": self.templates,
            "date": self.date,
        }


@dataclass
class TitleOptions:
    """The options for a paper's title page, which outrank meeting.toml."""

    title: Annotated[str | None, typer.Option(help="The paper's title.")] = None
    meeting: Annotated[str | None, typer.Option(help="The meeting that it is for.")] = None
    authors: Annotated[list[str] | None, typer.Option("--author", help="An author. Repeat for more.")] = None


def typed_settings(pairs: list[str] | None, **options: object) -> dict[str, Stated]:
    """The settings on the command line: the options that stand for one, and each --set. The last one given stands."""
    given = [(name, value) for name, value in options.items() if value is not None]
    given += split_pairs(pairs, "--set")
    return state({setting_name(name) or name: value for name, value in given}, COMMAND_LINE)


def settings_by_stock(triples: list[str] | None) -> dict[str, dict[str, Stated]]:
    """The settings of each --set-for, by the name of their stock."""
    pairs: dict[str, list[str]] = {}
    for triple in triples or []:
        whose, equals, value = triple.partition("=")
        stock, _, name = whose.rpartition(":")
        if not (equals and stock.strip() and name.strip()):
            message = f'"{text.printable(triple)}" is not STOCK:KEY=VALUE. For example: Ling:discount=0.1'
            raise typer.BadParameter(message, param_hint="--set-for")
        pairs.setdefault(text.one_line(stock), []).append(f"{name}={value}")
    return {stock: typed_settings(typed) for stock, typed in pairs.items()}


def split_pairs(pairs: list[str] | None, option: str) -> list[tuple[str, str]]:
    """The key and the value of each KEY=VALUE that an option was given."""
    split = []
    for pair in pairs or []:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            message = f'"{text.printable(pair)}" is not KEY=VALUE. For example: {option} discount=0.1'
            raise typer.BadParameter(message, param_hint=option)
        split.append((name.strip(), value.strip()))
    return split
