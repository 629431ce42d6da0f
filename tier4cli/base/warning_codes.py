"""The code of every warning, and which of them a user may accept. docs/warnings.md says when each is given."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning


def _codes(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


QUERIES = {
    "assumed-column": "which figures a column holds",
    "assumed-state-in-catch": "whether the catch includes State catch",
    "assumed-units": "the unit of some weights",
    "blank-catch-part": "a part of the catch that is missing",
    "catch-not-supplied": "catches that the modelled stock could not supply",
    "column-passed-over": "a column of data that was not used",
    "counted-twice": "figures that may have been counted twice",
    "decision-differs": "a figure that differs from the one that was agreed",
    "decision-unused": "a decision that is for none of these stocks",
    "duplicate-stock": "a stock that was assessed twice",
    "implausible-cv": "a stated error that is too large to be believed",
    "interrupted-table": "years that may not be whole years of data",
    "large-group": "how many stocks the quota group has",
    "no-answer": "years in which the rule gave no answer",
    "outlier": "a figure that is far from those of other years",
    "part-year": "whether the last year is complete",
    "parts-mismatch": "parts of the catch that do not add up",
    "previous-from-later-year": "a previous RBC or TAC that is later than the data",
    "previous-not-carried": "a figure that could not be carried over from last year",
    "previous-other-stock": "whether last year's results are this stock's",
    "previous-rbc-differs": "which figure is the previous RBC",
    "previous-tac-differs": "which figure is the previous TAC",
    "row-passed-over": "rows of data that were not used",
    "shared-setting": "a choice that was meant for another rule",
    "stale-setting": "a choice that may be left over from an earlier year",
    "total-mismatch": "a total that does not match the catches",
    "unused-setting": "a choice that had no effect",
    "year-labels-differ": "whether two series count their years alike",
    "zero-tac": "a TAC of 0 that may mean none",
}
"""The codes that may be worded only for whoever prepares the files, with what a paper says that each is about."""

ADVICE = _codes(
    "below-limit changed-since-decision deductions-exceed-rbc floor-at-risk rbc-change-limited rebuilding-plan "
    "review-triggered shared-tac tac-above-calculated unread-files"
)
"""The codes that report the advice itself, or that it is incomplete. No review can settle those for later years."""

_FINDINGS = _codes(
    "advice-years-differ bias-correction cut-short decision-lapsed decision-not-simulated default-reference-years "
    "discards-filled discards-mismatch effort-not-proportional extreme-multiplier few-draws group-changed "
    "growth-out-of-range gtg-bias high-discards inconsistent-targets irreconcilable-catches missing-years "
    "model-misses-biomass model-misses-cpue moving-catch-target no-cpue-to-fit no-discard-data no-early-catches "
    "no-new-year no-previous-rbc no-previous-tac partial-biology poor-fit records-dropped reference-overlaps-recent "
    "removals-above-rbc repeated-shots risk-not-simulated sensitivity-failed single-link size-not-determined "
    "small-sample stale-catch stale-cpue stale-data state-ends-early term-left-out thin-year unconfirmed-leaf "
    "unstable-reference variable-cpue year-left-out young-plus-group zero-catch zero-cpue zeros-dropped"
)
"""The other codes. A paper gives their findings in full."""

CODES = frozenset([*QUERIES, *ADVICE, *_FINDINGS])


class Reviewed(NamedTuple):
    """Some warnings, divided by whether their codes have been accepted."""

    open: tuple[CodedWarning, ...]
    accepted: tuple[CodedWarning, ...]


def codes_in(typed: object) -> list[str]:
    """The codes in a list, or in text with commas, semicolons or spaces between them. They may be unknown."""
    words = " ".join(map(str, typed)) if isinstance(typed, list | tuple) else str(typed or "")
    codes = re.findall(r"[^\s,;\[\]]+", words.lower().replace("_", "-"))
    return [] if codes in (["off"], ["none"]) else list(dict.fromkeys(codes))


def why_not_acceptable(code: str) -> str | None:
    """Why `accepted_warnings` may not list a code, and the remedy; None if it may."""
    if code in ADVICE:
        return f"{code}, which reports the advice itself and cannot be accepted. Remove it."
    if code in CODES:
        return None
    hint = text.suggestion(code, sorted(CODES)) or " A code stands in brackets after its warning."
    return f'"{code[:60]}", which is not the code of a warning.{hint}'


def reviewed(warnings: Iterable[CodedWarning], lists: Sequence[str | None]) -> Reviewed:
    """Divide the warnings of some stocks by their `accepted_warnings`. A code counts only if every list has it."""
    accepted = set.intersection(*(set(codes_in(codes)) for codes in lists)) if lists else set()
    every = tuple(warnings)
    return Reviewed(
        tuple(warning for warning in every if warning.code not in accepted),
        tuple(warning for warning in every if warning.code in accepted),
    )
