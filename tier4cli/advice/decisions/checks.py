"""The warnings about what stands for a stock or a quota group."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tier4cli.advice.decisions.adoption import rbc_when_decided
from tier4cli.advice.decisions.group_rows import changed_group_warning
from tier4cli.advice.decisions.last_year import NEAR_ENOUGH
from tier4cli.advice.decisions.standing import Standing, WhatStands
from tier4cli.advice.decisions.terms import covering
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import above

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


def stock_decision_warnings(assessment: "Assessment") -> Iterator[CodedWarning]:
    """The warnings about one stock's decisions. Those about a shared TAC are left to its quota group."""
    if assessment.timeline.has_decisions:
        yield from _changed_since(assessment)
        yield from review_warning([assessment], assessment.stands)
        if assessment.quota_group is None:
            yield from tac_decision_warnings([assessment], assessment.stands)


def tac_decision_warnings(stocks: Sequence["Assessment"], stands: WhatStands) -> Iterator[CodedWarning]:
    """The warnings about the TAC of one stock, or of a quota group's stocks."""
    yield from _lapsed(stocks, stands.year - 1)
    yield from _columns_differ(stocks, stands)
    yield from changed_group_warning(stocks, stands.year)


def review_warning(stocks: Sequence["Assessment"], stands: WhatStands) -> Iterator[CodedWarning]:
    """The warning that the review of a stock's or a group's TAC is triggered, if it is."""
    if stands.review:
        yield Caveat(
            "review-triggered",
            f"The TAC for {stands.first_year}-{stands.last_year} should be looked at again: "
            f"{'; '.join(review_findings(stocks, stands))}. It stands until the meeting decides otherwise.",
        )


def review_findings(stocks: Sequence["Assessment"], stands: WhatStands) -> list[str]:
    """A clause on each test that is met. Of a group, it names the stock that meets it."""
    weight, findings = stocks[0].history.weight, []
    for stock in stocks:
        is_named = len(stocks) > 1
        if "limit" in stock.stands.review:
            findings.append(f"{stock.name if is_named else 'the stock'} is now at or below its limit")
        if "fall" in stock.stands.review:
            findings.append(_fall_in_words(stock.stands, stock, f" of {stock.name}" if is_named else ""))
    if "fall" in stands.review and not any("fall" in stock.stands.review for stock in stocks):
        findings.append(_fall_in_words(stands, stocks[0], ""))
    if "overcatch" in stands.review:
        caught = given(stands.caught)
        findings.append(
            f"{weight(caught.landed)} were landed in {caught.year}, against a TAC of {weight(caught.tac)}"
        )
    return findings


def _fall_in_words(stands: WhatStands, stock: "Assessment", whose: str) -> str:
    fall, weight = given(stands.fall), stock.history.weight
    share = text.percent(1 - fall.now / fall.then)
    return f"the RBC{whose} has fallen by {share}, from {weight(fall.then)} to {weight(fall.now)}"


def _changed_since(assessment: "Assessment") -> Iterator[CodedWarning]:
    term, now = covering(assessment.timeline.of_stock, assessment.advice_year), assessment.rbc
    if assessment.stands.standing is not Standing.DECIDED or term is None or now is None:
        return
    if term.decision.calculated_rbc is None:
        return
    then, weight = given(rbc_when_decided(term.decision, assessment.settings)), assessment.history.weight
    if above(abs(now - then), NEAR_ENOUGH * then):
        yield Caveat(
            "changed-since-decision",
            f"The rule now gives an RBC of {weight(now)}, but the meeting had {weight(then)} before it. The decision "
            "stands.",
            "Check what has changed in the data or the settings.",
        )


def _lapsed(stocks: Sequence["Assessment"], last_year: int) -> Iterator[CodedWarning]:
    """A warning if there were decisions, and nothing that has a date gives last year's TAC."""
    first, timeline = stocks[0], stocks[0].timeline
    agreed = timeline.earlier_tacs()
    had_decisions = agreed or any(
        stock.timeline.earlier and stock.rule.advises != "effort" for stock in stocks
    )
    is_known = last_year in agreed or any(
        stock.evidence.is_previous_tac_typed or np.isin(last_year, stock.history.years_with("tac"))
        for stock in stocks
    )
    if is_known or not had_decisions:
        return
    weight, previous = first.history.weight, float(first.history.previous_tac)
    last = (
        f"The last that was agreed is {weight(agreed[max(agreed)])}, for {max(agreed)}." if agreed else None
    )
    limit = (
        f"The change is measured from {weight(previous)}."
        if np.isfinite(previous)
        else "Nothing limits the change."
    )
    stated = [
        stock.stock.place_of("previous_tac").local
        for stock in stocks
        if stock.settings.states("previous_tac")
    ]
    source = f"previous_tac ({stated[0]})" if stated else "the TAC column"
    yield Caveat(
        "decision-lapsed",
        text.sentences(f"No TAC is on record for {last_year}.", last, limit),
        text.sentences(
            f"That is from {source}." if np.isfinite(previous) else None,
            f"Add the TAC for {last_year} to the record of decisions, or to the TAC column.",
        ),
    )


def _columns_differ(stocks: Sequence["Assessment"], stands: WhatStands) -> Iterator[CodedWarning]:
    """A warning for each figure in the TAC column, from last year on, that is not what stands for its year."""
    if not any(stock.timeline.has_decisions for stock in stocks):
        return
    timeline, weight = stocks[0].timeline, stocks[0].history.weight
    in_columns = {
        (year, tac.value): tac for stock in stocks for year, tac in stock.evidence.column_tacs.items()
    }
    for (year, _), as_set in sorted(in_columns.items(), key=lambda item: item[0]):
        standing_tac = stands.tac if year == stands.year else timeline.tac_in(year)
        if year < stands.year - 1 or (year < stands.year and standing_tac is None):
            continue
        if standing_tac is not None and not above(abs(as_set.value - standing_tac), as_set.rounding):
            continue
        if year < stands.year:
            outcome = f"but {weight(standing_tac)} was agreed. The column's figure counts as last year's TAC"
        elif standing_tac is None:
            outcome = "but no decision stands for that year. It was not used"
        else:
            outcome = f"but {weight(standing_tac)} stands for that year. It was not used"
        yield CodedWarning(
            "decision-differs",
            f"The TAC column has {weight(as_set.value)} for {year} ({as_set.place.local}), {outcome}. Correct the "
            "column or the record of decisions.",
        )
