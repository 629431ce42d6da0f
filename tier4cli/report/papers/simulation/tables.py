"""A simulation's tables."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.series import TOLERANCE, above
from tier4cli.report.document import Table, two_up
from tier4cli.report.papers.simulation.shares import share_of
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import MAIN, STATISTICS, Estimate

VERDICT_CELLS = {Verdict.MEETS: "Yes", Verdict.FAILS: "No", Verdict.TOO_CLOSE: "Unclear"}
UNCLEAR = "Unclear is too close to call."
_MOST_COLUMNS = 6
_LAPSES = ("no_answer", "shortfall")


def rough_weight(value: float, units: str) -> str:
    return text.amount(value, units, 0 if value >= 10 else 2)


def starts_under(results: Results, trial: Trial | None = None) -> bool:
    """Whether a real stock's median starts at or under its limit, in a trial or else in the first scenario."""
    fit = results.plan.fit_of(trial or results.plan.trials[0])
    return not above(fit.current_depletion.median, fit.model.likelihood.assumed.limit_depletion)


def _column(name: str, estimates: Sequence[Estimate]) -> Iterator[str]:
    """The cells of one statistic: each value, and in brackets any Monte Carlo error."""
    kind = STATISTICS[name].kind
    is_large = any(estimate.value >= 100 for estimate in estimates)
    places = {"share": 1, "ratio": 2, "years": 0, "weight": 0 if is_large else 2}[kind]
    for value, error in estimates:
        number = share_of(value) if kind == "share" else text.number(value, places)
        if math.isfinite(value) and error > TOLERANCE * abs(value):
            number += f"\u00a0({_error_text(100 * error if kind == 'share' else error, places)})"
        yield number


def _error_text(error: float, places: int) -> str:
    """An error to so many decimal places, or to one more if it is under one unit of the last."""
    is_small = error < 0.95 * 10**-places
    return text.number(error, places + 1 if is_small else places)


def _errors_note(plan: Plan) -> str:
    units = plan.trials[0].settings.units
    return f"Brackets hold one Monte Carlo standard error. Catches are landings, in {units}."


def _columns(results: Results, trials: Sequence[Trial], names: Iterable[str]) -> list[Iterator[str]]:
    return [_column(name, [results.by_trial[trial].statistics[name] for trial in trials]) for name in names]


def in_risk_table(results: Results) -> list[str]:
    """The names of the statistics in a real stock's main table."""
    first = "years_to_rebuild" if starts_under(results) else "ever_under_limit"
    return ["years_under_limit", first, "final_depletion", "mean_catch", "catch_change"]


def risk_table(results: Results) -> Table:
    """A real stock's main table: a row for each scenario, and then for each baseline."""
    plan, names = results.plan, in_risk_table(results)
    trials = [*plan.trials, *plan.baselines]
    now = [text.number(plan.fit_of(trial).current_depletion.median) for trial in trials]
    verdicts = [VERDICT_CELLS[results.risk_of(trial).verdict] for trial in trials]
    risks, breaches, *others = _columns(results, trials, names)
    if starts_under(results):  # a dash is left to mean that there is nothing to rebuild
        breaches = (
            "Never" if cell == text.UNKNOWN and starts_under(results, trial) else cell
            for trial, cell in zip(trials, breaches, strict=True)
        )
    allowed = text.exact_percent(results.risk_of(trials[0]).allowed)
    return Table(
        f"Risk and catch, over {text.counted(plan.replicates, 'replicate')}. The last two rows are the first "
        "scenario without the rule.",
        [
            "Scenario",
            "Depletion now",
            "Risk",
            f"Within {allowed}",
            *(STATISTICS[name].label for name in names[1:]),
        ],
        list(zip(map(plan.label_of, trials), now, risks, verdicts, breaches, *others, strict=True)),
        "lrrlr",
        f"Risk is the share of years under the limit. {UNCLEAR} {_errors_note(plan)}",
        shaded=range(len(plan.trials), len(trials)),
    )


def further_statistics(results: Results) -> list[str]:
    """The names of the statistics in a real stock's appendix. A lapse that never happened is left out."""
    names = ["years_to_target", "late_depletion", "late_catch", "late_cpue_ratio"]
    rare = ("years_reviewed", *_LAPSES)
    return names + [name for name in rare if any(results.value(trial, name) for trial in results.plan.trials)]


def in_study_tables(plan: Plan) -> list[str]:
    """The names of the statistics that a study shows, beginning with the main ones."""
    return list(dict.fromkeys([*MAIN, *plan.statistics]))


def statistics_tables(results: Results, names: Sequence[str], first_caption: str) -> list[Table]:
    """As many tables as these statistics need, with a row for each scenario."""
    plan, tables = results.plan, []
    for start in range(0, len(names), _MOST_COLUMNS):
        in_table = names[start : start + _MOST_COLUMNS]
        rows = list(
            zip(map(plan.label_of, plan.trials), *_columns(results, plan.trials, in_table), strict=True)
        )
        caption = f"{'More statistics' if start else first_caption}, over {text.counted(plan.replicates, 'replicate')}."
        headings = ["Scenario", *(STATISTICS[name].label for name in in_table)]
        tables.append(Table(caption, headings, rows, "lr", _errors_note(plan)))
    return tables


def meanings_table(names: Iterable[str]) -> Table:
    """The table that explains each of these statistics."""
    rows = [(STATISTICS[name].label, STATISTICS[name].meaning) for name in dict.fromkeys(names)]
    return Table(
        "What each statistic means. All cover the managed years.", ("Statistic", "Meaning"), rows, "l"
    )


def settings_tables(
    used: Sequence[tuple[str, Mapping[str, object]]], whose: str, note: str = ""
) -> Iterator[Table]:
    """A table of the settings that all share, and then one of any that differ.

    `used` has the name and the settings of each scenario, rule or stock, and `whose` says which of those they are.
    """
    shared = {
        name: value
        for name, value in used[0][1].items()
        if all(name in settings and settings[name] == value for _, settings in used)
    }
    pairs = [(name, _short(value)) for name, value in shared.items() if value is not None]
    caption = f"The settings that every {whose} shares." if len(used) > 1 else "The settings."
    yield two_up(caption, ("Setting", "Value"), pairs, text.sentences("One that is off is not listed.", note))
    names_with: dict[str, list[str]] = {}
    for label, settings in used:
        differing = ", ".join(
            f"{name}\u00a0{_short(value)}"
            for name, value in settings.items()
            if name not in shared and value is not None
        )
        names_with.setdefault(differing, []).append(label)
    if len(names_with) > 1:
        rows = [(", ".join(labels), differing) for differing, labels in names_with.items()]
        yield Table("The settings that differ.", (whose.capitalize(), "Settings"), rows, "l")


def _short(value: object) -> str:
    """A setting's value, without the last digits of one that was worked out from the data."""
    return shown(float(f"{value:.6g}") if isinstance(value, float) else value)
