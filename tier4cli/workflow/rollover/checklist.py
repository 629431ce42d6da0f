"""What `tier4 new --from` says: what it wrote, what it left, and one checklist of what to fill in."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.shell import shell_line
from tier4cli.report.formats import TEMPLATE_NAMES
from tier4cli.report.workbooks.next_year import Contents


@dataclass
class Rollover:
    """Next year's files, and all that is to be said of them."""

    workbooks: dict[Path, bytes] = field(default_factory=dict)
    copies: dict[Path, bytes] = field(default_factory=dict)
    extras: dict[Path, str] = field(default_factory=dict)
    """For a new workbook, what it holds of the user's own."""
    stocks: list[Contents] = field(default_factory=list)
    to_do: list[str] = field(default_factory=list)
    """The tasks that are no one stock's."""
    left: list[str] = field(default_factory=list)
    """What was not carried over, in words."""
    failed: list[Failure] = field(default_factory=list)
    """The stocks whose files could not be rolled forward."""


def account(rollover: Rollover, last: Path, target: Path) -> Iterator[str]:
    """The lines that say what was written, what was left, and what to do next."""
    for path in (*rollover.workbooks, *rollover.copies):
        yield f"Wrote {path}" + (f", with your {extras}." if (extras := rollover.extras.get(path)) else ".")
    if rollover.left:
        yield "\nNot carried over:"
        yield from (f"  - {thing}." for thing in rollover.left)
    mends = [
        f"Mend {file}, if it is a stock's. Then: "
        + shell_line("tier4", "new", target / file.with_suffix(".xlsx").name, "--from", file)
        for file in dict.fromkeys(Path(failure.file) for failure in rollover.failed)
    ]
    assessing = "batch" if target.is_dir() or len(rollover.stocks) > 1 else "assess"
    templates = [path.parent for path in rollover.copies if path.name in TEMPLATE_NAMES]
    with_templates = ["--templates", templates[0]] if templates else []
    tasks = [
        *mends,
        *_stocks_tasks(rollover.stocks),
        *rollover.to_do,
        f"Then: {shell_line('tier4', 'check', target)}",
        f"Then: {shell_line('tier4', assessing, target, '--previous', 'RESULTS', *with_templates)}\n"
        f"       RESULTS is last year's folder of results or its JSON file. Failing those, give {last}",
    ]
    yield "\nChecklist:"
    yield from (f"{number:3}. {task}" for number, task in enumerate(tasks, 1))


def _stocks_tasks(stocks: Sequence[Contents]) -> Iterator[str]:
    """Each of the stocks' tasks once, with the stocks that it is for, unless that is all of them."""
    details: dict[str, dict[str, str]] = {}
    rows_by_name = Counter(contents.name for contents in stocks)
    names = [
        contents.name + (f" ({contents.settings.rule.name})" if rows_by_name[contents.name] > 1 else "")
        for contents in stocks
    ]
    for tasks in zip_longest(*(contents.to_do for contents in stocks)):  # so that like tasks stand together
        for name, task in zip(names, tasks, strict=True):
            if task:
                details.setdefault(task.words, {})[name] = task.detail
    for words, by_stock in details.items():
        concerned = [name for name in names if name in by_stock]
        others = [name for name in names if name not in by_stock]
        if any(by_stock.values()):
            yield "\n".join([words, *(f"       {name}: {by_stock[name]}" for name in concerned)])
        elif others:
            whom = (
                f"all but {text.listed(others)}" if len(others) < len(concerned) else text.listed(concerned)
            )
            yield f"{words}\n       For {whom}."
        else:
            yield words
