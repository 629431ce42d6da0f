"""From RBCs to a TAC, for any rule and any number of replicates. An assessment and a simulation both use it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import History, below, hold_within, mean, ratio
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


class Deductions(NamedTuple):
    """What is taken off an RBC, and what is left. That may be negative, until a group is added up."""

    start: Array
    discards: Array
    state: Array
    research: float
    net: Array
    discounted: Array
    """The figure that the discount is a share of."""
    discount: Array
    """That of the stock alone. A shortfall has none."""


class TacFigures(NamedTuple):
    discount: Array
    calculated: Array
    previous: Array
    is_small: Array
    held: Array
    """After the constraints on change, before any regard to the limit."""
    recommended: Array
    limit: Array
    """The name of the constraint that set it."""


def project(history: History) -> Projection:
    """Weighted means over the last four calendar years of each series. The rate's are those of the catch."""
    rates = ratio(_recent(history, "discards", "removals"), _recent(history, "removals", "removals"))
    return Projection(
        discards=mean(_recent(history, "discards", "discards"), PROJECTION_WEIGHTS),
        discard_rate=mean(rates, PROJECTION_WEIGHTS),
        state=np.nan_to_num(mean(_recent(history, "state", "state"), PROJECTION_WEIGHTS)),
    )


def _recent(history: History, name: str, ending_with: str) -> Array:
    if not history.has(ending_with):
        return np.full(len(PROJECTION_WEIGHTS), np.nan)
    return history.window(name, history.latest(ending_with, len(PROJECTION_WEIGHTS)))


def basis_of(workings: Workings, history: History, settings: Settings) -> Basis:
    """The limited RBC is that of Sporcic (2023), section 6.1. Nothing lifts it from under the limit."""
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
    """From an RBC to what is left of it before the discount."""
    settings, projection = basis.settings, basis.projection
    start = basis.limited if settings.tac_from == "rbc-limited" else basis.rbc
    discards = state = np.array(0.0)
    if projection is not None:
        by_rate = (settings.discard_projection == "rate") & np.isfinite(projection.discard_rate)
        discards = np.nan_to_num(np.where(by_rate, start * projection.discard_rate, projection.discards))
        state = projection.state
    net = start - discards - state - settings.research_allowance
    discounted = start if settings.discount_order == "before-deductions" else net
    discount = settings.discount * np.maximum(discounted, 0.0)
    return Deductions(start, discards, state, settings.research_allowance, net, discounted, discount)


def discounts(members: Sequence[Basis]) -> list[float]:
    """Each stock's share of its group's discount, in proportion to the discount that it would have alone."""
    alone = [float(deduct(member).discount) for member in members]
    borne = float(set_tac(members).discount) / sum(alone) if any(alone) else 0.0
    return [discount * borne for discount in alone]


def set_tac(members: Sequence[Basis]) -> TacFigures:
    """The TAC of one stock, or of a quota group whose stocks agree on the previous TAC and the constraints.

    The constraints are those of Little et al. (2011). Below the limit one may still hold the TAC down, but
    only `bycatch_tac` can lift it. One stock's shortfall is set against the others' catch before the discount.
    """
    settings, taken = members[0].settings, [deduct(member) for member in members]
    rates = [member.settings.discount for member in members]
    discount = np.maximum(sum(rate * own.discounted for rate, own in zip(rates, taken, strict=True)), 0.0)
    calculated = np.maximum(sum(deductions.net for deductions in taken) - discount, 0.0)
    previous = np.fmax.reduce([member.previous_tac for member in members])
    against = np.where(np.any([member.limits_lifted for member in members], axis=0), np.nan, previous)

    change = np.abs(calculated - against)
    is_small = below(change, against * (settings.small_change or 0.0))
    if settings.small_change_tonnes is not None:
        is_small &= below(change, settings.small_change_tonnes)
    within = hold_within(calculated, against, settings.large_change, settings.large_change)
    held = np.where(is_small, against, within)
    acted = [is_small, held < calculated, held > calculated]
    limit = np.select(acted, ["small-change", "large-increase", "large-decrease"], "none")

    is_low = np.any([member.below_limit for member in members], axis=0)
    rebuilding = np.maximum(np.minimum(held, calculated), bycatch_tac(members))
    still_held_down = (held < calculated) & (rebuilding == held)
    recommended = np.where(is_low, rebuilding, held)
    return TacFigures(
        discount,
        calculated,
        previous,
        is_small,
        held,
        recommended,
        np.where(is_low & ~still_held_down, "below-limit", limit),
    )


def bycatch_tac(members: Sequence[Basis]) -> float:
    """In a group, it need only be stated for one stock."""
    return max(member.settings.bycatch_tac or 0.0 for member in members)
