"""Warnings as the terminal lists them: with their codes, and once for all the stocks that share one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tier4cli.advice.batch import WHOLE_RUN, Batch
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.report.document import Block, Heading, Paragraph, Strong, bullets

_NUMBER = r"\d+(?:[,.]\d+)*"
_FIGURES = re.compile(
    rf"\b([A-Z]{{0,3}}{_NUMBER}(?:(?:[-:]|, | and )[A-Z]{{0,3}}{_NUMBER})*(?:%| (?:t|kg|kt)\b)?)"
)
"""A figure or a cell's address, or a list of them, such as 2001-2003 and 2007."""


class Warned(NamedTuple):
    """A stock, a quota group or the whole run, with its open and its accepted warnings."""

    name: str
    warnings: Sequence[CodedWarning]
    accepted: Sequence[CodedWarning] = ()


def warning_list(warnings: Sequence[CodedWarning], accepted: Sequence[CodedWarning] = ()) -> list[Block]:
    """Warnings with their codes, under a heading that counts them, and then a count of the accepted ones."""
    lines = bullets(f"{warning.message} [{warning.code}]" for warning in warnings)
    return [*_heading(len(warnings)), *lines, *accepted_count(accepted)]


def of_batch(batch: Batch) -> list[Warned]:
    """The stocks of a run, its quota groups, and then the whole run."""
    of_stocks = (Warned(stock.name, stock.warnings, stock.accepted_warnings) for stock in batch.stocks)
    return [*of_stocks, *beyond_stocks(batch)]


def beyond_stocks(batch: Batch) -> Iterator[Warned]:
    """The quota groups of a run, and then the whole run."""
    for group in batch.groups:
        yield Warned(f"{group.name} (quota group)", group.warnings, group.accepted_warnings)
    yield Warned(WHOLE_RUN, batch.run_warnings, batch.accepted_run_warnings)


def shared_warning_list(owners: Iterable[Warned], where: str = "") -> list[Block]:
    """The warnings of many stocks. Those that differ in nothing but their figures are given once, with the names.

    `where` follows the count in the heading.
    """
    alike: dict[tuple[str, ...], list[tuple[str, CodedWarning]]] = {}
    accepted: list[CodedWarning] = []
    for owner in owners:
        accepted += owner.accepted
        for warning in owner.warnings:
            wording = _FIGURES.split(warning.message)[::2]
            alike.setdefault((warning.code, *wording), []).append((owner.name, warning))
    by_code = sorted(alike.values(), key=lambda holders: holders[0][1].code)
    return [*_heading(sum(map(len, by_code)), where), *map(_bullet, by_code), *accepted_count(accepted)]


def _bullet(holders: list[tuple[str, CodedWarning]]) -> Paragraph:
    """The first holder's warning in full, and then the figures in which the others' differ."""
    names_by_message: dict[str, list[str]] = {}
    for name, warning in holders:
        names_by_message.setdefault(warning.message, []).append(name)
    figures = [_FIGURES.findall(message) for message in names_by_message]
    varies = [len(set(at_one_place)) > 1 for at_one_place in zip(*figures, strict=True)]
    first, *others = (text.listed(dict.fromkeys(names)) for names in names_by_message.values())
    likewise = [
        f"{names} ({'; '.join(figure for figure, differs in zip(theirs, varies, strict=True) if differs)})"
        for names, theirs in zip(others, figures[1:], strict=True)
    ]
    code, message = holders[0][1]
    words = text.sentences(message, f"Likewise {', '.join(likewise)}." if likewise else "", f"[{code}]")
    return Paragraph(Strong(f"{first}: "), words, style="bullet")


def _heading(count: int, where: str = "") -> list[Block]:
    return [Heading(text.counted(count, "warning") + where, 2, numbered=False)] if count else []


def accepted_count(accepted: Sequence[CodedWarning]) -> list[Block]:
    """A line that counts the accepted warnings and gives their codes; nothing if there are none."""
    codes = text.listed(sorted({warning.code for warning in accepted}))
    return [Paragraph(f"{text.counted(len(accepted), 'accepted warning')}: {codes}.")] if accepted else []
