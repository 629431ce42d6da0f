"""`tier4 check`."""

from typing import Any, NamedTuple

import typer

from tier4cli.advice import assess
from tier4cli.advice.assessment import provenance_of
from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError, Problem
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT
from tier4cli.cli import console, options
from tier4cli.inputs.reader import StockRead, read_all
from tier4cli.model.stock import Stock
from tier4cli.report.document import Block, Heading
from tier4cli.report.formats import terminal
from tier4cli.report.papers import summaries
from tier4cli.workflow.folders import file_sets


class _Finding(NamedTuple):
    file: str
    member: str | None
    stock: Stock | None
    problems: tuple[Problem, ...]
    warnings: tuple[CodedWarning, ...]

    def blocks(self) -> list[Block]:
        read = summaries.reading_summary(self.stock) if self.stock else []
        return [
            Heading(f"{self.member} ({self.file})" if self.member else self.file),
            *read,
            *summaries.warning_list(self.warnings),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "stock": self.stock.name if self.stock else self.member,
            "series": provenance_of(self.stock)["series"] if self.stock else [],
            "columns": [
                plain(place.local) | {"heading": heading, "fate": fate.value, "detail": detail or None}
                for place, heading, fate, detail in (self.stock.fates if self.stock else ())
            ],
            "passed_over": self.stock.passed_over if self.stock else [],
            "problems": [plain(problem.place) | {"message": problem.message} for problem in self.problems],
            "warnings": plain(self.warnings),
        }


def check(
    stocks: options.Stocks = None,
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
    """Show what was read from where, and every problem."""
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    sets = file_sets(
        stocks,
        settings,
        catch=catch,
        discards=discards,
        state=state,
        cpue=cpue,
        lengths=lengths,
        stocks=stock_list,
    )
    findings = [_examine(read) for paths in sets for read in read_all(paths, settings)]
    if as_json:
        console.print_json({"format": FORMAT, "files": [finding.to_dict() for finding in findings]})
    else:
        terminal.show(block for finding in findings for block in finding.blocks())
    faulty = [finding for finding in findings if finding.problems]
    console.tell_failures(
        Failure(finding.problems[0].place.file, str(InputError(finding.problems)), stock=finding.member)
        for finding in faulty
    )
    console.tell(f"\n{text.counted(len(findings), 'stock')} checked; {len(faulty) or 'none'} with problems.")
    if faulty:
        raise typer.Exit(1)
    if strict:
        console.enforce_strict([warning for finding in findings for warning in finding.warnings])


def _examine(read: StockRead) -> _Finding:
    """A stock that passes can be assessed, since that is how it is tried."""
    stock = None
    try:
        stock = read.stock_or_raise()
        return _Finding(read.file, read.member, stock, (), assess(stock).warnings)
    except InputError as error:
        return _Finding(read.file, read.member, stock, error.problems, stock.warnings if stock else ())
