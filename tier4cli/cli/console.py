"""JSON goes to standard output, and messages to standard error."""

import json
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import typer

from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, gist
from tier4cli.report.formats import FORMATS


def as_json(record: object) -> str:
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def print_json(record: object) -> None:
    sys.stdout.write(as_json(record))


def tell(message: str) -> None:
    sys.stdout.flush()
    print(text.printable(message), file=sys.stderr)


def tell_written(paths: Collection[Path]) -> None:
    """Also names any report in another format, which now says something else under the same name."""
    reports = [path for path in paths if path.suffix[1:] in FORMATS]
    others = dict.fromkeys(path.with_suffix(f".{ending}") for path in reports for ending in FORMATS)
    lines = [f"Wrote {path}" for path in paths]
    lines += [
        f"Not updated, and from an earlier run: {path}"
        for path in others
        if path not in paths and path.exists()
    ]
    tell("\n".join(["", *lines]))


def enforce_strict(warnings: Sequence[CodedWarning]) -> None:
    if warnings:
        codes = text.listed(dict.fromkeys(warning.code for warning in warnings))
        tell(
            f"Stopped by --strict, on {text.counted(len(warnings), 'warning')}: {codes}. Nothing was written."
        )
        raise typer.Exit(1)


def tell_failures(failures: Iterable[Failure]) -> None:
    """One fault in a fishery's table may stop hundreds of stocks. It is told once, with their names."""
    by_cause: dict[tuple[str, str], list[Failure]] = {}
    for failure in failures:
        cause = gist(failure.message.replace(failure.stock, "")) if failure.stock else failure.message
        by_cause.setdefault((failure.file, cause), []).append(failure)
    for first, *others in by_cause.values():
        if first.stock:
            likewise = f"\nLikewise {text.some_of(other.stock for other in others)}." if others else ""
            tell(f"\n{first.stock}: {first.message}{likewise}")
        else:
            tell(f"\n{first.message}" if first.file in first.message else f"\n{first.file}: {first.message}")
