"""Which rows a ruling adds to the record, and which it replaces. Nothing is written here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.decisions.group_rows import has_groups_name
from tier4cli.advice.decisions.standing import Standing, WhatStands
from tier4cli.advice.decisions.terms import beginning, covering
from tier4cli.advice.decisions.whole_run import names_in_doubt, years_differ
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.base.text import name_key
from tier4cli.model.decisions import Decision, Grounds
from tier4cli.model.settings import rule_named
from tier4cli.workflow.deciding.members import (
    follows_its_stocks,
    is_for_whole_group,
    rulings_for_members,
    term_alone,
    with_groups_tac,
)
from tier4cli.workflow.deciding.rows import group_row, row_of, stock_row
from tier4cli.workflow.deciding.ruling import Ruling, refusal


@dataclass(frozen=True)
class NewRow:
    """A row for the record, and the one for the same year that it replaces."""

    row: Decision
    replaced: Decision | None = None


@dataclass
class Proposal:
    """The rows that a ruling calls for."""

    entries: list[NewRow] = field(default_factory=list)
    warnings: list[tuple[str, CodedWarning]] = field(default_factory=list)
    """Those of the stocks and groups that it decides, each with its name."""
    notices: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    """Why any stock or group that is due could not be decided."""


def propose(batch: Batch, ruling: Ruling) -> Proposal:
    """The rows that record a ruling on this run's advice. Raises `InputError` if it cannot be recorded."""
    drafter = _Drafter(batch, ruling)
    if ruling.stock is None:
        drafter.accept_rest()
    elif stock := _stock_named(batch, ruling.stock, ruling.rule):
        drafter.decide_stock(stock)
    else:
        drafter.decide_group(_group_named(batch, ruling.stock))
    return drafter.proposal


def _stock_named(batch: Batch, name: str, rule: str | None) -> Assessment | None:
    namesakes = [stock for stock in batch.stocks if name_key(stock.name) == name_key(name)]
    chosen = [stock for stock in namesakes if rule is None or stock.rule.name == rule_named(rule)]
    rules = list(dict.fromkeys(stock.rule.name for stock in namesakes))
    if namesakes and (not chosen or len({stock.rule.name for stock in chosen}) > 1):
        raise refusal(f"{name} is assessed under {text.listed(rules)}. Choose with --rule.")
    return chosen[0] if chosen else None


def _group_named(batch: Batch, name: str) -> Group:
    for failure in batch.failed:
        if name_key(name) in (name_key(failure.name), name_key(failure.quota_group)):
            raise InputError(failure.problems)
    for group in batch.groups:
        if name_key(group.name) == name_key(name):
            return group
    names = [*(stock.name for stock in batch.stocks), *(group.name for group in batch.groups)]
    remedy = text.suggestion(name, names) or f" Give {text.some_of(names, 'or')}."
    unread = InputError(
        problem for failure in batch.failed if not failure.stock for problem in failure.problems
    )
    absent = refusal(f'No stock or quota group is called "{name}".{remedy if names else ""}')
    raise InputError([*absent.problems, *unread.problems])


class _Drafter:
    """Drafts the rows of one ruling."""

    def __init__(self, batch: Batch, ruling: Ruling) -> None:
        self._batch, self._ruling, self.proposal = batch, ruling, Proposal()
        self._namesakes = Counter(name_key(stock.name) for stock in batch.stocks)
        self._copies = Counter((name_key(stock.name), stock.rule.name) for stock in batch.stocks)

    def accept_rest(self) -> None:
        """Accept the rule's figures for every stock that is due, and complete their groups."""
        ruling = self._ruling
        for stock in self._batch.stocks:
            if stock.stands.standing is not Standing.DUE:
                continue
            if stock.rbc is None and stock.rule.advises != "effort":
                self.proposal.left.append(f"{stock.name} has no RBC to accept. tier4 check says why.")
            else:
                self._add_stock(stock, ruling)
        for group in self._batch.groups:
            if group.tac is None:
                if not (group.stands and group.stands.is_tac_agreed):
                    self.proposal.left.append(f"{group.name} has no TAC to accept. {group.reason}")
            elif not given(group.stands).is_tac_agreed:
                self._add_group(group, ruling)
        self.proposal.notices += (
            f"The review of {name} is triggered. Its TAC stands, unless you decide afresh with --stock."
            for name in _under_review(self._batch)
        )

    def decide_stock(self, stock: Assessment) -> None:
        """Record one stock's decision, and its group's if that is then complete."""
        group = self._batch.group_of(stock)
        if group and group.tac and len(group.members) == 1:
            self._check_open(stock.name, stock.stands)
            self._add_stock(stock, self._ruling)
            self._add_group(group, self._ruling)
        elif group and is_for_whole_group(self._ruling, stock, group):
            self.decide_group(_group_named(self._batch, group.name))
        elif group:
            self._decide_member(stock, group)
        else:
            self._check_open(stock.name, stock.stands)
            self._add_stock(stock, self._ruling)

    def decide_group(self, group: Group) -> None:
        """Record a group's TAC. Its stocks keep the decisions that they have, unless the ruling replaces those."""
        ruling = self._ruling
        if ruling.rbc is not None and not any(map(has_groups_name, group.members)):
            raise refusal(f"The RBC of {group.name} is the sum of its stocks'. Give --rbc for each of those.")
        if group.stands is None or (group.tac is None and ruling.tac is None):
            raise refusal(f"The rule gives no TAC for {group.name}. {group.reason}")
        if group.stands.is_tac_agreed:
            self._check_open(group.name, group.stands)
        for member, for_member in zip(group.members, rulings_for_members(ruling, group), strict=True):
            is_departure = for_member.basis is not Grounds.ACCEPTED
            if row_of(member) is None or (ruling.replace and (is_departure or has_groups_name(member))):
                self._add_stock(member, for_member)
            elif is_departure:
                raise refusal(
                    f"{member.name} has a decision for {member.advice_year}. To change it, give --replace."
                )
        self._add_group(group, ruling)

    def _decide_member(self, stock: Assessment, group: Group) -> None:
        ruling, term = self._ruling, covering(stock.timeline.of_tac, stock.advice_year)
        for_group = f'Give it with --stock "{group.name}".'
        if ruling.tac is not None:
            raise refusal(
                f"{stock.name} shares the TAC of {group.name}, and so has none of its own. {for_group}"
            )
        if term and term.first_year < stock.advice_year:
            raise refusal(
                f"The TAC of {group.name} stands for {term.span}. Decide on that afresh with --stock "
                f'"{group.name}", and then on {stock.name} with --replace.'
            )
        if row_of(stock):
            self._check_open(stock.name, stock.stands)
        self._add_stock(stock, ruling)
        waiting = [member.name for member in group.members if self._row_for(member) is None]
        if group.tac and not waiting and (term is None or follows_its_stocks(group, term)):
            self._add_group(group, term_alone(ruling, term))
        elif (ruling.years or 1) > 1:
            raise refusal(
                f"--years is for the TAC of {group.name}, and not for one of its stocks. {for_group}"
            )
        elif term:
            if has_groups_name(stock):  # its new row replaces the group's too
                drafted, size = self.proposal.entries.pop(), term.decision.settings.get("quota_group_size")
                self.proposal.entries.append(
                    replace(drafted, row=with_groups_tac(drafted.row, term.decision, size))
                )
            tac = stock.history.weight(term.decision.tac)
            self.proposal.notices.append(f"The TAC of {group.name} stays at {tac}, as it was agreed.")
        else:
            cause = f"It waits for {text.listed(waiting)}." if waiting else group.reason
            self.proposal.notices.append(f"{group.name} has no TAC on record yet. {cause}")

    def _check_open(self, name: str, stands: WhatStands) -> None:
        """Refuse to decide again without --replace, unless the review has asked for that."""
        if self._ruling.replace or stands.standing is Standing.DUE or stands.review:
            return
        if stands.standing is Standing.DECIDED:
            raise refusal(f"{name} has a decision for {stands.year} already. To change it, give --replace.")
        raise refusal(
            f"The TAC of {name} is in force for {stands.first_year}-{stands.last_year}. To end it with a new "
            f"decision for {stands.year}, give --replace."
        )

    def _add_stock(self, stock: Assessment, ruling: Ruling) -> None:
        self._check_year(stock)
        self._check_name(stock.name)
        if self._copies[name_key(stock.name), stock.rule.name] > 1:
            raise refusal(
                f"Two files have {stock.name} under one rule. Remove one, or give each its own name."
            )
        replaced, is_under_two_rules = row_of(stock), self._namesakes[name_key(stock.name)] > 1
        if replaced and is_under_two_rules and replaced.rule is None:
            message = f"This row is for {stock.name} under each of its rules. Say which it is for, in a Rule column."
            raise InputError.at(replaced.place_of("rule"), message)
        names_rule = is_under_two_rules or ruling.rule or (replaced and replaced.rule)
        row = replace(stock_row(stock, ruling), rule=stock.rule.name if names_rule else None)
        self.proposal.entries.append(NewRow(row, replaced))
        self.proposal.warnings += ((stock.name, warning) for warning in _still_open(stock.warnings))

    def _add_group(self, group: Group, ruling: Ruling) -> None:
        first, entries = group.members[0], self.proposal.entries
        self._check_year(first)
        self._check_name(group.name)
        of_stocks = {member.name: given(self._row_for(member)) for member in group.members}
        row, replaced = (
            group_row(group, of_stocks, ruling),
            beginning(first.timeline.of_tac, first.advice_year),
        )
        for member in group.members:
            if has_groups_name(member):
                row, replaced = with_groups_tac(of_stocks[member.name], row, len(of_stocks)), row_of(member)
                entries[:] = [entry for entry in entries if name_key(entry.row.name) != name_key(group.name)]
        entries.append(NewRow(row, replaced))
        self.proposal.warnings += ((group.name, warning) for warning in _still_open(group.warnings))

    def _row_for(self, member: Assessment) -> Decision | None:
        """A group's stock's row for this year, whether just drafted or on record."""
        drafted = (entry.row for entry in self.proposal.entries if entry.row.name == member.name)
        return next(drafted, None) or row_of(member)

    def _check_name(self, name: str) -> None:
        """Refuse a row that both a quota group and a stock outside it would take."""
        if name_key(name) in map(name_key, names_in_doubt(self._batch.stocks)):
            raise refusal(
                f"{name} is the name of a quota group, and of a stock outside it. Rename one of them."
            )

    def _check_year(self, stock: Assessment) -> None:
        """Refuse a year that only the data give, if other stocks' data give another."""
        unstated = [other for other in self._batch.stocks if not other.settings.states("advice_year")]
        if not stock.settings.states("advice_year") and (difference := years_differ(unstated)):
            raise refusal(
                f"{difference} Add the missing data, or state advice_year in meeting.toml or with --set."
            )


def _under_review(batch: Batch) -> list[str]:
    """The names of the stocks and quota groups whose TAC in force is to be looked at again."""
    alone = [stock for stock in batch.stocks if stock.quota_group is None]
    stands = [(holder.name, holder.stands) for holder in alone] + [
        (group.name, group.stands) for group in batch.groups
    ]
    return [name for name, what in stands if what and what.review]


def _still_open(warnings: Sequence[CodedWarning]) -> list[CodedWarning]:
    """The warnings that a new decision does not answer."""
    return [
        warning
        for warning in warnings
        if warning.code not in ("review-triggered", "changed-since-decision", "group-changed")
    ]
