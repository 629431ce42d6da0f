"""From the RBCs of one stock, or of a quota group, to a TAC, with every step shown."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning
from tier4cli.rules.tac import Deductions, Projection, constrain, deduct
from tier4cli.series import above
from tier4cli.settings import Settings

_OTHER_READINGS = {
    "tac_from": ("rbc", "rbc-limited"),
    "discard_projection": ("tonnes", "rate"),
    "discount_order": ("after-deductions", "before-deductions"),
}
"""The steps that the sources leave open."""


@dataclass(frozen=True)
class Basis:
    """All that one stock brings to a TAC."""

    name: str
    settings: Settings
    rbc: float
    limited: float | None
    projection: Projection | None
    """None if the rule's answer is a TAC already, with nothing to deduct."""
    previous_tac: float | None
    below_limit: bool
    change_limits_lifted: bool

    @property
    def deductions(self) -> Deductions:
        limited = self.rbc if self.limited is None else self.limited
        return deduct(np.array(self.rbc), np.array(limited), self.projection, self.settings)


class Step(NamedTuple):
    label: str
    change: float | None
    tonnes: float
    """The running total."""


class Alternative(NamedTuple):
    """The TAC under another reading of one step."""

    setting: str
    value: str
    calculated: float
    recommended: float | None


@dataclass(frozen=True)
class Tac:
    steps: tuple[Step, ...]
    calculated: float
    previous: float | None
    recommended: float | None
    """None for a member of a quota group, whose `calculated` is only its part, and may be negative."""
    limit: str | None
    alternatives: tuple[Alternative, ...] = ()


def stock_tac(basis: Basis) -> Tac:
    return _with_alternatives([basis], is_part=basis.settings.quota_group is not None)


def group_tac(members: Sequence[Basis]) -> Tac:
    """The members must agree on the previous TAC and the limits on change."""
    return _with_alternatives(members, is_part=False)


def _with_alternatives(members: Sequence[Basis], *, is_part: bool) -> Tac:
    tac, alternatives = _tac(members, is_part), []
    for setting, values in _OTHER_READINGS.items():
        for value in values:
            changed = [replace(each, settings=each.settings.changed(**{setting: value})) for each in members]
            other = _tac(changed, is_part)
            if not math.isclose(other.calculated, tac.calculated):
                alternatives.append(Alternative(setting, value, other.calculated, other.recommended))
    return replace(tac, alternatives=tuple(alternatives))


def _tac(members: Sequence[Basis], is_part: bool) -> Tac:
    steps = _steps(members)
    total = sum(float(each.deductions.part) for each in members)
    previous = next((each.previous_tac for each in members if each.previous_tac is not None), None)
    if is_part:
        return Tac(tuple(steps), total, previous, None, None)
    if total < 0:
        steps.append(Step("Raised to zero", -total, 0.0))
    calculated = max(total, 0.0)
    bycatch = max(each.settings.bycatch_tac or 0.0 for each in members)
    is_free = previous is None or any(each.change_limits_lifted for each in members)
    recommended, limit = constrain(
        np.array(calculated),
        np.array(np.nan if is_free else previous),
        any(each.below_limit for each in members),
        members[0].settings.changed(bycatch_tac=bycatch),
    )
    return Tac(tuple(steps), calculated, previous, float(recommended), str(limit))


def _steps(members: Sequence[Basis]) -> list[Step]:
    steps: list[Step] = []

    def add(label: str, change: float) -> None:
        steps.append(
            Step(label, change + 0.0, steps[-1].tonnes + change) if steps else Step(label, None, change)
        )

    taken = [each.deductions for each in members]
    for each, deductions in zip(members, taken, strict=True):
        is_limited = each.settings.tac_from == "rbc-limited" and each.limited is not None
        name = "Limited RBC" if is_limited else "RBC"
        add(f"{name}, {each.name}" if len(members) > 1 else name, float(deductions.start))
    projections = [each.projection for each in members if each.projection]
    rates = {each.settings.discount for each in members}
    discount = f"Discount of {text.exact_percent(*rates)}" if len(rates) == 1 else "Discounts"
    rows = [
        ("Projected discards", "discards", any(np.isfinite(each.discards) for each in projections)),
        ("Projected State catch", "state", any(each.state > 0 for each in projections)),
        ("Research allowance", "research", any(each.research for each in taken)),
    ]
    comes_first = all(each.settings.discount_order == "before-deductions" for each in members)
    rows.insert(0 if comes_first else len(rows), (discount, "discount", any(rates)))
    for label, name, applies in rows:
        if applies:
            add(label, -sum(float(getattr(each, name)) for each in taken))
    return steps


def tac_warnings(tac: Tac, units: str) -> Iterator[CodedWarning]:
    if tac.recommended is not None and above(tac.recommended, tac.calculated):
        cause = "bycatch_tac" if tac.limit == "below-limit" else f"The {tac.limit} constraint"
        yield CodedWarning(
            "tac-above-calculated",
            f"{cause} holds the TAC at {text.amount(tac.recommended, units)}, above the calculated "
            f"{text.amount(tac.calculated, units)}.",
        )
