"""A simulation's tables."""

import math
from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.plain import plain
from tier4cli.report.document import Table, two_up
from tier4cli.report.workbooks.delimited import csv_bytes
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import MAIN, STATISTICS, Estimate

_MOST_COLUMNS = 6


def share_of(value: float) -> str:
    """A rare event is not shown as one that never happens."""
    return "<0.1%" if 0 < value < 0.0005 else text.percent(value, 1 if 0 < value < 0.0995 else 0)


def _column(name: str, estimates: Sequence[Estimate]) -> Iterator[str]:
    """Each value, and in brackets any Monte Carlo error."""
    kind, is_large = STATISTICS[name].kind, any(estimate.value >= 100 for estimate in estimates)
    places = {"share": 1, "ratio": 2, "years": 0, "weight": 0 if is_large else 2}[kind]
    for value, error in estimates:
        number = share_of(value) if kind == "share" else text.number(value, places)
        spread = 100 * error if kind == "share" else error
        has_error = math.isfinite(value) and spread > 0
        yield (
            f"{number}\u00a0({text.number(spread, places + (spread < 0.95 * 10**-places))})"
            if has_error
            else number
        )


def statistics_tables(results: Results) -> list[Table]:
    """The main statistics, then those that the study asks for."""
    others = [name for name in dict.fromkeys(results.plan.statistics) if name not in MAIN]
    groups = [MAIN, *(others[at : at + _MOST_COLUMNS] for at in range(0, len(others), _MOST_COLUMNS))]
    return [
        _statistics(results, names, "More statistics" if at else "Performance")
        for at, names in enumerate(groups)
    ]


def _statistics(results: Results, names: Sequence[str], caption: str) -> Table:
    plan = results.plan
    columns = [_column(name, [outcome.statistics[name] for outcome in results.outcomes]) for name in names]
    rows = list(zip((plan.label_of(trial) for trial in plan.trials), *columns, strict=True))
    note = f"Brackets hold one Monte Carlo standard error. Catches are landings, in {plan.trials[0].settings.units}."
    headings = ["Scenario", *(STATISTICS[name].label for name in names)]
    return Table(f"{caption}, over {text.counted(plan.replicates, 'replicate')}.", headings, rows, "lr", note)


def meanings_table(results: Results) -> Table:
    rows = [
        (STATISTICS[name].label, STATISTICS[name].meaning)
        for name in dict.fromkeys([*MAIN, *results.plan.statistics])
    ]
    return Table(
        "What each statistic means. All cover the managed years.", ("Statistic", "Meaning"), rows, "l"
    )


def settings_tables(results: Results) -> Iterator[Table]:
    """Those that all scenarios share, and then each one's own."""
    used = {trial.name: trial.settings_used() for trial in results.plan.trials}
    first, *others = used.values()
    shared = {
        name: value for name, value in first.items() if all(other.get(name, ...) == value for other in others)
    }
    pairs = [(name, shown(value)) for name, value in shared.items() if value is not None]
    yield two_up(
        "The settings that every scenario shares.",
        ("Setting", "Value"),
        pairs,
        "One that is off is not listed.",
    )
    scenarios: dict[str, list[str]] = {}
    for scenario, settings in used.items():
        own = (
            f"{name}\u00a0{shown(value)}"
            for name, value in settings.items()
            if name not in shared and value is not None
        )
        scenarios.setdefault(", ".join(own), []).append(scenario)
    if len(scenarios) > 1:
        rows = [(", ".join(names), own) for own, names in scenarios.items()]
        yield Table("The settings that differ.", ("Scenario", "Settings"), rows, "l")


def statistics_csv(results: Results) -> bytes:
    rows = [
        (trial.name, name, *estimate)
        for trial, outcome in results
        for name, estimate in outcome.statistics.items()
    ]
    return csv_bytes(("scenario", "statistic", "value", "error"), plain(rows))


def trajectories_csv(results: Results) -> bytes:
    rows = [
        (trial.name, name, *year)
        for trial, outcome in results
        for name in outcome.trajectories
        for year in zip(outcome.managed_years, *outcome.managed(name), strict=True)
    ]
    return csv_bytes(("scenario", "trajectory", "year", "median", "low", "high"), plain(rows))
