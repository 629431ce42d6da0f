"""From an RBC to a TAC: the deductions, the discount and the limits on change. It serves every rule."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.declarations import Parameters, setting
from tier4cli.population import Array
from tier4cli.rules.shared.reference import LITTLE, SPORCIC
from tier4cli.series import History, above, below, mean, ratio

PROJECTION_WEIGHTS = (0.125, 0.25, 0.5, 1.0)
"""Weights of the last four years, oldest first (Sporcic 2023, section 6.1)."""


class TacParameters(Parameters):
    previous_rbc: float | None = setting(None, "Last year's RBC.", SPORCIC, ge=0)
    previous_tac: float | None = setting(
        None, "The TAC now in force. If blank: the TAC column's latest value, if current.", LITTLE, ge=0
    )
    rbc_change: float | None = setting(
        0.5, "The limited RBC stays within this share of previous_rbc.", SPORCIC, gt=0, le=1
    )
    tac_from: Literal["rbc", "rbc-limited"] = setting("rbc", "The RBC that the TAC steps start from.")
    discard_projection: Literal["tonnes", "rate"] = setting(
        "tonnes", "Deduct the weighted discards, or the RBC times the weighted discard proportion."
    )
    research_allowance: float = setting(0.0, "Catch set aside for research.", ge=0)
    discount: float = setting(
        0.15, "The precautionary discount; 0 if the RAG waives it.", SPORCIC, ge=0, lt=1
    )
    discount_order: Literal["after-deductions", "before-deductions"] = setting(
        "after-deductions", "When the discount is applied.", SPORCIC
    )
    small_change: float | None = setting(
        0.10, "A change of less than this share leaves the TAC as it was.", LITTLE, ge=0, lt=1
    )
    small_change_tonnes: float | None = setting(
        None, "A change counts as small only if it is also less than this weight.", gt=0
    )
    large_change: float | None = setting(
        0.50, "A change in the TAC of more than this share is held to it.", LITTLE, gt=0, le=1
    )
    bycatch_tac: float | None = setting(
        None, "The least TAC for a stock at or below its limit.", LITTLE, ge=0
    )


@dataclass(frozen=True)
class Projection:
    """Next year's expected discards and State catch. Discards are NaN for a stock with no such data."""

    discards: Array
    discard_rate: Array
    state: Array


@dataclass(frozen=True)
class Deductions:
    """What is taken off an RBC. `part` may be negative: it is floored only once a group is added up."""

    start: Array
    discards: Array
    state: Array
    research: float
    discount: Array

    @property
    def part(self) -> Array:
        return self.start - self.discards - self.state - self.research - self.discount


def project(history: History) -> Projection:
    """Weighted means over the four calendar years that end with the last removals."""
    if not history.has("removals"):
        return Projection(np.array(np.nan), np.array(np.nan), np.array(0.0))
    span = history.latest("removals", len(PROJECTION_WEIGHTS))
    discards, removals = history.window("discards", span), history.window("removals", span)
    return Projection(
        discards=mean(discards, PROJECTION_WEIGHTS),
        discard_rate=mean(ratio(discards, removals), PROJECTION_WEIGHTS),
        state=np.nan_to_num(mean(history.window("state", span), PROJECTION_WEIGHTS)),
    )


def hold_within(value: Array, previous: ArrayLike, share: float | None) -> Array:
    """A value held within a share of the previous one. A previous value of 0, or none, sets no limit."""
    if share is None:
        return value
    base = np.where(np.greater(previous, 0), previous, np.nan)
    low, high = base * (1 - share), base * (1 + share)
    return np.where(above(value, high), high, np.where(below(value, low), low, value))


def limit_rbc(rbc: Array, previous: ArrayLike, below_limit: Array, p: TacParameters) -> Array:
    """The RBC held near last year's (Sporcic 2023, section 6.1). Nothing lifts it from under the limit."""
    return np.where(below_limit, rbc, hold_within(rbc, previous, p.rbc_change))


def deduct(rbc: Array, limited: Array, projection: Projection | None, p: TacParameters) -> Deductions:
    """The steps from an RBC to a stock's part of the TAC. Without a projection, no catch is deducted."""
    start = limited if p.tac_from == "rbc-limited" else rbc
    discards = state = np.array(0.0)
    if projection is not None:
        by_rate = p.discard_projection == "rate"
        discards = np.nan_to_num(start * projection.discard_rate if by_rate else projection.discards)
        state = projection.state
    before = p.discount_order == "before-deductions"
    discounted = start if before else start - discards - state - p.research_allowance
    return Deductions(start, discards, state, p.research_allowance, discounted * p.discount)


def constrain(
    calculated: Array, previous: ArrayLike, below_limit: ArrayLike, p: TacParameters
) -> tuple[Array, Array]:
    """The recommended TAC, and the name of the constraint that set it (Little et al. 2011).

    Below the limit a constraint may still hold the TAC down, but only `bycatch_tac` can lift it.
    """
    previous = np.asarray(previous)
    change = np.abs(calculated - previous)
    small = below(change, previous * (p.small_change or 0.0))
    if p.small_change_tonnes is not None:
        small = small & below(change, p.small_change_tonnes)
    held = np.where(small, previous, hold_within(calculated, previous, p.large_change))
    limit = np.select(
        [small, held < calculated, held > calculated],
        ["small-change", "large-increase", "large-decrease"],
        "none",
    )
    rebuilding = np.maximum(np.minimum(held, calculated), p.bycatch_tac or 0.0)
    still_held_down = (held < calculated) & (rebuilding == held)
    return (
        np.where(below_limit, rebuilding, held),
        np.where(np.asarray(below_limit) & ~still_held_down, "below-limit", limit),
    )
