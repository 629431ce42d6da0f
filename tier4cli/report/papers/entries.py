"""A stock or a quota group as a paper speaks of it: what stands for it, beside what the rule gives."""

from collections.abc import Iterable
from dataclasses import dataclass

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.decisions.standing import Standing, WhatStands, is_as_calculated
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.plain import plain
from tier4cli.base.series import above
from tier4cli.report import wording


@dataclass(frozen=True, eq=False)
class Entry:
    """A stock or a quota group. `rbc` and `tac` are what stands, and `rule_rbc` and `rule_tac` are the rule's."""

    stock: Assessment | None
    """None for a quota group."""
    group: Group | None = None
    """The quota group that this is, or that the stock is in. None too if the stock was assessed apart from it."""

    @property
    def bare_name(self) -> str:
        return self._subject.name

    @property
    def name(self) -> str:
        return self.bare_name if self.stock else f"{self.bare_name} (group)"

    @property
    def _subject(self) -> Assessment | Group:
        return self.stock or given(self.group)

    @property
    def stocks(self) -> tuple[Assessment, ...]:
        return (self.stock,) if self.stock else given(self.group).members

    @property
    def units(self) -> str:
        return self.stock.settings.units if self.stock else given(self.group).units

    def weight(self, value: float | None) -> str:
        return text.amount(value, self.units)

    @property
    def stands(self) -> WhatStands:
        """For a group whose stocks do not agree on the year, nothing stands."""
        year = max((stock.advice_year for stock in self.stocks), default=0)
        return self._subject.stands or WhatStands(year, Standing.DUE, None, None, None)

    @property
    def is_member(self) -> bool:
        """Whether this is a stock that shares a quota group's TAC, and so has none of its own."""
        return bool(self.stock and self.stock.quota_group)

    @property
    def is_due(self) -> bool:
        return self.stands.standing is Standing.DUE

    @property
    def is_decided(self) -> bool:
        return self.stands.standing is Standing.DECIDED

    @property
    def is_in_force(self) -> bool:
        return self.stands.standing is Standing.IN_FORCE

    @property
    def is_under_review(self) -> bool:
        """Whether the review of its TAC is triggered. That of a group's TAC is of all its stocks."""
        return bool(self.stands.review or (self.group and Entry(None, self.group).stands.review))

    @property
    def is_unquestioned(self) -> bool:
        """Whether its TAC is in force, and no review is triggered."""
        return self.is_in_force and not self.is_under_review

    @property
    def is_open(self) -> bool:
        """Whether the meeting is asked about it."""
        return self.is_due or self.is_under_review

    @property
    def is_below_limit(self) -> bool:
        return bool(self.stock and self.stock.workings.below_limit)

    @property
    def rbc(self) -> float | None:
        return self.stands.rbc

    @property
    def rule_rbc(self) -> float | None:
        return self._subject.rbc

    @property
    def previous_rbc(self) -> float | None:
        return self._subject.previous_rbc

    @property
    def has_rules_rbc(self) -> bool:
        """Whether the RBC that stands is the one that the rule gives."""
        return is_as_calculated(self.rbc, self.rule_rbc)

    @property
    def tac(self) -> float | None:
        return self.stands.tac

    @property
    def rule_tac(self) -> float | None:
        return self._subject.tac.recommended if self._subject.tac else None

    @property
    def has_rules_tac(self) -> bool:
        """Whether the TAC that stands is the one that the rule gives."""
        return is_as_calculated(self.tac, self.rule_tac)

    @property
    def previous_tac(self) -> float | None:
        if self._subject.tac or not self.stocks:
            return self._subject.tac.previous if self._subject.tac else None
        previous: float | None = plain(self.stocks[0].history.previous_tac)
        return previous

    @property
    def steps(self) -> Tac | None:
        """The steps from an agreed RBC to the TAC, where no TAC was agreed; or else the rule's own."""
        return self.stands.steps or self._subject.tac

    @property
    def standing_steps(self) -> Tac | None:
        """The steps that give the TAC which stands. None if a meeting set them aside, and for a group's stock."""
        is_set_aside = self.stands.is_tac_agreed and (self.is_in_force or not self.has_rules_tac)
        return None if is_set_aside or self.is_member else self.steps

    @property
    def rbc_change(self) -> float | None:
        return None if self.is_in_force else wording.change_from(self.rbc, self.previous_rbc)

    @property
    def tac_change(self) -> float | None:
        return None if self.is_in_force else wording.change_from(self.tac, self.previous_tac)

    @property
    def is_tac_above_rbc(self) -> bool:
        """Whether the TAC alone would allow more than the RBC."""
        if self.tac is None or self.rbc is None:
            return False
        return bool(above(self.tac, self.rbc)) and not wording.looks_same(self.tac, self.rbc)


def entries_of(batch: Batch) -> list[Entry]:
    """An entry for each stock and each quota group.

    A group's stocks stand together, where the first of them would, with the group's row below.
    """
    of_stocks = [Entry(stock, batch.group_of(stock)) for stock in batch.stocks]
    entries: list[Entry] = []
    for entry in of_stocks:
        if entry.group is None:
            entries.append(entry)
        elif entry not in entries:
            entries += [member for member in of_stocks if member.group is entry.group]
            entries.append(Entry(None, entry.group))
    return entries + [Entry(None, group) for group in batch.groups if not group.members]


def years_advised_on(stocks: Iterable[Assessment]) -> str:
    """The year that these stocks advise on, or each such year, as in '2023 or 2024'."""
    return text.listed(sorted({stock.advice_year for stock in stocks}), "or")
