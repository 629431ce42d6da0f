"""The warnings about the record that only a whole run can give."""

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

from tier4cli.advice.decisions.group_rows import has_groups_name
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.model.decisions import Decision, DecisionRecord

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


def run_warnings(
    record: DecisionRecord, stocks: Sequence["Assessment"], other_names: Collection[str]
) -> Iterator[CodedWarning]:
    """The warnings of a run with these stocks. `other_names` are its quota groups', and those of stocks that failed."""
    if not (stocks and (record.decisions or record.faults)):
        return
    if difference := years_differ(stocks):
        yield Caveat(
            "advice-years-differ", difference, "Add the missing data, or state advice_year in meeting.toml."
        )
    yield from _unused(record, stocks, other_names)
    yield from _taken_twice(record, stocks)


def years_differ(stocks: Sequence["Assessment"]) -> str | None:
    """A sentence on which stocks advise on which year; None if they all advise on one."""
    by_year: dict[int, list[str]] = {}
    for stock in sorted(stocks, key=lambda stock: stock.advice_year):
        by_year.setdefault(stock.advice_year, []).append(stock.name)
    if len(by_year) < 2:
        return None
    clauses = (f"{year} for {text.some_of(names, most=3)}" for year, names in by_year.items())
    return f"The stocks advise on different years: {'; '.join(clauses)}."


def names_in_doubt(stocks: Sequence["Assessment"]) -> list[str]:
    """The names that a quota group shares with a stock outside it, and with none of its own."""
    groups = {text.name_key(stock.quota_group) for stock in stocks if stock.quota_group}
    groups -= {text.name_key(stock.name) for stock in stocks if has_groups_name(stock)}
    return list(dict.fromkeys(stock.name for stock in stocks if text.name_key(stock.name) in groups))


def _taken_twice(record: DecisionRecord, stocks: Sequence["Assessment"]) -> Iterator[CodedWarning]:
    for name in names_in_doubt(stocks):
        rows = [
            row for row in record.decisions if text.name_key(row.name) == text.name_key(name) and not row.rule
        ]
        if rows:
            yield CodedWarning(
                "counted-twice",
                f"{name} is the name of a quota group, and of a stock outside it, so both took its decisions (as at "
                f"{rows[-1].place_of('name').local}). Rename one of them.",
            )


def _unused(
    record: DecisionRecord, stocks: Sequence["Assessment"], other_names: Collection[str]
) -> Iterator[CodedWarning]:
    taken = {(text.name_key(stock.name), rule) for stock in stocks for rule in (None, stock.rule.name)}
    taken |= {(text.name_key(name), None) for name in other_names}
    taken |= {(text.name_key(stock.quota_group), stock.rule.name) for stock in stocks if stock.quota_group}
    years = {stock.advice_year - back for stock in stocks for back in (0, 1)}
    untaken = [row for row in record.decisions if (text.name_key(row.name), row.rule) not in taken]
    names = [*(stock.name for stock in stocks), *other_names]
    if unused := [row for row in untaken if _covers_any(row, years, untaken)]:
        by_name = {_called(row): row for row in sorted(unused, key=lambda row: (row.name, row.year))}
        rows = (f"{name} ({row.place_of('name').local})" for name, row in by_name.items())
        hint = text.suggestion(unused[0].name, names) if len(by_name) == 1 and not unused[0].rule else ""
        yield CodedWarning(
            "decision-unused",
            f"No stock in this run takes the decision for {text.some_of(rows, 'or')}.{hint} If a stock was renamed, "
            "rename it in the record too.",
        )
    for fault in record.faults:
        if (text.name_key(fault.name), fault.rule) not in taken:
            problem = fault.problems[0]
            message = f"No stock in this run takes the row at {problem.place.local}. {problem.message}"
            yield CodedWarning("decision-unused", message)


def _called(decision: Decision) -> str:
    return f"{decision.name} under {decision.rule}" if decision.rule else decision.name


def _covers_any(decision: Decision, years: Collection[int], others: Sequence[Decision]) -> bool:
    """Whether a decision stands in any of these years, given that a later one for its stock ends it."""
    later = [
        other.year
        for other in others
        if text.name_key(other.name) == text.name_key(decision.name) and other.year > decision.year
    ]
    end = min([decision.year + (decision.years or 1), *later])
    return any(decision.year <= year < end for year in years)
