"""The figures that move with a sheet's last year of data: the year advised on, and the share of the TAC caught."""

from collections.abc import Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.currency import GREATEST_TAC_LEAD
from tier4cli.advice.decisions.catches import landed_in, tacs_set_for
from tier4cli.advice.groups import Group
from tier4cli.base.declarations import given
from tier4cli.base.plain import plain
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.catch_formulas import projects_from_catches
from tier4cli.report.workbooks.rbc_formulas import starts_from_data
from tier4cli.report.workbooks.refusals import RERUN
from tier4cli.rules.shared.spreadsheet import SheetRefusal


def write_stocks_years(sheet: Calculation, assessment: Assessment) -> None:
    """Write the hidden lines `advice_year` and `tac_caught`, if an edit can change them."""
    sheet.link("year_from_tacs", str(_year_from_tacs(assessment)))
    if starts_from_data(assessment) and assessment.settings.decisions.advice_year is None:
        _write_advice_year(sheet, assessment)
    if assessment.quota_group is None and projects_from_catches(assessment):
        _write_tac_caught(sheet, [assessment], [sheet], assessment.stands.tac_caught)


def write_groups_years(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """Write a quota group's `data_year`, and its hidden `advice_year` and `tac_caught`.

    The sheet refuses unless every stock has an answer, from data to one year and for one year.
    """
    for number, member in enumerate(members):
        title, problem = f"stock_{number}", f"problem_{number}"
        sheet.link(title, member.address("title"))
        sheet.link(problem, member.address("problem"))
        sheet.add(SheetRefusal(f'{{{problem}}}<>""', f"{{{title}}}: {{{problem}}}"))
    stands, stocks = given(group.stands), group.members

    data_years = [
        member.address("data_year") if starts_from_data(stock) else str(stock.data_year)
        for stock, member in zip(stocks, members, strict=True)
    ]
    reason = "Its stocks' data must end in the same year, but one ends in {earliest} and another in {latest}."
    _refuse_unless_equal(sheet, data_years, ("earliest", "latest"), reason)
    sheet.worked("data_year", "Last year of data", "{latest}", stocks[0].data_year)

    years = [
        member.address("advice_year") if "advice_year" in member else str(stands.year) for member in members
    ]
    reason = (
        "Its stocks must advise on the same year, but one advises on {soonest} and another on {furthest}."
    )
    _refuse_unless_equal(sheet, years, ("soonest", "furthest"), reason)
    if all("advice_year" in member for member in members):
        sheet.hidden("advice_year", "{furthest}", stands.year)
    _write_tac_caught(sheet, stocks, members, stands.tac_caught)


def _year_from_tacs(assessment: Assessment) -> int:
    """The year to which a stock must have data, to have the TACs that it has; 0 if it has none."""
    stock = assessment.stock
    years = [*assessment.history.years_with("tac"), *(stock.years_of("tac") if stock.has("tac") else ())]
    return int(max(years)) - GREATEST_TAC_LEAD if years else 0


def _refuse_unless_equal(
    sheet: Calculation, years: Sequence[str], names: tuple[str, str], reason: str
) -> None:
    """Refuse unless these cells hold one year. `names` are what formulas may then call the least and the greatest."""
    least, greatest = names
    sheet.link(least, f"MIN({','.join(years)})")
    sheet.link(greatest, f"MAX({','.join(years)})")
    sheet.add(SheetRefusal(f"{{{least}}}<{{{greatest}}}", reason))


def _write_advice_year(sheet: Calculation, assessment: Assessment) -> None:
    """Let the year advised on follow the data; or refuse to move it, if the record has anything to say of the stock."""
    year, data_year, timeline = assessment.advice_year, assessment.data_year, assessment.timeline
    if timeline.has_decisions or timeline.without_tac:
        reason = (
            f"Data to {{data_year}} do not advise on {year}, and only tier4 can say what stands in another year. "
            f"{RERUN}"
        )
        sheet.add(SheetRefusal(f"{{data_year}}<>{data_year}", reason))
    else:
        sheet.hidden("advice_year", f"{{data_year}}+{year - data_year}", year)


def _write_tac_caught(
    sheet: Calculation, stocks: Sequence[Assessment], sheets: Sequence[Calculation], share: float | None
) -> None:
    """Write the share that these stocks, whose sheets are `sheets`, landed of the TAC for their last year of data."""
    tacs = tacs_set_for(stocks)
    if not tacs:
        return
    for stock, stocks_sheet in zip(stocks, sheets, strict=True):
        stocks_sheet.hidden("landed", _landed_formula(stock), landed_in(stock.data_year, stock))
    landed = ",".join(stocks_sheet.address("landed") for stocks_sheet in sheets)
    if all(map(starts_from_data, stocks)):
        tac = "+".join(f"({{data_year}}={year})*{tac:.15G}" for year, tac in tacs.items())
    else:
        tac = f"{tacs.get(stocks[0].data_year, 0):.15G}"
    sheet.hidden("years_tac", tac, tacs.get(stocks[0].data_year, 0))
    formula = f'IF(OR({{years_tac}}=0,COUNT({landed})<{len(stocks)}),"",SUM({landed})/{{years_tac}})'
    sheet.hidden("tac_caught", formula, share)


def _landed_formula(assessment: Assessment) -> str:
    """A formula for the last year's landings less State catch. It is a constant if the sheet has no catches."""
    if not projects_from_catches(assessment):
        landed = plain(landed_in(assessment.data_year, assessment))
        return '""' if landed is None else f"{landed:.15G}"
    year = "{data_year}" if starts_from_data(assessment) else assessment.data_year
    landings, state = (f"SUMIF({{all_year}},{year},{{all_{column}}})" for column in ("landings", "state"))
    return f'IF(COUNTIFS({{all_year}},{year},{{all_landings}},">=0")=0,"",{landings}-{state})'
