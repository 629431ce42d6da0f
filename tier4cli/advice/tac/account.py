"""The TAC of one stock or of a quota group, with every step shown, and under each other reading."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tier4cli.advice.tac.steps import Basis, deduct, discounts, set_tac
from tier4cli.base import text
from tier4cli.base.plain import plain
from tier4cli.base.series import below
from tier4cli.model.settings import declarations

_OPEN_STEPS = ("tac_from", "discard_projection", "discount_order")
"""The settings of the steps that the sources leave open."""


class Step(NamedTuple):
    """One line of the way from an RBC to a TAC."""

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
    """A TAC with its steps. `limit` names the constraint that led from `calculated` to `recommended`."""

    steps: tuple[Step, ...]
    calculated: float
    previous: float | None
    recommended: float | None
    """None for a member of a quota group, whose `calculated` is only its part, and may be negative."""
    limit: str | None
    alternatives: tuple[Alternative, ...] = ()


def account_for(members: Mapping[str, Basis]) -> Tac:
    """The one TAC of a stock or of a group's stocks, which are keyed by name."""
    return _with_alternatives(members, lambda reading: [_tac(reading)])[0]


def parts_of(members: Mapping[str, Basis]) -> list[Tac]:
    """Each stock's part of their TAC. The parts add up to it, before it is floored at zero."""
    return _with_alternatives(members, _parts)


def _with_alternatives(
    members: Mapping[str, Basis], accounts: Callable[[Mapping[str, Basis]], list[Tac]]
) -> list[Tac]:
    """The TACs that `accounts` gives, each with what it would be under every other reading of an open step."""
    tacs = accounts(members)
    for setting in _OPEN_STEPS:
        for value in declarations()[setting].words:
            change: dict[str, Any] = {setting: value}
            reread = {
                name: basis._replace(settings=replace(basis.settings, **change))
                for name, basis in members.items()
            }
            for position, (tac, other) in enumerate(zip(tacs, accounts(reread), strict=True)):
                if not math.isclose(other.calculated, tac.calculated):
                    alternative = Alternative(setting, value, other.calculated, other.recommended)
                    tacs[position] = replace(tac, alternatives=(*tac.alternatives, alternative))
    return tacs


def _parts(members: Mapping[str, Basis]) -> list[Tac]:
    parts = []
    for (name, basis), discount in zip(members.items(), discounts(list(members.values())), strict=True):
        steps, part = _steps({name: basis}, discount), float(deduct(basis).net) - discount
        parts.append(Tac(tuple(steps), part, plain(basis.previous_tac), None, None))
    return parts


def _tac(members: Mapping[str, Basis]) -> Tac:
    bases = list(members.values())
    figures = set_tac(bases)
    steps = _steps(members, float(figures.discount))
    if steps[-1].tonnes < 0:
        steps.append(Step("Raised to zero", -steps[-1].tonnes, 0.0))
    calculated, recommended = float(figures.calculated), float(figures.recommended)
    return Tac(tuple(steps), calculated, plain(figures.previous), recommended, str(figures.limit))


def _steps(members: Mapping[str, Basis], discount: float) -> list[Step]:
    bases = list(members.values())
    starts, taken = [], [deduct(basis) for basis in bases]
    for (name, basis), deductions in zip(members.items(), taken, strict=True):
        is_limited = basis.settings.tac_from == "rbc-limited" and basis.settings.previous_rbc is not None
        start = "Limited RBC" if is_limited else "RBC"
        starts.append((f"{start}, {name}" if len(members) > 1 else start, float(deductions.start)))
    less = []
    if any(basis.projection and np.isfinite(basis.projection.discards) for basis in bases):
        less.append(("Projected discards", sum(float(deductions.discards) for deductions in taken)))
    if state := sum(float(deductions.state) for deductions in taken):
        less.append(("Projected State catch", state))
    if research := sum(deductions.research for deductions in taken):
        less.append(("Research allowance", research))
    if any(rates := {basis.settings.discount for basis in bases}):
        comes_first = all(basis.settings.discount_order == "before-deductions" for basis in bases)
        label = "Discounts" if len(rates) > 1 else f"Discount of {text.exact_percent(*rates)}"
        if len(members) == 1 and below(discount, taken[0].discount):
            label += ", on what the group's shortfalls leave"
        less.insert(0 if comes_first else len(less), (label, discount))
    changes = [*starts[1:], *((label, -weight) for label, weight in less)]
    first_label, first_rbc = starts[0]
    steps = [Step(first_label, None, first_rbc)]
    for label, change in changes:
        steps.append(Step(label, change or 0.0, steps[-1].tonnes + change))  # a change is never -0.0
    return steps
