"""How a ruling on a quota group bears on its stocks, and one on a stock bears on its group."""

from dataclasses import replace

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.group_rows import has_groups_name
from tier4cli.advice.decisions.standing import Standing, is_as_calculated
from tier4cli.advice.decisions.terms import Term
from tier4cli.advice.groups import Group
from tier4cli.base.errors import InputError
from tier4cli.model.decisions import Decision, Grounds
from tier4cli.workflow.deciding.rows import row_of, tac_from_rows
from tier4cli.workflow.deciding.ruling import Ruling


def is_for_whole_group(ruling: Ruling, stock: Assessment, group: Group) -> bool:
    """Whether a name that a stock shares with its group means the group, as it does in a ruling on the TAC."""
    if not has_groups_name(stock):
        return False
    if ruling.is_for_group:
        return True
    is_multi_year = (ruling.years or 1) > 1
    if ruling.basis is Grounds.ACCEPTED:
        return is_multi_year or stock.stands.is_tac_agreed
    others_wait = any(row_of(member) is None for member in group.members if member is not stock)
    return (
        ruling.tac is not None
        or stock.stands.standing is Standing.IN_FORCE
        or (is_multi_year and others_wait)
    )


def rulings_for_members(ruling: Ruling, group: Group) -> list[Ruling]:
    """A group's ruling as it bears on each stock's RBC. A stock that it does not depart from is accepted."""
    departure = replace(ruling, tac=None)
    accepted = replace(departure, rbc=None, case=None, roll_over=False, reason=None)
    if ruling.rbc is not None:
        return [departure if has_groups_name(member) else accepted for member in group.members]
    if ruling.case is None:
        return [departure if ruling.roll_over else accepted for _ in group.members]
    case = ruling.case.strip().casefold()
    has_case = [any(run.name.casefold() == case for run in member.sensitivities) for member in group.members]
    return [departure if has or not any(has_case) else accepted for has in has_case]


def follows_its_stocks(group: Group, term: Term) -> bool:
    """Whether a group's TAC on record was only worked out from its stocks' RBCs, and so changes with them."""
    if term.decision.basis is Grounds.ACCEPTED:
        return True
    rows = {member.name: row for member in group.members if (row := row_of(member))}
    if term.decision.basis is not Grounds.OVERRIDDEN or len(rows) < len(group.members):
        return False
    try:
        return is_as_calculated(term.decision.tac, tac_from_rows(group, rows))
    except InputError:
        return False


def term_alone(ruling: Ruling, term: Term | None) -> Ruling:
    """What a ruling on one stock says of its group's TAC: at most, how long it stands."""
    years, step_down = ruling.years, ruling.step_down
    if term and years is None:
        years, step_down = term.decision.years, term.decision.step_down
    return Ruling(
        ruling.stock, years=years, step_down=step_down if (years or 1) > 1 else None, meeting=ruling.meeting
    )


def with_groups_tac(row: Decision, of_group: Decision, size: object) -> Decision:
    """The one row of a stock and of the quota group that has its name, with any size that the group then had."""
    return replace(
        row,
        years=of_group.years,
        tac=of_group.tac,
        step_down=of_group.step_down,
        basis=row.basis if of_group.basis is Grounds.ACCEPTED else of_group.basis,
        reason=row.reason or of_group.reason,
        calculated_tac=of_group.calculated_tac,
        settings={**row.settings, "quota_group_size": size} if size else row.settings,
    )
