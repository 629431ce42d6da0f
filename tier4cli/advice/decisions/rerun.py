"""The RBC that the yearly review judges.

A rule that scales the previous RBC or TAC would otherwise apply one trend twice: once in the agreed figure, and
again to it. So for the review it starts from the figures that stood before the decision began.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tier4cli.advice.decisions.catches import tac_set_for
from tier4cli.advice.decisions.last_year import rbc_that_stood, year_of_data
from tier4cli.advice.decisions.terms import Term, covering
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


def rbc_for_review(assessment: "Assessment", term: Term) -> float:
    """The rule's RBC from today's data, had the decision of this term not been made; NaN if it gives none."""
    rule, rbc = assessment.rule, float(assessment.workings.rbc)
    if rule.advises == "tac":
        history = _with_earlier_tacs(assessment, term)
    elif rule.scales_previous_rbc:
        history = replace(assessment.case.history, previous_rbc=np.array(_rbc_before(assessment, term)))
    else:
        return rbc
    try:
        rerun = float(rule.apply(history).rbc)
    except SettingError:
        return rbc
    return rerun if np.isfinite(rerun) else rbc


def _recorded(assessment: "Assessment", term: Term, setting: str) -> float | None:
    """The value that a setting had when the stock's decision for this term was made, if that is on record."""
    stocks_term = covering(assessment.timeline.of_stock, term.first_year)
    value = stocks_term.decision.settings.get(setting) if stocks_term else None
    return value if isinstance(value, float) else None


def _rbc_before(assessment: "Assessment", term: Term) -> float:
    """The RBC that the rule started from when the decision was made, or what then stood in for it."""
    if (rbc := _recorded(assessment, term, "previous_rbc")) is not None:
        return rbc
    before = covering(assessment.timeline.of_stock, term.first_year - 1)
    if before and (rbc := rbc_that_stood(before.decision)) is not None:
        return rbc
    data_year = year_of_data(term.decision, assessment.stock, assessment.advice_year)
    history = assessment.evidence.history_to(data_year) or assessment.history
    return float(assessment.rule.stand_in_for_previous_rbc(history))


def _with_earlier_tacs(assessment: "Assessment", term: Term) -> History:
    """The rule's history, with the TACs from before the term moved up to take the place of the term's own."""
    history, years_in = assessment.case.history, assessment.advice_year - term.first_year
    tac = _recorded(assessment, term, "previous_tac")
    if tac is None:
        tac = tac_set_for(term.first_year - 1, [assessment])
    share = 1.0 if assessment.tac_share is None else assessment.tac_share
    earlier = history.window("tac", Span(int(history.years[0]) - years_in, int(history.years[-1]) - years_in))
    return replace(history.having(tac=earlier), previous_tac=np.array(tac, dtype=float) * share)
