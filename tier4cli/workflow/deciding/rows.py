"""The complete row that records a ruling on one stock, or on a quota group's TAC."""

from collections.abc import Mapping
from dataclasses import replace

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.adoption import not_taken_up, one_year_settings
from tier4cli.advice.decisions.group_rows import calculated_together
from tier4cli.advice.decisions.standing import basis_from, common_basis
from tier4cli.advice.decisions.terms import beginning
from tier4cli.advice.groups import Group
from tier4cli.advice.inheritance import scale_of
from tier4cli.advice.revisions import is_same
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.tac.account import account_for
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.plain import plain
from tier4cli.model.decisions import Decision, Grounds
from tier4cli.workflow.deciding.ruling import Ruling, refusal


def row_of(stock: Assessment) -> Decision | None:
    """A stock's own row on record for the year advised on."""
    return beginning(stock.timeline.of_stock, stock.advice_year)


def stock_row(stock: Assessment, ruling: Ruling) -> Decision:
    """A stock's row. In a quota group it has an RBC only. Raises `InputError` if it would lack a figure."""
    run = case_named(stock, ruling.case) if ruling.case else None
    adopted = given(run.assessment) if run else stock
    row = Decision(
        name=stock.name,
        year=stock.advice_year,
        rbc=_rbc(adopted, ruling),
        basis=ruling.basis,
        reason=ruling.reason,
        meeting=ruling.meeting,
        data_to=stock.evidence.previous_data_year if ruling.roll_over else stock.data_year,
        calculated_rbc=stock.rbc,
        settings=_settings_to_record(adopted) | (run.settings if run else {}),
        files_ran_to=stock.evidence.files_run_to if stock.settings.data.through else None,
        scale=scale_of(adopted.settings, adopted.history, adopted.evidence.estimates)
        if adopted.rule.kept
        else {},
        units=stock.settings.units,
    )
    if stock.quota_group:
        return row
    tac = _ruled_tac(stock, ruling)
    if tac is None and (basis := basis_from(adopted, row.rbc)):
        tac = account_for({stock.name: basis}).recommended
    return _with_tac(row, tac, ruling, stock.tac.recommended if stock.tac else None)


def group_row(group: Group, of_stocks: Mapping[str, Decision], ruling: Ruling) -> Decision:
    """A quota group's row, given each of its stocks' by name. Unless the ruling sets the TAC, they give it."""
    first, tac = group.members[0], _ruled_tac(group.members[0], ruling)
    rows = list(of_stocks.values())
    rbc_then = calculated_together(rows)
    departures = {row.reason: None for row in rows if row.reason and row.basis is not Grounds.ACCEPTED}
    row = Decision(
        name=group.name,
        year=first.advice_year,
        basis=(common_basis([row.basis for row in rows]) if tac is None else ruling.basis),
        reason=ruling.reason or "; ".join(departures) or None,
        meeting=ruling.meeting,
        data_to=first.evidence.previous_data_year if ruling.roll_over else first.data_year,
        calculated_rbc=group.rbc if group.rbc is None or rbc_then is None else rbc_then,
        settings={} if group.units == "t" else {"units": group.units},
        units=group.units,
    )
    tac = tac_from_rows(group, of_stocks) if tac is None else tac
    return _with_tac(row, tac, ruling, group.tac.recommended if group.tac else None)


def tac_from_rows(group: Group, of_stocks: Mapping[str, Decision]) -> float:
    """A group's TAC from its stocks' agreed RBCs, with the steps of any case that was adopted. Raises `InputError`."""
    if group.tac is None:
        raise refusal(f"The rule gives no TAC for {group.name}. {group.reason}")
    bases = {}
    for member in group.members:
        row = of_stocks[member.name]
        bases[member.name] = given(basis_from(_as_adopted(member, row), row.rbc))
    return given(account_for(bases).recommended)


def case_named(stock: Assessment, name: str) -> SensitivityRun:
    """A stock's sensitivity, by its name in any capitals. Raises `InputError` unless it has one, with an answer."""
    run = next((run for run in stock.sensitivities if run.name.casefold() == name.strip().casefold()), None)
    if run is None:
        names = text.some_of((f'"{run.name}"' for run in stock.sensitivities), "or")
        remedy = f"Give {names}." if names else "Add it to a Sensitivities sheet, or give --sensitivity."
        raise refusal(f"{stock.name} has no such sensitivity. {remedy}")  # the name may have a vessel's in it
    if run.problem:
        raise refusal(f'The sensitivity "{run.name}" of {stock.name} has no answer. {run.problem}')
    return run


def _as_adopted(stock: Assessment, row: Decision) -> Assessment:
    """The assessment on which a stock's row rests: its base case, or the sensitivity that was adopted."""
    adopted = not_taken_up(row, stock.settings)
    if not adopted:
        return stock
    for run in stock.sensitivities:
        is_in_row = all(
            name in row.settings and is_same(row.settings[name], value)
            for name, value in run.settings.items()
        )
        if (
            is_in_row
            and run.assessment
            and run.assessment.basis
            and not not_taken_up(row, run.assessment.settings)
        ):
            return run.assessment
    raise refusal(
        f"The decision for {stock.name} adopted a case with another {text.listed(adopted)}, which this run lacks. Give "
        "that sensitivity again, or give the group's TAC with --tac."
    )


def _rbc(stock: Assessment, ruling: Ruling) -> float | None:
    """The RBC that was ruled. Only a rule that advises on effort may have none, unless a TAC was given."""
    if ruling.roll_over:
        rbc, remedy = stock.previous_rbc, "no RBC for last year to roll over. Give --set previous_rbc=VALUE"
    else:
        rbc, remedy = stock.rbc if ruling.rbc is None else ruling.rbc, "no RBC to accept. Give --rbc or --tac"
    if rbc is None and ruling.tac is None and stock.rule.advises != "effort":
        raise refusal(f"{stock.name} has {remedy}.")
    return rbc


def _ruled_tac(stock: Assessment, ruling: Ruling) -> float | None:
    """The TAC that the ruling gives outright, or rolls over; None if it leaves that to the steps."""
    if not ruling.roll_over:
        return ruling.tac
    previous: float | None = plain(stock.history.previous_tac)
    if previous is None:
        name = stock.quota_group or stock.name
        raise refusal(f"{name} has no TAC for last year to roll over. Give --set previous_tac=VALUE.")
    return previous


def _with_tac(row: Decision, tac: float | None, ruling: Ruling, calculated: float | None) -> Decision:
    years = int(ruling.years or 1)
    if tac is None and (years > 1 or (row.rbc is None and row.basis is not Grounds.ACCEPTED)):
        raise refusal(f"The rule gives no TAC for {row.name}, and this decision needs one. Give --tac.")
    return replace(row, years=years, tac=tac, step_down=ruling.step_down or None, calculated_tac=calculated)


def _settings_to_record(stock: Assessment) -> dict[str, object]:
    """What later years need to know: the kept settings, what would set those afresh, and the one-year settings."""
    rule, settings, timeline = stock.rule, stock.settings, stock.timeline
    rivals = [name for name, rival in rule.displaced if rival in rule.kept]
    recorded = {name: plain(stock.settings_used[name]) for name in rule.kept}
    recorded |= {
        name: settings[name] for name in (*rivals, *one_year_settings(settings)) if settings.states(name)
    }
    recorded["previous_tac"] = (
        plain(stock.history.previous_tac) if rule.advises == "tac" else settings["previous_tac"]
    )
    recorded["units"] = None if settings.units == "t" else settings.units
    has_last_year = any(term.covers(timeline.year - 1) for term in (*timeline.of_stock, *timeline.of_tac))
    handed_on = [
        name
        for name in one_year_settings(settings)
        if has_last_year and name in stock.stock.in_effect and stock.stock.in_effect[name].implied
    ]
    return {name: value for name, value in recorded.items() if value is not None and name not in handed_on}
