"""Performance statistics, as data: a label, a meaning and a formula. Each has its Monte Carlo error."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.base.series import above, below, ratio
from tier4cli.model.settings import Settings
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.loop import Replicates

LATE_YEARS = 20
"""The last years of a run, by which a rule should have settled."""
_SMALL_CHANGE = 0.15
"""A change in TAC of less than this share counts as small (Apostolaki and Hillary 2009, Table 1)."""


class Estimate(NamedTuple):
    """A statistic's value and its Monte Carlo error. Both are NaN where the statistic does not apply."""

    value: float
    error: float
    """One standard error, or NaN if there is only one replicate."""


class Statistic(NamedTuple):
    """A measure of how a rule performed. Its `kind` says how a report writes it."""

    label: str
    meaning: str
    kind: Literal["share", "ratio", "weight", "years"]
    formula: Callable[[Replicates, Settings], Estimate]


def mean_of(by_replicate: ArrayLike) -> Estimate:
    """The mean of one value a replicate, with its standard error."""
    values = np.asarray(by_replicate)
    error = float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan
    return Estimate(float(values.mean()), error)


def median_of(values: Array) -> Estimate:
    """The median of one value a replicate, with its standard error."""
    low, middle, high = _around_median(values)
    return Estimate(float(middle), float(high - low) / 2 if len(values) > 1 else math.nan)


def _around_median(values: Array) -> Array:
    """The median over replicates, between the quantiles that lie one standard error either side of it."""
    reach = 0.5 / math.sqrt(len(values))
    return np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach], axis=0)


def goal_of(settings: Settings) -> tuple[str, float]:
    """The series that a rule is judged by, and its target."""
    return settings.rule.goal() or ("depletion", settings.of(DepletionSettings).target_depletion)


def _years_to_target(run: Replicates, settings: Settings) -> Estimate:
    """The first managed year in which the median, to three places, has reached the goal from the side it began."""
    name, target = goal_of(settings)
    series = run.managed(name)
    is_still_away = below if np.median(series[:, 0]) < target else above
    return _first_year(~is_still_away(np.round(_around_median(series), 3), target), len(series))


def _years_to_rebuild(run: Replicates, settings: Settings) -> Estimate:
    """The first managed year in which median depletion is above the limit, unless it starts there."""
    depletion = run.managed("depletion")
    is_rebuilt = above(_around_median(depletion), settings.of(DepletionSettings).limit_depletion)
    _, median_starts_above, _ = is_rebuilt[:, 0]
    first = _first_year(is_rebuilt, len(depletion))
    return Estimate(math.nan, math.nan) if median_starts_above or math.isnan(first.value) else first


def _first_year(holds: Array, replicates: int) -> Estimate:
    """The first year, counting from 1, in which something holds of a median. Rows are those of `_around_median`."""
    low, middle, high = np.where(holds.any(axis=-1), holds.argmax(axis=-1) + 1, np.nan)
    return Estimate(float(middle), abs(float(high - low)) / 2 if replicates > 1 else math.nan)


def _under_limit(run: Replicates, settings: Settings) -> Array:
    return below(run.managed("depletion"), settings.of(DepletionSettings).limit_depletion)


def _catch_change(run: Replicates, _: Settings) -> Estimate:
    catch = run.series["catch"][:, run.years_before - 1 :]
    total_change, total_catch = np.abs(np.diff(catch)).sum(axis=-1), catch[:, :-1].sum(axis=-1)
    return mean_of(np.nan_to_num(ratio(total_change, total_catch)))


def _late(name: str, kind: Literal["ratio", "weight"], label: str, what: str) -> Statistic:
    """The statistic that says where a series settles."""
    return Statistic(
        label,
        f"The median of {what} over the last {LATE_YEARS} years.",
        kind,
        lambda run, _: median_of(np.median(run.managed(name)[:, -LATE_YEARS:], axis=-1)),
    )


def _higher(name: str, label: str, *, is_final: bool) -> Statistic:
    """The statistic that says how often a series' final or mean value is above where it began."""

    def formula(run: Replicates, _: Settings) -> Estimate:
        later = run.managed(name)
        return mean_of(above(later[:, -1] if is_final else later.mean(axis=-1), run.start(name)))

    what = f"{'final' if is_final else 'mean'} {'catch' if name == 'catch' else 'spawning biomass'}"
    return Statistic(
        label, f"The chance that {what} is above that of the year before management.", "share", formula
    )


def _is_small(run: Replicates, size: Callable[[Array], Array]) -> Array:
    """Whether each year's change in TAC is small. `size` is np.abs to count falls, or np.positive to let them pass."""
    tac, previous = run.advice["tac"], run.advice["previous_tac"]
    return below(size(tac - previous), _SMALL_CHANGE * previous) | (tac == previous)


def _tac_moves(label: str, what: str, holds: Callable[[Replicates], Array]) -> Statistic:
    """The statistic that says in what share of years the change in TAC meets a condition."""
    return Statistic(
        label,
        f"The share of years in which the TAC {what} {_SMALL_CHANGE:.0%}.",
        "share",
        lambda run, _: mean_of(np.where(np.isnan(run.advice["tac"]), np.nan, holds(run)).mean(axis=-1)),
    )


STATISTICS = {
    "ever_under_limit": Statistic(
        "Ever under limit",
        "The chance that the stock is under its limit in any year.",
        "share",
        lambda run, settings: mean_of(_under_limit(run, settings).any(axis=-1)),
    ),
    "years_under_limit": Statistic(
        "Years under limit",
        "The share of years in which the stock is under its limit. This is the risk.",
        "share",
        lambda run, settings: mean_of(_under_limit(run, settings).mean(axis=-1)),
    ),
    "final_depletion": Statistic(
        "Final depletion",
        "The median stock in the last year, as a share of unfished. Where there are ages, only spawners count.",
        "ratio",
        lambda run, _: median_of(run.managed("depletion")[:, -1]),
    ),
    "mean_catch": Statistic(
        "Mean catch",
        "Mean yearly landings.",
        "weight",
        lambda run, _: mean_of(run.managed("catch").mean(axis=-1)),
    ),
    "catch_change": Statistic(
        "Yearly change",
        "The mean change in landings from one year to the next, up or down, as a share of their mean.",
        "share",
        _catch_change,
    ),
    "years_to_target": Statistic(
        "Years to target",
        "The first year in which median depletion has reached its target, from either side; or the "
        "rule's own goal, such as a target SPR, if it has one. A dash means never.",
        "years",
        _years_to_target,
    ),
    "late_depletion": _late("depletion", "ratio", "Late depletion", "depletion"),
    "late_catch": _late("catch", "weight", "Late catch", "landings"),
    "late_cpue_ratio": _late("cpue_ratio", "ratio", "Late CPUE / target", "CPUE over its target"),
    "final_spr": Statistic(
        "Final SPR",
        "The median transitional SPR in the last year.",
        "ratio",
        lambda run, _: median_of(run.managed("spr")[:, -1]),
    ),
    "peak_spr": Statistic(
        "Peak SPR",
        "The median SPR in the year when it is highest.",
        "ratio",
        lambda run, _: median_of(run.managed("spr")[:, np.median(run.managed("spr"), axis=0).argmax()]),
    ),
    "final_biomass_higher": _higher("depletion", "Final biomass higher", is_final=True),
    "mean_biomass_higher": _higher("depletion", "Mean biomass higher", is_final=False),
    "final_catch_higher": _higher("catch", "Final catch higher", is_final=True),
    "mean_catch_higher": _higher("catch", "Mean catch higher", is_final=False),
    "small_tac_change": _tac_moves(
        "Small change", "moves, up or down, by less than", lambda run: _is_small(run, np.abs)
    ),
    "large_tac_change": _tac_moves(
        "Large change", "moves, up or down, by at least", lambda run: ~_is_small(run, np.abs)
    ),
    "small_tac_rise": _tac_moves(
        "No large rise", "falls, or rises by less than", lambda run: _is_small(run, np.positive)
    ),
    "no_answer": Statistic(
        "No answer",
        "The share of years in which the rule gave no answer, so that last year's stood.",
        "share",
        lambda run, _: mean_of(run.advice["no_answer"].mean(axis=-1)),
    ),
    "shortfall": Statistic(
        "Catch not supplied",
        "The share of years in which the stock could not supply the TAC.",
        "share",
        lambda run, _: mean_of(run.advice["shortfall"].mean(axis=-1)),
    ),
    "years_to_rebuild": Statistic(
        "Years to rebuild",
        "The first year in which median depletion is above the limit. It has none if it starts there, "
        "or never gets there.",
        "years",
        _years_to_rebuild,
    ),
    "years_reviewed": Statistic(
        "Years reviewed",
        "The share of years in which the yearly review ends a TAC's term early.",
        "share",
        lambda run, _: mean_of(run.advice["reviewed"].mean(axis=-1)),
    ),
}
MAIN = (
    "ever_under_limit",
    "years_under_limit",
    "final_depletion",
    "mean_catch",
    "catch_change",
    "years_to_target",
)
"""The statistics that every report shows."""
USUAL_EXTRAS = ("late_depletion", "late_catch", "late_cpue_ratio", "no_answer", "shortfall")
"""The further statistics of a report, unless a study asks for others."""
