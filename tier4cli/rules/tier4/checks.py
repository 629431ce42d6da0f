"""Checks of Tier 4's assumptions. docs/warnings.md gives the reason for each threshold."""

from collections.abc import Iterator, Sequence

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning, Note
from tier4cli.base.series import History, above, below, mean, slope
from tier4cli.rules.shared.cpue_checks import default_reference_warnings, discard_warnings
from tier4cli.rules.shared.rule import Case
from tier4cli.rules.tier4.diagnostics import PastYear
from tier4cli.rules.tier4.equations import Tier4Equations, Tier4Workings

STRONG_TREND = 0.4
"""The fitted change in CPUE across the reference years that draws a warning, as a share of their mean."""
HIGH_VARIABILITY = 0.3
"""The standard deviation of log CPUE about its course that draws a warning."""
ONE_SIDED_YEARS, ONE_SIDED_MARGIN = 8, 0.1
"""So many RBCs running, all beyond the target catch by this share on one side, draw a warning."""
FOLLOWED_MARGIN = 0.1
"""The rule counts as followed unless mean removals miss the mean RBC by more than this share, on the telling side."""
_UNATTAINABLE = "The target catch and target CPUE may not be attainable together."


def warnings(
    rule: Tier4Equations, case: Case[Tier4Workings], retrospective: Sequence[PastYear]
) -> Iterator[CodedWarning]:
    """A warning for each of Tier 4's assumptions that one stock's data or settings put in doubt."""
    history = case.history
    yield from discard_warnings(rule, history, rule.recent_span(history))
    yield from _reference_warnings(rule, history)
    yield from _variability_warning(history["cpue_used"])
    if rule.catch_years == "recent" and rule.catch_span(history):
        yield Caveat(
            "moving-catch-target",
            "The target catch follows recent catches. In simulation that made catches and the stock swing "
            "widely.",
            "See Little et al. (2011), and use fixed catch_years.",
        )
    else:
        yield from _inconsistent_targets_warning(case, retrospective)


def _variability_warning(cpue: Array) -> Iterator[CodedWarning]:
    """Warn if CPUE is noisy. A yearly change holds two years' errors, so its variance is halved."""
    changes = np.diff(np.log(np.where(cpue > 0, cpue, np.nan)))
    spread = np.sqrt(mean((changes - mean(changes)) ** 2) / 2)
    if above(spread, HIGH_VARIABILITY):
        yield Caveat(
            "variable-cpue",
            f"CPUE varies by about {spread:.0%} from year to year, so its recent mean is a poor measure of "
            "the stock.",
            "Consider more recent_years.",
        )


def _reference_warnings(rule: Tier4Equations, history: History) -> Iterator[CodedWarning]:
    """Warn if the reference years are a default, overlap the recent years, or have a strong trend in CPUE."""
    reference, recent = rule.reference_span(history), rule.recent_span(history)
    yield from default_reference_warnings(rule, history)
    if reference.last >= recent.first:
        yield Caveat(
            "reference-overlaps-recent",
            f"The reference years ({reference}) overlap the recent years ({recent}), which pulls the RBC "
            "towards the target catch whatever the state of the stock.",
        )
    cpue = history.window("cpue_used", reference)
    change = slope(cpue) * (len(cpue) - 1) / mean(cpue)
    if np.isfinite(cpue).sum() > 2 and above(abs(change), STRONG_TREND):
        yield Caveat(
            "unstable-reference",
            f"CPUE {'rose' if change > 0 else 'fell'} by {abs(change):.0%} of its mean across {reference}, so "
            "the stock was not steady then, and that period's catch may not be one that it can sustain.",
        )


def _inconsistent_targets_warning(
    case: Case[Tier4Workings], retrospective: Sequence[PastYear]
) -> Iterator[CodedWarning]:
    """Warn if the RBC would have stayed on one side of the target catch for years, though catches kept to it.

    Little et al. (2011) give this as the sign that the target catch and target CPUE cannot both be met. It is no
    such sign in a stock that has collapsed, or whose catches explain where it is.
    """
    if case.workings.below_limit:
        return
    latest = retrospective[-ONE_SIDED_YEARS:]
    removed, advised = (
        mean(np.array([year.removals for year in latest])),
        mean(np.array([year.rbc for year in latest])),
    )
    is_explained = {
        "above": below(removed, advised * (1 - FOLLOWED_MARGIN)),
        "below": above(removed, advised * (1 + FOLLOWED_MARGIN)),
    }
    rbcs, target = np.array([year.rbc for year in retrospective]), float(case.workings.catch_target)
    for side, is_past, margin in (("above", above, ONE_SIDED_MARGIN), ("below", below, -ONE_SIDED_MARGIN)):
        beyond = _last_unbroken_run(retrospective, is_past(rbcs, target))
        well_beyond = _last_unbroken_run(retrospective, is_past(rbcs, target * (1 + margin)))
        if len(well_beyond) >= ONE_SIDED_YEARS and not is_explained[side]:
            widely = f", and by over {ONE_SIDED_MARGIN:.0%} from {well_beyond[0].year}"
            yield Caveat(
                "inconsistent-targets",
                f"The rule would have set the RBC {side} the target catch of {case.history.weight(target)} in every "
                f"year from {beyond[0].year}{widely if len(well_beyond) < len(beyond) else ''}. {_UNATTAINABLE}",
                "Once the meeting has heard this, it can be listed in accepted_warnings.",
                Note(
                    f"The rule would have set the RBC {side} the target catch year after year. {_UNATTAINABLE}",
                    f"every year from {beyond[0].year}",
                ),
            )


def _last_unbroken_run(years: Sequence[PastYear], holds: Array) -> Sequence[PastYear]:
    """The latest years, as far back as a condition holds in every one."""
    breaks = np.flatnonzero(~holds)
    return years[breaks[-1] + 1 :] if len(breaks) > 0 else years
