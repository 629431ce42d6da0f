"""Weights and changes as a report or a workbook shows them."""

import math

from tier4cli.advice import Assessment
from tier4cli.base import text

INDICATIVE = "Every TAC here is indicative: the management authority sets the real one."
CONSTRAINTS = {
    "none": "none",
    "small-change": "small change",
    "large-increase": "large increase",
    "large-decrease": "large decrease",
    "below-limit": "below the limit",
}
"""The words for each constraint on a TAC, by its code in `Tac.limit`."""

_NIL_CHANGE = 0.0005
"""A smaller change would be shown as 0.0%."""
_TWO_FIGURE_CHANGE = 0.095
"""From here a change rounds to 10% or more, and needs no decimal place."""


def looks_same(weight: float, other: float) -> bool:
    """Whether two weights differ by less than a reader would be shown."""
    return text.weight(weight) == text.weight(other) or math.isclose(weight, other, rel_tol=1e-5)


def relative_change(value: float | None, previous: float | None) -> float | None:
    """The change as a share of the previous value. None if either is unknown, or the previous is 0."""
    return value / previous - 1 if value is not None and previous else None


def change_from(value: float | None, previous: float | None) -> float | None:
    """The change as a share of the previous value, which is infinite for a rise from 0. None if either is unknown."""
    if value is not None and previous == 0:
        return math.inf if value else 0.0
    return relative_change(value, previous)


def change_in_words(change: float | None, *, signed: bool = True) -> str:
    """A relative change as a percentage, such as '+96%' or '-2.9%'."""
    if change is None:
        return text.UNKNOWN
    if math.isinf(change):
        return "from 0"
    if abs(change) < _NIL_CHANGE:
        return text.percent(change, 0)
    return text.percent(change, 0 if abs(change) >= _TWO_FIGURE_CHANGE else 1, signed=signed)


def rbc_qualifiers(assessment: Assessment) -> str:
    """The figures that a rule gives beside its RBC, such as 'Monte Carlo error 12.50 t'. Empty if it gives none."""
    qualifiers = assessment.rbc_qualifiers.items()
    return ", ".join(f"{label} {assessment.history.weight(value)}" for label, value in qualifiers)


def qualified_rbc(assessment: Assessment) -> str:
    """The RBC with any figures that qualify it, as in '339.06 t (Monte Carlo error 12.50 t)'."""
    rbc, qualifiers = assessment.history.weight(assessment.rbc), rbc_qualifiers(assessment)
    return f"{rbc} ({qualifiers})" if qualifiers else rbc


def limited_rbc(assessment: Assessment) -> float | None:
    """The RBC after the limit on its change. None while `rbc_change` is off, when it would only repeat the RBC."""
    return None if assessment.settings.tac.rbc_change is None else assessment.rbc_limited
