"""`tier4 check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from tier4cli import text
from tier4cli.advice import assess
from tier4cli.advice.assessment import provenance_of
from tier4cli.cli import console, options
from tier4cli.cli.folders import stock_files
from tier4cli.errors import CodedWarning, InputError, Problem
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.reader import load
from tier4cli.plain import plain
from tier4cli.report.document import Block, Heading
from tier4cli.report.formats import terminal
from tier4cli.report.papers import summaries
from tier4cli.stock import Stock
from tier4cli.version import FORMAT


class _Finding(NamedTuple):
    file: str
    stock: Stock | None
    problems: tuple[Problem, ...]
    warnings: tuple[CodedWarning, ...]

    def blocks(self) -> list[Block]:
        read = summaries.reading_summary(self.stock) if self.stock else []
        return [Heading(self.file), *read, *summaries.warning_list(self.warnings)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "stock": self.stock.name if self.stock else None,
            "series": provenance_of(self.stock)["series"] if self.stock else [],
            "passed_over": list(self.stock.passed_over) if self.stock else [],
            "problems": [plain(problem.place) | {"message": problem.message} for problem in self.problems],
            "warnings": plain(self.warnings),
        }


def check(
    stocks: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FOLDER|FILE]...", help="Stocks' files, or folders of them.", readable=False),
    ] = None,
    catch: options.Catch = None,
    discards: options.Discards = None,
    state: options.State = None,
    cpue: options.Cpue = None,
    lengths: options.Lengths = None,
    pairs: options.Set = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Show what was read from where, and every problem."""
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    series = {"catch": catch, "discards": discards, "state": state, "cpue": cpue, "lengths": lengths}
    paths: list[Path | None] = [*stock_files(stocks)] if stocks else [None]
    findings = [_examine(options.series_files(path, **series), settings) for path in paths]
    if as_json:
        console.print_json({"format": FORMAT, "files": [finding.to_dict() for finding in findings]})
    else:
        terminal.show(block for finding in findings for block in finding.blocks())
    faulty = [finding for finding in findings if finding.problems]
    for finding in faulty:
        console.tell(f"\n{InputError(finding.problems)}")
    console.tell(f"\n{text.counted(len(findings), 'stock')} checked; {len(faulty) or 'none'} with problems.")
    if faulty:
        raise typer.Exit(1)
    if strict:
        console.enforce_strict([warning for finding in findings for warning in finding.warnings])


def _examine(paths: Mapping[str | None, Path], settings: Mapping[str, object]) -> _Finding:
    """A file that passes can be assessed, since that is how it is tried."""
    file, stock = ", ".join(map(file_name, paths.values())), None
    try:
        stock = load(paths, settings)
        return _Finding(file, stock, (), assess(stock).warnings)
    except InputError as error:
        return _Finding(file, stock, error.problems, stock.warnings if stock else ())
