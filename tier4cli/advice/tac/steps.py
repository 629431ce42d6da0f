"""From RBCs to a TAC, for any rule and any number of replicates. An assessment and a simulation both use it."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span, below, hold_within, mean, ratio
from tier4cli.model.settings import Settings
from tier4cli.model.settings.groups import TacSettings
from tier4cli.rules.shared.workings import Workings

PROJECTION_WEIGHTS = (0.125, 0.25, 0.5, 1.0)
"""Weights of the last four years, oldest first (Sporcic 2023, section 6.1)."""


class Projection(NamedTuple):
    """Next year's expected discards and State catch. Discards are NaN for a stock with no such data."""

    discards: Array
    discard_rate: Array
    state: Array


class Basis(NamedTuple):
    """All that one stock brings to a TAC. A figure that is not known is NaN."""

    settings: TacSettings
    rbc: Array
    limited: Array
    """The RBC held near the previous one."""
    projection: Projection | None
    """None if the rule's answer is a TAC already, with nothing to deduct."""
    previous_tac: Array
    below_limit: Array
    limits_lifted: Array
    """Whether the rule sets aside the constraints on change this year."""


class Deductions(NamedTuple):
    """What is taken off an RBC, and what is left. That may be negative, until a group is added up."""

    start: Array
    """The RBC or the limited RBC, as `tac_from` chooses."""
    discards: Array
    state: Array
    research: float
    net: Array
    discounted: Array
    """The figure that the discount is a share of."""
    discount: Array
    """The discount that the stock would have outside any group. It is 0 if nothing is left to discount."""


class TacFigures(NamedTuple):
    """The TAC of a stock or a quota group, at each step from its discount to its recommendation."""

    discount: Array
    calculated: Array
    """The TAC before any constraint."""
    previous: Array
    is_small: Array
    """Whether the change from the previous TAC is too small to be made."""
    held: Array
    """The TAC after the constraints on change, before any regard to the limit."""
    below_limit: Array
    """Whether any of the stocks is below its limit."""
    recommended: Array

    @property
    def limit(self) -> Array:
        """The name of the constraint that set the recommended TAC, or "none"."""
        is_held_down = self.held < self.calculated
        is_still_held_down = is_held_down & (self.recommended == self.held)
        acted = {
            "below-limit": self.below_limit & ~is_still_held_down,
            "small-change": self.is_small,
            "large-increase": is_held_down,
            "large-decrease": self.held > self.calculated,
        }
        return np.select(list(acted.values()), list(acted), "none")


def project(history: History) -> Projection:
    """Project discards and State catch by weighted means over the last four calendar years of each series.

    The discard rate is averaged over the last four years of the catch.
    """
    discard_years, catch_years = _last_years(history, "discards"), _last_years(history, "removals")
    rates = discard_rates(history.window("discards", catch_years), history.window("removals", catch_years))
    state = mean(history.window("state", _last_years(history, "state")), PROJECTION_WEIGHTS)
    return Projection(
        discards=mean(history.window("discards", discard_years), PROJECTION_WEIGHTS),
        discard_rate=mean(rates, PROJECTION_WEIGHTS),
        state=_zero_if_unknown(state),
    )


def discard_rates(discards: Array, removals: Array) -> Array:
    """Each year's discards as a share of its removals. A year with no landings has no rate."""
    return np.where(below(discards, removals), ratio(discards, removals), np.nan)


def _last_years(history: History, name: str) -> Span:
    """The four years that end with a series' last value. A series with no values is all gaps in any four."""
    if history.has(name):
        return history.latest(name, len(PROJECTION_WEIGHTS))
    return Span.ending(int(history.years[-1]), len(PROJECTION_WEIGHTS))


def _zero_if_unknown(values: Array) -> Array:
    """The values with 0 for NaN. np.nan_to_num is too slow for every year of a simulation."""
    return np.where(np.isnan(values), 0.0, values)


def basis_of(workings: Workings, history: History, settings: Settings) -> Basis:
    """Gather what a stock brings to a TAC from its rule's workings, its data and its settings.

    The limited RBC is that of Sporcic (2023), section 6.1. It never lifts the RBC of a stock below its limit.
    """
    rule, change = settings.rule, settings.tac.rbc_change
    held = hold_within(workings.rbc, history.previous_rbc, change, change)
    return Basis(
        settings=settings.tac,
        rbc=workings.rbc,
        limited=np.where(workings.below_limit, workings.rbc, held),
        projection=project(history) if rule.advises == "removals" else None,
        previous_tac=history.previous_tac,
        below_limit=workings.below_limit,
        limits_lifted=rule.lifts_change_limits(workings),
    )


def deduct(basis: Basis) -> Deductions:
    """Take the discards, State catch and research allowance off an RBC, and work out its discount."""
    settings, projection = basis.settings, basis.projection
    start = basis.limited if settings.tac_from == "rbc-limited" else basis.rbc
    discards = state = np.array(0.0)
    if projection is not None:
        discards = projection.discards
        if settings.discard_projection == "rate":
            discards = np.where(
                np.isfinite(projection.discard_rate), start * projection.discard_rate, discards
            )
        discards = _zero_if_unknown(discards)
        state = projection.state
    net = start - discards - state - settings.research_allowance
    discounted = start if settings.discount_order == "before-deductions" else net
    discount = settings.discount * np.maximum(discounted, 0.0)
    return Deductions(start, discards, state, settings.research_allowance, net, discounted, discount)


def discounts(members: Sequence[Basis]) -> list[float]:
    """Each stock's share of its group's discount, in proportion to the discount that it would have alone."""
    alone = [float(deduct(member).discount) for member in members]
    share_borne = float(set_tac(members).discount) / sum(alone) if any(alone) else 0.0
    return [discount * share_borne for discount in alone]


def set_tac(members: Sequence[Basis]) -> TacFigures:
    """The TAC of one stock, or of a quota group whose stocks agree on the previous TAC and the constraints.

    The constraints are those of Little et al. (2011). Below the limit one may still hold the TAC down, but
    only `bycatch_tac` can lift it. One stock's shortfall is set against the others' catch before the discount.
    """
    deductions = [deduct(member) for member in members]
    owed = [
        member.settings.discount * taken.discounted for member, taken in zip(members, deductions, strict=True)
    ]
    discount = np.maximum(sum(owed), 0.0)
    calculated = np.maximum(sum(taken.net for taken in deductions) - discount, 0.0)

    previous = np.fmax.reduce([member.previous_tac for member in members])
    limits_lifted = reduce(np.logical_or, [member.limits_lifted for member in members])
    is_small, held = _constrained(calculated, np.where(limits_lifted, np.nan, previous), members[0].settings)

    below_limit = reduce(np.logical_or, [member.below_limit for member in members])
    rebuilding = np.maximum(np.minimum(held, calculated), bycatch_tac(members))
    recommended = np.where(below_limit, rebuilding, held)
    return TacFigures(discount, calculated, previous, is_small, held, below_limit, recommended)


def _constrained(calculated: Array, previous: Array, settings: TacSettings) -> tuple[Array, Array]:
    """Whether the change in TAC is too small to make, and the TAC after both constraints on change."""
    change = np.abs(calculated - previous)
    is_small = below(change, previous * (settings.small_change or 0.0))
    if settings.small_change_tonnes is not None:
        is_small &= below(change, settings.small_change_tonnes)
    within_large_change = hold_within(calculated, previous, settings.large_change, settings.large_change)
    return is_small, np.where(is_small, previous, within_large_change)


def bycatch_tac(members: Sequence[Basis]) -> float:
    """The TAC allowed for bycatch below the limit, or 0. In a group, it need only be stated for one stock."""
    return max(member.settings.bycatch_tac or 0.0 for member in members)
