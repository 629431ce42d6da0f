"""Which rows a ruling adds to the record, and which it replaces. Nothing is written here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.decisions.standing import Standing, WhatStands, is_as_calculated
from tier4cli.advice.decisions.terms import Term, covering
from tier4cli.advice.decisions.whole_run import years_differ
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.base.text import name_key
from tier4cli.model.decisions import Decision, Grounds
from tier4cli.model.settings import rule_named
from tier4cli.workflow.deciding.rows import group_row, stock_row, tac_from_rows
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

    def decide_stock(self, stock: Assessment) -> None:
        """Record one stock's decision, and its group's if that is then complete."""
        group = self._batch.group_of(stock)
        if group and group.tac and len(group.members) == 1:
            self._check_open(stock.name, stock.stands)
            self._add_stock(stock, self._ruling)
            self._add_group(group, self._ruling)
        elif group:
            self._decide_member(stock, group)
        else:
            self._check_open(stock.name, stock.stands)
            self._add_stock(stock, self._ruling)

    def decide_group(self, group: Group) -> None:
        """Record a group's TAC. Its stocks keep the decisions that they have, unless the ruling replaces those."""
        ruling = self._ruling
        if ruling.rbc is not None:
            raise refusal(f"The RBC of {group.name} is the sum of its stocks'. Give --rbc for each of those.")
        if group.stands is None or (group.tac is None and ruling.tac is None):
            raise refusal(f"The rule gives no TAC for {group.name}. {group.reason}")
        if group.stands.is_tac_agreed:
            self._check_open(group.name, group.stands)
        for member, for_member in zip(group.members, self._rulings_for_members(group), strict=True):
            is_replaced = ruling.replace and for_member.basis is not Grounds.ACCEPTED
            if _row_of(member) is None or is_replaced:
                self._add_stock(member, for_member)
            elif for_member.basis is not Grounds.ACCEPTED:
                raise refusal(
                    f"{member.name} has a decision for {member.advice_year}. To change it, give --replace."
                )
        self._add_group(group, ruling)

    def _rulings_for_members(self, group: Group) -> list[Ruling]:
        """A group's ruling as it bears on each stock's RBC. A stock without the adopted case keeps its base case."""
        ruling = replace(self._ruling, tac=None)
        accepted = replace(ruling, case=None, roll_over=False, reason=None)
        if ruling.case is None:
            return [ruling if ruling.roll_over else accepted for _ in group.members]
        case = ruling.case.strip().casefold()
        has_case = [
            any(run.name.casefold() == case for run in member.sensitivities) for member in group.members
        ]
        return [ruling if has or not any(has_case) else accepted for has in has_case]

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
        if _row_of(stock):
            self._check_open(stock.name, stock.stands)
        self._add_stock(stock, ruling)
        waiting = [member.name for member in group.members if self._row_for(member) is None]
        if group.tac and not waiting and (term is None or _follows_its_stocks(group, term)):
            self._add_group(group, _term_alone(ruling, term))
        elif (ruling.years or 1) > 1:
            raise refusal(
                f"--years is for the TAC of {group.name}, and not for one of its stocks. {for_group}"
            )
        elif term:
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
        if self._copies[name_key(stock.name), stock.rule.name] > 1:
            raise refusal(
                f"Two files have {stock.name} under one rule. Remove one, or give each its own name."
            )
        replaced, is_under_two_rules = _row_of(stock), self._namesakes[name_key(stock.name)] > 1
        if replaced and is_under_two_rules and replaced.rule is None:
            message = f"This row is for {stock.name} under each of its rules. Say which it is for, in a Rule column."
            raise InputError.at(replaced.place_of("rule"), message)
        names_rule = is_under_two_rules or ruling.rule or (replaced and replaced.rule)
        row = replace(stock_row(stock, ruling), rule=stock.rule.name if names_rule else None)
        if (
            replaced and stock.quota_group and replaced.tac is not None
        ):  # the group has the stock's name and row
            row = _with_groups_tac(row, replaced)
        self.proposal.entries.append(NewRow(row, replaced))
        self.proposal.warnings += ((stock.name, warning) for warning in _still_open(stock.warnings))

    def _add_group(self, group: Group, ruling: Ruling) -> None:
        first, entries = group.members[0], self.proposal.entries
        self._check_year(first)
        of_stocks = {member.name: given(self._row_for(member)) for member in group.members}
        row, replaced = (
            group_row(group, of_stocks, ruling),
            _beginning(first.timeline.of_tac, first.advice_year),
        )
        for member in group.members:
            if name_key(member.name) == name_key(group.name):
                row, replaced = _with_groups_tac(of_stocks[member.name], row), _row_of(member)
                entries[:] = [entry for entry in entries if name_key(entry.row.name) != name_key(group.name)]
        entries.append(NewRow(row, replaced))
        self.proposal.warnings += ((group.name, warning) for warning in _still_open(group.warnings))

    def _row_for(self, member: Assessment) -> Decision | None:
        """A group's stock's row for this year, whether just drafted or on record."""
        drafted = (entry.row for entry in self.proposal.entries if entry.row.name == member.name)
        return next(drafted, None) or _row_of(member)

    def _check_year(self, stock: Assessment) -> None:
        """Refuse a year that only the data give, if other stocks' data give another."""
        unstated = [other for other in self._batch.stocks if not other.settings.states("advice_year")]
        if not stock.settings.states("advice_year") and (difference := years_differ(unstated)):
            raise refusal(
                f"{difference} Add the missing data, or state advice_year in meeting.toml or with --set."
            )


def _row_of(stock: Assessment) -> Decision | None:
    """A stock's own row on record for the year advised on."""
    return _beginning(stock.timeline.of_stock, stock.advice_year)


def _beginning(terms: Sequence[Term], year: int) -> Decision | None:
    return next((term.decision for term in terms if term.first_year == year), None)


def _follows_its_stocks(group: Group, term: Term) -> bool:
    """Whether a group's TAC on record was only worked out from its stocks' RBCs, and so changes with them."""
    if term.decision.basis is Grounds.ACCEPTED:
        return True
    rows = {member.name: row for member in group.members if (row := _row_of(member))}
    if term.decision.basis is not Grounds.OVERRIDDEN or len(rows) < len(group.members):
        return False
    try:
        return is_as_calculated(term.decision.tac, tac_from_rows(group, rows))
    except InputError:
        return False


def _term_alone(ruling: Ruling, term: Term | None) -> Ruling:
    """What a ruling on one stock says of its group's TAC: at most, how long it stands."""
    years, step_down = ruling.years, ruling.step_down
    if term and years is None:
        years, step_down = term.decision.years, term.decision.step_down
    return Ruling(
        ruling.stock, years=years, step_down=step_down if (years or 1) > 1 else None, meeting=ruling.meeting
    )


def _with_groups_tac(row: Decision, of_group: Decision) -> Decision:
    """The one row of a stock and of the quota group that has its name."""
    return replace(
        row,
        years=of_group.years,
        tac=of_group.tac,
        step_down=of_group.step_down,
        basis=row.basis if of_group.basis is Grounds.ACCEPTED else of_group.basis,
        reason=row.reason or of_group.reason,
        calculated_tac=of_group.calculated_tac,
    )


def _still_open(warnings: Sequence[CodedWarning]) -> list[CodedWarning]:
    """The warnings that a new decision does not answer."""
    return [
        warning for warning in warnings if warning.code not in ("review-triggered", "changed-since-decision")
    ]
