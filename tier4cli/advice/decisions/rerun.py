"""The RBC that the yearly review judges.

A rule that scales the previous RBC or TAC would otherwise apply one trend twice: once in the agreed figure, and
again to it. So for the review it starts from the figures that stood before the decision began.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.advice.decisions.catches import tac_set_for
from tier4cli.advice.decisions.last_year import rbc_that_stood, year_of_data
from tier4cli.advice.decisions.terms import Term, covering
from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History
from tier4cli.rules.shared.rule import Rule

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


class Before(NamedTuple):
    """The TAC and the RBC that stood before a term began. Either is NaN if it is not known."""

    tac: ArrayLike
    rbc: ArrayLike


def rbc_for_review(assessment: "Assessment", term: Term) -> float:
    """The rule's RBC from today's data, had the decision of this term not been made; NaN if it gives none."""
    case, years_in = assessment.case, assessment.advice_year - term.first_year
    before = before_term(assessment, term, 1.0 if assessment.tac_share is None else assessment.tac_share)
    return float(rbc_without_term(assessment.rule, case.history, case.workings.rbc, before, years_in))


def rbc_without_term(
    rule: Rule[Any], history: History, rbc: Array, before: Before, years_in: ArrayLike
) -> Array:
    """What a rule's `rbc` would be, had a term not begun so many years ago. Any leading axes are replicates."""
    if rule.advises == "tac":
        earlier = history.having(tac=_moved_up(history["tac"], years_in))
        history = replace(earlier, previous_tac=np.asarray(before.tac))
    elif rule.scales_previous_rbc:
        history = replace(history, previous_rbc=np.asarray(before.rbc))
    else:
        return rbc
    try:
        rerun = rule.apply(history).rbc
    except SettingError:
        return rbc
    return np.where(np.isfinite(rerun), rerun, rbc)


def before_term(assessment: "Assessment", term: Term, tac_share: float) -> Before:
    """What stood for a stock before a term on record, given its share of the TAC."""
    tac = _recorded(assessment, term, "previous_tac")
    if tac is None:
        tac = tac_set_for(term.first_year - 1, [assessment])
    return Before(math.nan if tac is None else tac * tac_share, _rbc_before(assessment, term))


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
    if not assessment.rule.scales_previous_rbc:
        return math.nan
    data_year = year_of_data(term.decision, assessment.stock, assessment.advice_year)
    history = assessment.evidence.history_to(data_year) or assessment.history
    return float(assessment.rule.stand_in_for_previous_rbc(history))


def _moved_up(tacs: Array, years: ArrayLike) -> Array:
    """Yearly TACs, each moved so many years later. Each replicate may have its own number of years."""
    tacs, source = np.broadcast_arrays(tacs, np.arange(tacs.shape[-1]) - np.asarray(years)[..., None])
    return np.where(source < 0, np.nan, np.take_along_axis(tacs, np.maximum(source, 0), axis=-1))
