"""Read and assess the stocks of one source. This is the only loop that does so, and `Project` runs it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Failure
from tier4cli.advice.procedure import assess_since
from tier4cli.advice.revisions import Previous, matching
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import COMMAND_LINE, InputError, Place, Problem, internal_error
from tier4cli.inputs.decisions import record_for
from tier4cli.inputs.fishery import ByStock
from tier4cli.inputs.reader import StockRead, read_all, read_only
from tier4cli.model.decisions import DecisionRecord
from tier4cli.model.settings import Stated
from tier4cli.model.stock import Stock, WhatIf
from tier4cli.workflow.sources import Source


@dataclass(frozen=True)
class StockCase:
    """One stock as it was read and assessed, apart from any quota group; or what stopped that."""

    file: str
    member: str | None
    """The stock's name, if it is one of a fishery's."""
    stock: Stock | None
    outcome: Assessment | Failure
    read: StockRead | None
    """What it was read from, unless that was left behind in a worker process."""

    def read_with(self, changes: Mapping[str, Stated]) -> Stock:
        """The stock under other settings, without opening its files again. Raises `InputError`."""
        return given(given(self.read).again)(changes)


@dataclass(frozen=True)
class Assessor:
    """All that is the same for every stock of a run. It can be sent to a worker process."""

    overrides: Mapping[str, Stated]
    what_ifs: Sequence[WhatIf] = ()
    previous: Sequence[Previous] = ()
    record: DecisionRecord = field(default_factory=DecisionRecord)
    by_stock: ByStock = field(default_factory=dict)

    def cases(self, source: Source) -> Iterator[StockCase]:
        """Each stock of a source. Whatever stops one stock stops no other."""
        for read in self.reads(source):
            stock = read.result if isinstance(read.result, Stock) else None
            yield StockCase(read.file, read.member, stock, self._outcome(read), read)

    def portable_cases(self, source: Source) -> list[StockCase]:
        """The cases without their open files, which are too large to keep or to send between processes."""
        return [replace(case, read=None) for case in self.cases(source)]

    def reads(self, source: Source) -> Iterator[StockRead]:
        """Each stock of a source as it is read, or the error that stopped that."""
        if not isinstance(source, Stock):
            yield from read_all(source, self.overrides, self.what_ifs, self.by_stock)
            return
        file, group = source.place.file, source.settings.about.quota_group
        try:
            stock = self.read_only(source)
        except InputError as error:
            yield StockRead(file, source.name, group, error)
        else:
            yield StockRead(file, None, stock.settings.about.quota_group, stock, stock.read_again)

    def read_only(self, source: Source) -> Stock:
        """The one stock that a source and the settings call for. Raises `InputError`."""
        if not isinstance(source, Stock):
            return read_only(source, self.overrides, self.what_ifs)
        if self.overrides or self.what_ifs:
            return given(source.read_again)(self.overrides, self.what_ifs)
        return source

    def assess(self, stock: Stock, *, is_alone: bool = False) -> Assessment:
        """A stock's assessment, under its decisions and against last year's result. Raises `InputError`.

        A stock that `is_alone` in its run must have a result among any that were given.
        """
        return assess_since(
            stock, matching(self.previous, stock, must=is_alone), record_for(stock, self.record)
        )

    def _outcome(self, read: StockRead) -> Assessment | Failure:
        try:
            if isinstance(read.result, Exception):
                raise read.result
            return self.assess(read.result)
        except Exception as error:
            return failure_of(read, error)


def failure_of(read: StockRead, error: Exception) -> Failure:
    """The account of a stock that an error stopped."""
    stock = read.result if isinstance(read.result, Stock) else None
    called = stock.name if stock and not stock.stated["stock"].implied else None
    if isinstance(error, InputError):
        message, problems = str(error), error.problems
    else:
        message = internal_error(error)
        problems = (Problem(Place(read.file), message),)
    return Failure(read.file, message, read.quota_group, read.member, called, problems)


def check_named(names: Iterable[str], cases: list[StockCase]) -> None:
    """Refuse settings for a stock that the run does not have, unless it could be in a file that was not read."""
    if any(case.stock is None and case.member is None for case in cases):
        return
    known = [case.outcome.name for case in cases]
    for name in names:
        if text.name_key(name) not in map(text.name_key, known):
            remedy = text.suggestion(name, known) or f" Give {text.some_of(known, 'or')}."
            raise InputError.at(COMMAND_LINE, f'No stock is called "{name}".{remedy}')
