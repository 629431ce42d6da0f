"""Showing a result: JSON or a summary goes to standard output, and messages go to standard error."""

import sys
from collections.abc import Iterable, Sequence

import typer

from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, gist
from tier4cli.cli.options import PrintOptions
from tier4cli.report.document import Block
from tier4cli.workflow.results.reports import Result
from tier4cli.workflow.writing.outputs import Written, json_text


def show(result: Result, printing: PrintOptions, failures: Iterable[Failure] = ()) -> None:
    """Print a result, and what could not be assessed. Under --strict, a warning then ends the command."""
    if printing.as_json:
        print_json(result.to_dict())
    else:
        print_blocks(result.summary())
    tell_failures(failures)
    if printing.strict:
        enforce_strict(result.warnings)


def print_json(record: object) -> None:
    sys.stdout.write(json_text(record))


def print_blocks(blocks: Iterable[Block]) -> None:
    from tier4cli.report.formats import terminal  # --json does not wait for rich

    terminal.show(blocks)


def tell(*messages: object) -> None:
    """Print each message to standard error, after all that has gone to standard output."""
    sys.stdout.flush()
    for message in messages:
        print(text.printable(str(message)), file=sys.stderr)


def tell_written(written: Written) -> None:
    tell("", written)


def enforce_strict(warnings: Sequence[CodedWarning]) -> None:
    """End the command with status 1 if there is any warning."""
    if warnings:
        codes = text.listed(dict.fromkeys(warning.code for warning in warnings))
        tell(
            f"Stopped by --strict, on {text.counted(len(warnings), 'warning')}: {codes}. Nothing was written."
        )
        raise typer.Exit(1)


def tell_failures(failures: Iterable[Failure]) -> None:
    """Print each fault once. One in a fishery's table may stop hundreds of stocks, and is given with their names."""
    by_cause: dict[tuple[str, str], list[Failure]] = {}
    for failure in failures:
        cause = gist(failure.message.replace(failure.stock, "")) if failure.stock else failure.message
        by_cause.setdefault((failure.file, cause), []).append(failure)
    for first, *others in by_cause.values():
        if first.stock:
            likewise = f"\nLikewise {text.some_of(other.stock for other in others)}." if others else ""
            tell(f"\n{first.stock}: {first.message}{likewise}")
        else:
            names_its_file = any(problem.place.file == first.file for problem in first.problems)
            tell(f"\n{first.message}" if names_its_file else f"\n{first.file}: {first.message}")
