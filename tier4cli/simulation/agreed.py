"""What a simulation takes from the record of decisions: last year's figures, and the TACs that are already set."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.adoption import rbc_when_decided
from tier4cli.advice.decisions.catches import tac_set_for
from tier4cli.advice.decisions.rerun import Before, before_term
from tier4cli.advice.decisions.standing import Standing, WhatStands
from tier4cli.advice.decisions.terms import covering
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.shares import NoSharesError, shares_of
from tier4cli.base.declarations import given
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.model.stock import Reading, Series, Stock

_ABOUT_THE_RECORD = (
    "decision-differs",
    "decision-lapsed",
    "previous-not-carried",
    "review-triggered",
    "stale-setting",
)
"""The codes of an assessment's warnings that bear on what a simulation starts from."""


class Opening(NamedTuple):
    """How a term began, which is what its yearly review measures from. Each figure may have one a replicate."""

    year: ArrayLike
    rbc: ArrayLike
    before: Before


@dataclass(frozen=True)
class Agreed:
    """The TACs that are set for the years after a stock's data. In a quota group, they are the stock's share."""

    tacs: Mapping[int, float] = field(default_factory=dict)
    share: float = 1.0
    rbc: float | None = None
    """An RBC that was agreed for the year advised on, and so takes the place of `previous_rbc` in later ones."""
    opening: Opening | None = None
    """The opening of the term that covers the year advised on, if that stands for several years."""
    first_review: int | None = None
    """The first year for which that term may be reviewed."""

    @property
    def last_year(self) -> int | None:
        return max(self.tacs, default=None)


NOTHING_AGREED = Agreed()


class Start(NamedTuple):
    """A stock that is to be simulated, with last year's figures among its settings."""

    stock: Stock
    agreed: Agreed = NOTHING_AGREED
    warnings: tuple[CodedWarning, ...] = ()


def start_from(assessment: Assessment, group: Group | None) -> Start:
    """Where a simulation starts, given a stock's assessment as a member of any quota group."""
    stock, timeline = assessment.stock, assessment.timeline
    if not (timeline.has_decisions or assessment.evidence.previous):
        return Start(stock)
    of_group = group.every_warning if group else ()
    warnings = tuple(
        warning for warning in (*assessment.every_warning, *of_group) if warning.code in _ABOUT_THE_RECORD
    )
    if not timeline.has_decisions:
        return Start(stock, warnings=warnings)
    stock = _with_tacs_on_record(assessment)
    if group is None:
        return Start(stock, _agreed(assessment, assessment.stands, 1.0), warnings)
    if (share := _share_of(assessment, group)) is not None:
        return Start(stock, _agreed(assessment, given(group.stands), share), warnings)
    years_ahead = range(_last_year_fished(assessment) + 1, assessment.advice_year + 1)
    if any(timeline.tac_in(year) is not None for year in years_ahead):
        unsplit = Caveat(
            "decision-not-simulated",
            f"The TAC that was agreed for {group.name} could not be split among its stocks, so it is not fished.",
            "Simulate all of the group's stocks together, each with its recent landings.",
        )
        warnings += (unsplit,)
    return Start(stock, warnings=warnings)


def _last_year_fished(assessment: Assessment) -> int:
    """The year after which the simulation begins. A rule that reads only an index may have later data."""
    history = assessment.history
    return history.latest("removals").last if history.has("removals") else assessment.data_year


def _with_tacs_on_record(assessment: Assessment) -> Stock:
    """The stock with the TACs that its rule is given in the assessment, in place of its TAC column."""
    stock, history = assessment.stock.with_tacs_before(assessment.advice_year), assessment.history
    if assessment.quota_group or not history.has("tac"):
        return stock
    column = stock.series.get("tac", Series({}, ()))
    on_record = {
        year: Reading(float(tac), 0.0, stock.place)
        for year, tac in zip(history.years.tolist(), history["tac"], strict=True)
        if math.isfinite(tac)
    }
    return replace(
        stock, series={**stock.series, "tac": replace(column, readings={**on_record, **column.readings})}
    )


def _share_of(member: Assessment, group: Group) -> float | None:
    """A stock's share of its group's recent landings; None unless the group is whole, and all of them are known."""
    if group.tac is None or group.stands is None:
        return None
    try:
        shares, _ = shares_of({stock.name: stock.history for stock in group.members}, member.data_year)
    except NoSharesError:
        return None
    return shares[member.name]


def _agreed(assessment: Assessment, stands: WhatStands, share: float) -> Agreed:
    """A stock's share of what is set. `stands` is for its TAC, and so is its quota group's if it has one."""
    timeline, year = assessment.timeline, assessment.advice_year
    tacs = {
        earlier: given(tac_set_for(earlier, [assessment]))
        for earlier in timeline.earlier_tacs()
        if earlier > _last_year_fished(assessment)
    }
    if year - 1 in tacs and assessment.evidence.is_previous_tac_typed:
        tacs[year - 1] = given(assessment.settings.tac.previous_tac)
    if stands.standing is not Standing.DUE and stands.tac is not None:
        later_years = range(year + 1, given(stands.last_year) + 1)
        tacs |= {year: stands.tac} | {later: given(timeline.tac_in(later)) for later in later_years}
    agreed = Agreed({year: share * tac for year, tac in tacs.items()}, share)
    if year not in tacs:
        return agreed
    if stands.standing is Standing.DECIDED:
        agreed = replace(agreed, rbc=assessment.stands.rbc)
    term = covering(timeline.of_tac, year)
    if term is None or term.first_year == term.last_year:
        return agreed
    stocks_term = covering(timeline.of_stock, year)
    rbc_then = rbc_when_decided(stocks_term.decision, assessment.settings) if stocks_term else None
    opening = Opening(
        term.first_year, math.nan if rbc_then is None else rbc_then, before_term(assessment, term, share)
    )
    return replace(agreed, opening=opening, first_review=max(year, term.first_year + 1))
