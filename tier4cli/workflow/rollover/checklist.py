"""What `tier4 new --from` says: what it wrote, what it left, and one checklist of what to fill in."""

import subprocess
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from tier4cli.base import text
from tier4cli.report.formats import TEMPLATE_NAMES
from tier4cli.report.workbooks.next_year import Contents
from tier4cli.workflow.rollover.rolling import Rollover


def account(rollover: Rollover, last: Path, target: Path) -> Iterator[str]:
    for path in (*rollover.workbooks, *rollover.copies):
        yield f"Wrote {path}" + (f", with your {extras}." if (extras := rollover.extras.get(path)) else ".")
    if rollover.left:
        yield "\nNot carried over:"
        yield from (f"  - {thing}." for thing in rollover.left)
    mends = [
        f"Mend {file}, if it is a stock's. Then: "
        + _command("new", target / file.with_suffix(".xlsx").name, "--from", file)
        for file in dict.fromkeys(Path(failure.file) for failure in rollover.failed)
    ]
    assessing = "batch" if target.is_dir() or rollover.stocks[1:] else "assess"
    templates = [("--templates", path.parent) for path in rollover.copies if path.name in TEMPLATE_NAMES]
    tasks = [
        *mends,
        *_stocks_tasks(rollover.stocks),
        *rollover.to_do,
        f"Then: {_command('check', target)}",
        f"Then: {_command(assessing, target, '--previous', 'RESULTS', *(templates[0] if templates else ()))}\n"
        f"       RESULTS is last year's folder of results or its JSON file. Failing those, give {last}",
    ]
    yield "\nChecklist:"
    yield from (f"{number:3}. {task}" for number, task in enumerate(tasks, 1))


def _stocks_tasks(stocks: Sequence[Contents]) -> Iterator[str]:
    """Each once, with the stocks that it is for, unless that is all of them."""
    details: dict[str, dict[str, str]] = {}
    names = [contents.settings.about.stock or "" for contents in stocks]
    for tasks in zip_longest(*(contents.to_do for contents in stocks)):  # so that like tasks stand together
        for name, task in zip(names, tasks, strict=True):
            if task:
                details.setdefault(task.words, {})[name] = task.detail
    for words, by_stock in details.items():
        own = [name for name in names if name in by_stock]
        others = [name for name in names if name not in by_stock]
        if any(by_stock.values()):
            yield "\n".join([words, *(f"       {name}: {by_stock[name]}" for name in own)])
        elif others:
            whom = f"all but {text.listed(others)}" if len(others) < len(own) else text.listed(own)
            yield f"{words}\n       For {whom}."
        else:
            yield words


def _command(*words: object) -> str:
    """With double quotation marks where a name has a space, which every shell understands."""
    return subprocess.list2cmdline(["tier4", *map(str, words)])
