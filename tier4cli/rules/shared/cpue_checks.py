"""Checks for the rules that set CPUE, with or without discards, against reference years."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import History, Span, above, ratio
from tier4cli.rules.shared.reference import CpueSettings, ReferenceSettings

HIGH_DISCARDS = 0.5
"""The share of removals above which an estimate of discards outweighs the weighed catch."""


def discard_warnings(rule: CpueSettings, history: History, recent: Span) -> Iterator[CodedWarning]:
    """Warn if discards are wanted in CPUE and none are given, or if they are high in or after the `recent` years."""
    if rule.discards_in_cpue and not history.has("discards"):
        finding = "Discards were to be included in CPUE, but none are given."
        yield Caveat("no-discard-data", finding, "Add them, or set discards_in_cpue to no.")
    span = recent._replace(last=max(recent.last, history.latest("removals").last))
    shares = ratio(history.window("discards", span), history.window("removals", span))
    is_high = above(shares, HIGH_DISCARDS)
    if is_high.any():
        yield Caveat(
            "high-discards",
            f"More than half of the catch was discarded in {text.year_runs(np.array(span.years)[is_high])} "
            f"({'up to ' if is_high.sum() > 1 else ''}{np.nanmax(shares):.0%}). Removals and CPUE then rest "
            "heavily on the estimates of discards.",
        )


def default_reference_warnings(rule: ReferenceSettings, history: History) -> Iterator[CodedWarning]:
    """Warn if the reference years were left to their default."""
    if rule.reference_years is None:
        yield Caveat(
            "default-reference-years",
            f"No reference years were given, so {rule.reference_span(history)} were used. They set both targets.",
            "State the RAG's choice in reference_years.",
        )
