"""The years for which each decision stands, and the rows that contradict each other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tier4cli.base.errors import Problem, refuse
from tier4cli.base.series import Span
from tier4cli.model.decisions import Decision, StockRecord


@dataclass(frozen=True)
class Term:
    """A decision, with the last year for which it stands."""

    decision: Decision
    last_year: int

    @property
    def first_year(self) -> int:
        return self.decision.year

    @property
    def span(self) -> Span:
        return Span(self.first_year, self.last_year)

    def covers(self, year: int) -> bool:
        return self.first_year <= year <= self.last_year

    def tac_in(self, year: int) -> float | None:
        """The TAC for one of the term's years, after any step down; None if none was agreed."""
        if self.decision.tac is None:
            return None
        steps = year - self.first_year
        return self.decision.tac * max(1 - steps * (self.decision.step_down or 0.0), 0.0)


def covering(terms: Iterable[Term], year: int) -> Term | None:
    """The one term, if any, that stands in a year."""
    return next((term for term in terms if term.covers(year)), None)


def beginning(terms: Iterable[Term], year: int) -> Decision | None:
    """The decision, if any, that begins in a year."""
    return next((term.decision for term in terms if term.first_year == year), None)


@dataclass(frozen=True)
class Timeline:
    """A stock's decisions in order, as seen from the year that is advised on."""

    year: int
    of_stock: tuple[Term, ...] = ()
    """The terms that give its RBC."""
    of_tac: tuple[Term, ...] = ()
    """The terms that give its TAC: its quota group's, or else the same as `of_stock`."""
    without_tac: tuple[Decision, ...] = ()
    """The rows that have its quota group's name, and no TAC."""

    @property
    def has_decisions(self) -> bool:
        return bool(self.of_stock or self.of_tac)

    @property
    def earlier(self) -> list[Decision]:
        """The stock's own decisions that began before the year advised on, latest first."""
        return [term.decision for term in reversed(self.of_stock) if term.first_year < self.year]

    def tac_in(self, year: int) -> float | None:
        """The TAC that was agreed for a year; None if none was."""
        term = covering(self.of_tac, year)
        return term.tac_in(year) if term else None

    def earlier_tacs(self) -> dict[int, float]:
        """The TAC that was agreed for each year before the one advised on."""
        years = (year for term in self.of_tac for year in term.span.years if year < self.year)
        return {year: tac for year in years if (tac := self.tac_in(year)) is not None}


def timeline_of(record: StockRecord, year: int, group: str | None) -> Timeline:
    """The terms of a stock, which may be in a quota group. Raises `InputError` if its rows do not agree."""
    if group is None:
        refuse([*_repeats(record.of_stock), *_years_without_tac(record.of_stock)])
        terms = _in_order(map(_as_agreed, record.of_stock))
        return Timeline(year, terms, terms)
    with_tacs = [decision for decision in record.of_group if decision.tac is not None]
    of_group = _in_order(map(_as_agreed, with_tacs))
    of_stock = _in_order(_within_group(decision, of_group) for decision in record.of_stock)
    refuse([*_repeats(record.of_stock), *_repeats(with_tacs)])
    refuse(problem for term in of_stock for problem in _misfits(term, of_group, group, year))
    return Timeline(year, of_stock, of_group, tuple(row for row in record.of_group if row.tac is None))


def _as_agreed(decision: Decision) -> Term:
    return Term(decision, decision.year + (decision.years or 1) - 1)


def _within_group(decision: Decision, of_group: Sequence[Term]) -> Term:
    """The term of a group's stock, which runs as long as the group's unless it says otherwise."""
    term, groups_term = _as_agreed(decision), covering(of_group, decision.year)
    if groups_term is None:
        return term
    last_year = min(term.last_year, groups_term.last_year) if decision.years else groups_term.last_year
    return Term(decision, last_year)


def _in_order(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Terms by year, each ended by the next."""
    by_year = sorted(terms, key=lambda term: term.first_year)
    ended = [
        replace(term, last_year=min(term.last_year, following.first_year - 1))
        for term, following in pairwise(by_year)
    ]
    return (*ended, *by_year[-1:])


def _repeats(decisions: Sequence[Decision]) -> Iterator[Problem]:
    first_by_year: dict[int, Decision] = {}
    for decision in decisions:
        first = first_by_year.setdefault(decision.year, decision)
        if first is not decision:
            yield Problem(
                decision.place_of("year"),
                f"{decision.name} has {decision.year} twice (also {first.place_of('year').local}). Keep the row that "
                "was agreed.",
            )


def _years_without_tac(decisions: Iterable[Decision]) -> Iterator[Problem]:
    for decision in decisions:
        if (decision.years or 1) > 1 and decision.tac is None:
            yield Problem(
                decision.place_of("years"),
                f"The decision for {decision.name} stands for {decision.years} years, but has no TAC. Give the TAC "
                "that was agreed, or clear Years.",
            )


def _misfits(term: Term, of_group: Sequence[Term], group: str, year: int) -> Iterator[Problem]:
    """What is wrong with the row of a group's stock. It may have had a TAC of its own before it joined the group."""
    decision, groups_term = term.decision, covering(of_group, term.first_year)
    if groups_term and groups_term.decision is decision:  # the group has the stock's name, and so its row
        return
    if decision.tac is not None and (term.covers(year) or term.covers(year - 1)):
        yield Problem(
            decision.place_of("tac"),
            f"{decision.name} shares the TAC of {group}, and so has none of its own. Clear this cell, and give the "
            f"whole TAC in a row for {group}.",
        )
    elif groups_term and groups_term.first_year < decision.year:
        yield Problem(
            decision.place_of("year"),
            f"This decision for {decision.name} begins while the TAC of {group} stands ({groups_term.span}). Add a "
            f"row for {group} in {decision.year}, or remove this one.",
        )
    elif decision.tac is None and (decision.years or 1) > _years_of(groups_term):
        yield Problem(
            decision.place_of("years"),
            f"The RBC of {decision.name} cannot stand for {decision.years} years without a TAC of {group} for as "
            f"long. Clear this cell, and give Years and the TAC in a row for {group}.",
        )


def _years_of(term: Term | None) -> int:
    """The years that were agreed, whether or not a later decision ended them."""
    return (term and term.decision.years) or 1
